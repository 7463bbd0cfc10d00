//! A frame as a result, which reads back as the same series.

use super::{Column, Frame, Table, list, quoted};
use esgkit_numerics::Result;

/// A column of a result.
pub struct TidyColumn<'a> {
    pub name: String,
    pub column: &'a Column,
    /// What turns its values into decimals.
    pub scale: f64,
}

impl TidyColumn<'_> {
    pub fn at(&self, row: usize) -> Option<f64> {
        Some(self.column.values[row] * self.scale).filter(|value| !value.is_nan())
    }
}

/// A name without the unit that its values no longer have.
pub fn without_unit(name: &str) -> String {
    name.trim_end_matches("_pct").replace("_basis_points", "").replace("_bps", "")
}

impl Frame {
    /// The chosen column, or else all that hold numbers.
    pub(crate) fn tidy_columns(&self) -> Result<Vec<TidyColumn<'_>>> {
        let columns: Vec<&Column> = match self.names_a_column() {
            true => vec![self.chosen(&[])?],
            false => self.columns.iter().filter(|column| column.has_numbers()).collect(),
        };
        ensure!(!columns.is_empty(), Data, "the data hold no numbers");
        let mut tidied = Vec::new();
        for (index, column) in columns.into_iter().enumerate() {
            self.numbers(column)?;
            let unit = if column.is_level() { None } else { self.stated_unit(column)? };
            let name = match column.name.as_str() {
                "" => format!("column_{}", index + 1),
                "change_pct" | "pct_change" => "simple_return".into(),
                name if unit.is_some() => without_unit(name),
                name => name.into(),
            };
            tidied.push(TidyColumn { name, column, scale: unit.unwrap_or(1.0) });
        }
        let titles = list(tidied.iter().take(20).map(|column| quoted(&column.name)), "and");
        self.note_reading(&titles, 0..self.rows());
        self.first_break(0..self.rows()).into_iter().for_each(|sentence| self.notes.add(sentence));
        Ok(tidied)
    }

    /// The frame as a result: its dates, and the chosen column or else all that hold numbers, in decimals.
    pub fn tidy(&self) -> Result<Table> {
        let columns = self.tidy_columns()?;
        let names = columns.iter().map(|column| column.name.as_str());
        let mut table = Table::with_header([self.label_name()].into_iter().chain(names));
        table.reserve(self.rows())?;
        for row in 0..self.rows() {
            table.push([self.label(row)].into_iter().chain(columns.iter().map(|column| column.at(row).into())));
        }
        Ok(table)
    }
}
