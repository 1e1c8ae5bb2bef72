//! The totals of mass, energy, momentum and angular momentum.

use sphs_particles::{Vector, norm};

use crate::simulation::{Simulation, Transferred};

/// The totals in internal units, at a time when all particles are in step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub mass: f64,
    pub kinetic: f64,
    pub thermal: f64,
    pub potential: f64,
    pub momentum: Vector,
    pub angular_momentum: Vector,
    pub transferred: Transferred,
}

impl Totals {
    pub fn of(simulation: &Simulation) -> Self {
        let (space, potential_energy) = (simulation.space, simulation.potential_energy());
        let [mass, kinetic, thermal, potential, px, py, pz, lx, ly, lz] =
            simulation.sum_by_mass(|body, energy| {
                let ([x, y, z], [u, v, w]) = (space.wrap(body.position), body.velocity);
                let (kinetic, potential) = (0.5 * norm(body.velocity).powi(2), potential_energy(body));
                [1.0, kinetic, energy, potential, u, v, w, y * w - z * v, z * u - x * w, x * v - y * u]
            });
        let spin = simulation.spin_of_sinks();
        let transferred = simulation.transfers.totals(&simulation.world);
        Self {
            mass,
            kinetic,
            thermal,
            potential,
            momentum: [px, py, pz],
            angular_momentum: [lx + spin[0], ly + spin[1], lz + spin[2]],
            transferred,
        }
    }
}
