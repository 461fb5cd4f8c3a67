//! The lints for images that a sprite lacks, and fonts that a folder of glyphs lacks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use indexmap::IndexMap;
use isogloss_core::ir::Op;
use isogloss_core::json::Json;
use isogloss_core::style::{Layer, StyleModel, Uses};
use isogloss_core::{Diagnostic, Includes, Source, Span, nearest};

use super::{CheckOptions, listed, place_of, subject};
use crate::feed::path_of;

/// The id of the sprite whose images have no prefix.
const DEFAULT: &str = "default";

/// How many missing names get a search for a near one.
const MAX_SEARCHES: usize = 50;

pub(super) fn lint(
    layers: &[&Layer],
    style: &StyleModel,
    text: &Source,
    options: &CheckOptions,
) -> Vec<Diagnostic> {
    let (mut includes, mut found) = (Includes::new(&options.read.loader, text), Vec::new());
    let sprites = sprites(style, options, &mut includes, &mut found);
    let own_glyphs = style.passthrough.get("glyphs").and_then(|it| it.as_str()?.split_once("/{fontstack}/"));
    let own_glyphs =
        own_glyphs.filter(|_| options.lints).and_then(|it| includes.folder(&path_of(it.0), Span::default()));
    let fonts = options.glyphs.as_deref().or(own_glyphs.as_deref()).map(font_folders);
    if options.glyphs.is_some() && fonts.as_ref().is_some_and(BTreeSet::is_empty) {
        let warning = Diagnostic::warning(Span::default(), "the folder of glyphs has no fonts");
        found.push(warning.with_help("it should have files such as `Noto Sans Regular/0-255.pbf`"));
    }
    let fonts = fonts.filter(|fonts| !fonts.is_empty());
    let [mut images, mut faces, mut stacks] = [(); 3].map(|()| IndexMap::<String, &Layer>::new());
    for layer in layers.iter().filter(|_| !sprites.is_empty() || fonts.is_some()) {
        let uses = Uses::of([&without_optional_images(layer)]);
        let of_data =
            options.data.iter().filter_map(|survey| survey.seen.get(&layer.span)).flat_map(|it| &it.images);
        for name in uses.images.listed.iter().chain(of_data).filter(|name| is_missing(name, &sprites)) {
            images.entry(name.clone()).or_insert(layer);
        }
        for (stack, fonts) in uses
            .fonts
            .listed
            .iter()
            .filter_map(|stack| Some((stack, fonts.as_ref().filter(|it| !it.contains(stack))?)))
        {
            let mut missing = stack.split(',').filter(|font| !fonts.contains(*font)).peekable();
            if missing.peek().is_none() && options.glyphs.is_none() {
                stacks.entry(stack.clone()).or_insert(layer);
            }
            missing.for_each(|font| _ = faces.entry(font.into()).or_insert(layer));
        }
    }
    let known_images: Vec<_> = sprites.values().flatten().map(String::as_str).collect();
    let known_fonts: Vec<_> = fonts.iter().flatten().map(String::as_str).collect();
    let lacks = [
        (
            images,
            "the sprite lacks",
            &known_images[..],
            "add it to the sprite, or name another",
            "icon-image",
        ),
        (
            faces,
            "the folder of glyphs lacks",
            &known_fonts[..],
            "add its folder, or name another",
            "text-font",
        ),
        (
            stacks,
            "the folder of glyphs lacks the stack",
            &[][..],
            "plain files serve a stack only under its whole name; name one font",
            "text-font",
        ),
    ];
    for (missing, what, known, help, key) in lacks {
        let warn = |layer: &Layer, names: String| {
            let span = layer.property(key).map_or_else(|| place_of("id", layer, text), |it| it.expr.span());
            Diagnostic::warning(span, format!("{what} {names}")).about(subject(layer, key))
        };
        let mut others = Vec::new();
        for (position, (name, layer)) in missing.iter().enumerate() {
            let spelt = |text: &str| text.to_lowercase().replace(['-', '_', ' '], "");
            let is_slip = |other: &&str| strsim::osa_distance(&spelt(name), &spelt(other)) <= 1;
            let slips = known
                .iter()
                .copied()
                .filter(|_| position < MAX_SEARCHES && name.len() <= 100)
                .filter(is_slip);
            match nearest(name, slips) {
                Some(near) => found
                    .push(warn(layer, listed([name], 1, "and")).with_help(format!("did you mean `{near}`?"))),
                None => others.push((name, *layer)),
            }
        }
        let names = listed(others.iter().map(|it| it.0), 40, "and");
        found.extend(others.first().map(|(_, layer)| warn(layer, names).with_help(help)));
    }
    found
}

/// The images of each sprite whose index is at hand, by its id, and with their prefixes.
fn sprites(
    style: &StyleModel,
    options: &CheckOptions,
    includes: &mut Includes<'_>,
    found: &mut Vec<Diagnostic>,
) -> BTreeMap<String, BTreeSet<String>> {
    let own = style.passthrough.get("sprite").unwrap_or_default();
    let listed =
        own.as_array().into_iter().flatten().filter_map(|it| Some((it["id"].as_str()?, it["url"].as_str()?)));
    let own: Vec<_> = own.as_str().map(|url| (DEFAULT, url)).into_iter().chain(listed).collect();
    let mut all = BTreeMap::new();
    for (id, url) in own.iter().filter(|(_, url)| options.lints && !Includes::is_url(url)) {
        let bytes = includes.bytes(&format!("{}.json", path_of(url)), Span::default()).ok();
        let index = bytes.and_then(|bytes| Source::decode(String::new(), &bytes).ok());
        all.extend(index.and_then(|index| Some((id.to_string(), images_in(&index, id)?))));
    }
    for (id, index) in &options.sprites {
        let id = if id.is_empty() { own.first().map_or(DEFAULT, |first| first.0) } else { id };
        match images_in(index, id) {
            Some(images) => _ = all.insert(id.into(), images),
            None => found.push(
                Diagnostic::warning(
                    Span::default(),
                    format!("{} is not the index of a sprite, so no image is checked", index.name()),
                )
                .with_help("that is the `.json` beside the `.png`"),
            ),
        }
    }
    // The images of any other sprite cannot be judged.
    let others: Vec<_> = own.iter().filter(|(id, _)| !all.is_empty() && !all.contains_key(*id)).collect();
    all.extend(others.into_iter().map(|(id, _)| (id.to_string(), BTreeSet::new())));
    all
}

fn images_in(index: &Source, id: &str) -> Option<BTreeSet<String>> {
    let json = Json::parse(index, &mut Vec::new()).ok()?;
    let name = |key: &str| if id == DEFAULT { key.into() } else { format!("{id}:{key}") };
    json.as_object()?.iter().map(|image| image.value.get("width").map(|_| name(&image.key))).collect()
}

fn is_missing(name: &str, sprites: &BTreeMap<String, BTreeSet<String>>) -> bool {
    let sprite = name.split_once(':').and_then(|(id, _)| sprites.get(id)).or(sprites.get(DEFAULT));
    sprite.map_or(!sprites.is_empty(), |images| !images.is_empty() && !images.contains(name))
}

/// `layer` with only the last of each list of images to fall back on. The others may well be missing.
pub(super) fn without_optional_images(layer: &Layer) -> Layer {
    let mut plain = layer.clone();
    for property in &mut plain.properties {
        property.expr = property.expr.rewrite(&mut |node| match (node.op(), node.args()) {
            (Op::Coalesce | Op::CoalesceImages, [first, .., last]) if *first.op() == Op::Image => {
                last.clone()
            }
            _ => node,
        });
    }
    plain
}

/// The names of the folders in `folder` that hold glyphs.
fn font_folders(folder: &Path) -> BTreeSet<String> {
    let entries = |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().flatten().take(10_000);
    let has_glyphs =
        |font: &Path| entries(font).take(20).any(|it| it.path().extension().is_some_and(|it| it == "pbf"));
    entries(folder)
        .filter(|it| has_glyphs(&it.path()))
        .filter_map(|it| it.file_name().into_string().ok())
        .collect()
}
