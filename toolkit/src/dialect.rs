//! What a language implements to be read and written.

use isogloss_core::ir::Expr;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Span, Type};

use crate::convert::{Notes, Output};
use crate::{ReadOptions, Role, Text};

/// A language of map styles. Put one in a [`Registry`](crate::Registry) and it works like the built-in ones.
///
/// A reader adds every problem that it finds to `diagnostics`. If one of them is an error, what it returns is not
/// evaluated.
pub trait Dialect: Send + Sync {
    /// The name that selects it.
    fn name(&self) -> &'static str;

    /// The names of its operators and functions.
    fn operators(&self) -> Vec<&'static str>;

    /// Whether its expressions are JSON. A conformance case holds those of any other dialect as a string.
    fn is_json(&self) -> bool {
        false
    }

    /// Reads a lone expression.
    fn read_expression(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading>;

    /// Reads a whole document.
    fn read_style(
        &self,
        _text: &Text<'_>,
        _options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        diagnostics
            .push(Diagnostic::error(Span::default(), format!("`{}` has only lone expressions", self.name())));
        None
    }

    /// Warnings about a document that only its text shows, such as outdated syntax. It was read into `style`.
    fn lint(&self, _source: &Source, _style: &StyleModel, _options: &ReadOptions) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Writes a lone expression, to be read with the role and type of `options`, and says in `notes` what changed.
    fn write_expression(&self, expr: &Expr, _options: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        notes.unsupported(expr.span(), format!("`{}` can be read but not written", self.name()));
        None
    }

    /// Restates a document of this dialect, read from `source`, with the layer types, properties and root keys of a
    /// version 8 style. That is the form in which every other dialect is given it to write.
    fn to_common_style(&self, style: StyleModel, _source: &Source, _notes: &mut Notes) -> StyleModel {
        style
    }

    /// Whether its documents can hold root keys, sources and inputs that the common form lacks, for when they are
    /// converted back.
    fn carries_foreign_parts(&self) -> bool {
        false
    }

    /// Writes a whole document that was read from `source`. It is in the common form, unless it was read in this
    /// dialect: see [`Notes::is_tidying`].
    fn write_style(&self, _style: &StyleModel, _source: &Source, notes: &mut Notes) -> Option<Output> {
        notes.unsupported(
            Span::default(),
            format!("only lone expressions can be written in `{}`", self.name()),
        );
        None
    }

    /// How much a lone expression looks like one of this dialect. Among equals, the first to read it wins.
    fn recognize_expression(&self, _text: &Text<'_>) -> Evidence {
        Evidence::None
    }

    /// How much a document looks like one of this dialect.
    fn recognize_style(&self, _text: &Text<'_>) -> Evidence {
        Evidence::None
    }

    /// Whether a text that was given as a lone expression is rather a document, or some of its layers, and if so
    /// whether it is an expression as well.
    fn recognize_layers(&self, text: &Text<'_>, options: &ReadOptions) -> Option<Layers> {
        let is_whole = self.is_json() && text.as_json().is_some() && options.role == Role::Unstated;
        (is_whole && self.recognize_style(text) >= Evidence::Shape).then_some(Layers::Only)
    }

    /// Whether it [writes](Dialect::write_style) documents that were read in other dialects.
    fn takes_layers(&self) -> bool {
        false
    }

    /// For a document that this dialect recognises but another has read: the first part that this one would evaluate
    /// differently.
    fn contest(&self, _style: &StyleModel) -> Option<Span> {
        None
    }
}

/// How sure a dialect is that a text is its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Evidence {
    /// It is not.
    None,
    /// Only the file's name says so, or the dialect reads almost anything. It is not tried on a text that a surer
    /// dialect has refused.
    Name,
    /// It has the right shape, which other dialects share.
    Shape,
    /// It has that shape, and its name or its addresses point to this dialect.
    Hint,
    /// It has something that only this dialect has.
    Content,
}

/// How a text that was given as a lone expression stands for layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layers {
    /// It is layers, and no expression.
    Only,
    /// It can also be evaluated, and then gives the values of its layer.
    AndValues,
}

/// An expression as its dialect reads it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// Its meaning.
    pub expr: Expr,
    /// The type that the dialect's own rules give it.
    pub ty: Type,
}

impl Reading {
    /// An expression with the type that its dialect gives it.
    pub fn new(expr: Expr, ty: Type) -> Reading {
        Reading { expr, ty }
    }
}

impl From<Expr> for Reading {
    fn from(expr: Expr) -> Reading {
        Reading { ty: expr.ty().clone(), expr }
    }
}
