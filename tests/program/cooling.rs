//! Cooling against exact solutions, with its budget.

use std::f64::consts::TAU;

use crate::support::{BLAST, Case, Initial, Output, assert_all_near, assert_near};

const PROTON: f64 = 1.67262e-24;
const BOLTZMANN: f64 = 1.380649e-16;
const SCHEMES: [&str; 5] = ["sphs-matrix", "sphs-energy", "sphs", "osph", "classic"];

/// In these units ρ is n_H for pure hydrogen, and Λ is du/dt in 1e-22 erg cm³/s for ρ = 1.
const UNITS: &str = "units: {length_cm: 1.67262e19, mass_g: 7.82687e33, velocity_cm_s: 1e7}";
const TABLE: &str = "cooling: {table: {path: curve.txt, molecular_weight: 1, hydrogen_fraction: 1}}";

/// A case whose gas loses heat at ρ times the rate that `rows` give against u.
fn with_table(case: Case, rows: &[[f64; 2]]) -> Case {
    let row =
        |[u, rate]: &[f64; 2]| format!("{:e} {:e}\n", u * 1e14 * PROTON / (1.5 * BOLTZMANN), rate * 1e-22);
    case.write("curve.txt", rows.iter().map(row).collect::<String>());
    case
}

/// Gas with ρ = 1 on a lattice in the unit cube.
fn lattice(across: u64) -> Initial {
    Initial::lattice(across, 1.0)
}

fn budget_error(output: &Output) -> f64 {
    output.drift(&["kinetic", "thermal", "potential", "radiated"])
}

#[test]
fn every_scheme_follows_a_table_through_a_thousand_cooling_times_in_one_step() {
    let parameters = format!("{UNITS}\n{TABLE}\ntime: {{end: 1e-3}}");
    let case = with_table(Case::of(&lattice(6), &parameters), &[[1e-4, 1e-2], [10.0, 1e8]]);
    for scheme in SCHEMES {
        case.run(&format!("--overwrite --set hydro.scheme={scheme}")).has_no_warning();
        let (output, last) = (case.out(), case.out().snapshot(1));
        let exact: Vec<f64> = last.gas("Density").iter().map(|density| 1.0 / (1.0 + 1e3 * density)).collect();
        assert_all_near(&last.gas("InternalEnergy"), &exact, 1e-4);
        assert_eq!(output.count("steps"), 1, "{scheme}");
        assert!(budget_error(&output) < 1e-6 && output.statistics().contains(",radiated\n"), "{scheme}");
        assert_near(output.summary()["energy_budget"]["radiated"].as_f64().unwrap(), 0.999, 1e-4);
    }
    case.run("--overwrite --set hydro.min_internal_energy=0.25").has_no_warning();
    assert_all_near(&case.out().snapshot(1).gas("InternalEnergy"), &[0.25; 216], 1e-6);
}

#[test]
fn a_wall_keeps_its_heat_while_the_gas_beside_it_cools() {
    let parameters = format!("{UNITS}\n{TABLE}\ntime: {{end: 1e-3}}\nfixed: {{regions: [x: [0, 0.5]]}}");
    let case = with_table(Case::of(&lattice(6), &parameters), &[[1e-4, 1e-2], [10.0, 1e8]]);
    let output = case.run_into("out", 0, "");
    let last = output.snapshot(1);
    for (energy, fixed) in last.gas("InternalEnergy").into_iter().zip(last.gas("Fixed")) {
        assert!(if fixed == 1.0 { energy == 1.0 } else { energy < 0.01 }, "{energy}");
    }
    // The free half of the gas has lost nearly all its heat.
    assert_near(output.column("radiated").pop().unwrap(), 0.5, 0.01);
}

#[test]
fn a_shock_that_radiates_at_once_is_isothermal() {
    // Streams with P/ρ = 1 meet at ±2, which compresses isothermal gas by (1 + √2)².
    let streams = Initial::gas((0..600).map(|k| [(f64::from(k) + 0.5) / 300.0, 0.0, 0.0])).with(|p| {
        (p.velocity[0], p.mass, p.energy) = (2f64.copysign(1.0 - p.position[0]), 300f64.powi(-3), 1.5)
    });
    let parameters = format!("{UNITS}\n{TABLE}\nbox: {{size: [2, 1/300, 1/300]}}\ntime: {{end: 0.1}}");
    let case = with_table(Case::of(&streams, &parameters), &[[1.5, 1e9], [1e3, 1e9]]);
    case.run("").has_no_warning();
    let (output, last) = (case.out(), case.out().snapshot(1));
    let places = last.gas_vectors("Coordinates");
    let shocked = |name: &str| -> Vec<f64> {
        let is_behind = |x: f64| (0.012..0.028).contains(&(x - 1.0).abs());
        last.gas(name)
            .into_iter()
            .zip(&places)
            .filter(|(_, place)| is_behind(place[0]))
            .map(|(value, _)| value)
            .collect()
    };
    let densities = shocked("Density");
    assert_near(densities.iter().sum::<f64>() / densities.len() as f64, 5.828, 0.02 * 5.828);
    assert!(shocked("InternalEnergy").iter().all(|&energy| energy < 1.5001));
    // As without cooling, the budget's error is that of the steps, and shrinks with them.
    let share_lost = |output: &Output| budget_error(output) / output.column("radiated").last().unwrap();
    let (usual, halved) =
        (share_lost(&output), share_lost(&case.run_into("short", 0, "--set time.courant=0.2")));
    assert!(halved < 0.01 && halved < 0.6 * usual, "{usual}, {halved}");
}

#[test]
fn cold_interstellar_gas_warms_to_its_equilibrium_in_stable_steps() {
    // A box of 5 kpc, where a Courant step of the cold gas outlasts the heating. Here n is ρ.
    let heat = 1.5 * BOLTZMANN / PROTON / 1e14;
    let gas = Initial { side: 1e3, ..Initial::cube(6) }
        .with(|p| (p.position, p.mass, p.energy) = (p.position.map(|x| 1e3 * x), 1e8 * p.mass, 0.1 * heat));
    let case = Case::of(
        &gas,
        &format!("{UNITS}\ncooling: {{interstellar: {{molecular_weight: 1}}}}\ntime: {{end: 2e4}}"),
    );
    let [coarse, fine] = [0.4, 0.2].map(|courant| {
        case.run(&format!("--overwrite --set time.courant={courant}")).has_no_warning();
        assert_all_near(&case.out().snapshot(1).gas("InternalEnergy"), &[7492.0 * heat; 216], 2e-3);
        budget_error(&case.out())
    });
    assert!(fine < coarse / 3.0, "the error is not of second order: {coarse}, {fine}");
}

#[test]
fn beta_cooling_is_exponential_on_a_circular_orbit() {
    // At a radius of 4 about a unit mass, Ω is 1/8.
    let system = Initial::gas([[5.0, 2.0, 3.0]])
        .with(|p| (p.velocity, p.mass, p.energy) = ([0.0, 0.3, 0.4], 1e-9, 1e-4))
        .and(|p| (p.kind, p.position, p.velocity, p.mass) = (1, [1.0, 2.0, 3.0], [0.0; 3], 1.0));
    let parameters = format!(
        "cooling: {{beta: {{beta: 2, centre: [1, 2, 3]}}}}\ngravity: {{constant: 1, softening: 0.01}}\n\
         hydro: {{max_smoothing_length: 0.1}}\ntime: {{end: {}, max_step: 0.1}}",
        8.0 * TAU
    );
    let case = Case::of(&system, &parameters);
    case.run("").succeeds();
    assert_all_near(&case.out().snapshot(1).gas("InternalEnergy"), &[1e-4 * (-TAU / 2.0).exp()], 1e-3);
    let moving = system.with(|p| (p.kind, p.velocity[0]) = (5 * p.kind, 3.0));
    let about_sink = Case::of(&moving, &format!("{parameters}\nsinks: {{radius: 0.1}}"));
    about_sink.run("--set cooling.beta.sink=7").is_refused(&["cooling.beta.sink", "no sink with the id 7"]);
    about_sink.run("--set cooling.beta.sink=1").succeeds();
    assert_all_near(&about_sink.out().snapshot(1).gas("InternalEnergy"), &[1e-4 * (-TAU / 2.0).exp()], 1e-3);
    // Nothing underflows if the gas is left no heat at all.
    case.run("--overwrite --set cooling.beta.beta=1e-6").succeeds();
    assert!(case.out().snapshot(1).is_finite());
}

#[test]
fn comoving_gas_cools_by_its_physical_density_and_time() {
    // With du/dt = −2 H u − k ρ u in this universe, ln(a² u) falls by ⅔ k ρ₀/H₀ times the fall of a^(−3/2).
    let (hubble, k) = (0.5, 4e-7);
    let hubble_constant = hubble * 3.240779e-18 * 1.67262e12;
    let universe =
        format!("cosmology: {{omega_matter: 1, omega_lambda: 0, hubble: {hubble}}}\ngravity: false");
    let gas = Initial { side: 1e5, time: 0.1, ..lattice(6) }
        .with(|p| (p.position, p.mass) = (p.position.map(|x| 1e5 * x), 1e15 * p.mass));
    let case = Case::of(&gas, &format!("{UNITS}\n{TABLE}\n{universe}\ntime: {{end: 0.4}}"));
    let case = with_table(case, &[[1e-6, 1e-6 * k], [10.0, 10.0 * k]]);
    for scheme in ["sphs-matrix", "classic"] {
        case.run(&format!("--overwrite --set hydro.scheme={scheme}")).has_no_warning();
        let last = case.out().snapshot(1);
        let fall =
            2.0 / 3.0 * k * hubble * hubble / hubble_constant * (0.1f64.powf(-1.5) - 0.4f64.powf(-1.5));
        let exact: Vec<f64> =
            last.gas("Density").iter().map(|density| (-fall * density).exp() / 16.0).collect();
        assert_all_near(&last.gas("InternalEnergy"), &exact, 2e-3);
        assert!(case.out().column("layzer_irvine").iter().all(|error| error.abs() < 2e-3), "{scheme}");
    }
}

#[test]
fn a_radiative_blast_has_the_same_bits_anywhere_and_keeps_its_table() {
    let rows = [[0.1, 1.0], [3.0, 100.0], [1e4, 30.0]];
    let case = with_table(Case::new(&format!("{BLAST}{UNITS}\n{TABLE}")), &rows);
    let whole = case.run_into("whole", 0, "--threads 2");
    let radiated = *whole.column("radiated").last().unwrap();
    assert!(radiated > 0.2 && budget_error(&whole) < 0.02, "{radiated}, {}", budget_error(&whole));

    case.run_on(3, "--max-steps 13").succeeds();
    let case = with_table(case, &rows[1..]);
    case.run("--resume").is_refused(&["curve.txt", "not the cooling table that the run started with"]);
    std::fs::remove_file(case.path("curve.txt")).unwrap();
    case.run_on(2, "--resume").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn missing_units_and_bad_tables_are_refused_before_the_run() {
    let case = Case::of(&lattice(4), "cooling: primordial\ntime: {end: 1}");
    case.run("--dry-run").is_refused(&["units", "hardly in grams"]);
    let in_cgs = Initial { side: 1e20, ..lattice(4) }
        .with(|p| (p.position, p.mass, p.energy) = (p.position.map(|x| 1e20 * x), 1e36 * p.mass, 1e14));
    Case::of(&in_cgs, "cooling: primordial\ntime: {end: 1}").run("").warns("in cgs");

    let case = Case::of(&lattice(4), &format!("{UNITS}\n{TABLE}\ntime: {{end: 1}}"));
    case.write("curve.txt", "1e4 1e-24\n1e5 n/a\n");
    case.run_on(2, "").is_refused(&["curve.txt, line 2", "`n/a`"]);
    assert!(!case.out().has("parameters.yaml"));
}
