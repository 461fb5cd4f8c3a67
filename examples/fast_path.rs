//! What a renderer does with a tile: for each layer, the features that it draws and their values, without JSON.
//!
//! `cargo run --release --example fast_path -- STYLE TILE ZOOM`

use isogloss::mvt::{Tile, decompress};
use isogloss::{Context, Style};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [style, tile, zoom] = &arguments[..] else { return Err("give a style, a tile and a zoom".into()) };

    // Compile once for a zoom, and share the result between tiles and threads.
    let style = Style::open(style)?.compile(&Context::at_zoom(zoom.parse()?));

    let stored = std::fs::read(tile)?;
    let bytes = decompress(&stored)?;
    for source_layer in Tile::parse(&bytes)?.layers() {
        for selection in style.select(source_layer) {
            let selection = selection?;
            println!("{:?} draws {} features", selection.layer().id(), selection.len());
            for found in selection.iter().take(3) {
                if let Some(width) = found.value("line-width").and_then(|width| width.as_number()) {
                    println!("  feature {} is {width} pixels wide", found.index());
                }
            }
        }
    }
    Ok(())
}
