//! What each SDK supports, and since which version.
//!
//! A style is judged by its text: what the IR spells out for a legacy filter or an implicit assertion is nothing
//! that an SDK has to have.

mod ability;
mod table;
mod target;
mod uses;
mod verdict;

pub use self::target::{Sdk, Target, TargetError, Version};
pub use self::verdict::{Demands, Oldest};
