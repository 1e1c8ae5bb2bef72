//! The cells and particles that a group of targets meets, as the force laws read them.

use std::array::from_fn;

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use sphs_particles::Vector;

use super::nearby::{ListedPoint, Nearby, Team, sift};
use super::node::{Multipole, PointMass};
use super::split::Split;
use crate::extent::{Extent, larger, smaller};
use crate::lanes::{InstructionSet, LaneTask, Lanes, MAX_LANES};

/// The tag of all but this rank's particles. It equals none.
const UNTAGGED: f32 = f32::NAN;

#[derive(Clone, Copy)]
pub(super) struct ListedCell {
    pub centre: [f32; 3],
    pub mass: f32,
    pub second: [f32; 6],
    pub trace: f32,
    pub support: f32,
}

/// A vector with a fourth component of zero, with which it fills a register.
type Padded = [f64; 4];

#[inline(always)]
fn padded([x, y, z]: Vector) -> Padded {
    [x, y, z, 0.0]
}

/// How one group sees its sources: from its centre, and in a periodic box by their nearest images.
#[derive(Clone, Copy, Default)]
struct Frame {
    origin: Padded,
    /// The sides of a periodic box, and their inverses.
    sides: Option<[Padded; 2]>,
    /// The index from which tags count.
    first_target: u32,
}

impl Frame {
    #[inline(always)]
    fn relative<S: Simd>(&self, simd: S, position: Vector) -> [f32; 3] {
        let load = |vector: &Padded| f64x4::load_array_ref(simd, vector);
        let mut d = load(&padded(position)) - load(&self.origin);
        if let Some([sides, inverses]) = &self.sides {
            d = (d * load(inverses)).round_ties_even().mul_add(-load(sides), d);
        }
        let d = d.narrow(d);
        [d[0], d[1], d[2]]
    }

    /// `index` is that among this rank's point masses.
    #[inline(always)]
    fn listed<S: Simd>(&self, simd: S, point: &PointMass, index: Option<u32>) -> ListedPoint {
        self.at(self.relative(simd, point.position), point, index)
    }

    /// The same, given its relative `position`.
    #[inline(always)]
    fn at(&self, position: [f32; 3], point: &PointMass, index: Option<u32>) -> ListedPoint {
        let tag = index.map_or(UNTAGGED, |index| index.wrapping_sub(self.first_target) as i32 as f32);
        ListedPoint { position, mass: point.mass, support: point.support, tag }
    }
}

/// What one group meets. Index 1 of each pair of lists is softened.
#[derive(Default)]
pub(super) struct Interactions {
    frame: Frame,
    pub split: Option<Split>,
    pub cells: [Vec<ListedCell>; 2],
    /// In open space: the particles, and the cells whose mass alone will do.
    pub points: [Vec<ListedPoint>; 2],
    /// The same in a periodic box.
    pub nearby: Nearby,
}

/// One vector's worth of a group's targets.
pub(super) struct LaneTargets {
    pub position: [[f32; MAX_LANES]; 3],
    pub support: [f32; MAX_LANES],
    pub tag: [f32; MAX_LANES],
}

impl LaneTargets {
    /// The `members` of a group among this rank's `points`.
    pub fn new(points: &[PointMass], members: &[u32], lists: &Interactions) -> Self {
        let mut lanes =
            Self { position: [[0.0; MAX_LANES]; 3], support: [1.0; MAX_LANES], tag: [UNTAGGED; MAX_LANES] };
        for (lane, target) in lists.targets(points, members).enumerate() {
            (0..3).for_each(|k| lanes.position[k][lane] = target.position[k]);
            (lanes.support[lane], lanes.tag[lane]) = (target.support, target.tag);
        }
        lanes
    }
}

impl Interactions {
    /// Starts the lists of the group with this extent and these members.
    pub fn clear(&mut self, group: &Extent, members: &[u32], split: Option<Split>) {
        self.frame = Frame {
            origin: padded(from_fn(|k| 0.5 * (group.low[k] + group.high[k]))),
            sides: split.map(|split| [split.sides, split.sides.map(f64::recip)].map(padded)),
            first_target: members[0],
        };
        self.split = split;
        self.cells.iter_mut().for_each(Vec::clear);
        self.points.iter_mut().for_each(Vec::clear);
        self.nearby.clear();
    }

    /// How many sources a target meets.
    pub fn count(&self) -> usize {
        let of_kind =
            |k: usize| self.cells[k].len() + self.points[k].len() + self.nearby.sifted(k == 1).len();
        of_kind(0) + of_kind(1)
    }

    fn targets(&self, points: &[PointMass], members: &[u32]) -> impl Iterator<Item = ListedPoint> {
        // They are their own nearest images.
        members.iter().map(|&i| {
            let (point, frame) = (&points[i as usize], &self.frame);
            frame.at(from_fn(|k| (point.position[k] - frame.origin[k]) as f32), point, Some(i))
        })
    }

    #[inline(always)]
    pub fn add_cell<S: Simd>(&mut self, simd: S, cell: &Multipole, softened: bool) {
        let (centre, &Multipole { mass, second, most_support: support, .. }) =
            (self.frame.relative(simd, cell.centre), cell);
        self.cells[usize::from(softened)].push(ListedCell {
            centre,
            mass,
            second,
            trace: cell.trace(),
            support,
        });
    }

    #[inline(always)]
    pub fn add_monopole<S: Simd>(&mut self, simd: S, cell: &Multipole) {
        let point = PointMass { position: cell.centre, mass: cell.mass, support: cell.most_support };
        let listed = self.frame.listed(simd, &point, None);
        if self.split.is_some() {
            self.nearby.extend(std::iter::once(listed))
        } else {
            self.points[0].push(listed)
        }
    }

    /// Adds a leaf's point masses. `first` is the index of the first, if they are this rank's.
    #[inline(always)]
    pub fn add_points<S: Simd>(
        &mut self,
        simd: S,
        points: &[PointMass],
        first: Option<u32>,
        softens: impl Fn(&PointMass) -> bool,
    ) {
        let frame = &self.frame;
        let listed = points.iter().enumerate().map(
            #[inline(always)]
            |(i, point)| frame.listed(simd, point, first.map(|first| first + i as u32)),
        );
        if self.split.is_some() {
            return self.nearby.extend(listed);
        }
        for (listed, point) in listed.zip(points) {
            if point.mass > 0.0 {
                self.points[usize::from(softens(point))].push(listed);
            }
        }
    }

    /// In a periodic box, lists the particles in range of some `members` of the group.
    pub fn sift_for(&mut self, points: &[PointMass], members: &[u32], on: InstructionSet) {
        struct Sift<'a>(&'a mut Nearby, Team, f32);
        impl LaneTask for Sift<'_> {
            type Output = ();
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
                sift(simd, self.0, &self.1, self.2);
            }
        }
        let Some(split) = self.split else { return };
        let mut team = Team { low: [f32::INFINITY; 3], high: [f32::NEG_INFINITY; 3], most_support: 0.0 };
        for ListedPoint { position, support, .. } in self.targets(points, members) {
            team.low = from_fn(|k| smaller(team.low[k], position[k]));
            team.high = from_fn(|k| larger(team.high[k], position[k]));
            team.most_support = larger(team.most_support, support);
        }
        on.run(Sift(&mut self.nearby, team, split.radius as f32));
    }
}
