//! Each rule of the language, as the JSON that it gives or the error that it is.

use isogloss::convert::ConvertOptions;
use isogloss::{Loader, ReadOptions, Registry, Source, Style};
use serde_json::{Value as Json, json};

use crate::{SOURCE, built, converted, sheet};

/// The rows of a table, whose cells stand between ` ¦ `.
fn table(text: &str) -> impl Iterator<Item = Vec<String>> {
    let cells = |line: &str| line.split('¦').map(|cell| cell.trim().replace('¶', "\n")).collect();
    text.lines().filter(|line| !line.trim().is_empty()).map(cells)
}

#[test]
fn a_layer_becomes_the_json_that_a_person_would_write() {
    let cases = r##"
        let c = interpolate(zoom, 5, "red", 15, #00f) ¦ | line-color-[c] ¦ {"line-color": ["interpolate", ["linear"], ["zoom"], 5, "red", 15, "#00f"]}
        fn short() = length(.ref) <= 6 ¦ filter: short() ¦ {"filter": ["<=", ["length", ["get", "ref"]], 6]}
        let w = half * 4 ¶ let half = 0.5 ¦ line-width: w ¦ {"line-width": 2}
        let water = teal ¦ | line-color-water ¦ {"line-color": "teal"}
        let major = ["a", "b"] ¶ let k = {c: 1} ¦ | line-width-[match(.class) { major -> 8 }] ¦ {"line-width": ["match", ["get", "class"], ["a", "b"], 8, 1]}
        let k = {top: 1} ¦ | line-width-[match(.rank) { k.top -> 8, _ -> 2 }] ¦ {"line-width": ["match", ["get", "rank"], 1, 8, 2]}
        let inks = {a: #f00, b: #fff} ¦ | line-color-[darken(inks[.class] ?? white, 0.2)] ¦ {"line-color": ["match", ["get", "class"], "a", "#990000", "b", "#cccccc", "#cccccc"]}
        let widths = {2: 3} ¦ | line-width-[widths[.level] * 2] ¦ {"line-width": ["match", ["to-string", ["get", "level"]], "2", 6, 1]}
        let dark = false ¶ let p = dark ? {w: 1} : {w: 2} ¦ | line-width-[p.w] line-blur-[p["b"] ?? [7, 8][1]] ¦ {"line-width": 2, "line-blur": 8}
        let ramp = [red, blue] ¦ | line-color-[ramp[.i] ?? white] ¦ {"line-color": ["match", ["floor", ["to-number", ["get", "i"], -1]], 0, "red", 1, "blue", "white"]}
        ¦ | [.rank < 3]:line-sort-key-2 ¦ {"line-sort-key": ["case", ["<", ["get", "rank"], 3], 2, 0]}
        ¦ | line-color-red-500/50 ¦ {"line-color": "rgba(239, 68, 68, 0.5)"}
        ¦ | line-color-[mix(black, white, 0.2)] ¦ {"line-color": "#333333"}
        ¦ | line-color-[desaturate(lighten(#800000, 0.249), 0.5)] ¦ {"line-color": "#bf4040"}
        ¦ | line-width-2 z10:line-width-4 ¦ {"line-width": ["step", ["zoom"], 2, 10, 4]}
        ¦ | z10:line-width-1 z14:line-width-8 ¦ {"line-width": ["interpolate", ["linear"], ["zoom"], 10, 1, 14, 8]}
        ¦ minzoom: 10 | z10:line-width-4 z14:line-width-8 ¦ {"minzoom": 10, "line-width": ["interpolate", ["linear"], ["zoom"], 10, 4, 14, 8]}
        ¦ | z10:line-cap-round z14:line-cap-square ¦ {"line-cap": ["step", ["zoom"], "butt", 10, "round", 14, "square"]}
        ¦ | hidden z5:visible z10:hidden ¦ {"minzoom": 5, "maxzoom": 10}
        let toll = .toll == 1 ¦ | toll:line-opacity-60 ¦ {"line-opacity": ["case", ["==", ["get", "toll"], 1], 0.6, 1]}
        ¦ | line-width-2 [.rank < 3]:line-width-5 ¦ {"line-width": ["case", ["<", ["get", "rank"], 3], 5, 2]}
        preset p { | z5:line-width-1 z9:line-width-4 [.a]:line-width-9 } ¦ | line-width-3 apply-p ¦ {"line-width": 3}
        preset p(w, b = w * 2) { filter: .a == 1 ¶ minzoom: 5 | line-width-[w] line-blur-[b] } ¦ filter: .b == 2 ¶ minzoom: 7 | apply-p(3) ¦ {"filter": ["all", ["==", ["get", "a"], 1], ["==", ["get", "b"], 2]], "minzoom": 7, "line-width": 3, "line-blur": 6}
        let off = false ¶ preset p { minzoom: 5 ¶ line-width: 4 } ¦ | off:apply-p ¦ {}
        let n = 2 ¦ filter: .ref == "{{{n}}} {.name:en}" ¦ {"filter": ["==", ["get", "ref"], ["concat", "{2} ", ["get", "name:en"]]]}
        let w = .a * .b + .c * .d ¦ | line-width-[max(w, w * 2)] ¦ {"line-width": ["let", "w", ["+", ["*", ["get", "a"], ["get", "b"]], ["*", ["get", "c"], ["get", "d"]]], ["max", ["var", "w"], ["*", ["var", "w"], 2]]]}
    "##;
    for case in table(cases) {
        let mut layer = built(&sheet(&case[0], &case[1]))["layers"][0].as_object().unwrap().clone();
        for section in ["paint", "layout"] {
            let values = layer.shift_remove(section).unwrap_or(json!({}));
            layer.extend(values.as_object().unwrap().clone());
        }
        layer.retain(|key, _| !["id", "type", "source", "source-layer"].contains(&key.as_str()));
        assert_eq!(Json::from(layer), case[2].parse::<Json>().unwrap(), "{case:?}");
    }
}

#[test]
fn a_mistake_is_an_error_at_its_text_with_the_likely_fix() {
    let cases = r##"
        let water = #00f ¦ | line-color-[watr] ¦ watr ¦ `water`
        let p = {water: #00f} ¦ | line-color-[p.watr] ¦ p.watr ¦ `water`
        ¦ filter: .admin-level == 2 ¦ .admin-level ¦ get("admin-level")
        ¦ | dark:line-color-red ¦ dark ¦ let dark =
        ¦ filter: .a == "{name}" ¦ name ¦ {.name}
        ¦ filter: .ramp ?? 0 == 1 ¦ 0 == 1 ¦ brackets
        ¦ | line-opacity-[50] ¦ 50 ¦ from 0 to 1
        let first = 12 ¦ | line-width-[interpolate(zoom, first, 1, 10, 2)] ¦ 10 ¦ ascending
        ¦ | line-cap-["rund"] ¦ "rund" ¦ `round`
        ¦ | line-translate-anchor-[.side] ¦ .side ¦ cannot depend on the feature
        ¦ maxzoom: 30 ¦ 30 ¦ 24
        let a = b ¶ let b = a ¦ line-width: a ¦ a ¦ defined by itself
        preset p(w) { | line-width-[w] } ¦ | apply-p ¦ apply-p ¦ p(w)
        preset p { minzoom: 3 } ¦ | [.a]:apply-p ¦ minzoom ¦ modifier
        fn width(b) = b ¦ | line-width-[widht(2)] ¦ widht ¦ `width`
        for k in .classes { layer b { } } ¦ ¦ .classes ¦ constant array
        ¦ | z5:hidden z9:visible ¦ hidden ¦ one range
        ¦ filter: .a + " km" == "b" ¦ .a + " km" ¦ concat
        ¦ | line-width-[.width || 2] ¦ 2 ¦ `??`
        ¦ | line-color-[hsl(30, 50%, 50%)] ¦ % ¦ hsl(30, 50, 50)
        ¦ | line-color-[grey-500] ¦ grey-500 ¦ `gray-500`
        ¦ | line-color-[lighten(red, 20)] ¦ 20 ¦ 0.2
        ¦ | stroke-red-500 ¦ stroke-red-500 ¦ `line-color-red-500`
        const a = 1 ¦ ¦ const ¦ `let`
        let road-width = 1 ¦ ¦ road-width ¦ `road_width`
    "##;
    for case in table(cases) {
        let text = sheet(&case[0], &case[1]);
        let errors = Style::parse(&text).expect_err(&text);
        let place = &text[errors[0].span().start()..errors[0].span().end()];
        assert!(
            case[2].ends_with(place) && !place.is_empty() && errors[0].to_string().contains(&case[3]),
            "{case:?}\n{errors}"
        );
    }
}

#[test]
fn loops_make_layers_in_their_order() {
    let text = format!(
        "sheet 2\n{SOURCE}\nfor level in [\"low\", \"high\"] {{\n for name, width in {{a: 1, b: 2}} {{\n  let twice = 2 * width\n  \
         layer \"{{level}}-{{name}}\" {{ type: line source: s sourceLayer: level | line-width-[twice] }}\n }}\n}}"
    );
    let style = built(&text);
    let said = |it: &Json| {
        format!("{} {} {}", it["id"], it["source-layer"], it["paint"]["line-width"]).replace('"', "")
    };
    let layers: Vec<_> = style["layers"].as_array().unwrap().iter().map(said).collect();
    assert_eq!(layers, ["low-a low 2", "low-b low 4", "high-a high 2", "high-b high 4"]);
}

#[test]
fn a_param_is_set_by_the_configuration() {
    let text = sheet(
        "param ink = red\nparam host = \"a\"\nlet url = \"https://{host}/{z}/{x}/{y}\"\nsource t { type: vector, tiles: [url] }",
        "line-color: ink",
    );
    let with = |name: &str, value: Json| {
        let mut options = ConvertOptions::to("maplibre");
        options.config.insert(name.into(), isogloss::Value::from(&value).into_owned());
        converted(&text, &options).map_err(|errors| errors.to_string())
    };
    assert!(with("ink", json!("sky-500")).unwrap().contains("#0ea5e9"));
    assert!(with("host", json!("b")).unwrap().contains("https://b/{z}/{x}/{y}"));
    assert!(with("inc", json!("red")).unwrap_err().contains("did you mean `ink`?"));
    assert!(with("ink", json!(3)).unwrap_err().contains("has to be a color"));
}

#[test]
fn a_file_is_imported_once_and_its_mistakes_are_shown_in_it() {
    let read = |definitions: &str| {
        let loader = Loader::from_fn(|path| match path.to_str().unwrap().replace('\\', "/").as_str() {
            "parts/a.xgis" => Ok(b"sheet 2\nimport \"b.xgis\"\nlet twice = 2 * width".into()),
            "parts/b.xgis" => Ok(b"let width = 3".into()),
            "wrong.xgis" => Ok(b"\nlet twice = widt".into()),
            "round.xgis" => Ok(b"import \"map.xgis\"".into()),
            _ => Err(std::io::ErrorKind::NotFound.into()),
        });
        let source = Source::new("map.xgis", sheet(definitions, "line-width: twice"));
        Style::read(&source, &Registry::default(), &ReadOptions::new().loader(loader))
            .map_err(|errors| errors[0].to_string())
    };
    let style = read("import \"parts/a.xgis\"\nimport \"./parts/b.xgis\"").unwrap();
    assert_eq!(style.model().layers[0].properties[0].expr.as_number(), Some(6.0));
    for (file, start, words) in [
        ("wrong", "wrong.xgis:2:13", "`widt`"),
        ("round", "round.xgis:1:1", "itself"),
        ("none", "map.xgis:3:1", "cannot be read"),
    ] {
        let error = read(&format!("import \"{file}.xgis\"")).unwrap_err();
        assert!(error.starts_with(start) && error.contains(words), "{error}");
    }
}

#[test]
fn what_expands_past_a_limit_is_refused_on_a_small_stack() {
    let series = |line: fn(usize, usize) -> String, count: usize| {
        (1..=count).map(|n| line(n, n - 1)).collect::<String>()
    };
    let ten = "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]";
    let sheets = [
        sheet(
            &format!("let a0 = .a\n{}", series(|n, m| format!("let a{n} = a{m} + a{m}\n"), 60)),
            "line-width: a60",
        ),
        sheet(
            &format!("let a0 = .a\n{}", series(|n, m| format!("let a{n} = -a{m}\n"), 2000)),
            "line-width: a2000",
        ),
        sheet(
            &format!("fn f0(x) = -x\n{}", series(|n, m| format!("fn f{n}(x) = f{m}(f{m}(x))\n"), 60)),
            "line-width: f60(.a)",
        ),
        sheet(
            &format!(
                "preset p0 {{ }}\n{}",
                series(|n, m| format!("preset p{n} {{ | apply-p{m} apply-p{m} }}\n"), 60)
            ),
            "| apply-p60",
        ),
        sheet(
            &format!("let s0 = \"ab\"\n{}", series(|n, m| format!("let s{n} = \"{{s{m}}}{{s{m}}}\"\n"), 60)),
            "filter: .a == s60",
        ),
        sheet(&format!("{}{}", format!("for i in {ten} {{ ").repeat(9), "}".repeat(9)), ""),
    ];
    let refuse = move || {
        for text in sheets {
            let errors = Style::parse(&text).expect_err(&text);
            assert!(errors.iter().any(|error| error.message().contains("limit")), "{errors}");
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(refuse).unwrap().join().unwrap();
}

#[test]
fn version_1_refuses_what_only_version_2_has() {
    for (definitions, lines) in
        [("param a = 1", ""), ("for a in [1] { }", ""), ("preset p(a) { }", ""), ("", "| [.a]:line-width-2")]
    {
        let errors = Style::parse(&sheet(definitions, lines).replace("sheet 2", "sheet 1")).unwrap_err();
        assert!(errors.to_string().contains("needs a sheet of version 2"), "{errors}");
    }
}
