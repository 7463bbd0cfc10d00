//! What an import has gathered from its files: their rows as records, and the columns and times that those refer to.

use super::economies::{Economies, EconomyRole};
use super::header::is_same_name;
use super::keys::IGNORE;
use super::records::{self, Axis, Numbered, Records, RowShape};
use super::times::{Time, Unit};
use super::vendors::Layout;
use esgkit_numerics::{Result, limits};
use esgkit_table::Options;
use std::collections::{BTreeSet, HashMap};

/// A column of a foreign economy.
pub struct ForeignColumn {
    pub economy: String,
    /// Its heading within that economy.
    pub heading: String,
}

pub struct Gathered<'a> {
    pub options: &'a Options,
    pub layout: Layout,
    pub records: Records,
    pub columns: Numbered<String>,
    pub times: Numbered<Time>,
    pub economies: Economies<'a>,
    /// The columns of foreign economies, by their numbers.
    pub foreign: HashMap<usize, ForeignColumn>,
    /// The entries of the option `ignore` that have matched something.
    pub ignored: BTreeSet<String>,
}

impl<'a> Gathered<'a> {
    pub fn new(records: Records, layout: Layout, options: &'a Options) -> Self {
        Self {
            options,
            layout,
            records,
            columns: Numbered::default(),
            times: Numbered::default(),
            economies: Economies::new(options),
            foreign: HashMap::new(),
            ignored: BTreeSet::new(),
        }
    }

    /// Whether the option `ignore` names this column, file or sheet.
    pub fn is_ignored(&mut self, name: &str) -> bool {
        let entries = self.options.words(&IGNORE).unwrap_or_default();
        let named = entries.into_iter().find(|entry| is_same_name(entry, name));
        named.map(|entry| self.ignored.insert(entry)).is_some()
    }

    /// The number of a column, unless it is left out.
    pub fn column(&mut self, heading: &str) -> Result<Option<usize>> {
        self.column_in(None, heading)
    }

    /// The number of a column in a row that may be of a foreign economy, unless it is left out. A foreign column is
    /// known by the name of its economy and then its heading.
    pub fn column_in(&mut self, of_row: Option<&str>, heading: &str) -> Result<Option<usize>> {
        let role = match (of_row, self.layout.economy_of(heading)) {
            (Some(economy), _) => EconomyRole::Foreign(economy.into()),
            (None, Some(economy)) => self.economies.classify(economy)?,
            (None, None) => EconomyRole::Base,
        };
        let whole = of_row.map_or(heading.into(), |economy| format!("{economy}.{heading}"));
        if self.is_ignored(heading) | self.is_ignored(&whole) || role == EconomyRole::LeftOut {
            return Ok(None);
        }
        let number = self.columns.number(&whole);
        if let EconomyRole::Foreign(economy) = role {
            self.foreign.insert(number, ForeignColumn { economy, heading: heading.into() });
        }
        records::check_size(self.columns.items.len(), self.times.items.len())?;
        Ok(Some(number))
    }

    /// The number of a time.
    pub fn time(&mut self, time: Time) -> Result<usize> {
        let number = self.times.number(&time);
        records::check_size(self.columns.items.len().max(1), limits::STEPS.check(self.times.items.len())?)?;
        Ok(number)
    }

    /// The shape of rows that hold these steps of one column.
    pub fn across(&mut self, file: &str, steps: std::ops::Range<usize>) -> Result<usize> {
        let time = |step: usize| self.time(Time::Count((step as f64).to_bits(), Unit::Unstated));
        let axis = Axis::Times(steps.map(time).collect::<Result<_>>()?);
        Ok(self.records.shapes.number(&RowShape { file: file.into(), axis }))
    }
}
