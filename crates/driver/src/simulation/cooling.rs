//! Cooling within the step.
//!
//! When a step begins, a particle's `thermal_rate` is set so that its record leads to where cooling will take it. So
//! neighbours and the next forces see cooled gas, while the step was chosen without regard to the cooling time.
//! When it ends, perhaps early, the heat is found anew from its first value: for half the step with the pair forces'
//! rate and the density of the beginning, and for half with those of the end. Without cooling that is the leapfrog.

use rayon::prelude::*;
use sphs_domain::World;
use sphs_hydro::Scheme;
use sphs_parameters::{Cooling as Keys, Parameters};
use sphs_particles::math::exp;
use sphs_particles::{Body, Column, Gas, Space, Vector, change_each_with_row, norm};
use sphs_physics::{
    BetaCooling, Conditions, InterstellarCooling, PrimordialCooling, TableCooling, cooled, cross,
};

use super::fixed::is_fixed;
use super::{Account, Simulation, State};
use crate::agreement::from_root;
use crate::error::Result;

/// The [`Surroundings`] at the beginning of a particle's step.
pub(super) const SURROUNDINGS: Column = Column::new("CoolingSurroundings", 4, [0; 3]);

/// Without a floor of the user's, u stays above this in internal units, so that pressures fit f32.
const LEAST_ENERGY: f64 = 1e-20;
/// A record predicts no less than this share of its heat, which rounding then cannot make negative.
const LEAST_PREDICTED: f64 = 1e-9;

/// What acts on a particle's heat at one end of its step, in internal units.
#[derive(Clone, Copy)]
struct Surroundings {
    /// The rate of the thermal variable without cooling.
    flow: f32,
    density: f32,
    scale_factor: f32,
    angular_velocity: f32,
}

impl Surroundings {
    fn of(numbers: &[f32]) -> Self {
        Self { flow: numbers[0], density: numbers[1], scale_factor: numbers[2], angular_velocity: numbers[3] }
    }

    fn numbers(self) -> [f32; 4] {
        [self.flow, self.density, self.scale_factor, self.angular_velocity]
    }
}

/// The rows of the run's cooling table, if it has one.
pub(super) fn read_table(world: &World, parameters: &Parameters) -> Result<Vec<[f64; 2]>> {
    let table = parameters.cooling.as_ref().and_then(Keys::table);
    table.map_or(Ok(Vec::new()), |table| from_root(world, || Ok(table.read()?)))
}

/// That about which Ω is taken, in internal units.
#[derive(Clone, Copy)]
pub(super) struct Centre {
    pub position: Vector,
    pub velocity: Vector,
    /// The id of the sink that it follows.
    pub sink: Option<u64>,
}

/// A model, and the way between its units and ours.
pub(super) struct Cooling {
    model: Box<dyn sphs_physics::Cooling>,
    scheme: Scheme,
    /// If the model wants Ω.
    pub centre: Option<Centre>,
    space: Space,
    is_comoving: bool,
    /// The internal units in cgs, at a = 1.
    density_unit: f64,
    energy_unit: f64,
    time_unit: f64,
    /// On u, physical and in cgs.
    floor: f64,
}

impl Cooling {
    pub fn new(parameters: &Parameters, state: &State) -> Option<Self> {
        let (scales, units, gas) = (state.constants.scales, parameters.units, parameters.scheme.ideal_gas());
        let (model, centre): (Box<dyn sphs_physics::Cooling>, _) = match *parameters.cooling.as_ref()? {
            Keys::Table(ref keys) => {
                let (weight, hydrogen) = (keys.molecular_weight, keys.hydrogen_fraction);
                (Box::new(TableCooling::new(&state.cooling_table, gas, weight, hydrogen)), None)
            }
            Keys::Primordial { hydrogen_fraction } => {
                (Box::new(PrimordialCooling::new(gas, hydrogen_fraction)), None)
            }
            Keys::Interstellar { molecular_weight, heating } => {
                (Box::new(InterstellarCooling::new(gas, molecular_weight, heating)), None)
            }
            Keys::Beta { beta, centre, sink } => {
                let position = centre.map(|x| x / scales.length);
                (Box::new(BetaCooling { beta }), Some(Centre { position, velocity: [0.0; 3], sink }))
            }
        };
        let hubble = parameters.cosmology.map_or(1.0, |expansion| expansion.hubble);
        let (length, speed) = (units.length_cm / hubble, units.velocity_cm_s);
        let floor = parameters.hydro.min_internal_energy.unwrap_or(LEAST_ENERGY * scales.energy());
        Some(Self {
            model,
            scheme: parameters.scheme,
            centre,
            space: scales.space(parameters.space),
            is_comoving: parameters.cosmology.is_some(),
            density_unit: scales.density() * (units.mass_g / hubble / length / length / length),
            energy_unit: scales.energy() * speed * speed,
            time_unit: scales.time() * length / speed,
            floor: floor * speed * speed,
        })
    }

    fn angular_velocity(&self, body: &Body) -> f32 {
        let Some(centre) = self.centre else { return 0.0 };
        let offset = self.space.separation(body.position, centre.position);
        let velocity = std::array::from_fn(|k| body.velocity[k] - centre.velocity[k]);
        let radius = norm(offset);
        if radius > 0.0 { (norm(cross(offset, velocity)) / radius / radius).min(1e30) as f32 } else { 0.0 }
    }

    /// The thermal variable after a `span` in these surroundings, and the physical energy per mass that was radiated.
    fn advance(&self, thermal: f64, around: Surroundings, span: f64) -> (f64, f64) {
        let a = f64::from(around.scale_factor);
        let conditions = Conditions {
            density: f64::from(around.density) * self.density_unit / a.powi(3),
            background: if self.is_comoving { 1.0 / a.powi(4) } else { 0.0 },
            angular_velocity: f64::from(around.angular_velocity) / self.time_unit,
        };
        let to_energy = self.scheme.energy_per_thermal(around.density) * self.energy_unit / (a * a);
        // As in a run without cooling, a rate that has turned sharply downwards takes at most half.
        let (before, gain) =
            (thermal * to_energy, (f64::from(around.flow) * span).max(-0.5 * thermal) * to_energy);
        let after =
            cooled(&*self.model, &conditions, before, gain, span * a * a * self.time_unit, self.floor);
        (after / to_energy, (before + gain - after) / self.energy_unit)
    }

    /// Shortens a `step` in which the gas would be heated, until the sound speed at its end allows it.
    pub fn longest_step(&self, gas: &Gas, scale_factor: f64, courant: f64, step: f64) -> f64 {
        if !self.model.heats() {
            return step;
        }
        let around = Surroundings {
            flow: 0.0,
            density: gas.density,
            scale_factor: scale_factor as f32,
            angular_velocity: 0.0,
        };
        let warming = (self.advance(gas.thermal, around, step).0 / gas.thermal).max(1.0);
        let faster = 2.0 * f64::from(self.scheme.thermal_state(gas).sound_speed) * (warming.sqrt() - 1.0);
        step.min(courant * f64::from(gas.smoothing_length) / (f64::from(gas.signal_speed) + faster))
    }
}

/// The thermal variable of each active particle when its step began, and as it was predicted to the end.
pub(super) struct Heat(Vec<[f64; 2]>);

impl Simulation {
    /// The floor on u, or 0 if cooling sees to it and counts what it adds.
    pub fn uncounted_floor(&self) -> f64 {
        if self.cooling.is_some() { 0.0 } else { self.least_energy() }
    }

    /// For the active gas, once it has its new steps.
    pub(super) fn predict_cooling(&mut self) {
        let ticks = self.ticks();
        let (Some(cooling), Some(place)) = (&self.cooling, self.store.gas_table.place(&SURROUNDINGS)) else {
            return;
        };
        let (store, hubble_rate) = (&mut self.store, f64::from(self.solver.hubble_rate));
        let is_fixed = is_fixed(&store.gas_table);
        change_each_with_row(
            &mut store.gas,
            &mut store.gas_table,
            self.active.gas.active(),
            |gas, row, _| {
                let (span, now) =
                    (ticks.kick(gas.body.begin, gas.body.end), Surroundings::of(&row[place.clone()]));
                if span > 0.0 && !is_fixed(row) {
                    let density = gas.at(gas.body.end, ticks).density;
                    let then = Surroundings {
                        density,
                        scale_factor: now.scale_factor * exp(hubble_rate * span) as f32,
                        ..now
                    };
                    let predicted =
                        cooling.advance(gas.thermal, then, span).0.max(LEAST_PREDICTED * gas.thermal);
                    gas.thermal_rate = (predicted - gas.thermal) / span;
                }
            },
        );
    }

    /// Counts what the gas at `indices` has radiated in a step that it will not finish.
    pub(super) fn count_last_cooling(&self, indices: &[u32]) {
        let Some(place) = self.store.gas_table.place(&SURROUNDINGS) else { return };
        for &index in indices {
            let (gas, row) = (&self.store.gas[index as usize], self.store.gas_table.row(index as usize));
            let loss = f64::from(Surroundings::of(&row[place.clone()]).flow) - gas.thermal_rate;
            let span = self.ticks().kick(gas.body.begin, self.state.clock.now);
            let energy = loss * span * self.solver.scheme.energy_per_thermal(gas.density);
            self.transfers
                .add(Account::Radiated, gas.body.mass * energy / self.state.clock.scale_factor().powi(2));
        }
    }

    /// For just before the kick.
    pub(super) fn recall_heat(&self) -> Option<Heat> {
        self.cooling.is_some().then(|| {
            let (gas, active) = (&self.store.gas, &self.active);
            let steps = active.gas.active().par_iter().zip(&active.gas_kicks).with_min_len(1024);
            let recall = |(&index, span): (&u32, &f64)| {
                let Gas { thermal, thermal_rate, .. } = gas[index as usize];
                [thermal - thermal_rate * span, thermal]
            };
            Heat(steps.map(recall).collect())
        })
    }

    /// Replaces the heat that the kick gave the active gas.
    pub(super) fn cool(&mut self, heat: Option<Heat>) {
        let place = self.store.gas_table.place(&SURROUNDINGS);
        let (Some(cooling), Some(Heat(heat)), Some(place)) = (&self.cooling, heat, place) else { return };
        let (store, active, transfers) = (&mut self.store, &self.active, &self.transfers);
        let (scale_factor, is_fixed) = (self.state.clock.scale_factor() as f32, is_fixed(&store.gas_table));
        change_each_with_row(&mut store.gas, &mut store.gas_table, active.gas.active(), |gas, row, slot| {
            if is_fixed(row) {
                return;
            }
            let (half, [first, predicted]) = (0.5 * active.gas_kicks[slot], heat[slot]);
            let angular_velocity = cooling.angular_velocity(&gas.body);
            let now = Surroundings {
                flow: gas.thermal_rate as f32,
                density: gas.density,
                scale_factor,
                angular_velocity,
            };
            if half > 0.0 {
                let (midway, early) = cooling.advance(first, Surroundings::of(&row[place.clone()]), half);
                let (last, late) = cooling.advance(midway, now, half);
                transfers.add(Account::Radiated, gas.body.mass * (early + late));
                // Until the next prediction the rate only limits the step, as a share of the heat it was found with.
                (gas.thermal, gas.thermal_rate) = (last, gas.thermal_rate * (last / predicted).min(1.0));
            } else {
                // The first forces, at which only the floor acts.
                gas.thermal = cooling.advance(gas.thermal, now, 0.0).0;
            }
            row[place.clone()].copy_from_slice(&now.numbers());
        });
    }
}
