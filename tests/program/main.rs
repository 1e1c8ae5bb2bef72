//! Tests of the built program as its users run it, with and without `mpirun`. Build them in release mode.

#![allow(clippy::disallowed_methods, reason = "the system's functions are an independent reference")]

mod accuracy;
mod awkward_gas;
mod awkward_matrix;
mod awkward_places;
mod breakdowns;
mod checkpoint_damage;
mod collisions;
mod command_line;
mod comoving;
mod cooling;
mod cosmological_box;
mod cosmological_files;
mod drifts;
mod driving;
mod equations_of_state;
mod external;
mod fixed;
mod full_disk;
mod groups;
mod initial_conditions;
mod launches;
mod library;
mod old_checkpoints;
mod orbits;
mod output_directory;
mod periodic_gravity;
mod pruning;
mod refused_particles;
mod relaxation;
mod resuming;
mod same_bits;
mod scalars;
mod sinks;
mod snapshots;
mod stopping;
mod subcommands;
mod support;
mod swift_layout;
