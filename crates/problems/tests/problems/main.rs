//! The problems through their public interface.

#![allow(clippy::disallowed_methods, reason = "the system's functions are an independent reference")]

mod layouts;
mod measures;
mod physics;
mod refusals;

use std::f64::consts::TAU;

use sphs_particles::{InitialParticle, Random, Vector};
use sphs_problems::{Findings, Problem, Sample, Settings};

const GAMMA: f64 = 5.0 / 3.0;

/// Every problem and every kind of layout, at a small size.
const SMALL: [&str; 29] = [
    r#"{"sod": {"resolution": 60, "layers": 2}}"#,
    r#"{"sod": {"resolution": 60, "multimass": true, "boost": 3}}"#,
    r#"{"sod": {"resolution": 61, "layers": 3, "right_density": 3.7}}"#,
    r#"{"gresho": {"resolution": 15, "jitter": 0.5}}"#,
    r#"{"gresho": {"resolution": 12, "layers": 4, "glass": "glass.hdf5"}}"#,
    r#"{"sedov": {"resolution": 15}}"#,
    r#"{"sedov": {"resolution": 16, "glass": "glass.hdf5"}}"#,
    r#"{"kelvin_helmholtz": {"resolution": 16}}"#,
    r#"{"kelvin_helmholtz": {"resolution": 16, "layers": 2, "multimass": true}}"#,
    r#"{"blob": {"resolution": 16, "dent": 0.5}}"#,
    r#"{"blob": {"resolution": 17, "multimass": true}}"#,
    r#"{"glass": {"resolution": 6}}"#,
    r#"{"evrard": {"resolution": 13}}"#,
    r#"{"plummer": {"particles": 500}}"#,
    r#"{"uniform": {"resolution": 6, "repeat": [2, 1, 3]}}"#,
    r#"{"uniform": {"resolution": 8, "repeat": [2, 1, 3], "glass": "glass.hdf5"}}"#,
    r#"{"shear_layer": {"resolution": 16, "layers": 2}}"#,
    r#"{"square": {"resolution": 12}}"#,
    r#"{"square": {"resolution": 12, "layers": 2, "multimass": true}}"#,
    r#"{"sound_wave": {"resolution": 16, "layers": 2}}"#,
    r#"{"noh": {"resolution": 12}}"#,
    r#"{"noh": {"resolution": 20, "planar": true}}"#,
    r#"{"star": {"resolution": 12}}"#,
    r#"{"star": {"resolution": 13, "index": 4.9, "spin": 0.3}}"#,
    r#"{"boss_bodenheimer": {"resolution": 12}}"#,
    r#"{"disc": {"particles": 2000}}"#,
    r#"{"rayleigh_taylor": {"resolution": 16, "layers": 2}}"#,
    r#"{"turbulence": {"resolution": 8}}"#,
    r#"{"cloud_in_wind": {"resolution": 9}}"#,
];

fn settings(json: &str) -> Settings {
    serde_json::from_str(json).unwrap()
}

/// Stands in for a glass that is four particles across.
fn tile() -> Vec<Vector> {
    let mut random = Random::new(5, 0);
    (0..64).map(|_| [(); 3].map(|()| random.uniform())).collect()
}

fn problem(json: &str) -> Problem {
    Problem::new(&settings(json), GAMMA, Some(tile())).unwrap()
}

fn particles(problem: &Problem) -> Vec<InitialParticle> {
    (0..problem.sites()).filter_map(|site| problem.particle(site)).collect()
}

/// The particle as a snapshot would hold it if its density were `density`.
fn sample(particle: &InitialParticle, density: f64) -> Sample {
    let InitialParticle { id, position, velocity, mass, thermal, alpha, .. } = *particle;
    Sample {
        id,
        position,
        velocity,
        mass,
        density,
        pressure: (GAMMA - 1.0) * density * thermal,
        alpha,
        e0: None,
        dye: None,
    }
}

fn analyse(problem: &Problem, time: f64, samples: impl IntoIterator<Item = Sample>) -> Findings {
    let mut analysis = problem.analysis(time);
    samples.into_iter().for_each(|sample| analysis.add(&sample));
    analysis.finish()
}

fn length(vector: Vector) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

fn sphere_volume(radius: f64) -> f64 {
    2.0 / 3.0 * TAU * radius.powi(3)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
