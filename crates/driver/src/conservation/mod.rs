//! The totals of a run, and a watch on those that its equations conserve.

mod budget;
mod drift;
mod layzer_irvine;
mod quantity;
mod totals;

pub use drift::Drifts;
pub use quantity::Quantity;
pub use totals::Totals;
