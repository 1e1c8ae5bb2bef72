//! What a run's output directory says of it.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files::{names, names_in};
use crate::program::failure::{Failure, Result};
use crate::program::plot;

/// Finite values by name.
pub type Measures = BTreeMap<String, f64>;

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    /// The problem's measures in the last snapshot, with `energy_error` and `mass_error`.
    Finished(Measures),
    /// The cause, as `summary.json` names it.
    Stopped(String),
}

#[derive(Deserialize)]
struct Summary {
    stopped_by: Option<String>,
}

impl Outcome {
    pub fn read(directory: &Path) -> Result<Self> {
        let path = directory.join(names::SUMMARY);
        let summary: Summary = serde_json::from_str(&text_of(&path)?).map_err(unreadable(&path))?;
        if let Some(cause) = summary.stopped_by {
            return Ok(Self::Stopped(cause));
        }
        let mut measures = of_last_snapshot(directory)?;
        let statistics = text_of(&directory.join(names::STATISTICS))?;
        for (name, columns) in [("energy_error", ENERGIES), ("mass_error", &["mass"])] {
            measures.extend(largest_change(&statistics, columns).map(|change| (name.to_owned(), change)));
        }
        Ok(Self::Finished(measures))
    }
}

const ENERGIES: &[&str] = &["kinetic", "thermal", "potential"];

fn unreadable<E: Display>(path: &Path) -> impl Fn(E) -> Failure {
    move |error| Failure::during_run(format!("{}: cannot be read back: {error}", path.display()))
}

fn text_of(path: &Path) -> Result<String> {
    fs::read_to_string(path).map_err(unreadable(path))
}

fn of_last_snapshot(directory: &Path) -> Result<Measures> {
    let last =
        names_in(directory).into_iter().filter_map(|name| Some((names::snapshot_number(&name)?, name)));
    let (Some((_, name)), Some(problem)) = (last.max(), plot::problem_of(directory)?) else {
        return Ok(Measures::new());
    };
    let findings = sphs_report::measure(&directory.join(name), &problem).map_err(Failure::during_run)?;
    Ok(findings.measures.iter().map(|measure| (measure.name.to_owned(), measure.value)).collect())
}

/// The most by which the sum of some columns strays from its first value, relative to that.
fn largest_change(table: &str, columns: &[&str]) -> Option<f64> {
    let (header, rows) = table.split_once('\n')?;
    let total = |row: &str| -> Option<f64> {
        let cells = header.split(',').zip(row.split(',')).filter(|(name, _)| columns.contains(name));
        cells.map(|(_, cell)| cell.parse::<f64>().ok()).sum()
    };
    let totals = rows.lines().map(total).collect::<Option<Vec<_>>>()?;
    let (first, later) = totals.split_first()?;
    let changes = later.iter().map(|total| (total / first - 1.0).abs());
    changes.max_by(f64::total_cmp).filter(|change| change.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_counts_even_if_it_is_undone() {
        let table = "time,kinetic,thermal,potential\n0,1,1,-6\n1,2,1,-8\n2,0,2,-6\n";
        assert_eq!(largest_change(table, ENERGIES), Some(0.25));
    }

    #[test]
    fn a_table_that_shows_nothing_gives_no_measure() {
        for table in
            ["time,mass\n0,1\n", "time,mass\n0,1\n1,NaN\n2,1\n", "time,mass\n0,1\n1,\n", "time\n0\n1\n"]
        {
            assert_eq!(largest_change(table, &["mass"]), None, "{table}");
        }
    }
}
