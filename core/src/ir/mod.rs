//! The intermediate representation that every frontend reads into and every writer starts from.
//!
//! An [`Expr`] is an immutable tree of [`Op`]s whose subtrees may be shared. It has no free variables: a use of a
//! variable holds the bound expression itself, so any subtree can be evaluated, moved or compared on its own.

mod chain;
mod curve;
mod function;
mod op;
mod signature;
mod tables;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use self::curve::{Blend, Curve, Easing, Lerp, Stops};
pub use self::function::Function;
pub use self::op::{
    Haystack, Math, NumberFormatOption, NumberRule, Op, Relation, SectionOption, TextRule, TextTest,
    TextUnit, TypeRule,
};
pub use self::signature::{Reads, Signature};
pub use self::tables::{Label, Labels, LookupTable};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_DEPTH, MAX_OPERATIONS};
use crate::source::Span;
use crate::types::Type;
use crate::value::Value;

/// An operation with its arguments, type and place. Cloning it is cheap; equality ignores places.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

/// Most operations have at most three arguments, which then need no allocation of their own.
type Args = smallvec::SmallVec<[Expr; 3]>;

struct Node {
    op: Op,
    args: Args,
    ty: Type,
    span: Span,
    reads: Reads,
    can_fail: bool,
    is_settled: bool,
    depth: u16,
    size: u32,
}

impl Expr {
    /// Applies `op` to `args`.
    ///
    /// With the wrong number of arguments, or past the [limits](crate::limits), the result is [`Op::Invalid`], and so
    /// is everything built on it. Frontends therefore need no checks of their own: [`Expr::validate`] reports it.
    #[inline]
    pub fn new(op: Op, args: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        let args = args.into_iter();
        let mut all = Args::with_capacity(args.size_hint().0);
        args.for_each(|arg| all.push(arg));
        Expr::from_parts(op, all, span)
    }

    /// A constant, like [`literal`](Self::literal), whose text is not copied if it is static.
    #[inline]
    pub fn from_value(value: Value<'static>, span: Span) -> Expr {
        // Half of all nodes are literals, so they skip the general way.
        let (ty, op) = (value.ty(), Op::Literal(value));
        let size = op.size();
        if size > MAX_OPERATIONS {
            return Expr::from_parts(op, Args::new(), span);
        }
        let (args, reads) = (Args::new(), Reads::empty());
        Expr(Arc::new(Node {
            op,
            args,
            ty,
            span,
            reads,
            can_fail: false,
            is_settled: true,
            depth: 1,
            size: size as u32,
        }))
    }

    fn from_parts(op: Op, args: Args, span: Span) -> Expr {
        let signature = op.signature();
        if !signature.arity.contains(&args.len()) {
            return Expr::invalid(format!("`{}` cannot take {} arguments", signature.name, args.len()), span);
        }
        let (mut reads, mut depth, mut size) = (signature.reads, 0, op.size());
        let mut can_fail = signature.fails;
        for (index, arg) in args.iter().enumerate() {
            if matches!(arg.op(), Op::Invalid(_)) {
                return arg.clone();
            }
            reads |= arg.reads();
            depth = depth.max(arg.0.depth);
            size += arg.size();
            can_fail |= arg.can_fail() || !op.parameter_in(&signature, index, args.len()).accepts(arg.ty());
        }
        if usize::from(depth) >= MAX_DEPTH {
            return Expr::invalid(
                format!("operations nest deeper than the limit of {MAX_DEPTH} levels"),
                span,
            );
        }
        if size > MAX_OPERATIONS {
            return Expr::invalid(
                format!("this expands to more than the limit of {MAX_OPERATIONS} operations"),
                span,
            );
        }
        let ty = op.result(signature.result, &args);
        let can_fail = crate::analysis::can_fail(&op, &args, can_fail);
        let is_settled = crate::fold::is_settled(&op, &args, reads);
        Expr(Arc::new(Node {
            op,
            args,
            ty,
            span,
            reads,
            can_fail,
            is_settled,
            depth: depth + 1,
            size: size as u32,
        }))
    }

    fn invalid(reason: String, span: Span) -> Expr {
        Expr::new(Op::Invalid(reason.into()), [], span)
    }

    /// Fails if the expression was built wrongly or is past the limits.
    pub fn validate(&self) -> Result<(), Diagnostic> {
        match self.op() {
            Op::Invalid(reason) => Err(Diagnostic::error(self.span(), &**reason)),
            _ => Ok(()),
        }
    }

    /// The operation.
    #[inline]
    pub fn op(&self) -> &Op {
        &self.0.op
    }

    /// The arguments; there are always as many as the operation takes.
    #[inline]
    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    /// A type that every result has.
    #[inline]
    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    /// The text that this was read from.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// What this or any of its arguments reads.
    #[inline]
    pub fn reads(&self) -> Reads {
        self.0.reads
    }

    /// False if evaluation succeeds on every feature, short of the limit on what it builds.
    pub fn can_fail(&self) -> bool {
        self.0.can_fail
    }

    /// Whether it is known that folding would leave it as it is.
    #[inline]
    pub(crate) fn is_settled(&self) -> bool {
        self.0.is_settled
    }

    /// The number of operations, counting a shared subtree each time it is used.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    /// How many levels of operations it has.
    #[inline]
    pub fn depth(&self) -> usize {
        self.0.depth.into()
    }

    /// Runs `work`, which recurses through this expression, with room for that on the stack.
    #[inline]
    pub(crate) fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        crate::stack::with_levels(self.depth(), work)
    }

    /// The value, if this is a literal.
    #[inline]
    pub fn as_literal(&self) -> Option<&Value<'static>> {
        if let Op::Literal(value) = self.op() { Some(value) } else { None }
    }

    /// The text, if this is a literal string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        self.as_literal()?.as_str()
    }

    /// The number, if this is a literal one.
    pub fn as_number(&self) -> Option<f64> {
        self.as_literal()?.as_number()
    }

    /// The key, if this reads a feature property of a fixed name.
    pub fn as_property(&self) -> Option<&str> {
        if let Op::Property = self.op() { self.args()[0].as_str() } else { None }
    }

    /// A number that is equal for clones of one expression and, while they live, for no other.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// The same operation and place with other arguments.
    pub fn with_args(&self, args: impl IntoIterator<Item = Expr>) -> Expr {
        let (mut args, own) = (args.into_iter(), self.args());
        let mut same = 0;
        let changed = loop {
            match (args.next(), own.get(same)) {
                (None, None) => return self.clone(),
                (Some(arg), Some(old)) if arg.identity() == old.identity() => same += 1,
                (changed, _) => break changed,
            }
        };
        let mut all = Args::with_capacity(own.len());
        all.extend(own[..same].iter().cloned());
        if let Some(changed) = changed {
            all.push(changed);
            all.extend(args);
        }
        Expr::from_parts(self.op().clone(), all, self.span())
    }

    /// Rebuilds the tree from its leaves up. `rewrite` sees each distinct node once, with its arguments rewritten.
    pub fn rewrite(&self, rewrite: &mut dyn FnMut(Expr) -> Expr) -> Expr {
        self.with_stack(|| self.rewrite_shared(rewrite, &mut rustc_hash::FxHashMap::default()))
    }

    fn rewrite_shared(
        &self,
        rewrite: &mut dyn FnMut(Expr) -> Expr,
        done: &mut rustc_hash::FxHashMap<usize, Expr>,
    ) -> Expr {
        let is_shared = self.is_shared();
        if is_shared && let Some(result) = done.get(&self.identity()) {
            return result.clone();
        }
        let rebuilt = self.with_args(self.args().iter().map(|arg| arg.rewrite_shared(rewrite, done)));
        let result = rewrite(rebuilt);
        if is_shared {
            done.insert(self.identity(), result.clone());
        }
        result
    }

    /// Calls `visit` once with each distinct node, parents first.
    pub fn walk<'e>(&'e self, visit: &mut dyn FnMut(&'e Expr)) {
        self.find(|node| {
            visit(node);
            false
        });
    }

    /// The first node, in the order of [`walk`](Self::walk), of which `is_wanted` is true.
    pub fn find<'e>(&'e self, mut is_wanted: impl FnMut(&'e Expr) -> bool) -> Option<&'e Expr> {
        if is_wanted(self) {
            return Some(self);
        }
        self.with_stack(|| self.find_below(&mut is_wanted, &mut rustc_hash::FxHashSet::default()))
    }

    fn find_below<'e>(
        &'e self,
        is_wanted: &mut impl FnMut(&'e Expr) -> bool,
        seen: &mut rustc_hash::FxHashSet<usize>,
    ) -> Option<&'e Expr> {
        for arg in self.args() {
            if arg.is_shared() && !seen.insert(arg.identity()) {
                continue;
            }
            if is_wanted(arg) {
                return Some(arg);
            }
            if arg.depth() > 1
                && let Some(found) = arg.find_below(is_wanted, seen)
            {
                return Some(found);
            }
        }
        None
    }

    #[inline]
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.size() == other.size()
                && self.op() == other.op()
                && self.with_stack(|| self.args() == other.args()))
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.op().hash(state);
        self.with_stack(|| self.args().hash(state));
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.as_literal() {
            return write!(f, "{value}");
        }
        write!(f, "({:?}", self.op())?;
        self.with_stack(|| self.args().iter().try_for_each(|arg| write!(f, " {arg:?}")))?;
        f.write_str(")")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn building_past_a_limit_is_reported_not_fatal() {
        let one = Expr::literal(1, Span::default());
        let deep = (0..200_000).fold(one.clone(), |expr, _| expr.then(Op::Math(Math::Negate)));
        assert!(deep.validate().unwrap_err().message().contains("deeper"));
        let doubled = (0..60).fold(one.clone(), |expr, _| expr.clone().then_with(Op::Add, [expr]));
        assert!(doubled.validate().unwrap_err().message().contains("expands"));
        assert!(one.then(Op::Divide).validate().unwrap_err().message().contains("1 arguments"));
    }

    #[test]
    fn a_node_is_rebuilt_only_if_its_arguments_change() {
        let [a, b, c] = [1, 2, 3].map(|number| Expr::literal(number, Span::default()));
        let sum = a.clone().then_with(Op::Add, [b.clone()]);
        assert_eq!(sum.with_args([a.clone(), b.clone()]).identity(), sum.identity());
        for args in [vec![], vec![&a], vec![&a, &c], vec![&c, &b], vec![&a, &b, &c]] {
            assert!(sum.with_args(args.iter().copied().cloned()).args().iter().eq(args));
        }
    }

    #[test]
    fn a_search_meets_parents_first_and_a_shared_node_once() {
        let shared = Expr::property("rank", Span::default());
        let sum = shared.clone().then_with(Op::Add, [shared.clone(), shared.sibling(1), shared.sibling(2)]);
        let mut met = Vec::new();
        let found = sum.find(|node| {
            met.push(node.op().signature().name);
            node.as_number().is_some()
        });
        assert_eq!(
            (found.and_then(Expr::as_number), met),
            (Some(1.0), vec!["add", "property", "literal", "literal"])
        );
    }

    #[test]
    fn types_and_failure_follow_from_the_arguments() {
        let rank = Expr::property("rank", Span::default());
        let zero = Expr::literal(0, Span::default());
        let safe = rank.clone().then_with(Op::Assert(Type::Number), [zero.clone()]);
        assert_eq!((safe.ty(), safe.can_fail()), (&Type::Number, false));
        assert!(rank.then_with(Op::Add, [zero.clone()]).can_fail());
        assert!(!safe.then_with(Op::Compare(Relation::Less), [zero]).can_fail());
    }
}
