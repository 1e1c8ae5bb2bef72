//! Holds docs/parameters.md to the declarations and to the defaults in force.

use super::{FROM_FILE, load, page};

const REFERENCE: &str = include_str!("../../../../docs/parameters.md");
const RENEW: &str = "RENEW_DOCS=1 cargo test --release --workspace --lib the_page_follows";

#[test]
fn the_page_follows_from_the_declarations() {
    let marker = format!("<!-- The rest is written from the keys' declarations by: {RENEW} -->\n");
    let (head, _) = REFERENCE.split_once(&marker).expect("the page has its marker");
    let page = format!("{head}{marker}{}", page::markdown());
    if std::env::var_os("RENEW_DOCS").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/parameters.md"), page).unwrap();
    } else {
        assert!(REFERENCE == page, "docs/parameters.md is out of date; renew it with {RENEW}");
    }
}

#[test]
fn stating_a_listed_default_changes_nothing() {
    let mut stated = 0;
    for section in page::sections() {
        let text = match section.key.strip_prefix("initial_conditions.") {
            Some(problem) if problem != "file" => format!("initial_conditions: {problem}"),
            None if section.key == "sinks" => format!("{FROM_FILE}sinks: {{radius: 1, density: 1}}"),
            None if section.key.starts_with("cooling.") => {
                let keys = if section.key == "cooling.table" { "path: a" } else { "" };
                format!("{FROM_FILE}{}: {{{keys}}}}}", section.key.replace('.', ": {"))
            }
            None if section.key == "driving" => "initial_conditions: turbulence".to_owned(),
            None if section.key == "fixed" => format!("{FROM_FILE}fixed: {{ids: [1]}}"),
            None if section.key == "relaxation" => format!("{FROM_FILE}relaxation: true"),
            _ => format!("{FROM_FILE}gravity: {{softening: 1}}\nhydro: {{scheme: sphs-energy}}"),
        };
        for row in section.rows.iter().filter(|row| row.default.starts_with('`')) {
            let flag = format!("{}.{}={}", section.key, row.key, row.default.trim_matches('`'));
            assert_eq!(load(&text, &[&flag]), load(&text, &[]), "{flag}");
            stated += 1;
        }
    }
    assert!(stated > 50, "the defaults were not found");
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
