use super::*;

const TABLE: &str = "CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);";

fn read_database(sql: &str, options: &Options) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a 100%?.db");
    rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    let lines = read(&path, options);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1, "reading left files behind");
    lines
}

#[test]
fn a_view_is_read_with_its_rows_flipped() {
    let sql = "PRAGMA journal_mode = WAL;
        CREATE TABLE map (zoom_level, tile_column, tile_row, id);
        CREATE TABLE images (id, tile_data);
        INSERT INTO map VALUES (2, 3, 0, 1), (2, 0, 3, 2), (0, 0, 0, 1);
        INSERT INTO images VALUES (1, x'1A61'), (2, x'1A62');
        CREATE VIEW tiles AS SELECT * FROM map JOIN images USING (id);";
    assert_eq!(read_database(sql, &options(None, None)), ["0/0/0 a", "2/0/0 b", "2/3/3 a"]);
    assert_eq!(read_database(sql, &options(Some(0.9), None)), ["0/0/0 a"]);
    assert_lines(&read_database(sql, &options(Some(1.0), None)), &["asks for level 1"]);
    assert_eq!(read_database(sql, &options(Some(9.0), Some("-180,70,-100,80"))), ["2/0/0 b"]);
    assert_eq!(read_database(sql, &options(None, Some("170,-80,-170,-70"))), ["0/0/0 a", "2/3/3 a"]);
}

#[test]
#[cfg(feature = "mlt")]
fn maplibre_tiles_are_handed_on() {
    let metadata = "CREATE TABLE metadata AS SELECT 'format' name, 'application/vnd.maplibre-tile' value";
    let sql = format!("{TABLE} INSERT INTO tiles VALUES (0, 0, 0, x'09010161'); {metadata}");
    assert_eq!(read_database(&sql, &Options::default()), ["0/0/0 \u{1}\u{1}a"]);
}

#[test]
fn a_damaged_row_costs_only_itself() {
    let sql =
        format!("{TABLE} INSERT INTO tiles VALUES (1, 0, 0, NULL), (1, 0, 2, x''), (1, 1, 0, x'1A61');");
    let lines = read_database(&sql, &Options::default());
    assert_lines(
        &lines,
        &["t, tile 1/0/1: its `tile_data`", "1/1/1 a", "outside the grid of their level are left out: 1"],
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let view =
        |query: &str| format!("CREATE VIEW tiles (zoom_level, tile_column, tile_row, tile_data) AS {query}");
    let rows = "CREATE TABLE n (i); INSERT INTO n VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9);";
    let endless = format!("SELECT 0, m.i, 0, 0 FROM {} n m", "n,".repeat(20));
    for (sql, cause) in [
        ("CREATE TABLE t (a)".to_owned(), "not MBTiles"),
        (format!("{TABLE} CREATE TABLE metadata AS SELECT 'format' name, 'jpg' value"), "JPEG"),
        (
            view("WITH RECURSIVE r(i) AS (SELECT 0 UNION ALL SELECT i FROM r) SELECT i, i, i, i FROM r"),
            "recursive",
        ),
        (view("SELECT 0, 0, 0, zeroblob(1e9)"), "zeroblob"),
        (format!("{rows} {}", view(&endless)), "may never end"),
    ] {
        assert_lines(&read_database(&sql, &Options::default()), &[cause]);
    }
}

#[test]
fn the_metadata_decides_the_levels_and_is_never_passed_over() {
    let read = |metadata: &str, zoom| {
        let tiles = "INSERT INTO tiles VALUES (1, 0, 0, x'1A61'), (2, 0, 0, x'1A62');";
        let sql = format!(
            "{TABLE} {tiles} CREATE TABLE metadata (name, value); INSERT INTO metadata VALUES {metadata}"
        );
        read_database(&sql, &options(Some(zoom), None))
    };
    assert_eq!(read("('name', 'a')", 4.0), ["2/0/3 b"]);
    assert_eq!(read("('maxzoom', 1)", 4.0), ["1/0/1 a"]);
    assert_lines(&read("('maxzoom', '5')", 4.0), &["asks for level 4"]);
    assert_lines(&read("('minzoom', '2')", 1.0), &["start at level 2"]);
    assert_lines(&read("('scheme', 'xyz')", 1.0), &["counted from the south", "1/0/1 a"]);
    assert_lines(&read("('crs', 'EPSG:28992')", 1.0), &["cut in EPSG:28992"]);
    assert_lines(
        &read("('crs', 'EPSG:3857'), ('tile_dimension_zoom_0', 1000)", 1.0),
        &["a grid of their own"],
    );
}
