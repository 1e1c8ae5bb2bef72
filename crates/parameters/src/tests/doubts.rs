//! Warnings about the units and the box, and what silences them.

use std::path::Path;

use sphs_formats::{Header, Units};

use sphs_problems::Problem;

use super::{FROM_FILE, header};
use crate::{InitialConditions, ParameterFile};

const GALACTIC: Units = Units { length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5 };

fn doubts(units: Option<Units>, flags: &[&str]) -> String {
    let flags: Vec<_> = flags.iter().map(|flag| flag.to_string()).collect();
    let file = ParameterFile::from_bytes(Path::new("a.yaml"), FROM_FILE.as_bytes(), &flags).unwrap();
    let header = Header { units, ..header() };
    file.doubts(&file.resolve(Some(&header)).unwrap(), &header).join("\n")
}

#[test]
fn g_from_units_that_nobody_gave() {
    let gravity = "gravity.softening=1";
    for units in [None, Some(Units::default())] {
        assert!(doubts(units, &[gravity]).starts_with("G is 6.6743e-8"));
        assert_eq!(doubts(units, &[]), "");
        assert_eq!(doubts(units, &[gravity, "gravity.constant=1"]), "");
        assert_eq!(doubts(units, &[gravity, "units={length_cm: 1, mass_g: 1, velocity_cm_s: 1}"]), "");
    }
    assert!(
        doubts(None, &[gravity, "units={length_cm: 100, mass_g: 1e3}"]).contains("for units.velocity_cm_s;")
    );
    assert_eq!(doubts(Some(GALACTIC), &[gravity]), "");
}

#[test]
fn units_that_contradict_the_file() {
    let solar = "units.mass_g=1.989e33";
    assert!(doubts(Some(GALACTIC), &[solar]).starts_with("units.mass_g is 1.989e33, but 1.989e43"));
    assert_eq!(doubts(Some(GALACTIC), &["units.mass_g=1.98841e43"]), "");
    assert_eq!(doubts(None, &[solar]), "");
    for answer in [true, false] {
        assert_eq!(
            doubts(Some(GALACTIC), &[solar, &format!("initial_conditions.file.convert_units={answer}")]),
            ""
        );
    }
}

#[test]
fn a_box_that_the_problem_does_not_fill() {
    let doubts = |flag: &str| {
        let text = b"initial_conditions: {sedov: {resolution: 16}}";
        let file = ParameterFile::from_bytes(Path::new("a.yaml"), text, &[flag.to_owned()]).unwrap();
        let InitialConditions::Problem(settings) = file.initial_conditions() else { panic!("no problem") };
        let problem = Problem::new(settings, file.gamma(), None).unwrap();
        file.doubts_of_problem(&file.resolve(None).unwrap(), &problem).join("\n")
    };
    assert!(doubts("box.size=[1, 1, 3]").starts_with("box.size is [1.0, 1.0, 3.0], but"));
    assert_eq!([doubts("box.size=1"), doubts("box.periodic=false")], ["", ""]);
}
