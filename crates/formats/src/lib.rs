//! The files of particles: initial conditions, snapshots, catalogues of groups and the parts of a checkpoint.
//!
//! But for the last, the formats are those of GADGET-2 (Springel 2005, MNRAS 364, 1105) and its descendants;
//! `docs/snapshots.md` lists what is read and written. Nothing here communicates: each rank opens
//! [`ParticleFiles`] itself and reads its own slices, and one rank drives each [`SnapshotWriter`].

mod binary;
pub mod checkpoint;
mod contents;
mod error;
mod field;
mod hdf;
mod header;
mod member;
mod partial;
mod particle_files;
mod particle_set;
mod reading_whole;
mod set_names;

pub use error::{Error, Result};
pub use field::{Field, Precision};
pub use hdf::{
    CatalogueInfo, CatalogueWriter, Group, SnapshotInfo, SnapshotWriter, SwiftInfo, read_group_masses,
    recorded_parameters, write_initial_conditions,
};
pub use header::{Conventions, Header, Units, Universe};
pub use partial::{FinishedFile, sync_directory};
pub use particle_files::ParticleFiles;
pub use particle_set::{Dataset, ParticleSet, Particles};
pub use reading_whole::read_whole;
