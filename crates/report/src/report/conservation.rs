//! The conserved totals against time, from `statistics.csv`.

use std::path::Path;

use rayon::prelude::*;
use sphs_particles::Vector;

use super::cost::Summary;
use super::files::{Picture, read_if_present};
use super::page::{Figure, Section};
use super::table;
use crate::Error;
use crate::draw::{Chart, INK, SERIES_COLOURS, Series, Style, number};
use crate::map::AXIS_NAMES;
use crate::snapshot::length;

const COLUMNS: [&str; 11] = [
    "time",
    "mass",
    "kinetic",
    "thermal",
    "potential",
    "momentum_x",
    "momentum_y",
    "momentum_z",
    "angular_momentum_x",
    "angular_momentum_y",
    "angular_momentum_z",
];
const ENERGY_NAMES: [&str; 3] = ["kinetic", "thermal", "potential"];
/// The energies that only some runs count, each with the sign that makes it a loss.
const TRANSFERS: [(&str, f64); 3] = [("driven", -1.0), ("accreted", 1.0), ("radiated", 1.0)];
const DRIVEN: usize = 0;

/// A total energy below this share of its largest part, as in a parabolic orbit, is no measure of errors.
const VANISHING_ENERGY: f64 = 0.05;

const ENERGY_NOT_CONSERVED: &str = "The equations of this run do not conserve the energy, so its change is no \
    measure of their integration. Gas that is not ideal loses the heat of its shocks at once, and that is not \
    counted. Drag, relaxation, a floor on u, a capped softening and schemes such as sphs change the energy too.";
const MOMENTUM_NOT_CONSERVED: &str = "The momentum is not conserved with external fields, fixed \
    particles, drag or e0_subtracted, and this run has one of them.";
const MOMENTUM_DRIVEN: &str = "The change of the momentum includes what the driving has given.";
const CONSERVATION_UNKNOWN: &str = "There is no summary to tell whether the equations of this run conserve the \
    energy and the momentum. Those of gas that is not ideal, for one, do not conserve the energy.";

struct Totals {
    time: f64,
    mass: f64,
    energies: [f64; 3],
    /// In the order of [`TRANSFERS`].
    transfers: [f64; 3],
    momentum: Vector,
    angular_momentum: Vector,
    /// In a comoving run, whose `time` is the scale factor.
    layzer_irvine: Option<f64>,
}

impl Totals {
    /// With what has been lost, and without what has been given.
    fn energy(&self) -> f64 {
        let losses = self.transfers.iter().zip(TRANSFERS).map(|(energy, (_, sign))| sign * energy);
        self.energies.into_iter().chain(losses).sum()
    }
}

pub fn section(path: &Path, summary: &Summary) -> Result<Option<Section>, Error> {
    let Some(text) = read_if_present(path)? else { return Ok(None) };
    let rows = parse(&text).map_err(|reason| Error::input(path, reason))?;
    Ok((!rows.is_empty()).then(|| History(rows).section(summary)))
}

fn parse(text: &str) -> Result<Vec<Totals>, String> {
    let (rows, errors) = (table::rows(text, COLUMNS)?, table::optional_column(text, "layzer_irvine")?);
    let transfers = TRANSFERS.iter().map(|(name, _)| table::optional_column(text, name));
    let transfers = transfers.collect::<Result<Vec<_>, _>>()?;
    let totals = |(row, values): (usize, [f64; COLUMNS.len()])| {
        let three = |first: usize| [0, 1, 2].map(|k| values[first + k]);
        Totals {
            time: values[0],
            mass: values[1],
            energies: three(2),
            transfers: [0, 1, 2].map(|k| transfers[k].as_ref().map_or(0.0, |column| column[row])),
            momentum: three(5),
            angular_momentum: three(8),
            layzer_irvine: errors.as_ref().map(|errors| errors[row]),
        }
    };
    Ok(rows.into_iter().enumerate().map(totals).collect())
}

/// At least one row.
struct History(Vec<Totals>);

impl History {
    fn largest(&self, quantity: impl Fn(&Totals) -> f64) -> f64 {
        self.0.iter().map(|row| quantity(row).abs()).fold(f64::NAN, f64::max)
    }

    fn line(&self, name: &str, colour: usize, quantity: impl Fn(&Totals) -> f64) -> Series {
        Series::new(
            name,
            Style::Line,
            SERIES_COLOURS[colour],
            self.0.iter().map(|row| [row.time, quantity(row)]),
        )
    }

    /// What changes of the energy are divided by, and its symbol.
    fn energy_unit(&self) -> (f64, &'static str) {
        let start = self.0[0].energy().abs();
        let largest_part = self.0[0].energies.iter().fold(0.0, |largest, part| part.abs().max(largest));
        let transferred = (0..3).map(|k| self.largest(|row| row.transfers[k])).fold(0.0, f64::max);
        if transferred > start.max(largest_part) {
            (transferred, "|Q|")
        } else if start >= VANISHING_ENERGY * largest_part {
            (start, "|E₀|")
        } else {
            (largest_part, "|U₀|")
        }
    }

    /// The lines of the chart of energies, and what their total is. It allows for the transfers only where that
    /// makes it a constant.
    fn energy_lines(&self, is_conserved: bool) -> (Vec<Series>, &'static str) {
        let present = (0..3).filter(|&k| self.largest(|row| row.energies[k]) > 0.0);
        let parts = present.map(|k| self.line(ENERGY_NAMES[k], k, |row| row.energies[k]));
        let counted = (0..3).filter(|&k| self.largest(|row| row.transfers[k]) > 0.0).zip(3..);
        let transfers: Vec<_> =
            counted.map(|(k, colour)| self.line(TRANSFERS[k].0, colour, |row| row.transfers[k])).collect();
        let (total, meaning) = if is_conserved && !transfers.is_empty() {
            let meaning =
                "The total is their sum, with what was radiated or accreted and without what was driven.";
            (self.line("total", 0, Totals::energy), meaning)
        } else {
            (self.line("total", 0, |row| row.energies.iter().sum()), "The total is their sum.")
        };
        (parts.chain(transfers).chain([Series { colour: INK, ..total }]).collect(), meaning)
    }

    /// Which of the changes that are shown are no errors.
    fn introduction(&self, summary: &Summary) -> String {
        let of_energy = match summary.conserves("energy") {
            None => Some(CONSERVATION_UNKNOWN),
            Some(false) => Some(ENERGY_NOT_CONSERVED),
            Some(true) => None,
        };
        let of_momentum = match summary.conserves("momentum") {
            _ if self.0[0].layzer_irvine.is_some() => None,
            Some(false) => Some(MOMENTUM_NOT_CONSERVED),
            _ => (self.largest(|row| row.transfers[DRIVEN]) > 0.0).then_some(MOMENTUM_DRIVEN),
        };
        Vec::from_iter(of_energy.into_iter().chain(of_momentum)).join(" ")
    }

    /// The expansion takes energy and peculiar momentum away, so only the cosmic energy equation is judged.
    fn comoving_section(&self, is_conserved: bool) -> Section {
        let (energies, total) = self.energy_lines(is_conserved);
        let error = |row: &Totals| row.layzer_irvine.unwrap_or(f64::NAN);
        let chart = |title: &str, label: &str, series| {
            Chart {
                title: title.into(),
                labels: ["scale factor".into(), label.into()],
                log: [false; 2],
                series,
            }
            .draw()
        };
        let figures = vec![
            Figure::new(
                Picture::Energy,
                &chart("Energies", "energy", energies),
                format!(
                    "The thermal energy, and the kinetic and potential energy of the departures from the Hubble \
                     flow. {total}"
                ),
            ),
            Figure::new(
                Picture::EnergyError,
                &chart("Layzer-Irvine error", "error", vec![self.line("", 0, error)]),
                "The change of the total energy that the expansion does not account for, over the size of the energies.",
            ),
        ];
        let mass = |row: &Totals| relative(row.mass - self.0[0].mass, self.0[0].mass);
        let row = |name: &str, error: &dyn Fn(&Totals) -> f64| {
            vec![name.to_owned(), number(error(&self.0[self.0.len() - 1])), number(self.largest(error))]
        };
        let headings = ["Error", "At the end", "Largest"].map(String::from).to_vec();
        let table = vec![
            headings,
            row("Energy, by Layzer and Irvine's equation", &error),
            row("Mass, ΔM / M₀", &mass),
        ];
        Section { title: "Conservation", table, figures, ..Section::default() }
    }

    fn section(&self, summary: &Summary) -> Section {
        let is_conserved = summary.conserves("energy") != Some(false);
        let section = match self.0[0].layzer_irvine {
            Some(_) => self.comoving_section(is_conserved),
            None => self.physical_section(is_conserved),
        };
        Section { introduction: self.introduction(summary), ..section }
    }

    fn physical_section(&self, is_conserved: bool) -> Section {
        let first = &self.0[0];
        let (energy_unit, energy_symbol) = self.energy_unit();
        let momentum_unit = (2.0 * first.mass).sqrt() * self.largest(|row| row.energies[0]).sqrt();
        let energy = |row: &Totals| relative(row.energy() - first.energy(), energy_unit);
        let mass = |row: &Totals| relative(row.mass - first.mass, first.mass);
        let momentum =
            |row: &Totals| [0, 1, 2].map(|k| relative(row.momentum[k] - first.momentum[k], momentum_unit));
        let spin = |row: &Totals| [0, 1, 2].map(|k| row.angular_momentum[k] - first.angular_momentum[k]);
        let components = |vector: &dyn Fn(&Totals) -> Vector| {
            (0..3).map(|k| self.line(AXIS_NAMES[k], k, |row| vector(row)[k])).collect::<Vec<_>>()
        };

        let energy_label = format!("ΔE / {energy_symbol}");
        let (energies, total) = self.energy_lines(is_conserved);
        let parts = format!("The kinetic, thermal and potential energy. {total}");
        let unit = if energy_symbol == "|Q|" {
            "the largest energy Q that was radiated, driven or accreted"
        } else {
            "its first value E₀ or, if that is near zero, over the first potential energy U₀"
        };
        let (change_title, change) = if is_conserved {
            ("Energy error", format!("The change of the total energy, over {unit}."))
        } else {
            let change = "The change of the energy that radiation, driving and accretion do not account for";
            ("Energy not accounted for", format!("{change}, over {unit}."))
        };
        let mut charts = vec![
            (Picture::Energy, "Energies", "energy", energies, parts.as_str()),
            (Picture::EnergyError, change_title, &energy_label, vec![self.line("", 0, energy)], &change),
            (
                Picture::Momentum,
                "Momentum",
                "Δp / √(2MK)",
                components(&momentum),
                "The change of the momentum; M is the mass and K the greatest kinetic energy of the run.",
            ),
            (
                Picture::AngularMomentum,
                "Angular momentum",
                "ΔL",
                components(&spin),
                "The change of the angular momentum, which a periodic box need not conserve.",
            ),
        ];
        if self.largest(mass) > 0.0 {
            charts.push((
                Picture::Mass,
                "Mass",
                "ΔM / M₀",
                vec![self.line("", 0, mass)],
                "The change of the mass.",
            ));
        }
        let figures = charts.into_par_iter().map(|(picture, title, label, series, caption)| {
            let chart =
                Chart { title: title.into(), labels: ["time".into(), label.into()], log: [false; 2], series };
            Figure::new(picture, &chart.draw(), caption)
        });

        let row = |name: &str, start: f64, change: &dyn Fn(&Totals) -> f64| {
            let last = change(&self.0[self.0.len() - 1]);
            vec![name.to_owned(), number(start), number(last), number(self.largest(change))]
        };
        let table = vec![
            ["Total, and the measure of its change", "At the start", "Change at the end", "Largest change"]
                .map(String::from)
                .to_vec(),
            row(&format!("Energy, {energy_label}"), first.energy(), &energy),
            row("Momentum, |Δp| / √(2MK)", length(&first.momentum), &|row| length(&momentum(row))),
            row("Angular momentum, |ΔL|", length(&first.angular_momentum), &|row| length(&spin(row))),
            row("Mass, ΔM / M₀", first.mass, &mass),
        ];
        Section { title: "Conservation", table, figures: figures.collect(), ..Section::default() }
    }
}

/// No change is no error, even where there is nothing to compare it with.
fn relative(change: f64, unit: f64) -> f64 {
    if change == 0.0 { 0.0 } else { change / unit }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(lines: &str) -> Result<Vec<Totals>, String> {
        parse(&format!("{}\n{lines}", COLUMNS.join(",")))
    }

    fn summary(energy: &str, momentum: &str) -> Summary {
        serde_json::from_str(&format!(r#"{{"drifts": {{"energy": {energy}, "momentum": {momentum}}}}}"#))
            .unwrap()
    }

    const JUDGED: &str = r#"{"largest": 0.0}"#;

    #[test]
    fn the_table_holds_the_changes() {
        let lines = "0,2,1,3,-8,0,0,0,0,0,1\n1,2,4,1,-8,0,3,4,0,0,1\n2,2,1,2.6,-8,0,0,0,0,0,1.5\n3,2,1";
        let table = History(rows(lines).unwrap()).section(&Summary::default()).table;
        let numbers: Vec<_> = table[1..].iter().map(|row| row[1..].join(" ")).collect();
        assert_eq!(numbers, ["−4 −0.1 0.25", "0 0 1.25", "1 0.5 0.5", "2 0 0"]);
    }

    #[test]
    fn a_comoving_run_is_judged_by_its_own_column() {
        let lines = "0.5,2,1,3,-8,0,0,0,0,0,0,-0.03\n1,2,9,3,-8,0,0,0,0,0,0,0.02\n";
        let rows = parse(&format!("{},layzer_irvine\n{lines}", COLUMNS.join(","))).unwrap();
        assert_eq!(History(rows).section(&Summary::default()).table[1][1..], ["0.02", "0.03"]);
    }

    #[test]
    fn what_is_driven_or_radiated_is_allowed_for() {
        let lines = "0,2,0,1,0,0,0,0,0,0,0,0,0\n1,2,3,2,0,0,0,0,0,0,0,10,5\n";
        let rows = parse(&format!("{},driven,radiated\n{lines}", COLUMNS.join(","))).unwrap();
        let section = History(rows).section(&summary(JUDGED, JUDGED));
        assert_eq!(section.table[1], ["Energy, ΔE / |Q|", "1", "−0.1", "0.1"]);
        assert_eq!(section.introduction, MOMENTUM_DRIVEN);
    }

    #[test]
    fn a_total_that_is_not_conserved_is_the_plain_sum_and_is_called_no_error() {
        // Isothermal gas has kept 4 of a work of 40.
        let lines = "0,1,0,1.5,0,0,0,0,0,0,0,0\n1,1,4,1.5,0,0,0,0,0,0,0,40\n";
        let history = History(parse(&format!("{},driven\n{lines}", COLUMNS.join(","))).unwrap());
        assert_eq!(history.energy_lines(false).0.last().unwrap().points, [[0.0, 1.5], [1.0, 5.5]]);
        assert_eq!(history.energy_lines(true).0.last().unwrap().points, [[0.0, 1.5], [1.0, -34.5]]);
        let section = history.section(&summary("null", "null"));
        assert_eq!(section.introduction, format!("{ENERGY_NOT_CONSERVED} {MOMENTUM_NOT_CONSERVED}"));
        assert!(section.figures[1].caption.contains("do not account for"));
        assert!(history.introduction(&Summary::default()).starts_with(CONSERVATION_UNKNOWN));
    }

    #[test]
    fn a_parabolic_orbit_is_measured_by_its_potential_energy() {
        assert_eq!(History(rows("0,1,4.99,0,-5,0,0,0,0,0,0\n").unwrap()).energy_unit(), (5.0, "|U₀|"));
    }

    #[test]
    fn a_damaged_line_is_named() {
        assert!(rows("0,1,x\n").err().unwrap().starts_with("line 2 has no number for kinetic"));
    }
}
