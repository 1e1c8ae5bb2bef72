//! The particles of a cosmological box, in the conventions of GADGET's files.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use rayon::prelude::*;
use sphs_domain::World;
use sphs_mesh::{Displaced, Displacements, WhiteNoise};
use sphs_parameters::{CosmologicalBox, Expansion, Gravity, Parameters};
use sphs_particles::math::{cbrt, pow};
use sphs_particles::{InitialParticle, Space, norm};
use sphs_problems::LinearSpectrum;

use super::pieces::pieces;
use crate::error::Result;
use crate::text::number;

/// Above this rms contrast on the scale of one particle, orbits have begun to cross.
const MOST_LINEAR_CONTRAST: f64 = 0.4;

/// One random universe at the start of a run.
pub struct Realisation {
    pub keys: CosmologicalBox,
    expansion: Expansion,
    start: f64,
    side: f64,
    /// Of the whole box.
    mass: f64,
    internal_energy: f64,
    /// At the start.
    spectrum: LinearSpectrum,
    sigma_8: f64,
}

impl Realisation {
    pub fn new(keys: &CosmologicalBox, parameters: &Parameters) -> Result<Self> {
        let start = parameters.time.start;
        let (Some(spectrum), Some(expansion), Space::Periodic([side, ..])) =
            (parameters.linear_spectrum(start)?, parameters.cosmology, parameters.space)
        else {
            unreachable!("a cosmological box is comoving and periodic")
        };
        let constant =
            parameters.gravity.map_or(Gravity::constant_in(parameters.units), |gravity| gravity.constant);
        let background = expansion.background;
        Ok(Self {
            keys: keys.clone(),
            expansion,
            start,
            side,
            mass: background.mean_density(constant) * side.powi(3),
            internal_energy: keys.internal_energy(parameters, &expansion),
            sigma_8: parameters.sigma_8(&spectrum) * background.growth(1.0) / background.growth(start),
            spectrum,
        })
    }

    pub fn title(&self) -> String {
        format!("Cosmological box with σ₈ = {:.3}", self.sigma_8)
    }

    /// If the start is too late for perturbation theory.
    pub fn doubt(&self) -> Option<String> {
        let spacing = self.side / f64::from(self.keys.resolution);
        let contrast = self.spectrum.sigma(spacing * cbrt(0.75 / PI));
        (contrast > MOST_LINEAR_CONTRAST).then(|| {
            format!(
                "time.start: at {} the rms density contrast on the scale of a particle is {contrast:.2}, which is \
                 too much for perturbation theory; start before {:.1e}",
                number(self.start),
                0.5 * self.start * MOST_LINEAR_CONTRAST / contrast
            )
        })
    }

    /// Hands this rank's particles to `take` in pieces.
    pub fn stream(&self, world: &World, mut take: impl FnMut(&[InitialParticle])) {
        let Self { keys, start: a, side, .. } = self;
        let noise = WhiteNoise { seed: keys.seed, fixed_amplitudes: keys.fixed_amplitudes };
        let contrast = |number: [i64; 3]| {
            let k = TAU / side * norm(number.map(|periods| periods as f64));
            noise.mode(number) * (self.spectrum.power(k) / side.powi(3)).sqrt()
        };
        let (count, background) = (keys.counts()[1], self.expansion.background);
        let (sites, gas_share) = (world.share_of(count), keys.omega_baryon / background.omega_matter);
        // The type, share of the mass and energy of each lattice.
        let lattices = match keys.gas {
            true => vec![(1, 1.0 - gas_share, 0.0), (0, gas_share, self.internal_energy)],
            false => vec![(1, 1.0, 0.0)],
        };
        let displacements =
            Displacements::new(world, keys.resolution as usize, lattices.len(), sites.clone(), contrast);

        // Bouchet et al. (1995). The second order grows as D², and so at twice the rate of the first.
        let second_growth = 3.0 / 7.0 * pow(background.omega_matter_at(*a), -1.0 / 143.0);
        let rate = a.sqrt() * background.hubble_rate(*a) * background.growth_rate(*a);
        for (lattice, (kind, share, thermal)) in lattices.into_iter().enumerate() {
            let particle = |number: u64| {
                let Displaced { site, first, second } = displacements.at(lattice, number);
                InitialParticle {
                    id: 1 + lattice as u64 * count + number,
                    kind,
                    position: from_fn(|k| side * (site[k] + first[k] + second_growth * second[k])),
                    velocity: from_fn(|k| side * rate * (first[k] + 2.0 * second_growth * second[k])),
                    mass: share * self.mass / count as f64,
                    thermal,
                    alpha: 0.0,
                }
            };
            pieces(sites.clone())
                .for_each(|piece| take(&piece.into_par_iter().map(particle).collect::<Vec<_>>()));
        }
    }
}
