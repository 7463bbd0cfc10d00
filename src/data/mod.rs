//! Input and output: tables of cells, options, dates, and the numeric columns that models are fitted to.

#[macro_use]
mod table;

mod arrange;
mod column;
mod curve;
mod date;
mod frame;
mod frequency;
mod import;
pub mod keys;
mod numerals;
mod options;
pub mod read;
mod resample;
mod series;
mod spelling;
mod words;

pub use column::Column;
pub use curve::Curve;
pub use date::Date;
pub use frame::{Frame, Notes};
pub use options::{Key, Options, pairs};
pub use series::Series;
pub use table::{Cell, Table};
pub use words::{list, quoted, suggest};
