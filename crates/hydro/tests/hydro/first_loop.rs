//! Density, grad-h term, velocity gradients and the switch against sums over all pairs.

use std::array::from_fn;

use sphs_hydro::{Density, GRAD_H, Momentum, Preset, Scheme, Switch};
use sphs_particles::{Gas, Vector, norm};
use sphs_tree::InstructionSet;

use crate::equations::{Pair, State, cross, dot, minus, slope, weight, widening};
use crate::scene::{KERNEL_PRESETS, KERNELS, Scene, assert_close, solver, with_kernel};

const ELAPSED: f64 = 0.4;

/// ∇·v, ∇×v and ∇(∇·v).
type Derivatives = (f64, Vector, Vector);

/// By Gauss-Jordan elimination of the normal equations, with the three right-hand sides appended.
fn fitted(scheme: &Scheme, i: &State, pairs: &[Pair]) -> Derivatives {
    let mut rows = [[0.0; 13]; 10];
    for Pair { other, separation, r } in pairs {
        let ([x, y, z], [u, v, w]) = (separation.map(|x| -x), minus(other.body.velocity, i.v));
        let terms = [1.0, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z, u, v, w];
        let weight = other.body.mass * weight(scheme.kernel, *r, i.h);
        for (row, term) in rows.iter_mut().zip(terms) {
            *row = from_fn(|k| row[k] + weight * term * terms[k]);
        }
    }
    for pivot in 0..10 {
        let unit = rows[pivot].map(|entry| entry / rows[pivot][pivot]);
        rows = rows.map(|row| from_fn(|k| row[k] - row[pivot] * unit[k]));
        rows[pivot] = unit;
    }
    let [_, x, y, z, xx, yy, zz, xy, xz, yz] = rows.map(|row| [row[10], row[11], row[12]]);
    (
        x[0] + y[1] + z[2],
        [y[2] - z[1], z[0] - x[2], x[1] - y[0]],
        [2.0 * xx[0] + xy[1] + xz[2], xy[0] + 2.0 * yy[1] + yz[2], xz[0] + yz[1] + 2.0 * zz[2]],
    )
}

fn summed(scheme: &Scheme, i: &State, pairs: &[Pair]) -> Derivatives {
    let (mut divergence, mut curl) = (0.0, [0.0; 3]);
    for Pair { other, separation, r } in pairs.iter().filter(|pair| pair.r > 0.0) {
        let gradient = separation.map(|x| other.body.mass / i.rho * slope(scheme.kernel, *r, i.h) * x / r);
        let v_ij = minus(i.v, other.body.velocity);
        divergence -= dot(v_ij, gradient);
        curl = minus(curl, cross(gradient, v_ij));
    }
    (divergence, curl, [0.0; 3])
}

/// ρ h³, g, h ∇·v, B and α of a particle whose state was `before`, at the h that the loop found.
fn expected(scene: &Scene, scheme: &Scheme, gas: &Gas, before: &Gas, old_alpha: f32) -> [f64; 5] {
    let i = State::of(gas, scheme);
    let (h, kernel) = (i.h, scheme.kernel);
    let pairs = scene.pairs(gas, |_| h);
    let sum = |term: &dyn Fn(&Gas, f64) -> f64| pairs.iter().map(|p| term(p.other, p.r)).sum::<f64>();
    let share = |other: &Gas| match scheme.density {
        Density::Plain => 1.0,
        Density::EntropyWeighted => (other.thermal / gas.thermal).powf(1.0 / scheme.gamma),
    };
    let density = sum(&|other, r| share(other) * other.body.mass * weight(kernel, r, h));
    // (∂ρ/∂h) / (∂n/∂h + 3n/h), where n is the number density.
    let grad_h = sum(&|other, r| other.body.mass * widening(kernel, r, h))
        / sum(&|_, r| widening(kernel, r, h) + 3.0 * weight(kernel, r, h) / h);

    let (divergence, curl, divergence_gradient) = match scheme.switch {
        Switch::Fitted => fitted(scheme, &i, &pairs),
        Switch::Constant => summed(scheme, &i, &pairs),
    };
    let balsara = divergence.abs() / (divergence.abs() + norm(curl) + 1e-4 * i.c / h);
    let divergence_gradient = h * h * norm(divergence_gradient);
    let local = if divergence < 0.0 {
        divergence_gradient / (divergence_gradient + h * divergence.abs() + scheme.noise * i.c)
    } else {
        0.0
    };
    let (old, goal) = (f64::from(old_alpha), local.max(scheme.alpha_min));
    let alpha = match scheme.switch {
        Switch::Constant => 1.0,
        Switch::Fitted if old < local => local,
        Switch::Fitted => goal + (old - goal) * (-ELAPSED * f64::from(before.signal_speed) / h).exp(),
    };
    [density * h.powi(3), grad_h, h * divergence, balsara, alpha]
}

fn check(scheme: Scheme) {
    for (number, start) in Scene::assorted().iter().enumerate() {
        for instructions in InstructionSet::available() {
            let scene = start.settled_after(&solver(scheme, instructions), ELAPSED);
            let all = scene.gas.iter().zip(&start.gas);
            let expected: Vec<_> = all
                .map(|(gas, before)| expected(&scene, &scheme, gas, before, start.alpha(before)))
                .collect();
            let compare = |name: &str, column: usize, found: &dyn Fn(&Gas) -> f32, tolerance| {
                let what = format!("{name} in scene {number} on {} with {scheme:?}", instructions.name());
                let pairs =
                    scene.gas.iter().zip(&expected).map(|(gas, row)| (found(gas).into(), row[column]));
                assert_close(&what, pairs, tolerance);
            };
            // The sums may be taken with an h that is 5e-5 from the stored one, and go as its cube.
            compare("ρ h³", 0, &|gas| gas.density * gas.smoothing_length.powi(3), 1e-4);
            if scheme.momentum == Momentum::Conservative {
                compare("g", 1, &|gas| scene.column(gas, GRAD_H)[0], 3e-4);
            }
            // At the ball's edge all neighbours lie to one side, and the fit magnifies the rounding.
            let tolerance = if number == 2 { 5e-3 } else { 3e-4 };
            compare("h ∇·v", 2, &|gas| gas.divergence * gas.smoothing_length, tolerance);
            compare("B", 3, &|gas| gas.balsara, tolerance);
            compare("α", 4, &|gas| scene.alpha(gas), tolerance);
        }
    }
}

#[test]
fn every_preset_follows_the_equations() {
    KERNEL_PRESETS.map(Preset::scheme).into_iter().for_each(check);
}

#[test]
fn every_kernel_follows_the_equations() {
    for kernel in KERNELS {
        check(Scheme { momentum: Momentum::Conservative, neighbours: 200.0, ..with_kernel(kernel) });
    }
}

#[test]
fn the_switch_heeds_its_parameters() {
    check(Scheme { gamma: 1.4, alpha_min: 0.6, noise: 2.0, ..Preset::Sphs.scheme() });
}

#[test]
fn in_still_gas_alpha_relaxes_to_its_floor_from_either_side() {
    let solver = solver(Preset::default().scheme(), InstructionSet::best());
    let mut start = Scene::lattice([4; 3], 0.0);
    start.gas.iter_mut().for_each(|gas| gas.signal_speed = 2.0);
    start.set_alphas(|gas| (gas.body.id % 2) as f32);
    let crossing = f64::from(start.settled(&solver).gas[0].smoothing_length) / 2.0;
    for (crossings, left) in [(0.0, 1.0), (2f64.ln(), 0.5), (1e3, 0.0)] {
        let scene = start.settled_after(&solver, crossings * crossing);
        let pair = |(gas, before): (&Gas, &Gas)| {
            (scene.alpha(gas).into(), 0.2 + left * (f64::from(start.alpha(before)) - 0.2))
        };
        assert_close("α", scene.gas.iter().zip(&start.gas).map(pair), 1e-4);
        assert!(scene.gas.iter().all(|gas| gas.balsara == 0.0));
    }
}
