//! A small renderer: draws a vector tile as SVG, with a style's backgrounds, fills, lines and circles.
//!
//! `cargo run --example draw_svg -- STYLE TILE ZOOM > map.svg`
//!
//! The tile is taken to be of the whole zoom. Labels, patterns, rasters and extrusions are left out, and named.

use std::collections::BTreeMap;
use std::fmt::Write;

use isogloss::mvt::{Tile, TileLayer, decompress};
use isogloss::{
    Color, CompiledLayer, CompiledStyle, Context, Feature, FeatureTable, Geometry, GeometryType, NoFeature,
    Selection, Style, TileId, Value,
};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [style, tile, zoom] = &arguments[..] else { return Err("give a style, a tile and a zoom".into()) };
    let style = Style::open(style)?.compile(&Context::at_zoom(zoom.parse()?));
    let left_out: Vec<_> = style.all_layers().filter(|it| !can_draw(it)).map(CompiledLayer::id).collect();
    if !left_out.is_empty() {
        eprintln!("left out: {left_out:?}");
    }
    print!("{}", draw(&style, &decompress(&std::fs::read(tile)?)?)?);
    Ok(())
}

fn can_draw(layer: &CompiledLayer) -> bool {
    matches!(layer.kind(), "background" | "fill" | "line" | "circle")
        && layer.property(&format!("{}-pattern", layer.kind())).is_none()
}

fn draw(style: &CompiledStyle, bytes: &[u8]) -> Outcome<String> {
    // Features have coordinates only once their tile has an address. One tile on its own can lie anywhere.
    let tile = Tile::parse(bytes)?.at(TileId { z: 0, x: 0, y: 0 });

    // Selections come by source layer, but are drawn in the order of the style's layers.
    let mut by_layer = BTreeMap::<usize, Vec<(&TileLayer<'_>, Selection<'_>)>>::new();
    for source_layer in tile.layers() {
        source_layer.check_geometry()?;
        for selection in style.select(source_layer) {
            let selection = selection?;
            by_layer.entry(selection.layer().index()).or_default().push((source_layer, selection));
        }
    }

    let side = 512.0 * style.zoom().fract().exp2();
    let mut svg = format!("<svg xmlns='http://www.w3.org/2000/svg' width='{side:.0}' height='{side:.0}'>\n");
    for layer in style.all_layers().filter(|layer| can_draw(layer)) {
        if layer.kind() == "background" {
            let paint = Paint(&|name| layer.value_or_default(name, &NoFeature));
            writeln!(svg, "<rect width='100%' height='100%' {}/>", paint.ink("fill", "background"))?;
        }
        for (source_layer, selection) in by_layer.get(&layer.index()).into_iter().flatten() {
            for found in selection.iter() {
                let feature = source_layer.feature(found.index());
                let Some(geometry) = feature.geometry() else { continue };
                let Geometry::Tile { extent, parts, .. } = &*geometry else { continue };
                let shape = Shape { kind: feature.geometry_type(), parts, scale: side / f64::from(*extent) };
                let paint = Paint(&|name| found.value_or_default(name).map(Value::borrowed));
                shape.draw(layer.kind(), &paint, &mut svg)?;
            }
        }
    }
    Ok(svg + "</svg>\n")
}

/// A feature's points, lines or rings, and the pixels in one unit of their coordinates.
struct Shape<'a> {
    kind: GeometryType,
    parts: &'a [Vec<[f64; 2]>],
    scale: f64,
}

impl Shape<'_> {
    fn draw(&self, layer_kind: &str, paint: &Paint<'_, '_>, svg: &mut String) -> std::fmt::Result {
        match (layer_kind, self.kind) {
            ("fill", GeometryType::Polygon) => {
                writeln!(svg, "<path d='{}' {}/>", self.path(), paint.fill())
            }
            ("line", GeometryType::LineString | GeometryType::Polygon) => {
                writeln!(svg, "<path d='{}' fill='none' {}/>", self.path(), paint.line())
            }
            ("circle", _) => self.parts.iter().flatten().try_for_each(|point| {
                let [x, y] = point.map(|coordinate| coordinate * self.scale);
                writeln!(svg, "<circle cx='{x:.1}' cy='{y:.1}' {}/>", paint.circle())
            }),
            _ => Ok(()),
        }
    }

    fn path(&self) -> String {
        let point = |[x, y]: &[f64; 2]| format!("{:.1},{:.1}", x * self.scale, y * self.scale);
        let part = |part: &Vec<_>| format!("M{}", part.iter().map(point).collect::<Vec<_>>().join(" "));
        self.parts.iter().map(part).collect()
    }
}

/// Looks up the values of one thing to draw, and spells them as SVG's attributes.
struct Paint<'p, 'v>(&'p dyn Fn(&str) -> Option<Value<'v>>);

impl Paint<'_, '_> {
    fn number(&self, name: &str) -> f64 {
        self.0(name).and_then(|value| value.as_number()).unwrap_or_default()
    }

    fn color(&self, name: &str) -> Option<Color> {
        self.0(name)?.as_color()
    }

    /// SVG's `fill` or `stroke`, from the colour and opacity whose names begin with `prefix`.
    fn ink(&self, attribute: &str, prefix: &str) -> String {
        let color = self.color(&format!("{prefix}-color")).unwrap_or(Color::TRANSPARENT);
        format!("{attribute}='{color}' {attribute}-opacity='{}'", self.number(&format!("{prefix}-opacity")))
    }

    fn fill(&self) -> String {
        let opacity = self.number("fill-opacity");
        let outline = |color| format!(" stroke='{color}' stroke-opacity='{opacity}'");
        self.ink("fill", "fill") + &self.color("fill-outline-color").map(outline).unwrap_or_default()
    }

    fn line(&self) -> String {
        // Both are among the few words that their properties allow, so they need no escaping.
        let [cap, join] = ["line-cap", "line-join"].map(|name| self.0(name).unwrap_or_default().into_text());
        let (ink, width) = (self.ink("stroke", "line"), self.number("line-width"));
        let mut attributes =
            format!("{ink} stroke-width='{width:.2}' stroke-linecap='{cap}' stroke-linejoin='{join}'");
        if let Some(Value::Array(dashes)) = self.0("line-dasharray") {
            let pixels =
                dashes.iter().filter_map(Value::as_number).map(|dash| format!("{:.2}", dash * width));
            attributes += &format!(" stroke-dasharray='{}'", pixels.collect::<Vec<_>>().join(" "));
        }
        attributes
    }

    fn circle(&self) -> String {
        // The style's stroke lies outside the radius, but SVG's straddles it.
        let stroke = self.number("circle-stroke-width");
        let radius = self.number("circle-radius") + stroke / 2.0;
        let [fill, outline] = [self.ink("fill", "circle"), self.ink("stroke", "circle-stroke")];
        format!("r='{radius:.2}' {fill} {outline} stroke-width='{stroke:.2}'")
    }
}

#[test]
fn layers_are_drawn_in_the_styles_order_with_defaults_for_what_they_do_not_set() -> Outcome<()> {
    let field = |tag: u8, content: &[u8]| [&[tag << 3 | 2, content.len() as u8], content].concat();
    let layer = |name: &str, kind: u8, commands: &[u8]| {
        let feature = [&[24, kind], &field(4, commands)[..]].concat();
        field(3, &[field(1, name.as_bytes()), field(2, &feature)].concat())
    };
    let tile = [
        layer("lights", 1, &[9, 32, 64]),
        layer("ferries", 2, &[9, 0, 0, 10, 112, 16]),
        layer("basins", 3, &[9, 0, 0, 18, 96, 0, 0, 96, 15]),
    ];
    let style = Style::parse(
        r#"{"version": 8, "sources": {"s": {"type": "vector"}}, "layers": [
          {"id": "land", "type": "background", "paint": {"background-color": "tan"}},
          {"id": "water", "type": "fill", "source": "s", "source-layer": "basins"},
          {"id": "reeds", "type": "fill", "source": "s", "source-layer": "basins", "paint": {"fill-pattern": "a"}},
          {"id": "ferry", "type": "line", "source": "s", "source-layer": "ferries",
           "paint": {"line-width": ["interpolate", ["linear"], ["zoom"], 10, 1, 18, 5], "line-dasharray": [2, 1]}},
          {"id": "light", "type": "circle", "source": "s", "source-layer": "lights", "paint": {"circle-color": "red"}}
        ]}"#,
    )?;
    assert_eq!(
        draw(&style.compile(&Context::at_zoom(14.0)), &tile.concat())?.lines().collect::<Vec<_>>(),
        [
            "<svg xmlns='http://www.w3.org/2000/svg' width='512' height='512'>",
            "<rect width='100%' height='100%' fill='rgba(210,180,140,1)' fill-opacity='1'/>",
            "<path d='M0.0,0.0 6.0,0.0 6.0,6.0 0.0,0.0' fill='rgba(0,0,0,1)' fill-opacity='1'/>",
            "<path d='M0.0,0.0 7.0,1.0' fill='none' stroke='rgba(0,0,0,1)' stroke-opacity='1' stroke-width='3.00' \
             stroke-linecap='butt' stroke-linejoin='miter' stroke-dasharray='6.00 3.00'/>",
            "<circle cx='2.0' cy='4.0' r='5.00' fill='rgba(255,0,0,1)' fill-opacity='1' stroke='rgba(0,0,0,1)' \
             stroke-opacity='1' stroke-width='0.00'/>",
            "</svg>",
        ]
    );
    Ok(())
}
