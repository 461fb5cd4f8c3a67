//! The batch path against the single one.
