//! The gas that the pair loops read as neighbours, packed for them.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use sphs_particles::{Gas, Table};
use sphs_tree::{Cloud, Fetched, Lanes, Site, Turn};

use crate::columns::Places;
use crate::{Density, Gradient, Scheme, matrix, particle};

/// Eight of a source's numbers.
#[repr(C, align(32))]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Fields([f32; 8]);

/// The sources of a step, in the same order in each list.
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

impl<'a> Sources<'a> {
    /// The [`Packing::site_numbers`] of a turn's sources.
    #[inline(always)]
    pub(crate) fn site_numbers<S: Simd, V: Lanes<S>>(self, simd: S, turn: Turn) -> [V; 5] {
        let [_, _, _, numbers @ ..] = turn.fetch(simd, self.sites).spread(simd);
        numbers
    }

    /// Their [`Fields`] with this `index`.
    #[inline(always)]
    pub(crate) fn fetch_fields<S: Simd>(self, simd: S, turn: Turn, index: usize) -> Fetched<'a, S> {
        turn.fetch_every(simd, &self.fields[index..], self.packing.stride)
    }
}

/// Turns a particle, already predicted to the time of the force, into a source.
///
/// Its fields are the scheme's own numbers, then its shared columns, and last the potential where that is needed.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    scheme: Scheme,
    pub(crate) places: Places,
    /// How many numbers the scheme has, and how many the shared columns.
    own: usize,
    shared: usize,
    /// The place of φ, if exchanged mass has to pay for its way uphill.
    pub(crate) potential: Option<usize>,
    stride: usize,
}

impl Packing {
    /// For gas with the columns of `table`, which may be of `unequal_masses_under_gravity`.
    pub fn new(scheme: Scheme, table: &Table, unequal_masses_under_gravity: bool) -> Self {
        let (is_matrix, shared) = (scheme.gradient == Gradient::Matrix, table.shared_width());
        let first_columns = table.columns().map(|(column, _)| column).take(matrix::COLUMNS.len());
        assert!(!is_matrix || first_columns.eq(matrix::COLUMNS), "the scheme's columns come first");
        let own = if is_matrix { matrix::FIELDS } else { 8 };
        let potential =
            (unequal_masses_under_gravity && scheme.pays_for_lifting_mass()).then_some(own + shared);
        let stride = (own + shared + usize::from(potential.is_some())).div_ceil(8);
        Self { scheme, places: Places::of(table), own, shared, potential, stride }
    }

    /// Takes over an equation of state that has changed with time.
    pub fn follow(&mut self, scheme: &Scheme) {
        self.scheme.equation_of_state = scheme.equation_of_state;
    }

    /// How many of a source's [`Fields`] the first loop reads, as predicted.
    #[inline]
    pub fn read_early(&self) -> usize {
        usize::from(self.scheme.gradient == Gradient::Matrix)
    }

    /// How many [`Fields`] a source has.
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The numbers of a source that the first loop does not change. The first is u, or else m A^(1/γ) for the
    /// entropy-weighted density. The others are the velocity and the mass.
    #[inline]
    pub fn site_numbers(&self, gas: &Gas) -> [f32; 5] {
        let ([x, y, z], mass) = (gas.body.velocity, gas.body.mass);
        let first = match self.scheme.density {
            Density::Plain => gas.thermal,
            Density::EntropyWeighted => mass * self.scheme.ideal_gas().entropy_weight(gas.thermal),
        };
        [first as f32, x as f32, y as f32, z as f32, mass as f32]
    }

    /// Those numbers with the position.
    #[inline]
    pub fn site(&self, gas: &Gas) -> Site {
        Site::new(gas.body.position, self.site_numbers(gas))
    }

    /// Fills in the rest, given the particle's `row` of columns. Those that do not fit are left out.
    #[inline]
    pub fn fields(&self, gas: &Gas, row: &[f32], fields: &mut [impl Pod]) {
        let numbers: &mut [f32] = bytemuck::cast_slice_mut(fields);
        match self.scheme.gradient {
            Gradient::Kernel => {
                numbers[..8].copy_from_slice(&particle::fields(&self.scheme, self.places, gas, row))
            }
            Gradient::Matrix => numbers[..matrix::FIELDS].copy_from_slice(&matrix::fields(&self.scheme, gas)),
        }
        // Copies of a known length need no call.
        match (numbers[self.own..].first_chunk_mut::<{ matrix::WIDTH }>(), self.shared) {
            (_, 0) => {}
            (Some(to), matrix::WIDTH) => to.copy_from_slice(&row[..matrix::WIDTH]),
            _ => numbers[self.own..].iter_mut().zip(&row[..self.shared]).for_each(|(to, &from)| *to = from),
        }
        if let Some(potential) = self.potential.and_then(|place| numbers.get_mut(place)) {
            *potential = gas.body.potential;
        }
    }
}
