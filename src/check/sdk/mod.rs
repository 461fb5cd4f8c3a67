//! What each SDK supports, and since which version.
//!
//! A style is judged by its text rather than its IR, since an SDK need not have the operations that a legacy filter or
//! an implicit assertion is spelt out with.

mod ability;
mod table;
mod target;
mod uses;
mod verdict;

pub use self::target::{Sdk, Target, TargetError, Version};
pub use self::verdict::{Demands, Oldest, refused_by};
