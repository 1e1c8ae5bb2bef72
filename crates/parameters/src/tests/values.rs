//! Parameters from values, and errors by their kind.

use serde_json::{Value, json};

use super::{header, load, try_load};
use crate::{Error, ErrorKind, ParameterFile, Parameters};

fn build(sections: &Value) -> Result<Parameters, Error> {
    ParameterFile::from_value(sections)?.resolve(Some(&header()))
}

#[test]
fn values_mean_what_a_file_means() {
    let sections = json!({
        "initial_conditions": {"file": {"path": "/data/ic.hdf5", "renumber": true}},
        "time": {"end": 3, "max_step": 0.1 + 0.2, "min_step": null},
        "hydro": {"scheme": "Classic", "gamma": "7/5"},
        "gravity": {"softening": 1e-300},
        "output": {"times": [2, 0.5], "particles_per_file": 1e6},
    });
    let text = "initial_conditions: {file: {path: /data/ic.hdf5, renumber: yes}}
time: {end: 3, max_step: 0.30000000000000004}
hydro: {scheme: classic, gamma: 1.4}
gravity: {softening: 1e-300}
output: {directory: output/run, times: [0.5, 2], particles_per_file: 1000000}";
    assert_eq!(build(&sections).unwrap(), load(text, &[]));
}

#[test]
fn an_error_has_its_kind_and_its_key() {
    let cases = [
        ("time", json!({"edn": 1}), ErrorKind::UnknownKey, "time.edn"),
        ("time", json!({"courant": 2}), ErrorKind::BadValue, "time.courant"),
        ("output", json!({"times": [1, "nan"]}), ErrorKind::BadValue, "output.times[1]"),
        ("initial_conditions", json!({"file": {}}), ErrorKind::MissingKey, "initial_conditions.file.path"),
        ("gravity", json!({"softening": 1e-3, "mesh": 8}), ErrorKind::BadValue, "gravity.mesh"),
    ];
    for (section, keys, kind, key) in cases {
        let mut sections = json!({"initial_conditions": "sod"});
        sections[section] = keys;
        let error = build(&sections).unwrap_err();
        assert_eq!((error.kind(), error.key()), (kind, Some(key)));
        assert!(error.to_string().starts_with(&format!("{key}: ")), "{error}");
    }
    for (text, kind) in [("time: {", ErrorKind::Syntax), ("abc\0", ErrorKind::Unreadable)] {
        assert_eq!(try_load(text, &[], &header()).unwrap_err().kind(), kind);
    }
}
