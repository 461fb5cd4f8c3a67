//! Variables and the sheet's own functions, which are expanded where they are used.

use std::sync::Arc;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::{Diagnostic, Span, Type};
use isogloss_grammar::utility::{self as syntax, Binding, Call, Function, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::is_native;
use super::{ExpressionReader, Mode, faulty, span_of};

const RESERVED: [&str; 4] = ["true", "false", "null", "zoom"];

#[derive(Default)]
pub(super) struct Scope<'s> {
    globals: FxHashMap<String, Expr>,
    locals: Locals,
    /// A function that is imported has no definition.
    functions: FxHashMap<&'s str, Option<&'s Function>>,
    calling: Vec<&'s str>,
    /// The sheet's variables that nothing has read so far, and its functions that nothing has called.
    unread: FxHashMap<String, Span>,
    uncalled: FxHashMap<&'s str, Span>,
    /// The variables of its functions that nothing reads.
    unread_locals: Vec<&'s Name>,
}

#[derive(Default)]
struct Locals {
    /// For each name its bindings, the innermost last, each with its serial number.
    by_name: FxHashMap<String, Vec<(usize, Expr)>>,
    count: usize,
    /// The serial numbers of the variables that were read.
    used: Vec<usize>,
}

impl Locals {
    fn bind(&mut self, name: &str, value: Expr) {
        self.by_name.entry(name.to_owned()).or_default().push((self.count, value));
        self.count += 1;
    }
}

impl<'s> ExpressionReader<'s> {
    pub(super) fn variable(&mut self, name: &str, span: Span) -> Option<Expr> {
        let Scope { locals, globals, unread, .. } = &mut self.scope;
        let bound = match locals.by_name.get(name).and_then(|bindings| bindings.last()) {
            Some((serial, value)) => {
                locals.used.push(*serial);
                value
            }
            None => {
                unread.remove(name);
                globals.get(name)?
            }
        };
        Some(Expr::new(Op::Var(name.into()), [bound.clone()], span))
    }

    pub(crate) fn has_variable(&self, name: &str) -> bool {
        self.scope.globals.contains_key(name)
    }

    pub(crate) fn check_name(&mut self, name: &Name) {
        if RESERVED.contains(&name.text.as_str()) {
            let error =
                Diagnostic::error(span_of(name.span), format!("`{}` cannot name a variable", name.text));
            self.report(error.with_help("choose another name"));
        }
    }

    /// Reports that `name` was given to something of its kind before.
    pub(crate) fn repeated(&mut self, kind: &str, name: &Name) {
        let error =
            Diagnostic::error(span_of(name.span), format!("there already is a {kind} `{}`", name.text));
        self.report(error.with_help("rename or remove one of the two"));
    }

    /// A `let` of the sheet. It sees those before it.
    pub(crate) fn define_variable(&mut self, binding: &Binding) {
        self.check_name(&binding.name);
        let value = self.whole(&binding.value, None);
        self.scope.unread.insert(binding.name.text.clone(), span_of(binding.name.span));
        if self.scope.globals.insert(binding.name.text.clone(), value).is_some() {
            self.repeated("variable", &binding.name);
        }
    }

    pub(crate) fn define_function(&mut self, function: &'s Function) {
        self.scope.uncalled.insert(&function.name.text, span_of(function.name.span));
        let is_repeated =
            self.scope.functions.insert(&function.name.text, Some(function)).flatten().is_some();
        if is_repeated || is_native(&function.name.text) {
            self.repeated("function", &function.name);
        }
    }

    pub(crate) fn import_name(&mut self, name: &'s Name) {
        if !is_native(&name.text) {
            self.scope.functions.entry(&name.text).or_default();
        }
    }

    /// Finds the faults of a function even if nothing calls it.
    pub(crate) fn check_function(&mut self, function: &'s Function) {
        function.parameters.iter().for_each(|parameter| self.check_name(&parameter.name));
        let span = span_of(function.name.span);
        self.inline(function, vec![faulty(span); function.parameters.len()], span);
    }

    /// A warning for each `let` and `fn` that nothing has used.
    pub(crate) fn unused_names(&self) -> Vec<Diagnostic> {
        let Scope { unread, uncalled, unread_locals, .. } = &self.scope;
        let variables = unread.iter().map(|(name, span)| (name.as_str(), *span));
        let variables =
            variables.chain(unread_locals.iter().map(|name| (name.text.as_str(), span_of(name.span))));
        let functions = uncalled.iter().map(|(name, span)| (*span, "function", *name));
        let mut unused: Vec<_> =
            variables.map(|(name, span)| (span, "binding", name)).chain(functions).collect();
        unused.retain(|(.., name)| !name.starts_with('_'));
        unused.sort_unstable();
        let warning = |(span, kind, name)| {
            Diagnostic::warning(span, format!("the {kind} `{name}` is never used"))
                .with_help("use it or remove it")
        };
        unused.into_iter().map(warning).collect()
    }

    /// Whether `expr` has a part that is faulty, or is the parameter of a function that is only being checked.
    pub(super) fn is_unknowable(&self, expr: &Expr) -> bool {
        expr.find(|node| *node.ty() == Type::Never).is_some()
    }

    pub(super) fn own_function_names(&self) -> impl Iterator<Item = &'s str> {
        self.scope.functions.keys().copied().take(1000)
    }

    /// A call of one of the sheet's functions, if it has one of that name.
    pub(super) fn own_call(&mut self, call: &Call, span: Span) -> Option<Expr> {
        let name = call.name.text.as_str();
        let function = *self.scope.functions.get(name)?;
        self.scope.uncalled.remove(name);
        let args: Vec<_> = call.args.iter().map(|arg| self.any(arg)).collect();
        let Some(function) = function else {
            let message = format!("`{name}` is imported, and imports are not loaded");
            self.report(
                Diagnostic::warning(span_of(call.name.span), &message)
                    .with_help("copy the function into this sheet"),
            );
            return Some(Expr::literal(message, span).then(Op::Fail));
        };
        if self.scope.calling.contains(&name) {
            let error = Diagnostic::error(
                span_of(call.name.span),
                format!("`{name}` calls itself, directly or through others"),
            );
            return Some(self.fail(
                error.with_help("a function is expanded where it is used, so it cannot be recursive"),
            ));
        }
        let count = function.parameters.len();
        Some(if self.has_arity(call, count..=count, span) {
            self.inline(function, args, span)
        } else {
            faulty(span)
        })
    }

    fn inline(&mut self, function: &'s Function, args: Vec<Expr>, span: Span) -> Expr {
        let outer = std::mem::take(&mut self.scope.locals);
        self.scope.calling.push(&function.name.text);
        for (parameter, arg) in function.parameters.iter().zip(args) {
            self.scope.locals.bind(&parameter.name.text, arg);
        }
        let body = |reader: &mut Self| {
            for binding in &function.bindings {
                reader.bind(binding);
            }
            reader.any(&function.result)
        };
        let result = self.expand(span, function.bindings.len(), |reader| reader.in_mode(Mode::Lenient, body));
        self.scope.calling.pop();
        let own = std::mem::replace(&mut self.scope.locals, outer);
        // `check_function` passes the span of the function's name. Unused bindings are collected only on that call.
        if span == span_of(function.name.span) {
            let used: FxHashSet<_> = own.used.into_iter().collect();
            let is_read = |name: &Name| {
                own.by_name.get(&name.text).into_iter().flatten().any(|(serial, _)| used.contains(serial))
            };
            let names = function.bindings.iter().map(|binding| &binding.name);
            self.scope.unread_locals.extend(names.filter(|name| !is_read(name)));
        }
        result.unwrap_or_else(|| faulty(span))
    }

    fn bind(&mut self, binding: &Binding) -> Expr {
        self.check_name(&binding.name);
        let value = self.any(&binding.value);
        self.scope.locals.bind(&binding.name.text, value.clone());
        value
    }

    /// `let(a = 1, b = a) { … }`. In the IR the bindings of one `Let` do not see one another, so this may take several.
    pub(super) fn letting(
        &mut self,
        bindings: &[Binding],
        body: &syntax::Expr,
        span: syntax::Span,
        wanted: Option<&Type>,
    ) -> Expr {
        self.extension(span, "`let` inside an expression");
        let mut groups: Vec<(Vec<Arc<str>>, Vec<Expr>)> = Vec::new();
        let mut group = 0..0;
        for binding in bindings {
            let (uses, serial) = (self.scope.locals.used.len(), self.scope.locals.count);
            let value = self.bind(binding);
            if groups.is_empty() || self.scope.locals.used[uses..].iter().any(|used| group.contains(used)) {
                groups.push(Default::default());
                group.start = serial;
            }
            group.end = self.scope.locals.count;
            if let Some((names, values)) = groups.last_mut() {
                names.push(binding.name.text.as_str().into());
                values.push(value);
            }
        }
        let body = self.read(body, wanted);
        for binding in bindings {
            self.scope.locals.by_name.get_mut(&binding.name.text).and_then(Vec::pop);
        }
        groups.into_iter().rfold(body, |body, (names, values)| {
            Expr::new(Op::Let(names.into()), values.into_iter().chain([body]), span_of(span))
        })
    }
}
