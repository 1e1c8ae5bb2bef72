//! What the pair loops read of a neighbour.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use sphs_particles::{Gas, Table};
use sphs_tree::{Cloud, GRID_STEP, Lanes, Meeting, Members, Row, Site, Triple};

use crate::columns::Places;
use crate::{Density, Momentum, Scheme};

/// Eight of the numbers of a source that only the second loop reads.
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
    pub fn of_members<S: Simd>(simd: S, packing: &Packing, members: &Members) -> Self
    where
        V: Lanes<S>,
    {
        let mut numbers = [[V::splat(simd, 0.0); 4]; 3];
        for lane in 0..V::LEN {
            let gas = members.get(lane);
            let own = motion(gas).into_iter().chain(packing.derived(gas, members.row(lane)));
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
    /// From [`Packing::site`].
    pub sites: &'a [Site],
    /// From [`Packing::fields`].
    pub fields: &'a [Fields],
    /// What made them.
    pub packing: &'a Packing,
}

impl Sources<'_> {
    /// All that the second loop reads of the sources that are met.
    #[inline(always)]
    pub(crate) fn fetch<S: Simd, V>(&self, simd: S, meeting: &Meeting<S, V>) -> Fetched<S> {
        let [kernel, state] = meeting.turn.fetch_every(simd, self.fields, self.packing.stride);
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

/// Turns a particle, already predicted to the time of the force, into a source.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    scheme: Scheme,
    pub(crate) places: Places,
    /// The numbers in the shared columns.
    shared: usize,
    stride: usize,
}

impl Packing {
    /// For gas with the columns of `table`.
    pub fn new(scheme: Scheme, table: &Table) -> Self {
        let shared = table.shared_width();
        Self { scheme, places: Places::of(table), shared, stride: 1 + shared.div_ceil(8) }
    }

    /// How many [`Fields`] a source has.
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// All that the first loop reads. The first row ends with m A^(1/γ), for the entropy-weighted density. The
    /// second is the velocity and the mass.
    #[inline]
    pub fn site(&self, gas: &Gas) -> Site {
        let weight = match self.scheme.density {
            Density::Plain => 1.0,
            Density::EntropyWeighted => self.scheme.entropy_weight(gas),
        };
        let [x, y, z, mass] = motion(gas);
        Site::new(gas.body.position, [(gas.body.mass * weight) as f32, x, y, z, mass])
    }

    /// What the second loop reads besides: the last eight [`Properties`], and then the shared columns of `row`.
    #[inline]
    pub fn fields(&self, gas: &Gas, row: &[f32], fields: &mut [impl Pod]) {
        let (derived, shared) = bytemuck::cast_slice_mut(fields).split_at_mut(8);
        derived.copy_from_slice(&self.derived(gas, row));
        shared.iter_mut().zip(&row[..self.shared]).for_each(|(to, &from)| *to = from);
    }

    #[inline]
    fn derived(&self, gas: &Gas, row: &[f32]) -> [f32; 8] {
        let Self { scheme, places, .. } = self;
        let energy = scheme.internal_energy(gas);
        let inverse_h = 1.0 / gas.smoothing_length;
        let grad_h = places.grad_h.filter(|_| scheme.momentum == Momentum::Conservative);
        [
            inverse_h * GRID_STEP,
            (0.5 * scheme.kernel.norm()) as f32 * (inverse_h * inverse_h) * (inverse_h * inverse_h),
            gas.density,
            scheme.pressure(gas.density, energy) as f32,
            scheme.sound_speed(energy),
            energy as f32,
            places.alpha.map_or(1.0, |place| row[place]) * gas.balsara,
            grad_h.map_or(gas.body.mass as f32 / gas.density, |place| row[place]),
        ]
    }
}

impl Scheme {
    /// A^(1/γ).
    pub(crate) fn entropy_weight(&self, gas: &Gas) -> f64 {
        gas.thermal.powf(1.0 / self.gamma)
    }
}
