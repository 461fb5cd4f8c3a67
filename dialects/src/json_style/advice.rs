//! Warnings about what the validator lets through but the renderer refuses, or takes otherwise than it was meant.

use isogloss_core::json::{Json, Member};
use isogloss_core::{Diagnostic, Includes};
use isogloss_toolkit::messages::subject;

use super::{JsonDialect, outline};

pub(super) fn advice(style: &Json<'_>, dialect: &JsonDialect) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for document in outline::documents(style) {
        let sprites = document.get("sprite").into_iter().flat_map(|sprite| match sprite.as_array() {
            Some(list) => list.iter().filter_map(|it| it.get("url")).collect(),
            None => vec![sprite],
        });
        let sprites: Vec<_> = sprites.collect();
        found.extend(sprites.iter().filter_map(|url| of_sprite(url)));
        let sources = document.get("sources").and_then(Json::as_object).unwrap_or_default();
        for source in sources {
            found.extend(
                of_tiles(source)
                    .or_else(|| of_geojson(&source.value))
                    .map(|warning| warning.about(subject("source", &source.key))),
            );
        }
        let addresses =
            sources.iter().filter_map(|it| it.value.get("url")).chain(sprites).chain(document.get("glyphs"));
        found.extend(addresses.filter_map(|url| of_foreign(url, dialect)));
        let unnamed = outline::layers(document)
            .filter_map(|layer| layer.json.get("id").filter(|id| id.as_str() == Some("")));
        found.extend(unnamed.skip(1).map(|id| {
            Diagnostic::warning(id.span, "two layers share this id, which is empty").with_help(
                "the validator overlooks that, but the renderer keeps only the last; give each its own id",
            )
        }));
    }
    found
}

/// Whether a tool is to fill in part of an address, as in `{host}/sprite`.
fn is_template(url: &str) -> bool {
    url.starts_with(['{', '$', '<', '%'])
}

fn of_sprite(json: &Json<'_>) -> Option<Diagnostic> {
    let url = json.as_str().filter(|url| !url.is_empty() && !is_template(url))?;
    let path = url.split('?').next().unwrap_or_default();
    let (message, help) = if !Includes::is_url(url) || url.starts_with('/') {
        (
            "the renderer refuses a sprite whose URL is relative, and draws no icons",
            "write the whole URL, from `https://` on",
        )
    } else if [".json", ".png", "@2x"].iter().any(|end| path.ends_with(end)) {
        (
            "the renderer adds `@2x`, `.json` and `.png` to this URL, so it finds no sprite",
            "leave the ending out",
        )
    } else {
        return None;
    };
    Some(Diagnostic::warning(json.span, message).with_help(help))
}

fn of_foreign(json: &Json<'_>, dialect: &JsonDialect) -> Option<Diagnostic> {
    let scheme =
        dialect.foreign_urls.filter(|scheme| json.as_str().is_some_and(|url| url.starts_with(scheme)))?;
    let warning = Diagnostic::warning(json.span, format!("{} cannot fetch `{scheme}` URLs", dialect.name()));
    Some(warning.with_help("give the URL of your own tiles, sprite or glyphs"))
}

fn of_geojson(source: &Json<'_>) -> Option<Diagnostic> {
    source.get("type").filter(|kind| kind.as_str() == Some("geojson"))?;
    let generates = source.get("generateId").filter(|it| it.as_bool() == Some(true));
    let (span, message, help) =
        match (generates, source.get("promoteId").and_then(Json::as_str), source.get("maxzoom")) {
            (Some(both), Some(_), _) => (
                both.span,
                "the renderer refuses a source with both `generateId` and `promoteId`",
                "remove one",
            ),
            (.., Some(max)) if max.as_number().is_some_and(|max| !(0.0..=24.0).contains(&max)) => {
                (max.span, "the renderer refuses GeoJSON whose `maxzoom` is not from 0 to 24", "leave it out")
            }
            _ => return None,
        };
    Some(Diagnostic::warning(span, message).with_help(help))
}

fn of_tiles(Member { key_span, value: source, .. }: &Member<'_>) -> Option<Diagnostic> {
    let kind =
        source.get("type")?.as_str().filter(|kind| matches!(*kind, "vector" | "raster" | "raster-dem"))?;
    let (url, tiles) = (source.get("url"), source.get("tiles"));
    let first = tiles.and_then(|tiles| tiles.as_array()?.first());
    let is = |json: &Json<'_>, test: fn(&str) -> bool| json.as_str().is_some_and(test);
    let is_bare_archive =
        |url: &str| !url.starts_with("pmtiles:") && url.split(['?', '/']).any(|it| it.ends_with(".pmtiles"));
    let has_no_tokens = |url: &str| {
        !url.contains('{') && !is_template(url) && Includes::is_url(url) && !url.starts_with("data:")
    };
    let (span, message, help) = match (url, first, source.get("tileSize")) {
        (.., Some(size)) if kind == "vector" && size.as_number().is_some_and(|size| size != 512.0) => {
            (size.span, "the renderer refuses a vector source whose `tileSize` is not 512", "leave it out")
        }
        (None, None, _) if tiles.is_none() => (
            *key_span,
            "this source has no address, so it draws nothing",
            "give it the `url` of a TileJSON, or a list of `tiles`",
        ),
        (Some(url), ..) if is(url, |url| url.contains("{z}")) => (
            url.span,
            "`url` must lead to a TileJSON, but this is a template of tiles",
            "write \"tiles\": [\"…\"]",
        ),
        (Some(url), ..) | (_, Some(url), _)
            if is(url, is_bare_archive) && !is(url, |url| url.contains("{z}")) =>
        {
            (
                url.span,
                "the renderer reads an archive only through the `pmtiles://` protocol",
                "write \"url\": \"pmtiles://…\", and register that protocol in the page",
            )
        }
        (_, Some(url), _)
            if is(url, |url| ["{s}", "{-y}", "{r}"].iter().any(|token| url.contains(token))) =>
        {
            (
                url.span,
                "the renderer does not fill in `{s}`, `{-y}` or `{r}`",
                "list a template for each host; for the others, write \"scheme\": \"tms\" and `{ratio}`",
            )
        }
        (_, Some(url), _) if kind == "vector" && is(url, has_no_tokens) => (
            url.span,
            "this template has no `{z}`, `{x}` and `{y}`, so every tile is the same file",
            "if it is a TileJSON, give it as `url`",
        ),
        _ => return None,
    };
    Some(Diagnostic::warning(span, message).with_help(help))
}
