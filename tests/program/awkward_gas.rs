//! Degenerate and extreme gas runs correctly, with the same bits on three ranks.

use sphs_particles::norm;

use crate::support::{
    Case, Initial, Output, Particle, assert_all_near, assert_near, assert_rates_at_rest, assert_sph_densities,
};

fn case_to(initial: &Initial, end: f64) -> Case {
    Case::of(initial, &format!("time: {{end: {end}}}\noutput: {{diagnostics: true}}"))
}

/// Runs gas that starts at rest, and checks its sums at both ends and its energy.
#[track_caller]
fn run_checked(initial: &Initial, end: f64, capped: usize) -> Output {
    let output = case_to(initial, end).run_alone_and_on_three();
    assert_rates_at_rest(&output.snapshot(0), initial.side, capped);
    assert_sph_densities(&output.snapshot(1), initial.side, capped);
    assert_near(output.energy_error(), 0.0, 0.01);
    output
}

/// The share of the first thermal energy that has become motion.
fn work_done(output: &Output) -> f64 {
    output.drift(&["kinetic"]) / output.column("thermal")[0]
}

#[test]
fn sixteen_at_one_position_stay_together() {
    let heap = Initial::ball(10).with(|p| p.position = if p.id < 16 { [0.1, 0.2, 0.3] } else { p.position });
    let last = run_checked(&heap, 0.1, 0).snapshot(1).gas_vectors("Coordinates");
    assert!(last[..16].iter().all(|&position| position == last[0]));
}

#[test]
fn any_number_of_stars_at_one_position_pull_as_one() {
    let heap = Initial::gas([[0.0; 3]; 300]).with(|p| p.kind = 4).and(|p| p.position[0] = 2.0);
    let parameters = "time: {end: 0.1}\ngravity: {constant: 1, softening: 0.1}\noutput: {diagnostics: true}";
    let first = Case::of(&heap, parameters).run_alone_and_on_three().snapshot(0);
    let pulls = first.of_type(4, "Acceleration");
    assert_all_near(&pulls[..900], &[0.25 / 300.0, 0.0, 0.0].repeat(300), 1e-3);
    assert_all_near(&pulls[900..], &[-0.25, 0.0, 0.0], 1e-3);
}

#[test]
fn gas_in_a_plane_or_a_line_spreads_within_it() {
    let plane = Initial::gas((0..400).map(|k| [f64::from(k / 20) / 20.0, f64::from(k % 20) / 20.0, 0.5]));
    let line = Initial::gas((0..200).map(|k| [f64::from(k) / 200.0, 0.25, 0.5]));
    for initial in [plane, line] {
        let output = run_checked(&initial, 0.2, 0);
        assert!(work_done(&output) > 0.02);
        assert!(output.snapshot(1).gas_vectors("Coordinates").iter().all(|x| x[2] == 0.5));
    }
}

#[test]
fn the_divergence_in_a_slanting_plane_or_line_is_that_within_it() {
    let plane =
        (0..400).map(|k| (f64::from(k / 20), f64::from(k % 20))).map(|(a, b)| [a + b, a - b, 0.5 * a]);
    let line = (0..200).map(|k| [1.0, 2.0, 3.0].map(|x| x * f64::from(k)));
    for (initial, dimensions) in [(Initial::gas(plane), 2.0), (Initial::gas(line), 1.0)] {
        let expanding = initial.with(|p| p.velocity = p.position);
        let divergences =
            case_to(&expanding, 0.0).run_into("out", 0, "").snapshot(0).gas("VelocityDivergence");
        assert_all_near(&divergences, &vec![dimensions; divergences.len()], 0.01);
    }
}

#[test]
fn fewer_particles_than_neighbours_are_reported() {
    let some = Initial::ball(6);
    case_to(&some, 0.0).run("").warns("fewer than the 442 neighbours");
    assert!(work_done(&run_checked(&some, 1.0, 0)) > 0.1);

    let few = Initial { side: 0.0, ..Initial::cube(2) };
    case_to(&few, 0.0).run_on(3, "").warns("capped at").warns("for 8 particles");
    assert_eq!(run_checked(&few, 0.3, 8).count("capped_smoothing_lengths"), 8);
}

#[test]
fn one_particle_drifts() {
    let one = Initial::gas([[0.5; 3]]).with(|p| p.velocity = [1.0, 0.0, -0.25]);
    for (side, wanted) in [(0.0, [1.5, 0.5, 0.25]), (1.0, [0.5, 0.5, 0.25])] {
        let last = case_to(&Initial { side, ..one.clone() }, 1.0).run_alone_and_on_three().snapshot(1);
        assert_all_near(&last.gas("Coordinates"), &wanted, 1e-5);
        assert_near(last.gas("InternalEnergy")[0], 1.0, 1e-5);
        // In a box its images are a lattice.
        assert!(side == 0.0 || (last.gas("Density")[0] - 1.0).abs() < 0.02);
    }
}

#[test]
fn a_cap_on_the_smoothing_length_is_kept_and_counted() {
    let initial = Initial::ball(12).and(|p| p.position = [50.0, 0.0, 0.0]);
    let case = case_to(&initial, 0.0);
    case.run("--set hydro.max_smoothing_length=4").warns("capped at 4 for 1 particle");
    assert_rates_at_rest(&case.out().snapshot(0), 0.0, 1);
}

#[test]
fn gas_expands_into_vacuum_until_its_heat_is_motion() {
    let output = run_checked(&Initial::ball(10), 300.0, 0);
    assert_near(work_done(&output), 1.0, 0.01);
    let last = output.snapshot(1);
    assert!(last.gas("InternalEnergy").iter().all(|&energy| energy > 0.0));
    for (position, velocity) in
        last.gas_vectors("Coordinates").into_iter().zip(last.gas_vectors("Velocities"))
    {
        assert_near(norm(position) / 300.0, norm(velocity), 0.01);
    }
}

#[test]
fn a_pressure_contrast_of_a_million() {
    let blast = Initial::ball(12).with(|p| p.energy = if norm(p.position) < 0.3 { 1e6 } else { 1.0 });
    assert!(work_done(&run_checked(&blast, 3e-3, 0)) > 0.2);
}

#[test]
fn a_density_contrast_of_a_million_by_spacing() {
    let clump = Initial::ball(10).particles.into_iter().map(|p| p.position);
    let both = Initial::gas(clump.clone().map(|x| x.map(|x| x / 100.0)).chain(clump));
    let output = run_checked(&both, 0.02, 0);
    let densities = output.snapshot(0).gas("Density");
    assert!(densities.iter().any(|&density| density > 1e5) && densities.iter().any(|&density| density < 0.1));
    assert!(work_done(&output) > 0.2);
}

#[test]
fn a_density_contrast_of_a_million_by_mass() {
    let heavy = Initial::ball(12).with(|p| p.mass *= if norm(p.position) < 0.5 { 1e6 } else { 1.0 });
    let output = case_to(&heavy, 0.02).run_alone_and_on_three();
    assert_rates_at_rest(&output.snapshot(0), 0.0, 0);
    assert_near(output.drift(&["mass"]) / output.column("mass")[0], 0.0, 1e-3);
    assert_near(output.energy_error(), 0.0, 0.02);
}

#[test]
fn heavy_cold_gas_among_light_hot_gas_runs_or_is_refused() {
    let with_core = |ratio: f64| {
        let cold = |p: &mut Particle| (p.mass, p.energy) = (ratio * p.mass, 1.0 / ratio);
        let mut initial = Initial::ball(12);
        initial.particles.iter_mut().filter(|p| norm(p.position) < 0.5).for_each(cold);
        case_to(&initial, 0.2)
    };
    let output = with_core(100.0).run_alone_and_on_three();
    assert_near(output.drift(&["mass"]) / output.column("mass")[0], 0.0, 0.01);
    assert_near(output.energy_error(), 0.0, 0.05);

    let extreme = with_core(1e6);
    extreme.run("").is_refused(&["particle", "hydro.alpha_mass"]);
    let output = extreme.run_into("without", 0, "--set hydro.alpha_mass=0");
    assert_sph_densities(&output.snapshot(1), 0.0, 0);
}
