//! The second stage: what the user left out is taken from the initial conditions, or from our defaults.

use std::num::NonZeroU64;
use std::time::Duration;

use sphs_formats::{Header, Units};
use sphs_particles::{Space, TYPE_COUNT, Vector};
use sphs_problems::{Problem, Settings};

use super::error::{Error, Fault};
use super::keys::{BoxKeys, GravityKeys, Keys, TimeKeys, UnitKeys};
use super::values::{Form, given};
use super::{
    Checkpoint, Gravity, InitialConditions, Output, ParameterFile, Parameters, Time, UnitChange, advice,
};

const COURANT: f64 = 0.2;
const GRAVITY_ACCURACY: f64 = 0.002;
const GRAVITY_STEP_ACCURACY: f64 = 0.025;
const PARTICLES_PER_FILE: u64 = 1 << 24;
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30 * 60);

/// Newton's constant in cgs (CODATA 2018).
const G_CGS: f64 = 6.67430e-8;

/// What the initial conditions say about the run.
pub(super) struct Defaults {
    start: f64,
    end: Option<f64>,
    periodic: bool,
    sides: Option<Vector>,
    units: Units,
    /// G and the softening length.
    gravity: Option<(f64, f64)>,
    has_type: [bool; TYPE_COUNT],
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
            start: 0.0,
            end: Some(problem.end_time()),
            periodic: sides.is_some(),
            sides,
            units: Units::default(),
            gravity: problem.gravity().map(|gravity| (gravity.constant, gravity.softening)),
            has_type: std::array::from_fn(|kind| kind == usize::from(!problem.has_gas())),
        })
    }

    fn of_header(header: Option<&Header>) -> Result<Self, Fault> {
        let refuse = |message: &str| Fault::at("initial_conditions.file.path", message);
        let header = header.ok_or_else(|| refuse("the file's header has not been read"))?;
        if header.comoving {
            let remedy = "give a file in physical coordinates";
            return Err(refuse(&format!(
                "the header is cosmological, and {}; {remedy}",
                advice::NO_COMOVING
            )));
        }
        Ok(Self {
            start: header.time,
            end: None,
            periodic: header.periodic.unwrap_or(header.box_sides.is_some()),
            sides: header.box_sides,
            units: header.units.unwrap_or_default(),
            gravity: None,
            has_type: header.counts.map(|count| count > 0),
        })
    }

    /// In the units that the user asks for.
    fn converted(self, header: Option<&Header>, keys: &UnitKeys) -> Result<Self, Fault> {
        let refuse = |message: &str| Fault::at("initial_conditions.file.convert_units", message);
        let own = header.and_then(|header| header.units).ok_or_else(|| {
            refuse(
                "the file does not state its units; remove this key, and give the file's own under `units`",
            )
        })?;
        let change = UnitChange::between(own, keys.resolve(own));
        let (start, sides) = (self.start * change.time(), self.sides.map(|sides| change.position(sides)));
        if !(change.is_in_range() && start.is_finite() && sides.iter().flatten().all(|side| side.is_normal()))
        {
            return Err(refuse("`units` are too far from the file's to convert; check them"));
        }
        Ok(Self { start, sides, ..self })
    }
}

impl ParameterFile {
    /// The values in force. `header` is that of the initial conditions, if they are a file.
    pub fn resolve(&self, header: Option<&Header>) -> Result<Parameters, Error> {
        let defaults = match self.initial_conditions() {
            InitialConditions::Problem(settings) => Defaults::of_problem(settings, self.gamma()),
            InitialConditions::File(file) if file.convert_units => {
                Defaults::of_header(header).and_then(|own| own.converted(header, &self.keys.units))
            }
            InitialConditions::File(_) => Defaults::of_header(header),
        };
        defaults.and_then(|defaults| self.with_defaults(&defaults)).map_err(|fault| self.error(fault))
    }

    pub(super) fn with_defaults(&self, defaults: &Defaults) -> Result<Parameters, Fault> {
        let keys = &self.keys;
        let space = keys.space.resolve(defaults)?;
        let units = keys.units.resolve(defaults.units);
        let time = keys.time.resolve(defaults)?;
        self.schedule.check(&time)?;
        let gravity = keys.gravity(defaults.gravity.is_some());
        if gravity.is_some() && space != Space::Open {
            return Err(advice::periodic_gravity());
        }
        Ok(Parameters {
            initial_conditions: self.initial_conditions().clone(),
            space,
            time,
            preset: keys.hydro.scheme.unwrap_or_default(),
            scheme: self.scheme,
            max_smoothing_length: given(keys.hydro.max_smoothing_length),
            gravity: gravity.map(|gravity| gravity.resolve(defaults, units)).transpose()?,
            units,
            output: Output {
                directory: self.output_directory(),
                diagnostics: keys.output.diagnostics.unwrap_or(false),
                report: keys.output.report.unwrap_or(true),
                particles_per_file: keys
                    .output
                    .particles_per_file
                    .map_or(PARTICLES_PER_FILE, NonZeroU64::get),
                schedule: self.schedule.clone(),
            },
            checkpoint: Checkpoint {
                interval: keys.checkpoint.interval.map_or(CHECKPOINT_INTERVAL, |span| span.0),
                wall_limit: keys.checkpoint.wall_limit.map(|span| span.0),
            },
        })
    }
}

impl Keys {
    /// The `gravity` section, if gravity is on.
    pub(super) fn gravity(&self, on_by_default: bool) -> Option<GravityKeys> {
        match &self.gravity {
            None => on_by_default.then(GravityKeys::default),
            Some(Form::Short(on)) => on.then(GravityKeys::default),
            Some(Form::Long(keys)) => Some(keys.clone()),
        }
    }
}

impl BoxKeys {
    /// What the user's keys say. A size has no use in open space, so it implies a periodic box.
    pub(super) fn is_periodic(&self) -> Option<bool> {
        self.periodic.or(self.size.as_ref().map(|_| true))
    }

    fn resolve(&self, defaults: &Defaults) -> Result<Space, Fault> {
        if !self.is_periodic().unwrap_or(defaults.periodic) {
            return Ok(Space::Open);
        }
        let sides = match self.size {
            Some(Form::Short(side)) => Some([side.0; 3]),
            Some(Form::Long(sides)) => Some(sides.map(|side| side.0)),
            None => defaults.sides,
        };
        let message = "the box is periodic, but the initial conditions give no size; \
                       give one, or set box.periodic to false";
        sides.map(Space::Periodic).ok_or_else(|| Fault::at("box.size", message))
    }
}

impl UnitKeys {
    fn resolve(&self, default: Units) -> Units {
        Units {
            length_cm: given(self.length_cm).unwrap_or(default.length_cm),
            mass_g: given(self.mass_g).unwrap_or(default.mass_g),
            velocity_cm_s: given(self.velocity_cm_s).unwrap_or(default.velocity_cm_s),
        }
    }
}

impl TimeKeys {
    pub(super) fn end(&self, default: Option<f64>) -> Result<f64, Fault> {
        let message = "this key is required when the particles come from a file; say when the run ends";
        self.end.or(default).ok_or_else(|| Fault::at("time.end", message))
    }

    fn resolve(&self, defaults: &Defaults) -> Result<Time, Fault> {
        let (start, end) = (self.start.unwrap_or(defaults.start), self.end(defaults.end)?);
        if end < start {
            let message = match self.start {
                Some(_) => format!("{end:?} is before time.start, {start:?}; raise it"),
                None => format!(
                    "{end:?} is before the time of the initial conditions, {start:?}; \
                     raise it, or set the clock back with time.start"
                ),
            };
            return Err(Fault::at("time.end", message));
        }
        Ok(Time {
            start,
            start_is_moved: start != defaults.start,
            end,
            max_step: given(self.max_step),
            min_step: given(self.min_step),
            courant: given(self.courant).unwrap_or(COURANT),
            stepping: self.stepping.unwrap_or_default(),
        })
    }
}

impl GravityKeys {
    fn resolve(&self, defaults: &Defaults, units: Units) -> Result<Gravity, Fault> {
        let (own_constant, own_softening) = defaults.gravity.unzip();
        let from_units = G_CGS * (units.mass_g / units.length_cm) / units.velocity_cm_s.powi(2);
        let constant = given(self.constant).or(own_constant).unwrap_or(from_units);
        if !constant.is_normal() {
            let message = format!("G is {constant:?} in these units; check the units, or give another value");
            return Err(Fault::at("gravity.constant", message));
        }
        let lengths = match &self.softening {
            Some(Form::Short(length)) => [Some(length.0); TYPE_COUNT],
            Some(Form::Long(lengths)) => lengths.by_type().map(|length| length.or(own_softening)),
            None => [Some(own_softening.ok_or_else(advice::no_softening)?); TYPE_COUNT],
        };
        let mut softening = [0.0; TYPE_COUNT];
        for kind in (0..TYPE_COUNT).filter(|kind| defaults.has_type[*kind]) {
            softening[kind] = lengths[kind].filter(|length| *length > 0.0).ok_or_else(|| {
                let message = format!("there are particles of type {kind}; give them a softening above 0");
                Fault::at(&format!("gravity.softening.type{kind}"), message)
            })?;
        }
        Ok(Gravity {
            constant,
            softening,
            accuracy: given(self.accuracy).unwrap_or(GRAVITY_ACCURACY),
            step_accuracy: given(self.step_accuracy).unwrap_or(GRAVITY_STEP_ACCURACY),
        })
    }
}
