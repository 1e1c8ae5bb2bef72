//! The kernels and the two pair loops of SPHS (Read & Hayfield 2012, MNRAS 422, 3037).
//!
//! `docs/method.md` has the equations, under the numbers that comments here cite. They are in `smoothing`,
//! `estimates`, `kernel_sums`, `fit`, `switch`, `second_loop`, `mass_flux`, `e0` and `scalars`, and those of
//! `sphs-matrix` in `matrix`. There a `V` is one number of a target, and a `Triple<V>` one vector. `W` is the kernel and
//! `S` the instruction set. That many targets are worked on at once is the business of `first_loop`, `pairs` and
//! `moments`.

mod columns;
mod e0;
mod estimates;
mod first_loop;
mod fit;
mod kernel;
mod kernel_sums;
mod limiter;
mod mass_flux;
mod matrix;
mod moments;
mod pairs;
mod particle;
mod scalars;
mod scheme;
mod second_loop;
mod smoothing;
mod solver;
mod source;
mod switch;
mod thermodynamics;

pub use columns::{ALPHA, GRAD_H};
pub use first_loop::FirstLoop;
pub use limiter::limit_rungs;
pub use matrix::{ENERGY_GRADIENT, INVERSE_MOMENTS, PRESSURE_GRADIENT, STRAIN_RATE};
pub use pairs::Forces;
pub use scalars::Scalars;
pub use scheme::{Density, Gradient, Kernel, MassFlux, Momentum, Preset, Scheme, Switch, Thermal};
pub use smoothing::{GROWTH_ALLOWANCE, LONGEST_SMOOTHING_LENGTH};
pub use solver::Solver;
pub use source::{Fields, Packing, Rows, Sources};
pub use thermodynamics::ThermalState;
