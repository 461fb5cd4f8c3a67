//! The value of each part of an expression, as the user wrote it.
//!
//! A frontend spells one piece of text out as several operations that share its span. They make one node here.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use isogloss_core::ir::{Expr, Op};
use isogloss_core::{EvalError, Source, Span, Value};

use super::flow::{Probe, Role};
use super::page::{Line, Tone, brief, clipped};

/// The columns for the tree and the user's text.
const WIDTH: usize = 64;
/// The characters of a text that are looked at to fill them; most may be indentation.
const MAX_QUOTED: usize = 2000;
const MAX_NODES: usize = 150;
const MAX_DEPTH: usize = 16;
/// With more parts than this, a node shows only those that matter, and their neighbours.
const MAX_PARTS: usize = 10;

pub(super) struct Node {
    text: String,
    role: Role,
    /// `None` if it is not evaluated.
    outcome: Option<Result<Value<'static>, EvalError>>,
    /// Whether it reads a property that the feature lacks.
    is_missing: bool,
    /// The conversion that the reader put around it, for the type that is expected there.
    remark: Option<String>,
    parts: Vec<Part>,
}

enum Part {
    Node(Node),
    /// This many parts that are not shown.
    Omitted(usize),
}

pub(super) fn trace(expr: &Expr, source: &Source, probe: Probe<'_>) -> Node {
    Tracer { source, probe, nodes: 0, expanded: HashSet::new() }.node(expr, Role::Operand, 0)
}

struct Tracer<'a> {
    source: &'a Source,
    probe: Probe<'a>,
    nodes: usize,
    /// What variables stand for is shown at their first use only.
    expanded: HashSet<usize>,
}

impl Tracer<'_> {
    fn node(&mut self, expr: &Expr, role: Role, depth: usize) -> Node {
        self.nodes += 1;
        let text = quote(self.source, expr.span());
        let mut node = Node { text, role, outcome: None, is_missing: false, remark: None, parts: Vec::new() };
        if !node.role.is_evaluated() {
            return node;
        }
        let written = as_written(expr);
        let own = self.probe.value(written);
        let is_converted = expr.identity() != written.identity() && (depth == 0 || !is_inserted_test(expr));
        let used = if is_converted { self.probe.value(expr) } else { own.clone() };
        let is_missing = written.as_property().is_some_and(|key| self.probe.feature.property(key).is_none());
        let change = match (&own, &used) {
            (Ok(own), Ok(used)) if brief(own) == brief(used) => None,
            (Ok(own), _) => Some(brief(own)),
            _ => None,
        };
        // The root and constants are shown after the conversion that the reader added; other parts before it.
        (node.outcome, node.remark) = match (change, used) {
            (_, used) if written.as_literal().is_some() => (Some(used), None),
            (Some(own), used) if depth == 0 && !is_missing => (Some(used), Some(format!("from {own}"))),
            (_, used) if depth == 0 => (Some(used), None),
            (Some(_), Ok(used)) => (Some(own), Some(format!("used as {}", brief(&used)))),
            _ => (Some(own), None),
        };
        node.is_missing = is_missing;
        if !matches!(written.op(), Op::Var(_)) || self.expanded.insert(written.args()[0].identity()) {
            node.parts = self.parts(expr, depth);
        }
        node
    }

    fn parts(&mut self, expr: &Expr, depth: usize) -> Vec<Part> {
        let found = self.written_parts(expr);
        let matters = |(expr, role): &(Expr, Role)| match role {
            Role::Decisive | Role::Taken(_) => true,
            Role::Operand => expr.can_fail() && self.probe.value(expr).is_err(),
            _ => false,
        };
        let is_shown: Vec<_> = (0..found.len())
            .map(|at| found.len() <= MAX_PARTS || at < 2 || found[at..].iter().take(2).any(matters))
            .collect();
        let mut parts = Vec::new();
        for ((part, role), is_shown) in found.into_iter().zip(is_shown) {
            let has_room = self.nodes < MAX_NODES && depth < MAX_DEPTH && self.probe.can_afford(part.size());
            match parts.last_mut() {
                _ if is_shown && has_room => parts.push(Part::Node(self.node(&part, role, depth + 1))),
                Some(Part::Omitted(count)) => *count += 1,
                _ => parts.push(Part::Omitted(1)),
            }
        }
        parts
    }

    /// The nearest operations below `expr` that have a text of their own, each text once.
    fn written_parts(&self, expr: &Expr) -> Vec<(Expr, Role)> {
        let (mut parts, mut positions) = (Vec::<(Expr, Role)>::new(), HashMap::new());
        let (mut pending, mut seen) = (vec![(expr, Role::Operand)], HashSet::new());
        while let Some((next, role)) = pending.pop() {
            if next.span() == expr.span() || next.span() == Span::default() {
                if seen.insert((next.identity(), role.is_evaluated())) && self.probe.can_afford(next.size()) {
                    pending.extend(self.arguments(next, role).into_iter().rev());
                }
                continue;
            }
            // A constant gets no node of its own, unless it is a branch.
            if as_written(next).as_literal().is_some() && matches!(role, Role::Operand | Role::NotReached) {
                continue;
            }
            match positions.entry(next.span()) {
                Entry::Vacant(entry) => {
                    entry.insert(parts.len());
                    parts.push((next.clone(), role));
                }
                Entry::Occupied(entry) => {
                    let known = &mut parts[*entry.get()];
                    let is_slight = known.1 == Role::Operand && is_inserted_test(&known.0);
                    if role.is_evaluated() && (is_slight || !known.1.is_evaluated()) {
                        *known = (next.clone(), role);
                    }
                }
            }
        }
        if parts.iter().all(|(part, _)| expr.span().contains(part.span())) {
            parts.sort_by_key(|(part, _)| part.span());
        }
        parts
    }

    fn arguments<'e>(&self, expr: &'e Expr, role: Role) -> Vec<(&'e Expr, Role)> {
        match (expr.op(), expr.args()) {
            (Op::Let(_), [.., body]) => vec![(body, role)],
            (_, args) if role.is_evaluated() => args.iter().zip(self.probe.roles(expr)).collect(),
            (_, args) => args.iter().map(|arg| (arg, Role::NotReached)).collect(),
        }
    }
}

/// What the text at `expr` stands for, without the conversions and tests that the reader put around it.
fn as_written(mut expr: &Expr) -> &Expr {
    while let [operand, rest @ ..] = expr.args()
        && operand.span() == expr.span()
        && rest.iter().all(|arg| arg.span() == expr.span() && arg.as_literal().is_some())
        && (is_conversion(expr.op()) || is_inserted_test(expr))
    {
        expr = operand;
    }
    expr
}

fn is_conversion(op: &Op) -> bool {
    use Op::*;
    matches!(op, Assert(_) | Numeric(_) | ToNumber | ToString(_) | ToColor(_) | Coerce(_) | Truthy | Quantity)
}

/// Whether a frontend added this to look at the kind of a value.
fn is_inserted_test(expr: &Expr) -> bool {
    expr.args().iter().all(|arg| arg.span() == expr.span())
        && match expr.op() {
            Op::Is(_) | Op::TypeName(_) => true,
            Op::Equal => {
                expr.args()[1].as_literal() == Some(&Value::Null) || is_inserted_test(&expr.args()[0])
            }
            Op::Not => is_inserted_test(&expr.args()[0]),
            _ => false,
        }
}

/// The start of the text at `span`, on one line.
fn quote(source: &Source, span: Span) -> String {
    let (file, range) = source.resolve(span);
    let (mut text, mut is_quoted, mut after_space) = (String::new(), false, false);
    for c in file.text()[range].chars().take(MAX_QUOTED) {
        if c.is_whitespace() && !is_quoted {
            after_space = true;
            continue;
        }
        if std::mem::take(&mut after_space) && !text.ends_with(['[', '(']) && !matches!(c, ']' | ')') {
            text.push(' ');
        }
        is_quoted ^= c == '"' && !text.ends_with('\\');
        text.push(c);
    }
    text
}

impl Node {
    pub(super) fn has_failed(&self) -> bool {
        matches!(self.outcome, Some(Err(_)))
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.parts.iter().filter_map(|part| if let Part::Node(node) = part { Some(node) } else { None })
    }

    /// In words, the smallest clause that gives a filter its result, and the values in it.
    pub(super) fn deciding_clause(&self) -> String {
        let is_clause = |node: &&Node| match &node.outcome {
            Some(Err(_)) => self.has_failed(),
            _ => node.role == Role::Decisive && node.outcome == self.outcome,
        };
        let text = clipped(&self.text, WIDTH);
        match (self.nodes().find(is_clause), &self.outcome) {
            (Some(clause), _) => clause.deciding_clause(),
            (None, Some(Err(error))) => format!("{text} fails: {error}"),
            (None, outcome) => {
                let operand = self.nodes().find_map(|node| match &node.outcome {
                    _ if node.is_missing => Some((node, "missing".into())),
                    Some(Ok(value)) if value.as_bool().is_none() => Some((node, brief(value))),
                    _ => None,
                });
                let operand =
                    operand.map(|(node, value)| format!(": {} is {value}", clipped(&node.text, 32)));
                let value = outcome.iter().flatten().map(brief).collect::<String>();
                format!("{text} is {value}{}", operand.unwrap_or_default())
            }
        }
    }

    /// The tree with the user's text, beside the values.
    pub(super) fn rows(&self) -> Vec<[Line; 2]> {
        let mut rows = Vec::new();
        self.add_rows("", "", &mut rows);
        rows
    }

    fn add_rows(&self, twig: &str, margin: &str, rows: &mut Vec<[Line; 2]>) {
        let tone = if self.role.is_evaluated() { Tone::Plain } else { Tone::Faint };
        let text = clipped(&self.text, WIDTH.saturating_sub(twig.chars().count()).max(24));
        rows.push([Line::of(Tone::Faint, twig).and(tone, text), self.result()]);
        for (position, part) in self.parts.iter().enumerate() {
            let (twig, below) =
                if position + 1 == self.parts.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            match part {
                Part::Node(node) => {
                    node.add_rows(&format!("{margin}{twig}"), &format!("{margin}{below}"), rows)
                }
                Part::Omitted(count) => rows
                    .push([Line::of(Tone::Faint, format!("{margin}{twig}… {count} more")), Line::default()]),
            }
        }
    }

    fn result(&self) -> Line {
        let line = match &self.outcome {
            None if self.role == Role::NotTaken => Line::of(Tone::Faint, "not taken"),
            None => Line::of(Tone::Faint, "not reached"),
            Some(Ok(value)) => Line::default().and_value(value),
            Some(Err(_)) if self.nodes().any(Node::has_failed) => Line::of(Tone::Bad, "fails"),
            Some(Err(error)) => Line::of(Tone::Bad, format!("fails: {error}")),
        };
        let remarks: Vec<_> =
            self.is_missing.then_some("missing").into_iter().chain(self.remark.as_deref()).collect();
        let line = if remarks.is_empty() {
            line
        } else {
            line.and(Tone::Faint, format!(" ({})", remarks.join(", ")))
        };
        match &self.role {
            Role::Decisive => line.and(Tone::Good, "  ◀ decides"),
            Role::Taken(reason) => line.and(Tone::Good, format!("  ◀ {reason}")),
            _ => line,
        }
    }
}
