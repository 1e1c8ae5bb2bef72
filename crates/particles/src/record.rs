//! The state of a particle.
//!
//! A record describes its particle at the tick `begin`, when its forces were last found, and stays
//! untouched until `end`. The state in between is a function of the record and the time, so
//! a sleeping particle costs nothing, and waking one is no more than moving `end`.
//!
//! What only some runs need is a [`Column`](crate::Column), and not a field here.

use bytemuck::{Pod, Zeroable};

use crate::{Key, Tick, Ticks, Vector};

/// What every particle has, and all that a collisionless one has.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Body {
    /// The place on the Peano-Hilbert curve at the last rebuild.
    pub key: Key,
    /// Unique over all types.
    pub id: u64,
    /// Wrapped into a periodic box only at a rebuild.
    pub position: Vector,
    /// The velocity at `begin`, not the half-step one.
    pub velocity: Vector,
    /// The mass.
    pub mass: f64,
    /// The start of the current step.
    pub begin: Tick,
    /// The end of the current step.
    pub end: Tick,
    /// The acceleration by all forces.
    pub acceleration: [f32; 3],
    /// The size of the gravitational acceleration.
    pub gravitational_acceleration: f32,
    /// The gravitational potential.
    pub potential: f32,
    /// The counted work of the last update. It steers the decomposition and never the result.
    pub cost: u16,
    /// GADGET's type: 0 is gas.
    pub kind: u8,
    /// Each rung halves the step.
    pub rung: u8,
}

impl Body {
    /// The velocity at the step's midpoint, with which the particle drifts throughout.
    #[inline]
    pub fn drift_velocity(&self, ticks: Ticks) -> Vector {
        let half_kick = 0.5 * ticks.kick(self.begin, self.end);
        std::array::from_fn(|k| self.velocity[k] + f64::from(self.acceleration[k]) * half_kick)
    }

    /// The position at `tick`.
    #[inline]
    pub fn position_at(&self, tick: Tick, ticks: Ticks) -> Vector {
        let (velocity, drift) = (self.drift_velocity(ticks), ticks.drift(self.begin, tick));
        std::array::from_fn(|k| self.position[k] + velocity[k] * drift)
    }

    /// The velocity predicted to `tick`.
    #[inline]
    fn velocity_at(&self, tick: Tick, ticks: Ticks) -> Vector {
        let kick = ticks.kick(self.begin, tick);
        std::array::from_fn(|k| self.velocity[k] + f64::from(self.acceleration[k]) * kick)
    }

    /// The record as predicted to `tick`.
    #[inline]
    pub fn at(&self, tick: Tick, ticks: Ticks) -> Self {
        let (position, velocity) = (self.position_at(tick, ticks), self.velocity_at(tick, ticks));
        Self { position, velocity, begin: tick, ..*self }
    }

    /// Closes a step whose kick factor was `kick`: the predicted velocity becomes the leapfrog's.
    pub fn correct(&mut self, acceleration: [f32; 3], kick: f64) {
        for (k, velocity) in self.velocity.iter_mut().enumerate() {
            *velocity += (f64::from(acceleration[k]) - f64::from(self.acceleration[k])) * 0.5 * kick;
        }
        self.acceleration = acceleration;
    }
}

/// A gas particle.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Gas {
    /// Position, velocity, mass and step.
    pub body: Body,
    /// The integrated thermal variable: u or A, as the scheme says.
    pub thermal: f64,
    /// Its rate of change.
    pub thermal_rate: f64,
    /// dm/dt.
    pub mass_rate: f32,
    /// h, the radius of the kernel's support.
    pub smoothing_length: f32,
    /// ρ.
    pub density: f32,
    /// ∇·v.
    pub divergence: f32,
    /// The Balsara factor B.
    pub balsara: f32,
    /// The largest signal speed to any neighbour.
    pub signal_speed: f32,
}

impl Gas {
    /// The factor by which the gas around the particle has expanded along each axis by `tick`.
    #[inline]
    pub fn expansion_at(&self, tick: Tick, ticks: Ticks) -> f32 {
        // The Courant condition keeps this small, unless the fit had too few particles to go by.
        let strain = (self.divergence * (ticks.drift(self.body.begin, tick) / 3.0) as f32).clamp(-0.5, 0.5);
        // exp by its Padé approximant, good to 2e-8 at the usual 0.1 and the same on every platform.
        let even = 12.0 + strain * strain;
        (even + 6.0 * strain) / (even - 6.0 * strain)
    }

    /// The mass predicted to `tick`.
    #[inline]
    pub fn mass_at(&self, tick: Tick, ticks: Ticks) -> f64 {
        self.body.mass + f64::from(self.mass_rate) * ticks.kick(self.body.begin, tick)
    }

    /// The record as predicted to `tick`.
    #[inline]
    pub fn at(&self, tick: Tick, ticks: Ticks) -> Self {
        let expansion = self.expansion_at(tick, ticks);
        Self {
            body: Body { mass: self.mass_at(tick, ticks), ..self.body.at(tick, ticks) },
            thermal: self.thermal + self.thermal_rate * ticks.kick(self.body.begin, tick),
            smoothing_length: self.smoothing_length * expansion,
            density: self.density / (expansion * expansion * expansion),
            ..*self
        }
    }

    /// Leaves a record that has no mass, rests where the particle is `now`, and never wakes. That takes the particle
    /// out of the run and keeps the indices of all others.
    pub fn empty(&mut self, now: Tick, ticks: Ticks) {
        let (Body { key, id, .. }, position) = (self.body, self.body.position_at(now, ticks));
        let body = Body { key, id, position, end: Tick::MAX, ..Body::default() };
        *self = Self { body, density: self.density, thermal: self.thermal, ..Self::default() };
    }

    /// Whether [`Self::empty`] has left it. No search finds such a record.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.body.end == Tick::MAX
    }
}

/// A record of either kind.
pub trait Particle: Pod + Send + Sync {
    /// The part that all particles have.
    fn body(&self) -> &Body;
    /// The same, to change.
    fn body_mut(&mut self) -> &mut Body;
}

impl Particle for Body {
    #[inline]
    fn body(&self) -> &Body {
        self
    }

    #[inline]
    fn body_mut(&mut self) -> &mut Body {
        self
    }
}

impl Particle for Gas {
    #[inline]
    fn body(&self) -> &Body {
        &self.body
    }

    #[inline]
    fn body_mut(&mut self) -> &mut Body {
        &mut self.body
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TICKS: Ticks = Ticks { length: 0.125 };

    fn thrown() -> Body {
        Body { velocity: [1.0, 2.0, 0.0], acceleration: [0.0, -4.0, 0.0], end: 8, ..Body::default() }
    }

    #[test]
    fn a_step_is_exact_under_constant_force() {
        let mut landed = thrown().at(8, TICKS);
        landed.correct([0.0, -4.0, 0.0], 1.0);
        assert_eq!((landed.position, landed.velocity), ([1.0, 0.0, 0.0], [1.0, -2.0, 0.0]));
    }

    #[test]
    fn waking_takes_back_the_unlived_kick() {
        let woken = Body { end: 4, ..thrown() }.at(4, TICKS);
        assert_eq!((woken.position, woken.velocity), ([0.5, 0.5, 0.0], [1.0, 0.0, 0.0]));
    }

    #[test]
    fn sleeping_gas_follows_its_divergence() {
        let gas =
            Gas { body: thrown(), smoothing_length: 1.0, density: 1.0, divergence: 0.3, ..Gas::default() };
        let later = gas.at(8, TICKS);
        assert!((later.smoothing_length - crate::math::expf(0.1)).abs() < 1e-6);
        assert!((later.density - crate::math::expf(-0.3)).abs() < 1e-6);
    }
}
