//! Damaged checkpoints, and jobs that are killed without warning.

use std::fs;
use std::path::Path;

use crate::support::{BLAST, Case, Initial, names_in};

const OLDER: &str = "out/checkpoint/step_0000000002";
const NEWER: &str = "out/checkpoint/step_0000000005";

fn with_two_checkpoints() -> Case {
    let case = Case::of(&Initial::rough_cube(6), "time: {end: 0.3, max_step: 0.03}\noutput: {interval: 0.1}");
    case.run("--max-steps 2").succeeds();
    case.run("--resume --max-steps 3").succeeds();
    case
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn flip_a_bit(path: &Path) {
    edit(path, |bytes| *bytes.iter_mut().nth_back(100).unwrap() ^= 1);
}

#[test]
fn a_damaged_checkpoint_is_reported_and_the_one_before_is_used() {
    type Damage = fn(&Path);
    let damages: [(usize, &str, Damage); 6] = [
        (3, "part_0", flip_a_bit),
        (0, "part_0", |path| edit(path, |bytes| bytes.truncate(1000))),
        (0, "part_0", |path| fs::remove_file(path).unwrap()),
        (0, "part_0", |path| {
            fs::write(path, fs::read(path.with_file_name("../step_0000000002/part_0")).unwrap()).unwrap()
        }),
        (2, "manifest", flip_a_bit),
        (0, "manifest", |path| edit(path, Vec::clear)),
    ];
    for (ranks, name, damage) in damages {
        let case = with_two_checkpoints();
        damage(&case.path(NEWER).join(name));
        case.run_on(ranks, "--resume").warns(&format!("{NEWER} is damaged: {name}")).says("after 2 steps");
        case.out().assert_same_bits(&case.run_into("whole", 0, ""));
        assert!(case.path(&format!("{NEWER}.damaged")).exists());
    }
}

#[test]
fn a_run_whose_checkpoints_are_all_damaged_is_left_alone() {
    let case = with_two_checkpoints();
    [OLDER, NEWER].iter().for_each(|checkpoint| flip_a_bit(&case.path(checkpoint).join("part_0")));
    case.run("--resume").is_refused(&["every checkpoint is damaged"]);
    assert_eq!((case.out().snapshot_times(), case.out().checkpoints().len()), (vec![0.0, 0.1], 2));
}

#[test]
fn a_checkpoint_that_is_out_of_reach_is_not_given_up() {
    for name in ["part_0", "manifest"] {
        let case = with_two_checkpoints();
        let path = case.path(NEWER).join(name);
        fs::rename(&path, case.path("aside")).unwrap();
        fs::create_dir(&path).unwrap();
        case.run_on(2, "--resume").fails(&[name, "cannot read", "--resume again"]);
        fs::remove_dir(&path).unwrap();
        fs::rename(case.path("aside"), &path).unwrap();
        case.run("--resume").says("after 5 steps");
    }
}

#[test]
fn checkpoints_on_a_missing_file_system_do_not_restart_a_killed_run() {
    let case = with_two_checkpoints();
    fs::remove_file(case.path("out/summary.json")).unwrap();
    fs::rename(case.path("out/checkpoint"), case.path("aside")).unwrap();
    std::os::unix::fs::symlink(case.path("unmounted"), case.path("out/checkpoint")).unwrap();
    for options in ["--resume", ""] {
        case.run(options).fails(&["out/checkpoint: cannot read"]);
    }
    assert_eq!(case.out().snapshot_times(), [0.0, 0.1]);
}

#[test]
fn a_later_format_is_refused_and_not_taken_for_damage() {
    let case = with_two_checkpoints();
    case.write_manifest(&format!("{NEWER}/manifest"), 99, "what a later release writes");
    case.run("--resume").is_refused(&["format 99"]);
    assert!(case.path(NEWER).exists());
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_as_the_unbroken_one() {
    let case = Case::new(&format!("{BLAST}checkpoint: {{interval: 0.001s}}"));
    let options = "--resume --set output.interval=0.002 --set output.particles_per_file=1500";
    let listing = || [names_in(&case.path("out")), case.out().checkpoints()];
    let mut kills = 0;
    // Each job is killed after some changes to the directory, and so mostly in the middle of a write.
    for changes in [1, 2, 3, 4, 5, 6].repeat(3) {
        let mut process = case.start(0, options);
        let (mut seen, mut left) = (listing(), changes);
        process.wait_until(|| {
            left -= usize::from(std::mem::replace(&mut seen, listing()) != seen);
            left == 0 || case.out().has("summary.json")
        });
        kills += usize::from(process.kill().status.is_none());
        assert!(case.out().snapshots().iter().all(|snapshot| snapshot.is_finite()));
    }
    assert!(kills > 0);
    case.run_on(2, options).has_no_warning();
    case.out().assert_same_bits(&case.run_into(
        "whole",
        0,
        &format!("{options} --set checkpoint.interval=1h"),
    ));
    assert!(!listing().concat().iter().any(|name| name.ends_with(".partial")), "{:?}", listing());
}
