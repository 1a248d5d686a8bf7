//! Shapes and text on pixels. The font is built in, since a server may have none.

use std::io;

use plotters::prelude::{
    BitMapBackend, Color, DrawingBackend, FontDesc, FontFamily, FontStyle, RGBColor,
};
use plotters::style::register_font;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::text::printable;

pub(super) type Colour = (u8, u8, u8);
pub(super) type Pixel = (i32, i32);

pub(super) const INK: Colour = (28, 33, 40);
pub(super) const FAINT: Colour = (96, 105, 117);
pub(super) const GRID: Colour = (226, 230, 235);

const FAMILY: &str = "DejaVu Sans";

/// A size and weight of text.
#[derive(Clone, Copy)]
pub(super) struct Type(f64, FontStyle);

impl Type {
    pub const TITLE: Type = Type(42.0, FontStyle::Bold);
    pub const FIGURE: Type = Type(36.0, FontStyle::Bold);
    pub const HEADING: Type = Type(26.0, FontStyle::Bold);
    pub const STRONG: Type = Type(22.0, FontStyle::Bold);
    pub const BODY: Type = Type(22.0, FontStyle::Normal);
    pub const SMALL: Type = Type(20.0, FontStyle::Normal);

    fn font(self) -> FontDesc<'static> {
        FontDesc::new(FontFamily::Name(FAMILY), self.0, self.1)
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
    failure: Option<String>,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(rgb: &'a mut [u8], width: i32, height: i32) -> io::Result<Canvas<'a>> {
        register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular())
            .and_then(|()| register_font(FAMILY, FontStyle::Bold, dejavu::sans::bold()))
            .map_err(|_| io::Error::other("the built-in font is damaged"))?;
        let backend = BitMapBackend::with_buffer(rgb, (width as u32, height as u32));
        Ok(Canvas {
            backend,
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
    pub(super) fn dot(
        &mut self,
        (x, y): Pixel,
        radius: f64,
        (red, green, blue): Colour,
        opacity: f64,
    ) {
        let reach = radius.ceil() as i32;
        for (dx, dy) in (-reach..=reach).flat_map(|dx| (-reach..=reach).map(move |dy| (dx, dy))) {
            let cover = (radius + 0.5 - f64::from(dx * dx + dy * dy).sqrt()).clamp(0.0, 1.0);
            let colour = RGBColor(red, green, blue).mix(opacity * cover);
            let drawn = self
                .backend
                .draw_pixel((x + dx, y + dy), colour.to_backend_color());
            self.keep(drawn);
        }
    }

    /// Centres the text on the height of `at`, and gives its width.
    pub(super) fn text(
        &mut self,
        text: &str,
        at: Pixel,
        anchor: Anchor,
        kind: Type,
        (red, green, blue): Colour,
    ) -> i32 {
        let across = match anchor {
            Anchor::Left => HPos::Left,
            Anchor::Centre => HPos::Center,
            Anchor::Right => HPos::Right,
        };
        let style = kind
            .font()
            .color(&RGBColor(red, green, blue))
            .pos(Pos::new(across, VPos::Top));
        let drawn = self
            .backend
            .draw_text(text, &style, (at.0, at.1 - (kind.0 / 5.0) as i32));
        self.keep(drawn);
        self.width(text, kind)
    }

    pub(super) fn width(&self, text: &str, kind: Type) -> i32 {
        kind.font()
            .box_size(text)
            .map_or(0, |(width, _)| width as i32)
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
