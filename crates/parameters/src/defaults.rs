//! What the initial conditions say about a run, where the user does not.

use sphs_formats::{Conventions, Header, Units, Universe};
use sphs_particles::{Space, TYPE_COUNT, Vector};
use sphs_physics::{EquationOfState, ExternalField, Region};
use sphs_problems::{DrivingDefaults, Problem, Settings, SinkDefaults};

use crate::UnitChange;
use crate::error::Fault;

pub(crate) struct Defaults {
    pub is_problem: bool,
    /// Whether the particles are of no use but in a comoving run. `start` is then a scale factor.
    pub comoving: bool,
    pub universe: Universe<Option<f64>>,
    pub conventions: Conventions,
    pub start: f64,
    pub end: Option<f64>,
    /// Nothing if a header does not say.
    pub periodic: Option<bool>,
    pub sides: Option<Vector>,
    pub units: Option<Units>,
    /// The usual one. Nothing if the gas must be ideal.
    pub equation_of_state: Option<EquationOfState>,
    /// The scalars that a problem makes. Nothing if the particles may have any.
    pub scalars: Option<&'static [&'static str]>,
    /// G and the softening length.
    pub gravity: Option<(f64, f64)>,
    pub sinks: Option<SinkDefaults>,
    pub external: Vec<ExternalField>,
    pub fixed: Vec<Region>,
    pub driving: Option<DrivingDefaults>,
    /// The particles of each type; for a very large problem, nearly.
    pub counts: [u64; TYPE_COUNT],
}

impl Defaults {
    pub fn of_problem(settings: &Settings, gamma: f64) -> Result<Self, Fault> {
        let problem = Problem::new(settings, gamma, None).map_err(|error| match error.key.as_str() {
            "gamma" => Fault::at("hydro.gamma", error.message),
            key => Fault::at(&format!("initial_conditions.{}.{key}", settings.name()), error.message),
        })?;
        let sides = match problem.space() {
            Space::Periodic(sides) => Some(sides),
            Space::Open => None,
        };
        Ok(Self {
            is_problem: true,
            comoving: false,
            universe: Universe::default(),
            conventions: Conventions::Gadget,
            start: 0.0,
            end: Some(problem.end_time()),
            periodic: Some(sides.is_some()),
            sides,
            units: problem.units().map(|[length_cm, mass_g, velocity_cm_s]| Units {
                length_cm,
                mass_g,
                velocity_cm_s,
            }),
            equation_of_state: problem.equation_of_state(),
            scalars: Some(problem.scalars()),
            gravity: problem.gravity().map(|gravity| (gravity.constant, gravity.softening)),
            external: problem.external(),
            fixed: problem.fixed(),
            driving: problem.driving(),
            sinks: problem.sinks(),
            counts: problem.counts(),
        })
    }

    pub fn of_header(header: Option<&Header>) -> Result<Self, Fault> {
        let refuse = |message: &str| Fault::at("initial_conditions.file.path", message);
        let header = header.ok_or_else(|| refuse("the file's header has not been read"))?;
        Ok(Self {
            is_problem: false,
            comoving: header.comoving,
            universe: header.universe,
            conventions: header.conventions,
            start: header.time,
            end: None,
            periodic: header.periodic,
            sides: header.box_sides,
            units: header.units,
            equation_of_state: Some(EquationOfState::Ideal),
            scalars: None,
            gravity: None,
            sinks: None,
            external: Vec::new(),
            fixed: Vec::new(),
            driving: None,
            counts: header.counts,
        })
    }

    /// In other units. A scale factor has none.
    pub fn converted(self, into: Units, is_comoving: bool) -> Result<Self, Fault> {
        let refuse = |message: &str| Fault::at("initial_conditions.file.convert_units", message);
        let own = self.units.ok_or_else(|| {
            refuse(
                "the file does not state its units; remove this key, and give the file's own under `units`",
            )
        })?;
        let change = UnitChange::between(own, into);
        let start = if is_comoving { self.start } else { self.start * change.time() };
        let sides = self.sides.map(|sides| change.position(sides));
        if !(change.is_in_range() && start.is_finite() && sides.iter().flatten().all(|side| side.is_normal()))
        {
            return Err(refuse("`units` are too far from the file's to convert; check them"));
        }
        Ok(Self { start, sides, ..self })
    }
}
