//! What a run's parameters switch on: its columns and its terms. A new one gets its line here.

use sphs_parameters::Parameters;
use sphs_particles::{Column, SINK_TYPE};
use sphs_physics::{Drag, Term};

use super::cooling::SURROUNDINGS;
use super::driving::{DRIVING_ACCELERATION, DRIVING_POWER};
use super::fixed::{FIRST_DENSITY, FIXED};
use super::gravity::ENCOUNTER_ACCELERATION;
use super::inputs::Input;
use super::mesh_columns::{MESH_ACCELERATION, MESH_POTENTIAL};
use super::scalars;
use super::sinks::{SINK_RADIUS, SPIN};
use super::state::Constants;
use super::transfers::Account;

/// The columns that the particles have.
pub fn columns(parameters: &Parameters) -> Vec<Column> {
    let mut columns = parameters.scheme.columns();
    columns.extend(parameters.gravity.map(|_| ENCOUNTER_ACCELERATION));
    if parameters.gravity.is_some_and(|gravity| gravity.mesh.is_some()) {
        columns.extend([MESH_ACCELERATION, MESH_POTENTIAL]);
    }
    columns.extend(parameters.sinks.iter().flat_map(|_| [SPIN, SINK_RADIUS]));
    columns.extend(parameters.cooling.as_ref().map(|_| SURROUNDINGS));
    columns.extend(parameters.fixed.iter().flat_map(|_| [FIXED, FIRST_DENSITY]));
    columns.extend(parameters.driving.iter().flat_map(|_| [DRIVING_ACCELERATION, DRIVING_POWER]));
    columns
}

/// The datasets that are read from the initial conditions by name. The scalars come first.
pub fn inputs(parameters: &Parameters) -> Vec<Input> {
    let of_sink = |(column, is_signed)| Input { column, kind: SINK_TYPE, is_needed: false, is_signed };
    let of_sinks = parameters.sinks.iter().flat_map(|_| [(SPIN, true), (SINK_RADIUS, false)].map(of_sink));
    scalars::inputs(parameters).chain(of_sinks).collect()
}

/// The energies that leave or enter the particles, and are counted.
pub(super) fn accounts(parameters: &Parameters) -> Vec<Account> {
    let is_driven = parameters.driving.is_some() || parameters.fixed.is_some();
    let accounts = [
        (Account::Driven, is_driven),
        (Account::Accreted, parameters.sinks.is_some()),
        (Account::Radiated, parameters.cooling.is_some()),
    ];
    accounts.into_iter().filter_map(|(account, is_kept)| is_kept.then_some(account)).collect()
}

/// The terms in each particle's equations, in internal units and in the order in which they act.
pub(super) fn terms(_parameters: &Parameters, constants: &Constants) -> Vec<Box<dyn Term>> {
    let mut terms: Vec<Box<dyn Term>> = Vec::new();
    if constants.drag_rate > 0.0 {
        terms.push(Box::new(Drag { rate: constants.drag_rate }));
    }
    terms
}
