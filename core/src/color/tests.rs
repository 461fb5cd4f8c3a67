//! Values given by the reference engines.
