//! MapLibre's expressions and styles.

mod operators;

use isogloss_core::Diagnostic;

use self::operators::SYNTAX;
use crate::json::{Reader, property};
use crate::{Dialect, Evidence, ReadOptions, Reading, Role, Text};

pub(crate) struct MapLibre;

impl Dialect for MapLibre {
    fn name(&self) -> &'static str {
        "maplibre"
    }

    fn operators(&self) -> Vec<&'static str> {
        SYNTAX.operators.names().collect()
    }

    fn is_json(&self) -> bool {
        true
    }

    fn read_expression(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        let json = text.read_json(diagnostics)?;
        let reader = &mut Reader::new(&SYNTAX, &options.functions, diagnostics);
        let typed = match options.role {
            Role::Property => property::read_property(reader, json, &options.spec),
            _ => property::read_typed(reader, json, &options.spec),
        }?;
        Some(Reading::new(typed.expr, typed.ty))
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        if text.opens_as_json() { Evidence::Shape } else { Evidence::None }
    }
}
