//! SPHS as a library: smoothed particle hydrodynamics and tree gravity on particles in memory.
//!
//! A [`Run`] starts from particles and from the sections of a parameter file, with the checks, the messages and
//! the bits of the program. It writes no file, prints nothing and starts no MPI, and a process may hold many.
//!
//! ```
//! use serde_json::json;
//! use sphs_driver::{Error, InitialParticle, Run};
//!
//! // A lattice of gas that fills a periodic unit cube, and moves along x.
//! let gas = |id: u64| InitialParticle {
//!     id,
//!     position: [id / 64, id / 8 % 8, id % 8].map(|k| k as f64 / 8.0),
//!     velocity: [0.5, 0.0, 0.0],
//!     mass: 1.0 / 512.0,
//!     thermal: 1.0,
//!     ..InitialParticle::default()
//! };
//! let particles: Vec<_> = (0..512).map(gas).collect();
//!
//! let mut run = Run::of_particles(&particles, &json!({"box": {"size": 1}}), None)?;
//! run.advance(0.1)?;
//! let gas = run.particles(0)?;
//! assert!((gas.datasets["Coordinates"].values[0] - 0.05).abs() < 1e-5);
//! assert!((gas.datasets["Density"].values[0] - 1.0).abs() < 0.01);
//!
//! let misspelt = Run::of_particles(&particles, &json!({"hydro": {"shceme": "sphs"}}), None);
//! assert!(matches!(misspelt, Err(Error::Parameters { key: Some(key), .. }) if key == "hydro.shceme"));
//! # Ok::<(), Error>(())
//! ```

mod agreement;
mod checkpoint;
mod conservation;
mod error;
mod files;
mod machine;
mod memory;
mod output;
mod particles;
#[doc(hidden)]
pub mod program;
mod progress;
mod resume;
mod run;
mod setup;
mod simulation;
mod text;
mod threaded;
mod version;
mod warnings;

pub use error::{Error, Result};
pub use particles::{load, save, save_run};
pub use run::Run;
pub use sphs_formats::{Dataset, Header, ParticleSet, Particles};
pub use sphs_particles::InitialParticle;
