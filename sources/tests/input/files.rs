//! Lone tiles, folders, and formats that are not read.

use isogloss_sources::{BoundingBox, Size};

use super::*;

#[test]
fn a_name_gives_the_address() {
    for (name, id) in [
        ("paris-14-8299-5635.mvt", "14/8299/5635"),
        ("tiles/14/8299/5635.PBF", "14/8299/5635"),
        ("3_1_2.vector.pbf.gz", "3/1/2"),
        ("3-1-2", "3/1/2"),
        ("3/1/2/tile.mvt", "?"),
        ("2026-12-21.mvt", "?"),
        ("1-2-0.geojson", "?"),
    ] {
        assert_eq!(read_bytes(name, &gzip(&tile("a")), &Options::default()), [format!("{id} a")]);
    }
}

#[test]
fn a_file_is_read_whole_whatever_its_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("3-1-2.mvt");
    for size in [1, 64 << 10, 4 << 20, (4 << 20) + 1] {
        let label = "a".repeat(size - 1);
        std::fs::write(&path, tile(&label)).unwrap();
        for path in [&path, folder.path()] {
            assert!(read(path, &Options::default()) == [format!("3/1/2 {label}")], "{size} bytes");
        }
    }
}

#[test]
fn a_tile_that_unzips_to_gigabytes_is_refused() {
    let bomb = gzip(&[0x1A; 1 << 20]).repeat(4096);
    let lines = read_bytes("t", &bomb, &Options::default());
    assert_eq!(lines, ["t: it decompresses to more than the limit of 64 MiB"]);
}

#[test]
fn other_formats_are_named() {
    for (bytes, name) in [
        (&b"\x89PNG\r\n\x1a\n"[..], "raster data (PNG)"),
        (b"RIFF....WEBP", "raster data (WebP)"),
        (b"PK\x03\x04", "zip"),
        (b"\0\0\x27\x0A", "shapefile"),
        (b"PM\x02\0", "PMTiles version 2"),
        (b"PMTiles\x03", "from a pipe"),
        (&gzip(b"PMTiles\x03"), "gzipped archive"),
        (b"<html>", "HTML"),
        (b"name,lat,lon", "CSV"),
        (b"name;wkt\r\na;POINT (1 2)", "CSV"),
        (b"POINT (1 2)", "WKT"),
        (b"Not found", "not GeoJSON"),
        (b"<?xml version='1.0'?><!-- a --><kml xmlns=''>", "KML"),
        (b"<wfs:FeatureCollection>", "GML"),
        (br#"{"version": 0.6, "osm3s": {"a": "\"}"}, "elements": ["#, "Overpass JSON"),
        (br#"{"geometryType": "esriGeometryPoint", "features": [{"attributes": {}}]}"#, "Esri JSON"),
        (br#"{"type": "Topology"}"#, "TopoJSON"),
        (br#"{"version": 8, "layers": []}"#, "a style"),
        (b"", "empty"),
    ] {
        assert_lines(&read_bytes("t", bytes, &Options::default()), &[name]);
    }
}

#[test]
fn a_folder_is_read_in_the_order_of_its_numbers() {
    let folder = tempfile::tempdir().unwrap();
    for name in [
        "4/10/0.pbf",
        "4/9/10.pbf",
        "4/9/2.pbf",
        "1/0/0.pbf",
        "1/0/-1.pbf",
        "1/0/.DS_Store",
        "1/0/0.pbf.aux.xml",
    ] {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, tile("a")).unwrap();
    }
    let read = |zoom, bbox| read(folder.path(), &options(zoom, bbox));
    assert_lines(&read(None, None), &["1/0/0 a", "4/9/2 a", "4/9/10 a", "4/10/0 a", "outside the grid"]);
    assert_lines(&read(Some(1.9), None), &["1/0/0 a", "outside the grid"]);
    assert_lines(&read(Some(3.9), None), &["asks for level 3"]);
    assert_eq!(read(Some(20.0), Some("0,-80,179,0")), ["4/9/10 a"]);
    assert_lines(&read(Some(0.5), None), &["start at level 1"]);
    assert_lines(&read(Some(4.0), Some("0,0,1,1")), &["no tiles at this zoom and place"]);
    let input = Input::open(folder.path(), &options(Some(4.0), None)).unwrap();
    assert_eq!(input.size(), Some(Size::Tiles(3)));
}

#[test]
fn a_box_may_cross_the_antimeridian_and_leaves_out_tiles_that_only_touch_it() {
    for (bbox, columns) in [("170,1,-170,2", vec![0, 3]), ("0,1,90,90", vec![2]), ("5,5,5,5", vec![2])] {
        let is_read =
            |x: &u32| !read_bytes(&format!("2-{x}-1"), &tile(""), &options(None, Some(bbox))).is_empty();
        assert_eq!((0..4).filter(is_read).collect::<Vec<_>>(), columns);
    }
    for bad in ["1,2,3", "0,5,1,4", "0,0,181,1", "NaN,0,1,1"] {
        assert!(bad.parse::<BoundingBox>().is_err());
    }
}

#[test]
fn the_options_win_over_the_metadata_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("2/1")).unwrap();
    std::fs::write(folder.path().join("2/1/0.pbf"), tile("a")).unwrap();
    let read = |metadata: &str, counts_from_south, has_row_first| {
        std::fs::write(folder.path().join("metadata.json"), metadata).unwrap();
        let mut options = options(Some(3.0), None);
        (options.counts_from_south, options.has_row_first) = (counts_from_south, has_row_first);
        read(folder.path(), &options)
    };
    assert_eq!(read(r#"{"scheme": "tms"}"#, None, false), ["2/1/3 a"]);
    assert_eq!(read(r#"{"scheme": "tms"}"#, Some(false), false), ["2/1/0 a"]);
    assert_eq!(read("{}", Some(true), true), ["2/0/2 a"]);
    assert_lines(&read(r#"{"maxzoom": "3"}"#, None, false), &["asks for level 3"]);
    assert_lines(&read("{", None, false), &["`metadata.json` is not", "2/1/0 a"]);
}
