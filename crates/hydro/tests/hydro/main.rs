//! The pair loops against plain sums in f64, exact solutions, conservation laws and symmetries.

#![allow(clippy::disallowed_methods, reason = "the system's functions are an independent reference")]

mod conservation;
mod equations;
mod first_loop;
mod fit;
mod lattices;
mod limiter;
mod matrix;
mod same_bits;
mod scene;
mod second_loop;
mod smoothing;
