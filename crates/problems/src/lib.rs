//! Test problems with their known answers.

mod blob;
mod error;
mod evrard;
mod findings;
mod glass;
mod gresho;
mod kelvin_helmholtz;
mod plummer;
mod sedov;
mod settings;
mod sod;
mod uniform;
mod view;

pub use blob::Blob;
pub use error::Error;
pub use evrard::Evrard;
pub use findings::{Bin, Findings, Measure, Profile, Sample};
pub use glass::Glass;
pub use gresho::Gresho;
pub use kelvin_helmholtz::KelvinHelmholtz;
pub use plummer::Plummer;
pub use sedov::Sedov;
pub use settings::Settings;
pub use sod::Sod;
pub use uniform::Uniform;
pub use view::View;
