//! Tells the user of doubtful input, and of gas in a state that the scheme handles badly.

use sphs_hydro::{MassFlux, Preset};
use sphs_particles::{Gas, Space, norm};

use crate::console::{Console, counted, number};
use crate::parameters::{ParameterFile, Parameters};
use crate::setup::Origin;
use crate::simulation::Simulation;

/// Warns of all that can be seen before a particle is read.
pub(super) fn of_parameters(
    file: &ParameterFile,
    parameters: &Parameters,
    origin: &Origin,
    console: &Console,
) {
    origin
        .header()
        .iter()
        .flat_map(|header| file.doubts(parameters, header))
        .for_each(|doubt| console.warn(doubt));
    let has_self_gravitating_gas = parameters.gravity.is_some() && origin.counts()[0] > 0;
    if has_self_gravitating_gas && matches!(parameters.hydro.preset, Preset::Sphs | Preset::SphsEnergy) {
        console.warn(
            "the schemes sphs and sphs-energy cannot hold a star in equilibrium: its core contracts within a few \
             dynamical times; for a body that pressure holds up against its own gravity, use hydro.scheme: classic",
        );
    }
}

/// Warns if some gas has fewer neighbours than asked for.
pub(super) fn of_few_neighbours(simulation: &Simulation, console: &Console) {
    let (constants, solver) = (&simulation.state.constants, &simulation.solver);
    let (gas, neighbours, capped) = (constants.counts[0], solver.scheme.neighbours, simulation.capped());
    if capped > 0 {
        console.warn(format!(
            "the smoothing length is capped at {} for {} with fewer neighbours than asked",
            number(f64::from(solver.max_smoothing_length) * constants.scales.length),
            counted(capped, "particle")
        ));
    } else if gas > 0 && (gas as f64) < neighbours && simulation.space == Space::Open {
        console.warn(format!(
            "{} are fewer than the {neighbours} neighbours asked for, so the gas is not resolved; \
             no smoothing length is capped",
            counted(gas, "gas particle")
        ));
    }
}

/// Whether the run's exchange of mass is one that fails in supersonic flow.
pub(super) fn minds_speed(Simulation { solver, .. }: &Simulation) -> bool {
    solver.scheme.mass_flux == MassFlux::PerParticle && solver.scheme.alpha_mass > 0.0 && !solver.equal_masses
}

/// Warns if any gas moves faster than sound, and returns whether it does.
pub(super) fn of_supersonic_flow(simulation: &Simulation, console: &Console) -> bool {
    let scheme = &simulation.solver.scheme;
    let supersonic = |gas: &Gas| norm(gas.body.velocity) > scheme.thermal_state(gas).sound_speed.into();
    let any = simulation.world.max([u64::from(simulation.store.gas.iter().any(supersonic))]) == [1];
    if any {
        console.warn(format!(
            "gas of unequal masses moves faster than sound at time {}, where the mass flux of the scheme sphs \
             is unreliable; use hydro.scheme: sphs-energy",
            number(simulation.state.clock.time())
        ));
    }
    any
}
