//! What can be wrong with an input.

use std::fmt::Display;
use std::io;

use isogloss_core::{printable, text};

/// Why an input, or one tile or feature of it, could not be read. It names the file and the place.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Kind);

#[derive(Debug, thiserror::Error)]
enum Kind {
    #[error(transparent)]
    Text(text::Error),
    #[error("{}: {}", printable(.place), printable(.cause))]
    Content { place: String, cause: String },
}

impl Error {
    #[doc(hidden)]
    pub fn new(place: impl Display, cause: impl Display) -> Error {
        Error(Kind::Content { place: place.to_string(), cause: cause.to_string() })
    }

    pub(crate) fn io(name: impl Display, error: io::Error) -> Error {
        text::Error::from_io(name.to_string(), error).into()
    }
}

impl From<text::Error> for Error {
    fn from(error: text::Error) -> Error {
        Error(Kind::Text(error))
    }
}
