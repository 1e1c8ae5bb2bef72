//! The moments of a cell whose particles all sleep.
//!
//! Each drifts in a straight line. So the centre of mass does too, the second moments are quadratic in time, and
//! the radius is convex. All follow from the two ends of the sleep, and so from the records alone.

use std::array::from_fn;

use sphs_particles::{Store, TYPE_COUNT, Tick, Ticks};

use super::node::{Multipole, PointMass};
use super::particle_index::ParticleIndex;

/// A cell's moments, from the last start of a step in it to the first end of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct DriftingMultipole {
    begin: Tick,
    pub end: Tick,
    at_begin: Multipole,
    at_end: Multipole,
    /// The second moments of the displacements in between.
    spread: [f32; 6],
    /// The types that have mass here. Their softenings may change during the sleep.
    kinds: [bool; TYPE_COUNT],
}

impl DriftingMultipole {
    /// Of these particles. `paths` is scratch space.
    pub fn of(
        particles: &[ParticleIndex],
        store: &Store,
        ticks: Ticks,
        paths: &mut Vec<[PointMass; 3]>,
    ) -> Self {
        let massive = particles.iter().filter(|particle| particle.body(store).mass > 0.0);
        let begin = massive.clone().map(|particle| particle.body(store).begin).max().unwrap_or(0);
        let end = particles.iter().map(|particle| particle.body(store).end).min().unwrap_or(Tick::MAX);
        let mut kinds = [false; TYPE_COUNT];
        paths.clear();
        paths.extend(massive.map(|particle| {
            kinds[usize::from(particle.body(store).kind)] = true;
            let [from, to] = [begin, end].map(|tick| particle.point(store, &[0.0; TYPE_COUNT], tick, ticks));
            [from, to, PointMass { position: from_fn(|k| to.position[k] - from.position[k]), ..from }]
        }));
        let [at_begin, at_end, displacements] =
            from_fn(|part| Multipole::of(paths.iter().map(|path| Multipole::from(&path[part]))));
        Self { begin, end, at_begin, at_end, spread: displacements.second, kinds }
    }

    /// At a tick before the end. `support` is each type's softening radius.
    #[inline]
    pub fn at(&self, now: Tick, support: &[f32; TYPE_COUNT]) -> Multipole {
        let Self { at_begin: from, at_end: to, .. } = self;
        let share = (now - self.begin) as f64 / (self.end - self.begin) as f64;
        let between = |from: f32, to: f32| from + share as f32 * (to - from);
        let parabola = (share * (1.0 - share)) as f32;
        let supports =
            support.iter().zip(self.kinds).filter_map(|(&support, is_here)| is_here.then_some(support));
        Multipole {
            centre: from_fn(|k| from.centre[k] + share * (to.centre[k] - from.centre[k])),
            mass: between(from.mass, to.mass),
            radius: between(from.radius, to.radius),
            second: from_fn(|i| between(from.second[i], to.second[i]) - parabola * self.spread[i]),
            least_support: supports.clone().fold(f32::INFINITY, f32::min),
            most_support: supports.fold(0.0, f32::max),
        }
    }
}
