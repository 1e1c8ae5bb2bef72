//! What the pair loops read of a neighbour.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use sphs_particles::Gas;
use sphs_tree::{Cloud, Lanes, Members, Row, Triple, Turn};

use crate::{Density, Momentum, Scheme};

/// What the first loop changes of a source.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Fields([f32; 10]);

/// A gas particle at the time of the force, but for its position: the numbers of [`Properties`], in order.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Source {
    velocity: [f32; 3],
    mass: f32,
    /// The part that is renewed between the loops.
    pub fields: Fields,
    weighted_mass: f32,
    unused: f32,
}

/// A gas particle in each lane. Sources are fetched in rows of four numbers, so the rarely used come last.
#[derive(Clone, Copy)]
pub(crate) struct Properties<V> {
    pub velocity: Triple<V>,
    pub mass: V,
    pub inverse_h: V,
    /// N/(2h⁴): turns f′ into this particle's half of K.
    pub slope_scale: V,
    pub density: V,
    pub pressure: V,
    pub sound_speed: V,
    pub energy: V,
    /// αB.
    pub dissipation: V,
    /// m/ρ.
    pub volume: V,
    /// 2P/ρ² and g, for the conservative momentum equation.
    pub pressure_weight: V,
    pub grad_h: V,
    /// m A^(1/γ), for the entropy-weighted density.
    pub weighted_mass: V,
}

impl<V> Properties<V> {
    #[inline(always)]
    fn new([motion, kernel, state, rare]: [[V; 4]; 4]) -> Self {
        let [x, y, z, mass] = motion;
        let [inverse_h, slope_scale, density, pressure] = kernel;
        let [sound_speed, energy, dissipation, volume] = state;
        let [pressure_weight, grad_h, weighted_mass, _] = rare;
        Self {
            velocity: Triple { x, y, z },
            mass,
            inverse_h,
            slope_scale,
            density,
            pressure,
            sound_speed,
            energy,
            dissipation,
            volume,
            pressure_weight,
            grad_h,
            weighted_mass,
        }
    }

    /// Of the members of a group.
    #[inline(always)]
    pub fn of_members<S: Simd>(simd: S, scheme: &Scheme, members: &Members) -> Self
    where
        V: Lanes<S>,
    {
        let mut numbers = [[V::splat(simd, 0.0); 4]; 4];
        for lane in 0..V::LEN {
            let source: [f32; 16] = bytemuck::cast(scheme.source(members.get(lane)));
            numbers
                .as_flattened_mut()
                .iter_mut()
                .zip(source)
                .for_each(|(lanes, number)| lanes[lane] = number);
        }
        Self::new(numbers)
    }
}

/// The sources of a step: their positions, and the rest under the same indices.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Positions and smoothing lengths.
    pub cloud: &'a Cloud,
    /// Everything else.
    pub records: &'a [Source],
}

impl Sources<'_> {
    /// The velocities and masses of the sources at this turn.
    #[inline(always)]
    pub(crate) fn motion<S: Simd>(&self, simd: S, turn: Turn) -> Row<S> {
        turn.fetch(simd, self.records, 0)[0]
    }

    /// The records of the sources at this turn. A row that goes unused costs nothing.
    #[inline(always)]
    pub(crate) fn fetch<S: Simd>(&self, simd: S, turn: Turn) -> Fetched<S> {
        Fetched([turn.fetch(simd, self.records, 0), turn.fetch(simd, self.records, 1)])
    }
}

/// The records of a turn's sources.
#[derive(Clone, Copy)]
pub(crate) struct Fetched<S: Simd>([[Row<S>; 2]; 2]);

impl<S: Simd> Fetched<S> {
    /// The source that each lane meets.
    #[inline(always)]
    pub fn in_lanes<V: Lanes<S>>(self, simd: S) -> Properties<V> {
        let [[a, b], [c, d]] = self.0;
        Properties::new([a.spread(simd), b.spread(simd), c.spread(simd), d.spread(simd)])
    }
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
            ..Source::default()
        }
    }

    /// The part of [`Self::source`] that the first loop changes.
    #[inline]
    pub fn fields(&self, gas: &Gas) -> Fields {
        let energy = self.internal_energy(gas);
        let pressure = self.pressure(gas.density, energy) as f32;
        let inverse_h = 1.0 / gas.smoothing_length;
        let conservative = self.momentum == Momentum::Conservative;
        let slope_scale =
            (0.5 * self.kernel.norm()) as f32 * (inverse_h * inverse_h) * (inverse_h * inverse_h);
        let pressure_weight = if conservative { 2.0 * pressure / gas.density / gas.density } else { 0.0 };
        Fields([
            inverse_h,
            slope_scale,
            gas.density,
            pressure,
            self.sound_speed(energy),
            energy as f32,
            gas.alpha * gas.balsara,
            gas.body.mass as f32 / gas.density,
            pressure_weight,
            gas.grad_h,
        ])
    }

    /// A^(1/γ).
    pub(crate) fn entropy_weight(&self, gas: &Gas) -> f64 {
        gas.thermal.powf(1.0 / self.gamma)
    }
}
