//! Functions that make one colour from another: `mix`, `lighten`, `alpha` and their kin.

use isogloss_core::build::{apply, has_outputs, map_outputs, node, shared};
use isogloss_core::color::{ColorSpace, ColorSyntax};
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, Math, Op};
use isogloss_core::{Diagnostic, Span, Type};
use isogloss_grammar::utility::Call;
use isogloss_toolkit::plain::{is_null_or_fails_on_it, simplified};
use isogloss_toolkit::rewrites::colors::{constant_color, rounded, spelling};

use super::ExpressionReader;
use crate::utility::operators::coerce::{self, Mode};

/// Makes a colour of the arguments, the last of which is an amount from 0 to 1.
type Build = fn(&[Expr]) -> Expr;

pub(super) const FUNCTIONS: [(&str, Build); 6] = [
    ("mix", mix),
    ("lighten", |args| lighter(&args[0], args[1].clone())),
    ("darken", |args| lighter(&args[0], args[1].clone().then(Op::Math(Math::Negate)))),
    ("saturate", |args| stronger(&args[0], args[1].clone())),
    ("desaturate", |args| stronger(&args[0], args[1].clone().then(Op::Math(Math::Negate)))),
    ("alpha", alpha),
];

/// Keeps black, white and the greys from dividing by zero.
const TINY: f64 = 1e-9;

fn mix(args: &[Expr]) -> Expr {
    let curve = Curve::new(
        [0.0, 1.0].into_iter().collect(),
        Easing::Linear,
        Blend::Typed(ColorSpace::Rgb),
        Lerp::Offset,
    );
    node!(Op::Interpolate(curve.into()), &args[2], &args[0], &args[1])
}

fn alpha(args: &[Expr]) -> Expr {
    let [r, g, b, _] = channels(&args[0]);
    node!(Op::Rgba, r, g, b, clamped(args[1].clone(), 1.0))
}

fn channels(color: &Expr) -> [Expr; 4] {
    let all = shared(&color.clone().then(Op::ToRgba));
    [0.0, 1.0, 2.0, 3.0].map(|index| shared(&node!(Op::At, index, &all)))
}

fn clamped(value: Expr, most: f64) -> Expr {
    node!(Op::Min, node!(Op::Max, value, 0.0), most)
}

/// A colour by HSL's lightness and chroma, both from 0 to 255. MapLibre has no operator for them.
struct Shade {
    channels: [Expr; 4],
    lightness: Expr,
    chroma: Expr,
}

impl Shade {
    fn of(color: &Expr) -> Shade {
        let channels = channels(color);
        let [most, least] = [Op::Max, Op::Min].map(|op| shared(&apply(op, channels[..3].to_vec())));
        let lightness = shared(&node!(Op::Divide, node!(Op::Add, &most, &least), 2.0));
        Shade { channels, lightness, chroma: node!(Op::Subtract, most, least) }
    }

    /// The colour of the same hue with another `lightness`, whose chroma is `factor` times this one's.
    fn with(&self, lightness: &Expr, factor: Expr) -> Expr {
        let factor = shared(&factor);
        let moved = |channel: &Expr| {
            let offset = node!(Op::Multiply, node!(Op::Subtract, channel, &self.lightness), &factor);
            clamped(node!(Op::Add, lightness, offset), 255.0)
        };
        apply(Op::Rgba, self.channels[..3].iter().map(moved).chain([self.channels[3].clone()]))
    }
}

/// The chroma of a fully saturated colour of this lightness.
fn full_chroma(lightness: &Expr) -> Expr {
    let from_middle =
        node!(Op::Subtract, node!(Op::Multiply, lightness, 2.0), 255.0).then(Op::Math(Math::Abs));
    node!(Op::Max, node!(Op::Subtract, 255.0, from_middle), TINY)
}

fn lighter(color: &Expr, amount: Expr) -> Expr {
    let shade = Shade::of(color);
    let lightness =
        shared(&clamped(node!(Op::Add, &shade.lightness, node!(Op::Multiply, amount, 255.0).fold()), 255.0));
    shade.with(&lightness, node!(Op::Divide, full_chroma(&lightness), full_chroma(&shade.lightness)))
}

fn stronger(color: &Expr, amount: Expr) -> Expr {
    let shade = Shade::of(color);
    let saturation = shared(&node!(Op::Divide, &shade.chroma, full_chroma(&shade.lightness)));
    let wanted = clamped(node!(Op::Add, &saturation, amount.fold()), 1.0);
    shade.with(&shade.lightness, node!(Op::Divide, wanted, node!(Op::Max, saturation, TINY)))
}

/// `build` of each arm or stop of the one argument that is no constant. A constant result gets whole channels.
fn of_each_result(args: &[Expr], build: Build, span: Span) -> Expr {
    let mut open = args.iter().enumerate().filter(|(_, arg)| !arg.reads().is_empty());
    if let (Some((position, choice)), None) = (open.next(), open.next())
        && has_outputs(choice)
    {
        return map_outputs(choice, |output| {
            let mut args = args.to_vec();
            args[position] = output.clone();
            of_each_result(&args, build, span)
        });
    }
    if args.iter().any(is_null_or_fails_on_it) {
        return Expr::literal(isogloss_core::Value::Null, span);
    }
    let color = build(args);
    match constant_color(&color).and_then(|color| spelling(rounded(color), ColorSyntax::Css4)) {
        Some(text) => coerce::color(Expr::literal(text, span)),
        None => Expr::new(color.op().clone(), color.args().to_vec(), span),
    }
}

impl ExpressionReader<'_> {
    pub(super) fn color_call(&mut self, call: &Call, build: Build, span: Span) -> Option<Expr> {
        let colors = if call.name.text == "mix" { 2 } else { 1 };
        self.has_arity(call, 2..=colors + 1, span).then_some(())?;
        let outer = std::mem::replace(&mut self.wants_color, true);
        let mut args: Vec<_> = call.args[..colors].iter().map(|arg| self.typed(arg, &Type::Color)).collect();
        self.wants_color = outer;
        args.push(
            call.args.get(colors).map_or(Expr::literal(0.5, span), |arg| self.typed(arg, &Type::Number)),
        );
        Some(self.adjusted(&args, build, span))
    }

    fn typed(&mut self, node: &isogloss_grammar::utility::Expr, ty: &Type) -> Expr {
        if self.mode == Mode::Strict {
            return self.read(node, Some(ty));
        }
        let value = self.any(node);
        self.leniently(value, ty)
    }

    /// `red-500/50`
    pub(super) fn with_percent_opacity(&mut self, color: Expr, percent: Expr, span: Span) -> Expr {
        self.adjusted(&[color, node!(Op::Divide, percent, 100.0)], alpha, span)
    }

    fn adjusted(&mut self, args: &[Expr], build: Build, span: Span) -> Expr {
        // Each colour function goes through its arguments again, which counts against the limit.
        if !self.affords(span, args.iter().map(Expr::size).sum(), 0)
            || args.iter().any(|arg| *arg.ty() == Type::Never)
        {
            return super::faulty(span);
        }
        let args: Vec<_> = args.iter().map(simplified).collect();
        if let Some(amount) =
            args.last().filter(|it| it.as_number().is_some_and(|it| !(0.0..=1.0).contains(&it)))
        {
            let error = Diagnostic::error(amount.span(), "this amount is not between none and all");
            return self
                .fail(error.with_help("write 20% as `0.2` in a function, and as `/20` after a colour"));
        }
        of_each_result(&args, build, span)
    }
}
