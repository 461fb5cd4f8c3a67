//! A page as an SVG document.

use isogloss_core::Color;
use isogloss_core::number::number_to_string;

use super::page::{Block, Chart, Line, Page, Tone, rounded};

const MARGIN: f64 = 16.0;
const LINE_HEIGHT: f64 = 18.0;
/// A little more than a column takes in common monospaced fonts at this size.
const COLUMN: f64 = 8.0;
const CHART_LEFT: f64 = 96.0;
const CHART_WIDTH: f64 = 480.0;
const PLOT_HEIGHT: f64 = 140.0;
const RAMP_HEIGHT: f64 = 28.0;

const FAINT: &str = "#6b7280";
const VALUE: &str = "#0b62a4";
const BAD: &str = "#b42318";

pub(super) fn render(page: &Page) -> String {
    let mut canvas =
        Canvas { elements: Vec::new(), top: MARGIN, width: CHART_LEFT + CHART_WIDTH + 2.0 * MARGIN };
    for block in &page.blocks {
        match block {
            Block::Line(line) => canvas.line(line),
            Block::Plot(chart) => canvas.plot(chart),
            Block::Ramp(chart) => canvas.ramp(chart),
        }
    }
    let (width, height, body) = (canvas.width, canvas.top + MARGIN, canvas.elements.join("\n"));
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13" fill="#1f2328">
<title>Explanation</title>
<rect width="100%" height="100%" fill="white"/>
{body}
</svg>
"##
    )
}

struct Canvas {
    elements: Vec<String>,
    /// Where the next block begins.
    top: f64,
    width: f64,
}

impl Canvas {
    fn line(&mut self, line: &Line) {
        let spans: String = line.pieces().iter().map(|(tone, text)| span(*tone, text)).collect();
        if line.width() > 0 {
            let y = self.top + 13.0;
            self.elements.push(format!(r#"<text x="{MARGIN}" y="{y}" xml:space="preserve">{spans}</text>"#));
        }
        // There is room for a swatch.
        self.width = self.width.max(2.0 * MARGIN + COLUMN * (line.width() + 3) as f64);
        self.top += LINE_HEIGHT;
    }

    fn plot(&mut self, chart: &Chart<f64>) {
        let (top, step) = (self.top + 8.0, CHART_WIDTH / (chart.samples.len() - 1) as f64);
        let (mut path, mut is_broken) = (String::new(), true);
        for (nth, height) in chart.heights().enumerate() {
            if let Some(height) = height {
                let (x, y) = (CHART_LEFT + nth as f64 * step, top + (1.0 - height) * PLOT_HEIGHT);
                path += &format!("{}{x:.0} {y:.1}", if is_broken { 'M' } else { 'L' });
            }
            is_broken = height.is_none();
        }
        let (low, high) = chart.extent();
        for (value, y) in [(high, top), (low, top + PLOT_HEIGHT)] {
            self.stroke(&format!("M{CHART_LEFT} {y}h{CHART_WIDTH}"), "#e5e7eb", 1);
            self.label(CHART_LEFT - 8.0, y + 4.0, "end", &rounded(value));
        }
        self.stroke(&path, VALUE, 2);
        self.axis(chart, PLOT_HEIGHT + 16.0);
    }

    fn ramp(&mut self, chart: &Chart<Color>) {
        let (y, step) = (self.top + 4.0, CHART_WIDTH / (chart.samples.len() - 1) as f64);
        let mut x = CHART_LEFT;
        for run in chart.samples[..chart.samples.len() - 1].chunk_by(|a, b| a == b) {
            let (width, fill) = (step * run.len() as f64, fill(run[0]));
            self.elements
                .push(format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{RAMP_HEIGHT}" {fill}/>"#));
            x += width;
        }
        self.axis(chart, RAMP_HEIGHT + 4.0);
    }

    /// Ends a chart of this height with the line of zooms and a mark at the camera's.
    fn axis<T>(&mut self, chart: &Chart<T>, height: f64) {
        let (x_of, y) = (|zoom| (CHART_LEFT + chart.share(zoom) * CHART_WIDTH).round(), self.top + height);
        self.stroke(&format!("M{CHART_LEFT} {y}h{CHART_WIDTH}"), FAINT, 1);
        self.label(CHART_LEFT - 16.0, y + 18.0, "end", "zoom");
        for tick in chart.ticks() {
            self.stroke(&format!("M{} {y}v4", x_of(tick)), FAINT, 1);
            self.label(x_of(tick), y + 18.0, "middle", &number_to_string(tick));
        }
        self.stroke(&format!("M{} {}V{y}", x_of(chart.camera), self.top), BAD, 1);
        self.top = y + 28.0;
    }

    fn stroke(&mut self, path: &str, color: &str, width: u8) {
        self.elements
            .push(format!(r#"<path d="{path}" fill="none" stroke="{color}" stroke-width="{width}"/>"#));
    }

    fn label(&mut self, x: f64, y: f64, anchor: &str, number: &str) {
        self.elements
            .push(format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{FAINT}">{number}</text>"#));
    }
}

fn span(tone: Tone, text: &str) -> String {
    let look = match tone {
        Tone::Plain => return escaped(text),
        Tone::Heading => r#"font-weight="bold""#.into(),
        Tone::Faint => format!(r#"fill="{FAINT}""#),
        Tone::Value => format!(r#"fill="{VALUE}""#),
        Tone::Good => r##"fill="#1a7f37""##.into(),
        Tone::Bad => format!(r#"fill="{BAD}""#),
        Tone::Swatch(color) => fill(color),
    };
    format!("<tspan {look}>{}</tspan>", escaped(text))
}

fn fill(color: Color) -> String {
    let [r, g, b, _] = color.rgba255().map(|channel| channel.round() as u8);
    format!(r##"fill="#{r:02x}{g:02x}{b:02x}" fill-opacity="{:.3}""##, color.alpha().clamp(0.0, 1.0))
}

/// XML has no way at all to write U+FFFE and U+FFFF.
fn escaped(text: &str) -> String {
    let marked_up = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    marked_up.replace('\u{fffe}', "\\u{fffe}").replace('\u{ffff}', "\\u{ffff}")
}
