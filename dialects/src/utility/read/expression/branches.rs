//! `? :` and `match`.

use isogloss_core::ir::{Expr, Label, Labels, Op, Relation, TextRule};
use isogloss_core::number::{number_to_string, parse_whole};
use isogloss_core::{Diagnostic, Span, Type, Value};
use isogloss_grammar::utility::{self as syntax, Arm, ExprKind};

use super::{ExpressionReader, Mode, span_of};
use crate::utility::operators::coerce::{is_null, truthy};

/// Whether a number, boolean or other value that is no string could have this label as its text.
pub(crate) fn could_be_spelt_by_another_type(label: &Label) -> bool {
    let Label::String(text) = label else { return true };
    matches!(&**text, "true" | "false")
        || ["[", "{", "rgba("].iter().any(|opening| text.starts_with(opening))
        || number_to_string(parse_whole(text)) == **text
}

impl ExpressionReader<'_> {
    pub(super) fn conditional(
        &mut self,
        choices: &[(syntax::Expr, syntax::Expr)],
        otherwise: &syntax::Expr,
        span: Span,
        wanted: Option<&Type>,
    ) -> Expr {
        let mut args = Vec::with_capacity(2 * choices.len() + 1);
        for (condition, value) in choices {
            args.push(truthy(self.any(condition)));
            args.push(self.read(value, wanted));
        }
        args.push(self.read(otherwise, wanted));
        zoom_step(&args, span).unwrap_or_else(|| Expr::new(Op::Case, args, span))
    }

    pub(super) fn matching(
        &mut self,
        input: &syntax::Expr,
        arms: &[Arm],
        span: Span,
        wanted: Option<&Type>,
    ) -> Expr {
        let (mut labels, mut args, mut otherwise) = (Labels::new(), vec![self.any(input)], None);
        for arm in arms {
            let value = self.read(&arm.value, wanted);
            if self.add_labels(arm, &mut labels, &mut otherwise, &value) {
                args.push(value);
            }
        }
        let otherwise = otherwise.unwrap_or_else(|| Expr::literal(Value::Null, span));
        args.push(otherwise.clone());
        let input = args[0].clone();
        let is_textual = labels.iter().any(|(label, _)| could_be_spelt_by_another_type(label));
        if self.mode == Mode::Strict || *input.ty() == Type::String || !is_textual {
            return Expr::new(Op::Match(labels.into()), args, span);
        }
        args[0] = input.clone().then(Op::ToString(TextRule::Label));
        let takes_null = input.ty().accepts(&Type::Null) && labels.find(&"".into()).is_some();
        let matched = Expr::new(Op::Match(labels.into()), args, span);
        if takes_null { Expr::new(Op::Case, [is_null(&input), otherwise, matched], span) } else { matched }
    }

    /// Returns whether the arm has a label of its own.
    #[inline(never)]
    fn add_labels(
        &mut self,
        arm: &Arm,
        labels: &mut Labels,
        otherwise: &mut Option<Expr>,
        value: &Expr,
    ) -> bool {
        if let [_, second, ..] = &arm.labels[..] {
            self.extension(second.span, "an arm with several labels");
        }
        let mut has_output = false;
        for node in &arm.labels {
            if matches!(node.kind, ExprKind::Number(_)) {
                self.extension(node.span, "a number as a label of `match`, which it takes only in quotes");
            }
            let label = match &node.kind {
                ExprKind::Name(name) if name == "_" => None,
                ExprKind::Number(digits) if self.mode == Mode::Strict => {
                    Some(Label::Number(parse_whole(digits).into()))
                }
                ExprKind::Number(digits) => Some(Label::String(number_to_string(parse_whole(digits)).into())),
                ExprKind::Name(text) | ExprKind::Text(text) => Some(Label::String(text.as_str().into())),
                ExprKind::Member(..) => {
                    self.needs_second_version(node.span, "a constant as a label");
                    continue;
                }
                _ => continue,
            };
            match label {
                None if otherwise.is_none() => *otherwise = Some(value.clone()),
                Some(label) if labels.find(&label.to_value()).is_none() => {
                    if !std::mem::replace(&mut has_output, true) {
                        labels.push_output();
                    }
                    labels.insert(label);
                }
                _ => {
                    let warning = Diagnostic::warning(span_of(node.span), "an earlier arm has this label");
                    self.report(warning.with_help("remove one of the two"));
                }
            }
        }
        has_output
    }
}

/// `zoom < 10 ? a : zoom < 14 ? b : …` as a step, which is the form that styles ask for.
fn zoom_step(args: &[Expr], span: Span) -> Option<Expr> {
    let limit = |condition: &Expr, relation| match condition.args() {
        [zoom, limit] if *zoom.op() == Op::Zoom && *condition.op() == Op::Compare(relation) => {
            limit.as_number()
        }
        _ => None,
    };
    let zoom = args.first()?.args().first()?.clone();
    if let [condition, above, below] = args
        && let Some(stop) = limit(condition, Relation::GreaterOrEqual)
    {
        return Some(Expr::new(
            Op::Step([stop].into_iter().collect()),
            [zoom, below.clone(), above.clone()],
            span,
        ));
    }
    let (mut stops, mut outputs, mut rest) = (Vec::new(), vec![zoom], args);
    while let [condition, output, later @ ..] = rest
        && let Some(stop) = limit(condition, Relation::Less).filter(|stop| stops.last() < Some(stop))
    {
        stops.push(stop);
        outputs.push(output.clone());
        rest = later;
    }
    outputs.push(if let [last] = rest { last.clone() } else { Expr::new(Op::Case, rest.to_vec(), span) });
    (!stops.is_empty()).then(|| Expr::new(Op::Step(stops.into_iter().collect()), outputs, span))
}
