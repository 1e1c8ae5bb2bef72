//! What the declaration of a key may say besides its type, its default and its doc comment.
//!
//! A mark is written `#[schemars(transform = Positive)]`, and is kept in the key's schema. A struct of another
//! crate sets the same keywords itself, as in `#[schemars(extend("exclusiveMinimum" = 0))]`.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::Transform;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

macro_rules! mark {
    ($type:ty, $keyword:literal, $value:expr) => {
        impl Transform for $type {
            fn transform(&mut self, schema: &mut Schema) {
                let value: fn(&Self) -> Value = $value;
                schema.insert($keyword.to_owned(), value(self));
            }
        }
    };
}

/// The number, or each in the list, is above 0.
pub(crate) struct Positive;
mark!(Positive, "exclusiveMinimum", |_| json!(0));

/// It is 0 or more.
pub(crate) struct NonNegative;
mark!(NonNegative, "minimum", |_| json!(0));

/// It is at most this.
pub(crate) struct AtMost(pub u32);
mark!(AtMost, "maximum", |most| json!(most.0));

/// The path of a file to read. It is relative to the parameter file, and the file may move between two jobs.
pub(crate) struct InputFile;
mark!(InputFile, "inputFile", |_| json!(true));

/// For the reference page: a default that is no constant.
pub(crate) struct DefaultIs(pub &'static str);
mark!(DefaultIs, "defaultIs", |text| json!(text.0));

/// Whether a run may be resumed with another value. The mark of a section holds for all its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OnResume {
    /// No. This is the rule for a key without the mark.
    Fixed,
    /// Yes, but it limits the steps: those under way are cut short, and the output records the change.
    LimitsSteps,
    /// Yes.
    Free,
}
mark!(OnResume, "onResume", |rule| json!(rule));

/// The schema of `T`, with every part in place.
pub(crate) fn schema_of<T: schemars::JsonSchema>() -> Schema {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<T>()
}

/// What is declared of a key or a section: its part of the schema.
#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a>(pub &'a Value);

impl<'a> Declaration<'a> {
    /// The values of a keyword, in this schema and in those of the forms that the key may take.
    pub fn all(self, keyword: &str) -> Vec<&'a Value> {
        self.forms().into_iter().filter_map(|form| form.get(keyword)).collect()
    }

    pub fn get(self, keyword: &str) -> Option<&'a Value> {
        self.all(keyword).first().copied()
    }

    pub fn forms(self) -> Vec<&'a Value> {
        let inner = ["anyOf", "oneOf"].into_iter().filter_map(|kind| self.0[kind].as_array()).flatten();
        std::iter::once(self.0).chain(inner.flat_map(|form| Self(form).forms())).collect()
    }

    /// The keys of a section, or the choices that have keys of their own.
    pub fn keys(self) -> impl Iterator<Item = (&'a str, Self)> {
        let keys = self.all("properties").into_iter().filter_map(Value::as_object).flatten();
        keys.map(|(name, schema)| (name.as_str(), Self(schema)))
    }

    pub fn key(self, name: &str) -> Self {
        self.keys().find(|(key, _)| *key == name).map_or(Self(&Value::Null), |(_, key)| key)
    }

    /// That of a list's entries.
    pub fn entry(self) -> Self {
        Self(self.get("items").unwrap_or(&Value::Null))
    }

    pub fn is_input_file(self) -> bool {
        self.get("inputFile").is_some()
    }

    pub fn on_resume(self) -> Option<OnResume> {
        self.get("onResume").map(|rule| OnResume::deserialize(rule).expect("a rule that OnResume names"))
    }

    /// The key's range in words, unless it has none.
    pub fn range(self) -> Option<String> {
        let words = [("exclusiveMinimum", "above"), ("minimum", "at least"), ("maximum", "at most")];
        let limit = |(keyword, words)| Some(format!("{words} {}", self.get(keyword)?));
        let mut limits: Vec<_> = words.into_iter().filter_map(limit).collect();
        // An unsigned type has a minimum of its own.
        limits.dedup_by(|second, first| first.starts_with("above") && second.starts_with("at least"));
        (!limits.is_empty()).then(|| limits.join(" and "))
    }

    pub fn admits(self, number: f64) -> bool {
        let limit = |keyword| self.get(keyword).and_then(Value::as_f64);
        limit("exclusiveMinimum").is_none_or(|limit| number > limit)
            && limit("minimum").is_none_or(|limit| number >= limit)
            && limit("maximum").is_none_or(|limit| number <= limit)
    }
}
