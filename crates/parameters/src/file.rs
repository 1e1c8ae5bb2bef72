//! The first stage: all that can be read and checked without the initial conditions.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use sphs_hydro::Scheme;
use sphs_problems::Settings;

use super::error::{Error, Fault, Place};
use super::keys::{FileKeys, Keys};
use super::outputs::Schedule;
use super::resolve::Defaults;
use super::values::{Form, given};
use super::yaml::{self, Node};
use super::{InitialConditions, ParticleFile, advice, schema, text};

/// A parameter file with its `--set` flags applied, checked as far as can be without the initial conditions.
#[derive(Clone, Debug)]
pub struct ParameterFile {
    path: PathBuf,
    /// Kept to trace a later mistake to its line.
    tree: Node,
    pub(super) keys: Keys,
    pub(super) scheme: Scheme,
    pub(super) schedule: Schedule,
    initial_conditions: InitialConditions,
    output_directory: PathBuf,
}

impl ParameterFile {
    /// Where it was read from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads `bytes` as the content of the file at `path`, then applies each `KEY=VALUE` of `overrides`.
    pub fn from_bytes(path: &Path, bytes: &[u8], overrides: &[String]) -> Result<Self, Error> {
        let text = text::decode(path, bytes)?;
        if let Some(message) = advice::for_other_code(&text) {
            return Err(Error::new(path, Place::File, message));
        }
        let mut tree = yaml::parse(&text, &Place::Line)
            .map_err(|mistake| Error::new(path, Place::Line(mistake.line), mistake.message))?;
        for flag in overrides {
            tree.set(flag).map_err(|message| Error::new(path, Place::Flag(flag.as_str().into()), message))?;
        }
        Self::from_tree(path, &tree).map_err(|fault| located(path, &tree, advice::improve(fault)))
    }

    /// Where the particles come from.
    pub fn initial_conditions(&self) -> &InitialConditions {
        &self.initial_conditions
    }

    /// Absolute, or relative to the working directory.
    pub fn output_directory(&self) -> PathBuf {
        self.output_directory.clone()
    }

    /// The adiabatic index.
    pub fn gamma(&self) -> f64 {
        self.scheme.gamma
    }

    /// Whether the user has given this dotted key a value.
    pub(super) fn gives(&self, key: &str) -> bool {
        key.split('.').try_fold(&self.tree, Node::get).is_some_and(|node| !node.is_null())
    }

    pub(super) fn error(&self, fault: Fault) -> Error {
        located(&self.path, &self.tree, fault)
    }

    fn from_tree(path: &Path, tree: &Node) -> Result<Self, Fault> {
        let keys = Keys::deserialize(tree)?;
        let source = tree.get("initial_conditions").unwrap_or(tree);
        let default_directory = Path::new("output").join(path.file_stem().unwrap_or_default());
        let directory = keys.output.directory.as_ref().unwrap_or(&default_directory);
        let file = Self {
            path: path.to_owned(),
            tree: tree.clone(),
            initial_conditions: initial_conditions(source, path)
                .map_err(|f| f.within("initial_conditions"))?,
            scheme: keys.hydro.scheme()?,
            schedule: Schedule::new(&keys.output)?,
            output_directory: usable(directory).map_err(|message| Fault::at("output.directory", message))?,
            keys,
        };
        check_limits(&file.keys)?;
        match &file.initial_conditions {
            InitialConditions::Problem(settings) => {
                if file.keys.time.start.is_some_and(|start| start != 0.0) {
                    return Err(Fault::at("time.start", "a built-in problem starts at 0; remove this key"));
                }
                file.with_defaults(&Defaults::of_problem(settings, file.gamma())?)?;
            }
            InitialConditions::File { .. } => check_for_file(&file.keys)?,
        }
        Ok(file)
    }
}

fn located(path: &Path, tree: &Node, fault: Fault) -> Error {
    Error::new(path, tree.place_of(&fault.path), fault)
}

fn initial_conditions(node: &Node, parameter_file: &Path) -> Result<InitialConditions, Fault> {
    let beside = |path: &Path| {
        let joined = parameter_file.parent().unwrap_or(Path::new("")).join(usable(path)?);
        usable(&std::path::absolute(joined).map_err(|error| format!("{error}; give an absolute path"))?)
    };
    let names = schema::sources();
    let (name, keys) = node.choice(&names.iter().map(String::as_str).collect::<Vec<_>>())?;
    if name == "file" {
        let keys = FileKeys::deserialize(keys).map_err(|fault| fault.within(name))?;
        let path = beside(&keys.path).map_err(|message| Fault::at("file.path", message))?;
        return Ok(InitialConditions::File(ParticleFile {
            path,
            internal_energy: given(keys.internal_energy),
            renumber: keys.renumber.unwrap_or(false),
            convert_units: keys.convert_units.unwrap_or(false),
        }));
    }
    let mut settings = Settings::deserialize(node)?;
    if let Some(glass) = settings.glass_path_mut() {
        *glass = beside(glass).map_err(|message| Fault::at("glass", message).within(name))?;
    }
    Ok(InitialConditions::Problem(settings))
}

/// `path` with a leading `~` expanded, if `parameters.yaml` can record it.
fn usable(path: &Path) -> Result<PathBuf, String> {
    let path = match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    };
    match path.to_str() {
        None => Err(format!("{path:?} is not valid UTF-8; rename it or give another path")),
        Some(text) if text.is_empty() || text.contains('\0') => Err(format!("{text:?} is no path; give one")),
        Some(_) => Ok(path),
    }
}

fn check_limits(keys: &Keys) -> Result<(), Fault> {
    let mut fractions = vec![
        ("time.courant", given(keys.time.courant)),
        ("hydro.alpha_min", keys.hydro.alpha_min.map(|alpha| alpha.0)),
    ];
    if let Some(Form::Long(gravity)) = &keys.gravity {
        fractions.push(("gravity.accuracy", given(gravity.accuracy)));
        fractions.push(("gravity.step_accuracy", given(gravity.step_accuracy)));
    }
    for (key, value) in fractions {
        if let Some(value) = value.filter(|value| *value > 1.0) {
            return Err(Fault::at(key, format!("{value:?} is out of range; give at most 1")));
        }
    }
    match (given(keys.time.min_step), given(keys.time.max_step)) {
        (Some(least), Some(most)) if least > most => {
            Err(Fault::at("time.min_step", format!("{least:?} exceeds time.max_step, {most:?}; lower it")))
        }
        _ => Ok(()),
    }
}

/// What no header can make up for.
fn check_for_file(keys: &Keys) -> Result<(), Fault> {
    keys.time.end(None)?;
    if let Some(gravity) = keys.gravity(false) {
        if keys.space.is_periodic() == Some(true) {
            return Err(advice::periodic_gravity());
        }
        if gravity.softening.is_none() {
            return Err(advice::no_softening());
        }
    }
    Ok(())
}
