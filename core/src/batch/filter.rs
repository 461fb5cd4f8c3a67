//! Running all filters on a block, for 64 groups of features at a time.
//!
//! A node is asked only about the groups that reach it, so a term after a false one is not evaluated and cannot fail.

use super::Scope;
use super::block::{Block, Outcome};
use super::groups::{Groups, Members, bits};
use super::plan::Node;
use super::table::FeatureTable;
use crate::style::{CompiledStyle, Specialized};

/// What the filters made of a block.
pub(super) struct Verdicts {
    pub(super) members: Members,
    words: usize,
    /// For each layer of the plan, the set of groups that it selects.
    selected: Vec<u64>,
    /// For each layer of the plan, the set of groups on which its filter fails.
    failed: Vec<u64>,
}

impl Verdicts {
    pub(super) fn new<T: FeatureTable>(
        block: &Block<'_, T>,
        style: &CompiledStyle,
        scope: Scope,
    ) -> Verdicts {
        let plan = &*block.plan;
        let groups = block.filter_groups();
        let mut run = Run {
            block,
            rows: &groups.firsts,
            first_group: 0,
            answers: vec![Answers::default(); plan.nodes.len()],
            classes: plan.inputs.iter().map(|_| None).collect(),
            memos: vec![None; plan.nodes.len()],
            outcomes: Vec::new(),
        };
        let words = groups.len().div_ceil(64);
        let (mut selected, mut failed) =
            (vec![0; words * plan.layers.len()], vec![0; words * plan.layers.len()]);
        for word in 0..words {
            run.first_group = word * 64;
            run.answers.fill(Answers::default());
            let all = u64::MAX >> (64 - (groups.len() - word * 64).min(64));
            let (mut offered, mut stage) = (all, 0);
            for (index, planned) in plan.layers.iter().enumerate() {
                let (layer, answers) = match style.active_at(planned.slot) {
                    Some(layer) => {
                        if layer.stage != stage {
                            (offered, stage) = (all, layer.stage);
                        }
                        let answers = run.ask(planned.filter, offered);
                        if layer.is_final {
                            offered &= !answers.yes;
                        }
                        (layer, answers)
                    }
                    None if scope == Scope::WholeZoom => {
                        (style.layer_at(planned.slot), run.ask(planned.filter, all))
                    }
                    None => continue,
                };
                selected[index * words + word] = if layer.is_silent { 0 } else { answers.yes };
                failed[index * words + word] = answers.failed;
            }
        }
        Verdicts { members: Members::new(&groups), words, selected, failed }
    }

    /// The groups that a layer of the plan selects, and those on which its filter fails.
    pub(super) fn of_layer(&self, index: usize) -> (&[u64], &[u64]) {
        let words = index * self.words..(index + 1) * self.words;
        (&self.selected[words.clone()], &self.failed[words])
    }
}

/// Sets among 64 groups: those that a node was asked about, and of them those for which it is true or fails.
#[derive(Clone, Copy, Default)]
struct Answers {
    asked: u64,
    yes: u64,
    failed: u64,
}

/// Bounds the outcomes that are remembered; a test that would pass it is evaluated for each group.
const MAX_OUTCOMES: usize = if cfg!(test) { 1 << 7 } else { 1 << 24 };

/// Testing this many groups is quicker than finding out which are alike.
const FEW_GROUPS: usize = 3;

struct Run<'b, T> {
    block: &'b Block<'b, T>,
    /// A row of each group.
    rows: &'b [u32],
    first_group: usize,
    /// For each node, what is known of the current 64 groups.
    answers: Vec<Answers>,
    /// For each set of inputs that a test has needed, the classes of groups that agree in it.
    classes: Vec<Option<Groups>>,
    /// For each test that has run on groups of which some are alike, where its outcomes begin: it has one for each class.
    memos: Vec<Option<usize>>,
    outcomes: Vec<Option<Outcome>>,
}

impl<T: FeatureTable> Run<'_, T> {
    #[inline]
    fn ask(&mut self, node: usize, asked: u64) -> Answers {
        let new = asked & !self.answers[node].asked;
        if new != 0 {
            self.learn(node, new);
        }
        let known = self.answers[node];
        Answers { asked, yes: known.yes & asked, failed: known.failed & asked }
    }

    fn learn(&mut self, node: usize, asked: u64) {
        let block = self.block;
        let (yes, failed) = match &block.plan.nodes[node] {
            Node::Test(test, inputs) => self.test(node, test, *inputs, asked),
            Node::Not(term) => {
                let Answers { yes, failed, .. } = self.ask(*term, asked);
                (asked & !yes & !failed, failed)
            }
            Node::Junction { terms, decisive } => self.junction(terms, *decisive, asked),
        };
        let known = &mut self.answers[node];
        *known = Answers { asked: known.asked | asked, yes: known.yes | yes, failed: known.failed | failed };
    }

    fn junction(&mut self, terms: &[usize], decisive: bool, asked: u64) -> (u64, u64) {
        let (mut open, mut failed) = (asked, 0);
        for &term in terms {
            let answers = self.ask(term, open);
            failed |= answers.failed;
            open &= if decisive { !answers.yes & !answers.failed } else { answers.yes };
            if open == 0 {
                break;
            }
        }
        (if decisive { asked & !open & !failed } else { open }, failed)
    }

    fn test(&mut self, node: usize, test: &Specialized, inputs: usize, asked: u64) -> (u64, u64) {
        let (block, rows) = (self.block, self.rows);
        let (first, classes) = (self.first_group, &mut self.classes[inputs]);
        if self.memos[node].is_none() && rows.len() > FEW_GROUPS && self.outcomes.len() < MAX_OUTCOMES {
            let classes = classes.get_or_insert_with(|| block.group(&block.plan.inputs[inputs], Some(rows)));
            if classes.len() < rows.len() {
                self.memos[node] = Some(self.outcomes.len());
                self.outcomes.resize(self.outcomes.len() + classes.len(), None);
            }
        }
        let (mut yes, mut failed) = (0, 0);
        let evaluate = |bit: usize| block.test(test, inputs, rows[first + bit]);
        let mut record = |bit: usize, outcome| {
            yes |= u64::from(outcome == Outcome::Yes) << bit;
            failed |= u64::from(outcome == Outcome::Failed) << bit;
        };
        if let (Some(start), Some(classes)) = (self.memos[node], classes) {
            let (memo, classes) = (&mut self.outcomes[start..], &classes.of[first..]);
            for bit in bits(asked) {
                record(bit, *memo[classes[bit] as usize].get_or_insert_with(|| evaluate(bit)));
            }
        } else {
            bits(asked).for_each(|bit| record(bit, evaluate(bit)));
        }
        (yes, failed)
    }
}
