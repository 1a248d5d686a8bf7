//! Shapes and text on pixels. The font is built in, since a server may have none.

use std::io;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};
use plotters::prelude::{BitMapBackend, Color, DrawingBackend, RGBColor};

use crate::text::printable;

pub(super) type Colour = (u8, u8, u8);
pub(super) type Pixel = (i32, i32);

pub(super) const INK: Colour = (28, 33, 40);
pub(super) const FAINT: Colour = (96, 105, 117);
pub(super) const GRID: Colour = (226, 230, 235);

/// A size and weight of text.
#[derive(Clone, Copy)]
pub(super) struct Type {
    size: f32,
    bold: bool,
}

impl Type {
    pub const TITLE: Type = Type::new(42.0, true);
    pub const FIGURE: Type = Type::new(36.0, true);
    pub const HEADING: Type = Type::new(26.0, true);
    pub const STRONG: Type = Type::new(22.0, true);
    pub const BODY: Type = Type::new(22.0, false);
    pub const SMALL: Type = Type::new(20.0, false);

    const fn new(size: f32, bold: bool) -> Type {
        Type { size, bold }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Left,
    Centre,
    Right,
}

/// Keeps the first failure for [`Canvas::finish`], so that drawing code reads as drawing.
pub(super) struct Canvas<'a> {
    backend: BitMapBackend<'a>,
    /// Regular and bold. plotters' own text ignores the glyphs' bearings, and looks uneven.
    fonts: [FontRef<'static>; 2],
    failure: Option<String>,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(rgb: &'a mut [u8], width: i32, height: i32) -> io::Result<Canvas<'a>> {
        let font = |bytes| FontRef::try_from_slice(bytes).map_err(io::Error::other);
        let fonts = [font(dejavu::sans::regular())?, font(dejavu::sans::bold())?];
        let backend = BitMapBackend::with_buffer(rgb, (width as u32, height as u32));
        Ok(Canvas {
            backend,
            fonts,
            failure: None,
        })
    }

    /// Fills both corners' pixels and all between.
    pub(super) fn rectangle(
        &mut self,
        from: Pixel,
        to: Pixel,
        (red, green, blue): Colour,
        opacity: f64,
    ) {
        let top_left = (from.0.min(to.0), from.1.min(to.1));
        let beyond = (from.0.max(to.0) + 1, from.1.max(to.1) + 1);
        let drawn = self.backend.draw_rect(
            top_left,
            beyond,
            &RGBColor(red, green, blue).mix(opacity),
            true,
        );
        self.keep(drawn);
    }

    /// A disc with a smooth edge, which plotters' own small circles lack.
    pub(super) fn dot(&mut self, (x, y): Pixel, radius: f64, colour: Colour, opacity: f64) {
        let reach = radius.ceil() as i32;
        for (dx, dy) in (-reach..=reach).flat_map(|dx| (-reach..=reach).map(move |dy| (dx, dy))) {
            let cover = (radius + 0.5 - f64::from(dx * dx + dy * dy).sqrt()).clamp(0.0, 1.0);
            self.pixel((x + dx, y + dy), colour, opacity * cover);
        }
    }

    /// Centres the text on the height of `at`, and gives its width.
    pub(super) fn text(
        &mut self,
        text: &str,
        at: Pixel,
        anchor: Anchor,
        kind: Type,
        colour: Colour,
    ) -> i32 {
        let (glyphs, width) = self.lay_out(text, kind);
        let left = match anchor {
            Anchor::Left => at.0,
            Anchor::Centre => at.0 - width / 2,
            Anchor::Right => at.0 - width,
        };
        let baseline = at.1 + (kind.size * 0.3) as i32;
        for glyph in glyphs {
            if let Some(outline) = self.fonts[usize::from(kind.bold)].outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                let (left, top) = (left + corner.x as i32, baseline + corner.y as i32);
                outline.draw(|x, y, cover| {
                    self.pixel(
                        (left + x as i32, top + y as i32),
                        colour,
                        cover.min(1.0).into(),
                    )
                });
            }
        }
        width
    }

    pub(super) fn width(&self, text: &str, kind: Type) -> i32 {
        self.lay_out(text, kind).1
    }

    fn lay_out(&self, text: &str, kind: Type) -> (Vec<Glyph>, i32) {
        let font = self.fonts[usize::from(kind.bold)].as_scaled(kind.size);
        let mut pen = 0.0;
        let place = |c| {
            let glyph = font
                .glyph_id(c)
                .with_scale_and_position(kind.size, point(pen, 0.0));
            pen += font.h_advance(glyph.id);
            glyph
        };
        (text.chars().map(place).collect(), pen.ceil() as i32)
    }

    fn pixel(&mut self, at: Pixel, (red, green, blue): Colour, opacity: f64) {
        if opacity > 0.0 {
            let colour = RGBColor(red, green, blue).mix(opacity);
            let drawn = self.backend.draw_pixel(at, colour.to_backend_color());
            self.keep(drawn);
        }
    }

    /// Text from a log, cut to a width.
    pub(super) fn shortened(&self, text: &str, kind: Type, width: i32) -> String {
        let text = printable(text);
        if self.width(&text, kind) <= width {
            return text.into_owned();
        }
        let ends: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
        let cut = |end: usize| format!("{}…", &text[..end]);
        let fitting = ends.partition_point(|end| self.width(&cut(*end), kind) <= width);
        cut(ends[fitting.saturating_sub(1)])
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        let presented = self.backend.present();
        self.keep(presented);
        self.failure
            .map_or(Ok(()), |failure| Err(io::Error::other(failure)))
    }

    fn keep(&mut self, outcome: Result<(), impl ToString>) {
        if let Err(failure) = outcome {
            self.failure.get_or_insert_with(|| failure.to_string());
        }
    }
}
