//! The vocabulary of every call: tables of cells, options, notes, dates, and the frames of numbers that models are fitted to.
//!
//! Nothing here reads a file, or finds a table among titles and footers: `esgkit-import` does that.

#[macro_use]
extern crate esgkit_numerics;

#[macro_use]
mod table;

pub mod ambiguity;
mod arrange;
mod changes;
mod choosing;
pub mod class;
mod column;
pub mod date;
mod frame;
pub mod frequency;
mod join;
pub mod keys;
pub mod kind;
mod listing;
pub mod names;
mod notes;
mod numbers;
pub mod numerals;
mod option_key;
mod options;
pub mod quantity;
mod reading;
pub mod records;
mod resample;
mod rows;
pub mod scaling;
mod series;
mod source;
pub mod spelling;
pub mod terms;
mod tidy;
pub mod unit;
mod words;

pub use ambiguity::HIGHEST_YIELD;
pub use class::plain_number;
pub use column::Column;
pub use date::Date;
pub use frame::Frame;
pub use join::join;
pub use keys::Hardware;
pub use kind::Kind;
pub use listing::Listing;
pub use notes::{Notes, WARNING};
pub use numbers::Numbers;
pub use option_key::Key;
pub use options::{Options, STRICT, Tracked, pairs};
pub use quantity::Quantity;
pub use rows::BadRows;
pub use series::Series;
pub use source::{Page, Source};
pub use table::{Cell, Omitted, Table};
pub use words::{list, list_at_most, quoted, suggest};
