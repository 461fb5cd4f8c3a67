//! Writes a layer's filter and properties. A value that the target reads alike stays as it was written.

use isogloss_core::build::{has_outputs, is_selection, map_outputs, unnamed};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::Json as SourceJson;
use isogloss_core::style::{Layer, StyleModel, ZoomRule};
use isogloss_core::{Diagnostic, Source, Type, Value};
use isogloss_toolkit::rewrites::colors::{constant_color, spelling};
use isogloss_toolkit::rewrites::inputs::with_global_state;
use isogloss_toolkit::zoom::at_target_zoom;
use isogloss_toolkit::{NoteKind, Notes, ReadOptions};
use serde_json::{Value as Json, json};

use super::note_lost_filter;
use crate::json_expression::write::{Slot, write};
use crate::json_style::read::{OVERRIDDEN, StyleReader, is_legacy};
use crate::json_style::{Field, JsonDialect, Schema, Section, tokens};
use crate::maplibre;

/// Writes the values of one layer.
pub(super) struct ValueWriter<'w> {
    pub(super) dialect: &'w JsonDialect,
    pub(super) style: &'w StyleModel,
    pub(super) source: &'w Source,
    pub(super) is_from_json: bool,
    pub(super) layer: &'w Layer,
}

/// How a filter, or a property, is read and written.
struct Form<'f> {
    /// Whether JSON is in no older syntax.
    is_current: &'f dyn Fn(&SourceJson<'_>) -> bool,
    read: &'f dyn Fn(&mut StyleReader<'_>, &SourceJson<'_>) -> Option<Expr>,
    write: &'f dyn Fn(&Expr, &mut Notes) -> Option<Json>,
}

impl ValueWriter<'_> {
    /// `None` if the layer has to be left out.
    pub(super) fn filter(&self, filter: &Expr, notes: &mut Notes) -> Option<Json> {
        notes.about(Some(&self.layer.id), Some("filter"));
        let filter =
            at_target_zoom(filter, self.layer.filter_zoom, ZoomRule::Whole, self.dialect.name(), notes);
        let form = Form {
            is_current: &|json| !is_legacy(json, self.dialect.mixed_filter),
            read: &|reader, json| reader.filter(json, &self.layer.kind),
            write: &|filter, notes| {
                let json = self.expression(filter, &Slot::filter(), NoteKind::Layer, notes)?;
                Some(if json.is_array() { self.dialect.wrapped(json) } else { json })
            },
        };
        let written = self.as_written_if_alike(&filter, &form, notes);
        if written.is_none() {
            note_lost_filter(self.layer, notes);
        }
        written
    }

    pub(super) fn property(
        &self,
        expr: &Expr,
        section: Section,
        field: &Field,
        notes: &mut Notes,
    ) -> Option<Json> {
        let form = Form {
            is_current: &|json| !(field.spec.tokens && json.as_str().and_then(tokens::split).is_some()),
            read: &|reader, json| reader.property(json, field, section),
            write: &|expr, notes| self.value(expr, section, field, notes),
        };
        self.as_written_if_alike(expr, &form, notes)
    }

    /// Writes `expr`, but gives the source's own JSON for it if the target makes the same of that.
    fn as_written_if_alike(&self, expr: &Expr, form: &Form<'_>, notes: &mut Notes) -> Option<Json> {
        // A layer that an import has put together has no keys of its own, and no JSON to go back to.
        let has_json = self.is_from_json && self.layer.passthrough.contains_key("type");
        let text = Source::new("", if has_json { self.source.excerpt(expr.span()) } else { String::new() });
        let json = SourceJson::parse_snippet(&text).ok();
        let is_usable = |json: &SourceJson<'_>| json.as_object().is_none() && (form.is_current)(json);
        let Some(json) = json.filter(|json| is_usable(json) && !self.dialect.wraps_expressions) else {
            return (form.write)(expr, notes);
        };
        let original = json.to_serde();
        // The options of an import are known under other names once it is merged.
        let is_of_import = |node: &Expr| matches!(node.op(), Op::Config(name) if name.contains('.'));
        if notes.has_source_values()
            && original.is_array()
            && self.is_whole_value(expr)
            && expr.find(is_of_import).is_none()
        {
            notes.count_as_written();
            return Some(original);
        }
        let written = (form.write)(expr, notes)?;
        let mut is_alike = || {
            let (mut options, mut diagnostics) = (ReadOptions::new(), Vec::new());
            options.validate = true;
            let reread = (form.read)(&mut StyleReader::new(self.dialect, &options, &mut diagnostics), &json);
            let reread = reread.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
            reread.and_then(|expr| notes.without_loss(|notes| (form.write)(&expr, notes))).as_ref()
                == Some(&written)
        };
        if original != written && !is_alike() {
            return Some(written);
        }
        notes.count_as_written();
        Some(original)
    }

    /// Whether the text of `expr` follows a key. That of a stop function may have come to just one of its outputs.
    fn is_whole_value(&self, expr: &Expr) -> bool {
        let (file, range) = self.source.resolve(expr.span());
        self.layer.span.contains(expr.span()) && file.text()[..range.start].trim_end().ends_with(':')
    }

    fn expression(&self, expr: &Expr, slot: &Slot<'_>, loss: NoteKind, notes: &mut Notes) -> Option<Json> {
        let mut expr = expr.clone();
        if expr.reads().contains(Reads::SETTINGS) && self.dialect.table().get("global-state").is_none() {
            expr = with_global_state(&expr, &self.style.global_state, self.dialect.name(), notes);
        }
        notes.most_of(&expr, self.layer, loss, |expr, notes| {
            write(expr, &self.dialect.vocabulary, slot, notes)
        })
    }

    fn value(&self, expr: &Expr, section: Section, field: &Field, notes: &mut Notes) -> Option<Json> {
        let name = self.dialect.name();
        if *expr.ty() == Type::Null && expr.constant().is_some_and(|value| value.is_ok()) {
            return None;
        }
        let expr = if notes.is_tidying() { expr.clone() } else { with_known_words(expr, field, name, notes) };
        let slot = Slot { has_feature_state: section == Section::Paint, ..Slot::property(&field.spec) };
        let Some(json) = self.expression(&within_range(expr, field, notes), &slot, NoteKind::Property, notes)
        else {
            let shown = Some(&field.spec.default).filter(|it| !it.is_null() && it.as_array().is_none());
            let outcome = shown
                .map_or("the layer is drawn without it".into(), |default| format!("the map shows {default}"));
            notes.add(
                NoteKind::Property,
                self.layer.span,
                format!("`{}` is left out, so {outcome}", field.name),
            );
            return None;
        };
        let json = as_constant_or_call(json, field, self.dialect);
        if json.is_err() && !field.takes_expressions && !notes.is_tidying() {
            notes.add(
                NoteKind::Property,
                self.layer.span,
                format!("left out, since {name} wants a constant: `{}`", field.name),
            );
            return None;
        }
        Some(json.unwrap_or_else(|call| self.dialect.wrapped(call)))
    }
}

/// A constant as a style writes it, without `literal`; or else, as the error, the expression.
fn as_constant_or_call(json: Json, field: &Field, dialect: &JsonDialect) -> Result<Json, Json> {
    let is_call = |json: &Json| json[0].as_str().is_some_and(|name| dialect.table().get(name).is_some());
    match json {
        Json::String(text) if field.spec.tokens && tokens::split(&text).is_some() => {
            Err(json!(["literal", text]))
        }
        Json::Array(mut items) if items[0] == "literal" && items[1].is_array() && !is_call(&items[1]) => {
            Ok(items.swap_remove(1))
        }
        Json::Array(_) => Err(json),
        _ => Ok(json),
    }
}

/// The JSON of a value outside the layers, such as the `sky-color` of the `sky`.
pub(crate) fn write_root_value(
    dialect: &JsonDialect,
    [group, key]: [&str; 2],
    expr: &Expr,
    notes: &mut Notes,
) -> Option<Json> {
    let field = dialect.schema.group(group, "")?.get(key)?;
    let write = |expr: &Expr, notes: &mut Notes| {
        write(expr, &dialect.vocabulary, &Slot::property(&field.spec), notes)
    };
    let json = notes.most_of(expr, &Layer::default(), NoteKind::Setting, write)?;
    Some(as_constant_or_call(json, field, dialect).unwrap_or_else(|call| call))
}

/// A number that no validator takes for `field` as the nearest that it does, if faults may be mended.
fn within_range(expr: Expr, field: &Field, notes: &mut Notes) -> Expr {
    let is_beyond =
        |number: &f64| field.spec.ty == Type::Number && number.is_finite() && !field.range.contains(number);
    let Some(number) = expr.as_number().filter(|number| is_beyond(number) && notes.allows(NoteKind::Mend))
    else {
        return expr;
    };
    let nearest = Value::Number(number.clamp(*field.range.start(), *field.range.end()));
    notes.add(
        NoteKind::Mend,
        expr.span(),
        format!("`{}` cannot be {number}, so it is {nearest}", field.name),
    );
    expr.sibling(nearest)
}

/// `expr` with the default in place of each word that `field` does not allow.
fn with_known_words(expr: &Expr, field: &Field, target: &str, notes: &mut Notes) -> Expr {
    let (Some(words), inner) = (&field.spec.words, unnamed(expr)) else { return expr.clone() };
    match inner.as_str() {
        Some(word) if words.iter().all(|known| known != word) => {
            let usual = field.spec.default.as_str().unwrap_or(&words[0]);
            let message = format!("{target} has no `{}` of `{word}`, so it is `{usual}`", field.name);
            notes.add(NoteKind::StandIn, inner.span(), message);
            inner.sibling(usual)
        }
        None if is_selection(inner) => {
            map_outputs(inner, |output| with_known_words(output, field, target, notes))
        }
        _ => expr.clone(),
    }
}

/// Calls `write` with each value of `layer`, fitted to the property of that name in `schema`. A value that has no
/// property there is reported as lacking in `target`.
pub(crate) fn each_value(
    layer: &Layer,
    schema: &'static Schema,
    target: &str,
    notes: &mut Notes,
    mut write: impl FnMut(Section, &'static Field, Expr, &mut Notes),
) {
    let mut values: Vec<_> = layer.properties.iter().map(|it| (&*it.name, &it.expr, it.zoom)).collect();
    if let Some(visibility) = &layer.visibility {
        // It goes back to where it stood among the layout.
        let is_later = |(name, expr, _): &(&str, &Expr, _)| {
            expr.span() > visibility.span()
                && schema.property(&layer.kind, name).is_some_and(|it| it.0 == Section::Layout)
        };
        let position = values.iter().position(is_later).unwrap_or(values.len());
        values.insert(position, ("visibility", visibility, ZoomRule::Whole));
    }
    for (name, expr, zoom) in values {
        notes.about(Some(&layer.id), Some(name));
        let Some((section, field)) = schema.property(&layer.kind, name) else {
            notes.add(
                NoteKind::Property,
                expr.span(),
                format!("left out, since {target} has no such property: `{name}`"),
            );
            continue;
        };
        let rule = if section == Section::Layout { ZoomRule::Whole } else { ZoomRule::Exact };
        let Some(expr) = (if notes.is_tidying() { as_declared(expr) } else { Some(expr) }) else { continue };
        // A renderer falls back to the default on null and on a failure alike.
        let expr = if *expr.op() == Op::Attempt { &expr.args()[0] } else { expr };
        let mut expr = at_target_zoom(expr, zoom, rule, target, notes);
        // Colours are spelt and blended as the target does before they become lists, which no rewrite looks into.
        if field.spec.ty == Type::ColorArray && *expr.ty() == Type::Color {
            expr = maplibre::SYNTAX.target.lower(&expr, notes);
        }
        write(section, field, retyped(&expr, &field.spec.ty), notes);
    }
}

/// A value without its layer's overrides, for when those stay in the layer as they are. `None` if only they set it.
fn as_declared(expr: &Expr) -> Option<&Expr> {
    match (expr.op(), expr.args()) {
        (Op::Var(name), [choice]) if **name == *OVERRIDDEN => {
            choice.args().last().filter(|declared| !expr.span().contains(declared.span()))
        }
        _ => Some(expr),
    }
}

/// `expr` for a property of type `ty`: where one renderer takes a number or a colour, another takes a list of them.
fn retyped(expr: &Expr, ty: &Type) -> Expr {
    match (ty, expr.op(), expr.args()) {
        _ if ty.accepts(expr.ty()) => expr.clone(),
        _ if has_outputs(expr) => map_outputs(expr, |output| retyped(output, ty)),
        (Type::Number, Op::Coerce(Type::Padding | Type::NumberArray), [one]) if *one.ty() == Type::Number => {
            one.clone()
        }
        (Type::Color, Op::Coerce(Type::ColorArray), [one]) if *one.ty() == Type::String => {
            one.clone().then(Op::ToColor(ColorSyntax::Css4))
        }
        (Type::Padding | Type::NumberArray, ..) if *expr.ty() == Type::Number => {
            expr.clone().then(Op::Coerce(ty.clone()))
        }
        (Type::ColorArray, Op::ToColor(ColorSyntax::Css4), [text]) => {
            text.clone().then(Op::Coerce(ty.clone()))
        }
        (Type::ColorArray, ..)
            if let Some(text) = constant_color(expr).and_then(|c| spelling(c, ColorSyntax::Css4)) =>
        {
            expr.sibling(text).then(Op::Coerce(ty.clone()))
        }
        _ => expr.clone(),
    }
}
