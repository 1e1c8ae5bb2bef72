//! From the particles of a snapshot to an image of one quantity.

mod colours;
mod crowding;
mod framing;
mod pyramid;
mod quantity;
mod raster;
mod window;

use sphs_formats::Field;
use sphs_particles::Space;

pub use framing::{frame, share_frame};
pub use quantity::Quantity;
pub use raster::Sight;
pub use window::{AXIS_NAMES, Window};

use crate::Error;
use crate::draw::{ColourBar, Image, Panel, number};
use crate::snapshot::{GAS, Snapshot};
use crowding::Crowding;
use raster::Raster;

/// A slice in open space ends where Σ (m/ρ) W, which is 1 inside the gas, falls below this.
const EDGE_OF_GAS: f64 = 0.02;

/// What a map shows.
pub struct Map {
    kind: u8,
    quantity: Quantity,
    sight: Sight,
    /// Whether each particle counts as a mass of 1, since none has any.
    by_number: bool,
}

impl Map {
    /// Particles without smoothing lengths have no slice, and are projected whatever `sight` says.
    pub fn new(snapshot: &mut Snapshot, kind: u8, quantity: Quantity, sight: Sight) -> Result<Self, Error> {
        let sight = if snapshot.is_smoothed(kind) { sight } else { Sight::Projection };
        Ok(Self { kind, quantity, sight, by_number: kind != GAS && snapshot.is_massless(kind)? })
    }

    fn is_surface_density(&self) -> bool {
        self.quantity == Quantity::Density && self.sight == Sight::Projection
    }

    /// For the colour bar.
    pub fn label(&self) -> String {
        match (self.is_surface_density(), self.by_number) {
            (true, false) => "Surface density".to_owned(),
            (true, true) => "Number per area".to_owned(),
            (false, _) => self.quantity.label(),
        }
    }

    /// The quantity, the particles and how they are seen.
    pub fn title(&self, window: &Window) -> String {
        let particles = if self.kind == GAS { "the gas".to_owned() } else { format!("type {}", self.kind) };
        let axis = AXIS_NAMES[window.axes[2]];
        let sight = match self.sight {
            Sight::Slice => format!("slice across {axis}"),
            Sight::Projection if self.is_surface_density() => format!("seen along {axis}"),
            Sight::Projection if self.by_number => format!("mean along {axis}"),
            Sight::Projection => format!("mass-weighted mean along {axis}"),
        };
        let stretch = window.stretched().map(|axis| format!(", stretched in {axis}")).unwrap_or_default();
        format!("{} of {particles}, {sight}{stretch}", self.label())
    }

    /// One scale for all of `images`, with whatever of `log` and `range` is left open chosen to suit.
    pub fn colour_bar(&self, images: &[&Image], log: Option<bool>, range: Option<(f64, f64)>) -> ColourBar {
        let faintest =
            images.iter().filter(|_| self.is_surface_density()).map(|image| colours::faintest(image));
        colours::colour_bar(images, faintest.fold(f64::NAN, f64::min), log, range)
    }

    /// With `pixels` along the longer side.
    pub fn panel(&self, snapshot: &mut Snapshot, window: Window, pixels: usize) -> Result<Panel, Error> {
        let mut caption = snapshot.moment();
        if self.sight == Sight::Slice {
            // Here z may be the line of sight.
            caption = caption.replace("z =", "redshift");
            caption += &format!(",  {} = {}", AXIS_NAMES[window.axes[2]], number(window.centre[2]));
        }
        let mark = |position| {
            let offset = window.offset(position);
            [0, 1].map(|k| 0.5 + offset[k] / window.size[k])
        };
        Ok(Panel {
            caption,
            marks: snapshot.sinks()?.into_iter().map(mark).collect(),
            image: self.image(snapshot, window, window.pixels(pixels))?,
            scales: window.scales(),
        })
    }

    /// Σ w f W / Σ w W, with w the volume in a slice and the mass in a projection; or the surface density.
    pub fn image(&self, snapshot: &mut Snapshot, window: Window, pixels: [usize; 2]) -> Result<Image, Error> {
        let crowding = self.crowding(snapshot, window)?;
        let mut raster = Raster::new(window, self.sight, pixels);
        for piece in snapshot.pieces(self.kind) {
            let positions = snapshot.vectors(&piece, Field::Coordinates)?;
            let supports = match &crowding {
                Some(crowding) => positions.iter().map(|&position| crowding.support(position)).collect(),
                None => snapshot.scalars(&piece, Field::SmoothingLength)?,
            };
            let mut weights = snapshot.scalars(&piece, Field::Masses)?;
            if self.by_number {
                weights.fill(1.0);
            }
            if self.sight == Sight::Slice {
                let densities = snapshot.scalars(&piece, Field::Density)?;
                weights.iter_mut().zip(densities).for_each(|(weight, density)| *weight /= density);
            }
            let values = if self.is_surface_density() {
                vec![0.0; piece.count()]
            } else {
                self.quantity.read(snapshot, &piece)?
            };
            for i in (0..piece.count()).filter(|&i| weights[i] > 0.0) {
                raster.add(positions[i], supports[i], [weights[i], weights[i] * values[i]]);
            }
        }

        let least_weight =
            if self.sight == Sight::Slice && window.space == Space::Open { EDGE_OF_GAS } else { 0.0 };
        let is_surface_density = self.is_surface_density();
        let value = |[weight, weighted]: [f64; 2]| match weight {
            _ if is_surface_density => weight,
            _ if weight > least_weight => weighted / weight,
            _ => f64::NAN,
        };
        Ok(Image { size: pixels, values: raster.finish().into_iter().map(value).collect() })
    }

    /// For particles without smoothing lengths.
    fn crowding(&self, snapshot: &mut Snapshot, window: Window) -> Result<Option<Crowding>, Error> {
        if snapshot.has(self.kind, Field::SmoothingLength) {
            return Ok(None);
        }
        let mut crowding = Crowding::new(window);
        for piece in snapshot.pieces(self.kind) {
            snapshot
                .vectors(&piece, Field::Coordinates)?
                .into_iter()
                .for_each(|position| crowding.count(position));
        }
        Ok(Some(crowding))
    }
}
