//! Numbers of about twice a float's precision.

use std::ops::{Add, Mul};

/// The sum of a float and what was lost in rounding it.
#[derive(Clone, Copy)]
pub(super) struct Wide {
    pub(super) head: f64,
    pub(super) tail: f64,
}

impl Wide {
    /// `a + b`, exactly.
    pub(super) fn sum(a: f64, b: f64) -> Wide {
        let head = a + b;
        let from_b = head - a;
        Wide { head, tail: (a - (head - from_b)) + (b - from_b) }
    }

    /// `dividend / self`.
    pub(super) fn dividing(self, dividend: f64) -> Wide {
        let head = dividend / self.head;
        Wide::sum(head, ((-head).mul_add(self.head, dividend) - head * self.tail) / self.head)
    }
}

impl From<f64> for Wide {
    fn from(head: f64) -> Wide {
        Wide { head, tail: 0.0 }
    }
}

impl<T: Into<Wide>> Add<T> for Wide {
    type Output = Wide;

    fn add(self, other: T) -> Wide {
        let other = other.into();
        let heads = Wide::sum(self.head, other.head);
        Wide::sum(heads.head, heads.tail + self.tail + other.tail)
    }
}

impl<T: Into<Wide>> Mul<T> for Wide {
    type Output = Wide;

    fn mul(self, other: T) -> Wide {
        let other = other.into();
        let head = self.head * other.head;
        Wide::sum(
            head,
            self.head.mul_add(other.head, -head) + self.head * other.tail + self.tail * other.head,
        )
    }
}
