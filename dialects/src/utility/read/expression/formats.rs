//! The formats of a label's string, which are in Python's notation: `{rank:03d}`, `{km:,.1f}`, `{name:>12}`.

use isogloss_core::Type;
use isogloss_core::build::{all, at_least, choose, equal, is, less, node, not, remainder, shared};
use isogloss_core::ir::{Expr, Math, NumberFormatOption, Op, TextRule, TextUnit};

use crate::utility::operators::coerce::{is_null, numeric, text};

/// X-GIS's formats for coordinates and directions.
const GEOGRAPHIC: [&str; 5] = ["dms", "dm", "mgrs", "utm", "bearing"];
const MAX_WIDTH: usize = 200;
/// The most digits that `number-format` takes.
const MAX_PRECISION: usize = 20;

/// `[[fill]align][sign][#][0][width][grouping][.precision][type][;locale]`
#[derive(Debug, Default)]
pub(super) struct Format<'t> {
    fill: Option<char>,
    align: Option<char>,
    sign: Option<char>,
    keeps_zeros: bool,
    pads_with_zeros: bool,
    width: usize,
    grouping: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
    locale: Option<&'t str>,
    is_foreign: bool,
}

pub(in crate::utility::read) fn is_format(text: &str) -> bool {
    Format::parse(text).is_some()
}

impl<'t> Format<'t> {
    /// `None` if `text` is no format, and so is a part of a property's name.
    pub(super) fn parse(text: &'t str) -> Option<Format<'t>> {
        let (mut rest, locale) =
            text.split_once(';').map_or((text, None), |(own, locale)| (own, Some(locale.trim())));
        if GEOGRAPHIC.contains(&rest) || (rest.starts_with('%') && rest.len() > 1) {
            return Some(Format { is_foreign: true, ..Format::default() });
        }
        let one_of = |rest: &mut &str, choices: &str| {
            rest.chars().next().filter(|c| choices.contains(*c)).inspect(|c| *rest = &rest[c.len_utf8()..])
        };
        let count = |rest: &mut &str| {
            let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
            *rest = after;
            (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
        };
        let fill = rest.chars().next().filter(|c| rest[c.len_utf8()..].starts_with(['<', '>', '^', '=']));
        rest = &rest[fill.map_or(0, char::len_utf8)..];
        let format = Format {
            fill,
            align: one_of(&mut rest, "<>^="),
            sign: one_of(&mut rest, "+- "),
            keeps_zeros: one_of(&mut rest, "#").is_some(),
            pads_with_zeros: one_of(&mut rest, "0").is_some(),
            width: count(&mut rest).unwrap_or(0),
            grouping: one_of(&mut rest, ",_"),
            precision: match one_of(&mut rest, ".") {
                Some(_) => Some(count(&mut rest)?),
                None => None,
            },
            kind: one_of(&mut rest, "dfFeEgG%nsboxXc"),
            locale: locale.filter(|locale| *locale != "C"),
            is_foreign: false,
        };
        (rest.is_empty() && !text.is_empty()).then_some(format)
    }

    /// `value` in this format, and nothing for null. `None` if the format is not evaluated.
    pub(super) fn apply(&self, value: &Expr) -> Option<Expr> {
        let is_beyond = self.width > MAX_WIDTH || self.precision.is_some_and(|digits| digits > MAX_PRECISION);
        if self.is_foreign || is_beyond || self.kind.is_some_and(|kind| "boxXc".contains(kind)) {
            return None;
        }
        let value = shared(value);
        let number = || self.number(&shared(&numeric(value.clone())));
        let formatted = match self.kind {
            Some('s') => self.string(&value),
            None => choose(is(&value, Type::String), self.string(&value), number()),
            Some(_) => number(),
        };
        Some(choose(is_null(&value), "", formatted))
    }

    fn string(&self, value: &Expr) -> Expr {
        let whole = text(value.clone());
        let cut = self.precision.map(|most| node!(Op::Slice(TextUnit::CodePoint), &whole, 0.0, most as f64));
        self.padded(cut.unwrap_or(whole), None, self.align.unwrap_or('<'))
    }

    fn number(&self, number: &Expr) -> Expr {
        let number = match self.kind {
            Some('d') => shared(&node!(Op::Subtract, number, remainder(number, 1.0))),
            _ => number.clone(),
        };
        let align = self.align.unwrap_or('>');
        let plus = self.sign.filter(|sign| *sign != '-').map(String::from).unwrap_or_default();
        if plus.is_empty() && align != '=' {
            return self.padded(self.digits(&number), None, align);
        }
        let sign = choose(less(&number, 0.0), "-", &*plus);
        self.padded(self.digits(&shared(&number.then(Op::Math(Math::Abs)))), Some(sign), align)
    }

    fn digits(&self, number: &Expr) -> Expr {
        let count = |usual: usize| number.sibling(self.precision.unwrap_or(usual) as f64);
        let digits = match (self.kind, self.precision) {
            (Some('d') | None, None) | (Some('d'), _) if self.grouping.is_none() => label(number),
            (Some('d'), _) => self.decimal(number, number.sibling(0), number.sibling(0)),
            (Some('f' | 'F'), _) | (Some('n'), Some(_)) => self.decimal(number, count(6), count(6)),
            (Some('n'), None) => self.decimal(number, number.sibling(0), number.sibling(3)),
            (Some('%'), _) => {
                node!(Op::Concat, self.decimal(&node!(Op::Multiply, number, 100.0), count(0), count(0)), "%")
            }
            (Some('e' | 'E'), precision) => self.scientific(number, precision.unwrap_or(6)),
            (None, None) => self.decimal(number, number.sibling(0), count(MAX_PRECISION)),
            (_, precision) => self.significant(number, precision.unwrap_or(6).max(1)),
        };
        if matches!(self.kind, Some('E' | 'G')) { digits.then(Op::Upcase) } else { digits }
    }

    /// `number` with at `least` and at `most` so many digits after the point.
    fn decimal(&self, number: &Expr, least: Expr, most: Expr) -> Expr {
        use NumberFormatOption::{Locale, MaxFractionDigits, MinFractionDigits};
        let written = |number: &Expr| {
            let op = Op::NumberFormat([MinFractionDigits, MaxFractionDigits, Locale].into());
            node!(op, number, &least, &most, self.locale.unwrap_or("en-US"))
        };
        let separator = match self.locale {
            // Each locale has its own mark between thousands. In a hundred million it follows the third digit.
            Some(_) => {
                node!(Op::Slice(TextUnit::CodePoint), written(&number.sibling(100_000_000)), 3.0, 4.0).fold()
            }
            None => number.sibling(","),
        };
        match self.grouping {
            _ if self.kind == Some('n') => written(number),
            Some(mark) if mark == ',' || self.locale.is_some() => written(number),
            mark => node!(Op::Join, node!(Op::Split, written(number), separator), &*String::from_iter(mark)),
        }
    }

    fn scientific(&self, number: &Expr, digits: usize) -> Expr {
        let (power, count) = (power_of_ten(number, digits), number.sibling(digits as f64));
        let mantissa =
            self.decimal(&node!(Op::Divide, number, node!(Op::Power, 10.0, &power)), count.clone(), count);
        node!(Op::Concat, mantissa, choose(less(&power, 0.0), "e", "e+"), label(&power))
    }

    /// So many digits in all, with an exponent only where JavaScript would write one.
    fn significant(&self, number: &Expr, digits: usize) -> Expr {
        let power = power_of_ten(number, digits - 1);
        let most = node!(Op::Min, node!(Op::Subtract, digits as f64 - 1.0, &power), MAX_PRECISION as f64);
        let least = if self.keeps_zeros { most.clone() } else { number.sibling(0) };
        let is_plain = all([less(&power, digits as f64), at_least(&power, -6.0)]);
        choose(is_plain, self.decimal(number, least, most), self.scientific(number, digits - 1))
    }

    /// `sign` and `body`, filled up to the width.
    fn padded(&self, body: Expr, sign: Option<Expr>, align: char) -> Expr {
        let joined = |parts: Vec<Expr>| match <[Expr; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => isogloss_core::build::apply(Op::Concat, parts),
        };
        let body = shared(&body);
        let whole = joined(sign.iter().cloned().chain([body.clone()]).collect());
        if self.width == 0 {
            return whole;
        }
        let fill =
            self.fill.unwrap_or(if self.pads_with_zeros { '0' } else { ' ' }).to_string().repeat(self.width);
        let length = whole.clone().then(Op::Length(TextUnit::CodePoint));
        let beyond = |taken: Expr| node!(Op::Slice(TextUnit::CodePoint), &*fill, taken);
        let half =
            |round| node!(Op::Divide, node!(Op::Add, &length, self.width as f64), 2.0).then(Op::Math(round));
        joined(match align {
            '<' => vec![whole, beyond(length.clone())],
            '^' => vec![beyond(half(Math::Ceil)), whole, beyond(half(Math::Floor))],
            '=' => sign.into_iter().chain([beyond(length.clone()), body]).collect(),
            _ => vec![beyond(length.clone()), whole],
        })
    }
}

fn label(number: &Expr) -> Expr {
    number.clone().then(Op::ToString(TextRule::Label))
}

/// The exponent of `number`, once that is rounded to so many digits after the first.
fn power_of_ten(number: &Expr, digits: usize) -> Expr {
    let carry = 10.0 / (10.0 - 0.5 * 0.1_f64.powi(digits as i32));
    let size = node!(Op::Multiply, number.clone().then(Op::Math(Math::Abs)), carry);
    let logarithm = node!(Op::Divide, size.then(Op::Math(Math::Ln)), std::f64::consts::LN_10);
    shared(&choose(not(equal(number, 0.0)), logarithm.then(Op::Math(Math::Floor)), 0.0))
}
