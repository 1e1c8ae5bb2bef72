//! Runs inside this process have the bits, the warnings and the errors of the program.

use std::num::NonZeroUsize;
use std::sync::Arc;

use serde_json::{Value, json};
use sphs_driver::{Error, InitialParticle, Run, save_run};

use crate::support::{Case, Initial, Particle, Snapshot};

fn try_start(initial: &Initial, sections: &Value, threads: usize) -> Result<Run, Error> {
    let convert = |&Particle { id, kind, position, velocity, mass, energy }: &Particle| InitialParticle {
        id,
        kind: kind as u8,
        position,
        velocity,
        mass,
        thermal: energy,
        alpha: 0.0,
    };
    let particles: Vec<_> = initial.particles.iter().rev().map(convert).collect();
    Run::of_particles(&particles, sections, NonZeroUsize::new(threads))
}

fn start(initial: &Initial, sections: &Value, threads: usize) -> Run {
    try_start(initial, sections, threads).unwrap()
}

/// The same particles and sections for the program.
fn case(initial: &Initial, sections: &Value) -> Case {
    let lines = sections.as_object().unwrap().iter().map(|(name, keys)| format!("{name}: {keys}\n"));
    Case::of(initial, &lines.collect::<String>())
}

#[track_caller]
fn assert_has_bits_of(run: &mut Run, snapshot: &Snapshot) {
    assert_eq!(run.time(), snapshot.time);
    for kind in 0..6 {
        let (particles, mut names) = (run.particles(kind as u8).unwrap(), snapshot.names(kind));
        assert_eq!(particles.ids.is_empty(), names.is_empty());
        if names.is_empty() {
            continue;
        }
        assert!(particles.ids.iter().map(|&id| id as f64).eq(snapshot.of_type(kind, "ParticleIDs")));
        names.retain(|name| *name != "ParticleIDs");
        assert!(particles.datasets.keys().eq(&names));
        for (name, dataset) in particles.datasets {
            let stored = |value: f64| if name == "Coordinates" { value } else { f64::from(value as f32) };
            assert_eq!(dataset.values.len(), dataset.width * particles.ids.len());
            assert!(
                dataset.values.into_iter().map(stored).eq(snapshot.of_type(kind, &name)),
                "{name} differs"
            );
        }
    }
}

fn scenes() -> [(Initial, Value); 2] {
    let hot_spot = Initial::rough_cube(8).with(|p| p.energy *= if p.id == 100 { 300.0 } else { 1.0 });
    let in_box = json!({"box": {"size": 1}, "hydro": {"scheme": "sphs", "kernel": "ct", "neighbours": 64}});
    let in_open_space = json!({
        "hydro": {"kernel": "ct", "neighbours": 64},
        "gravity": {"constant": 1, "softening": 0.02},
        "output": {"diagnostics": true},
    });
    [(hot_spot, in_box), (Initial::galaxy(), in_open_space)]
}

const TIMES: [f64; 3] = [0.01, 0.03, 0.08];

fn snapshots_of((initial, sections): &(Initial, Value)) -> Vec<Snapshot> {
    let options = format!("--set time.end={} --set 'output.times={TIMES:?}'", TIMES[2]);
    case(initial, sections).run_into("out", 0, &options).snapshots().split_off(1)
}

#[test]
fn two_interleaved_runs_have_the_bits_of_the_program() {
    let mut runs = scenes().map(|scene| (start(&scene.0, &scene.1, 2), snapshots_of(&scene)));
    for (number, time) in TIMES.into_iter().enumerate() {
        for (run, snapshots) in &mut runs {
            run.advance(time).unwrap();
            assert_has_bits_of(run, &snapshots[number]);
        }
    }
}

#[test]
fn runs_on_two_threads_each_have_their_own_threads() {
    let scenes = scenes();
    std::thread::scope(|scope| {
        for (scene, threads) in scenes.iter().zip([1, 3]) {
            let (mut run, last) = (start(&scene.0, &scene.1, threads), snapshots_of(scene).pop().unwrap());
            scope.spawn(move || {
                TIMES.into_iter().try_for_each(|time| run.advance(time)).unwrap();
                assert_eq!(run.threads(), threads);
                assert_has_bits_of(&mut run, &last);
            });
        }
    });
}

#[test]
fn a_problem_heeds_its_output_times_also_beyond_its_end() {
    let sections = json!({
        "initial_conditions": {"sedov": {"resolution": 12, "radius": 0.1}},
        "time": {"end": 0.015},
        "hydro": {"kernel": "ct", "neighbours": 64},
        "output": {"interval": 0.01},
    });
    let output = Case::new(&sections.to_string()).run_into("out", 0, "--set time.end=0.03");
    let mut run = Run::of_sections(&sections, NonZeroUsize::new(1)).unwrap();
    for (time, number) in [(0.0, 0), (0.03, 3), (0.03, 3)] {
        run.advance(time).unwrap();
        assert_has_bits_of(&mut run, &output.snapshot(number));
    }
}

#[test]
fn saved_particles_do_not_take_the_name_of_their_parameter_file() {
    let (case, sections) = (Case::new(""), json!({"time": {"end": 1}}));
    let set = Arc::new(start(&Initial::ball(6), &sections, 1).particle_set().unwrap());
    let save = |name| save_run(set.clone(), &case.path(name), sections.as_object().unwrap(), drop);
    assert!(matches!(save("ball.yaml"), Err(Error::Directory { .. })));
    assert!(!case.path("ball.yaml").exists());
    save("ball.hdf5").unwrap();
    assert!(case.read("ball.yaml").contains("ball.hdf5"));
}

#[test]
fn warnings_are_values() {
    let (initial, sections) = (Initial::ball(5), json!({"time": {"end": 0}, "gravity": {"softening": 0.1}}));
    let mut run = start(&initial, &sections, 1);
    let (warnings, outcome) = (run.take_warnings(), case(&initial, &sections).run(""));
    for words in ["cgs is assumed", "neighbours"] {
        outcome.warns(warnings.iter().find(|warning| warning.contains(words)).expect(words));
    }
    assert_eq!(run.take_warnings(), [""; 0]);
}

#[test]
fn a_refused_particle_comes_with_its_id() {
    type Spoil = fn(&mut Particle);
    let faults: [(Spoil, &str); 6] = [
        (|p| p.mass = -1.0, "has the mass -1.0"),
        (|p| p.position[1] = f64::NAN, "has the position"),
        (|p| p.energy = 0.0, "has the internal energy 0.0"),
        (|p| p.kind = 6, "has no such type"),
        (|p| p.velocity[0] = 1e30, "too many orders of magnitude"),
        (|_| {}, "more than one particle has the id 7"),
    ];
    for (number, (spoil, words)) in faults.into_iter().enumerate() {
        let mut initial = Initial::cube(4);
        spoil(&mut initial.particles[7]);
        initial.particles[8].id -= u64::from(number == 5);
        let error = try_start(&initial, &json!({}), 1).err().unwrap();
        assert!(matches!(&error, Error::Particle { id: 7, message } if message.contains(words)), "{error:?}");
        assert!(error.is_bad_input());
    }
    assert!(matches!(try_start(&Initial::default(), &json!({}), 1), Err(Error::InitialConditions { .. })));
}

#[test]
fn a_refused_parameter_comes_with_its_key() {
    let key_of = |outcome: Result<Run, Error>| match outcome {
        Err(Error::Parameters { key, .. }) => key.unwrap(),
        other => panic!("{:?}", other.err()),
    };
    for (sections, key) in [
        (json!({"time": {"courant": 2}}), "time.courant"),
        (json!({"box": {"periodic": true}}), "box.size"),
        (json!({"initial_conditions": "sod"}), "initial_conditions"),
    ] {
        assert_eq!(key_of(try_start(&Initial::cube(4), &sections, 1)), key);
    }
    assert_eq!(key_of(Run::of_sections(&json!({}), None)), "initial_conditions");
}

#[test]
fn a_run_goes_on_after_a_bad_request_but_not_after_a_breakdown() {
    let mut run = start(&Initial::cube(4), &json!({"time": {"start": 2}}), 1);
    for time in [1.0, f64::NAN, f64::INFINITY] {
        assert!(run.advance(time).unwrap_err().is_bad_input());
    }
    assert!(run.particles(6).unwrap_err().is_bad_input());
    run.advance(2.01).unwrap();
    assert_eq!(run.time(), 2.01);

    let mut run = start(&Initial::cube(4), &json!({"time": {"min_step": 100}}), 1);
    let error = run.advance(1.0).unwrap_err();
    assert!(
        matches!(error, Error::Breakdown { id: 0..64, time: 0.0, .. }) && !error.is_bad_input(),
        "{error:?}"
    );
    assert_eq!((run.advance(0.5), run.particles(0).unwrap().ids.len()), (Err(error), 64));
}
