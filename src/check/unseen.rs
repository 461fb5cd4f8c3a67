//! The lints for a layer that can never draw, and for a value that the screen does not show as it is written.

use isogloss_core::build::equal;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::number::number_to_string;
use isogloss_core::style::{DataSource, Layer, Property, Reach, SourceKind, StyleModel};
use isogloss_core::{Context, Diagnostic, Source, Value};

use super::logic::{Reasoner, Subject};
use super::{clipped, place_of, subject};
use crate::sight::{Composite, always_blind_to_points, distance};
use crate::verify::made_up::features_for;

/// How many stops between whole zooms are looked into, in all.
const MAX_STOPS: usize = 500;

pub(super) fn lint(layers: &[&Layer], style: &StyleModel, text: &Source, dialect: &str) -> Vec<Diagnostic> {
    let (sources, reasoner, context) =
        (style.sources_by_name(), Reasoner::new(), style.completed(&Context::default()));
    let (mut found, mut stops_left) = (Vec::new(), MAX_STOPS);
    for layer in layers {
        let source = layer.source.as_deref().and_then(|name| sources.get(name).copied());
        let never = |key: &str, cause: &str, help: &str| {
            let warning =
                Diagnostic::warning(place_of(key, layer, text), format!("this layer never draws: {cause}"));
            warning.with_help(help).about(subject(layer, key))
        };
        if let Some((key, cause)) = by_zoom(layer, source) {
            found.push(never(
                key,
                &cause,
                "a layer shows from its `minzoom` up to, but not at, its `maxzoom`",
            ));
        }
        // A sheet may name a source layer for GeoJSON, which X-GIS passes over.
        if let (Reach::SourceLayer(_), Some(source)) =
            (&layer.reach, source.filter(|it| it.kind == SourceKind::Features && it.has_numeric_ids))
        {
            let cause = format!("`{}` is GeoJSON, which has no source layers", clipped(&source.name));
            found.push(never("source-layer", &cause, "remove `source-layer`"));
        }
        if let Some(what) = always_blind_to_points(layer).filter(|_| selects_only_points(layer, &reasoner)) {
            let cause = format!("it selects only points, and {what} shows nothing for them");
            found.push(never(
                "filter",
                &cause,
                "draw points with a circle layer, or with a symbol layer that is placed at points",
            ));
        }
        for property in &layer.properties {
            found.extend(blended(layer, property, dialect, &context, &mut stops_left));
        }
    }
    found
}

/// The key at fault, and the cause.
fn by_zoom(layer: &Layer, source: Option<&DataSource>) -> Option<(&'static str, String)> {
    let max = layer.max_zoom?;
    let (min, whose) = match (layer.min_zoom, source.and_then(|source| source.min_zoom)) {
        (Some(min), _) if min >= max => (min, "its"),
        (_, Some(min)) if min >= max && source?.kind == SourceKind::Tiles => (min, "its source's"),
        _ => return None,
    };
    let [min, max] = [min, max].map(number_to_string);
    Some(("maxzoom", format!("its `maxzoom`, {max}, is not above {whose} `minzoom`, {min}")))
}

fn selects_only_points(layer: &Layer, reasoner: &Reasoner) -> bool {
    let Some(filter) = layer.filter.as_ref() else { return false };
    let is_point = equal(Expr::new(Op::SingleGeometryType, [], filter.span()), "Point");
    let refute = |wanted| {
        reasoner.refute(&reasoner.claim(filter, true), &[reasoner.claim(&is_point, wanted)], Some(layer))
    };
    filter.reads().contains(Reads::GEOMETRY_TYPE)
        && refute(false) == Err(Some(Subject::Geometry))
        && refute(true).is_ok()
}

/// A warning with the place where the screen is furthest from the written value.
fn blended(
    layer: &Layer,
    property: &Property,
    dialect: &str,
    context: &Context,
    stops_left: &mut usize,
) -> Option<Diagnostic> {
    let composite = Composite::of(property, dialect)?;
    let (mut alone, mut context, mut worst) =
        (layer.clone(), context.clone(), None::<(f64, f64, [Value<'static>; 2])>);
    alone.properties = vec![property.clone()];
    for stop in composite.stops_between_whole_zooms().take(*stops_left) {
        *stops_left -= 1;
        let zooms = [0.25, 0.5, 0.75].map(|part| stop.floor() + part);
        let zooms: Vec<_> = zooms.into_iter().filter(|zoom| layer.covers_zoom(*zoom)).collect();
        let features = zooms
            .last()
            .map(|zoom| features_for(&alone, *zoom, &context, MAX_STOPS * 10))
            .unwrap_or_default();
        for (zoom, feature) in
            zooms.iter().flat_map(|zoom| features.iter().take(100).map(move |it| (*zoom, it)))
        {
            context.zoom = zoom;
            let is_selected =
                layer.filter.as_ref().is_none_or(|filter| filter.test(&context, feature) == Ok(true));
            let Some(values) = is_selected.then(|| composite.parted(&context, feature)).flatten() else {
                continue;
            };
            let apart = values[0].as_number().zip(values[1].as_number());
            let apart = apart.map_or(distance(&values[0], &values[1]), |(a, b)| (a - b).abs());
            if worst.as_ref().is_none_or(|(most, ..)| apart > *most) {
                worst = Some((apart, zoom, values));
            }
        }
    }
    let (_, zoom, values) = worst?;
    let [shown, written] =
        values.map(|value| value.as_number().map_or(value, |it| ((it * 100.0).round() / 100.0).into()));
    let message = format!(
        "paint that reads both the zoom and the feature is blended between whole zooms, so at {zoom} this can be {shown} on screen, not {written}"
    );
    let help = "move the stops to whole zooms, or give each kind of feature a layer of its own";
    Some(
        Diagnostic::warning(property.expr.span(), message)
            .with_help(help)
            .about(subject(layer, &property.name)),
    )
}
