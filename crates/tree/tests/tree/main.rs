//! The searches against brute force, and tree gravity against direct summation.

#![allow(clippy::disallowed_methods, reason = "the system's functions are an independent reference")]

mod collisions;
mod gravity;
mod gravity_on_ranks;
mod indexes;
mod masses;
mod neighbours;
mod points;
mod short_range;
