//! Opening an input by its content.

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::read::MultiGzDecoder;
use isogloss_core::{printable, text};

use crate::archive::{self, Archive, Found, Metadata, Selection};
use crate::bbox::BoundingBox;
use crate::codec::Codec;
use crate::error::Error;
use crate::format::{self, Format};
use crate::geojson::{Chunk, Splitter};
use crate::tile::{self, Layout, RawTile};

/// How many bytes tell a file's format.
const HEAD: u64 = 64 << 10;

/// Few tiles have more bytes than this.
const USUAL_TILE: u64 = 4 << 20;

/// What to read of an [`Input`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Picks the level of an archive or folder that a map uses at this zoom. `None` reads every level.
    pub zoom: Option<f64>,
    /// Keeps only the tiles, and the GeoJSON features, that meet this box.
    pub bbox: Option<BoundingBox>,
    /// Whether GeoJSON features keep their coordinates. Passing over them is much faster.
    pub geometry: bool,
    /// The level that serves all higher zooms. By default it is that of the archive's metadata, or its deepest.
    pub max_level: Option<u8>,
    /// Whether the paths of tiles count rows from the south. By default a folder's `metadata.json` says, or they do not.
    pub counts_from_south: Option<bool>,
    /// Whether the paths of tiles are `z/y/x`.
    pub has_row_first: bool,
}

impl Options {
    fn layout(&self, metadata: &Metadata) -> Layout {
        let counts_from_south = self.counts_from_south.or(metadata.counts_from_south).unwrap_or(false);
        Layout { counts_from_south, has_row_first: self.has_row_first }
    }
}

/// A piece of work from an [`Input`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Item {
    /// A vector tile.
    Tile(RawTile),
    /// Some features of a GeoJSON file or a GeoPackage.
    Features(Chunk),
    /// Something that the user should know, ready to print. It names the file.
    Warning(String),
}

/// How much there is to read in an [`Input`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// The tiles chosen from an archive or folder.
    Tiles(u64),
    /// The bytes of a file.
    Bytes(u64),
}

/// A tile, a GeoJSON file, a GeoPackage, an archive or a folder, as a stream of [`Item`]s in a fixed order.
///
/// An error need not end the stream: after a damaged tile come the others.
pub struct Input {
    name: String,
    /// Yielded before anything else.
    ready: VecDeque<Item>,
    /// Which tiles of an archive or folder are read.
    selection: Option<Selection>,
    rest: Rest,
    file_size: Option<u64>,
    position: Arc<AtomicU64>,
}

enum Rest {
    Nothing,
    GeoJson(Box<Splitter>),
    Archive(Box<dyn Archive>, Counts),
    #[cfg(feature = "geopackage")]
    GeoPackage(std::sync::mpsc::Receiver<Result<Item, Error>>),
}

/// What has been found in an archive.
#[derive(Default)]
struct Counts {
    off_grid: u64,
    twins: u64,
}

impl Input {
    /// Opens a file or folder, or standard input for `-`. The content tells the format, not the extension.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Input, Error> {
        let path = path.as_ref();
        let metadata = path.metadata().ok().filter(|_| path != Path::new("-"));
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            return Input::new(path.display().to_string(), None).with_archive(path, None, options);
        }
        let file_size = metadata.filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        // A usual tile is read in one call. If that fails, opening it again tells why.
        if let Some(1..=USUAL_TILE) = file_size
            && let Ok(whole) = std::fs::read(path)
        {
            let input = Input::new(path.display().to_string(), file_size);
            return input.with_head(path, whole, Box::new(io::empty()), options);
        }
        let (name, bytes) = text::open(path)?;
        Input::new(name, file_size).with_stream(path, bytes, options)
    }

    /// Reads a tile or GeoJSON from a stream. `name` stands for a file's name, and may give a tile's address.
    pub fn from_reader(
        name: &str,
        bytes: impl Read + Send + 'static,
        options: &Options,
    ) -> Result<Input, Error> {
        Input::new(name.to_owned(), None).with_stream(Path::new(name), Box::new(bytes), options)
    }

    fn new(name: String, file_size: Option<u64>) -> Input {
        Input {
            name,
            ready: VecDeque::new(),
            selection: None,
            rest: Rest::Nothing,
            file_size,
            position: Arc::default(),
        }
    }

    fn with_stream(
        self,
        path: &Path,
        mut bytes: Box<dyn Read + Send>,
        options: &Options,
    ) -> Result<Input, Error> {
        let mut head = Vec::new();
        bytes.by_ref().take(HEAD).read_to_end(&mut head).map_err(|error| Error::io(&self.name, error))?;
        self.with_head(path, head, bytes, options)
    }

    fn with_head(
        mut self,
        path: &Path,
        head: Vec<u8>,
        bytes: Box<dyn Read + Send>,
        options: &Options,
    ) -> Result<Input, Error> {
        let is_named_as_tile =
            || tile::address_in(path).is_some() || matches!(&*format::extension(path), "mvt" | "pbf" | "mlt");
        let is_gzipped = Codec::detect(&head) == Some(Codec::Gzip);
        let is_blank = |text: &[u8]| text.len() < 1024 && text.trim_ascii().is_empty();
        if format::is_named_as_sequence(path)
            && (is_blank(&head)
                || (is_gzipped && Codec::Gzip.decompress(&head, 1024).is_ok_and(|it| is_blank(&it))))
        {
            self.warn("it has no features");
            return Ok(self);
        } else if head.is_empty() && !is_named_as_tile() {
            return Err(Error::new(self.name, "the file is empty"));
        }
        let format = match Codec::detect(&head) {
            Some(Codec::Gzip) => Format::of(&Codec::Gzip.preview(&head)),
            None if format::extension(path) != "br" => Format::of(&head),
            _ => Format::Tile,
        };
        match format {
            Format::Tile | Format::Mlt => {
                let mut tile = RawTile::read(self.name.clone(), path, head, bytes)?;
                if tile::is_in_pyramid(path) {
                    tile.id = tile.id.map(|id| options.layout(&Metadata::default()).address(id));
                }
                self.position.store(tile.stored.len() as u64, Ordering::Relaxed);
                self.ready.extend(lone_tile(tile, options));
            }
            Format::Json => {
                let bytes =
                    Counted { bytes: Box::new(Cursor::new(head).chain(bytes)), count: self.position.clone() };
                let bytes: Box<dyn Read + Send> =
                    if is_gzipped { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) };
                self.rest = Rest::GeoJson(Box::new(Splitter::new(&self.name, bytes, options)));
            }
            Format::Foreign(cause) => return Err(Error::new(self.name, cause)),
            _ if is_gzipped => {
                return Err(Error::new(self.name, "this is a gzipped archive; unpack it first"));
            }
            _ if self.file_size.is_none() => {
                return Err(Error::new(self.name, "an archive cannot be read from a pipe; give its path"));
            }
            #[cfg(feature = "geopackage")]
            Format::GeoPackage => {
                self.file_size = None;
                self.rest = Rest::GeoPackage(crate::geopackage::stream(path, &self.name, options)?);
            }
            #[cfg(not(feature = "geopackage"))]
            Format::GeoPackage => {
                return Err(Error::new(self.name, format::needs_feature("a GeoPackage", "geopackage")));
            }
            archive => return self.with_archive(path, Some(archive), options),
        }
        Ok(self)
    }

    fn with_archive(
        mut self,
        path: &Path,
        format: Option<Format>,
        options: &Options,
    ) -> Result<Input, Error> {
        let is_folder = format.is_none();
        let mut archive = archive::open(path, format, &self.name)?;
        self.position = Arc::default();
        self.file_size = None;
        let (levels, metadata) = (archive.levels()?, archive.metadata());
        metadata.remarks.iter().for_each(|remark| self.warn(remark));
        let Some((&lowest, &deepest)) = levels.first().zip(levels.last()) else {
            self.warn("it has no tiles");
            return Ok(self);
        };
        let max_level = options.max_level.or(metadata.max_level).unwrap_or(deepest);
        let level = options.zoom.map(|zoom| zoom.min(max_level.into()) as u8);
        let layout = if is_folder { options.layout(&metadata) } else { Layout::default() };
        let selection = *self.selection.insert(Selection { level, bbox: options.bbox, layout });
        let first = lowest.max(metadata.min_level.unwrap_or(0).min(deepest));
        match level {
            Some(level) if level < first => {
                self.warn(format_args!(
                    "its tiles start at level {first}, so nothing is drawn at a lower zoom"
                ));
            }
            Some(level) if !levels.contains(&level) => {
                self.warn(format_args!(
                    "a map asks for level {level} at this zoom, and it has no tiles there"
                ));
            }
            _ => {
                archive.select(selection);
                self.rest = Rest::Archive(archive, Counts::default());
            }
        }
        Ok(self)
    }

    fn warn(&mut self, cause: impl fmt::Display) {
        self.ready.push_back(warning(&self.name, cause));
    }

    fn next_tile(&mut self) -> Option<Result<Item, Error>> {
        let Rest::Archive(archive, counts) = &mut self.rest else { return None };
        while let Some(found) = archive.next_tile() {
            self.position.fetch_add(1, Ordering::Relaxed);
            match found {
                Ok(Found::Tile(tile)) => return Some(Ok(Item::Tile(tile))),
                Ok(Found::OffGrid) => counts.off_grid += 1,
                Ok(Found::Twin) => counts.twins += 1,
                Err(error) => return Some(Err(error)),
            }
        }
        let left_out = [
            (counts.off_grid, "that lie outside the grid of their level"),
            (counts.twins, "that are stored a second time"),
        ];
        self.rest = Rest::Nothing;
        for (count, what) in left_out.into_iter().filter(|(count, _)| *count > 0) {
            self.warn(format_args!("tiles {what} are left out: {count}"));
        }
        if self.progress() == 0 {
            self.warn("it has no tiles at this zoom and place");
        }
        self.ready.pop_front().map(Ok)
    }

    /// Whether `other`, which is the same path opened with other options, yields the same tiles.
    #[doc(hidden)]
    pub fn reads_as(&self, other: &Input) -> bool {
        self.selection == other.selection
    }

    /// Whether other options could make it yield other tiles.
    #[doc(hidden)]
    pub fn has_levels(&self) -> bool {
        self.selection.is_some()
    }

    /// The name that messages use: the path, or `<stdin>`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether this is an archive or folder, whose tiles are told apart by their names.
    pub fn is_archive(&self) -> bool {
        matches!(self.rest, Rest::Archive(..))
    }

    /// The total for a progress bar, if it can be known. For an archive, this reads the index.
    pub fn size(&self) -> Option<Size> {
        match &self.rest {
            Rest::Archive(archive, _) => archive.count().map(Size::Tiles),
            _ => self.file_size.map(Size::Bytes),
        }
    }

    /// How much has been read, in the unit of [`size`](Input::size).
    pub fn progress(&self) -> u64 {
        self.position.load(Ordering::Relaxed)
    }
}

pub(crate) fn warning(name: &str, cause: impl fmt::Display) -> Item {
    Item::Warning(format!("{}: {cause}", printable(name)))
}

fn lone_tile(tile: RawTile, options: &Options) -> Option<Item> {
    match (options.bbox, tile.id) {
        (Some(bbox), Some(id)) if !bbox.meets_tile(id) => None,
        (Some(_), None) => Some(warning(
            &tile.name,
            "left out, since its name does not say whether it lies in the box; name it like `14-8299-5635.mvt`",
        )),
        _ => Some(Item::Tile(tile)),
    }
}

impl Iterator for Input {
    type Item = Result<Item, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.ready.pop_front().map(Ok).or_else(|| match &mut self.rest {
            Rest::Nothing => None,
            Rest::GeoJson(splitter) => Some(splitter.next()?.map(Item::Features)),
            Rest::Archive(..) => self.next_tile(),
            #[cfg(feature = "geopackage")]
            Rest::GeoPackage(items) => items.recv().ok(),
        })
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Counts the bytes that pass through it.
struct Counted {
    bytes: Box<dyn Read + Send>,
    count: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.count.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
