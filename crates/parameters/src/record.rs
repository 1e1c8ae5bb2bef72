//! The values in force, written out as a parameter file and compared between runs.

use serde_json::{Map, Value, json};
use sphs_particles::Space;

use super::outputs::Schedule;
use super::{Gravity, InitialConditions, Parameters, span, yaml};

const STEP_LIMITS: [[&str; 2]; 4] =
    [["time", "max_step"], ["time", "courant"], ["gravity", "accuracy"], ["gravity", "step_accuracy"]];

/// A key whose value differs between two runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// The dotted key.
    pub key: String,
    /// Its earlier value as YAML, or `not set`.
    pub before: String,
    /// Its present value, likewise.
    pub now: String,
}

impl Parameters {
    /// A parameter file that states every value in force, and loads as equal parameters.
    pub fn to_yaml(&self) -> String {
        yaml::block(&self.sections())
    }

    /// The first difference from `earlier` that rules out resuming its run.
    pub fn changed_physics(&self, earlier: &Parameters) -> Option<Change> {
        difference("", &earlier.physics(), &self.physics())
    }

    /// The differences from `earlier` in the limits on the steps, which a run may go on with.
    pub fn changed_steps(&self, earlier: &Parameters) -> Vec<Change> {
        let (before, now) = (earlier.sections(), self.sections());
        let change = |[section, name]: [&str; 2]| {
            difference(&format!("{section}.{name}"), &before[section][name], &now[section][name])
        };
        STEP_LIMITS.into_iter().filter_map(change).collect()
    }

    fn physics(&self) -> Value {
        // Files may move between two jobs.
        let mut placeless = self.clone();
        let path = match &mut placeless.initial_conditions {
            InitialConditions::File(file) => Some(&mut file.path),
            InitialConditions::Problem(settings) => settings.glass_path_mut(),
        };
        if let Some(path) = path {
            *path = "a file".into();
        }
        let mut sections = placeless.sections();
        sections["output"].take();
        sections["checkpoint"].take();
        sections["time"]["end"].take();
        sections["time"]["min_step"].take();
        sections["time"]["start"] = self.time.start.into();
        for [section, name] in STEP_LIMITS {
            sections[section].get_mut(name).map(Value::take);
        }
        sections
    }

    fn sections(&self) -> Value {
        let Self { time, scheme, units, output, checkpoint, .. } = self;
        let (interval, times) = match &output.schedule {
            Schedule::Every(interval) => (Some(interval), None),
            Schedule::At(times) => (None, Some(times).filter(|times| !times.is_empty())),
        };
        json!({
            "initial_conditions": match &self.initial_conditions {
                InitialConditions::File(file) => json!({"file": {
                    "path": file.path.to_string_lossy(),
                    "internal_energy": file.internal_energy,
                    "renumber": file.renumber,
                    "convert_units": file.convert_units,
                }}),
                InitialConditions::Problem(settings) => json!(settings),
            },
            "box": match self.space {
                Space::Open => json!({"periodic": false}),
                Space::Periodic(size) => json!({"periodic": true, "size": size}),
            },
            "time": {
                // Left to the header otherwise, so that the record can start a run from a later snapshot.
                "start": time.start_is_moved.then_some(time.start),
                "end": time.end,
                "max_step": time.max_step,
                "min_step": time.min_step,
                "courant": time.courant,
                "stepping": time.stepping,
            },
            "hydro": {
                "scheme": self.preset,
                "gamma": scheme.gamma,
                "kernel": scheme.kernel,
                "neighbours": scheme.neighbours,
                "momentum": scheme.momentum,
                "thermal": scheme.thermal,
                "mass_flux": scheme.mass_flux,
                "alpha_viscosity": scheme.alpha_viscosity,
                "alpha_entropy": scheme.alpha_entropy,
                "alpha_mass": scheme.alpha_mass,
                "alpha_min": scheme.alpha_min,
                "noise": scheme.noise,
                "max_smoothing_length": self.max_smoothing_length,
            },
            // Before gravity, so that a change of units is not blamed on the G that follows from them.
            "units": {
                "length_cm": units.length_cm,
                "mass_g": units.mass_g,
                "velocity_cm_s": units.velocity_cm_s,
            },
            "gravity": self.gravity.map_or(json!(false), gravity_section),
            "output": {
                "directory": output.directory.to_string_lossy(),
                "interval": interval,
                "times": times,
                "diagnostics": output.diagnostics,
                "report": output.report,
                "particles_per_file": output.particles_per_file,
            },
            "checkpoint": {
                "interval": span::spell(checkpoint.interval),
                "wall_limit": checkpoint.wall_limit.map(span::spell),
            },
        })
    }
}

fn gravity_section(Gravity { constant, softening, accuracy, step_accuracy }: Gravity) -> Value {
    let present = softening.into_iter().enumerate().filter(|(_, length)| *length > 0.0);
    let softening: Map<_, _> = present.map(|(kind, length)| (format!("type{kind}"), length.into())).collect();
    json!({"constant": constant, "softening": softening, "accuracy": accuracy, "step_accuracy": step_accuracy})
}

fn difference(key: &str, before: &Value, now: &Value) -> Option<Change> {
    if let (Value::Object(old), Value::Object(new)) = (before, now)
        && old.keys().any(|name| new.contains_key(name))
    {
        return old.keys().chain(new.keys()).find_map(|name| {
            difference(format!("{key}.{name}").trim_start_matches('.'), &before[name], &now[name])
        });
    }
    let show = |value: &Value| if value.is_null() { "not set".to_owned() } else { yaml::inline(value) };
    (before != now).then(|| Change { key: key.to_owned(), before: show(before), now: show(now) })
}
