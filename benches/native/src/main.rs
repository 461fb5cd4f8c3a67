//! Repeats one job for `MS` milliseconds, and prints `{"ms", "count", "dialect"}`: its best time, what it found, and
//! what the style was read as.
//!
//! Usage: `isogloss-bench JOB MS STYLE ZOOM TILE...`, or `isogloss-bench command MS PROGRAM ARGUMENT...`
#![forbid(unsafe_code)]

mod floor;
mod peer;
mod zoom;

use std::error::Error;
use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use isogloss::convert::ConvertOptions;
use isogloss::mvt::{Tile, TileError, decompress};
use isogloss::{CompiledStyle, Context, Feature, OwnedFeature, Registry, Source, Style};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [job, span, program, flags @ ..] = &arguments[..]
        && job == "command"
    {
        return command(Duration::from_millis(span.parse()?), program, flags);
    }
    let [job, span, style, zoom, tiles @ ..] = &arguments[..] else {
        return Err("usage: isogloss-bench JOB MS STYLE ZOOM TILE...".into());
    };
    let (text, context) = (std::fs::read_to_string(style)?, Context::at_zoom(zoom.parse()?));
    let read = |path| Ok(decompress(&std::fs::read(path)?)?.into_owned());
    let tiles = tiles.iter().map(read).collect::<Outcome<Vec<_>>>()?;
    let (style, dialect) = Style::parse(&text).map(|style| (style.compile(&context), style.dialect()))?;
    let span = Duration::from_millis(span.parse()?);
    let time = |work: &dyn Fn() -> Outcome<usize>| best_of(span, work, |count| count);
    let (ms, count) = match job.as_str() {
        "floor" => time(&|| Ok(tiles.iter().map(|tile| floor::walk(tile)).sum())),
        "compile" => {
            let read = || Ok(Style::parse(&text).map(|style| (style.compile(&context), style))?);
            best_of(span, read, |(compiled, _)| compiled.layers().len())
        }
        "convert" => time(&|| {
            let source = Source::new("style", &*text);
            let conversion = Registry::default().convert_style(&source, &ConvertOptions::to("utility"))?;
            Ok(conversion.accepted().ok_or("the conversion is refused")?.to_string().len())
        }),
        "batch" => time(&|| tiles.iter().map(|tile| batch(&style, tile)).sum()),
        "move" => zoom::moving(span, style, &tiles),
        "compile-and-select" => zoom::compiling(span, &Style::parse(&text)?, context.zoom, &tiles),
        "single-from-bytes" => time(&|| Ok(each_feature(&tiles, |feature| single(&style, feature))?)),
        "single" => {
            let features = decode(&tiles)?;
            time(&|| Ok(features.iter().map(|feature| single(&style, feature)).sum()))
        }
        "maplibre-expr" => {
            let peer = peer::Peer::new(&text, &style, context.zoom, &decode(&tiles)?)?;
            time(&|| Ok(peer.run()))
        }
        other => Err(format!("there is no job `{other}`").into()),
    }?;
    println!("{}", serde_json::json!({"ms": ms, "count": count, "dialect": dialect}));
    Ok(())
}

/// Timed from here, because Node takes longer to start a program than some of them take to run.
fn command(span: Duration, program: &str, flags: &[String]) -> Outcome<()> {
    let run = || {
        let output = Command::new(program).args(flags).stdout(Stdio::null()).output()?;
        if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
    };
    let (ms, _) = best_of(span, run, |()| 0)?;
    println!("{}", serde_json::json!({"ms": ms}));
    Ok(())
}

/// The clock stops before the result is freed, as it does for a peer that collects its garbage later.
fn best_of<T>(
    span: Duration,
    mut work: impl FnMut() -> Outcome<T>,
    count_of: impl Fn(T) -> usize,
) -> Outcome<(f64, usize)> {
    let (mut best, mut count) = (f64::INFINITY, 0);
    let end = Instant::now() + span;
    while best.is_infinite() || Instant::now() < end {
        let start = Instant::now();
        let result = black_box(work()?);
        best = best.min(start.elapsed().as_secs_f64() * 1e3);
        count = count_of(result);
    }
    Ok((best, count))
}

fn batch(style: &CompiledStyle, bytes: &[u8]) -> Outcome<usize> {
    let mut matches = 0;
    for layer in Tile::parse(bytes)?.layers() {
        for selection in style.select(layer) {
            matches += black_box(selection?).len();
        }
    }
    Ok(matches)
}

/// Like the peer, this leaves out the values that are the same for every feature.
fn single(style: &CompiledStyle, feature: &dyn Feature) -> usize {
    let mut matches = 0;
    for layer in style.matches(feature) {
        let varying = layer.properties().iter().filter(|property| property.constant().is_none());
        varying.for_each(|property| drop(black_box(property.evaluate(feature))));
        matches += 1;
    }
    matches
}

fn each_feature(tiles: &[Vec<u8>], mut count: impl FnMut(&dyn Feature) -> usize) -> Result<usize, TileError> {
    let mut sum = 0;
    for bytes in tiles {
        for feature in Tile::parse(bytes)?.layers().iter().flat_map(|layer| layer.features()) {
            sum += count(&feature?);
        }
    }
    Ok(sum)
}

fn decode(tiles: &[Vec<u8>]) -> Result<Vec<OwnedFeature>, TileError> {
    let mut features = Vec::new();
    each_feature(tiles, |feature| {
        let mut owned = OwnedFeature::new();
        feature.each_property(&mut |key, value| _ = owned.properties.insert(key.into(), value.into_owned()));
        owned.geometry_type = feature.geometry_type();
        owned.source_layer = feature.source_layer().map(String::from);
        features.push(owned);
        1
    })?;
    Ok(features)
}
