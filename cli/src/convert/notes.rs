//! Each note of a conversion, as text or as JSON.

use std::collections::HashMap;
use std::io::{self, Write};

use isogloss::Names;
use isogloss::convert::{Conversion, Note, Output};
use serde_json::json;

use crate::terminal;

/// A style repeats one change in many layers: the first is shown in full, and the others by their place.
pub(super) fn show_notes(notes: &[Note]) {
    let (mut groups, mut positions) = (Vec::<Vec<&Note>>::new(), HashMap::new());
    for note in notes {
        let position = *positions.entry((note.level(), note.message())).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(note);
    }
    groups.sort_by_key(|group| group[0].level());
    for group in groups {
        terminal::say(&group[0].render(terminal::wants_color(&io::stderr())));
        for note in &group[1..] {
            let place = note.location();
            let layer = note.layer().map(|layer| format!(", layer `{layer}`")).unwrap_or_default();
            let holds = note.condition().filter(|holds| Some(holds) != group[0].condition().as_ref());
            let holds = holds.map(|holds| format!(", where {holds}")).unwrap_or_default();
            let place = format!("{}:{}{layer} {}", place.line, place.column, place.path);
            terminal::say(&isogloss::printable(&format!("  also at {}{holds}", place.trim_end())));
        }
        terminal::say("");
    }
}

pub(super) fn to_json(conversion: &Conversion) -> serde_json::Value {
    let note = |note: &Note| {
        let place = note.location();
        let mut json =
            json!({"level": note.level().to_string(), "path": place.path, "message": note.message()});
        let details = [
            ("holds", note.holds().cloned()),
            ("condition", note.condition().map(Into::into)),
            ("kind", Some(note.kind().name().into())),
            ("layer", note.layer().map(Into::into)),
        ];
        let position =
            [("file", place.file.into()), ("line", place.line.into()), ("column", place.column.into())];
        for (key, value) in details.into_iter().filter_map(|(key, value)| Some((key, value?))).chain(position)
        {
            json[key] = value;
        }
        json
    };
    let mut json = json!({
        "output": conversion.output.as_ref().map(Output::to_json),
        "fidelity": conversion.fidelity().to_string(),
        "notes": conversion.notes.iter().map(note).collect::<Vec<_>>(),
        "from": conversion.from,
    });
    if let Some(uses) = conversion.uses() {
        let names = |names: &Names| json!({"listed": names.listed, "complete": names.is_complete()});
        json["needs"] = json!({"fonts": names(&uses.fonts), "images": names(&uses.images)});
    }
    json
}

/// `serde_json` keeps whole numbers of any size exact, but leaves some control characters raw.
pub(super) fn print_json(json: &serde_json::Value) -> io::Result<()> {
    let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    let text = json.to_string();
    writeln!(
        io::stdout(),
        "{}",
        if text.contains(char::is_control) { text.chars().map(escape).collect() } else { text }
    )
}
