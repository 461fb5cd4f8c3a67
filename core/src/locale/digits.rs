//! The decimal digits of a number, rounded to a range of fraction digits.

use super::LocaleError;

/// The most fraction digits that can be asked for.
const MOST_FRACTION_DIGITS: f64 = 20.0;

/// How many fraction digits to print.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    pub min: usize,
    pub max: usize,
}

impl Precision {
    pub const PLAIN: Self = Self { min: 0, max: 3 };

    /// Overrides either bound. A bound that is not given is moved if it would cross the other.
    pub fn with(self, min: Option<f64>, max: Option<f64>) -> Result<Self, LocaleError> {
        let count = |n: f64| {
            let in_range = (0.0..=MOST_FRACTION_DIGITS).contains(&n);
            in_range.then_some(n as usize).ok_or(LocaleError::FractionDigitsOutOfRange(n))
        };
        match (min.map(count).transpose()?, max.map(count).transpose()?) {
            (None, None) => Ok(self),
            (Some(min), None) => Ok(Self { min, max: self.max.max(min) }),
            (None, Some(max)) => Ok(Self { min: self.min.min(max), max }),
            (Some(min), Some(max)) if min <= max => Ok(Self { min, max }),
            (Some(min), Some(max)) => Err(LocaleError::FractionDigitsCrossed { min, max }),
        }
    }
}

/// The magnitude of a finite number, as the values 0 to 9 of its digits.
pub(super) struct Digits {
    digits: Vec<u8>,
    point: usize,
}

impl Digits {
    /// Rounds the shortest decimal that reads back as `n`, ties away from zero. So 1.005 rounds to 1.01,
    /// though its exact binary value is lower. NaN and the infinities have no digits.
    pub fn round(n: f64, precision: Precision) -> Option<Self> {
        if !n.is_finite() {
            return None;
        }
        let (mut digits, mut point) = shortest(n.abs());
        if let Some(&first_dropped) = digits.get(point + precision.max) {
            digits.truncate(point + precision.max);
            if first_dropped >= 5 {
                let nines = digits.iter().rev().take_while(|&&digit| digit == 9).count();
                let kept = digits.len() - nines;
                digits[kept..].fill(0);
                match digits[..kept].last_mut() {
                    Some(digit) => *digit += 1,
                    None => {
                        digits.insert(0, 1);
                        point += 1;
                    }
                }
            }
        }
        let significant = digits.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1);
        digits.resize(significant.max(point + precision.min), 0);
        Some(Self { digits, point })
    }

    /// The digits before the point: at least one.
    pub fn integer(&self) -> &[u8] {
        &self.digits[..self.point]
    }

    pub fn fraction(&self) -> &[u8] {
        &self.digits[self.point..]
    }
}

/// JavaScript's digits for `n` without an exponent, and how many of them stand before the point.
fn shortest(n: f64) -> (Vec<u8>, usize) {
    let mut buffer = ryu_js::Buffer::new();
    let text = buffer.format_finite(n);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let point = mantissa.find('.').unwrap_or(mantissa.len()) as isize + exponent.parse().unwrap_or(0);
    let mut digits = vec![0; (1 - point).max(0) as usize];
    digits.extend(mantissa.bytes().filter(u8::is_ascii_digit).map(|b| b - b'0'));
    let point = point.max(1) as usize;
    digits.resize(digits.len().max(point), 0);
    (digits, point)
}
