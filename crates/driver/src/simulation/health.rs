//! What can go wrong with a particle during a run.

use rayon::prelude::*;
use sphs_particles::{Body, Gas};

use super::{Phase, Simulation};
use crate::agreement::agree;
use crate::error::{Error, Result};
use crate::text::number;

/// The loops keep 48 bits of a coordinate, so this many h from the origin they are good to 1e-3 h.
const REMOTEST: f64 = 3e11;

/// Hot gas beside cold gas keeps its energy to 2% with masses 100 apart, and doubles it with 1000: the
/// exchange of mass sets in within one step.
const MOST_MASS_RATIO: f64 = 100.0;
const MOST_HEAT_RATIO: f64 = 30.0;

/// Why a particle cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trouble {
    NotFinite(&'static str),
    Collapsed { step: f64, limit: f64 },
    Crowded,
    OutOfRange(&'static str),
    Remote,
    Outweighed,
    MasslessSink,
    SmallSink { radius: f64, least: f64 },
}

fn first_bad(values: &[(&'static str, bool)]) -> Option<&'static str> {
    values.iter().find(|(_, sound)| !sound).map(|(name, _)| *name)
}

fn bad_in_body(body: &Body) -> Option<&'static str> {
    first_bad(&[
        ("acceleration", body.acceleration.iter().all(|a| a.is_finite())),
        ("potential", body.potential.is_finite()),
        ("velocity", body.velocity.iter().all(|&v| (v as f32).is_finite())),
        ("position", body.position.iter().all(|&x| (x as f32).is_finite())),
    ])
}

fn bad_in_gas(gas: &Gas, row: &[f32]) -> Option<&'static str> {
    let gradients = gas.divergence + gas.balsara + row.iter().sum::<f32>();
    let own = first_bad(&[
        ("density", gas.density.is_finite() && gas.density > 0.0),
        ("velocity gradient", gradients.is_finite()),
        ("internal energy", (gas.thermal + gas.thermal_rate).is_finite() && gas.signal_speed.is_finite()),
        ("mass", (gas.body.mass + f64::from(gas.mass_rate)).is_finite()),
    ]);
    own.or_else(|| bad_in_body(&gas.body))
}

impl Simulation {
    /// The error of the troubled particle with the least id, once all ranks know that there is one.
    pub(super) fn first_trouble(&mut self) -> Error {
        let trouble = self.trouble.take();
        let [first] = self.world.min([trouble.map_or(u64::MAX, |(id, _)| id)]);
        let time = number(self.state.clock.time());
        let advice = self.advice_on_fields();
        let own = trouble.filter(|&(id, _)| id == first).map(|(id, trouble)| match trouble {
            Trouble::NotFinite(quantity) => format!(
                "the {quantity} of particle {id} is not finite at time {time}; \
                 look for extreme values around it, or lower time.courant{advice}"
            ),
            Trouble::Collapsed { step, limit } => format!(
                "the time step of particle {id} has collapsed to {} at time {time}, below the limit of {}; \
                 look for extreme values around it, or lower time.min_step{advice}",
                number(step),
                number(limit)
            ),
            Trouble::OutOfRange(quantity) => format!(
                "the {quantity} of particle {id} is too many orders of magnitude from that of the others; \
                 correct it, or remove the particle"
            ),
            Trouble::Remote => format!(
                "particle {id} is over {REMOTEST:e} smoothing lengths from the origin, too far to tell it from \
                 its neighbours; move the gas nearer to the origin, or use a smaller box"
            ),
            Trouble::Outweighed => format!(
                "particle {id} is hot, and among cold gas of over {MOST_MASS_RATIO} times its mass, with which it \
                 would exchange mass faster than a step can follow; use more nearly equal masses, or set \
                 hydro.alpha_mass to 0"
            ),
            Trouble::MasslessSink => format!(
                "particle {id} is of type 5 and so a sink, but has no mass; give it one, or another type for a tracer"
            ),
            Trouble::SmallSink { radius, least } => format!(
                "sink {id} has a SinkRadius of {}, within its softening of {}; give it a larger one, or lower sinks.radius",
                number(radius),
                number(least)
            ),
            Trouble::Crowded => format!(
                "particle {id} is so close to so many others at time {time} that it has no smoothing length; \
                 move them apart, or raise hydro.neighbours"
            ),
        });
        agree(
            &self.world,
            own.map_or(Ok(()), |message| {
                Err(Error::Breakdown { id: first, time: self.state.clock.time(), message })
            }),
        )
        .expect_err("one rank is in trouble")
    }

    /// Fails on all ranks if a starting value is beyond what the loops can take in f32.
    pub(super) fn check_ranges(&mut self) -> Result<()> {
        let usable = |value: f64| (1e-24..1e24).contains(&value);
        let bodies = self.store.bodies().filter_map(|body| {
            let speed = body.velocity.iter().all(|v| v.abs() < 1e15);
            let position = body.position.iter().all(|x| x.abs() < 1e18);
            let mass = usable(body.mass) || (body.mass == 0.0 && body.kind != 0);
            Some((body.id, first_bad(&[("mass", mass), ("speed", speed), ("position", position)])?))
        });
        let gas = self.store.gas.par_iter().filter(|gas| !usable(gas.thermal));
        let bad = bodies.chain(gas.map(|gas| (gas.body.id, "internal energy"))).min();
        self.fail_on_any(bad.map(|(id, quantity)| (id, Trouble::OutOfRange(quantity))))
    }

    /// Fails on all ranks if rounding blurs the separations of some gas that has neighbours.
    pub(super) fn check_resolution(&mut self) -> Result<()> {
        let cap = self.solver.max_smoothing_length;
        let remote = self.store.gas.par_iter().filter(|gas| {
            let reach = REMOTEST * f64::from(gas.smoothing_length);
            gas.smoothing_length < cap && gas.body.position.iter().any(|x| x.abs() > reach)
        });
        self.fail_on_any(remote.map(|gas| gas.body.id).min().map(|id| (id, Trouble::Remote)))
    }

    pub(super) fn fail_on_any(&mut self, own: Option<(u64, Trouble)>) -> Result<()> {
        self.trouble = own;
        if self.world.sum([u64::from(own.is_some())]) == [0] { Ok(()) } else { Err(self.first_trouble()) }
    }

    /// Fails on all ranks if hot gas would exchange mass with cold gas that is far heavier.
    pub(super) fn check_mass_contrast(&mut self) -> Result<()> {
        let (scheme, gas) = (self.solver.scheme, &self.store.gas);
        if !self.solver.exchanges_mass() {
            return Ok(());
        }
        let least = |values: &mut dyn Iterator<Item = f64>| {
            f64::from_bits(self.world.min([values.fold(f64::INFINITY, f64::min).to_bits()])[0])
        };
        let heavy = MOST_MASS_RATIO * least(&mut gas.iter().map(|gas| gas.body.mass));
        let coldest =
            least(&mut gas.iter().filter(|gas| gas.body.mass > heavy).map(|gas| scheme.internal_energy(gas)));
        let outweighed = gas.par_iter().filter(|gas| {
            let volume = 4.0 / 3.0 * std::f64::consts::PI * f64::from(gas.smoothing_length).powi(3);
            f64::from(gas.density) * volume / scheme.neighbours > MOST_MASS_RATIO * gas.body.mass
                && scheme.internal_energy(gas) > MOST_HEAT_RATIO * coldest
        });
        self.fail_on_any(outweighed.map(|gas| gas.body.id).min().map(|id| (id, Trouble::Outweighed)))
    }

    /// Fails on all ranks if a value of an active particle is no longer finite. Else tells whether `question` holds
    /// on any rank.
    pub(super) fn check_health(&mut self, question: impl FnOnce() -> bool) -> Result<bool> {
        let gas = self.active.gas.active().par_iter().with_min_len(1024).map(|&i| i as usize);
        let gas = gas.map(|i| (&self.store.gas[i], self.store.gas_table.row(i)));
        let others = self.active.collisionless.par_iter().map(|&i| &self.store.collisionless[i as usize]);
        let bad_gas = gas.filter_map(|(gas, row)| Some((gas.body.id, bad_in_gas(gas, row)?)));
        let bad = bad_gas.chain(others.filter_map(|body| Some((body.id, bad_in_body(body)?)))).min();
        self.trouble = bad.map(|(id, quantity)| (id, Trouble::NotFinite(quantity)));
        self.profile.lap(Phase::TimeSteps);

        let [troubled, most_work, answer] =
            self.world.max([bad.is_some().into(), self.profile.step_work, question().into()]);
        self.profile.end_step(&self.world, most_work, self.state.in_step, self.store.count());
        if troubled == 0 { Ok(answer == 1) } else { Err(self.first_trouble()) }
    }
}
