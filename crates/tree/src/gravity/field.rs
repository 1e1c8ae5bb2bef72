//! The field at a vector of targets, by the law of their space.

use std::array::from_fn;

use fearless_simd::prelude::*;

use super::interactions::{Interactions, LaneTargets};
use super::{force_law, short_range};
use crate::lanes::{InstructionSet, LaneTask, Lanes, MAX_LANES};

/// Gravity at a target, for G = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GravityField {
    /// The acceleration.
    pub acceleration: [f32; 3],
    /// The potential, without the particle's own.
    pub potential: f32,
    /// The largest 1/L of any source: that of the nearest.
    pub inverse_distance: f32,
    /// The largest m/L³ of any source.
    pub tide: f32,
    /// The cells and particles that the target met.
    pub interactions: u32,
}

impl Interactions {
    /// The field of all that is listed, at each lane's target.
    pub fn fields_at(&self, lanes: &LaneTargets, instructions: InstructionSet) -> [GravityField; MAX_LANES] {
        struct Sum<'a>(&'a Interactions, &'a LaneTargets);
        impl LaneTask for Sum<'_> {
            type Output = [GravityField; MAX_LANES];
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output {
                let Self(lists, lanes) = self;
                let count = lists.count();
                let sums = match lists.split {
                    None => force_law::sum::<S, V>(simd, lists, lanes),
                    Some(split) => short_range::sum::<S, V>(simd, lists, lanes, split.radius),
                };
                from_fn(|lane| GravityField {
                    acceleration: sums.acceleration.lane(lane % V::LEN),
                    potential: -sums.minus_potential[lane % V::LEN],
                    inverse_distance: sums.inverse_distance[lane % V::LEN],
                    tide: sums.tide[lane % V::LEN],
                    interactions: count as u32,
                })
            }
        }
        instructions.run(Sum(self, lanes))
    }
}
