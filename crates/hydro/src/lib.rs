//! The kernels and the two pair loops of SPHS (Read & Hayfield 2012, MNRAS 422, 3037).

mod scheme;

pub use scheme::{Density, Kernel, MassFlux, Momentum, Preset, Scheme, Switch, Thermal};
