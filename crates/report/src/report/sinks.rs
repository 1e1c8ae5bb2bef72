//! The sinks against time, from `sinks.csv`.

use std::collections::BTreeMap;
use std::path::Path;

use super::files::{Picture, read_if_present};
use super::page::{Figure, Section};
use super::table;
use crate::Error;
use crate::draw::{Chart, SERIES_COLOURS, Series, Style, number};

/// Time, mass, x and y.
type Row = [f64; 4];

pub fn section(path: &Path) -> Result<Option<Section>, Error> {
    let Some(text) = read_if_present(path)? else { return Ok(None) };
    let rows =
        table::rows(&text, ["id", "time", "mass", "x", "y"]).map_err(|reason| Error::input(path, reason))?;
    let mut by_id: BTreeMap<u64, Vec<Row>> = BTreeMap::new();
    rows.into_iter().for_each(|[id, row @ ..]| by_id.entry(id as u64).or_default().push(row));
    let mut sinks: Vec<_> = by_id.into_iter().collect();
    let last_mass = |rows: &[Row]| rows[rows.len() - 1][1];
    sinks.sort_by(|a, b| last_mass(&b.1).total_cmp(&last_mass(&a.1)));
    let (count, shown) = (sinks.len(), &sinks[..sinks.len().min(SERIES_COLOURS.len())]);

    let figure = |picture, title: &str, labels: [&str; 2], columns: [usize; 2], caption: &str| {
        let line = |((id, rows), colour): (&(u64, Vec<Row>), _)| {
            Series::new(&id.to_string(), Style::Line, colour, rows.iter().map(|row| columns.map(|k| row[k])))
        };
        let series = shown.iter().zip(SERIES_COLOURS).map(line).collect();
        let chart = Chart { title: title.into(), labels: labels.map(Into::into), log: [false; 2], series };
        Figure::new(picture, &chart.draw(), caption)
    };
    let line = |(id, rows): &(u64, Vec<Row>)| {
        let [first, last] = [rows[0], rows[rows.len() - 1]];
        [id.to_string()].into_iter().chain([first[0], last[0], first[1], last[1]].map(number)).collect()
    };
    let heading = ["Id", "First seen", "Last seen", "First mass", "Last mass"].map(String::from).to_vec();
    Ok((count > 0).then(|| Section {
        title: "Sinks",
        introduction: if count > shown.len() {
            format!("The heaviest {} of {count}.", shown.len())
        } else {
            String::new()
        },
        table: [heading].into_iter().chain(shown.iter().map(line)).collect(),
        figures: vec![
            figure(
                Picture::SinkMasses,
                "Masses of the sinks",
                ["time", "mass"],
                [0, 1],
                "Each sink's mass, by its id.",
            ),
            figure(
                Picture::SinkPaths,
                "Paths of the sinks",
                ["x", "y"],
                [2, 3],
                "Each sink's path, seen along z.",
            ),
        ],
        ..Section::default()
    }))
}
