//! New steps for the active particles, and wake-ups for their neighbours.

use rayon::prelude::*;
use sphs_hydro::limit_rungs;
use sphs_parameters::Stepping;
use sphs_particles::{Body, Gas, Space, Tick, change_each, norm};

use super::base_step::{WantedSteps, dividing};
use super::clock::LAST_RUNG;
use super::health::Trouble;
use super::{Clock, Phase, Simulation};
use crate::error::Result;

/// Without `time.min_step`, a step below this share of the run has collapsed.
const SHORTEST_SHARE: f64 = 1e-12;

/// In a periodic box no particle moves further than this many h in a step, which bounds its images.
const LONGEST_MOVE: f64 = 1e3;

impl Simulation {
    /// The spans that the active gas and then the other active particles want, in the user's units.
    fn wanted_steps(&self) -> Vec<f64> {
        let Self { store, active, solver, gravity, limits, space, .. } = self;
        let by_gravity = |table| {
            let limit = gravity.as_ref().map(|gravity| gravity.longest_step(table));
            move |body: &Body, index| limit.as_ref().map_or(f64::INFINITY, |limit| limit(body, index))
        };
        let (on_gas, on_others) = (by_gravity(&store.gas_table), by_gravity(&store.collisionless_table));
        let (by_fields, by_driving) = (self.longest_external_step(), self.longest_driven_step());
        let by_motion = |gas: &Gas| match space {
            Space::Open => f64::INFINITY,
            Space::Periodic(_) => LONGEST_MOVE * f64::from(gas.smoothing_length) / norm(gas.body.velocity),
        };
        let (cooling, scale_factor) = (self.cooling.as_ref(), self.state.clock.scale_factor());
        let by_sound = |gas: &Gas| {
            let step = solver.longest_step(gas, limits.courant);
            cooling.map_or(step, |cooling| cooling.longest_step(gas, scale_factor, limits.courant, step))
        };
        let gas = active.gas.active().par_iter().with_min_len(1024).map(|&index| {
            let gas = &store.gas[index as usize];
            let from_outside = by_fields(&gas.body, gas.smoothing_length.into()).min(by_driving(gas));
            by_sound(gas).min(by_motion(gas)).min(on_gas(&gas.body, index)).min(from_outside)
        });
        let others = active.collisionless.par_iter().map(|&index| {
            let body = &store.collisionless[index as usize];
            on_others(body, index).min(by_fields(body, f64::INFINITY))
        });
        let (unit, by_damping) = (self.state.constants.scales.time(), self.longest_damped_step());
        let by_mesh = if self.state.in_step { self.longest_mesh_step() } else { f64::INFINITY };
        let mut wanted: Vec<f64> =
            gas.chain(others).map(|step| (step.min(by_mesh) * unit).min(by_damping)).collect();
        self.limit_sink_steps(&mut wanted[active.gas.active().len()..]);
        wanted
    }

    /// Gives the active particles their next steps, in a new base step if all are in step. It does
    /// nothing the second time.
    pub fn schedule(&mut self, next_output: f64) -> Result<()> {
        let wanted = self.wanted_steps();
        let (by_gas, by_others) = wanted.split_at(self.active.gas.active().len());
        self.note_collapse(&wanted);
        if self.state.in_step {
            self.begin_base_step(&wanted, next_output)?;
        }

        let clock = self.state.clock;
        let place = |body: &mut Body, wanted: f64| {
            body.begin = clock.now;
            body.rung = clock.rung_for(wanted).unwrap_or(LAST_RUNG);
            body.end = clock.next_end_on(body.rung);
        };
        change_each(&mut self.store.gas, self.active.gas.active(), |gas, slot| {
            place(&mut gas.body, by_gas[slot])
        });
        change_each(&mut self.store.collisionless, &self.active.collisionless, |b, slot| {
            place(b, by_others[slot])
        });
        let woken = self.limit_steps();

        self.index.refit(&self.store.gas, self.active.gas.active().iter().copied(), self.ticks());
        self.collisionless_ends.refit(&self.store.collisionless, &self.active.collisionless);
        self.note_changes(&woken, &[]);
        if let Some(demands) = self.foresee_collisions() {
            self.shorten_steps(demands, next_output);
        }
        self.predict_cooling();
        let groups = std::mem::take(&mut self.active).gas;
        if groups.active().len() == self.store.gas.len() {
            self.groups_of_all = Some(groups);
        }
        self.profile.lap(Phase::TimeSteps);
        Ok(())
    }

    /// Remembers the active particle with the shortest step, if that is too short to go on with.
    fn note_collapse(&mut self, wanted: &[f64]) {
        let (limits, clock) = (&self.limits, &self.state.clock);
        let unresolved =
            (clock.time().abs() * 4.0 * f64::EPSILON).max(clock.as_step(clock.step_on(LAST_RUNG)));
        let limit = limits.min_step.unwrap_or(SHORTEST_SHARE * (limits.end - limits.start)).max(unresolved);
        let per_span = clock.as_step(1.0);
        let steps = wanted.iter().map(|span| span * per_span).enumerate();
        let Some((slot, step)) = steps.filter(|&(_, step)| step < limit).min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            return;
        };
        let gas = self.active.gas.active();
        let body = match gas.get(slot) {
            Some(&index) => &self.store.gas[index as usize].body,
            None => &self.store.collisionless[self.active.collisionless[slot - gas.len()] as usize],
        };
        self.trouble = Some((body.id, Trouble::Collapsed { step, limit }));
    }

    fn begin_base_step(&mut self, wanted: &[f64], next_output: f64) -> Result<()> {
        let shortest = wanted.iter().copied().fold(f64::INFINITY, f64::min);
        let [shortest, untroubled] = self.world.min([shortest.to_bits(), u64::from(self.trouble.is_none())]);
        if untroubled == 0 {
            return Err(self.first_trouble());
        }
        let (clock, remaining) = (self.state.clock, self.state.clock.span_to(next_output));
        let ceiling = self.limits.max_step.map_or(remaining, |step| clock.span_of_step(step, next_output));
        let length = if self.steps_together() {
            dividing(remaining, f64::from_bits(shortest).min(ceiling))
        } else {
            WantedSteps::count(&self.world, ceiling, wanted.iter().copied()).cheapest_base_step(remaining)
        };
        self.state.clock.begin_base_step(length, next_output);
        (self.state.in_step, self.base_step_is_new) = (false, true);
        Ok(())
    }

    /// Whether the coming step is one for all particles.
    fn steps_together(&self) -> bool {
        // The switch turns dissipation on during the first step. Neighbours on unequal steps would count
        // that jump differently, which costs a blast some per cent of its energy.
        let is_first_of_gas = self.state.steps == 0 && self.has_gas();
        self.limits.stepping == Stepping::Global || is_first_of_gas
    }

    /// Meets the demands, given as (index, rung), that were made of active gas.
    fn shorten_steps(&mut self, demands: Vec<[u32; 2]>, next_output: f64) {
        let clock = self.state.clock;
        if !(self.base_step_is_new && self.steps_together()) {
            let raised = wake(&mut self.store.gas, demands, clock);
            return self.note_changes(&raised, &[]);
        }
        let [highest] = self.world.max([demands.iter().map(|&[_, rung]| rung.into()).max().unwrap_or(0)]);
        if highest > 0 {
            let length = dividing(clock.span_to(next_output), clock.step_on(highest as u8));
            self.state.clock.begin_base_step(length, next_output);
            self.index.rebuild(&self.store.gas, self.ticks());
        }
    }

    /// Keeps neighbours' steps within a factor of 4. Returns the particles whose steps it shortened.
    fn limit_steps(&mut self) -> Vec<u32> {
        if self.limits.stepping == Stepping::Global || !self.has_gas() {
            return Vec::new();
        }
        let (clock, gas, groups) = (self.state.clock, &mut self.store.gas, &self.active.gas);
        let rungs = self.neighbourhood.rungs(&self.world, gas);
        let sources = self.neighbourhood.sources();
        let Some(demands) = limit_rungs(self.solver.instructions, groups, gas, sources, &rungs) else {
            return wake(gas, self.neighbourhood.deliver(&self.world, &[]), clock);
        };
        change_each(gas, groups.active(), |gas, _| gas.body.end = clock.next_end_on(gas.body.rung));
        wake(gas, self.neighbourhood.deliver(&self.world, &demands), clock)
    }

    /// The first end of a step on any rank. Also keeps the published outlines true.
    pub(super) fn next_tick(&mut self) -> Result<Tick> {
        let outline = self.index.outline();
        let [tick, covered, untroubled] = self.world.min([
            self.index.first_end().min(self.collisionless_ends.first()),
            u64::from(self.outlines.cover(&outline)),
            u64::from(self.trouble.is_none()),
        ]);
        self.profile.lap(Phase::Waiting);
        if untroubled == 0 {
            return Err(self.first_trouble());
        }
        if covered == 0 {
            self.outlines.amend(&self.world, &outline, self.space);
            self.profile.lap(Phase::Ghosts);
        }
        Ok(tick)
    }

    /// Cuts short all steps that would pass `time`, which a resumed run may have asked for anew.
    pub(super) fn end_steps_by(&mut self, time: f64) {
        let last = self.state.clock.end_by(time);
        self.store
            .bodies_mut()
            .filter(|body| body.end != Tick::MAX)
            .for_each(|body| body.end = body.end.min(last));
    }
}

/// Moves particles up to the rungs demanded of them, given as (index, rung), and returns their indices.
fn wake(gas: &mut [Gas], demands: Vec<[u32; 2]>, clock: Clock) -> Vec<u32> {
    let wake = |[index, rung]: [u32; 2]| {
        let body = &mut gas[index as usize].body;
        body.rung = body.rung.max(rung as u8);
        body.end = body.end.min(clock.next_end_on(body.rung));
        index
    };
    demands.into_iter().map(wake).collect()
}
