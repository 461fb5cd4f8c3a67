//! A theme's parts, and how a theme changes the one that it extends.

use indexmap::IndexMap;
use isogloss_core::Diagnostic;
use isogloss_core::json::{Json, JsonKind, List, Member};
use isogloss_toolkit::Ledger;
use isogloss_toolkit::messages::{expected, missing};
use rustc_hash::FxHashMap;

pub(super) type Members = IndexMap<String, Member<'static>>;

#[derive(Default)]
pub(super) struct Theme {
    /// A later one replaces an earlier one of the same name.
    pub(super) definitions: Vec<Member<'static>>,
    /// The rules of each style set. Each is an object.
    pub(super) sets: IndexMap<String, Vec<Json<'static>>>,
    /// All other keys. `extends` is among them only if it names a theme that was not loaded.
    pub(super) settings: Members,
}

impl Theme {
    /// What a document itself holds.
    pub(super) fn new(members: List<'static, Member<'static>>, diagnostics: &mut Vec<Diagnostic>) -> Theme {
        let mut theme = Theme::default();
        for member in members {
            let Json { span, kind } = member.value;
            match (&*member.key, kind) {
                ("extends", _) => {}
                ("definitions", JsonKind::Object(definitions)) => {
                    theme.definitions = definitions.into_iter().collect()
                }
                ("styles", JsonKind::Object(sets)) => {
                    for Member { key, value, .. } in sets {
                        match value.kind {
                            JsonKind::Array(rules) => theme.add_rules(rules, Some(&key), diagnostics),
                            _ => diagnostics.push(expected("an array of rules", &value)),
                        }
                    }
                }
                ("styles", JsonKind::Array(rules)) => theme.add_rules(rules, None, diagnostics),
                ("definitions" | "styles", kind) => {
                    diagnostics.push(expected("an object", &Json { span, kind }))
                }
                (key, kind) => {
                    theme.settings.insert(key.to_owned(), Member { value: Json { span, kind }, ..member });
                }
            }
        }
        theme
    }

    /// Rules that came without a theme. Each may still name its style set.
    pub(super) fn of_rules(rules: Vec<Json<'static>>, diagnostics: &mut Vec<Diagnostic>) -> Theme {
        let mut theme = Theme::default();
        for rule in rules {
            let set = rule.get("styleSet").is_none().then_some(super::BARE_SET);
            theme.add_rules(vec![rule].into(), set, diagnostics);
        }
        theme
    }

    /// The theme at `url`, of which nothing else is known.
    pub(super) fn standing_for(url: Json<'static>) -> Theme {
        let extends = Member { key: "extends".into(), key_span: url.span, value: url };
        Theme { settings: by_key([extends]), ..Theme::default() }
    }

    /// In a flat list, which has no `set`, each rule names its own.
    fn add_rules(
        &mut self,
        rules: List<'static, Json<'static>>,
        set: Option<&str>,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for rule in rules {
            match (rule.as_object(), set.or_else(|| rule.get("styleSet")?.as_str())) {
                (None, _) => diagnostics.push(expected("a rule", &rule)),
                (_, None) => diagnostics.push(missing("styleSet", &rule)),
                (_, Some(set)) => self.sets.entry(set.to_owned()).or_default().push(rule),
            }
        }
    }

    /// Makes this the base of `derived`.
    pub(super) fn extend(&mut self, derived: Theme, ledger: &Ledger) {
        self.definitions.extend(derived.definitions);
        replace(&mut self.settings, derived.settings, ledger);
        for (name, rules) in derived.sets {
            extend_set(self.sets.entry(name).or_default(), rules, ledger);
        }
    }
}

/// A rule changes the base's rule that it `extends`, replaces the one whose `id` it has, or else comes last.
fn extend_set(base: &mut Vec<Json<'static>>, derived: Vec<Json<'static>>, ledger: &Ledger) {
    let id = |(position, rule): (usize, &Json<'_>)| Some((rule.get("id")?.as_str()?.to_owned(), position));
    let positions: FxHashMap<_, _> = base.iter().enumerate().filter_map(id).collect();
    // Many rules may extend the same one, so its keys are kept in a map until the end.
    let mut changed: FxHashMap<usize, Members> = FxHashMap::default();
    for rule in derived {
        let named = |key: &str| positions.get(rule.get(key)?.as_str()?).copied();
        match (named("extends"), named("id")) {
            (Some(position), _) => {
                let members = |rule: &Json<'static>| rule.as_object().unwrap_or_default().to_vec();
                let merged = changed.entry(position).or_insert_with(|| by_key(members(&base[position])));
                ledger.mark_keys(&rule, &["extends"]);
                replace(
                    merged,
                    by_key(members(&rule).into_iter().filter(|member| member.key != "extends")),
                    ledger,
                );
            }
            (None, Some(position)) => {
                changed
                    .remove(&position)
                    .into_iter()
                    .flatten()
                    .for_each(|(_, old)| ledger.mark_whole(old.value.span));
                ledger.mark_whole(base[position].span);
                base[position] = rule;
            }
            (None, None) => base.push(rule),
        }
    }
    for (position, members) in changed {
        base[position].kind = JsonKind::Object(members.into_values().collect());
    }
}

/// Adds `new` to `members`. What it replaces is accounted for by that.
fn replace(members: &mut Members, new: Members, ledger: &Ledger) {
    for (key, member) in new {
        let span = member.value.span;
        // A theme that is extended twice replaces its own keys.
        members
            .insert(key, member)
            .filter(|old| old.value.span != span)
            .inspect(|old| ledger.mark_whole(old.value.span));
    }
}

fn by_key(members: impl IntoIterator<Item = Member<'static>>) -> Members {
    members.into_iter().map(|member| (member.key.to_string(), member)).collect()
}
