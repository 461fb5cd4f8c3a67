//! What an explanation shows, before it becomes terminal text or SVG.

use isogloss_core::number::number_to_string;
use isogloss_core::{Color, Value, printable};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The columns that a value may take.
const VALUE_WIDTH: usize = 48;
/// The columns that any one piece of text may take.
const TEXT_WIDTH: usize = 200;
/// A wider cell sticks out rather than widen its column.
const COLUMN_WIDTH: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Page {
    pub(super) blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub(super) enum Block {
    Line(Line),
    /// A number over the zoom; NaN where there is none.
    Plot(Chart<f64>),
    /// A colour over the zoom.
    Ramp(Chart<Color>),
}

/// Values at evenly spaced zooms.
#[derive(Clone, Debug)]
pub(super) struct Chart<T> {
    pub(super) first_zoom: f64,
    pub(super) last_zoom: f64,
    pub(super) camera: f64,
    pub(super) samples: Vec<T>,
}

impl<T> Chart<T> {
    /// Where `zoom` lies, from 0 to 1.
    pub(super) fn share(&self, zoom: f64) -> f64 {
        ((zoom - self.first_zoom) / (self.last_zoom - self.first_zoom)).clamp(0.0, 1.0)
    }

    /// The whole zooms that label the axis.
    pub(super) fn ticks(&self) -> impl Iterator<Item = f64> {
        let step = ((self.last_zoom - self.first_zoom) / 12.0).ceil();
        (0..=12).map(move |tick| self.first_zoom + f64::from(tick) * step).filter(|&z| z <= self.last_zoom)
    }
}

impl Chart<f64> {
    /// The least and the greatest value.
    pub(super) fn extent(&self) -> (f64, f64) {
        let values = self.samples.iter().copied().filter(|value| value.is_finite());
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    }

    /// How high each sample stands, from 0 to 1.
    pub(super) fn heights(&self) -> impl Iterator<Item = Option<f64>> {
        // Halved, so that the difference of two huge numbers is finite.
        let (low, high) = self.extent();
        let range = (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE);
        self.samples.iter().map(move |value| value.is_finite().then(|| (value / 2.0 - low / 2.0) / range))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tone {
    Plain,
    Heading,
    Faint,
    Value,
    Good,
    Bad,
    /// A patch of this colour, which is left out where there are no colours.
    Swatch(Color),
}

/// Pieces of text in which no control character is raw.
#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    pieces: Vec<(Tone, String)>,
}

impl Line {
    pub(super) fn of(tone: Tone, text: impl AsRef<str>) -> Line {
        Line::default().and(tone, text)
    }

    pub(super) fn and(mut self, tone: Tone, text: impl AsRef<str>) -> Line {
        self.pieces.push((tone, clipped(text.as_ref(), TEXT_WIDTH)));
        self
    }

    pub(super) fn and_value(self, value: &Value<'_>) -> Line {
        let line = self.and(Tone::Value, brief(value));
        value.as_color().into_iter().fold(line, |line, color| line.and(Tone::Swatch(color), " ██"))
    }

    pub(super) fn join(mut self, other: Line) -> Line {
        self.pieces.extend(other.pieces);
        self
    }

    pub(super) fn pieces(&self) -> &[(Tone, String)] {
        &self.pieces
    }

    /// Its columns, without swatches.
    pub(super) fn width(&self) -> usize {
        self.pieces.iter().filter(|(tone, _)| !matches!(tone, Tone::Swatch(_))).map(|(_, t)| t.width()).sum()
    }
}

impl Page {
    pub(super) fn line(&mut self, line: Line) {
        self.blocks.push(Block::Line(line));
    }

    /// An empty line, unless the page is empty.
    pub(super) fn gap(&mut self) {
        if !self.blocks.is_empty() {
            self.line(Line::default());
        }
    }

    /// Rows of two cells, with the second ones aligned.
    pub(super) fn table(&mut self, rows: Vec<[Line; 2]>) {
        let column = rows.iter().map(|[left, _]| left.width()).max().unwrap_or_default().min(COLUMN_WIDTH);
        for [left, right] in rows {
            let padding = " ".repeat(2 + column.saturating_sub(left.width()));
            self.line(if right.width() == 0 { left } else { left.and(Tone::Plain, padding).join(right) });
        }
    }
}

/// `text`, made printable and cut to `width` columns.
pub(super) fn clipped(text: &str, width: usize) -> String {
    // Combining marks take no columns, so bytes are bounded too.
    let head = &text[..text.floor_char_boundary(8 * width)];
    let shown = printable(head);
    if head.len() == text.len() && shown.width() <= width {
        return shown.into_owned();
    }
    let mut used = 0;
    let has_room = |c: &char| {
        used += c.width().unwrap_or_default();
        used < width
    };
    shown.chars().take_while(has_room).chain(['…']).collect()
}

/// A value as JSON, but for colours and numbers that JSON lacks.
pub(super) fn brief(value: &Value<'_>) -> String {
    match value {
        Value::Number(number) => number_to_string(*number),
        Value::Color(color) => color.to_string(),
        other => clipped(&other.to_string(), VALUE_WIDTH),
    }
}

/// A number to four digits, for an axis.
pub(super) fn rounded(number: f64) -> String {
    number_to_string(format!("{number:.3e}").parse().unwrap_or(number))
}
