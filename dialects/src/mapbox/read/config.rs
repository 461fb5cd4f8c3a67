//! Configuration options: their declaration in `schema`, and their use.

use isogloss_core::analysis::find_read;
use isogloss_core::ir::{Expr, Haystack, Math, Op, Reads, TextRule};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Type, Value};

use crate::json_expression::{Annotation, Call, Config, Reader, Typed};

const KEYS: [&str; 8] =
    ["default", "type", "array", "minValue", "maxValue", "stepValue", "values", "metadata"];

/// The name of an import's option, as the caller and the importing style use it.
pub(super) fn qualified(import: &str, name: &str) -> String {
    format!("{import}.{name}")
}

/// `["config", name, import?]`
pub(crate) fn option(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=2)?;
    let word = |reader: &mut Reader<'_>, index: usize| {
        call.items[index].as_str().or_else(|| reader.fail_at(call, index, "this name must be a plain string"))
    };
    let mut name = word(reader, 1)?.to_owned();
    if call.arg_count() == 2 {
        name = qualified(word(reader, 2)?, &name);
    }
    if let Some(value) = reader.config.as_ref().and_then(|options| options.get(&name)) {
        // Where a type is expected, treat the option as untyped, so that its value is checked when it is evaluated.
        let ty = if call.expected.is_none() { value.ty().clone() } else { Type::Value };
        return call.typed(value.op().clone(), value.args().iter().cloned(), ty);
    }
    if let Some(options) = reader.config.as_ref().filter(|_| call.arg_count() == 1) {
        let warning = Diagnostic::warning(call.items[1].span, format!("the style has no option `{name}`"))
            .with_help("declare it in `schema`; until the caller sets it, it is null")
            .suggesting(&name, options.keys().map(String::as_str).take(200));
        reader.diagnostics.push(warning);
    }
    Some(call.build(Op::Config(name.into()), [Expr::literal(Value::Null, call.span)]).into())
}

/// An option's value as a style writes it: an expression that reads no feature, or plain data.
pub(super) fn value(reader: &mut Reader<'_>, json: &Json<'_>) -> Option<Expr> {
    let has_calls = json.as_array().is_some_and(|items| items.iter().any(|item| reader.is_call(item)));
    if !reader.is_call(json) && !has_calls {
        reader.ledger.mark_whole(json.span);
        return Some(Expr::literal(json.to_value(), json.span));
    }
    let expected = json.head().is_none().then(Type::any_array);
    let expr = reader.expression(json, expected.as_ref(), Annotation::Usual)?.expr;
    match find_read(&expr, Reads::FEATURE) {
        Some(span) => reader.fail(Diagnostic::error(span, "an option cannot depend on the feature"), &[]),
        None => Some(expr),
    }
}

/// Makes the options of `schema` known to `reader`, each to those after it too.
///
/// The caller sets one under `prefix` and its name; failing that, it has its `given` value or else its default.
pub(super) fn declare(reader: &mut Reader<'_>, schema: &Json<'_>, prefix: &str, given: &Config) {
    let Some(members) = schema.as_object() else {
        reader.fail::<()>(Diagnostic::error(schema.span, "`schema` must be an object of options"), &[]);
        return;
    };
    for member in members {
        reader.ledger.mark(member);
        let first = reader.diagnostics.len();
        let key = format!("{prefix}{}", member.key);
        let value = declaration(reader, &member.value, &key, given.get(&*member.key));
        // A faulty option is still known, so that its uses are not reported as well.
        let value =
            value.unwrap_or_else(|| Expr::literal(Value::Null, member.key_span).then(Op::Config(key.into())));
        reader.config.get_or_insert_default().insert(member.key.to_string(), value);
        for diagnostic in &mut reader.diagnostics[first..] {
            *diagnostic = diagnostic.clone().about(format!("option `{}`", member.key));
        }
    }
}

fn declaration(reader: &mut Reader<'_>, json: &Json<'_>, key: &str, given: Option<&Expr>) -> Option<Expr> {
    let Some(default) = json.get("default") else {
        return reader
            .fail(Diagnostic::error(json.span, "an option must be an object with a `default`"), &[]);
    };
    crate::json_expression::read::labels::warn_of_unknown_options(reader, json, &KEYS);
    let (default, rules) = (value(reader, default), Rules::read(reader, json));
    let (default, rules) = (default?, rules?);
    for written in [Some(&default), given].into_iter().flatten() {
        rules.check(reader, written)?;
    }
    let chosen = given.unwrap_or(&default).clone().then(Op::Config(key.into()));
    if !rules.is_array {
        return Some(rules.conformed(rules.permitted(chosen, default)));
    }
    let alone = rules.conformed(chosen.clone()).then(Op::MakeArray);
    Some(chosen.clone().then(Op::Is(Type::any_array())).then_with(Op::Case, [chosen, alone]))
}

/// What an option asks of its value.
struct Rules {
    coercion: Option<Op>,
    is_array: bool,
    min: Option<f64>,
    max: Option<f64>,
    step: Option<f64>,
    values: Option<Value<'static>>,
}

impl Rules {
    fn read(reader: &mut Reader<'_>, option: &Json<'_>) -> Option<Rules> {
        let (errors, colors) = (reader.errors(), reader.syntax.target.colors);
        let coercion = setting(reader, option, "type", "string, number, boolean, color or object", |json| {
            match json.as_str()? {
                "string" => Some(Op::ToString(TextRule::Label)),
                "number" => Some(Op::ToNumber),
                "boolean" => Some(Op::Truthy),
                "color" => Some(Op::ToColor(colors)),
                "object" => Some(Op::Assert(Type::Object)),
                _ => None,
            }
        });
        let min = setting(reader, option, "minValue", "a number", |json| json.as_number());
        let rules = Rules {
            coercion,
            is_array: setting(reader, option, "array", "true or false", |json| json.as_bool()) == Some(true),
            min,
            max: setting(reader, option, "maxValue", "a number, and not below `minValue`", |json| {
                json.as_number().filter(|max| min.is_none_or(|min| min <= *max))
            }),
            step: setting(reader, option, "stepValue", "a number above 0", |json| {
                json.as_number().filter(|step| *step > 0.0)
            }),
            values: setting(reader, option, "values", "an array", |json| {
                json.as_array().map(|_| json.to_value())
            }),
        };
        (reader.errors() == errors).then_some(rules)
    }

    /// Reports a value in the style's own text that the option cannot take.
    fn check(&self, reader: &mut Reader<'_>, written: &Expr) -> Option<()> {
        if self.is_array {
            return Some(());
        }
        if let Some(Err(error)) = self.conformed(written.clone()).constant() {
            return reader.fail(error.into(), &[]);
        }
        if let Some(values) = &self.values
            && self.is_listed(written.clone(), values).constant() == Some(Ok(false.into()))
        {
            let warning = Diagnostic::warning(
                written.span(),
                "this is not among the option's `values`, so its default holds",
            );
            reader.diagnostics.push(warning.with_help(format!("they are {values}")));
        }
        Some(())
    }

    fn coerced(&self, value: Expr) -> Expr {
        self.coercion.iter().cloned().fold(value, Expr::then)
    }

    /// Whether `value` is one of `values`. Colours are compared as they are spelt, before coercion.
    fn is_listed(&self, value: Expr, values: &Value<'_>) -> Expr {
        let list = value.sibling(values.clone());
        let value = if matches!(self.coercion, Some(Op::ToColor(_))) { value } else { self.coerced(value) };
        value.then_with(Op::Contains(Haystack::Lenient), [list])
    }

    fn permitted(&self, value: Expr, default: Expr) -> Expr {
        match &self.values {
            Some(values) => self.is_listed(value.clone(), values).then_with(Op::Case, [value, default]),
            None => value,
        }
    }

    /// Coerced, then rounded, then clamped, so that the bounds always hold.
    fn conformed(&self, value: Expr) -> Expr {
        let value = self.coerced(value);
        if self.step.or(self.min).or(self.max).is_none() || !value.ty().accepts(&Type::Number) {
            return value;
        }
        let with = |number: Expr, op: Op, operand: f64| number.then_with(op, [value.sibling(operand)]);
        let mut number = value.clone().asserted(Type::Number);
        if let Some(step) = self.step {
            number =
                with(with(number, Op::Divide, step).then(Op::Math(Math::RoundHalfUp)), Op::Multiply, step);
        }
        let bounds = self.min.map(|min| (Op::Max, min)).into_iter().chain(self.max.map(|max| (Op::Min, max)));
        let number = bounds.fold(number, |number, (op, bound)| with(number, op, bound));
        match value.ty() {
            Type::Number => number,
            _ => value.clone().then(Op::Is(Type::Number)).then_with(Op::Case, [number, value]),
        }
    }
}

/// The value of an optional key, which `read` accepts only if it is as `wanted` describes.
fn setting<T>(
    reader: &mut Reader<'_>,
    option: &Json<'_>,
    key: &str,
    wanted: &str,
    read: impl FnOnce(&Json<'_>) -> Option<T>,
) -> Option<T> {
    let json = option.get(key)?;
    read(json).or_else(|| reader.fail(Diagnostic::error(json.span, format!("`{key}` must be {wanted}")), &[]))
}
