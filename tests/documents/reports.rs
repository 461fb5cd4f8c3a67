//! The report, and accepting losses by their kind.

use super::*;

#[test]
fn tasks_come_first_and_notes_of_one_kind_are_one_entry() {
    let layers = json!([
        {"type": "symbol", "layout": {"text-field": "a", "text-font": ["Inter"], "icon-image": "pin", "symbol-z-elevate": true}},
        {"id": "b", "paint": {"fill-z-offset": 3, "fill-opacity": ["length", ["get", "name"]]}},
    ]);
    let report = from_mapbox(&style(json!({"sprite": "mapbox://sprites/a"}), layers)).conversion.report();
    let expected = "\
mapbox to maplibre: partly unsupported, with 4 notes

For the map to show
  address        maplibre cannot fetch `mapbox://` URLs; give your own with: `--sprite URL`
  fonts          the labels need Inter
  icons          the sprite needs pin

What will look different
  property       left out, since maplibre has no such property: `symbol-z-elevate` and `fill-z-offset` (in a and b)

The same on ordinary data
  text           the same where `name` has no emoji or other character beyond U+FFFF (in b)

Kept: 2 layers for the source's 2, with 4 values, 4 of them as written.";
    assert_eq!(report, expected);
}

#[test]
fn any_number_of_notes_with_any_names_fits_a_screen() {
    let long = |number: usize| format!("{number}\u{1b}[2J\n{}", "é ".repeat(300));
    let layer = |number: usize| {
        json!({
            "id": long(number), "type": if number.is_multiple_of(2) { "symbol" } else { "model" }, "slot": "top",
            "layout": {"text-field": ["slice", ["get", long(number)], 1], "text-font": [long(number)], "icon-image": long(number)},
            "paint": {long(number): 1},
        })
    };
    let source = style(json!({"fog": {}, "rain": {"density": 1}}), (0..200).map(layer).collect());
    let report = from_mapbox(&source).conversion.report();
    assert!(report.lines().count() <= 52 && report.chars().count() <= 4400, "{report}");
    assert!(!report.contains('\u{1b}') && report.contains("`rain`"));
}

#[test]
fn one_kind_of_loss_is_accepted_without_the_others() {
    let source = style(json!({"fog": {}}), json!([{"paint": {"fill-z-offset": 3}}]));
    let some = ConvertOptions::to("maplibre").allowing(NoteKind::Scenery);
    let conversion = convert_with(&source, &some).conversion;
    assert!(
        conversion.accepted().is_none() && conversion.refused_kinds().into_iter().eq([NoteKind::Property])
    );
    assert!(convert_with(&source, &some.allowing(NoteKind::Property)).conversion.accepted().is_some());
}

#[test]
fn the_manual_lists_every_kind_with_its_meaning() {
    let manual = include_str!("../../docs/convert.md");
    for kind in NoteKind::ALL {
        assert!(manual.contains(&format!("| `{kind}` | {} |", kind.meaning())), "{kind}");
        assert_eq!(NoteKind::from_name(kind.name()), Some(*kind));
    }
}
