//! The scheme `sphs-matrix`: forces from the gradients of a least-squares fit (García-Senz et al. 2012; Rosswog
//! 2020), and dissipation of only what a linear flow does not explain (Frontiere et al. 2017).

mod e0;
mod first_loop;
mod particle;
mod scalars;
mod second_loop;
mod symmetric;

pub(crate) use e0::MatrixE0;
pub(crate) use first_loop::MatrixEstimates;
pub(crate) use particle::{COLUMNS, FIELDS, PRESSURE, fields};
pub use particle::{ENERGY_GRADIENT, INVERSE_MOMENTS, PRESSURE_GRADIENT, STRAIN_RATE};
pub(crate) use scalars::mix;
pub(crate) use second_loop::MatrixLoop;
