//! What may be cooled, and tables as people save them.

use sphs_formats::Header;
use sphs_hydro::Preset;

use super::{FROM_FILE, assert_refused, header, load, try_load};
use crate::Error;

const UNITS: &str = "units={length_cm: 3e21, mass_g: 2e43, velocity_cm_s: 1e5}";

fn table(keys: &str, text: &str) -> Result<Vec<[f64; 2]>, Error> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("curve.txt");
    std::fs::write(&path, text).unwrap();
    let parameters = load(FROM_FILE, &[&format!("cooling.table={{path: {}, {keys}}}", path.display())]);
    parameters.cooling.unwrap().table().unwrap().read()
}

#[test]
fn cooled_gas_gets_the_matrix_scheme_and_its_record_loads() {
    let parameters = load(FROM_FILE, &["cooling=interstellar", UNITS]);
    assert_eq!(parameters.hydro.preset, Preset::SphsMatrix);
    assert_eq!(load(parameters.to_yaml(), &[]), parameters);
}

#[test]
fn what_cannot_be_cooled_is_refused() {
    let cases: [(&[&str], &str); 8] = [
        (&["units.mass_g=2e33"], "cooling needs all three units"),
        (&["initial_conditions=sedov"], "cooling needs all three units"),
        (&["initial_conditions=plummer", UNITS], "no gas"),
        (&["initial_conditions=glass", UNITS], "brought to rest"),
        (&["relaxation=true"], "brought to rest"),
        (&["hydro.equation_of_state.isothermal.sound_speed=1"], "use ideal gas"),
        (&["cooling.interstellar.heating=1"], "erg/s"),
        (&["cooling.table={path: a, columns: [0, 1]}"], "above 0"),
    ];
    for (flags, cause) in cases {
        assert_refused(try_load(FROM_FILE, &[&["cooling=primordial"], flags].concat(), &header()), &[cause]);
    }
    let comoving = [
        "cooling.beta.beta=3",
        "cosmology={omega_matter: 1, omega_lambda: 0, hubble: 1}",
        "gravity=false",
        UNITS,
    ];
    assert_refused(
        try_load(FROM_FILE, &comoving, &Header { time: 0.5, ..header() }),
        &["physical coordinates"],
    );
}

#[test]
fn tables_are_read_as_people_save_them() {
    for (keys, text) in [
        ("", "# T  Lambda\n1e4 1e-24\n1e6 1e-22\n"),
        ("", "\u{feff}Solar metals\r\nT [K],Λ\r\n1000000,1.0E−22\r\n10000,1.0D-24\r\n"),
        ("logarithms: both", "logT\tlogL\n4\t-24\n6\t-22\n"),
        ("logarithms: temperature", "4,0;1,0e-24\n6,0;1,0e-22\n"),
        ("logarithms: rate, columns: [3, 1]", "-24 0.1 1e4\n-22 1.2 1e6\n"),
    ] {
        let rows = table(keys, text).unwrap().concat();
        assert_eq!(rows.len(), 4);
        assert!(
            rows.iter().zip([1e4, 1e-24, 1e6, 1e-22]).all(|(a, b)| (a / b - 1.0).abs() < 1e-13),
            "{text}"
        );
    }
}

#[test]
fn a_table_that_would_be_misread_is_refused() {
    let cases: [(&str, &str, &[&str]); 10] = [
        ("", "4 -24\n6 -22", &["line 1", "negative", "logarithms"]),
        ("", "4 1e-24\n6 1e-22", &["ends at 6.0 K", "logarithms"]),
        ("", "1e-24 1e4\n1e-22 1e6", &["line 1", "no temperature"]),
        ("", "1e4 0.01\n1e6 1", &["line 1", "far above"]),
        ("", "1e4 0.000000\n1e6 0.000000", &["exponent"]),
        ("", "T L\n1e4K 1e-24\n1e5 1e-22\n1e6 1e-22", &["line 2", "`1e4K`"]),
        ("", "1e4 1e-24 3\n1e6 1e-22 4", &["line 1", "cooling.table.columns"]),
        ("logarithms: both", "1e4 1e-24\n1e6 1e-22", &["line 1", "log T = 10000.0"]),
        ("columns: [1, 2]", "1e4,1e-24,1e-25\n1e6,,1e-22", &["line 2", "every cell"]),
        ("columns: [1, 4]", "1e4 1e-24 3\n1e6 1e-22 4", &["line 1", "no column 4"]),
    ];
    for (keys, text, parts) in cases {
        assert_refused(table(keys, text), &[&["curve.txt"], parts].concat());
    }
}
