//! Bounds that keep any input from exhausting the stack, time or memory.

/// How deeply brackets may nest in a source text.
pub const MAX_NESTING: usize = 256;

/// How deeply operations may nest once a frontend has spelt them out.
pub const MAX_DEPTH: usize = 1024;

/// How many operations an expression may have once every variable, reference and call is expanded.
pub const MAX_OPERATIONS: usize = 2_000_000;

/// How many operations all expressions of a style may have together, counted in the same way.
pub const MAX_STYLE_OPERATIONS: usize = 20_000_000;

/// How many operations a converted expression may have, counting what a variable stands for once.
pub const MAX_WRITTEN_OPERATIONS: usize = 500_000;

/// How many operations converting one document may look at, and as many again for spelling out its conditions.
pub const MAX_CONVERSION_STEPS: usize = 3_000_000;

/// How many bytes of text and arrays one evaluation may build.
pub const MAX_BUILT_BYTES: usize = 64 << 20;

/// The size of a style, theme or sheet, in bytes, with all that it includes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How many files a document may include. A file that is included twice counts twice.
pub const MAX_INCLUDED_FILES: usize = 4096;

/// How many values a JSON text may have, counting arrays and objects and what is in them.
pub const MAX_JSON_VALUES: usize = 4_000_000;

/// How many errors and warnings reading one text reports. One more says how many were left out.
pub const MAX_DIAGNOSTICS: usize = 10_000;
