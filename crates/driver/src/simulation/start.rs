//! From initial conditions to particles with densities and forces.

use std::f64::consts::PI;
use std::ops::Range;

use rayon::prelude::*;
use sphs_domain::{Decomposition, World};
use sphs_hydro::{ALPHA, Density, Gradient, LONGEST_SMOOTHING_LENGTH, Scheme, Thermal};
use sphs_parameters::Parameters;
use sphs_particles::math::{cbrt, pow};
use sphs_particles::{Cell, RootCube, Space, Store, TYPE_COUNT, Ticks, norm};
use sphs_physics::IdealGas;
use sphs_tree::InstructionSet;

use super::hydro::{CAP_PER_SIDE, is_too_little_gas};
use super::inputs::InitialColumn;
use super::rebuild::{assign_keys, atom};
use super::scalars::Carried;
use super::scales::{exponent, power_below};
use super::{Clock, Constants, Scales, Simulation, State};
use crate::error::Result;

/// The entropy-weighted density is iterated until A changes by less than this, or this many times.
const ENTROPY_TOLERANCE: f64 = 2e-5;
const ENTROPY_ITERATIONS: usize = 60;

/// What the initial conditions fix of the gas's thermal state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Given {
    /// Each particle's `thermal` is u.
    Energy,
    /// Each particle's `thermal` is A.
    Entropy,
    /// All gas has this pressure, by its SPH density.
    Pressure(f64),
}

/// One rank's share of the initial conditions, in the user's units and in any order.
pub struct Beginning {
    pub store: Store,
    pub given: Given,
    /// Those of the run's [`inputs`](super::inputs()) that it has.
    pub columns: Vec<InitialColumn>,
    /// The rate at which velocities are damped, or 0.
    pub drag_rate: f64,
}

/// The power of two near the geometric mean of some positive values on all ranks, each with its weight.
fn typical(world: &World, values: impl ParallelIterator<Item = (f64, usize)>) -> Option<f64> {
    let terms = values.map(|(value, weight)| [i64::from(exponent(value)) * weight as i64, weight as i64]);
    let mut sums = terms.reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    world.sum_each(&mut sums);
    (sums[1] > 0).then(|| 2f64.powi((sums[0].div_euclid(sums[1]) as i32).clamp(-1000, 1000)))
}

/// A cell's gas, its number of particles, and the h that would suit them if they filled it evenly.
struct Guess {
    gas: Range<usize>,
    count: usize,
    smoothing_length: f64,
}

fn guess_smoothing_lengths(
    store: &Store,
    branches: &[Cell],
    cube: RootCube,
    parameters: &Parameters,
) -> Vec<Guess> {
    let sides = match parameters.space {
        Space::Periodic(sides) => sides,
        Space::Open => [cube.side; 3],
    };
    let neighbours = parameters.scheme.neighbours;
    // In a very thin box a particle's own images make up its neighbours.
    let longest = sides.into_iter().fold(f64::INFINITY, f64::min) * neighbours / 8.0;
    let mut guesses = Vec::new();
    for &branch in branches {
        store.small_cells(
            branch,
            &store.everything(),
            atom(parameters.gravity.is_some(), parameters.space),
            &mut |cell, inside| {
                let count = if inside.gas.is_empty() { inside.count() } else { inside.gas.len() };
                let side: f64 =
                    sides.iter().map(|side| cbrt(side.min(cube.side * cell.relative_side()))).product();
                let smoothing_length =
                    (side * cbrt(neighbours / (4.0 * PI / 3.0 * count as f64))).min(longest);
                guesses.push(Guess { gas: inside.gas, count, smoothing_length });
            },
        );
    }
    guesses
}

fn choose_scales(world: &World, beginning: &Beginning, guesses: &[Guess], parameters: &Parameters) -> Scales {
    let Beginning { store, given, .. } = beginning;
    let of_gas = typical(world, guesses.par_iter().map(|guess| (guess.smoothing_length, guess.gas.len())));
    let of_all = typical(world, guesses.par_iter().map(|guess| (guess.smoothing_length, guess.count)));
    // Test particles in a field may be a single one, which has no spacing.
    let is_orbit = parameters.external.is_some() && parameters.gravity.is_none();
    let radii = || store.bodies().map(|body| norm(body.position)).map(|r| (r, usize::from(r > 0.0)));
    let of_orbits = is_orbit.then(|| typical(world, radii())).flatten();
    let length = of_gas.or(of_orbits).or(of_all).unwrap_or(1.0);
    let of_gas = typical(world, store.gas.par_iter().map(|gas| (gas.body.mass, 1)));
    let of_all = typical(world, store.bodies().map(|body| (body.mass, usize::from(body.mass > 0.0))));
    let mass = of_gas.or(of_all).unwrap_or(1.0);

    let density = Scales { length, mass, speed: 1.0 }.density() * parameters.scheme.neighbours;
    let thermal = typical(world, store.gas.par_iter().map(|gas| (gas.thermal, 1)));
    let energy = thermal.map(|thermal| match given {
        Given::Entropy => thermal / parameters.scheme.ideal_gas().entropy_unit(density, 1.0),
        Given::Energy | Given::Pressure(_) => thermal,
    });
    let potential = parameters.gravity.map(|gravity| gravity.constant * (mass / length));
    Scales { length, mass, speed: power_below(energy.or(potential).unwrap_or(1.0).sqrt()) }
}

/// Gas that is not ideal has no use for what was given. It holds the P/ρ of thin gas, which sets the unit of speed.
fn prescribe_heat(beginning: &mut Beginning, scheme: &Scheme) {
    if scheme.equation_of_state.is_ideal() {
        return;
    }
    beginning.given = Given::Energy;
    beginning.store.gas.par_iter_mut().for_each(|gas| {
        let state = scheme.equation_of_state.prescribed(scheme.gamma, gas.body.position, 0.0);
        gas.thermal = state.map_or(gas.thermal, |state| state.pressure_per_density);
    });
}

/// From GADGET's v_pec/√a and physical u or A, in a comoving run.
fn make_supercomoving(beginning: &mut Beginning, parameters: &Parameters) {
    if parameters.cosmology.is_none() {
        return;
    }
    let a = parameters.time.start;
    let thermal_factor = match beginning.given {
        Given::Entropy => a * a * pow(a, 3.0 - 3.0 * parameters.scheme.gamma),
        Given::Energy | Given::Pressure(_) => a * a,
    };
    beginning.store.bodies_mut().for_each(|body| body.velocity = body.velocity.map(|v| v * a * a.sqrt()));
    beginning.store.gas.par_iter_mut().for_each(|gas| gas.thermal *= thermal_factor);
}

/// Puts the particles into internal units, with first guesses at h.
fn convert(beginning: &mut Beginning, guesses: &[Guess], scales: Scales, gas: IdealGas, cap: f32) {
    beginning.store.bodies_mut().for_each(|body| {
        body.position = body.position.map(|x| x / scales.length);
        body.velocity = body.velocity.map(|v| v / scales.speed);
        body.mass /= scales.mass;
    });
    let thermal_unit = match beginning.given {
        Given::Entropy => gas.entropy_unit(scales.density(), scales.energy()),
        Given::Energy | Given::Pressure(_) => scales.energy(),
    };
    for guess in guesses {
        // A guess that is too short soon grows; one far too long would fetch every particle.
        let h = ((guess.smoothing_length / scales.length) as f32).clamp(16.0 / LONGEST_SMOOTHING_LENGTH, 4.0);
        for gas in &mut beginning.store.gas[guess.gas.clone()] {
            (gas.smoothing_length, gas.density, gas.thermal) = (h.min(cap), 1.0, gas.thermal / thermal_unit);
        }
    }
}

fn constants(
    world: &World,
    beginning: &Beginning,
    scales: Scales,
    side: f64,
    parameters: &Parameters,
) -> Constants {
    let store = &beginning.store;
    let mut counts = [0; TYPE_COUNT];
    counts[0] = store.gas.len() as u64;
    store.collisionless.iter().for_each(|body| counts[usize::from(body.kind)] += 1);
    let counts = world.sum(counts);

    let masses = store.gas.iter().map(|gas| gas.body.mass.to_bits());
    let [heaviest, lightest] =
        world.max(masses.fold([0; 2], |most, mass| [most[0].max(mass), most[1].max(!mass)]));

    let too_few = is_too_little_gas(counts[0], &parameters.scheme, parameters.space);
    let usual_cap = if too_few { CAP_PER_SIDE * side } else { f64::INFINITY };
    let cap = parameters.hydro.max_smoothing_length.unwrap_or(usual_cap);
    Constants {
        scales,
        counts,
        equal_masses: heaviest == !lightest,
        max_smoothing_length: ((cap / scales.length) as f32).min(LONGEST_SMOOTHING_LENGTH),
        drag_rate: beginning.drag_rate * scales.time(),
    }
}

impl Simulation {
    /// Deals out the particles, and finds their densities and forces at the start.
    pub fn start(
        world: &World,
        on: InstructionSet,
        parameters: &Parameters,
        mut beginning: Beginning,
    ) -> Result<Self> {
        prescribe_heat(&mut beginning, &parameters.scheme);
        make_supercomoving(&mut beginning, parameters);
        let (mut read, store) = (std::mem::take(&mut beginning.columns), &mut beginning.store);
        let others = read.split_off(parameters.hydro.scalars().len());
        let scalars = Carried::start(world, store, super::columns(parameters), read);
        let placed: Vec<_> = others.into_iter().map(|column| column.place(world, store)).collect();
        super::fixed::mark(world, parameters, store)?;
        let cube = assign_keys(world, &mut beginning.store, parameters.space, 0, Ticks { length: 0.0 });
        let atom = atom(parameters.gravity.is_some(), parameters.space);
        let decomposition = Decomposition::balance(world, &mut beginning.store, atom, |_| 1);
        let guesses = guess_smoothing_lengths(
            &beginning.store,
            &decomposition.branches(world.rank()),
            cube,
            parameters,
        );
        let scales = choose_scales(world, &beginning, &guesses, parameters);
        let constants = constants(world, &beginning, scales, cube.side, parameters);
        convert(
            &mut beginning,
            &guesses,
            scales,
            parameters.scheme.ideal_gas(),
            constants.max_smoothing_length,
        );

        let state = State {
            constants,
            clock: Clock::at(
                parameters.time.start,
                parameters.cosmology.map(|cosmology| cosmology.background),
            ),
            in_step: true,
            steps: 0,
            updates: 0,
            steps_at_rebuild: 0,
            updates_at_rebuild: 0,
            updates_by_step: Default::default(),
            transfers: Default::default(),
            cooling_table: super::cooling::read_table(world, parameters)?,
            relaxing: None,
            empty_records: 0,
            doubts: Default::default(),
            scalars,
            steering: None,
        };
        for column in placed {
            column.convert(&mut beginning.store, scales, state.clock.scale_factor());
        }
        let mut simulation = Self::assemble(world, on, parameters, state, beginning.store);
        simulation.follow_expansion();
        simulation.check_ranges()?;
        simulation.settle_in(decomposition);
        simulation.admit_sinks()?;
        simulation.drift();
        simulation.set_thermal_state(beginning.given)?;
        if parameters.scheme.gradient == Gradient::Matrix {
            // The first loop takes ∇P from the densities before it.
            simulation.try_densities()?;
        }
        simulation.find_densities()?;
        simulation.note_first_densities();
        simulation.check_resolution()?;
        simulation.check_mass_contrast()?;
        simulation.take_mesh_step();
        simulation.find_gravity(true);
        let gravitations = simulation.find_gravity(false);
        simulation.add_external_potential();
        simulation.follow_relaxation();
        simulation.steer_driving();
        simulation.kick(&gravitations);
        simulation.check_health(|| false)?;
        simulation.check_jeans_mass();
        Ok(simulation)
    }

    /// Densities for the present thermal values, leaving α as it was.
    fn try_densities(&mut self) -> Result<()> {
        let (table, count) = (&self.store.gas_table, self.store.gas.len());
        let before = table.with_columns(table.place(&ALPHA).map(|_| ALPHA), count);
        self.find_densities()?;
        self.store.gas_table.take_values(&before, count);
        self.index_gas();
        Ok(())
    }

    /// Turns what is `given` into the scheme's thermal variable, which may take the density.
    fn set_thermal_state(&mut self, given: Given) -> Result<()> {
        let (scheme, scales) = (self.solver.scheme, self.state.constants.scales);
        let least_energy = self.least_energy();
        if given == Given::Energy {
            self.store.gas.par_iter_mut().for_each(|gas| gas.thermal = gas.thermal.max(least_energy));
        }
        if matches!(
            (given, scheme.thermal),
            (Given::Energy, Thermal::Energy) | (Given::Entropy, Thermal::Entropy)
        ) {
            return Ok(());
        }
        // With one A for all, the entropy-weighted density is the plain one.
        let mut energies: Vec<f64> =
            self.store.gas.iter_mut().map(|gas| std::mem::replace(&mut gas.thermal, 1.0)).collect();
        self.try_densities()?;
        energies.par_iter_mut().zip(&self.store.gas).for_each(|(energy, gas)| match given {
            Given::Energy => {}
            Given::Entropy => *energy *= scheme.ideal_gas().energy_per_entropy(gas.density.into()),
            Given::Pressure(pressure) => {
                *energy = pressure
                    / scales.density()
                    / scales.energy()
                    / scheme.ideal_gas().pressure(gas.density.into(), 1.0);
            }
        });
        for _ in 0..ENTROPY_ITERATIONS {
            let changes = self.store.gas.par_iter_mut().zip(&energies).map(|(gas, energy)| {
                let before =
                    std::mem::replace(&mut gas.thermal, energy / scheme.energy_per_thermal(gas.density));
                (gas.thermal / before - 1.0).abs() > ENTROPY_TOLERANCE
            });
            let unsettled = changes.filter(|&changed| changed).count() as u64;
            if scheme.density == Density::Plain || self.world.sum([unsettled]) == [0] {
                break;
            }
            self.try_densities()?;
        }
        Ok(())
    }
}
