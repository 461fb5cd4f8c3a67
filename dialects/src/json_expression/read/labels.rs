//! `format`, `image`, `collator` and `number-format`: the operators that take an object of options.

use isogloss_core::ir::{Expr, NumberFormatOption, Op, SectionOption};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Type};

use super::{Annotation, Call, Reader, Typed};

pub(crate) const SECTION_OPTIONS: [(&str, SectionOption); 4] = [
    ("font-scale", SectionOption::Scale),
    ("text-font", SectionOption::Font),
    ("text-color", SectionOption::Color),
    ("vertical-align", SectionOption::VerticalAlign),
];

pub(crate) const NUMBER_OPTIONS: [(&str, NumberFormatOption); 5] = [
    ("locale", NumberFormatOption::Locale),
    ("currency", NumberFormatOption::Currency),
    ("unit", NumberFormatOption::Unit),
    ("min-fraction-digits", NumberFormatOption::MinFractionDigits),
    ("max-fraction-digits", NumberFormatOption::MaxFractionDigits),
];

pub(crate) const COLLATOR_OPTIONS: [&str; 3] = ["case-sensitive", "diacritic-sensitive", "locale"];

/// Reads a section or an option. The engines give every error in one the key of argument 1.
fn part(reader: &mut Reader<'_>, json: &Json<'_>, ty: &Type) -> Typed {
    reader.child(json, 1, Some(ty), Annotation::Usual)
}

/// An option counts as absent if it is null, false, 0 or empty.
pub(crate) fn is_set(json: &Json<'_>) -> bool {
    json.as_array().is_some() || json.to_value().is_truthy()
}

pub(crate) fn warn_of_unknown_options(reader: &mut Reader<'_>, options: &Json<'_>, known: &[&str]) {
    reader.ledger.mark_keys(options, known);
    for member in
        options.as_object().unwrap_or_default().iter().filter(|member| !known.contains(&&*member.key))
    {
        let warning =
            Diagnostic::warning(member.key_span, format!("the option `{}` has no effect", member.key));
        reader.diagnostics.push(warning.suggesting(&member.key, known.iter().copied()));
    }
}

fn options<'j>(
    reader: &mut Reader<'_>,
    call: &Call<'j>,
    index: usize,
    known: &[&str],
) -> Option<&'j Json<'j>> {
    let json = &call.items[index];
    if json.as_object().is_none() {
        let message = format!("`{}` takes an object of options here, not {}", call.name, json.describe());
        return reader.fail(Diagnostic::error(json.span, message).with_help("write {} for none"), &[]);
    }
    warn_of_unknown_options(reader, json, known);
    Some(json)
}

pub(crate) fn image(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    call.typed(Op::Image, [reader.arg(call, 1, &Type::String).expr], Type::Image)
}

pub(crate) fn format(
    reader: &mut Reader<'_>,
    call: &Call<'_>,
    known: &[(&str, SectionOption)],
) -> Option<Typed> {
    reader.arity(call, 1..=usize::MAX)?;
    if call.items[1].is_null() || call.items[1].as_object().is_some() {
        return reader
            .fail(Diagnostic::error(call.items[1].span, "`format` must begin with text or an image"), &[]);
    }
    let (mut sections, mut args) = (Vec::new(), Vec::new());
    let mut items = call.items[1..].iter().peekable();
    while let Some(json) = items.next() {
        let errors = reader.errors();
        let content = part(reader, json, &Type::Value);
        if reader.errors() == errors
            && !matches!(content.ty, Type::String | Type::Value | Type::Null | Type::Image)
        {
            reader.mismatch::<()>(&content, "a string or an image", &[]);
        }
        args.push(content.expr);
        let options = items.next_if(|json| json.as_object().is_some());
        sections.push(options.map(|options| section(reader, options, known, &mut args)).unwrap_or_default());
    }
    Some(call.build(Op::Format(sections.into()), args).into())
}

fn section(
    reader: &mut Reader<'_>,
    options: &Json<'_>,
    known: &[(&str, SectionOption)],
    args: &mut Vec<Expr>,
) -> Vec<SectionOption> {
    warn_of_unknown_options(reader, options, &known.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    let given = known
        .iter()
        .filter_map(|(name, option)| Some((*option, options.get(name).filter(|json| is_set(json))?)));
    let read = |(option, json): (SectionOption, &Json<'_>)| {
        let is_alignment = |word| ["bottom", "center", "top"].contains(&word);
        if option == SectionOption::VerticalAlign && !json.as_str().is_none_or(is_alignment) {
            reader.fail::<()>(
                Diagnostic::error(json.span, "`vertical-align` must be bottom, center or top"),
                &[],
            );
        }
        args.push(part(reader, json, &option.ty()).expr);
        option
    };
    given.map(read).collect()
}

pub(crate) fn collator(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    let options = options(reader, call, 1, &COLLATOR_OPTIONS)?;
    let [by_case, by_diacritics, locale] = COLLATOR_OPTIONS.map(|name| options.get(name));
    let switches = [by_case, by_diacritics].map(|json| match json {
        Some(json) => part(reader, json, &Type::Boolean).expr,
        None => Expr::literal(false, options.span),
    });
    let locale = locale.filter(|json| is_set(json)).map(|json| part(reader, json, &Type::String).expr);
    Some(call.build(Op::Collator, switches.into_iter().chain(locale)).into())
}

pub(crate) fn number_format(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    number_format_with(
        reader,
        call,
        |option, json| {
            if option.ty() == Type::Number { !json.is_null() } else { is_set(json) }
        },
    )
}

/// `number-format`, with the options for which `counts` is true.
pub(crate) fn number_format_with(
    reader: &mut Reader<'_>,
    call: &Call<'_>,
    counts: impl Fn(NumberFormatOption, &Json<'_>) -> bool,
) -> Option<Typed> {
    reader.arity(call, 2..=2)?;
    let mut args = vec![reader.arg(call, 1, &Type::Number).expr];
    let json = options(reader, call, 2, &NUMBER_OPTIONS.map(|(name, _)| name))?;
    let mut given = Vec::new();
    for (name, option) in NUMBER_OPTIONS {
        let Some(value) = json.get(name).filter(|value| counts(option, value)) else { continue };
        args.push(part(reader, value, &option.ty()).expr);
        if option == NumberFormatOption::Unit && given.contains(&NumberFormatOption::Currency) {
            return reader
                .fail(Diagnostic::error(value.span, "a number has a `currency` or a `unit`, not both"), &[]);
        }
        given.push(option);
    }
    Some(call.build(Op::NumberFormat(given.into()), args).into())
}
