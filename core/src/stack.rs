//! Room on the stack for deep input.
//!
//! The [limits](crate::limits) bound every recursion, but at the limits it can need more than a thread has. So each
//! way into the library says how deep it may go, and gets a larger stack for the while if its thread's is too small.

use crate::limits::MAX_DEPTH;

/// What one level of an expression may take to read or to convert. Unoptimised frames are far larger.
const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 48 << 10 } else { 6 << 10 };

/// Any thread is taken to have room for this many levels, which is more than nearly all real expressions have.
const SHALLOW: usize = 32;

/// Runs `work`, which recurses through at most `levels` levels of an expression.
#[inline]
pub fn with_levels<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    if levels <= SHALLOW { work() } else { grown(levels.min(MAX_DEPTH), work) }
}

/// Runs `work`, which may recurse as far as the limits allow.
pub fn with_all_levels<T>(work: impl FnOnce() -> T) -> T {
    grown(MAX_DEPTH, work)
}

#[cold]
#[inline(never)]
fn grown<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    // With twice as much, the calls within find enough. Pages that are never touched cost nothing.
    stacker::maybe_grow(levels * BYTES_PER_LEVEL, 2 * levels * BYTES_PER_LEVEL, work)
}
