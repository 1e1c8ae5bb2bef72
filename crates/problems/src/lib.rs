//! Test problems with their known answers.
//!
//! [`Settings`] come from a parameter file and make a [`Problem`]. Its particles are pure functions of a
//! site number, so each rank builds only its share. An [`Analysis`] takes the particles of a snapshot one
//! by one and gives the [`Findings`].

mod ball;
mod error;
mod exact;
mod immersed;
mod lattice;
mod measure;
mod polytrope;
mod problem;
mod settings;
mod setups;
mod spectrum;
mod view;

pub use error::Error;
pub use measure::{Analysis, Bin, DYE, Findings, Measure, Profile, Sample};
pub use problem::{DrivingDefaults, GravityDefaults, Problem, SinkDefaults};
pub use settings::Settings;
pub use setups::{
    Blob, BossBodenheimer, CloudInWind, Disc, Evrard, Glass, Gresho, KelvinHelmholtz, Noh, Plummer,
    RayleighTaylor, Sedov, ShearLayer, Sod, SoundWave, Square, Star, Turbulence, Uniform,
};
pub use spectrum::{CMB_TEMPERATURE, LinearSpectrum};
pub use view::View;
