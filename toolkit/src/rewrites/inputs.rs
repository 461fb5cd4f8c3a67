//! What one dialect can read of the feature or the map and another cannot.

use isogloss_core::build::{Operand, apply, is_one_of, unnamed};
use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Expr, Label, Labels, Op};
use isogloss_core::{Input, Object, Type, Value};

use crate::substitute::substitute;
use crate::{Lowering, Need, NoteKind, Notes};

const FAMILIES: [(GeometryType, GeometryType); 3] = [
    (GeometryType::Point, GeometryType::MultiPoint),
    (GeometryType::LineString, GeometryType::MultiLineString),
    (GeometryType::Polygon, GeometryType::MultiPolygon),
];

fn label(kind: GeometryType) -> Label {
    Label::String(kind.name().into())
}

/// For dialects that tell `MultiPoint` from `Point`. In a document nothing needs to change, since their renderers give
/// only the single types.
pub fn single_geometry_type_by_match(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let given = || Expr::new(Op::GeometryType, [], expr.span());
    let family =
        |name: &Value<'_>| FAMILIES.into_iter().find(|(single, _)| name.as_str() == Some(single.name()));
    match (expr.op(), expr.args()) {
        (Op::SingleGeometryType, _) if lowering.is_in_document() => Some(given()),
        _ if lowering.is_in_document() => None,
        (Op::Equal, [kind, name]) if *kind.op() == Op::SingleGeometryType => {
            let (single, multi) = family(name.as_literal()?)?;
            Some(is_one_of(given(), [label(single), label(multi)]))
        }
        (Op::Match(labels), [kind, outputs @ ..]) if *kind.op() == Op::SingleGeometryType => {
            let is_multi = |name: &Label| FAMILIES.iter().any(|(_, multi)| label(*multi) == *name);
            let with_multi = |name: &Label| {
                [name.clone()].into_iter().chain(family(&name.to_value()).map(|(_, multi)| label(multi)))
            };
            let groups = labels
                .by_output()
                .into_iter()
                .map(|group| group.into_iter().filter(|name| !is_multi(name)).flat_map(with_multi));
            Some(given().then_with(Op::Match(Labels::from_iter(groups).into()), outputs.iter().cloned()))
        }
        (Op::SingleGeometryType, _) => {
            let labels = Labels::from_iter(FAMILIES.map(|(_, multi)| [label(multi)]));
            let singles = FAMILIES.map(|(single, _)| single.name().into_expr());
            Some(apply(Op::Match(labels.into()), [given()].into_iter().chain(singles).chain([given()])))
        }
        _ => None,
    }
}

/// For dialects that see only points, lines and polygons.
pub fn geometry_type_as_single(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::GeometryType = expr.op() else { return None };
    if !lowering.is_in_document() {
        let holds = is_one_of(expr, FAMILIES.map(|(single, _)| label(single)));
        lowering.require(
            expr,
            Need::new(NoteKind::Geometry, "is a single point, line or polygon"),
            format!("{} knows only points, lines and polygons", lowering.target.name),
            holds,
        );
    }
    Some(Expr::new(Op::SingleGeometryType, [], expr.span()))
}

/// For dialects without configuration options.
pub fn config_as_its_default(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let mut options = Vec::new();
    // Fix the whole constant expression around the option, so that its coercion and clamping are worked out too.
    if expr.reads() == isogloss_core::ir::Reads::SETTINGS {
        let fixed = expr.rewrite(&mut |node| match node.op() {
            Op::Config(name) if *node.args()[0].ty() != Type::Null => {
                options.push((name.clone(), node.clone()));
                node.args()[0].clone()
            }
            _ => node,
        });
        for (name, node) in &options {
            lowering.note(NoteKind::Config, node, format!("the option `{name}` is fixed at its default"));
        }
        if !options.is_empty() {
            return Some(fixed.fold());
        }
    }
    let Op::Config(name) = expr.op() else { return None };
    lowering.note(NoteKind::Config, expr, format!("the option `{name}` is fixed at its default"));
    Some(expr.args()[0].clone())
}

/// `expr` with global state fixed at the style's `defaults`, for the dialect called `name`, which has none.
pub fn with_global_state(expr: &Expr, defaults: &Object, name: &str, notes: &mut Notes) -> Expr {
    substitute(expr, &mut |node| {
        let Op::GlobalState(key) = node.op() else { return None };
        let value = defaults.get(&**key).cloned().unwrap_or_default();
        notes.add(
            NoteKind::Input,
            node.span(),
            format!("{name} has no global state, so `{key}` is fixed at {value}"),
        );
        Some(node.sibling(value))
    })
}

/// A value that the application supplies, as global state.
pub fn dynamic_properties_as_global_state(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Member, [key, object]) = (expr.op(), expr.args()) else { return None };
    let (Op::Input(Input::DynamicProperties), Some(key)) = (unnamed(object).op(), key.as_str()) else {
        return None;
    };
    lowering.note(
        NoteKind::Approximation,
        expr,
        format!("the dynamic property `{key}` is global state, which the application must set"),
    );
    Some(Expr::new(Op::GlobalState(key.into()), [], expr.span()))
}

/// For dialects that cannot read the density of the screen.
pub fn fix_screen_density(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::Input(Input::Ppi) = expr.op() else { return None };
    let density = Input::Ppi.default_value();
    lowering.note(
        NoteKind::Input,
        expr,
        format!("{} cannot ask for the screen's density, so it is {density}", lowering.target.name),
    );
    Some(expr.sibling(density))
}

/// For dialects that cannot ask which scripts the renderer shapes.
pub fn assume_scripts_are_supported(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::IsSupportedScript = expr.op() else { return None };
    lowering.note(
        NoteKind::Text,
        expr,
        format!("{} cannot ask which scripts it shapes, so all are taken to work", lowering.target.name),
    );
    Some(expr.sibling(true))
}

/// A match that maps each geometry type to its own name and anything else to null, as just the geometry type.
pub fn assume_known_geometry(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Match(labels), [kind, outputs @ .., otherwise]) = (expr.op(), expr.args()) else { return None };
    let names_itself = |(single, _): (GeometryType, _)| {
        labels
            .find(&single.name().into())
            .is_some_and(|output| outputs[output].as_str() == Some(single.name()))
    };
    if *kind.op() != Op::SingleGeometryType
        || *otherwise.ty() != Type::Null
        || lowering.prefers_exact()
        || !FAMILIES.into_iter().all(names_itself)
    {
        return None;
    }
    lowering.require(
        expr,
        Need::new(NoteKind::Geometry, "is a point, line or polygon"),
        "in the source a feature without geometry has the type null",
        is_one_of(kind, FAMILIES.map(|(single, _)| label(single))),
    );
    Some(kind.clone())
}

/// An option that nothing declares has no default to be fixed at, so it becomes global state.
pub fn undeclared_config_as_global_state(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Config(name), [default]) = (expr.op(), expr.args()) else { return None };
    (*default.ty() == Type::Null).then(|| {
        lowering.note(
            NoteKind::Setup,
            expr,
            format!("the option `{name}` is global state; set it there instead"),
        );
        Expr::new(Op::GlobalState(name.clone()), [], expr.span())
    })
}

/// In a document, for dialects without random numbers: the middle of the range, so that the rest of the value is kept.
pub fn random_as_its_middle(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    // It starts from the top, so that what is computed from such a number is worked out too.
    let is_top = lowering.is_in_document() && lowering.parent().is_none();
    is_top.then(|| expr.find(|node| *node.op() == Op::Random))??;
    Some(substitute(expr, &mut |node| {
        let (Op::Random, [min, max, _]) = (node.op(), node.args()) else { return None };
        let message =
            format!("{} has no random numbers, so each is the middle of its range", lowering.target.name);
        lowering.note(NoteKind::Random, node, message);
        let sum = Expr::new(Op::Add, [min.clone(), max.clone()], node.span());
        Some(sum.then_with(Op::Divide, [node.sibling(2)]).fold())
    }))
}
