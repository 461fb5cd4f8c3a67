//! The names that a sheet and its imports declare, and each place that uses one.

use std::collections::HashMap;

use isogloss::{Source, Span};
use isogloss_dialects::editing;
use isogloss_grammar::utility::{
    self as syntax, Block, BlockKind, Expr, ExprKind, Item, Modifier, Name, Parameter, Statement,
    StatementKind, Utility,
};

/// Names of different kinds do not clash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Value,
    Function,
    Block(&'static str),
}

pub(super) struct Symbol {
    pub(super) name: String,
    pub(super) kind: Kind,
    /// Its name where it is declared.
    pub(super) span: Span,
    pub(super) definition: Span,
    /// Where it is known, unless that is everywhere.
    pub(super) scope: Option<Span>,
    /// The keys of a constant object.
    pub(super) members: Vec<String>,
}

pub(super) struct Symbols<'s> {
    root: &'s Source,
    pub(super) all: Vec<Symbol>,
    /// Each place that has a name, its declaration too, with the position of its symbol.
    pub(super) uses: Vec<(Span, usize)>,
    in_sight: HashMap<(Kind, String), Vec<usize>>,
    locals: Vec<usize>,
    /// Whether a string fills in values, and a label or a modifier can be a constant.
    is_second_version: bool,
    is_verbatim: bool,
}

fn span_of(span: syntax::Span) -> Span {
    Span::new(span.start, span.end)
}

impl<'s> Symbols<'s> {
    pub(super) fn of(root: &'s Source) -> Self {
        let files = std::iter::once(root.clone()).chain(root.included());
        let sheets: Vec<_> =
            files.map(|file| syntax::parse_sheet(file.text(), file.span().start()).tree).collect();
        let ((all, uses, in_sight, locals), is_second_version) =
            (Default::default(), sheets[0].version() == Some("2"));
        let mut symbols =
            Symbols { root, all, uses, in_sight, locals, is_second_version, is_verbatim: false };
        let statements = || sheets.iter().flat_map(|sheet| &sheet.statements);
        statements().for_each(|statement| symbols.declare_global(statement));
        statements().for_each(|statement| symbols.statement(statement));
        symbols
    }

    /// The position of the symbol whose name is at `offset`, and the place of that name.
    pub(super) fn at(&self, offset: usize) -> Option<(Span, usize)> {
        self.uses.iter().copied().find(|(span, _)| (span.start()..=span.end()).contains(&offset))
    }

    /// The last `text` within `span`, which may have quotes or a prefix around it.
    fn narrowed(&self, span: syntax::Span, text: &str) -> Option<Span> {
        let start = span.start + self.root.excerpt(span_of(span)).rfind(text)?;
        Some(Span::new(start, start + text.len()))
    }

    fn declare(&mut self, kind: Kind, name: &Name, definition: syntax::Span, scope: Option<syntax::Span>) {
        let (span, position) =
            (self.narrowed(name.span, &name.text).unwrap_or(span_of(name.span)), self.all.len());
        let (definition, scope) = (span_of(definition), scope.map(span_of));
        self.all.push(Symbol { name: name.text.clone(), kind, span, definition, scope, members: Vec::new() });
        self.uses.push((span, position));
        self.in_sight.entry((kind, name.text.clone())).or_default().push(position);
        self.locals.extend(scope.map(|_| position));
    }

    fn declare_global(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Let(binding) | StatementKind::Param(binding) => {
                self.declare(Kind::Value, &binding.name, statement.span, None);
                let value = if let ExprKind::Conditional(_, last) = &binding.value.kind {
                    last
                } else {
                    &binding.value
                };
                if let (ExprKind::Object(members), Some(symbol)) = (&value.kind, self.all.last_mut()) {
                    symbol.members = members.iter().map(|(key, _)| key.text.clone()).collect();
                }
            }
            StatementKind::Function(function) => {
                self.declare(Kind::Function, &function.name, statement.span, None)
            }
            StatementKind::Block(block)
                if matches!(block.kind, BlockKind::Preset | BlockKind::Style | BlockKind::Source) =>
            {
                self.declare(Kind::Block(block.kind.keyword()), &block.name, statement.span, None)
            }
            _ => {}
        }
    }

    /// Notes a use of `name` within `span`, and returns whether there is such a symbol.
    fn refer(&mut self, kind: Kind, name: &str, span: syntax::Span) -> bool {
        let found = self.in_sight.get(&(kind, name.into())).and_then(|all| all.last().copied());
        self.uses.extend(found.and_then(|position| Some((self.narrowed(span, name)?, position))));
        found.is_some()
    }

    /// Forgets the variables that `walk` declares once it is done.
    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        walk(self);
        for position in self.locals.split_off(outer) {
            self.in_sight.get_mut(&(Kind::Value, self.all[position].name.clone())).and_then(Vec::pop);
        }
    }

    fn local(&mut self, name: &Name, value: Option<&Expr>, scope: syntax::Span) {
        value.into_iter().for_each(|value| self.expr(value));
        self.declare(
            Kind::Value,
            name,
            value.map_or(name.span, |value| name.span.to(value.span)),
            Some(scope),
        );
    }

    fn parameters(&mut self, parameters: &[Parameter], scope: syntax::Span) {
        parameters
            .iter()
            .for_each(|parameter| self.local(&parameter.name, parameter.default.as_ref(), scope));
    }

    fn statement(&mut self, statement: &Statement) {
        let scope = statement.span;
        self.scoped(|symbols| match &statement.kind {
            StatementKind::Let(binding) | StatementKind::Param(binding) => symbols.expr(&binding.value),
            StatementKind::Function(function) => {
                symbols.parameters(&function.parameters, scope);
                function
                    .bindings
                    .iter()
                    .for_each(|binding| symbols.local(&binding.name, Some(&binding.value), scope));
                symbols.expr(&function.result);
            }
            StatementKind::For(each) => {
                symbols.expr(&each.over);
                each.names.iter().for_each(|name| symbols.local(name, None, scope));
                for inner in &each.body {
                    match &inner.kind {
                        StatementKind::Let(binding) => {
                            symbols.local(&binding.name, Some(&binding.value), scope)
                        }
                        _ => symbols.statement(inner),
                    }
                }
            }
            StatementKind::Block(block) => symbols.block(block, scope),
            StatementKind::Import(names, _) => {
                for name in names {
                    _ = [Kind::Value, Kind::Function, Kind::Block("preset")]
                        .into_iter()
                        .any(|kind| symbols.refer(kind, &name.text, name.span));
                }
            }
            StatementKind::Version(..) => {}
        })
    }

    fn block(&mut self, block: &Block, scope: syntax::Span) {
        let Name { text, span } = &block.name;
        if block.kind == BlockKind::Layer && self.root.excerpt(span_of(*span)).starts_with('"') {
            self.string(*span);
        } else if block.kind == BlockKind::Layer
            && self.locals.iter().any(|&local| self.all[local].name == *text)
        {
            self.refer(Kind::Value, text, *span);
        }
        self.parameters(&block.parameters, scope);
        self.is_verbatim = matches!(block.kind, BlockKind::Source | BlockKind::Map);
        for item in &block.items {
            match item {
                Item::Setting { key, value, .. } => match (key.text.as_str(), &value.kind) {
                    ("source", ExprKind::Name(name) | ExprKind::Text(name))
                        if self.refer(Kind::Block("source"), name, value.span) => {}
                    ("style", ExprKind::Name(name) | ExprKind::Text(name)) => {
                        _ = self.refer(Kind::Block("style"), name, value.span)
                    }
                    ("type", ExprKind::Name(name)) if editing::layer_types().any(|known| known == name) => {}
                    _ => self.expr(value),
                },
                Item::Utilities(line) | Item::Frame(_, line) => {
                    line.iter().for_each(|utility| self.utility(utility))
                }
                Item::Element(..) => {}
            }
        }
        self.is_verbatim = false;
    }

    fn utility(&mut self, Utility { modifiers, name, argument, .. }: &Utility) {
        for modifier in modifiers {
            match modifier {
                Modifier::Name(name) if self.is_second_version && modifier.zoom().is_none() => {
                    _ = self.refer(Kind::Value, &name.text, name.span)
                }
                Modifier::Condition(condition) => self.expr(condition),
                Modifier::Name(_) => {}
            }
        }
        if let Some(preset) = name.text.strip_prefix("apply-") {
            self.refer(Kind::Block("preset"), preset, name.span);
        } else if let Some(end) = editing::constant_at_end(&name.text)
            .filter(|_| self.is_second_version && argument.values().is_empty())
        {
            self.refer(Kind::Value, end, name.span);
        }
        argument.values().iter().for_each(|value| self.expr(value));
    }

    fn expr(&mut self, node: &Expr) {
        match &node.kind {
            ExprKind::Name(word) if word.contains('-') => {
                syntax::parse_expression(word, node.span.start).tree.each_part(|part| self.expr(part))
            }
            ExprKind::Name(name) => _ = self.refer(Kind::Value, name, node.span),
            ExprKind::Text(text) if text.contains('{') => self.string(node.span),
            ExprKind::Call(call) if call.name.text == "tokens" => {}
            ExprKind::Call(call) => _ = self.refer(Kind::Function, &call.name.text, call.name.span),
            ExprKind::Match(_, arms) if self.is_second_version => {
                arms.iter().flat_map(|arm| &arm.labels).for_each(|label| self.expr(label))
            }
            _ => {}
        }
        match &node.kind {
            ExprKind::Let(bindings, body) => self.scoped(|symbols| {
                bindings
                    .iter()
                    .for_each(|binding| symbols.local(&binding.name, Some(&binding.value), node.span));
                symbols.expr(body);
            }),
            ExprKind::Call(call)
                if call.name.text == "tokens"
                    && call.args.iter().all(|arg| matches!(arg.kind, ExprKind::Text(_))) => {}
            _ => node.each_part(|part| self.expr(part)),
        }
    }

    /// The values in the braces of the string at `span`. The parser stops by itself where each ends.
    fn string(&mut self, span: syntax::Span) {
        if !self.is_second_version || self.is_verbatim {
            return;
        }
        let text = self.root.excerpt(span_of(span)).replace("{{", "  ").replace("\\\"", " \"");
        for (at, _) in text.match_indices('{').take(100) {
            let inner = text[at + 1..].split('}').next().unwrap_or_default();
            self.expr(&syntax::parse_expression(inner, span.start + at + 1).tree);
        }
    }
}
