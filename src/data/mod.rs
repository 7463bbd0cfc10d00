//! Input and output: tables of cells, options, dates, and the numeric columns that models are fitted to.
//!
//! [`decode`] goes from bytes to cells, and `interpret` from cells to a [`Frame`].

#[macro_use]
mod table;

mod ambiguity;
mod arrange;
mod changes;
mod choosing;
mod class;
mod column;
mod date;
pub mod decode;
mod frame;
mod frequency;
mod interpret;
mod join;
pub mod keys;
mod names;
mod notes;
mod numerals;
mod options;
mod reading;
mod resample;
mod scaling;
mod series;
mod spelling;
mod tidy;
mod unit;
mod unread;
mod words;

pub use ambiguity::HIGHEST_YIELD;
pub use class::plain_number;
pub use column::Column;
pub use date::Date;
pub use frame::Frame;
pub use interpret::{Listing, decisions, with_dates_as_text};
pub use join::join;
pub use keys::Hardware;
pub use notes::{Notes, WARNING};
pub use options::{Key, Options, STRICT, Tracked, pairs};
pub use series::Series;
pub use table::{Cell, Table};
pub use words::{list, quoted, suggest};
