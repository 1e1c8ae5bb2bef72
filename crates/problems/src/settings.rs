//! The choice of a problem, as a parameter file states it.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    Blob, BossBodenheimer, CloudInWind, Disc, Error, Evrard, Glass, Gresho, KelvinHelmholtz, Noh, Plummer,
    Problem, RayleighTaylor, Sedov, ShearLayer, Sod, SoundWave, Square, Star, Turbulence, Uniform,
};

/// A built-in problem with its settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Settings {
    /// A shock tube.
    Sod(Sod),
    /// The Gresho vortex.
    Gresho(Gresho),
    /// The Sedov-Taylor blast wave.
    Sedov(Sedov),
    /// The Kelvin-Helmholtz instability.
    KelvinHelmholtz(KelvinHelmholtz),
    /// The same instability on smooth layers.
    ShearLayer(ShearLayer),
    /// The Rayleigh-Taylor instability.
    RayleighTaylor(RayleighTaylor),
    /// Driven isothermal turbulence.
    Turbulence(Turbulence),
    /// A dense square in pressure balance.
    Square(Square),
    /// A linear sound wave.
    SoundWave(SoundWave),
    /// Noh's implosion.
    Noh(Noh),
    /// A cloud in a supersonic wind.
    Blob(Blob),
    /// A cold, dyed cloud in a hot wind.
    CloudInWind(CloudInWind),
    /// Random particles that settle into a glass.
    Glass(Glass),
    /// The collapse of a cold gas sphere.
    Evrard(Evrard),
    /// A polytrope in equilibrium.
    Star(Star),
    /// A turning cloud that fragments.
    BossBodenheimer(BossBodenheimer),
    /// A disc around a star, with a planet.
    Disc(Disc),
    /// A collisionless sphere in equilibrium.
    Plummer(Plummer),
    /// Uniform gas in gentle motion.
    Uniform(Uniform),
}

impl Settings {
    /// The problem's key in a parameter file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sod(_) => "sod",
            Self::Gresho(_) => "gresho",
            Self::Sedov(_) => "sedov",
            Self::KelvinHelmholtz(_) => "kelvin_helmholtz",
            Self::ShearLayer(_) => "shear_layer",
            Self::RayleighTaylor(_) => "rayleigh_taylor",
            Self::Turbulence(_) => "turbulence",
            Self::Square(_) => "square",
            Self::SoundWave(_) => "sound_wave",
            Self::Noh(_) => "noh",
            Self::Blob(_) => "blob",
            Self::CloudInWind(_) => "cloud_in_wind",
            Self::Glass(_) => "glass",
            Self::Evrard(_) => "evrard",
            Self::Star(_) => "star",
            Self::BossBodenheimer(_) => "boss_bodenheimer",
            Self::Disc(_) => "disc",
            Self::Plummer(_) => "plummer",
            Self::Uniform(_) => "uniform",
        }
    }

    /// Checks all that can be checked without the adiabatic index and the glass.
    pub fn check(&self) -> Result<(), Error> {
        match Problem::new(self, 5.0 / 3.0, None) {
            Err(error) if error.key != "gamma" => Err(error),
            _ => Ok(()),
        }
    }

    /// The adiabatic index of a problem that is not of monatomic gas.
    pub fn gamma(&self) -> Option<f64> {
        matches!(self, Self::BossBodenheimer(_)).then_some(7.0 / 5.0)
    }

    /// The glass to tile, if the settings name one.
    pub fn glass_path(&self) -> Option<&Path> {
        match self {
            Self::Gresho(Gresho { glass, .. })
            | Self::Sedov(Sedov { glass, .. })
            | Self::Uniform(Uniform { glass, .. }) => glass.as_deref(),
            _ => None,
        }
    }
}
