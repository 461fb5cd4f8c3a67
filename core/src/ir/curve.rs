//! The parameters of steps and interpolations.

use std::sync::Arc;

use ordered_float::OrderedFloat;

use crate::color::ColorSpace;

/// The inputs at which a step or curve has its outputs, in ascending order. A stop may repeat.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stops(Arc<[OrderedFloat<f64>]>);

impl Stops {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The stops in their order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.0.iter().map(|stop| stop.0)
    }

    pub(crate) fn at(&self, index: usize) -> f64 {
        self.0[index].0
    }

    /// How many stops `input` has reached.
    pub(crate) fn reached_by(&self, input: f64) -> usize {
        self.0.partition_point(|stop| stop.0 <= input)
    }
}

impl FromIterator<f64> for Stops {
    fn from_iter<I: IntoIterator<Item = f64>>(stops: I) -> Stops {
        Stops(stops.into_iter().map(OrderedFloat).collect())
    }
}

/// How [`Op::Interpolate`](super::Op::Interpolate) gets from one output to the next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Curve {
    /// One stop for each output; at least one.
    pub stops: Stops,
    /// How progress between two stops is shaped.
    pub easing: Easing,
    /// Which values blend, and how.
    pub blend: Blend,
    /// The arithmetic of a blend.
    pub lerp: Lerp,
}

impl Curve {
    /// A curve from its parts.
    pub fn new(stops: Stops, easing: Easing, blend: Blend, lerp: Lerp) -> Curve {
        Curve { stops, easing, blend, lerp }
    }
}

/// How progress between two stops is shaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Easing {
    /// Evenly.
    Linear,
    /// Faster towards the upper stop if the base is above 1.
    Exponential(OrderedFloat<f64>),
    /// Along a cubic Bézier curve with the control points x1, y1, x2, y2.
    Bezier([OrderedFloat<f64>; 4]),
    /// Along a cubic spline through the two outputs and their neighbours.
    Spline,
    /// Not at all: the lower output holds.
    Hold,
}

/// Which values a curve blends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Blend {
    /// Two values of one numeric kind; colours in this space. Others fail.
    Typed(ColorSpace),
    /// Two numbers. Of other values the nearer is taken, the upper one on a tie.
    NumbersOrNearest,
    /// As `Typed` in RGB, after reading strings as [`Op::Quantity`](super::Op::Quantity) does. The first stop belongs
    /// to the segment above it, and the input is evaluated even if there is one stop.
    Quantities,
}

/// Two ways to blend `a` and `b` by `t`. They differ in the last bit, and on infinite outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lerp {
    /// `a + t * (b - a)`
    Offset,
    /// `a * (1 - t) + b * t`
    Weighted,
}
