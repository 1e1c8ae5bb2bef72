//! Fixed particles: walls, floors and pistons.
//!
//! They go through both pair loops like any gas, so their density and pressure follow their neighbours. Then their
//! kick is taken back. What acts outside the kick, as cooling and the mesh do, must leave them out.

use rayon::prelude::*;
use sphs_domain::World;
use sphs_parameters::Parameters;
use sphs_particles::{Body, Column, Particle, SINK_TYPE, Store, Table, Vector, Written, norm};

use super::{Account, Simulation};
use crate::error::{Error, Result};

/// 1 for a fixed particle, else 0.
pub(super) const FIXED: Column = Column::new("Fixed", 1, [0; 3]).of_all().written(Written::Always);

/// The density that the gas had at the start.
pub(super) const FIRST_DENSITY: Column = Column::new("FirstDensity", 1, [-3, 1, 0]);

/// Gas that stays outside a wall raises the density at its face by less than this factor.
const SOAKED: f32 = 1.5;

/// Tells from a particle's row of `table` whether it is fixed.
pub(super) fn is_fixed(table: &Table) -> impl Fn(&[f32]) -> bool + Copy + Sync + use<> {
    let place = table.place(&FIXED).map(|place| place.start);
    move |row| place.is_some_and(|place| row[place] != 0.0)
}

/// Marks the particles that `keys` choose, which are in the user's units. A choice that finds none is a mistake.
pub(super) fn mark(world: &World, parameters: &Parameters, store: &mut Store) -> Result<()> {
    let (Some(keys), space) = (&parameters.fixed, parameters.space) else { return Ok(()) };
    let mut ranges: Vec<[u64; 2]> = keys.id_ranges().collect();
    ranges.sort_unstable();
    // So the last range that starts by an id tells whether any holds it.
    (1..ranges.len()).for_each(|k| ranges[k][1] = ranges[k][1].max(ranges[k - 1][1]));
    let is_listed = |id| {
        ranges[..ranges.partition_point(|&[first, _]| first <= id)]
            .last()
            .is_some_and(|&[_, last]| id <= last)
    };

    let is_listed_sink = |body: &Body| body.kind == SINK_TYPE && is_listed(body.id);
    if parameters.sinks.is_some() && world.max([store.collisionless.iter().any(is_listed_sink).into()]) == [1]
    {
        return Err(Error::parameter("fixed.ids", "a sink cannot be fixed; take its id off the list"));
    }

    // Those found by each region, and last those found by their ids.
    let mut found = vec![0; keys.regions.len() + 1];
    let mut mark = |body: &mut Body, table: &mut Table, index| {
        let inside = keys.regions.iter().map(|region| body.kind == 0 && region.holds(body.position, space));
        let mut is_chosen = false;
        for (count, _) in found.iter_mut().zip(inside.chain([is_listed(body.id)])).filter(|&(_, holds)| holds)
        {
            (*count, is_chosen) = (*count + 1, true);
        }
        if is_chosen {
            let place = table.place(&FIXED).expect("a run with fixed particles has the column");
            table.row_mut(index)[place].fill(1.0);
            body.velocity = if keys.moving { body.velocity } else { [0.0; 3] };
        }
    };
    store.gas.iter_mut().zip(0..).for_each(|(gas, index)| mark(&mut gas.body, &mut store.gas_table, index));
    (store.collisionless.iter_mut().zip(0..))
        .for_each(|(body, index)| mark(body, &mut store.collisionless_table, index));

    world.sum_each(&mut found);
    match found.iter().position(|&count| count == 0) {
        Some(index) if index < keys.regions.len() => Err(Error::parameter(
            &format!("fixed.regions[{index}]"),
            "no gas lies in this region; correct it, or remove it",
        )),
        Some(_) if !ranges.is_empty() => Err(Error::parameter(
            "fixed.ids",
            "no particle has any of these ids; correct them, or remove this key",
        )),
        _ => Ok(()),
    }
}

/// What an active fixed particle had before its kick.
struct Before {
    /// Its place among the active particles.
    slot: usize,
    velocity: Vector,
    mass: f64,
    thermal: f64,
}

/// That of the gas, and of the others.
pub(super) struct Held([Vec<Before>; 2]);

fn remember<P: Particle>(
    particles: &[P],
    table: &Table,
    active: &[u32],
    thermal: fn(&P) -> f64,
) -> Vec<Before> {
    let is_fixed = is_fixed(table);
    let before = |(slot, &index): (usize, &u32)| {
        let particle = &particles[index as usize];
        let &Body { velocity, mass, .. } = particle.body();
        is_fixed(table.row(index as usize)).then(|| Before {
            slot,
            velocity,
            mass,
            thermal: thermal(particle),
        })
    };
    active.par_iter().with_min_len(1024).enumerate().filter_map(before).collect()
}

/// Returns the work per mass and time that the forces would have done.
fn restore(body: &mut Body, before: &Before) -> f64 {
    let acceleration = std::mem::take(&mut body.acceleration);
    (body.velocity, body.mass) = (before.velocity, before.mass);
    (0..3).map(|k| body.velocity[k] * f64::from(acceleration[k])).sum()
}

impl Simulation {
    pub(super) fn has_fixed_particles(&self) -> bool {
        self.store.gas_table.place(&FIXED).is_some()
    }

    /// For the start, once there are densities.
    pub(super) fn note_first_densities(&mut self) {
        let Store { gas, gas_table, .. } = &mut self.store;
        if let Some(place) = gas_table.place(&FIRST_DENSITY) {
            gas.iter().zip(0..).for_each(|(gas, index)| gas_table.row_mut(index)[place.start] = gas.density);
        }
    }

    /// The least id, on any rank, of a fixed particle that is so dense that gas must have entered its wall.
    pub fn soaked_wall(&self) -> Option<u64> {
        let table = &self.store.gas_table;
        let (first, is_fixed) = (table.place(&FIRST_DENSITY)?.start, is_fixed(table));
        let soaked = self.store.gas.par_iter().enumerate().filter(|&(index, gas)| {
            is_fixed(table.row(index)) && gas.density > SOAKED * table.row(index)[first]
        });
        let [id] = self.world.min([soaked.map(|(_, gas)| gas.body.id).min().unwrap_or(u64::MAX)]);
        (id != u64::MAX).then_some(id)
    }

    /// The gas at these `indices` that is not fixed.
    pub(super) fn free_gas(&self, mut indices: Vec<u32>) -> Vec<u32> {
        if self.has_fixed_particles() {
            let (table, is_fixed) = (&self.store.gas_table, is_fixed(&self.store.gas_table));
            indices.retain(|&index| !is_fixed(table.row(index as usize)));
        }
        indices
    }

    /// For just before the kick.
    pub(super) fn hold_fixed(&self) -> Option<Held> {
        let (store, active) = (&self.store, &self.active);
        self.has_fixed_particles().then(|| {
            Held([
                remember(&store.gas, &store.gas_table, active.gas.active(), |gas| gas.thermal),
                remember(&store.collisionless, &store.collisionless_table, &active.collisionless, |_| 0.0),
            ])
        })
    }

    /// Takes the kick back. The energy that the particles refuse counts as work done by what holds them.
    pub(super) fn restore_fixed(&mut self, held: Option<Held>) {
        let Some(Held([of_gas, of_others])) = held else { return };
        let (active, scheme) = (&self.active, &self.solver.scheme);
        for before in of_gas {
            let gas = &mut self.store.gas[active.gas.active()[before.slot] as usize];
            let work = restore(&mut gas.body, &before);
            gas.thermal = before.thermal;
            let heating = std::mem::take(&mut gas.thermal_rate) * scheme.energy_per_thermal(gas.density);
            let energy = 0.5 * norm(before.velocity).powi(2)
                + scheme.internal_energy(gas)
                + f64::from(gas.body.potential);
            let power =
                before.mass * (work + heating) + f64::from(std::mem::take(&mut gas.mass_rate)) * energy;
            self.transfers.add(Account::Driven, -power * active.gas_kicks[before.slot]);
        }
        for before in of_others {
            let body = &mut self.store.collisionless[active.collisionless[before.slot] as usize];
            let power = before.mass * restore(body, &before);
            self.transfers.add(Account::Driven, -power * active.collisionless_kicks[before.slot]);
        }
    }
}
