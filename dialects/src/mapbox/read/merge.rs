//! Making one style of a style and its imports.

use isogloss_core::ir::Expr;
use isogloss_core::style::{Layer, Property, StyleModel};
use isogloss_core::{Span, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The root keys that an importing style does not inherit.
const PRIVATE: &str = "name metadata schema fragment imports sources layers id owner created modified visibility protected draft";

/// The slots of Mapbox's own basemaps, from the bottom up.
const USUAL_SLOTS: [&str; 3] = ["bottom", "middle", "top"];

/// The path of the root value that names an import's own sprite, where the importing style has another.
pub(in crate::mapbox) const OTHER_SPRITE: &str = "imports.sprite";

/// Puts the imports' layers under the style's own. A layer or source whose name is taken becomes `import/name`.
pub(super) fn merge(style: &mut StyleModel, imported: Vec<(&str, StyleModel)>) {
    let mut ids: FxHashSet<String> = style.layers.iter().map(|layer| layer.id.clone()).collect();
    let take_sources = |style: &mut StyleModel| match style.passthrough.get_mut("sources") {
        Some(serde_json::Value::Object(sources)) => std::mem::take(sources),
        _ => serde_json::Map::new(),
    };
    let (mut layers, mut sources, mut unloaded) = (Vec::new(), take_sources(style), imports(style));
    unloaded.retain(|entry| imported.iter().all(|(id, _)| entry["id"] != *id));
    for (id, mut import) in imported {
        let mut renamed = FxHashMap::default();
        for (name, source) in take_sources(&mut import) {
            let new_name =
                free_name(id, &name, |name| sources.get(name).is_some_and(|other| *other != source));
            sources.insert(new_name.clone(), source);
            renamed.insert(name, new_name);
        }
        let declared: FxHashSet<_> = style.sources.iter().map(|source| source.name.clone()).collect();
        for mut source in std::mem::take(&mut import.sources) {
            source.name = renamed.get(&source.name).cloned().unwrap_or(source.name);
            style.sources.extend((!declared.contains(&source.name)).then_some(source));
        }
        unloaded.extend(imports(&import));
        for mut layer in import.layers {
            if layer.kind != "slot" {
                layer.id = free_name(id, &layer.id, |name| ids.contains(name));
            }
            ids.insert(layer.id.clone());
            layer.source = layer.source.map(|name| renamed.get(&name).cloned().unwrap_or(name));
            layers.push(layer);
        }
        if let Some(source) = import.passthrough.get_mut("terrain").and_then(|it| it.get_mut("source"))
            && let Some(name) = source.as_str().and_then(|name| renamed.get(name))
        {
            *source = name.as_str().into();
        }
        if let Some(sprite) = import.passthrough.get("sprite")
            && style.passthrough.get("sprite").is_some_and(|own| own != sprite)
        {
            style
                .root_values
                .push(Property::new(OTHER_SPRITE, Expr::literal(Value::from(sprite), Span::default())));
        }
        let is_inherited = |value: &Property| match value.name.split('.').next().unwrap_or_default() {
            "schema" | "imports" => true,
            key => !style.passthrough.contains_key(key),
        };
        let inherited: Vec<_> = import.root_values.into_iter().filter(is_inherited).collect();
        style.root_values.extend(inherited);
        for (key, value) in
            import.passthrough.into_iter().filter(|(key, _)| PRIVATE.split(' ').all(|it| it != key))
        {
            style.passthrough.entry(key).or_insert(value);
        }
    }
    style.layers.splice(..0, layers);
    style.passthrough.insert("sources".into(), sources.into());
    if unloaded.is_empty() {
        style.passthrough.shift_remove("imports");
    } else {
        style.passthrough.insert("imports".into(), unloaded.into());
    }
}

fn free_name(import: &str, name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    if is_taken(name) { format!("{import}/{name}") } else { name.to_owned() }
}

fn imports(style: &StyleModel) -> Vec<serde_json::Value> {
    style.passthrough.get("imports").and_then(serde_json::Value::as_array).cloned().unwrap_or_default()
}

/// Moves each layer that names a `slot` to the layer of that type and id, if there is one. An import that is not loaded
/// is taken to have the usual slots.
pub(super) fn sort_into_slots(style: &mut StyleModel) {
    let layers = std::mem::take(&mut style.layers);
    let assumed = if imports(style).is_empty() { &[][..] } else { &USUAL_SLOTS };
    let own = layers
        .iter()
        .enumerate()
        .filter(|(_, layer)| layer.kind == "slot")
        .map(|(at, it)| (&*it.id, assumed.len() + at));
    let slots: FxHashMap<_, _> =
        assumed.iter().copied().zip(0..).chain(own).map(|(id, at)| (id.to_owned(), at)).collect();
    if slots.is_empty() {
        return style.layers = layers;
    }
    let slot_of = |layer: &Layer| slots.get(layer.passthrough.get("slot")?.as_str()?).copied();
    let mut placed: Vec<_> = layers.into_iter().enumerate().collect();
    placed.sort_by_cached_key(|(position, layer)| slot_of(layer).unwrap_or(assumed.len() + position));
    style.layers = placed.into_iter().map(|(_, layer)| layer).collect();
}
