//! A periodic mesh that is spread over the ranks, and its Fourier transforms.
//!
//! A [`Field`] has a value at each point of a [`Mesh`], and [`Modes`] are its Fourier coefficients. Both are
//! held as f32, so their units should keep them near one. A [`Placement`] takes particles to the mesh and back.
//! [`LongRange`] is the mesh's part of gravity, [`Displacements`] make cosmological initial conditions, and
//! [`PowerSpectrum`] measures particles.
//!
//! Every function that takes a `World` is collective. No result depends on the ranks or the threads: the tests
//! of that need MPI, and are in `crates/domain/tests/ranks/mesh.rs`.

mod cuboid;
mod ewald;
mod field;
mod fourier;
mod lagrangian;
mod layout;
mod long_range;
mod mesh;
mod modes;
mod placement;
mod power;

pub use field::Field;
pub use lagrangian::{Displaced, Displacements, WhiteNoise};
pub use long_range::LongRange;
pub use mesh::Mesh;
pub use modes::{Modes, Wave};
pub use placement::{Placement, Sample};
pub use power::{PowerSpectrum, Shell};

/// A Fourier coefficient.
pub type Complex = rustfft::num_complex::Complex64;
