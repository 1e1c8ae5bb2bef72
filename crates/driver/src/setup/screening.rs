//! Refuses particles that no run could start from.

use sphs_domain::World;
use sphs_particles::{InitialParticle, Random};

use super::repeats::first_repeated;
use crate::failure::{Failure, Result};
use crate::parameters::Parameters;

/// Looks at the particles of a file one by one, and at the end at all of them together.
pub struct Screening<'a> {
    file: &'a str,
    parameters: &'a Parameters,
    internal_energy: Option<f64>,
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
        file: &'a str,
        parameters: &'a Parameters,
        internal_energy: Option<f64>,
        holds_entropy: bool,
        seeks_repeats: bool,
    ) -> Self {
        Self {
            file,
            parameters,
            internal_energy,
            holds_entropy,
            seeks_repeats,
            ids: Vec::new(),
            positions: Vec::new(),
        }
    }

    fn fault(&self, particle: &InitialParticle) -> Option<String> {
        let &InitialParticle { position, velocity, mass, thermal, alpha, .. } = particle;
        let positive = |value: f64| value.is_normal() && value > 0.0;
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
        } else if thermal == 0.0 && !self.holds_entropy {
            "has no internal energy; give it one, or set initial_conditions.file.internal_energy \
             to start all such gas from that value"
                .to_owned()
        } else if !positive(thermal) {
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
            particle.thermal = self.internal_energy.unwrap_or(0.0);
        }
        let id = particle.id;
        if let Some(fault) = self.fault(particle) {
            return Err(Failure::bad_input(format!(
                "{}: particle {id} (type {}) {fault}",
                self.file, particle.kind
            )));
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
        let Self { file, parameters: Parameters { scheme, .. }, ids, positions, .. } = self;
        if let Some(id) = first_repeated(world, ids, 2) {
            return Err(Failure::bad_input(format!(
                "{file}: more than one particle has the id {id}; make the ids unique, \
                 or set initial_conditions.file.renumber to true"
            )));
        }
        let crowd = (scheme.neighbours / scheme.kernel.own_neighbours()).ceil() as usize;
        first_repeated(world, positions, crowd).map_or(Ok(()), |id| {
            Err(Failure::bad_input(format!(
                "{file}: particle {id} is one of {crowd} or more gas particles at the same position, which leaves \
                 them no smoothing length; move them apart, or raise hydro.neighbours"
            )))
        })
    }
}
