//! Functions that the host adds to the languages.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::types::Type;
use crate::value::Value;

type Body = dyn Fn(&[Value<'_>]) -> Result<Value<'static>, String> + Send + Sync;

/// A typed function of the host.
///
/// It must give the same result for the same arguments: a call may be made once and its result used many times.
#[derive(Clone)]
pub struct Function(Arc<Definition>);

struct Definition {
    name: String,
    parameters: Vec<Type>,
    result: Type,
    body: Box<Body>,
}

impl Function {
    /// A function whose `body` is only ever called with values of the types in `parameters`.
    /// An `Err`, or a value that is not of type `result`, fails the expression.
    pub fn new(
        name: impl Into<String>,
        parameters: impl IntoIterator<Item = Type>,
        result: Type,
        body: impl Fn(&[Value<'_>]) -> Result<Value<'static>, String> + Send + Sync + 'static,
    ) -> Function {
        let parameters = parameters.into_iter().collect();
        Function(Arc::new(Definition { name: name.into(), parameters, result, body: Box::new(body) }))
    }

    /// The name that expressions call it by.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The types of its arguments.
    pub fn parameters(&self) -> &[Type] {
        &self.0.parameters
    }

    /// The type of its result.
    pub fn result(&self) -> &Type {
        &self.0.result
    }

    pub(crate) fn call(&self, arguments: &[Value<'_>]) -> Result<Value<'static>, String> {
        (self.0.body)(arguments)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
