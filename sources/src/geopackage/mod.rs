//! GeoPackages. Each table of features is a source layer, and its primary key gives the ids.

mod geometry;

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use isogloss_core::Value;
use rusqlite::Row;
use rusqlite::types::ValueRef;

use crate::crs;
use crate::error::Error;
use crate::geojson::{
    Attributes, CHUNK_BYTES, CHUNK_FEATURES, Chunk, GeoJsonFeature, MAX_FEATURE_BYTES, Parsed,
};
use crate::input::{Item, Options, warning};
use crate::mvt::MAX_TILE_LAYERS;
use crate::sqlite::Database;

/// How many damaged rows a chunk spells out.
const MAX_REPORTED: usize = 5;

const WEB_MERCATOR: [&str; 3] = ["EPSG:3857", "EPSG:900913", "ESRI:102100"];

/// Consecutive rows of a table, with their geometries still encoded.
#[derive(Debug)]
pub(crate) struct Records {
    columns: Arc<Columns>,
    rows: Vec<Record>,
}

#[derive(Debug, Default)]
struct Columns {
    /// The name of each column that holds a property, and whether it is declared as boolean.
    properties: Vec<(String, bool)>,
    is_in_web_mercator: bool,
}

#[derive(Debug)]
struct Record {
    id: Option<i64>,
    values: Vec<Value<'static>>,
    geometry: Result<Vec<u8>, &'static str>,
}

/// A table that `gpkg_geometry_columns` lists.
struct Table {
    name: String,
    geometry_column: String,
    /// Such as `EPSG:27700`; `None` if it is not defined.
    system: Option<String>,
}

struct Reader {
    file: Database,
    options: Options,
    items: SyncSender<Result<Item, Error>>,
}

/// The features of each table in turn. A query borrows its connection, so the two live on a thread of their own.
pub(crate) fn stream(
    path: &Path,
    name: &str,
    options: &Options,
) -> Result<Receiver<Result<Item, Error>>, Error> {
    let file = Database::open(path, name, "a GeoPackage")?;
    let tables = if file.has_table("gpkg_geometry_columns")? { tables(&file)? } else { Vec::new() };
    if tables.is_empty() {
        return Err(Error::new(
            name,
            "this GeoPackage has no table of features, only tiles, attributes or nothing",
        ));
    }
    let (items, receiver) = sync_channel(2);
    let reader = Reader { file, options: *options, items };
    std::thread::spawn(move || {
        let fail = |table: &Table, error| {
            Error::new(error, format_args!("the rest of table {} is not read", Value::from(&*table.name)))
        };
        // Sending fails once nobody is listening.
        tables
            .iter()
            .all(|table| reader.table(table).unwrap_or_else(|error| reader.send(Err(fail(table, error)))))
    });
    Ok(receiver)
}

fn tables(file: &Database) -> Result<Vec<Table>, Error> {
    let sql = format!(
        "SELECT table_name, column_name, organization || ':' || organization_coordsys_id \
         FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) \
         WHERE length(table_name || column_name) < 2000 ORDER BY table_name LIMIT {MAX_TILE_LAYERS}"
    );
    let mut tables = Vec::new();
    file.query(&sql, |row| {
        let system = row.get::<_, String>(2).ok().map(|name| format!("{name:.100}").to_ascii_uppercase());
        let system = system.filter(|name| !name.starts_with("NONE:"));
        let names = row.get(0).ok().zip(row.get(1).ok());
        tables.extend(names.map(|(name, geometry_column)| Table { name, geometry_column, system }));
        true
    })?;
    Ok(tables)
}

fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

impl Reader {
    fn send(&self, item: Result<Item, Error>) -> bool {
        self.items.send(item).is_ok()
    }

    fn warn(&self, table: &Table, remark: &str) {
        self.send(Ok(warning(
            &self.file.name,
            format_args!("in table {}, {remark}", Value::from(&*table.name)),
        )));
    }

    /// The columns of properties, and the query that gives the id, the geometry and then those.
    fn plan(&self, table: &Table) -> Result<(Columns, String), Error> {
        let (mut declared, name) = (Vec::<(String, String, bool)>::new(), quoted(&table.name));
        self.file.query(&format!("PRAGMA table_info({name})"), |row| {
            let kind = row.get::<_, String>(2).unwrap_or_default().to_ascii_uppercase();
            declared.push((row.get(1).unwrap_or_default(), kind, row.get(5).unwrap_or(0) > 0));
            true
        })?;
        // A view has no primary key, and the standard has its first column stand for one.
        let key = declared.iter().position(|it| it.2).or((!declared.is_empty()).then_some(0));
        let id = key.filter(|key| declared[*key].1.contains("INT")).map(|key| declared.remove(key));
        declared.retain(|(name, ..)| !name.eq_ignore_ascii_case(&table.geometry_column));
        let binary: Vec<_> =
            declared.extract_if(.., |it| it.1.starts_with("BLOB")).map(|it| quoted(&it.0)).collect();
        if !binary.is_empty() {
            self.warn(
                table,
                &format!("a style cannot read binary data, so this is left out: {}", binary.join(", ")),
            );
        }
        let is_in_web_mercator = table.system.as_deref().is_some_and(|name| WEB_MERCATOR.contains(&name));
        let is_placed = self.options.geometry || self.options.bbox.is_some();
        if let Some(system) =
            table.system.as_deref().filter(|it| is_placed && !is_in_web_mercator && !crs::is_in_degrees(it))
        {
            self.warn(table, &crs::remark(system));
        }
        let order =
            id.as_ref().filter(|it| it.2).map(|it| format!("ORDER BY {}", quoted(&it.0))).unwrap_or_default();
        let mut selected = vec![id.map_or("NULL".into(), |it| quoted(&it.0)), quoted(&table.geometry_column)];
        selected.extend(declared.iter().map(|it| quoted(&it.0)));
        let properties = declared.into_iter().map(|(name, kind, _)| (name, kind == "BOOLEAN")).collect();
        Ok((
            Columns { properties, is_in_web_mercator },
            format!("SELECT {} FROM {name} {order}", selected.join(", ")),
        ))
    }

    /// Says whether to go on.
    fn table(&self, table: &Table) -> Result<bool, Error> {
        let (columns, sql) = self.plan(table)?;
        let (columns, name) = (Arc::new(columns), Arc::<str>::from(&*table.name));
        let (mut rows, mut bytes, mut index, mut is_wanted) = (Vec::new(), 0, 0, true);
        let mut flush = |rows: Vec<Record>| {
            let mut chunk = Chunk::new(&self.file.name, Some(name.clone()), self.options, index);
            index += rows.len();
            chunk.records = Some(Records { columns: columns.clone(), rows });
            is_wanted = self.send(Ok(Item::Features(chunk)));
            is_wanted
        };
        let ended = self.file.query(&sql, |row| {
            let size = size_of_row(row, columns.properties.len());
            rows.push(record(row, &columns, size));
            bytes += size;
            let is_full = bytes >= CHUNK_BYTES || rows.len() == CHUNK_FEATURES;
            bytes *= usize::from(!is_full);
            !is_full || flush(std::mem::take(&mut rows))
        });
        if !rows.is_empty() {
            flush(rows);
        }
        ended.map(|()| is_wanted)
    }
}

fn size_of_row(row: &Row<'_>, properties: usize) -> usize {
    let size = |column| row.get_ref(column).ok().and_then(|it| it.as_bytes().ok()).map_or(8, <[u8]>::len);
    (0..properties + 2).map(size).sum()
}

fn record(row: &Row<'_>, columns: &Columns, size: usize) -> Record {
    let id = row.get(0).ok();
    if size > MAX_FEATURE_BYTES {
        return Record { id, values: Vec::new(), geometry: Err("it is larger than the limit of 32 MiB") };
    }
    let value = |(position, (_, is_boolean)): (usize, &(String, bool))| match row.get_ref(position + 2) {
        Ok(ValueRef::Integer(number)) if *is_boolean => Value::Bool(number != 0),
        Ok(ValueRef::Integer(number)) => Value::Number(number as f64),
        Ok(ValueRef::Real(number)) => Value::Number(number),
        Ok(ValueRef::Text(bytes)) => String::from_utf8_lossy(bytes).into_owned().into(),
        _ => Value::Null,
    };
    let geometry = match row.get_ref(1) {
        Ok(ValueRef::Null) => Ok(Vec::new()),
        Ok(ValueRef::Blob(bytes)) => Ok(bytes.to_vec()),
        _ => Err("its geometry is not binary data"),
    };
    Record { id, values: columns.properties.iter().enumerate().map(value).collect(), geometry }
}

impl Records {
    pub(crate) fn parse<'a>(&'a self, chunk: &Chunk, options: &Options) -> Parsed<'a> {
        let (mut parsed, mut damaged) = (Parsed::default(), 0);
        let table =
            format!("{}, table {}", chunk.name(), Value::from(chunk.source_layer().unwrap_or_default()));
        let reading = geometry::Reading {
            keeps_coordinates: options.geometry || options.bbox.is_some(),
            is_in_web_mercator: self.columns.is_in_web_mercator,
        };
        for (index, row) in (chunk.first_index()..).zip(&self.rows) {
            match row.geometry.as_deref().map_err(|cause| *cause).and_then(|bytes| reading.shapes(bytes)) {
                Ok(shapes) => {
                    // As in the tiles that are made of a table, a null is no property.
                    let cells =
                        self.columns.properties.iter().zip(&row.values).filter(|(_, value)| !value.is_null());
                    let properties = cells.map(|((key, _), value)| (key.into(), value.borrowed())).collect();
                    let attributes = Attributes { id: row.id.map(|id| Value::Number(id as f64)), properties };
                    GeoJsonFeature::push_each(&mut parsed.features, index, attributes, shapes, options);
                }
                Err(cause) => {
                    damaged += 1;
                    let id = row.id.map(|id| format!(" (id {id})")).unwrap_or_default();
                    let error = || Error::new(format_args!("{table}, row {index}{id}"), cause);
                    parsed.errors.extend((damaged <= MAX_REPORTED).then(error));
                }
            }
        }
        let unshown = damaged.saturating_sub(MAX_REPORTED);
        parsed.errors.extend((unshown > 0).then(|| {
            Error::new(&table, format_args!("{unshown} more damaged rows near these are not shown"))
        }));
        parsed
    }
}
