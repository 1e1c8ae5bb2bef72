//! A built-in problem's measures and profiles, beside its known answer.

use rayon::prelude::*;
use serde::Serialize;
use sphs_problems::{Findings, Measure, Profile};

use super::files::Picture;
use super::page::{Figure, Section};
use super::spread_over;
use crate::draw::{Chart, INK, SERIES_COLOURS, Series, Style, number};

const MOST_COLUMNS: usize = 6;
/// With fewer points, a chart says no more than the table.
const LEAST_POINTS: usize = 3;

/// A measure whose name ends so is drawn in the chart of the one without the ending.
const EXPECTED: &str = "_expected";

/// An entry of `findings.json`.
#[derive(Serialize)]
pub struct Entry {
    pub snapshot: String,
    pub time: f64,
    #[serde(flatten)]
    pub findings: Findings,
}

pub fn profiles_section(entries: &[Entry]) -> Option<Section> {
    let last = entries.iter().rposition(|entry| !entry.findings.profiles.is_empty())?;
    let figures = entries[last].findings.profiles.par_iter().enumerate();
    let figures = figures
        .map(|(index, profile)| profile_figure(Picture::Profile(index + 1), profile, &entries[..=last]));
    let introduction = "Dots are means over the particles in a bin, and pale strokes reach one standard \
                        deviation to either side. L1 is the mean over the bins of the size of their error.";
    Some(Section {
        title: "Profiles",
        introduction: introduction.into(),
        figures: figures.collect(),
        ..Section::default()
    })
}

/// `profile` belongs to the last of `entries`. Where no answer is known, earlier times stand beside it.
fn profile_figure(picture: Picture, profile: &Profile, entries: &[Entry]) -> Figure {
    let means = |profile: &Profile| profile.bins.iter().map(|bin| [bin.centre, bin.mean]).collect::<Vec<_>>();
    let name = |entry: &Entry| format!("t = {}", number(entry.time));
    let now = name(&entries[entries.len() - 1]);
    let spreads = profile.bins.iter().flat_map(|bin| [[bin.centre, bin.low], [bin.centre, bin.high]]);
    let mut series = vec![Series::new("", Style::Spreads, SERIES_COLOURS[0], spreads)];
    if let Some(exact) = &profile.exact {
        series.push(Series::new("known answer", Style::Line, INK, exact.iter().map(|&(x, y)| [x, y])));
    } else {
        let shown = spread_over(entries, 4);
        for (entry, &colour) in shown[..shown.len() - 1].iter().zip(&SERIES_COLOURS[1..]) {
            let same = |other: &&Profile| {
                (other.quantity, other.coordinate) == (profile.quantity, profile.coordinate)
            };
            let earlier = entry.findings.profiles.iter().find(same);
            series.extend(
                earlier.map(|earlier| Series::new(&name(entry), Style::Line, colour, means(earlier))),
            );
        }
    }
    series.push(Series::new(&now, Style::Dots, SERIES_COLOURS[0], means(profile)));

    let error = profile.l1.map(|l1| format!(", L1 = {}", number(l1))).unwrap_or_default();
    let caption = format!("The profile of {} at {now}{error}.", profile.quantity);
    let chart = Chart {
        title: format!("{}{error}", capitalised(profile.quantity)),
        labels: [profile.coordinate.into(), profile.quantity.into()],
        log: [profile.log_x, profile.log_y],
        series,
    };
    Figure::new(picture, &chart.draw(), caption)
}

pub fn measures_section(entries: &[Entry]) -> Option<Section> {
    let mut measures: Vec<&Measure> = Vec::new();
    for measure in entries.iter().rev().flat_map(|entry| &entry.findings.measures) {
        if measures.iter().all(|known| known.name != measure.name) {
            measures.push(measure);
        }
    }
    let columns = spread_over(entries, MOST_COLUMNS);
    let times = columns.iter().map(|entry| format!("t = {}", number(entry.time)));
    let mut table = vec![["Measure".to_owned()].into_iter().chain(times).collect()];
    for measure in &measures {
        let values =
            columns.iter().map(|entry| entry.findings.measure(measure.name).map_or("–".into(), number));
        table.push([measure.description.to_owned()].into_iter().chain(values).collect());
    }

    let figures = measures.par_iter().enumerate().filter_map(|(index, measure)| {
        let points = |name: &str| -> Vec<_> {
            entries.iter().filter_map(|entry| Some([entry.time, entry.findings.measure(name)?])).collect()
        };
        let (found, expected) = (points(measure.name), points(&format!("{}{EXPECTED}", measure.name)));
        (found.len() >= LEAST_POINTS && !is_clock(&found) && !measure.name.ends_with(EXPECTED)).then(|| {
            let name = if expected.is_empty() { "" } else { "found" };
            let mut series = vec![Series::new(name, Style::Marked, SERIES_COLOURS[0], found)];
            if !expected.is_empty() {
                series.push(Series::new("expected", Style::Line, INK, expected));
            }
            let labels = ["time".into(), measure.name.into()];
            let chart = Chart { title: measure.description.into(), labels, log: [false; 2], series };
            Figure::new(
                Picture::Measure(index + 1),
                &chart.draw(),
                format!("{}, in each snapshot.", measure.description),
            )
        })
    });
    (!measures.is_empty()).then(|| Section {
        title: "Measures",
        table,
        figures: figures.collect(),
        ..Section::default()
    })
}

/// Whether a measure is just the time in other units.
fn is_clock(points: &[[f64; 2]]) -> bool {
    let rate = points.last().map_or(0.0, |[time, value]| value / time);
    rate > 0.0 && points.iter().all(|[time, value]| (value - rate * time).abs() <= 1e-12 * value.abs())
}

/// Symbols such as α are left as they are.
fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(characters).collect()
}
