//! Where one rank's time and work go. None of this steers a result.

use std::collections::BTreeMap;
use std::time::Instant;

use rayon::prelude::*;
use sphs_domain::{Traffic, World};
use sphs_particles::Particle;

use super::Simulation;
use super::scales::exponent;

/// The parts of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Decomposition,
    Drift,
    Ghosts,
    Density,
    Forces,
    Gravity,
    TimeSteps,
    Waiting,
}

impl Phase {
    /// In the order of the variants.
    pub const NAMES: [&str; 8] =
        ["decomposition", "drift", "ghosts", "density", "forces", "gravity", "time_steps", "waiting"];
}

/// Counted work over some steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// This rank's.
    pub own: u64,
    /// That of whichever rank had most in each step.
    pub most: u64,
}

/// Sums over the steps of this invocation.
#[derive(Debug)]
pub struct Profile {
    pub seconds: [f64; Phase::NAMES.len()],
    pub steps: u64,
    pub work: Work,
    /// Of the steps in which all particles were active.
    pub full_step_work: Work,
    pub ghosts: u64,
    /// The gas updates that were done while ghosts travelled.
    pub interior_updates: u64,
    pub traffic: Traffic,
    /// The sources that the second loop passed over, counted once for each lane, and its targets.
    pub slots: u64,
    pub gas_updates: u64,
    pub most_particles: usize,
    pub(super) updates_by_step: BTreeMap<i32, u64>,
    pub(super) step_work: u64,
    last_lap: Instant,
    traffic_before_step: Traffic,
}

impl Profile {
    pub fn new() -> Self {
        Self {
            seconds: Default::default(),
            steps: 0,
            work: Work::default(),
            full_step_work: Work::default(),
            ghosts: 0,
            interior_updates: 0,
            traffic: Traffic::default(),
            slots: 0,
            gas_updates: 0,
            most_particles: 0,
            updates_by_step: BTreeMap::new(),
            step_work: 0,
            last_lap: Instant::now(),
            traffic_before_step: Traffic::default(),
        }
    }

    pub(super) fn begin_step(&mut self, world: &World) {
        (self.last_lap, self.traffic_before_step) = (Instant::now(), world.traffic());
    }

    /// Charges the time since the last lap to `phase`.
    pub(super) fn lap(&mut self, phase: Phase) {
        let now = Instant::now();
        self.seconds[phase as usize] += (now - std::mem::replace(&mut self.last_lap, now)).as_secs_f64();
    }

    pub(super) fn end_step(&mut self, world: &World, most_work: u64, full: bool, particles: usize) {
        self.lap(Phase::Waiting);
        self.steps += 1;
        self.most_particles = self.most_particles.max(particles);
        let own = std::mem::take(&mut self.step_work);
        for work in [&mut self.work, &mut self.full_step_work].into_iter().take(1 + usize::from(full)) {
            (work.own, work.most) = (work.own + own, work.most + most_work);
        }
        let (now, before) = (world.traffic(), self.traffic_before_step);
        self.traffic.messages += now.messages - before.messages;
        self.traffic.bytes += now.bytes - before.bytes;
        self.traffic.collectives += now.collectives - before.collectives;
        self.traffic.collective_bytes += now.collective_bytes - before.collective_bytes;
    }
}

/// The number of some particles on each rung, and their work.
type Count = ([u64; 64], u64);

fn count(particles: &[impl Particle], indices: &[u32]) -> Count {
    let (mut by_rung, mut work) = ([0; 64], 0);
    for body in indices.iter().map(|&index| particles[index as usize].body()) {
        by_rung[usize::from(body.rung)] += 1;
        work += u64::from(body.cost);
    }
    (by_rung, work)
}

impl Simulation {
    /// Enters the active particles' work in the profile.
    pub(super) fn count_work(&mut self) {
        let (store, active) = (&self.store, &self.active);
        let gas = active.gas.active().par_chunks(1024).map(|part| count(&store.gas, part));
        let others = active.collisionless.par_chunks(1024).map(|part| count(&store.collisionless, part));
        let add = |(a, work): Count, (b, more): Count| (std::array::from_fn(|k| a[k] + b[k]), work + more);
        let (by_rung, work) = gas.chain(others).reduce(|| ([0; 64], 0), add);
        self.profile.step_work += work;
        for (count, rung) in by_rung.into_iter().zip(0..).filter(|&(count, _)| count > 0) {
            *self
                .profile
                .updates_by_step
                .entry(exponent(self.state.clock.as_step(self.state.clock.step_on(rung))))
                .or_default() += count;
        }
    }

    /// Adds all ranks' counts of updates by step to the state, and brings its accounts up to date.
    pub fn tally(&mut self) {
        self.state.transfers = self.transfers.saved(&self.world);
        let own = std::mem::take(&mut self.profile.updates_by_step);
        let own: Vec<[i64; 2]> = own.into_iter().map(|(power, count)| [power.into(), count as i64]).collect();
        for [power, count] in self.world.gather_lists(&own).concat() {
            *self.state.updates_by_step.entry(power as i32).or_default() += count as u64;
        }
    }
}
