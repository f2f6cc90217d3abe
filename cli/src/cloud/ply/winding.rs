//! Reverses faces, so that a mirrored mesh is not inside out.

use super::header::Element;
use crate::geometry::normalized_name;

/// The lists of a face that hold something for each corner.
pub struct Winding {
    corners: usize,
    texcoord: Option<usize>,
}

impl Winding {
    pub fn of(face: &Element) -> Option<Self> {
        let list = |names: &[&str]| {
            face.fields.iter().position(|field| {
                field.is_list && names.contains(&normalized_name(&field.name).as_str())
            })
        };
        Some(Self {
            corners: list(&["vertexindices", "vertexindex"])?,
            texcoord: list(&["texcoord"]),
        })
    }

    pub fn reverses(&self, field: usize) -> bool {
        field == self.corners || Some(field) == self.texcoord
    }

    /// Calls `swap(field, a, b)` for each pair of list items that must change places.
    ///
    /// The first corner stays first, so a polygon is cut into the same triangles as before.
    pub fn reverse(
        &self,
        length_of: impl Fn(usize) -> usize,
        mut swap: impl FnMut(usize, usize, usize),
    ) -> Result<(), String> {
        let corners = length_of(self.corners);
        let texcoord = self
            .texcoord
            .map(|field| (field, length_of(field)))
            .filter(|&(_, length)| length > 0);
        if let Some((_, length)) = texcoord.filter(|&(_, length)| length != 2 * corners) {
            return Err(format!(
                "a face of {corners} corners has {length} texture coordinates, \
                 so it cannot be reversed; --keep-winding leaves the faces"
            ));
        }
        for corner in 1..corners.div_ceil(2) {
            let opposite = corners - corner;
            swap(self.corners, corner, opposite);
            if let Some((field, _)) = texcoord {
                swap(field, 2 * corner, 2 * opposite);
                swap(field, 2 * corner + 1, 2 * opposite + 1);
            }
        }
        Ok(())
    }
}
