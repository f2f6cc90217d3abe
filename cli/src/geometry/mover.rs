//! Moves the geometry in a block of records with the library's kernels.

use axiform::{Strided, StridedMut};

use super::splat::SplatMotion;
use super::{
    Field, Job, Report, Scalar, Tally, find_normal, find_position, normalized_name, precision,
};
use crate::failure::{Failure, Result};

/// A record that cannot be moved, by its index in the block.
pub struct Fault {
    pub record: usize,
    pub cause: String,
}

pub struct Mover<'a> {
    pub job: &'a Job,
    /// The record's fields as they are written, so after `--double`.
    pub fields: Vec<Field>,
    /// The indices of the fields to work on: position, normal, then the rest of a splat.
    pub moved: Vec<usize>,
    pub has_position: bool,
    pub has_normal: bool,
    splat: Option<SplatMotion>,
}

impl<'a> Mover<'a> {
    pub fn for_points(job: &'a Job, fields: &[Field]) -> Result<Self> {
        let position = find_position(fields)?;
        let mut mover = Self::for_normals(job, fields)?;
        mover.has_position = true;
        mover.moved.splice(..0, position);
        if job.options.double {
            position
                .iter()
                .for_each(|&index| mover.fields[index].scalar = Scalar::F64);
        }
        if let Some((motion, moved)) = SplatMotion::plan(job, fields)? {
            mover.splat = Some(motion);
            mover.moved.extend(moved);
        }
        Ok(mover)
    }

    /// For records that have no position of their own, such as faces.
    pub fn for_normals(job: &'a Job, fields: &[Field]) -> Result<Self> {
        let normal = if job.turns_directions() {
            find_normal(fields)?
        } else {
            None
        };
        let refuse = |cause| {
            Err(Failure::Refused(format!(
                "{cause}; --positions-only leaves them as they are"
            )))
        };
        match normal {
            Some(_) if job.shape.is_projective => {
                refuse("a projective matrix cannot turn the normals")
            }
            Some(normal)
                if normal
                    .iter()
                    .any(|&index| fields[index].scalar.is_integer()) =>
            {
                refuse("the normals are integers, which cannot hold a turned unit vector")
            }
            _ => Ok(Self {
                job,
                fields: fields.to_vec(),
                moved: normal.into_iter().flatten().collect(),
                has_position: false,
                has_normal: normal.is_some(),
                splat: None,
            }),
        }
    }

    /// Moves rows that hold one number for each of `moved`.
    pub fn move_rows(&self, rows: &mut [f64]) -> Result<Tally, Fault> {
        let width = self.moved.len();
        let normal_start = if self.has_position { 3 } else { 0 };
        let layout = Layout {
            stride: 8 * width,
            position: self.has_position.then_some(0),
            normal: self.has_normal.then_some(8 * normal_start),
        };
        if let Some(splat) = &self.splat {
            let splat_start = normal_start + if self.has_normal { 3 } else { 0 };
            for row in rows.chunks_exact_mut(width) {
                if !self.stays([row[0], row[1], row[2]]) {
                    splat.apply(&mut row[splat_start..]);
                }
            }
        }
        self.move_records::<f64>(bytemuck::cast_slice_mut(rows), layout)
    }

    /// Moves native-endian records where they lie, if each triple is three like floats in a row.
    pub fn move_in_place(
        &self,
        records: &mut [u8],
        stride: usize,
        offsets: &[usize],
    ) -> Option<Result<Tally, Fault>> {
        let scalar = self.fields[*self.moved.first()?].scalar;
        let is_adjacent = |triple: &[usize]| {
            triple
                .windows(2)
                .all(|pair| offsets[pair[1]] == offsets[pair[0]] + scalar.size())
        };
        let is_uniform = self
            .moved
            .iter()
            .all(|&index| self.fields[index].scalar == scalar);
        if self.splat.is_some() || !is_uniform || !self.moved.chunks(3).all(is_adjacent) {
            return None;
        }
        let layout = Layout {
            stride,
            position: self.has_position.then(|| offsets[self.moved[0]]),
            normal: self
                .has_normal
                .then(|| offsets[self.moved[self.moved.len() - 3]]),
        };
        match scalar {
            Scalar::F32 => Some(self.move_records::<f32>(records, layout)),
            Scalar::F64 => Some(self.move_records::<f64>(records, layout)),
            _ => None,
        }
    }

    /// Whether a point is a missing return, which keeps all its bytes.
    #[inline(always)]
    fn stays<T: Stored>(&self, point: [T; 3]) -> bool {
        !is_finite(point) || (self.job.options.keep_zero_points && is_zero(point))
    }

    fn move_records<T: Stored>(&self, records: &mut [u8], layout: Layout) -> Result<Tally, Fault> {
        let Job {
            kernel,
            shape,
            options,
            wants_bounds,
            ..
        } = self.job;
        let stride = layout.stride;
        let mut tally = Tally::default();
        let mut held_records = Held::default();
        if let Some(offset) = layout.position {
            tally = survey::<T>(records, stride, offset);
            if *wants_bounds {
                let points =
                    Strided::<[T; 3]>::new(records, stride, offset).map_err(layout_fault)?;
                tally.bounds = kernel.bounds(&points).map(|found| {
                    [found.min, found.max].map(|corner| corner.to_array().map(Into::into))
                });
            }
            if shape.is_identity {
                return Ok(tally);
            }
            if tally.missing > 0 || (options.keep_zero_points && tally.at_origin > 0) {
                held_records = Held::save(records, stride, 0..stride, |record| {
                    self.stays(triple::<T>(record, offset))
                });
            }
            let mut points =
                StridedMut::<[T; 3]>::new(records, stride, offset).map_err(layout_fault)?;
            T::move_points(self.job, &mut points);
        }
        if let Some(offset) = layout.normal {
            let held_normals = Held::save(
                records,
                stride,
                offset..offset + size_of::<[T; 3]>(),
                |record| {
                    let normal = triple::<T>(record, offset);
                    !is_finite(normal) || is_zero(normal)
                },
            );
            let mut normals =
                StridedMut::<[T; 3]>::new(records, stride, offset).map_err(layout_fault)?;
            T::turn_normals(self.job, &mut normals);
            held_normals.restore(records);
        }
        held_records.restore(records);
        if let Some(offset) = layout.position {
            let after = survey::<T>(records, stride, offset);
            if after.missing > tally.missing {
                let is_lost = |&record: &usize| {
                    !is_finite(triple::<T>(&records[record * stride..], offset))
                        && held_records
                            .starts
                            .binary_search(&(record * stride))
                            .is_err()
                };
                let record = (0..records.len() / stride).find(is_lost).unwrap_or(0);
                let cause = format!(
                    "the matrix sends the point to infinity, or beyond the range of {}",
                    std::any::type_name::<T>()
                );
                return Err(Fault { record, cause });
            }
            tally.reach_after = after.reach_before;
        }
        Ok(tally)
    }

    /// A report on the points that this mover has seen.
    pub fn report(&self, encoding: &str, tally: Tally) -> Report {
        let scalars = [0, 1, 2].map(|axis| self.fields[self.moved[axis]].scalar);
        let mut report = Report {
            encoding: encoding.into(),
            fields: self.fields.iter().map(|field| field.name.clone()).collect(),
            precision_loss: precision::loss(self.job, scalars, &tally),
            tally,
            ..Report::default()
        };
        let is_other_geometry = |field: &&Field| {
            ["vpx", "principalcurvaturex", "gradientx", "tangentx", "vx"]
                .contains(&normalized_name(&field.name).as_str())
        };
        if !self.job.shape.is_identity && !self.job.options.positions_only {
            let others = self.fields.iter().filter(is_other_geometry);
            report.warnings.extend(others.map(|field| {
                format!(
                    "{} and its y and z look like geometry, but were left as they are",
                    field.name
                )
            }));
        }
        report
    }
}

#[derive(Clone, Copy)]
struct Layout {
    stride: usize,
    position: Option<usize>,
    normal: Option<usize>,
}

fn layout_fault(error: axiform::LayoutError) -> Fault {
    Fault {
        record: 0,
        cause: error.to_string(),
    }
}

/// A float type that the kernels work on where it lies.
trait Stored: axiform::Float + bytemuck::Pod + Into<f64> {
    /// The bits without the sign, which are in the order of the magnitudes.
    type Magnitude: Copy + Ord + Default;
    const INFINITE: Self::Magnitude;

    fn magnitude(self) -> Self::Magnitude;
    fn value(magnitude: Self::Magnitude) -> f64;
    fn move_points(job: &Job, points: &mut StridedMut<[Self; 3]>);
    fn turn_normals(job: &Job, normals: &mut StridedMut<[Self; 3]>);
}

macro_rules! impl_stored {
    ($float:ty, $bits:ty) => {
        impl Stored for $float {
            type Magnitude = $bits;
            const INFINITE: $bits = <$float>::INFINITY.to_bits();

            #[inline(always)]
            fn magnitude(self) -> $bits {
                self.abs().to_bits()
            }

            fn value(magnitude: $bits) -> f64 {
                Self::from_bits(magnitude).into()
            }

            fn move_points(job: &Job, points: &mut StridedMut<[Self; 3]>) {
                if job.shape.is_projective {
                    job.kernel.project_points_in_place(&job.matrix, points);
                } else {
                    job.kernel.transform_points_in_place(&job.matrix, points);
                }
            }

            fn turn_normals(job: &Job, normals: &mut StridedMut<[Self; 3]>) {
                job.kernel.transform_normals_in_place(&job.matrix, normals);
            }
        }
    };
}
impl_stored!(f32, u32);
impl_stored!(f64, u64);

#[inline(always)]
fn triple<T: Stored>(record: &[u8], offset: usize) -> [T; 3] {
    bytemuck::pod_read_unaligned(&record[offset..offset + size_of::<[T; 3]>()])
}

#[inline(always)]
fn largest<T: Stored>([x, y, z]: [T; 3]) -> T::Magnitude {
    x.magnitude().max(y.magnitude()).max(z.magnitude())
}

#[inline(always)]
fn is_finite<T: Stored>(triple: [T; 3]) -> bool {
    largest(triple) < T::INFINITE
}

#[inline(always)]
fn is_zero<T: Stored>(triple: [T; 3]) -> bool {
    largest(triple) == T::Magnitude::default()
}

/// Counts the points and finds their reach.
fn survey<T: Stored>(records: &[u8], stride: usize, offset: usize) -> Tally {
    let (mut missing, mut at_origin) = (0, 0);
    let mut reach = [T::Magnitude::default(); 3];
    for record in records.chunks_exact(stride) {
        let point = triple::<T>(record, offset);
        if is_finite(point) {
            at_origin += u64::from(is_zero(point));
            reach = [0, 1, 2].map(|axis| reach[axis].max(point[axis].magnitude()));
        } else {
            missing += 1;
        }
    }
    let reach = reach.map(T::value);
    let points = (records.len() / stride) as u64;
    Tally {
        points,
        missing,
        at_origin,
        reach_before: reach,
        reach_after: reach,
        bounds: None,
    }
}

/// Bytes set aside while a kernel runs over them.
#[derive(Default)]
struct Held {
    starts: Vec<usize>,
    bytes: Vec<u8>,
}

impl Held {
    fn save(
        records: &[u8],
        stride: usize,
        part: std::ops::Range<usize>,
        is_held: impl Fn(&[u8]) -> bool,
    ) -> Self {
        let mut held = Self::default();
        for (index, record) in records
            .chunks_exact(stride)
            .enumerate()
            .filter(|(_, record)| is_held(record))
        {
            held.starts.push(index * stride + part.start);
            held.bytes.extend_from_slice(&record[part.clone()]);
        }
        held
    }

    fn restore(&self, records: &mut [u8]) {
        let Some(size) = self.bytes.len().checked_div(self.starts.len()) else {
            return;
        };
        for (&start, bytes) in self.starts.iter().zip(self.bytes.chunks_exact(size)) {
            records[start..start + size].copy_from_slice(bytes);
        }
    }
}
