//! The importer. [`decode`] goes from bytes to cells, and `interpret` from cells to a series or a table of a declared kind.

#[macro_use]
extern crate esgkit_numerics;
#[macro_use]
extern crate esgkit_table;

pub mod decode;
mod interpret;

pub use interpret::{frame, source, with_dates_as_text};
