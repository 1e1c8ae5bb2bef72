//! What the pair terms conserve, and the frames and units that they hold in.

use std::array::from_fn;

use sphs_hydro::{MassFlux, Momentum, Preset, Scheme};
use sphs_particles::{Gas, Vector, norm};
use sphs_physics::Rates;
use sphs_tree::InstructionSet;

use crate::equations::{cross, dot};
use crate::scene::{KERNEL_PRESETS, KERNELS, Scene, assert_close, solver, with_kernel};

fn evolve(start: &Scene, scheme: Scheme) -> Vec<(Gas, Rates)> {
    let solver = solver(scheme, InstructionSet::best());
    let scene = start.settled(&solver);
    scene.gas.iter().copied().zip(scene.rates(&solver)).collect()
}

/// The sum of some changes over the sum of their sizes.
fn imbalance(all: &[(Gas, Rates)], change: impl Fn(&Gas, &Rates) -> f64) -> f64 {
    let changes = all.iter().map(|(gas, rates)| change(gas, rates));
    changes.clone().sum::<f64>().abs() / changes.map(f64::abs).sum::<f64>()
}

fn force(gas: &Gas, rates: &Rates) -> Vector {
    from_fn(|k| gas.body.mass * rates.acceleration[k] + f64::from(rates.mass) * gas.body.velocity[k])
}

fn power(gas: &Gas, rates: &Rates) -> f64 {
    let v = gas.body.velocity;
    gas.body.mass * (dot(v, rates.acceleration) + rates.thermal)
        + f64::from(rates.mass) * (0.5 * dot(v, v) + gas.thermal + f64::from(gas.body.potential))
}

const ROUNDING: f64 = 2e-6;

#[test]
fn mass_momentum_and_energy_are_conserved() {
    for scene in Scene::assorted() {
        for kernel in KERNELS {
            for momentum in [Momentum::Symmetric, Momentum::Conservative] {
                for mass_flux in [MassFlux::Pairwise, MassFlux::PerParticle] {
                    let scheme = Scheme { momentum, mass_flux, ..with_kernel(kernel) };
                    let all = evolve(&scene, scheme);
                    let [x, y, z] = from_fn(|k| imbalance(&all, |gas, rates| force(gas, rates)[k]));
                    let lost =
                        [imbalance(&all, |_, rates| rates.mass.into()), x, y, z, imbalance(&all, power)];
                    assert!(lost.iter().all(|&share| share < ROUNDING), "{lost:?} with {scheme:?}");
                }
            }
        }
    }
}

#[test]
fn the_matrix_scheme_conserves_mass_momentum_and_energy() {
    for scene in Scene::assorted().into_iter().chain(Scene::degenerate()) {
        let all = evolve(&scene, Preset::SphsMatrix.scheme());
        let [x, y, z] = from_fn(|k| imbalance(&all, |gas, rates| force(gas, rates)[k]));
        let lost = [imbalance(&all, |_, rates| rates.mass.into()), x, y, z, imbalance(&all, power)];
        assert!(lost.iter().all(|&share| share < ROUNDING), "{lost:?}");
    }
}

/// Its forces are not central. Their torques cancel over a particle's pairs, as far as the matrix was summed with the
/// h of the force, which is to 5e-5, at random.
#[test]
fn the_matrix_scheme_conserves_angular_momentum() {
    for scene in [Scene::ball(300).stirred()].into_iter().chain(Scene::degenerate()) {
        let all = evolve(&scene, Scheme { alpha_mass: 0.0, ..Preset::SphsMatrix.scheme() });
        let most: f64 =
            all.iter().map(|(gas, rates)| norm(gas.body.position) * norm(force(gas, rates))).sum();
        for k in 0..3 {
            let torque: f64 =
                all.iter().map(|(gas, rates)| cross(gas.body.position, force(gas, rates))[k]).sum();
            assert!(torque.abs() < 5e-5 * most / (all.len() as f64).sqrt(), "{torque} of {most}");
        }
    }
}

#[test]
fn heat_pays_for_the_mass_that_is_lifted() {
    let mut scene = Scene::ball(300).stirred();
    scene.gas.iter_mut().for_each(|gas| gas.body.potential = 2.0 * gas.body.position[0] as f32 - 50.0);
    let per_particle = Scheme { mass_flux: MassFlux::PerParticle, ..Preset::SphsEnergy.scheme() };
    for scheme in [Preset::SphsEnergy.scheme(), per_particle, Preset::SphsMatrix.scheme()] {
        let all = evolve(&scene, scheme);
        assert!(imbalance(&all, |gas, rates| f64::from(rates.mass * gas.body.potential)) > 100.0 * ROUNDING);
        assert!(
            imbalance(&all, power) < ROUNDING && imbalance(&all, |_, rates| rates.mass.into()) < ROUNDING
        );
    }
}

/// Mass that passes between two positions takes its momentum along, and so has a torque.
#[test]
fn angular_momentum_is_conserved_unless_mass_is_exchanged_pairwise() {
    let scene = Scene::ball(300).stirred();
    let without_exchange = Scheme { alpha_mass: 0.0, ..Preset::SphsEnergy.scheme() };
    for scheme in [without_exchange, Preset::Sphs.scheme(), Preset::Classic.scheme(), Preset::Osph.scheme()] {
        let all = evolve(&scene, scheme);
        for k in 0..3 {
            let lost = imbalance(&all, |gas, rates| cross(gas.body.position, force(gas, rates))[k]);
            assert!(lost < ROUNDING, "{lost} with {scheme:?}");
        }
    }
}

#[test]
fn subtracting_e0_gives_up_momentum() {
    let scheme = Scheme { momentum: Momentum::E0Subtracted, ..Preset::default().scheme() };
    let all = evolve(&Scene::ball(300).stirred(), scheme);
    assert!(imbalance(&all, |gas, rates| force(gas, rates)[0]) > 100.0 * ROUNDING);
}

#[test]
fn viscosity_only_heats() {
    for preset in [Preset::Classic, Preset::Osph] {
        let all = evolve(&Scene::ball(300).stirred(), preset.scheme());
        assert!(all.iter().all(|(_, rates)| rates.thermal >= 0.0));
        assert!(all.iter().any(|(_, rates)| rates.thermal > 0.0));
    }
}

fn assert_same_rates(scenes: [&Scene; 2], scheme: Scheme, tolerance: f64) {
    let [a, b] = scenes.map(|scene| evolve(scene, scheme));
    let pairs = || a.iter().zip(&b).map(|(a, b)| (a.1, b.1));
    assert_close(
        "dv/dt",
        pairs().flat_map(|(a, b)| a.acceleration.into_iter().zip(b.acceleration)),
        tolerance,
    );
    assert_close("the thermal rate", pairs().map(|(a, b)| (a.thermal, b.thermal)), tolerance);
    assert_close("dm/dt", pairs().map(|(a, b)| (a.mass.into(), b.mass.into())), tolerance);
}

#[test]
fn sphs_energy_and_sphs_matrix_hold_in_a_moving_frame() {
    let still = Scene::lattice([6, 6, 5], 0.45).stirred();
    let mut moving = still.clone();
    for gas in &mut moving.gas {
        gas.body.velocity = from_fn(|k| gas.body.velocity[k] + [30.0, -10.0, 5.0][k]);
    }
    assert_same_rates([&moving, &still], Preset::SphsEnergy.scheme(), 1e-4);
    assert_same_rates([&moving, &still], Preset::SphsMatrix.scheme(), 1e-4);
}

#[test]
fn the_schemes_hold_far_from_the_origin() {
    let near = Scene::ball(300).stirred();
    let mut far = near.clone();
    far.gas.iter_mut().for_each(|gas| gas.body.position = gas.body.position.map(|x| x + 1e8));
    KERNEL_PRESETS.into_iter().for_each(|preset| assert_same_rates([&far, &near], preset.scheme(), 1e-3));
}
