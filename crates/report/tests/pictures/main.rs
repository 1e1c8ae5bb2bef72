//! The crate as its users meet it: snapshots in, PNG files and a page out.

mod plots;
mod reports;
mod synthetic;
