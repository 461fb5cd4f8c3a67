//! Text, and searching in text and arrays.

use isogloss_core::analysis::{Kinds, is_scalar, kinds, range};
use isogloss_core::build::{
    Operand, all, any, apply, choose, equal, is, is_named, is_selection, node, not, outputs, shared, text,
    with_op,
};
use isogloss_core::ir::{Expr, Haystack, Op, TextRule, TextTest, TextUnit, TypeRule};
use isogloss_core::{Type, Value};

use crate::{Lowering, Need, NoteKind};

pub(super) fn require_scalar(value: &Expr, message: &str, lowering: &mut Lowering<'_>) {
    lowering.require_of(value, Need::of_form("is no array or object"), message, is_scalar(value));
}

/// A `{token}`, which is empty if its property is missing, as the property's text.
pub fn tokens_as_text(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Case, [is_present, filled, empty]) = (expr.op(), expr.args()) else { return None };
    let (Op::HasProperty, Op::ToString(TextRule::Script), [value]) =
        (is_present.op(), filled.op(), filled.args())
    else {
        return None;
    };
    if empty.as_str() != Some("")
        || *value.op() != Op::Property
        || value.args() != is_present.args()
        || lowering.prefers_exact()
    {
        return None;
    }
    let holds = any([not(is_present.clone()), is_named(value, &["boolean", "number", "string"])]);
    lowering.require(
        value,
        Need::of_form("is not null, an array or an object"),
        "a token gives other text than this for null, an array or an object",
        holds,
    );
    Some(text(value))
}

/// For dialects in which null becomes empty text.
pub fn script_text_as_label(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ToString(TextRule::Script), [value]) = (expr.op(), expr.args()) else { return None };
    let value = match (value.op(), value.args()) {
        (Op::Coalesce, [inner, empty]) if empty.as_str() == Some("") => inner.clone(),
        _ if kinds(value).contains(Kinds::NULL) => node!(Op::Coalesce, value, "null"),
        _ => value.clone(),
    };
    require_scalar(&value, "an array or object becomes different text", lowering);
    Some(Expr::new(Op::ToString(TextRule::Label), [value], expr.span()))
}

/// For dialects in which null becomes the text `null`.
pub fn label_text_as_script(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ToString(TextRule::Label), [value]) = (expr.op(), expr.args()) else { return None };
    require_scalar(value, "an array, object or colour becomes different text", lowering);
    let value =
        if kinds(value).contains(Kinds::NULL) { node!(Op::Coalesce, value, "") } else { value.clone() };
    Some(Expr::new(Op::ToString(TextRule::Script), [value], expr.span()))
}

/// Whether every text in `expr` is the same length in code points and in UTF-16 units.
fn is_basic_plane(expr: &Expr) -> bool {
    match expr.op() {
        _ if !kinds(expr).contains(Kinds::STRING) => true,
        Op::Literal(value) => value.as_str().is_none_or(|text| text.chars().all(|c| c.len_utf16() == 1)),
        Op::GeometryType | Op::SingleGeometryType | Op::TypeName(_) => true,
        _ if expr.size() > 100 => false,
        Op::ToString(_) => Kinds::SCALAR.contains(kinds(&expr.args()[0])) && is_basic_plane(&expr.args()[0]),
        Op::Concat | Op::Upcase | Op::Downcase | Op::Var(_) | Op::Coalesce | Op::Assert(_) | Op::Slice(_) => {
            expr.args().iter().all(is_basic_plane)
        }
        _ => is_selection(expr) && outputs(expr).all(is_basic_plane),
    }
}

/// Counts positions in the target's unit.
pub fn count_in_target_unit(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let unit = lowering.target.text_unit;
    let (op, string) = match (expr.op(), expr.args()) {
        (Op::Length(_), [string]) => (Op::Length(unit), string),
        (Op::Slice(_), [string, ..]) => (Op::Slice(unit), string),
        (Op::IndexOf(_), [_, string, ..]) => (Op::IndexOf(unit), string),
        _ => return None,
    };
    if op == *expr.op() {
        return None;
    }
    if !is_basic_plane(string) {
        let length = |value: Expr| value.then(Op::Length(TextUnit::CodePoint));
        let holds = equal(length(text(string)), length(node!(Op::Split, text(string), "")));
        lowering.require_of(
            string,
            Need::new(NoteKind::Text, "has no emoji or other character beyond U+FFFF"),
            "a character beyond U+FFFF, such as an emoji, counts differently",
            holds,
        );
    }
    Some(with_op(expr, op))
}

/// Whether both are strings. Both are evaluated.
fn both_are_strings(a: &Expr, b: &Expr) -> Expr {
    let name = |value: &Expr| node!(Op::TypeName(TypeRule::Precise), value);
    match (a.ty(), b.ty()) {
        (Type::String, Type::String) => true.into_expr(),
        _ if !b.can_fail() => all([is(a, Type::String), is(b, Type::String)]),
        _ => equal(node!(Op::Concat, name(a), name(b)), "stringstring"),
    }
}

/// A test for a prefix or suffix, as a comparison with a slice.
pub fn text_tests_by_slice(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::TextTest(test), [whole, part]) = (expr.op(), expr.args()) else { return None };
    let (whole, part, unit) = (shared(whole), shared(part), lowering.target.text_unit);
    let [mut string, wanted] = [&whole, &part].map(|operand| operand.clone().asserted(Type::String));
    let mut are_strings = both_are_strings(&whole, &part);
    if let Some(part) = part.as_str().filter(|part| !part.is_empty() && lowering.goes_by_looks()) {
        // A missing property becomes empty text, which holds nothing, so the test needs no guard.
        (string, are_strings) = (text(&expr.args()[0]), true.into_expr());
        let is_in_number = part.chars().all(|c| "0123456789.+-e".contains(c));
        let message = "the source finds text only in text";
        match is_in_number || ["true", "false"].iter().any(|word| word.contains(part)) {
            true => {
                let holds = is_named(&whole, &["string", "null"]);
                lowering.require_of(&whole, Need::of_form("is text or missing"), message, holds);
            }
            false => require_scalar(&whole, message, lowering),
        }
    }
    let length = |string: &Expr| node!(Op::Length(unit), string).fold();
    let found = match test {
        TextTest::StartsWith => equal(node!(Op::Slice(unit), &string, 0.0, length(&wanted)), &wanted),
        TextTest::EndsWith => {
            let start = match length(&wanted).as_number() {
                Some(length @ 1.0..) => (-length).into_expr(),
                _ => node!(Op::Subtract, length(&string), length(&wanted)),
            };
            equal(node!(Op::Slice(unit), &string, start), &wanted)
        }
        _ => node!(Op::Contains(Haystack::NullIsEmpty), &wanted, &string),
    };
    Some(all([are_strings, found]))
}

/// Searches by the rule `to`. All rules agree on a scalar in an array, on text that is not empty in a string, and on
/// a null haystack.
pub fn search_by(expr: &Expr, to: Haystack, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Contains(from), [needle, haystack]) = (expr.op(), expr.args()) else { return None };
    if *from == to {
        return None;
    }
    let changes_strictness = *from == Haystack::Lenient || to == Haystack::Lenient;
    if !(Kinds::NULL | Kinds::STRING | Kinds::ARRAY).contains(kinds(haystack)) {
        let holds = match changes_strictness {
            true => not(is_named(haystack, &["boolean", "number", "object"])),
            false => not(any([equal(haystack, false), equal(haystack, 0.0)])),
        };
        lowering.require_of(
            haystack,
            Need::of_form("is text, an array or missing"),
            "only one of the two fails on searching what is no string or array",
            holds,
        );
    }
    let is_finite_set = haystack.as_literal().is_some() || !range(needle).may_be_nan;
    if changes_strictness || kinds(haystack).contains(Kinds::STRING) {
        require_scalar(needle, "only one of the two fails on searching for an array or object", lowering);
    }
    if changes_strictness && !is_finite_set {
        lowering.require_of(
            needle,
            Need::of_number("is not NaN"),
            "only one of the two finds NaN in an array",
            equal(needle, needle),
        );
    }
    if !kinds(haystack).contains(Kinds::STRING) {
        return Some(with_op(expr, Op::Contains(to)));
    }
    let (needle, haystack) = (shared(needle), shared(haystack));
    let is_text =
        |value: &Expr| if *value.ty() == Type::String { true.into_expr() } else { is(value, Type::String) };
    let mut found = match to {
        Haystack::Lenient if *needle.ty() != Type::String => {
            let sought = choose(is_text(&haystack), node!(Op::ToString(TextRule::Script), &needle), &needle);
            node!(Op::Contains(to), sought, &haystack)
        }
        _ => node!(Op::Contains(to), &needle, &haystack),
    };
    if *from == Haystack::Lenient {
        found = all([found, any([is_text(&needle), not(is_text(&haystack))])]);
    }
    let may_be_empty = |value: &Expr| {
        kinds(value).contains(Kinds::STRING)
            && value.as_str().is_none_or(str::is_empty)
            && !is_type_name(value)
    };
    Some(match (from, to) {
        _ if !may_be_empty(&needle) || !may_be_empty(&haystack) => found,
        (Haystack::FalsyIsEmpty, _) | (_, Haystack::FalsyIsEmpty)
            if lowering.goes_by_looks() && !changes_strictness =>
        {
            let (need, holds) =
                (Need::of_form("is not empty text"), not(all([equal(&needle, ""), equal(&haystack, "")])));
            lowering.require_of(&needle, need, "only one of the two finds empty text in empty text", holds);
            with_op(expr, Op::Contains(to))
        }
        (Haystack::FalsyIsEmpty, _) => all([found, not(equal(&haystack, ""))]),
        (_, Haystack::FalsyIsEmpty) => any([found, all([equal(&needle, ""), equal(&haystack, "")])]),
        _ => found,
    })
}

fn is_type_name(expr: &Expr) -> bool {
    matches!(expr.op(), Op::GeometryType | Op::SingleGeometryType | Op::TypeName(_))
}

/// `index-of(…) >= 0` and the like as a test, for dialects that cannot give a position.
pub fn position_tests_as_contains(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Equal | Op::Compare(_), [position, limit]) = (expr.op(), expr.args()) else { return None };
    let (Op::IndexOf(_), [needle, haystack]) = (position.op(), position.args()) else { return None };
    let at = |index: f64| expr.with_args([index.into_expr(), limit.clone()]).constant()?.ok()?.as_bool();
    let (if_absent, if_present) = (at(-1.0)?, at(0.0)?);
    if if_absent == if_present || limit.as_number()? > 0.0 || at(1.0)? != if_present {
        return None;
    }
    lowering.require_of(
        haystack,
        Need::of_form("is not missing"),
        "the source fails on searching null",
        not(is(haystack, Type::Null)),
    );
    let found = node!(Op::Contains(Haystack::NullIsEmpty), needle, haystack);
    Some(if if_present { found } else { not(found) })
}

/// A search in a constant array, for dialects that cannot search.
pub fn constant_haystacks_as_equalities(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Contains(rule), [needle, haystack]) = (expr.op(), expr.args()) else { return None };
    let items = haystack.as_literal().and_then(Value::as_array).filter(|items| !items.is_empty())?;
    if *rule != Haystack::Lenient {
        require_scalar(needle, "the source fails on searching for an array or object", lowering);
    }
    let labels: Option<Vec<_>> = items.iter().map(isogloss_core::ir::Label::from_value).collect();
    let needle = shared(needle);
    Some(match labels {
        Some(labels) => isogloss_core::build::is_one_of(&needle, labels),
        None => any(items.iter().map(|item| equal(&needle, item.borrowed()))),
    })
}

/// For dialects that can neither recolour an image nor fade it into another.
pub fn drop_image_variants(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::ImageVariant = expr.op() else { return None };
    lowering.note(
        NoteKind::Image,
        expr,
        format!("{} cannot recolour an image or fade it into another", lowering.target.name),
    );
    Some(expr.args()[0].clone())
}

/// For dialects in which a label or an image is a string.
pub fn labels_as_plain_text(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (name, args) = (lowering.target.name, expr.args());
    let (plain, loss) = match expr.op() {
        Op::Coerce(Type::Formatted | Type::Image) => {
            (text(&args[0]), (!lowering.is_in_document()).then_some("this is a string"))
        }
        Op::Image | Op::ImageVariant => {
            (args[0].clone(), Some("an image is its name, whether the style has it or not"))
        }
        Op::Format(sections) => {
            let mut rest = args.iter();
            let contents = sections.iter().filter_map(|options| {
                rest.by_ref().take(options.len() + 1).collect::<Vec<_>>().first().copied()
            });
            (
                apply(Op::Concat, contents.map(text).collect::<Vec<_>>()),
                Some("the sections are joined, without their styling"),
            )
        }
        _ => return None,
    };
    loss.into_iter().for_each(|loss| {
        lowering.note(NoteKind::Text, expr, format!("{name} has only plain text, so {loss}"))
    });
    Some(plain)
}

/// A lenient search in a constant array, as a match, which is exact.
pub fn lenient_searches_as_matches(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    if let (Op::Not, [search]) = (expr.op(), expr.args()) {
        return (*search.op() != Op::Not).then(|| lenient_searches_as_matches(search, lowering))?.map(not);
    }
    (*expr.op() == Op::Contains(Haystack::Lenient))
        .then(|| constant_haystacks_as_equalities(expr, lowering))?
}
