//! Any struct that serde can derive serves as a section, and its marks hold wherever they stand.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Place;
use crate::marks::{Declaration, InputFile, OnResume, Positive, schema_of};
use crate::record::{differences, to_value};
use crate::{file, yaml};

#[derive(Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Section {
    single: f32,
    small: (i8, i16, u8),
    wide: (i128, u128),
    letter: char,
    named: BTreeMap<String, f32>,
    models: Vec<Model>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Model {
    Plain,
    Table {
        #[schemars(transform = InputFile)]
        path: PathBuf,
        #[schemars(transform = Positive, transform = OnResume::Free)]
        weight: f32,
        #[schemars(extend("exclusiveMinimum" = 0))]
        mass: f64,
    },
}

fn read(text: &str) -> Result<Section, String> {
    let tree = yaml::parse(text, &Place::Line).map_err(|mistake| mistake.message)?;
    let schema = schema_of::<Section>().to_value();
    file::read(&tree, Declaration(&schema), Path::new("/runs")).map_err(|fault| fault.to_string())
}

fn table(keys: &str) -> Result<Section, String> {
    read(&format!("models: [plain, {{table: {{{keys}}}}}]"))
}

#[test]
fn every_primitive_is_read_and_recorded() {
    let section =
        read("{single: 1/10, small: [-128, 3e4, 255], wide: [-1, 1e9], letter: z, named: {a: 1d-3}}")
            .unwrap();
    let named = [("a".to_owned(), 1e-3)].into();
    let (small, wide) = ((-128, 30_000, 255), (-1, 1_000_000_000));
    assert_eq!(section, Section { single: 0.1, small, wide, letter: 'z', named, models: Vec::new() });
    let record = yaml::block(&to_value(&section));
    assert!(record.starts_with("single: 0.1\n"), "{record}");
    assert_eq!(read(&record), Ok(section));
}

#[test]
fn a_value_that_its_type_cannot_hold_is_refused() {
    let cases = [
        ("single: 1e39", "single: `1e39` is beyond single precision"),
        ("single: 1e-50", "beyond single precision"),
        ("small: [128, 0, 0]", "small[0]: `128` is out of range"),
        ("wide: [1e50, 0]", "out of range"),
        ("letter: xy", "one character"),
        ("named: 3", "`key: value` entries"),
    ];
    for (text, cause) in cases {
        assert!(read(text).unwrap_err().contains(cause), "{text}");
    }
}

#[test]
fn marks_hold_within_lists_and_choices() {
    let earlier = table("path: a, weight: 1, mass: 1").unwrap();
    assert_eq!(earlier.models[1], Model::Table { path: "/runs/a".into(), weight: 1.0, mass: 1.0 });
    assert!(
        table("path: a, weight: 1, mass: 0").unwrap_err().starts_with("models[1].table.mass: 0.0 is out of")
    );

    let (now, schema) = (table("path: b, weight: 2, mass: 2").unwrap(), schema_of::<Section>().to_value());
    let changes =
        differences("", Declaration(&schema), OnResume::Fixed, [&to_value(&earlier), &to_value(&now)]);
    let rules: Vec<_> = changes.iter().map(|(rule, change)| (*rule, &*change.key)).collect();
    assert_eq!(
        rules,
        [(OnResume::Free, "models[1].table.weight"), (OnResume::Fixed, "models[1].table.mass")]
    );
}
