//! A table whose rows are things and not dates, such as policies or a matrix of swaptions, with its text kept.

use super::records::{Field, Records};
use crate::class::Class;
use crate::names::tidy_name;
use crate::tidy::without_unit;
use crate::unit::Unit;
use crate::{Cell, Frame, Key, Options, Table, keys, list, quoted};
use esgkit_numerics::Result;

/// The most columns that one message names.
const MOST_NAMED: usize = 100;

/// The header and the body of a table, without its titles, blank rows and footers. Rows and columns count from 0.
pub struct Listing<'a> {
    records: Records<'a>,
    /// The same fields as numbers.
    frame: Frame,
}

impl<'a> Listing<'a> {
    /// The names of a column of ids, which are text even where they look like numbers.
    pub const ID_NAMES: [&'static str; 7] =
        ["id", "policy_id", "policy_number", "policy_no", "point_id", "contract_id", "contract_number"];

    /// Whether a heading is one of [`Listing::ID_NAMES`], however it is spelt.
    pub fn is_id_heading(heading: &str) -> bool {
        let name = tidy_name(heading.split(['(', '[']).next().unwrap_or_default()).replace('_', "");
        Self::ID_NAMES.iter().any(|known| known.replace('_', "") == name)
    }

    /// `frame` has the same fields as numbers.
    pub fn new(records: Records<'a>, frame: Frame) -> Self {
        Self { records, frame }
    }

    /// Leaves out the columns that an option such as `policies.ignore=name,branch` lists.
    pub fn ignoring(mut self, options: &Options, key: &Key) -> Result<Self> {
        for name in options.words(key).unwrap_or_default() {
            let column = self.chosen(&name).map_err(|error| error.within(format!("option {}", key.name)))?;
            self.records.fields.remove(column);
            self.frame.columns.remove(column);
        }
        Ok(self)
    }

    /// The column that a user names in an option.
    pub fn chosen(&self, text: &str) -> Result<usize> {
        let name = tidy_name(text);
        let labelled = (0..self.columns()).find(|&column| self.label(column) == name);
        labelled.or_else(|| self.position(&name)).map_or_else(|| self.records.require(text), Ok)
    }

    /// What an option calls a column: its name, or `column_3` if the third has none.
    pub fn label(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column_{}", self.records.fields[column].source_column),
            name => name.into(),
        }
    }

    /// The columns that hold something and are not among those `read`. Unnamed row numbers, as pandas writes, hold nothing.
    pub fn unread(&self, read: &[usize]) -> Vec<usize> {
        let numbers_rows = |column: usize| {
            let values = &self.frame.columns[column].values;
            column == 0 && self.name(column).is_empty() && values.iter().all(|value| value.fract() == 0.0)
        };
        let is_filled = |column: usize| self.records.fields[column].filled().next().is_some();
        (0..self.columns())
            .filter(|column| !read.contains(column) && is_filled(*column) && !numbers_rows(*column))
            .collect()
    }

    /// The option `key` as it must be given to leave out these columns, as well as those already `ignored`.
    pub fn ignore_option(&self, columns: &[usize], ignored: &[String], key: &Key) -> String {
        let labels = columns.iter().take(MOST_NAMED).map(|&column| self.label(column));
        format!("{}={}", key.name, ignored.iter().cloned().chain(labels).collect::<Vec<_>>().join(","))
    }

    /// Says that these columns of a `table`, such as "the contracts", would not be read.
    pub fn unread_sentence(&self, columns: &[usize], table: &str) -> String {
        let names = list(columns.iter().take(MOST_NAMED).map(|&column| quoted(&self.label(column))), "and");
        format!("the {} {names} of {table} would not be read", if columns.len() == 1 { "column" } else { "columns" })
    }

    /// Asks about every column that is not among those `read`, and offers the option `key` to leave them out.
    pub fn ask_about_unread(&self, read: &[usize], table: &str, options: &Options, key: &Key) {
        let unread = self.unread(read);
        if !unread.is_empty() {
            let option = self.ignore_option(&unread, &options.words(key).unwrap_or_default(), key);
            options.notes.ask(format!("{}; to go without, give {option}", self.unread_sentence(&unread, table)));
        }
    }

    /// What a heading has in brackets, in lower case: `months` for `Expiry (Months)`.
    pub fn remark(&self, column: usize) -> Option<String> {
        let (_, rest) = self.records.fields[column].heading.text.split_once(['(', '['])?;
        let words: Vec<&str> = rest.split(['(', ')', '[', ']', ' ']).filter(|word| !word.is_empty()).collect();
        (!words.is_empty()).then(|| words.join(" ").to_lowercase())
    }

    /// Whether a column's heading or cells say that it is in per cent or basis points.
    pub fn is_ratio(&self, column: usize) -> bool {
        self.records.fields[column].heading.unit != Unit::Unknown || self.has_per_cent_signs(column)
    }

    /// Whether a column's cells have per cent signs, which [`Listing::number`] has already applied.
    pub fn has_per_cent_signs(&self, column: usize) -> bool {
        self.frame.columns[column].unit == Unit::Converted
    }

    /// What turns a column into decimals by the word of its heading or the title, whatever the size of its values.
    pub fn stated_scale(&self, column: usize) -> Option<f64> {
        self.frame.columns[column].unit.scale().map(|(scale, _)| scale)
    }

    /// The largest size of a number in a column.
    pub fn largest(&self, column: usize) -> f64 {
        self.frame.columns[column].largest()
    }

    /// As [`Listing::number`], for a function that has no option `missing` to offer for a cell of words.
    pub fn typed_number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let field = &self.records.fields[column];
        let is_text = matches!(field.classes[row], Class::Word | Class::Date);
        ensure!(!is_text, Data, "the column {} holds {}, not a number", quoted(field.name()), quoted(&field.text(row)));
        self.number(row, column)
    }

    /// Whether a cell has a mark for a missing value, such as `#N/A`, which a blank is not.
    pub fn is_marked_missing(&self, row: usize, column: usize) -> bool {
        self.records.fields[column].classes[row] == Class::Gap
    }

    /// Each column's name in lower case with underscores, or empty. A heading of `1Y` gives `1y`, and of 0.5, `0.5`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.records.fields.iter().map(Field::name)
    }

    /// The column of this name, but for underscores, a unit and a remark in brackets.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.records.position(name).or_else(|| self.frame.columns.iter().position(|column| column.answers_to(name)))
    }

    /// The column of the first of these names that the table has.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.position(name))
    }

    pub fn require(&self, names: &[&str]) -> Result<usize> {
        self.find(names).map_or_else(|| self.records.require(names[0]), Ok)
    }

    pub fn name(&self, column: usize) -> &str {
        self.records.fields[column].name()
    }

    pub fn columns(&self) -> usize {
        self.records.fields.len()
    }

    /// A cell as text in lower case.
    pub fn word(&self, row: usize, column: usize) -> String {
        self.records.fields[column].text(row).to_lowercase()
    }

    /// A rate or a share, as a decimal where the table states its unit.
    pub fn rate(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let unit = self.unit(column)?.unwrap_or(1.0);
        Ok(self.number(row, column)?.map(|value| value * unit))
    }

    pub fn rows(&self) -> usize {
        self.records.rows()
    }

    /// A row for a message, by its number in the user's file or range: `row 7`.
    pub fn place(&self, row: usize) -> String {
        self.records.place(row)
    }

    pub fn cell(&self, row: usize, column: usize) -> &'a Cell {
        self.records.fields[column].cells[row]
    }

    /// A cell's number under the table's decimal mark, with a per cent sign applied. A gap is `None`, and text an error.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let (own, source_row) = (&self.frame.columns[column], self.records.source_rows[row]);
        let value = own.values[row];
        ensure!(!value.is_infinite(), Data, "{} of {} {}", self.place(row), own.title(), own.fault(source_row));
        Ok((!value.is_nan()).then_some(value))
    }

    /// What to multiply a column of rates or volatilities by to get decimals, if the table or the user says.
    pub fn unit(&self, column: usize) -> Result<Option<f64>> {
        self.frame.stated_unit(&self.frame.columns[column])
    }

    /// The table as a result: its text as it stands, and its numbers in decimals where a unit is stated for them.
    pub fn tidy(&self) -> Result<Table> {
        let only = self.frame.options.text(&keys::COLUMN).map(|text| self.chosen(text)).transpose()?;
        let (mut header, mut scales) = (Vec::new(), Vec::new());
        for (index, name) in self.names().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index)) {
            let column = &self.frame.columns[index];
            let scale = if column.has_numbers() && !column.is_measure() { self.unit(index)? } else { None };
            header.push(if scale.is_some() { without_unit(name) } else { name.into() });
            scales.push((index, scale.unwrap_or(1.0)));
        }
        let has_ids: Vec<bool> = self.names().map(Self::is_id_heading).collect();
        let mut table = Table::with_header(header);
        table.reserve(self.rows())?;
        for row in 0..self.rows() {
            let cell = |&(column, scale): &(usize, f64)| match self.records.fields[column].classes[row] {
                _ if has_ids[column] => Ok(self.cell(row, column).clone()),
                Class::Word | Class::Date => Ok(self.cell(row, column).to_string().trim().into()),
                _ => Ok(self.number(row, column)?.map(|value| value * scale).into()),
            };
            table.push(scales.iter().map(cell).collect::<Result<Vec<Cell>>>()?);
        }
        Ok(table)
    }
}
