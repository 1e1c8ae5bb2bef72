//! The kernels and the two pair loops of SPHS (Read & Hayfield 2012, MNRAS 422, 3037).
//!
//! `docs/method.md` has the equations in the notation used here. Each target particle has a lane of a
//! vector, in which it meets its sources one after another.

mod columns;
mod e0;
mod first_loop;
mod fit;
mod limiter;
mod moments;
mod scheme;
mod second_loop;
mod shape;
mod smoothing;
mod solver;
mod source;
mod sph_sums;
mod switch;
mod thermodynamics;

pub use columns::{ALPHA, GRAD_H};
pub use first_loop::FirstLoop;
pub use limiter::limit_rungs;
pub use scheme::{Density, Kernel, MassFlux, Momentum, Preset, Scheme, Switch, Thermal};
pub use second_loop::Rates;
pub use smoothing::{GROWTH_ALLOWANCE, LONGEST_SMOOTHING_LENGTH};
pub use solver::Solver;
pub use source::{Fields, Packing, Sources};
