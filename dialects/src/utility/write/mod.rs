//! Writing expressions and sheets.
//!
//! The language can say all that MapLibre can, so what it has no word for is rewritten as it would be for MapLibre.

mod branches;
mod calls;
mod forms;
pub(super) mod naming;
mod operators;
mod sheet;
mod utilities;
mod values;

use isogloss_core::build::has_outputs;
use isogloss_core::ir::{Expr, Op};
use isogloss_core::{Span, Type};
use isogloss_grammar::utility::{self as syntax, Binding, Call, ExprKind};
use isogloss_toolkit::rewrites::tidy;
use isogloss_toolkit::variables::{Variables, inline_unneeded};
use isogloss_toolkit::{Lowering, Notes, ReadOptions, Role, Target, losslessly};

pub(super) use self::sheet::write_style;
pub(super) use self::utilities::utility_in_second_version;
pub(super) use self::values::literal;
use super::operators::coerce::{self, Mode};
use crate::maplibre::SYNTAX;

static TARGET: Target =
    Target::new("utility").rewrites(&[&[tidy::drop_declarations, tidy::unwrap_lone_terms, as_for_maplibre]]);

fn as_for_maplibre(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    if forms::has_form(expr) {
        return None;
    }
    SYNTAX.target.rewrites.iter().copied().flatten().find_map(|rewrite| rewrite(expr, lowering))
}

/// Where an expression stands, which says what the reader will do to it.
#[derive(Clone, Copy)]
enum ReadAs<'t> {
    Filter,
    /// It is converted to the type as the mode says.
    Value(&'t Type),
}

pub(super) fn write_expression(expr: &Expr, options: &ReadOptions, notes: &mut Notes) -> Option<String> {
    if let Some(line) = utilities::write_line(expr, options, notes) {
        return Some(line);
    }
    let read_as = if options.role == Role::Filter { ReadAs::Filter } else { ReadAs::Value(&options.spec.ty) };
    write(&prepared(expr, notes), read_as, Mode::Lenient, notes).map(|node| syntax::print_expression(&node))
}

/// A filter for a layer of version 2, unless something of it would be lost.
pub(super) fn condition_in_second_version(filter: &Expr) -> Option<syntax::Expr> {
    let mut node = losslessly(|notes| write(&prepared(filter, notes), ReadAs::Filter, Mode::Strict, notes))?;
    naming::restate(&mut node);
    Some(node)
}

fn prepared(expr: &Expr, notes: &mut Notes) -> Expr {
    inline_unneeded(&TARGET.lower(expr, notes), false)
}

/// A prepared expression, for a reader in `mode`. Only a typed layer of a sheet is read strictly.
fn write(expr: &Expr, read_as: ReadAs<'_>, mode: Mode, notes: &mut Notes) -> Option<syntax::Expr> {
    let mut writer = Writer {
        mode,
        is_in_sheet: mode == Mode::Strict,
        variables: Variables::of(expr),
        switches: 0,
        unwritten: None,
    };
    let mut node = writer.whole(expr, read_as);
    // One `strict` around the whole reads better than several inside it.
    if mode == Mode::Lenient && writer.switches > 1 {
        let inside = std::mem::take(&mut writer.switches);
        let read_as = if let ReadAs::Filter = read_as { read_as } else { ReadAs::Value(&Type::Value) };
        let around = writer.in_mode(Mode::Strict, |writer| writer.whole(expr, read_as));
        node = if writer.switches < inside { around } else { node };
    }
    if let Some((span, what)) = writer.unwritten {
        notes.unsupported(span, format!("the utility syntax has no form of `{what}` with this meaning"));
        return None;
    }
    Some(node)
}

struct Writer {
    mode: Mode,
    is_in_sheet: bool,
    variables: Variables,
    /// How often `strict` or `lenient` was written.
    switches: usize,
    unwritten: Option<(Span, &'static str)>,
}

fn call(name: &str, args: impl IntoIterator<Item = syntax::Expr>) -> syntax::Expr {
    ExprKind::Call(Call { name: name.into(), args: args.into_iter().collect(), is_piped: false }).into()
}

fn name(text: &str) -> syntax::Expr {
    ExprKind::Name(text.into()).into()
}

fn text(text: &str) -> syntax::Expr {
    ExprKind::Text(text.into()).into()
}

/// A name for a variable that is no word of the language, and differs for different variables.
fn variable_name(name: &str) -> String {
    let is_taken = ["true", "false", "null", "zoom", "PI", "TAU"].contains(&name) || name.starts_with("my_");
    if is_taken || !syntax::is_name(name) { format!("my_{name}") } else { name.to_owned() }
}

/// Whether the reader gives a wanted type to each output of `expr`, rather than to its result.
fn is_branch(expr: &Expr) -> bool {
    has_outputs(expr) && forms::template(expr).is_none()
}

impl Writer {
    fn whole(&mut self, expr: &Expr, read_as: ReadAs<'_>) -> syntax::Expr {
        let declarations = self.variables.declarations().into_iter().flatten();
        let bindings: Vec<_> = declarations
            .map(|(name, value)| Binding { name: variable_name(&name).into(), value: self.any(&value) })
            .collect();
        let body = match (read_as, self.mode) {
            (ReadAs::Filter, _) => self.condition(expr),
            (ReadAs::Value(Type::Number), Mode::Lenient) => self
                .any(forms::lenient_number(expr).filter(|inner| *inner.ty() != Type::Number).unwrap_or(expr)),
            (ReadAs::Value(Type::String | Type::Boolean), Mode::Lenient) => self.any(expr),
            (ReadAs::Value(ty), _) => self.expr(expr, Some(ty)),
        };
        if bindings.is_empty() { body } else { ExprKind::Let(bindings, body.into()).into() }
    }

    fn any(&mut self, expr: &Expr) -> syntax::Expr {
        self.expr(expr, None)
    }

    /// An argument that the reader makes fit the type. Only in strict mode does it do so arm by arm.
    fn argument(&mut self, expr: &Expr, ty: &Type) -> syntax::Expr {
        self.expr(expr, Some(ty).filter(|_| self.mode == Mode::Strict || !is_branch(expr)))
    }

    /// Writes `expr` for a place where the reader makes it, or each of its outputs, fit the `wanted` type.
    fn expr(&mut self, expr: &Expr, wanted: Option<&Type>) -> syntax::Expr {
        if let Some(color) = values::hex_color(expr) {
            return color;
        }
        if let (Some(wanted), [inner]) = (wanted, expr.args())
            && !is_branch(inner)
            && coerce::implicit(inner, wanted).as_ref() == Some(expr.op())
            && (inner.as_literal().is_none() || expr.constant().is_some_and(|value| value.is_ok()))
        {
            return self.any(inner);
        }
        match forms::mode_of(expr, self.is_in_sheet).filter(|mode| *mode != self.mode) {
            Some(mode) => self.in_mode(mode, |writer| writer.operation(expr, None)),
            None => self.operation(expr, wanted),
        }
    }

    fn in_mode(&mut self, mode: Mode, write: impl FnOnce(&mut Self) -> syntax::Expr) -> syntax::Expr {
        let outer = std::mem::replace(&mut self.mode, mode);
        let inner = write(self);
        self.mode = outer;
        self.switches += 1;
        call(if mode == Mode::Strict { "strict" } else { "lenient" }, [inner])
    }

    fn operation(&mut self, expr: &Expr, wanted: Option<&Type>) -> syntax::Expr {
        let node = match expr.op() {
            _ if !forms::has_form(expr) => None,
            Op::Literal(value) => values::literal(value),
            Op::Var(_) => {
                self.variables.name_of(&expr.args()[0]).map(|variable| name(&variable_name(variable)))
            }
            _ if let Some(template) = forms::template(expr) => Some(call("tokens", [text(&template)])),
            Op::Case => Some(self.case(expr, wanted)),
            Op::Match(labels) => Some(self.matching(expr, labels, wanted)),
            Op::Step(stops) => Some(self.step(expr, stops, wanted)),
            Op::Interpolate(curve) => self.interpolate(expr, curve, wanted),
            _ => self.operator(expr).or_else(|| self.function(expr)),
        };
        node.unwrap_or_else(|| {
            self.unwritten.get_or_insert((expr.span(), expr.op().signature().name));
            ExprKind::Invalid.into()
        })
    }
}
