//! Weighted grammars that expand to cases, as JSON text.
//!
//! A file in `grammars/` is a list of rules. `name:` starts one, or adds to it, and each indented
//! line below is an alternative, after an optional weight such as `3* `. An alternative is JSON with
//! holes; a comma before a closing bracket is dropped.
//!
//! | Hole | Expands to |
//! | --- | --- |
//! | `@name` | that rule. A rule with a sibling `name.leaf` is a type: it uses up depth, and ends in the sibling |
//! | `@(a; b; c)` | one of these, which may be empty |
//! | `@T` | the type at hand: the nearest one being expanded |
//! | `@name:rule` | `rule`, with `name` as the type at hand |
//! | `@T+number` | the same as `@T`, where `["var", "number"]` is bound |

use std::collections::HashMap;

use super::random::Random;

const COMMON: &str = include_str!("grammars/common.txt");
const TYPED: &str = include_str!("grammars/typed.txt");
const STYLE_SPEC: &str = include_str!("grammars/style-spec.txt");

/// Each dialect, and the files that make up its grammar.
pub(super) const DIALECTS: [(&str, &[&str]); 5] = [
    ("maplibre", &[COMMON, TYPED, STYLE_SPEC, include_str!("grammars/maplibre.txt")]),
    ("mapbox", &[COMMON, TYPED, STYLE_SPEC, include_str!("grammars/mapbox.txt")]),
    ("harp", &[COMMON, include_str!("grammars/harp.txt")]),
    ("curve", &[COMMON, TYPED, include_str!("grammars/curve.txt")]),
    ("utility", &[COMMON, include_str!("grammars/utility.txt")]),
];

const MAX_DEPTH: usize = 4;

type Name = &'static str;
type Alternative = Vec<Piece>;

enum Piece {
    Text(&'static str),
    Choice(Vec<Alternative>),
    Hole { rule: Name, with_type: Option<Name>, bound: Vec<Name> },
}

#[derive(Default)]
struct Rule {
    /// Each with the sum of its weight and those before it.
    alternatives: Vec<(usize, Alternative)>,
    leaf: Option<Name>,
}

impl Rule {
    fn total_weight(&self) -> usize {
        self.alternatives.last().map_or(0, |(sum, _)| *sum)
    }
}

pub(super) struct Grammar {
    rules: HashMap<Name, Rule>,
}

impl Grammar {
    pub(super) fn of(dialect: &str) -> Option<Self> {
        let (_, files) = DIALECTS.iter().find(|(name, _)| *name == dialect)?;
        let mut rules = HashMap::<Name, Rule>::new();
        let mut current = "";
        for line in files.iter().flat_map(|file| file.lines()).filter(|line| !line.starts_with('#')) {
            if let Some(body) = line.strip_prefix("  ") {
                let weighted =
                    body.split_once("* ").and_then(|(weight, rest)| Some((weight.parse().ok()?, rest)));
                let (weight, mut rest) = weighted.unwrap_or((1, body));
                let rule = rules.entry(current).or_default();
                rule.alternatives.push((rule.total_weight() + weight, parse_pieces(&mut rest)));
            } else if let Some(name) = line.strip_suffix(':') {
                current = name;
                if let Some(owner) = name.strip_suffix(".leaf") {
                    rules.entry(owner).or_default().leaf = Some(name);
                }
            }
        }
        Some(Self { rules })
    }

    /// The text of one case.
    pub(super) fn generate(&self, random: &mut Random) -> String {
        let nesting = Nesting { depth: 1 + random.below(MAX_DEPTH), type_at_hand: "", is_root: true };
        let mut expansion = Expansion { grammar: self, random, text: String::new(), bound: Vec::new() };
        expansion.rule("case", nesting);
        expansion.text
    }
}

/// Reads up to the end of the text, or to a `;` or `)` that ends an inline alternative.
fn parse_pieces(rest: &mut &'static str) -> Alternative {
    let mut pieces = Vec::new();
    loop {
        let (text, after) = rest.split_at(plain_length(rest));
        pieces.push(Piece::Text(text.trim()));
        *rest = after;
        if let Some(after) = rest.strip_prefix("@(") {
            *rest = after;
            let mut alternatives = vec![parse_pieces(rest)];
            while let Some(after) = rest.strip_prefix(';') {
                *rest = after;
                alternatives.push(parse_pieces(rest));
            }
            *rest = rest.strip_prefix(')').unwrap_or(rest);
            pieces.push(Piece::Choice(alternatives));
        } else if let Some(after) = rest.strip_prefix('@') {
            let end =
                after.find(|c: char| !c.is_alphanumeric() && !"-.:+".contains(c)).unwrap_or(after.len());
            *rest = &after[end..];
            let mut names = after[..end].split('+');
            let head = names.next().unwrap_or_default();
            let (with_type, rule) =
                head.split_once(':').map_or((None, head), |(name, rule)| (Some(name), rule));
            pieces.push(Piece::Hole { rule, with_type, bound: names.collect() });
        } else {
            return pieces;
        }
    }
}

fn plain_length(text: &str) -> usize {
    let (mut in_string, mut escaped) = (false, false);
    let end = text.find(|character| {
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        !in_string && matches!(character, '@' | ';' | ')')
    });
    end.unwrap_or(text.len())
}

#[derive(Clone, Copy)]
struct Nesting {
    depth: usize,
    type_at_hand: Name,
    is_root: bool,
}

struct Expansion<'a> {
    grammar: &'a Grammar,
    random: &'a mut Random,
    text: String,
    /// The variables in scope, each named after its type.
    bound: Vec<Name>,
}

impl Expansion<'_> {
    fn rule(&mut self, name: Name, mut nesting: Nesting) {
        let Some(rule) = self.grammar.rules.get(name) else { return };
        if let Some(leaf) = rule.leaf {
            if self.bound.contains(&name) && self.random.one_in(3) {
                return self.text.push_str(&format!(r#"["var","{name}"]"#));
            }
            let ends = nesting.depth == 0 || self.random.one_in(if nesting.is_root { 20 } else { 3 });
            nesting = Nesting { depth: nesting.depth.saturating_sub(1), type_at_hand: name, is_root: false };
            if ends {
                return self.rule(leaf, nesting);
            }
        }
        let drawn = self.random.below(rule.total_weight());
        if let Some((_, pieces)) = rule.alternatives.iter().find(|(sum, _)| drawn < *sum) {
            self.pieces(pieces, nesting);
        }
    }

    fn pieces(&mut self, pieces: &[Piece], nesting: Nesting) {
        for piece in pieces {
            match piece {
                Piece::Text(text) => {
                    if text.starts_with([']', '}']) && self.text.ends_with(',') {
                        self.text.pop();
                    }
                    self.text.push_str(text);
                }
                Piece::Choice(alternatives) => {
                    if let Some(chosen) = self.random.pick(alternatives) {
                        self.pieces(chosen, nesting);
                    }
                }
                Piece::Hole { rule, with_type, bound } => {
                    let type_at_hand = with_type.unwrap_or(nesting.type_at_hand);
                    self.bound.extend(bound);
                    self.rule(
                        if *rule == "T" { type_at_hand } else { rule },
                        Nesting { type_at_hand, ..nesting },
                    );
                    self.bound.truncate(self.bound.len() - bound.len());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holes(pieces: &[Piece]) -> Vec<Name> {
        let of_piece = |piece: &Piece| match piece {
            Piece::Text(_) => Vec::new(),
            Piece::Choice(alternatives) => alternatives.iter().flat_map(|pieces| holes(pieces)).collect(),
            Piece::Hole { rule, with_type, bound } => {
                [*rule].iter().chain(with_type).chain(bound).copied().collect()
            }
        };
        pieces.iter().flat_map(of_piece).collect()
    }

    #[test]
    fn every_hole_names_a_rule() {
        for (dialect, _) in DIALECTS {
            let Grammar { rules } = Grammar::of(dialect).unwrap();
            for (_, pieces) in rules.values().flat_map(|rule| &rule.alternatives) {
                for name in holes(pieces).into_iter().filter(|name| *name != "T") {
                    assert!(
                        rules.get(name).is_some_and(|rule| rule.total_weight() > 0),
                        "{dialect}: @{name}"
                    );
                }
            }
        }
    }
}
