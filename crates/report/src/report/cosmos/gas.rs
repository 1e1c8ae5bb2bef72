//! How the mass of the gas is spread over density and temperature.

use std::path::Path;

use rayon::prelude::*;
use sphs_formats::Field;
use sphs_particles::Space;

use super::epoch::Epoch;
use crate::Error;
use crate::draw::{ColourBar, Image, Palette, Panel, Panels, Scale};
use crate::report::files::{Picture, spread_over};
use crate::report::page::Figure;
use crate::snapshot::{GAS, Snapshot};

const MOST_PANELS: usize = 3;
const BINS: usize = 90;
const PANEL_SIDE: usize = 440;

/// μ mₚ/k of ionised primordial gas, with μ = 0.588, in K s²/cm².
const KELVIN_PER_SQUARED_SPEED: f64 = 0.588 * 1.6726e-24 / 1.3806e-16;

const CAPTION: &str =
    "The share of the gas's mass by density and temperature. T is that of ionised primordial gas, μ = 0.588.";

/// The gas of one snapshot.
struct Gas<'a> {
    path: &'a Path,
    mass: f64,
    /// What the density and P/ρ are multiplied by.
    factors: [f64; 2],
}

impl<'a> Gas<'a> {
    fn of(epoch: &'a Epoch) -> Result<Self, Error> {
        let mut snapshot = Snapshot::open(&epoch.snapshot)?;
        let mass = snapshot.mass(GAS)?;
        let per_density = match snapshot.space() {
            Space::Periodic(sides) if is_uniform(&snapshot) => sides.iter().product::<f64>() / mass,
            _ => 1.0,
        };
        let kelvin = KELVIN_PER_SQUARED_SPEED * epoch.units.velocity_cm_s.powi(2);
        Ok(Self { path: &epoch.snapshot, mass, factors: [per_density, kelvin] })
    }

    /// Gives `visit` each particle's share of the mass, and its place in the plane.
    fn for_each(&self, mut visit: impl FnMut(f64, [f64; 2])) -> Result<(), Error> {
        let mut snapshot = Snapshot::open(self.path)?;
        for piece in snapshot.pieces(GAS) {
            let [masses, densities, pressures] =
                [Field::Masses, Field::Density, Field::Pressure].map(|field| snapshot.scalars(&piece, field));
            for ((mass, density), pressure) in masses?.into_iter().zip(densities?).zip(pressures?) {
                let place = [density * self.factors[0], pressure / density * self.factors[1]];
                if place.iter().all(|value| value.is_normal() && *value > 0.0) {
                    visit(mass / self.mass, place);
                }
            }
        }
        Ok(())
    }

    fn image(&self, scales: [Scale; 2]) -> Result<Image, Error> {
        let mut values = vec![f64::NAN; BINS * BINS];
        self.for_each(|share, place| {
            let [column, row] =
                [0, 1].map(|k| ((scales[k].fraction(place[k]) * BINS as f64) as usize).min(BINS - 1));
            values[row * BINS + column] = values[row * BINS + column].max(0.0) + share;
        })?;
        Ok(Image { size: [BINS; 2], values })
    }
}

/// Whether the gas is spread over a whole periodic box, and not just over the fine region of a zoom run.
fn is_uniform(snapshot: &Snapshot) -> bool {
    snapshot.space() != Space::Open && snapshot.kinds().iter().all(|&kind| kind <= 1)
}

pub fn figure(epochs: &[Epoch]) -> Result<Option<Figure>, Error> {
    let Some(last) = epochs.last() else { return Ok(None) };
    let last = Snapshot::open(&last.snapshot)?;
    if last.count(GAS) == 0 || !last.has(GAS, Field::Density) || !last.has(GAS, Field::Pressure) {
        return Ok(None);
    }
    // At the start all gas is in one spot.
    let shown = spread_over(&epochs[usize::from(epochs.len() > 1)..], MOST_PANELS);
    let gases = shown.iter().map(|epoch| Gas::of(epoch)).collect::<Result<Vec<_>, _>>()?;
    let mut ranges = [[f64::NAN; 2]; 2];
    for gas in &gases {
        gas.for_each(|_, place| {
            ranges = [0, 1].map(|k| [ranges[k][0].min(place[k]), ranges[k][1].max(place[k])])
        })?;
    }
    let scales = ranges.map(|[low, high]| Scale::new(low, high, true).padded(0.03));
    let panel = |(gas, epoch): (&Gas, &&Epoch)| {
        Ok(Panel { caption: epoch.label.clone(), image: gas.image(scales)?, scales, marks: Vec::new() })
    };
    let panels = gases.par_iter().zip(&shown).map(panel).collect::<Result<Vec<_>, Error>>()?;
    let shares = panels.iter().flat_map(|panel| panel.image.values.iter().copied());
    let figure = Panels {
        title: "Density and temperature of the gas".into(),
        quantity: "Share of the mass".into(),
        bar: ColourBar { scale: Scale::holding(shares, true), palette: Palette::Viridis },
        axes: [if is_uniform(&last) { "density over its mean" } else { "comoving density" }, "T  [K]"],
        columns: panels.len(),
        panels,
        panel_size: [PANEL_SIDE; 2],
    };
    Ok(Some(Figure::new(Picture::DensityTemperature, &figure.draw(), CAPTION)))
}
