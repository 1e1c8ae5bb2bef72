//! Refuses particles that no run could start from.

use sphs_domain::World;
use sphs_parameters::{Parameters, ParticleFile};
use sphs_particles::{InitialParticle, Random};

use super::repeats::first_repeated;
use crate::error::{Error, Result};

/// Looks at the user's particles one by one, and at the end at all of them together.
pub struct Screening<'a> {
    /// What messages call the initial conditions.
    name: &'a str,
    parameters: &'a Parameters,
    /// Those of the file, if the particles come from one.
    keys: Option<&'a ParticleFile>,
    holds_entropy: bool,
    seeks_repeats: bool,
    /// Each particle's id as (hash, id), and each gas particle's position likewise.
    ids: Vec<[u64; 2]>,
    positions: Vec<[u64; 2]>,
}

fn hash(words: &[u64]) -> u64 {
    words.iter().fold(0, |hash, &word| Random::new(hash, word).bits())
}

impl<'a> Screening<'a> {
    pub fn new(
        name: &'a str,
        parameters: &'a Parameters,
        keys: Option<&'a ParticleFile>,
        holds_entropy: bool,
        seeks_repeats: bool,
    ) -> Self {
        Self { name, parameters, keys, holds_entropy, seeks_repeats, ids: Vec::new(), positions: Vec::new() }
    }

    fn fault(&self, particle: &InitialParticle) -> Option<String> {
        let &InitialParticle { position, velocity, mass, thermal, alpha, .. } = particle;
        let positive = |value: f64| value.is_normal() && value > 0.0;
        let is_ideal = self.parameters.scheme.equation_of_state.is_ideal();
        let thermal_name = if self.holds_entropy { "entropy" } else { "internal energy" };
        Some(if !position.iter().all(|x| x.abs() < 1e300) {
            format!("has the position {position:?}; give it a finite one")
        } else if !velocity.iter().all(|v| v.is_finite()) {
            format!("has the velocity {velocity:?}; give it a finite one")
        } else if particle.kind != 0 {
            return (!positive(mass) && mass != 0.0).then(|| {
                format!("has the mass {mass:?}; give it a finite one above zero, or 0 for a tracer")
            });
        } else if !positive(mass) {
            format!("has the mass {mass:?}; give it a finite one above zero")
        } else if is_ideal && thermal == 0.0 && !self.holds_entropy && self.keys.is_some() {
            "has no internal energy; give it one, or set initial_conditions.file.internal_energy \
             to start all such gas from that value"
                .to_owned()
        } else if is_ideal && !positive(thermal) {
            format!("has the {thermal_name} {thermal:?}; give it a finite one above zero")
        } else if !(0.0..1e6).contains(&alpha) {
            format!("has an Alpha of {alpha:?}; give it one of 0 or more, and below 1e6")
        } else {
            return None;
        })
    }

    /// Gives gas without energy the starting value, if there is one, and refuses what is still unfit.
    pub fn admit(&mut self, particle: &mut InitialParticle) -> Result<()> {
        if particle.thermal == 0.0 && !self.holds_entropy {
            particle.thermal = self.keys.and_then(|keys| keys.internal_energy).unwrap_or(0.0);
        }
        let id = particle.id;
        if let Some(fault) = self.fault(particle) {
            let message = format!("{}: particle {id} (type {}) {fault}", self.name, particle.kind);
            return Err(Error::Particle { id, message });
        }
        if !self.seeks_repeats {
            return Ok(());
        }
        self.ids.push([hash(&[id]), id]);
        if particle.kind == 0 {
            // Adding zero makes −0 and 0 one position.
            let position = self.parameters.space.wrap(particle.position).map(|x| (x + 0.0).to_bits());
            self.positions.push([hash(&position), id]);
        }
        Ok(())
    }

    /// Refuses repeated ids, and more gas at one position than leaves a smoothing length.
    pub fn finish(self, world: &World) -> Result<()> {
        let Self { name, keys, parameters: Parameters { scheme, .. }, ids, positions, .. } = self;
        if let Some(id) = first_repeated(world, ids, 2) {
            let or_else = keys.map_or("", |_| ", or set initial_conditions.file.renumber to true");
            let message =
                format!("{name}: more than one particle has the id {id}; make the ids unique{or_else}");
            return Err(Error::Particle { id, message });
        }
        let crowd = (scheme.neighbours / scheme.kernel.own_neighbours()).ceil() as usize;
        first_repeated(world, positions, crowd).map_or(Ok(()), |id| {
            let message = format!(
                "{name}: particle {id} is one of {crowd} or more gas particles at the same position, which leaves \
                 them no smoothing length; move them apart, or raise hydro.neighbours"
            );
            Err(Error::Particle { id, message })
        })
    }
}
