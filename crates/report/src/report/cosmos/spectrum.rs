//! The power spectrum against linear theory.

use super::epoch::{Epoch, MOST_CURVES, Spectrum};
use crate::Error;
use crate::draw::{Chart, INK, SERIES_COLOURS, Series, Style};
use crate::report::files::{Picture, spread_over};
use crate::report::page::Figure;

/// That of the table or, if it has none, the first spectrum of the run as it would have grown.
fn linear(own: &(&Epoch, Spectrum), first: &(&Epoch, Spectrum)) -> Vec<[f64; 2]> {
    let factor = (own.0.growth / first.0.growth).powi(2);
    let grown = || first.1.measured.iter().map(|&[k, power]| [k, factor * power]).collect();
    own.1.linear.clone().unwrap_or_else(grown)
}

pub fn figure(epochs: &[Epoch]) -> Result<Option<Figure>, Error> {
    let measured: Vec<_> = epochs.iter().filter(|epoch| epoch.spectrum_path().exists()).collect();
    let mut spectra = Vec::new();
    for &epoch in spread_over(&measured, MOST_CURVES) {
        spectra.extend(epoch.spectrum()?.map(|spectrum| (epoch, spectrum)));
    }
    let Some(first) = spectra.first() else { return Ok(None) };

    let (mut theory, mut run) = (vec![Series::new("linear", Style::Line, INK, [])], Vec::new());
    for (own, colour) in spectra.iter().zip(SERIES_COLOURS) {
        theory.push(Series::new("", Style::Line, colour, linear(own, first)));
        run.push(Series::new(&own.0.label, Style::Dots, colour, own.1.measured.iter().copied()));
    }
    let chart = Chart {
        title: "Power spectrum".into(),
        labels: ["k  [h/Mpc]".into(), "P  [(Mpc/h)³]".into()],
        log: [true; 2],
        series: theory.into_iter().chain(run).collect(),
    };
    let lines = match first.1.linear {
        Some(_) => "The lines are linear theory.".to_owned(),
        None => {
            format!("The lines are that of {}, times the square of the linear growth since.", first.0.label)
        }
    };
    Ok(Some(Figure::new(
        Picture::Power,
        &chart.draw(),
        format!("The power spectrum of all matter, shot noise included. {lines}"),
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn power_grows_as_the_square_of_the_growth_factor() {
        let epoch =
            |growth| Epoch { snapshot: "".into(), label: String::new(), growth, units: Default::default() };
        let spectrum = |power, linear| Spectrum { measured: vec![[0.5, power]], linear };
        let first = (&epoch(0.25), spectrum(2.0, None));
        assert_eq!(linear(&(&epoch(0.75), spectrum(99.0, None)), &first), [[0.5, 18.0]]);
        assert_eq!(linear(&(&epoch(0.75), spectrum(99.0, Some(vec![[0.5, 7.0]]))), &first), [[0.5, 7.0]]);
    }
}
