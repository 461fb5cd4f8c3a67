//! Typed comparisons, with their optional collator.

use isogloss_core::ir::{Expr, Op, Relation};
use isogloss_core::{Diagnostic, Type};

use super::{Call, Reader, Typed};

pub(crate) fn equality(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let operands = operands(reader, call, &[Type::Number, Type::String, Type::Boolean, Type::Null])?;
    let equal = call.build(Op::Equal, with_collator(reader, call, operands)?);
    Some(if call.name == "!=" { equal.then(Op::Not) } else { equal }.into())
}

pub(crate) fn order(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let mut operands = operands(reader, call, &[Type::Number, Type::String])?;
    for (untyped, other) in [(0, 1), (1, 0)] {
        let ty = operands[other].ty.clone();
        if operands[untyped].ty == Type::Value && ty != Type::Value {
            // The engines do not evaluate such a comparison while they read, so it may be a constant that fails.
            reader.opaque_calls += 1;
            operands[untyped] = operands[untyped].expr.clone().then(Op::Assert(ty)).into();
        }
    }
    Some(
        call.build(Op::Compare(Relation::from_symbol(call.name)?), with_collator(reader, call, operands)?)
            .into(),
    )
}

fn operands(reader: &mut Reader<'_>, call: &Call<'_>, comparable: &[Type]) -> Option<[Typed; 2]> {
    reader.arity(call, 2..=3)?;
    let errors = reader.errors();
    let [a, b] = [1, 2].map(|index| {
        let errors = reader.errors();
        let operand = reader.arg(call, index, &Type::Value);
        if reader.errors() == errors && operand.ty != Type::Value && !comparable.contains(&operand.ty) {
            reader.fail_at::<()>(
                call,
                index,
                format!("`{}` cannot compare a value of type {}", call.name, operand.ty),
            );
        }
        operand
    });
    if reader.errors() > errors {
        return None;
    }
    if a.ty != b.ty && a.ty != Type::Value && b.ty != Type::Value {
        let error =
            Diagnostic::error(call.span, format!("`{}` cannot compare {} with {}", call.name, a.ty, b.ty));
        let help = match a.expr.as_str() {
            Some(key) => {
                format!("to compare the property, write [\"get\", {}]", isogloss_core::Value::from(key))
            }
            None => "convert one side with `to-number` or `to-string`".to_owned(),
        };
        return reader.fail(error.with_help(help), &[]);
    }
    Some([a, b])
}

fn with_collator(
    reader: &mut Reader<'_>,
    call: &Call<'_>,
    operands: [Typed; 2],
) -> Option<impl Iterator<Item = Expr> + use<>> {
    let mut collator = None;
    if call.arg_count() == 3 {
        if !operands.iter().any(|operand| matches!(operand.ty, Type::String | Type::Value)) {
            return reader
                .fail(Diagnostic::error(call.items[3].span, "a collator compares only strings"), &[]);
        }
        collator = Some(reader.arg(call, 3, &Type::Collator).expr);
    }
    Some(operands.into_iter().map(|operand| operand.expr).chain(collator))
}
