//! Built-in cosmological initial conditions, and the tables of the power spectrum.

use std::f64::consts::{PI, TAU};

use sphs_particles::{Random, Vector};

use crate::support::{Case, Initial, Output, assert_all_near, assert_near, names_in};

/// P = A/k² has σ₈² = 3A/(80π), so its σ₈ is 0.8 here.
const AMPLITUDE: f64 = 0.64 * 80.0 * PI / 3.0;

/// 16³ particles in 200 Mpc/h, with that spectrum.
fn power_law(keys: &str, sections: &str) -> Case {
    let case = Case::new(&format!(
        "initial_conditions: {{cosmological_box: {{resolution: 16, power_table: pk.txt, {keys}}}}}
box: {{size: 2e5}}
cosmology: {{omega_matter: 0.3}}
output: {{power_spectrum: true}}
{sections}"
    ));
    case.write("pk.txt", format!("# k P\r\n1e-6 {:e}\r\n100 {:e}\r\n", AMPLITUDE * 1e12, AMPLITUDE * 1e-4));
    case
}

/// D for Ω_m = 0.3 and Ω_Λ = 0.7 today; it is a at early times.
const GROWTH_TODAY: f64 = 0.778981;

/// Each particle's place on its lattice, and its displacement from there, in boxes.
fn displacements(output: &Output, kind: usize) -> Vec<(Vector, Vector)> {
    let positions = output.snapshot(0).of_type(kind, "Coordinates");
    let across = (positions.len() as f64 / 3.0).cbrt().round() as usize;
    let of_particle = |(index, position): (usize, &Vector)| {
        let cell = [index / across / across, index / across % across, index % across];
        let site = cell.map(|n| (n as f64 + [0.75, 0.25][kind]) / across as f64);
        (site, std::array::from_fn(|k| (position[k] / 2e5 - site[k] + 1.5) % 1.0 - 0.5))
    };
    positions.as_chunks().0.iter().enumerate().map(of_particle).collect()
}

/// δ_k = −i k·ψ_k, by a direct sum.
fn linear_mode(displacements: &[(Vector, Vector)], number: [i32; 3]) -> [f64; 2] {
    let along = |vector: &Vector| (0..3).map(|k| TAU * f64::from(number[k]) * vector[k]).sum::<f64>();
    [f64::sin, f64::cos].map(|part| {
        let terms = displacements.iter().map(|(site, shift)| -along(shift) * part(along(site)));
        terms.sum::<f64>() / displacements.len() as f64
    })
}

const WAVES: [[i32; 3]; 5] = [[1, 0, 0], [0, -1, 1], [2, 1, -2], [0, 0, 3], [-3, 3, 0]];

#[test]
fn the_particles_have_the_spectrum_masses_and_velocities_asked_for() {
    let case =
        power_law("gas: true, fixed_amplitudes: true, temperature: 1000", "time: {start: 1e-3, end: 1e-3}");
    let output = case.run_into("out", 0, "");
    let (snapshot, growth) = (output.snapshot(0), 1e-3 / GROWTH_TODAY);
    for (kind, omega) in [(0, 0.049), (1, 0.251)] {
        let displacements = displacements(&output, kind);
        for number in WAVES {
            let k_squared = number.iter().map(|&n| (TAU * f64::from(n) / 200.0).powi(2)).sum::<f64>();
            let [re, im] = linear_mode(&displacements, number);
            let wanted = AMPLITUDE / k_squared * growth * growth;
            assert_near((re * re + im * im) * 200f64.powi(3) / wanted, 1.0, 3e-3);
        }
        // The critical density is 27.75e10 suns/h in (Mpc/h)³.
        assert_near(snapshot.of_type(kind, "Masses").iter().sum::<f64>() / (27.75 * 8e6), omega, 2e-4);
        // v_pec/√a = √a H ψ, with H = H₀ √(Ω/a³).
        let rate = 0.1 * 0.3f64.sqrt() / 1e-3;
        let wanted: Vec<f64> =
            displacements.iter().flat_map(|(_, shift)| shift.map(|x| 2e5 * rate * x)).collect();
        assert_all_near(&snapshot.of_type(kind, "Velocities"), &wanted, 2e-3);
    }
    // 3kT/(2 μ m_p) with μ = 1.22.
    assert_all_near(&snapshot.gas("InternalEnergy"), &[10.15; 4096], 1e-3);

    // Up to half the particles' Nyquist frequency. A mean of 1/k² exceeds 1/mean² by up to 9%.
    let [k, power, linear] =
        ["k", "power", "linear"].map(|name| case.out().column_of("power_0000.csv", name));
    for shell in 0..4 {
        assert_near(power[shell] / linear[shell], 1.0, 0.02);
        let at_mean = 1e9 * AMPLITUDE / (1e3 * k[shell]).powi(2) * growth * growth;
        assert_near(linear[shell] / at_mean, 1.05, 0.05);
    }
}

/// x − q = ψ₁ + ψ₂ and v ∝ ψ₁ + 2ψ₂, where ψ₁ goes as a and ψ₂ as a².
#[test]
fn the_second_order_has_its_sign_and_rate() {
    let case = power_law("sigma_8: 2", "");
    let [early, late] = [0.02, 0.04].map(|a| {
        case.run_into(
            &format!("{a}"),
            0,
            &format!("--set time.start={a} --set time.end={a} --set cosmology.omega_matter=1"),
        )
    });
    let [before, after] = [&early, &late].map(|output| displacements(output, 1));
    let pairs = before.iter().zip(&after).flat_map(|((_, one), (_, two))| (0..3).map(|k| (one[k], two[k])));
    let (first, second): (Vec<f64>, Vec<f64>) =
        pairs.map(|(one, two)| (2.0 * one - 0.5 * two, 0.5 * two - one)).unzip();
    let velocities = early.snapshot(0).of_type(1, "Velocities");
    let of_second: Vec<f64> =
        velocities.iter().zip(&first).map(|(v, first)| 0.5 * (v / (2e5 * 0.1 / 0.02) - first)).collect();
    assert_all_near(&of_second, &second, 0.01);

    // −∇·ψ₂ is 3/7 of the sum of the principal minors of ∇ψ₁, here for the longest wave along x.
    let with_sites = |shifts: &[f64]| -> Vec<(Vector, Vector)> {
        before.iter().zip(shifts.as_chunks().0).map(|((site, _), shift)| (*site, *shift)).collect()
    };
    let (first, second) = (with_sites(&first), with_sites(&second));
    let mut source = [0.0; 2];
    for p in (0..14 * 15 * 15).map(|n| [n / 225 - 6, n / 15 % 15 - 7, n % 15 - 7]) {
        let q = [1 - p[0], -p[1], -p[2]];
        let dot = |a: [i32; 3], b: [i32; 3]| f64::from((0..3).map(|k| a[k] * b[k]).sum::<i32>());
        if p != [0; 3] && q != [0; 3] {
            let ([a, b], [c, d]) = (linear_mode(&first, p), linear_mode(&first, q));
            let weight = 3.0 / 14.0 * (1.0 - dot(p, q).powi(2) / dot(p, p) / dot(q, q));
            source = [source[0] + weight * (a * c - b * d), source[1] + weight * (a * d + b * c)];
        }
    }
    assert_all_near(&linear_mode(&second, [1, 0, 0]), &source, 0.01);
}

#[test]
fn a_seed_has_the_same_large_waves_at_any_resolution() {
    let case = power_law("seed: 7", "time: {start: 1e-3, end: 1e-3}");
    let [coarse, fine, other] = ["resolution=9", "resolution=16", "seed=8"].map(|key| {
        let output = case.run_into(key, 0, &format!("--set initial_conditions.cosmological_box.{key}"));
        WAVES.map(|number| linear_mode(&displacements(&output, 1), number)).concat()
    });
    assert_all_near(&coarse, &fine, 2e-3);
    assert!(fine.iter().zip(&other).any(|(one, other)| (one - other).abs() > one.abs()));
}

/// D is 0.248371 at a = 1/4. A lattice departs from a fluid by about (kΔ)²/10, which is 2.5% in the first shell.
#[test]
fn the_longest_waves_grow_by_linear_theory() {
    let case = power_law("sigma_8: 0.2, fixed_amplitudes: true", "time: {start: 0.25}");
    case.run("").succeeds().has_no_warning();
    for (name, tolerance) in [("power", 0.03), ("linear", 1e-4)] {
        let [first, last] = [0, 1].map(|n| case.out().column_of(&format!("power_000{n}.csv"), name)[0]);
        assert_near(last / first / (GROWTH_TODAY / 0.248371).powi(2), 1.0, tolerance);
    }
    let late = "--dry-run --set time.start=1 --set initial_conditions.cosmological_box.sigma_8=1";
    case.run(late).succeeds().warns("too much for perturbation theory");
}

#[test]
fn ranks_threads_and_a_resume_change_no_bit() {
    let case = Case::new(
        "initial_conditions: {cosmological_box: {resolution: 10, gas: true}}
time: {end: 0.023}
output: {power_spectrum: true}",
    );
    let alone = case.run_into("alone", 0, "--threads 2");
    case.run_into("three", 3, "--max-steps 2");
    case.run_into("three", 2, "--resume").assert_same_bits(&alone);
    for table in ["power_0000.csv", "power_0001.csv"] {
        assert_eq!(case.read(&format!("three/{table}")), case.read(&format!("alone/{table}")));
    }
}

#[test]
fn other_units_give_the_same_universe() {
    let case =
        Case::new("initial_conditions: {cosmological_box: {resolution: 8, gas: true}}\ntime: {end: 0.02}");
    let usual = case.run_into("usual", 0, "").snapshot(0);
    let cgs = "--set units.length_cm=1 --set units.mass_g=1 --set units.velocity_cm_s=1";
    let in_cgs = case.run_into("cgs", 0, cgs).snapshot(0);
    for (name, unit) in
        [("Coordinates", 3.085678e21), ("Velocities", 1e5), ("Masses", 1.989e43), ("InternalEnergy", 1e10)]
    {
        let converted: Vec<f64> = in_cgs.gas(name).iter().map(|value| value / unit).collect();
        assert_all_near(&converted, &usual.gas(name), 1e-5);
    }
}

#[test]
fn unfit_tables_and_boxes_are_refused() {
    let case = power_law("", "time: {end: 0.02}");
    for (option, cause) in [
        ("box.size=[1,1,2]", "is a cube"),
        ("box.periodic=false", "is periodic"),
        ("box.size=200", "need 1.000e-2 to 5.027e2"),
        ("cosmology.omega_matter=0.04", "omega_baryon"),
        ("initial_conditions.cosmological_box.spectral_index=1", "its own slope"),
    ] {
        case.run(&format!("--set '{option}'")).is_refused(&[cause]);
    }
    for (table, cause) in [
        ("1e-3 1\n1 1 1\n", "pk.txt, line 2"),
        ("0.1 100\n10 1\n", "give a wider table"),
        ("1e-3 1\n10 1\n", "give `sigma_8`"),
        ("1e-3 0\n10 0\n", "give P(k)"),
    ] {
        case.write("pk.txt", table);
        case.run("--dry-run").is_refused(&[cause]);
    }
}

#[test]
fn random_particles_have_their_shot_noise_and_the_tables_follow_the_snapshots() {
    let mut random = Random::new(4, 0);
    let initial = Initial { side: 3.0, ..Initial::cube(16) }.with(|particle| {
        particle.position = [3.0, 3.0, 1.5].map(|side| side * random.uniform());
        (particle.kind, particle.mass) = [(1, 1.0), (2, 3.0)][particle.id as usize % 2];
    });
    let sections = "box: {size: [3, 3, 1.5]}\ntime: {end: 2}\noutput: {interval: 1, power_spectrum: true}";
    let case = Case::of(&initial, sections);
    case.run_on(5, "").succeeds();
    assert!(case.read("out/power_0002.csv").starts_with("k,power,modes,shot_noise\n"));
    let [power, modes, noise] =
        ["power", "modes", "shot_noise"].map(|name| case.out().column_of("power_0002.csv", name));
    assert_near(noise[0], 13.5 * 1.25 / 4096.0, 1e-8);
    assert!(power.len() > 10);
    for (power, modes) in power.iter().zip(modes) {
        assert_near(power / noise[0], 1.0, 4.0 * (2.0 / modes).sqrt());
    }

    let tables = || {
        names_in(&case.path("out")).into_iter().filter(|name| name.starts_with("power")).collect::<Vec<_>>()
    };
    case.write("out/power_mine.csv", "");
    case.run("--overwrite --set time.end=1").succeeds();
    assert_eq!(tables(), ["power_0000.csv", "power_0001.csv", "power_mine.csv"]);
    // As a stretch of the run that was lost would leave them.
    case.write("out/power_0002.csv", "");
    case.write("out/power_0003.csv.partial", "");
    case.run("--resume --set output.power_spectrum=false").succeeds();
    assert_eq!(tables(), ["power_0000.csv", "power_0001.csv", "power_mine.csv"]);
    case.run("--overwrite --set box.periodic=false").is_refused(&["output.power_spectrum"]);
}
