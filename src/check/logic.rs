//! Whether conditions can hold together.
//!
//! A condition is taken apart at its `all`, `any`, `!` and `case`. A test that only compares one input with
//! constants gives one answer for all values between two of them, so trying a value on and beside each constant
//! tries them all. Any other test is taken to be possible, so no claim is wrongly called impossible.

use std::cell::Cell;

use isogloss_core::analysis::keys::each_key_read;
use isogloss_core::analysis::one_of::compared_by;
use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{Layer, ZoomRule};
use isogloss_core::{Context, OwnedFeature, Type, Value};

/// How many operations the reasoning about one style may look at. After that everything is possible.
const EFFORT: usize = 5_000_000;

/// What a test reads.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Subject {
    Property(String),
    Geometry,
    Zoom,
}

/// The claim that a condition is true, or that it is false, taken apart into its tests.
pub(super) enum Claim {
    All(Vec<Claim>),
    Any(Vec<Claim>),
    Test(Test),
}

pub(super) struct Test {
    expr: Expr,
    wanted: bool,
    subject: Subject,
    /// What the subject is compared with, if nothing else is done to it.
    constants: Option<Vec<Value<'static>>>,
}

const POSSIBLE: Claim = Claim::All(Vec::new());
const IMPOSSIBLE: Claim = Claim::Any(Vec::new());

pub(super) struct Reasoner {
    effort: Cell<usize>,
}

impl Reasoner {
    pub(super) fn new() -> Reasoner {
        Reasoner { effort: Cell::new(EFFORT) }
    }

    fn affords(&self, cost: usize) -> bool {
        self.effort.set(self.effort.get().saturating_sub(cost));
        self.has_effort_left()
    }

    pub(super) fn has_effort_left(&self) -> bool {
        self.effort.get() > 0
    }

    /// The claim that `condition` gives `wanted`.
    pub(super) fn claim(&self, condition: &Expr, wanted: bool) -> Claim {
        if self.affords(condition.size()) { self.split(&condition.fold(), wanted) } else { POSSIBLE }
    }

    fn split(&self, expr: &Expr, wanted: bool) -> Claim {
        let each = || expr.args().iter().map(|arg| self.split(arg, wanted)).collect();
        match (expr.op(), expr.args()) {
            _ if !self.affords(1) => POSSIBLE,
            (Op::Literal(value), _) if value.as_bool() == Some(wanted) => POSSIBLE,
            (Op::Literal(_), _) => IMPOSSIBLE,
            (Op::Not, [inner]) => self.split(inner, !wanted),
            (Op::All | Op::Any, _) if (*expr.op() == Op::All) == wanted => Claim::All(each()),
            (Op::All | Op::Any, _) => Claim::Any(each()),
            // That the earlier conditions are false is left out, which can only make more possible.
            (Op::Case, args) if sole_subject(expr).is_none() => {
                let branch = |branch: &[Expr]| match branch {
                    [test, output] => Claim::All(vec![self.split(test, true), self.split(output, wanted)]),
                    _ => self.split(&branch[0], wanted),
                };
                Claim::Any(args.chunks(2).map(branch).collect())
            }
            _ => sole_subject(expr).map_or(POSSIBLE, |subject| {
                let mut constants = Vec::new();
                let constants = only_compares(expr, &mut constants).then_some(constants);
                Claim::Test(Test { expr: expr.clone(), wanted, subject, constants })
            }),
        }
    }

    /// Whether all `claims` may hold for a feature that lacks the property `key`. False once the effort is spent.
    pub(super) fn allows_missing(&self, claims: &[Claim], key: &str) -> bool {
        let (context, feature) = (Context::default(), OwnedFeature::new());
        let trial = Trial { subject: &Subject::Property(key.into()), context, feature, is_sample: false };
        self.affords(claims.len())
            && claims.iter().all(|claim| self.may_hold(claim, &trial))
            && self.has_effort_left()
    }

    /// Why `claim` cannot hold together with `given`: because no value of a subject suits them, or else (`None`)
    /// whatever the feature. A zoom is one at which `layer` shows.
    pub(super) fn refute(
        &self,
        claim: &Claim,
        given: &[Claim],
        layer: Option<&Layer>,
    ) -> Result<(), Option<Subject>> {
        let claims = || [claim].into_iter().chain(given);
        let mut tests = Vec::new();
        claims().for_each(|claim| claim.collect_tests(&mut tests));
        if !self.affords(tests.len() + given.len()) {
            return Ok(());
        }
        if !claims().all(Claim::has_a_chance) {
            return Err(None);
        }
        let mut tried = Vec::new();
        for subject in tests.iter().map(|test| &test.subject) {
            if !self.affords(tried.len()) || tried.contains(&subject) {
                continue;
            }
            tried.push(subject);
            let own = tests.iter().filter(|test| test.subject == *subject);
            let mut trials = trials(subject, own.flat_map(|test| test.constants.iter().flatten()), layer);
            if self.affords(tests.len())
                && !trials.any(|trial| claims().all(|claim| self.may_hold(claim, &trial)))
            {
                return Err(Some(subject.clone()));
            }
        }
        Ok(())
    }

    fn may_hold(&self, claim: &Claim, trial: &Trial<'_>) -> bool {
        match claim {
            _ if !self.affords(1) => true,
            Claim::All(claims) => claims.iter().all(|claim| self.may_hold(claim, trial)),
            Claim::Any(claims) => claims.iter().any(|claim| self.may_hold(claim, trial)),
            Claim::Test(test) if test.subject != *trial.subject => true,
            Claim::Test(test) if trial.is_sample && test.constants.is_none() => true,
            Claim::Test(test) => {
                !self.affords(test.expr.size())
                    || test.expr.test(&trial.context, &trial.feature) == Ok(test.wanted)
            }
        }
    }
}

impl Claim {
    fn collect_tests<'c>(&'c self, tests: &mut Vec<&'c Test>) {
        match self {
            Claim::All(claims) | Claim::Any(claims) => {
                claims.iter().for_each(|claim| claim.collect_tests(tests))
            }
            Claim::Test(test) => tests.push(test),
        }
    }

    fn has_a_chance(&self) -> bool {
        match self {
            Claim::All(claims) => claims.iter().all(Claim::has_a_chance),
            Claim::Any(claims) => claims.iter().any(Claim::has_a_chance),
            Claim::Test(_) => true,
        }
    }
}

/// One value of a subject.
struct Trial<'s> {
    subject: &'s Subject,
    context: Context,
    feature: OwnedFeature,
    /// Whether it represents every value between the same two constants, rather than only itself.
    is_sample: bool,
}

fn trials<'s>(
    subject: &'s Subject,
    constants: impl Iterator<Item = &'s Value<'static>> + 's,
    layer: Option<&'s Layer>,
) -> Box<dyn Iterator<Item = Trial<'s>> + 's> {
    let trial =
        move |zoom, feature| Trial { subject, context: Context::at_zoom(zoom), feature, is_sample: true };
    let around = |number: f64| [number, number.next_up(), number.next_down()];
    match subject {
        Subject::Geometry => {
            let kinds =
                [GeometryType::Point, GeometryType::LineString, GeometryType::Polygon, GeometryType::Unknown];
            Box::new(kinds.into_iter().map(move |kind| {
                let mut feature = OwnedFeature::new();
                feature.geometry_type = kind;
                trial(0.0, feature)
            }))
        }
        Subject::Zoom => {
            let limits = layer.into_iter().flat_map(|layer| layer.min_zoom.into_iter().chain(layer.max_zoom));
            let is_whole = layer.is_some_and(|layer| layer.filter_zoom == ZoomRule::Whole);
            let zooms = constants.filter_map(Value::as_number).chain(limits).chain([0.0]);
            let zooms = zooms.flat_map(move |zoom| around(zoom).into_iter().chain([zoom.floor() + 1.0]));
            let shown =
                zooms.filter(move |zoom| *zoom >= 0.0 && layer.is_none_or(|layer| layer.covers_zoom(*zoom)));
            Box::new(
                shown.map(move |zoom| trial(if is_whole { zoom.floor() } else { zoom }, OwnedFeature::new())),
            )
        }
        Subject::Property(key) => {
            const ALWAYS: &[Value<'static>] =
                &[Value::Null, Value::Bool(true), Value::Bool(false), Value::Number(0.0)];
            // Text that spells a number stands in for those that a test converts.
            let values = constants.chain(ALWAYS).flat_map(move |constant| match constant.as_number() {
                Some(n) => around(n).into_iter().flat_map(|n| [n.into(), format!(" {n}").into()]).collect(),
                None => vec![constant.clone()],
            });
            let others = [Value::from(""), Value::from("\u{ffff}"), Value::Array([].into())];
            let features = values.chain(others).map(|value| OwnedFeature::new().with(&**key, value));
            Box::new(features.chain([OwnedFeature::new()]).map(move |feature| trial(0.0, feature)))
        }
    }
}

/// The one thing that `expr` reads.
fn sole_subject(expr: &Expr) -> Option<Subject> {
    match expr.reads() {
        Reads::ZOOM => Some(Subject::Zoom),
        Reads::GEOMETRY_TYPE => Some(Subject::Geometry),
        Reads::PROPERTIES => {
            let (mut key, mut is_sole) = (None, true);
            let is_complete = each_key_read(expr, |name, _, _| is_sole &= *key.get_or_insert(name) == name);
            key.filter(|_| is_sole && is_complete).map(|key| Subject::Property(key.into()))
        }
        _ => None,
    }
}

/// Whether `expr` only compares its subject with constants, which it adds to `constants`.
fn only_compares(expr: &Expr, constants: &mut Vec<Value<'static>>) -> bool {
    let is_scalar = |ty: &Type| matches!(ty, Type::Null | Type::Boolean | Type::Number | Type::String);
    let is_plain = match (expr.op(), expr.args()) {
        (Op::Property | Op::HasProperty | Op::SingleGeometryType | Op::Zoom, _) => return true,
        (Op::Literal(value), _) => {
            constants.extend(value.as_array().unwrap_or(std::slice::from_ref(value)).iter().cloned());
            true
        }
        (op, args) if let Some((input, values)) = compared_by(expr) => {
            constants.extend(values.into_iter().map(Value::into_owned));
            let operands = if matches!(op, Op::Match(_)) { args } else { std::slice::from_ref(input) };
            return operands.iter().all(|operand| only_compares(operand, constants));
        }
        (Op::Step(stops), _) => {
            constants.extend(stops.iter().map(Value::Number));
            true
        }
        (Op::Compare(_) | Op::CompareCoerced(..), [a, b]) => a.as_number().or(b.as_number()).is_some(),
        (Op::Is(ty) | Op::Assert(ty), _) => is_scalar(ty),
        (Op::Not | Op::All | Op::Any | Op::Case | Op::Coalesce | Op::Attempt | Op::Truthy, _) => true,
        (op, _) => matches!(op, Op::ToNumber | Op::Numeric(_)),
    };
    is_plain && expr.args().iter().all(|arg| only_compares(arg, constants))
}
