//! The older filter syntax: `["all", ["==", "class", "park"], ["in", "$type", "Polygon"]]`. No such filter fails.

use isogloss_core::ir::{Expr, Label, Labels, NumberRule, Op, Relation, TypeRule};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Span, Type, Value};

use super::reader::{StyleReader, each, expected, unknown_word};

const OPERATORS: [&str; 13] =
    ["==", "!=", "<", "<=", ">", ">=", "in", "!in", "has", "!has", "all", "any", "none"];
const GEOMETRY_TYPES: [&str; 3] = ["Point", "LineString", "Polygon"];

impl StyleReader<'_> {
    pub(super) fn legacy_filter(&mut self, json: &Json<'_>) -> Option<Expr> {
        let span = json.span;
        // The engine lets every feature through a test that it does not understand.
        let (head, args) = match (json.head(), json.as_array()) {
            (Some(head), Some([_, args @ ..])) if OPERATORS.contains(&head) => (head, args),
            (_, items) => {
                let refusal = match items {
                    Some([head, ..]) => unknown_word(head, OPERATORS).with_help("the older filter syntax, which the rest of this filter is in, has no other operators"),
                    Some([]) => Diagnostic::error(span, "an empty array is not a filter"),
                    None => expected("a filter", json),
                };
                if json.is_null() {
                    self.object(refusal)
                } else {
                    self.doubt(refusal)
                }
                return Some(Expr::literal(true, span));
            }
        };
        if let "all" | "any" | "none" = head {
            let parts = each(args, |part| self.legacy_filter(part))?;
            let joined = Expr::new(if head == "all" { Op::All } else { Op::Any }, parts, span);
            return Some(if head == "none" { joined.then(Op::Not) } else { joined });
        }
        let value_count = match head {
            "in" | "!in" => args.len().saturating_sub(1),
            "has" | "!has" => 0,
            _ => 1,
        };
        if args.len() != value_count + 1 && !matches!(head, "in" | "!in") {
            let wanted = if value_count == 0 { "a key" } else { "a key and a value" };
            self.doubt(Diagnostic::error(span, format!("`{head}` takes {wanted}, and nothing else")));
        }
        let Some((key, values)) = args.split_first() else { return Some(Expr::literal(true, span)) };
        let Some(values) = values.get(..value_count) else {
            return self.fail(Diagnostic::error(key.span, "this key is compared with nothing"));
        };
        let test = self.legacy_test(head, key, values, span)?;
        Some(if head.starts_with('!') { negated(test) } else { test })
    }

    /// The test of one key, without its negation.
    fn legacy_test(&mut self, head: &str, key: &Json<'_>, values: &[Json<'_>], span: Span) -> Option<Expr> {
        // The engines do not evaluate an expression here: it equals only what is missing, as another one is.
        if let ("==" | "!=" | "<" | "<=" | ">" | ">=", [value]) = (head, values)
            && self.expressions.is_call(value)
            && value.head() != Some("literal")
        {
            self.doubt(
                expected("a plain value", value).with_help("the older filter syntax cannot hold expressions"),
            );
            return Some(match key.as_str() {
                _ if Relation::from_symbol(head).is_some() => Expr::literal(false, span),
                Some(name) if !name.starts_with('$') => {
                    Expr::literal(name, span).then(Op::HasProperty).then(Op::Not)
                }
                name => Expr::literal(name.is_none(), span),
            });
        }
        let subject = match &key.kind {
            JsonKind::String(name) if name == "$type" => Expr::new(Op::SingleGeometryType, [], key.span),
            JsonKind::String(name) if name == "$id" => Expr::new(Op::Id, [], key.span),
            JsonKind::String(name) => Expr::property(name, key.span),
            _ if self.expressions.is_call(key)
                || (values.is_empty() && !(head.ends_with("has") && key.as_array().is_some())) =>
            {
                self.doubt(
                    expected("a property's name", key)
                        .with_help("the older filter syntax cannot hold expressions"),
                );
                return Some(Expr::literal(false, span));
            }
            _ => return self.fail(expected("a property's name", key)),
        };
        let is_list = head.ends_with("in");
        let test = Test { subject, span };
        each(values, |value| self.check_operand(&test, value, is_list))?;
        Some(match Relation::from_symbol(head) {
            Some(_) if test.is_of_type() => {
                return self.fail(
                    Diagnostic::error(span, "geometry types have no order").with_help("use `==` or `in`"),
                );
            }
            Some(relation) => test.ordered(relation, &values[0]),
            None if head.ends_with("has") => test.is_present(),
            None => test.is_among(values),
        })
    }

    fn check_operand(&mut self, test: &Test, value: &Json<'_>, is_listed: bool) -> Option<()> {
        let refusal = || expected("a string, a number or a boolean", value);
        match &value.kind {
            JsonKind::String(name) if test.is_of_type() && !GEOMETRY_TYPES.contains(&&**name) => {
                self.doubt(unknown_word(value, GEOMETRY_TYPES));
            }
            JsonKind::String(_) => {}
            _ if test.is_of_type() => return self.fail(unknown_word(value, GEOMETRY_TYPES)),
            JsonKind::Bool(_) | JsonKind::Number(_) => {}
            JsonKind::Null => {
                self.object(refusal().with_help("to test for a missing property, use `has` or `!has`"))
            }
            _ if is_listed => self.doubt(refusal()),
            _ => return self.fail(refusal()),
        }
        Some(())
    }
}

fn negated(test: Expr) -> Expr {
    match (test.op(), test.args()) {
        (Op::Match(_), [input, yes, no]) => test.with_args([input, no, yes].map(Expr::clone)),
        (Op::Not, [inner]) => inner.clone(),
        _ => test.then(Op::Not),
    }
}

/// A test of a property, the identifier or the geometry type.
struct Test {
    subject: Expr,
    span: Span,
}

impl Test {
    fn is_of_type(&self) -> bool {
        matches!(self.subject.op(), Op::SingleGeometryType)
    }

    fn build(&self, op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(op, args, self.span)
    }

    fn is_present(&self) -> Expr {
        match self.subject.op() {
            Op::Property => self.build(Op::HasProperty, self.subject.args().iter().cloned()),
            Op::Id => self.equals(Value::Null, self.span).then(Op::Not),
            _ => Expr::literal(true, self.span),
        }
    }

    /// A missing property reads as null in the IR, but is not null to these filters.
    fn unless_missing(&self, test: Expr) -> Expr {
        if *self.subject.op() == Op::Property { self.build(Op::All, [self.is_present(), test]) } else { test }
    }

    fn equals(&self, value: Value<'_>, span: Span) -> Expr {
        let is_null = value.is_null();
        let test = self.build(Op::Equal, [self.subject.clone(), Expr::literal(value, span)]);
        if is_null { self.unless_missing(test) } else { test }
    }

    fn is_among(&self, values: &[Json<'_>]) -> Expr {
        let is_whole = |value: &Json<'_>| value.as_number().is_some_and(|number| number.fract() == 0.0);
        match values {
            [] => Expr::literal(false, self.span),
            [only] => self.equals(only.to_value(), only.span),
            _ if values.iter().all(|value| value.as_str().is_some()) || values.iter().all(is_whole) => {
                let mut labels = Labels::with_capacity(values.len());
                for value in values {
                    let number = || Label::Number(value.as_number().unwrap_or_default().into());
                    labels.insert(value.as_str().map_or_else(number, |text| Label::String(text.into())));
                }
                let [yes, no] = [true, false].map(|answer| Expr::literal(answer, self.span));
                self.build(Op::Match(labels.into()), [self.subject.clone(), yes, no])
            }
            _ => self.build(Op::Any, values.iter().map(|value| self.equals(value.to_value(), value.span))),
        }
    }

    /// Only values of one type have an order; null is of the type of arrays and objects.
    fn ordered(&self, relation: Relation, value: &Json<'_>) -> Expr {
        let (subject, bound) = (self.subject.clone(), Expr::literal(value.to_value(), value.span));
        let ty = bound.ty().clone();
        let is_alike = match ty {
            Type::Null => {
                let type_name = subject.clone().then(Op::TypeName(TypeRule::Script));
                self.unless_missing(type_name.then_with(Op::Equal, [bound.sibling("object")]))
            }
            _ => subject.clone().then(Op::Is(ty.clone())),
        };
        let is_ordered = match ty {
            Type::Number | Type::String => self.build(Op::Compare(relation), [subject.asserted(ty), bound]),
            _ => self.build(Op::CompareCoerced(relation, NumberRule::Whole), [subject, bound]),
        };
        self.build(Op::All, [is_alike, is_ordered])
    }
}
