//! The rewrites that only harp needs.

use isogloss_core::analysis::{Kinds, converts_to_color, is_between, is_whole, kinds, range};
use isogloss_core::build::{all, any, apply, choose, equal, is, node, not, remainder, shared, unnamed};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, NumberRule, Op};
use isogloss_core::{Color, Input, Type, Value};
use isogloss_toolkit::rewrites::colors::{constant_color, spelling};
use isogloss_toolkit::rewrites::curves::require_first_stop_agrees;
use isogloss_toolkit::rewrites::numbers::convert_before_comparing;
use isogloss_toolkit::{Lowering, Need, NoteKind};

pub(super) fn global_state_as_dynamic_property(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::GlobalState(key) = expr.op() else { return None };
    lowering.note(
        NoteKind::Approximation,
        expr,
        format!("the state `{key}` is a dynamic property, which the application must set"),
    );
    Some(node!(Op::Member, expr.sibling(&**key), node!(Op::Input(Input::DynamicProperties))))
}

/// In harp a feature without geometry has the type null. That needs a condition, unless the type is only compared with
/// known ones.
pub(super) fn require_known_geometry(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::SingleGeometryType = expr.op() else { return None };
    let is_known = |name: &Value<'_>| name.as_str().is_some_and(|name| name != "Unknown");
    let is_only_tested = lowering.parent().is_some_and(|(parent, _)| match parent.op() {
        Op::Equal => parent.args().iter().filter_map(Expr::as_literal).any(is_known),
        Op::Match(labels) => labels.find(&"Unknown".into()).is_none() && !parent.args()[1..].contains(expr),
        _ => false,
    });
    if !is_only_tested {
        lowering.require(
            expr,
            Need::new(NoteKind::Geometry, "is a point, line or polygon"),
            "in harp a feature without geometry has the type null",
            not(equal(expr, "Unknown")),
        );
    }
    None
}

pub(super) fn drop_collators(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Equal | Op::Compare(_), [a, b, collator]) = (expr.op(), expr.args()) else { return None };
    lowering.note(NoteKind::Text, collator, "harp has no collator, so text is compared by its characters");
    Some(expr.with_args([a.clone(), b.clone()]))
}

/// harp orders anything, so operands of unknown types are made to fail where they differ.
pub(super) fn order_by_type(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Compare(_), [a, b]) = (expr.op(), expr.args()) else { return None };
    if a.ty() == b.ty() && matches!(a.ty(), Type::Number | Type::String) {
        return None;
    }
    let (a, b) = (shared(a), shared(b));
    let by = |ty: Type| expr.with_args([&a, &b].map(|operand| operand.clone().then(Op::Assert(ty.clone()))));
    Some(choose(is(&a, Type::String), by(Type::String), by(Type::Number)))
}

pub(super) fn compare_leading_numbers(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    matches!(expr.op(), Op::CompareCoerced(_, NumberRule::Leading))
        .then(|| convert_before_comparing(expr, lowering))?
}

/// Keeps the fourth channel of a colour as it is, for the printer to write as `alpha`.
pub(super) fn keep_alpha(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::At, [index, channels]) = (expr.op(), expr.args()) else { return None };
    let is_alpha = index.as_number() == Some(3.0) && *channels.op() == Op::ToRgba && lowering.is_tidying();
    is_alpha.then(|| lowering.settle(expr.clone()))?
}

/// harp can assert an array but has no test for one, and neither for an object.
pub(super) fn containers_without_tests(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let is_or_null = |value: &Expr, ty: &Type| any([is(value, Type::Null), is(value, ty.clone())]);
    match (expr.op(), expr.args()) {
        (Op::Element, [index, value]) if value.ty().as_array().is_none() => {
            lowering.require_of(
                value,
                Need::of_form("is an array or missing"),
                "harp fails on an index into what is no array",
                is_or_null(value, &Type::any_array()),
            );
            let array =
                node!(Op::Coalesce, value, Value::Array([].into())).then(Op::Assert(Type::any_array()));
            Some(expr.with_args([index.clone(), array]))
        }
        (Op::Assert(ty @ (Type::Array(_) | Type::Object)), [value, rest @ ..]) if !rest.is_empty() => {
            lowering.require_of(
                value,
                Need::of_form(format!("is a {ty} or missing")),
                "harp takes the fallback only for null",
                is_or_null(value, ty),
            );
            Some(expr.with_args([node!(Op::Coalesce, value, expr.with_args(rest.iter().cloned()))]))
        }
        (Op::Assert(Type::Object), [value]) => {
            lowering.require_of(
                value,
                Need::of_form("is an object or missing"),
                "harp does not fail on another value than an object",
                is_or_null(value, &Type::Object),
            );
            let value = shared(value);
            Some(choose(is(&value, Type::Null), node!(Op::Fail, "expected an object"), &value))
        }
        _ => None,
    }
}

pub(super) fn color_fallbacks_as_coalesce(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ToColor(syntax), [others @ .., _]) = (expr.op(), expr.args()) else { return None };
    if others.is_empty()
        || lowering.parent().is_some_and(|(parent, _)| *parent.op() == Op::ToRgba) && lowering.is_tidying()
    {
        return None;
    }
    for value in others {
        let holds = any([is(value, Type::Null), converts_to_color(value, ColorSyntax::Css4)]);
        lowering.require_of(
            value,
            Need::of_form("is a colour or missing"),
            "harp takes a colour's fallback only for null",
            holds,
        );
    }
    let as_color =
        |value: &Expr| if value.reads().is_empty() { expr.with_args([value.clone()]) } else { value.clone() };
    Some(apply(Op::Coalesce, expr.args().iter().map(as_color)).then(Op::ToColor(*syntax)))
}

/// harp.gl packs a colour into 8 bits a channel.
pub(super) fn colors_in_eight_bits(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    if *expr.ty() != Type::Color
        || !matches!(expr.op(), Op::Literal(_) | Op::Rgba | Op::Hsla | Op::ToColor(_))
    {
        return None;
    }
    if let Some(color) = constant_color(expr) {
        let is_as_written = match expr.op() {
            Op::Literal(_) => false,
            op => lowering.is_tidying() || matches!(op, Op::ToColor(_)) && is_packable_alpha(color),
        };
        return (!is_as_written).then(|| constant(expr, color, lowering))?;
    }
    match (expr.op(), expr.args()) {
        _ if lowering.is_tidying() => {}
        (Op::Rgba, channels) => {
            let is_byte = |channel: &Expr| {
                let is_whole = (!is_whole(channel)).then(|| equal(remainder(channel, 1.0), 0.0));
                all([is_between(channel, 0.0, 255.0)].into_iter().chain(is_whole))
            };
            let tests =
                channels[..3].iter().map(is_byte).chain(channels.get(3).map(|alpha| equal(alpha, 1.0)));
            let operands = apply(Op::MakeArray, channels.iter().cloned());
            lowering.require_of(
                &operands,
                Need::new(NoteKind::Color, "gives whole channels and no transparency"),
                "harp keeps only opaque colours with whole channels exactly",
                all(tests),
            );
        }
        (Op::Hsla, _) => lowering.note(NoteKind::Color, expr, "harp keeps this colour in 8 bits a channel"),
        _ => {}
    }
    None
}

/// Whether the opacity survives packing, which rounds it down to 255ths.
fn is_packable_alpha(color: Color) -> bool {
    (color.alpha() * 255.0).fract() == 0.0
}

fn constant(at: &Expr, color: Color, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let syntax = ColorSyntax::Integral;
    let spelt = |text: String| at.sibling(text).then(Op::ToColor(syntax));
    let [r, g, b, alpha] = color.rgba();
    let opaque = spelling(Color::new(r, g, b, 1.0), syntax);
    match (spelling(color, syntax), opaque) {
        (Some(text), _) if is_packable_alpha(color) || lowering.is_tidying() => lowering.settle(spelt(text)),
        // The result of a blend is not packed, so blending from transparent to opaque gives any opacity exactly.
        (_, Some(hex)) if !lowering.allows(NoteKind::Color) => {
            let curve = Curve::new(
                [0.0, 1.0].into_iter().collect(),
                Easing::Linear,
                Blend::Quantities,
                Lerp::Weighted,
            );
            lowering.settle(node!(
                Op::Interpolate(curve.into()),
                at.sibling(alpha),
                spelt(format!("{hex}00")),
                spelt(hex)
            ))
        }
        (text, _) => {
            lowering.note(NoteKind::Color, at, "harp keeps this colour in 8 bits a channel");
            lowering.settle(spelt(text.unwrap_or_else(|| color.to_string())))
        }
    }
}

/// In harp NaN takes the last stop. A `ReplaceNan` that says just that is dropped; any other input that may be NaN
/// needs a condition.
pub(super) fn nan_takes_the_last_stop(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (stops, blend) = match expr.op() {
        Op::Step(stops) => (stops, Blend::Quantities),
        Op::Interpolate(curve) if curve.easing != Easing::Spline => (&curve.stops, curve.blend),
        _ => return None,
    };
    let (input, outputs) = expr.args().split_first()?;
    if blend != Blend::Quantities {
        if outputs.len() == 1 {
            return Some(outputs[0].clone());
        }
        require_first_stop_agrees(expr, lowering);
        if outputs.iter().any(|output| kinds(output).contains(Kinds::STRING)) {
            return Some(lowering.unsupported(expr, "harp cannot blend projections"));
        }
    }
    if let (Op::ReplaceNan, [value, replacement]) = (unnamed(input).op(), unnamed(input).args())
        && replacement.as_number() >= stops.iter().next_back()
    {
        return lowering.settle(expr.with_args([value].into_iter().chain(outputs).cloned()));
    }
    if range(input).may_be_nan {
        lowering.require_of(
            input,
            Need::of_number("is not NaN"),
            "in harp NaN takes the last stop instead of failing",
            equal(input, input),
        );
    }
    None
}
