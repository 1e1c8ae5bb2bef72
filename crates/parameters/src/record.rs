//! The values in force, written out as a parameter file and compared between runs.

use serde::Serialize;
use serde_json::Value;

use crate::marks::{Declaration, OnResume};
use crate::{Parameters, schema, yaml};

/// A key whose value differs between two runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// The dotted key.
    pub key: String,
    /// Its earlier value as YAML, or `not set`.
    pub before: String,
    /// Its present value, likewise.
    pub now: String,
}

/// By way of text, which keeps an f32 to its own digits.
pub(crate) fn to_value(keys: &impl Serialize) -> Value {
    serde_json::to_string(keys).and_then(|text| serde_json::from_str(&text)).expect("keys are plain data")
}

impl Parameters {
    /// A parameter file that states every value in force, and loads as equal parameters.
    pub fn to_yaml(&self) -> String {
        yaml::block(&to_value(self))
    }

    /// The first difference from `earlier` that rules out resuming its run.
    pub fn changed_physics(&self, earlier: &Self) -> Option<Change> {
        self.changes(earlier, OnResume::Fixed).into_iter().next()
    }

    /// The differences from `earlier` in the limits on the steps, which a run may go on with.
    pub fn changed_steps(&self, earlier: &Self) -> Vec<Change> {
        self.changes(earlier, OnResume::LimitsSteps)
    }

    fn changes(&self, earlier: &Self, wanted: OnResume) -> Vec<Change> {
        let all =
            differences("", schema::declarations(), OnResume::Fixed, [&to_value(earlier), &to_value(self)]);
        all.into_iter().filter(|(rule, _)| *rule == wanted).map(|(_, change)| change).collect()
    }
}

/// The changes at and below `key`, each with its rule. `rule` is that of the section around.
pub(crate) fn differences(
    key: &str,
    declaration: Declaration,
    rule: OnResume,
    [before, now]: [&Value; 2],
) -> Vec<(OnResume, Change)> {
    let rule = declaration.on_resume().unwrap_or(rule);
    match (before, now) {
        _ if before == now => Vec::new(),
        (Value::String(_), Value::String(_)) if declaration.is_input_file() => Vec::new(),
        // Other names mean another choice, which is one change.
        (Value::Object(old), Value::Object(new)) if old.keys().eq(new.keys()) => {
            let below = |name: &String| {
                let key = format!("{key}.{name}");
                differences(
                    key.trim_start_matches('.'),
                    declaration.key(name),
                    rule,
                    [&old[name], &new[name]],
                )
            };
            old.keys().flat_map(below).collect()
        }
        (Value::Array(old), Value::Array(new))
            if old.len() == new.len() && old.iter().any(Value::is_object) =>
        {
            let below =
                |k: usize| differences(&format!("{key}[{k}]"), declaration.entry(), rule, [&old[k], &new[k]]);
            (0..old.len()).flat_map(below).collect()
        }
        _ => {
            let show =
                |value: &Value| if value.is_null() { "not set".to_owned() } else { yaml::inline(value) };
            vec![(rule, Change { key: key.to_owned(), before: show(before), now: show(now) })]
        }
    }
}
