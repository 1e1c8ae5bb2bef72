//! Sinks take up gas, and one another.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use sphs_particles::{SINK_TYPE, Space, Vector};
use sphs_physics::Parcel;

use crate::simulation::Simulation;

/// Gas, and the place of its sink among all sinks.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Capture {
    sink: u64,
    gas: Parcel,
}

/// The sinks along x, so that gas is tried against few.
struct Row {
    /// Each sink's x and its place among all. In a periodic box the next images are there too.
    sinks: Vec<(f64, usize)>,
    largest_radius: f64,
    space: Space,
}

impl Row {
    fn new(sinks: &[Parcel], space: Space) -> Self {
        let shifts = match space {
            Space::Open => vec![0.0],
            Space::Periodic([side, ..]) => vec![-side, 0.0, side],
        };
        let images = |(place, sink): (usize, &Parcel)| {
            let x = space.wrap(sink.position)[0];
            shifts.iter().map(move |shift| (x + shift, place))
        };
        let mut row: Vec<_> = sinks.iter().enumerate().flat_map(images).collect();
        row.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { sinks: row, largest_radius: sinks.iter().map(|sink| sink.radius).fold(0.0, f64::max), space }
    }

    fn near(&self, position: Vector) -> &[(f64, usize)] {
        let x = self.space.wrap(position)[0];
        let first_beyond = |offset: f64| self.sinks.partition_point(|sink| sink.0 < x + offset);
        &self.sinks[first_beyond(-self.largest_radius)..first_beyond(self.largest_radius)]
    }
}

impl Simulation {
    /// Joins `parts` into the sink that is the first of them, here and on the rank that has it.
    fn grow_sink(&mut self, parts: &[Parcel]) -> Parcel {
        let (sink, bodies) = (self.sink_rules().join(parts), &self.store.collisionless);
        if let Some(&index) = self.own_sinks().iter().find(|&&index| bodies[index as usize].id == sink.id) {
            self.set_sink(index, &sink);
            self.note_changes(&[], &[index]);
            self.count_accreted(parts);
        }
        sink
    }

    /// Gives each of the `active` gas particles to the sink that binds it most, if any may take it.
    pub(super) fn accrete(&mut self, sinks: &mut [Parcel], active: &[u32]) {
        if sinks.is_empty() {
            return;
        }
        let (rules, row, gas) = (self.sink_rules(), Row::new(sinks, self.space), &self.store.gas);
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let captor = |&index: &u32| {
            let body = gas[index as usize].body.at(now, ticks);
            let gas = Parcel {
                mass: body.mass,
                position: body.position,
                velocity: body.velocity,
                ..Parcel::default()
            };
            let near = row.near(gas.position).iter();
            let bindings = near.filter_map(|&(_, place)| Some((rules.capture(&sinks[place], &gas)?, place)));
            bindings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| (index, place as u64))
        };
        let (taken, captors): (Vec<u32>, Vec<u64>) =
            active.par_iter().with_min_len(1024).filter_map(captor).unzip();
        let own =
            taken.iter().zip(captors).map(|(&index, sink)| Capture { sink, gas: self.gas_parcel(index) });
        let mut captures = self.world.gather_lists(&own.collect::<Vec<_>>()).concat();
        captures.sort_unstable_by_key(|capture| (capture.sink, capture.gas.id));
        self.empty_gas(&taken, captures.len());
        for of_one in captures.chunk_by(|a, b| a.sink == b.sink) {
            let sink = &mut sinks[of_one[0].sink as usize];
            let parts: Vec<Parcel> =
                std::iter::once(*sink).chain(of_one.iter().map(|capture| capture.gas)).collect();
            *sink = self.grow_sink(&parts);
        }
    }

    /// Joins the sinks that meet. The heavier of two keeps its id, unless the other is the centre of the gas. Returns whether any did.
    pub(super) fn merge_sinks(&mut self, sinks: &mut Vec<Parcel>) -> bool {
        let (rules, before) = (self.sink_rules(), sinks.len());
        loop {
            let row = Row::new(sinks, self.space);
            let partner = |first: usize| {
                let near = row.near(sinks[first].position).iter().map(|&(_, other)| other);
                near.filter(|&other| other > first && rules.meet(&sinks[first], &sinks[other])).min()
            };
            let Some((first, second)) = (0..sinks.len()).find_map(|first| Some((first, partner(first)?)))
            else {
                return sinks.len() < before;
            };
            let claim = |place: usize| (self.central_sink() == Some(sinks[place].id), sinks[place].mass);
            let (kept, lost) = if claim(second) > claim(first) { (second, first) } else { (first, second) };
            sinks[kept] = self.grow_sink(&[sinks[kept], sinks[lost]]);
            let lost = sinks.remove(lost).id;
            self.store.retain_collisionless(|body| body.id != lost);
            self.state.constants.counts[usize::from(SINK_TYPE)] -= 1;
            self.find_own_sinks();
        }
    }
}
