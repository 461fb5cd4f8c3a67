//! The examples in the README and the manual, run as written.

use std::path::PathBuf;

use isogloss::{Context, Expression, OwnedFeature, ReadOptions, Registry, Role, Source};

fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn page(name: &str) -> String {
    std::fs::read_to_string(root().join("docs").join(name)).unwrap()
}

/// The rows of each table in `page`, as pairs of a column's heading and a cell.
fn rows(page: &str) -> Vec<Vec<(String, String)>> {
    let cells = |line: &str| -> Vec<String> {
        let line = line.trim().trim_matches('|').replace("\\|", "\0");
        line.split('|').map(|cell| cell.trim().replace('\0', "|")).collect()
    };
    let lines: Vec<_> = page.lines().collect();
    let tables = lines.split(|line| !line.starts_with('|')).filter(|table| table.len() > 2);
    tables
        .flat_map(|table| table[2..].iter().map(|row| cells(table[0]).into_iter().zip(cells(row)).collect()))
        .collect()
}

/// The first piece of code in a cell.
fn code(cell: &str) -> Option<&str> {
    cell.split('`').nth(1)
}

/// The result on the manual's sample feature at zoom 10: JSON, `fails` or `refused`.
fn result(dialect: &str, text: &str, role: Role) -> String {
    let overview = page("dialects/README.md");
    let sample = overview.split("```json").nth(1).unwrap().split("```").next().unwrap();
    let feature = OwnedFeature::from_json(&serde_json::from_str(sample).unwrap());
    let options = ReadOptions::new().dialect(dialect).role(role);
    match Expression::read(&Source::new("example", text), &Registry::default(), &options) {
        Ok(expression) => {
            expression.evaluate(&Context::at_zoom(10.0), &feature).map_or("fails".into(), |v| v.to_string())
        }
        Err(_) => "refused".into(),
    }
}

/// Comments point to the page or the case that shows a quirk.
#[test]
fn references_in_comments_lead_somewhere() {
    let cases: Vec<_> = isogloss_conformance::suite().map(|case| case.unwrap().id().to_owned()).collect();
    let (mut pending, mut checked) = (vec![root().join("dialects/src")], 0);
    while let Some(path) = pending.pop() {
        pending.extend(std::fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let comments = text.lines().filter_map(|line| line.trim().strip_prefix("//")?.split_once(' '));
        let comments = comments.map(|(_, comment)| comment).collect::<Vec<_>>().join(" ");
        for (name, anchor) in comments.split(" docs/").skip(1).filter_map(|rest| rest.split_once('#')) {
            let heading = format!("# {}\n", anchor.split('.').next().unwrap().replace('-', " "));
            assert!(page(name).to_lowercase().contains(&heading), "{path:?}: {name}, {heading}");
            checked += 1;
        }
        for list in comments.split("(case").skip(1).filter_map(|rest| rest.split(')').next()) {
            for id in list.split(' ').filter(|word| word.contains('/')) {
                assert!(cases.iter().any(|known| known == id), "{path:?}: {id}");
                checked += 1;
            }
        }
    }
    assert!(checked > 20);
}

#[test]
fn console_sessions() {
    std::env::set_current_dir(root()).unwrap();
    trycmd::TestCases::new()
        .register_bin("isogloss", PathBuf::from(env!("CARGO_BIN_EXE_isogloss")))
        .case("README.md")
        .case("docs/**/*.md");
}

/// Tables with an `Example` or `Filter` column and a `Result` column.
#[test]
fn every_operator_has_an_example_with_the_right_result() {
    let mut problems = Vec::new();
    for dialect in Registry::default().dialects() {
        let mut examples = String::new();
        for row in rows(&page(&format!("dialects/{}.md", dialect.name()))) {
            let cell = |heading: &str| row.iter().find(|(h, _)| h == heading).map(|(_, cell)| cell.as_str());
            let example = cell("Example")
                .map(|cell| (cell, Role::Unstated))
                .or(cell("Filter").map(|c| (c, Role::Filter)));
            let (Some((example, role)), Some(stated)) = (example, cell("Result")) else { continue };
            let (example, stated) = (code(example).unwrap(), code(stated).unwrap_or(stated));
            let actual = result(dialect.name(), example, role);
            if actual != stated {
                problems.push(format!("{}: {example} gives {actual}, not {stated}", dialect.name()));
            }
            examples += example;
        }
        let is_shown = |name: &str| {
            examples.contains(&if dialect.is_json() { format!("[\"{name}\"") } else { name.into() })
        };
        let missing = dialect.operators().into_iter().filter(|name| !is_shown(name));
        problems.extend(missing.map(|name| format!("{}: `{name}` has no example", dialect.name())));
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

/// A cell is a result, after the dialect's own spelling and an arrow if the row's `Expression` is not that.
#[test]
fn the_dialects_differ_as_the_manual_says() {
    let (rows, mut problems) = (rows(&page("dialects/differences.md")), Vec::new());
    assert!(!rows.is_empty());
    for row in &rows {
        let cell = |heading: &str| row.iter().find(|(h, _)| h == heading).map(|(_, cell)| cell.as_str());
        for dialect in Registry::default().dialects().map(|dialect| dialect.name()) {
            let cell_of_dialect = cell(dialect).unwrap().trim_end_matches(" †");
            let (example, stated) =
                cell_of_dialect.split_once(" → ").unwrap_or((cell("Expression").unwrap(), cell_of_dialect));
            let (example, stated) = (code(example).unwrap(), code(stated).unwrap_or(stated));
            let actual = result(dialect, example, Role::Expression);
            if actual != stated {
                problems.push(format!("{dialect}: {example} gives {actual}, not {stated}"));
            }
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}
