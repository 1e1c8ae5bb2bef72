//! An RGB picture with anti-aliased shapes. Coordinates are pixels from the top left corner.

pub type Colour = [u8; 3];
pub type Point = [f64; 2];

pub const PAPER: Colour = [255, 255, 255];
pub const INK: Colour = [31, 36, 43];
pub const MUTED: Colour = [92, 101, 112];
pub const GRID: Colour = [231, 234, 238];

/// From the palette of Okabe & Ito (2008), which colour-blind readers can tell apart.
pub const SERIES_COLOURS: [Colour; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];

/// A rectangle of whole pixels.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

impl Area {
    /// The point at these fractions of the width and height from the *bottom* left corner.
    pub fn at(self, [across, up]: Point) -> Point {
        [self.left as f64 + across * self.width as f64, self.top as f64 + (1.0 - up) * self.height as f64]
    }
}

pub struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![PAPER; width * height] }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// The pixels of one row of `area`, which must lie on the canvas.
    pub(super) fn row(&mut self, area: Area, row: usize) -> &mut [Colour] {
        let start = (area.top + row) * self.width + area.left;
        &mut self.pixels[start..start + area.width]
    }

    pub(super) fn blend(&mut self, x: i64, y: i64, colour: Colour, opacity: f64) {
        if opacity > 0.0 && x >= 0 && y >= 0 && x < self.width as i64 && y < self.height as i64 {
            let pixel = &mut self.pixels[y as usize * self.width + x as usize];
            for (old, new) in pixel.iter_mut().zip(colour) {
                *old = (f64::from(*old) + (f64::from(new) - f64::from(*old)) * opacity.min(1.0) + 0.5) as u8;
            }
        }
    }

    /// Fills the rectangle between two opposite corners, which are rounded so that its edges are crisp.
    pub(super) fn rectangle(&mut self, from: Point, to: Point, colour: Colour) {
        let span = |k: usize, limit: usize| {
            let edge = |at: f64| (at.round() as usize).min(limit);
            edge(from[k].min(to[k]))..edge(from[k].max(to[k]))
        };
        for y in span(1, self.height) {
            self.pixels[y * self.width..][span(0, self.width)].fill(colour);
        }
    }

    /// A line one pixel wide, along a row or a column.
    pub(super) fn rule(&mut self, from: Point, to: Point, colour: Colour) {
        let corner = |pick: fn(f64, f64) -> f64, by: f64| [0, 1].map(|k| pick(from[k], to[k]).floor() + by);
        self.rectangle(corner(f64::min, 0.0), corner(f64::max, 1.0), colour);
    }

    pub(super) fn outline(&mut self, area: Area, colour: Colour) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|corner| area.at(corner));
        for k in 0..4 {
            self.rule(corners[k], corners[(k + 1) % 4], colour);
        }
    }

    pub(super) fn dot(&mut self, centre: Point, radius: f64, colour: Colour, opacity: f64) {
        self.cover_segment(centre, centre, radius, |canvas, x, y, cover| {
            canvas.blend(x, y, colour, cover * opacity);
        });
    }

    /// Joins the points. Each pixel is painted once, so that joints and dense stretches keep smooth edges.
    pub(super) fn line(&mut self, points: &[Point], thickness: f64, colour: Colour, opacity: f64) {
        let mut covers = vec![0.0f32; self.pixels.len()];
        let mut touched = Vec::new();
        for pair in points.windows(2) {
            self.cover_segment(pair[0], pair[1], thickness / 2.0, |canvas, x, y, cover| {
                let index = y as usize * canvas.width + x as usize;
                if covers[index] == 0.0 {
                    touched.push((x, y, index));
                }
                covers[index] = covers[index].max(cover as f32);
            });
        }
        for (x, y, index) in touched {
            self.blend(x, y, colour, f64::from(covers[index]) * opacity);
        }
    }

    /// Visits the pixels on the canvas within `radius` of a segment, with the share of each that is covered.
    fn cover_segment(
        &mut self,
        from: Point,
        to: Point,
        radius: f64,
        mut visit: impl FnMut(&mut Self, i64, i64, f64),
    ) {
        let span = |k: usize, limit: usize| {
            let first = (from[k].min(to[k]) - radius - 0.5).max(0.0) as i64;
            first..(from[k].max(to[k]) + radius + 1.5).min(limit as f64) as i64
        };
        let step = [to[0] - from[0], to[1] - from[1]];
        let length_squared = (step[0] * step[0] + step[1] * step[1]).max(f64::MIN_POSITIVE);
        for y in span(1, self.height) {
            for x in span(0, self.width) {
                let (dx, dy) = (x as f64 + 0.5 - from[0], y as f64 + 0.5 - from[1]);
                let along = ((dx * step[0] + dy * step[1]) / length_squared).clamp(0.0, 1.0);
                let (dx, dy) = (dx - along * step[0], dy - along * step[1]);
                let cover = radius + 0.5 - (dx * dx + dy * dy).sqrt();
                if cover > 1e-3 {
                    visit(self, x, y, cover.min(1.0));
                }
            }
        }
    }

    pub fn to_png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.expect("no canvas is empty, and writing to memory cannot fail");
        bytes
    }
}
