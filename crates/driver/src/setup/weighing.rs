//! Whether a comoving box holds the mass that its cosmology asks for.

use sphs_domain::{ExactSum, World};
use sphs_parameters::Parameters;
use sphs_particles::{InitialParticle, Space};

use crate::text::number;

/// Codes differ by less than this in G, the parsec and the solar mass.
const SAME_OMEGA: f64 = 2e-3;

/// The mass of this rank's particles.
#[derive(Default)]
pub struct Weighing(ExactSum);

impl Weighing {
    pub fn add(&mut self, particles: &[InitialParticle]) {
        particles.iter().for_each(|particle| self.0.add(particle.mass));
    }

    /// The warning for the initial conditions called `name`, given the particles of all ranks.
    pub fn misfit(self, world: &World, name: &str, parameters: &Parameters) -> Option<String> {
        let (background, gravity) = (parameters.cosmology?.background, parameters.gravity?);
        let Space::Periodic([x, y, z]) = parameters.space else { return None };
        let [mass] = ExactSum::totals(world, [self.0]);
        let ratio = mass / x / y / z / background.mean_density(gravity.constant);
        ((ratio - 1.0).abs() > SAME_OMEGA).then(|| {
            format!(
                "{name}: the mass in the box gives omega_matter = {}, but cosmology.omega_matter is {}, so structure \
                 will grow wrongly; check it, box.size, `units`, and that lengths and masses are per h",
                number(ratio * background.omega_matter),
                number(background.omega_matter)
            )
        })
    }
}
