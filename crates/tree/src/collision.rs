//! Finds the steps in which a particle would run into gas that it does not yet feel.
//!
//! With H the larger h of a pair, the pair may come no closer than min(r, H) − f H before the first of its
//! two steps ends. That depends on the two records alone. The bounds that spare most pairs the test only
//! save time, so the outcome is the same however the particles are shared out.

use rayon::prelude::*;
use sphs_particles::{Gas, Space, Tick, Ticks};

use crate::cloud::BLOCK;
use crate::extent::{Extent, larger};
use crate::gas_index::{GasIndex, block_of};
use crate::motion::{Motion, Path};

/// Bounds are tested with this share of f, so that their rounding hides no pair.
const MARGIN: f64 = 0.99;

/// The test of approaching pairs, at the start of some steps.
#[derive(Clone, Copy, Debug)]
pub struct CollisionTest {
    /// f: how much further into each other's reach two particles may get, as a share of that reach.
    pub overlap: f64,
    /// The start of the steps.
    pub now: Tick,
    /// The drift factors.
    pub ticks: Ticks,
    /// Where the images are.
    pub space: Space,
}

/// Consecutive paths, which are close together and share a search.
pub fn bundles(paths: &[Path]) -> Vec<&[Path]> {
    paths.chunk_by(|a, b| a.index as usize / BLOCK == b.index as usize / BLOCK).collect()
}

impl CollisionTest {
    fn time_until(&self, end: Tick) -> f64 {
        self.ticks.drift(self.now, end)
    }

    /// Up to this speed relative to other gas, a particle with this h needs no test until `end`.
    #[inline]
    pub fn safe_speed(&self, reach: f32, end: Tick) -> f64 {
        MARGIN * self.overlap * f64::from(reach) / self.time_until(end)
    }

    /// The paths of those `active` particles that need the test, if all gas has these `velocities`.
    pub fn suspects(&self, gas: &[Gas], active: &[u32], velocities: &Extent) -> Vec<Path> {
        let paths = active.iter().map(|&i| Path::new(gas, i, self.now, self.ticks));
        let is_fast =
            |path: &Path| self.is_fast(&Motion::of(path, self.now), path.reach, velocities, path.end);
        paths.filter(is_fast).collect()
    }

    /// The box that a bundle's paths stay in.
    pub fn swept(&self, bundle: &[Path]) -> Extent {
        self.motion_of(bundle).swept(self.ticks)
    }

    fn motion_of(&self, paths: &[Path]) -> Motion {
        Motion::around(paths.iter().map(|path| Motion::of(path, self.now)), self.now)
    }

    #[inline]
    fn is_fast(&self, own: &Motion, least_reach: f32, velocities: &Extent, end: Tick) -> bool {
        let allowed = MARGIN * self.overlap * f64::from(least_reach);
        own.velocities.furthest_squared(velocities) * self.time_until(end).powi(2) > allowed * allowed
    }

    /// Whether any pair of the two may come too close. No h of `own` is below `least_reach`.
    #[inline]
    fn may_collide(&self, own: &Motion, least_reach: f32, other: &Motion) -> bool {
        let end = own.end.min(other.end);
        self.is_fast(own, least_reach, &other.velocities, end) && {
            let limit = (1.0 - MARGIN * self.overlap) * larger(own.extent.reach, other.extent.reach);
            let other = other.at(self.now, self.ticks);
            own.closest_squared(&other, self.time_until(end), self.space) < limit * limit
        }
    }

    /// Whether the pair comes too close.
    #[inline]
    fn collide(&self, own: &Path, other: &Path) -> bool {
        let (reach, time) = (larger(own.reach, other.reach), self.time_until(own.end.min(other.end)));
        let (own, other) = (Motion::of(own, self.now), Motion::of(other, self.now));
        let closest = |time: f64| own.closest_squared(&other, time, self.space).sqrt();
        self.may_collide(&own, reach, &other)
            && closest(time) < closest(0.0).min(reach.into()) - self.overlap * f64::from(reach)
    }

    /// Halves the steps of a bundle until none comes too close to the indexed gas.
    fn shorten(&self, bundle: &mut [Path], gas: &[Gas], index: &GasIndex) {
        let least_reach = bundle.iter().map(|path| path.reach).fold(f32::INFINITY, f32::min);
        let (mut whole, mut others) = (self.motion_of(bundle), Vec::new());
        index.motions.walk(&mut |node, block| {
            let is_near = self.may_collide(&whole, least_reach, node);
            let Some(block) = block.filter(|_| is_near) else {
                return is_near;
            };
            others.clear();
            for path in bundle.iter_mut() {
                if !self.may_collide(&Motion::of(path, self.now), path.reach, node) {
                    continue;
                }
                if others.is_empty() {
                    let members = ((block * BLOCK) as u32..).take(block_of(gas, block).len());
                    let members = members.filter(|&other| !gas[other as usize].is_empty());
                    others.extend(members.map(|other| Path::new(gas, other, self.now, self.ticks)));
                }
                for other in &others {
                    while path.end - self.now > 1 && self.collide(path, other) {
                        path.end = self.now + (path.end - self.now) / 2;
                    }
                }
            }
            whole.end = bundle.iter().map(|path| path.end).fold(self.now, Tick::max);
            false
        });
    }

    /// The `paths` that come too close to the indexed gas, each as its particle's index and the ticks that
    /// its step may last.
    pub fn limits(&self, paths: &[Path], gas: &[Gas], index: &GasIndex) -> Vec<[u64; 2]> {
        let limits_of = |bundle: &[Path]| -> Vec<[u64; 2]> {
            let mut shortened = bundle.to_vec();
            self.shorten(&mut shortened, gas, index);
            let changed = shortened.iter().zip(bundle).filter(|(new, old)| new.end < old.end);
            changed.map(|(path, _)| [path.index.into(), path.end - self.now]).collect()
        };
        bundles(paths).into_par_iter().with_min_len(16).flat_map_iter(limits_of).collect()
    }
}
