//! What the pair loops read of a neighbour.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use sphs_particles::Gas;
use sphs_tree::{Cloud, GRID_STEP, Lanes, Meeting, Members, Row, Site, Triple};

use crate::{Density, Momentum, Scheme};

/// What the first loop changes of a source, and only the second reads: the last eight [`Properties`].
#[repr(C, align(32))]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Fields([f32; 8]);

/// A gas particle at the time of the force, in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Properties<V> {
    pub velocity: Triple<V>,
    pub mass: V,
    /// 1/h, with h in steps of the grid, as the second loop has r.
    pub step_over_h: V,
    /// N/(2h⁴): turns f′ into this particle's half of K.
    pub slope_scale: V,
    pub density: V,
    pub pressure: V,
    pub sound_speed: V,
    pub energy: V,
    /// αB.
    pub dissipation: V,
    /// m/ρ, or g with the conservative momentum equation.
    pub volume_or_grad_h: V,
}

impl<V> Properties<V> {
    #[inline(always)]
    fn new([motion, kernel, state]: [[V; 4]; 3]) -> Self {
        let [x, y, z, mass] = motion;
        let [step_over_h, slope_scale, density, pressure] = kernel;
        let [sound_speed, energy, dissipation, volume_or_grad_h] = state;
        Self {
            velocity: Triple { x, y, z },
            mass,
            step_over_h,
            slope_scale,
            density,
            pressure,
            sound_speed,
            energy,
            dissipation,
            volume_or_grad_h,
        }
    }

    /// Of the members of a group.
    #[inline(always)]
    pub fn of_members<S: Simd>(simd: S, scheme: &Scheme, members: &Members) -> Self
    where
        V: Lanes<S>,
    {
        let mut numbers = [[V::splat(simd, 0.0); 4]; 3];
        for lane in 0..V::LEN {
            let gas = members.get(lane);
            let own = motion(gas).into_iter().chain(scheme.fields(gas).0);
            numbers.as_flattened_mut().iter_mut().zip(own).for_each(|(lanes, number)| lanes[lane] = number);
        }
        Self::new(numbers)
    }
}

/// The sources of a step, under the same indices in each part.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Positions and smoothing lengths, to be searched.
    pub cloud: &'a Cloud,
    /// From [`Scheme::site`].
    pub sites: &'a [Site],
    /// From [`Scheme::fields`].
    pub fields: &'a [Fields],
}

impl Sources<'_> {
    /// All that the second loop reads of the sources that are met.
    #[inline(always)]
    pub(crate) fn fetch<S: Simd, V>(&self, simd: S, meeting: &Meeting<S, V>) -> Fetched<S> {
        let [kernel, state] = meeting.turn.fetch(simd, self.fields);
        Fetched([meeting.site[1], kernel, state])
    }
}

/// The records of a turn's sources.
#[derive(Clone, Copy)]
pub(crate) struct Fetched<S: Simd>([Row<S>; 3]);

impl<S: Simd> Fetched<S> {
    /// Of sources with every number 1, for pairs that are made to add nothing.
    #[inline(always)]
    pub fn idle(simd: S) -> Self {
        Self([Row::splat(simd, 1.0); 3])
    }

    /// The source that each lane meets.
    #[inline(always)]
    pub fn in_lanes<V: Lanes<S>>(self, simd: S) -> Properties<V> {
        let [motion, kernel, state] = self.0;
        Properties::new([motion.spread(simd), kernel.spread(simd), state.spread(simd)])
    }
}

/// The velocity and the mass.
#[inline(always)]
fn motion(gas: &Gas) -> [f32; 4] {
    let [x, y, z] = gas.body.velocity;
    [x as f32, y as f32, z as f32, gas.body.mass as f32]
}

impl Scheme {
    /// All that the first loop reads of a particle, already predicted to the time of the force. The first
    /// row ends with m A^(1/γ), for the entropy-weighted density. The second is the velocity and the mass.
    #[inline]
    pub fn site(&self, gas: &Gas) -> Site {
        let weight = match self.density {
            Density::Plain => 1.0,
            Density::EntropyWeighted => self.entropy_weight(gas),
        };
        let [x, y, z, mass] = motion(gas);
        Site::new(gas.body.position, [(gas.body.mass * weight) as f32, x, y, z, mass])
    }

    /// What the second loop reads besides.
    #[inline]
    pub fn fields(&self, gas: &Gas) -> Fields {
        let energy = self.internal_energy(gas);
        let inverse_h = 1.0 / gas.smoothing_length;
        let conservative = self.momentum == Momentum::Conservative;
        Fields([
            inverse_h * GRID_STEP,
            (0.5 * self.kernel.norm()) as f32 * (inverse_h * inverse_h) * (inverse_h * inverse_h),
            gas.density,
            self.pressure(gas.density, energy) as f32,
            self.sound_speed(energy),
            energy as f32,
            gas.alpha * gas.balsara,
            if conservative { gas.grad_h } else { gas.body.mass as f32 / gas.density },
        ])
    }

    /// A^(1/γ).
    pub(crate) fn entropy_weight(&self, gas: &Gas) -> f64 {
        gas.thermal.powf(1.0 / self.gamma)
    }
}
