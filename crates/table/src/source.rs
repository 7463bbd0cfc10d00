//! A table as the user gave it, which its consumer reads as the kind that it needs.

use crate::records::Records;
use crate::{Date, Frame, Kind, Listing, Options, Table};
use esgkit_numerics::Result;

/// Finds a table of a kind among titles and footers. Gives its columns, and the text above them.
pub type Finder = fn(&Table, &Kind, &Options) -> Result<(Frame, String)>;

/// A table's cells, with the means to read them. The importer supplies the two functions, so that no crate of
/// mathematics depends on it.
#[derive(Clone)]
pub struct Source<'a> {
    pub cells: &'a Table,
    /// The data options of this table, under their bare names.
    pub options: Options,
    pub find: Finder,
    /// Reads the only field of some records as dates.
    pub dates: fn(&Records, &Options) -> Result<Vec<Date>>,
}

/// A table, or one part of a file that is too long to hold.
pub struct Page<'a> {
    pub source: Source<'a>,
    /// The numbers of the rows that are its own. Any others only show how the table is laid out.
    pub own_rows: std::ops::Range<usize>,
    pub is_last: bool,
}

impl Source<'_> {
    /// Gives `take` the table as a listing, and then asks about every column that it left unread.
    pub fn read<T>(&self, kind: &'static Kind, take: impl FnOnce(&Listing) -> Result<T>) -> Result<T> {
        let read = || {
            let listing = Listing::new(self, kind)?;
            take(&listing).inspect(|_| listing.ask_about_unread())
        };
        read().map_err(|error| self.options.notes.placed(error))
    }
}
