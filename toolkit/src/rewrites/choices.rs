//! Matches, lookups and fallbacks.

use indexmap::IndexMap;
use isogloss_core::analysis::{Kinds, kinds, succeeds};
use isogloss_core::build::{Operand, choose, equal, is, node, not, shared, with_op};
use isogloss_core::ir::{Expr, Label, Labels, Op, Reads};
use isogloss_core::{Type, Value};

use crate::{Lowering, NoteKind};

/// A match from its input, each output with its labels, and the fallback. Outputs that are equal are joined.
fn matching(input: &Expr, branches: impl IntoIterator<Item = (Vec<Label>, Expr)>, otherwise: Expr) -> Expr {
    let mut outputs: IndexMap<Expr, Vec<Label>> = IndexMap::new();
    for (labels, output) in branches.into_iter().filter(|(labels, _)| !labels.is_empty()) {
        outputs.entry(output).or_default().extend(labels);
    }
    if outputs.is_empty() && !input.can_fail() {
        return otherwise;
    }
    if outputs.is_empty() {
        return choose(is(input, Type::Null), &otherwise, &otherwise);
    }
    let labels = Labels::from_iter(outputs.values().cloned());
    input.clone().then_with(Op::Match(labels.into()), outputs.into_keys().chain([otherwise]))
}

/// For dialects whose labels are all strings or all whole numbers, and of the input's type.
pub fn split_mixed_labels(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Match(labels), [input, outputs @ .., otherwise]) = (expr.op(), expr.args()) else { return None };
    let class = |label: &Label| match label.to_value().as_number() {
        None if kinds(input).contains(Kinds::STRING) => Some(Class::Text),
        Some(_) if !kinds(input).contains(Kinds::NUMBER) => None,
        Some(number) if number.fract() == 0.0 && number.abs() < 9e15 => Some(Class::Whole),
        number => number.map(|_| Class::Fraction),
    };
    let groups = labels.by_output();
    let is_text = |label: &Label| matches!(label, Label::String(_));
    let first = labels
        .iter()
        .next()
        .map(|(label, _)| label)
        .filter(|label| matches!(class(label), Some(Class::Text | Class::Whole)));
    let is_uniform = |first: &Label| match is_text(first) {
        true => labels.iter().all(|(label, _)| is_text(label)),
        false => labels.iter().all(|(label, _)| !is_text(label) && class(label) == Some(Class::Whole)),
    };
    if first.is_some_and(is_uniform) && groups.iter().all(|group| !group.is_empty()) {
        return None;
    }
    let input = shared(input);
    let branches = |wanted: Class| {
        let of_class = |group: &Vec<&Label>| {
            group.iter().filter(|l| class(l) == Some(wanted)).map(|&l| l.clone()).collect()
        };
        groups.iter().map(of_class).zip(outputs.iter().cloned()).collect::<Vec<(Vec<Label>, Expr)>>()
    };
    let fractions = branches(Class::Fraction)
        .into_iter()
        .flat_map(|(labels, output)| labels.into_iter().zip(std::iter::repeat(output)));
    let rest = fractions.fold(otherwise.clone(), |rest, (label, output)| {
        choose(equal(&input, label.to_value()), output, rest)
    });
    let add = |rest: Expr, class: Class| match branches(class) {
        branches if branches.iter().all(|(labels, _)| labels.is_empty()) => rest,
        branches => matching(&input, branches, rest),
    };
    let result = [Class::Whole, Class::Text].into_iter().fold(rest, add);
    Some(if result.identity() == otherwise.identity() { matching(&input, [], result) } else { result })
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Text,
    Whole,
    Fraction,
}

/// For dialects whose `match` fails on an input of another type than its labels.
pub fn guard_match_inputs(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Match(labels), [input, outputs @ .., otherwise]) = (expr.op(), expr.args()) else { return None };
    let ty = labels.iter().next()?.0.to_value().ty();
    if ty.accepts(input.ty()) {
        return None;
    }
    // An input of another type is replaced by a value that is no label, and so reaches the match's fallback.
    let candidates = (0..).map(|n: u32| match ty {
        Type::Number => Value::Number(-f64::from(n)),
        _ => Value::from("?".repeat(n as usize)),
    });
    let unlabelled = candidates.into_iter().find(|value| labels.find(value).is_none())?;
    let input = node!(Op::Assert(ty), input, unlabelled);
    Some(expr.with_args([&input].into_iter().chain(outputs).chain([otherwise]).cloned()))
}

/// `!match(x, labels, true, false)` with its outputs swapped instead.
pub fn swap_negated_matches(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Not, [test]) = (expr.op(), expr.args()) else { return None };
    let (Op::Match(_), [input, then, otherwise]) = (test.op(), test.args()) else { return None };
    let is_plain =
        [then, otherwise].iter().all(|output| output.as_literal().and_then(Value::as_bool).is_some());
    is_plain.then(|| test.with_args([input.clone(), not(then.clone()), not(otherwise.clone())]))
}

/// A lookup in a table, as nested matches.
pub fn lookups_as_matches(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::Lookup(_) = expr.op() else { return None };
    let message = format!("{} cannot look up by a key that is computed or repeated", lowering.target.name);
    Some(lookup_chain(expr).unwrap_or_else(|| lowering.unsupported(expr, message)))
}

/// Nested matches that try each set of keys in turn, from the most specific.
pub(super) fn lookup_chain(lookup: &Expr) -> Option<Expr> {
    let Op::Lookup(table) = lookup.op() else { return None };
    let mut given = IndexMap::new();
    for pair in lookup.args().chunks_exact(2) {
        given.insert(pair[0].as_str()?, shared(&pair[1])).is_none().then_some(())?;
    }
    let mut result = Value::Null.into_expr();
    for (keys, entries) in table.groups().collect::<Vec<_>>().into_iter().rev() {
        let Some(inputs) = keys.iter().map(|key| given.get(&**key)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        result = nested_matches(&inputs, entries.collect(), &shared(&result), lookup);
    }
    // A lookup evaluates all its values, and fails if one does.
    let fallible = given.values().filter(|value| value.can_fail());
    Some(
        fallible
            .fold(result, |result, value| choose(is(value, Type::Null), shared(&result), shared(&result))),
    )
}

type Entry<'t> = (&'t [Value<'static>], &'t Value<'static>);

fn nested_matches(inputs: &[&Expr], entries: Vec<Entry<'_>>, otherwise: &Expr, at: &Expr) -> Expr {
    let [input, later_inputs @ ..] = inputs else {
        return entries.last().map_or(otherwise.clone(), |(_, result)| at.sibling(result.borrowed()));
    };
    let mut by_value: IndexMap<&Value<'static>, Vec<Entry<'_>>> = IndexMap::new();
    for (values, result) in entries.into_iter().filter(|(values, _)| !values[0].is_null()) {
        by_value.entry(&values[0]).or_default().push((&values[1..], result));
    }
    let (mut labelled, mut rest) = (Vec::new(), otherwise.clone());
    for (value, entries) in by_value {
        let output = nested_matches(later_inputs, entries, otherwise, at);
        match Label::from_value(value) {
            Some(label) => labelled.push((vec![label], output)),
            None => rest = choose(equal(*input, value.borrowed()), output, rest),
        }
    }
    matching(input, labelled, rest)
}

/// For dialects that have no `coalesce` of this meaning.
pub fn coalesce_as_case(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Coalesce, [others @ .., last]) = (expr.op(), expr.args()) else { return None };
    Some(
        others
            .iter()
            .rev()
            .map(shared)
            .fold(last.clone(), |rest, value| choose(not(is(&value, Type::Null)), &value, rest)),
    )
}

/// For dialects that cannot catch a failure.
pub fn attempts_as_tests(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    if let (Op::Coalesce, [others @ .., last]) = (expr.op(), expr.args())
        && let Some(values) =
            others.iter().map(|other| asserted_value(other, last.ty())).collect::<Option<Vec<_>>>()
        && !values.is_empty()
    {
        return Some(Expr::new(
            Op::Assert(last.ty().clone()),
            values.into_iter().chain([last.clone()]),
            expr.span(),
        ));
    }
    if let (Op::Coalesce, [first, rest @ ..]) = (expr.op(), expr.args())
        && let (Op::Attempt, [value]) = (first.op(), first.args())
        && !kinds(value).intersects(Kinds::NULL | Kinds::OTHER)
        && let Some(test) = succeeds(value)
    {
        return Some(choose(test, value, expr.with_args(rest.iter().cloned())));
    }
    let (Op::Attempt, [value]) = (expr.op(), expr.args()) else { return None };
    Some(match succeeds(value) {
        Some(test) => choose(test, value, Value::Null),
        None => {
            lowering.note(
                NoteKind::Approximation,
                expr,
                format!("{} fails here, where the source goes on", lowering.target.name),
            );
            value.clone()
        }
    })
}

/// The `x` of an attempt to assert that it is of type `ty`.
fn asserted_value(attempt: &Expr, ty: &Type) -> Option<Expr> {
    let (Op::Attempt, [assertion]) = (attempt.op(), attempt.args()) else { return None };
    let (Op::Assert(asserted), [value]) = (assertion.op(), assertion.args()) else { return None };
    (asserted == ty && !value.can_fail()).then(|| value.clone())
}

/// For dialects with one `coalesce`. If no image is available it gives a name rather than an image, which a renderer
/// treats alike.
pub fn image_fallbacks_as_coalesce(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::CoalesceImages = expr.op() else { return None };
    note_missing_images(expr, lowering);
    Some(with_op(expr, Op::Coalesce))
}

/// Changes nothing, but notes that fallbacks between images end differently in the target.
pub fn note_missing_images(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let has_images =
        matches!(expr.op(), Op::Coalesce | Op::CoalesceImages) && expr.reads().contains(Reads::IMAGES);
    if has_images && !lowering.is_tidying() && !lowering.is_in_document() {
        lowering.note(
            NoteKind::Image,
            expr,
            "if the style has none of these images, one result is an image and the other a name",
        );
    }
    None
}
