//! Hierarchies and influences, and scenes with flat or mirrored nodes.

use axiform::*;
use bytemuck::{cast_slice, zeroed_vec};

use crate::seeded::Seeded;

#[test]
fn a_bad_hierarchy_names_its_fault() {
    let message = |parents: &[Option<usize>]| {
        Hierarchy::new(parents.iter().copied())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        message(&[None, Some(2)]),
        "node 1 has parent 2, but there are only 2 nodes"
    );
    assert!(message(&[Some(usize::MAX)]).contains("only 1 nodes"));
    assert_eq!(message(&[None, Some(1)]), "node 1 is its own ancestor");
    assert_eq!(
        message(&[Some(2), Some(2), Some(3), Some(1)]),
        "node 2 is its own ancestor"
    );
    assert!(message(&[Some(1), None]).starts_with("node 0 comes before its parent 1"));
    assert!(matches!(
        Hierarchy::reordered([Some(1), Some(0)]),
        Err(HierarchyError::Cycle { .. })
    ));
    assert!(Hierarchy::new([]).unwrap().is_empty());
}

#[test]
fn reordering_keeps_every_link() {
    let r = &mut Seeded(5);
    for len in [1, 2, 50, 300] {
        let sorted = r.parents(len);
        assert_eq!(
            Hierarchy::reordered(sorted.clone()),
            Ok((Hierarchy::new(sorted.clone()).unwrap(), (0..len).collect()))
        );

        let mut places: Vec<_> = (0..len).collect();
        (1..len).for_each(|i| places.swap(i, r.below(i + 1)));
        let mut shuffled = vec![None; len];
        (0..len)
            .for_each(|node| shuffled[places[node]] = sorted[node].map(|parent| places[parent]));
        let (hierarchy, order) = Hierarchy::reordered(shuffled.clone()).unwrap();
        assert_eq!(Hierarchy::new(hierarchy.parents()), Ok(hierarchy.clone()));
        assert!(
            hierarchy
                .parents()
                .zip(&order)
                .all(|(parent, &old)| parent.map(|parent| order[parent]) == shuffled[old])
        );
        assert!((0..len).all(|old| order.contains(&old)));
    }
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let (_, order) = Hierarchy::reordered((1..500_000).map(Some).chain([None])).unwrap();
    assert!(order.into_iter().eq((0..500_000).rev()));
}

#[test]
fn bad_influences_name_their_vertex() {
    let good = ([0_u16, 1, 2, 0], [0.5_f32, 0.25, 0.25, 0.0]);
    let message = |bad| Influences::new([good, bad], 3).unwrap_err().to_string();
    assert_eq!(
        message(([0, 3, 0, 0], good.1)),
        "vertex 1 uses joint 3, but there are only 3 joints"
    );
    for weights in [
        [0.0; 4],
        [1.0, f32::NAN, 0.0, 0.0],
        [1.5, -0.5, 0.0, 0.0],
        [f32::INFINITY, 0.0, 0.0, 0.0],
    ] {
        assert!(
            message((good.0, weights))
                .starts_with(&format!("vertex 1 has the weights {weights:?}"))
        );
    }
}

#[test]
fn weights_are_shares_and_unused_joints_do_not_count() {
    let broken = Mat4::from_cols_array([f32::NAN; 16]);
    let palette = [
        broken,
        Mat4::from_translation([4.0, 0.0, 0.0]),
        Mat4::from_translation([0.0, 4.0, 0.0]),
    ];
    let influences = Influences::new([([0_u8, 1, 2, 255], [0_u8, 150, 50, 0]); 20], 3).unwrap();
    let mut skinned = [Vec3::ZERO; 20];
    Kernel::best().skin_points(&palette, &influences, &[Vec3::ONE; 20], &mut skinned);
    assert_eq!(skinned, [Vec3::new(4.0, 2.0, 1.0); 20]);
}

#[test]
fn flat_and_mirrored_nodes_spread_no_nan() {
    const LEN: usize = 200;
    let (k, r) = (Kernel::best(), &mut Seeded(6));
    let poses = r.many(LEN, |r| Trs {
        scale: [(); 3]
            .map(|()| [0.0, -1.0, 1.0, 1.5, 0.5][r.below(5)])
            .into(),
        ..r.pose()
    });
    let (mut world, mut inverses) = (zeroed_vec::<Mat4>(LEN), zeroed_vec::<Mat4>(LEN));
    let (mut normal_matrices, mut boxes, mut normals) = (
        zeroed_vec::<Mat3>(LEN),
        zeroed_vec::<Aabb>(LEN),
        zeroed_vec::<Vec3>(LEN),
    );
    k.poses_to_matrices(&poses, &mut world);
    k.local_to_world_in_place(&Hierarchy::new(r.parents(LEN)).unwrap(), &mut world);
    assert!(k.invert_affine_or(&world, &mut inverses, &Mat4::IDENTITY) > LEN / 4);
    k.normal_matrices(&world, &mut normal_matrices);
    k.transform_boxes(&world, &[Aabb::new([-1.0; 3], [1.0; 3]); LEN], &mut boxes);
    k.skin_normals(
        &world,
        &Influences::new(r.many(LEN, |r| r.influence(LEN)), LEN).unwrap(),
        &[Vec3::X; LEN],
        &mut normals,
    );

    let results: [&[f32]; 4] = [
        cast_slice(&inverses),
        cast_slice(&normal_matrices),
        cast_slice(&boxes),
        cast_slice(&normals),
    ];
    assert!(results.concat().iter().all(|number| number.is_finite()));
    assert!(
        normals
            .iter()
            .all(|normal| *normal == Vec3::ZERO || (normal.length() - 1.0).abs() < 1e-6)
    );
}
