//! The importer. [`decode`] goes from bytes to cells, and `interpret` from cells to a frame or a listing.

#[macro_use]
extern crate esgkit_numerics;
#[macro_use]
extern crate esgkit_table;

pub mod decode;
mod interpret;

pub use interpret::{decisions, frame, listing, with_dates_as_text};

use esgkit_numerics::Result;
use esgkit_table::{Frame, Listing, Notes, Options, Source, Table};

/// A range or file, for a crate that reads tables without depending on the importer.
pub struct Given<'a>(pub &'a Table);

impl Source for Given<'_> {
    fn cells(&self) -> &Table {
        self.0
    }

    fn listing(&self, known: &[&str], options: &Options, notes: &Notes) -> Result<Listing<'_>> {
        listing(self.0, known, options, notes)
    }

    fn frame(&self, edit: fn(&mut Table), options: &Options, notes: &Notes) -> Result<Frame> {
        let mut table = self.0.clone();
        edit(&mut table);
        frame(&table, options, notes)
    }
}
