//! The datasets of a snapshot, from the particles' records and in the user's units.

use rayon::prelude::*;
use sphs_formats::Field;
use sphs_hydro::{ALPHA, Scheme};
use sphs_particles::math::pow;
use sphs_particles::{Body, Gas, Space, Store, TYPE_COUNT, Table, Written};

use crate::simulation::{Clock, SPIN, ScalarDataset, Scales, Simulation};

const OF_ALL: [Field; 3] = [Field::Coordinates, Field::Velocities, Field::Masses];
const DIAGNOSTICS_OF_ALL: [Field; 3] = [Field::Acceleration, Field::Potential, Field::TimeStep];
const OF_GAS: [Field; 6] = [
    Field::InternalEnergy,
    Field::Density,
    Field::Pressure,
    Field::Entropy,
    Field::SmoothingLength,
    Field::BalsaraFactor,
];
const DIAGNOSTICS_OF_GAS: [Field; 2] = [Field::VelocityDivergence, Field::MassRate];

/// This rank's particles, type by type.
pub struct Datasets<'a> {
    store: &'a Store,
    clock: Clock,
    scales: Scales,
    scheme: Scheme,
    space: Space,
    scalars: Vec<ScalarDataset>,
    diagnostics: bool,
    e0_errors: Option<Vec<[f32; 3]>>,
    /// Where the particles of each type are in the store. For the gas that takes a list only if some records are empty.
    indices: [Option<Vec<u32>>; TYPE_COUNT],
}

impl<'a> Datasets<'a> {
    pub fn new(simulation: &'a Simulation, diagnostics: bool, e0_errors: Option<Vec<[f32; 3]>>) -> Self {
        let Simulation { store, state, solver, space, .. } = simulation;
        let mut indices: [Option<Vec<u32>>; TYPE_COUNT] =
            std::array::from_fn(|kind| (kind > 0).then(Vec::new));
        for (body, index) in store.collisionless.iter().zip(0..) {
            indices[usize::from(body.kind)].get_or_insert_default().push(index);
        }
        if state.empty_records > 0 {
            indices[0] =
                Some((0..store.gas.len() as u32).filter(|&i| !store.gas[i as usize].is_empty()).collect());
        }
        let (clock, scales) = (state.clock, state.constants.scales);
        let scalars = state.scalars.datasets(&store.gas_table);
        Self {
            store,
            clock,
            scales,
            scheme: solver.scheme,
            space: *space,
            scalars,
            diagnostics,
            e0_errors,
            indices,
        }
    }

    pub fn count(&self, kind: usize) -> usize {
        self.indices[kind].as_ref().map_or(self.store.gas.len(), Vec::len)
    }

    /// Whether the particles of this type are sinks.
    pub fn are_sinks(&self, kind: usize) -> bool {
        SPIN.belongs_to(kind as u8) && self.store.collisionless_table.place(&SPIN).is_some()
    }

    /// The datasets of a type, but for the ids.
    pub fn fields(&self, kind: usize) -> Vec<Field> {
        let (gas, diagnostics) = (kind == 0, self.diagnostics);
        let is_written =
            |written| written == Written::Always || (diagnostics && written == Written::WithDiagnostics);
        let columns = self
            .table(kind)
            .columns()
            .filter(|(column, _)| column.belongs_to(kind as u8) && is_written(column.written));
        let parts = [
            (true, &OF_ALL[..]),
            (gas, &OF_GAS),
            (gas && self.table(kind).place(&ALPHA).is_none(), &[Field::Alpha]),
            (diagnostics, &DIAGNOSTICS_OF_ALL),
            (gas && diagnostics, &DIAGNOSTICS_OF_GAS),
            (gas && diagnostics && self.scheme.equation_of_state.is_ideal(), &[Field::InternalEnergyRate]),
            (gas && self.e0_errors.is_some(), &[Field::E0Error]),
        ];
        let fields = parts.into_iter().filter(|(wanted, _)| *wanted).flat_map(|(_, fields)| fields).copied();
        let scalars = self.scalars.iter().filter(|_| gas).map(|scalar| scalar.column);
        fields.chain(columns.map(|(column, _)| column).chain(scalars).map(Field::Column)).collect()
    }

    fn table(&self, kind: usize) -> &Table {
        if kind == 0 { &self.store.gas_table } else { &self.store.collisionless_table }
    }

    /// Where a row of a type's datasets is in the store.
    fn index(&self, kind: usize, row: usize) -> usize {
        self.indices[kind].as_ref().map_or(row, |indices| indices[row] as usize)
    }

    /// A particle at the present, which is as it is stored unless the run has failed in mid-step.
    fn particle(&self, kind: usize, row: usize) -> Gas {
        let (store, now, ticks) = (self.store, self.clock.now, self.clock.ticks(self.scales));
        let index = self.index(kind, row);
        match kind {
            0 if store.gas[index].body.begin == now => store.gas[index],
            0 => store.gas[index].at(now, ticks),
            _ => Gas { body: store.collisionless[index].at(now, ticks), ..Gas::default() },
        }
    }

    /// Adds a particle's numbers to those of a dataset.
    fn add(&self, field: Field, gas: &Gas, row: usize, values: &mut Vec<f64>) {
        let Self { clock, scales, scheme, space, .. } = self;
        let Body { position, velocity, mass, acceleration, potential, rung, .. } = gas.body;
        let energy = || scheme.internal_energy(gas) * scales.energy();
        let density = f64::from(gas.density) * scales.density();
        let scalar = match field {
            Field::Coordinates => return values.extend(space.wrap(position).map(|x| x * scales.length)),
            Field::Velocities => return values.extend(velocity.map(|v| v * scales.speed)),
            Field::Acceleration => {
                return values.extend(acceleration.map(|a| f64::from(a) * scales.speed / scales.time()));
            }
            Field::E0Error => {
                return values.extend(self.e0_errors.iter().flat_map(|errors| errors[row].map(f64::from)));
            }
            Field::Column(column) => {
                if let Some(scalar) = self.scalars.iter().find(|scalar| scalar.column == column) {
                    return values.extend(scalar.values(self.store.gas_table.row(self.index(0, row))));
                }
                let (kind, unit) = (gas.body.kind.into(), scales.unit(column.dimensions));
                let (table, index) = (self.table(kind), self.index(kind, row));
                let numbers = table.place(&column).into_iter().flat_map(|place| &table.row(index)[place]);
                return values.extend(numbers.map(|&number| f64::from(number) * unit));
            }
            Field::Masses => mass * scales.mass,
            Field::InternalEnergy => energy(),
            Field::Density => density,
            Field::Pressure => scheme.ideal_gas().pressure(density, energy()),
            Field::Entropy => energy() / scheme.ideal_gas().energy_per_entropy(density),
            Field::SmoothingLength => f64::from(gas.smoothing_length) * scales.length,
            // That of a scheme without a switch.
            Field::Alpha => 1.0,
            Field::BalsaraFactor => gas.balsara.into(),
            Field::Potential => f64::from(potential) * scales.energy(),
            Field::TimeStep => clock.step_on(rung),
            Field::VelocityDivergence => f64::from(gas.divergence) / scales.time(),
            Field::MassRate => f64::from(gas.mass_rate) * scales.mass / scales.time(),
            Field::InternalEnergyRate => {
                gas.thermal_rate * scheme.energy_per_thermal(gas.density) * scales.energy() / scales.time()
            }
        };
        values.push(scalar);
    }

    /// What takes a field from supercomoving variables, where lengths are over a and speeds times a, to a file's.
    fn expansion_factor(&self, field: Field) -> Option<f64> {
        let power = match field.dimensions() {
            Some([length, _, speed]) => f64::from(length - speed) - field.a_scaling(),
            None => 3.0 * self.scheme.gamma - 5.0,
        };
        (self.clock.cosmology.is_some() && power != 0.0).then(|| pow(self.clock.scale_factor(), power))
    }

    /// Some rows of a type: the bits of their ids, and then each of the type's fields in turn.
    pub fn piece(&self, kind: usize, rows: std::ops::Range<usize>) -> Vec<f64> {
        let particles: Vec<Gas> = rows.clone().into_par_iter().map(|row| self.particle(kind, row)).collect();
        let dataset = |field: Field| {
            let mut values = Vec::with_capacity(rows.len() * field.components());
            for (gas, row) in particles.iter().zip(rows.clone()) {
                self.add(field, gas, row, &mut values);
            }
            if let Some(factor) = self.expansion_factor(field) {
                values.iter_mut().for_each(|value| *value *= factor);
            }
            values
        };
        let mut datasets: Vec<Vec<f64>> = self.fields(kind).into_par_iter().map(dataset).collect();
        datasets.insert(0, particles.iter().map(|gas| f64::from_bits(gas.body.id)).collect());
        datasets.concat()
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
