//! Drawing: a canvas, text, axes, charts, and maps with a colour bar. Knows nothing of particles.

mod bars;
mod canvas;
mod chart;
mod panels;
mod scale;
mod text;
mod ticks;

pub use bars::horizontal_bars;
pub use canvas::{Canvas, INK, SERIES_COLOURS};
pub use chart::{Chart, Series, Style};
pub use panels::{ColourBar, Image, Palette, Panel, Panels};
pub use scale::Scale;
pub use ticks::number;
