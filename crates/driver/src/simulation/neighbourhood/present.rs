//! A gas particle as a source: predicted to the present, and packed.

use bytemuck::{Pod, Zeroable};
use sphs_hydro::{Fields, Packing};
use sphs_particles::{Gas, Store, Tick, Ticks, Vector};
use sphs_tree::BLOCK;

/// What the search and the first loop read of a source. In a message some of its [`Fields`] follow.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Head {
    pub position: Vector,
    pub smoothing_length: f32,
    pub site_numbers: [f32; 5],
}

/// Ghosts are sent in these.
pub type Word = u64;

/// The words of a head, and of one of the fields.
pub const HEAD: usize = size_of::<Head>() / size_of::<Word>();
pub const FIELDS: usize = size_of::<Fields>() / size_of::<Word>();

/// This rank's gas as sources at the present.
#[derive(Clone, Copy)]
pub struct Present<'a> {
    pub store: &'a Store,
    pub packing: &'a Packing,
    pub now: Tick,
    pub ticks: Ticks,
}

impl Present<'_> {
    /// The head of the particle at `index`, unless its record is empty. A sleeper's `fields` are filled in too.
    #[inline]
    pub fn describe(self, index: usize, fields: &mut [Word]) -> Option<Head> {
        let head = |gas: &Gas| Head {
            position: gas.body.position,
            smoothing_length: gas.smoothing_length,
            site_numbers: self.packing.site_numbers(gas),
        };
        let gas = &self.store.gas[index];
        if gas.is_empty() {
            return None;
        } else if gas.body.begin == self.now {
            // An active particle has been predicted already, and its fields come with the refresh.
            if let early @ [_, ..] = &mut fields[..self.packing.read_early() * FIELDS] {
                self.packing.fields(gas, self.store.gas_table.row(index), early);
            }
            return Some(head(gas));
        }
        let predicted = gas.at(self.now, self.ticks);
        self.packing.fields(&predicted, self.store.gas_table.row(index), fields);
        Some(head(&predicted))
    }

    pub fn is_active(self, index: usize) -> bool {
        self.store.gas[index].body.end == self.now
    }

    /// Fills in the `fields` of an active particle, and returns its h.
    #[inline]
    pub fn refresh(self, index: usize, fields: &mut [impl Pod]) -> f32 {
        self.packing.fields(&self.store.gas[index], self.store.gas_table.row(index), fields);
        self.store.gas[index].smoothing_length
    }

    /// The indices of a block's particles.
    pub fn members(self, block: u32) -> std::ops::Range<usize> {
        block as usize * BLOCK..self.store.gas.len().min((block as usize + 1) * BLOCK)
    }
}
