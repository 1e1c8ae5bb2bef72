//! The particles that a group's walk reaches in a periodic box. Most are out of range of any one team of it, and
//! are sifted out eight at a time.

use bytemuck::{Pod, Zeroable};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::picks::{grow, pick_of_eight};

#[derive(Clone, Copy)]
pub(super) struct ListedPoint {
    pub position: [f32; 3],
    pub mass: f32,
    pub support: f32,
    /// By which a target knows itself: its index, counted from that of one of the group.
    pub tag: f32,
}

/// Eight listed particles, one to a lane.
#[repr(C, align(32))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct Eight {
    position: [[f32; 8]; 3],
    mass: [f32; 8],
    support: [f32; 8],
    tag: [f32; 8],
}

/// The numbers in an [`Eight`].
const WIDTH: usize = size_of::<Eight>() / size_of::<f32>();

/// A list of particles, laid out for sifting.
#[derive(Default)]
pub(super) struct Nearby {
    /// May go on beyond `count`.
    eights: Vec<Eight>,
    count: usize,
    /// Where the numbers of a team's particles start, and how many of these are in use. Index 1 is softened.
    sifted: [(Vec<u32>, usize); 2],
}

impl Nearby {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn extend(&mut self, points: impl ExactSizeIterator<Item = ListedPoint>) {
        let (first, end) = (self.count, self.count + points.len());
        if end > 8 * self.eights.len() {
            self.eights.resize(end.div_ceil(8), Eight::default());
        }
        let eights = &mut self.eights[..];
        for (ListedPoint { position: [x, y, z], mass, support, tag }, i) in points.zip(first..) {
            let (eight, lane) = (&mut eights[i / 8], i % 8);
            (eight.position[0][lane], eight.position[1][lane], eight.position[2][lane]) = (x, y, z);
            (eight.mass[lane], eight.support[lane], eight.tag[lane]) = (mass, support, tag);
        }
        self.count = end;
    }

    /// What the last [`sift`] has left of the particles that are `softened`, or of the others.
    #[inline(always)]
    pub fn sifted(&self, softened: bool) -> &[u32] {
        let (starts, count) = &self.sifted[usize::from(softened)];
        &starts[..*count]
    }

    /// The particle at one of the [`Self::sifted`] starts.
    #[inline(always)]
    pub fn point(&self, start: u32) -> ListedPoint {
        let numbers = &bytemuck::cast_slice::<_, f32>(&self.eights)[start as usize..][..=WIDTH - 8];
        let field = |k: usize| numbers[8 * k];
        ListedPoint {
            position: [field(0), field(1), field(2)],
            mass: field(3),
            support: field(4),
            tag: field(5),
        }
    }
}

/// Some targets, relative to their group's centre.
pub(super) struct Team {
    pub low: [f32; 3],
    pub high: [f32; 3],
    pub most_support: f32,
}

/// Lists the particles with mass that are within `radius` of a team, and apart from them those within a softening.
#[simd]
pub(super) fn sift<S: Simd>(simd: S, nearby: &mut Nearby, team: &Team, radius: f32) {
    let Nearby { eights, count, sifted: [(plain, plain_count), (soft, soft_count)] } = nearby;
    let (plain, soft, mut found) = (grow(plain, *count + 8), grow(soft, *count + 8), [0; 2]);
    for (number, eight) in eights[..count.div_ceil(8)].iter().enumerate() {
        let mut gap2 = f32x8::splat(simd, 0.0);
        for k in 0..3 {
            let x = f32x8::load_array_ref(simd, &eight.position[k]);
            let gap = x - x.max(team.low[k]).min(team.high[k]);
            gap2 = gap.mul_add(gap, gap2);
        }
        let support = f32x8::load_array_ref(simd, &eight.support).max(team.most_support);
        let in_range = gap2.simd_lt(radius * radius).to_bitmask() as u8;
        let softened = gap2.simd_le(support * support).to_bitmask() as u8;
        let massive = f32x8::load_array_ref(simd, &eight.mass).simd_gt(0.0).to_bitmask() as u8;
        let (present, first) =
            (massive & u8::MAX >> (8 * number + 8).saturating_sub(*count), (number * WIDTH) as u32);
        found[0] += pick_of_eight(simd, first, present & in_range & !softened, &mut plain[found[0]..]);
        found[1] += pick_of_eight(simd, first, present & softened, &mut soft[found[1]..]);
    }
    [*plain_count, *soft_count] = found;
}
