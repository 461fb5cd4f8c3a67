//! Calls: finding the function, and those whose arguments are more than values.

use std::ops::RangeInclusive;
use std::sync::Arc;

use isogloss_core::color::ColorSyntax;
use isogloss_core::geometry::Shape;
use isogloss_core::ir::{Expr, Function, Math, Op, TextRule};
use isogloss_core::{Diagnostic, Input, Span, Type};
use isogloss_grammar::utility::{self as syntax, Call, ExprKind};
use isogloss_toolkit::messages::describe_arity;

use super::curves::COLOR_CURVES;
use super::{ExpressionReader, Mode, faulty, span_of};
use crate::utility::operators::{coerce, lenient, strict};

const MANY: usize = usize::MAX;

/// A function that reads its own arguments, with how many it takes. `None` means that an error was reported.
type Form = (
    &'static str,
    RangeInclusive<usize>,
    fn(&mut ExpressionReader<'_>, &Call, Span, Option<&Type>) -> Option<Expr>,
);

const NATIVE: &[Form] = &[
    ("get", 1..=2, |l, c, s, _| Some(l.get(&c.args, s))),
    ("step", 0..=MANY, |l, c, s, wanted| Some(l.step(c, s, wanted))),
    ("interpolate", 0..=MANY, |l, c, s, wanted| Some(l.interpolate(c, s, wanted))),
    ("interpolate_exp", 0..=MANY, |l, c, s, wanted| Some(l.interpolate(c, s, wanted))),
    ("number_format", 1..=5, |l, c, s, _| l.number_format(&c.args, s)),
];

const EXTENDED: &[Form] = &[
    ("strict", 1..=1, |l, c, _, _| Some(l.in_mode(Mode::Strict, |l| l.any(&c.args[0])))),
    ("lenient", 1..=1, |l, c, _, _| Some(l.in_mode(Mode::Lenient, |l| l.any(&c.args[0])))),
    ("has", 1..=2, |l, c, s, _| Some(l.access(&c.args, [Op::HasProperty, Op::HasMember], s))),
    ("assert", 2..=MANY, |l, c, s, _| l.of_type(&c.args, Op::Assert, s)),
    ("coerce", 2..=MANY, |l, c, s, _| l.of_type(&c.args, conversion_to, s)),
    ("global_state", 1..=1, |l, c, s, _| Some(Expr::new(Op::GlobalState(l.key(&c.args[0])?), [], s))),
    ("input", 1..=1, |l, c, s, _| Some(Expr::new(Op::Input(l.input(&c.args[0])?), [], s))),
    ("within", 1..=1, |l, c, s, _| {
        Some(Expr::new(Op::Within(l.shape(&c.args[0], Shape::for_within)?), [], s))
    }),
    ("distance", 1..=1, |l, c, s, _| {
        Some(Expr::new(Op::Distance(l.shape(&c.args[0], Shape::for_distance)?), [], s))
    }),
    ("format", 0..=MANY, |l, c, s, _| Some(l.format(&c.args, s))),
    ("format_as", 2..=2, |l, c, _, _| l.format_as(&c.args)),
    ("tokens", 1..=1, |l, c, s, _| l.tokens(&c.args[0], s)),
    ("collator", 0..=1, |l, c, s, _| l.collator(c.args.first(), s)),
    ("collated", 2..=2, |l, c, s, _| Some(l.collated(&c.args, s))),
];

/// The operation that converts a value to `ty`.
fn conversion_to(ty: Type) -> Op {
    match ty {
        Type::Number => Op::ToNumber,
        Type::String => Op::ToString(TextRule::Label),
        Type::Boolean => Op::Truthy,
        Type::Color => Op::ToColor(ColorSyntax::Css4),
        other => Op::Coerce(other),
    }
}

/// The names of all built-in functions.
pub(crate) fn function_names() -> Vec<&'static str> {
    let forms = NATIVE.iter().chain(EXTENDED).map(|form| form.0).chain(COLOR_CURVES.map(|curve| curve.0));
    let strict = strict::FUNCTIONS.keys().map(String::as_str).filter(|name| !is_native(name));
    lenient::FUNCTIONS
        .iter()
        .map(|builtin| builtin.0)
        .chain(forms)
        .chain(strict)
        .chain(super::colors::FUNCTIONS.map(|it| it.0))
        .collect()
}

/// Whether X-GIS has a function of this name. A sheet or a host may use the name of any other for its own.
pub(crate) fn is_native(name: &str) -> bool {
    lenient::FUNCTIONS.iter().any(|builtin| builtin.0 == name) || NATIVE.iter().any(|form| form.0 == name)
}

impl<'s> ExpressionReader<'s> {
    pub(super) fn call(&mut self, call: &Call, span: Span, wanted: Option<&Type>) -> Expr {
        let name = call.name.text.as_str();
        if call.args.iter().any(|arg| arg.kind == ExprKind::Invalid) {
            self.check_arguments(call);
            return faulty(span);
        }
        let result = if is_native(name) {
            self.native_call(call, span, wanted)
        } else if let Some(result) = self.own_call(call, span) {
            Some(result)
        } else {
            self.extended_call(call, span, wanted)
        };
        result.unwrap_or_else(|| faulty(span))
    }

    /// Whether the language or the host has a function of this name.
    pub(crate) fn has_function(&self, name: &str) -> bool {
        static NAMES: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> = std::sync::LazyLock::new(|| {
            function_names().into_iter().chain(["exponential", "cubic_bezier"]).collect()
        });
        NAMES.contains(name) || self.host_functions.iter().any(|function| function.name() == name)
    }

    fn native_call(&mut self, call: &Call, span: Span, wanted: Option<&Type>) -> Option<Expr> {
        let name = call.name.text.as_str();
        if let Some(form) = NATIVE.iter().find(|form| form.0 == name) {
            return self.form(form, call, span, wanted);
        }
        let (_, arity, build) = lenient::FUNCTIONS.iter().find(|builtin| builtin.0 == name)?;
        let is_strict = self.mode == Mode::Strict;
        if let Some(op) = strict::FUNCTIONS.get(name).filter(|_| is_strict) {
            return self.strict_call(op, call, span);
        }
        self.has_arity(call, arity.clone(), span).then_some(())?;
        if let Some((_, ln_base)) =
            strict::LOGARITHMS.iter().find(|logarithm| is_strict && logarithm.0 == name)
        {
            let natural = self.strict_call(&Op::Math(Math::Ln), call, span)?;
            return Some(natural.then_with(Op::Divide, [Expr::literal(*ln_base, span)]));
        }
        let args: Vec<_> = call.args.iter().map(|arg| self.any(arg)).collect();
        let as_label = |arg: Expr| arg.unless_typed(&Type::String, Op::ToString(TextRule::Label));
        Some(if is_strict && name == "concat" {
            Expr::new(Op::Concat, args.into_iter().map(as_label), span)
        } else {
            build(&args, span)
        })
    }

    fn extended_call(&mut self, call: &Call, span: Span, wanted: Option<&Type>) -> Option<Expr> {
        let name = call.name.text.as_str();
        let result = if let Some(form) = EXTENDED.iter().find(|form| form.0 == name) {
            self.form(form, call, span, wanted)
        } else if let Some(op) = strict::FUNCTIONS.get(name) {
            self.strict_call(op, call, span)
        } else if COLOR_CURVES.iter().any(|curve| curve.0 == name) {
            Some(self.interpolate(call, span, wanted))
        } else if let Some(function) = self.host_functions.iter().find(|function| function.name() == name) {
            self.host_call(function, call, span)
        } else if let Some((_, build)) = super::colors::FUNCTIONS.iter().find(|function| function.0 == name) {
            self.color_call(call, *build, span)
        } else {
            return Some(self.unknown_function(call));
        };
        self.extension(call.name.span, format!("the function `{name}`"));
        result
    }

    fn form(
        &mut self,
        (_, arity, read): &Form,
        call: &Call,
        span: Span,
        wanted: Option<&Type>,
    ) -> Option<Expr> {
        self.has_arity(call, arity.clone(), span).then(|| read(self, call, span, wanted))?
    }

    fn strict_call(&mut self, op: &Op, call: &Call, span: Span) -> Option<Expr> {
        self.has_arity(call, op.signature().arity, span).then_some(())?;
        let args = call
            .args
            .iter()
            .enumerate()
            .map(|(index, arg)| self.read(arg, Some(&op.parameter(index, call.args.len()))));
        Some(Expr::new(op.clone(), args, span))
    }

    fn host_call(&mut self, function: &'s Function, call: &Call, span: Span) -> Option<Expr> {
        let count = function.parameters().len();
        self.has_arity(call, count..=count, span).then_some(())?;
        let args = call.args.iter().zip(function.parameters()).map(|(arg, ty)| self.converted(arg, ty));
        Some(Expr::new(Op::Call(function.clone()), args, span))
    }

    #[cold]
    fn unknown_function(&mut self, call: &Call) -> Expr {
        let name = call.name.text.as_str();
        let mut error = Diagnostic::error(span_of(call.name.span), format!("unknown function `{name}`"));
        match name {
            "if" | "case" => error = error.with_help("write `condition ? a : b`"),
            "all" | "any" | "not" => error = error.with_help("use `&&`, `||` and `!`"),
            "exponential" | "cubic_bezier" => {
                error = error.with_help("it can only follow the input of an interpolation")
            }
            "zoom" => error = error.with_help("write `zoom` without brackets"),
            _ if self.may_suggest() => {
                let others = self.host_functions.iter().map(Function::name).chain(self.own_function_names());
                error = error.suggesting(
                    name,
                    function_names().into_iter().map(|name| -> &str { name }).chain(others),
                );
            }
            _ => {}
        }
        self.check_arguments(call);
        self.fail(error)
    }

    /// Finds the faults in the arguments of a call that is itself at fault.
    #[cold]
    pub(super) fn check_arguments(&mut self, call: &Call) {
        let is_easing = |arg: &syntax::Expr| matches!(&arg.kind, ExprKind::Call(inner) if matches!(&*inner.name.text, "exponential" | "cubic_bezier"));
        call.args.iter().filter(|arg| !is_easing(arg)).for_each(|arg| _ = self.any(arg));
    }

    pub(super) fn has_arity(&mut self, call: &Call, allowed: RangeInclusive<usize>, span: Span) -> bool {
        if allowed.contains(&call.args.len()) {
            return true;
        }
        let message =
            format!("`{}` takes {}, not {}", call.name.text, describe_arity(allowed), call.args.len());
        self.check_arguments(call);
        let error = Diagnostic::error(span, message);
        self.report(if call.is_piped {
            error.with_help("the value before the `|` is its first argument")
        } else {
            error
        });
        false
    }

    fn get(&mut self, args: &[syntax::Expr], span: Span) -> Expr {
        match (&args[0].kind, args.len(), self.mode) {
            (ExprKind::Text(key), 1, Mode::Lenient) if key == "$geometryType" => {
                Expr::new(Op::SingleGeometryType, [], span)
            }
            (ExprKind::Text(key), 1, Mode::Lenient) if key == "$featureId" => Expr::new(Op::Id, [], span),
            (_, count, _) => {
                if count == 2 {
                    self.extension(args[1].span, "`get` from an object");
                }
                self.access(args, [Op::Property, Op::Member], span)
            }
        }
    }

    fn access(&mut self, args: &[syntax::Expr], [of_feature, of_object]: [Op; 2], span: Span) -> Expr {
        let key = match self.mode {
            Mode::Strict => self.read(&args[0], Some(&Type::String)),
            Mode::Lenient => coerce::text(self.any(&args[0])),
        };
        match args.get(1) {
            Some(object) => Expr::new(of_object, [key, self.any(object)], span),
            None => Expr::new(of_feature, [key], span),
        }
    }

    /// `assert(value, fallback…, type)` or `coerce(…)`.
    fn of_type(&mut self, args: &[syntax::Expr], op: fn(Type) -> Op, span: Span) -> Option<Expr> {
        let (ty, values) = args.split_last()?;
        let mut values: Vec<_> = values.iter().map(|value| self.any(value)).collect();
        let op = op(self.type_named(ty)?);
        // These two conversions never fail, so no fallback is ever reached.
        if matches!(op, Op::ToString(_) | Op::Truthy) {
            values.truncate(1);
        }
        Some(Expr::new(op, values, span))
    }

    pub(super) fn key(&mut self, node: &syntax::Expr) -> Option<Arc<str>> {
        self.constant(node, "a string", |value| value.as_str().map(Into::into))
    }

    fn input(&mut self, node: &syntax::Expr) -> Option<Input> {
        let (name, names) = (self.key(node)?, Input::ALL.iter().map(|input| input.name()));
        let input = Input::ALL.iter().copied().find(|input| input.name() == &*name);
        if input.is_none() {
            self.report(
                Diagnostic::error(span_of(node.span), format!("the renderer has no input `{name}`"))
                    .suggesting(&name, names),
            );
        }
        input
    }

    fn shape(
        &mut self,
        node: &syntax::Expr,
        prepare: fn(&serde_json::Value) -> Result<Shape, String>,
    ) -> Option<Arc<Shape>> {
        let geojson = self.constant(node, "a GeoJSON object", |value| Some(value.to_json()))?;
        prepare(&geojson)
            .map(Arc::new)
            .map_err(|message| self.report(Diagnostic::error(span_of(node.span), message)))
            .ok()
    }
}
