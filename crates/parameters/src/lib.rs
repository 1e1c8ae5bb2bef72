//! The parameters of a run: their keys, their YAML, their schema, and GADGET-2's files as ours.
//!
//! There are two stages. [`ParameterFile`] reads and checks what the user gave, and names the initial
//! conditions. Given their header, [`ParameterFile::resolve`] fills in the defaults and yields [`Parameters`].
//!
//! A key is a field of a struct in `sections/`, and is declared nowhere else. Its doc comment, its default and
//! the marks of `marks.rs` give the schema, the check of its range, `parameters.yaml`, the rule for resuming
//! and `docs/parameters.md`.

mod advice;
mod convert;
mod cooling_table;
mod defaults;
mod doubts;
mod error;
mod file;
mod form;
mod marks;
mod power_table;
mod record;
mod schema;
mod sections;
mod span;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod unit_change;
mod yaml;

pub use convert::convert;
pub use error::{Error, ErrorKind};
pub use file::ParameterFile;
pub use record::Change;
pub use schema::schema;
pub use sections::{
    Checkpoint, Cooling, CoolingTable, CosmologicalBox, Driving, Expansion, Fixed, Gravity, Hydro,
    InitialConditions, Output, Parameters, ParticleFile, Placement, Relaxation, Sinks, SnapshotLayout,
    Stepping, Strength, Time,
};
pub use span::Span;
pub use text::read_bytes;
pub use unit_change::UnitChange;
