//! The gas that the pair loops read as neighbours, packed for them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use sphs_particles::{Gas, Table};
use sphs_tree::{BLOCK, Cloud, Fetched, Lanes, Site, Turn};

use crate::columns::Places;
use crate::{Density, Gradient, Scheme, matrix, particle};

/// The first eight of a source's numbers beyond its site: see [`Packing`].
#[repr(C, align(32))]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Fields(pub [f32; 8]);

/// The sources of a step, in the same order in each list.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Positions and smoothing lengths, to be searched.
    pub cloud: &'a Cloud,
    /// From [`Packing::site`].
    pub sites: &'a [Site],
    /// From [`Packing::fields`].
    pub fields: &'a [Fields],
    /// φ, if [`Packing::has_potential`].
    pub potentials: &'a [f32],
    /// Where their shared columns are.
    pub rows: Rows<'a>,
    /// What made them.
    pub packing: &'a Packing,
}

impl Sources<'_> {
    /// The [`Packing::site_numbers`] of a turn's sources.
    #[inline(always)]
    pub(crate) fn site_numbers<S: Simd, V: Lanes<S>>(self, simd: S, turn: Turn) -> [V; 5] {
        let [_, _, _, numbers @ ..] = turn.fetch(simd, self.sites).spread(simd);
        numbers
    }
}

/// Finds the shared columns of the sources. A copy of the rank's own would take more memory than all else of a source,
/// so they are read from its table.
///
/// The sources come in whole blocks: the ghosts from lower ranks, the rank's own gas, and the ghosts from higher ranks.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    /// The blocks of the rank's gas that are sources.
    pub own_blocks: &'a [u32],
    /// The block of sources where those start.
    pub first_own: usize,
    /// The shared columns of all other sources, vacant places included, end to end.
    pub of_ghosts: &'a [f32],
}

impl Rows<'_> {
    /// The place of a source that is a ghost, among the ghosts.
    #[inline(always)]
    pub fn ghost(&self, source: usize) -> usize {
        if source < self.first_own * BLOCK { source } else { source - self.own_blocks.len() * BLOCK }
    }

    /// The index of a source among the rank's gas, unless it is a ghost.
    #[inline(always)]
    pub(crate) fn own(&self, source: usize) -> Option<usize> {
        let block = self.own_blocks.get((source / BLOCK).wrapping_sub(self.first_own))?;
        Some(*block as usize * BLOCK + source % BLOCK)
    }
}

/// The first `N` times eight of these `numbers`.
#[inline(always)]
pub(crate) fn first_eights<const N: usize>(numbers: &[f32]) -> &[[f32; 8]; N] {
    numbers[..8 * N].as_chunks().0.try_into().expect("it is cut to that length")
}

/// The shared columns of the sources from where their [`Fields`] end, with all that finds them at hand.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    rows: Rows<'a>,
    /// The rank's rows and the ghosts', each with their width.
    own: (&'a [f32], usize),
    ghosts: (&'a [f32], usize),
}

impl<'a> Columns<'a> {
    #[inline(always)]
    pub fn new(Sources { rows, packing, .. }: Sources<'a>, table: &'a Table) -> Self {
        let own = (packing.beyond_fields(table.values()), table.width());
        Self { rows, own, ghosts: (packing.beyond_fields(rows.of_ghosts), packing.shared) }
    }

    /// The first `N` times eight numbers of each team's source.
    #[inline(always)]
    pub fn fetch<S: Simd, const N: usize>(self, simd: S, turn: Turn) -> [Fetched<'a, S>; N] {
        let [a, b, c, d] = turn.find::<S, &[[f32; 8]; N]>(
            #[inline(always)]
            |source| {
                first_eights(match self.rows.own(source) {
                    _ if N == 0 => &[],
                    Some(index) => &self.own.0[index * self.own.1..],
                    None => &self.ghosts.0[self.rows.ghost(source) * self.ghosts.1..],
                })
            },
        );
        let mut fetched = [Fetched::new(simd, [&[0.0; 8]; 4]); N];
        for (k, fetched) in fetched.iter_mut().enumerate() {
            *fetched = Fetched::new(simd, [&a[k], &b[k], &c[k], &d[k]]);
        }
        fetched
    }
}

/// Turns a particle, already predicted to the time of the force, into a source.
///
/// Beyond its site, its numbers are the scheme's, then its shared columns, and last the potential where that is needed.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    scheme: Scheme,
    pub(crate) places: Places,
    /// How many numbers the scheme has, and how many the shared columns.
    of_scheme: usize,
    pub(crate) shared: usize,
    has_potential: bool,
}

impl Packing {
    /// For gas with the columns of `table`, which may be of `unequal_masses_under_gravity`.
    pub fn new(scheme: Scheme, table: &Table, unequal_masses_under_gravity: bool) -> Self {
        let (is_matrix, shared) = (scheme.gradient == Gradient::Matrix, table.shared_width());
        let first_columns = table.columns().map(|(column, _)| column).take(matrix::COLUMNS.len());
        assert!(!is_matrix || first_columns.eq(matrix::COLUMNS), "the scheme's columns come first");
        let of_scheme = if is_matrix { matrix::FIELDS } else { 8 };
        let has_potential = unequal_masses_under_gravity && scheme.pays_for_lifting_mass();
        Self { scheme, places: Places::of(table), of_scheme, shared, has_potential }
    }

    /// Takes over an equation of state that has changed with time.
    pub fn follow(&mut self, scheme: &Scheme) {
        self.scheme.equation_of_state = scheme.equation_of_state;
    }

    /// Those of the sources' [`Fields`] that the first loop reads, as predicted.
    #[inline]
    pub fn early_fields(&self) -> Range<usize> {
        match self.scheme.gradient {
            Gradient::Kernel => 0..0,
            Gradient::Matrix => matrix::PRESSURE..matrix::PRESSURE + 1,
        }
    }

    /// Rows of shared columns, from where the first one's [`Fields`] end.
    #[inline(always)]
    pub(crate) fn beyond_fields<'a>(&self, rows: &'a [f32]) -> &'a [f32] {
        rows.get(8 - self.of_scheme..).unwrap_or_default()
    }

    /// Whether exchanged mass has to pay for its way uphill.
    #[inline]
    pub fn has_potential(&self) -> bool {
        self.has_potential
    }

    /// How many numbers a source has.
    #[inline]
    pub fn width(&self) -> usize {
        self.of_scheme + self.shared + usize::from(self.has_potential)
    }

    /// Where the shared columns are among them.
    #[inline]
    pub fn columns(&self) -> Range<usize> {
        self.of_scheme..self.of_scheme + self.shared
    }

    /// The numbers of a source that the first loop does not change. The first is the thermal variable, or else
    /// m A^(1/γ) for the entropy-weighted density. The others are the velocity and the mass.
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

    /// The first eight of the rest, given the particle's `row` of columns.
    #[inline]
    pub fn fields(&self, gas: &Gas, row: &[f32]) -> Fields {
        Fields(match self.scheme.gradient {
            Gradient::Kernel => particle::fields(&self.scheme, self.places, gas, row),
            Gradient::Matrix => {
                let [a, b, c, d, e, f] = matrix::fields(&self.scheme, gas);
                [a, b, c, d, e, f, row[0], row[1]]
            }
        })
    }

    /// Fills in all [`Self::width`] of them.
    #[inline]
    pub fn numbers(&self, gas: &Gas, row: &[f32], numbers: &mut [f32]) {
        numbers[..8].copy_from_slice(&self.fields(gas, row).0);
        numbers[self.columns()].copy_from_slice(&row[..self.shared]);
        numbers[self.columns().end..].fill(gas.body.potential);
    }
}
