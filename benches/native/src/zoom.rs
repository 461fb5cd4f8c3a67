//! Frames within one whole zoom. Both jobs give the time of one frame, and the matches of all.

use std::hint::black_box;
use std::time::Duration;

use isogloss::mvt::{Tile, TileError, TileLayer};
use isogloss::{CompiledStyle, Context, Style};

use crate::{Outcome, best_of};

const FRAMES: u8 = 8;

fn per_frame(
    span: Duration,
    whole: f64,
    mut frame: impl FnMut(f64) -> Outcome<usize>,
) -> Outcome<(f64, usize)> {
    let zooms = || (1..=FRAMES).map(|nth| whole + f64::from(nth) / f64::from(FRAMES + 1));
    let (ms, matches) = best_of(span, || zooms().map(&mut frame).sum(), |matches| matches)?;
    Ok((ms / f64::from(FRAMES), matches))
}

fn source_layers(tiles: &[Vec<u8>]) -> Result<Vec<TileLayer<'_>>, TileError> {
    let tiles = tiles.iter().map(|bytes| Tile::parse(bytes)).collect::<Result<Vec<_>, _>>()?;
    Ok(tiles.iter().flat_map(Tile::layers).cloned().collect())
}

pub fn moving(span: Duration, mut style: CompiledStyle, tiles: &[Vec<u8>]) -> Outcome<(f64, usize)> {
    let layers = source_layers(tiles)?;
    let mut kept = layers.iter().map(|layer| style.keep(layer)).collect::<Result<Vec<_>, _>>()?;
    per_frame(span, style.zoom(), |zoom| {
        style.set_zoom(zoom)?;
        let mut matches = 0;
        for (layer, kept) in layers.iter().zip(&mut kept) {
            if style.resume(kept).is_err() {
                *kept = style.keep(layer)?;
            }
            style.resume(kept)?.for_each(|selection| matches += black_box(selection).len());
        }
        Ok(matches)
    })
}

pub fn compiling(span: Duration, style: &Style, whole: f64, tiles: &[Vec<u8>]) -> Outcome<(f64, usize)> {
    let layers = source_layers(tiles)?;
    per_frame(span, whole, |zoom| {
        let style = style.compile(&Context::at_zoom(zoom));
        let selections = layers.iter().flat_map(|layer| style.select(layer));
        selections.map(|selection| Ok(black_box(selection?).len())).sum()
    })
}
