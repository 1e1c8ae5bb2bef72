//! What acts on one particle at a time, one model to a file.

mod cosmology;
mod damping;
mod drag;
mod expansion;
mod ideal_gas;
mod rigid;
mod term;

pub use cosmology::{Cosmology, HUBBLE_UNIT};
pub use damping::Damping;
pub use drag::Drag;
pub use expansion::ExpansionCooling;
pub use ideal_gas::IdealGas;
pub use rigid::{RigidMotion, cross};
pub use term::{Rates, Term};
