//! All that a checkpoint holds besides the particles: a line with the format and a checksum, then JSON.

use std::path::Path;

use serde::{Deserialize, Serialize};
use sphs_formats::checkpoint::Layouts;
use sphs_formats::{Conventions, Header, Universe};
use sphs_parameters::{ParameterFile, Parameters};
use sphs_particles::Store;
use sphs_tree::InstructionSet;

use super::{Ledger, Unreadable};
use crate::simulation::State;
use crate::version::VERSION;

pub(super) const NAME: &str = "manifest";
const SIGNATURE: &str = "SPHS-checkpoint";
const FORMAT: u32 = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub program_version: String,
    pub instruction_set: String,
    /// Every value in force, as YAML.
    pub parameters: String,
    /// What the header of the initial conditions said of the time, the particles, the box, the units and the cosmology.
    pub start_time: f64,
    pub file_counts: Option<[u64; 6]>,
    pub file_box_sides: Option<[f64; 3]>,
    pub file_periodic: Option<bool>,
    pub file_units: Option<[f64; 3]>,
    #[serde(default)]
    pub file_universe: Universe<Option<f64>>,
    #[serde(default)]
    pub file_conventions: Conventions,
    pub state: State,
    pub ledger: Ledger,
    /// The gas and the other particles in each part.
    pub parts: Vec<[u64; 2]>,
    /// Their absence is all that sets format 1 apart.
    #[serde(default = "Layouts::of_format_1")]
    pub layouts: Layouts,
}

impl Manifest {
    /// Without its parts. `header` is that of the initial conditions, if they are a file.
    pub fn new(
        parameters: &Parameters,
        header: Option<&Header>,
        on: InstructionSet,
        state: State,
        ledger: Ledger,
    ) -> Self {
        let units = header.and_then(|header| header.units);
        Self {
            program_version: VERSION.to_owned(),
            instruction_set: on.name().to_owned(),
            parameters: parameters.to_yaml(),
            start_time: header.map_or(parameters.time.start, |header| header.time),
            file_counts: header.map(|header| header.counts),
            file_box_sides: header.and_then(|header| header.box_sides),
            file_periodic: header.and_then(|header| header.periodic),
            file_units: units.map(|units| [units.length_cm, units.mass_g, units.velocity_cm_s]),
            file_universe: header.map(|header| header.universe).unwrap_or_default(),
            file_conventions: header.map(|header| header.conventions).unwrap_or_default(),
            state,
            ledger,
            parts: Vec::new(),
            layouts: Layouts::of(&Store::default()),
        }
    }

    pub(super) fn to_text(&self) -> String {
        let body = serde_json::to_string_pretty(self).expect("a manifest is plain data") + "\n";
        format!("{SIGNATURE} {FORMAT} {:08x}\n{body}", checksum(FORMAT, &body))
    }

    /// Reads the manifest of the checkpoint at `checkpoint`.
    pub fn read(checkpoint: &Path) -> Result<Self, Unreadable> {
        let damaged = |what: &dyn std::fmt::Display| Unreadable::Damaged(format!("{NAME}: {what}"));
        let text = std::fs::read_to_string(checkpoint.join(NAME))
            .map_err(|error| Unreadable::from_error(checkpoint, NAME, error))?;
        let (first_line, body) = text.split_once('\n').unwrap_or_default();
        let format = first_line.split(' ').nth(1).and_then(|format| format.parse().ok()).unwrap_or(0);
        if first_line != format!("{SIGNATURE} {format} {:08x}", checksum(format, body)) {
            return Err(damaged(&"the checksum does not match"));
        } else if format > FORMAT {
            return Err(Unreadable::Newer(format));
        }
        serde_json::from_str(body).map_err(|error| damaged(&error))
    }

    /// The header of the initial conditions, as far as the parameters depend on it.
    pub fn header(&self) -> Header {
        let units = |[length_cm, mass_g, velocity_cm_s]: [f64; 3]| sphs_formats::Units {
            length_cm,
            mass_g,
            velocity_cm_s,
        };
        Header {
            counts: self.file_counts.unwrap_or(self.state.constants.counts),
            time: self.start_time,
            box_sides: self.file_box_sides,
            periodic: self.file_periodic,
            units: self.file_units.map(units),
            universe: self.file_universe,
            conventions: self.file_conventions,
            ..Header::default()
        }
    }

    /// The parameter file of the run, with each `KEY=VALUE` of `overrides` applied.
    pub fn parameter_file(
        &self,
        checkpoint: &Path,
        overrides: &[String],
    ) -> Result<ParameterFile, sphs_parameters::Error> {
        ParameterFile::from_bytes(&checkpoint.join(NAME), self.parameters.as_bytes(), overrides)
    }

    /// The parameters that the run had.
    pub fn earlier_parameters(&self, checkpoint: &Path) -> Result<Parameters, sphs_parameters::Error> {
        self.parameter_file(checkpoint, &[])?.resolve(Some(&self.header()))
    }
}

fn checksum(format: u32, body: &str) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(format);
    hasher.update(body.as_bytes());
    hasher.finalize()
}
