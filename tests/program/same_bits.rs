//! Results do not depend on the ranks, the threads, or the width of the vector unit.

use crate::support::{BLAST, Case, GALAXY, Initial, Output};

/// Returns the output without a launcher.
fn assert_same_on_any_ranks(case: &Case, options: &str) -> Output {
    let alone = case.run_into("alone", 0, options);
    for (ranks, threads) in [(1, 2), (2, 2), (3, 1), (7, 1)] {
        let output = case.run_into(&format!("on_{ranks}"), ranks, &format!("{options} --threads {threads}"));
        assert_eq!([output.count("ranks"), output.count("threads")], [ranks as u64, threads]);
        assert_eq!(output.count("most_particles_on_a_rank") < output.count("particles"), ranks > 1);
        output.assert_same_bits(&alone);
    }
    alone
}

fn most_particles_sleep(output: &Output) -> bool {
    2 * output.count("particle_updates") < output.count("steps") * output.count("particles")
}

#[test]
fn a_blast_with_wake_ups() {
    assert!(most_particles_sleep(&assert_same_on_any_ranks(&Case::new(BLAST), "")));
}

#[test]
fn gas_that_exchanges_mass_written_as_sets_of_files() {
    let case = Case::of(&Initial::rough_cube(10), "time: {end: 0.3}\noutput: {diagnostics: true}");
    let sets = assert_same_on_any_ranks(&case, "--set output.particles_per_file=300");
    assert_eq!(sets.snapshot_files().len(), 2 * 4);
    assert_ne!(sets.snapshot(0).gas("Masses"), sets.snapshot(1).gas("Masses"));
    sets.snapshot(1).assert_same_bits(&case.run_into("single", 0, "").snapshot(1));
}

#[test]
fn gravity_with_gas_and_collisionless_particles() {
    assert!(most_particles_sleep(&assert_same_on_any_ranks(&Case::of(&Initial::galaxy(), GALAXY), "")));
}

#[test]
fn a_problem_that_each_rank_balances_for_itself_in_every_scheme() {
    for scheme in ["sphs", "classic", "osph"] {
        let problem = "initial_conditions: {kelvin_helmholtz: {resolution: 16}}\ntime: {end: 0.05}";
        Case::new(&format!("{problem}\nhydro: {{scheme: {scheme}}}")).run_alone_and_on_three();
    }
}

#[test]
fn an_interior_that_is_worked_on_while_ghosts_travel() {
    let bar = "initial_conditions: {uniform: {resolution: 8, repeat: [24, 1, 1]}}\ntime: {end: 0.03}";
    for scheme in ["sphs-energy", "sphs-matrix"] {
        let case = Case::new(&format!("{bar}\nhydro: {{scheme: {scheme}}}"));
        let shared = case.run_into("shared", 2, "");
        assert!(shared.summary()["per_rank_and_step"]["interior_updates"]["mean"].as_f64() > Some(500.0));
        shared.assert_same_bits(&case.run_into("alone", 0, ""));
    }
}

#[test]
fn more_ranks_than_particles() {
    let mut initial = Initial::galaxy();
    initial.particles.truncate(5);
    let case = Case::of(&initial, GALAXY);
    let sets = "--set output.particles_per_file=2";
    case.run_into("seven", 7, sets).assert_same_bits(&case.run_into("alone", 0, sets));
}

#[test]
#[ignore = "needs a processor with AVX-512; scripts/test.sh runs it where there is one"]
fn avx512_agrees_with_avx2() {
    let rough = Case::of(&Initial::rough_cube(10), "time: {end: 0.1}");
    for case in [Case::new(BLAST), rough, Case::of(&Initial::galaxy(), GALAXY)] {
        let [wide, narrow] =
            ["avx512", "avx2"].map(|set| case.run_into(set, 0, &format!("--instruction-set {set}")));
        assert_eq!(narrow.summary()["instruction_set"], "avx2");
        wide.assert_same_bits(&narrow);
    }
}
