//! Maps of a few snapshots side by side, on one colour scale.

use std::path::Path;

use rayon::prelude::*;
use sphs_formats::Field;
use sphs_particles::{SINK_TYPE, Space};
use sphs_problems::View;

use super::files::Picture;
use super::page::{Figure, Section};
use crate::Error;
use crate::draw::{ColourBar, Palette, Panel, Panels, Scale};
use crate::map::{Map, Quantity, Sight, Window, frame, share_frame};
use crate::snapshot::{GAS, Snapshot};

const FIGURE_WIDTH: usize = 1700;
const GREATEST_PANEL_HEIGHT: f64 = 600.0;

const SLICE: &str = "The SPH density in a plane, interpolated with the particles' kernels.";
const COLUMN: &str = "The mass per unit area, each particle spread over its kernel.";
const CROWDED_COLUMN: &str = "The mass per unit area, or the number if there is no mass, smoothed more widely where the particles are few.";
const ALPHA: &str = "The switch α times the Balsara factor B, which sets the strength of all dissipation.";

/// `frames` are the snapshots to show.
pub fn section(frames: &[&Path], view: Option<View>) -> Result<Option<Section>, Error> {
    let Some(first) = frames.first() else { return Ok(None) };
    let mut first = Snapshot::open(first)?;
    // A plane cuts the filaments of the cosmic web into dots.
    let sight = if view.map_or(first.header().comoving, |view| view.projection) {
        Sight::Projection
    } else {
        Sight::Slice
    };
    let mut figures = Vec::new();
    // Sinks are marked on the maps of the others.
    let (mut kinds, has_sinks) = (first.kinds(), first.has_sinks());
    kinds.retain(|&kind| !(has_sinks && kind == SINK_TYPE));
    for kind in kinds {
        let windows = windows(frames, kind, view)?;
        let column = Picture::SurfaceDensity(kind.into());
        let mut maps = Vec::new();
        if kind == GAS && first.is_smoothed(kind) {
            if sight == Sight::Slice {
                maps.push((Picture::Density, Quantity::Density, sight, SLICE));
            }
            // A plane can miss the clouds in open space.
            if sight == Sight::Projection || first.space() == Space::Open {
                maps.push((column, Quantity::Density, Sight::Projection, COLUMN));
            }
            if first.has(kind, Field::Alpha) {
                maps.push((Picture::Alpha, Quantity::Dissipation, sight, ALPHA));
            }
        } else {
            maps.push((column, Quantity::Density, Sight::Projection, CROWDED_COLUMN));
        }
        let maps: Vec<_> = maps
            .into_iter()
            .map(|(picture, quantity, sight, caption)| {
                Ok((picture, Map::new(&mut first, kind, quantity, sight)?, caption))
            })
            .collect::<Result<_, Error>>()?;
        let drawn =
            maps.par_iter().map(|(picture, map, caption)| figure(*picture, map, caption, frames, &windows));
        figures.extend(drawn.collect::<Result<Vec<_>, _>>()?);
    }
    Ok((!figures.is_empty()).then(|| Section { title: "Maps", figures, ..Section::default() }))
}

/// One for each frame, all of one shape.
fn windows(frames: &[&Path], kind: u8, view: Option<View>) -> Result<Vec<Window>, Error> {
    let window = |path: &&Path| {
        let mut snapshot = Snapshot::open(path)?;
        let space = snapshot.space();
        let Some(View { axes: [across, up], centre, size, .. }) = view else {
            return frame(&mut snapshot, kind, broadside(space));
        };
        let axes = [across, up, 3 - across - up];
        Ok(Window { axes, centre: axes.map(|axis| centre[axis]), size, space }.resized(size))
    };
    let mut windows = frames.par_iter().map(window).collect::<Result<Vec<_>, _>>()?;
    if view.is_none() {
        share_frame(&mut windows);
    }
    Ok(windows)
}

/// The axes that look through the thinnest side of a box, with its longest to the right.
fn broadside(space: Space) -> [usize; 3] {
    let mut axes = [0, 1, 2];
    if let Space::Periodic(sides) = space {
        axes.sort_by(|&a, &b| sides[b].total_cmp(&sides[a]));
    }
    axes
}

/// The number of columns, and the pixels along the longer side of each panel.
fn layout(windows: &[Window]) -> (usize, usize) {
    let [width, height] = windows[0].drawn_size(FIGURE_WIDTH).map(|pixels| pixels as f64);
    let most_columns = match width / height {
        ..0.6 => 6,
        ..1.5 => 3,
        ..4.0 => 2,
        _ => 1,
    };
    let columns = windows.len().div_ceil(windows.len().div_ceil(most_columns));
    let same_region = windows.iter().all(|window| window.scales() == windows[0].scales());
    let room = Panels::panel_width(FIGURE_WIDTH, columns, same_region) as f64;
    let zoom = (room / width).min(GREATEST_PANEL_HEIGHT / height);
    (columns, (zoom * width.max(height)) as usize)
}

fn figure(
    picture: Picture,
    map: &Map,
    caption: &str,
    frames: &[&Path],
    windows: &[Window],
) -> Result<Figure, Error> {
    let (columns, pixels) = layout(windows);
    let panels = frames
        .par_iter()
        .zip(windows)
        .map(|(path, &window)| map.panel(&mut Snapshot::open(path)?, window, pixels));
    let panels = panels.collect::<Result<Vec<Panel>, _>>()?;
    let images: Vec<_> = panels.iter().map(|panel| &panel.image).collect();
    let bar = if picture == Picture::Alpha {
        let highest =
            images.iter().flat_map(|image| &image.values).fold(0.0, |highest, value| value.max(highest));
        // The floor keeps the noise of a quiet flow from looking like dissipation.
        ColourBar { scale: Scale::new(0.0, highest.max(0.1), false), palette: Palette::Viridis }
    } else {
        map.colour_bar(&images, None, None)
    };
    let (title, axes) = (map.title(&windows[0]), windows[0].axis_names());
    let panel_size = windows[0].drawn_size(pixels);
    let figure = Panels { title, quantity: map.label(), bar, axes, panels, columns, panel_size };
    Ok(Figure::new(picture, &figure.draw(), caption))
}
