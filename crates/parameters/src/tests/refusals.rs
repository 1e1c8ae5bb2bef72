//! Each mistake gets its place, its key and its cause.

use sphs_particles::Random;

use super::{FROM_FILE, assert_refused, header, load, try_load};
use crate::read_bytes;

#[test]
fn mistakes_in_a_file() {
    // Each text starts on line 3.
    let cases: &[(&str, &[&str])] = &[
        ("hydro:\n\tgamma: 1.4", &["/runs/a.yaml, line 4", "tab"]),
        ("hydro:\n  noise: 1\n\tgamma: 1.4", &["line 5", "tab"]),
        ("hydro:\n\u{a0}\u{a0}gamma: 1.4", &["line 4", "no-break"]),
        ("hydro:\n  gamma: 1.4\n  gamma: 2", &["line 5: hydro.gamma", "duplicate", "line 4"]),
        ("time: {courant: 0.1}", &["line 3: time", "duplicate", "line 2"]),
        ("hydro:\n  gamma: 1,4", &["line 4: hydro.gamma", "`1,4` has a decimal comma"]),
        ("hydro: {gamma: 1,4, noise: 1}", &["line 3: hydro.gamma", "`1,4` has a decimal comma"]),
        ("box: {size: [1, 0,5]}", &["line 3: box.size", "`0,5` has a decimal comma"]),
        ("box:\n  size: 0,5", &["line 4: box.size", "decimal comma"]),
        ("output: {times: [0,05]}", &["output.times", "decimal comma"]),
        ("output: {times: [0,1,0,2]}", &["output.times", "decimal comma"]),
        ("output:\n  times:\n  - 0.1\n  - soon", &["line 6: output.times[1]", "not a number"]),
        ("box: {size: [1, 2]}", &["box.size", "2 entries; give 3"]),
        ("hydro:\n  gamma:\u{a0}1.4", &["line 4", "no-break"]),
        ("```", &["line 3", "Markdown"]),
        ("checkpoint:\n  wall_limit:", &["line 4: checkpoint.wall_limit", "found nothing"]),
        ("hydro: {gamma: .nan}", &["hydro.gamma", "not finite"]),
        ("hydro: {gamma: 1e999}", &["hydro.gamma", "not finite"]),
        ("hydro: {gamma: 5/0}", &["hydro.gamma", "not finite"]),
        ("hydro: {neighbors: 100}", &["hydro.neighbors", "did you mean `neighbours`?"]),
        ("hydro: {kernel: cubic}", &["hydro.kernel", "did you mean `cubic_spline`?"]),
        ("hydro: {kernel: gaussian}", &["hydro.kernel", "one of hoct4, ct"]),
        ("hydro:\ngamma: 1.4", &["line 4", "did you mean `hydro.gamma`?"]),
        ("hydro.gamma: 1.4", &["line 3", "indented"]),
        ("gravity: {softening: 1, constant:1}", &["gravity.constant:1", "space after the colon"]),
        ("gravity: {softening: {gas: 1}}", &["gravity.softening.gas", "type0"]),
        ("gravity: {constant: 1}", &["line 3: gravity.softening", "needs a softening"]),
        ("cosmology: {h: 0.7}", &["line 3: cosmology.h", "hubble"]),
        ("output: {directory: \"C:\\Users\"}", &["line 3", "single quotes"]),
        ("output: {directory: “out”}", &["output.directory", "typographic"]),
        ("output: {directory: ''}", &["output.directory", "no path"]),
        ("output: {report: maybe}", &["output.report", "true or false"]),
        ("output: {interval: 1, times: [1]}", &["output.times", "output.interval"]),
        ("output: {interval: 1e-6}", &["output.interval", "100000"]),
        ("checkpoint: {interval: 30}", &["checkpoint.interval", "30m"]),
        ("checkpoint: {wall_limit: 12:00}", &["checkpoint.wall_limit", "12:00:00"]),
        ("hydro: {gamma: 1.4", &["line 3", "brackets"]),
        ("hydro: !include other.yaml", &["line 3", "!include"]),
        ("---\nhydro: {}", &["line 4", "second document"]),
        ("hydro: &a [*a]", &["line 3", "alias"]),
    ];
    for (text, parts) in cases {
        assert_refused(try_load(format!("{FROM_FILE}{text}\n"), &[], &header()), parts);
    }
}

#[test]
fn mistakes_in_the_initial_conditions() {
    let cases: &[(&[u8], &[&str])] = &[
        (b"", &["/runs/a.yaml: initial_conditions", "required"]),
        (b"initial_conditions: {file: {path: a}}", &["time.end", "required"]),
        (b"initial_conditions: {file: {}}", &["initial_conditions.file.path", "required"]),
        (b"initial_conditions: {file: {path: \xe9}}", &["line 1", "UTF-8"]),
        (b"initial_conditions: {fiel: {path: a}}", &["did you mean `file`?"]),
        (b"initial_conditions:\n  sod:\n  sedov:", &["line 3", "remove one"]),
        (b"initial_conditions:\n  sod:\n  layers: 2", &["line 3", "indent"]),
        (
            b"initial_conditions:\n  sod:\n    layers: 1.5",
            &["line 3: initial_conditions.sod.layers", "whole"],
        ),
        (b"initial_conditions:\n  sod:\n    layers: -1", &["line 3", "out of range"]),
        (b"initial_conditions:\n  sod:\n    resolution: 0", &["line 3: initial_conditions.sod.resolution"]),
        (b"% GADGET\nInitCondFile ic.dat", &["sphs-driver convert"]),
        (b"InternalUnitSystem:\n  UnitMass_in_cgs: 1", &["SWIFT"]),
        (b"\x89HDF\r\n\x1a\n\0\0\0\0", &["not text", "initial_conditions.file.path"]),
    ];
    for (text, parts) in cases {
        assert_refused(try_load(text, &[], &header()), parts);
    }
}

#[test]
fn mistakes_in_a_flag_name_the_flag() {
    let cases = [
        ("time.end", "KEY=VALUE"),
        ("time.end=", "KEY=VALUE"),
        ("time..end=1", "KEY=VALUE"),
        ("time.edn=1", "did you mean `end`?"),
        ("tmie.end=1", "did you mean `time`?"),
        ("tmie.end=null", "did you mean `time`?"),
        ("courant=0.1", "did you mean `time.courant`?"),
        ("time.end=0,5", "decimal comma"),
        ("time.end=-1", "before the time of the initial conditions"),
        ("time.courant=2", "at most 1"),
        ("time.max_step=0", "above 0"),
        ("time={end: 1, min_step: 2, max_step: 1}", "exceeds time.max_step"),
        ("box.size=[1, 1", "brackets"),
        ("box.size=[1, 0, 1]", "box.size[1]: 0.0 is out of range"),
        ("gravity.softening.type3=-1", "at least 0"),
        ("gravity={softening: 1, accuracy: 2}", "above 0 and at most 1"),
        ("output.particles_per_file=0", "0 is out of range; give a number that is above 0"),
        ("hydro.gamma=1", "more than 1"),
        ("hydro.alpha_mass=-1", "at least 0"),
        ("hydro.neighbours=26", "more than 26.77"),
        ("hydro.neighbours=1e6", "at most 100000"),
        ("hydro={scheme: osph, thermal: energy}", "thermal: entropy"),
    ];
    for (flag, cause) in cases {
        assert_refused(try_load(FROM_FILE, &[flag], &header()), &[&format!("--set {flag}: "), cause]);
    }
}

#[test]
fn size_depth_and_aliases_are_bounded() {
    let mut laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n".to_owned();
    for level in 1..12 {
        laughs += &format!("a{level}: &a{level} [{}]\n", format!("*a{}, ", level - 1).repeat(8));
    }
    let cases = [
        (laughs, "aliases"),
        ("[".repeat(100_000), "nested"),
        ("- ".repeat(100), "nested"),
        ("#".repeat(5 << 20), "too large"),
        (format!("{}: 1", "k".repeat(900)), "unknown key"),
    ];
    for (text, cause) in cases {
        assert_refused(try_load(text, &[], &header()), &[cause]);
    }
}

#[test]
fn files_that_cannot_be_read() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a.yaml");
    assert_refused(read_bytes(directory.path()), &["is a directory"]);
    assert_refused(read_bytes(&path), &["a.yaml: no such file"]);
    std::fs::File::create(&path).unwrap().set_len(1 << 30).unwrap();
    assert_refused(read_bytes(&path), &["too large"]);
}

#[test]
fn a_damaged_file_is_refused_or_can_be_recorded() {
    let sound = load(FROM_FILE, &["gravity.softening=0.1", "output.times=[0.1, 0.2]"]).to_yaml().into_bytes();
    let alphabet = b" \t\n:,-[]{}#&*!|>'\"%?.09e/\\\xff";
    let mut random = Random::new(1, 0);
    let mut below = |limit: usize| (random.uniform() * limit as f64) as usize;
    for _ in 0..500 {
        let mut text = sound.clone();
        for _ in 0..=below(3) {
            text[below(sound.len())] = alphabet[below(alphabet.len())];
        }
        match try_load(&text, &[], &header()) {
            Ok(loaded) => assert_eq!(load(loaded.to_yaml(), &[]), loaded),
            error => assert_refused(error, &["/runs/a.yaml"]),
        }
    }
}
