use super::*;

/// A geometry in SQL, from well-known binary: each `u32` or `f64` in turn, where a type of geometry is given as `#n`.
fn geometry(words: &str) -> String {
    let word = |word: &str| match word.strip_prefix('#') {
        Some(kind) => [&[0][..], &kind.parse::<u32>().unwrap().to_be_bytes()].concat(),
        None if let Ok(count) = word.parse::<u32>() => count.to_be_bytes().into(),
        None => word.parse::<f64>().unwrap().to_be_bytes().into(),
    };
    let bytes = words.split(' ').flat_map(word).map(|byte| format!("{byte:02X}"));
    format!("x'4750000000000000{}'", bytes.collect::<String>())
}

/// Reads a package with the table "a`b" in the system with this EPSG code, after `sql` has filled it.
fn read_package(system: u32, sql: &str, options: &Options) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gpkg");
    let frame = format!(
        r#"PRAGMA application_id = 1196444487;
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        INSERT INTO gpkg_spatial_ref_sys VALUES (1, 'epsg', {system});
        INSERT INTO gpkg_geometry_columns VALUES ('a`b', 'geom', 1);
        CREATE TABLE "a`b" (name TEXT, fid INTEGER PRIMARY KEY, geom GEOMETRY, open BOOLEAN, size REAL);"#
    );
    rusqlite::Connection::open(&path).unwrap().execute_batch(&(frame + sql)).unwrap();
    read(&path, options)
}

fn rows(geometries: &[String]) -> String {
    format!(r#"INSERT INTO "a`b" (geom) VALUES ({});"#, geometries.join("), ("))
}

#[test]
fn columns_keep_their_types_and_a_null_is_no_property() {
    let sql = format!(
        r#"INSERT INTO "a`b" VALUES ('é', 7, {}, 1, 2.5), (NULL, 3, NULL, 0, NULL)"#,
        geometry("#1 1. 2.")
    );
    assert_eq!(
        read_package(4326, &sql, &Options::default()),
        ["0 Unknown open=false", r#"1 Point name="é" open=true size=2.5"#]
    );
}

#[test]
fn every_kind_of_geometry_is_read_and_placed() {
    let inside = [
        "#3001 1. 2. 3. 4.",
        "#5 2 #2 0 #1002 2 1. 1. 0. 2. 2. 0.",
        "#10 1 #9 1 #8 3 1. 1. 2. 2. 1. 1.",
        "#7 3 #1 NaN NaN #4 1 #1 1. 1. #3 1 1 9. 9.",
    ];
    let sql = rows(&inside.map(geometry));
    assert_eq!(
        read_package(4258, &sql, &options(None, Some("0,0,5,5"))),
        ["0 Point", "1 LineString", "2 Polygon", "3 Point"]
    );
    let paris = rows(&[geometry("#1 261600. 6250000.")]);
    assert_eq!(read_package(3857, &paris, &options(None, Some("2.3,48.8,2.4,48.9"))), ["0 Point"]);
    assert_lines(&read_package(27700, &paris, &options(None, Some("2,48,3,49"))), &["are in EPSG:27700"]);
}

#[test]
fn a_damaged_row_or_table_costs_only_itself() {
    let nested = format!("{}#1 1. 1.", "#7 1 ".repeat(1000));
    let damaged =
        [geometry("#2 4000000000 1. 1."), "'text'".into(), geometry(&nested), "zeroblob(34000000)".into()];
    let sql = rows(&damaged)
        + &rows(&[geometry("#1 1. 1.")])
        + "INSERT INTO gpkg_geometry_columns VALUES ('A', 'g', 1)";
    let causes =
        ["no such table: A", "row 0 (id 1): its geometry is cut", "row 1", "32 levels", "32 MiB", "4 Point"];
    assert_lines(&read_package(4326, &sql, &Options::default()), &causes);
    let lines = read_package(4326, "DELETE FROM gpkg_geometry_columns", &Options::default());
    assert_lines(&lines, &["no table of features"]);
}
