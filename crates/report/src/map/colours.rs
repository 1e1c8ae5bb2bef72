//! Choosing the colour scale for a set of maps.

use crate::draw::{ColourBar, Image, Palette, Scale};

/// Positive values that span more than this factor get a logarithmic scale.
const LOG_BEYOND: f64 = 30.0;
/// The greatest factor that a chosen logarithmic scale spans.
const DEEPEST: f64 = 1e5;
/// Differences below this share of the values are rounding in the file, and are not to fill the scale.
const ROUNDING: f64 = 1e-5;
/// The share of the mass in a surface density map that may lie below a chosen logarithmic scale.
const UNSEEN_MASS: f64 = 1e-3;

/// The surface density below which there are only the tails of kernels, or NaN if the map is empty.
pub fn faintest(image: &Image) -> f64 {
    let mut values: Vec<f64> = image.values.iter().copied().filter(|&value| value > 0.0).collect();
    values.sort_unstable_by(f64::total_cmp);
    let mut unseen = UNSEEN_MASS * values.iter().sum::<f64>();
    let seen = values.into_iter().find(|value| {
        unseen -= value;
        unseen < 0.0
    });
    seen.unwrap_or(f64::NAN)
}

/// A chosen logarithmic scale starts no lower than `faintest`, unless that is NaN.
pub fn colour_bar(
    images: &[&Image],
    faintest: f64,
    log: Option<bool>,
    range: Option<(f64, f64)>,
) -> ColourBar {
    let (mut low, mut high, mut least_positive) = (f64::NAN, f64::NAN, f64::NAN);
    for &value in images.iter().flat_map(|image| &image.values).filter(|value| value.is_finite()) {
        (low, high) = (low.min(value), high.max(value));
        if value > 0.0 {
            least_positive = least_positive.min(value);
        }
    }
    let scale = match range {
        Some((low, high)) => Scale::new(low, high, log.unwrap_or(high > LOG_BEYOND * low)),
        None if high - low <= ROUNDING * high.abs() => Scale::new(high, high, log == Some(true)),
        None if high > 0.0 && log.unwrap_or(low >= 0.0 && high > LOG_BEYOND * least_positive) => {
            Scale::new(least_positive.max(faintest).max(high / DEEPEST), high, true)
        }
        None if low < 0.0 && high > 0.0 && high.min(-low) > 0.1 * high.max(-low) => {
            Scale::new(low.min(-high), high.max(-low), false)
        }
        None => Scale::new(low, high, false),
    };
    let (low, high) = scale.ends();
    ColourBar { scale, palette: if low == -high { Palette::Diverging } else { Palette::Magma } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_suits_the_values() {
        for (values, log, ends, is_log) in [
            (vec![1.0, 8.0, f64::NAN], None, (1.0, 8.0), false),
            (vec![0.0, 1e-30, 1e5], None, (1.0, 1e5), true),
            (vec![-1.0, 2.0], None, (-2.0, 2.0), false),
            (vec![-0.01, 2.0], None, (-0.01, 2.0), false),
            (vec![-1.0, 0.5, 2.0], Some(true), (0.5, 2.0), true),
            (vec![-3.0, -1.0], Some(true), (-3.0, -1.0), false),
            (vec![10.0 - 1e-6, 10.0], None, (9.0, 11.0), false),
            (vec![f64::NAN], None, (-1.0, 1.0), false),
        ] {
            let image = Image { size: [values.len(), 1], values };
            let scale = colour_bar(&[&image], f64::NAN, log, None).scale;
            assert_eq!((scale.ends(), scale.is_log()), (ends, is_log), "{:?}", image.values);
        }
    }

    #[test]
    fn tails_without_mass_are_too_faint_to_show() {
        assert_eq!(faintest(&Image { size: [5, 1], values: vec![100.0, 0.0, 1e-9, 0.01, 0.5] }), 0.5);
    }
}
