//! A run that cannot go on ends on all ranks, says why once, and keeps its checkpoint.

use crate::support::{Case, ENDLESS, Initial, assert_near};

#[test]
fn a_collapsing_step_names_the_particle_and_the_time() {
    // Particle 1 falls from rest on one that is far heavier, and reaches it at t = π/√8 = 1.11. The heavy one keeps
    // in step with it, and has the lower id.
    let pair = Initial::gas([[0.0; 3]]).with(|p| p.kind = 1).and(|p| (p.position[0], p.mass) = (1.0, 1e-9));
    let case = Case::of(&pair, "time: {end: 1.2, min_step: 1e-3}\ngravity: {constant: 1, softening: 1e-3}");
    case.run("--max-steps 5").succeeds();
    for (ranks, options) in [(0, "--set output.particles_per_file=1"), (3, "")] {
        let outcome = case.run_on(ranks, &format!("--resume {options}"));
        outcome.fails(&[
            "particle 0 has collapsed",
            "at time 1.08",
            "out/dump.",
            "checkpoint of step 5 is kept",
        ]);
        let dump = case.out().with_stem("dump");
        assert_eq!(dump.of_type(1, "ParticleIDs"), [0.0, 1.0]);
        // There the step sqrt(2 η ε) r reaches the limit.
        assert_near(dump.of_type(1, "Coordinates")[3], 0.14, 0.01);
        assert_eq!(case.out().checkpoints(), ["step_0000000005"]);
        assert!(!case.out().has("summary.json"));
    }
    case.run("--resume --set time.min_step=null").says("finished at time 1.2");
}

#[test]
fn a_value_that_is_no_longer_finite_names_the_particle_and_the_time() {
    let fleeing =
        Initial::ball(6).with(|p| (p.kind, p.velocity[1]) = (1, if p.id == 77 { 1e12 } else { 0.0 }));
    let case = Case::of(&fleeing, "time: {end: 1e30}\noutput: {times: [1]}");
    case.run("--max-steps 1").succeeds();
    let phrases = ["position of particle 77 is not finite at time 1e30", "out/dump.hdf5", "step 1 is kept"];
    case.run_on(3, "--resume").fails(&phrases);
    assert_near(case.out().with_stem("dump").of_type(1, "Coordinates")[3 * 77 + 1], 1e42, 1e30);
    assert_eq!(case.out().snapshot_times(), [0.0, 1.0]);
    case.run("--resume --set time.end=2").says("after 1 step");
}

#[test]
fn a_write_that_fails_on_one_rank_ends_all_with_its_message() {
    let case = Case::new(ENDLESS);
    // The last rank is as if on a node whose quota is used up.
    let prelude = "trap \"\" XFSZ; ulimit -f 1; export OMPI_MCA_btl=self,tcp";
    let line = format!(
        "export OMPI_MCA_btl=self,tcp; exec mpirun -n 2 {0} : -n 1 sh -c '{prelude}; exec {0}' \"$0\"",
        Case::line("--max-steps 2")
    );
    case.shell(&line).finish().fails(&["part_2: cannot write"]);
    assert!(case.out().checkpoints().is_empty());
}

#[test]
fn a_rank_that_dies_ends_the_job() {
    let case = Case::new(ENDLESS);
    let mut process = case.start_with_odd_rank("echo $$ > pid", "--set checkpoint.interval=0.001s");
    process.wait_until(|| case.out().checkpoints().len() > 1);
    case.shell("kill -KILL $(cat pid)").finish().succeeds();
    assert_ne!(process.finish().status, Some(0));
    case.run("--resume --max-steps 1").says("resuming at time").has_no_warning();
}
