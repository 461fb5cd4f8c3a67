//! Writing the user's files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::outcome::{Failure, Outcome};

/// Gives `path` this text, or leaves it as it was. A link is followed, and an existing file keeps its permissions.
pub(crate) fn replace(path: &Path, text: &str) -> Outcome {
    try_replace(path, text)
        .map_err(|error| Failure::Unusable(format!("cannot write {}: {error}", path.display())))
}

fn try_replace(path: &Path, text: &str) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&path).ok();
    // A device or a pipe is written to, not replaced.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, text);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Unlike the default, this leaves a new file the permissions that any other would get.
    let mut file =
        tempfile::Builder::new().prefix(".isogloss-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
