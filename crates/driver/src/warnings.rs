//! Warnings of doubtful input, and of gas in a state that the scheme handles badly.

use sphs_hydro::{MassFlux, Preset};
use sphs_parameters::{ParameterFile, Parameters};
use sphs_particles::{Gas, SINK_TYPE, Space, norm};

use crate::setup::Origin;
use crate::simulation::{Doubts, SINK_RADIUS, Simulation};
use crate::text::{counted, number};

/// Those of all that can be seen before a particle is read.
pub fn of_parameters(file: &ParameterFile, parameters: &Parameters, origin: &Origin) -> Vec<String> {
    let mut warnings = origin.header().map(|header| file.doubts(parameters, header)).unwrap_or_default();
    if let Origin::Problem { problem, .. } = origin {
        warnings.extend(file.doubts_of_problem(parameters, problem));
    }
    if let Origin::Cosmological(realisation) = origin {
        warnings.extend(realisation.doubt());
    }
    let has_self_gravitating_gas = parameters.gravity.is_some() && origin.counts()[0] > 0;
    if has_self_gravitating_gas && matches!(parameters.hydro.preset, Preset::Sphs | Preset::SphsEnergy) {
        warnings.push(
            "the schemes sphs and sphs-energy cannot hold a star in equilibrium: its core contracts within a few \
             dynamical times; for a body that pressure holds up against its own gravity, use hydro.scheme: sphs-matrix"
                .to_owned(),
        );
    }
    if let (Some(sinks), Some(gravity)) =
        (parameters.sinks.filter(|sinks| sinks.density.is_some()), parameters.gravity)
        && gravity.softening[0] > sinks.radius
    {
        warnings.push(format!(
            "the softening of the gas is longer than sinks.radius, so gravity is weakened where sinks are to form; \
             give a gravity.softening of {} or less",
            number(sinks.softening())
        ));
    }
    if let (Origin::File { files, .. }, None) = (origin, parameters.sinks)
        && files.fields(SINK_TYPE).iter().any(|(name, _)| name == SINK_RADIUS.name)
        && !file.gives("sinks")
    {
        warnings.push(
            "the particles of type 5 were sinks, but will take no gas in this run; add the section `sinks`, \
             or `sinks: false` if this is meant"
                .to_owned(),
        );
    }
    let end = parameters.time.end;
    if parameters.cosmology.is_some() && end > 1.0 {
        warnings.push(format!(
            "time.end is a scale factor, and {0} lies in the future; for the redshift {0}, give {1}",
            number(end),
            number(1.0 / (1.0 + end))
        ));
    }
    warnings
}

/// If some gas has fewer neighbours than asked for.
pub fn of_few_neighbours(simulation: &Simulation) -> Option<String> {
    let (constants, solver) = (&simulation.state.constants, &simulation.solver);
    let (gas, neighbours, capped) = (constants.counts[0], solver.scheme.neighbours, simulation.capped());
    if capped > 0 {
        Some(format!(
            "the smoothing length is capped at {} for {} with fewer neighbours than asked",
            number(f64::from(solver.max_smoothing_length) * constants.scales.length),
            counted(capped, "particle")
        ))
    } else if gas > 0 && (gas as f64) < neighbours && simulation.space == Space::Open {
        Some(format!(
            "{} are fewer than the {neighbours} neighbours asked for, so the gas is not resolved; \
             no smoothing length is capped",
            counted(gas, "gas particle")
        ))
    } else {
        None
    }
}

/// If a relaxation has run out of time.
pub fn of_unrest(simulation: &Simulation, parameters: &Parameters) -> Option<String> {
    let (keys, relaxing) = parameters.relaxation.as_ref().zip(simulation.state.relaxing)?;
    (!relaxing.is_done).then(|| {
        format!(
            "time.end came before the body had stayed quiet: its Mach number is {:.2e} and relaxation.mach is {:e}, \
             so there is no relaxed.hdf5; resume with a later time.end, or start from the last snapshot",
            relaxing.mach, keys.mach
        )
    })
}

/// Whether the run's exchange of mass is one that fails in supersonic flow.
fn minds_speed(Simulation { solver, .. }: &Simulation) -> bool {
    solver.scheme.mass_flux == MassFlux::PerParticle && solver.scheme.alpha_mass > 0.0 && !solver.equal_masses
}

/// If any gas moves faster than sound.
fn of_supersonic_flow(simulation: &Simulation) -> Option<String> {
    let supersonic = |gas: &Gas| norm(gas.body.velocity).powi(2) > simulation.squared_sound_speed(gas);
    let any = simulation.world.max([u64::from(simulation.store.gas.iter().any(supersonic))]) == [1];
    any.then(|| {
        format!(
            "gas of unequal masses moves faster than sound at time {}, where the mass flux of the scheme sphs \
             is unreliable; use hydro.scheme: sphs-energy",
            number(simulation.state.clock.time())
        )
    })
}

/// If gas has entered a wall.
fn of_soaked_wall(simulation: &Simulation) -> Option<String> {
    simulation.soaked_wall().map(|id| {
        format!(
            "by time {}, gas has pressed into the fixed particles around particle {id}, and may seep through them; \
             a wall holds up to about twice its own pressure, so make it hotter, denser or thicker",
            number(simulation.state.clock.time())
        )
    })
}

/// Warns once of each kind of flow that is too fast for the run: for its scheme, or for its walls.
pub struct SpeedWatch {
    /// Those that have found nothing yet.
    lookouts: Vec<fn(&Simulation) -> Option<String>>,
}

impl SpeedWatch {
    pub fn of(simulation: &Simulation) -> Self {
        let mut watch = Self { lookouts: vec![of_soaked_wall] };
        if minds_speed(simulation) {
            watch.lookouts.push(of_supersonic_flow);
        }
        watch
    }

    /// For when all particles are in step.
    pub fn look(&mut self, simulation: &Simulation) -> Vec<String> {
        let mut warnings = Vec::new();
        self.lookouts.retain(|lookout| lookout(simulation).map(|warning| warnings.push(warning)).is_none());
        warnings
    }
}

/// Warns once of each doubt about sinks.
#[derive(Default)]
pub struct SinkWatch {
    told: Doubts,
}

impl SinkWatch {
    /// For after any step.
    pub fn look(&mut self, simulation: &Simulation) -> Vec<String> {
        let (now, mut warnings) = (simulation.state.doubts, Vec::new());
        if let (Some((time, share)), None) = (now.unresolved, self.told.unresolved) {
            warnings.push(format!(
                "at time {}, the Jeans mass of some gas is {share:.2} of two kernel masses, so fragments may be \
                 artificial; use {:.1} times as many particles or more, or a lower sinks.density",
                number(time),
                (10.0 / share).ceil() / 10.0
            ));
        }
        if let (Some(time), None) = (now.unbound, self.told.unbound) {
            warnings.push(format!(
                "at time {}, gas far above sinks.density makes no sink, as what lies within sinks.radius is not bound; \
                 give a radius of half the Jeans length or more",
                number(time)
            ));
        }
        self.told = now;
        warnings
    }
}
