//! Finds the active collisionless particles without looking at the rest.

use rayon::prelude::*;
use sphs_particles::{Body, Tick};

/// So many consecutive particles share an entry.
const RUN: usize = 64;

/// The first end of a step in each run of particles.
#[derive(Debug, Default)]
pub(super) struct StepEnds(Vec<Tick>);

fn first_in(run: &[Body]) -> Tick {
    run.iter().map(|body| body.end).min().unwrap_or(Tick::MAX)
}

fn run_of(bodies: &[Body], run: usize) -> &[Body] {
    &bodies[run * RUN..bodies.len().min((run + 1) * RUN)]
}

impl StepEnds {
    pub fn of(bodies: &[Body]) -> Self {
        Self(bodies.par_chunks(RUN).with_min_len(64).map(first_in).collect())
    }

    /// Takes note of changes to the particles at these indices.
    pub fn refit(&mut self, bodies: &[Body], changed: &[u32]) {
        let runs: Vec<usize> = changed
            .chunk_by(|a, b| a / RUN as u32 == b / RUN as u32)
            .map(|same| same[0] as usize / RUN)
            .collect();
        let ends: Vec<Tick> =
            runs.par_iter().with_min_len(64).map(|&run| first_in(run_of(bodies, run))).collect();
        runs.into_iter().zip(ends).for_each(|(run, end)| self.0[run] = end);
    }

    /// The first end of a step.
    pub fn first(&self) -> Tick {
        self.0.iter().copied().min().unwrap_or(Tick::MAX)
    }

    /// The ascending indices of the particles whose steps end `now`.
    pub fn active(&self, bodies: &[Body], now: Tick) -> Vec<u32> {
        let runs: Vec<usize> = (0..self.0.len()).filter(|&run| self.0[run] == now).collect();
        let members = |&run: &usize| {
            let members = run_of(bodies, run).iter().zip((run * RUN) as u32..);
            members.filter(move |(body, _)| body.end == now).map(|(_, index)| index)
        };
        runs.par_iter().with_min_len(64).flat_map_iter(members).collect()
    }
}
