//! Gravity in a periodic box, against Ewald's sums and linear theory.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use sphs_particles::math::erfc;
use sphs_particles::{Random, Vector, norm};

use crate::support::{Case, Initial, assert_near};

fn case(initial: &Initial, sides: Vector, softening: &str, end: f64) -> Case {
    let gravity = format!("gravity: {{constant: 1, softening: {softening}}}");
    let others = format!("box: {{size: {sides:?}}}\ntime: {{end: {end}}}\noutput: {{diagnostics: true}}");
    Case::of(initial, &format!("{gravity}\n{others}"))
}

/// Unequal masses of type 1: half of them all over the box, and half in a clump across its corner.
fn clumpy(count: u64, sides: Vector) -> Initial {
    Initial::gas(vec![[0.0; 3]; count as usize]).with(|p| {
        let mut random = Random::new(7, p.id);
        p.position =
            sides.map(|side| if p.id % 2 == 0 { side * random.uniform() } else { 0.05 * random.normal() });
        (p.kind, p.mass) = (1, p.mass * (0.5 + random.uniform()));
    })
}

/// What a cubic spline lacks of Newton's force and potential, as shares of them, at q = r/support.
fn softening_deficit(q: f64) -> [f64; 2] {
    // The shells beyond q of ρ = 64 (1 − q)₊³ − 256 (½ − q)₊³, by the midpoint rule.
    let (mut deficit, width) = ([0.0; 2], (1.0 - q) / 200.0);
    for s in (0..200).map(|i| q + (f64::from(i) + 0.5) * width).filter(|_| q < 1.0) {
        let mass = (64.0 * (1.0 - s).powi(3) - 256.0 * (0.5 - s).max(0.0).powi(3)) * s * s * width;
        deficit = [deficit[0] + mass, deficit[1] + mass * (1.0 - q / s)];
    }
    deficit
}

/// The acceleration and the potential of each particle, in a box whose shortest side is 1.
fn ewald(initial: &Initial, sides: Vector, softening: [f64; 3]) -> Vec<(Vector, f64)> {
    const ALPHA: f64 = 7.0;
    let (particles, volume) = (&initial.particles, sides.iter().product::<f64>());
    let background = particles.iter().map(|p| p.mass).sum::<f64>() * PI / (ALPHA * ALPHA * volume);
    let mut fields: Vec<(Vector, f64)> =
        particles.iter().map(|p| ([0.0; 3], background + p.mass * 2.0 * ALPHA / PI.sqrt())).collect();
    for (target, (acceleration, potential)) in particles.iter().zip(&mut fields) {
        for source in particles.iter().filter(|source| source.id != target.id) {
            let d: Vector = from_fn(|k| source.position[k] - target.position[k]);
            let d: Vector = from_fn(|k| d[k] - sides[k] * (d[k] / sides[k]).round());
            let (r, support) = (norm(d), 2.8 * softening[source.kind].max(softening[target.kind]));
            let ([of_force, of_potential], x) = (softening_deficit(r / support), ALPHA * r);
            let share = erfc(x) + 2.0 * x / PI.sqrt() * (-x * x).exp() - of_force;
            *acceleration = from_fn(|k| acceleration[k] + source.mass * share * d[k] / r.powi(3));
            *potential -= source.mass * (erfc(x) - of_potential) / r;
        }
    }
    let [xs, ys, zs] = sides.map(|side| (8.0 * side) as i32).map(|most| -most..=most);
    let numbers = xs
        .flat_map(|x| ys.clone().map(move |y| (x, y)))
        .flat_map(|(x, y)| zs.clone().map(move |z| [x, y, z]));
    for number in numbers.filter(|&number| number > [0; 3]) {
        let wave: Vector = from_fn(|k| TAU * f64::from(number[k]) / sides[k]);
        let weight = 8.0 * PI / volume * (-(0.5 * norm(wave) / ALPHA).powi(2)).exp() / norm(wave).powi(2);
        let phases: Vec<_> = particles
            .iter()
            .map(|p| (0..3).map(|k| wave[k] * p.position[k]).sum::<f64>().sin_cos())
            .collect();
        let [sines, cosines] = particles
            .iter()
            .zip(&phases)
            .fold([0.0; 2], |[s, c], (p, (sin, cos))| [s + p.mass * sin, c + p.mass * cos]);
        for ((acceleration, potential), (sin, cos)) in fields.iter_mut().zip(phases) {
            *acceleration = from_fn(|k| acceleration[k] - weight * wave[k] * (sin * cosines - cos * sines));
            *potential -= weight * (cos * cosines + sin * sines);
        }
    }
    fields
}

fn rms(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

/// The mesh errs by 1% of the field of a pair at the split, and by less at other distances.
#[test]
fn forces_and_potentials_are_those_of_ewald() {
    // The last softening reaches beyond the split, and nearly half way across the box.
    for (sides, softening) in [([1.0; 3], [0.0, 0.002, 0.01]), ([1.3, 1.0, 1.9], [0.0, 0.02, 0.17])] {
        let initial = clumpy(900, sides).with(|p| {
            p.kind = 1 + usize::from(p.id >= 600);
            p.mass *= f64::from(p.id % 7 != 0);
        });
        let by_type = format!("{{type1: {}, type2: {}}}", softening[1], softening[2]);
        let snapshot = case(&initial, sides, &by_type, 0.0).run_into("out", 0, "").snapshot(0);
        let both = |name| [1, 2].map(|kind| snapshot.of_type(kind, name)).concat();
        let (accelerations, exact) = (both("Acceleration"), ewald(&initial, sides, softening));
        let pairs = accelerations.chunks(3).zip(&exact);
        let errors = pairs.map(|(found, (exact, _))| norm(from_fn(|k| found[k] - exact[k])) / norm(*exact));
        assert_near(rms(errors), 0.0, 0.01);
        let errors: Vec<f64> =
            both("Potential").into_iter().zip(&exact).map(|(found, (_, exact))| found - exact).collect();
        assert_near(
            rms(errors.iter().copied()) / rms(exact.iter().map(|&(_, potential)| potential)),
            0.0,
            0.01,
        );
        // Over the box they average out, and leave the zero point. Its constant, 4π r_s² M/V, is above 0.03.
        assert_near(errors.iter().step_by(2).sum::<f64>() / 450.0, 0.0, 0.003);
    }
}

#[test]
fn a_lone_body_feels_just_the_potential_of_its_images_wherever_it_is() {
    let lone =
        Initial::gas([[0.1, 0.2, 0.3]]).with(|p| (p.kind, p.mass, p.velocity) = (1, 3.0, [0.7, -0.3, 0.11]));
    let output = case(&lone, [2.0; 3], "0.01", 5.0).run_alone_and_on_three();
    let energies = output.column("potential");
    assert!(energies.len() > 5);
    energies.iter().for_each(|energy| assert_near(energy / (0.5 * 9.0 * 2.837297 / 2.0), 1.0, 1e-4));
    assert_near(output.drift(&["momentum_x"]), 0.0, 1e-4);
}

/// With no key to limit the steps. The leapfrog errs by (ω Δt)²/24 of the exponent, and a lattice of 24
/// particles to the wave grows faster than a fluid by under 1% (Joyce et al. 2005).
#[test]
fn a_long_wave_in_a_moving_box_grows_at_the_rate_of_jeans() {
    let (amplitude, end, speed) = (0.002, 2.0 / (4.0 * PI).sqrt(), 3.3);
    let site = |id: u64| [id / 24 / 24, id / 24 % 24, id % 24].map(|i| (i as f64 + 0.5) / 24.0);
    let initial = Initial::gas((0..24 * 24 * 24).map(site)).with(|p| {
        p.position[0] += amplitude * (TAU * p.position[0]).sin();
        (p.kind, p.velocity[0]) = (1, speed);
    });
    let case = case(&initial, [1.0; 3], "0.02", end);
    case.run("").has_no_warning();
    let velocities = case.out().snapshot(1).of_type(1, "Velocities");
    let terms = velocities.chunks(3).zip(0..).map(|(v, id)| (v[0] - speed) * (TAU * site(id)[0]).sin());
    let found = 2.0 * terms.sum::<f64>() / initial.particles.len() as f64;
    assert_near(found / (amplitude * (4.0 * PI).sqrt() * 2f64.sinh()), 1.0, 0.02);
    assert!(case.out().count("steps") < 40, "the bulk motion limits the steps");
}

#[test]
fn a_collapse_keeps_its_energy_and_its_bits_across_ranks_and_a_resume_between_mesh_steps() {
    let sides = [1.0, 1.5, 1.0];
    let initial = clumpy(1200, sides).with(|p| (p.kind, p.energy) = (usize::from(p.id % 3 > 0), 0.05));
    let case = case(&initial, sides, "0.01", 0.15);
    let whole = case.run_into("whole", 0, "");
    assert!(whole.count("steps") > 3 * whole.column("time").len() as u64);
    assert!(whole.summary()["drift_warning"].is_null());
    // Both leapfrogs are of second order, so their errors go with η.
    let finer = case.run_into("finer", 0, "--set gravity.step_accuracy=0.005");
    assert!(finer.energy_error() < whole.energy_error() / 3.0);
    case.run_on(5, "--max-steps 6").succeeds();
    assert!(case.out().summary()["time"].as_f64() > case.out().column("time").last().copied());
    case.run_on(2, "--resume --threads 2").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn copies_count_towards_the_default_mesh_and_a_resume_keeps_it() {
    let case = case(&clumpy(2500, [1.0; 3]), [1.0; 3], "0.01", 1.0);
    let copies = "--set 'initial_conditions.file.copies=[{}, {offset: [0.5, 0.5, 0.5]}]' --max-steps 1";
    case.run(copies).succeeds();
    // 1.5 cells to a spacing are 25.6, and 26 has the factor 13.
    assert!(case.read("out/parameters.yaml").contains("mesh: 27"));
    case.run(&format!("{copies} --resume")).succeeds();
}

#[test]
fn a_left_over_box_size_does_not_make_gravity_periodic() {
    let case =
        Case::of(&Initial { side: 10.0, ..Initial::ball(6) }, "time: {end: 0}\ngravity: {softening: 0.1}");
    case.run("").is_refused(&["box.periodic", "isolated body"]);
}
