//! A user's table of T and Λ.

use sphs_particles::math::pow;

use crate::error::{Error, ErrorKind, Place};
use crate::sections::{CoolingTable, Logarithms};
use crate::table::Layout;

const CONTENTS: &str = "T in K and Λ in erg cm³/s";

/// No gas is outside these temperatures, or cools faster than this.
const TEMPERATURES: [f64; 2] = [1e-10, 1e20];
const FASTEST: f64 = 1e-10;
/// A table that ends below this holds logarithms of T.
const LEAST_LAST_TEMPERATURE: f64 = 15.0;

impl CoolingTable {
    /// The rows of T and Λ, by rising T.
    pub fn read(&self) -> Result<Vec<[f64; 2]>, Error> {
        let layout = Layout {
            argument: "T",
            contents: CONTENTS,
            columns: self.columns,
            for_more_columns: ", or name theirs in cooling.table.columns",
            admit: &|row| self.admit(row),
        };
        let rows = layout.read(&self.path)?;
        let last = rows[rows.len() - 1][0];
        let fault = if last < LEAST_LAST_TEMPERATURE && !self.are_logarithms()[0] {
            format!(
                "it ends at {last:?} K; give T in K, or set cooling.table.logarithms if that is a logarithm"
            )
        } else if rows.iter().all(|&[_, rate]| rate == 0.0) {
            "Λ is 0 in every row; save it with an exponent, as in 1e-22".to_owned()
        } else {
            return Ok(rows);
        };
        Err(Error::new(ErrorKind::BadValue, &self.path, Place::File, fault))
    }

    fn are_logarithms(&self) -> [bool; 2] {
        [Logarithms::Temperature, Logarithms::Rate]
            .map(|one| [one, Logarithms::Both].contains(&self.logarithms))
    }

    fn admit(&self, given: [f64; 2]) -> Result<[f64; 2], String> {
        let are_logarithms = self.are_logarithms();
        let [temperature, rate] =
            [0, 1].map(|k| if are_logarithms[k] { pow(10.0, given[k]) } else { given[k] });
        let refuse = |k: usize, fault: &str| {
            let (name, value) = (["T", "Λ"][k], given[k]);
            Err(if are_logarithms[k] {
                format!(
                    "log {name} = {value:?} {fault}; correct it, or cooling.table.logarithms if it is no logarithm"
                )
            } else {
                format!(
                    "{name} = {value:?} {fault}; give {CONTENTS}, or set cooling.table.logarithms if it is a logarithm"
                )
            })
        };
        if !(TEMPERATURES[0]..TEMPERATURES[1]).contains(&temperature) {
            refuse(0, "is no temperature in K")
        } else if rate < 0.0 {
            refuse(1, "is negative, and a table cannot heat")
        } else if rate > FASTEST {
            refuse(1, "is far above any cooling rate, which is near 1e-22")
        } else {
            Ok([temperature, rate])
        }
    }
}
