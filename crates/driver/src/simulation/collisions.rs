//! Limits on steps from gas that is on its way into reach, on any rank.
//!
//! The Courant condition knows only present neighbours. Cold gas takes long steps, and would meet other gas
//! deep inside it or pass right through.

use rayon::prelude::*;
use sphs_tree::{CollisionTest, Extent, bundles};

use super::Simulation;
use super::clock::rung_within;

/// The overlap allowed in a step is `time.courant`, but no more than this.
const MOST_OVERLAP: f64 = 0.2;

/// The particles that are tested at a time.
const PART: usize = 256;

impl Simulation {
    /// The active gas whose new steps are too long, each as its index and a rung that will do. An index may
    /// come more than once. All ranks get `None` if none had to search.
    pub(super) fn foresee_collisions(&mut self) -> Option<Vec<[u32; 2]>> {
        if !self.has_gas() {
            return None;
        }
        let (clock, overlap) = (self.state.clock, self.limits.courant.min(MOST_OVERLAP));
        let test = CollisionTest { overlap, now: clock.now, ticks: self.ticks(), space: self.space };
        let (gas, active, index) = (&self.store.gas[..], self.active.gas.active(), &self.index);

        let members = active.par_iter().with_min_len(1024).map(|&index| &gas[index as usize]);
        let safe_speeds = members.map(|gas| test.safe_speed(gas.smoothing_length, gas.body.end));
        let safe_speed = safe_speeds.reduce(|| f64::INFINITY, f64::min);
        let (own, outline) = (index.velocities(), index.outline());
        let outgrown = f64::from(!self.outlines.cover(&outline));
        let mut largest = [own.low.map(|v| -v), own.high, [-safe_speed, outgrown, 0.0]];
        self.world.max_each(largest.as_flattened_mut());
        let velocities = Extent { low: largest[0].map(|v| -v), high: largest[1], reach: 0.0 };
        let (safe_speed, outgrown) = (-largest[2][0], largest[2][1] > 0.0);
        // Subsonic gas ends here, in whatever frame.
        if velocities.furthest_squared(&velocities).sqrt() <= safe_speed {
            return None;
        }

        if outgrown {
            self.outlines.amend(&self.world, &outline, self.space);
        }
        let (outlines, space, on) = (&self.outlines, self.space, self.solver.instructions);
        // Only the paths that other ranks must test too are kept.
        let test_part = |active: &[u32]| {
            let mut paths = test.suspects(gas, active, &velocities);
            let limits = test.limits(&paths, gas, index);
            if !paths.is_empty() && outlines.is_interior(&test.swept(&paths), space, on) {
                paths = Vec::new();
            }
            (limits, paths)
        };
        let (limits, paths): (Vec<_>, Vec<_>) = active.par_chunks(PART).map(test_part).unzip();
        let mut limits = limits.concat();
        limits.extend(outlines.ask(
            &self.world,
            &paths.iter().flat_map(|paths| bundles(paths)).collect::<Vec<_>>(),
            |bundle| test.swept(bundle),
            (space, on),
            |paths| test.limits(paths, gas, index),
        ));
        Some(limits.into_iter().map(|[index, ticks]| [index as u32, rung_within(ticks).into()]).collect())
    }
}
