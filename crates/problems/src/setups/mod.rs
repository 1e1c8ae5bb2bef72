//! One file for each problem: its settings, its particles and its measures.

mod blob;
mod boss_bodenheimer;
mod cloud_in_wind;
mod disc;
mod evrard;
mod glass;
mod gresho;
mod kelvin_helmholtz;
mod noh;
mod plummer;
mod rayleigh_taylor;
mod sedov;
mod shear_layer;
mod sod;
mod sound_wave;
mod square;
mod star;
mod turbulence;
mod uniform;

use sphs_particles::{InitialParticle, Space, Vector};
use sphs_physics::{EquationOfState, ExternalField, Region};

pub use blob::Blob;
pub use boss_bodenheimer::BossBodenheimer;
pub use cloud_in_wind::CloudInWind;
pub use disc::Disc;
pub use evrard::Evrard;
pub use glass::Glass;
pub use gresho::Gresho;
pub use kelvin_helmholtz::KelvinHelmholtz;
pub use noh::Noh;
pub use plummer::Plummer;
pub use rayleigh_taylor::RayleighTaylor;
pub use sedov::Sedov;
pub use shear_layer::ShearLayer;
pub use sod::Sod;
pub use sound_wave::SoundWave;
pub use square::Square;
pub use star::Star;
pub use turbulence::Turbulence;
pub use uniform::Uniform;

use crate::measure::Tally;
use crate::{DrivingDefaults, GravityDefaults, SinkDefaults, View};

/// What each problem supplies. The methods of [`crate::Problem`] say what these mean.
pub(crate) trait Setup: Send + Sync {
    fn title(&self) -> String;

    fn space(&self) -> Space;

    fn end_time(&self) -> f64;

    fn sites(&self) -> u64;

    /// The caller gives the particle its id and wraps it into the box.
    fn particle(&self, site: u64) -> Option<InitialParticle>;

    fn view(&self) -> View;

    fn tally(&self, time: f64) -> Box<dyn Tally>;

    fn scalars(&self) -> &'static [&'static str] {
        &[]
    }

    fn dataset(&self, _name: &str, _particle: &InitialParticle) -> Option<Vec<f64>> {
        None
    }

    fn count(&self) -> u64 {
        self.sites()
    }

    fn has_gas(&self) -> bool {
        true
    }

    fn gravity(&self) -> Option<GravityDefaults> {
        None
    }

    fn equation_of_state(&self) -> Option<EquationOfState> {
        None
    }

    fn sinks(&self) -> Option<SinkDefaults> {
        None
    }

    fn units(&self) -> Option<[f64; 3]> {
        None
    }

    fn external(&self) -> Vec<ExternalField> {
        Vec::new()
    }

    fn fixed(&self) -> Vec<Region> {
        Vec::new()
    }

    fn driving(&self) -> Option<DrivingDefaults> {
        None
    }

    fn gives_entropy(&self) -> bool {
        false
    }

    fn balanced_pressure(&self) -> Option<f64> {
        None
    }

    fn drag_rate(&self) -> Option<f64> {
        None
    }
}

/// A gas particle whose specific internal energy, or entropy if the problem gives that, is `thermal`.
fn gas(position: Vector, velocity: Vector, mass: f64, thermal: f64) -> InitialParticle {
    InitialParticle { position, velocity, mass, thermal, ..InitialParticle::default() }
}

fn masses_label(multimass: bool) -> &'static str {
    if multimass { "multimass" } else { "equal masses" }
}

fn pattern_label(is_glass: bool) -> &'static str {
    if is_glass { "glass" } else { "lattice" }
}
