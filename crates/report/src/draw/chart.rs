//! Curves, points and histograms on a pair of axes.

use super::canvas::{Area, Canvas, Colour, GRID, MUTED, Point};
use super::scale::Scale;
use super::text::{Anchor, LABEL, SMALL, TITLE};
use super::ticks::{Edge, Ticks};

pub const CHART_WIDTH: usize = 800;
const CHART_HEIGHT: usize = 560;
const LINE_THICKNESS: f64 = 2.4;
const MOST_TICKS: usize = 7;
/// Pixels to the left of the axes that hold the longest labels of ticks.
const AMPLE_LEFT: usize = 124;
/// What an entry of the legend takes besides its name.
const LEGEND_KEY: f64 = 52.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    Dots,
    /// A line with a dot at each point.
    Marked,
    /// Pale upright strokes, each between two consecutive points.
    Spreads,
    /// Columns from zero, each spanning two consecutive points.
    Columns,
}

pub struct Series {
    /// For the legend; none if empty.
    pub name: String,
    pub style: Style,
    pub colour: Colour,
    /// Those that the axes cannot show, such as NaN, are left out.
    pub points: Vec<Point>,
}

#[derive(Default)]
pub struct Chart {
    pub title: String,
    /// Of the horizontal and the vertical axis, as is `log`.
    pub labels: [String; 2],
    pub log: [bool; 2],
    /// Drawn in order.
    pub series: Vec<Series>,
}

impl Chart {
    pub fn draw(&self) -> Canvas {
        let scales = self.scales();
        let left = (44.0 + Ticks::new(scales[1], MOST_TICKS).width()).max(104.0);
        self.draw_within(plot_area(left as usize), scales)
    }

    /// With linear axes on which a unit is equally long, so that a circle is round.
    pub fn draw_to_scale(&self) -> Canvas {
        let area = plot_area(AMPLE_LEFT);
        self.draw_within(area, self.equal_scales(area))
    }

    fn draw_within(&self, area: Area, scales: [Scale; 2]) -> Canvas {
        let (ticks, left) = (scales.map(|scale| Ticks::new(scale, MOST_TICKS)), area.left);
        let mut canvas = Canvas::new(CHART_WIDTH, CHART_HEIGHT);
        for &(across, _) in &ticks[0].marks {
            canvas.rule(area.at([across, 0.0]), area.at([across, 1.0]), GRID);
        }
        for &(up, _) in &ticks[1].marks {
            canvas.rule(area.at([0.0, up]), area.at([1.0, up]), GRID);
        }
        for series in &self.series {
            series.draw(&mut canvas, area, scales);
        }
        canvas.outline(area, MUTED);
        ticks[0].draw(&mut canvas, area, Edge::Bottom, true);
        ticks[1].draw(&mut canvas, area, Edge::Left, true);

        let [middle_x, middle_y] = area.at([0.5, 0.5]);
        let [across, up] = [0, 1].map(|k| ticks[k].title(&self.labels[k]));
        LABEL.write(&mut canvas, &across, [middle_x, CHART_HEIGHT as f64 - 24.0], Anchor::Middle);
        LABEL.fitting(&up, CHART_HEIGHT as f64 - 20.0).write(
            &mut canvas,
            &up,
            [20.0, middle_y],
            Anchor::Upright,
        );
        let title = TITLE.fitting(&self.title, area.width as f64);
        title.write(&mut canvas, &self.title, [left as f64, 22.0], Anchor::Start);
        self.draw_legend(&mut canvas, [left as f64, 55.0]);
        canvas
    }

    /// Coordinate `k` of the points that are finite.
    fn coordinates(&self, k: usize) -> impl Iterator<Item = f64> {
        let points = self.series.iter().flat_map(|series| &series.points);
        points.filter(|point| point[0].is_finite() && point[1].is_finite()).map(move |point| point[k])
    }

    fn equal_scales(&self, area: Area) -> [Scale; 2] {
        let pixels = [area.width as f64, area.height as f64];
        let ends = [0, 1].map(|k| [f64::min, f64::max].map(|pick| self.coordinates(k).fold(f64::NAN, pick)));
        let [across, up] = [0, 1].map(|k| (ends[k][1] - ends[k][0]) / pixels[k]);
        let pixel = 1.12 * across.max(up);
        [0, 1].map(|k| {
            let (middle, half) = (ends[k][0].midpoint(ends[k][1]), 0.5 * pixel * pixels[k]);
            Scale::new(middle - half, middle + half, false)
        })
    }

    fn scales(&self) -> [Scale; 2] {
        let [across, up] = [0, 1].map(|k| Scale::holding(self.coordinates(k), self.log[k]));
        if self.series.iter().any(|series| series.style == Style::Columns) {
            [across.padded(0.1), Scale::new(0.0, 1.06 * up.ends().1, false)]
        } else {
            [across.padded(0.02), up.padded(0.06)]
        }
    }

    /// In a row above the axes, where it hides no data.
    fn draw_legend(&self, canvas: &mut Canvas, [mut x, y]: Point) {
        let named: Vec<_> = self.series.iter().filter(|series| !series.name.is_empty()).collect();
        let names: String = named.iter().map(|series| series.name.as_str()).collect();
        let pen = SMALL.fitting(&names, CHART_WIDTH as f64 - x - LEGEND_KEY * named.len() as f64);
        for series in named {
            match series.style {
                Style::Dots => canvas.dot([x + 16.0, y], 4.0, series.colour, 1.0),
                _ => canvas.rectangle([x, y - 1.5], [x + 22.0, y + 1.5], series.colour),
            }
            pen.write(canvas, &series.name, [x + 30.0, y], Anchor::Start);
            x += pen.width(&series.name) + LEGEND_KEY;
        }
    }
}

fn plot_area(left: usize) -> Area {
    Area { left, top: 76, width: CHART_WIDTH - left - 28, height: CHART_HEIGHT - 76 - 76 }
}

impl Series {
    pub fn new(name: &str, style: Style, colour: Colour, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.to_owned(), style, colour, points: points.into_iter().collect() }
    }

    fn draw(&self, canvas: &mut Canvas, area: Area, scales: [Scale; 2]) {
        let fractions = self.points.iter().map(|point| [0, 1].map(|k| scales[k].fraction(point[k])));
        let pairs = |fractions: Vec<Point>| {
            // A spread that reaches below a logarithmic axis ends on it.
            let place = |fraction: Point| area.at(fraction.map(|part| part.clamp(0.0, 1.0)));
            let known = fractions
                .chunks_exact(2)
                .filter(|pair| !pair.as_flattened().iter().any(|part| part.is_nan()));
            known.map(|pair| (place(pair[0]), place(pair[1]))).collect::<Vec<_>>()
        };
        match self.style {
            Style::Spreads => {
                let pale = self.colour.map(|channel| 255 - (255 - channel) / 3);
                for (from, to) in pairs(fractions.collect()) {
                    canvas.rectangle([from[0] - 1.0, from[1]], [to[0] + 1.0, to[1]], pale);
                }
            }
            Style::Columns => {
                let floor = area.at([0.0, 0.0])[1];
                for (from, to) in pairs(fractions.collect()) {
                    canvas.rectangle(
                        [from[0] + 1.0, floor],
                        [to[0] - 1.0, to[1].min(floor - 2.0)],
                        self.colour,
                    );
                }
            }
            Style::Line | Style::Dots | Style::Marked => {
                let inside =
                    fractions.filter(|fraction| fraction.iter().all(|part| (0.0..=1.0).contains(part)));
                let places: Vec<Point> = inside.map(|fraction| area.at(fraction)).collect();
                if self.style != Style::Dots {
                    canvas.line(&thinned(&places), LINE_THICKNESS, self.colour, 1.0);
                }
                if self.style != Style::Line || places.len() == 1 {
                    let radius = if places.len() > 60 { 2.8 } else { 4.2 };
                    places.iter().for_each(|&place| canvas.dot(place, radius, self.colour, 1.0));
                }
            }
        }
    }
}

/// Of each run of points in one column of pixels, only the ends and the extremes shape the line.
fn thinned(places: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for run in places.chunk_by(|a, b| a[0].floor() == b[0].floor()) {
        if run.len() <= 4 {
            kept.extend(run);
        } else {
            let extreme =
                |pick: fn(f64, f64) -> f64| [run[0][0], run.iter().map(|at| at[1]).fold(f64::NAN, pick)];
            kept.extend([run[0], extreme(f64::min), extreme(f64::max), run[run.len() - 1]]);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn to_scale_a_path_keeps_its_shape_and_fills_the_chart_one_way() {
        let area = plot_area(AMPLE_LEFT);
        for [width, height] in [[1.0, 1.0], [5e15, 1e15], [1e-3, 0.0], [0.0, 2.0]] {
            let corners = [[3.0 * width, -height], [4.0 * width, 0.0]];
            let series = vec![Series::new("", Style::Line, MUTED, corners)];
            let scales = Chart { series, ..Chart::default() }.equal_scales(area);
            let [from, to] = corners.map(|corner| area.at([0, 1].map(|k| scales[k].fraction(corner[k]))));
            let [across, up] = [to[0] - from[0], from[1] - to[1]];
            assert!((up.atan2(across) - height.atan2(width)).abs() < 1e-9, "{width} × {height}");
            let filled = (across / area.width as f64).max(up / area.height as f64);
            assert!((0.8..1.0).contains(&filled), "{width} × {height}: {filled}");
        }
    }

    #[test]
    fn thinning_keeps_a_spike() {
        let mut places: Vec<Point> = (0..100_000).map(|index| [f64::from(index) / 1000.0, 50.0]).collect();
        places[54_321][1] = 3.0;
        let kept = thinned(&places);
        assert_eq!(kept.len(), 400);
        assert!(kept.contains(&[54.0, 3.0]));
    }
}
