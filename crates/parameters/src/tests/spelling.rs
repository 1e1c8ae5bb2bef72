//! The many ways to write the same thing.

use std::path::Path;

use sphs_hydro::{Kernel, Preset};
use sphs_problems::{Plummer, Settings};

use super::{FROM_FILE, load};
use crate::InitialConditions;

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let text =
        "# Größe\ninitial_conditions:\n  file:\n    path: my runs/é.hdf5\ntime:\n  end:\t0.5\t# tabs\n";
    let plain = load(text, &[]);
    let InitialConditions::File(file) = &plain.initial_conditions else { panic!("not a file") };
    assert_eq!((&*file.path, plain.time.end), (Path::new("/runs/my runs/é.hdf5"), 0.5));
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r"] {
            let text = mark.to_owned() + &text.replace('\n', end);
            assert_eq!(load(&text, &[]), plain);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(load(text.encode_utf16().flat_map(order).collect::<Vec<_>>(), &[]), plain);
            }
        }
    }
    assert_eq!(load([b"# Gr\xf6\xdfe in Latin-1\n", text.as_bytes()].concat(), &[]), plain);
}

#[test]
fn numbers() {
    for text in ["1.25", "+1.25", "5/4", "5. / 4.", "125e-2", ".125E1", "1.25d0", "'1.25'", "1_250/1_000"] {
        assert_eq!(load(format!("{FROM_FILE}hydro: {{gamma: {text}}}"), &[]).scheme.gamma, 1.25, "{text}");
    }
    assert_eq!(load(FROM_FILE, &["hydro.gamma=5/3"]).scheme.gamma, 5.0 / 3.0);
    let loaded = load("initial_conditions: {plummer: {particles: 1e6, seed: 18446744073709551615}}", &[]);
    let grouped = "initial_conditions.plummer={particles: 1_000_000, seed: 18_446_744_073_709_551_615}";
    assert_eq!(load("initial_conditions: plummer", &[grouped]), loaded);
    let expected = Settings::Plummer(Plummer { particles: 1_000_000, seed: u64::MAX });
    assert_eq!(loaded.initial_conditions, InitialConditions::Problem(expected));
}

#[test]
fn names_and_truth_values() {
    let loaded = load(FROM_FILE, &["hydro={scheme: sphs_energy, kernel: HOCT4}", "output.report=No"]);
    assert_eq!((loaded.hydro.preset, loaded.scheme.kernel), (Preset::SphsEnergy, Kernel::Hoct4));
    assert!(!loaded.output.report);
    let plain = load("initial_conditions: {kelvin_helmholtz: {}}", &[]);
    for text in ["Kelvin-Helmholtz", "\n  kelvin_helmholtz:\nhydro:\ngravity: null\n---\n"] {
        assert_eq!(load(format!("initial_conditions: {text}"), &[]), plain);
    }
}

#[test]
fn lists_without_spaces_and_aliases() {
    for (list, second) in [("[0,2,3]", 2.0), ("[0,2, 2.5]", 2.0), ("[0,2,\n  3,4]", 2.0), ("[&t 0.5]", 0.5)] {
        let loaded = load(format!("{FROM_FILE}output: {{times: {list}}}"), &["time.end=9"]);
        assert_eq!(loaded.next_output_after(0.0), second);
    }
    assert_eq!(
        load("initial_conditions: sod\ntime: {end: &t 0.5, max_step: *t}", &[]).time.max_step,
        Some(0.5)
    );
}

#[test]
fn spans() {
    let cases = [
        ("0.3s", 0.3),
        ("90s", 90.0),
        ("23h30m", 84600.0),
        ("1 h 5 min", 3900.0),
        ("1.5H", 5400.0),
        ("12:00:30", 43230.0),
        ("2-01:00:00", 176400.0),
    ];
    for (text, seconds) in cases {
        let loaded = load(format!("{FROM_FILE}checkpoint: {{wall_limit: {text}}}"), &[]);
        assert_eq!(loaded.checkpoint.wall_limit.unwrap().0.as_secs_f64(), seconds, "{text}");
    }
}

#[test]
fn removing_a_key_switches_no_section_on() {
    let text = "initial_conditions: evrard\ngravity: false";
    for flag in ["gravity.mesh=null", "relaxation.mach=null", "sinks.density=null", "cosmology.hubble=null"] {
        assert_eq!(load(text, &[flag]), load(text, &[]), "{flag}");
    }
}

#[test]
fn flags_replace_add_and_remove() {
    let text = format!("{FROM_FILE}output: {{interval: 0.1}}");
    let loaded =
        load(&text, &["time.end=3", "time.end=2", "output.interval=null", "output.times=[0.7, 3/2]"]);
    assert_eq!([0.0, 0.7, 1.5].map(|time| loaded.next_output_after(time)), [0.7, 1.5, 2.0]);
    for directory in ["2024", "1e6", "007", "true", "a b #1: c=d"] {
        let loaded = load(FROM_FILE, &[&format!("output.directory={directory}")]);
        assert_eq!(loaded.output.directory, Path::new(directory));
    }
    assert_eq!(
        load("initial_conditions: sedov", &["initial_conditions.sedov.resolution=32"]),
        load("initial_conditions: sod", &["initial_conditions={sedov: {resolution: 32}}"])
    );
}
