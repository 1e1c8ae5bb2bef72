//! The searches against brute force, and tree gravity against direct summation.

mod collisions;
mod gravity;
mod gravity_on_ranks;
mod indexes;
mod masses;
mod neighbours;
mod points;
