//! The parts of a theme outside its rules that rules draw on.

use isogloss_core::ir::Expr;
use isogloss_core::json::Json;
use isogloss_core::style::Property;
use isogloss_toolkit::Ledger;

use super::attributes::is_among;
use super::merge::Members;

/// What a label takes from the default text style, unless its rule says otherwise.
const INHERITED: &str = "fontName fontStyle fontVariant rotation color opacity backgroundColor backgroundSize \
    backgroundOpacity tracking leading maxLines lineWidth canvasRotation lineRotation wrappingMode";

fn entries<'m>(settings: &'m Members, key: &str) -> &'m [Json<'static>] {
    settings.get(key).and_then(|member| member.value.as_array()).unwrap_or_default()
}

/// The attributes that every label starts with. Of the text style that a rule names, the engine takes only the catalog
/// of fonts.
pub(super) fn default_text_style(settings: &Members, ledger: &Ledger) -> Vec<Property> {
    let styles = entries(settings, "textStyles");
    styles.iter().for_each(|style| ledger.mark_keys(style, &["name"]));
    let named = styles.iter().find(|style| style.get("name").and_then(Json::as_str) == Some("default"));
    let style = named.or(settings.get("defaultTextStyle").map(|it| &it.value)).or(styles.first());
    let members = style.and_then(Json::as_object).unwrap_or_default().iter();
    let inherited = members
        .filter(|it| is_among(INHERITED, &it.key) && !it.value.is_null())
        .inspect(|it| ledger.mark(it));
    inherited
        .map(|it| Property::new(it.key.to_string(), Expr::literal(it.value.to_value(), it.value.span)))
        .collect()
}

pub(super) fn mark_priorities(settings: &Members, ledger: &Ledger) {
    entries(settings, "priorities").iter().for_each(|entry| ledger.mark_keys(entry, &["group", "category"]));
}
