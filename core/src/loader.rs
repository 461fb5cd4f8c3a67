//! Reading the files that a document includes. No dialect opens a file in any other way.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_INCLUDED_FILES, MAX_SOURCE_BYTES};
use crate::source::{Source, Span};

/// Decides which files a document may include, and where they come from.
///
/// By default a document that was read from a file may include any file, and other text may include none.
#[derive(Clone, Default)]
pub struct Loader(Access);

type ReadFile = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

#[derive(Clone, Default)]
enum Access {
    #[default]
    IfFromFile,
    Off,
    Anywhere,
    Within(PathBuf),
    Host(Arc<ReadFile>),
}

impl Loader {
    /// Includes nothing.
    pub fn off() -> Loader {
        Loader(Access::Off)
    }

    /// Includes any file on disk. For text that came from no file, the source's name is taken as its path.
    pub fn anywhere() -> Loader {
        Loader(Access::Anywhere)
    }

    /// Includes only files that lie in `folder` or below it once `..` and symbolic links are followed.
    /// Text that came from no file is taken to lie in that folder.
    pub fn within(folder: impl Into<PathBuf>) -> Loader {
        Loader(Access::Within(folder.into()))
    }

    /// Asks `read` for the bytes of each file, and never looks at the disk.
    ///
    /// The path is the reference joined to the folder in the including source's name, with `.` and `..` worked out.
    /// The document chose it, so it may be absolute or begin with `..`.
    pub fn from_fn(read: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static) -> Loader {
        Loader(Access::Host(Arc::new(read)))
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Access::IfFromFile => f.write_str("Loader::default()"),
            Access::Off => f.write_str("Loader::off()"),
            Access::Anywhere => f.write_str("Loader::anywhere()"),
            Access::Within(folder) => write!(f, "Loader::within({folder:?})"),
            Access::Host(_) => f.write_str("Loader::from_fn(..)"),
        }
    }
}

/// What a dialect reads included files with. Make one for each reading of a document: it counts the files and their
/// bytes against the [limits](crate::limits), and refuses cycles.
///
/// A reference is relative to the text that its span `at` lies in: the main one, or one that was included.
#[derive(Debug)]
pub struct Includes<'a> {
    loader: &'a Loader,
    main: &'a Source,
    documents: Vec<Document>,
    files: usize,
    bytes_left: usize,
}

/// An included document.
#[derive(Debug)]
struct Document {
    address: Address,
    /// Where its spans begin.
    start: usize,
    /// The position of the document that included it; `None` for the main one.
    includer: Option<usize>,
}

#[derive(Clone, Debug)]
struct Address {
    /// What messages call the file. Unlike `path`, it does not give away the folder of [`Loader::within`].
    name: PathBuf,
    /// What the file's own references are relative to.
    path: PathBuf,
    /// The same for all paths to one file.
    identity: PathBuf,
}

impl<'a> Includes<'a> {
    /// For one reading of `main`.
    pub fn new(loader: &'a Loader, main: &'a Source) -> Includes<'a> {
        let bytes_left = MAX_SOURCE_BYTES.saturating_sub(main.text().len());
        Includes { loader, main, documents: Vec::new(), files: 0, bytes_left }
    }

    /// Whether a reference is a URL or a network path. Those are never loaded.
    pub fn is_url(reference: &str) -> bool {
        // One letter before a colon is a Windows drive.
        let is_scheme = |name: &str| {
            name.len() > 1 && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-".contains(c))
        };
        matches!(reference.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..])
            || reference.split_once(':').is_some_and(|(name, _)| is_scheme(name))
    }

    /// The bytes of a file, such as an image. Check that they are what you expect before any reach an output.
    pub fn bytes(&mut self, reference: &str, at: Span) -> Result<Vec<u8>, Diagnostic> {
        let address = self.find(reference, at)?;
        self.read(&address, at)
    }

    /// A file of data, with the name that messages give it. It is read as a stream, so the limit on size does not apply.
    pub fn stream(
        &mut self,
        reference: &str,
        at: Span,
    ) -> Result<(String, Box<dyn Read + Send>), Diagnostic> {
        let address = self.find(reference, at)?;
        let bytes: Box<dyn Read + Send> = match self.loader.0 {
            Access::Host(_) => Box::new(io::Cursor::new(self.read(&address, at)?)),
            _ => Box::new(open(&address, at)?),
        };
        Ok((address.name.display().to_string(), bytes))
    }

    /// Where a folder lies on disk, if there is one that the document may read.
    pub fn folder(&mut self, reference: &str, at: Span) -> Option<PathBuf> {
        let address = self.find(reference, at).ok().filter(|_| !matches!(self.loader.0, Access::Host(_)))?;
        address.identity.is_dir().then_some(address.identity)
    }

    /// A text file, as a part of the main source, so that diagnostics can point into it.
    ///
    /// A reference may lead to a private file, so `check` first decides whether the text is a document of the kind
    /// that is wanted. If not, it says why without quoting it ("it is not a theme"), and the text is dropped.
    pub fn document(
        &mut self,
        reference: &str,
        at: Span,
        check: impl FnOnce(&Source) -> Result<(), String>,
    ) -> Result<Source, Diagnostic> {
        let address = self.find_document(reference, at)?;
        self.include(address, at, check)
    }

    /// As [`document`](Self::document), but `None` for a file that was included before and is no part of a cycle.
    pub fn document_once(
        &mut self,
        reference: &str,
        at: Span,
        check: impl FnOnce(&Source) -> Result<(), String>,
    ) -> Result<Option<Source>, Diagnostic> {
        let address = self.find_document(reference, at)?;
        if self.documents.iter().any(|known| known.address.identity == address.identity) {
            return Ok(None);
        }
        self.include(address, at, check).map(Some)
    }

    fn find_document(&mut self, reference: &str, at: Span) -> Result<Address, Diagnostic> {
        let (address, includer) = (self.find(reference, at)?, self.document_at(at));
        let mut chain = std::iter::successors(includer, |&position| self.documents[position].includer);
        if chain.any(|position| self.documents[position].address.identity == address.identity)
            || self.main_address().identity == address.identity
        {
            let message = format!("`{}` includes or extends itself", address.name.display());
            return Err(Diagnostic::error(at, message).with_help("break the cycle: remove this reference"));
        }
        Ok(address)
    }

    fn include(
        &mut self,
        address: Address,
        at: Span,
        check: impl FnOnce(&Source) -> Result<(), String>,
    ) -> Result<Source, Diagnostic> {
        let includer = self.document_at(at);
        let bytes = self.read(&address, at)?;
        let misfit = |reason: &str| {
            let help = "if it is the right file, check it on its own to see its mistakes";
            refusal(&address.name, at, reason).with_help(help)
        };
        // The decoder's own error would quote a byte.
        let text = Source::decode(address.name.display().to_string(), &bytes)
            .map_err(|_| misfit("it is not text in UTF-8, UTF-16 or UTF-32"))?;
        // UTF-16 can grow as it is decoded.
        self.spend(text.text().len().saturating_sub(bytes.len()), &address, at)?;
        check(&text).map_err(|reason| misfit(&reason))?;
        let source = self.main.include(text.name(), text.text());
        self.documents.push(Document { address, start: source.span().start(), includer });
        Ok(source)
    }

    /// The position of the included document that `at` lies in; `None` for the main one.
    fn document_at(&self, at: Span) -> Option<usize> {
        let start = self.main.resolve(at).0.span().start();
        self.documents.iter().rposition(|document| document.start == start)
    }

    fn main_address(&self) -> Address {
        let name = PathBuf::from(self.main.name());
        let (name, path) = match (&self.loader.0, self.main.path()) {
            (Access::Host(_), _) => return Address { identity: tidied(&name), path: name.clone(), name },
            (_, Some(path)) => (name, path.to_owned()),
            (Access::Within(folder), None) => (PathBuf::new(), folder.join("<text>")),
            (_, None) => (name.clone(), name),
        };
        Address { identity: path.canonicalize().unwrap_or_default(), name, path }
    }

    /// Where a reference leads, if the loader allows it.
    fn find(&mut self, reference: &str, at: Span) -> Result<Address, Diagnostic> {
        let refused = |reason: &str| refusal(reference.as_ref(), at, reason);
        self.files += 1;
        match self.loader.0 {
            Access::Off => return Err(refused("including files is switched off")),
            Access::IfFromFile if self.main.path().is_none() => {
                return Err(refused("text that came from no file includes none").with_help(
                    "if you trust the text, add `--allow-includes`; in the library, set `ReadOptions::loader`",
                ));
            }
            _ if Includes::is_url(reference) => return Err(refused("nothing is fetched from a network")),
            _ if self.files > MAX_INCLUDED_FILES => {
                return Err(refused(&format!(
                    "that passes the limit of {MAX_INCLUDED_FILES} included files"
                )));
            }
            _ => {}
        }
        let includer = self
            .document_at(at)
            .map_or_else(|| self.main_address(), |position| self.documents[position].address.clone());
        let [name, path] =
            [includer.name, includer.path].map(|file| file.parent().unwrap_or(&file).join(reference));
        let identity = match &self.loader.0 {
            Access::Host(_) => Ok(tidied(&path)),
            // A file outside the folder gets the same answer whether it exists or not.
            Access::Within(folder) => match (path.canonicalize(), folder.canonicalize()) {
                (Ok(file), Ok(folder)) if file.starts_with(&folder) => Ok(file),
                (_, Ok(_)) => Err(io::Error::other("there is no such file in the folder that is allowed")),
                (_, Err(error)) => Err(io::Error::other(format!("the folder that is allowed: {error}"))),
            },
            _ => path.canonicalize(),
        };
        Ok(Address { identity: identity.map_err(|error| unreadable(&name, at, &error))?, name, path })
    }

    fn read(&mut self, address: &Address, at: Span) -> Result<Vec<u8>, Diagnostic> {
        let failed = |error| unreadable(&address.name, at, &error);
        if let Access::Host(read) = &self.loader.0 {
            let bytes = read(&address.identity).map_err(failed)?;
            return self.spend(bytes.len(), address, at).map(|()| bytes);
        }
        let mut file = open(address, at)?;
        let size = usize::try_from(file.limit()).unwrap_or(usize::MAX);
        self.spend(size, address, at)?;
        let mut bytes = Vec::with_capacity(size);
        file.read_to_end(&mut bytes).map_err(failed)?;
        Ok(bytes)
    }

    fn spend(&mut self, bytes: usize, address: &Address, at: Span) -> Result<(), Diagnostic> {
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| {
            let reason = format!("with it the document passes the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
            refusal(&address.name, at, &reason)
        })?;
        Ok(())
    }
}

/// Opening a pipe or reading a device might never end. Nor might reading a file of /proc, which claims to be empty, so no
/// more is read than the size that a file claims.
fn open(address: &Address, at: Span) -> Result<io::Take<File>, Diagnostic> {
    let failed = |error| unreadable(&address.name, at, &error);
    let metadata = fs::metadata(&address.identity).map_err(failed)?;
    if !metadata.is_file() {
        return Err(failed(io::Error::other("it is not a file")));
    }
    Ok(File::open(&address.identity).map_err(failed)?.take(metadata.len()))
}

fn refusal(name: &Path, at: Span, reason: &str) -> Diagnostic {
    Diagnostic::error(at, format!("`{}` is not included: {reason}", name.display()))
}

fn unreadable(name: &Path, at: Span, error: &io::Error) -> Diagnostic {
    Diagnostic::error(at, format!("`{}` cannot be read: {error}", name.display()))
        .with_help("a path is relative to the document that has it")
}

/// `path` with `.` and `..` worked out, without asking the disk.
fn tidied(path: &Path) -> PathBuf {
    let mut kept = Vec::new();
    for part in path.components() {
        match (part, kept.last()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = kept.pop(),
            _ => kept.push(part),
        }
    }
    kept.iter().collect()
}
