//! Whether the address of a source names an input.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use isogloss_core::Includes;
use isogloss_core::style::DataSource;

/// Names that so many folders of tiles have that they tell nothing.
const USUAL_FOLDERS: [&str; 7] = ["", "tiles", "tile", "data", "vector", "mvt", "pbf"];

/// How well an address fits, from the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// It ends in the input's name, as the URL of a file that has been downloaded does.
    Name,
    /// It leads from the style's folder to the input.
    Place,
}

/// An input.
pub(super) struct Named {
    /// The file, or the folder that its pyramid of tiles begins in.
    root: PathBuf,
    name: OsString,
    folder_of_style: Option<PathBuf>,
}

impl Named {
    pub(super) fn new(input: &Path, style: Option<&Path>) -> Named {
        let whole = std::path::absolute(input).unwrap_or_default();
        let is_number = |path: &Path| {
            path.file_name().and_then(|name| name.to_str()?.split('.').next()?.parse::<u32>().ok()).is_some()
        };
        let root = match whole.ancestors().nth(3) {
            Some(root) if whole.ancestors().take(3).all(is_number) => root,
            _ => &whole,
        };
        Named {
            name: root.file_name().unwrap_or_default().into(),
            root: root.canonicalize().unwrap_or_else(|_| root.into()),
            folder_of_style: style.and_then(|style| Some(std::path::absolute(style).ok()?.parent()?.into())),
        }
    }

    pub(super) fn fit(&self, source: &DataSource) -> Option<Fit> {
        let fit = |address: &String| {
            let address = ["pmtiles://", "mbtiles://"]
                .iter()
                .fold(&**address, |rest, it| rest.strip_prefix(it).unwrap_or(rest));
            let path = path_of(address.split("/{z}").next().unwrap_or_default());
            let place = self.folder_of_style.as_ref().filter(|_| !Includes::is_url(&path));
            if place
                .and_then(|folder| folder.join(&path).canonicalize().ok())
                .is_some_and(|it| it == self.root)
            {
                return Some(Fit::Place);
            }
            (!USUAL_FOLDERS.iter().any(|usual| self.name == *usual)
                && Path::new(&path).file_name() == Some(&self.name))
            .then_some(Fit::Name)
        };
        source.addresses.iter().take(16).filter_map(fit).max()
    }
}

/// An address without its query, and with its escapes spelt out.
pub(crate) fn path_of(address: &str) -> String {
    let (mut rest, mut path) = (address.split(['?', '#']).next().unwrap_or_default().as_bytes(), Vec::new());
    while let [byte, after @ ..] = rest {
        let digits = after.get(..2).filter(|_| *byte == b'%').and_then(|digits| str::from_utf8(digits).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        path.push(escaped.unwrap_or(*byte));
        rest = &after[if escaped.is_some() { 2 } else { 0 }..];
    }
    String::from_utf8_lossy(&path).into_owned()
}

/// Whether a template of tiles has their row before their column, as those of ArcGIS and the OGC's API do.
pub(super) fn has_row_first(template: &str) -> bool {
    template.contains("{y}/{x}")
}
