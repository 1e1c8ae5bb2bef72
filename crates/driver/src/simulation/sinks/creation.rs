//! Gas makes a sink where it is dense, converging, bound, and at the bottom of the potential.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use sphs_particles::{SINK_TYPE, Space, Vector, norm};
use sphs_physics::Parcel;
use sphs_tree::Extent;

use crate::simulation::Simulation;

/// A gas particle around which a sink may form.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Seed {
    id: u64,
    position: Vector,
    potential: f64,
    density: f64,
    /// Its Jeans mass over two kernel masses.
    resolution: f64,
}

/// Gas within the radius of the seed at this place among all seeds.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Member {
    seed: u64,
    potential: f64,
    gas: Parcel,
}

/// Those that have no deeper one within `radius`, deepest first. The rest would fail the test of the potential, so it
/// does not matter which rank drops them.
fn deepest(mut seeds: Vec<Seed>, radius: f64, space: Space) -> Vec<Seed> {
    seeds.sort_unstable_by(|a, b| a.potential.total_cmp(&b.potential).then(a.id.cmp(&b.id)));
    let mut kept: Vec<Seed> = Vec::new();
    for seed in seeds {
        if kept.iter().all(|deeper| norm(space.separation(deeper.position, seed.position)) >= radius) {
            kept.push(seed);
        }
    }
    kept
}

impl Simulation {
    /// The `active` gas above `density` that converges, where a sink of this `radius` would overlap none.
    fn seeds(&self, sinks: &[Parcel], active: &[u32], density: f64, radius: f64) -> Vec<Seed> {
        let (gas, space, now, ticks) = (&self.store.gas, self.space, self.state.clock.now, self.ticks());
        let resolution = self.resolution();
        let seed = |&index: &u32| {
            let gas = Some(&gas[index as usize])
                .filter(|gas| !gas.is_empty() && gas.divergence < 0.0)?
                .at(now, ticks);
            let (id, position, potential) = (gas.body.id, gas.body.position, gas.body.potential.into());
            let is_clear =
                |sink: &Parcel| norm(space.separation(sink.position, position)) >= sink.radius + radius;
            let seed = || Seed {
                id,
                position,
                potential,
                density: gas.density.into(),
                resolution: resolution(&gas),
            };
            (f64::from(gas.density) > density && sinks.iter().all(is_clear)).then(seed)
        };
        let own = deepest(active.par_iter().with_min_len(1024).filter_map(seed).collect(), radius, space);
        deepest(self.world.gather_lists(&own).concat(), radius, space)
    }

    /// The indices of this rank's gas within `radius` of `centre`.
    fn gas_within(&self, centre: Vector, radius: f64) -> Vec<u32> {
        let (gas, now, ticks) = (&self.store.gas, self.state.clock.now, self.ticks());
        let mut near = self.index.particles_near(gas, &[Extent::point(centre, radius)], now, ticks);
        let position = |index: u32| gas[index as usize].body.position_at(now, ticks);
        near.retain(|&index| norm(self.space.separation(position(index), centre)) < radius);
        self.free_gas(near)
    }

    /// Turns all gas within `radius` of each fit seed into a sink with the seed's id. Returns whether there was one.
    pub(super) fn create_sinks(
        &mut self,
        sinks: &[Parcel],
        active: &[u32],
        density: f64,
        radius: f64,
    ) -> bool {
        let seeds = self.seeds(sinks, active, density, radius);
        if seeds.is_empty() {
            return false;
        }
        let own: Vec<Vec<u32>> = seeds.iter().map(|seed| self.gas_within(seed.position, radius)).collect();
        let mut members = Vec::new();
        for (indices, seed) in own.iter().zip(0..) {
            members.extend(indices.iter().map(|&index| {
                let potential = self.store.gas[index as usize].body.potential.into();
                Member { seed, potential, gas: self.gas_parcel(index) }
            }));
        }
        let mut members = self.world.gather_lists(&members).concat();
        members.sort_unstable_by(|a, b| {
            a.seed.cmp(&b.seed).then(a.potential.total_cmp(&b.potential)).then(a.gas.id.cmp(&b.gas.id))
        });

        let (rules, mut formed) = (self.sink_rules(), Vec::new());
        for cloud in members.chunk_by(|a, b| a.seed == b.seed) {
            let (seed, own) = (seeds[cloud[0].seed as usize], &own[cloud[0].seed as usize]);
            let parts: Vec<Parcel> = cloud.iter().map(|member| member.gas).collect();
            if parts[0].id != seed.id
                || formed.iter().any(|other| rules.distance(other, &parts[0]) < 2.0 * radius)
            {
                continue;
            } else if !rules.is_bound(&parts) {
                self.doubt_radius(seed.density / density);
                continue;
            }
            if let Some(&index) = own.iter().find(|&&index| self.store.gas[index as usize].body.id == seed.id)
            {
                self.add_sink(index, &Parcel { radius, ..rules.join(&parts) });
                self.count_accreted(&parts);
            }
            self.doubt_resolution(seed.resolution);
            self.empty_gas(own, parts.len());
            self.state.constants.counts[usize::from(SINK_TYPE)] += 1;
            formed.push(parts[0]);
        }
        !formed.is_empty()
    }
}
