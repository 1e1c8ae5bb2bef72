//! What the pair loops read of a neighbour.

use bytemuck::{Pod, Zeroable};
use sphs_particles::Gas;
use sphs_tree::Cloud;

use crate::{Density, Momentum, Scheme};

/// What the first loop changes of a source.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Fields {
    pub(crate) inverse_h: f32,
    /// N/(2h⁴): turns f′ into this particle's half of K.
    pub(crate) slope_scale: f32,
    pub(crate) density: f32,
    pub(crate) pressure: f32,
    pub(crate) sound_speed: f32,
    pub(crate) energy: f32,
    /// αB.
    pub(crate) dissipation: f32,
    /// m/ρ.
    pub(crate) volume: f32,
    /// 2P/ρ², for the conservative momentum equation.
    pub(crate) pressure_weight: f32,
    pub(crate) grad_h: f32,
}

/// A gas particle at the time of the force, but for its position.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Source {
    pub(crate) velocity: [f32; 3],
    pub(crate) mass: f32,
    /// m A^(1/γ), for the entropy-weighted density.
    pub(crate) weighted_mass: f32,
    /// The part that is renewed between the loops.
    pub fields: Fields,
}

/// The sources of a step: their positions, and the rest under the same indices.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Positions and smoothing lengths.
    pub cloud: &'a Cloud,
    /// Everything else.
    pub records: &'a [Source],
}

impl Scheme {
    /// A particle, already predicted to the time of the force, as a source.
    #[inline]
    pub fn source(&self, gas: &Gas) -> Source {
        Source { fields: self.fields(gas), ..self.source_for_first_loop(gas) }
    }

    /// The same without its [`Fields`], which the first loop does not read.
    #[inline]
    pub fn source_for_first_loop(&self, gas: &Gas) -> Source {
        let weight = match self.density {
            Density::Plain => 1.0,
            Density::EntropyWeighted => self.entropy_weight(gas),
        };
        Source {
            velocity: gas.body.velocity.map(|v| v as f32),
            mass: gas.body.mass as f32,
            weighted_mass: (gas.body.mass * weight) as f32,
            fields: Fields::default(),
        }
    }

    /// The part of [`Self::source`] that the first loop changes.
    #[inline]
    pub fn fields(&self, gas: &Gas) -> Fields {
        let energy = self.internal_energy(gas);
        let pressure = self.pressure(gas.density, energy) as f32;
        let inverse_h = 1.0 / gas.smoothing_length;
        let conservative = self.momentum == Momentum::Conservative;
        Fields {
            inverse_h,
            slope_scale: (0.5 * self.kernel.norm()) as f32
                * (inverse_h * inverse_h)
                * (inverse_h * inverse_h),
            density: gas.density,
            pressure,
            sound_speed: self.sound_speed(energy),
            energy: energy as f32,
            dissipation: gas.alpha * gas.balsara,
            volume: gas.body.mass as f32 / gas.density,
            pressure_weight: if conservative { 2.0 * pressure / gas.density / gas.density } else { 0.0 },
            grad_h: gas.grad_h,
        }
    }

    /// A^(1/γ).
    pub(crate) fn entropy_weight(&self, gas: &Gas) -> f64 {
        gas.thermal.powf(1.0 / self.gamma)
    }
}
