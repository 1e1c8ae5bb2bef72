//! The particles of a checkpoint as bytes. `docs/checkpoints.md` describes the format.

mod layout;
mod part;

pub use layout::Layouts;
pub use part::Part;
