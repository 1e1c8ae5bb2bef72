//! When snapshots are written, and what they and the statistics hold.

use crate::support::{Case, ENDLESS, GALAXY, Initial, assert_all_near, assert_near, assert_rates_at_rest};

#[test]
fn snapshots_fall_on_exactly_the_asked_times() {
    let case = Case::new(ENDLESS);
    let regular = case.run_into("regular", 0, "--set time.end=0.35 --set output.interval=0.1");
    assert_eq!(regular.snapshot_times(), [0.0, 0.1, 0.2, 0.3, 0.35]);
    let options = "--set time.end=0.3 --set time.stepping=individual --set 'output.times=[0.123, 1e-9, 7]'";
    let listed = case.run_into("listed", 0, options);
    assert_eq!(listed.snapshot_times(), [0.0, 1e-9, 0.123, 0.3]);
    let rows = listed.column("time");
    assert!(
        rows.is_sorted_by(|a, b| a < b) && listed.snapshot_times().iter().all(|time| rows.contains(time))
    );
    assert_eq!(case.run_into("none", 0, "--set time.end=0").snapshot_times(), [0.0]);
}

#[test]
fn particles_are_where_they_should_be_at_those_times() {
    let initial =
        Initial { time: 2.0, ..Initial::gas([[0.0; 3]]).with(|p| (p.kind, p.velocity) = (1, [3.0; 3])) };
    let output =
        Case::of(&initial, "time: {end: 3, max_step: 0.07}\noutput: {interval: 0.3}").run_into("out", 0, "");
    assert_eq!(output.snapshot_times(), [2.0, 2.3, 2.6, 2.9, 3.0]);
    assert_eq!(output.count("steps"), 5 + 5 + 5 + 2);
    for snapshot in output.snapshots() {
        assert_near(snapshot.of_type(1, "Coordinates")[0], 3.0 * (snapshot.time - 2.0), 1e-12);
    }
}

#[test]
fn the_first_snapshot_has_the_densities_and_rates_of_the_start() {
    let initial = Initial::cube(12).with(|p| p.energy = 1.0 + p.position[0]);
    let first =
        Case::of(&initial, "time: {end: 0}\noutput: {diagnostics: true}").run_into("out", 0, "").snapshot(0);
    assert_rates_at_rest(&first, 1.0, 0);
    let of_each = |value: fn(f64, f64) -> f64| -> Vec<f64> {
        initial
            .particles
            .iter()
            .zip(first.gas("Density"))
            .map(|(p, density)| value(density, p.energy))
            .collect()
    };
    assert_all_near(&first.gas("Pressure"), &of_each(|density, u| density * u / 1.5), 1e-6);
    assert_all_near(&first.gas("Entropy"), &of_each(|density, u| u / 1.5 / density.powf(2.0 / 3.0)), 1e-6);
}

#[test]
fn each_type_has_its_datasets() {
    let case = Case::of(&Initial::galaxy(), GALAXY);
    let plain = case.run_into("plain", 0, "--set time.end=0 --set output.diagnostics=false").snapshot(0);
    let full = case.run_into("full", 0, "--set time.end=0").snapshot(0);
    let added = |kind| {
        full.names(kind).into_iter().filter(|name| !plain.names(kind).contains(name)).collect::<Vec<_>>()
    };
    assert_eq!(plain.names(4).join(" "), "Coordinates Masses ParticleIDs Velocities");
    assert_eq!(
        plain.names(0).join(" "),
        "Alpha BalsaraFactor Coordinates Density Entropy InternalEnergy Masses ParticleIDs Pressure \
         SmoothingLength Velocities"
    );
    assert_eq!(added(4).join(" "), "Acceleration Potential TimeStep");
    assert_eq!(
        added(0).join(" "),
        "Acceleration E0Error InternalEnergyRate MassRate Potential TimeStep VelocityDivergence"
    );
}

#[test]
fn the_statistics_are_the_totals() {
    let pair = Initial::gas([[1.0, 2.0, 3.0]])
        .with(|p| (p.mass, p.velocity, p.energy) = (2.0, [4.0, 6.0, 5.0], 7.0));
    let pair = pair.and(|p| (p.kind, p.position, p.velocity, p.mass) = (1, [1.0, 2.0, 7.0], [0.0; 3], 3.0));
    let output =
        Case::of(&pair, "time: {end: 0}\ngravity: {constant: 10, softening: 0.1}").run_into("out", 0, "");
    let headings = "time,mass,kinetic,thermal,potential,momentum_x,momentum_y,momentum_z,\
                    angular_momentum_x,angular_momentum_y,angular_momentum_z";
    assert_eq!(output.statistics().lines().next(), Some(headings));
    let found: Vec<f64> = headings.split(',').flat_map(|name| output.column(name)).collect();
    assert_all_near(&found, &[0.0, 5.0, 77.0, 14.0, -15.0, 8.0, 12.0, 10.0, -16.0, 14.0, -4.0], 1e-6);
}

#[test]
fn the_manual_lists_every_key_of_the_summary() {
    let summary = Case::new(ENDLESS).run_into("out", 0, "--max-steps 2").summary();
    let manual = include_str!("../../docs/running.md");
    for (key, value) in summary.as_object().unwrap() {
        for key in value.as_object().into_iter().flat_map(|inner| inner.keys()).chain([key]) {
            assert!(manual.contains(&format!("`{key}`")), "{key} is not in docs/running.md");
        }
    }
}

#[test]
fn the_phases_are_those_of_the_steps_alone() {
    let case = Case::new(ENDLESS);
    for _ in 0..2 {
        case.run("--resume --max-steps 0").succeeds();
        let summary = case.out().summary();
        assert!(summary["phase_seconds"].as_object().unwrap().values().all(|seconds| seconds == 0.0));
    }
}
