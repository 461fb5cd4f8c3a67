//! Filters as a person would write them, for layers that an import has put together.

use isogloss_core::build::{all, any, at_most, is_one_of, less, not, unnamed};
use isogloss_core::ir::{Expr, Label, Op, Relation};
use isogloss_core::style::{Layer, ZoomRule};

use crate::zoom::MAX_ZOOM;
use crate::{Need, NoteKind, Notes};

/// How far above a zoom a limit stands that must not include it.
const JUST_ABOVE: f64 = 0.001;

/// Gives `layer` a filter that demands all of `terms`. A test of the zoom becomes a limit of the layer instead, and a
/// series of tests for equality becomes a match.
pub fn set_filter(layer: &mut Layer, terms: impl IntoIterator<Item = Expr>, notes: &mut Notes) {
    let whole = all(terms);
    let mut terms = match unnamed(&whole) {
        filter if filter.as_literal() == Some(&true.into()) => Vec::new(),
        filter if *filter.op() == Op::All => flattened(filter).args().to_vec(),
        filter => vec![flattened(filter)],
    };
    let rule = layer.filter_zoom;
    terms.retain(|term| !limit_zoom(layer, term, rule, notes));
    layer.filter =
        (!terms.is_empty()).then(|| all(terms).rewrite(&mut |node| as_match(&node).unwrap_or(node)));
}

/// Narrows the zooms of `layer` to those at which `test` is true, if that is all it asks. `rule` is the zoom it sees.
pub fn limit_zoom(layer: &mut Layer, test: &Expr, rule: ZoomRule, notes: &mut Notes) -> bool {
    let Some((zoom, relation, number)) = zoom_test(test) else { return false };
    let is_at_the_limit = matches!(relation, Relation::GreaterOrEqual | Relation::Less);
    let limit = match (rule, is_at_the_limit) {
        (ZoomRule::Whole, true) => number.ceil(),
        (ZoomRule::Whole, false) => number.floor() + 1.0,
        (_, true) => number,
        _ if notes.prefers_exact() => number.next_up(),
        _ => number + JUST_ABOVE,
    };
    let is_lower = matches!(relation, Relation::Greater | Relation::GreaterOrEqual);
    // To a style, an upper limit of 0 is no limit.
    if !(0.0..=MAX_ZOOM.into()).contains(&limit) || (limit == 0.0 && !is_lower) {
        return false;
    }
    if limit == number + JUST_ABOVE {
        let need = Need::new(NoteKind::Curve, format!("is not between {number} and {limit}"));
        let holds = any([at_most(zoom, number), not(less(zoom, limit))]);
        notes.require_of(zoom, need, "a layer's limit cannot lie just above a zoom", holds);
    }
    match is_lower {
        true => {
            layer.min_zoom = Some(layer.min_zoom.map_or(limit, |old| old.max(limit))).filter(|it| *it > 0.0)
        }
        false => layer.max_zoom = Some(layer.max_zoom.map_or(limit, |old| old.min(limit))),
    }
    true
}

/// The zoom, how it must relate to a number, and that number.
fn zoom_test(test: &Expr) -> Option<(&Expr, Relation, f64)> {
    use Relation::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let number = |expr: &Expr| expr.constant()?.ok()?.as_number().filter(|number| number.is_finite());
    let is_zoom = |expr: &Expr| *unnamed(expr).op() == Op::Zoom;
    match (unnamed(test).op(), unnamed(test).args()) {
        (Op::Not, [inner]) => zoom_test(inner).map(|(zoom, relation, number)| match relation {
            Less => (zoom, GreaterOrEqual, number),
            LessOrEqual => (zoom, Greater, number),
            Greater => (zoom, LessOrEqual, number),
            GreaterOrEqual => (zoom, Less, number),
        }),
        (Op::Compare(relation) | Op::CompareCoerced(relation, _), [a, b]) if is_zoom(a) => {
            Some((unnamed(a), *relation, number(b)?))
        }
        (Op::Compare(relation) | Op::CompareCoerced(relation, _), [a, b]) if is_zoom(b) => {
            let mirrored = match relation {
                Less => Greater,
                LessOrEqual => GreaterOrEqual,
                Greater => Less,
                GreaterOrEqual => LessOrEqual,
            };
            Some((unnamed(b), mirrored, number(a)?))
        }
        _ => None,
    }
}

/// `expr` with no `All` directly inside another, and likewise no `Any`.
pub fn flattened(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node| {
        let is_nested = |term: &Expr| term.op() == node.op();
        if !matches!(node.op(), Op::All | Op::Any) || !node.args().iter().any(is_nested) {
            return node;
        }
        let terms = node
            .args()
            .iter()
            .flat_map(|it| if is_nested(it) { it.args() } else { std::slice::from_ref(it) });
        node.with_args(terms.cloned())
    })
}

/// Tests of which any may hold, and which all compare one property with a text, as a match on it.
fn as_match(expr: &Expr) -> Option<Expr> {
    let (Op::Any, terms @ [first, _, ..]) = (expr.op(), expr.args()) else { return None };
    let property = first.args().first().filter(|input| input.as_property().is_some())?;
    let label = |term: &Expr| match (term.op(), term.args()) {
        (Op::Equal, [input, text]) if input == property => Some(Label::String(text.as_str()?.into())),
        _ => None,
    };
    Some(is_one_of(property, terms.iter().map(label).collect::<Option<Vec<_>>>()?))
}
