//! The loops of `sphs-matrix` against sums over all pairs in f64, and against flows whose answer is known.

use std::array::from_fn;

use sphs_hydro::{
    ENERGY_GRADIENT, INVERSE_MOMENTS, Kernel, PRESSURE_GRADIENT, Preset, STRAIN_RATE, Scheme, Solver,
};
use sphs_particles::{Column, Gas, Space, Vector, norm};
use sphs_tree::InstructionSet;

use crate::equations::{Pair, State, cross, dot, minus, weight};
use crate::scene::{Scene, assert_close, solver};

type Matrix = [Vector; 3];
type FoundAndExpected = Vec<(f64, f64)>;

fn times(matrix: Matrix, vector: Vector) -> Vector {
    matrix.map(|row| dot(row, vector))
}

/// The adjugate of a symmetric matrix, and its determinant.
fn adjugate([a, b, c]: Matrix) -> (Matrix, f64) {
    ([cross(b, c), cross(c, a), cross(a, b)], dot(a, cross(b, c)))
}

fn trace(matrix: Matrix) -> f64 {
    (0..3).map(|k| matrix[k][k]).sum()
}

fn entries(m: Matrix) -> [f64; 6] {
    [m[0][0], m[1][1], m[2][2], m[0][1], m[0][2], m[1][2]]
}

fn variance(kernel: Kernel) -> f64 {
    if kernel == Kernel::WendlandC2 { 1.0 / 15.0 } else { 2.0 / 39.0 }
}

/// What the first loop should find.
struct Fit {
    density: f64,
    inverse_moments: Matrix,
    strain_rate: Matrix,
    energy_gradient: Vector,
    pressure_gradient: Vector,
    balsara: f64,
}

/// For a particle of `scene`, whose pressures were those of `before`.
fn fit(scene: &Scene, before: &Scene, solver: &Solver, gas: &Gas) -> Fit {
    let (scheme, i) = (&solver.scheme, State::of(gas, &solver.scheme));
    let pairs = scene.pairs(gas, |_| i.h);
    let sum = |term: &dyn Fn(&Pair) -> f64| -> f64 {
        pairs.iter().map(|pair| pair.other.body.mass * weight(scheme.kernel, pair.r, i.h) * term(pair)).sum()
    };
    let density = sum(&|_| 1.0);
    let even = density * variance(scheme.kernel) * i.h * i.h;
    let m: Matrix = from_fn(|a| from_fn(|b| sum(&|pair| pair.separation[a] * pair.separation[b]) / even));
    let (minors, determinant) = adjugate(m);
    let trust = (determinant / (trace(minors) + 1e-3 * trace(m).powi(2) + 1e-20) / 0.15).clamp(0.0, 1.0);
    let (minors, determinant) =
        adjugate(from_fn(|a| from_fn(|b| trust * m[a][b] + if a == b { 1.0 - trust } else { 0.0 })));
    let inverse_moments = minors.map(|row| row.map(|entry| entry / determinant));

    let gradient = |value: &dyn Fn(&Gas) -> f64| {
        times(
            inverse_moments,
            from_fn(|k| sum(&|pair| pair.separation[k] * (value(gas) - value(pair.other))) / even),
        )
    };
    let of_velocity: Matrix = from_fn(|k| gradient(&|gas| gas.body.velocity[k]));
    let hubble = |a, b| if a == b { f64::from(solver.hubble_rate) } else { 0.0 };
    let strain_rate = from_fn(|a| from_fn(|b| 0.5 * (of_velocity[a][b] + of_velocity[b][a]) + hubble(a, b)));
    let curl =
        norm(from_fn(|k| of_velocity[(k + 2) % 3][(k + 1) % 3] - of_velocity[(k + 1) % 3][(k + 2) % 3]));
    let divergence = trace(strain_rate).abs();
    Fit {
        density,
        inverse_moments,
        strain_rate,
        energy_gradient: gradient(&|gas| gas.thermal),
        pressure_gradient: gradient(&|gas| State::of(&before.gas[gas.body.id as usize], scheme).p),
        balsara: divergence / (divergence + curl + 1e-4 * i.c / i.h),
    }
}

fn column<const N: usize>(scene: &Scene, gas: &Gas, column: Column) -> [f64; N] {
    from_fn(|k| scene.column(gas, column)[k].into())
}

fn matrix(scene: &Scene, gas: &Gas, of: Column) -> Matrix {
    let [xx, yy, zz, xy, xz, yz] = column(scene, gas, of);
    [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
}

fn rest(jump: f64, [a, b]: [f64; 2], k: f64) -> f64 {
    let limited =
        if a * b > 0.0 { a.signum() * (0.5 * (a + b).abs()).min(k * a.abs().min(b.abs())) } else { 0.0 };
    (jump - limited).clamp(jump.min(0.0), jump.max(0.0))
}

/// dv/dt, du/dt, dm/dt and v_max, and apart from them E0, from what the first loop left in `scene`.
fn rates(scene: &Scene, solver: &Solver, gas: &Gas) -> ([f64; 6], Vector) {
    let (scheme, i) = (&solver.scheme, State::of(gas, &solver.scheme));
    let (mut acceleration, mut heating, mut mass_rate, mut signal_speed) = ([0.0; 3], 0.0, 0.0, 2.0 * i.c);
    let mut e0 = [0.0; 3];
    for Pair { other, separation, r } in scene.neighbours(gas).into_iter().filter(|pair| pair.r > 0.0) {
        let (j, e, both) = (State::of(other, scheme), separation.map(|x| x / r), [gas, other]);
        let [g_i, g_j] = both.map(|gas| {
            let State { h, rho, .. } = State::of(gas, scheme);
            let factor = weight(scheme.kernel, r, h) / (variance(scheme.kernel) * (h * rho).powi(2));
            times(matrix(scene, gas, INVERSE_MOMENTS), separation).map(|x| factor * x)
        });
        let (g, v_ij, c) = (dot(g_i, e) + dot(g_j, e), minus(i.v, j.v), i.c + j.c);
        let w = dot(v_ij, e) + f64::from(solver.hubble_rate) * r;
        let (v_sig, rho_r) = (c - 3.0 * w.min(0.0), i.rho * j.rho / (i.rho + j.rho));

        let w_rest = rest(w, both.map(|gas| dot(e, times(matrix(scene, gas, STRAIN_RATE), separation))), 4.0);
        let estimates = |of: Column| both.map(|gas| dot(column(scene, gas, of), separation));
        let u_rest = rest(i.u - j.u, estimates(ENERGY_GRADIENT), 2.0);
        let p_rest = rest(i.p - j.p, estimates(PRESSURE_GRADIENT), 2.0);
        let (chi, b) = (p_rest.abs() / (i.p + j.p), 0.5 * f64::from(gas.balsara + other.balsara));
        let viscosity = match w_rest < 0.0 {
            true => (0.7 * b * b + 0.07) * c * w_rest - 4.0 * w_rest * w_rest,
            false => (1.4 * b * b + 0.07) * c * w_rest.min(0.5 * c - w).max(0.0),
        };
        let q = -0.5 * scheme.alpha_viscosity * rho_r * viscosity;
        let by_pressure = if p_rest * (i.u - j.u) > 0.0 { v_sig * chi.min(0.25) } else { 0.0 };
        let h = scheme.alpha_entropy * rho_r * u_rest * (0.1 * w_rest.abs() + by_pressure);
        let flux = -scheme.alpha_mass * i.m * j.m * g * rho_r * v_sig * chi * (i.m - j.m) / (i.m + j.m);

        let force =
            |k: usize| j.m * (i.p * g_i[k] + j.p * g_j[k] + q * g * e[k]) - 0.5 * flux * v_ij[k] / i.m;
        acceleration = from_fn(|k| acceleration[k] + force(k));
        heating -= j.m * (i.p * dot(v_ij, g_i) + (0.5 * q * w + h) * g) + 0.5 * flux * (i.u - j.u) / i.m;
        mass_rate += flux;
        signal_speed = signal_speed.max(v_sig);
        e0 = from_fn(|k| e0[k] - i.h * i.rho * j.m * (g_i[k] + g_j[k]));
    }
    let [x, y, z] = acceleration;
    ([x, y, z, heating, mass_rate, signal_speed], e0)
}

fn check(start: &Scene, solver: &Solver) {
    let (scene, on) = (start.settled(solver), solver.instructions.name());
    let fits: Vec<Fit> = scene.gas.iter().map(|gas| fit(&scene, start, solver, gas)).collect();
    // The sums may be taken with an h that is 5e-5 from the stored one, which the inverse magnifies.
    let compare = |name: &str, pairs: &dyn Fn(&Gas, &Fit) -> FoundAndExpected| {
        let pairs = scene.gas.iter().zip(&fits).flat_map(|(gas, fit)| pairs(gas, fit));
        assert_close(&format!("{name} on {on}"), pairs, 1e-3);
    };
    let zip = |gas: &Gas, of, expected: &[f64]| -> FoundAndExpected {
        scene.column(gas, of).iter().map(|&found| found.into()).zip(expected.iter().copied()).collect()
    };
    compare("ρ", &|gas, fit| vec![(f64::from(gas.density) / fit.density, 1.0)]);
    compare("B", &|gas, fit| vec![(gas.balsara.into(), fit.balsara)]);
    compare("C", &|gas, fit| zip(gas, INVERSE_MOMENTS, &entries(fit.inverse_moments)));
    compare("S", &|gas, fit| zip(gas, STRAIN_RATE, &entries(fit.strain_rate)));
    compare("∇u", &|gas, fit| zip(gas, ENERGY_GRADIENT, &fit.energy_gradient));
    compare("∇P", &|gas, fit| zip(gas, PRESSURE_GRADIENT, &fit.pressure_gradient));

    let (expected, e0): (Vec<_>, Vec<_>) = scene.gas.iter().map(|gas| rates(&scene, solver, gas)).unzip();
    let forces = scene.forces(solver);
    for (k, name) in ["dv_x/dt", "dv_y/dt", "dv_z/dt", "du/dt", "dm/dt", "v_max"].into_iter().enumerate() {
        let found = forces.iter().map(|forces| {
            let ([x, y, z], rates) = (forces.rates.acceleration, forces.rates);
            [x, y, z, rates.thermal, rates.mass.into(), forces.signal_speed.into()][k]
        });
        assert_close(&format!("{name} on {on}"), found.zip(expected.iter().map(|rates| rates[k])), 5e-5);
    }
    let found = scene.e0_errors(solver).into_iter().flatten().map(f64::from);
    assert_close(&format!("E0 on {on}"), found.zip(e0.concat()), 1e-4);
}

fn matrix_solver(on: InstructionSet) -> Solver {
    solver(Preset::SphsMatrix.scheme(), on)
}

#[test]
fn both_loops_follow_the_equations() {
    for scene in Scene::assorted().into_iter().chain(Scene::degenerate()) {
        InstructionSet::available().into_iter().for_each(|on| check(&scene, &matrix_solver(on)));
    }
}

#[test]
fn they_heed_their_parameters_and_the_hubble_flow() {
    let (mut scene, plain) =
        (Scene::lattice([6, 6, 5], 0.45).stirred(), matrix_solver(InstructionSet::best()));
    let scheme =
        Scheme { gamma: 1.4, alpha_viscosity: 2.0, alpha_entropy: 0.3, alpha_mass: 0.6, ..plain.scheme };
    check(
        &scene,
        &Solver { scheme: Scheme { kernel: Kernel::WendlandC4, neighbours: 200.0, ..scheme }, ..plain },
    );
    check(&scene, &Solver { hubble_rate: 0.3, ..plain });
    scene.gas.iter_mut().for_each(|gas| gas.body.mass = 1.5);
    check(&scene, &Solver { equal_masses: true, ..plain });
}

/// Uneven masses on a shaken lattice with free faces, in a linear flow and with u linear too.
fn linear_flow(gradient: Matrix, energy_gradient: Vector) -> Scene {
    let mut scene = Scene { space: Space::Open, ..Scene::lattice([7; 3], 0.3).stirred() };
    for gas in &mut scene.gas {
        gas.body.velocity = times(gradient, gas.body.position);
        gas.thermal = 3.0 + dot(energy_gradient, gas.body.position);
    }
    scene
}

#[test]
fn gradients_are_exact_on_linear_fields() {
    let (gradient, energy_gradient) =
        ([[-0.3, 0.5, 0.1], [-0.1, 0.2, 0.0], [0.3, 0.4, -0.6]], [0.2, -0.1, 0.05]);
    for on in InstructionSet::available() {
        let scene = linear_flow(gradient, energy_gradient).settled(&matrix_solver(on));
        let found = |of: Column| {
            scene.gas.iter().flat_map(|gas| scene.column(gas, of)).map(|&x| f64::from(x)).collect::<Vec<_>>()
        };
        assert_close(
            "S",
            found(STRAIN_RATE).into_iter().zip([-0.3, 0.2, -0.6, 0.2, 0.2, 0.2].repeat(343)),
            2e-5,
        );
        assert_close("∇u", found(ENERGY_GRADIENT).into_iter().zip(energy_gradient.repeat(343)), 2e-5);
        // The density at the start is 1 throughout.
        let pressure_gradient = energy_gradient.map(|x| 2.0 / 3.0 * x);
        assert_close("∇P", found(PRESSURE_GRADIENT).into_iter().zip(pressure_gradient.repeat(343)), 2e-5);
    }
}

#[test]
fn a_linear_flow_is_adiabatic_however_fast_it_converges() {
    let solver = matrix_solver(InstructionSet::best());
    let scene = linear_flow([[-9.0, 4.0, 0.0], [0.0, -5.0, 0.0], [2.0, 0.0, 1.0]], [0.2, -0.1, 0.05]);
    let (solver, scene) =
        (Solver { scheme: Scheme { alpha_mass: 0.0, ..solver.scheme }, ..solver }, scene.settled(&solver));
    let pairs = scene.gas.iter().zip(scene.rates(&solver));
    assert_close("du/dt", pairs.map(|(gas, rates)| (rates.thermal, 2.0 / 3.0 * gas.thermal * 13.0)), 1e-4);
}

#[test]
fn cold_gas_that_flies_apart_is_not_held_back() {
    let mut scene = Scene::lattice([12, 4, 4], 0.0);
    scene.space = Space::Open;
    for gas in &mut scene.gas {
        (gas.body.velocity[0], gas.thermal) = (1e3 * (gas.body.position[0] - 6.0).signum(), 1e-6);
    }
    let solver = matrix_solver(InstructionSet::best());
    // The work of its pressure is of the order u w/h, and a viscosity c w would give a million times that.
    assert!(scene.settled(&solver).rates(&solver).iter().all(|rates| rates.thermal.abs() < 2e-3));
}

#[test]
fn cold_gas_in_an_uneven_expansion_cools_adiabatically() {
    let (mut scene, solver) = (Scene::lattice([16, 4, 4], 0.0), matrix_solver(InstructionSet::best()));
    for gas in &mut scene.gas {
        (gas.body.velocity[0], gas.thermal) =
            ((std::f64::consts::TAU * gas.body.position[0] / 16.0).sin(), 1e-8);
    }
    let solver = Solver { hubble_rate: 1.0, ..solver };
    let scene = scene.settled(&solver);
    let pairs = scene.gas.iter().zip(scene.rates(&solver));
    assert_close(
        "du/dt",
        pairs.map(|(gas, rates)| (rates.thermal, -2.0 / 3.0 * 1e-8 * f64::from(gas.divergence))),
        1e-3,
    );
}

#[test]
fn a_sheet_and_a_line_get_the_kernel_s_gradient() {
    for scene in Scene::degenerate() {
        let scene = scene.settled(&matrix_solver(InstructionSet::best()));
        let found = scene.gas.iter().flat_map(|gas| column::<6>(&scene, gas, INVERSE_MOMENTS));
        assert_close("C", found.zip([1.0, 1.0, 1.0, 0.0, 0.0, 0.0].repeat(scene.gas.len())), 1e-2);
    }
}

/// Between even gas and a sheet the inverse stays below 1/0.15, so no step needs to be much shorter.
#[test]
fn the_inverse_is_bounded_however_flat_the_gas() {
    for flattening in [0.5, 0.2, 0.1, 0.05, 0.02, 1e-3] {
        let mut scene = Scene::ball(300);
        scene.gas.iter_mut().for_each(|gas| gas.body.position[2] *= flattening);
        let scene = scene.settled(&matrix_solver(InstructionSet::best()));
        for gas in &scene.gas {
            let diagonal = column::<3>(&scene, gas, INVERSE_MOMENTS);
            assert!(diagonal.iter().all(|&c| 0.0 < c && c < 1.0 / 0.15), "{diagonal:?} at {flattening}");
        }
    }
}

#[test]
fn a_few_particles_with_h_at_its_cap_follow_the_equations() {
    for on in InstructionSet::available() {
        let solver = Solver { max_smoothing_length: 30.0, ..matrix_solver(on) };
        (2..6).for_each(|count| check(&Scene::ball(count).stirred(), &solver));
        let alone = Scene::ball(1).stirred().settled(&solver);
        assert_eq!(alone.rates(&solver), [Default::default()]);
    }
}
