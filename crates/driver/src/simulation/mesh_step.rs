//! The long range of gravity in a periodic box, which has a leapfrog of its own.
//!
//! It is found whenever all particles are active, and so at both ends of each base step. In between it acts as
//! a constant. At the end each velocity gains half the base step times its change, which completes both kicks.

use std::f64::consts::PI;

use rayon::prelude::*;
use sphs_domain::ExactSum;
use sphs_particles::{Body, TYPE_COUNT, Vector};

use super::fixed::is_fixed;
use super::gravity::Gravity;
use super::mesh_columns::MeshColumns;
use super::{Phase, Simulation};

impl Simulation {
    /// Renews the mesh's field and completes its kick, if the box is periodic and all particles are active.
    pub(super) fn take_mesh_step(&mut self) {
        let half_kick = 0.5 * self.ticks().kick(0, self.state.clock.now);
        let Some(Gravity { long_range: Some(long_range), tree, constant, .. }) = &mut self.gravity else {
            return;
        };
        let active = self.active.gas.active().len() + self.active.collisionless.len();
        if self.world.sum([(self.store.count() - active) as u64]) != [0] {
            return;
        }
        tree.shrink();
        let [of_gas, of_others] = [&self.store.gas_table, &self.store.collisionless_table].map(|table| {
            (MeshColumns::of(table).expect("a run with a mesh has its columns"), is_fixed(table))
        });
        long_range.solve(&self.world, &mut self.store, |body, row, acceleration, potential| {
            let (columns, is_fixed) = if body.kind == 0 { &of_gas } else { &of_others };
            let ((old, _), new) = (columns.read(row), acceleration.map(|a| (*constant * a) as f32));
            if !is_fixed(row) {
                for k in 0..3 {
                    let change = f64::from(new[k]) - old[k];
                    body.velocity[k] += half_kick * change;
                    // So that the particle's own kick does not count the change again.
                    body.acceleration[k] += change as f32;
                }
            }
            columns.write(row, new, (*constant * potential) as f32);
        });
        self.profile.lap(Phase::Gravity);
    }

    /// The longest that the next mesh step may be, when all particles are in step.
    pub(super) fn longest_mesh_step(&self) -> f64 {
        let Some(Gravity { long_range: Some(long_range), constant, step_accuracy, .. }) = &self.gravity
        else {
            return f64::INFINITY;
        };
        let (split, store) = (long_range.split(), &self.store);
        let momenta = store
            .bodies()
            .map(|&Body { mass, velocity: [u, v, w], .. }| [mass, mass * u, mass * v, mass * w]);
        let [mass, momentum @ ..] = ExactSum::of(&self.world, momenta);
        if mass == 0.0 {
            return f64::INFINITY;
        }
        let mut acceleration = [MeshColumns::strongest(&store.gas_table, store.gas.len())
            .max(MeshColumns::strongest(&store.collisionless_table, store.collisionless.len()))];
        self.world.max_each(&mut acceleration);
        let squared_rates = [
            self.mean_squared_speed(mass, momentum.map(|p| p / mass)) / split.scale().powi(2),
            acceleration[0] / split.scale(),
            4.0 * PI * constant * mass / split.volume(),
        ];
        (2.0 * step_accuracy / squared_rates.into_iter().fold(0.0, f64::max)).sqrt()
    }

    /// Relative to the `bulk` velocity: the largest of the means over each type and of that over all `mass`.
    fn mean_squared_speed(&self, mass: f64, bulk: Vector) -> f64 {
        let counts = self.state.constants.counts;
        let terms = self.store.bodies().map(|body| {
            let (kind, mut terms) = (usize::from(body.kind), [0.0; TYPE_COUNT + 1]);
            let squared: f64 = (0..3).map(|k| (body.velocity[k] - bulk[k]).powi(2)).sum();
            (terms[kind], terms[TYPE_COUNT]) = (squared / counts[kind] as f64, squared * body.mass / mass);
            terms
        });
        ExactSum::of(&self.world, terms).into_iter().fold(0.0, f64::max)
    }
}
