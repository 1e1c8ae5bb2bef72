//! The lanes of a vector in teams, each of which meets its own sources.
//!
//! A team must pass over the union of its members' kernels. For 442 neighbours that holds about 860
//! sources if the team has 16 members, and 600 if it has 4. So a 16-lane vector serves four teams side by
//! side. Narrower vectors serve one, as their sources can be broadcast for nothing.

use bytemuck::Pod;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x16};

use crate::lanes::{Lanes, MAX_LANES, Triple};

/// The lanes of a team, where a vector has several.
pub(crate) const TEAM: usize = 4;

/// The most teams in a vector.
pub(crate) const MAX_TEAMS: usize = MAX_LANES / TEAM;

/// Something of each team.
type ByTeam<T> = [T; MAX_TEAMS];

/// The number of teams in a vector of so many lanes.
#[inline(always)]
pub(crate) const fn teams(lanes: usize) -> usize {
    if lanes == MAX_LANES { MAX_TEAMS } else { 1 }
}

/// Whether vectors `V` serve several teams.
#[inline(always)]
pub const fn has_teams<S: Simd, V: Lanes<S>>() -> bool {
    teams(V::LEN) > 1
}

/// The lanes of each of those teams.
#[inline(always)]
pub(crate) const fn team_size(lanes: usize) -> usize {
    lanes / teams(lanes)
}

/// The sources that the teams meet at one time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Turn(pub(crate) [u32; MAX_TEAMS]);

impl Turn {
    /// The source that a lane meets.
    #[inline(always)]
    pub fn source(self, lane: usize) -> usize {
        self.0[lane / TEAM] as usize
    }

    /// A number for each lane's source.
    #[inline(always)]
    pub fn look_up<S: Simd, V: Lanes<S>>(self, simd: S, number: impl Fn(usize) -> f32) -> V {
        let [a, b, c, d] = self.0;
        if teams(V::LEN) == 1 {
            return V::splat(simd, number(a as usize));
        }
        let numbers = [number(a as usize), number(b as usize), number(c as usize), number(d as usize)];
        V::from_fn(simd, |lane| numbers[lane / TEAM])
    }

    /// A vector for each lane's source.
    #[inline(always)]
    pub(crate) fn look_up_triple<S: Simd, V: Lanes<S>>(
        self,
        simd: S,
        vector: impl Fn(usize) -> [f32; 3],
    ) -> Triple<V> {
        Triple {
            x: self.look_up(simd, |source| vector(source)[0]),
            y: self.look_up(simd, |source| vector(source)[1]),
            z: self.look_up(simd, |source| vector(source)[2]),
        }
    }

    /// What `find` gives for each team's source.
    #[inline(always)]
    pub fn find<S: Simd, T: Copy>(self, find: impl Fn(usize) -> T) -> ByTeam<T> {
        let [a, b, c, d] = self.0;
        if teams(S::f32s::LEN) == 1 {
            return [find(a as usize); MAX_TEAMS];
        }
        [find(a as usize), find(b as usize), find(c as usize), find(d as usize)]
    }

    /// The record of each team's source, which holds eight numbers.
    #[inline(always)]
    pub fn fetch<S: Simd, Record: Pod>(self, simd: S, records: &[Record]) -> Fetched<'_, S> {
        const { assert!(size_of::<Record>() == size_of::<[f32; 8]>()) };
        Fetched::new(simd, self.find::<S, _>(|source| bytemuck::cast_ref(&records[source])))
    }
}

/// The places of the four bytes of a lane.
#[inline(always)]
const fn bytes_of(lane: u32) -> u32 {
    u32::from_le_bytes([0, 1, 2, 3]) + lane * 0x0404_0404
}

/// The eight numbers of each team's source.
#[derive(Clone, Copy)]
pub struct Fetched<'a, S: Simd> {
    /// A single team leaves them in memory, from where a broadcast takes no arithmetic unit.
    record: &'a [f32; 8],
    /// Several teams have them in two rows, with four numbers in the lanes of each team.
    rows: [S::f32s; 2],
}

impl<'a, S: Simd> Fetched<'a, S> {
    /// From where they are in memory.
    #[inline(always)]
    pub fn new(simd: S, [record, b, c, d]: ByTeam<&'a [f32; 8]>) -> Self {
        if teams(S::f32s::LEN) == 1 {
            return Self { record, rows: [S::f32s::splat(simd, 0.0); 2] };
        }
        let first = f32x8::load_array_ref(simd, record).combine(f32x8::load_array_ref(simd, b));
        let last = f32x8::load_array_ref(simd, c).combine(f32x8::load_array_ref(simd, d));
        let even_rows = u32x16::from_fn(simd, |lane| bytes_of((lane / 4 * 8 + lane % 4) as u32));
        let odd_rows = even_rows + (bytes_of(4) - bytes_of(0));
        let rows = [
            S::f32s::from_slice(simd, first.concat_swizzle_dyn(last, even_rows.to_bytes()).as_slice()),
            S::f32s::from_slice(simd, first.concat_swizzle_dyn(last, odd_rows.to_bytes()).as_slice()),
        ];
        Self { record, rows }
    }

    /// Each of the numbers, in all lanes of its team.
    #[inline(always)]
    pub fn spread<V: Lanes<S>>(self, simd: S) -> [V; 8] {
        [
            self.number(simd, 0),
            self.number(simd, 1),
            self.number(simd, 2),
            self.number(simd, 3),
            self.number(simd, 4),
            self.number(simd, 5),
            self.number(simd, 6),
            self.number(simd, 7),
        ]
    }

    /// The steps to these places on the grid from the one that the record starts with.
    #[inline(always)]
    pub(crate) fn steps_to<V: Lanes<S>>(self, simd: S, [x, y, z]: [S::i32s; 3]) -> Triple<V> {
        Triple { x: self.below(simd, x, 0), y: self.below(simd, y, 1), z: self.below(simd, z, 2) }
    }

    #[inline(always)]
    fn below<V: Lanes<S>>(self, simd: S, lines: S::i32s, axis: usize) -> V {
        let steps = lines - self.number::<S::f32s>(simd, axis).bitcast::<S::i32s>();
        V::from_slice(simd, steps.to_float::<S::f32s>().as_slice())
    }

    #[inline(always)]
    fn number<V: Lanes<S>>(self, simd: S, place: usize) -> V {
        if teams(V::LEN) == 1 {
            return V::splat(simd, self.record[place]);
        }
        let bytes = S::u32s::splat(simd, bytes_of((place % TEAM) as u32)).to_bytes();
        V::from_slice(simd, self.rows[place / TEAM].swizzle_dyn_within_blocks(bytes).as_slice())
    }
}
