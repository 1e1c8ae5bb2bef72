//! Between the records of the store and the parcels that the rules of sinks speak of.

use std::array::from_fn;

use sphs_particles::{Body, Column, SINK_TYPE, Written};
use sphs_physics::Parcel;

use crate::error::{Error, Result};
use crate::simulation::Simulation;
use crate::simulation::health::Trouble;

/// The angular momentum that a sink has taken up, about its own centre.
pub const SPIN: Column = Column::new("Spin", 3, [1, 1, 1]).of_type(SINK_TYPE).written(Written::Always);
/// The distance within which it takes gas.
pub const SINK_RADIUS: Column =
    Column::new("SinkRadius", 1, [1, 0, 0]).of_type(SINK_TYPE).written(Written::Always);

impl Simulation {
    /// Of a `record`, at the present.
    fn parcel(&self, record: &Body) -> Parcel {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let Body { id, mass, position, velocity, acceleration, kind, .. } = record.at(now, ticks);
        let support = self.gravity.as_ref().map_or(0.0, |gravity| gravity.support(kind));
        Parcel {
            id,
            mass,
            position,
            velocity,
            acceleration: acceleration.map(f64::from),
            support,
            elapsed: ticks.drift(record.begin, now),
            ..Parcel::default()
        }
    }

    /// The gas at `index`, at the present.
    pub(super) fn gas_parcel(&self, index: u32) -> Parcel {
        let (gas, scheme) =
            (self.store.gas[index as usize].at(self.state.clock.now, self.ticks()), &self.solver.scheme);
        let internal_energy = scheme.internal_energy(&gas);
        let pressure_per_density = scheme.ideal_gas().pressure(1.0, internal_energy);
        Parcel {
            mass: gas.body.mass,
            internal_energy,
            pressure_per_density,
            ..self.parcel(&self.store.gas[index as usize].body)
        }
    }

    /// Where the spin and the radius are in a collisionless particle's row.
    fn sink_places(&self) -> [usize; 2] {
        let place =
            |column| self.store.collisionless_table.place(&column).expect("a run with sinks has them").start;
        [SPIN, SINK_RADIUS].map(place)
    }

    /// The sink at `index`, at the present.
    pub(super) fn sink_parcel(&self, index: u32) -> Parcel {
        let ([spin, radius], row) = (self.sink_places(), self.store.collisionless_table.row(index as usize));
        let body = self.store.collisionless[index as usize];
        Parcel { spin: from_fn(|k| row[spin + k].into()), radius: row[radius].into(), ..self.parcel(&body) }
    }

    /// Rewrites the record at `index` so that it comes to `sink` at the present, in the step that it has.
    ///
    /// The acceleration is the mean of what was joined, so the kick that closes the step completes that of each part.
    pub(super) fn set_sink(&mut self, index: u32, sink: &Parcel) {
        let (now, ticks, [spin, radius]) = (self.state.clock.now, self.ticks(), self.sink_places());
        let body = &mut self.store.collisionless[index as usize];
        (body.mass, body.acceleration) = (sink.mass, sink.acceleration.map(|a| a as f32));
        body.velocity =
            from_fn(|k| sink.velocity[k] - f64::from(body.acceleration[k]) * ticks.kick(body.begin, now));
        let drift_velocity = body.drift_velocity(ticks);
        body.position = from_fn(|k| sink.position[k] - drift_velocity[k] * ticks.drift(body.begin, now));
        let row = self.store.collisionless_table.row_mut(index as usize);
        row[spin..spin + 3].copy_from_slice(&sink.spin.map(|part| part as f32));
        row[radius] = sink.radius as f32;
    }

    /// Adds `sink` to the store, with the key, the step and the columns of the gas at `index`.
    pub(super) fn add_sink(&mut self, index: u32, sink: &Parcel) {
        let store = &mut self.store;
        let (table, of_gas) = (&mut store.collisionless_table, &store.gas_table);
        let mut row = vec![0.0; table.width()];
        for (column, to) in table.columns() {
            if let Some(from) = of_gas.place(&column) {
                row[to].copy_from_slice(&of_gas.row(index as usize)[from]);
            }
        }
        table.values_mut().extend(row);
        store.collisionless.push(Body { kind: SINK_TYPE, ..store.gas[index as usize].body });
        self.set_sink(self.store.collisionless.len() as u32 - 1, sink);
    }

    /// Empties the records of this rank's gas at `indices`, out of `total` on all ranks.
    pub(super) fn empty_gas(&mut self, indices: &[u32], total: usize) {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        self.count_last_cooling(indices);
        indices.iter().for_each(|&index| self.store.gas[index as usize].empty(now, ticks));
        self.note_changes(indices, &[]);
        self.state.empty_records += total as u64;
    }

    /// Gives the sinks that came without a radius the usual one, and fails on all ranks if one is unfit.
    pub fn admit_sinks(&mut self) -> Result<()> {
        let Some(sinks) = &self.sinks else { return Ok(()) };
        let ([_, place], unit) = (self.sink_places(), self.state.constants.scales.length);
        for &index in &sinks.own {
            let radius = &mut self.store.collisionless_table.row_mut(index as usize)[place];
            *radius = if *radius == 0.0 { sinks.radius as f32 } else { *radius };
        }
        let trouble = |sink: Parcel| {
            // The radius has been rounded to f32.
            let small = (sink.radius < 0.999 * sink.support)
                .then_some(Trouble::SmallSink { radius: sink.radius * unit, least: sink.support * unit });
            Some((sink.id, (sink.mass == 0.0).then_some(Trouble::MasslessSink).or(small)?))
        };
        let sinks = self.all_sinks();
        self.fail_on_any(sinks.iter().copied().find_map(trouble))?;
        match self.central_sink().filter(|&id| sinks.iter().all(|sink| sink.id != id)) {
            Some(id) => Err(Error::parameter(
                if self.cooling.is_some() {
                    "cooling.beta.sink"
                } else {
                    "hydro.equation_of_state.locally_isothermal.sink"
                },
                format!("there is no sink with the id {id}; give that of a particle of type 5"),
            )),
            None => Ok(()),
        }
    }
}
