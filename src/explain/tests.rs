use super::*;

/// The lines, with each run of spaces as one.
fn lines(explanation: &Explanation) -> Vec<String> {
    explanation
        .to_string()
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

fn explained(text: &str, zoom: f64) -> Explanation {
    let road = OwnedFeature::new().with("class", "path").with("lanes", 2).with("name", "</text>&\u{1b}");
    Explanation::of_expression(&Expression::parse(text).unwrap(), &Context::at_zoom(zoom), &road)
}

#[test]
fn branches_say_why_they_are_taken() {
    assert_eq!(
        lines(&explained(r#"["match", ["get", "class"], "road", 1, "path", ["get", "lanes"], 0]"#, 0.0))[1..],
        [
            r#"├─ ["get", "class"] "path""#,
            "├─ 1 not taken",
            r#"├─ ["get", "lanes"] 2 ◀ the label "path""#,
            "└─ 0 not taken",
        ]
    );
    let stepped = lines(&explained(r#"["step", ["zoom"], "a", 5, "b", 9, "c"]"#, 5.0));
    assert_eq!(stepped[3], r#"├─ "b" "b" ◀ 5 ≤ zoom < 9"#);
    assert_eq!(stepped[6..], [r#"zoom 4 "a""#, r#"zoom 5 to 8 "b""#, r#"zoom 9 to 10 "c""#]);
}

#[test]
fn what_a_frontend_inserts_is_not_shown() {
    assert_eq!(
        lines(&explained(".lanes / 4 + .width", 0.0)),
        [
            ".lanes / 4 + .width 0.5",
            "├─ .lanes / 4 0.5",
            "│ └─ .lanes 2",
            "└─ .width null (missing, used as 0)"
        ]
    );
    assert_eq!(
        lines(&explained(r#"match(.lanes) { "" -> 0, 2 -> 1 }"#, 0.0))[1],
        r#"├─ .lanes 2 (used as "2")"#
    );
    assert_eq!(lines(&explained("z8:stroke-2 z12:stroke-4", 9.0))[1], "└─ stroke-2 z12:stroke-4 2.5");
    let modified = lines(&explained("lanes:opacity-50", 0.0));
    assert!(modified.iter().any(|line| line.contains("─ lanes 2 (used as true)")), "{modified:?}");
}

#[test]
fn a_failure_is_told_where_it_arises() {
    assert_eq!(
        lines(&explained(r#"["+", ["get", "width"], ["get", "lanes"]]"#, 0.0)),
        [
            r#"["+", ["get", "width"], ["get", "lanes"]] fails: expected number, but the value is null"#,
            r#"├─ ["get", "width"] null (missing)"#,
            r#"└─ ["get", "lanes"] not reached"#,
        ]
    );
}

#[test]
fn a_huge_expression_is_cut_down_to_what_decides() {
    let clauses = r#"["has", "class"], "#.repeat(5000);
    let shown = lines(&explained(&format!(r#"["all", {clauses}["has", "ref"], {clauses}true]"#), 0.0));
    assert!(shown.len() < 10 && shown.contains(&r#"├─ ["has", "ref"] false ◀ decides"#.into()), "{shown:?}");
    let doubled = (0..10).fold(".lanes".to_owned(), |inner, _| format!("let(a = {inner}) {{ a + a }}"));
    assert!(lines(&explained(&doubled, 0.0)).len() < 100);
}

#[test]
fn colours_are_optional_and_text_stays_text() {
    let named = explained(r#"["concat", ["get", "name"], ["zoom"]]"#, 3.0);
    assert!(!named.to_text(false).contains('\u{1b}') && named.to_text(true).contains("\u{1b}[36m"));
    assert!(named.to_svg().contains(r#""&lt;/text&gt;&amp;\u001b3""#));
    let ramp = explained(r#"["step", ["zoom"], ["rgb", 255, 0, 0], 5, ["rgb", 0, 0, 255]]"#, 3.0);
    assert!(ramp.to_text(true).contains("38;2;0;0;255") && ramp.to_svg().contains(r##"fill="#0000ff""##));
    assert!(lines(&ramp).contains(&"zoom 5 to 6 rgba(0,0,255,1)".into()));
}

#[test]
fn each_obstacle_is_named() {
    let theme = r#"{"styles": {"set": [
        {"id": "near", "technique": "line", "when": ["has", "class"], "minZoomLevel": 12},
        {"id": "far", "technique": "line", "when": ["has", "class"], "maxZoomLevel": 5},
        {"id": "road", "technique": "line", "when": "lanes > 1 && class == 'road'"},
        {"id": "path", "technique": "line", "when": "class == 'path'", "final": true},
        {"id": "rest", "technique": "line", "when": ["has", "class"]},
        {"id": "water", "technique": "fill", "layer": "water", "when": ["has", "class"]}
    ]}}"#;
    let (style, context) = (Style::parse(theme).unwrap(), Context::at_zoom(10.0));
    let mut path = OwnedFeature::new().with("class", "path").with("lanes", 2);
    assert_eq!(
        lines(&Explanation::of_style(&style, &context, &path))[3..8],
        [
            "near not drawn: zoom 10 is below its minimum, 12",
            "far not drawn: zoom 10 is not below its maximum, 5",
            r#"road not drawn: class == 'road' is false: class is "path""#,
            "path drawn",
            "rest not drawn: the earlier rule `path` selects it and is final",
        ]
    );
    path.source_layer = Some("roads".into());
    let water = Explanation::of_layer(&style, "water", &context, &path).unwrap();
    assert_eq!(lines(&water)[4], "not drawn: it draws only the source layer `water`");
    let unknown = Explanation::of_layer(&style, "watr", &context, &path).unwrap_err();
    assert_eq!(unknown.help(), Some("did you mean `water`?"));
}
