//! `sphs-matrix` where its matrix has no inverse, and in the strongest shocks.

use sphs_particles::{Random, norm};

use crate::support::{Case, Initial, assert_near};

fn case_to(initial: &Initial, end: f64, more: &str) -> Case {
    Case::of(initial, &format!("time: {{end: {end}}}\nhydro: {{scheme: sphs-matrix}}\n{more}"))
}

#[test]
fn degenerate_gas_expands_without_collapsing_steps() {
    let plane = Initial::gas((0..400).map(|k| [f64::from(k / 20) / 20.0, f64::from(k % 20) / 20.0, 0.5]));
    let line = Initial::gas((0..200).map(|k| [f64::from(k) / 200.0, 0.25, 0.5]));
    let shaken =
        |initial: &Initial| initial.clone().with(|p| p.position[2] += 1e-4 * Random::new(5, p.id).normal());
    let three = Initial::gas([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.5, 0.1]]);
    let heap = Initial::ball(10).with(|p| p.position = if p.id < 6 { [0.1; 3] } else { p.position });
    let outlier = Initial::ball(10).and(|p| p.position = [50.0, 0.0, 0.0]);
    for initial in [shaken(&plane), shaken(&line), plane, line, three, heap, outlier] {
        let output = case_to(&initial, 0.3, "").run_alone_and_on_three();
        assert!(output.drift(&["kinetic"]) > 1e-3 * output.column("thermal")[0]);
        // The bound at which a run warns.
        assert_near(output.energy_error(), 0.0, 0.02);
        // Sound takes 0.009 to cross the line's h of 0.05 at the Courant factor, which makes 33 steps.
        assert!(output.count("steps") < 2 * 33, "{}", output.count("steps"));
    }
}

/// A tube of length 2, four particles wide, whose halves have these velocities and energies.
fn tube(planes: u32, [left, right]: [(f64, f64); 2], end: f64) -> Vec<[f64; 3]> {
    let spacing = 2.0 / f64::from(planes);
    let site = |k: u32| [k / 16, k / 4 % 4, k % 4].map(|index| (f64::from(index) + 0.5) * spacing);
    let initial = Initial::gas((0..16 * planes).map(site)).with(|p| {
        (p.velocity[0], p.energy) = if p.position[0] < 1.0 { left } else { right };
        p.mass = spacing.powi(3);
    });
    let case = case_to(&initial, end, &format!("box: {{size: [2, {0}, {0}]}}", 4.0 * spacing));
    case.run("").has_no_warning();
    let last = case.out().snapshot(1);
    let (positions, densities, pressures) =
        (last.gas_vectors("Coordinates"), last.gas("Density"), last.gas("Pressure"));
    (0..densities.len()).map(|i| [positions[i][0] - 1.0, densities[i], pressures[i]]).collect()
}

/// The mean density and pressure between two distances from the middle.
fn means(gas: &[[f64; 3]], within: std::ops::Range<f64>) -> [f64; 2] {
    let inside: Vec<_> = gas.iter().filter(|[x, ..]| within.contains(x)).collect();
    [1, 2].map(|k| inside.iter().map(|row| row[k]).sum::<f64>() / inside.len() as f64)
}

#[test]
fn cold_streams_meet_in_two_strong_shocks() {
    // The shocks move at 1/3 and leave ρ = 4 and P = 4/3. Walls heat the middle.
    let [density, pressure] = means(&tube(120, [(1.0, 1e-6), (-1.0, 1e-6)], 0.6), 0.07..0.17);
    // The kernel's sum over a lattice that is squeezed fourfold along one axis is 1.0352 times its density.
    assert_near(density / 4.0, 1.0352, 0.01);
    assert_near(3.0 * pressure / density, 1.0, 0.03);
}

#[test]
fn a_pressure_ratio_of_1e5_gives_the_exact_plateau() {
    // For γ = 5/3 the exact P is 445.6, from the fan's foot at −0.165 to the shock at 0.244, with the contact at 0.183.
    let gas = tube(300, [(0.0, 1500.0), (0.0, 0.015)], 0.01);
    assert_near(means(&gas, -0.1..0.14)[1] / 445.6, 1.0, 0.03);
    assert_near(means(&gas, 0.2..0.23)[0] / 4.0, 1.0, 0.05);
}

#[test]
fn a_cold_ball_that_expands_in_proportion_stays_on_its_adiabat() {
    let ball = Initial::ball(10).with(|p| (p.velocity, p.energy) = (p.position, 1e-10));
    let last = case_to(&ball, 1.0, "").run_into("out", 0, "--set time.max_step=0.02").snapshot(1);
    for (position, energy) in last.gas_vectors("Coordinates").into_iter().zip(last.gas("InternalEnergy")) {
        assert!(norm(position) < 2.001);
        assert_near(energy / 0.25e-10, 1.0, 0.01);
    }
}
