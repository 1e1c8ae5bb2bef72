//! The totals of a run, and a watch on those that its equations conserve.

mod drift;
mod layzer_irvine;
mod totals;

pub use drift::{Drifts, Quantity};
pub use totals::Totals;
