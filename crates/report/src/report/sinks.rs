//! The sinks against time, from `sinks.csv`.

use std::collections::BTreeMap;
use std::path::Path;

use sphs_particles::Space;

use super::files::{Picture, read_if_present};
use super::page::{Figure, Section};
use super::table;
use crate::Error;
use crate::draw::{Chart, SERIES_COLOURS, Series, Style, number};

#[derive(Clone, Copy)]
struct Row {
    time: f64,
    mass: f64,
    /// x and y.
    place: [f64; 2],
}

struct Sink {
    id: u64,
    /// At least one.
    rows: Vec<Row>,
}

impl Sink {
    fn last(&self) -> Row {
        self.rows[self.rows.len() - 1]
    }

    /// Its path, cut wherever it leaves a periodic box and comes back on the other side.
    fn legs(&self, space: Space) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(move |a, b| match space {
            Space::Open => true,
            Space::Periodic(sides) => (0..2).all(|k| (a.place[k] - b.place[k]).abs() <= 0.5 * sides[k]),
        })
    }

    fn table_row(&self) -> Vec<String> {
        let (first, last) = (self.rows[0], self.last());
        [self.id.to_string()]
            .into_iter()
            .chain([first.time, last.time, first.mass, last.mass].map(number))
            .collect()
    }
}

/// The heaviest first.
fn parse(text: &str) -> Result<Vec<Sink>, String> {
    let mut by_id: BTreeMap<u64, Vec<Row>> = BTreeMap::new();
    let (ids, rows) = (table::rows(text, ["id"])?, table::rows(text, ["time", "mass", "x", "y"])?);
    for ([id], [time, mass, x, y]) in ids.into_iter().zip(rows) {
        by_id.entry(id).or_default().push(Row { time, mass, place: [x, y] });
    }
    let mut sinks: Vec<_> = by_id.into_iter().map(|(id, rows)| Sink { id, rows }).collect();
    sinks.sort_by(|a, b| b.last().mass.total_cmp(&a.last().mass));
    Ok(sinks)
}

fn masses(sinks: &[Sink]) -> Figure {
    let line = |(sink, colour): (&Sink, _)| {
        Series::new(
            &sink.id.to_string(),
            Style::Line,
            colour,
            sink.rows.iter().map(|row| [row.time, row.mass]),
        )
    };
    let series = sinks.iter().zip(SERIES_COLOURS).map(line).collect();
    let labels = ["time", "mass"].map(Into::into);
    let chart = Chart { title: "Masses of the sinks".into(), labels, log: [false; 2], series };
    Figure::new(Picture::SinkMasses, &chart.draw(), "Each sink's mass, by its id.")
}

fn paths(sinks: &[Sink], space: Space) -> Figure {
    let mut series = Vec::new();
    for (sink, colour) in sinks.iter().zip(SERIES_COLOURS) {
        for (index, leg) in sink.legs(space).enumerate() {
            let name = if index == 0 { sink.id.to_string() } else { String::new() };
            series.push(Series::new(&name, Style::Line, colour, leg.iter().map(|row| row.place)));
        }
    }
    let labels = ["x", "y"].map(Into::into);
    let chart = Chart { title: "Paths of the sinks".into(), labels, log: [false; 2], series };
    Figure::new(Picture::SinkPaths, &chart.draw_to_scale(), "Each sink's path, seen along z.")
}

pub fn section(path: &Path, space: Space) -> Result<Option<Section>, Error> {
    let Some(text) = read_if_present(path)? else { return Ok(None) };
    let sinks = parse(&text).map_err(|reason| Error::input(path, reason))?;
    let (count, shown) = (sinks.len(), &sinks[..sinks.len().min(SERIES_COLOURS.len())]);
    let heading = ["Id", "First seen", "Last seen", "First mass", "Last mass"].map(String::from).to_vec();
    Ok((count > 0).then(|| Section {
        title: "Sinks",
        introduction: if count > shown.len() {
            format!("The heaviest {} of {count}.", shown.len())
        } else {
            String::new()
        },
        table: [heading].into_iter().chain(shown.iter().map(Sink::table_row)).collect(),
        figures: vec![masses(shown), paths(shown, space)],
        ..Section::default()
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_that_a_float_cannot_tell_apart_are_two_sinks() {
        let sinks = parse("time,id,mass,x,y\n0,9007199254740992,1,0,0\n0,9007199254740993,2,0,0\n").unwrap();
        assert!(sinks.iter().map(|sink| sink.id).eq([(1 << 53) + 1, 1 << 53]));
    }

    #[test]
    fn no_line_joins_the_two_sides_of_a_periodic_box() {
        let sinks = parse("time,id,mass,x,y\n0,7,1,1,3.7\n1,7,1,1,3.9\n2,7,1,1,0.1\n").unwrap();
        assert!(sinks[0].legs(Space::Periodic([9.0, 4.0, 9.0])).map(<[_]>::len).eq([2, 1]));
        assert_eq!(sinks[0].legs(Space::Open).count(), 1);
    }
}
