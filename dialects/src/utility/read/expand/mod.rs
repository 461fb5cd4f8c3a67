//! Sheets of version 2. Each name is replaced by the text that it stands for, before anything is read.
//!
//! That is why naming an expression cannot change its value: the reader sees it in its place, with the type that is
//! wanted there. What comes out has no variables, functions, presets or loops, and its spans point into the sheet.

mod expression;
pub(super) mod imports;
mod layers;
mod lookup;
mod names;
mod strings;

use std::rc::Rc;

use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Object, Span, Value};
use isogloss_grammar::utility::{
    self as syntax, Binding, Block, BlockKind, Call, Expr, ExprKind, Function, Item, Name, Statement,
    StatementKind,
};
use isogloss_toolkit::NoteKind;
use isogloss_toolkit::messages::{name_subject, subject};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{ExpressionReader, is_native, span_of};
use super::sheet::SheetReader;

/// For each name its values, the innermost last.
type Locals = FxHashMap<String, Vec<Rc<Expr>>>;

/// A `let` or `param` of the sheet. It is expanded when it is first needed, so their order does not matter.
struct Constant<'t> {
    binding: &'t Binding,
    is_param: bool,
    value: Option<Rc<Expr>>,
}

pub(super) struct Expander<'r, 's, 't> {
    sheet: &'r mut SheetReader<'s>,
    config: &'s Object,
    constants: FxHashMap<&'t str, Constant<'t>>,
    functions: FxHashMap<&'t str, &'t Function>,
    /// Presets, named styles and sources, by keyword and name.
    blocks: FxHashMap<(&'static str, &'t str), &'t Block>,
    locals: Locals,
    /// Where the names of the definitions that are being expanded start.
    active: Vec<usize>,
    /// Where the names of those that were used start.
    used: FxHashSet<usize>,
    /// Whether strings are taken as they are.
    is_verbatim: bool,
    /// How many rounds all loops have made.
    rounds: usize,
}

fn call(name: &str, args: Vec<Expr>, span: syntax::Span) -> ExprKind {
    ExprKind::Call(Call { name: Name { text: name.into(), span }, args, is_piped: false })
}

fn invalid(span: syntax::Span) -> Expr {
    Expr { kind: ExprKind::Invalid, span }
}

impl<'r, 's, 't> Expander<'r, 's, 't> {
    /// Takes in the names that the statements declare.
    pub(super) fn new(
        sheet: &'r mut SheetReader<'s>,
        config: &'s Object,
        statements: &'t [Statement],
    ) -> Self {
        let (constants, functions, blocks, locals, active, used) = Default::default();
        let mut expander = Expander {
            sheet,
            config,
            constants,
            functions,
            blocks,
            locals,
            active,
            used,
            is_verbatim: false,
            rounds: 0,
        };
        statements.iter().for_each(|statement| expander.declare(statement));
        expander
    }

    fn reader(&mut self) -> &mut ExpressionReader<'s> {
        &mut self.sheet.expressions
    }

    fn error(&mut self, span: syntax::Span, message: impl Into<String>, help: impl Into<String>) {
        self.reader().report(Diagnostic::error(span_of(span), message).with_help(help));
    }

    fn declare(&mut self, statement: &'t Statement) {
        let (kind, name, is_repeated) = match &statement.kind {
            StatementKind::Let(binding) | StatementKind::Param(binding) => {
                self.reader().check_name(&binding.name);
                let is_param = matches!(statement.kind, StatementKind::Param(_));
                let earlier =
                    self.constants.insert(&binding.name.text, Constant { binding, is_param, value: None });
                ("constant", &binding.name, earlier.is_some())
            }
            StatementKind::Function(function) => {
                let name = &function.name;
                let is_taken = is_native(&name.text) || self.functions.insert(&name.text, function).is_some();
                ("function", name, is_taken)
            }
            StatementKind::Block(block)
                if matches!(block.kind, BlockKind::Preset | BlockKind::Style | BlockKind::Source) =>
            {
                let kind = block.kind.keyword();
                (kind, &block.name, self.blocks.insert((kind, &block.name.text), block).is_some())
            }
            _ => return,
        };
        if is_repeated {
            self.reader().repeated(kind, name);
        }
    }

    /// Reads the sheet, and returns it with a warning for each name in `own` that nothing uses.
    pub(super) fn sheet(mut self, statements: &'t [Statement], own: Span) -> (StyleModel, Vec<Diagnostic>) {
        let mut style = StyleModel::default();
        self.check_config(statements);
        for statement in statements {
            match &statement.kind {
                StatementKind::Block(block) => self.block(block, statement.span, &mut style),
                StatementKind::For(each) => self.each(each, &mut style),
                StatementKind::Import(names, path) => {
                    names.iter().for_each(|name| self.check_import(name, path))
                }
                _ => {}
            }
        }
        let unused = self.check_unused(statements, own);
        style.fixed_options.clone_from(self.config);
        (self.sheet.finish(style), unused)
    }

    /// A lone expression, with the sheet's names in it replaced.
    pub(super) fn lone(mut self, mut node: Expr) -> Expr {
        self.expand(&mut node);
        node
    }

    /// As [`lone`](Self::lone), for a line of utilities.
    pub(super) fn lone_line(mut self, items: &[Item]) -> Vec<Item> {
        self.flattened(&Block::new(BlockKind::Layer, "", items.to_vec())).concat()
    }

    /// Finds the faults of all definitions, for a text that only borrows them.
    pub(super) fn check_all(&mut self, statements: &'t [Statement]) {
        self.check_unused(statements, Span::default());
    }

    fn check_config(&mut self, statements: &'t [Statement]) {
        let param = |statement: &'t Statement| match &statement.kind {
            StatementKind::Param(binding) => Some(binding.name.text.as_str()),
            _ => None,
        };
        let params: Vec<_> = statements.iter().filter_map(param).collect();
        for name in self.config.keys().filter(|name| !params.contains(&name.as_str())) {
            let constant = self.constants.get(name.as_str()).map(|constant| constant.binding.name.span);
            let place = constant.or(statements.first().map(|first| first.span)).unwrap_or_default();
            let error = Diagnostic::error(span_of(place), format!("the sheet has no `param {name}` to set"));
            let error = match (constant, &params[..]) {
                (Some(_), _) => error.with_help("write `param` in place of `let`"),
                (_, []) => error.with_help(format!("declare it with its default: `param {name} = …`")),
                _ => error
                    .with_help(format!("it has {}", params.join(", ")))
                    .suggesting(name, params.iter().copied()),
            };
            self.reader().report(error);
        }
    }

    fn check_import(&mut self, name: &Name, path: &str) {
        let text = name.text.as_str();
        let is_block =
            ["preset", "style", "source"].iter().any(|kind| self.blocks.contains_key(&(kind, text)));
        if !(is_block || self.constants.contains_key(text) || self.functions.contains_key(text)) {
            self.error(
                name.span,
                format!("`{path}` declares no `{text}`"),
                "a plain `import \"…\"` takes all that it has",
            );
        }
    }

    /// Finds the faults of the definitions that nothing uses, and returns a warning for each that lies in `own`.
    fn check_unused(&mut self, statements: &'t [Statement], own: Span) -> Vec<Diagnostic> {
        let (used, mut unused) = (self.used.clone(), Vec::new());
        for statement in statements {
            let (keyword, name) = match &statement.kind {
                StatementKind::Let(binding) => ("let", &binding.name),
                StatementKind::Param(binding) => ("param", &binding.name),
                StatementKind::Function(function) => ("fn", &function.name),
                StatementKind::Block(block) if matches!(block.kind, BlockKind::Preset | BlockKind::Style) => {
                    (block.kind.keyword(), &block.name)
                }
                _ => continue,
            };
            if used.contains(&name.span.start) {
                continue;
            }
            self.about(
                || subject(keyword, &name.text),
                |expander| expander.check_definition(statement, name),
            );
            let span = span_of(name.span);
            if !own.contains(span) || name.text.starts_with('_') {
                continue;
            } else if matches!(statement.kind, StatementKind::Block(_)) {
                let remark = || format!("left out, since no layer applies it: `{}`", name.text);
                self.reader().ledger.leave_out(NoteKind::Remark, span_of(statement.span), remark);
            }
            let warning = Diagnostic::warning(span, format!("`{keyword} {}` is never used", name.text));
            unused.push(warning.with_help("use it or remove it"));
        }
        unused
    }

    fn check_definition(&mut self, statement: &'t Statement, name: &Name) {
        let unknown = |count: usize| vec![invalid(name.span); count];
        let value = match &statement.kind {
            StatementKind::Function(function) => {
                self.call(function, name, unknown(function.parameters.len()))
            }
            StatementKind::Block(preset) => {
                return self.check_preset(preset, unknown(preset.parameters.len()));
            }
            _ => self.value_of(name).map_or(invalid(name.span), Rc::unwrap_or_clone),
        };
        // The parameters of a function are faulty here, which keeps the reader from complaining of them.
        self.reader().whole(&value, None);
    }

    /// The value of an expanded expression, if it depends on nothing.
    fn known(&mut self, node: &Expr) -> Option<Value<'static>> {
        self.reader().whole(node, None).constant()?.ok()
    }

    /// Names the subject of what `work` reports, unless that has one.
    fn about<T>(&mut self, subject: impl Fn() -> String, work: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.reader().diagnostics.len();
        let result = work(self);
        name_subject(&mut self.reader().diagnostics[first..], subject);
        result
    }

    /// Does `work`, which is one level deeper and adds `size` parts, unless that passes a limit.
    fn within_limits<T>(
        &mut self,
        span: syntax::Span,
        size: usize,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let result = self.reader().begin_expansion(span_of(span), size).then(|| work(self))?;
        self.reader().end_expansion();
        Some(result)
    }
}
