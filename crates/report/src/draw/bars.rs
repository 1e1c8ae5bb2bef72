//! Named horizontal bars.

use super::canvas::{Canvas, MUTED, SERIES_COLOURS};
use super::chart::CHART_WIDTH;
use super::text::{Anchor, LABEL, SMALL, TITLE};

const ROW_HEIGHT: f64 = 38.0;
const NAME_WIDTH: f64 = 220.0;

/// One bar for each name, length and note, from the top down. Lengths are positive and finite.
pub fn horizontal_bars(title: &str, bars: &[(String, f64, String)]) -> Canvas {
    let mut canvas = Canvas::new(CHART_WIDTH, 76 + bars.len() * ROW_HEIGHT as usize);
    let left = 16.0 + bars.iter().map(|bar| LABEL.width(&bar.0)).fold(0.0, f64::max).clamp(88.0, NAME_WIDTH);
    let notes = bars.iter().map(|bar| SMALL.width(&bar.2)).fold(0.0, f64::max);
    let longest = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
    TITLE.write(&mut canvas, title, [left, 22.0], Anchor::Start);
    for (row, (name, length, note)) in bars.iter().enumerate() {
        let y = 78.0 + row as f64 * ROW_HEIGHT;
        let right = left + length / longest * (CHART_WIDTH as f64 - left - notes - 24.0);
        LABEL.fitting(name, NAME_WIDTH).write(&mut canvas, name, [left - 12.0, y], Anchor::End);
        canvas.rectangle([left, y - 12.0], [right, y + 12.0], SERIES_COLOURS[0]);
        canvas.rule([left, y - ROW_HEIGHT / 2.0], [left, y + ROW_HEIGHT / 2.0], MUTED);
        SMALL.write(&mut canvas, note, [right + 10.0, y], Anchor::Start);
    }
    canvas
}
