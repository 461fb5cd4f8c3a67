//! What the layers of a style ask of one source layer: which keys, which tests, and what each value depends on.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::keys::Keys;
use crate::analysis::keys::{Use, each_key_read};
use crate::feature::OwnedFeature;
use crate::ir::{Expr, Op, Reads};
use crate::style::{CompiledLayer, Specialized};

type Set<T> = IndexSet<T, FxBuildHasher>;

/// The work for one source layer. Keys, inputs and nodes are named by their positions here.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(super) keys: Keys,
    /// Whether other keys may be read too, whose names are computed.
    pub(super) reads_other_keys: bool,
    pub(super) inputs: Set<Inputs>,
    pub(super) nodes: Set<Node>,
    /// What the filters read between them.
    pub(super) filter_inputs: Inputs,
    /// For each key, the tests that read it, if all are cheap and none reads anything else.
    pub(super) lone_tests: Vec<Option<Vec<usize>>>,
    /// The layers whose filter can be anything but false.
    pub(super) layers: Vec<LayerPlan>,
    /// How many levels the deepest filter has.
    pub(super) depth: usize,
}

/// All that an expression reads of a feature. Features that agree in it get the same result.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Inputs {
    pub(super) keys: Vec<(usize, Use)>,
    pub(super) geometry_type: bool,
    /// Whether it also reads something that has no column, such as the id. Each feature is then evaluated alone.
    pub(super) is_opaque: bool,
}

/// A part of a filter. Equal parts of different layers are one node.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// An expression for the evaluator, and its inputs.
    Test(Specialized, usize),
    Not(usize),
    /// Terms that are tried in order until one gives `decisive`, which is then the result, or fails.
    Junction {
        terms: Vec<usize>,
        decisive: bool,
    },
}

#[derive(Debug)]
pub(super) struct LayerPlan {
    /// The layer's slot in the compiled style.
    pub(super) slot: usize,
    pub(super) filter: usize,
    /// The properties that depend on the feature, as their inputs and their position, ordered by the inputs.
    pub(super) varying: Vec<(usize, usize)>,
}

impl Plan {
    /// Plans `layers` for the features of `source_layer`, or for those of any source layer if that is not known.
    /// What reads a key for which `is_uncoded` is true is evaluated on the features themselves.
    pub(crate) fn new<'s>(
        layers: impl Iterator<Item = (usize, &'s CompiledLayer)>,
        source_layer: Option<Option<&str>>,
        is_uncoded: &dyn Fn(&[u8]) -> bool,
    ) -> Plan {
        let known = source_layer
            .map(|name| OwnedFeature { source_layer: name.map(str::to_owned), ..OwnedFeature::default() });
        let mut planner = Planner { plan: Plan::default(), known, is_uncoded };
        layers.for_each(|(slot, layer)| planner.layer(slot, layer));
        planner.plan.survey_tests();
        planner.plan
    }

    /// Finds what the tests read. Those of dropped layers, and those that were joined into one, do not count.
    fn survey_tests(&mut self) {
        self.lone_tests = vec![Some(Vec::new()); self.keys.len()];
        let mut pending: Vec<_> = self.layers.iter().map(|layer| layer.filter).collect();
        let mut seen = vec![false; self.nodes.len()];
        while let Some(node) = pending.pop() {
            match &self.nodes[node] {
                _ if std::mem::replace(&mut seen[node], true) => {}
                Node::Not(term) => pending.push(*term),
                Node::Junction { terms, .. } => pending.extend(terms),
                Node::Test(test, inputs) => {
                    let (inputs, all) = (&self.inputs[*inputs], &mut self.filter_inputs);
                    all.keys.extend(&inputs.keys);
                    all.geometry_type |= inputs.geometry_type;
                    all.is_opaque |= inputs.is_opaque;
                    let is_lone = inputs.keys.len() == 1 && !inputs.geometry_type && is_cheap(&test.expr);
                    for &(key, _) in &inputs.keys {
                        match &mut self.lone_tests[key] {
                            Some(tests) if is_lone => tests.push(node),
                            tests => *tests = None,
                        }
                    }
                }
            }
        }
        self.filter_inputs.normalize();
    }
}

impl Inputs {
    /// Keeps one use of each key; reading its value includes seeing that it is there.
    fn normalize(&mut self) {
        self.keys.sort_unstable();
        self.keys.dedup_by_key(|(key, _)| *key);
    }
}

/// Whether a test is cheap and harmless enough to run on every value of its key, even those that never reach it.
fn is_cheap(test: &Expr) -> bool {
    test.size() <= 128 && !matches!(test.op(), Op::Call(_)) && test.args().iter().all(is_cheap)
}

struct Planner<'p> {
    plan: Plan,
    /// A feature of the source layer, if it is known.
    known: Option<OwnedFeature>,
    is_uncoded: &'p dyn Fn(&[u8]) -> bool,
}

impl Planner<'_> {
    fn layer(&mut self, slot: usize, layer: &CompiledLayer) {
        let filter = match &layer.filter {
            Some(filter) => {
                self.plan.depth = self.plan.depth.max(filter.expr.depth());
                filter.expr.with_stack(|| self.node(&filter.expr, filter))
            }
            None => self.constant(true),
        };
        if self.as_constant(filter) == Some(false) {
            return;
        }
        let properties = layer.properties().iter().enumerate().filter(|_| !layer.is_silent);
        let varying = properties.filter_map(|(index, property)| Some((property.varying()?, index)));
        let mut varying: Vec<_> = varying.map(|(expr, index)| (self.inputs(&expr), index)).collect();
        varying.sort_unstable();
        self.plan.layers.push(LayerPlan { slot, filter, varying });
    }

    fn node(&mut self, expr: &Expr, filter: &Specialized) -> usize {
        if let Some(feature) = &self.known
            && Reads::SOURCE_LAYER.contains(expr.reads() & Reads::FEATURE)
            && let Ok(value) = expr.test(&filter.context, feature)
        {
            return self.constant(value);
        }
        match expr.op() {
            Op::All => self.junction(expr, filter, false),
            Op::Any => self.junction(expr, filter, true),
            Op::Not => {
                let term = self.node(&expr.args()[0], filter);
                self.add(Node::Not(term))
            }
            _ => self.test(expr, filter),
        }
    }

    fn junction(&mut self, expr: &Expr, filter: &Specialized, decisive: bool) -> usize {
        let (mut terms, mut can_fail) = (Vec::new(), false);
        for arg in expr.args() {
            let term = self.node(arg, filter);
            match self.as_constant(term) {
                Some(value) if value != decisive => continue,
                Some(_) if !can_fail => return term,
                _ => terms.push(term),
            }
            can_fail |= arg.can_fail() || *arg.ty() != crate::Type::Boolean;
        }
        let inputs_of = |term: &usize| match self.plan.nodes[*term] {
            Node::Test(_, inputs) => Some(inputs),
            _ => None,
        };
        match &terms[..] {
            [only] => *only,
            // Tests of the same inputs are cheaper together: one look-up a feature instead of one each.
            [first, rest @ ..]
                if inputs_of(first).is_some()
                    && rest.iter().all(|term| inputs_of(term) == inputs_of(first)) =>
            {
                self.test(expr, filter)
            }
            _ => self.add(Node::Junction { terms, decisive }),
        }
    }

    fn test(&mut self, expr: &Expr, filter: &Specialized) -> usize {
        let position = self.inputs(expr);
        self.add(Node::Test(Specialized { expr: expr.clone(), context: filter.context.clone() }, position))
    }

    /// A constant is a junction without terms: an empty `all` is true, and an empty `any` false.
    fn constant(&mut self, value: bool) -> usize {
        self.add(Node::Junction { terms: Vec::new(), decisive: !value })
    }

    fn as_constant(&self, node: usize) -> Option<bool> {
        match &self.plan.nodes[node] {
            Node::Junction { terms, decisive } if terms.is_empty() => Some(!decisive),
            _ => None,
        }
    }

    fn add(&mut self, node: Node) -> usize {
        self.plan.nodes.insert_full(node).0
    }

    fn inputs(&mut self, expr: &Expr) -> usize {
        let coded = Reads::PROPERTIES | Reads::GEOMETRY_TYPE | Reads::SOURCE_LAYER;
        let mut inputs = Inputs {
            keys: Vec::new(),
            geometry_type: expr.reads().contains(Reads::GEOMETRY_TYPE),
            is_opaque: !coded.contains(expr.reads() & Reads::FEATURE),
        };
        let is_complete = each_key_read(expr, |key, usage, _| {
            inputs.is_opaque |= (self.is_uncoded)(key.as_bytes());
            inputs.keys.push((self.plan.keys.insert(key.as_bytes()), usage));
        });
        inputs.is_opaque |= !is_complete;
        self.plan.reads_other_keys |= !is_complete;
        inputs.normalize();
        self.plan.inputs.insert_full(inputs).0
    }
}
