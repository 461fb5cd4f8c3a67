//! Elementary functions with the results of V8, on which the reference engines run. `libm` differs in the last bit.
//!
//! That bit shows as soon as a result is printed, compared or rounded down. Both evaluate the polynomials that Sun
//! published with fdlibm, whose coefficients these are, but they group the last few operations differently. So the
//! brackets here are deliberate. Special and extreme arguments are left to `libm`.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, LOG10_E, SQRT_2};

use super::wide::Wide;

const WIDE_LN_2: Wide = Wide { head: LN_2, tail: 2.319_046_813_846_299_6e-17 };
const WIDE_LOG2_E: Wide = Wide { head: LOG2_E, tail: 2.035_527_374_093_103_3e-17 };

fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| coefficient + x * sum)
}

/// The first 21 bits of `x`.
fn shortened(x: f64) -> f64 {
    f64::from_bits(x.to_bits() >> 32 << 32)
}

/// A positive `x` as a factor from about √½ to √2, and a power of two.
fn near_one(x: f64) -> (f64, f64) {
    let (half, exponent) = libm::frexp(x);
    let exponent = f64::from(exponent);
    if 2.0 * half < shortened(SQRT_2) - 2f64.powi(-19) {
        (2.0 * half, exponent - 1.0)
    } else {
        (half, exponent)
    }
}

/// `base` to the power of `exponent`, as `Math.pow` gives it.
pub fn power(base: f64, exponent: f64) -> f64 {
    if exponent.is_nan() || (base.abs() == 1.0 && exponent.is_infinite()) {
        return f64::NAN;
    }
    let is_whole = exponent.fract() == 0.0;
    let is_ordinary = base.is_normal()
        && (base > 0.0 || is_whole)
        && exponent.abs() < 1e9
        && ![-1.0, 0.5, 1.0, 2.0].contains(&exponent);
    let Some(twos) =
        is_ordinary.then(|| wide_log2(base.abs()) * exponent).filter(|it| it.head.abs() < 1070.0)
    else {
        return libm::pow(base, exponent);
    };
    let whole = if shortened(twos.head).abs() > 0.5 { twos.head.round() } else { 0.0 };
    let size = libm::scalbn(small_exp((twos + -whole) * WIDE_LN_2), whole as i32);
    if base < 0.0 && exponent % 2.0 != 0.0 { -size } else { size }
}

/// The logarithm to base 2 with extra precision, by the series of the inverse hyperbolic tangent.
fn wide_log2(x: f64) -> Wide {
    const THIRD: Wide = Wide { head: 1.0 / 3.0, tail: 1.850_371_707_708_594e-17 };
    let (factor, twos) = near_one(x);
    let ratio = Wide::sum(factor, 1.0).dividing(factor - 1.0);
    let square = ratio * ratio;
    let rest = (2..14).rev().fold(0.0, |sum, term| 1.0 / f64::from(2 * term + 1) + square.head * sum);
    (square * (square * rest + THIRD) + 1.0) * ratio * 2.0 * WIDE_LOG2_E + twos
}

fn small_exp(Wide { head, tail }: Wide) -> f64 {
    const EVEN: [f64; 5] = [
        0.166_666_666_666_666_02,
        -0.002_777_777_777_701_559_3,
        6.613_756_321_437_934e-5,
        -1.653_390_220_546_525_2e-6,
        4.138_136_797_057_238_5e-8,
    ];
    let reduced = head - head * head * polynomial(head * head, &EVEN);
    1.0 - (head * reduced / ((reduced - 2.0) - (tail + head * tail)) - head)
}

pub(crate) fn ln(x: f64) -> f64 {
    const ODD: [f64; 4] =
        [0.666_666_666_666_673_5, 0.285_714_287_436_623_9, 0.181_835_721_616_180_5, 0.147_981_986_051_165_86];
    const EVEN: [f64; 3] = [0.399_999_999_994_094_2, 0.222_221_984_321_497_84, 0.153_138_376_992_093_73];
    if !(x > 0.0 && x.is_finite()) {
        return libm::log(x);
    }
    let (factor, twos) = near_one(x);
    let (above, coarse, fine) =
        (factor - 1.0, twos * 0.693_147_180_369_123_8, twos * 1.908_214_929_270_587_7e-10);
    let ratio = above / (2.0 + above);
    let (square, fourth) = (ratio * ratio, (ratio * ratio) * (ratio * ratio));
    let series = square * polynomial(fourth, &ODD) + fourth * polynomial(fourth, &EVEN);
    let loss = if (0.710_000_5..1.379_999_2).contains(&factor) {
        ratio * (above - series) - fine
    } else {
        let half_square = 0.5 * above * above;
        half_square - (ratio * (half_square + series) + fine)
    };
    coarse - (loss - above)
}

pub(crate) fn log10(x: f64) -> f64 {
    if !(x > 0.0 && x.is_finite()) {
        return libm::log10(x);
    }
    let (half, exponent) = libm::frexp(x);
    let (factor, twos) =
        if x < 1.0 { (half, f64::from(exponent)) } else { (2.0 * half, f64::from(exponent - 1)) };
    (twos * 3.694_239_077_158_931e-13 + LOG10_E * ln(factor)) + twos * 0.301_029_995_663_611_77
}

/// A third of the exponent as a guess, a polynomial for 23 bits, and one step of Halley's method.
pub(crate) fn cbrt(x: f64) -> f64 {
    const LOW: [f64; 3] = [1.875_951_824_271_77, -1.884_979_795_433_771_7, 1.621_429_720_105_354_5];
    const HIGH: [f64; 2] = [-0.758_397_934_778_766, 0.145_996_192_886_612_45];
    if !x.is_normal() {
        return libm::cbrt(x);
    }
    let guess = f64::from_bits(((x.abs().to_bits() >> 32) / 3 + 715_094_163) << 32).copysign(x);
    let excess = (guess * guess) * (guess / x);
    let close = guess * (polynomial(excess, &LOW) + excess * excess * excess * polynomial(excess, &HIGH));
    let root = f64::from_bits((close.to_bits() + (1 << 31)) >> 30 << 30);
    let other = x / (root * root);
    root + root * ((other - root) / (root + root + other))
}

pub(crate) fn sin(angle: f64) -> f64 {
    wave(angle, 0).unwrap_or_else(|| libm::sin(angle))
}

pub(crate) fn cos(angle: f64) -> f64 {
    wave(angle, 1).unwrap_or_else(|| libm::cos(angle))
}

/// The sine of `angle` plus `ahead` quarter turns; `None` for a tiny or huge angle.
fn wave(angle: f64, ahead: i32) -> Option<f64> {
    if !(1e-8..1e6).contains(&angle.abs()) {
        return None;
    }
    let quarters = if shortened(angle.abs()) <= FRAC_PI_4 { 0.0 } else { (angle * FRAC_2_PI).round() };
    let parts = [FRAC_PI_2, 6.123_233_995_736_766e-17, -1.497_384_904_859_169_8e-33];
    let rest = parts.iter().fold(Wide::from(angle), |rest, part| rest + Wide::from(*part) * -quarters);
    let quarter = quarters as i32 + ahead;
    let value = if quarter & 1 == 0 { small_sin(rest, quarters == 0.0) } else { small_cos(rest) };
    Some(if quarter & 2 == 0 { value } else { -value })
}

fn small_sin(Wide { head, tail }: Wide, is_exact: bool) -> f64 {
    const CUBIC: f64 = -0.166_666_666_666_666_32;
    const HIGHER: [f64; 5] = [
        0.008_333_333_333_322_49,
        -0.000_198_412_698_298_579_5,
        2.755_731_370_707_006_8e-6,
        -2.505_076_025_340_686_3e-8,
        1.589_690_995_211_55e-10,
    ];
    let square = head * head;
    let (cube, higher) = (square * head, polynomial(square, &HIGHER));
    if is_exact {
        head + cube * (CUBIC + square * higher)
    } else {
        head - ((square * (0.5 * tail - cube * higher) - tail) - cube * CUBIC)
    }
}

fn small_cos(Wide { head, tail }: Wide) -> f64 {
    const HIGHER: [f64; 6] = [
        0.041_666_666_666_666_6,
        -0.001_388_888_888_887_411,
        2.480_158_728_947_673e-5,
        -2.755_731_435_139_066_3e-7,
        2.087_572_321_298_175e-9,
        -1.135_964_755_778_819_5e-11,
    ];
    let square = head * head;
    // Taken from both terms of `1 - x² / 2`, so that less is lost in their difference.
    let shared = match shortened(head.abs()) {
        size if size < shortened(0.3) => 0.0,
        size if size > 0.781_25 => 0.281_25,
        size => size / 4.0,
    };
    (1.0 - shared)
        - ((0.5 * square - shared) - (square * (square * polynomial(square, &HIGHER)) - head * tail))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those of Node 20; for each of the first six `libm` gives a neighbour.
    #[test]
    fn the_last_bit_is_that_of_v8() {
        assert_eq!(power(256.0, 0.075_908_465_229_884_51), 1.523_371_406_478_827_7);
        assert_eq!(ln(14.0), 2.639_057_329_615_258_4);
        assert_eq!(log10(6.981_956_874_510_509), 0.843_977_161_977_449_9);
        assert_eq!(sin(24.0), -0.905_578_362_006_623_8);
        assert_eq!(sin(62.0), -0.739_180_696_649_222_9);
        assert_eq!(cos(2.735_041_042_043_167), -0.918_489_926_984_356_3);
        assert_eq!(
            [power(-2.0, 3.0), power(10.0, 15.0), power(1.0, 7.5), log10(1000.0)],
            [-8.0, 1e15, 1.0, 3.0]
        );
    }
}
