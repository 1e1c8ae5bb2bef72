//! The parameter file's JSON Schema, which also serves as the list of all keys.

use std::sync::LazyLock;

use schemars::Schema;
use schemars::transform::{RecursiveTransform, Transform};
use serde_json::{Value, json};

use crate::marks::{Declaration, schema_of};
use crate::sections::{Parameters, sources};

/// The declarations of all sections.
pub(crate) fn declarations() -> Declaration<'static> {
    static SCHEMA: LazyLock<Value> = LazyLock::new(|| schema_of::<Parameters>().to_value());
    Declaration(&SCHEMA)
}

/// The JSON Schema of the parameter file, for editors.
pub fn schema() -> String {
    let mut schema = schema_of::<Parameters>();
    RecursiveTransform(loosen).transform(&mut schema);
    let mut schema = schema.to_value();
    // A problem with its default settings may be given by its name alone.
    let problems: Vec<_> = sources().iter().filter(|name| **name != "file").collect();
    if let Some(forms) = schema["properties"]["initial_conditions"]["anyOf"].as_array_mut() {
        forms.push(json!({"enum": problems}));
    }
    format!("{schema:#}")
}

/// Every dotted key, a section before its keys.
pub(crate) fn keys() -> Vec<String> {
    fn below(section: Declaration, prefix: &str) -> Vec<String> {
        let with_its_own =
            |(name, key)| [vec![format!("{prefix}{name}")], below(key, &format!("{prefix}{name}."))].concat();
        section.keys().flat_map(with_its_own).collect()
    }
    below(declarations(), "")
}

/// Admits what the reader does: `5/3` and `1e6`, which may be strings to an editor, and sections left empty.
fn loosen(schema: &mut Schema) {
    let mut types = match schema.get("type") {
        Some(Value::Array(types)) => types.clone(),
        Some(one) => vec![one.clone()],
        None => return,
    };
    if types.iter().any(|kind| kind == "number" || kind == "integer") {
        let number = r"[-+]?[0-9._]+([eEdD][-+]?[0-9]+)?";
        types.push("string".into());
        schema.insert("pattern".to_owned(), format!("^{number}( */ *{number})?$").into());
        schema.remove("format");
    } else if types == ["object"] && schema.get("required").is_none() {
        types.push("null".into());
    } else {
        return;
    }
    schema.insert("type".to_owned(), types.into());
}
