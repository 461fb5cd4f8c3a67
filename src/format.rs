//! Formatting a sheet.

use isogloss_core::{Diagnostic, Diagnostics, Source, Span, stack};
use isogloss_grammar::utility::{Item, Sheet, Statement, StatementKind, parse_sheet, print_sheet};

/// Moving a comment to the end of a line can change what fits on it, so the layout may take a few passes to settle.
const MAX_PASSES: usize = 4;

/// The sheet in the standard layout, with its comments. Formatting the result again changes nothing.
///
/// It fails if the sheet has a mistake of syntax. The result is read back, and refused unless it says the same.
///
/// ```
/// let sheet = isogloss::Source::new("roads.xgis", "let wide=2*4 // metres");
/// assert_eq!(isogloss::format_sheet(&sheet)?, "let wide = 2 * 4 // metres\n");
/// # Ok::<(), isogloss::Diagnostics>(())
/// ```
pub fn format_sheet(source: &Source) -> Result<String, Diagnostics> {
    format_with(source, print_sheet)
}

/// The sheet in version 2 and in the standard layout, with its comments. Every feature gets the values that it had.
///
/// It fails if the sheet has a mistake, or anything that MapLibre would refuse.
///
/// ```
/// let sheet = isogloss::Source::new("roads.xgis", "let is_top = rank == 1");
/// assert_eq!(isogloss::upgrade_sheet(&sheet)?, "sheet 2\n\nlet is_top = .rank == 1\n");
/// # Ok::<(), isogloss::Diagnostics>(())
/// ```
pub fn upgrade_sheet(source: &Source) -> Result<String, Diagnostics> {
    let upgraded = stack::with_all_levels(|| {
        let placed =
            |errors: Vec<Diagnostic>| errors.into_iter().map(|error| error.in_source(source)).collect();
        isogloss_dialects::upgrade(parse(source)?, source)
            .map(|sheet| print_sheet(&sheet))
            .map_err::<Diagnostics, _>(placed)
    })?;
    format_sheet(&source.with_text(upgraded))
}

fn format_with(source: &Source, print: impl Fn(&Sheet) -> String) -> Result<String, Diagnostics> {
    stack::with_all_levels(|| {
        let original = parse(source)?;
        let mut text = print(&original);
        let original = with_utilities_joined(original);
        for _ in 0..MAX_PASSES {
            let parsed = parse_sheet(&text, 0);
            if !parsed.errors.is_empty() {
                break;
            }
            let again = print(&parsed.tree);
            if with_utilities_joined(parsed.tree) != original {
                break;
            }
            if again == text {
                return Ok(text);
            }
            text = again;
        }
        let message = format!("{} cannot be formatted without changing what it says", source.name());
        Err(Diagnostic::error(Span::default(), message).with_help("this is a fault of the formatter").into())
    })
}

fn parse(source: &Source) -> Result<Sheet, Diagnostics> {
    if source.text().trim_start().starts_with(['{', '[']) {
        let error = Diagnostic::error(Span::default(), format!("{} is JSON, not a sheet", source.name()));
        return Err(error.with_help("to tidy a JSON style, convert it to its own dialect").into());
    }
    let parsed = parse_sheet(source.text(), source.span().start());
    if parsed.errors.is_empty() {
        return Ok(parsed.tree);
    }
    let diagnostics = parsed.errors.into_iter().map(|error| {
        let diagnostic = Diagnostic::error(Span::new(error.span.start, error.span.end), error.message);
        error.help.into_iter().fold(diagnostic, Diagnostic::with_help).in_source(source)
    });
    Err(diagnostics.collect())
}

/// Joins neighbouring lines of utilities and drops empty ones, since the printer decides where they break.
fn with_utilities_joined(mut sheet: Sheet) -> Sheet {
    let mut join = |statement: &mut Statement| {
        if let StatementKind::Block(block) = &mut statement.kind {
            block.items.retain(|item| !matches!(item, Item::Utilities(utilities) if utilities.is_empty()));
            block.items.dedup_by(|next, kept| match (kept, next) {
                (Item::Utilities(kept), Item::Utilities(next)) => {
                    kept.append(next);
                    true
                }
                _ => false,
            });
        }
    };
    sheet.statements.iter_mut().for_each(|statement| statement.walk_mut(&mut join));
    sheet
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::{ReadOptions, Registry, Style};

    /// A comment may stand at every space.
    const SHEET: &str = r#"let wide = ( 2 + .a ) * - 3
        fn scaled ( x : f32 , y ) -> f32 { let z = x * y return z | max( 1 ) }
        source roads { type : geojson , url : "roads.geojson" }
        preset plain { | opacity-50 }
        keyframes pulse { from : opacity-10 50% : opacity-90 to : opacity-10 }
        layer "a/road" { source : roads filter : .class in [ "a" , "b" ] && ! ( .rank > 3 ) || { k : 1 }.k == 1
          | stroke-[ .a ? wide : .b ? scaled( .lanes ?? 1 , 2 ) : let( q = [ 1 , 2 ] ) { q[ 0 ] } ] apply-plain
          | fill match( .kind ) { "a" , "b" -> red-500 , "c" -> #fff _ -> blue-500 } }"#;

    const COMMENTS: [&str; 6] =
        [" /* # */ ", " // #\n", "\n// #\n", "\n\n/* #\n * more */\n\n", " /* # */\n", "\n/* # */ "];

    fn meaning(text: &str) -> Vec<(String, Option<crate::ir::Expr>)> {
        let style =
            Style::read(&Source::new("sheet.xgis", text), &Registry::default(), &ReadOptions::new()).unwrap();
        let of_layer = |layer: &crate::ir::Layer| {
            let values = layer.properties.iter().map(|it| (it.name.to_string(), Some(it.expr.clone())));
            values.chain([(layer.id.clone(), layer.filter.clone())]).collect::<Vec<_>>()
        };
        style.model().layers.iter().flat_map(of_layer).collect()
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::with_cases(64) })]

        #[test]
        fn comments_anywhere_are_kept_and_change_nothing(
            choices in prop::collection::vec(0..4 * COMMENTS.len(), SHEET.split_whitespace().count()),
        ) {
            let (mut text, mut marks) = (String::new(), Vec::new());
            for (nth, (word, choice)) in SHEET.split_whitespace().zip(choices).enumerate() {
                let comment = choice.checked_sub(3 * COMMENTS.len()).map(|kind| COMMENTS[kind]);
                marks.extend(comment.map(|_| format!("<{nth}>")));
                text += &format!("{word}{}", comment.unwrap_or(" ").replace('#', &format!("<{nth}>")));
            }
            let formatted = format_sheet(&Source::new("sheet", &*text)).map_err(|why| TestCaseError::fail(format!("{why}\n{text}")))?;
            let places: Option<Vec<_>> = marks.iter().map(|mark| formatted.find(mark)).collect();
            prop_assert!(places.is_some_and(|places| places.is_sorted()), "{formatted}");
            prop_assert_eq!(meaning(&formatted), meaning(&text));
            prop_assert_eq!(format_sheet(&Source::new("sheet", &*formatted)).unwrap(), formatted);
        }
    }

    #[test]
    fn a_bar_without_utilities_is_dropped() {
        let formatted = format_sheet(&Source::new("sheet", "layer a { | source: s }"));
        assert_eq!(formatted.unwrap(), "layer a {\n  source: s\n}\n");
    }

    #[test]
    fn a_printer_that_changes_the_sheet_is_caught() {
        let sheet = r#"let a=(1+2)*3 // b
            layer c { name: "Span { start: 1, end: 2 }" | big:size-[.d]km }"#;
        let faulty = |from: &str, to: &str| {
            format_with(&Source::new("sheet", sheet), |tree| print_sheet(tree).replace(from, to))
        };
        assert!(faulty("let a", "let   a").is_ok());
        for (from, to) in [
            ("(1 + 2)", "1 + 2"),
            ("1 + 2", "1 - 2"),
            ("let a", "let z"),
            ("// b", ""),
            ("// b", "// z"),
            ("start: 1", "start: 7"),
            ("big:", ""),
            ("size", "width"),
            (".d", ".z"),
            ("km", "px"),
            ("layer c {", "layer c {{"),
        ] {
            let refusal = faulty(from, to).expect_err(from);
            assert!(refusal.to_string().contains("fault of the formatter"), "{refusal}");
        }
    }
}
