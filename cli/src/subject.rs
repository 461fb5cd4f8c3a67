//! What is typed where a command asks for an expression: that, or layers.

use std::collections::BTreeSet;

use isogloss::explain::Explanation;
use isogloss::ir::Extent;
use isogloss::{
    CompiledProperty, Context, Expression, Object, OwnedFeature, ReadOptions, Registry, Source, Style, Value,
};

use crate::outcome::Failure;
use crate::terminal;

pub(crate) enum Subject {
    Expression(Box<Expression>),
    Layers(Box<Style>),
}

impl Subject {
    /// Reads `source` and shows its warnings. If another dialect would give another result, it says so.
    pub(crate) fn read(
        source: &Source,
        options: &ReadOptions,
        context: &Context,
        feature: &OwnedFeature,
    ) -> Result<Subject, Failure> {
        let registry = Registry::default();
        if registry.is_layers(source, options) {
            let style = Style::read(source, &registry, options)?;
            terminal::show(style.warnings());
            return Ok(Subject::Layers(style.into()));
        }
        let mut readings = Expression::readings(source, &registry, options).into_iter();
        let expression = readings.next().map_or_else(|| Expression::read(source, &registry, options), Ok)?;
        terminal::show(expression.warnings());
        let printed =
            |expression: &Expression| expression.evaluate(context, feature).ok().map(|it| it.to_string());
        let result = printed(&expression);
        let differing: Vec<_> = readings.filter(|other| printed(other) != result).collect();
        if !differing.is_empty() {
            let others = differing.iter().map(Expression::dialect).collect::<Vec<_>>().join(" or ");
            let taken = expression.dialect();
            terminal::note(&format!(
                "read as {taken}; as {others} the result differs, so choose with --dialect"
            ));
        }
        Ok(Subject::Expression(expression.into()))
    }

    pub(crate) fn source(&self) -> &Source {
        match self {
            Subject::Expression(expression) => expression.source(),
            Subject::Layers(style) => style.source(),
        }
    }

    pub(crate) fn dialect(&self) -> &'static str {
        match self {
            Subject::Expression(expression) => expression.dialect(),
            Subject::Layers(style) => style.dialect(),
        }
    }

    /// A layer gives the object of its values, or null if it does not draw the feature. Several give an object of those.
    pub(crate) fn value(&self, context: &Context, feature: &OwnedFeature) -> Result<Value<'static>, Failure> {
        let style = match self {
            Subject::Layers(style) => style,
            Subject::Expression(expression) => {
                let value =
                    expression.evaluate(context, feature).map_err(|error| expression.diagnose(error))?;
                return Ok(value.into_owned());
            }
        };
        let (compiled, model) = (style.compile(context), style.model());
        let mut all: Object = model.layers.iter().map(|layer| (layer.id.clone(), Value::Null)).collect();
        // A feature that names no source layer is taken to be in that of each layer.
        let named: BTreeSet<_> =
            compiled.all_layers().map(|it| feature.source_layer.as_deref().or(it.source_layer())).collect();
        for source_layer in named {
            let mut feature = feature.clone();
            feature.source_layer = source_layer.map(String::from);
            for layer in
                compiled.matches(&feature).chain(compiled.all_layers().filter(|it| !it.takes_features()))
            {
                let value =
                    |it: &CompiledProperty| (it.name().to_owned(), it.evaluate(&feature).value.into_owned());
                all.insert(
                    layer.id().to_owned(),
                    layer.properties().iter().map(value).collect::<Object>().into(),
                );
            }
        }
        let is_lone = model.extent != Extent::Layers && model.layers.len() == 1;
        Ok(if is_lone { all.swap_remove_index(0).unwrap_or_default().1 } else { all.into() })
    }

    pub(crate) fn explain(&self, context: &Context, feature: &OwnedFeature) -> Explanation {
        match self {
            Subject::Expression(expression) => Explanation::of_expression(expression, context, feature),
            Subject::Layers(style) => explain_layers(style, context, feature),
        }
    }
}

/// A few layers that were copied out of a style are each explained in full, and a whole style in one line for each.
pub(crate) fn explain_layers(style: &Style, context: &Context, feature: &OwnedFeature) -> Explanation {
    const MAX_IN_FULL: usize = 5;
    let model = style.model();
    if model.extent == Extent::Document || model.layers.len() > MAX_IN_FULL {
        return Explanation::of_style(style, context, feature);
    }
    model
        .layers
        .iter()
        .filter_map(|layer| Explanation::of_layer(style, &layer.id, context, feature).ok())
        .collect()
}
