//! One picture of one field of a snapshot.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use sphs_formats::ParticleSet;

use crate::Error;
use crate::draw::{Image, Panels};
use crate::map::{Map, Quantity, Sight, Window, frame};
use crate::snapshot::Snapshot;

/// The sums for the largest picture take half a gigabyte.
const PIXELS: std::ops::RangeInclusive<usize> = 16..=4096;
/// A map of fewer pixels is enlarged, to leave room for its labels.
const LEAST_DRAWN_PIXELS: usize = 320;

/// A line of sight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Axis {
    /// y runs to the right and z upwards.
    X,
    /// x runs to the right and z upwards.
    Y,
    /// x runs to the right and y upwards.
    #[default]
    Z,
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "x" | "X" => Ok(Self::X),
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err(Error::Options(format!("there is no axis {text:?}; choose x, y or z"))),
        }
    }
}

/// What [`plot_snapshot`] shows. Whatever is `None` is chosen to suit the particles.
#[derive(Clone, Debug, PartialEq)]
pub struct PlotOptions {
    /// A dataset in any case, `AlphaB`, or a component such as `Velocities:x`. A vector gives its length.
    pub field: String,
    /// The particle type; by default the lowest that is present.
    pub kind: Option<u8>,
    /// Project along the line of sight in place of slicing. Particles without smoothing lengths always are.
    pub projection: bool,
    /// The line of sight.
    pub axis: Axis,
    /// Where along the line of sight a slice lies.
    pub position: Option<f64>,
    /// The middle of the picture, in the coordinates that run to the right and upwards.
    pub centre: Option<[f64; 2]>,
    /// The side of the square that is shown; no more than one period of a periodic box is.
    pub width: Option<f64>,
    /// Pixels along the map's longer side, from 16 to 4096.
    pub pixels: usize,
    /// Whether the colour scale is logarithmic.
    pub log: Option<bool>,
    /// The values at the ends of the colour scale.
    pub range: Option<(f64, f64)>,
}

impl Default for PlotOptions {
    fn default() -> Self {
        Self {
            field: "Density".to_owned(),
            kind: None,
            projection: false,
            axis: Axis::Z,
            position: None,
            centre: None,
            width: None,
            pixels: 800,
            log: None,
            range: None,
        }
    }
}

impl PlotOptions {
    fn check(&self) -> Result<(), String> {
        if !PIXELS.contains(&self.pixels) {
            return Err(format!(
                "the pixels must be from {} to {}, not {}",
                PIXELS.start(),
                PIXELS.end(),
                self.pixels
            ));
        }
        if !self.position.iter().chain(self.centre.iter().flatten()).all(|value| value.is_finite()) {
            return Err("the centre and the position of the slice must be finite".to_owned());
        }
        if let Some(width) = self.width.filter(|width| !(width.is_normal() && *width > 0.0)) {
            return Err(format!("the width must be positive and finite, not {width}"));
        }
        match self.range {
            Some((low, high)) if !(low < high && (high - low).is_finite()) => {
                Err(format!("the range must be two finite numbers, the lower first, not {low},{high}"))
            }
            Some((low, _)) if low <= 0.0 && self.log == Some(true) => Err(format!(
                "a logarithmic scale cannot start at {low}; give a positive range, or a linear scale"
            )),
            _ => Ok(()),
        }
    }
}

/// The numbers behind a picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// The pixels across and up.
    pub size: [usize; 2],
    /// The left, right, lower and upper edge.
    pub edges: [f64; 4],
    /// In rows from the bottom up. NaN where there is nothing to take a mean of.
    pub values: Vec<f64>,
}

/// What [`plot_snapshot`] would draw of a file of these particles.
pub fn map_particles(set: Arc<ParticleSet>, options: &PlotOptions) -> Result<Grid, Error> {
    options.check().map_err(Error::Options)?;
    let mut snapshot = Snapshot::in_memory(set);
    let (map, window) = view(&mut snapshot, options)?;
    let Image { size, values } = map.image(&mut snapshot, window, window.pixels(options.pixels))?;
    let edge = |k: usize, side: f64| window.centre[k] + side * window.size[k];
    Ok(Grid { size, edges: [edge(0, -0.5), edge(0, 0.5), edge(1, -0.5), edge(1, 0.5)], values })
}

fn view(snapshot: &mut Snapshot, options: &PlotOptions) -> Result<(Map, Window), Error> {
    let kind = chosen_kind(snapshot, options.kind)?;
    let quantity = Quantity::named(&options.field, snapshot, kind)?;
    let map = Map::new(
        snapshot,
        kind,
        quantity,
        if options.projection { Sight::Projection } else { Sight::Slice },
    )?;

    let axes = match options.axis {
        Axis::X => [1, 2, 0],
        Axis::Y => [0, 2, 1],
        Axis::Z => [0, 1, 2],
    };
    let mut window = frame(snapshot, kind, axes)?;
    let [across, up] = options.centre.unwrap_or([window.centre[0], window.centre[1]]);
    window.centre = [across, up, options.position.unwrap_or(window.centre[2])];
    Ok((map, options.width.map_or(window, |width| window.resized([width; 2]))))
}

/// Draws a slice or a projection of `snapshot`, which may be a set of files, as the PNG file `output`.
pub fn plot_snapshot(snapshot: &Path, options: &PlotOptions, output: &Path) -> Result<(), Error> {
    options.check().map_err(Error::Options)?;
    // So that a slip of the hand cannot replace a snapshot with its picture.
    if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Error::Options(format!(
            "the picture's name must end in .png, unlike {}",
            output.display()
        )));
    }
    let mut snapshot = Snapshot::open(snapshot)?;
    let (map, window) = view(&mut snapshot, options)?;
    let panel = map.panel(&mut snapshot, window, options.pixels)?;
    let bar = map.colour_bar(&[&panel.image], options.log, options.range);
    if options.log == Some(true) && !bar.scale.is_log() {
        let (label, time) = (map.label(), snapshot.moment());
        let reason = format!("{label} is nowhere positive in this picture of {time}; use a linear scale");
        return Err(Error::input(&snapshot.path, reason));
    }
    let figure = Panels {
        title: map.title(&window),
        quantity: map.label(),
        bar,
        axes: window.axis_names(),
        panels: vec![panel],
        columns: 1,
        panel_size: window.drawn_size(options.pixels.max(LEAST_DRAWN_PIXELS)),
    };
    std::fs::write(output, figure.draw().to_png()).map_err(Error::output(output))
}

fn chosen_kind(snapshot: &Snapshot, asked: Option<u8>) -> Result<u8, Error> {
    let present = snapshot.kinds();
    match (asked, present.first()) {
        (_, None) => Err(Error::input(&snapshot.path, "holds no particles; choose another file")),
        (None, Some(&first)) => Ok(first),
        (Some(kind), _) if present.contains(&kind) => Ok(kind),
        (Some(kind), _) => Err(Error::input(
            &snapshot.path,
            format!("holds no particles of type {kind}; choose one of {present:?}"),
        )),
    }
}
