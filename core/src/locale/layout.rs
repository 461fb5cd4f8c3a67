//! Laying digits out with a sign, separators and groups.

use super::digits::Digits;

/// How one locale writes one kind of number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The pattern of a positive number, where `#` is its digits and `¤` a currency symbol.
    pub positive: &'static str,
    pub negative: &'static str,
    pub decimal: &'static str,
    pub group: &'static str,
    /// The size of the group next to the point, or 0 for no grouping.
    pub last_group: usize,
    pub other_groups: usize,
    /// Shorter integers are not grouped: Spanish writes 1000, but 10.000.
    pub shortest_grouped: usize,
    pub nan: &'static str,
    pub infinity: &'static str,
    pub numerals: [char; 10],
}

impl Layout {
    pub const ENGLISH: Self = Self {
        positive: "#",
        negative: "-#",
        decimal: ".",
        group: ",",
        last_group: 3,
        other_groups: 3,
        shortest_grouped: 4,
        nan: "NaN",
        infinity: "∞",
        numerals: ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9'],
    };

    /// What stands before and after the digits of `n`. Whatever rounds to zero keeps its sign.
    pub fn affixes(&self, n: f64) -> (&'static str, &'static str) {
        let pattern = if n.is_sign_negative() && !n.is_nan() { self.negative } else { self.positive };
        pattern.split_once('#').unwrap_or_default()
    }

    /// Writes `n`, whose rounded digits are given if it is finite, between two affixes.
    pub fn write(&self, n: f64, digits: Option<&Digits>, (prefix, suffix): (&str, &str)) -> String {
        let mut text = String::with_capacity(24);
        text.push_str(prefix);
        match digits {
            Some(digits) => self.push_digits(&mut text, digits),
            None => text.push_str(if n.is_nan() { self.nan } else { self.infinity }),
        }
        text + suffix
    }

    fn push_digits(&self, text: &mut String, digits: &Digits) {
        let numeral = |digit: &u8| self.numerals[usize::from(*digit)];
        let integer = digits.integer();
        let grouped = self.last_group > 0 && integer.len() >= self.shortest_grouped;
        for (index, digit) in integer.iter().enumerate() {
            let before_last_group = (integer.len() - index).checked_sub(self.last_group);
            if grouped && index > 0 && before_last_group.is_some_and(|n| n.is_multiple_of(self.other_groups))
            {
                text.push_str(self.group);
            }
            text.push(numeral(digit));
        }
        if !digits.fraction().is_empty() {
            text.push_str(self.decimal);
            text.extend(digits.fraction().iter().map(numeral));
        }
    }
}
