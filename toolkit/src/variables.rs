//! Chooses which values get a `let`, and their names.

use std::collections::HashSet;

use indexmap::IndexMap;
use isogloss_core::ir::{Expr, Op};
use rustc_hash::FxHashMap;

/// The variables of one expression. As the IR has no free variables, all can be declared around the whole of it.
#[derive(Default)]
pub struct Variables {
    /// By their value. Each comes after those that it uses.
    declared: IndexMap<Expr, Variable>,
    /// Where in `declared` a value is, by its identity, so that large ones are hashed only once.
    positions: FxHashMap<usize, usize>,
}

struct Variable {
    name: String,
    uses: usize,
    /// How long a chain of other variables it depends on.
    level: usize,
}

impl Variables {
    /// Finds and names the variables of `expr`.
    pub fn of(expr: &Expr) -> Variables {
        let mut variables = Variables::default();
        variables.collect(expr);
        let mut taken = HashSet::new();
        for variable in variables.declared.values_mut().filter(|variable| variable.is_declared()) {
            let stem: String =
                variable.name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
            let stem = if stem.is_empty() { "x" } else { &stem };
            let is_free = !taken.contains(stem);
            let numbered = (taken.len().max(1) + 1..).map(|number| format!("{stem}{number}"));
            let mut names = is_free.then(|| stem.to_owned()).into_iter().chain(numbered);
            variable.name = names.find(|name| !taken.contains(name)).unwrap_or_default();
            taken.insert(variable.name.clone());
        }
        variables
    }

    /// Counts the uses in `expr`, and returns the level of a variable with that value.
    fn collect(&mut self, expr: &Expr) -> usize {
        let (Op::Var(name), [value]) = (expr.op(), expr.args()) else {
            return expr.args().iter().map(|arg| self.collect(arg)).max().unwrap_or(0);
        };
        let known =
            self.positions.get(&value.identity()).copied().or_else(|| self.declared.get_index_of(value));
        let position = known.unwrap_or_else(|| {
            let level = self.collect(value);
            self.declared.insert_full(value.clone(), Variable { name: String::new(), uses: 0, level }).0
        });
        self.positions.insert(value.identity(), position);
        let variable = &mut self.declared[position];
        variable.uses += 1;
        if variable.name.is_empty() {
            variable.name = name.to_string();
        }
        variable.level + 1
    }

    /// The name of the variable with this value; `None` if the value is printed in place.
    pub fn name_of(&self, value: &Expr) -> Option<&str> {
        let variable = &self.declared[*self.positions.get(&value.identity())?];
        variable.is_declared().then_some(&variable.name)
    }

    /// `values` holds the result for each variable that `expr` uses.
    fn inline(&self, expr: &Expr, all: bool, values: &[Expr]) -> Expr {
        let (Op::Var(_), [value]) = (expr.op(), expr.args()) else {
            return expr
                .with_args(expr.args().iter().map(|arg| self.inline(arg, all, values)).collect::<Vec<_>>());
        };
        let position = self.positions[&value.identity()];
        let value = values[position].clone();
        if !all && self.declared[position].is_declared() { expr.with_args([value]) } else { value }
    }

    /// The names and values for each `let`, from the outermost. Those of one `let` cannot see each other.
    pub fn declarations(&self) -> Vec<Vec<(String, Expr)>> {
        let mut levels = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (value, variable) in self.declared.iter().filter(|(_, variable)| variable.is_declared()) {
            levels.entry(variable.level).or_default().push((variable.name.clone(), value.clone()));
        }
        levels.into_values().collect()
    }
}

impl Variable {
    /// A variable that the user named is kept. One that a rewrite made is declared only if it is used more than once.
    fn is_declared(&self) -> bool {
        self.uses > 1 || !self.name.is_empty()
    }
}

/// `expr` with `all` variables, or those that need no declaration, replaced by their values.
pub fn inline_unneeded(expr: &Expr, all: bool) -> Expr {
    let variables = Variables::of(expr);
    let mut values = Vec::with_capacity(variables.declared.len());
    for value in variables.declared.keys() {
        values.push(variables.inline(value, all, &values));
    }
    if values.is_empty() { expr.clone() } else { variables.inline(expr, all, &values) }
}
