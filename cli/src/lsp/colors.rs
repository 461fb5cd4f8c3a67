//! Swatches beside colours.

use isogloss_dialects::editing;
use serde_json::{Value as Json, json};

use super::cursor::{Piece, pieces};
use super::project::View;

const MAX_SWATCHES: usize = 2000;

pub(super) fn swatches(view: &View<'_>) -> Json {
    let text = view.file.text();
    let swatch = |piece: Piece| {
        let (range, is_quoted) = match piece {
            Piece::Quoted(range) => (range, true),
            Piece::Word(range) if view.is_sheet => (range, false),
            _ => return None,
        };
        let word = &text[range.clone()];
        let end =
            if is_quoted { word } else { editing::split_utility(word).map_or(word, |(_, value)| value) };
        // A plain word such as `tan` is a colour only where one is wanted.
        let is_wanted =
            text[..range.end - end.len()].trim_end_matches([' ', '"', ':', '-', '[']).ends_with("color");
        let is_spelt_so =
            if is_quoted { end.contains(['#', '(']) && !end.contains('{') } else { end.contains(['#', '-']) };
        let is_swatch_in_quotes = is_quoted && end.contains('-') && !end.contains('(');
        let [red, green, blue, alpha] =
            editing::color(end).filter(|_| (is_wanted || is_spelt_so) && !is_swatch_in_quotes)?.rgba();
        let color = json!({"red": red, "green": green, "blue": blue, "alpha": alpha});
        Some(json!({"range": view.lines.range(range.end - end.len()..range.end), "color": color}))
    };
    pieces(text).filter_map(swatch).take(MAX_SWATCHES).collect()
}

/// How to write a colour that the user has picked. Hexadecimal digits fit wherever a swatch can be.
pub(super) fn spellings(color: &Json) -> Json {
    let channels = ["red", "green", "blue", "alpha"]
        .map(|key| (color[key].as_f64().unwrap_or(1.0) * 255.0).round() as u8);
    let digits: String =
        channels[..if channels[3] == 255 { 3 } else { 4 }].iter().map(|it| format!("{it:02x}")).collect();
    json!([{"label": format!("#{digits}")}])
}
