//! Converting to a sheet, and upgrading one.

use isogloss::check::CheckOptions;
use isogloss::convert::ConvertOptions;
use isogloss::{Registry, Source, check, format_sheet, upgrade_sheet};
use serde_json::{Value as Json, json};

use crate::{built, converted, rows, sheet};

fn roads() -> Json {
    let width =
        json!(["interpolate", ["exponential", 1.2], ["zoom"], 5, 0.4, 6, 0.7, 7, 1.75, 12, 4, 20, 22]);
    let layer = |class: &str| {
        json!({
            "id": format!("road-{class}-casing {{1}}"), "type": "line", "source": "streets_and_paths", "source-layer": "x",
            "filter": ["all", ["!=", ["get", "brunnel"], "a_tunnel"], ["!=", ["get", "class"], format!("{{{class}}}")]],
            "layout": {"line-join": "round"}, "paint": {"line-color": "#e9ac77", "line-width": width}
        })
    };
    let sources =
        json!({"streets_and_paths": {"type": "vector", "tiles": ["https://example.com/{z}/{x}/{y}"]}});
    json!({"version": 8, "sources": sources, "layers": (["a", "b", "major", "minor"].map(layer))})
}

#[test]
fn what_repeats_is_named_after_its_layers_and_comes_back() {
    let text = converted(&roads().to_string(), &ConvertOptions::to("utility")).unwrap();
    for part in [
        "sheet 2\n",
        "let road_casing = #e9ac77",
        "let road_casing_width = ",
        "let not_a_tunnel = ",
        "preset road-casing {",
    ] {
        assert_eq!(text.matches(part).count(), 1, "{part}\n{text}");
    }
    assert_eq!(built(&text), roads());
    assert_eq!(format_sheet(&Source::new("map.xgis", &*text)).unwrap().trim_end(), text.trim_end());
}

#[test]
fn version_1_is_written_on_request_and_for_an_invalid_style() {
    let (mut options, mut invalid) = (ConvertOptions::to("utility"), roads());
    invalid["layers"][0]["paint"]["line-opacity"] = 50.into();
    assert!(converted(&invalid.to_string(), &options).unwrap().starts_with("sheet 1\n"));
    options.format_version = Some(1);
    assert!(converted(&roads().to_string(), &options).unwrap().starts_with("sheet 1\n"));
}

/// Definitions and lines of version 1, each with words of the warning that it gets.
const TRAPS: [(&str, &str, &str); 12] = [
    ("let c = interpolate(zoom, 5, #f00, 15, #00f)", "| line-color-[c]", "X-GIS's meaning"),
    ("fn short(n) { return length(.ref) <= n }", "filter: short(6)", "X-GIS's meaning"),
    ("let top = rank < 5", "filter: top", "reads the feature's property"),
    ("", "| line-color-[red]", "the colour is"),
    ("", "| line-color-#00f dark:line-color-#f00", "tests the feature's property"),
    ("let major = \"a\"", "| line-width-[match(.class) { major -> 8, _ -> 1 }]", "not the constant's value"),
    ("", "| line-width-1 z10:line-width-4", "never used"),
    ("", "| visible z10:hidden", "does not begin or end"),
    ("", "| line-width-[match(.class) { \"a\" -> 3 }]", "reports an error"),
    ("", "filter: .toll ?? 0 == 1", "compared first"),
    ("preset p { | z5:line-width-2 z15:line-width-6 }", "| line-width-9 apply-p line-blur-[blur]", "`.blur`"),
    (
        "",
        "filter: .ref == \"{\"\n}\nlayer b { source: s sourceLayer: x | size-[rank * 2] label-[\"{ref}\"] opacity-[.rank] z9:fill-red-500",
        "",
    ),
];

#[test]
fn each_trap_of_version_1_is_warned_of_and_upgraded_with_the_same_rows() {
    for (definitions, lines, warning) in TRAPS {
        let text = format!("// Kept.\n{}", sheet(definitions, lines).replace("sheet 2\n", ""));
        let source = Source::new("map.xgis", &*text);
        let found = check(&source, &Registry::default(), &CheckOptions::new());
        assert!(
            warning.is_empty() || found.iter().any(|it| it.to_string().contains(warning)),
            "{text}\n{found:?}"
        );
        let upgraded = upgrade_sheet(&source).unwrap();
        assert!(upgraded.starts_with("sheet 2\n") && upgraded.contains("// Kept."), "{upgraded}");
        assert_eq!(rows(&upgraded), rows(&text), "{upgraded}");
    }
}

#[test]
fn a_sheet_whose_style_is_invalid_is_warned_of_and_not_upgraded() {
    let source = Source::new("map.xgis", sheet("", "| line-opacity-[50]").replace("sheet 2", "sheet 1"));
    let found = check(&source, &Registry::default(), &CheckOptions::new());
    assert!(found.iter().any(|it| !it.is_error() && it.message().contains("from 0 to 1")), "{found:?}");
    assert!(upgrade_sheet(&source).unwrap_err().to_string().contains("from 0 to 1"));
}
