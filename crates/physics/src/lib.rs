//! What acts on one particle at a time, one model to a file.

mod cosmology;
mod drag;
mod ideal_gas;
mod term;

pub use cosmology::{Cosmology, HUBBLE_UNIT};
pub use drag::Drag;
pub use ideal_gas::IdealGas;
pub use term::{Rates, Term};
