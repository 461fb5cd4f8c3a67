//! Prints sheets and utilities.

use super::Printer;
use super::expression::has_bare_pipe;
use crate::utility::tree::{
    Argument, Block, Function, Item, Loop, Modifier, Parameter, Span, Statement, StatementKind, Utility,
};

impl Printer<'_> {
    fn spaced(&mut self, statements: &[Statement]) {
        let mut previous = None;
        for statement in statements {
            let kind = std::mem::discriminant(&statement.kind);
            let is_one_line = match &statement.kind {
                StatementKind::Let(_) | StatementKind::Param(_) | StatementKind::Import(..) => true,
                StatementKind::Function(function) => function.is_short,
                _ => false,
            };
            self.trailing_comments(statement.span.start);
            let is_run = is_one_line
                && previous == Some((kind, true))
                && !self.has_comment_before(statement.span.start);
            if previous.replace((kind, is_one_line)).is_some() && !is_run {
                self.push("\n");
            }
            self.line(statement.span.start);
            self.statement(statement);
        }
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        self.spaced(statements);
        self.trailing_comments(usize::MAX);
        if !self.out.is_empty() {
            self.push("\n");
        }
        self.comments_before(usize::MAX);
        if !self.out.is_empty() {
            self.out.truncate(self.out.trim_end().len());
            self.push("\n");
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Version(format, version) => self.push(&format!("{format} {version}")),
            StatementKind::Import(names, path) => {
                self.push("import ");
                if !names.is_empty() {
                    let names: Vec<_> = names.iter().map(|name| name.text.as_str()).collect();
                    self.push(&format!("{{ {} }} from ", names.join(", ")));
                }
                self.quoted(path);
            }
            StatementKind::Let(binding) => {
                self.push("let ");
                self.binding(binding);
            }
            StatementKind::Param(binding) => {
                self.push("param ");
                self.binding(binding);
            }
            StatementKind::For(each) => self.each_loop(each, statement.span),
            StatementKind::Function(function) => self.function(function, statement.span),
            StatementKind::Block(block) => self.block(block, statement.span),
        }
    }

    fn each_loop(&mut self, each: &Loop, span: Span) {
        let names: Vec<_> = each.names.iter().map(|name| name.text.as_str()).collect();
        self.push(&format!("for {} in ", names.join(", ")));
        self.expr(&each.over, 0);
        self.push(" {");
        self.indented(|printer| printer.spaced(&each.body));
        self.closing_gap("", span.end);
        self.push("}");
    }

    fn parameters(&mut self, parameters: &[Parameter]) {
        self.push("(");
        for (index, parameter) in parameters.iter().enumerate() {
            self.push(if index == 0 { "" } else { ", " });
            self.push(&parameter.name.text);
            parameter.ty.iter().for_each(|ty| self.push(&format!(": {ty}")));
            if let Some(default) = &parameter.default {
                self.push(" = ");
                self.expr(default, 0);
            }
        }
        self.push(")");
    }

    fn function(&mut self, function: &Function, span: Span) {
        self.push(&format!("fn {}", function.name.text));
        self.parameters(&function.parameters);
        function.ty.iter().for_each(|ty| self.push(&format!(" -> {ty}")));
        if function.is_short {
            self.push(" = ");
            return self.expr(&function.result, 0);
        }
        self.push(" {");
        self.indented(|printer| {
            for binding in &function.bindings {
                printer.line(binding.name.span.start);
                printer.push("let ");
                printer.binding(binding);
            }
            printer.line(function.result.span.start);
            printer.push("return ");
            printer.expr(&function.result, 0);
        });
        self.closing_gap("", span.end);
        self.push("}");
    }

    fn block(&mut self, block: &Block, span: Span) {
        self.push(block.kind.keyword());
        if block.kind.is_named() {
            self.push(" ");
            self.key(&block.name.text);
        }
        if !block.parameters.is_empty() {
            self.parameters(&block.parameters);
        }
        self.push(" {");
        self.indented(|printer| block.items.iter().for_each(|item| printer.item(item)));
        if !block.items.is_empty() || self.has_comment_before(span.end) {
            self.closing_gap("", span.end);
        }
        self.push("}");
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Setting { key, is_quoted, value } => {
                self.line(key.span.start);
                if *is_quoted {
                    self.quoted(&key.text)
                } else {
                    self.key(&key.text)
                }
                self.push(": ");
                if has_bare_pipe(value) { self.bracketed(value) } else { self.expr(value, 0) }
            }
            Item::Utilities(utilities) => self.flow(utilities, "| ", "| "),
            Item::Frame(moment, utilities) => {
                self.line(moment.span.start);
                self.push(&moment.text);
                self.push(":");
                self.flow(utilities, "", "  ");
            }
            Item::Element(shape, text) => {
                self.line(shape.span.start);
                self.push(&shape.text);
                if let Some(text) = text {
                    self.push(" ");
                    self.quoted(text);
                }
            }
        }
    }

    pub(super) fn utilities(&mut self, utilities: &[Utility]) {
        if let [first, rest @ ..] = utilities {
            self.utility(first);
            self.flow(rest, "", "");
        }
    }

    /// Fills lines with utilities. If there is an `opening` it starts a new line; later lines start with `margin`.
    fn flow(&mut self, utilities: &[Utility], opening: &str, margin: &str) {
        let mut must_break = !opening.is_empty();
        for utility in utilities {
            let beside = |printer: &mut Self| {
                printer.push(" ");
                printer.utility(utility);
            };
            if must_break || !self.fits(utility.span, beside) {
                self.line(utility.span.start);
                let line = self.line_start;
                self.push(margin);
                self.utility(utility);
                must_break = self.line_start != line;
            }
        }
    }

    fn utility(&mut self, utility: &Utility) {
        for modifier in &utility.modifiers {
            match modifier {
                Modifier::Name(name) => self.push(&name.text),
                Modifier::Condition(condition) => {
                    self.list(["[", "]"], std::slice::from_ref(condition), condition.span)
                }
            }
            self.push(":");
        }
        self.push(&utility.name.text);
        match &utility.argument {
            Argument::None => {}
            Argument::Bound(values, unit) => {
                self.group(utility.span, |printer| printer.list(["-[", "]"], values, utility.span));
                self.push(unit.as_ref().map_or("", |unit| &unit.text));
            }
            Argument::Given(values) => {
                self.group(utility.span, |printer| printer.list(["(", ")"], values, utility.span))
            }
            Argument::Call(call) => {
                self.push(" ");
                self.expr(call, 0);
            }
        }
    }
}
