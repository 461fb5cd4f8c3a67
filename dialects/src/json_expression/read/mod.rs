//! Walks a JSON expression, checking types and building the IR.
//!
//! After an error the walk goes on, with a value of type [`Type::Never`] in place of the faulty part. That type fits
//! everywhere, so one mistake gives one diagnostic and the others are still found.

pub(crate) mod branches;
pub(crate) mod comparisons;
pub(crate) mod conversions;
pub(crate) mod curves;
pub(crate) mod labels;
pub(crate) mod property;
pub(crate) mod sequences;
mod unknown;

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::sync::Arc;

use isogloss_core::build::failure;
use isogloss_core::ir::{Expr, Function, Op, TextRule};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::limits::{MAX_DIAGNOSTICS, MAX_STYLE_OPERATIONS};
use isogloss_core::{Diagnostic, Span, Type};
use isogloss_toolkit::messages::describe_arity;
use isogloss_toolkit::{Ledger, ReadOptions};
use rustc_hash::FxHashMap;

use super::{Constants, Syntax};

/// An expression with the type that its dialect gives it, which may differ from what the IR infers.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub(crate) expr: Expr,
    pub(crate) ty: Type,
}

impl From<Expr> for Typed {
    #[inline]
    fn from(expr: Expr) -> Typed {
        Typed { ty: expr.ty().clone(), expr }
    }
}

/// An array that starts with an operator's name.
#[derive(Clone, Copy)]
pub(crate) struct Call<'j> {
    pub(crate) name: &'j str,
    /// The whole array, so that argument 1 is `items[1]`.
    pub(crate) items: &'j [Json<'j>],
    pub(crate) span: Span,
    /// The type that is expected of the call, if any.
    pub(crate) expected: Option<&'j Type>,
}

impl Call<'_> {
    pub(crate) fn arg_count(&self) -> usize {
        self.items.len() - 1
    }

    pub(crate) fn build(&self, op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(op, args, self.span)
    }

    pub(crate) fn typed(&self, op: Op, args: impl IntoIterator<Item = Expr>, ty: Type) -> Option<Typed> {
        Some(Typed { expr: self.build(op, args), ty })
    }

    /// The type that the outputs must have, if one is expected of the call.
    pub(crate) fn output_type(&self) -> Option<Type> {
        self.expected.filter(|ty| **ty != Type::Value).cloned()
    }
}

/// What to do with a value whose type is not known to be the expected one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Annotation {
    /// What the dialect usually does.
    Usual,
    /// Converts it to text where the dialect would assert that it is text.
    Stringify,
    /// Nothing: the caller will check the type.
    Omit,
}

/// The values of configuration options, by name.
pub(crate) type Config = FxHashMap<String, Expr>;

pub(crate) struct Binding {
    pub(crate) value: Typed,
    pub(crate) is_opaque: bool,
}

pub(crate) struct Reader<'r> {
    pub(crate) syntax: &'r Syntax,
    pub(crate) diagnostics: &'r mut Vec<Diagnostic>,
    functions: &'r [Function],
    pub(crate) ledger: &'r Ledger,

    /// For each name, its bindings from the outermost to the innermost.
    pub(crate) scope: FxHashMap<Arc<str>, Vec<Binding>>,
    /// The value of each configuration option, if the expression stands in a style that declares them.
    pub(crate) config: Option<Config>,
    /// Whether an array needs no `literal` where one is expected, and may then hold expressions.
    pub(crate) reads_bare_arrays: bool,
    /// Whether a failure here is caught further out, so that a constant may fail.
    pub(crate) catches_failures: bool,
    /// The key of an error here, as in a conformance case. It follows the engines, and so is not always the JSON path.
    key: Vec<usize>,
    /// Counts the calls that an engine never evaluates while it reads, such as `error`. A failing constant that has one
    /// inside is not refused.
    pub(crate) opaque_calls: usize,
    /// Keys already worked out by [`Reader::blame_untyped`].
    blamed: FxHashMap<Span, String>,
    evaluated: usize,
    errors: usize,
}

impl<'r> Reader<'r> {
    pub(crate) fn new(
        syntax: &'r Syntax,
        options: &'r ReadOptions,
        diagnostics: &'r mut Vec<Diagnostic>,
    ) -> Self {
        let (scope, key, blamed) = Default::default();
        Reader {
            syntax,
            diagnostics,
            functions: &options.functions,
            ledger: &options.ledger,
            scope,
            config: None,
            reads_bare_arrays: false,
            catches_failures: false,
            key,
            opaque_calls: 0,
            blamed,
            evaluated: 0,
            errors: 0,
        }
    }

    /// How many errors this reader has reported.
    pub(crate) fn errors(&self) -> usize {
        self.errors
    }

    /// Whether `json` is a call of an operator or of a host's function.
    pub(crate) fn is_call(&self, json: &Json<'_>) -> bool {
        json.head()
            .is_some_and(|name| self.syntax.operators.get(name).is_some() || self.function(name).is_some())
    }

    /// Reads a whole expression; `None` if it has errors.
    pub(crate) fn expression(
        &mut self,
        json: &Json<'_>,
        expected: Option<&Type>,
        annotation: Annotation,
    ) -> Option<Typed> {
        let errors = self.errors;
        let typed = self.read(json, expected, annotation);
        (self.errors == errors).then_some(typed)
    }

    /// Reads the argument at `index`.
    #[inline]
    pub(crate) fn arg(&mut self, call: &Call<'_>, index: usize, expected: &Type) -> Typed {
        self.child(&call.items[index], index, Some(expected), Annotation::Usual)
    }

    /// Reads the arguments from `first` on, which are all of one type.
    pub(crate) fn args_from(&mut self, call: &Call<'_>, first: usize, expected: &Type) -> Vec<Expr> {
        (first..call.items.len()).map(|index| self.arg(call, index, expected).expr).collect()
    }

    /// Reads a part of a call; its errors are keyed under `key`.
    pub(crate) fn child(
        &mut self,
        json: &Json<'_>,
        key: usize,
        expected: Option<&Type>,
        annotation: Annotation,
    ) -> Typed {
        self.under(key, |reader| reader.read(json, expected, annotation))
    }

    #[inline]
    pub(crate) fn under<T>(&mut self, key: usize, read: impl FnOnce(&mut Self) -> T) -> T {
        self.key.push(key);
        let result = read(self);
        self.key.pop();
        result
    }

    fn read(&mut self, json: &Json<'_>, expected: Option<&Type>, annotation: Annotation) -> Typed {
        let (errors, opaque_calls) = (self.errors, self.opaque_calls);
        let typed = self.read_unchecked(json, expected).filter(|_| self.errors == errors);
        let fitted = match expected {
            Some(expected) => typed.and_then(|typed| {
                self.opaque_calls += usize::from(self.is_deferred(json, &typed, expected));
                self.fit(typed, expected, annotation)
            }),
            None => typed,
        };
        match fitted {
            Some(typed) if self.is_sound(&typed, opaque_calls) => typed,
            _ => {
                self.opaque_calls += 1;
                failure("", json.span).into()
            }
        }
    }

    /// Whether `json` is a call that needs an implicit conversion, which keeps the engine from evaluating it while it
    /// reads (case curve/regression/converted-call-fails-late).
    #[inline]
    fn is_deferred(&self, json: &Json<'_>, typed: &Typed, expected: &Type) -> bool {
        self.syntax.constants == Constants::RefusedUnlessConverted
            && json.head().is_some_and(|name| name != "literal")
            && (self.syntax.implicit)(self.syntax, expected, &typed.ty).is_some()
    }

    fn read_unchecked(&mut self, json: &Json<'_>, expected: Option<&Type>) -> Option<Typed> {
        let wrap = "to write it as a value, wrap it: [\"literal\", …]";
        let items = match &json.kind {
            JsonKind::Array(items) => items,
            JsonKind::Object(_) => {
                return self.fail(
                    Diagnostic::error(json.span, "an object is not an expression").with_help(wrap),
                    &[],
                );
            }
            _ => return Some(literal(json).into()),
        };
        if self.reads_bare_arrays
            && let Some(Type::Array(array)) = expected
            && !self.is_call(json)
            && (json.head().is_none() || array.item.accepts(&Type::String))
        {
            return Some(sequences::bare_array(self, items, &array.item, json.span));
        }
        let Some(head) = items.first() else {
            return self.fail(
                Diagnostic::error(json.span, "an empty array is not an expression").with_help(wrap),
                &[],
            );
        };
        let Some(name) = head.as_str() else {
            let message = format!("an expression starts with an operator's name, not {}", head.describe());
            return self.fail(Diagnostic::error(head.span, message).with_help(wrap), &[0]);
        };
        let call = Call { name, items, span: json.span, expected };
        match (self.syntax.operators.get(name), self.function(name)) {
            (Some(operator), _) => {
                let problems = self.diagnostics.len();
                let typed = (self.syntax.read_call)(operator, self, &call);
                if self.diagnostics.len() > problems {
                    self.advise_on_list(&call);
                }
                typed
            }
            (None, Some(function)) => self.call(&call, function.parameters(), Op::Call(function.clone())),
            (None, None) => self.unknown_operator(&call, head.span),
        }
    }

    fn function(&self, name: &str) -> Option<&'r Function> {
        self.functions.iter().find(|function| function.name() == name)
    }

    /// Asserts or converts `typed` to be of the `expected` type.
    #[inline]
    pub(crate) fn fit(&mut self, typed: Typed, expected: &Type, annotation: Annotation) -> Option<Typed> {
        if expected == &typed.ty {
            return Some(typed);
        }
        match ((self.syntax.implicit)(self.syntax, expected, &typed.ty), annotation) {
            (Some(_), Annotation::Omit) => Some(typed),
            (Some(Op::Assert(Type::String)), Annotation::Stringify) if self.syntax.stringifies_properties => {
                Some(typed.expr.then(Op::ToString(TextRule::Label)).into())
            }
            (Some(op), _) => Some(Typed { expr: typed.expr.then(op), ty: expected.clone() }),
            (None, _) if expected.accepts(&typed.ty) => Some(typed),
            (None, _) => self.mismatch(&typed, &expected.to_string(), &[]),
        }
    }

    /// Reports an expression that is past the limits, or a constant that fails. Returns false if it did.
    #[inline]
    fn is_sound(&mut self, typed: &Typed, opaque_calls_before: usize) -> bool {
        self.opaque_calls += usize::from(matches!(typed.ty, Type::Image | Type::Collator));
        let expr = &typed.expr;
        if !expr.can_fail() {
            return true;
        }
        let mut error = expr.validate().err();
        if error.is_none()
            && self.syntax.constants != Constants::Accepted
            && !self.catches_failures
            && self.opaque_calls == opaque_calls_before
            && expr.reads().is_empty()
        {
            self.evaluated += expr.size();
            error = match self.evaluated {
                ..=MAX_STYLE_OPERATIONS => expr.constant().and_then(Result::err).map(Diagnostic::from),
                _ => Some(Diagnostic::error(
                    expr.span(),
                    "the constants here expand past the limit on operations",
                )),
            };
        }
        error.is_none_or(|error| self.fail::<()>(error, &[]).is_some())
    }

    /// Reports `error`, keyed at `keys` below the current place.
    #[cold]
    pub(crate) fn fail<T>(&mut self, error: Diagnostic, keys: &[usize]) -> Option<T> {
        // Past this many, errors are only counted, since millions would take gigabytes.
        if self.diagnostics.len() < 20 * MAX_DIAGNOSTICS
            || !self.diagnostics.last().is_some_and(Diagnostic::is_error)
        {
            let key = self.key_text(keys);
            self.diagnostics.push(error.with_key(key));
        }
        self.errors += 1;
        None
    }

    /// Reports an error in the argument at `index`.
    #[cold]
    pub(crate) fn fail_at<T>(
        &mut self,
        call: &Call<'_>,
        index: usize,
        message: impl Into<String>,
    ) -> Option<T> {
        self.fail(Diagnostic::error(call.items[index].span, message), &[index])
    }

    /// Reports that `found` is not of the type that `wanted` describes.
    #[cold]
    pub(crate) fn mismatch<T>(&mut self, found: &Typed, wanted: &str, keys: &[usize]) -> Option<T> {
        let error =
            Diagnostic::error(found.expr.span(), format!("expected {wanted}, but this is {}", found.ty));
        let conversion = format!("to-{wanted}");
        let error = match self.syntax.operators.get(&conversion) {
            Some(_) => error.with_help(format!("write a {wanted}, or convert it with [\"{conversion}\", …]")),
            None => error,
        };
        self.fail(error, keys)
    }

    fn key_text(&self, keys: &[usize]) -> String {
        self.key.iter().chain(keys).fold(String::new(), |mut text, index| {
            _ = write!(text, "[{index}]");
            text
        })
    }

    /// Checks the number of arguments.
    #[inline]
    pub(crate) fn arity(&mut self, call: &Call<'_>, allowed: RangeInclusive<usize>) -> Option<()> {
        if allowed.contains(&call.arg_count()) { Some(()) } else { self.wrong_arity(call, allowed) }
    }

    #[cold]
    fn wrong_arity(&mut self, call: &Call<'_>, allowed: RangeInclusive<usize>) -> Option<()> {
        let wanted = describe_arity(allowed);
        self.fail(
            Diagnostic::error(call.span, format!("`{}` takes {wanted}, not {}", call.name, call.arg_count())),
            &[],
        )
    }

    /// Checks that there are at least `least` arguments and that the rest come in pairs, as `shape` describes.
    pub(crate) fn paired_arity(&mut self, call: &Call<'_>, least: usize, shape: &str) -> Option<()> {
        if call.arg_count().checked_sub(least).is_some_and(|more| more.is_multiple_of(2)) {
            return Some(());
        }
        let message = format!("`{}` cannot take {} arguments", call.name, call.arg_count());
        self.fail(Diagnostic::error(call.span, message).with_help(format!("it takes {shape}")), &[])
    }

    /// Reads the arguments of a plain function, of which the first `required` must be there.
    pub(crate) fn optional_args(
        &mut self,
        call: &Call<'_>,
        parameters: &[Type],
        required: usize,
    ) -> Option<Vec<Expr>> {
        self.function_arity(call, required..=parameters.len())?;
        Some(
            (1..call.items.len()).zip(parameters).map(|(index, ty)| self.arg(call, index, ty).expr).collect(),
        )
    }

    /// Checks the number of arguments of a plain function. The engines report mistakes in the arguments first.
    #[inline]
    pub(crate) fn function_arity(&mut self, call: &Call<'_>, allowed: RangeInclusive<usize>) -> Option<()> {
        if !allowed.contains(&call.arg_count()) {
            self.read_untyped(call);
        }
        self.arity(call, allowed)
    }

    /// Reports the mistakes in the arguments that do not depend on what the call wants of them.
    fn read_untyped(&mut self, call: &Call<'_>) {
        for (index, json) in call.items.iter().enumerate().skip(1) {
            self.child(json, index, None, Annotation::Usual);
        }
    }

    /// Reads a plain function that is one operation of the IR.
    pub(crate) fn call(&mut self, call: &Call<'_>, parameters: &[Type], op: Op) -> Option<Typed> {
        let args = self.optional_args(call, parameters, parameters.len())?;
        Some(call.build(op, args).into())
    }

    /// Reads a plain function of any number of arguments of one type.
    pub(crate) fn variadic(&mut self, call: &Call<'_>, parameter: &Type, op: Op) -> Option<Typed> {
        Some(call.build(op, self.args_from(call, 1, parameter)).into())
    }

    /// Gives the first error from `first` on the key that an engine gives when none of an operator's signatures fits:
    /// that of the first argument with a mistake of its own, or else the call's.
    #[cold]
    pub(crate) fn blame_untyped(&mut self, call: &Call<'_>, first: usize) {
        let count = self.diagnostics.len();
        self.read_untyped(call);
        let inner = self.diagnostics.drain(count..).find_map(|error| error.key().map(str::to_owned));
        let key = inner.unwrap_or_else(|| self.key_text(&[]));
        if let Some(error) = self.diagnostics[first..].iter_mut().find(|diagnostic| diagnostic.is_error()) {
            *error = error.clone().with_key(&key);
        }
        self.blamed.insert(call.span, key);
    }

    /// Fails at once on a call that [`Reader::blame_untyped`] has seen. That reads arguments twice, which would take
    /// exponential time in nested calls.
    #[inline]
    pub(crate) fn unless_blamed(&mut self, call: &Call<'_>) -> Option<()> {
        let Some(key) = self.blamed.get(&call.span) else { return Some(()) };
        self.diagnostics
            .push(Diagnostic::error(call.span, "this call has an invalid argument").with_key(key));
        self.errors += 1;
        None
    }
}

/// The constant that `json` spells.
#[inline]
pub(crate) fn literal(json: &Json<'_>) -> Expr {
    Expr::from_value(json.to_value(), json.span)
}
