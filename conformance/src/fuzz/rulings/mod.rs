//! Where the right answer is not the reference engine's.
//!
//! A ruling says what the right answer is, most often by rewriting the case into one that the reference gets
//! right. All rulings of a dialect are applied together, to the whole case, and the subject's answer must be
//! the one that results. No ruling looks at the wording of an error or asks isogloss what is right.

mod curve;
mod curve_colors;
mod harp;
mod inquiry;
mod later_mapbox;
mod older_filter;
mod site;
mod style_spec;
#[cfg(test)]
mod tests;

use serde_json::Value;

use self::Rule::{Corrects, MayRefuse, Prepares, Refuses, Rewrites};
use self::inquiry::Inquiry;
use self::site::Site;
use super::dispute::{Dispute, Pair};
use crate::{Answer, Case};

/// One part of a ruling.
enum Rule {
    /// Whether the case must be refused.
    Refuses(fn(&Case) -> bool),
    /// Whether refusing the case is as right as answering it.
    MayRefuse(fn(&mut Inquiry<'_>) -> bool),
    /// A whole expression that means the same as the case's, before its parts are rewritten.
    Prepares(fn(&Case) -> Option<Value>),
    /// What to put in place of a part of the expression, so that the reference gives the right answer.
    /// The result only has to hold for the one input of the inquiry.
    Rewrites(fn(&Site<'_>, &mut Inquiry<'_>) -> Option<Value>),
    /// The right output, given the reference's.
    Corrects(fn(&Value) -> Option<Value>),
}

/// A name, which starts with a dialect's, and what is ruled. Each part of an expression is rewritten in this order.
type Ruling = (&'static str, &'static [Rule]);

const OLDER_FILTER: &[Rule] = &[MayRefuse(older_filter::is_malformed), Prepares(older_filter::repaired)];

const RULINGS: &[Ruling] = &[
    ("maplibre: only the names of projections blend", &[Corrects(style_spec::blend_of_transitions)]),
    ("maplibre: a malformed older filter", OLDER_FILTER),
    ("maplibre: half of a surrogate pair is lost", &[Rewrites(style_spec::split_pair)]),
    ("mapbox: a malformed older filter", OLDER_FILTER),
    ("mapbox: half of a surrogate pair is lost", &[Rewrites(style_spec::sliced_pair)]),
    ("mapbox: operators newer than the open engine", &[Rewrites(later_mapbox::operator)]),
    ("mapbox: forms newer than the open engine", &[Rewrites(later_mapbox::second_image)]),
    ("mapbox: a function of one stop has that stop's value", &[Prepares(style_spec::with_second_stops)]),
    (
        "mapbox: text is not normalised",
        &[Rewrites(style_spec::separate_accents), Corrects(style_spec::without_separators)],
    ),
    ("harp: a mistake may be refused before evaluation", &[MayRefuse(harp::has_mistake)]),
    ("harp: half of a surrogate pair is lost", &[Rewrites(style_spec::sliced_pair)]),
    ("harp: a fractional index gives null, not undefined", &[Rewrites(harp::fractional_index)]),
    (
        "harp: colours are not packed integers",
        &[Rewrites(harp::unpacked_color), Rewrites(harp::color_operand), Rewrites(harp::number_as_color)],
    ),
    ("harp: an array of channels is a colour", &[Rewrites(harp::array_as_color)]),
    ("harp: an alpha is not cut to eight bits", &[Rewrites(harp::exact_blend)]),
    ("curve: a malformed older filter", OLDER_FILTER),
    ("curve: stops ascend strictly", &[Refuses(curve::repeats_a_stop)]),
    ("curve: the zoom may not stand under let", &[Refuses(curve::misplaces_zoom)]),
    ("curve: a variable means what it meant where it was bound", &[Prepares(curve::with_unique_names)]),
    ("curve: an interpolation needs no brackets", &[Rewrites(curve::bracketed_kind)]),
    ("curve: a step curve may be pairs alone", &[Rewrites(curve::leading_default)]),
    (
        "curve: an empty array is of any item type",
        &[
            Rewrites(curve::empty_operand),
            Rewrites(curve::empty_assertion),
            Rewrites(curve::empty_body),
            Corrects(curve::empty_result),
        ],
    ),
    ("curve: the draft's operators", &[Rewrites(curve::draft_operator)]),
    ("curve: concat takes any values", &[Rewrites(curve::concat_of_text)]),
    ("curve: any two values of one primitive type are ordered", &[Rewrites(curve::ordered_as_numbers)]),
    ("curve: a colour converts to itself", &[Rewrites(curve_colors::already_a_color)]),
    (
        "curve: a translucent colour is the same however it is made",
        &[Rewrites(curve_colors::translucent_text), Rewrites(curve_colors::premultiplied_blend)],
    ),
    ("curve: coalesce skips errors", &[Rewrites(curve::skip_failures), Rewrites(curve::defer_failure)]),
];

fn rules_of(dialect: &str) -> impl Iterator<Item = (&'static str, &'static Rule)> {
    let rulings = RULINGS.iter().filter(move |(name, _)| name.split(':').next() == Some(dialect));
    rulings.flat_map(|(name, rules)| rules.iter().map(|rule| (*name, rule)))
}

/// The right answer to a disputed case and the name of a ruling that makes it so, if any ruling bears on the case.
pub(super) fn ruled_answer(dispute: &Dispute, engines: &mut Pair<'_>) -> Option<(&'static str, Answer)> {
    // No ruling excuses a crash, and none is about a dialect's text notation.
    if dispute.difference.is_none() || dispute.draft.is_infix() {
        return None;
    }
    let refusal = rules_of(dispute.case.dialect()).find(|(_, rule)| match rule {
        Refuses(applies) => applies(&dispute.case),
        MayRefuse(applies) => {
            dispute.only_reference_accepts() && applies(&mut Inquiry::new(dispute, 0, engines))
        }
        _ => false,
    });
    match refusal {
        Some((name, _)) => dispute.reference.is_success().then(|| (name, Answer::rejected([]))),
        None => rewritten_answer(dispute, engines),
    }
}

/// The reference's answer, with each output that the subject disputes replaced by the ruled one.
fn rewritten_answer(dispute: &Dispute, engines: &mut Pair<'_>) -> Option<(&'static str, Answer)> {
    let (mut ruling, mut outputs) = (None, Vec::new());
    for input in 0..dispute.case.inputs().len() {
        let stated = dispute.reference.output(input);
        let agrees = |(stated, claimed)| dispute.case.tolerance().accepts_output(stated, claimed);
        let is_disputed = !stated.zip(dispute.subject.output(input)).is_some_and(agrees);
        let rewritten = is_disputed.then(|| Inquiry::new(dispute, input, engines).rewrite()).flatten();
        let mut output = match &rewritten {
            // A refusal that names no place would excuse any place that the subject names.
            Some((name, answer)) if !answer.is_success() => {
                let says_enough = dispute.reference.is_success() || answer.error_key().is_some();
                return says_enough.then(|| (*name, answer.clone()));
            }
            Some((_, answer)) => answer.output(0)?.clone(),
            None => stated?.clone(),
        };
        ruling = ruling.or(rewritten.map(|(name, _)| name));
        for (name, rule) in rules_of(dispute.case.dialect()).filter(|_| is_disputed) {
            if let Corrects(correct) = rule
                && let Some(corrected) = correct(&output)
            {
                (output, ruling) = (corrected, ruling.or(Some(name)));
            }
        }
        outputs.push(output);
    }
    // Rewriting changes facts such as the type, so only those of the case as it was written count.
    let answer = match dispute.reference.is_success() {
        true => dispute.reference.with_outputs(outputs),
        false => Answer::success(outputs),
    };
    Some((ruling?, answer))
}
