//! The `driving` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::Space;
use sphs_physics::{MOST_WAVES, Modes, Spectrum};
use sphs_problems::DrivingDefaults;

use super::Parameters;
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::{AtMost, DefaultIs, NonNegative, Positive};

/// A random force that keeps the gas of a periodic box turbulent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Driving {
    /// The velocity dispersion to keep, over the rms sound speed at the start.
    #[schemars(transform = Positive)]
    mach: Option<f64>,
    /// The velocity dispersion σ to keep: the rms speed about the centre of mass, by mass and in three dimensions.
    #[schemars(transform = Positive)]
    velocity_dispersion: Option<f64>,
    /// The mean work to do on a unit of mass in a unit of time.
    #[schemars(transform = Positive)]
    power: Option<f64>,
    /// The rms acceleration. With this key alone the force takes no notice of the gas's speed.
    #[schemars(transform = Positive)]
    acceleration: Option<f64>,
    /// The share of the mean square force that is free of divergence: 0 is compressive, and 2/3 the natural mixture.
    #[serde(rename = "solenoidal_share")]
    #[schemars(transform = NonNegative, transform = AtMost(1), transform = DefaultIs("1"))]
    share_key: Option<f64>,
    /// The band that is driven, in 2π over the longest side of the box.
    #[schemars(transform = NonNegative, transform = AtMost(MOST_WAVES as u32))]
    pub wavenumbers: [f64; 2],
    /// How the force is shared among the modes.
    spectrum: Spectrum,
    /// The time in which the force forgets its pattern by the factor e.
    #[schemars(transform = Positive, transform = DefaultIs("the wavelength in the middle of the band, over σ"))]
    pub correlation_time: Option<f64>,
    /// Another seed gives another sequence of patterns.
    pub seed: u64,
}

/// What the force is to achieve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    /// A velocity dispersion, over the first sound speed.
    Mach(f64),
    /// A velocity dispersion.
    Dispersion(f64),
    /// Work per mass and time.
    Power(f64),
    /// Its own root mean square.
    Acceleration(f64),
}

impl Default for Driving {
    fn default() -> Self {
        Self {
            mach: None,
            velocity_dispersion: None,
            power: None,
            acceleration: None,
            share_key: None,
            wavenumbers: [1.0, 3.0],
            spectrum: Spectrum::default(),
            correlation_time: None,
            seed: 1,
        }
    }
}

impl Driving {
    fn strengths(&self) -> impl Iterator<Item = Strength> {
        let all = [
            self.mach.map(Strength::Mach),
            self.velocity_dispersion.map(Strength::Dispersion),
            self.power.map(Strength::Power),
            self.acceleration.map(Strength::Acceleration),
        ];
        all.into_iter().flatten()
    }

    /// The one of the four keys that is given.
    pub fn strength(&self) -> Strength {
        self.strengths().next().expect("resolved parameters have one")
    }

    /// The share of the mean square force that is free of divergence.
    pub fn solenoidal_share(&self) -> f64 {
        self.share_key.unwrap_or(1.0)
    }

    /// Nothing if the band is empty or the space open, which resolved parameters rule out.
    pub fn modes(&self, space: Space) -> Option<Modes> {
        let Space::Periodic(sides) = space else { return None };
        Modes::within(self.wavenumbers, self.spectrum, sides)
    }

    /// A problem's end and its known answer follow from its own keys, so these must not say otherwise.
    fn follow(&mut self, problem: DrivingDefaults) -> Result<(), Fault> {
        if self.strengths().next().is_none() {
            self.mach = Some(problem.mach);
        }
        let share = *self.share_key.get_or_insert(problem.solenoidal_share);
        let key = match self.mach {
            Some(mach) if mach != problem.mach => "mach",
            _ if share != problem.solenoidal_share => "solenoidal_share",
            _ => return Ok(()),
        };
        let message =
            format!("the problem has another value; remove this key, and give the problem's own `{key}`");
        Err(Fault::at(&format!("driving.{key}"), message))
    }
}

impl Parameters {
    /// After the box and the cosmology.
    pub(super) fn resolve_driving(&mut self, defaults: &Defaults) -> Result<(), Fault> {
        if let Some(problem) = defaults.driving {
            self.driving.get_or_insert_default().follow(problem)?;
        }
        let Some(driving) = &mut self.driving else { return Ok(()) };
        driving.share_key = Some(driving.solenoidal_share());
        let (key, message) = if driving.strengths().count() != 1 {
            ("driving", "give just one of `mach`, `velocity_dispersion`, `power` and `acceleration`")
        } else if self.cosmology.is_some() {
            ("driving", "a comoving run cannot be driven; remove this section, or `cosmology`")
        } else if self.relaxation_keys.clone().and_then(Form::switched_on).is_some() {
            ("driving", "driven gas does not come to rest; remove this section, or `relaxation`")
        } else if defaults.counts[0] == 0 {
            ("driving", "there is no gas to drive; remove this section")
        } else if self.space == Space::Open {
            (
                "driving",
                "the force is made of the waves of a periodic box; give box.size, or remove this section",
            )
        } else if driving.wavenumbers[0] > driving.wavenumbers[1] {
            ("driving.wavenumbers", "the band ends before it starts; give its least wavenumber first")
        } else if driving.modes(self.space).is_none() {
            (
                "driving.wavenumbers",
                "no wave of the box lies inside this band; widen it, or set `spectrum: flat` to drive its ends",
            )
        } else {
            return Ok(());
        };
        Err(Fault::at(key, message))
    }
}
