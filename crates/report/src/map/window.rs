//! The rectangle of space that a map shows.

use sphs_particles::{Space, Vector};

use crate::draw::Scale;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// A longer map than this is drawn stretched across.
const LONGEST_SHAPE: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// Which coordinates run to the right, upwards and along the line of sight.
    pub axes: [usize; 3],
    /// In the order of `axes`. The last is where a slice lies.
    pub centre: Vector,
    /// Width and height: positive, and no more than the sides of a periodic box.
    pub size: [f64; 2],
    pub space: Space,
}

impl Window {
    /// The periodic sides in the order of `axes`.
    pub fn periods(&self) -> Option<Vector> {
        match self.space {
            Space::Open => None,
            Space::Periodic(sides) => Some(self.axes.map(|axis| sides[axis])),
        }
    }

    /// With this width and height, or the sides of a periodic box where they are less.
    pub fn resized(self, size: [f64; 2]) -> Self {
        Self { size: self.periods().map_or(size, |sides| [0, 1].map(|k| size[k].min(sides[k]))), ..self }
    }

    /// From the centre to the nearest image of `position`, in the order of `axes`.
    pub fn offset(&self, position: Vector) -> Vector {
        let offset = [0, 1, 2].map(|k| position[self.axes[k]] - self.centre[k]);
        match self.periods() {
            None => offset,
            Some(periods) => [0, 1, 2].map(|k| offset[k] - periods[k] * (offset[k] / periods[k]).round()),
        }
    }

    pub fn scales(&self) -> [Scale; 2] {
        [0, 1].map(|k| {
            Scale::new(self.centre[k] - self.size[k] / 2.0, self.centre[k] + self.size[k] / 2.0, false)
        })
    }

    pub fn axis_names(&self) -> [&'static str; 2] {
        [0, 1].map(|k| AXIS_NAMES[self.axes[k]])
    }

    /// The nearly square pixels across and up, given those along the longer side.
    pub fn pixels(&self, longer_side: usize) -> [usize; 2] {
        self.shares().map(|share| ((share * longer_side as f64).round() as usize).max(1))
    }

    /// The same on paper, where a thin strip is stretched.
    pub fn drawn_size(&self, longer_side: usize) -> [usize; 2] {
        self.pixels(longer_side).map(|pixels| pixels.max((longer_side as f64 / LONGEST_SHAPE) as usize))
    }

    /// The name of the coordinate along which the pixels are stretched, if any.
    pub fn stretched(&self) -> Option<&'static str> {
        self.shares().iter().position(|&share| share < 1.0 / LONGEST_SHAPE).map(|k| self.axis_names()[k])
    }

    fn shares(&self) -> [f64; 2] {
        self.size.map(|side| side / self.size[0].max(self.size[1]))
    }
}
