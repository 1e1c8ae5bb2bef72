//! The particles that a group's walk reaches in a periodic box. Most are out of range of any one team of it, and
//! are sifted out eight at a time.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

#[derive(Clone, Copy)]
pub(super) struct ListedPoint {
    pub position: [f32; 3],
    pub mass: f32,
    pub support: f32,
    /// By which a target knows itself: its index, counted from that of one of the group.
    pub tag: f32,
}

#[derive(Clone, Copy, Default)]
struct Eight {
    position: [[f32; 8]; 3],
    mass: [f32; 8],
    support: [f32; 8],
    tag: [f32; 8],
}

/// A list of particles, laid out for sifting.
#[derive(Default)]
pub(super) struct Nearby {
    /// May go on beyond `count`.
    eights: Vec<Eight>,
    count: usize,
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
}

/// Some targets, relative to their group's centre.
pub(super) struct Team {
    pub low: [f32; 3],
    pub high: [f32; 3],
    pub most_support: f32,
}

/// Lists those with mass that are within `radius` of a team, and apart from them those within a softening.
#[simd]
pub(super) fn sift<S: Simd>(
    simd: S,
    nearby: &Nearby,
    team: &Team,
    radius: f32,
    lists: &mut [Vec<ListedPoint>; 2],
) {
    lists.iter_mut().for_each(Vec::clear);
    // The verdicts on 64 particles fill a word, so that the loops over its bits are long.
    for (eights, first) in nearby.eights[..nearby.count.div_ceil(8)].chunks(8).zip((0..).step_by(64)) {
        let (mut in_range, mut softened, mut massive) = (0, 0, 0);
        for (eight, shift) in eights.iter().zip((0..).step_by(8)) {
            let mut gap2 = f32x8::splat(simd, 0.0);
            for k in 0..3 {
                let x = f32x8::load_array_ref(simd, &eight.position[k]);
                let gap = x - x.max(team.low[k]).min(team.high[k]);
                gap2 = gap.mul_add(gap, gap2);
            }
            let support = f32x8::load_array_ref(simd, &eight.support).max(team.most_support);
            in_range |= gap2.simd_lt(radius * radius).to_bitmask() << shift;
            softened |= gap2.simd_le(support * support).to_bitmask() << shift;
            massive |= f32x8::load_array_ref(simd, &eight.mass).simd_gt(0.0).to_bitmask() << shift;
        }
        let present = massive & u64::MAX >> 64usize.saturating_sub(nearby.count - first);
        for (list, mut bits) in lists.iter_mut().zip([present & in_range & !softened, present & softened]) {
            list.extend((0..bits.count_ones()).map(|_| {
                let i = bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let (Eight { position: [x, y, z], mass, support, tag }, lane) = (&eights[i / 8], i % 8);
                ListedPoint {
                    position: [x[lane], y[lane], z[lane]],
                    mass: mass[lane],
                    support: support[lane],
                    tag: tag[lane],
                }
            }));
        }
    }
}
