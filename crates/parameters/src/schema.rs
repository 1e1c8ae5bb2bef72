//! The parameter file's JSON Schema, which also serves as the list of all keys.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use super::keys::Keys;

/// The JSON Schema of the parameter file, for editors.
pub fn schema() -> String {
    let mut schema = generate();
    // A problem with its default settings may be given by its name alone.
    let problems: Vec<_> = sources().into_iter().filter(|name| name != "file").collect();
    if let Some(forms) = schema["properties"]["initial_conditions"]["anyOf"].as_array_mut() {
        forms.push(json!({"enum": problems}));
    }
    format!("{schema:#}")
}

/// Every dotted key, a section before its keys.
pub(super) fn keys() -> Vec<String> {
    let mut keys = Vec::new();
    walk(&generate(), "", &mut |key, _| keys.push(key.to_owned()));
    keys
}

/// The choices under `initial_conditions`.
pub(super) fn sources() -> Vec<String> {
    let name = |key: &String| Some(key.strip_prefix("initial_conditions.")?.to_owned());
    keys().iter().filter_map(name).filter(|name| !name.contains('.')).collect()
}

/// Visits each key below `schema` with its own schema.
pub(super) fn walk(schema: &Value, prefix: &str, visit: &mut dyn FnMut(&str, &Value)) {
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        visit(&format!("{prefix}{name}"), inner);
        walk(inner, &format!("{prefix}{name}."), visit);
    }
    for form in ["anyOf", "oneOf"].iter().filter_map(|kind| schema[kind].as_array()).flatten() {
        walk(form, prefix, visit);
    }
}

fn generate() -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    settings
        .with_transform(RecursiveTransform(loosen))
        .into_generator()
        .into_root_schema_for::<Keys>()
        .to_value()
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
