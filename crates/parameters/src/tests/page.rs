//! The tables of docs/parameters.md, written from the declarations.

use serde_json::Value;

use super::{FROM_FILE, load};
use crate::marks::{Declaration, OnResume};
use crate::{record, schema, yaml};

pub struct Row {
    pub key: String,
    pub default: String,
    meaning: String,
}

/// A heading with its text and its table.
pub struct Section {
    pub key: String,
    text: String,
    pub rows: Vec<Row>,
}

fn description(schema: &Value) -> String {
    let text = schema["description"].as_str().unwrap_or_default();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn on_resume(declaration: Declaration) -> &'static str {
    match declaration.on_resume() {
        Some(OnResume::Free | OnResume::LimitsSteps) => " *May change on resuming.*",
        Some(OnResume::Fixed) | None => "",
    }
}

fn meaning(key: Declaration) -> String {
    assert!(!description(key.0).is_empty(), "a key has no doc comment: {}", key.0);
    // That a count is not negative goes without saying.
    let is_count = key.0["type"] == "integer" || key.0["type"][0] == "integer";
    let range = key.range().filter(|range| range != "at least 0" || !is_count);
    let range = range.map_or(String::new(), |range| format!(" A{}.", &range[1..]));
    let choice = |form: &Value| Some(format!("<br>`{}`: {}", form["const"].as_str()?, description(form)));
    let choices: String = key.forms().into_iter().filter_map(choice).collect();
    format!("{}{range}{}{choices}", description(key.0), on_resume(key)).replace('|', "\\|")
}

/// `usual` is the key's value in a run that does not give it.
fn default(key: Declaration, usual: &Value) -> String {
    if let Some(Value::String(text)) = key.get("defaultIs") {
        return text.clone();
    }
    match key.0.get("default").filter(|value| !value.is_null()).unwrap_or(usual) {
        Value::Null => "none".to_owned(),
        Value::String(text) => format!("`{text}`"),
        value => format!("`{}`", yaml::inline(value).trim_end_matches(".0")),
    }
}

fn rows(section: Declaration, prefix: &str, usual: &Value) -> Vec<Row> {
    let required: Vec<_> =
        section.all("required").into_iter().filter_map(Value::as_array).flatten().collect();
    let with_its_own = |(name, key): (&str, Declaration)| {
        let is_required = required.iter().any(|other| *other == name) && key.keys().next().is_none();
        let default = if is_required { "required".to_owned() } else { default(key, &usual[name]) };
        let row = Row { key: format!("{prefix}{name}"), default, meaning: meaning(key) };
        std::iter::once(row).chain(rows(key, &format!("{prefix}{name}."), &Value::Null))
    };
    section.keys().flat_map(with_its_own).collect()
}

/// The doc comment of the choice `name`: that of its struct or, if it has none, of its variant.
fn description_of_choice(choices: Declaration, name: &str) -> String {
    let variant = choices.forms().into_iter().filter(|form| form["properties"].get(name).is_some());
    let mut texts = std::iter::once(choices.key(name).0).chain(variant).map(description);
    texts.find(|text| !text.is_empty()).unwrap_or_else(|| panic!("{name} has no doc comment"))
}

/// A section, or one for each of its choices.
fn sections_of(key: String, text: String, section: Declaration, usual: &Value) -> Vec<Section> {
    let text = text + on_resume(section);
    let keys = if section.get("items").is_some() { section.entry() } else { section };
    if keys.get("oneOf").is_none() {
        return vec![Section { key, text, rows: rows(keys, "", usual) }];
    }
    let choices = keys.keys().flat_map(|(name, choice)| {
        sections_of(format!("{key}.{name}"), description_of_choice(keys, name), choice, &usual[name])
    });
    std::iter::once(Section { key: key.clone(), text, rows: Vec::new() }).chain(choices).collect()
}

pub fn sections() -> Vec<Section> {
    let usual = record::to_value(&load(FROM_FILE, &[]));
    let mut keys: Vec<_> = schema::declarations().keys().collect();
    // The many problems come last.
    keys.sort_by_key(|(name, _)| *name == "initial_conditions");
    keys.into_iter()
        .flat_map(|(name, section)| {
            sections_of(name.to_owned(), description(section.0), section, &usual[name])
        })
        .collect()
}

pub fn markdown() -> String {
    let mut page = String::new();
    for Section { key, text, rows } in sections() {
        page += &format!("\n{} `{key}`\n\n{text}\n", if key.contains('.') { "###" } else { "##" });
        if !rows.is_empty() {
            page += "\n| Key | Default | Meaning |\n|---|---|---|\n";
        }
        page.extend(
            rows.iter().map(|row| format!("| `{}` | {} | {} |\n", row.key, row.default, row.meaning)),
        );
    }
    page
}
