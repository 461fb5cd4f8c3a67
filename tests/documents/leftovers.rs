//! Nothing of the source is lost in silence.

use isogloss::Registry;
use serde_json::{Value as Json, json};

use super::{convert_as_it_comes, lossy, text_of};

const PROBE: &str = "unheard";

/// The JSON pointer of each object in `json`.
fn objects(json: &Json, pointer: &str, found: &mut Vec<String>) {
    found.extend(json.is_object().then(|| pointer.to_owned()));
    let items = json.as_array().into_iter().flatten().enumerate().map(|(at, item)| (at.to_string(), item));
    let members = json.as_object().into_iter().flatten().map(|(key, value)| (key.replace('/', "~1"), value));
    items.chain(members).for_each(|(key, part)| objects(part, &format!("{pointer}/{key}"), found));
}

#[test]
fn an_unknown_key_is_kept_or_reported_wherever_it_stands() {
    for (from, text) in [
        ("maplibre", include_str!("../../dialects/src/json_style/every-key.style.json")),
        ("mapbox", include_str!("../../examples/seaside.mapbox.json")),
        ("harp", include_str!("../../dialects/src/harp/import/every-technique.theme.json")),
    ] {
        let (document, mut pointers): (Json, _) = (text.parse().unwrap(), Vec::new());
        objects(&document, "", &mut pointers);
        assert!(pointers.len() > 10);
        for (pointer, to) in
            pointers.iter().flat_map(|it| ["maplibre", "mapbox", "utility"].map(|to| (it, to)))
        {
            let mut changed = document.clone();
            changed.pointer_mut(pointer).unwrap()[PROBE] = 1.into();
            let source = text_of(&changed);
            let Ok(conversion) = Registry::default().convert_style(&source, &lossy(from, to)) else {
                continue;
            };
            let at = source.text().find(PROBE).unwrap();
            let is_about = |note: &isogloss::convert::Note| {
                let is_loss = ["layer", "setting", "scenery", "lighting", "import", "property"]
                    .contains(&note.kind().name());
                note.message().contains(PROBE)
                    || (at..at + PROBE.len() + 3).contains(&note.span().start())
                    || ((note.span().start()..note.span().end()).contains(&at)
                        && (is_loss
                            || ["no longer", "lookup table"].iter().any(|it| note.message().contains(it))))
                    || (is_loss
                        && pointer
                            .split('/')
                            .nth(1)
                            .is_some_and(|key| note.message().contains(&format!("`{key}`"))))
                    || (is_loss && pointer == "/sky")
            };
            let is_kept = conversion.output.as_ref().is_some_and(|it| it.to_string().contains(PROBE));
            assert!(is_kept || conversion.notes.iter().any(is_about), "{from} to {to}: {pointer}");
        }
    }
}

#[test]
fn what_is_looked_at_and_then_dropped_is_reported_too() {
    let rule =
        |technique: &str, name: &str| json!([{"technique": technique, "lineWidth": "2px", name: "#123456"}]);
    let sheet = |text: &str| json!(format!("source s {{ url: \"s.json\" }}\n{text}"));
    for (from, source, name) in [
        ("harp", rule("solid-line", "outlineColor"), "outlineColor"),
        ("harp", rule("extruded-polygon", "defaultColor"), "defaultColor"),
        ("harp", rule("none", "color"), "color"),
        ("harp", rule("fill", "_note"), "_note"),
        ("harp", json!({"definitions": {"spare": 1}, "styles": {"a": rule("fill", "color")}}), "spare"),
        ("utility", sheet("layer a { source: s | fill-white fill-color-black }"), "fill"),
        ("utility", sheet("layer a { source: s | label-[\"{lat:dms}\"] }"), "dms"),
        ("utility", sheet("preset spare { | fill-white }\nlayer a { source: s | fill-black }"), "spare"),
    ] {
        let notes = convert_as_it_comes(&source, &lossy(from, "maplibre")).conversion.notes;
        assert!(notes.iter().any(|note| note.message().ends_with(&format!("`{name}`"))), "{name}: {notes:?}");
    }
}
