//! The datasets of a snapshot, from the particles' records and in the user's units.

use rayon::prelude::*;
use sphs_formats::Field;
use sphs_hydro::Scheme;
use sphs_particles::{Body, Gas, Space, Store, TYPE_COUNT, Vector};

use crate::simulation::{Clock, Scales, Simulation};

const OF_ALL: [Field; 3] = [Field::Coordinates, Field::Velocities, Field::Masses];
const DIAGNOSTICS_OF_ALL: [Field; 3] = [Field::Acceleration, Field::Potential, Field::TimeStep];
const OF_GAS: [Field; 7] = [
    Field::InternalEnergy,
    Field::Density,
    Field::Pressure,
    Field::Entropy,
    Field::SmoothingLength,
    Field::Alpha,
    Field::BalsaraFactor,
];
const DIAGNOSTICS_OF_GAS: [Field; 3] =
    [Field::VelocityDivergence, Field::MassRate, Field::InternalEnergyRate];

/// This rank's particles, type by type.
pub struct Columns<'a> {
    store: &'a Store,
    clock: Clock,
    scales: Scales,
    scheme: Scheme,
    space: Space,
    diagnostics: bool,
    e0_errors: Option<Vec<[f32; 3]>>,
    /// Where the particles of each collisionless type are in the store.
    indices: [Vec<u32>; TYPE_COUNT],
}

impl<'a> Columns<'a> {
    pub fn new(simulation: &'a Simulation, diagnostics: bool, e0_errors: Option<Vec<[f32; 3]>>) -> Self {
        let mut indices: [Vec<u32>; TYPE_COUNT] = Default::default();
        for (body, index) in simulation.store.collisionless.iter().zip(0..) {
            indices[usize::from(body.kind)].push(index);
        }
        let Simulation { store, state, solver, space, .. } = simulation;
        let (clock, scales) = (state.clock, state.constants.scales);
        Self { store, clock, scales, scheme: solver.scheme, space: *space, diagnostics, e0_errors, indices }
    }

    pub fn count(&self, kind: usize) -> usize {
        if kind == 0 { self.store.gas.len() } else { self.indices[kind].len() }
    }

    /// The datasets of a type, but for the ids.
    pub fn fields(&self, kind: usize) -> Vec<Field> {
        let (gas, diagnostics) = (kind == 0, self.diagnostics);
        let parts = [
            (true, &OF_ALL[..]),
            (gas, &OF_GAS),
            (diagnostics, &DIAGNOSTICS_OF_ALL),
            (gas && diagnostics, &DIAGNOSTICS_OF_GAS),
            (gas && self.e0_errors.is_some(), &[Field::E0Error]),
        ];
        parts.into_iter().filter(|(wanted, _)| *wanted).flat_map(|(_, fields)| fields).copied().collect()
    }

    /// A particle at the present, which is as it is stored unless the run has failed in mid-step.
    fn particle(&self, kind: usize, row: usize) -> Gas {
        let (store, now, ticks) = (self.store, self.clock.now, self.clock.ticks(self.scales));
        match kind {
            0 if store.gas[row].body.begin == now => store.gas[row],
            0 => store.gas[row].at(now, ticks),
            _ => Gas {
                body: store.collisionless[self.indices[kind][row] as usize].at(now, ticks),
                ..Gas::default()
            },
        }
    }

    fn value(&self, field: Field, gas: &Gas, row: usize) -> Vector {
        let Self { clock, scales, scheme, space, .. } = self;
        let Body { position, velocity, mass, acceleration, potential, rung, .. } = gas.body;
        let energy = || scheme.internal_energy(gas) * scales.energy();
        let density = f64::from(gas.density) * scales.density();
        let scalar = match field {
            Field::Coordinates => return space.wrap(position).map(|x| x * scales.length),
            Field::Velocities => return velocity.map(|v| v * scales.speed),
            Field::Acceleration => return acceleration.map(|a| f64::from(a) * scales.speed / scales.time()),
            Field::E0Error => {
                return self.e0_errors.as_ref().map_or([0.0; 3], |errors| errors[row].map(f64::from));
            }
            Field::Masses => mass * scales.mass,
            Field::InternalEnergy => energy(),
            Field::Density => density,
            Field::Pressure => (scheme.gamma - 1.0) * density * energy(),
            Field::Entropy => (scheme.gamma - 1.0) * energy() / density.powf(scheme.gamma - 1.0),
            Field::SmoothingLength => f64::from(gas.smoothing_length) * scales.length,
            Field::Alpha => gas.alpha.into(),
            Field::BalsaraFactor => gas.balsara.into(),
            Field::Potential => f64::from(potential) * scales.energy(),
            Field::TimeStep => clock.step_on(rung),
            Field::VelocityDivergence => f64::from(gas.divergence) / scales.time(),
            Field::MassRate => f64::from(gas.mass_rate) * scales.mass / scales.time(),
            Field::InternalEnergyRate => {
                gas.thermal_rate * scheme.energy_per_thermal(gas.density) * scales.energy() / scales.time()
            }
        };
        [scalar, 0.0, 0.0]
    }

    /// Some rows of a type: the bits of their ids, and then each of the type's fields in turn.
    pub fn piece(&self, kind: usize, rows: std::ops::Range<usize>) -> Vec<f64> {
        let particles: Vec<Gas> = rows.clone().into_par_iter().map(|row| self.particle(kind, row)).collect();
        let column = |field: Field| {
            let mut values = Vec::with_capacity(rows.len() * field.components());
            for (gas, row) in particles.iter().zip(rows.clone()) {
                let value = self.value(field, gas, row);
                if field.components() == 1 { values.push(value[0]) } else { values.extend(value) }
            }
            values
        };
        let mut columns: Vec<Vec<f64>> = self.fields(kind).into_par_iter().map(column).collect();
        columns.insert(0, particles.iter().map(|gas| f64::from_bits(gas.body.id)).collect());
        columns.concat()
    }

    /// The ids and the fields' values in a piece.
    pub fn unpack<'p>(&self, kind: usize, piece: &'p [f64]) -> (&'p [u64], Vec<(Field, &'p [f64])>) {
        let fields = self.fields(kind);
        let rows = piece.len() / (1 + fields.iter().map(|field| field.components()).sum::<usize>());
        let (ids, mut rest) = piece.split_at(rows);
        let take = |field: Field| (field, rest.split_off(..rows * field.components()).unwrap_or_default());
        (bytemuck::cast_slice(ids), fields.into_iter().map(take).collect())
    }
}
