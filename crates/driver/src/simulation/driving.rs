//! Driving in a step: the force's share of the kick, its work, and the steering of its strength.

use std::array::from_fn;
use std::f64::consts::TAU;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sphs_domain::ExactSum;
use sphs_parameters::{Driving, Parameters, Strength};
use sphs_particles::math::{cbrt, exp};
use sphs_particles::{Column, Gas, Space, Table, Vector, Written, change_each_with_row, norm};
use sphs_physics::Stirrer;

use super::fixed::is_fixed;
use super::{Account, Scales, Simulation};

/// The force on a unit of mass at the start of the particle's step.
pub(super) const DRIVING_ACCELERATION: Column =
    Column::new("DrivingAcceleration", 3, [-1, 0, 2]).written(Written::WithDiagnostics);

/// Its product with the velocity then.
pub(super) const DRIVING_POWER: Column = Column::new("DrivingPower", 1, [-1, 0, 3]);

/// Turbulence of the dispersion σ, driven at the wavelength λ, takes about this times σ²/λ for its acceleration...
const USUAL_ACCELERATION: f64 = 1.0;
/// ...and this times σ³/λ for its power.
const USUAL_POWER: f64 = 0.5;

/// The logarithm of the most by which steering may learn to change the first guess.
const MOST_CORRECTION: f64 = 5.0;

/// The longest step: in correlation times, in the time to cross a radian of the shortest wave, and in √(h/a).
const LONGEST_STEP: [f64; 3] = [1.0 / 16.0, 0.5, 0.25];

/// How the force stands. It changes only when all particles are in step. All but the time is in internal units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steering {
    /// When it last changed.
    time: f64,
    /// σ, as it is wanted or expected.
    dispersion: f64,
    /// The sum of the shortfalls over the turnover times so far.
    correction: f64,
    /// The rms of the force.
    acceleration: f64,
    /// Taken from the force, so that it does not push the gas as a whole.
    mean_acceleration: Vector,
}

/// What follows from the parameters, in internal units but for `start`.
pub(super) struct Driver {
    stirrer: Stirrer,
    start: f64,
    strength: Strength,
    sides: Vector,
    /// That in the middle of the band.
    wavelength: f64,
    highest_wavenumber: f64,
    correlation_time: Option<f64>,
}

impl Driver {
    pub fn new(parameters: &Parameters, scales: Scales) -> Option<Self> {
        let keys @ Driving { wavenumbers: [low, high], seed, .. } = parameters.driving?;
        let Space::Periodic(sides) = scales.space(parameters.space) else { return None };
        let longest = sides.into_iter().fold(0.0, f64::max);
        Some(Self {
            stirrer: Stirrer::new(keys.modes(parameters.space)?, keys.solenoidal_share(), seed),
            start: parameters.time.start,
            strength: match keys.strength() {
                mach @ Strength::Mach(_) => mach,
                Strength::Dispersion(speed) => Strength::Dispersion(speed / scales.speed),
                Strength::Power(power) => Strength::Power(power * scales.time() / scales.energy()),
                Strength::Acceleration(rms) => Strength::Acceleration(rms * scales.time() / scales.speed),
            },
            sides,
            wavelength: 2.0 * longest / (low + high),
            highest_wavenumber: TAU * high / longest,
            correlation_time: keys.correlation_time.map(|time| time / scales.time()),
        })
    }

    fn dispersion(&self, sound_speed: f64) -> f64 {
        match self.strength {
            Strength::Mach(mach) => mach * sound_speed,
            Strength::Dispersion(speed) => speed,
            Strength::Power(power) => cbrt(power * self.wavelength / USUAL_POWER),
            Strength::Acceleration(rms) => (rms * self.wavelength / USUAL_ACCELERATION).sqrt(),
        }
    }

    fn turnover_time(&self, steering: &Steering) -> f64 {
        self.wavelength / steering.dispersion
    }

    fn correlation_time(&self, steering: &Steering) -> f64 {
        self.correlation_time.unwrap_or(self.turnover_time(steering))
    }

    /// Sets the strength for gas that has had this σ² and has taken this power in the time `elapsed`.
    fn steer(&self, steering: &mut Steering, elapsed: f64, squared_dispersion: f64, power: f64) {
        // σ lags behind the force, and would swing about its aim if only the sum of its shortfalls counted.
        let (shortfall, at_once) = match self.strength {
            Strength::Acceleration(rms) => return steering.acceleration = rms,
            Strength::Power(wanted) => (1.0 - power / wanted, 0.0),
            Strength::Mach(_) | Strength::Dispersion(_) => {
                let shortfall = (1.0 - squared_dispersion / steering.dispersion.powi(2)).max(-1.0);
                (shortfall, shortfall)
            }
        };
        let turnover_time = self.turnover_time(steering);
        steering.correction = (steering.correction + shortfall * elapsed / turnover_time)
            .clamp(-MOST_CORRECTION, MOST_CORRECTION);
        // A force that forgets sooner must be stronger, as in a random walk.
        let haste = (0.5 + 0.5 * turnover_time / self.correlation_time(steering)).sqrt();
        let guess = USUAL_ACCELERATION * haste * steering.dispersion / turnover_time;
        steering.acceleration = guess * exp(steering.correction + at_once);
    }
}

/// Where the two columns start in a row.
fn places(table: &Table) -> [usize; 2] {
    [DRIVING_ACCELERATION, DRIVING_POWER]
        .map(|column| table.place(&column).expect("a driven run has its columns").start)
}

impl Simulation {
    /// Adds the force to the kick that the active gas has just had, and counts what it gave over the step.
    pub(super) fn drive(&mut self) {
        let Some((driver, steering)) = self.driver.as_mut().zip(self.state.steering) else { return };
        let age = (self.state.clock.time() - driver.start) / self.state.constants.scales.time();
        let pattern = driver.stirrer.pattern_at(age / driver.correlation_time(&steering));
        let (sides, active, transfers, table) =
            (driver.sides, &self.active, &self.transfers, &mut self.store.gas_table);
        let ([of_force, of_power], is_fixed) = (places(table), is_fixed(table));
        change_each_with_row(
            &mut self.store.gas,
            table,
            active.gas.active(),
            |Gas { body, .. }, row, slot| {
                if is_fixed(row) {
                    return;
                }
                let (unit, kick) =
                    (pattern.at(from_fn(|k| body.position[k] / sides[k])), active.gas_kicks[slot]);
                let force = from_fn::<_, 3, _>(|k| {
                    (steering.acceleration * unit[k] - steering.mean_acceleration[k]) as f32
                });
                body.correct(from_fn(|k| body.acceleration[k] + force[k]), kick);

                let power = (0..3).map(|k| f64::from(force[k]) * body.velocity[k]).sum::<f64>() as f32;
                let mut count = |account, place: usize, now: f32| {
                    let before = std::mem::replace(&mut row[place], now);
                    transfers.add(account, 0.5 * kick * body.mass * (f64::from(before) + f64::from(now)));
                };
                count(Account::Driven, of_power, power);
                (0..3).for_each(|k| count(Account::DRIVEN_MOMENTUM[k], of_force + k, force[k]));
            },
        );
    }

    /// For when all particles are in step, and for the start once there are densities.
    pub(super) fn steer_driving(&mut self) {
        let Some(driver) = &self.driver else { return };
        let (table, scheme, time) = (&self.store.gas_table, &self.solver.scheme, self.state.clock.time());
        let ([of_force, of_power], is_fixed) = (places(table), is_fixed(table));
        let terms = self.store.gas.par_iter().enumerate().map(|(index, gas)| {
            let (row, velocity @ [u, v, w]) = (table.row(index), gas.body.velocity);
            let [x, y, z, power] =
                [of_force, of_force + 1, of_force + 2, of_power].map(|place| row[place].into());
            let mass = if is_fixed(row) { 0.0 } else { gas.body.mass };
            [1.0, scheme.squared_sound_speed(gas), power, norm(velocity).powi(2), u, v, w, x, y, z]
                .map(|term| term * mass)
        });
        let [mass, sums @ ..] = ExactSum::of(&self.world, terms);
        if mass == 0.0 {
            return;
        }
        let [squared_sound_speed, power, squared_speed, u, v, w, push @ ..] = sums.map(|sum| sum / mass);
        let steering = self.state.steering.get_or_insert(Steering {
            time,
            dispersion: driver.dispersion(squared_sound_speed.sqrt()),
            correction: 0.0,
            acceleration: 0.0,
            mean_acceleration: [0.0; 3],
        });
        let elapsed =
            (time - std::mem::replace(&mut steering.time, time)) / self.state.constants.scales.time();
        let work_on_bulk = u * push[0] + v * push[1] + w * push[2];
        driver.steer(steering, elapsed, squared_speed - norm([u, v, w]).powi(2), power - work_on_bulk);
        steering.mean_acceleration = from_fn(|k| steering.mean_acceleration[k] + push[k]);
    }

    /// The longest step over which the force on a gas particle changes little, and moves it little.
    pub(super) fn longest_driven_step(&self) -> impl Fn(&Gas) -> f64 + Sync + use<> {
        let rates = self.driver.as_ref().zip(self.state.steering).map(|(driver, steering)| {
            (driver.correlation_time(&steering), driver.highest_wavenumber, steering.acceleration)
        });
        move |gas| {
            let Some((correlation_time, wavenumber, acceleration)) = rates else { return f64::INFINITY };
            let crossing = 1.0 / (wavenumber * norm(gas.body.velocity));
            let times = [correlation_time, crossing, (f64::from(gas.smoothing_length) / acceleration).sqrt()];
            (0..3).map(|k| LONGEST_STEP[k] * times[k]).fold(f64::INFINITY, f64::min)
        }
    }
}
