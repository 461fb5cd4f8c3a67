//! Strings with values in braces: `"{level}-casing"`, `"{.name:en}"`, `"{.ele:.0f} m"`.

use isogloss_grammar::utility::{self as syntax, Expr, ExprKind};

use super::{Expander, call, invalid};
use crate::utility::read::expression::is_format;

/// What renderers fill into an address. A constant may hold such an address, and these stay in it.
const ADDRESS_TOKENS: [&str; 9] =
    ["z", "x", "y", "quadkey", "prefix", "ratio", "bbox-epsg-3857", "fontstack", "range"];

/// The length of what stands between a `{` and the `}` that closes it; `text` begins after the first.
fn enclosed(text: &str) -> Option<usize> {
    let (mut depth, mut is_quoted) = (0_usize, false);
    text.bytes().position(|byte| {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'{' if !is_quoted => depth += 1,
            b'}' if !is_quoted && depth == 0 => return true,
            b'}' if !is_quoted => depth -= 1,
            _ => {}
        }
        false
    })
}

impl Expander<'_, '_, '_> {
    /// The string at `span` as the joining of its parts.
    pub(super) fn filled_in(&mut self, text: &str, span: syntax::Span) -> ExprKind {
        let (mut parts, mut plain, mut rest) = (Vec::new(), String::new(), text);
        let as_part =
            |plain: String| (!plain.is_empty()).then_some(Expr { kind: ExprKind::Text(plain), span });
        let is_address = text.contains('/');
        while let Some(at) = rest.find(['{', '}']) {
            let (brace, after) = rest[at..].split_at(1);
            plain.push_str(&rest[..at]);
            rest = after.strip_prefix(brace).unwrap_or(after);
            if brace == "}" || rest.len() < after.len() {
                plain.push_str(brace);
                continue;
            }
            let Some(inner) =
                enclosed(rest).map(|length| &rest[..length]).filter(|inner| !inner.trim().is_empty())
            else {
                self.error(
                    span,
                    "a `{` in a string needs a value and a `}`",
                    "a brace itself is written `{{`",
                );
                return ExprKind::Invalid;
            };
            let start = span.start + 1 + text.len() - rest.len();
            rest = &rest[inner.len() + 1..];
            if is_address && ADDRESS_TOKENS.contains(&inner) && !self.is_bound(inner) {
                plain.extend(["{", inner, "}"]);
                continue;
            }
            parts.extend(as_part(std::mem::take(&mut plain)));
            parts.push(self.field(inner, syntax::Span { start, end: start + inner.len() }));
        }
        plain.push_str(rest);
        if parts.is_empty() {
            return ExprKind::Text(plain);
        }
        parts.extend(as_part(plain));
        call(if parts.len() == 1 { "to_string" } else { "concat" }, parts, span)
    }

    /// What stands in a pair of braces.
    fn field(&mut self, text: &str, span: syntax::Span) -> Expr {
        let parsed = syntax::parse_expression(text, span.start);
        let is_key = |key: &str| key.chars().all(|c| c.is_alphanumeric() || "_:-".contains(c));
        let formatted =
            text.rsplit_once(':').filter(|(_, format)| !parsed.errors.is_empty() && is_format(format));
        let kind = match (formatted, text.strip_prefix('.')) {
            (Some((subject, format)), _) => {
                let Some(value) =
                    self.within_limits(span, text.len(), |expander| expander.field(subject, span))
                else {
                    return invalid(span);
                };
                call("format_as", vec![value, Expr { kind: ExprKind::Text(format.into()), span }], span)
            }
            (_, Some(key)) if key.contains(':') && is_key(key) => ExprKind::Property(key.into()),
            // This is how MapLibre's older styles name a property.
            (_, None)
                if is_key(text)
                    && !text.split([':', '-']).next().is_some_and(|word| {
                        self.is_bound(word)
                            || word == "zoom"
                            || word.starts_with(|c: char| c.is_ascii_digit())
                    }) =>
            {
                let help = match self.near_name(text) {
                    Some(near) => format!("did you mean `{{{near}}}`, or the property `{{.{text}}}`?"),
                    None => format!("a property is filled in by `{{.{text}}}`, and a brace is `{{{{`"),
                };
                self.error(span, format!("unknown name `{text}`"), help);
                ExprKind::Invalid
            }
            _ => {
                let node = self.reader().accept(parsed);
                return self.expanded(&node);
            }
        };
        Expr { kind, span }
    }
}
