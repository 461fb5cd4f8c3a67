//! From the syntax tree of an expression to the IR.
//!
//! After an error the walk goes on, with a value of type [`Type::Never`] in place of the faulty part.

mod branches;
mod calls;
mod colors;
pub(crate) mod curves;
mod formats;
mod labels;

mod operators;
mod scope;

use isogloss_core::ir::{Expr, Function, Op};
use isogloss_core::limits::MAX_STYLE_OPERATIONS;
use isogloss_core::{Diagnostic, Span, Type, Value};
use isogloss_grammar::utility::{self as syntax, ExprKind, Name, Parsed, SyntaxError};
use isogloss_toolkit::{Ledger, ReadOptions};
use rustc_hash::FxHashSet;

pub(crate) use self::branches::could_be_spelt_by_another_type;
pub(crate) use self::calls::{function_names, is_native};
pub(crate) use self::curves::COLOR_CURVES;
pub(super) use self::formats::is_format;
use self::scope::Scope;
use crate::utility::operators::coerce::{self, Mode};
use crate::utility::{Extension, palette};

pub(crate) const UNITS: [&str; 5] = ["px", "m", "km", "nm", "deg"];

/// How deeply the walk may recurse, through calls and presets too.
const MAX_DEPTH: usize = 400;
/// How many parts of functions and presets may be read in all, counting each use.
const MAX_EXPANSION: usize = 1_000_000;

pub(crate) fn span_of(span: syntax::Span) -> Span {
    Span::new(span.start, span.end)
}

/// Stands for what has an error.
pub(super) fn faulty(span: Span) -> Expr {
    isogloss_core::build::failure("", span)
}

/// A number and its unit, which is empty if it has none.
pub(crate) fn quantity(text: &str) -> Option<(f64, &'static str)> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = UNITS.into_iter().chain([""]).find(|unit| *unit == &text[digits.len()..])?;
    Some((digits.parse().ok()?, unit))
}

/// Which rules a text is read by. X-GIS's own sheets and lone expressions have the first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    First,
    Second,
}

pub(super) struct ExpressionReader<'s> {
    pub(super) version: Version,
    pub(super) mode: Mode,
    /// Whether `white`, `black` and `transparent` are colours rather than properties.
    pub(super) wants_color: bool,
    /// The units of the numbers read since this was last cleared.
    pub(super) units: Vec<&'static str>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) extensions: Vec<Extension>,
    pub(super) ledger: &'s Ledger,
    /// The places of the parts that give a label's text.
    label_texts: FxHashSet<Span>,
    host_functions: &'s [Function],
    scope: Scope<'s>,
    /// The diagnostics so far. A function or preset is read once for each use, and must not report a mistake each time.
    told: FxHashSet<(Span, String)>,
    /// How many diagnostics were left out as repeats.
    repeats: usize,
    depth: usize,
    /// How many functions and presets are being expanded.
    expanding: usize,
    expanded: usize,
    operations: usize,
    is_exhausted: bool,
}

impl<'s> ExpressionReader<'s> {
    pub(super) fn new(options: &'s ReadOptions) -> Self {
        ExpressionReader {
            version: Version::First,
            mode: Mode::Lenient,
            wants_color: false,
            units: Vec::new(),
            diagnostics: Vec::new(),
            extensions: Vec::new(),
            ledger: &options.ledger,
            label_texts: FxHashSet::default(),
            host_functions: &options.functions,
            scope: Scope::default(),
            told: FxHashSet::default(),
            repeats: 0,
            depth: 0,
            expanding: 0,
            expanded: 0,
            operations: 0,
            is_exhausted: false,
        }
    }

    /// Reports the syntax errors, and gives the tree.
    pub(super) fn accept<T>(&mut self, parsed: Parsed<T>) -> T {
        self.report_syntax(parsed.errors);
        parsed.tree
    }

    pub(super) fn report_syntax(&mut self, errors: Vec<SyntaxError>) {
        for error in errors {
            let mut diagnostic = Diagnostic::error(span_of(error.span), &error.message);
            if let Some(help) = error.help {
                diagnostic = diagnostic.with_help(help);
            }
            let found = error.message.rsplit('`').nth(1).unwrap_or_default();
            self.report(diagnostic.suggesting(found, error.candidates));
        }
    }

    #[cold]
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.told.insert((diagnostic.span(), diagnostic.message().to_owned())) {
            self.diagnostics.push(diagnostic);
        } else {
            self.repeats += 1;
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.span();
        self.report(diagnostic);
        faulty(span)
    }

    /// Whether to look for a similar name to suggest. After many errors the search would take long and help little.
    pub(super) fn may_suggest(&self) -> bool {
        self.diagnostics.len() + self.repeats < 200
    }

    pub(super) fn needs_second_version(&mut self, span: syntax::Span, what: &str) {
        let error = Diagnostic::error(span_of(span), format!("{what} needs a sheet of version 2"));
        self.report(error.with_help("begin the sheet with the line `sheet 2`"));
    }

    /// Notes something that X-GIS does not have.
    pub(super) fn extension(&mut self, span: syntax::Span, what: impl Into<std::borrow::Cow<'static, str>>) {
        self.extensions.push(Extension { span: span_of(span), what: what.into() });
    }

    pub(super) fn in_mode<T>(&mut self, mode: Mode, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.mode, mode);
        let result = read(self);
        self.mode = outer;
        result
    }

    /// Begins a function or preset of `size` parts, unless the limits are reached.
    pub(super) fn begin_expansion(&mut self, span: Span, size: usize) -> bool {
        self.expanded += size;
        let has_begun = self.descend(span);
        self.expanding += usize::from(has_begun);
        has_begun
    }

    /// Whether `size` more parts, which nest `depth` levels deep, are within the limits.
    pub(super) fn affords(&mut self, span: Span, size: usize, depth: usize) -> bool {
        self.depth += depth;
        let is_within = self.expand(span, size, |_| ()).is_some();
        self.depth -= depth;
        is_within
    }

    /// Makes a warning an error where the text is of version 2, which lets nothing doubtful pass. Returns whether it did.
    pub(super) fn doubt(&mut self, warning: Diagnostic) -> bool {
        let is_fatal = self.version == Version::Second && self.mode == Mode::Strict;
        self.report(if is_fatal { warning.with_severity(isogloss_core::Severity::Error) } else { warning });
        is_fatal
    }

    pub(super) fn end_expansion(&mut self) {
        self.expanding -= 1;
        self.depth -= 1;
    }

    fn expand<T>(&mut self, span: Span, size: usize, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = self.begin_expansion(span, size).then(|| read(self))?;
        self.end_expansion();
        Some(result)
    }

    fn descend(&mut self, span: Span) -> bool {
        self.expanded += usize::from(self.expanding > 0);
        if self.expanded > MAX_EXPANSION {
            self.exhaust(
                span,
                format!("names, presets and loops expand to more than the limit of {MAX_EXPANSION} parts"),
            );
        } else if self.depth >= MAX_DEPTH {
            self.exhaust(span, format!("this nests deeper than the limit of {MAX_DEPTH} levels"));
        }
        self.depth += usize::from(!self.is_exhausted);
        !self.is_exhausted
    }

    #[cold]
    pub(super) fn exhaust(&mut self, span: Span, message: String) {
        if !std::mem::replace(&mut self.is_exhausted, true) {
            self.report(Diagnostic::error(span, message));
        }
    }

    /// Reads an expression that is no part of another, and holds it to the limits.
    pub(super) fn whole(&mut self, node: &syntax::Expr, wanted: Option<&Type>) -> Expr {
        let expr = self.read(node, wanted);
        self.operations += expr.size();
        if self.operations > MAX_STYLE_OPERATIONS {
            self.exhaust(
                expr.span(),
                format!("the sheet expands to more than the limit of {MAX_STYLE_OPERATIONS} operations"),
            );
        }
        match expr.validate() {
            Ok(()) => expr,
            Err(error) => self.fail(error),
        }
    }

    pub(super) fn any(&mut self, node: &syntax::Expr) -> Expr {
        self.read(node, None)
    }

    /// Reads `node`, and makes it fit a place that wants a type as MapLibre would.
    fn read(&mut self, node: &syntax::Expr, wanted: Option<&Type>) -> Expr {
        let (span, wanted) = (span_of(node.span), wanted.filter(|ty| **ty != Type::Value));
        if !self.descend(span) {
            return faulty(span);
        }
        // In strict mode the wanted type applies to each arm and stop, so that they can be blended.
        let of_outputs = wanted.filter(|_| self.mode == Mode::Strict);
        let expr = match &node.kind {
            ExprKind::Call(call) => self.call(call, span, of_outputs),
            ExprKind::Chain(first, rest) => self.chain(first, rest, span),
            ExprKind::Conditional(choices, otherwise) => {
                self.conditional(choices, otherwise, span, of_outputs)
            }
            ExprKind::Match(input, arms) => self.matching(input, arms, span, of_outputs),
            ExprKind::Let(bindings, body) => self.letting(bindings, body, node.span, of_outputs),
            ExprKind::Array(items) => self.array(items, span),
            _ => self.term(node),
        };
        self.depth -= 1;
        match wanted {
            Some(wanted) if of_outputs.is_none() || !passes_type_on(node) => self.fit(expr, wanted),
            _ => expr,
        }
    }

    pub(super) fn fit(&mut self, expr: Expr, wanted: &Type) -> Expr {
        match (coerce::implicit(&expr, wanted), expr.ty()) {
            (Some(op), _) => self.checked_constant(expr.then(op)),
            (None, Type::Value | Type::Null) => expr,
            (None, found) if wanted.accepts(found) || found.accepts(wanted) => expr,
            (None, found) => {
                let error = Diagnostic::error(expr.span(), format!("expected {wanted}, but this is {found}"));
                self.fail(if *expr.op() == Op::Any { error.with_help(operators::FALLBACK) } else { error })
            }
        }
    }

    /// Refuses the conversion of a literal that cannot be converted.
    fn checked_constant(&mut self, conversion: Expr) -> Expr {
        let is_of_literal = conversion.args().first().is_some_and(|arg| arg.as_literal().is_some());
        match is_of_literal.then(|| conversion.constant()).flatten() {
            Some(Err(error)) => self.fail(error.into()),
            _ => conversion,
        }
    }

    /// Reads `node` as a value of a type, in the way of the current mode.
    pub(super) fn converted(&mut self, node: &syntax::Expr, wanted: &Type) -> Expr {
        let outer = std::mem::replace(&mut self.wants_color, *wanted == Type::Color);
        let expr = self.whole(node, Some(wanted).filter(|_| self.mode == Mode::Strict));
        self.wants_color = outer;
        if self.mode == Mode::Strict { expr } else { self.leniently(expr, wanted) }
    }

    pub(super) fn leniently(&mut self, expr: Expr, wanted: &Type) -> Expr {
        match wanted {
            Type::Value => expr,
            Type::Number if *expr.ty() == Type::Number => expr,
            Type::Number => coerce::numeric(expr),
            Type::Boolean => coerce::truthy(expr),
            Type::String => coerce::text(expr),
            Type::Formatted | Type::Image if matches!(expr.ty(), Type::Number | Type::Boolean) => {
                self.fit(coerce::text(expr), wanted)
            }
            _ => coerce::map_results(&expr, &mut |output| self.fit(output, wanted)),
        }
    }

    #[inline(never)]
    fn term(&mut self, node: &syntax::Expr) -> Expr {
        let span = span_of(node.span);
        match &node.kind {
            ExprKind::Number(text) => self.number(text, span),
            ExprKind::Text(text) => Expr::literal(text.as_str(), span),
            ExprKind::Color(name) => self.color(name, span),
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::Property(name) => Expr::property(name, span),
            ExprKind::Object(members) => self.object(members, node.span),
            ExprKind::Member(object, key) => {
                Expr::new(Op::Member, [Expr::literal(key.as_str(), span), self.any(object)], span)
            }
            ExprKind::Index(array, index) => self.index(array, index, span),
            ExprKind::Negate(operand) => self.negation(operand, span),
            ExprKind::Not(operand) => Expr::new(Op::Not, [coerce::truthy(self.any(operand))], span),
            _ => faulty(span),
        }
    }

    fn number(&mut self, text: &str, span: Span) -> Expr {
        let Some((number, unit)) = quantity(text) else {
            let error = Diagnostic::error(span, format!("`{text}` is not a number"));
            return self.fail(error.with_help(format!("the units are {}", UNITS.join(", "))));
        };
        if !unit.is_empty() && !self.units.contains(&unit) {
            self.units.push(unit);
        }
        Expr::literal(number, span)
    }

    fn color(&mut self, name: &str, span: Span) -> Expr {
        match palette::css(name) {
            Some(css) => coerce::color(Expr::literal(css, span)),
            None => self.fail(Diagnostic::error(span, format!("`{name}` is not a colour")).with_help(
                match name.starts_with('#') {
                    true => "write 3, 4, 6 or 8 hexadecimal digits",
                    false => {
                        "the shades are 50, 100, 200 … 900 and 950; to subtract, put spaces around the minus"
                    }
                },
            )),
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Expr {
        if let Some(variable) = self.variable(name, span) {
            return variable;
        }
        match name {
            "null" => Expr::literal(Value::Null, span),
            "true" | "false" => Expr::literal(name == "true", span),
            "zoom" => Expr::new(Op::Zoom, [], span),
            "PI" => Expr::literal(std::f64::consts::PI, span),
            "TAU" => Expr::literal(std::f64::consts::TAU, span),
            "white" | "black" | "transparent" if self.wants_color => self.color(name, span),
            _ if name.contains('-') => self.hyphenated(name, span),
            _ => Expr::property(name, span),
        }
    }

    /// Reads a hyphenated word such as `top-base` as a subtraction. The parser takes it for one word in a setting.
    fn hyphenated(&mut self, word: &str, span: Span) -> Expr {
        let node = self.accept(syntax::parse_expression(word, span.start()));
        self.any(&node)
    }

    fn array(&mut self, items: &[syntax::Expr], span: Span) -> Expr {
        let items: Vec<_> = items.iter().map(|item| self.any(item)).collect();
        match items.iter().map(|item| item.as_literal().cloned()).collect::<Option<_>>() {
            Some(values) => Expr::new(Op::Literal(Value::Array(values)), [], span),
            None => Expr::new(Op::MakeArray, items, span),
        }
    }

    fn object(&mut self, members: &[(Name, syntax::Expr)], span: syntax::Span) -> Expr {
        self.extension(span, "an object");
        let values: Vec<_> = members.iter().map(|(_, value)| self.any(value)).collect();
        let keys = members.iter().map(|(key, _)| key.text.clone());
        let literal = |(key, value): (String, &Expr)| Some((key, value.as_literal()?.clone()));
        match keys.clone().zip(&values).map(literal).collect::<Option<isogloss_core::Object>>() {
            Some(object) => Expr::literal(object, span_of(span)),
            None => Expr::new(Op::MakeObject(keys.collect()), values, span_of(span)),
        }
    }

    /// The value of what must be known while reading. `what` names it in the error.
    pub(super) fn constant<T>(
        &mut self,
        node: &syntax::Expr,
        what: &str,
        pick: impl FnOnce(Value<'static>) -> Option<T>,
    ) -> Option<T> {
        let expr = self.whole(node, None);
        let value = expr.constant().and_then(Result::ok).and_then(pick);
        if value.is_none() && !self.is_unknowable(&expr) {
            self.report(Diagnostic::error(
                expr.span(),
                format!("expected {what} that does not depend on the feature or the map"),
            ));
        }
        value
    }
}

/// Whether strict reading gives the wanted type to the outputs of `node`, so that its result needs no conversion.
fn passes_type_on(node: &syntax::Expr) -> bool {
    match &node.kind {
        ExprKind::Conditional(..) | ExprKind::Match(..) | ExprKind::Let(..) => true,
        ExprKind::Call(call) => matches!(call.name.text.as_str(), "step" | "interpolate" | "interpolate_exp"),
        _ => false,
    }
}
