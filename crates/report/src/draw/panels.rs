//! Maps side by side, with axes and one colour bar.

use super::canvas::{Area, Canvas, Colour, INK, MUTED, Point};
use super::scale::Scale;
use super::text::{Anchor, LABEL, TITLE};
use super::ticks::{Edge, Ticks};

/// Where a map has no value.
const NOTHING: Colour = [226, 229, 233];
const MARK: Colour = [110, 220, 255];
const SHADES: usize = 256;

/// Pixels around and between the panels.
const TITLE_ROOM: usize = 44;
const CAPTION_ROOM: usize = 40;
const LEFT_AXIS_ROOM: usize = 104;
const BOTTOM_AXIS_ROOM: usize = 68;
const GAP: usize = 44;
const BAR_ROOM: usize = 170;
const LEAST_BAR_HEIGHT: usize = 200;

/// Values in rows from the bottom up. NaN is "nothing here".
pub struct Image {
    pub size: [usize; 2],
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Palette {
    Magma,
    Viridis,
    /// Blue through white to red, for values of both signs.
    Diverging,
}

#[derive(Clone, Copy, Debug)]
pub struct ColourBar {
    pub scale: Scale,
    pub palette: Palette,
}

pub struct Panel {
    pub caption: String,
    pub image: Image,
    /// The coordinates along the horizontal and the vertical edge.
    pub scales: [Scale; 2],
    /// Where to put dots, as shares of the width and the height.
    pub marks: Vec<Point>,
}

pub struct Panels {
    pub title: String,
    /// What the colours stand for.
    pub quantity: String,
    pub bar: ColourBar,
    /// The names of the horizontal and the vertical coordinate.
    pub axes: [&'static str; 2],
    pub panels: Vec<Panel>,
    pub columns: usize,
    /// Each image is stretched to this many pixels.
    pub panel_size: [usize; 2],
}

impl Panels {
    /// The width of each of `columns` panels in a figure that is `figure_width` wide. Panels of different
    /// regions need room for their own axes.
    pub fn panel_width(figure_width: usize, columns: usize, same_region: bool) -> usize {
        let gap = if same_region { GAP } else { LEFT_AXIS_ROOM + GAP / 2 };
        (figure_width - LEFT_AXIS_ROOM - BAR_ROOM - (columns - 1) * gap) / columns
    }

    pub fn draw(&self) -> Canvas {
        let same_region = self.panels.windows(2).all(|pair| pair[0].scales == pair[1].scales);
        let gap = if same_region { [GAP, 8] } else { [LEFT_AXIS_ROOM + GAP / 2, BOTTOM_AXIS_ROOM] };
        let [width, height] = self.panel_size;
        let pitch = [width + gap[0], height + CAPTION_ROOM + gap[1]];
        let top = TITLE_ROOM + CAPTION_ROOM;
        let right = LEFT_AXIS_ROOM + self.columns * pitch[0] - gap[0];
        let rows = self.panels.len().div_ceil(self.columns).max(1);
        let bar_height = ((rows - 1) * pitch[1] + height).max(LEAST_BAR_HEIGHT);
        let mut canvas = Canvas::new(right + BAR_ROOM, top + bar_height + BOTTOM_AXIS_ROOM);

        let shades = self.bar.palette.shades();
        let title = TITLE.fitting(&self.title, (right + BAR_ROOM - LEFT_AXIS_ROOM - 8) as f64);
        title.write(&mut canvas, &self.title, [LEFT_AXIS_ROOM as f64, 22.0], Anchor::Start);
        for (index, panel) in self.panels.iter().enumerate() {
            let (column, row) = (index % self.columns, index / self.columns);
            let area =
                Area { left: LEFT_AXIS_ROOM + column * pitch[0], top: top + row * pitch[1], width, height };
            panel.image.paint(&mut canvas, area, self.bar.scale, &shades);
            for &mark in
                panel.marks.iter().filter(|mark| mark.iter().all(|share| (0.0..=1.0).contains(share)))
            {
                canvas.dot(area.at(mark), 4.5, INK, 1.0);
                canvas.dot(area.at(mark), 3.0, MARK, 1.0);
            }
            let lowest = index + self.columns >= self.panels.len();
            self.draw_axes(&mut canvas, area, panel, [lowest || !same_region, column == 0 || !same_region]);
        }
        self.draw_bar(&mut canvas, Area { left: right + 26, top, width: 22, height: bar_height }, &shades);
        canvas
    }

    fn draw_axes(&self, canvas: &mut Canvas, area: Area, panel: &Panel, labelled: [bool; 2]) {
        let across = Ticks::new(panel.scales[0], (area.width / 75).clamp(3, 10));
        let up = Ticks::new(panel.scales[1], (area.height / 60).clamp(3, 10));
        canvas.outline(area, MUTED);
        across.draw(canvas, area, Edge::Bottom, labelled[0]);
        up.draw(canvas, area, Edge::Left, labelled[1]);
        let ([left, top], [middle_x, middle_y]) = (area.at([0.0, 1.0]), area.at([0.5, 0.5]));
        LABEL.write(canvas, &panel.caption, [left, top - 18.0], Anchor::Start);
        if labelled[0] {
            let y = top + area.height as f64 + 48.0;
            LABEL.write(canvas, &across.title(self.axes[0]), [middle_x, y], Anchor::Middle);
        }
        if labelled[1] {
            let x = left - up.width().min(LEFT_AXIS_ROOM as f64 - 32.0) - 18.0;
            LABEL.write(canvas, &up.title(self.axes[1]), [x, middle_y], Anchor::Upright);
        }
    }

    fn draw_bar(&self, canvas: &mut Canvas, area: Area, shades: &[Colour]) {
        for row in 0..area.height {
            canvas.row(area, row).fill(shades[(area.height - 1 - row) * SHADES / area.height]);
        }
        canvas.outline(area, MUTED);
        let ticks = Ticks::new(self.bar.scale, (area.height / 45).min(8));
        ticks.draw(canvas, area, Edge::Right, true);
        let ([right, middle], title) = (area.at([1.0, 0.5]), ticks.title(&self.quantity));
        let pen = LABEL.fitting(&title, (area.height + 2 * BOTTOM_AXIS_ROOM) as f64);
        pen.write(canvas, &title, [right + ticks.width() + 22.0, middle], Anchor::Upright);
    }
}

impl Palette {
    fn shades(self) -> Vec<Colour> {
        let shade = |index: usize| match self {
            Self::Magma => colorous::MAGMA.eval_rational(index, SHADES),
            Self::Viridis => colorous::VIRIDIS.eval_rational(index, SHADES),
            Self::Diverging => colorous::RED_BLUE.eval_rational(SHADES - 1 - index, SHADES),
        };
        (0..SHADES).map(|index| shade(index).into_array()).collect()
    }
}

impl Image {
    fn paint(&self, canvas: &mut Canvas, area: Area, scale: Scale, shades: &[Colour]) {
        let [columns, rows] = self.size;
        for row in 0..area.height {
            let values = &self.values[(area.height - 1 - row) * rows / area.height * columns..][..columns];
            for (column, pixel) in canvas.row(area, row).iter_mut().enumerate() {
                let fraction = scale.fraction(values[column * columns / area.width]);
                let shade = ((fraction * SHADES as f64) as usize).min(SHADES - 1);
                *pixel = if fraction.is_nan() { NOTHING } else { shades[shade] };
            }
        }
    }
}
