//! Goes through the rows of a listing, and gathers those that cannot be read so that one refusal names them all.

use crate::{Listing, Notes, list, quoted};
use esgkit_numerics::{ErrorKind, Result, limits, progress};

/// The most causes that one refusal spells out. Rows with any other are still listed.
const MAX_CAUSES: usize = 50;
/// The most rows of one cause that are given with their ids.
const MAX_NAMED: usize = 10;
/// The most runs of further rows that are given by number.
const MAX_RUNS: usize = 10_000;

/// The rows that cannot be read, by cause.
#[derive(Default)]
pub struct BadRows(Vec<Fault>);

/// One cause, and the rows that have it.
struct Fault {
    cause: String,
    /// The first few rows, as messages name them.
    places: Vec<String>,
    /// The numbers of the other rows.
    further: Vec<usize>,
}

impl BadRows {
    pub fn add(&mut self, listing: &Listing, row: usize, cause: String) {
        let is_known = self.0.iter().any(|fault| fault.cause == cause);
        let cause = if is_known || self.0.len() < MAX_CAUSES { cause } else { "it has some other fault".into() };
        match self.0.iter_mut().find(|fault| fault.cause == cause) {
            Some(fault) if fault.places.len() < MAX_NAMED => fault.places.push(listing.place(row)),
            Some(fault) => fault.further.push(listing.frame.source_rows[row]),
            None => self.0.push(Fault { cause, places: vec![listing.place(row)], further: Vec::new() }),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn ask(self, notes: &Notes) {
        for Fault { cause, mut places, further } in self.0 {
            let mut runs = further.chunk_by(|before, row| before + 1 == *row);
            places.extend(runs.by_ref().take(MAX_RUNS).map(|run| match run {
                [first, .., last] => format!("{first} to {last}"),
                _ => run[0].to_string(),
            }));
            places.extend(Some(runs.flatten().count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
            notes.ask(format!("{cause}, in {}", list(places, "and")));
        }
    }
}

impl Listing<'_> {
    /// A row for a message, by its number in the user's file or range: `row 7 (id A1)`.
    pub fn place(&self, row: usize) -> String {
        let id = self.bound("id").map(|ids| format!(" (id {:.60})", self.cell(row, ids).to_string()));
        self.frame.place(row) + &id.unwrap_or_default()
    }

    /// What `read` makes of each of these rows. Those that it refuses become questions.
    pub fn each_row<T>(
        &self,
        rows: impl IntoIterator<Item = usize>,
        mut read: impl FnMut(usize) -> Result<Option<T>>,
    ) -> Result<Vec<T>> {
        let rows = rows.into_iter();
        let mut items = limits::reserved(rows.size_hint().0)?;
        let mut bad_rows = BadRows::default();
        for row in rows {
            progress::report(0.0)?;
            match read(row) {
                Ok(item) => items.extend(item),
                Err(error) if !error.is_fatal() || error.kind() == ErrorKind::Argument => {
                    bad_rows.add(self, row, error.to_string())
                }
                Err(error) => return Err(error.within(self.place(row))),
            }
        }
        bad_rows.ask(self.notes());
        Ok(items)
    }

    /// The rows of one table, where a column such as `date` may tell several apart. If it does, the user must choose.
    pub fn one_group(&self, column: Option<usize>) -> Vec<usize> {
        let Some(column) = column.inspect(|&column| self.mark(column)) else { return (0..self.rows()).collect() };
        let last = self.cell(self.rows() - 1, column);
        let rows: Vec<usize> = (0..self.rows()).filter(|&row| self.cell(row, column) == last).collect();
        if rows.len() < self.rows() {
            let label = self.label(column);
            self.notes().ask(format!(
                "the column {} tells several tables apart; keep one, as with where.{label}={last}",
                quoted(&label)
            ));
        }
        rows
    }
}
