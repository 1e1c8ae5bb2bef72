//! The first loop of a step, and what outputs ask of the gas.

use sphs_hydro::{FirstLoop, LONGEST_SMOOTHING_LENGTH, Scheme};
use sphs_particles::{Gas, Space};
use sphs_tree::Groups;

use super::health::Trouble;
use super::rebuild::extent;
use super::{Phase, Simulation};
use crate::error::Result;

/// Where there is too little gas, h is capped at this many sides of the box around all particles.
pub(super) const CAP_PER_SIDE: f64 = 4.0;

/// Whether so many particles would lack neighbours at any h.
pub(super) fn is_too_little_gas(count: u64, scheme: &Scheme, space: Space) -> bool {
    space == Space::Open && count as f64 * scheme.kernel.own_neighbours() < 1.1 * scheme.neighbours
}

impl Simulation {
    /// Whether any rank has gas. Without it no sources are gathered, and those of an earlier step must not be used.
    pub(super) fn has_gas(&self) -> bool {
        self.state.constants.counts[0] > 0
    }

    /// Caps h once sinks have left too little gas, unless it has a cap.
    pub(super) fn cap_remaining_gas(&mut self) {
        let remaining = self.state.constants.counts[0] - self.state.empty_records;
        if self.solver.max_smoothing_length == LONGEST_SMOOTHING_LENGTH
            && is_too_little_gas(remaining, &self.solver.scheme, self.space)
        {
            let (_, side) =
                extent(&self.world, &self.store, self.state.clock.now, self.ticks()).longest_side();
            // The unit of length is near the h of the start.
            let cap = ((CAP_PER_SIDE * side.max(1.0)) as f32).min(LONGEST_SMOOTHING_LENGTH.next_down());
            (self.solver.max_smoothing_length, self.state.constants.max_smoothing_length) = (cap, cap);
        }
    }

    /// The first loop, fetching more sources for as long as some h outgrows them. Returns the number of
    /// active particles of all types on all ranks.
    pub(super) fn find_densities(&mut self) -> Result<u64> {
        let active = (self.active.gas_kicks.len() + self.active.collisionless.len()) as u64;
        if !self.has_gas() {
            return Ok(self.world.sum([active])[0]);
        }
        let mut put_off: Option<(Groups, Vec<f64>)> = None;
        loop {
            let found = match &put_off {
                Some((groups, elapsed)) => {
                    self.gather();
                    self.solver.first_loop(groups, &mut self.store, elapsed, self.neighbourhood.sources())
                }
                None => self.gather_for_first_loop(),
            };
            self.profile.lap(Phase::Density);

            self.trouble = found.without_solution.map(|id| (id, Trouble::Crowded));
            let [outgrown, troubled, active] =
                self.world.sum([found.outgrown.len() as u64, u64::from(self.trouble.is_some()), active]);
            self.profile.lap(Phase::Waiting);
            if troubled > 0 {
                return Err(self.first_trouble());
            } else if outgrown == 0 {
                return Ok(active);
            }

            let (groups, elapsed) = match &put_off {
                Some((groups, elapsed)) => (groups, elapsed),
                None => (&self.active.gas, &self.active.gas_kicks),
            };
            let (indices, elapsed): (Vec<u32>, Vec<f64>) =
                found.outgrown.iter().map(|&slot| (groups.active()[slot], elapsed[slot])).unzip();
            self.index.refit(&self.store.gas, indices.iter().copied(), self.ticks());
            self.outlines.amend(&self.world, &self.index.outline(), self.space);
            put_off = Some((self.group(indices), elapsed));
        }
    }

    fn gather_for_first_loop(&mut self) -> FirstLoop {
        let mut all = FirstLoop::default();
        self.gather_for(|solver, groups, store, elapsed, sources| {
            let found = solver.first_loop(groups, store, elapsed, sources);
            all.outgrown.extend(found.outgrown);
            all.without_solution = all.without_solution.into_iter().chain(found.without_solution).min();
        });
        self.neighbourhood.is_stale = true;
        all.outgrown.sort_unstable();
        all
    }

    /// c² = dP/dρ, whatever the equation of state.
    #[inline]
    pub fn squared_sound_speed(&self, gas: &Gas) -> f64 {
        self.solver.scheme.squared_sound_speed(gas)
    }

    /// The E0 error of all this rank's gas, right after a step in which all was active.
    pub fn e0_errors(&mut self) -> Vec<[f32; 3]> {
        let groups = self.group((0..self.store.gas.len() as u32).collect());
        self.solver.e0_errors(&groups, &mut self.store, self.neighbourhood.sources())
    }

    /// The gas particles, on all ranks, whose h is held at the cap.
    pub fn capped(&self) -> u64 {
        let cap = self.solver.max_smoothing_length;
        self.world.sum([self.store.gas.iter().filter(|gas| gas.smoothing_length >= cap).count() as u64])[0]
    }
}
