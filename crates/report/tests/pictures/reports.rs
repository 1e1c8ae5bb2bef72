//! Reports of whole, partial and damaged runs.

use std::fs;
use std::path::Path;

use sphs_particles::Space;
use sphs_problems::{Plummer, Problem, Settings, Sod};
use sphs_report::{is_report_file, measure, write_report};
use tempfile::TempDir;

use crate::synthetic::{Particle, lattice, write};

const STATISTICS: &str = "time,mass,kinetic,thermal,potential,momentum_x,momentum_y,momentum_z,\
    angular_momentum_x,angular_momentum_y,angular_momentum_z\n0,1,0,1,0,0,0,0,0,0,0\n1,1,0.5,0.6,0,0,0,0,0,0,0\n";
const SUMMARY: &str = r#"{"status": "<i>stopped", "steps": 1234567, "imbalance": null, "other": [],
    "phase_seconds": {"density": 2.0, "idle": 0.0}, "updates_by_step": [{"step": 0.25, "updates": 10}]}"#;

fn report_files(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory.join("report")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn page(directory: &Path, problem: Option<&Problem>) -> String {
    fs::read_to_string(write_report(directory, problem).unwrap()).unwrap()
}

/// The problem's first particles, with `change` made to them.
fn particles(problem: &Problem, change: impl Fn(Particle) -> Particle) -> Vec<Particle> {
    let initial = (0..problem.sites()).filter_map(|site| problem.particle(site));
    let plain = Particle { density: 1.0, pressure: 1.0, support: 0.1, ..Particle::default() };
    initial
        .map(|one| {
            change(Particle { position: one.position, velocity: one.velocity, mass: one.mass, ..plain })
        })
        .collect()
}

#[test]
fn a_whole_run_gets_every_section_and_its_findings() {
    let directory = TempDir::new().unwrap();
    let run = directory.path();
    let problem = Problem::new(&Settings::Sod(Sod { resolution: 40, ..Sod::default() }), 1.4, None).unwrap();
    // The gas is at rest in the exact solution this early, so the error is the speed that it is given.
    for (number, speed) in [(0, 0.0), (1, 0.25), (2, 0.5)] {
        let gas = particles(&problem, |particle| Particle { velocity: [speed, 0.0, 0.0], ..particle });
        write(&run.join(format!("snapshot_000{number}")), 1e-9 * speed, problem.space(), 0, &gas, number + 1);
    }
    fs::write(run.join("statistics.csv"), STATISTICS).unwrap();
    fs::write(run.join("summary.json"), SUMMARY).unwrap();
    fs::write(run.join("parameters.yaml"), "path: </pre><script>a && b</script>").unwrap();

    let html = page(run, Some(&problem));
    for section in ["maps", "profiles", "measures", "conservation", "time-steps-and-cost", "parameters"] {
        assert!(html.contains(&format!("<section id=\"{section}\">")), "{section}");
    }
    assert!(html.contains("&lt;/pre&gt;&lt;script&gt;a &amp;&amp; b") && html.contains("1,234,567"));
    assert!(!html.contains("<script") && !html.contains("<i>") && !html.contains("://"));
    let files = report_files(run);
    assert!(files.iter().all(|name| is_report_file(name)), "{files:?}");
    assert_eq!(html.matches("src=\"data:image/png;base64,").count(), files.len() - 1);

    let findings: serde_json::Value =
        serde_json::from_slice(&fs::read(run.join("report/findings.json")).unwrap()).unwrap();
    let measured = measure(&run.join("snapshot_0002"), &problem).unwrap();
    assert!((measured.measure("l1_vx").unwrap() - 0.5).abs() < 1e-9);
    assert_eq!(findings[2]["time"], 5e-10);
    assert_eq!(findings[2]["measures"], serde_json::to_value(&measured.measures).unwrap());
}

#[test]
fn a_gravity_problem_gets_its_surface_density_and_profiles() {
    let directory = TempDir::new().unwrap();
    let problem = Problem::new(&Settings::Plummer(Plummer { particles: 2000, seed: 1 }), 1.4, None).unwrap();
    write(&directory.path().join("snapshot_0000"), 0.0, Space::Open, 1, &particles(&problem, |star| star), 1);
    write_report(directory.path(), Some(&problem)).unwrap();
    let files = report_files(directory.path());
    let has = |name: &str| files.iter().any(|file| file == name);
    assert!(has("surface_density_1.png") && has("profile_1.png") && !has("alpha.png"), "{files:?}");
}

#[test]
fn missing_parts_are_left_out_and_only_our_stale_files_are_removed() {
    let directory = TempDir::new().unwrap();
    let run = directory.path();
    fs::create_dir(run.join("report")).unwrap();
    for name in ["phases.png", "profile_3.png", "profile_mine.png"] {
        fs::write(run.join("report").join(name), "old").unwrap();
    }
    write(
        &run.join("snapshot_0000"),
        0.0,
        Space::Periodic([20.0, 1.0, 1.0]),
        0,
        &lattice([20, 1, 1], 1.0, 1.0),
        1,
    );
    fs::write(run.join("snapshot_0001.hdf5.partial"), "killed").unwrap();
    fs::write(run.join("statistics.csv"), "time,ma").unwrap();
    assert_eq!(page(run, None).matches("<section").count(), 1);
    assert_eq!(report_files(run), ["alpha.png", "density.png", "findings.json", "profile_mine.png"]);
}

#[test]
fn a_damaged_or_empty_directory_is_named_and_left_alone() {
    for name in ["snapshot_0000.hdf5", "summary.json", "statistics.csv", "unrelated.txt"] {
        let directory = TempDir::new().unwrap();
        fs::write(directory.path().join(name), "nonsense\nand more\n").unwrap();
        let error = write_report(directory.path(), None).unwrap_err().to_string();
        assert!(error.contains(if name == "unrelated.txt" { "holds no output" } else { name }), "{error}");
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
    }
}
