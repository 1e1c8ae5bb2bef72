//! A box in which every particle costs the same.

use std::f64::consts::TAU;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::sin;
use sphs_particles::{InitialParticle, Space, Vector};
use sphs_physics::EquationOfState;

use super::{Setup, gas, pattern_label};
use crate::error::{at_least, countable, finite, within};
use crate::lattice::Lattice;
use crate::measure::{Tally, Uniformity};
use crate::{Error, View};

/// Uniform gas in gentle motion in a periodic box, for benchmarks and scaling studies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Uniform {
    /// Particles along each side of a unit cube.
    pub resolution: u64,
    /// Unit cubes along x, y and z. Raise it with the number of ranks for weak scaling.
    pub repeat: [u64; 3],
    /// The standard deviation of a random shift of each lattice coordinate, in particle spacings.
    /// A glass is not shifted.
    pub jitter: f64,
    /// The amplitude of each velocity component. Density and pressure are 1.
    pub speed: f64,
    /// A snapshot of the `glass` problem to tile in place of the lattice, relative to the parameter file.
    /// `resolution` must be a multiple of the glass's resolution.
    #[schemars(extend("inputFile" = true))]
    pub glass: Option<PathBuf>,
}

impl Default for Uniform {
    fn default() -> Self {
        Self { resolution: 64, repeat: [1; 3], jitter: 0.1, speed: 0.1, glass: None }
    }
}

pub(crate) struct StirredBox {
    settings: Uniform,
    gamma: f64,
    sides: Vector,
    lattice: Lattice,
}

impl Uniform {
    pub(crate) fn set_up(&self, gamma: f64, glass: Option<Vec<Vector>>) -> Result<StirredBox, Error> {
        let (per_cube, sides) = ((self.resolution as f64).powi(3), self.repeat.map(|cubes| cubes as f64));
        at_least("resolution", self.resolution, 1)?;
        countable("resolution", per_cube)?;
        self.repeat.iter().try_for_each(|&cubes| at_least("repeat", cubes, 1))?;
        countable("repeat", per_cube * sides.iter().product::<f64>())?;
        within("jitter", self.jitter, 0.0, 1.0)?;
        finite("speed", self.speed)?;
        let lattice =
            Lattice::filling(self.repeat.map(|cubes| cubes * self.resolution), self.resolution, glass)?;
        Ok(StirredBox { settings: self.clone(), gamma, sides, lattice })
    }
}

impl Setup for StirredBox {
    fn title(&self) -> String {
        let [x, y, z] = self.settings.repeat.map(|cubes| cubes * self.settings.resolution);
        format!("Uniform gas, {x} × {y} × {z}, {}", pattern_label(self.settings.glass.is_some()))
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    /// The number of steps is then the same at any resolution.
    fn end_time(&self) -> f64 {
        1.5 / self.settings.resolution as f64
    }

    fn equation_of_state(&self) -> Option<EquationOfState> {
        Some(EquationOfState::Ideal)
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let jitter = if self.settings.glass.is_some() { 0.0 } else { self.settings.jitter };
        let position @ [x, y, z] = self.lattice.jittered(site, jitter);
        // No component varies along its own axis, so the flow is free of divergence.
        let velocity = [z, x, y].map(|across| self.settings.speed * sin(TAU * across));
        Some(gas(position, velocity, self.lattice.volume_per_site(), 1.0 / (self.gamma - 1.0)))
    }

    fn view(&self) -> View {
        View::middle_of(self.sides)
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        Box::new(Uniformity::default())
    }
}
