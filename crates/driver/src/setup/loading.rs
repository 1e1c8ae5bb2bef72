//! Reads or makes this rank's share of the particles, and screens the user's.

use rayon::prelude::*;
use sphs_domain::World;
use sphs_hydro::{ALPHA, Thermal};
use sphs_parameters::{Parameters, Placement, UnitChange};
use sphs_particles::{Body, Gas, InitialParticle, Store, TYPE_COUNT};

use super::filling::Filling;
use super::origin::Origin;
use super::pieces::pieces;
use super::screening::Screening;
use super::weighing::Weighing;
use crate::agreement::agree;
use crate::error::{Error, Result};
use crate::simulation::{Beginning, Given};

/// A copy of some particles, whose ids follow `earlier_ids`.
fn placed(particles: &[InitialParticle], placement: &Placement, earlier_ids: u64) -> Vec<InitialParticle> {
    let place = |particle: &InitialParticle| InitialParticle {
        id: particle.id + earlier_ids,
        position: std::array::from_fn(|k| particle.position[k] + placement.offset[k]),
        velocity: std::array::from_fn(|k| particle.velocity[k] + placement.velocity[k]),
        ..*particle
    };
    particles.iter().map(place).collect()
}

fn record(particle: &InitialParticle) -> Body {
    let &InitialParticle { id, kind, position, velocity, mass, .. } = particle;
    Body { id, kind, position, velocity, mass, cost: 1, ..Body::default() }
}

impl Origin {
    /// Hands this rank's particles to `take` in pieces. The user's are screened, and if
    /// `seeks_repeats` also compared with one another.
    fn stream(
        &mut self,
        world: &World,
        parameters: &Parameters,
        mut warn: impl FnMut(String),
        seeks_repeats: bool,
        mut take: impl FnMut(&[InitialParticle]),
    ) -> Result<()> {
        let name = self.name();
        match self {
            Self::Problem { problem, .. } => {
                for piece in pieces(world.share_of(problem.sites())) {
                    take(
                        &piece.into_par_iter().filter_map(|site| problem.particle(site)).collect::<Vec<_>>(),
                    );
                }
                Ok(())
            }
            Self::Cosmological(realisation) => {
                realisation.stream(world, take);
                Ok(())
            }
            Self::File { files, keys, presumed_periodic } => {
                let header = files.header().clone();
                let (counts, change) = (header.counts, UnitChange::of_file(keys, &header, parameters));
                let total = counts.iter().sum();
                let stated = (!files.is_in_memory()).then_some(&*keys);
                let mut screening =
                    Screening::new(&name, parameters, stated, header.thermal_is_entropy, seeks_repeats);
                let mut filling = Filling::of(parameters.space, total).filter(|_| *presumed_periodic);
                let shares =
                    (0..TYPE_COUNT).map(|kind| pieces(world.share_of(counts[kind])).map(move |p| (kind, p)));
                let read: Result<()> = shares.flatten().try_for_each(|(kind, piece)| {
                    let new_ids = 1 + counts[..kind].iter().sum::<u64>() + piece.start..;
                    let mut particles = files.read(kind as u8, piece).map_err(Error::initial_conditions)?;
                    for (particle, new_id) in particles.iter_mut().zip(new_ids) {
                        if keys.renumber || keys.copies.is_some() {
                            particle.id = new_id;
                        }
                        change.apply(particle);
                    }
                    let mut admit = |mut particles: Vec<InitialParticle>| {
                        particles.iter_mut().try_for_each(|particle| screening.admit(particle))?;
                        if let Some(filling) = &mut filling {
                            particles.iter().for_each(|particle| filling.add(particle.position));
                        }
                        take(&particles);
                        Ok(())
                    };
                    let Some(copies) = &keys.copies else { return admit(particles) };
                    copies
                        .iter()
                        .zip(0..)
                        .try_for_each(|(copy, k)| admit(placed(&particles, copy, k * total)))
                });
                agree(world, read)?;
                if let Some(misfit) = filling.and_then(|filling| filling.misfit(world)) {
                    warn(format!(
                        "{name}: the box is periodic since the header has a box size, but {misfit}; \
                         set box.periodic to false for an isolated body, or to true if this is meant"
                    ));
                }
                screening.finish(world)
            }
        }
    }

    /// Looks for bad particles, in little memory.
    pub fn check(
        &mut self,
        world: &World,
        parameters: &Parameters,
        mut warn: impl FnMut(String),
    ) -> Result<()> {
        /// The search for repeats keeps 32 bytes of each particle.
        const MOST_COMPARED_ON_A_RANK: u64 = 1 << 26;
        if matches!(self, Self::Problem { .. } | Self::Cosmological(_)) {
            return Ok(());
        }
        let seeks_repeats =
            self.counts().iter().sum::<u64>() / world.size() as u64 <= MOST_COMPARED_ON_A_RANK;
        self.read_columns(world, parameters, false)?;
        if !seeks_repeats {
            warn(
                "repeated ids and positions are left for the run to find; on more ranks, this check would"
                    .to_owned(),
            );
        }
        let mut weighing = Weighing::default();
        self.stream(world, parameters, &mut warn, seeks_repeats, |particles| weighing.add(particles))?;
        weighing.misfit(world, &self.name(), parameters).into_iter().for_each(warn);
        Ok(())
    }

    /// This rank's share of the particles.
    pub fn load(
        &mut self,
        world: &World,
        parameters: &Parameters,
        mut warn: impl FnMut(String),
    ) -> Result<Beginning> {
        let columns = self.read_columns(world, parameters, true)?;
        let shares = self.counts().map(|count| world.share_of(count).count());
        let mut store = Store::with_room(&[ALPHA], [shares[0], shares[1..].iter().sum()]);
        let mut weighing = Weighing::default();
        self.stream(world, parameters, &mut warn, true, |particles| {
            weighing.add(particles);
            for particle in particles {
                let body = Body { position: parameters.space.wrap(particle.position), ..record(particle) };
                match particle.kind {
                    0 => {
                        store.gas.push(Gas { body, thermal: particle.thermal, ..Gas::default() });
                        store.gas_table.values_mut().push(particle.alpha as f32);
                    }
                    _ => store.collisionless.push(body),
                }
            }
        })?;
        weighing.misfit(world, &self.name(), parameters).into_iter().for_each(warn);
        let (given, drag_rate) = match self {
            Self::File { files, .. } if files.header().thermal_is_entropy => (Given::Entropy, None),
            Self::File { .. } | Self::Cosmological(_) => (Given::Energy, None),
            Self::Problem { problem, .. } if problem.gives_entropy() => (Given::Entropy, None),
            // A glass holds its thermal variable fixed, so that must be uniform from the start.
            Self::Problem { problem, .. }
                if problem.drag_rate().is_some() && parameters.scheme.thermal == Thermal::Entropy =>
            {
                store
                    .gas
                    .iter_mut()
                    .for_each(|gas| gas.thermal /= parameters.scheme.ideal_gas().energy_per_entropy(1.0));
                (Given::Entropy, problem.drag_rate())
            }
            Self::Problem { problem, .. } => {
                (problem.balanced_pressure().map_or(Given::Energy, Given::Pressure), problem.drag_rate())
            }
        };
        Ok(Beginning { store, given, columns, drag_rate: drag_rate.unwrap_or(0.0) })
    }
}
