//! `case`, `match`, `coalesce`, `let` and `var`.

use std::sync::Arc;

use isogloss_core::ir::{Expr, Label, Labels, Op};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Type};

use super::{Annotation, Binding, Call, Reader, Typed};

const MAX_SAFE_INTEGER: f64 = 9_007_199_254_740_991.0;

/// The outputs of a call. They must all have the type that is expected of the call, or else that of the first.
pub(crate) struct Outputs(pub(crate) Option<Type>);

impl Outputs {
    pub(crate) fn of(reader: &Reader<'_>, call: &Call<'_>) -> Outputs {
        Outputs(if reader.syntax.unifies_outputs { call.output_type() } else { Some(Type::Value) })
    }

    pub(crate) fn read(&mut self, reader: &mut Reader<'_>, json: &Json<'_>, key: usize) -> Expr {
        self.read_annotated(reader, json, key, Annotation::Usual).expr
    }

    fn read_annotated(
        &mut self,
        reader: &mut Reader<'_>,
        json: &Json<'_>,
        key: usize,
        how: Annotation,
    ) -> Typed {
        let errors = reader.errors();
        let output = reader.child(json, key, self.0.as_ref(), how);
        if self.0.is_none() && reader.errors() == errors {
            self.0 = Some(output.ty.clone());
        }
        output
    }

    pub(crate) fn ty(self) -> Type {
        self.0.unwrap_or(Type::Never)
    }
}

pub(crate) fn case(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.paired_arity(call, 3, "pairs of a condition and an output, then a fallback")?;
    let mut outputs = Outputs::of(reader, call);
    let read = |index: usize| match index.is_multiple_of(2) || index == call.arg_count() {
        true => outputs.read(reader, &call.items[index], index),
        false => reader.arg(call, index, &Type::Boolean).expr,
    };
    let expr = call.build(Op::Case, (1..call.items.len()).map(read));
    Some(Typed { expr, ty: outputs.ty() })
}

/// What a `match` does with an input that is not of its labels' type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OtherInput {
    FallsBack,
    Fails,
}

pub(crate) fn matching(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    matching_with(reader, call, OtherInput::FallsBack)
}

pub(crate) fn matching_with(reader: &mut Reader<'_>, call: &Call<'_>, other: OtherInput) -> Option<Typed> {
    reader.paired_arity(call, 4, "an input, pairs of labels and an output, then a fallback")?;
    let (mut labels, mut label_type, mut outputs) = (Labels::new(), None, Outputs::of(reader, call));
    let mut args = Vec::with_capacity(call.items.len() / 2 + 1);
    for index in (2..call.arg_count()).step_by(2) {
        labels.push_output();
        if let Err(error) = add_labels(&mut labels, &mut label_type, &call.items[index]) {
            reader.fail::<()>(error, &[index]);
        }
        // The engines give an error in an output the key of its label.
        args.push(outputs.read(reader, &call.items[index + 1], index));
    }
    let input_type = label_type.clone().filter(|_| other == OtherInput::Fails).unwrap_or_default();
    let input = reader.arg(call, 1, &input_type);
    args.push(outputs.read(reader, &call.items[call.arg_count()], call.arg_count()));
    if let Some(label_type) = label_type.filter(|ty| input.ty != Type::Value && !ty.accepts(&input.ty)) {
        return reader.mismatch(&input, label_type.kind(), &[1]);
    }
    call.typed(Op::Match(labels.into()), [input.expr].into_iter().chain(args), outputs.ty())
}

fn add_labels(labels: &mut Labels, label_type: &mut Option<Type>, json: &Json<'_>) -> Result<(), Diagnostic> {
    let group = json.as_array().unwrap_or(std::slice::from_ref(json));
    if group.is_empty() {
        return Err(Diagnostic::error(json.span, "a branch needs at least one label"));
    }
    for json in group {
        let refuse = |message: &str| Err(Diagnostic::error(json.span, message));
        let (label, ty) = match &json.kind {
            JsonKind::String(text) => (Label::String((**text).into()), Type::String),
            JsonKind::Number(n) if n.fract() == 0.0 && n.abs() <= MAX_SAFE_INTEGER => {
                (Label::Number((*n).into()), Type::Number)
            }
            JsonKind::Number(_) => return refuse("a numeric label must be a whole number below 2^53"),
            _ => return refuse("a label must be a string or a number; for anything else use `case`"),
        };
        if *label_type.get_or_insert_with(|| ty.clone()) != ty {
            return refuse("the labels of a `match` must be all strings or all numbers");
        }
        if !labels.insert(label) {
            return refuse("this label is used twice; remove one of the two");
        }
    }
    Ok(())
}

/// `coalesce`. Only its result is asserted to have the expected type, since an alternative may well be null.
pub(crate) fn coalesce(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=usize::MAX)?;
    let (mut outputs, mut is_typed) = (Outputs::of(reader, call), true);
    let read = |index: usize| {
        let alternative = outputs.read_annotated(reader, &call.items[index], index, Annotation::Omit);
        is_typed &= call.expected.is_none_or(|ty| ty.accepts(&alternative.ty));
        alternative.expr
    };
    let expr = call.build(Op::Coalesce, (1..call.items.len()).map(read));
    Some(Typed { expr, ty: if is_typed { outputs.ty() } else { Type::Value } })
}

/// `let`. Its bindings do not see one another (case reports/let-bindings-are-parallel).
pub(crate) fn binding(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 3..=usize::MAX)?;
    let (mut names, mut bindings) = (Vec::<Arc<str>>::new(), Vec::new());
    for index in (1..call.arg_count()).step_by(2) {
        let is_name = |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let Some(name) = call.items[index].as_str().filter(is_name) else {
            return reader.fail_at(
                call,
                index,
                "a variable's name must be a string of letters, digits and `_`",
            );
        };
        let opaque_calls = reader.opaque_calls;
        let value = reader.child(&call.items[index + 1], index + 1, None, Annotation::Usual);
        names.push(name.into());
        bindings.push(Binding { value, is_opaque: reader.opaque_calls > opaque_calls });
    }
    let mut args: Vec<_> = bindings.iter().map(|binding| binding.value.expr.clone()).collect();
    for (name, binding) in names.iter().zip(bindings) {
        reader.scope.entry(name.clone()).or_default().push(binding);
    }
    let body =
        reader.child(&call.items[call.arg_count()], call.arg_count(), call.expected, Annotation::Usual);
    for name in &names {
        reader.scope.get_mut(name).and_then(Vec::pop);
    }
    args.push(body.expr);
    call.typed(Op::Let(names.into()), args, body.ty)
}

pub(crate) fn variable(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let Some(name) = call.items.get(1).and_then(Json::as_str).filter(|_| call.arg_count() == 1) else {
        return reader
            .fail(Diagnostic::error(call.span, "`var` takes one argument: a name, as a plain string"), &[]);
    };
    let bound = reader.scope.get_key_value(name).and_then(|(name, bindings)| Some((name, bindings.last()?)));
    let Some((name, binding)) = bound else {
        let in_scope =
            reader.scope.iter().filter(|(_, bindings)| !bindings.is_empty()).map(|(name, _)| &**name);
        // After many faults the search would take long and help little.
        let affordable = if reader.errors() < 100 { 1000 } else { 0 };
        let error = Diagnostic::error(call.items[1].span, format!("unknown variable `{name}`"))
            .with_help("bind it in a `let` around this expression")
            .suggesting(name, in_scope.take(affordable));
        return reader.fail(error, &[1]);
    };
    let typed = call.typed(Op::Var(name.clone()), [binding.value.expr.clone()], binding.value.ty.clone());
    reader.opaque_calls += usize::from(binding.is_opaque);
    typed
}
