//! Comoving runs against exact solutions, in GADGET's usual units.

use std::f64::consts::{PI, TAU};

use sphs_particles::norm;

use crate::support::{Case, Initial, assert_all_near};

const UNITS: &str = "units: {length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5}";
const EINSTEIN_DE_SITTER: &str = "cosmology: {omega_matter: 1, omega_lambda: 0, hubble: 0.7}";
const CRITICAL_DENSITY: f64 = 3.0 * 0.1 * 0.1 / (8.0 * PI * 43007.1);
const SIDE: f64 = 16000.0;

/// Gas of the critical density on a lattice, at the scale factor `time`.
fn lattice(across: u64, time: f64) -> Initial {
    Initial { time, ..Initial::lattice(across, SIDE) }.with(|p| p.mass *= CRITICAL_DENSITY * SIDE.powi(3))
}

#[test]
fn uniform_gas_cools_adiabatically_and_its_peculiar_velocity_decays() {
    let gas = lattice(6, 0.1).with(|p| (p.velocity, p.energy) = ([80.0, 0.0, 0.0], 1e4));
    let universe = "cosmology: {omega_matter: 0.4, omega_lambda: 0.3, hubble: 0.7}\ngravity: false";
    let case = Case::of(&gas, &format!("{UNITS}\n{universe}\ntime: {{end: 0.4}}"));
    for scheme in ["sphs-matrix", "sphs-energy", "sphs", "classic"] {
        for gamma in [5.0 / 3.0, 1.2] {
            let options = format!("--set hydro.scheme={scheme} --set hydro.gamma={gamma}");
            let [first, last] = [0, 1].map({
                let output = case.run_into(&format!("{scheme}{gamma}"), 0, &options);
                move |number| output.snapshot(number)
            });
            // With rates from predicted values, a step of 0.03 errs by 5/12 (1.4 × 0.03)² in each of two e-foldings.
            let cooled =
                last.gas("InternalEnergy").into_iter().map(|u| u / 1e4 / 4f64.powf(3.0 - 3.0 * gamma));
            assert_all_near(&cooled.collect::<Vec<_>>(), &[1.0; 216], 2e-3);
            let entropies =
                last.gas("Entropy").into_iter().zip(first.gas("Entropy")).map(|(now, then)| now / then);
            assert_all_near(&entropies.collect::<Vec<_>>(), &[1.0; 216], 2e-3);
            // Files hold v_pec/√a.
            assert!(
                last.gas_vectors("Velocities").iter().all(|&[x, y, z]| norm([x - 10.0, y, z]) < 1e-2),
                "{scheme}"
            );
        }
    }
}

#[test]
fn the_floor_holds_the_physical_energy() {
    let parameters = format!(
        "{UNITS}\n{EINSTEIN_DE_SITTER}\ngravity: false\ntime: {{end: 0.4}}\nhydro: {{min_internal_energy: 0.5}}"
    );
    let case = Case::of(&lattice(6, 0.1), &parameters);
    for scheme in ["sphs-matrix", "classic"] {
        case.run(&format!("--overwrite --set hydro.scheme={scheme}")).has_no_warning();
        assert_all_near(&case.out().snapshot(1).gas("InternalEnergy"), &[0.5; 216], 1e-6);
    }
}

/// Zel'dovich's plane wave, which forms a caustic at a = 1/2.
fn pancake(a: f64) -> Initial {
    lattice(16, a).with(|p| {
        let phase = TAU * (p.position[0] / SIDE - 0.5);
        let shift = -2.0 * a * phase.sin() * SIDE / TAU;
        (p.position[0], p.velocity[0]) = (p.position[0] + shift, 0.1 / a * shift);
        p.energy = 1e-5 / (a * a) / (1.0 - 2.0 * a * phase.cos()).powf(2.0 / 3.0);
    })
}

#[test]
fn a_pancake_follows_zeldovich_on_any_ranks_and_across_a_resume() {
    let parameters = format!(
        "{UNITS}\n{EINSTEIN_DE_SITTER}\ngravity: {{constant: 43007.1, softening: 300}}\ntime: {{end: 0.2}}"
    );
    let case = Case::of(&pancake(0.04), &parameters);
    let alone = case.run_into("alone", 0, "");
    let (last, exact) = (alone.snapshot(1), pancake(0.2).particles);
    let mean_error = |name, exact: &dyn Fn(usize) -> f64| {
        last.gas_vectors(name).iter().enumerate().map(|(i, found)| (found[0] - exact(i)).abs()).sum::<f64>()
            / 4096.0
    };
    // Discrete, softened planes change the force by about (2π/16)²/8 = 2%.
    let amplitude = 0.4 * SIDE / TAU;
    assert!(mean_error("Coordinates", &|i| exact[i].position[0]) < 0.02 * amplitude);
    assert!(mean_error("Velocities", &|i| exact[i].velocity[0]) < 0.04 * 0.5 * amplitude);
    assert!(
        last.gas("InternalEnergy").iter().zip(&exact).all(|(u, exact)| (u / exact.energy - 1.0).abs() < 0.05)
    );
    assert!(alone.drift(&["layzer_irvine"]) < 0.02);

    case.run_on(3, "--max-steps 20").succeeds();
    case.run_on(2, "--resume").has_no_warning();
    case.out().assert_same_bits(&alone);
}

#[test]
fn with_vacuum_boundaries_a_sphere_of_the_mean_density_stays_at_rest() {
    let mut sphere =
        lattice(16, 0.1).with(|p| (p.kind, p.position) = (1, p.position.map(|x| x - 0.5 * SIDE)));
    sphere.particles.retain(|p| norm(p.position) < 0.5 * SIDE);
    let parameters = format!(
        "{UNITS}\n{EINSTEIN_DE_SITTER}\ngravity: {{constant: 43007.1, softening: 500}}\nbox: {{periodic: false}}\ntime: {{end: 0.2}}"
    );
    let case = Case::of(&Initial { side: 0.0, ..sphere }, &parameters);
    case.run("").has_no_warning();
    let [before, after] = [0, 1].map(|number| {
        let radii = case
            .out()
            .snapshot(number)
            .of_type(1, "Coordinates")
            .as_chunks()
            .0
            .iter()
            .map(|&x| norm(x))
            .collect::<Vec<_>>();
        radii.iter().sum::<f64>()
    });
    // Without the background it would shrink by 11%, and a density that is off by 5% moves it by a twentieth of that.
    assert!((after / before - 1.0).abs() < 0.006, "{}", after / before);
    assert!(case.out().drift(&["layzer_irvine"]) < 0.02);
}

#[test]
fn a_softening_stops_at_its_physical_cap() {
    // Between two particles at one place the potential is −G m/ε.
    let pair =
        Initial { time: 0.5, ..Initial::gas([[0.0; 3]]) }.with(|p| p.kind = 1).and(|p| p.position[0] = 1e-3);
    let gravity =
        "gravity: {constant: 1, softening: 100, max_physical_softening: 20}\noutput: {diagnostics: true}";
    let case = Case::of(&pair, &format!("{UNITS}\n{EINSTEIN_DE_SITTER}\n{gravity}\ntime: {{end: 0.5}}"));
    for (name, cap, comoving) in [("capped", 20.0, 40.0), ("free", 80.0, 100.0)] {
        let output = case.run_into(name, 0, &format!("--set gravity.max_physical_softening={cap}"));
        assert_all_near(&output.snapshot(0).of_type(1, "Potential"), &[-1.0 / comoving; 2], 1e-6);
    }
}

#[test]
fn a_zoom_run_balances_and_keeps_its_bits() {
    // Gas and light particles of type 1 stand for the middle eighth of a lattice of heavy ones of type 2.
    let is_fine = |position: [f64; 3]| position.iter().all(|x| (x / SIDE - 0.5).abs() < 0.25);
    let mut zoom = lattice(8, 0.1).with(|p| p.kind = 2);
    zoom.particles.retain(|p| !is_fine(p.position));
    for fine in lattice(16, 0.1).particles.into_iter().filter(|p| is_fine(p.position)) {
        for (kind, share, shift) in [(0, 0.2, 400.0), (1, 0.8, -100.0)] {
            zoom = zoom.and(|p| {
                (p.kind, p.mass, p.position) = (kind, share * fine.mass, fine.position.map(|x| x + shift))
            });
        }
    }
    zoom.particles.iter_mut().zip(0..).for_each(|(p, id)| p.id = id);
    let gravity = "gravity: {constant: 43007.1, softening: {type0: 100, type1: 100, type2: 400}}";
    let case = Case::of(&zoom, &format!("{UNITS}\n{EINSTEIN_DE_SITTER}\n{gravity}\ntime: {{end: 0.2}}"));
    let output = case.run_alone_and_on_three();
    assert!(output.drift(&["layzer_irvine"]) < 0.02);
    assert!(case.output("three").count("most_particles_on_a_rank") < 2 * zoom.particles.len() as u64 / 3);
}
