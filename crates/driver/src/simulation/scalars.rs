//! The datasets that `hydro.scalars` names: where the gas keeps them, and their part of a step.

use std::collections::BTreeSet;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use sphs_domain::World;
use sphs_hydro::Scalars;
use sphs_parameters::Parameters;
use sphs_particles::{Column, Store, Table};

use super::inputs::{InitialColumn, Input, unit_of};
use super::neighbourhood::Refresh;
use super::{Phase, Simulation};

/// One dataset.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Scalar {
    name: String,
    /// The least and the greatest first value of each component, in the user's units.
    ranges: Vec<[f64; 2]>,
}

/// The scalars of a run. Their values lie side by side at the start of one column, each component in the unit of its range.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Carried(Vec<Scalar>);

/// A dimensionless column with a name of the user's. Each name is kept once, until the process ends.
fn column_named(name: &str, width: usize) -> Column {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().expect("keeping a name does not panic");
    let kept = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(kept);
    Column::new(kept, width, [0; 3])
}

/// What is read of the initial conditions for them.
pub(super) fn inputs(parameters: &Parameters) -> impl Iterator<Item = Input> {
    let columns = parameters.hydro.scalars().iter().map(|name| column_named(name, 0));
    columns.map(|column| Input { column, kind: 0, is_needed: true, is_signed: true })
}

impl Carried {
    /// Gives the gas the scalars that were `read`, besides the run's other `columns`.
    pub(super) fn start(
        world: &World,
        store: &mut Store,
        columns: Vec<Column>,
        read: Vec<InitialColumn>,
    ) -> Self {
        let survey = |read: &InitialColumn| Scalar {
            name: read.input.column.name.to_owned(),
            ranges: read.ranges(world),
        };
        let carried = Self(read.iter().map(survey).collect());
        store.set_columns(&carried.joined_to(columns));
        let places: Vec<usize> = carried.places(&store.gas_table).collect();
        for ((read, scalar), first) in read.into_iter().zip(&carried.0).zip(places) {
            read.put(store, first, &scalar.ranges);
        }
        carried
    }

    fn column(&self) -> Column {
        let count = self.0.iter().map(|scalar| scalar.ranges.len()).sum();
        Column::new("Scalars", Scalars::row_width(count), [0; 3])
    }

    /// These columns, and that of the scalars if there are any.
    pub fn joined_to(&self, mut columns: Vec<Column>) -> Vec<Column> {
        columns.extend((!self.0.is_empty()).then(|| self.column()));
        columns
    }

    /// Where each starts in a row.
    fn places(&self, table: &Table) -> impl Iterator<Item = usize> {
        let first = table.place(&self.column()).unwrap_or_default().start;
        self.0.iter().scan(first, |next, scalar| Some(std::mem::replace(next, *next + scalar.ranges.len())))
    }

    /// How snapshots find them in the gas's `table`.
    pub fn datasets(&self, table: &Table) -> Vec<ScalarDataset> {
        let dataset = |(Scalar { name, ranges }, first): (&Scalar, usize)| ScalarDataset {
            column: column_named(name, ranges.len()),
            first,
            units: ranges.iter().copied().map(unit_of).collect(),
        };
        self.0.iter().zip(self.places(table)).map(dataset).collect()
    }
}

/// A scalar under its own name.
pub struct ScalarDataset {
    pub column: Column,
    first: usize,
    units: Vec<f64>,
}

impl ScalarDataset {
    /// A particle's values, in the user's units.
    pub fn values(&self, row: &[f32]) -> impl Iterator<Item = f64> {
        row[self.first..].iter().zip(&self.units).map(|(&number, unit)| f64::from(number) * unit)
    }
}

impl Simulation {
    /// Mixes the scalars of the active gas with those of its neighbours.
    pub(super) fn mix_scalars(&mut self) {
        let (carried, now, ticks) = (&self.state.scalars, self.state.clock.now, self.ticks());
        let moves = self.has_gas() && (self.alpha_scalars > 0.0 || self.solver.exchanges_mass());
        let Some(place) = self.store.gas_table.place(&carried.column()).filter(|_| moves) else { return };
        let ranges = carried.0.iter().flat_map(|scalar| &scalar.ranges);
        let ranges: Vec<_> = ranges.map(|&range| range.map(|end| (end / unit_of(range)) as f32)).collect();
        let scalars = Scalars { first: place.start, ranges: &ranges, alpha: self.alpha_scalars as f32 };

        let Self { world, store, neighbourhood, active, profile, .. } = self;
        neighbourhood.refresh(Refresh { world, store, profile, groups: &active.gas, now, ticks });
        let numbers = neighbourhood.numbers(world, &store.gas, scalars.source_width(), |index, numbers| {
            let body = &store.gas[index].body;
            let slot =
                (body.end == now).then(|| active.gas.active().binary_search(&(index as u32)).ok()).flatten();
            let elapsed = slot.map_or(ticks.kick(body.begin, now), |slot| active.gas_kicks[slot]);
            scalars.describe(store.gas_table.row(index), elapsed, slot.is_some(), numbers);
        });
        self.profile.lap(Phase::Ghosts);
        let sources = neighbourhood.sources();
        let due = self.solver.mix_scalars(&active.gas, store, &active.gas_kicks, sources, &scalars, &numbers);
        self.profile.lap(Phase::Forces);

        // All that a sleeper is due is summed before it is rounded, whichever ranks it came from.
        let mut due = neighbourhood.deliver_amounts(world, &due, ranges.len());
        due.sort_unstable();
        for parts in due.chunk_by(|a, b| a.0 == b.0) {
            let [index, scalar] = parts[0].0.map(|k| k as usize);
            let quanta = parts.iter().fold(0, |sum: i64, part| sum.wrapping_add(part.1));
            let grown = store.gas[index].mass_at(now, ticks) / store.gas[index].body.mass;
            scalars.give(store.gas_table.row_mut(index), scalar, quanta, grown);
        }
        self.profile.lap(Phase::Ghosts);
    }
}
