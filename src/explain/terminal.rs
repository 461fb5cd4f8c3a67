//! A page as lines of text.

use isogloss_core::Color;
use isogloss_core::number::number_to_string;

use super::page::{Block, Chart, Line, Page, Tone, rounded};

const COLUMNS: usize = 61;
const ROWS: usize = 8;

pub(super) fn render(page: &Page, color: bool) -> String {
    let lines = page.blocks.iter().flat_map(|block| match block {
        Block::Line(line) => vec![line.clone()],
        Block::Plot(chart) => plot(chart),
        Block::Ramp(chart) if color => ramp(chart),
        Block::Ramp(_) => Vec::new(),
    });
    lines.map(|line| text_of(&line, color)).collect::<Vec<_>>().join("\n")
}

fn text_of(line: &Line, color: bool) -> String {
    let piece = |(tone, text): &(Tone, String)| match (tone, escape_code(*tone)) {
        (Tone::Swatch(_), _) if !color => String::new(),
        (_, Some(code)) if color && !text.is_empty() => format!("\x1b[{code}m{text}\x1b[0m"),
        _ => text.clone(),
    };
    line.pieces().iter().map(piece).collect::<String>().trim_end().to_owned()
}

fn escape_code(tone: Tone) -> Option<String> {
    Some(match tone {
        Tone::Plain => return None,
        Tone::Heading => "1".into(),
        Tone::Faint => "2".into(),
        Tone::Value => "36".into(),
        Tone::Good => "32".into(),
        Tone::Bad => "31".into(),
        Tone::Swatch(color) => {
            // A terminal has no transparency, so the colour is shown as it looks on white.
            let [r, g, b, alpha] = color.rgba();
            let [r, g, b] = [r, g, b].map(|channel| (255.0 * (channel * alpha + 1.0 - alpha)).round() as u8);
            format!("38;2;{r};{g};{b}")
        }
    })
}

/// One of `samples` for each column.
fn columns<T: Copy>(samples: &[T]) -> impl Iterator<Item = T> {
    (0..COLUMNS).map(|column| samples[column * (samples.len() - 1) / (COLUMNS - 1)])
}

fn column_of<T>(chart: &Chart<T>, zoom: f64) -> usize {
    (chart.share(zoom) * (COLUMNS - 1) as f64).round() as usize
}

/// The area under the curve, in eighths of a row.
fn plot(chart: &Chart<f64>) -> Vec<Line> {
    const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let (low, high) = chart.extent();
    let [low, high] = [low, high].map(rounded);
    let margin = low.len().max(high.len()).max("zoom".len());
    let heights: Vec<_> = chart.heights().collect();
    let eighths =
        |height: Option<f64>| height.map_or(0, |it| 1 + (it * (8 * ROWS - 1) as f64).round() as usize);
    let row = |row: usize| {
        let label = if row == ROWS - 1 {
            &high
        } else if row == 0 {
            &low
        } else {
            ""
        };
        let bars = columns(&heights).map(|height| BARS[eighths(height).saturating_sub(8 * row).min(8)]);
        let edge = if label.is_empty() { '│' } else { '┤' };
        Line::of(Tone::Faint, format!("{label:>margin$} {edge}")).and(Tone::Value, bars.collect::<String>())
    };
    (0..ROWS).rev().map(row).chain(axis(chart, margin)).collect()
}

fn ramp(chart: &Chart<Color>) -> Vec<Line> {
    let margin = "zoom".len();
    let start = Line::of(Tone::Faint, format!("{:margin$} │", ""));
    let band = columns(&chart.samples).fold(start, |line, color| line.and(Tone::Swatch(color), "█"));
    [band].into_iter().chain(axis(chart, margin)).collect()
}

/// The line of zooms, with a mark at the camera's.
fn axis<T>(chart: &Chart<T>, margin: usize) -> [Line; 2] {
    let (mut rule, mut labels) = (['─'; COLUMNS], String::new());
    for tick in chart.ticks() {
        let column = column_of(chart, tick);
        rule[column] = '┬';
        labels = format!("{labels:column$}{}", number_to_string(tick));
    }
    rule[column_of(chart, chart.camera)] = '▲';
    let rule = format!("{:margin$} └{}", "", String::from_iter(rule));
    [rule, format!("{:>margin$}  {labels}", "zoom")].map(|text| Line::of(Tone::Faint, text))
}
