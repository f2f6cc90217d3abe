//! Moves the geometry in a block of records with the library's kernels.

use axiform::{LayoutError, Strided, StridedMut};

use super::held::Held;
use super::splat::SplatMotion;
use super::stored::{Stored, is_finite, is_ordinary, is_zero, triple};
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
        let Job { shape, options, .. } = self.job;
        let stride = layout.stride;
        let mut tally = Tally::default();
        let mut held_records = Held::default();
        if let Some(offset) = layout.position {
            tally = self.survey::<T>(records, stride, offset)?;
            if shape.is_identity {
                return Ok(tally);
            }
            if tally.missing > 0 || (options.keep_zero_points && tally.at_origin > 0) {
                held_records = Held::save(records, stride, 0..stride, |record| {
                    self.stays(triple::<T>(record, offset))
                });
            }
            T::move_points(self.job, &mut StridedMut::new(records, stride, offset)?);
        }
        if let Some(offset) = layout.normal {
            let held_normals = Held::save(
                records,
                stride,
                offset..offset + size_of::<[T; 3]>(),
                |record| !is_ordinary(triple::<T>(record, offset)),
            );
            T::turn_normals(self.job, &mut StridedMut::new(records, stride, offset)?);
            held_normals.restore(records);
        }
        held_records.restore(records);
        if let Some(offset) = layout.position {
            let after = self.survey::<T>(records, stride, offset)?;
            if after.missing > tally.missing {
                let is_lost = |&record: &usize| {
                    !is_finite(triple::<T>(&records[record * stride..], offset))
                        && !held_records.holds(record * stride)
                };
                let record = (0..records.len() / stride).find(is_lost).unwrap_or(0);
                let cause = format!(
                    "the matrix sends the point to infinity, or beyond the range of {}",
                    std::any::type_name::<T>()
                );
                return Err(Fault { record, cause });
            }
            tally.bounds_after = after.bounds;
        }
        Ok(tally)
    }

    /// Counts the points and finds their bounds.
    fn survey<T: Stored>(
        &self,
        records: &[u8],
        stride: usize,
        offset: usize,
    ) -> Result<Tally, Fault> {
        let bounds = self
            .job
            .kernel
            .bounds(&Strided::<[T; 3]>::new(records, stride, offset)?)
            .map(|bounds| bounds.cast());
        let (mut missing, mut at_origin) = (0, 0);
        for point in records
            .chunks_exact(stride)
            .map(|record| triple::<T>(record, offset))
        {
            if !is_ordinary(point) {
                missing += u64::from(!is_finite(point));
                at_origin += u64::from(is_zero(point));
            }
        }
        Ok(Tally {
            points: (records.len() / stride) as u64,
            missing,
            at_origin,
            bounds,
            bounds_after: bounds,
        })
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

impl From<LayoutError> for Fault {
    fn from(error: LayoutError) -> Self {
        Self {
            record: 0,
            cause: error.to_string(),
        }
    }
}
