//! Tiles that are odd, cut or corrupt.

use std::io::Write;

use isogloss_core::geometry::{Geometry, GeometryType};
use isogloss_core::{Feature, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn number(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    [bytes, vec![number as u8]].concat()
}

fn field(tag: u8, content: &[u8]) -> Vec<u8> {
    [&[tag << 3 | 2], &number(content.len() as u64)[..], content].concat()
}

fn layer(name: &str, keys: &[&str], values: &[Vec<u8>], features: &[Vec<u8>]) -> Vec<u8> {
    let mut content = field(1, name.as_bytes());
    content.extend(features.iter().flat_map(|feature| field(2, feature)));
    content.extend(keys.iter().flat_map(|key| field(3, key.as_bytes())));
    content.extend(values.iter().flat_map(|value| field(4, value)));
    field(3, &content)
}

/// A triangle with id 300, whose key `class` is in the dictionary twice and in the feature twice.
fn sample() -> Vec<u8> {
    let triangle = field(4, &[9, 6, 12, 18, 10, 12, 24, 44, 15]);
    let feature = [vec![8], number(300), field(2, &[0, 0, 1, 1, 2, 2]), vec![24, 3], triangle].concat();
    layer(
        "land",
        &["class", "rank", "class"],
        &[field(1, b"park"), vec![40, 7], field(1, b"wood")],
        &[feature],
    )
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Reads everything, and gives the number of properties.
fn read_all(bytes: &[u8]) -> Result<usize, TileError> {
    let (bytes, mut count) = (decompress(bytes)?, 0);
    for layer in Tile::parse(&bytes)?.layers() {
        layer.check_geometry()?;
        layer
            .features()
            .try_for_each(|feature| feature.map(|it| it.each_property(&mut |_, _| count += 1)))?;
    }
    Ok(count)
}

#[test]
fn a_feature_has_its_id_type_geometry_and_the_last_value_of_each_key() {
    let (bytes, id) = (sample(), TileId { z: 3, x: 1, y: 2 });
    let tile = Tile::parse(&bytes).unwrap().at(id);
    let feature = tile.layer("land").unwrap().features().next().unwrap().unwrap();
    assert_eq!(
        ["class", "rank", "x"].map(|key| feature.property(key)),
        [Some("wood".into()), Some(7.into()), None]
    );
    assert_eq!((feature.id(), feature.geometry_type()), (Some(300.into()), GeometryType::Polygon));
    let parts = vec![vec![[3.0, 6.0], [8.0, 12.0], [20.0, 34.0], [3.0, 6.0]]];
    assert_eq!(*feature.geometry().unwrap(), Geometry::Tile { tile: id, extent: 4096, parts });
}

#[test]
fn values_are_read_as_javascript_reads_them() {
    let cases: [(Vec<u8>, Value<'_>); 11] = [
        ([&[21], &0.1_f32.to_le_bytes()[..]].concat(), 0.10000000149011612.into()),
        ([&[25], &0.1_f64.to_le_bytes()[..]].concat(), 0.1.into()),
        ([vec![32], number(u64::MAX)].concat(), (-1).into()),
        ([vec![40], number(u64::MAX)].concat(), 18446744073709552000.0.into()),
        (vec![32, 5], 5.into()),
        ([vec![25; 9], vec![40, 7]].concat(), 7.into()),
        (field(1, &[b'a'; 200]), "a".repeat(200).into()),
        (vec![48, 5], (-3).into()),
        (vec![56, 2], true.into()),
        (field(1, b"a\xffb"), "a\u{fffd}b".into()),
        ([field(1, b"first"), vec![56, 0]].concat(), false.into()),
    ];
    for (value, expected) in cases {
        let bytes = layer("x", &["key"], &[value], &[field(2, &[0, 0])]);
        let tile = Tile::parse(&bytes).unwrap();
        assert_eq!(tile.layers()[0].features().next().unwrap().unwrap().property("key"), Some(expected));
    }
}

#[test]
fn the_last_layer_of_a_name_that_has_features_counts() {
    let bytes = [1, 2, 0].map(|count| layer("x", &[], &[], &vec![Vec::new(); count])).concat();
    assert_eq!(Tile::parse(&bytes).unwrap().layers().iter().map(TileLayer::len).collect::<Vec<_>>(), [2]);
}

#[test]
fn a_tile_cut_anywhere_is_refused() {
    for whole in [sample(), gzip(&sample())] {
        assert_eq!(read_all(&whole), Ok(3));
        (1..whole.len()).for_each(|length| assert!(read_all(&whole[..length]).is_err(), "{length} bytes"));
    }
}

#[test]
fn an_error_names_its_place_and_cause() {
    let message = |feature| read_all(&layer("x", &["key"], &[vec![56, 1]], &[vec![], feature])).unwrap_err();
    let cases = [
        (field(2, &[1, 0]), "a tag names a key"),
        (field(2, &[0, 1]), "a tag names a value"),
        (field(2, &[0]), "a field runs past the end"),
        ([vec![34], number(u64::MAX)].concat(), "a field runs past the end"),
        (field(4, &[11]), "the geometry has an unknown command"),
    ];
    for (feature, cause) in cases {
        let message = message(feature).to_string();
        assert!(message.contains(&format!("in feature 1 of layer \"x\", {cause}")), "{message}");
    }
    assert!(Tile::parse(&gzip(&sample())).unwrap_err().to_string().contains("gzipped"));
}

#[test]
fn a_gzip_bomb_is_refused() {
    let bomb = gzip(&vec![0; 1 << 20]).repeat((MAX_TILE_BYTES >> 20) + 1);
    assert_eq!(decompress(&bomb).map(drop), Err(TileError::TooLarge));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_tile_is_refused_or_read_within_its_bytes(
        changes in prop::collection::vec((0..sample().len(), any::<u8>()), 1..4),
    ) {
        let mut bytes = sample();
        changes.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        prop_assert!(read_all(&bytes).unwrap_or(0) <= bytes.len() / 2);
    }
}
