//! The attributes of techniques.

use isogloss_core::build::unnamed;
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Op};
use isogloss_core::json::Member;
use isogloss_core::{Color, Diagnostic, Type, Value};

use crate::harp::read::HarpReader;
use crate::harp::read::color::as_color;

pub(super) const TECHNIQUES: &str = "squares circles labeled-icon line-marker line segments solid-line dashed-line \
    label-rejection-line fill standard terrain extruded-line extruded-polygon shader text none";

const COLORS: &str = "color backgroundColor dashColor defaultColor emissive iconColor lineColor outlineColor \
    secondaryColor";

/// In metres, unless they say `px`.
const LENGTHS: &str = "lineWidth outlineWidth secondaryWidth dashSize gapSize offset";

const OTHERS: &str = "alphaMap alphaMapProperties alphaTest alwaysOnTop animateExtrusion animateExtrusionDuration \
    backgroundOpacity backgroundSize boundaryWalls bumpMap bumpMapProperties canvasRotation caps category clipping \
    constantHeight dashes debug defaultHeight depthTest displacementMap displacementMapProperties distanceScale \
    drawRangeEnd drawRangeStart emissiveIntensity emissiveMap emissiveMapProperties enableDepthPrePass enablePicking \
    enabled fadeFar fadeNear floorHeight fontName fontStyle fontVariant footprint hAlignment height heightBasedColors \
    heightGradientInterpolation heightGradientWidth iconBrightness iconFadeTime iconIsOptional iconMaxZoomLevel \
    iconMayOverlap iconMinZoomLevel iconReserveSpace iconScale iconXOffset iconYOffset id imageTexture \
    imageTextureField imageTexturePostfix imageTexturePrefix kind label leading lineColorMix lineFadeFar lineFadeNear \
    lineRotation map mapProperties maxLines maxSlope maxZoomLevel mayOverlap metalness metalnessMap \
    metalnessMapProperties metricUnit minDistance minZoomLevel normalMap normalMapProperties normalMapType opacity \
    params placements poiName poiNameField poiTable polygonOffset polygonOffsetFactor polygonOffsetUnits primitive \
    priority refractionRatio renderOrder renderTextDuringMovements reserveSpace rotation roughness roughnessMap \
    roughnessMapProperties screenHeight screenWidth secondaryCaps secondaryCategory secondaryRenderOrder shading \
    showOnMap side size stackMode style text textFadeTime textIsOptional textMaxZoomLevel textMayOverlap \
    textMinZoomLevel textReserveSpace texture textureCoordinateType tracking transient transparent useAbbreviation \
    useIsoCode vAlignment vertexColors wireframe worldOffset wrappingMode xOffset yOffset";

const NUMBERS: &str =
    "renderOrder secondaryRenderOrder opacity backgroundOpacity priority height floorHeight iconScale";

pub(in crate::harp) fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

impl HarpReader<'_> {
    /// The attribute's value; `None` if it has an error or is null.
    pub(super) fn attribute(&mut self, member: &Member<'_>) -> Option<Expr> {
        let (name, json) = (&*member.key, &member.value);
        let known = || [COLORS, LENGTHS, OTHERS].into_iter().flat_map(|names| names.split(' '));
        if self.validates && !known().any(|known| known == name) {
            let warning =
                Diagnostic::warning(member.key_span, format!("no technique has an attribute `{name}`"));
            self.report(
                warning.suggesting(name, known().chain(["when", "technique", "final", "layer", "attr"])),
            );
        }
        let expr = match json.head().is_some() || json.get("zoomLevels").is_some() {
            true => self.value(json)?,
            false if json.is_null() => return None,
            false => {
                self.expressions.ledger.mark_whole(json.span);
                Expr::literal(json.to_value(), json.span)
            }
        };
        let (expr, wanted) = match name {
            _ if is_among(COLORS, name) => (color(&expr), "a colour"),
            _ if is_among(LENGTHS, name) => (length(expr), "a number of metres, or a length such as \"2px\""),
            _ if is_among(NUMBERS, name) => (expr, "a number"),
            _ => return Some(expr),
        };
        let fits = |value: Value<'_>| match value {
            Value::Color(_) => is_among(COLORS, name),
            other => matches!(other, Value::Number(_) | Value::Pixels(_) | Value::Null),
        };
        if expr.size() < 8
            && *expr.ty() != Type::Never
            && expr.constant().is_some_and(|value| !value.is_ok_and(fits))
        {
            self.doubt(Diagnostic::error(json.span, format!("expected {wanted}")));
        }
        Some(expr)
    }
}

/// A theme may also write a colour as the number `0xRRGGBB`.
pub(in crate::harp) fn color(expr: &Expr) -> Expr {
    let packed = unnamed(expr).as_number().filter(|number| (0.0..=f64::from(0xff_ffff)).contains(number));
    let unpacked =
        packed.and_then(|number| Color::parse(&format!("#{:06x}", number as u32), ColorSyntax::Integral));
    unpacked.map_or_else(|| as_color(expr), |color| expr.sibling(color))
}

/// A number of metres or a length in pixels. A plain string may also say `m`.
fn length(expr: Expr) -> Expr {
    match unnamed(&expr)
        .as_str()
        .map(|text| text.strip_suffix('m').and_then(|metres| metres.parse::<f64>().ok()))
    {
        Some(Some(metres)) => expr.sibling(metres),
        Some(None) => expr.then(Op::Quantity).fold(),
        None => expr.unless_typed(&Type::Number, Op::Quantity),
    }
}
