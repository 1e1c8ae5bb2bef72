//! Scalars that the gas carries: mixed where the scheme would conduct heat, and taken along by exchanged mass.
//!
//! A pair mixes whenever one of its partners is active, for the time since either last was. So a sleeper is given
//! what an active neighbour loses, and the total is kept with individual steps too. What goes with exchanged mass
//! follows the leapfrog of that mass.

use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering};

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::{Gas, Store, Table};
use sphs_tree::{Groups, LaneTask, Lanes, Members, NeighbourList, Reach};

use crate::kernel::{Shape, one_minus_q, with_shape};
use crate::mass_flux::affordable;
use crate::pairs::{Pair, Pairs, PotentialDifference};
use crate::particle::Particle;
use crate::source::Sources;
use crate::{Gradient, Solver, matrix};

/// Changes are whole multiples of this, so that a sleeper's add up alike in any order, and none is subnormal.
const QUANTUM: f32 = 1.0 / (1u64 << 56) as f32;

/// Mixing goes at most this share of the smaller h in a step. Even gas then trades under half of a particle's mass,
/// so that each new value is a mean of old ones.
const FURTHEST_MIXING: f32 = 1.0 / 16.0;

/// The scalars of a step, in units that keep them between −2 and 2.
#[derive(Clone)]
pub struct Scalars<'a> {
    /// Where a particle's row has its [`Self::row_width`] numbers.
    pub first: usize,
    /// The least and the greatest first value of each.
    pub ranges: &'a [[f32; 2]],
    /// a_s, which scales the mixing.
    pub alpha: f32,
}

impl Scalars<'_> {
    /// The numbers that a particle keeps for so many scalars: each s, each d(ms)/dt by the exchange of mass at its last
    /// update, and the dm/dt that went with those.
    pub fn row_width(count: usize) -> usize {
        2 * count + 1
    }

    fn places(&self) -> Range<usize> {
        self.first..self.first + Self::row_width(self.ranges.len())
    }

    /// The numbers that [`Self::describe`] gives.
    pub fn source_width(&self) -> usize {
        1 + self.ranges.len()
    }

    /// Fills in what the loop reads of a source that was last active `elapsed` ago.
    pub fn describe(&self, row: &[f32], elapsed: f64, is_active: bool, numbers: &mut [f32]) {
        numbers[0] = if is_active { elapsed } else { -elapsed } as f32;
        numbers[1..].copy_from_slice(&row[self.first..][..self.ranges.len()]);
    }

    fn change(&self, numbers: &mut [f32], scalar: usize, quanta: i64) {
        let (value, [least, greatest]) = (&mut numbers[scalar], self.ranges[scalar]);
        *value = (*value + quanta as f32 * QUANTUM).clamp(least, greatest);
    }

    /// Gives a sleeper what is due to one of its scalars. Its values go with the mass in its record, which has
    /// `grown` by this factor since.
    pub fn give(&self, row: &mut [f32], scalar: usize, quanta: i64, grown: f64) {
        self.change(&mut row[self.places()], scalar, (quanta as f64 * grown) as i64);
    }

    /// Equation (30): closes the step of an active particle, given dm/dt and the [`Sums`] of each scalar.
    fn close(
        &self,
        gas: &Gas,
        numbers: &mut [f32],
        step: f32,
        mass_rate: f32,
        sums: impl Iterator<Item = Sums<f32>>,
    ) {
        let (count, predicted) = (self.ranges.len(), gas.body.mass as f32);
        let earlier_mass_rate = std::mem::replace(&mut numbers[2 * count], mass_rate);
        // As the kick will correct it.
        let mass = (predicted + 0.5 * step * (mass_rate - earlier_mass_rate)).max(0.5 * predicted);
        for (scalar, Sums { value, mixed, brought }) in sums.enumerate() {
            let earlier = std::mem::replace(&mut numbers[count + scalar], brought + value * mass_rate);
            let carried = 0.5 * step * (earlier - value * earlier_mass_rate + brought);
            self.change(numbers, scalar, quanta((predicted * mixed + carried) / mass));
        }
    }
}

/// One scalar of a target.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// s_i.
    value: V,
    /// Δs_i of equation (29).
    mixed: V,
    /// Σ max(F, 0) (s_j − s_i).
    brought: V,
}

#[inline(always)]
fn quanta(change: f32) -> i64 {
    (change * (1.0 / QUANTUM)) as i64
}

/// What a scheme finds for a pair, with i first. It is zero out of reach, and the same from both sides but for the
/// sign of the flux.
pub(crate) struct Trade<V> {
    /// In a unit of time the two swap the mass m_i m_j times `contact` times `speed`.
    pub contact: V,
    pub speed: V,
    /// F, before it is limited by what the heat can pay for.
    pub flux: V,
    pub masses: [V; 2],
    pub energies: [V; 2],
    pub inverse_h: [V; 2],
}

/// The trades of a group's targets.
pub(crate) struct Mixer<'a, V> {
    step: Step<'a>,
    potential_difference: PotentialDifference<'a, V>,
    /// The lanes that have a target of their own, as bits.
    lanes: u64,
    elapsed: V,
    /// Σ F.
    mass_rate: V,
    sums: Vec<Sums<V>>,
}

impl<V> Mixer<'_, V> {
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, pair: &Pair<V>, trade: Trade<V>)
    where
        V: Lanes<S>,
    {
        let Trade { contact, speed, flux, masses: [m_i, m_j], energies, inverse_h } = trade;
        let (Step { scalars, numbers, of_sleepers, .. }, turn) = (self.step, pair.turn);
        let width = scalars.source_width();
        let signed_elapsed: V = turn.look_up(simd, |source| numbers[source * width]);
        let time = self.elapsed.min(signed_elapsed.abs());
        let furthest = V::splat(simd, FURTHEST_MIXING) / inverse_h[0].max(inverse_h[1]);
        let mixing = contact * (speed * time * scalars.alpha).min(furthest);
        let flux = match self.potential_difference.of(pair) {
            Some(phi_ij) => flux * affordable(energies, phi_ij),
            None => flux,
        };
        self.mass_rate += flux;
        // The shares of their masses that they swap.
        let (of_i, of_j, inflow) = (mixing * m_j, mixing * m_i, flux.max(0.0));
        let asleep = (signed_elapsed.simd_lt(0.0) & of_j.simd_gt(0.0)).to_bitmask() & self.lanes;

        for (scalar, sums) in self.sums.iter_mut().enumerate() {
            let s_ji = turn.look_up::<S, V>(simd, |source| numbers[source * width + 1 + scalar]) - sums.value;
            sums.mixed.add_product(of_i, s_ji);
            sums.brought.add_product(inflow, s_ji);
            if asleep != 0 {
                let (loss, mut lanes) = (of_j * s_ji, asleep & s_ji.abs().simd_gt(0.0).to_bitmask());
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize;
                    let sum = &of_sleepers[turn.source(lane) * (width - 1) + scalar];
                    sum.fetch_sub(quanta(loss[lane]), Ordering::Relaxed);
                    lanes &= lanes - 1;
                }
            }
        }
    }
}

/// The trades of the schemes whose forces have the kernel's gradient: D and F of equations (9) and (10).
#[simd]
fn mix_pairs<S: Simd, V: Lanes<S>, W: Shape>(simd: S, pairs: Pairs, mixer: &mut Mixer<V>) {
    let (i, a_m): (Particle<V>, _) = (pairs.targets(simd), pairs.solver.scheme.alpha_mass as f32);
    pairs.for_each(
        simd,
        #[inline(always)]
        |pair, j: Particle<V>| {
            let Pair { r, e, .. } = pair;
            let w = r.mul_add(pairs.solver.hubble_rate, (i.velocity - j.velocity).dot(e));
            let v_sig = w.mul_add(-3.0, i.sound_speed + j.sound_speed).max(0.0);
            let k = W::slope(one_minus_q(r, i.inverse_h)) * i.slope_scale
                + W::slope(one_minus_q(r, j.inverse_h)) * j.slope_scale;
            let pressure_contrast = (i.pressure - j.pressure).abs() / (i.pressure + j.pressure);
            let contact = k * -2.0 / (i.density + j.density);
            let speed = (i.alpha_balsara + j.alpha_balsara) * 0.5 * v_sig * pressure_contrast;
            let trade = Trade {
                contact,
                speed,
                flux: (i.mass + j.mass) * (0.5 * a_m) * (contact * speed) * (j.mass - i.mass),
                masses: [i.mass, j.mass],
                energies: [i.energy, j.energy],
                inverse_h: [i.inverse_h, j.inverse_h],
            };
            mixer.add(simd, &pair, trade);
        },
    );
}

/// What all groups share.
#[derive(Clone, Copy)]
struct Step<'a> {
    solver: &'a Solver,
    sources: Sources<'a>,
    table: &'a Table,
    scalars: &'a Scalars<'a>,
    numbers: &'a [f32],
    elapsed: &'a [f64],
    of_sleepers: &'a [AtomicI64],
}

/// Some particles' indices, and their new numbers end to end. These wait, since all threads read the table.
type Changes = (Vec<u32>, Vec<f32>);

struct Task<'a> {
    step: Step<'a>,
    members: &'a Members<'a>,
    list: &'a mut NeighbourList,
    changes: &'a mut Changes,
}

impl LaneTask for Task<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
        let Self {
            step: step @ Step { solver, sources, table, scalars, elapsed, .. },
            members,
            list,
            changes,
        } = self;
        let own = |lane: usize| &table.row(members.index(lane) as usize)[scalars.places()];
        list.search::<S, V>(simd, sources.cloud, &members.targets(), Reach::OfEither, |_| true);
        let (pairs, zero) = (Pairs { solver, sources, table, members, list }, V::splat(simd, 0.0));
        let mut mixer = Mixer {
            step,
            potential_difference: pairs.potential_difference(simd),
            lanes: (1 << members.count()) - 1,
            elapsed: V::from_fn(simd, |lane| elapsed[members.slot(lane)] as f32),
            mass_rate: zero,
            sums: Vec::with_capacity(scalars.ranges.len()),
        };
        for scalar in 0..scalars.ranges.len() {
            let value = V::from_fn(simd, |lane| own(lane)[scalar]);
            mixer.sums.push(Sums { value, mixed: zero, brought: zero });
        }
        match solver.scheme.gradient {
            Gradient::Kernel => {
                with_shape!(solver.scheme.kernel, W => mix_pairs::<S, V, W>(simd, pairs, &mut mixer))
            }
            Gradient::Matrix => matrix::mix(simd, pairs, &mut mixer),
        }
        let Mixer { elapsed, mass_rate, sums, .. } = mixer;
        let (indices, numbers) = changes;
        for lane in 0..members.count() {
            let start = numbers.len();
            indices.push(members.index(lane));
            numbers.extend_from_slice(own(lane));
            let of_lane = |sums: &Sums<V>| Sums {
                value: sums.value[lane],
                mixed: sums.mixed[lane],
                brought: sums.brought[lane],
            };
            scalars.close(
                members.get(lane),
                &mut numbers[start..],
                elapsed[lane],
                mass_rate[lane],
                sums.iter().map(of_lane),
            );
        }
    }
}

impl Solver {
    /// Mixes the scalars of the grouped particles, over the time `elapsed` since each one's last update. `numbers`
    /// [describe](Scalars::describe) the sources. Returns what is [due](Scalars::give) to each scalar of
    /// each source that sleeps, or nothing if none does.
    pub fn mix_scalars(
        &self,
        groups: &Groups,
        store: &mut Store,
        elapsed: &[f64],
        sources: Sources,
        scalars: &Scalars,
        numbers: &[f32],
    ) -> Vec<i64> {
        let of_sources = numbers.chunks(scalars.source_width());
        let any_sleeps = of_sources.clone().any(|numbers| numbers[0] < 0.0);
        let sums = if any_sleeps { of_sources.len() * scalars.ranges.len() } else { 0 };
        let of_sleepers: Vec<AtomicI64> = (0..sums).map(|_| AtomicI64::new(0)).collect();
        let Store { gas, gas_table: table, .. } = store;
        let step =
            Step { solver: self, sources, table, scalars, numbers, elapsed, of_sleepers: &of_sleepers };
        let changes = groups.for_each(gas, &mut Table::default(), |members, list, changes| {
            self.instructions.run(Task { step, members, list, changes })
        });
        for (indices, numbers) in changes {
            for (index, numbers) in indices.into_iter().zip(numbers.chunks(scalars.places().len())) {
                table.row_mut(index as usize)[scalars.places()].copy_from_slice(numbers);
            }
        }
        of_sleepers.into_iter().map(AtomicI64::into_inner).collect()
    }
}
