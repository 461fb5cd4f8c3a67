use isogloss_core::Feature;
use isogloss_core::geometry::Geometry;
use mlt_core::encoder::EncoderConfig;
use mlt_core::geo_types::{self, LineString, MultiPoint, Point, Polygon};
use mlt_core::{PropKind, PropValue};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::columns::push_varint;
use super::*;
use crate::Encoding;

const FEATURES: u32 = 300;

/// The layer `places`, with every sort of column. Its names are alike enough to share a dictionary.
fn layer() -> mlt_core::TileLayer {
    let mut layer = mlt_core::TileLayer::builder("places", 4096).unwrap();
    let texts = ["name", "name:de", "name:en", "class"].map(|key| (key, PropKind::Str));
    let others = [("rank", PropKind::I32), ("area", PropKind::F64), ("open", PropKind::Bool)];
    let keys: Vec<_> =
        texts.into_iter().chain(others).map(|(key, kind)| layer.add_property(key, kind).unwrap()).collect();
    for n in 0..FEATURES {
        let (x, name) =
            (n as i32, |every| n.is_multiple_of(every).then(|| format!("Sankt Pölten am Hang {}", n / 2)));
        let ring = LineString::from(vec![(x, 0), (x + 9, 0), (x, 9), (x, 0)]);
        let geometries: [geo_types::Geometry<i32>; 4] = [
            Point::new(x, 1).into(),
            LineString::from(vec![(x, 1), (2, 3)]).into(),
            Polygon::new(ring, Vec::new()).into(),
            MultiPoint::from(vec![(x, 1), (2, 3)]).into(),
        ];
        let values = [name(1), name(2), name(3), Some(["town", "city"][usize::from(n > 99)].into())]
            .map(PropValue::Str);
        let numbers = [
            PropValue::I32(Some(-x / 50)),
            PropValue::F64(Some(0.5)),
            PropValue::Bool(name(5).map(|_| x > 5)),
        ];
        let mut feature = layer.feature(geometries[n as usize % 4].clone());
        feature.id(Some(n.into()).filter(|id| *id != 1));
        keys.iter()
            .zip(values.into_iter().chain(numbers))
            .for_each(|(key, value)| _ = feature.property(*key, value).unwrap());
        feature.finish().unwrap();
    }
    layer.finish()
}

static TILES: std::sync::LazyLock<[Vec<u8>; 2]> = std::sync::LazyLock::new(|| {
    let unsorted = EncoderConfig::default()
        .with_id_sort(false)
        .with_spatial_morton_sort(false)
        .with_spatial_hilbert_sort(false);
    let plain = unsorted.with_fsst(false).with_fastpfor(false).with_shared_dict(false);
    [unsorted, plain].map(|config| layer().encode(config).unwrap())
});

fn describe(feature: &dyn Feature) -> String {
    let mut line = format!("{} {}", feature.id().unwrap_or_default(), feature.geometry_type());
    let mut pairs = Vec::new();
    feature.each_property(&mut |key, value| pairs.push(format!(" {key}={value}")));
    pairs.sort();
    line.extend(pairs);
    if let Some(Geometry::Tile { parts, .. }) = feature.geometry().as_deref() {
        line += &format!(" {:?}", parts.iter().map(Vec::len).collect::<Vec<_>>());
    }
    line
}

fn read(
    bytes: &[u8],
    is_wanted: impl Fn(&str) -> bool,
    with_coordinates: bool,
) -> Result<Vec<String>, TileError> {
    let (tile, mut lines) = (Tile::parse(bytes)?.at(TileId { z: 0, x: 0, y: 0 }), Vec::new());
    for layer in tile.layers() {
        lines.extend(
            layer
                .decode(&is_wanted, Parts::new().with_ids(true).with_coordinates(with_coordinates))?
                .features()
                .map(|feature| describe(&feature)),
        );
    }
    Ok(lines)
}

#[test]
fn any_choice_of_columns_gives_the_values_that_were_written() {
    for bytes in &*TILES {
        assert_eq!(Encoding::of(bytes), Encoding::Mlt);
        let all = read(bytes, |_| true, true).unwrap();
        let names = r#"name:de="Sankt Pölten am Hang 75" name:en="Sankt Pölten am Hang 75" name="Sankt Pölten am Hang 75""#;
        assert_eq!(all[150], format!(r#"150 Polygon area=0.5 class="city" {names} open=true rank=-3 [4]"#));
        assert_eq!(all.len(), FEATURES as usize);
        let some = read(bytes, |key| key == "name:en" || key == "open", false).unwrap();
        assert_eq!(
            some[1..4],
            ["null LineString", "2 Polygon", r#"3 Point name:en="Sankt Pölten am Hang 1""#]
        );
        assert_eq!(read(bytes, |_| false, true).unwrap()[3], "3 Point [1, 1]");
    }
}

#[test]
fn a_few_bytes_that_stand_for_billions_of_features_are_refused() {
    let mut layer = vec![1, 1, b'a', 64, 1, 4, 1, 0x30, 0x62, 2, 6, 1];
    (0..2).for_each(|_| push_varint(&mut layer, 4_000_000_000));
    let tile = [&[layer.len() as u8 + 1][..], &layer, &[0]].concat();
    assert_eq!(Tile::parse(&tile).unwrap_err(), TileError::TooMuch("33 million values"));
}

#[test]
fn a_layer_that_begins_as_zlib_does_is_still_a_layer() {
    let layer = [&[0x78, 1, 1, b'a'][..], &[0; 117]].concat();
    assert_eq!((Encoding::of(&layer), crate::codec::Codec::detect(&layer)), (Encoding::Mlt, None));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 100, ..Default::default() })]

    #[test]
    fn damage_is_reported_or_leaves_every_feature(which in 0..2usize, at: prop::sample::Index, byte: u8, is_cut: bool) {
        let mut bytes = TILES[which].clone();
        let at = 1 + at.index(bytes.len() - 1);
        if is_cut { bytes.truncate(at) } else { bytes[at] = byte }
        match read(&bytes, |_| true, byte > 127) {
            Ok(lines) => prop_assert!(!is_cut && lines.len() == FEATURES as usize),
            Err(error) => prop_assert!(matches!(error, TileError::Mlt(_) | TileError::TooMuch(_))),
        }
    }
}
