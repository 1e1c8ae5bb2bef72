//! Initial conditions, from a file, a built-in problem or memory. Each rank reads or makes only its share.

mod columns;
mod cooling;
mod cosmological;
mod filling;
mod loading;
mod origin;
mod pieces;
mod repeats;
mod screening;
mod weighing;

pub use origin::{Origin, open_files};
pub use pieces::pieces;
