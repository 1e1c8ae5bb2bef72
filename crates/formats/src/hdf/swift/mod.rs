//! SWIFT's layout (Schaller et al. 2024, MNRAS 530, 2378), in the form that swiftsimio reads.
//!
//! It differs from GADGET's in names and attributes, and in its values: they have no factors of h, other powers
//! of a, and smoothing lengths that are not the kernel's support. The rest of SPHS sees only GADGET's.

mod metadata;
mod scaling;

pub(super) use metadata::{write_header, write_scaling};
pub(super) use scaling::{Conversion, Scaling};
