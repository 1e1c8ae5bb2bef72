//! The mass function of the groups, against the fit of Sheth & Tormen (1999, MNRAS 308, 119).

use std::f64::consts::PI;

use sphs_formats::read_group_masses;
use sphs_particles::Space;

use super::epoch::{Epoch, MOST_CURVES};
use crate::Error;
use crate::draw::{Chart, INK, SERIES_COLOURS, Series, Style};
use crate::report::files::{Picture, spread_over};
use crate::report::page::Figure;
use crate::snapshot::Snapshot;

/// Of the integrals over ln k and ln M.
const STEP: f64 = 0.02;

/// A periodic box in linear theory, in Mpc/h and suns/h.
struct LinearBox {
    volume: f64,
    mass: f64,
    /// Two or more pairs of ln k and ln P, by rising k.
    spectrum: Vec<[f64; 2]>,
}

impl LinearBox {
    /// Nothing if the linear spectrum is not known, or if type 1 may fill only a part of the box.
    fn of(epoch: &Epoch) -> Result<Option<Self>, Error> {
        let mut snapshot = Snapshot::open(&epoch.snapshot)?;
        let linear = epoch.spectrum()?.and_then(|spectrum| spectrum.linear).unwrap_or_default();
        let logarithms = linear.into_iter().map(|point| point.map(f64::ln));
        let spectrum: Vec<_> =
            logarithms.filter(|point| point.iter().all(|value| value.is_finite())).collect();
        let (Space::Periodic(sides), [.., 1], 2..) =
            (snapshot.space(), &snapshot.kinds()[..], spectrum.len())
        else {
            return Ok(None);
        };
        let volume = sides.iter().map(|side| side * epoch.megaparsecs()).product();
        Ok(Some(Self { volume, mass: (snapshot.mass(0)? + snapshot.mass(1)?) * epoch.suns(), spectrum }))
    }

    /// Power laws join the points of the table, and continue it.
    fn power(&self, ln_k: f64) -> f64 {
        let above = self.spectrum.partition_point(|point| point[0] < ln_k).clamp(1, self.spectrum.len() - 1);
        let (a, b) = (self.spectrum[above - 1], self.spectrum[above]);
        (a[1] + (b[1] - a[1]) * (ln_k - a[0]) / (b[0] - a[0])).exp()
    }

    /// σ² in spheres of this mean mass, from the modes that the box has.
    fn variance(&self, mass: f64) -> f64 {
        let radius = (3.0 * mass / self.mass * self.volume / (4.0 * PI)).cbrt();
        // A sphere of this radius has the volume of the one mode, k = 0, that is missing.
        let least = (6.0 * PI * PI / self.volume).cbrt().ln();
        let steps = (self.spectrum[self.spectrum.len() - 1][0] - least) / STEP;
        let term = |step: u32| {
            let ln_k = least + (f64::from(step) + 0.5) * STEP;
            let x = ln_k.exp() * radius;
            let window = 3.0 * (x.sin() - x * x.cos()) / x.powi(3);
            (3.0 * ln_k).exp() * self.power(ln_k) * window * window
        };
        (0..steps as u32).map(term).sum::<f64>() * STEP / (2.0 * PI * PI)
    }

    /// Pairs of a mass and the number of haloes above it, from a tenth of the box's mass down to `least`.
    fn counts(&self, least: f64) -> Vec<[f64; 2]> {
        let masses = std::iter::successors(Some(0.1 * self.mass), |mass| Some(mass / STEP.exp()));
        let masses = masses.take_while(|&mass| mass >= least && mass > 0.0);
        let heights: Vec<_> = masses.map(|mass| (mass, 1.686 / self.variance(mass).sqrt())).collect();
        let mut count = 0.0;
        let above = |pair: &[(f64, f64)]| {
            let ((high_mass, high), (low_mass, low)) = (pair[0], pair[1]);
            count +=
                self.mass / high_mass.midpoint(low_mass) * multiplicity(high.midpoint(low)) * (high - low);
            [low_mass, count]
        };
        heights.windows(2).map(above).collect()
    }
}

/// The share of all mass in haloes, for each unit of the peak height ν = 1.686/σ.
fn multiplicity(height: f64) -> f64 {
    let scaled = 0.707 * height * height;
    0.3222 * (2.0 * 0.707 / PI).sqrt() * (1.0 + scaled.powf(-0.3)) * (-0.5 * scaled).exp()
}

pub fn figure(epochs: &[Epoch]) -> Result<Option<Figure>, Error> {
    let catalogued: Vec<_> = epochs.iter().filter(|epoch| epoch.catalogue_path().exists()).collect();
    let mut early = 0;
    while early < catalogued.len() && read_group_masses(&catalogued[early].catalogue_path())?.is_empty() {
        early += 1;
    }
    let (mut theory, mut run) = (Vec::new(), Vec::new());
    for (epoch, colour) in spread_over(&catalogued[early..], MOST_CURVES).into_iter().zip(SERIES_COLOURS) {
        let mut masses = read_group_masses(&epoch.catalogue_path())?;
        masses.iter_mut().for_each(|mass| *mass *= epoch.suns());
        masses.sort_unstable_by(|a, b| b.total_cmp(a));
        if let Some((&least, linear)) = masses.last().zip(LinearBox::of(epoch)?) {
            let counts = linear.counts(least).into_iter().filter(|point| point[1] >= 0.5);
            theory.push(Series::new("", Style::Line, colour, counts));
        }
        let counts = masses.into_iter().zip(1..).map(|(mass, count)| [mass, f64::from(count)]);
        run.push(Series::new(&epoch.label, Style::Dots, colour, counts));
    }
    if run.is_empty() {
        return Ok(None);
    }
    let mut caption = "The number of friends-of-friends groups of each mass or more.".to_owned();
    if !theory.is_empty() {
        theory.push(Series::new("fit", Style::Line, INK, []));
        caption += " The lines are the fit of Sheth & Tormen (1999), for the modes that the box holds.";
    }
    let chart = Chart {
        title: "Mass function".into(),
        labels: ["M  [M☉/h]".into(), "groups above M".into()],
        log: [true; 2],
        series: theory.into_iter().chain(run).collect(),
    };
    Ok(Some(Figure::new(Picture::MassFunction, &chart.draw(), caption)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_mass_is_in_haloes() {
        let heights = (-3000..300).map(|step| (0.01 * f64::from(step)).exp());
        assert!((heights.map(|height| 0.01 * height * multiplicity(height)).sum::<f64>() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn white_noise_has_its_closed_forms() {
        // σ² is P over the volume of a sphere, so ν = 1.686 √(M/100) here.
        let linear =
            LinearBox { volume: 1e9, mass: 1e9, spectrum: vec![[0.0, 100f64.ln()], [7.0, 100f64.ln()]] };
        assert!((linear.variance(25.0) / 4.0 - 1.0).abs() < 2e-3);
        let [mass, count] = *linear.counts(50.0).last().unwrap();
        let heights = (0..10_000).map(|step| 0.1686 * mass.sqrt() + 1e-3 * (f64::from(step) + 0.5));
        let wanted: f64 =
            heights.map(|height| 1e9 * (0.1686 / height).powi(2) * multiplicity(height) * 1e-3).sum();
        assert!((count / wanted - 1.0).abs() < 5e-3, "{count} for {wanted}");
    }
}
