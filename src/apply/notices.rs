//! Warnings and errors that do not stop a run.

use std::collections::HashSet;

use super::Notice;

/// How many different warnings are given. Those after them are counted.
const MAX_WARNINGS: usize = 50;

/// Hands notices on, each warning only once.
pub(crate) struct Notices<F> {
    notify: F,
    warnings: HashSet<String>,
    withheld: u64,
    unreadable: u64,
}

impl<F: FnMut(Notice)> Notices<F> {
    pub(crate) fn new(notify: F) -> Self {
        Notices { notify, warnings: HashSet::new(), withheld: 0, unreadable: 0 }
    }

    pub(crate) fn give(&mut self, notice: Notice) {
        match &notice {
            Notice::Warning(text) if self.warnings.contains(text) => return,
            Notice::Warning(_) if self.warnings.len() == MAX_WARNINGS => return self.withheld += 1,
            Notice::Warning(text) => _ = self.warnings.insert(text.clone()),
            Notice::Unreadable(_) => self.unreadable += 1,
            Notice::Progress(_) => {}
        }
        (self.notify)(notice);
    }

    /// Returns how many things could not be read.
    pub(crate) fn finish(mut self) -> u64 {
        if self.withheld > 0 {
            (self.notify)(Notice::Warning(format!("further warnings, not shown: {}", self.withheld)));
        }
        self.unreadable
    }
}
