//! The older filter syntax: `["all", ["==", "class", "park"], ["in", "$type", "Polygon"]]`. No such filter fails.

use isogloss_core::build::{is_named, not};
use isogloss_core::ir::{Expr, Label, Labels, NumberRule, Op, Relation, TypeRule};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Span, Type};
use isogloss_toolkit::messages::{expected, unknown_word};

use super::{StyleReader, each};
use crate::json_expression::literal;
use crate::json_style::schema::word_among;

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
                    self.reject(refusal)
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
        self.legacy_test(head, key, values, span)
    }

    /// The test of one key.
    fn legacy_test(&mut self, head: &str, key: &Json<'_>, values: &[Json<'_>], span: Span) -> Option<Expr> {
        let is_negated = head.starts_with('!');
        let signed = |test| Some(if is_negated { not(test) } else { test });
        // The engines do not evaluate an expression here, but take it for an undefined value. That equals only a
        // missing property, or another expression.
        if let ("==" | "!=" | "<" | "<=" | ">" | ">=", [value]) = (head, values)
            && self.expressions.is_call(value)
            && value.head() != Some("literal")
        {
            self.doubt(
                expected("a plain value", value).with_help("the older filter syntax cannot hold expressions"),
            );
            return signed(match key.as_str() {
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
                return signed(Expr::literal(false, span));
            }
            _ => return self.fail(expected("a property's name", key)),
        };
        let is_list = head.ends_with("in");
        let test = Test { subject, span };
        each(values, |value| self.check_operand(&test, value, is_list))?;
        signed(match Relation::from_symbol(head) {
            Some(_) if test.is_of_type() => {
                return self.fail(
                    Diagnostic::error(span, "geometry types have no order").with_help("use `==` or `in`"),
                );
            }
            Some(relation) => test.ordered(relation, &values[0]),
            None if head.ends_with("has") => test.is_present(),
            None if let Some(test) = test.is_listed(values, is_negated) => return Some(test),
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
                self.reject(refusal().with_help("to test for a missing property, use `has` or `!has`"))
            }
            _ if is_listed => self.doubt(refusal()),
            _ => return self.fail(refusal()),
        }
        Some(())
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
            // A comparison with null would not do: to the renderer a missing id is not null.
            Op::Id => is_named(&self.subject, &["number", "string"]),
            _ => Expr::literal(true, self.span),
        }
    }

    /// `test`, but false if the property is missing. The IR reads that as null, and these filters do not (case
    /// reports/legacy-equals-null).
    fn unless_missing(&self, test: Expr) -> Expr {
        if *self.subject.op() == Op::Property { self.build(Op::All, [self.is_present(), test]) } else { test }
    }

    fn equals(&self, value: Expr) -> Expr {
        let is_null = *value.ty() == Type::Null;
        let test = self.build(Op::Equal, [self.subject.clone(), value]);
        if is_null { self.unless_missing(test) } else { test }
    }

    /// The test as a `match`, if there are several values and all can be labels.
    fn is_listed(&self, values: &[Json<'_>], is_negated: bool) -> Option<Expr> {
        let is_whole = |value: &Json<'_>| value.as_number().is_some_and(|number| number.fract() == 0.0);
        if values.len() < 2
            || !(values.iter().all(|value| value.as_str().is_some()) || values.iter().all(is_whole))
        {
            return None;
        }
        let mut labels = Labels::with_capacity(values.len());
        for value in values {
            let number = || Label::Number(value.as_number().unwrap_or_default().into());
            labels.insert(value.as_str().map_or_else(number, |text| Label::String(text.into())));
        }
        let [listed, other] = [!is_negated, is_negated].map(|answer| Expr::literal(answer, self.span));
        Some(self.build(Op::Match(labels.into()), [self.subject.clone(), listed, other]))
    }

    fn is_among(&self, values: &[Json<'_>]) -> Expr {
        let equals = |value: &Json<'_>| {
            let usual = word_among(Some(&GEOMETRY_TYPES), value.as_str());
            self.equals(
                usual.map_or_else(|| literal(value), |word| Expr::from_value(word.into(), value.span)),
            )
        };
        match values {
            [] => Expr::literal(false, self.span),
            [only] => equals(only),
            _ => self.build(Op::Any, values.iter().map(equals)),
        }
    }

    /// An order test, which is false for a value of another type (case reports/legacy-none-wrong-types). As in
    /// JavaScript, null has the type of arrays and objects.
    fn ordered(&self, relation: Relation, value: &Json<'_>) -> Expr {
        let (subject, bound) = (self.subject.clone(), literal(value));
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
