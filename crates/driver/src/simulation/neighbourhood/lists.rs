//! The lists in which the loops find a step's sources.

use bytemuck::cast;
use rayon::prelude::*;
use sphs_hydro::{Fields, Packing, Rows, Sources};
use sphs_particles::Space;
use sphs_tree::{BLOCK, Block, Cloud, Point, Site, lengthen};

use super::present::{Head, Present};

/// The news of a ghost start with its place in the link and its h. Its numbers follow.
pub const NEWS_HEAD: usize = 2;

/// The sources, and where each came from.
pub struct Lists {
    cloud: Cloud,
    sites: Vec<Site>,
    fields: Vec<Fields>,
    potentials: Vec<f32>,
    ghost_rows: Vec<f32>,
    pub packing: Packing,
    /// The first source and the number of ghosts from each of the links' owners.
    pub imports: Vec<(usize, usize)>,
    /// The blocks of this rank's gas that are sources, and the block of sources where they start.
    pub own_blocks: Vec<u32>,
    pub first_own: usize,
}

/// Fills the blocks from `first` on, one for each of `parts`, with the sources that `describe` gives.
fn fill<Part: IntoIterator + Send>(
    (blocks, sites, fields): (&mut [Block], &mut [Site], &mut [Fields]),
    first: usize,
    parts: impl IndexedParallelIterator<Item = Part>,
    describe: impl Fn(Part::Item, &mut Fields) -> Option<Head> + Sync,
) {
    let (sites, fields) = (&mut sites[first * BLOCK..], &mut fields[first * BLOCK..]);
    let blocks = (&mut blocks[first..], sites.par_chunks_mut(BLOCK), fields.par_chunks_mut(BLOCK), parts);
    blocks.into_par_iter().with_min_len(64).for_each(|(block, sites, fields, part)| {
        *block = Block::VACANT;
        for (place, source) in part.into_iter().enumerate() {
            if let Some(head) = describe(source, &mut fields[place]) {
                block.set(place, Point::new(head.position, head.smoothing_length));
                sites[place] = Site::new(head.position, head.site_numbers);
            }
        }
    });
}

impl Lists {
    pub fn new(space: Space, packing: Packing) -> Self {
        let (sites, fields, potentials, ghost_rows, imports, own_blocks, first_own) = Default::default();
        let cloud = Cloud::new(space);
        Self { cloud, sites, fields, potentials, ghost_rows, packing, imports, own_blocks, first_own }
    }

    pub fn sources(&self) -> Sources<'_> {
        let Self { cloud, sites, fields, potentials, packing, .. } = self;
        Sources { cloud, sites, fields, potentials, rows: self.rows(), packing }
    }

    pub fn rows(&self) -> Rows<'_> {
        Rows { own_blocks: &self.own_blocks, first_own: self.first_own, of_ghosts: &self.ghost_rows }
    }

    /// The number of sources, vacant places included.
    pub fn places(&self) -> usize {
        let ghosts: usize = self.imports.iter().map(|(_, count)| count.next_multiple_of(BLOCK)).sum();
        self.own_blocks.len() * BLOCK + ghosts
    }

    /// For this rank's blocks, and for so many ghosts from each of some ascending ranks.
    pub fn make_room(&mut self, rank: usize, coming: impl Iterator<Item = (usize, usize)>) {
        let mut ghost_blocks = 0;
        (self.imports, self.first_own) = Default::default();
        for (owner, count) in coming {
            let own_before = if owner < rank { 0 } else { self.own_blocks.len() };
            self.imports.push(((ghost_blocks + own_before) * BLOCK, count));
            ghost_blocks += count.div_ceil(BLOCK);
            self.first_own = if owner < rank { ghost_blocks } else { self.first_own };
        }
        let places = self.places();
        lengthen(&mut self.sites, places, Site::default());
        lengthen(&mut self.fields, places, Fields::default());
        lengthen(&mut self.potentials, if self.packing.has_potential() { places } else { 0 }, 0.0);
        lengthen(&mut self.ghost_rows, ghost_blocks * BLOCK * self.packing.columns().len(), 0.0);
        self.cloud.make_room(places / BLOCK);
    }

    pub fn lay_out_own(&mut self, present: Present) {
        let Self { cloud, sites, fields, own_blocks, first_own, .. } = self;
        cloud.fill(std::iter::once(*first_own..*first_own + own_blocks.len()), |blocks| {
            let parts = own_blocks.par_iter().map(|&block| present.members(block));
            fill((blocks, sites, fields), *first_own, parts, |index, fields| present.describe(index, fields));
        });
    }

    /// Each ghost is `width` long, and from [`Present::describe_ghost`].
    pub fn lay_out_ghosts(&mut self, ghosts: &[Vec<f32>], width: usize) {
        if ghosts.is_empty() {
            return;
        }
        let (early, is_whole) = (self.packing.early_fields(), width == Head::WIDTH + self.packing.width());
        let Self { cloud, sites, fields, imports, .. } = self;
        let parts = imports.iter().map(|&(start, count)| start / BLOCK..(start + count).div_ceil(BLOCK));
        cloud.fill(parts, |blocks| {
            for (list, &(start, _)) in ghosts.iter().zip(&*imports) {
                let parts = list.par_chunks(BLOCK * width).map(|part| part.chunks(width));
                fill((blocks, sites, fields), start / BLOCK, parts, |ghost, fields| {
                    let (head, numbers) = Head::read(ghost);
                    if !is_whole {
                        *fields = Fields::default();
                        fields.0[early.clone()]
                            .iter_mut()
                            .zip(numbers)
                            .for_each(|(field, &sent)| *field = sent);
                    }
                    Some(head)
                });
            }
        });
        if is_whole {
            for (import, list) in ghosts.iter().enumerate() {
                for (ghost, source) in list.chunks(width).zip(self.imports[import].0..) {
                    self.set_ghost(source, &ghost[Head::WIDTH..]);
                }
            }
        }
    }

    /// Gives a ghost all its numbers.
    fn set_ghost(&mut self, source: usize, numbers: &[f32]) {
        let (columns, ghost) = (self.packing.columns(), self.rows().ghost(source));
        self.fields[source].0.copy_from_slice(&numbers[..8]);
        if let Some(&potential) = numbers.get(columns.end) {
            self.potentials[source] = potential;
        }
        self.ghost_rows[ghost * columns.len()..][..columns.len()].copy_from_slice(&numbers[columns]);
    }

    /// Takes over what has been found for this rank's active gas since it was laid out.
    pub fn refresh_own(&mut self, present: Present) {
        let Self { cloud, fields, potentials, packing, own_blocks, first_own, .. } = self;
        let (store, first) = (present.store, *first_own * BLOCK);
        cloud.edit_reaches(|blocks| {
            let own = (&mut blocks[*first_own..], fields[first..].par_chunks_mut(BLOCK), &*own_blocks);
            own.into_par_iter().with_min_len(64).for_each(|(block, fields, &number)| {
                for (place, index) in
                    present.members(number).enumerate().filter(|&(_, i)| present.is_active(i))
                {
                    fields[place] = packing.fields(&store.gas[index], store.gas_table.row(index));
                    block.set_reach(place, store.gas[index].smoothing_length);
                }
            });
        });
        if packing.has_potential() {
            let own = potentials[first..].par_chunks_mut(BLOCK).zip(&*own_blocks).with_min_len(256);
            own.for_each(|(potentials, &number)| {
                let members = &store.gas[present.members(number)];
                potentials.iter_mut().zip(members).for_each(|(phi, gas)| *phi = gas.body.potential);
            });
        }
    }

    /// The same for the ghosts, from each owner's news.
    pub fn refresh_ghosts(&mut self, received: &[Vec<f32>]) {
        let width = NEWS_HEAD + self.packing.width();
        let of_owner = |(list, &(start, _)): (_, &(usize, usize))| {
            <[f32]>::chunks(list, width).map(move |news| (start + cast::<f32, u32>(news[0]) as usize, news))
        };
        let imports = self.imports.clone();
        let all_news = || received.iter().map(Vec::as_slice).zip(&imports).flat_map(of_owner);
        if all_news().next().is_none() {
            return;
        }
        all_news().for_each(|(source, news)| self.set_ghost(source, &news[NEWS_HEAD..]));
        self.cloud.edit_reaches(|blocks| {
            all_news().for_each(|(source, news)| blocks[source / BLOCK].set_reach(source % BLOCK, news[1]));
        });
    }
}
