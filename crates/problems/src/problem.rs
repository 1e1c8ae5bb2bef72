//! A problem that is ready to give its particles and to judge a snapshot.

use std::fmt;

use sphs_particles::{InitialParticle, SINK_TYPE, Space, TYPE_COUNT, Vector};
use sphs_physics::{EquationOfState, ExternalField, Region};

use crate::setups::Setup;
use crate::{Analysis, Error, Settings, View};

/// The gravity that a problem is meant to run with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GravityDefaults {
    /// The gravitational constant.
    pub constant: f64,
    /// The Plummer-equivalent softening length.
    pub softening: f64,
}

/// The sinks that a problem is meant to run with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SinkDefaults {
    /// The distance within which they take gas.
    pub radius: f64,
    /// That above which gas makes one.
    pub density: Option<f64>,
    /// How many of the problem's particles are sinks.
    pub given: u64,
}

/// The driving that a problem is meant to run with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrivingDefaults {
    /// The rms Mach number to keep.
    pub mach: f64,
    /// The share of the mean square force that is free of divergence.
    pub solenoidal_share: f64,
}

/// A built-in problem. It holds no particles, whatever its size.
pub struct Problem {
    setup: Box<dyn Setup>,
    lacks_glass: bool,
}

impl Problem {
    /// Sets a problem up for gas with the adiabatic index `gamma`.
    ///
    /// `glass` holds the positions in the file that [`Settings::glass_path`] names, in the unit cube and
    /// sorted by id. If it is withheld, every site is empty and all else works.
    pub fn new(settings: &Settings, gamma: f64, glass: Option<Vec<Vector>>) -> Result<Self, Error> {
        if !(gamma > 1.0 && gamma.is_finite()) {
            return Err(Error::new("gamma", format!("{gamma:?} is out of range; give a number above 1")));
        }
        let names_glass = settings.glass_path().is_some();
        let glass = glass.filter(|_| names_glass);
        let lacks_glass = names_glass && glass.is_none();
        let setup: Box<dyn Setup> = match settings {
            Settings::Sod(sod) => Box::new(sod.set_up(gamma)?),
            Settings::Gresho(gresho) => Box::new(gresho.set_up(gamma, glass)?),
            Settings::Sedov(sedov) => Box::new(sedov.set_up(gamma, glass)?),
            Settings::KelvinHelmholtz(shear) => Box::new(shear.set_up(gamma)?),
            Settings::ShearLayer(shear) => Box::new(shear.set_up(gamma)?),
            Settings::RayleighTaylor(layers) => Box::new(layers.set_up(gamma)?),
            Settings::Turbulence(turbulence) => Box::new(turbulence.set_up(gamma)?),
            Settings::Square(square) => Box::new(square.set_up(gamma)?),
            Settings::SoundWave(wave) => Box::new(wave.set_up(gamma)?),
            Settings::Noh(noh) => Box::new(noh.set_up(gamma)?),
            Settings::Blob(blob) => Box::new(blob.set_up(gamma)?),
            Settings::CloudInWind(cloud) => Box::new(cloud.set_up(gamma)?),
            Settings::Glass(glass) => Box::new(glass.set_up(gamma)?),
            Settings::Evrard(evrard) => Box::new(evrard.set_up()?),
            Settings::Star(star) => Box::new(star.set_up(gamma)?),
            Settings::BossBodenheimer(cloud) => Box::new(cloud.set_up()?),
            Settings::Disc(disc) => Box::new(disc.set_up()?),
            Settings::Plummer(plummer) => Box::new(plummer.set_up()?),
            Settings::Uniform(uniform) => Box::new(uniform.set_up(gamma, glass)?),
        };
        Ok(Self { setup, lacks_glass })
    }

    /// A heading for a reader.
    pub fn title(&self) -> String {
        self.setup.title()
    }

    /// The space that the problem fills.
    pub fn space(&self) -> Space {
        self.setup.space()
    }

    /// Its units of length, mass and velocity in cgs, if it has any.
    pub fn units(&self) -> Option<[f64; 3]> {
        self.setup.units()
    }

    /// The time at which the problem is usually judged.
    pub fn end_time(&self) -> f64 {
        self.setup.end_time()
    }

    /// The problem's gravity, if it has any.
    pub fn gravity(&self) -> Option<GravityDefaults> {
        self.setup.gravity()
    }

    /// The equation of state that the problem has unless the user names another. Nothing if its set-up or its known
    /// answer holds for ideal gas alone.
    pub fn equation_of_state(&self) -> Option<EquationOfState> {
        self.setup.equation_of_state()
    }

    /// The problem's sinks, if it has or makes any.
    pub fn sinks(&self) -> Option<SinkDefaults> {
        self.setup.sinks()
    }

    /// The problem's external fields.
    pub fn external(&self) -> Vec<ExternalField> {
        self.setup.external()
    }

    /// Where its gas is fixed.
    pub fn fixed(&self) -> Vec<Region> {
        self.setup.fixed()
    }

    /// Its driving, if it has any.
    pub fn driving(&self) -> Option<DrivingDefaults> {
        self.setup.driving()
    }

    /// The number of places that may hold a particle. At least about half of them do.
    pub fn sites(&self) -> u64 {
        self.setup.sites()
    }

    /// The particle at `site`, with the id `site + 1`, if there is one.
    pub fn particle(&self, site: u64) -> Option<InitialParticle> {
        if self.lacks_glass || site >= self.sites() {
            return None;
        }
        let particle = self.setup.particle(site)?;
        Some(InitialParticle { id: site + 1, position: self.space().wrap(particle.position), ..particle })
    }

    /// The names of the scalars that its gas carries, each one number of [`Self::dataset`].
    pub fn scalars(&self) -> &'static [&'static str] {
        self.setup.scalars()
    }

    /// What one of its particles has of the dataset `name`, if the problem makes that.
    pub fn dataset(&self, name: &str, particle: &InitialParticle) -> Option<Vec<f64>> {
        self.setup.dataset(name, particle)
    }

    /// The number of particles. It is exact unless a sphere holds more than 30 million of them.
    pub fn expected_count(&self) -> u64 {
        self.setup.count()
    }

    /// The same, by type.
    pub fn counts(&self) -> [u64; TYPE_COUNT] {
        let (mut counts, sinks) = ([0; TYPE_COUNT], self.sinks().map_or(0, |sinks| sinks.given));
        counts[usize::from(SINK_TYPE)] = sinks;
        counts[usize::from(!self.has_gas())] = self.expected_count() - sinks;
        counts
    }

    /// Whether the particles other than sinks are gas.
    pub fn has_gas(&self) -> bool {
        self.setup.has_gas()
    }

    /// Whether a particle's `thermal` is the entropic function A = P/ρ^γ, and not its specific internal energy.
    pub fn gives_entropy(&self) -> bool {
        self.setup.gives_entropy()
    }

    /// The pressure P of a problem that starts in pressure balance across a density step. The SPH density
    /// ρ smooths the step, so each particle is to be given u = P / ((γ − 1) ρ) once ρ is known.
    pub fn balanced_pressure(&self) -> Option<f64> {
        self.setup.balanced_pressure()
    }

    /// The rate at which velocities are to be damped while the thermal variable is held fixed, if the
    /// problem is a relaxation.
    pub fn drag_rate(&self) -> Option<f64> {
        self.setup.drag_rate()
    }

    /// How the problem is best pictured.
    pub fn view(&self) -> View {
        self.setup.view()
    }

    /// An empty analysis of a snapshot taken at `time`.
    pub fn analysis(&self, time: f64) -> Analysis {
        Analysis::new(self.space(), self.setup.tally(time))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Problem").field(&self.title()).finish()
    }
}
