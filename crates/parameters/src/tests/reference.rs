//! Holds docs/parameters.md to the schema and to the defaults in force.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{FROM_FILE, load};
use crate::schema::{keys, schema, walk};

const REFERENCE: &str = include_str!("../../../../docs/parameters.md");

fn code(text: &str) -> Option<&str> {
    text.trim().strip_prefix('`')?.strip_suffix('`').filter(|inner| !inner.contains('`'))
}

/// The default and the meaning of each dotted key, from the tables under headings that are keys.
fn rows() -> BTreeMap<String, (&'static str, &'static str)> {
    let (mut rows, mut section, mut in_table) = (BTreeMap::new(), None, false);
    for line in REFERENCE.lines() {
        if line.starts_with('#') {
            section = code(line.trim_start_matches('#'));
        } else if line.is_empty() && in_table {
            // Only the first table under a heading lists keys.
            section = None;
        } else if let (Some(section), ["", key, default, meaning, ""]) =
            (section, &line.split('|').collect::<Vec<_>>()[..])
            && let Some(key) = code(key)
        {
            rows.insert(format!("{section}.{key}"), (*default, *meaning));
        }
        in_table = line.starts_with('|');
    }
    rows
}

#[test]
fn it_lists_every_key_and_no_other() {
    let keys = keys();
    let rows = rows();
    for key in &keys {
        let is_section = keys.iter().any(|other| other.starts_with(&format!("{key}.")));
        assert!(is_section || rows.contains_key(key), "docs/parameters.md lacks {key}");
    }
    for key in rows.keys() {
        assert!(keys.contains(key), "docs/parameters.md lists {key}, which is no key");
    }
}

#[test]
fn it_lists_every_choice() {
    fn choices(schema: &Value) -> Vec<&str> {
        let forms = ["anyOf", "oneOf"].iter().filter_map(|kind| schema[kind].as_array()).flatten();
        forms.flat_map(choices).chain(schema["const"].as_str()).collect()
    }
    let (rows, mut checked) = (rows(), 0);
    walk(&serde_json::from_str(&schema()).unwrap(), "", &mut |key, schema| {
        for choice in choices(schema) {
            assert!(rows[key].1.contains(&format!("`{choice}`")), "{key} lacks {choice}");
            checked += 1;
        }
    });
    assert!(checked >= 18, "the schema's choices were not found");
}

#[test]
fn stating_a_listed_default_changes_nothing() {
    for (key, (default, _)) in rows() {
        let Some(default) = code(default) else { continue };
        let text = match key.split('.').collect::<Vec<_>>()[..] {
            ["initial_conditions", problem, _] if problem != "file" => {
                format!("initial_conditions: {problem}")
            }
            _ => format!("{FROM_FILE}gravity: {{softening: 1}}"),
        };
        assert_eq!(load(&text, &[&format!("{key}={default}")]), load(&text, &[]), "{key}");
    }
}

#[test]
fn the_kernel_table_is_true() {
    let row = |title: &str| {
        let line = REFERENCE.lines().find(|line| line.starts_with(title)).expect(title);
        line.trim_matches('|').split('|').skip(1).map(|cell| cell.trim_matches([' ', '`']))
    };
    for ((name, usual), own) in row("| Kernel").zip(row("| Default neighbours")).zip(row("| Lower limit")) {
        let scheme = load(FROM_FILE, &[&format!("hydro.kernel={name}")]).scheme;
        assert_eq!(scheme.neighbours.to_string(), usual);
        assert_eq!(format!("{:.1}", scheme.kernel.own_neighbours()), own);
    }
}

#[test]
fn the_examples_load() {
    let pages = [REFERENCE, include_str!("../../../../docs/migrating.md")];
    for page in pages {
        let examples: Vec<_> =
            page.split("```yaml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
        assert!(!examples.is_empty());
        for example in examples {
            assert!(load(example, &[]).time.end > 0.0);
        }
    }
}
