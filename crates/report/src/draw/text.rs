//! Text in DejaVu Sans, which is compiled in: compute nodes have no fonts.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont};

use super::canvas::{Canvas, Colour, INK, MUTED, Point};

static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the compiled-in font is valid")
});

#[derive(Clone, Copy)]
pub struct Pen {
    height: f32,
    colour: Colour,
}

pub const TITLE: Pen = Pen { height: 24.0, colour: INK };
pub const LABEL: Pen = Pen { height: 22.0, colour: INK };
pub const SMALL: Pen = Pen { height: 19.0, colour: MUTED };

/// Which part of the text lies at the given point. Across the line, it is always the middle.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, of text that reads upwards.
    Upright,
}

impl Pen {
    /// The glyphs along a baseline from the origin, and their width.
    fn lay_out(self, text: &str) -> (Vec<Glyph>, f64) {
        let font = FONT.as_scaled(self.height);
        let mut caret = 0.0;
        let mut glyphs: Vec<Glyph> = Vec::new();
        for character in text.chars() {
            let id = font.glyph_id(character);
            caret += glyphs.last().map_or(0.0, |previous| font.kern(previous.id, id));
            glyphs.push(id.with_scale_and_position(self.height, (caret, 0.0)));
            caret += font.h_advance(id);
        }
        (glyphs, f64::from(caret))
    }

    pub fn width(self, text: &str) -> f64 {
        self.lay_out(text).1
    }

    /// This pen, made smaller if `text` would be wider than `room`.
    pub fn fitting(self, text: &str, room: f64) -> Self {
        Self { height: self.height * (room / self.width(text)).clamp(0.5, 1.0) as f32, ..self }
    }

    pub fn write(self, canvas: &mut Canvas, text: &str, at: Point, anchor: Anchor) {
        let (glyphs, width) = self.lay_out(text);
        let start = match anchor {
            Anchor::Start => 0,
            Anchor::Middle | Anchor::Upright => -(width / 2.0) as i64,
            Anchor::End => -width as i64,
        };
        // Digits stand 0.63 of the height tall in this font.
        let baseline = (0.315 * self.height).round() as i64;
        let [x, y] = at.map(|coordinate| coordinate.round() as i64);
        for outline in glyphs.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, cover| {
                let along = start + corner.x as i64 + i64::from(column);
                let below = baseline + corner.y as i64 + i64::from(row);
                match anchor {
                    Anchor::Upright => canvas.blend(x + below, y - along, self.colour, cover.into()),
                    _ => canvas.blend(x + along, y + below, self.colour, cover.into()),
                }
            });
        }
    }
}
