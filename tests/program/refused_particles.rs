//! Particles that no run could start from are refused, by their id.

use std::fs;

use crate::support::{Case, Initial, Particle};

const SHORT: &str = "time: {end: 0.01}";

#[track_caller]
fn assert_refused(case: &Case, ranks: &[usize], phrases: &[&str]) {
    for &ranks in ranks {
        case.run_on(ranks, "").is_refused(&[&["ic.hdf5"], phrases].concat());
        assert!(case.out().snapshot_files().is_empty());
    }
}

/// The last rank's share holds the spoilt particle, 500.
fn spoilt(spoil: impl Fn(&mut Particle)) -> Case {
    let mut initial = Initial::cube(8);
    spoil(&mut initial.particles[500]);
    Case::of(&initial, SHORT)
}

#[test]
fn masses_and_energies_must_be_finite_and_positive() {
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -1.0] {
        let ranks: &[usize] = if value.is_nan() { &[0, 3] } else { &[0] };
        assert_refused(&spoilt(|p| p.mass = value), ranks, &["particle 500 ", "mass"]);
        let collisionless = spoilt(|p| (p.kind, p.mass) = (2, value));
        if value == 0.0 {
            collisionless.run("--dry-run").has_no_warning();
        } else {
            assert_refused(&collisionless, &[0], &["particle 500 (type 2)", "mass"]);
        }
        assert_refused(&spoilt(|p| p.energy = value), ranks, &["particle 500 ", "internal energy"]);
    }
}

#[test]
fn positions_and_velocities_must_be_finite() {
    for value in [f64::NAN, f64::NEG_INFINITY] {
        assert_refused(&spoilt(|p| p.position[1] = value), &[0], &["particle 500 ", "position"]);
        assert_refused(&spoilt(|p| p.velocity[2] = value), &[0], &["particle 500 ", "velocity"]);
    }
}

#[test]
fn values_must_be_within_reach_of_the_others() {
    assert_refused(&spoilt(|p| p.mass = 1e40), &[0, 3], &["mass of particle 500 "]);
    assert_refused(&spoilt(|p| p.energy = 1e-40), &[0], &["internal energy of particle 500 "]);
    assert_refused(&spoilt(|p| p.velocity[0] = 1e30), &[0], &["speed of particle 500 "]);
}

#[test]
fn ids_must_be_unique_over_all_ranks_and_types() {
    assert_refused(&spoilt(|p| p.id = 3), &[0, 3], &["the id 3;"]);
    assert_refused(&spoilt(|p| (p.id, p.kind) = (3, 1)), &[0], &["the id 3;"]);
}

#[test]
fn too_much_gas_at_one_position_has_no_smoothing_length() {
    let heap = Initial::cube(8).with(|p| {
        if p.id % 30 == 7 {
            // Some are there only once they are wrapped.
            p.position = [0.25 + (p.id % 4) as f64, 0.5, 0.5];
        }
    });
    assert_refused(&Case::of(&heap, SHORT), &[0, 3], &["particle 7 ", "same position"]);
}

#[test]
fn gas_too_far_from_the_origin_to_be_told_apart() {
    let remote = Initial::ball(8).with(|p| p.position[0] += 1e14);
    assert_refused(&Case::of(&remote, SHORT), &[0, 3], &["particle 0 ", "from the origin"]);
}

#[test]
fn datasets_of_unequal_length() {
    let case = spoilt(|_| {});
    let file = hdf5::File::open_rw(case.path("ic.hdf5")).unwrap();
    file.unlink("PartType0/Masses").unwrap();
    file.new_dataset::<f64>().shape(511).create("PartType0/Masses").unwrap().write_raw(&[1.0; 511]).unwrap();
    file.close().unwrap();
    assert_refused(&case, &[0, 3], &["Masses", "511"]);
}

#[test]
fn truncated_and_empty_files() {
    let case = spoilt(|_| {});
    let bytes = fs::read(case.path("ic.hdf5")).unwrap();
    for (length, ranks) in [(bytes.len() - 100, 3), (bytes.len() / 2, 0), (20, 0), (0, 0)] {
        case.write("ic.hdf5", &bytes[..length]);
        assert_refused(&case, &[ranks], &[]);
    }
    assert_refused(&Case::of(&Initial::default(), SHORT), &[0], &["no particles"]);
}
