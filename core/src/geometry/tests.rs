//! Values given by the reference engine.
