//! Operations that are written as calls, or in brackets.

use isogloss_core::Type;
use isogloss_core::ir::{Expr, Math, Op, SectionOption, TextRule, TextUnit};
use isogloss_grammar::utility::{self as syntax, ExprKind, Name};

use super::values::{data, type_name};
use super::{Writer, call, forms, name, text};
use crate::json_expression::read::labels::{COLLATOR_OPTIONS, NUMBER_OPTIONS, SECTION_OPTIONS};
use crate::utility::operators::coerce::Mode;
use crate::utility::operators::strict;
use crate::utility::read::expression::is_native;

fn object(members: Vec<(Name, syntax::Expr)>) -> Option<syntax::Expr> {
    (!members.is_empty()).then(|| ExprKind::Object(members).into())
}

fn option_name<T: PartialEq>(known: &[(&str, T)], option: &T) -> Option<Name> {
    known.iter().find(|(_, other)| other == option).map(|(name, _)| (*name).into())
}

impl Writer {
    fn all(&mut self, args: &[Expr]) -> Vec<syntax::Expr> {
        args.iter().map(|arg| self.any(arg)).collect()
    }

    pub(super) fn function(&mut self, expr: &Expr) -> Option<syntax::Expr> {
        let (args, is_lenient) = (expr.args(), self.mode == Mode::Lenient);
        Some(match expr.op() {
            Op::Zoom => name("zoom"),
            Op::Property | Op::HasProperty | Op::Member | Op::HasMember => self.access(expr),
            Op::SingleGeometryType if is_lenient => call("get", [text("$geometryType")]),
            Op::SingleGeometryType => call("geometry_type", []),
            Op::GlobalState(key) => call("global_state", [text(key)]),
            Op::Within(shape) => call("within", [data(shape.geojson())]),
            Op::Distance(shape) => call("distance", [data(shape.geojson())]),
            Op::MakeArray => ExprKind::Array(self.all(args)).into(),
            Op::MakeObject(keys) => {
                ExprKind::Object(keys.iter().map(Name::from).zip(self.all(args)).collect()).into()
            }
            Op::Concat => call("concat", args.iter().map(|arg| self.piece(arg)).collect::<Vec<_>>()),
            Op::ToString(TextRule::Script) => self.script_text(expr),
            Op::Format(sections) => self.format(args, sections)?,
            Op::Collator => self.collator(args),
            Op::NumberFormat(options) => {
                let member = |(option, arg)| {
                    Some((option_name(&NUMBER_OPTIONS, option)?, self.argument(arg, &option.ty())))
                };
                let options = object(options.iter().zip(&args[1..]).map(member).collect::<Option<_>>()?);
                call("number_format", [self.operand(&args[0])].into_iter().chain(options))
            }
            Op::Call(function) if is_native(function.name()) => return None,
            Op::Call(function) => {
                let asserted =
                    args.iter().zip(function.parameters()).map(|(arg, ty)| arg.clone().asserted(ty.clone()));
                call(function.name(), self.all(&asserted.collect::<Vec<_>>()))
            }
            _ if is_lenient && let Some(call) = self.native_function(expr) => call,
            op => match (strict::name_of(op), op) {
                (Some(name), _) => {
                    let name = if matches!(op, Op::Rgba | Op::Hsla) { &name[..args.len()] } else { name };
                    let argument = |(index, arg)| self.argument(arg, &op.parameter(index, args.len()));
                    call(name, args.iter().enumerate().map(argument).collect::<Vec<_>>())
                }
                (_, Op::Input(input)) => call("input", [text(input.name())]),
                (_, Op::Assert(ty)) => call("assert", self.all(args).into_iter().chain([type_name(ty)])),
                (_, Op::Coerce(ty)) => call("coerce", self.all(args).into_iter().chain([type_name(ty)])),
                _ => return None,
            },
        })
    }

    /// One of X-GIS's functions, which convert their arguments.
    fn native_function(&mut self, expr: &Expr) -> Option<syntax::Expr> {
        let args = expr.args();
        Some(match (expr.op(), args) {
            (Op::Math(function), _) if let Some(argument) = forms::clamped_argument(expr) => {
                let name = [(Math::Log2, "log2"), (Math::Log10, "log10")]
                    .iter()
                    .find(|known| known.0 == *function)
                    .map_or("ln", |known| known.1);
                call(name, [self.any(argument)])
            }
            (Op::Min, [inner, most])
                if *inner.op() == Op::Max
                    && inner.args().len() == 2
                    && forms::mode_of(inner, false).is_none() =>
            {
                call("clamp", self.operands(inner.args()).into_iter().chain([self.operand(most)]))
            }
            (Op::Math(Math::RoundHalfUp), _) => call("round", self.operands(args)),
            (Op::Circle, _) => call("circle", self.operands(args)),
            (Op::Arc, _) => call("arc", self.operands(args)),
            (Op::Math(_) | Op::Min | Op::Max | Op::Power | Op::Atan2, _) => {
                call(strict::name_of(expr.op())?, self.operands(args))
            }
            (Op::Upcase | Op::Downcase, [arg]) => call(strict::name_of(expr.op())?, [self.piece(arg)]),
            (Op::Slice(TextUnit::Utf16), [string, bounds @ ..]) => {
                call("slice", [self.any(string)].into_iter().chain(self.operands(bounds)))
            }
            _ => return None,
        })
    }

    /// A string, for a function that makes text of any value.
    fn piece(&mut self, expr: &Expr) -> syntax::Expr {
        match (self.mode, expr.op()) {
            (Mode::Lenient, _) => self.any(forms::lenient_text(expr).unwrap_or(expr)),
            (Mode::Strict, Op::ToString(TextRule::Label)) => self.any(&expr.args()[0]),
            (Mode::Strict, _) => self.any(&expr.clone().asserted(Type::String)),
        }
    }

    /// X-GIS's `concat` makes text as JavaScript does, but for null.
    fn script_text(&mut self, expr: &Expr) -> syntax::Expr {
        let value = &expr.args()[0];
        let argument = match forms::lenient_text(expr).filter(|inner| inner.identity() != expr.identity()) {
            Some(inner) => inner.clone(),
            None if value.ty().accepts(&Type::Null) => {
                value.clone().then_with(Op::Coalesce, [value.sibling("null")])
            }
            None => value.clone(),
        };
        call("concat", [self.any(&argument)])
    }

    fn access(&mut self, expr: &Expr) -> syntax::Expr {
        let (key, objects) = expr.args().split_at(1);
        let (word, mut objects) = (key[0].as_str().filter(|key| syntax::is_name(key)), self.all(objects));
        let function = if matches!(expr.op(), Op::Property | Op::Member) { "get" } else { "has" };
        match (word.filter(|_| function == "get"), objects.pop()) {
            (Some(word), None) => ExprKind::Property(word.into()).into(),
            (Some(word), Some(object)) => ExprKind::Member(object.into(), word.into()).into(),
            (None, object) => {
                let key = if self.mode == Mode::Strict {
                    self.argument(&key[0], &Type::String)
                } else {
                    self.piece(&key[0])
                };
                call(function, [key].into_iter().chain(object))
            }
        }
    }

    fn format(&mut self, args: &[Expr], sections: &[Vec<SectionOption>]) -> Option<syntax::Expr> {
        let (mut args, mut nodes) = (args.iter(), Vec::new());
        for options in sections {
            let content = self.any(args.next()?);
            // An object would be taken for the options of the section before it.
            nodes.push(if matches!(content.kind, ExprKind::Object(_)) {
                call("object", [content])
            } else {
                content
            });
            let member = |(option, arg)| {
                Some((option_name(&SECTION_OPTIONS, option)?, self.argument(arg, &option.ty())))
            };
            nodes.extend(object(options.iter().zip(&mut args).map(member).collect::<Option<_>>()?));
        }
        Some(call("format", nodes))
    }

    fn collator(&mut self, args: &[Expr]) -> syntax::Expr {
        let options =
            COLLATOR_OPTIONS.into_iter().zip([Type::Boolean, Type::Boolean, Type::String]).zip(args);
        let given = options.filter(|(_, arg)| arg.as_literal() != Some(&false.into()));
        call(
            "collator",
            object(given.map(|((name, ty), arg)| (name.into(), self.argument(arg, &ty))).collect()),
        )
    }
}
