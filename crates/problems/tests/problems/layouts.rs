//! Where the particles are, and how many.

use std::collections::HashSet;

use sphs_particles::Space;

use crate::*;

#[test]
fn particles_are_distinct_valid_and_as_many_as_expected() {
    for json in SMALL {
        let problem = problem(json);
        let all = particles(&problem);
        assert_eq!(all.len() as u64, problem.expected_count(), "{json}");
        let of_type = |kind| all.iter().filter(|particle| usize::from(particle.kind) == kind).count() as u64;
        assert_eq!(std::array::from_fn(of_type), problem.counts(), "{json}");
        assert!(2 * problem.expected_count() >= problem.sites(), "{json}");
        assert_eq!(problem.particle(problem.sites()), None);
        let places: HashSet<_> = all.iter().map(|particle| particle.position.map(f64::to_bits)).collect();
        assert_eq!(places.len(), all.len(), "{json}");
        for particle in &all {
            assert_eq!(problem.particle(particle.id - 1).as_ref(), Some(particle));
            assert!(
                particle.mass > 0.0 && (length(particle.position) + length(particle.velocity)).is_finite()
            );
            assert_eq!(particle.kind == 0, particle.thermal > 0.0);
            if let Space::Periodic(sides) = problem.space() {
                assert!((0..3).all(|k| (0.0..sides[k]).contains(&particle.position[k])), "{json}");
            }
        }
    }
}

#[test]
fn masses_add_up_to_the_density_times_the_volume() {
    let mean_densities = [0.5625, 0.5625, 2.35, 1.0, 1.0, 1.0, 1.0, 4.5, 4.5];
    let unit_boxes = [SMALL[11], SMALL[14], SMALL[15]].map(|json| (json, 1.0));
    let others = SMALL[16..20].iter().copied().zip([1.5, 1.75, 1.75, 1.0]);
    for (json, density) in SMALL.into_iter().zip(mean_densities).chain(unit_boxes).chain(others) {
        let problem = problem(json);
        let Space::Periodic(sides) = problem.space() else { panic!("{json} is not periodic") };
        let mass: f64 = particles(&problem).iter().map(|particle| particle.mass).sum();
        // Only the tube with an odd density ratio has a fraction of a plane left over.
        let tolerance = if json == SMALL[2] { 0.02 } else { 1e-10 };
        assert_near(mass / sides.iter().product::<f64>(), density, tolerance);
    }
}

/// The hydrodynamics skips the mass flux only if the masses have the same bits.
#[test]
fn masses_are_exactly_equal_unless_multimass_is_asked_for() {
    for json in SMALL.into_iter().filter(|json| !json.contains("shear_layer") && !json.contains("rayleigh")) {
        let masses: HashSet<_> = particles(&problem(json))
            .iter()
            .filter(|particle| particle.kind != 5)
            .map(|particle| particle.mass.to_bits())
            .collect();
        assert_eq!(masses.len(), if json.contains("multimass") { 2 } else { 1 }, "{json}");
    }
}

#[test]
fn the_papers_particle_numbers_are_met() {
    let count = |json| problem(json).expected_count();
    assert_eq!(count(r#"{"sod": {"resolution": 600, "layers": 16}}"#), 2 * (32 * 32 * 400 + 16 * 16 * 200));
    assert_eq!(count(r#"{"sod": {"resolution": 400, "layers": 16, "multimass": true}}"#), 2 * 16 * 16 * 400);
    assert_eq!(count(r#"{"kelvin_helmholtz": {"resolution": 256, "layers": 8}}"#), 2_359_296);
    assert_eq!(
        count(r#"{"kelvin_helmholtz": {"resolution": 256, "layers": 8, "multimass": true}}"#),
        524_288
    );
}

#[test]
fn any_two_densities_are_exact_beside_the_membrane() {
    for (left, right) in [(1.0, 1.0), (1.0, 0.3), (0.02, 5.0)] {
        let json = format!(r#"{{"sod": {{"layers": 2, "left_density": {left}, "right_density": {right}}}}}"#);
        let tube = problem(&json);
        let Space::Periodic([_, width, depth]) = tube.space() else { panic!("the tube is not periodic") };
        let all = particles(&tube);
        for (side, density) in [(-1.0, left), (1.0, right)] {
            let distance = |particle: &InitialParticle| side * (particle.position[0] - 1.0);
            let nearest = all.iter().map(distance).filter(|&x| x > 0.0).fold(f64::INFINITY, f64::min);
            let plane: f64 = all.iter().filter(|p| distance(p) == nearest).map(|p| p.mass).sum();
            assert_near(plane / (2.0 * nearest * width * depth), density, 1e-9);
        }
    }
}

#[test]
fn a_glass_is_repeated_with_the_period_of_its_tile() {
    let all = particles(&problem(r#"{"gresho": {"resolution": 8, "layers": 4, "glass": "glass.hdf5"}}"#));
    for site in tile() {
        let is_copy = |particle: &&InitialParticle| {
            (0..3).all(|k| ((2.0 * particle.position[k]).fract() - site[k]).abs() < 1e-12)
        };
        assert_eq!(all.iter().filter(is_copy).count(), 4);
    }
}

#[test]
fn without_its_glass_a_problem_has_all_but_its_particles() {
    for json in SMALL.into_iter().filter(|json| json.contains("glass.hdf5")) {
        let (with, without) = (problem(json), Problem::new(&settings(json), GAMMA, None).unwrap());
        assert!(particles(&without).is_empty());
        let outline = |p: &Problem| (p.space(), p.end_time(), p.view(), p.title(), p.expected_count());
        assert_eq!(outline(&with), outline(&without));
        let findings = |p: &Problem| analyse(p, 0.01, particles(&with).iter().map(|each| sample(each, 1.0)));
        assert_eq!(findings(&with), findings(&without));
    }
}

#[test]
fn a_problem_of_a_trillion_particles_is_set_up_without_making_them() {
    let sphere = problem(r#"{"evrard": {"resolution": 12000}}"#);
    assert_near(sphere.expected_count() as f64 / sphere_volume(6000.0), 1.0, 1e-9);
    let tunnel = problem(r#"{"blob": {"resolution": 7000, "multimass": true}}"#);
    assert_eq!(tunnel.particle(tunnel.sites() - 1).unwrap().id, 3 * 7000_u64.pow(3));
}
