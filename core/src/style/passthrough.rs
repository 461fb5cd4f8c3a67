//! What a document holds that no evaluation reads.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use crate::json::Json;
use crate::source::{Source, Span};

/// Keys of a document that are carried along without being interpreted, in their order.
pub type Passthrough = serde_json::Map<String, serde_json::Value>;

/// The value of a key of a [`LazyPassthrough`].
#[derive(Clone)]
pub enum Carried {
    /// Null: the model holds the value, and the key is here only to keep the order.
    Nothing,
    /// The JSON that stands at a place in a source.
    Text(Source, Span),
    /// An object.
    Members(Box<Passthrough>),
}

impl Carried {
    fn to_json(&self) -> serde_json::Value {
        match self {
            Carried::Nothing => serde_json::Value::Null,
            Carried::Text(source, span) => {
                let text = Source::new("", source.excerpt(*span));
                Json::parse_snippet(&text).map(|json| json.to_serde()).unwrap_or_default()
            }
            Carried::Members(members) => Passthrough::clone(members).into(),
        }
    }
}

type Entry = (Cow<'static, str>, Carried);

/// A [`Passthrough`] that stays a plain list until it is first read. Mostly only writers read it.
#[derive(Clone, Default)]
pub struct LazyPassthrough {
    entries: Vec<Entry>,
    map: OnceLock<Box<Passthrough>>,
}

#[doc(hidden)]
impl From<Vec<Entry>> for LazyPassthrough {
    fn from(entries: Vec<Entry>) -> LazyPassthrough {
        LazyPassthrough { entries, map: OnceLock::new() }
    }
}

impl Deref for LazyPassthrough {
    type Target = Passthrough;

    fn deref(&self) -> &Passthrough {
        let owned = |(key, value): &Entry| (key.to_string(), value.to_json());
        self.map.get_or_init(|| Box::new(self.entries.iter().map(owned).collect()))
    }
}

impl DerefMut for LazyPassthrough {
    fn deref_mut(&mut self) -> &mut Passthrough {
        _ = &**self;
        self.map.get_mut().expect("looking at it has made the map")
    }
}

impl fmt::Debug for LazyPassthrough {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_list_and_later_changes_keep_their_order() {
        let metadata =
            Carried::Text(Source::new("", r#"["é", {"z": 1.0, /* kept */ "y": []}]"#), Span::new(7, 37));
        let mut keys = LazyPassthrough::from(vec![("b".into(), metadata), ("a".into(), Carried::Nothing)]);
        let untouched = keys.clone();
        keys.insert("c".into(), json!(4));
        assert_eq!(json!(*keys).to_string(), r#"{"b":{"z":1,"y":[]},"a":null,"c":4}"#);
        assert_eq!(json!(*untouched).to_string(), r#"{"b":{"z":1,"y":[]},"a":null}"#);
    }
}
