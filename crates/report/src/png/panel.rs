//! The frame of one chart: heading, legend, grid and labels.

use dslag_model::{Nanos, Time};

use super::axis::{Scale, Timeline};
use super::canvas::{Anchor, Canvas, Colour, FAINT, GRID, INK, Pixel, Type};
use super::{MARGIN, WIDTH};

pub(super) const LEFT: i32 = MARGIN + 88;
pub(super) const RIGHT: i32 = WIDTH - MARGIN;
const LEGEND_LINE: i32 = 30;

pub(super) struct Panel {
    top: i32,
    bottom: i32,
    timeline: Timeline,
    scale: Scale,
}

pub(super) struct Frame<'a> {
    pub heading: &'a str,
    pub explanation: &'a str,
    pub legend: Vec<(String, Colour)>,
    pub scale: Scale,
}

impl Panel {
    pub(super) const HEIGHT: i32 = 350;

    /// Draws the frame from `top` down, and gives the area inside it.
    pub(super) fn draw(canvas: &mut Canvas, top: i32, timeline: Timeline, frame: Frame) -> Panel {
        let width = canvas.text(
            frame.heading,
            (MARGIN, top + 36),
            Anchor::Left,
            Type::HEADING,
            INK,
        );
        canvas.text(
            frame.explanation,
            (MARGIN + width + 18, top + 38),
            Anchor::Left,
            Type::SMALL,
            FAINT,
        );
        let last_line = legend(canvas, top + 72, &frame.legend);
        let panel = Panel {
            top: last_line + 30,
            bottom: top + Self::HEIGHT - 42,
            timeline,
            scale: frame.scale,
        };
        for (time, label) in timeline.ticks() {
            let x = panel.x(time);
            canvas.rectangle((x, panel.top), (x, panel.bottom + 6), GRID, 1.0);
            if x + canvas.width(&label, Type::SMALL) / 2 < WIDTH {
                canvas.text(
                    &label,
                    (x, panel.bottom + 24),
                    Anchor::Centre,
                    Type::SMALL,
                    FAINT,
                );
            }
        }
        for (value, label) in &panel.scale.ticks {
            let y = panel.y(*value);
            canvas.rectangle(
                (LEFT, y),
                (RIGHT, y),
                if value.0 == 0 { FAINT } else { GRID },
                1.0,
            );
            canvas.text(label, (LEFT - 12, y), Anchor::Right, Type::SMALL, FAINT);
        }
        panel
    }

    pub(super) fn at(&self, time: Time, value: Nanos) -> Pixel {
        (self.x(time), self.y(value))
    }

    /// Draws a named line at a value, if that is on the scale.
    pub(super) fn line(&self, canvas: &mut Canvas, name: &str, value: Nanos, colour: Colour) {
        let ticks = &self.scale.ticks;
        if !(ticks[0].0..=ticks[ticks.len() - 1].0).contains(&value) {
            return;
        }
        let y = self.y(value);
        for x in (LEFT..RIGHT).step_by(16) {
            canvas.rectangle((x, y), ((x + 9).min(RIGHT), y + 1), colour, 1.0);
        }
        let label = format!("{name} {value}");
        canvas.text(
            &label,
            (RIGHT - 6, y - 14),
            Anchor::Right,
            Type::SMALL,
            colour,
        );
    }

    /// Marks a period along the top edge, and tints the chart below it.
    pub(super) fn mark(
        &self,
        canvas: &mut Canvas,
        start: Time,
        end: Time,
        colour: Colour,
        tint: bool,
    ) {
        let (left, right) = (self.x(start), self.x(end).max(self.x(start) + 2));
        if tint {
            canvas.rectangle((left, self.top), (right, self.bottom), colour, 0.07);
        }
        canvas.rectangle((left, self.top - 7), (right, self.top - 2), colour, 1.0);
    }

    fn x(&self, time: Time) -> i32 {
        x(self.timeline, time)
    }

    fn y(&self, value: Nanos) -> i32 {
        self.bottom
            - (self.scale.fraction(value) * f64::from(self.bottom - self.top)).round() as i32
    }
}

pub(super) fn x(timeline: Timeline, time: Time) -> i32 {
    LEFT + (timeline.fraction(time) * f64::from(RIGHT - LEFT)).round() as i32
}

/// Flows the entries over as many lines as they need, and gives the height of the last.
fn legend(canvas: &mut Canvas, mut y: i32, entries: &[(String, Colour)]) -> i32 {
    let mut x = LEFT;
    for (name, colour) in entries {
        let name = canvas.shortened(name, Type::SMALL, (RIGHT - LEFT) / 2 - 60);
        let width = 24 + canvas.width(&name, Type::SMALL);
        if x + width > RIGHT {
            (x, y) = (LEFT, y + LEGEND_LINE);
        }
        canvas.dot((x + 7, y), 7.0, *colour, 1.0);
        canvas.text(&name, (x + 22, y), Anchor::Left, Type::SMALL, INK);
        x += width + 28;
    }
    y
}
