//! `{name}` in a label or an image's name, which stands for a property of the feature.

use isogloss_core::Span;
use isogloss_core::ir::{Expr, Op, TextRule};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Piece<'t> {
    Text(&'t str),
    Token(&'t str),
}

/// The pieces of `text`, if it has a token: a pair of braces with something, but no brace, between them.
pub(crate) fn split(text: &str) -> Option<Vec<Piece<'_>>> {
    let (mut pieces, mut done, mut open) = (Vec::new(), 0, None);
    for (at, brace) in text.match_indices(['{', '}']) {
        if brace == "{" {
            open = Some(at);
        } else if let Some(start) = open.take().filter(|start| start + 1 < at) {
            pieces.extend([Piece::Text(&text[done..start]), Piece::Token(&text[start + 1..at])]);
            done = at + 1;
        }
    }
    (done > 0).then(|| {
        pieces.push(Piece::Text(&text[done..]));
        pieces.retain(|piece| *piece != Piece::Text(""));
        pieces
    })
}

/// `text` as the renderer fills it in, if it has a token. A missing property is empty, but a null one is `null`.
pub(crate) fn resolve(text: &str, span: Span) -> Option<Expr> {
    let lower = |piece: &Piece<'_>| match *piece {
        Piece::Text(text) => Expr::literal(text, span),
        Piece::Token(name) => {
            let key = Expr::literal(name, span);
            let value = key.clone().then(Op::Property).then(Op::ToString(TextRule::Script));
            key.then(Op::HasProperty).then_with(Op::Case, [value, Expr::literal("", span)])
        }
    };
    Some(match &split(text)?[..] {
        [only] => lower(only),
        pieces => Expr::new(Op::Concat, pieces.iter().map(lower), span),
    })
}
