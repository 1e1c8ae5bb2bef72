//! A gas particle as a source: predicted to the present, and packed.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut, pod_read_unaligned};
use sphs_hydro::{Fields, Packing};
use sphs_particles::{Gas, Store, Tick, Ticks, Vector};
use sphs_tree::BLOCK;

/// What the search and the first loop read of a source. In a message some of its numbers follow.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Head {
    pub position: Vector,
    pub smoothing_length: f32,
    pub site_numbers: [f32; 5],
}

impl Head {
    /// Messages are lists of f32, and it takes the room of so many.
    pub const WIDTH: usize = size_of::<Self>() / size_of::<f32>();

    /// The head with which a `ghost` starts, and the numbers that follow.
    #[inline]
    pub fn read(ghost: &[f32]) -> (Self, &[f32]) {
        let (head, numbers) = ghost.split_at(Self::WIDTH);
        (pod_read_unaligned(cast_slice(head)), numbers)
    }
}

/// This rank's gas as sources at the present.
#[derive(Clone, Copy)]
pub struct Present<'a> {
    pub store: &'a Store,
    pub packing: &'a Packing,
    pub now: Tick,
    pub ticks: Ticks,
}

impl<'a> Present<'a> {
    /// An active particle has been predicted already.
    #[inline]
    fn predicted(self, index: usize) -> Cow<'a, Gas> {
        let gas = &self.store.gas[index];
        if gas.body.begin == self.now { Cow::Borrowed(gas) } else { Cow::Owned(gas.at(self.now, self.ticks)) }
    }

    #[inline]
    fn head(self, gas: &Gas) -> Head {
        let (position, smoothing_length) = (gas.body.position, gas.smoothing_length);
        Head { position, smoothing_length, site_numbers: self.packing.site_numbers(gas) }
    }

    /// The head of the particle at `index`, unless its record is empty. Its `fields` are filled in too, unless they
    /// can wait for the refresh.
    #[inline]
    pub fn describe(self, index: usize, fields: &mut Fields) -> Option<Head> {
        if self.store.gas[index].is_empty() {
            return None;
        }
        let gas = self.predicted(index);
        if !self.packing.early_fields().is_empty() || matches!(gas, Cow::Owned(_)) {
            *fields = self.packing.fields(&gas, self.store.gas_table.row(index));
        }
        Some(self.head(&gas))
    }

    /// Fills a message with its head, and then with all its numbers, or else its early fields.
    #[inline]
    pub fn describe_ghost(self, index: usize, ghost: &mut [f32]) {
        let (gas, row) = (self.predicted(index), self.store.gas_table.row(index));
        let (head, numbers) = ghost.split_at_mut(Head::WIDTH);
        cast_slice_mut(head).copy_from_slice(bytemuck::bytes_of(&self.head(&gas)));
        if numbers.len() == self.packing.width() {
            self.packing.numbers(&gas, row, numbers);
        } else if !numbers.is_empty() {
            numbers.copy_from_slice(&self.packing.fields(&gas, row).0[self.packing.early_fields()]);
        }
    }

    pub fn is_active(self, index: usize) -> bool {
        self.store.gas[index].body.end == self.now
    }

    /// The indices of a block's particles.
    pub fn members(self, block: u32) -> std::ops::Range<usize> {
        block as usize * BLOCK..self.store.gas.len().min((block as usize + 1) * BLOCK)
    }
}
