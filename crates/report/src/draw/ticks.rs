//! Round numbers along a scale, and numbers as text.

use super::canvas::{Area, Canvas, MUTED};
use super::scale::Scale;
use super::text::{Anchor, SMALL};

const TICK_LENGTH: f64 = 6.0;

/// The edge of an area that ticks stand on.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Bottom,
    Left,
    Right,
}

/// Labels stay short: a common offset and power of ten go into the axis's title.
pub struct Ticks {
    /// The fraction along the scale, and the label.
    pub marks: Vec<(f64, String)>,
    offset: f64,
    exponent: i32,
}

impl Ticks {
    /// No more than about `most` ticks.
    pub fn new(scale: Scale, most: usize) -> Self {
        let (low, high) = scale.ends();
        let most = most.max(2);
        if scale.is_log() && high / low >= 10.0 {
            Self::decades(scale, most)
        } else {
            Self::even(scale, most)
        }
    }

    fn even(scale: Scale, most: usize) -> Self {
        let (low, high) = scale.ends();
        let least_step = (high - low) / most as f64 * (1.0 - 1e-9);
        let mut place = decade(least_step);
        let digit = [1, 2, 5].into_iter().find(|&digit| shifted(digit.into(), place) >= least_step);
        place += i32::from(digit.is_none());
        let step = shifted(digit.unwrap_or(1).into(), place);

        let offset_place = decade(high - low) + 1;
        let far_from_zero = low.abs().min(high.abs()) > 1e3 * (high - low);
        let offset =
            if far_from_zero { shifted(shifted(low, -offset_place).round(), offset_place) } else { 0.0 };
        let (low, high) = (low - offset, high - offset);
        let exponent =
            Some(decade(low.abs().max(high.abs()))).filter(|power| !(-2..5).contains(power)).unwrap_or(0);
        let decimals = (exponent - place).max(0) as usize;
        let marks = ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64)
            .map(|index| index as f64 * step)
            .map(|value| {
                let label = format!("{:.decimals$}", shifted(value, -exponent));
                (scale.fraction(value + offset), label.replace('-', "−"))
            })
            .collect();
        Self { marks, offset, exponent }
    }

    fn decades(scale: Scale, most: usize) -> Self {
        let (low, high) = scale.ends();
        let length = high.log10() - low.log10();
        let digits: &[u8] = match length {
            ..2.0 => &[1, 2, 5],
            ..3.0 if most >= 6 => &[1, 3],
            _ => &[1],
        };
        let stride = (length / most as f64).ceil() as i32;
        let plain = low >= 1e-3 && high < 1e5;
        let label = |digit: u8, power: i32| match digit {
            _ if plain => number(shifted(digit.into(), power)),
            1 => power_of_ten(power),
            _ => format!("{digit}×{}", power_of_ten(power)),
        };
        let marks = (decade(low)..=decade(high) + 1)
            .filter(|power| power % stride == 0)
            .flat_map(|power| digits.iter().map(move |&digit| (digit, power)))
            .map(|(digit, power)| (scale.fraction(shifted(digit.into(), power)), label(digit, power)))
            .filter(|(fraction, _)| (-1e-6..=1.0 + 1e-6).contains(fraction))
            .collect();
        Self { marks, offset: 0.0, exponent: 0 }
    }

    /// What the labels are values of, given that the scale's values are `quantity`.
    pub fn title(&self, quantity: &str) -> String {
        let sign = if self.offset > 0.0 { '−' } else { '+' };
        let size = self.offset.abs();
        let size = if (1e-3..1e7).contains(&size) { size.to_string() } else { format!("{size:e}") };
        let shown =
            if self.offset == 0.0 { quantity.to_owned() } else { format!("({quantity} {sign} {size})") };
        if self.exponent == 0 { shown } else { format!("{shown} / {}", power_of_ten(self.exponent)) }
    }

    /// How far the ticks and their labels reach from an upright edge.
    pub fn width(&self) -> f64 {
        2.0 * TICK_LENGTH + self.marks.iter().map(|(_, label)| SMALL.width(label)).fold(0.0, f64::max)
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Area, edge: Edge, labelled: bool) {
        for (fraction, label) in &self.marks {
            let (place, outward, label_distance, anchor) = match edge {
                Edge::Bottom => ([*fraction, 0.0], [0.0, 1.0], 3.4, Anchor::Middle),
                Edge::Left => ([0.0, *fraction], [-1.0, 0.0], 1.8, Anchor::End),
                Edge::Right => ([1.0, *fraction], [1.0, 0.0], 2.0, Anchor::Start),
            };
            let foot = area.at(place);
            let beyond = |lengths: f64| [0, 1].map(|k| foot[k] + outward[k] * lengths * TICK_LENGTH);
            canvas.rule(foot, beyond(1.0), MUTED);
            if labelled {
                SMALL.write(canvas, label, beyond(label_distance), anchor);
            }
        }
    }
}

fn decade(value: f64) -> i32 {
    value.log10().floor() as i32
}

/// `value` × 10^`power`, correctly rounded, which a product is not.
fn shifted(value: f64, power: i32) -> f64 {
    let text = format!("{value:e}");
    let parts = text.split_once('e').and_then(|(digits, own)| Some((digits, own.parse::<i32>().ok()?)));
    parts.and_then(|(digits, own)| format!("{digits}e{}", own + power).parse().ok()).unwrap_or(value)
}

fn power_of_ten(power: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |character: char| character.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(power.to_string().chars().map(raise)).collect()
}

/// Four significant digits at most, for reading: 0.0125, 1500, 3.086×10²¹.
pub fn number(value: f64) -> String {
    let rounded = format!("{value:.3e}");
    let Some((digits, Ok(power))) = rounded.split_once('e').map(|(digits, power)| (digits, power.parse()))
    else {
        return "undefined".to_owned();
    };
    let text = if (-3..5).contains(&power) {
        (rounded.parse().unwrap_or(value) + 0.0).to_string()
    } else {
        format!("{}×{}", digits.trim_end_matches('0').trim_end_matches('.'), power_of_ten(power))
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labelled(low: f64, high: f64, log: bool) -> (String, String) {
        let ticks = Ticks::new(Scale::new(low, high, log), 5);
        let labels: Vec<_> = ticks.marks.iter().map(|(_, label)| label.as_str()).collect();
        (ticks.title("x"), labels.join(" "))
    }

    #[test]
    fn labels_and_title_together_give_the_value() {
        for (low, high, log, title, labels) in [
            (0.0, 1.0, false, "x", "0.0 0.2 0.4 0.6 0.8 1.0"),
            (-3.1e21, 3.1e21, false, "x / 10²¹", "−2 0 2"),
            (1e6, 1e6 + 0.004, false, "(x − 1000000) / 10⁻³", "0 1 2 3 4"),
            (2.0, 2.0, false, "x", "1.8 1.9 2.0 2.1 2.2"),
            (0.1, 4.0, true, "x", "0.1 0.2 0.5 1 2"),
            (1e-27, 2e-24, true, "x", "10⁻²⁷ 10⁻²⁶ 10⁻²⁵ 10⁻²⁴"),
        ] {
            assert_eq!(labelled(low, high, log), (title.to_owned(), labels.to_owned()));
        }
    }

    #[test]
    fn any_two_numbers_give_a_few_ticks_on_the_scale() {
        let sizes = [0.0, 5e-324, 1e-289, 1e-30, 1.0, 1.0 + 1e-12, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
        let values: Vec<f64> = sizes.iter().flat_map(|&size| [size, -size]).collect();
        for (&low, &high) in values.iter().flat_map(|low| values.iter().map(move |high| (low, high))) {
            for log in [false, true] {
                let marks = Ticks::new(Scale::new(low, high, log).padded(0.05), 6).marks;
                assert!((1..=8).contains(&marks.len()), "{low} to {high}: {marks:?}");
                assert!(marks.iter().all(|(at, _)| (-0.01..1.01).contains(at)), "{low} to {high}: {marks:?}");
            }
        }
    }

    #[test]
    fn numbers_are_short() {
        let values = [0.0, -0.0, 0.012_500_01, 1500.0, -3.0857e21, 1e-7, f64::NAN];
        assert_eq!(values.map(number), ["0", "0", "0.0125", "1500", "−3.086×10²¹", "1×10⁻⁷", "undefined"]);
    }
}
