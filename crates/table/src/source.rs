//! A table as the user gave it, which its consumer has read in the way that it needs.

use super::{Frame, Listing, Notes, Options, Table};
use esgkit_numerics::Result;

/// Cells that may have titles, footers and several rows of header. The importer finds the table among them.
pub trait Source {
    /// The cells as they stand.
    fn cells(&self) -> &Table;

    /// The table as a list of things. `known` has names, each of one word, that mark its header, such as `benefit`.
    ///
    /// It heeds the options `cells`, `header_rows`, `where.<column>`, `decimal`, `missing` and those on units.
    fn listing(&self, known: &[&str], options: &Options, notes: &Notes) -> Result<Listing<'_>>;

    /// The table as columns of numbers, after `edit` has turned into numbers any text that stands for one.
    fn frame(&self, edit: fn(&mut Table), options: &Options, notes: &Notes) -> Result<Frame>;
}
