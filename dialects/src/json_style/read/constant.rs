//! Plain values, which a style writes without `literal`.

use isogloss_core::color::Color;
use isogloss_core::ir::{Expr, Op};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Type, Value};
use isogloss_toolkit::messages::{expected, unknown_word};

use super::{StyleReader, each};
use crate::json_expression::literal;
use crate::json_style::schema::{Field, word_among};

impl StyleReader<'_> {
    pub(super) fn constant(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        if field.spec.ty == Type::String
            && let Some(word) = word_among(field.words.as_deref(), json.as_str())
        {
            return Some(Expr::from_value(word.into(), json.span));
        }
        self.check_constant(json, &field.spec.ty, field)?;
        Some(self.typed_literal(literal(json), &field.spec.ty))
    }

    /// A constant as a conversion of its spelling to `ty`. A writer can then keep that spelling.
    pub(super) fn typed_literal(&self, spelling: Expr, ty: &Type) -> Expr {
        let syntax = self.expressions.syntax;
        match (ty, spelling.ty()) {
            (_, Type::Null) | (Type::Number | Type::Boolean | Type::String | Type::Array(_), _) => spelling,
            (Type::Color, _) => spelling.then(Op::ToColor(syntax.target.colors)),
            _ => spelling.then(Op::Coerce(ty.clone())),
        }
    }

    /// Checks that `json` spells a value of type `ty`: that of `field`, or of an item of it.
    pub(super) fn check_constant(&mut self, json: &Json<'_>, ty: &Type, field: &Field) -> Option<()> {
        match ty {
            Type::Number => self.check_number(json, field),
            Type::Boolean => json.as_bool().map(drop).or_else(|| self.fail(expected("a boolean", json))),
            Type::String | Type::Formatted | Type::Image => self.check_word(json, field),
            Type::Color => self.check_color(json),
            Type::Array(array) => {
                let items = self.items(json)?;
                if let Some(length) = array.length.filter(|length| *length != items.len()) {
                    return self.wrong_length(json, &length.to_string());
                }
                self.check_all(items, &array.item, field)
            }
            Type::Padding | Type::NumberArray | Type::ColorArray => {
                let items = json.as_array().unwrap_or(std::slice::from_ref(json));
                match ty {
                    Type::Padding if !(1..=4).contains(&items.len()) => self.wrong_length(json, "1 to 4"),
                    _ if items.is_empty() => self.wrong_length(json, "1 or more"),
                    Type::ColorArray => self.check_all(items, &Type::Color, field),
                    _ => self.check_all(items, &Type::Number, field),
                }
            }
            Type::AnchorOffsets => self.check_anchor_offsets(json),
            Type::Projection if json.as_object().is_some() || json.to_value().coerced(ty).is_none() => {
                self.fail(expected("a projection's name, or [from, to, progress]", json))
            }
            _ => Some(()),
        }
    }

    fn check_all(&mut self, items: &[Json<'_>], ty: &Type, field: &Field) -> Option<()> {
        each(items, |item| self.check_constant(item, ty, field)).map(drop)
    }

    fn check_number(&mut self, json: &Json<'_>, field: &Field) -> Option<()> {
        let number = self.number(json)?;
        // Validators check the range of a lone number, but not that of an array's items.
        if self.validates && field.spec.ty == Type::Number && !field.range.contains(&number) {
            let range = match (field.range.start(), field.range.end()) {
                (min, &f64::INFINITY) => format!("at least {min}"),
                (&f64::NEG_INFINITY, max) => format!("at most {max}"),
                (min, max) => format!("from {min} to {max}"),
            };
            let message = format!("`{}` must be {range}, but this is {}", field.name, Value::Number(number));
            self.reject(Diagnostic::error(json.span, message));
        }
        Some(())
    }

    fn check_word(&mut self, json: &Json<'_>, field: &Field) -> Option<()> {
        let Some(words) = &field.words else { return self.string(json).map(drop) };
        let refusal = || unknown_word(json, words.iter().copied());
        match json.as_str() {
            None => return self.fail(refusal()),
            Some(text) if !words.contains(&text) => self.doubt(refusal()),
            Some(_) => {}
        }
        Some(())
    }

    fn check_color(&mut self, json: &Json<'_>) -> Option<()> {
        let Some(text) = json.as_str() else { return self.fail(expected("a colour as a string", json)) };
        Color::parse_cached(text, self.expressions.syntax.target.colors).map(drop).or_else(|| {
            let error = Diagnostic::error(json.span, format!("`{text}` is not a colour"));
            self.fail(
                error.with_help("write a CSS colour, such as \"#f80\", \"rgb(255, 136, 0)\" or \"orange\""),
            )
        })
    }

    fn check_anchor_offsets(&mut self, json: &Json<'_>) -> Option<()> {
        let items = self.items(json)?;
        if items.is_empty() || !items.len().is_multiple_of(2) {
            return self.fail(Diagnostic::error(json.span, "expected pairs of an anchor and an offset"));
        }
        let parts = ["text-anchor", "text-offset"].map(|name| self.schema.property("symbol", name));
        let check = |(item, part): (_, &Option<(_, &Field)>)| {
            part.map_or(Some(()), |(_, field)| self.check_constant(item, &field.spec.ty, field))
        };
        each(items.iter().zip(parts.iter().cycle()), check).map(drop)
    }

    pub(super) fn wrong_length<T>(&mut self, json: &Json<'_>, wanted: &str) -> Option<T> {
        let found = json.as_array().map_or(0, <[_]>::len);
        self.fail(Diagnostic::error(
            json.span,
            format!("expected {wanted} items, but this array has {found}"),
        ))
    }
}
