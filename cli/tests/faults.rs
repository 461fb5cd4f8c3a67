//! The small inputs in `faults/`, each of which stands for a kind of fault. A line of a table is a command, then its exit
//! code, then the rows that it prints as `layer index`, then words that it has to say, or with `!` must not.

use std::path::Path;
use std::process::Command;

#[track_caller]
fn holds(folder: &str, table: &str) {
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let cells: Vec<_> = line.split(" | ").map(str::trim).collect();
        let output = Command::new(env!("CARGO_BIN_EXE_isogloss"))
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults").join(folder))
            .args(cells[0].split(' '))
            .output()
            .unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let rows =
            out.lines().filter(|line| line.starts_with("{\"layer\":")).map(|line| line.parse().unwrap());
        let rows: Vec<_> = rows
            .map(|row: serde_json::Value| format!("{} {}", row["layer"].as_str().unwrap(), row["index"]))
            .collect();
        let (code, said) = (output.status.code().unwrap().to_string(), format!("{out}{err}"));
        assert_eq!([&code, &rows.join(", ")], [cells[1], cells[2].trim_matches('-')], "{line}\n{said}");
        for words in &cells[3..] {
            assert_eq!(
                said.contains(words.trim_start_matches('!')),
                !words.starts_with('!'),
                "{line}\n{said}"
            );
        }
    }
}

#[test]
fn sources() {
    holds(
        "sources",
        r#"
        apply srcfilter.json two.geojson | 0 | c 0
        apply promote.json two.geojson | 0 | c 0 | "id":"FR"
        apply inline.json | 0 | c 0
        apply plain.json | 0 | c 0, c 1
        apply vec.json | 2 | - | no GeoJSON of its own
        apply twogeo.json two.geojson | 0 | mine 0, mine 1 | !--source
        apply twogeo.json two.geojson --source other | 0 | not-mine 0, not-mine 1
        apply twogeo.json | 2 | mine 0, mine 1 | `other.geojson` cannot be read
        apply twogeo.json --allow-includes=levels | 2 | - | no such file in the folder that is allowed
        apply twovec.json poi-2-2-1.mvt | 0 | from-a 0, from-b 0 | `--source`
        apply twovec.json poi-2-2-1.mvt --source b | 0 | from-b 0 | !note
        apply tms.json tms | 0 | c 0 | "2/2/1"
        apply tms.json tms/2/2/2.pbf | 0 | c 0
        apply vec.json tms | 0 | c 0 | "2/2/1"
        apply maxzoom.json levels -z 2 | 0 | c 0 | "1/1/0"
        apply maxzoom.json levels | 0 | c 0 | no tile of a deeper level
        apply vec.json gdal.mbtiles | 0 | c 0 | outside the grid of their level are left out: 3
        apply plain.json nullmember.geojson | 2 | c 0, c 2 | feature 1: this is null | refuses the whole file
        apply plain.json nullm.geojson --bbox 0,40,10,50 | 0 | c 0
        explain srcfilter.json --index 1 | 0 | - | the filter of its source `s` leaves it out
        explain promote.json two.geojson --index 0 | 0 | - | drawn by 1
        explain twogeo.json two.geojson --index 0 | 0 | - | its source `other` has other data
        explain tms.json tms --tile 2/2/1 --index 0 | 0 | - | drawn by 1
        convert srcfilter.json --to mapbox --verify two.geojson --format json | 0 | - | "features":1,
        "#,
    );
}

#[test]
fn data() {
    holds(
        "data",
        r#"
        apply features.json empty.geojson | 0 | c 0, c 1, c 2, c 3, c 4, c 5, c 6 | 5 features have a null or empty geometry
        explain features.json empty.geojson --index 2 | 0 | - | shows nothing: it has no geometry
        apply tiles.json sparse.mbtiles -z 3 | 0 | -
        apply tiles.json sparse.pmtiles -z 3 | 0 | -
        apply within.json crs-degrees.geojson | 0 | c 0 | !reproject
        apply within.json crs-in-geometry.geojson | 0 | - | are in EPSG:3857
        apply zyx.json zyx | 0 | c 0
        apply tiles.json wgs84 | 2 | - | `metadata.json` | EPSG:4326
        apply tiles.json twice | 0 | c 0
        apply features.json none.geojsonl | 0 | -
        apply features.json features-null.geojson | 2 | - | `features` is null
        apply features.json nested.geojson | 0 | c 0
        apply tiles.json nested.geojson | 0 | c 0 | "source_layer":"poi" | !reach no layer
        apply features.json esri.geojson | 0 | c 0
        apply features.json cut.geojsons | 2 | c 0, c 1, c 2, c 3 | cut short
        apply features.json lon200.geojson --bbox=-170,10,-150,30 | 0 | c 0
        "#,
    );
}

#[test]
fn advice() {
    holds(
        "advice",
        r#"
        check no-glyphs.json --target maplibre-js | 0 | - | 0 warnings
        check no-glyphs.json --target android | 1 | - | labels without `glyphs` | 5.11
        check no-glyphs.json --oldest | 0 | - | 5.11.0   for labels without `glyphs` | mapbox       none
        convert no-glyphs.json --to mapbox | 0 | - | no label without `glyphs`
        convert no-glyphs.json --to mapbox --glyphs x/{fontstack}/{range} | 0 | - | !no label
        check and-operator.json | 1 | - | `&&` is written `all`
        check missing-literal.json | 1 | - | ["literal", | !`case`
        check geojson-source-layer.json | 0 | - | never draws | has no source layers
        check cluster-props.json --data cluster-props.geojson | 0 | - | 0 warnings | !note
        apply cluster-props.json cluster-props.geojson | 0 | - | clustering is not evaluated
        check wrong-source-layer.json --data wrong-source-layer.mvt | 0 | - | `public.towns.geom` | 1 warning
        apply wrong-source-layer.json wrong-source-layer.mvt | 0 | - | `public.towns.geom`
        check fill-on-points.json --data fill-on-points.mvt | 0 | - | a fill layer shows nothing | a line layer shows nothing
        explain fill-on-points.json fill-on-points.mvt --index 0 | 0 | - | draws nothing for a point | drawn by 0
        check array-in-tile.json --data array-in-tile.mvt | 0 | - | tiles hold no arrays | searches the text
        check big-id.json --data big-id.mvt | 0 | - | past 2^53 are rounded, so 2 features
        check string-id.json --data string-id.geojson | 0 | - | `parseInt` | `promoteId`
        apply string-id.json string-id.geojson | 0 | -
        check missing-icon.json --sprite sprite --data cluster-props.geojson | 0 | - | lacks `hut` | !`inn`
        check empty-ids.json | 0 | - | two layers share this id
        check composite-zoom.json | 0 | - | at 10.25 this can be 5 on screen, not 20
        explain composite-zoom.json --layer dots -p name=a -z 10.25 | 0 | - | on screen it is 5
        explain composite-zoom.json --layer dots -p name=a -z 11.25 | 0 | - | !on screen
        "#,
    );
}

#[test]
fn imports() {
    holds(
        "imports",
        r#"
        apply xgis-step.xgis town.geojson -z 3 | 0 | names 0 | "label":"NB"
        convert xgis-step.xgis --to maplibre | 0 | - | ["step", ["zoom"], ["to-string", ["get", "code"]]
        convert xgis-font-weight.xgis --to maplibre | 0 | - | "text-font": ["Open Sans Bold"]
        convert xgis-icons.xgis --to maplibre | 0 | - | Italic"] | "icon-image": "dot" | "icon-size": 0.5 | --sprite | !unknown
        convert xgis-variable-anchor.xgis --to maplibre | 0 | - | "text-variable-anchor": ["top", "left"] | "text-radial-offset": 0.5
        apply xgis-label-format.xgis town.geojson -z 3 | 0 | names 0 | "No. 007"
        convert xgis-label-format.xgis --to maplibre --verify town.geojson | 0 | - | : 0 of
        check xgis-number-label.xgis | 0 | - | 0 warnings
        check xgis-number-label.xgis --target x-gis | 1 | - | a number as a label of `match`
        convert harp-default-height.json --to maplibre | 0 | - | ["coalesce", ["get", "top"], ["get", "height"], 20]
        convert harp-extruded-line.json --to maplibre --lossy | 0 | - | never draws | !"line"
        check harp-extruded-line.json | 0 | - | use `solid-line`
        apply harp-bare-rules.json town.geojson | 0 | 0 0
        convert harp-bare-rules.json --to maplibre | 0 | - | "circle-radius": 6
        convert harp-editor-export.json --to maplibre --lossy | 1 | - | has no rules | HERE's own styles
        convert one-sprite.json --to mapbox | 0 | - | "sprite": "https://example.com/icons"
        check one-sprite.json --target mapbox | 1 | - | 1 error | expected a string
        convert esri-stray-key.json --to maplibre --lossy | 0 | - | "land-2" | `stops` is left out | !"stops"
        check version-7.json | 1 | - | version 7 | gl-style-migrate | 1 error
        apply size-[.rank] town.geojson | 0 | utilities 0 | "size":7
        eval {type:'circle',paint:{'circle-radius':['get','r']}} -p r=2 | 0 | - | {"circle-radius":2}
        eval [{id:'a',type:'fill',filter:['has','r']}] | 0 | - | {"a":null}
        explain {type:'fill',filter:['has','r']} | 0 | - | ['has','r']
        "#,
    );
}
