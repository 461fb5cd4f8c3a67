//! `match` and `lookup`.

use std::sync::Arc;

use isogloss_core::build::unnamed;
use isogloss_core::ir::{Expr, Label, Labels, LookupTable, Op};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Object, Type, Value};
use isogloss_toolkit::NoteKind;

use super::feature;
use crate::harp::operators;
use crate::json_expression::{Binding, Call, Reader, Typed};

pub(crate) fn matching(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.paired_arity(call, 4, "an input, pairs of labels and an output, then a fallback")?;
    let input = reader.arg(call, 1, &Type::Value).expr;
    let (mut labels, mut outputs) = (Labels::new(), Vec::new());
    for index in (2..call.arg_count()).step_by(2) {
        let output = reader.arg(call, index + 1, &Type::Value).expr;
        let Some(mut group) = label_group(&call.items[index]) else {
            reader.fail_at::<()>(
                call,
                index,
                "a label must be a string, a number, or an array of one of the two",
            );
            continue;
        };
        // A repeated label stays with its first output.
        group.retain(|label| labels.find(&label.to_value()).is_none());
        if group.is_empty() {
            let warning =
                Diagnostic::warning(call.items[index].span, "an earlier branch has this label already");
            reader.diagnostics.push(warning.with_help("remove one of the two"));
            continue;
        }
        labels.push_output();
        group.into_iter().for_each(|label| _ = labels.insert(label));
        outputs.push(output);
    }
    outputs.push(reader.arg(call, call.arg_count(), &Type::Value).expr);
    outputs.insert(0, feature::plain_match_input(input, &labels));
    Some(call.build(Op::Match(labels.into()), outputs).into())
}

fn label_group(json: &Json<'_>) -> Option<Vec<Label>> {
    let group = json.as_array().unwrap_or(std::slice::from_ref(json));
    let kind = group.first()?.describe();
    group.iter().map(|json| Label::from_value(&json.to_value()).filter(|_| json.describe() == kind)).collect()
}

pub(crate) fn lookup(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.paired_arity(call, 1, "a table, then pairs of a key and a value")?;
    let mut args = reader.args_from(call, 1, &Type::Value).into_iter();
    let table = args.next().filter(|table| *table.ty() != Type::Never);
    let op = match table {
        Some(table) => indexed(reader, &table)?,
        // Its error has been reported.
        None => Op::Lookup(Arc::default()),
    };
    let pairs = args.enumerate().map(|(i, arg)| if i % 2 == 0 { operators::text(arg) } else { arg });
    Some(call.build(op, pairs).into())
}

/// The `Lookup` for `table`. Many rules may refer to one table, so it is indexed once and cached in the scope, under a
/// name made from its position.
fn indexed(reader: &mut Reader<'_>, table: &Expr) -> Option<Op> {
    let literal = unnamed(table);
    let key: Arc<str> = format!("\0{}", literal.span().start()).into();
    if let Some(known) = reader.scope.get(&key).and_then(|bindings| bindings.last()) {
        return Some(known.value.expr.op().clone());
    }
    let Some(entries) = literal.as_literal().and_then(Value::as_array) else {
        let error =
            Diagnostic::error(table.span(), "a lookup table must be a literal array, or a `ref` to one");
        return reader.fail(error.with_help(ENTRY_SHAPE), &[1]);
    };
    let entries = entries.iter().enumerate().map(|(index, json)| entry(json).map_err(|lack| (index, lack)));
    let table = entries.collect::<Result<LookupTable, _>>().unwrap_or_else(|(index, lack)| {
        let error =
            Diagnostic::error(literal.span(), format!("entry [{index}] of the lookup table has no {lack}"));
        reader.fail(error.with_help(ENTRY_SHAPE), &[1]).unwrap_or_default()
    });
    let unasked = || "of a lookup table, only the attributes that rules ask for are kept".into();
    reader.ledger.leave_out(NoteKind::Remark, literal.span(), unasked);
    let op = Op::Lookup(table.into());
    let value = Expr::new(op.clone(), [], literal.span()).into();
    reader.scope.insert(key, vec![Binding { value, is_opaque: false }]);
    Some(op)
}

const ENTRY_SHAPE: &str = r#"write ["literal", [{"keys": {"kind": "cafe"}, "attributes": {…}}, …]]"#;

fn entry(json: &Value<'static>) -> Result<(Object, Value<'static>), &'static str> {
    let member = |key: &str| json.as_object()?.get(key);
    let keys = member("keys").and_then(Value::as_object).ok_or("object `keys`")?;
    let attributes =
        member("attributes").filter(|attributes| attributes.is_truthy()).ok_or("`attributes`")?;
    Ok((keys.clone(), attributes.clone()))
}
