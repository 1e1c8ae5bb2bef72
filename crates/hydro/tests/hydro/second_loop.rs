//! Forces, dissipation, signal speeds and E0 against sums over all pairs.

use std::array::from_fn;

use sphs_hydro::{Forces, GRAD_H, MassFlux, Momentum, Preset, Scheme, Solver, Thermal};
use sphs_particles::{Gas, Space, Vector};
use sphs_tree::InstructionSet;

use crate::equations::{Pair, State, dot, minus, slope};
use crate::scene::{KERNEL_PRESETS, KERNELS, Scene, assert_close, solver, with_kernel};

#[derive(Default)]
struct Expected {
    acceleration: Vector,
    thermal: f64,
    mass: f64,
    signal_speed: f64,
    e0: Vector,
}

fn expected(scene: &Scene, scheme: &Scheme, gas: &Gas) -> Expected {
    let i = State::of(gas, scheme);
    let mut sum = Expected { signal_speed: 2.0 * i.c, ..Expected::default() };
    for Pair { other, separation, r } in scene.neighbours(gas).into_iter().filter(|pair| pair.r > 0.0) {
        let j = State::of(other, scheme);
        let (e, v_ij) = (separation.map(|x| x / r), minus(i.v, j.v));
        let (slope_i, slope_j) = (slope(scheme.kernel, r, i.h), slope(scheme.kernel, r, j.h));
        let (w, k, mean_rho) = (dot(v_ij, e), 0.5 * (slope_i + slope_j), 0.5 * (i.rho + j.rho));
        let s = 0.5 * f64::from(scene.alpha(gas) * gas.balsara + scene.alpha(other) * other.balsara);

        let v_sig = i.c + j.c - 3.0 * w;
        let viscosity = -0.5 * scheme.alpha_viscosity * s * v_sig * w.min(0.0) / mean_rho;
        let diffusion = s * v_sig.max(0.0) * (i.p - j.p).abs() / (i.p + j.p) * k / mean_rho;
        let flux = scheme.alpha_mass * 0.5 * (i.m + j.m) * diffusion * (i.m - j.m);
        let (x, y) = match scheme.momentum {
            Momentum::Conservative => (
                (1.0 - f64::from(scene.column(gas, GRAD_H)[0]) / j.m) * i.p / i.rho.powi(2) * slope_i,
                (1.0 - f64::from(scene.column(other, GRAD_H)[0]) / i.m) * j.p / j.rho.powi(2) * slope_j,
            ),
            _ => (i.p * k / (i.rho * j.rho), j.p * k / (i.rho * j.rho)),
        };
        let pressure = if scheme.momentum == Momentum::E0Subtracted { y - x } else { x + y };
        let (carried, carried_energy) = match scheme.mass_flux {
            MassFlux::Pairwise => (v_ij.map(|v| 0.5 * v), 0.5 * (i.u - j.u)),
            MassFlux::PerParticle => (i.v, i.u - 0.5 * dot(i.v, i.v)),
        };

        let push = j.m * (pressure + viscosity * k);
        sum.acceleration = from_fn(|a| sum.acceleration[a] - push * e[a] - flux / i.m * carried[a]);
        sum.thermal += j.m * (0.5 * viscosity * k * w + scheme.alpha_entropy * diffusion * (i.u - j.u));
        sum.thermal -= flux / i.m * carried_energy;
        if scheme.thermal == Thermal::Energy {
            sum.thermal += j.m * x * w;
        }
        sum.mass += flux;
        sum.signal_speed = sum.signal_speed.max(v_sig);
        sum.e0 = from_fn(|a| sum.e0[a] + 2.0 * i.h * j.m / j.rho * k * e[a]);
    }
    if scheme.thermal == Thermal::Entropy {
        sum.thermal *= (scheme.gamma - 1.0) * i.rho.powf(1.0 - scheme.gamma);
    }
    sum
}

fn check(start: &Scene, scheme: Scheme) {
    let scene = start.settled(&solver(scheme, InstructionSet::best()));
    let expected: Vec<_> = scene.gas.iter().map(|gas| expected(&scene, &scheme, gas)).collect();
    let equal_masses = scene.gas.iter().all(|gas| gas.body.mass == scene.gas[0].body.mass);
    for instructions in InstructionSet::available() {
        let solver = Solver { equal_masses, ..solver(scheme, instructions) };
        let (rates, e0) = (scene.forces(&solver), scene.e0_errors(&solver));
        let what = |name| format!("{name} in {:?} on {} with {scheme:?}", scene.space, instructions.name());
        let compare = |name, pair: &dyn Fn(&Forces, &Expected) -> (f64, f64)| {
            assert_close(&what(name), rates.iter().zip(&expected).map(|(a, b)| pair(a, b)), 5e-5);
        };
        compare("the thermal rate", &|a, b| (a.rates.thermal, b.thermal));
        compare("dm/dt", &|a, b| (a.rates.mass.into(), b.mass));
        compare("v_max", &|a, b| (a.signal_speed.into(), b.signal_speed));
        for k in 0..3 {
            compare("dv/dt", &|a, b| (a.rates.acceleration[k], b.acceleration[k]));
            assert_close(&what("E0"), e0.iter().zip(&expected).map(|(a, b)| (a[k].into(), b.e0[k])), 1e-4);
        }
    }
}

#[test]
fn every_preset_follows_the_equations() {
    for scene in Scene::assorted() {
        KERNEL_PRESETS.into_iter().for_each(|preset| check(&scene, preset.scheme()));
    }
}

#[test]
fn every_combination_of_choices_follows_the_equations() {
    let scene = Scene::lattice([5, 4, 3], 0.45).stirred();
    for kernel in KERNELS {
        for momentum in [Momentum::Symmetric, Momentum::E0Subtracted, Momentum::Conservative] {
            for thermal in [Thermal::Energy, Thermal::Entropy] {
                for mass_flux in [MassFlux::Pairwise, MassFlux::PerParticle] {
                    check(&scene, Scheme { momentum, thermal, mass_flux, ..with_kernel(kernel) });
                }
            }
        }
    }
}

#[test]
fn each_dissipation_term_scales_on_its_own() {
    let scene = Scene::lattice([5, 4, 3], 0.45).stirred();
    for preset in [Preset::SphsEnergy, Preset::Sphs] {
        for [alpha_viscosity, alpha_entropy, alpha_mass] in
            [[0.0, 0.3, 2.0], [2.0, 0.0, 0.3], [0.3, 2.0, 0.0], [0.0; 3]]
        {
            check(
                &scene,
                Scheme { gamma: 1.4, alpha_viscosity, alpha_entropy, alpha_mass, ..preset.scheme() },
            );
        }
    }
}

#[test]
fn equal_masses_follow_the_same_equations() {
    let mut scene = Scene::lattice([5, 4, 3], 0.45).stirred();
    scene.gas.iter_mut().for_each(|gas| gas.body.mass = 1.5);
    KERNEL_PRESETS.into_iter().for_each(|preset| check(&scene, preset.scheme()));
}

#[test]
fn thin_and_very_hot_gas_stays_in_range() {
    let mut scene = Scene::ball(100).magnified(1e3).stirred();
    scene.gas.iter_mut().for_each(|gas| (gas.body.mass, gas.thermal) = (1.0, 1e22 * gas.thermal));
    check(&scene, Preset::SphsEnergy.scheme());
}

#[test]
fn a_vast_mass_stays_in_range_if_none_is_exchanged() {
    let mut scene = Scene::ball(100).stirred();
    scene.gas[0].body.mass = 1e20;
    let solver = solver(Scheme { alpha_mass: 0.0, ..Preset::Classic.scheme() }, InstructionSet::best());
    for rates in scene.settled(&solver).rates(&solver) {
        assert!(rates.mass == 0.0 && rates.acceleration.iter().all(|a| a.is_finite()), "{rates:?}");
    }
}

#[test]
fn particles_at_one_position_exert_nothing_on_each_other() {
    let mut scene = Scene::lattice([5, 4, 3], 0.45).stirred();
    for index in (0..60).step_by(6) {
        scene.gas[index].body.position = scene.gas[index + 1].body.position;
    }
    KERNEL_PRESETS.into_iter().for_each(|preset| check(&scene, preset.scheme()));
}

#[test]
fn the_step_is_the_shortest_of_crossing_exchange_and_cooling() {
    let solver = solver(Preset::default().scheme(), InstructionSet::best());
    let quiet = Gas { smoothing_length: 2.0, signal_speed: 4.0, ..Scene::lattice([1; 3], 0.0).gas[0] };
    for (mass_rate, thermal_rate, time) in
        [(0.0, 0.0, 0.5), (-8.0, 0.0, 0.125), (8.0, 99.0, 0.125), (1.0, -4.0, 0.25)]
    {
        assert_eq!(solver.longest_step(&Gas { mass_rate, thermal_rate, ..quiet }, 0.25), 0.25 * time);
    }
}

#[test]
fn a_capped_smoothing_length_has_no_grad_h_term() {
    let mut solver = solver(Preset::Classic.scheme(), InstructionSet::best());
    solver.max_smoothing_length = 1.0;
    let pair = Scene::at_rest([[0.0; 3], [0.75, 0.0, 0.0]], Space::Open).settled(&solver);
    let (gas, rates) = (pair.gas[0], pair.rates(&solver)[0]);
    // 2 m P/ρ² ∂W/∂r, with the cubic spline's slope at q = 3/4.
    let pressure = solver.scheme.thermal_state(&gas).pressure;
    let slope = -6.0 * 0.25 * 0.25 * 8.0 / std::f64::consts::PI;
    let expected = 2.0 * gas.body.mass * pressure / f64::from(gas.density).powi(2) * slope;
    assert!((rates.acceleration[0] / expected - 1.0).abs() < 1e-5, "{rates:?}, expected {expected}");
}
