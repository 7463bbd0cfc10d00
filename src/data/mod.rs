//! Input and output: tables of cells, options, dates, and the numeric columns that models are fitted to.

#[macro_use]
mod table;

mod curve;
mod date;
mod frame;
pub mod keys;
mod options;
pub mod read;
mod series;
mod words;

pub use curve::Curve;
pub use date::Date;
pub use frame::{Column, Frame, Notes};
pub use options::{Key, Options, pairs};
pub use series::Series;
pub use table::{Cell, Table};
pub use words::{list, quoted, suggest};
