//! The power spectrum of the matter, as a table beside each snapshot.

use sphs_domain::World;
use sphs_mesh::{PowerSpectrum, Shell};
use sphs_parameters::Parameters;
use sphs_particles::Space;
use sphs_problems::LinearSpectrum;

use crate::agreement::{agree, on_root};
use crate::error::{Error, Result};
use crate::files::{names, replace_file};
use crate::simulation::Simulation;

/// Writes the tables of one job.
pub struct PowerTables {
    /// Linear theory's spectrum at a = 1, if the run knows it.
    today: Option<LinearSpectrum>,
}

impl PowerTables {
    /// If the run asks for them. A resumed run can do without the table that its initial conditions came from.
    pub fn open(world: &World, parameters: &Parameters, warn: impl FnOnce(String)) -> Option<Self> {
        parameters.output.power_spectrum.then(|| {
            let today = agree(world, parameters.linear_spectrum(1.0).map_err(Error::from));
            let explain = |error: &Error| warn(format!("the power spectra will lack linear theory: {error}"));
            Self { today: today.inspect_err(explain).unwrap_or(None) }
        })
    }

    /// For the snapshot of this number, when all particles are in step.
    pub fn write(&self, simulation: &Simulation, parameters: &Parameters, number: u32) -> Result<()> {
        let Simulation { world, store, state, space: Space::Periodic(sides), .. } = simulation else {
            unreachable!("the parameters ask for a periodic box")
        };
        let length = state.constants.scales.length;
        let linear = self.today.clone().zip(parameters.cosmology).map(|(today, expansion)| {
            today
                .amplified(expansion.background.growth(state.clock.time()) / expansion.background.growth(1.0))
        });
        let particle = |index: usize| {
            let gas = store.gas.get(index).map(|gas| &gas.body);
            let body = gas.unwrap_or_else(|| &store.collisionless[index - store.gas.len()]);
            (body.position, body.mass)
        };
        let PowerSpectrum { shells, shot_noise } = PowerSpectrum::measure(
            world,
            *sides,
            state.constants.counts.into_iter().max().unwrap_or(0),
            store.gas.len() + store.collisionless.len(),
            particle,
            |k| linear.as_ref().map_or(0.0, |linear| linear.power(k / length)),
        );

        let (name, volume) = (names::power_table(number), length.powi(3));
        let mut text = format!("k,power,modes,shot_noise{}\n", if linear.is_some() { ",linear" } else { "" });
        for Shell { k, power, modes, expected } in shells {
            let [power, shot_noise] = [power, shot_noise].map(|power| power * volume);
            if !(power.is_finite() && shot_noise.is_normal()) {
                return Err(Error::overflow(&name, "the power"));
            }
            let linear = linear.as_ref().map_or(String::new(), |_| format!(",{expected:.6e}"));
            text += &format!("{:.6e},{power:.6e},{modes},{shot_noise:.6e}{linear}\n", k / length);
        }
        on_root(world, || replace_file(&parameters.output.directory, &name, &text)).map(drop)
    }
}
