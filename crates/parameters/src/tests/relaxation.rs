//! The keys for relaxing a body, and for placing copies of it.

use sphs_formats::Header;
use sphs_hydro::Thermal;

use super::{FROM_FILE, assert_refused, header, load, try_load};

#[test]
fn relaxation_keeps_entropy_and_mass_and_is_recorded() {
    let run =
        load(FROM_FILE, &["relaxation=true", "initial_conditions.file.copies=[{}, {offset: [1, 0, 0]}]"]);
    assert_eq!((run.scheme.thermal, run.scheme.alpha_mass), (Thermal::Entropy, 0.0));
    assert_eq!(load(run.to_yaml(), &[]), run);
    assert_eq!(load(FROM_FILE, &["relaxation=false"]), load(FROM_FILE, &[]));
    assert_eq!(load(run.to_yaml(), &["relaxation=false"]).changed_physics(&run).unwrap().key, "relaxation");
}

#[test]
fn what_cannot_be_relaxed_or_placed_is_refused() {
    let stars = Header { counts: [0, 9, 0, 0, 0, 0], ..header() };
    assert_refused(try_load(FROM_FILE, &["relaxation=true"], &stars), &["relaxation", "no gas"]);
    for (flag, hint) in [
        ("relaxation.collisionless_types=[4]", "no particles of type 4"),
        ("relaxation.collisionless_types=[6]", "at most 5"),
        ("initial_conditions.file.copies=[]", "empty"),
        ("initial_conditions.file.copies=[{}, {velocity: [1, 0, 0]}]", "move them apart"),
        ("initial_conditions.file.copies=[{offst: [1, 0, 0]}]", "offset"),
    ] {
        assert_refused(try_load(FROM_FILE, &[flag], &header()), &[hint]);
    }
}
