//! What a reader is told besides the text.

use isogloss_core::ir::Function;
use isogloss_core::{Loader, Object, Source, Type};

use crate::Ledger;
use crate::spec::PropertySpec;

/// Where a lone expression stands, which decides what it may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// As [`Role::Utilities`] if the text looks like them, and otherwise as [`Role::Expression`].
    #[default]
    Unstated,
    /// On its own, with no limits on where the zoom may stand.
    Expression,
    /// As a style's property.
    Property,
    /// As a layer's filter: older filter syntax is accepted, and a failure is false.
    Filter,
    /// As a line of utilities, giving an object.
    Utilities,
}

impl Role {
    /// The role with this name: `expression`, `property`, `filter` or `utilities`.
    pub fn from_name(name: &str) -> Option<Role> {
        match name {
            "expression" => Some(Role::Expression),
            "property" => Some(Role::Property),
            "filter" => Some(Role::Filter),
            "utilities" => Some(Role::Utilities),
            _ => None,
        }
    }
}

/// How to read a text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The dialect's name; detected if `None`.
    pub dialect: Option<String>,
    /// Where a lone expression stands.
    pub role: Role,
    /// The value that a lone expression must give.
    pub spec: PropertySpec,
    /// Definitions that a lone expression may refer to, written in its dialect.
    pub definitions: Option<Source>,
    /// Functions of the host that expressions may call. A dialect's own operator wins over one of the same name.
    pub functions: Vec<Function>,
    /// Also reports what a renderer's validator refuses but evaluation can do without, such as a repeated layer id.
    pub validate: bool,
    /// Which files a document may include, and where they come from.
    pub loader: Loader,
    /// Documents to take for a style's imports, each with the id or the URL of its import.
    pub imports: Vec<(String, Source)>,
    /// Values for the options that are fixed as a document is read: the `param`s of a sheet.
    pub config: Object,
    /// Where the reader marks what it has used.
    #[doc(hidden)]
    pub ledger: Ledger,
}

impl ReadOptions {
    /// Detects the dialect and expects any value.
    pub fn new() -> ReadOptions {
        ReadOptions::default()
    }

    /// Names the dialect.
    pub fn dialect(mut self, name: impl Into<String>) -> ReadOptions {
        self.dialect = Some(name.into());
        self
    }

    /// Says where a lone expression stands.
    pub fn role(mut self, role: Role) -> ReadOptions {
        self.role = role;
        self
    }

    /// Says what type a lone expression must give.
    pub fn expecting(mut self, ty: Type) -> ReadOptions {
        self.spec = PropertySpec::new(ty);
        self
    }

    /// Says which files a document may include.
    pub fn loader(mut self, loader: Loader) -> ReadOptions {
        self.loader = loader;
        self
    }

    /// Lets expressions call a function of the host.
    pub fn function(mut self, function: Function) -> ReadOptions {
        self.functions.push(function);
        self
    }
}
