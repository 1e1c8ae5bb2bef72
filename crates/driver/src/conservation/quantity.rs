//! Energy, momentum and mass: which of them a run conserves, and how far each may drift.

use sphs_hydro::{Density, Momentum, Thermal};
use sphs_particles::Space;

use crate::simulation::Simulation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Energy,
    Momentum,
    Mass,
}

impl Quantity {
    pub const ALL: [Self; 3] = [Self::Energy, Self::Momentum, Self::Mass];

    pub fn name(self) -> &'static str {
        ["energy", "momentum", "mass"][self as usize]
    }

    /// The drift beyond which a run warns.
    pub fn bound(self) -> f64 {
        [0.02, 0.05, 0.01][self as usize]
    }

    /// Whether the equations of this run conserve it, so that a drift is an error of their integration.
    pub(super) fn is_conserved(self, simulation: &Simulation) -> bool {
        let (scheme, constants) = (&simulation.solver.scheme, &simulation.state.constants);
        let has_gas = constants.counts[0] > 0;
        let is_comoving = simulation.state.clock.cosmology.is_some();
        let feels_background = is_comoving && simulation.has_gravity() && simulation.space == Space::Open;
        let keeps_momentum = scheme.momentum != Momentum::E0Subtracted;
        let heat_matches_work = scheme.thermal == Thermal::Energy
            || (scheme.momentum == Momentum::Conservative
                && scheme.density == Density::Plain
                && !exchanges_mass(simulation));
        match self {
            Self::Energy => {
                simulation.is_isolated()
                    && simulation.state.relaxing.is_none()
                    && !simulation.has_shrinking_softening()
                    && (is_comoving || simulation.uncounted_floor() == 0.0)
                    && (!has_gas
                        || (keeps_momentum && heat_matches_work && scheme.equation_of_state.is_ideal()))
            }
            Self::Momentum => {
                simulation.is_isolated()
                    && !simulation.is_anchored()
                    && !feels_background
                    && (!has_gas || keeps_momentum)
            }
            Self::Mass => true,
        }
    }
}

pub(super) fn exchanges_mass(Simulation { solver, state, .. }: &Simulation) -> bool {
    state.constants.counts[0] > 0 && solver.scheme.alpha_mass > 0.0 && !solver.equal_masses
}
