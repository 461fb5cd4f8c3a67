//! Laying a sheet out in the one usual way.

use isogloss_core::{Diagnostic, Diagnostics, Source, Span, stack};
use isogloss_grammar::utility::{Item, Sheet, StatementKind, parse_sheet, print_sheet};

/// Moving a comment to the end of a line can change what fits on it, so the layout may take a few passes to settle.
const MAX_PASSES: usize = 4;

/// The sheet in the usual layout, with its comments. Formatting the result again changes nothing.
///
/// It fails if the sheet has a mistake of syntax. The result is read back, and refused unless it says the same.
///
/// ```
/// let sheet = isogloss::Source::new("roads.xgis", "let wide=2*4 // metres");
/// assert_eq!(isogloss::format_sheet(&sheet)?, "let wide = 2 * 4 // metres\n");
/// # Ok::<(), isogloss::Diagnostics>(())
/// ```
pub fn format_sheet(source: &Source) -> Result<String, Diagnostics> {
    stack::with_all_levels(|| {
        let original = parse(source)?;
        let (said, mut text) = (content(&original), print_sheet(&original));
        for _ in 0..MAX_PASSES {
            let parsed = parse_sheet(&text, 0);
            if !parsed.errors.is_empty() || content(&parsed.tree) != said {
                break;
            }
            let again = print_sheet(&parsed.tree);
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

/// All that a sheet says: its whole tree without places or breaks between utilities, and its comments.
fn content(sheet: &Sheet) -> (String, Vec<String>) {
    let mut statements = sheet.statements.clone();
    for statement in &mut statements {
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
    }
    let tree = format!("{statements:?}");
    let without_places = tree
        .split("Span { start: ")
        .map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || ", end:".contains(c)));
    (without_places.collect(), sheet.comments.iter().map(|comment| comment.text.trim_end().into()).collect())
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
    fn content_tells_apart_all_but_layout() {
        let content_of = |text: &str| content(&parse_sheet(text, 0).tree);
        assert_eq!(content_of("let a=(1+2) // b"), content_of("let a = 1 + 2\n// b"));
        for other in ["let a = 1 + 3 // b", "let a = 1 - 2 // b", "let a = 1 + 2", "let a = 1 + 2 // c"] {
            assert_ne!(content_of("let a = 1 + 2 // b"), content_of(other));
        }
    }
}
