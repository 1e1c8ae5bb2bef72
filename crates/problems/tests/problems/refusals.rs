//! Settings, good and bad.

use serde_json::{Value, json};
use sphs_problems::Sod;

use crate::*;

/// The small problems' names with the values of all their keys.
fn spelt_out() -> impl Iterator<Item = (&'static str, Value)> {
    SMALL.into_iter().map(settings).map(|each| (each.name(), json!(each)[each.name()].clone()))
}

#[test]
fn every_key_has_a_valid_default_and_unknown_keys_are_refused() {
    for (name, _) in spelt_out() {
        assert_eq!(settings(&json!({name: {}}).to_string()).check(), Ok(()));
        assert!(serde_json::from_value::<Settings>(json!({name: {"resolutoin": 8}})).is_err());
    }
}

#[test]
fn a_refusal_names_the_key_at_fault() {
    let cases = [
        (r#"{"sod": {"right_pressure": 0}}"#, "right_pressure"),
        (r#"{"sod": {"left_density": 1e9}}"#, "resolution"),
        (r#"{"sod": {"layers": 4294967296}}"#, "layers"),
        (r#"{"gresho": {"layers": 0}}"#, "layers"),
        (r#"{"sedov": {"resolution": 8}}"#, "radius"),
        (r#"{"sedov": {"resolution": 4194304}}"#, "resolution"),
        (r#"{"kelvin_helmholtz": {"resolution": 30}}"#, "resolution"),
        (r#"{"blob": {"resolution": 2}}"#, "resolution"),
        (r#"{"square": {"resolution": 30}}"#, "resolution"),
        (r#"{"noh": {"resolution": 31}}"#, "resolution"),
        (r#"{"sound_wave": {"amplitude": 0}}"#, "amplitude"),
        (r#"{"star": {"index": 5}}"#, "index"),
        (r#"{"plummer": {"particles": 101}}"#, "particles"),
        (r#"{"uniform": {"repeat": [1, 0, 1]}}"#, "repeat"),
        (r#"{"uniform": {"repeat": [4294967296, 4294967296, 1]}}"#, "repeat"),
    ];
    for (json, key) in cases {
        assert_eq!(settings(json).check().unwrap_err().key, key, "{json}");
    }
    assert_eq!(Settings::Sod(Sod { boost: f64::NAN, ..Sod::default() }).check().unwrap_err().key, "boost");
    assert_eq!(Problem::new(&settings(SMALL[0]), 1.0, None).unwrap_err().key, "gamma");
}

#[test]
fn an_odd_number_of_mirrored_particles_is_refused_with_one_that_serves() {
    for name in ["disc", "plummer"] {
        let check = |count: u64| settings(&json!({name: {"particles": count}}).to_string()).check();
        assert!(check(101).unwrap_err().message.ends_with("an even number, such as 102"), "{name}");
        assert_eq!(check(102), Ok(()));
        assert!(check(u64::MAX).unwrap_err().message.contains("lower it"), "{name}");
    }
}

#[test]
fn a_glass_that_does_not_fit_is_refused() {
    let refusal = |resolution: u64, layers: u64, glass| {
        let json = json!({"gresho": {"resolution": resolution, "layers": layers, "glass": "glass.hdf5"}});
        Problem::new(&settings(&json.to_string()), GAMMA, Some(glass)).unwrap_err().to_string()
    };
    assert!(refusal(10, 4, tile()).starts_with("resolution:") && refusal(10, 4, tile()).ends_with("12"));
    assert!(refusal(8, 1, tile()).starts_with("layers:"));
    for glass in [vec![], vec![[0.5, 2.0, 0.5]], vec![[f64::NAN; 3]]] {
        assert!(refusal(8, 4, glass).starts_with("glass:"));
    }
}

#[test]
fn an_extreme_value_of_any_key_is_refused_or_gives_sound_particles() {
    let counts = [0, 1, 2, 4, 1 << 32, u64::MAX - 3, u64::MAX].map(|count| json!(count));
    let numbers = [-1e300, -1e30, -1.0, 0.0, 1e-300, 1e-30, 1e30, 1e300].map(|number| json!(number));
    for (name, keys) in spelt_out() {
        for (key, usual) in keys.as_object().unwrap().iter().filter(|(_, usual)| usual.is_number()) {
            for value in if usual.is_u64() { &counts[..] } else { &numbers[..] } {
                let mut keys = keys.clone();
                keys[key] = value.clone();
                let json = json!({name: keys}).to_string();
                let Ok(problem) = Problem::new(&settings(&json), GAMMA, Some(tile())) else { continue };
                assert!(problem.end_time().is_normal() && problem.expected_count() > 0, "{json}");
                for particle in
                    [0, problem.sites() / 2, problem.sites() - 1].map(|site| problem.particle(site))
                {
                    let Some(InitialParticle { position, velocity, mass, thermal, .. }) = particle else {
                        continue;
                    };
                    assert!(
                        mass > 0.0 && (length(position) + length(velocity) + mass + thermal).is_finite(),
                        "{json}"
                    );
                }
            }
        }
    }
}

#[test]
fn an_unstable_star_is_refused() {
    let refusal = |index: f64, gamma| {
        let star = settings(&json!({"star": {"index": index}}).to_string());
        Problem::new(&star, gamma, None).err().map(|error| error.to_string())
    };
    assert!(refusal(1.0, GAMMA).unwrap().ends_with("at least 2.0000"));
    assert!(refusal(3.0, 4.0 / 3.0).unwrap().ends_with("more than 4/3"));
    assert_eq!([refusal(1.0, 2.0), refusal(1.5, 1.666), refusal(3.0, 1.4)], [None, None, None]);
}
