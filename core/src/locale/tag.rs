//! Language tags, as ECMA-402 accepts them.
//!
//! ICU4X's parser is stricter: it refuses `"default"` and `"english"`, which are well-formed and
//! so must fall back to the default locale.

use super::LocaleError;

/// The parts of a language tag that can change a result, in canonical case.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Tag {
    pub language: String,
    pub script: Option<String>,
    pub region: Option<String>,
    /// The keys of the `-u-` extension with their values. A bare key has the value `true`.
    keywords: Vec<(String, String)>,
}

impl Tag {
    pub fn parse(text: &str) -> Result<Self, LocaleError> {
        Self::parse_lowercase(&text.to_ascii_lowercase())
            .ok_or_else(|| LocaleError::MalformedTag(text.into()))
    }

    /// The value of a key of the `-u-` extension. Of a repeated key, the first counts.
    pub fn keyword(&self, key: &str) -> Option<&str> {
        self.keywords.iter().find(|(listed, _)| listed == key).map(|(_, value)| value.as_str())
    }

    fn parse_lowercase(text: &str) -> Option<Self> {
        let subtags: Vec<&str> = text.split('-').collect();
        if !subtags.iter().all(|s| (1..=8).contains(&s.len()) && s.bytes().all(|b| b.is_ascii_alphanumeric()))
        {
            return None;
        }
        let private_use = subtags.iter().position(|s| *s == "x").unwrap_or(subtags.len());
        if private_use + 1 == subtags.len() {
            return None;
        }
        let mut sections = subtags[..private_use].chunk_by(|_, next| next.len() > 1);
        let mut tag = Self::identifier(sections.next()?)?;
        let mut singletons = Vec::new();
        for section in sections {
            let (&singleton, body) = section.split_first()?;
            if body.is_empty() || singletons.contains(&singleton) {
                return None;
            }
            singletons.push(singleton);
            match singleton {
                "u" => tag.read_keywords(body)?,
                "t" if !is_transform(body) => return None,
                _ => {}
            }
        }
        Some(tag)
    }

    /// Reads `language[-script][-region][-variant…]`.
    fn identifier(subtags: &[&str]) -> Option<Self> {
        let mut rest = subtags.iter().copied().peekable();
        let language = rest.next_if(|s| is_letters(s) && !matches!(s.len(), 1 | 4))?.to_owned();
        let script = rest.next_if(|s| is_letters(s) && s.len() == 4);
        let region = rest.next_if(|s| (is_letters(s) && s.len() == 2) || (is_digits(s) && s.len() == 3));
        let mut variants: Vec<&str> = rest.collect();
        variants.sort_unstable();
        let well_formed = variants.iter().all(|s| s.len() > 4 || (s.len() == 4 && is_digits(&s[..1])));
        (well_formed && variants.windows(2).all(|pair| pair[0] != pair[1])).then(|| Self {
            language,
            script: script.map(|s| s[..1].to_ascii_uppercase() + &s[1..]),
            region: region.map(str::to_ascii_uppercase),
            // The one variant with data of its own, which has a keyword as its canonical form.
            keywords: if variants == ["posix"] { vec![("va".into(), "posix".into())] } else { Vec::new() },
        })
    }

    fn read_keywords(&mut self, body: &[&str]) -> Option<()> {
        for keyword in body.chunk_by(|_, next| next.len() > 2) {
            match keyword {
                [attribute, ..] if attribute.len() > 2 => {}
                [key, ..] if is_digits(&key[1..]) => return None,
                [key] | [key, "yes"] => self.keywords.push(((*key).into(), "true".into())),
                [key, value @ ..] => self.keywords.push(((*key).into(), value.join("-"))),
                [] => {}
            }
        }
        Some(())
    }
}

/// Whether this is the body of a `-t-` extension: perhaps a source language, then keys like `m0` with values.
fn is_transform(body: &[&str]) -> bool {
    let is_key = |s: &str| s.len() == 2 && is_letters(&s[..1]) && is_digits(&s[1..]);
    body.chunk_by(|_, next| !is_key(next)).all(|part| match part {
        [key, values @ ..] if is_key(key) => !values.is_empty() && values.iter().all(|s| s.len() > 2),
        source => Tag::identifier(source).is_some(),
    })
}

fn is_letters(subtag: &str) -> bool {
    subtag.bytes().all(|b| b.is_ascii_alphabetic())
}

fn is_digits(subtag: &str) -> bool {
    subtag.bytes().all(|b| b.is_ascii_digit())
}
