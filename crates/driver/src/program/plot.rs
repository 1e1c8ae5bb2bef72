//! `sphs-driver plot`: the report of a run, or a picture of a snapshot.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use sphs_parameters::{InitialConditions, ParameterFile};
use sphs_problems::Problem;
use sphs_report::{Axis, PlotOptions};

use super::console::Console;
use super::failure::{Failure, Result, containing_panics};
use crate::files::names;

#[derive(Clone, Copy, ValueEnum)]
enum Sight {
    X,
    Y,
    Z,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Scale {
    Log,
    Linear,
}

fn pair(text: &str) -> std::result::Result<[f64; 2], String> {
    let numbers =
        text.split_once(',').and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    numbers.ok_or_else(|| "give two numbers with a comma between them, as in 0.5,2".to_owned())
}

#[derive(Args)]
pub struct PlotArguments {
    /// A snapshot, or an output directory
    path: PathBuf,
    #[command(flatten)]
    picture: Option<PictureArguments>,
}

#[derive(Args, Clone, Default)]
struct PictureArguments {
    /// A dataset, AlphaB, or a component such as Velocities:x [default: Density]
    #[arg(long)]
    field: Option<String>,
    /// The particle type [default: the lowest present]
    #[arg(long = "type", value_name = "K")]
    kind: Option<u8>,
    /// Project along the line of sight in place of slicing
    #[arg(long)]
    project: bool,
    /// The line of sight [default: z]
    #[arg(long)]
    axis: Option<Sight>,
    /// Where the slice lies along the line of sight
    #[arg(long, value_name = "POS", allow_hyphen_values = true)]
    at: Option<f64>,
    /// The middle of the picture
    #[arg(long, value_name = "A,B", value_parser = pair, allow_hyphen_values = true)]
    centre: Option<[f64; 2]>,
    /// The side of the square shown
    #[arg(long, value_name = "W")]
    width: Option<f64>,
    /// Pixels along the longer side
    #[arg(long, value_name = "N")]
    pixels: Option<usize>,
    /// The colour scale
    #[arg(long)]
    scale: Option<Scale>,
    /// The ends of the colour scale
    #[arg(long, value_name = "LO,HI", value_parser = pair, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// The picture to write [default: beside the snapshot, named after it and the field]
    #[arg(long, value_name = "FILE.png")]
    output: Option<PathBuf>,
}

impl PlotArguments {
    /// Returns the path of what it wrote.
    pub fn draw(&self) -> Result<PathBuf> {
        match (self.path.is_dir(), &self.picture) {
            (true, None) => report(&self.path),
            (true, Some(_)) => Err(Failure::bad_input(format!(
                "{}: a directory's report takes no options; name a snapshot to draw one picture",
                self.path.display()
            ))),
            (false, picture) => picture.clone().unwrap_or_default().draw(&self.path),
        }
    }
}

impl PictureArguments {
    fn draw(self, snapshot: &Path) -> Result<PathBuf> {
        let defaults = PlotOptions::default();
        let options = PlotOptions {
            field: self.field.unwrap_or(defaults.field),
            kind: self.kind,
            projection: self.project,
            axis: self.axis.map_or(defaults.axis, |sight| [Axis::X, Axis::Y, Axis::Z][sight as usize]),
            position: self.at,
            centre: self.centre,
            width: self.width,
            pixels: self.pixels.unwrap_or(defaults.pixels),
            log: self.scale.map(|scale| scale == Scale::Log),
            range: self.range.map(Into::into),
        };
        let output = self.output.unwrap_or_else(|| {
            let field = options.field.replace(|letter: char| !letter.is_alphanumeric(), "_");
            let stem = snapshot.file_stem().unwrap_or_default().to_string_lossy();
            snapshot.with_file_name(format!("{stem}_{field}.png"))
        });
        sphs_report::plot_snapshot(snapshot, &options, &output).map_err(Failure::bad_input)?;
        Ok(output)
    }
}

/// The built-in problem that the run in `directory` is of, if any.
pub fn problem_of(directory: &Path) -> Result<Option<Problem>> {
    let path = directory.join(names::PARAMETERS);
    if !path.exists() {
        return Ok(None);
    }
    let file = ParameterFile::from_bytes(&path, &sphs_parameters::read_bytes(&path)?, &[])?;
    match file.initial_conditions() {
        InitialConditions::Problem(settings) => {
            Problem::new(settings, file.gamma(), None).map(Some).map_err(Failure::bad_input)
        }
        InitialConditions::File(_) | InitialConditions::CosmologicalBox(_) | InitialConditions::Memory => {
            Ok(None)
        }
    }
}

/// Writes the report of the run in `directory`.
pub fn report(directory: &Path) -> Result<PathBuf> {
    sphs_report::write_report(directory, problem_of(directory)?.as_ref()).map_err(Failure::bad_input)
}

/// The same where a report is not the point: a failure to draw is only a warning.
pub fn report_if_possible(directory: &Path, console: &Console) -> Option<PathBuf> {
    let warn = |failure: &Failure| console.warn(format!("no report: {}", failure.message));
    containing_panics(|| report(directory)).inspect_err(warn).ok()
}
