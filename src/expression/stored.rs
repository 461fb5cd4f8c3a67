//! Expressions in a host's own files, through serde.

use isogloss_core::{Source, Type};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::{Value as Json, json};

use super::Expression;
use crate::{ReadOptions, Registry, Role};

/// Writes the expression as it was written: JSON as such, and other text as a string. If that alone would be read
/// differently, it writes `{"dialect", "role", "type", "text"}`. One that needs more to be read, such as functions
/// of the host, is an error.
impl Serialize for Expression {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.source.text();
        let bare = serde_json::from_str(text).ok().filter(|json: &Json| !json.is_string());
        let mut full = json!({"dialect": self.dialect});
        if let Some(role) = ROLES.into_iter().find(|name| Role::from_name(name) == Some(self.role)) {
            full["role"] = role.into();
        }
        if self.expected != Type::Value {
            full["type"] = self.expected.to_string().into();
        }
        full["text"] = text.into();
        let is_same = |other: Expression| {
            (other.dialect, other.ir(), other.role == Role::Filter)
                == (self.dialect, self.ir(), self.role == Role::Filter)
        };
        let forms = [bare.unwrap_or_else(|| text.into()), full];
        match forms.iter().find(|form| read(form).is_ok_and(is_same)) {
            Some(form) => form.serialize(serializer),
            None => Err(ser::Error::custom(
                "this expression needs more than a built-in dialect, a role and a type to be read again; \
                 store its text, and read that with `Expression::read`",
            )),
        }
    }
}

/// Reads a string as an expression's text, an object with a `dialect` as what [`Serialize`] writes, and any other
/// value as an expression in JSON.
impl<'de> Deserialize<'de> for Expression {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Expression, D::Error> {
        read(&Json::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

const ROLES: [&str; 4] = ["expression", "property", "filter", "utilities"];

fn read(stored: &Json) -> Result<Expression, String> {
    let (mut options, mut expression) = (ReadOptions::new(), Some(stored));
    if let Some(members) = stored.as_object().filter(|members| members.contains_key("dialect")) {
        expression = members.get("text");
        for (key, value) in members.iter().filter(|(key, _)| *key != "text") {
            options = match (key.as_str(), value.as_str()) {
                ("dialect", Some(name)) => options.dialect(name),
                ("role", Some(name)) if let Some(role) = Role::from_name(name) => options.role(role),
                ("type", Some(name)) if let Some(ty) = Type::from_name(name) => options.expecting(ty),
                _ => {
                    return Err(format!(
                        "a stored expression cannot have {key:?}: {value}; beside its `text` it has a `dialect`, \
                         a `type` such as \"color\", and a `role` among {}",
                        ROLES.join(", "),
                    ));
                }
            };
        }
    }
    let expression = expression.ok_or("a stored expression with a `dialect` needs its `text`")?;
    let text = expression.as_str().map_or_else(|| expression.to_string(), String::from);
    Expression::read(&Source::new("expression", text), &Registry::default(), &options)
        .map_err(|it| it.to_string())
}
