//! What the user gave, read and checked as far as can be without the initial conditions.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sphs_formats::Header;
use sphs_hydro::Preset;

use crate::defaults::Defaults;
use crate::error::{Error, ErrorKind, Fault, Place};
use crate::marks::Declaration;
use crate::text::usable_path;
use crate::yaml::{self, Node};
use crate::{Cooling, InitialConditions, Parameters, advice, record, schema, text};

/// A parameter file with its `--set` flags applied, or the same sections as values.
#[derive(Clone, Debug)]
pub struct ParameterFile {
    path: Option<PathBuf>,
    /// Kept to trace a later mistake to its line.
    tree: Node,
    /// Not yet resolved.
    pub(crate) keys: Parameters,
    gamma: f64,
}

impl ParameterFile {
    /// Reads `bytes` as the content of the file at `path`, then applies each `KEY=VALUE` of `overrides`.
    pub fn from_bytes(path: &Path, bytes: &[u8], overrides: &[String]) -> Result<Self, Error> {
        let syntax = |place, message: &str| Error::new(ErrorKind::Syntax, path, place, message);
        let text = text::decode(path, bytes)?;
        if let Some(message) = advice::for_other_code(&text) {
            return Err(syntax(Place::File, message));
        }
        let mut tree = yaml::parse(&text, &Place::Line)
            .map_err(|mistake| syntax(Place::Line(mistake.line), &mistake.message))?;
        for flag in overrides {
            tree.set(flag).map_err(|message| syntax(Place::Flag(flag.as_str().into()), &message))?;
        }
        Self::from_tree(Some(path), &tree, false)
    }

    /// Reads sections such as `json!({"initial_conditions": "sod", "time": {"end": 0.1}})`, with the rules and the
    /// messages of a file. Paths are relative to the working directory, and the run is called `run`.
    ///
    /// Null counts as absent, and `json!` makes null of a number that is not finite: pass such a one as text.
    pub fn from_value(sections: &Value) -> Result<Self, Error> {
        Self::from_tree(None, &Node::from(sections), false)
    }

    /// The same for particles in memory, so without `initial_conditions`. `time.end` is the start unless given.
    pub fn for_particles(sections: &Value) -> Result<Self, Error> {
        Self::from_tree(None, &Node::from(sections), true)
    }

    /// Such sections as the text of a file.
    pub fn text_of(sections: &Value) -> String {
        yaml::block(sections)
    }

    fn from_tree(path: Option<&Path>, tree: &Node, in_memory: bool) -> Result<Self, Error> {
        let check = || {
            let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
            let mut keys: Parameters = read(tree, schema::declarations(), folder)?;
            if keys.initial_conditions.is_in_memory() != in_memory {
                return Err(match in_memory {
                    true => {
                        Fault::at("initial_conditions", "the particles are given already; remove this key")
                    }
                    false => serde::de::Error::missing_field("initial_conditions"),
                });
            }
            keys.output.resolve(Path::new(path.and_then(Path::file_stem).unwrap_or("run".as_ref())))?;
            if let InitialConditions::Problem(settings) = &keys.initial_conditions {
                keys.hydro.gamma = keys.hydro.gamma.or(settings.gamma());
            }
            let gamma = keys.hydro.gamma()?;
            match &keys.initial_conditions {
                InitialConditions::Memory => {}
                InitialConditions::File(file) => file.check().and_then(|()| keys.check_without_header())?,
                InitialConditions::CosmologicalBox(own) => {
                    keys.clone().resolve(own.defaults(&keys)?, None)?;
                }
                InitialConditions::Problem(settings) => {
                    let defaults = Defaults::of_problem(settings, gamma)?;
                    if keys.time.start_key.is_some_and(|start| start != defaults.start) {
                        let message =
                            format!("a built-in problem starts at {}; remove this key", defaults.start);
                        return Err(Fault::at("time.start", message));
                    }
                    keys.clone().resolve(defaults, None)?;
                }
            }
            Ok(Self { path: path.map(Path::to_owned), tree: tree.clone(), keys, gamma })
        };
        check().map_err(|fault| located(path, tree, advice::improve(fault)))
    }

    /// The values in force. `header` is that of the initial conditions, unless they are a problem.
    pub fn resolve(&self, header: Option<&Header>) -> Result<Parameters, Error> {
        self.resolve_keeping(header, None)
    }

    /// The same for a run that has the scheme `kept` already, and keeps it unless another is named.
    pub fn resolve_keeping(
        &self,
        header: Option<&Header>,
        kept: Option<Preset>,
    ) -> Result<Parameters, Error> {
        let defaults = match self.initial_conditions() {
            InitialConditions::Problem(settings) => Defaults::of_problem(settings, self.gamma),
            InitialConditions::File(file) => Defaults::of_header(header)
                .map(|defaults| Defaults { counts: file.counts_of_copies(defaults.counts), ..defaults }),
            InitialConditions::CosmologicalBox(own) => own.defaults(&self.keys),
            InitialConditions::Memory => Defaults::of_header(header).map(|defaults| Defaults {
                end: Some(self.keys.time.start_key.unwrap_or(defaults.start)),
                ..defaults
            }),
        };
        let parameters = defaults.and_then(|defaults| self.keys.clone().resolve(defaults, kept));
        parameters.map_err(|fault| located(self.path(), &self.tree, fault))
    }

    /// Where it was read from, if from a file.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Where the particles come from.
    pub fn initial_conditions(&self) -> &InitialConditions {
        &self.keys.initial_conditions
    }

    /// Absolute, or relative to the working directory.
    pub fn output_directory(&self) -> PathBuf {
        self.keys.output.directory.clone()
    }

    /// How the gas cools, if it does.
    pub fn cooling(&self) -> Option<&Cooling> {
        self.keys.cooling.as_ref()
    }

    /// The adiabatic index.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// Whether the user has given this dotted key a value.
    pub fn gives(&self, key: &str) -> bool {
        key.split('.').try_fold(&self.tree, Node::get).is_some_and(|node| !node.is_null())
    }
}

fn located(path: Option<&Path>, tree: &Node, fault: Fault) -> Error {
    let place = tree.place_of(&fault.path);
    fault.located(path, place)
}

/// The keys of `tree`, within their ranges, and with the paths of input files taken from `folder`.
pub(crate) fn read<T: Serialize + DeserializeOwned>(
    tree: &Node,
    declaration: Declaration,
    folder: &Path,
) -> Result<T, Fault> {
    // Only once they are read do values have their types, and choices their proper spelling.
    let mut values = record::to_value(&T::deserialize(tree)?);
    apply_marks(&mut values, declaration, folder)?;
    T::deserialize(&Node::from(&values))
}

fn apply_marks(value: &mut Value, declaration: Declaration, folder: &Path) -> Result<(), Fault> {
    match value {
        Value::Object(keys) => keys.iter_mut().try_for_each(|(name, value)| {
            apply_marks(value, declaration.key(name), folder).map_err(|fault| fault.within(name))
        }),
        Value::Array(entries) => {
            let of_entries = declaration.entry();
            entries.iter_mut().enumerate().try_for_each(|(index, entry)| {
                // The marks of a list hold for its plain entries.
                let declaration = if entry.is_object() { of_entries } else { declaration };
                apply_marks(entry, declaration, folder).map_err(|fault| fault.within(&format!("[{index}]")))
            })
        }
        Value::Number(number) if number.as_f64().is_some_and(|number| !declaration.admits(number)) => {
            let range = declaration.range().unwrap_or_default();
            Err(Fault::here(format!("{number} is out of range; give a number that is {range}")))
        }
        Value::String(path) if declaration.is_input_file() => {
            *path = absolute(folder, Path::new(path)).map_err(Fault::here)?.to_string_lossy().into_owned();
            Ok(())
        }
        _ => Ok(()),
    }
}

fn absolute(folder: &Path, path: &Path) -> Result<PathBuf, String> {
    let absolute = std::path::absolute(folder.join(usable_path(path)?));
    usable_path(&absolute.map_err(|error| format!("{error}; give an absolute path"))?)
}
