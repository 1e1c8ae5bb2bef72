//! A resumed run is the unbroken run.

use std::fs;

use crate::support::{BLAST, Case, ENDLESS, GALAXY, Initial, assert_all_near, assert_near};

fn assert_resumes_on_other_ranks(case: &Case) {
    let whole = case.run_into("whole", 0, "");
    let mut steps = 0;
    for (ranks, more) in [(2, 0), (0, 1), (7, 4), (3, 6)] {
        case.run_on(ranks, &format!("--resume --max-steps {more}")).succeeds();
        let _ = fs::remove_file(case.path("ic.hdf5"));
        steps += more;
        assert_eq!((case.out().count("steps"), &case.out().summary()["status"]), (steps, &"stopped".into()));
    }
    case.run("--resume --threads 2").says("after 11 steps");
    case.out().assert_same_bits(&whole);
}

#[test]
fn a_blast_resumes_on_other_ranks() {
    assert_resumes_on_other_ranks(&Case::new(BLAST));
}

#[test]
fn gravity_resumes_on_other_ranks_without_its_initial_conditions() {
    assert_resumes_on_other_ranks(&Case::of(&Initial::galaxy(), GALAXY));
}

#[test]
fn a_checkpoint_can_fall_on_any_step() {
    let uneven = Initial::rough_cube(8).with(|p| p.energy *= if p.id == 100 { 3000.0 } else { 1.0 });
    let gas = Case::of(&uneven, "time: {end: 0.03}\nhydro: {scheme: osph, kernel: ct, neighbours: 48}");
    for (case, options) in [(gas, ""), (Case::of(&Initial::galaxy(), GALAXY), "--set time.end=0.21")] {
        let whole = case.run_into("whole", 0, options);
        for _ in 0..whole.count("steps") {
            case.run(&format!("--resume --max-steps 1 {options}")).succeeds();
        }
        case.out().assert_same_bits(&whole);
        assert_eq!(case.out().checkpoints().len(), 2);
    }
}

#[test]
fn a_finished_run_goes_on_only_to_a_later_end() {
    let case = Case::new(BLAST);
    case.run("--resume --set time.end=0.01").says("finished at time 0.01");
    let summary = case.read("out/summary.json");
    for end in [0.005, 0.01] {
        case.run(&format!("--resume --set time.end={end}")).says("the run has finished");
    }
    assert_eq!(case.read("out/summary.json"), summary);
    case.run("--resume").succeeds();
    case.out().assert_same_bits(&case.run_into("whole", 0, ""));
}

#[test]
fn a_run_cannot_be_ended_where_it_has_no_snapshot() {
    let case = Case::of(&Initial::cube(4), "time: {end: 0.5, max_step: 0.03125}\noutput: {interval: 0.125}");
    case.run("--max-steps 3").says("at time 0.09375");
    case.run("--resume --set time.end=0.09375").is_refused(&["give a later one"]);
    case.run("--resume --max-steps 1").succeeds();
    case.run("--resume --set time.end=0.125").says("finished at time 0.125");
    assert_eq!(case.out().snapshot_times(), [0.0, 0.125]);
}

#[test]
fn other_physics_is_refused_by_its_key() {
    let case = Case::of(&Initial::galaxy(), GALAXY);
    case.run("--max-steps 2").succeeds();
    let parameters = case.read("out/parameters.yaml");
    let changes = [
        ("hydro.gamma", "1.4"),
        ("hydro.scheme", "sphs"),
        ("time.stepping", "global"),
        ("time.start", "-0.5"),
        ("gravity.softening.type4", "0.1"),
        ("gravity", "false"),
        ("units.mass_g", "2"),
    ];
    for (key, value) in changes {
        case.run(&format!("--resume --set {key}={value}")).is_refused(&[&format!("{key} was "), value]);
    }
    case.run("--resume --set time.end=1e-6").is_refused(&["time.end", "give a later one"]);
    assert_eq!((case.read("out/parameters.yaml"), case.out().count("steps")), (parameters, 2));
}

#[test]
fn a_run_keeps_its_scheme_with_or_without_a_checkpoint() {
    let case = Case::of(&Initial::galaxy(), "time: {end: 0.1}\ngravity: {constant: 1, softening: 0.02}");
    let whole = case.run_into("whole", 0, "--set hydro.scheme=sphs-energy");
    case.run("--max-steps 2 --set hydro.scheme=sphs-energy").succeeds();
    case.run("--resume --max-steps 1").says("the scheme is sphs-energy");
    fs::remove_dir_all(case.path("out/checkpoint")).unwrap();
    fs::remove_file(case.path("out/summary.json")).unwrap();
    case.run("--resume --dry-run").says("the scheme is sphs-energy");
    case.run_on(2, "--resume").says("the scheme is sphs-energy");
    case.out().assert_same_bits(&whole);
    case.run("--overwrite --max-steps 0").says("the scheme is sphs-matrix");
}

#[test]
fn shorter_steps_reach_sleeping_particles_at_once_and_are_recorded() {
    let (alone, on_three) = (Case::new(BLAST), Case::new(BLAST));
    for (case, ranks) in [(&alone, 0), (&on_three, 3)] {
        case.run("--max-steps 2").succeeds();
        let time = case.out().summary()["time"].as_f64().unwrap();
        assert!(case.out().column("time").pop().unwrap() < time, "some particles are asleep");
        let shorter = "--resume --set time.max_step=1e-4 --set time.courant=0.1";
        case.run_on(ranks, &format!("{shorter} --max-steps 1")).says("time.courant was 0.2 and is now 0.1");
        case.run(&format!("{shorter} --max-steps 3 --set output.report=true")).succeeds();

        // A row is written when all particles end a step.
        let rows = case.out().column("time").into_iter().filter(|row| *row > time);
        let times: Vec<_> = std::iter::once(time).chain(rows).collect();
        assert!(times.len() > 2 && times.windows(2).all(|pair| pair[1] - pair[0] < 1.0001e-4), "{times:?}");
        let changes = serde_json::json!([
            {"time": time, "key": "time.max_step", "from": "not set", "to": "0.0001"},
            {"time": time, "key": "time.courant", "from": "0.2", "to": "0.1"},
        ]);
        assert_eq!(case.out().summary()["changed_parameters"], changes);
        assert!(case.read("out/report.html").contains("<td>time.courant</td>"));
    }
    assert_eq!(alone.out().statistics(), on_three.out().statistics());
}

#[test]
fn other_outputs_are_met_even_in_the_middle_of_long_steps() {
    let case = Case::new(BLAST);
    case.run("--max-steps 2").succeeds();
    let soon = 1.3 * case.out().summary()["time"].as_f64().unwrap();
    let outputs =
        format!("--set 'output={{directory: out, report: false, diagnostics: true, times: [{soon}]}}'");
    case.run_on(2, &format!("--resume {outputs} --set time.end=0.02 --set checkpoint.interval=1h"))
        .succeeds();
    assert_eq!(case.out().snapshot_times(), [0.0, soon, 0.02]);
    let whole =
        case.run_into("whole", 0, &format!("--set output.interval=null --set 'output.times=[{soon}, 0.02]'"));
    for number in [1, 2] {
        let [found, wanted] = [&case.out(), &whole].map(|output| output.snapshot(number).gas("Velocities"));
        assert_all_near(&found, &wanted, 0.05);
    }
    assert_near(case.out().energy_error(), 0.0, 0.01);
}

#[test]
fn snapshots_of_a_lost_stretch_do_not_mix_with_their_replacements() {
    let case = Case::new(&format!("{ENDLESS}output: {{interval: 0.04, particles_per_file: 200}}"));
    case.run("--set time.end=1 --max-steps 1").succeeds();
    case.run("--set time.end=1 --resume --max-steps 6").succeeds();
    fs::remove_dir_all(case.path("out/checkpoint/step_0000000007")).unwrap();
    case.run("--resume --set time.end=0.04 --set output.particles_per_file=1000").succeeds();
    assert_eq!(case.out().snapshot_files()[3..], ["snapshot_0001.hdf5"]);
    assert_eq!(case.out().column("time"), [0.0, 0.02, 0.04]);
}

#[test]
fn statistics_that_were_cut_short_go_on_in_whole_rows() {
    let case = Case::new(ENDLESS);
    case.run("--max-steps 2").succeeds();
    let statistics = case.out().statistics();
    case.write("out/statistics.csv", &statistics[..statistics.len() - 30]);
    case.run("--resume --set time.end=0.06").warns("has lost rows");
    assert_eq!(case.out().column("time"), [0.0, 0.02, 0.06]);
}
