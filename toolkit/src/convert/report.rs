//! The notes on a document as one screen of text: what to do, what will look different, and what was kept.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use isogloss_core::style::{Names, Uses};
use isogloss_core::{Diagnostic, Span, printable};

use super::conversion::Document;
use super::need::listed;
use super::{Conversion, Fidelity, Note, NoteKind};

/// These leave room on a screen for what a command adds to the report.
const MAX_LINES: usize = 52;
const MAX_CHARACTERS: usize = 4_400;

const WIDTH: usize = 116;
/// The column in which the text of an entry starts, after its kind.
const MARGIN: usize = 17;

/// How much of each entry is shown.
#[derive(Clone, Copy)]
struct Detail {
    messages: usize,
    names: usize,
    layers: usize,
    /// Where a message or a name is cut, since users' names may be of any length.
    characters: usize,
}

/// From the fullest to the briefest. The first that fits is taken.
const DETAILS: [Detail; 6] = [
    Detail { messages: 8, names: 16, layers: 4, characters: 400 },
    Detail { messages: 6, names: 12, layers: 2, characters: 400 },
    Detail { messages: 4, names: 8, layers: 0, characters: 400 },
    Detail { messages: 3, names: 6, layers: 0, characters: 300 },
    Detail { messages: 2, names: 4, layers: 0, characters: 200 },
    Detail { messages: 1, names: 2, layers: 0, characters: 60 },
];

impl Conversion {
    /// The dialects and the grade, in one line.
    pub fn summary(&self) -> String {
        let is_partial = self.fidelity() == Fidelity::Unsupported && self.output.is_some();
        let grade = format!("{}{}", if is_partial { "partly " } else { "" }, self.fidelity());
        format!("{} to {}: {grade}, with {}", self.from, self.to, counted(self.notes.len(), "note"))
    }

    /// The notes and warnings for a person, on one screen: first what to do for the map to show, then what will look
    /// different, then what was kept. Notes of one kind are one entry. With nothing to tell, it is the
    /// [summary](Conversion::summary) alone.
    pub fn report(&self) -> String {
        let uses =
            self.document.as_ref().filter(|it| it.has_moved).and_then(|_| self.uses()).unwrap_or_default();
        let mut by_kind = BTreeMap::<_, Vec<_>>::new();
        self.notes.iter().for_each(|note| by_kind.entry(note.kind).or_default().push(note));
        // A reader warns of what it does not evaluate, and a note then says that this is left out.
        let losses = self.notes.iter().filter(|note| note.level == Fidelity::Unsupported);
        let told: BTreeSet<_> = losses.map(|note| note.span().start()).filter(|start| *start > 0).collect();
        let is_told = |span: Span| {
            told.contains(&span.start())
                || by_kind
                    .get(&NoteKind::Import)
                    .is_some_and(|all| all.iter().any(|it| it.span().contains(span)))
        };
        let mut warnings: Vec<_> = self.warnings.iter().filter(|warning| !is_told(warning.span())).collect();
        // Those with no place are about what the user has just typed.
        warnings.sort_by_key(|warning| warning.span() != Span::default());
        let mut text = String::new();
        for detail in DETAILS {
            text = self.report_in(&by_kind, &uses, &warnings, detail);
            if text.lines().count() <= MAX_LINES && text.chars().count() <= MAX_CHARACTERS {
                break;
            }
        }
        text
    }

    fn report_in(
        &self,
        by_kind: &BTreeMap<NoteKind, Vec<&Note>>,
        uses: &Uses,
        warnings: &[&Diagnostic],
        detail: Detail,
    ) -> String {
        let [mut tasks, mut changes, mut conditions, mut remarks] = [const { Vec::new() }; 4];
        for (kind, notes) in by_kind {
            let section = match notes.iter().map(|note| note.level).max() {
                _ if kind.is_task() => &mut tasks,
                Some(Fidelity::Exact) => &mut remarks,
                Some(Fidelity::Conditional) => &mut conditions,
                _ => &mut changes,
            };
            section.extend(entry(kind.name(), detail.messages(notes)));
        }
        tasks.extend(entry("fonts", detail.fonts(&uses.fonts)));
        tasks.extend(entry("icons", detail.images(&uses.images)));
        let warnings = entry("", detail.warnings(warnings));
        let sections = [
            ("For the map to show", tasks),
            ("What will look different", changes),
            ("The same on ordinary data", conditions),
            ("Changed, with the same result", remarks),
            ("Warnings", warnings),
        ];
        let sections = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
        let mut parts = vec![self.summary()];
        parts.extend(sections.map(|(title, lines)| format!("{title}\n{}", lines.join("\n"))));
        let is_eventful = parts.len() > 1 && self.output.is_some();
        parts.extend(self.document.as_deref().filter(|_| is_eventful).map(kept));
        parts.join("\n\n")
    }
}

fn kept(document: &Document) -> String {
    let layers = &document.result().layers;
    let values = layers.iter().map(|layer| layer.expressions().count()).sum();
    let as_written = match document.as_written.min(values) {
        0 => String::new(),
        count => format!(", {count} of them as written"),
    };
    let (before, after) = (document.source_layers, counted(layers.len(), "layer"));
    format!("Kept: {after} for the source's {before}, with {}{as_written}.", counted(values, "value"))
}

/// What several notes say alike.
#[derive(Default)]
struct Group<'n> {
    /// The names in which their messages differ, or the values that their conditions are about.
    names: IndexSet<&'n str>,
    layers: IndexSet<&'n str>,
}

/// The words that the notes of a group share.
#[derive(PartialEq, Eq, Hash)]
enum Stem<'n> {
    Message(&'n str),
    Predicate(&'n str),
}

impl Detail {
    /// A line for each thing that the notes say, with the layers that it is about.
    fn messages(self, notes: &[&Note]) -> Vec<String> {
        let mut groups = IndexMap::<_, Group<'_>>::new();
        for note in notes {
            let (stem, name) = match (note.sentence.as_ref().filter(|_| note.holds.is_some()), note.message())
            {
                (Some(sentence), _) => (Stem::Predicate(&sentence.need.predicate), Some(&*sentence.subject)),
                (_, message) => {
                    let (stem, name) = split_name(message);
                    (Stem::Message(stem), name)
                }
            };
            let group = groups.entry(stem).or_default();
            group.names.extend(name);
            group.layers.extend(note.layer());
        }
        let line = |(stem, group): (&Stem<'_>, &Group<'_>)| {
            let names = self.list(group.names.iter().copied(), self.names);
            let words = match (stem, group.names.len()) {
                (Stem::Message(message), 0) => self.cut(message),
                (Stem::Message(message), _) => format!("{}: {names}", self.cut(message)),
                (Stem::Predicate(predicate), 1) => format!("the same where {names} {predicate}"),
                (Stem::Predicate(predicate), _) => format!("the same where each of {names} {predicate}"),
            };
            // The names may be those of the layers.
            let is_named = |layer: &&str| group.names.contains(&*format!("`{layer}`"));
            match group.layers.len() {
                _ if group.layers.iter().all(is_named) => words,
                count if count <= self.layers => {
                    format!("{words} (in {})", self.list(group.layers.iter().copied(), count))
                }
                count => format!("{words} (in {})", counted(count, "layer")),
            }
        };
        self.first_lines(groups.iter().map(line))
    }

    fn warnings(self, warnings: &[&Diagnostic]) -> Vec<String> {
        let mut groups = IndexMap::<_, Vec<_>>::new();
        warnings.iter().for_each(|warning| groups.entry(warning.message()).or_default().push(*warning));
        let line = |alike: &Vec<&Diagnostic>| {
            let (first, at) = (alike[0], alike[0].location());
            let place = (at.line > 0).then(|| format!("line {}", at.line));
            let more = (alike.len() > 1).then(|| format!("and {} more", alike.len() - 1));
            let place: Vec<_> =
                [place, first.subject().map(|it| self.cut(it)), more].into_iter().flatten().collect();
            let place = if place.is_empty() { String::new() } else { format!(" ({})", place.join(", ")) };
            let help = first.help().map(|help| format!("; {}", self.cut(help))).unwrap_or_default();
            format!("{}{help}{place}", self.cut(first.message()))
        };
        self.first_lines(groups.values().map(line))
    }

    fn fonts(self, stacks: &Names) -> Vec<String> {
        let fonts: BTreeSet<_> = stacks.listed.iter().flat_map(|stack| stack.split(',')).collect();
        let names = self.list(fonts.iter().copied(), 2 * self.names);
        Vec::from_iter((!fonts.is_empty()).then(|| format!("the labels need {names}")))
    }

    fn images(self, images: &Names) -> Vec<String> {
        let names = self.list(images.listed.iter().map(String::as_str), 2 * self.names);
        Vec::from_iter(match (images.listed.is_empty(), images.is_complete()) {
            (true, true) => None,
            (true, false) => Some("the sprite needs the images that the data names".into()),
            (false, true) => Some(format!("the sprite needs {names}")),
            (false, false) => Some(format!("the sprite needs {names}, and those that the data names")),
        })
    }

    fn first_lines(self, lines: impl ExactSizeIterator<Item = String>) -> Vec<String> {
        let more = lines.len().checked_sub(self.messages).filter(|more| *more > 0);
        let mut lines: Vec<_> = lines.take(self.messages).collect();
        if let (Some(last), Some(more)) = (lines.last_mut(), more) {
            *last += &format!("; and {more} more of this kind");
        }
        lines
    }

    fn list<'n>(self, names: impl Iterator<Item = &'n str>, most: usize) -> String {
        let brief = Detail { characters: self.characters.min(80), ..self };
        listed(&Vec::from_iter(names.map(|name| brief.cut(name))), most, "and")
    }

    fn cut(self, text: &str) -> String {
        let text = printable(text);
        match text.char_indices().nth(self.characters) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.into_owned(),
        }
    }
}

/// A message without the name at its end, if it has one after a colon, and that name.
fn split_name(message: &str) -> (&str, Option<&str>) {
    match message.find(": `").map(|colon| (&message[..colon], &message[colon + 2..])) {
        Some((stem, name)) if name.ends_with('`') && name.matches('`').count() == 2 => (stem, Some(name)),
        _ => (message, None),
    }
}

/// `label` in the margin, and each of `paragraphs` wrapped beside it.
fn entry(label: &str, paragraphs: Vec<String>) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in paragraphs {
        let mut line = format!("  {:1$}", if lines.is_empty() { label } else { "" }, MARGIN - 3);
        for word in words(&paragraph) {
            if line.chars().count() + word.chars().count() >= WIDTH && line.len() > MARGIN + 1 {
                lines.push(std::mem::replace(&mut line, " ".repeat(MARGIN + 1)));
            }
            line += &format!(" {word}");
        }
        lines.push(line);
    }
    lines
}

/// The words of `text`. What stands between backticks is one word, so that a flag can be copied whole.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |c| {
        is_quoted ^= c == '`';
        c == ' ' && !is_quoted
    })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
