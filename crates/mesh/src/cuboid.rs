//! Boxes of mesh points, and their places in arrays.

use std::array::from_fn;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

/// A box of points. An array of its values runs fastest along z, in rows.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
pub(crate) struct Cuboid {
    pub start: [usize; 3],
    pub size: [usize; 3],
}

impl Cuboid {
    pub fn of(ranges: [Range<usize>; 3]) -> Self {
        Self { start: from_fn(|k| ranges[k].start), size: from_fn(|k| ranges[k].len()) }
    }

    pub fn count(self) -> usize {
        self.size.iter().product()
    }

    pub fn intersection(self, other: Self) -> Self {
        let end = |cuboid: Self, k: usize| cuboid.start[k] + cuboid.size[k];
        Self::of(from_fn(|k| self.start[k].max(other.start[k])..end(self, k).min(end(other, k))))
    }

    /// Where a point is in the array.
    #[inline]
    pub fn index(self, point: [usize; 3]) -> usize {
        let [x, y, z] = from_fn(|k| point[k] - self.start[k]);
        (x * self.size[1] + y) * self.size[2] + z
    }

    /// The x and y of a row.
    #[inline]
    pub fn row(self, row: usize) -> [usize; 2] {
        [self.start[0] + row / self.size[1], self.start[1] + row % self.size[1]]
    }

    /// Where its rows are in the array of a `whole` that holds it.
    pub fn rows_in(self, whole: Self) -> impl Iterator<Item = Range<usize>> {
        let [x, y, z] = self.start;
        let planes = if self.count() > 0 { x..x + self.size[0] } else { 0..0 };
        let starts = planes.flat_map(move |x| (y..y + self.size[1]).map(move |y| whole.index([x, y, z])));
        starts.map(move |start| start..start + self.size[2])
    }

    /// Appends its values to `list`, from the array of `whole`.
    pub fn pack<T: Copy>(self, whole: Self, values: &[T], list: &mut Vec<T>) {
        list.reserve(self.count());
        self.rows_in(whole).for_each(|row| list.extend_from_slice(&values[row]));
    }

    /// Copies its values from the head of `list` into the array of `whole`.
    pub fn unpack<T: Copy>(self, list: &[T], whole: Self, values: &mut [T]) {
        let rows = self.rows_in(whole).zip(list.chunks(self.size[2].max(1)));
        rows.for_each(|(row, packed)| values[row].copy_from_slice(packed));
    }
}
