//! Stand-ins for the modules that need the cargo feature `locale`. Each returns an error that names the feature.

pub(super) mod collation {
    use std::cmp::Ordering;

    use crate::locale::LocaleError;

    /// Has no values, so no collator can exist.
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub enum Collation {}

    impl Collation {
        pub fn new(_locale: Option<&str>) -> Result<Self, LocaleError> {
            Err(LocaleError::MissingFeature)
        }

        pub fn compare(&self, _case: bool, _diacritics: bool, _a: &str, _b: &str) -> Ordering {
            match *self {}
        }

        pub fn resolved_locale(&self) -> String {
            match *self {}
        }
    }
}

pub(super) mod formatter {
    use crate::locale::{LocaleError, NumberFormat};

    pub fn format(_options: &NumberFormat, _n: f64) -> Result<String, LocaleError> {
        Err(LocaleError::MissingFeature)
    }
}
