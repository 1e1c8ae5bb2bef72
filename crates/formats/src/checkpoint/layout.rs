//! What the bytes of a particle mean.
//!
//! A checkpoint lists its entries by name, and they are read by name. One that a run has no use for is passed
//! over, and one that is missing is zero. So neither a new column nor a new field needs a new format.

use std::mem::offset_of;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sphs_particles::{Body, Gas, Store, Table};

use self::Number::*;

const _: () = assert!(cfg!(target_endian = "little"), "numbers are written as the machine holds them");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Number {
    U8,
    U16,
    U64,
    F32,
    F64,
}

/// A field of a record, or a column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Entry {
    name: String,
    #[serde(rename = "type")]
    number: Number,
    width: usize,
}

impl Entry {
    fn new(name: &str, number: Number, width: usize) -> Self {
        Self { name: name.to_owned(), number, width }
    }

    fn bytes(&self) -> usize {
        self.width
            * match self.number {
                U8 => 1,
                U16 => 2,
                F32 => 4,
                U64 | F64 => 8,
            }
    }
}

/// The name that checkpoints have for a field, its type and width, and where it is in the record.
type RecordField = (&'static str, Number, usize, usize);

const BODY: &[RecordField] = &[
    ("key", U64, 2, offset_of!(Body, key)),
    ("id", U64, 1, offset_of!(Body, id)),
    ("position", F64, 3, offset_of!(Body, position)),
    ("velocity", F64, 3, offset_of!(Body, velocity)),
    ("mass", F64, 1, offset_of!(Body, mass)),
    ("begin", U64, 1, offset_of!(Body, begin)),
    ("end", U64, 1, offset_of!(Body, end)),
    ("acceleration", F32, 3, offset_of!(Body, acceleration)),
    ("gravity", F32, 1, offset_of!(Body, gravitational_acceleration)),
    ("potential", F32, 1, offset_of!(Body, potential)),
    ("cost", U16, 1, offset_of!(Body, cost)),
    ("type", U8, 1, offset_of!(Body, kind)),
    ("rung", U8, 1, offset_of!(Body, rung)),
];

/// These follow the body.
const GAS: &[RecordField] = &[
    ("thermal", F64, 1, offset_of!(Gas, thermal)),
    ("thermal_rate", F64, 1, offset_of!(Gas, thermal_rate)),
    ("mass_rate", F32, 1, offset_of!(Gas, mass_rate)),
    ("smoothing_length", F32, 1, offset_of!(Gas, smoothing_length)),
    ("density", F32, 1, offset_of!(Gas, density)),
    ("divergence", F32, 1, offset_of!(Gas, divergence)),
    ("balsara", F32, 1, offset_of!(Gas, balsara)),
    ("signal_speed", F32, 1, offset_of!(Gas, signal_speed)),
];

/// The entries of one particle, which follow one another without gaps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Layout(Vec<Entry>);

impl Layout {
    /// Of a record of this `size`, followed by its row of the table.
    fn in_memory(fields: &[RecordField], size: usize, table: &Table) -> Self {
        let mut layout = Self(Vec::new());
        for &(name, number, width, offset) in fields {
            assert_eq!(offset, layout.bytes(), "the field before {name} is not listed");
            layout.0.push(Entry::new(name, number, width));
        }
        assert_eq!(size, layout.bytes(), "the last field is not listed");
        layout.0.extend(table.columns().map(|(column, _)| Entry::new(column.name, F32, column.width)));
        layout
    }

    /// The bytes of a particle.
    pub fn bytes(&self) -> usize {
        self.0.iter().map(Entry::bytes).sum()
    }

    fn places(&self) -> impl Iterator<Item = (&Entry, Range<usize>)> {
        self.0.iter().scan(0, |end, entry| {
            *end += entry.bytes();
            Some((entry, *end - entry.bytes()..*end))
        })
    }

    /// The bytes of each entry that both have: here, and in `other`.
    pub fn shared_with(&self, other: &Self) -> Vec<[Range<usize>; 2]> {
        let twin =
            |(entry, here)| other.places().find(|(its, _)| *its == entry).map(|(_, there)| [here, there]);
        self.places().filter_map(twin).collect()
    }
}

/// The layouts of a checkpoint's two kinds of particle.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layouts {
    pub(super) gas: Layout,
    pub(super) collisionless: Layout,
}

impl Layouts {
    /// Those in which this store is written.
    pub fn of(store: &Store) -> Self {
        Self {
            gas: Layout::in_memory(&[BODY, GAS].concat(), size_of::<Gas>(), &store.gas_table),
            collisionless: Layout::in_memory(BODY, size_of::<Body>(), &store.collisionless_table),
        }
    }

    /// Those of format 1, whose manifest does not list them.
    pub fn of_format_1() -> Self {
        let runs: [(&[&str], Number, usize); 11] = [
            (&["key"], U64, 2),
            (&["id"], U64, 1),
            (&["position", "velocity"], F64, 3),
            (&["mass"], F64, 1),
            (&["begin", "end"], U64, 1),
            (&["acceleration"], F32, 3),
            (&["gravity", "potential"], F32, 1),
            (&["cost"], U16, 1),
            (&["type", "rung"], U8, 1),
            // Gas alone goes on.
            (&["thermal", "thermal_rate"], F64, 1),
            (
                &[
                    "mass_rate",
                    "smoothing_length",
                    "density",
                    "divergence",
                    "Alpha",
                    "balsara",
                    "signal_speed",
                    "GradH",
                ],
                F32,
                1,
            ),
        ];
        let layout = |runs: &[(&[&str], Number, usize)]| {
            let entries = runs.iter().flat_map(|&(names, number, width)| {
                names.iter().map(move |name| Entry::new(name, number, width))
            });
            Layout(entries.collect())
        };
        Self { gas: layout(&runs), collisionless: layout(&runs[..9]) }
    }
}
