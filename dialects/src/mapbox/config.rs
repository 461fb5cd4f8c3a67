//! Configuration options: their declaration in `schema`, and their use.

use isogloss_core::ir::{Expr, Op};
use isogloss_core::{Diagnostic, Type, Value};

use crate::json::{Call, Reader, Typed};

/// How the caller, and a style that imports it, name an option of an import.
pub(super) fn qualified(import: &str, name: &str) -> String {
    format!("{import}.{name}")
}

/// `["config", name, import?]`
pub(super) fn option(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=2)?;
    let word = |reader: &mut Reader<'_>, index: usize| {
        call.items[index].as_str().or_else(|| reader.fail_at(call, index, "this name must be a plain string"))
    };
    let mut name = word(reader, 1)?.to_owned();
    if call.arg_count() == 2 {
        name = qualified(word(reader, 2)?, &name);
    }
    if let Some(value) = reader.config.as_ref().and_then(|options| options.get(&name)) {
        // Where a type is wanted the value is checked as it is used, as a feature's property is.
        let ty = if call.expected.is_none() { value.ty().clone() } else { Type::Value };
        return Some(Typed { expr: value.clone(), ty });
    }
    if let Some(options) = reader.config.as_ref().filter(|_| call.arg_count() == 1) {
        let warning = Diagnostic::warning(call.items[1].span, format!("the style has no option `{name}`"))
            .with_help("declare it in `schema`; until the caller sets it, it is null")
            .suggesting(&name, options.keys().map(String::as_str).take(200));
        reader.diagnostics.push(warning);
    }
    Some(call.build(Op::Config(name.into()), [Expr::literal(Value::Null, call.span)]).into())
}
