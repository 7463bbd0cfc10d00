//! The entries of a TOML file, each with its line, and the faults that are found in them.

use esgkit_numerics::Result;
use esgkit_table::{Cell, Table};
use std::fmt::Display;
use toml::de::{DeTable, DeValue};

const MAX_FAULTS_SHOWN: usize = 20;

pub enum Value {
    /// Text, a number, a date or a truth value.
    One(Cell),
    /// A row, or several.
    Rows(Table),
    Entries(Vec<Entry>),
}

pub struct Entry {
    pub name: String,
    pub line: usize,
    pub value: Value,
}

#[derive(Default)]
pub struct Faults(Vec<(usize, String)>);

impl Faults {
    pub fn add(&mut self, line: usize, fault: impl Display) {
        self.0.push((line, fault.to_string()));
    }

    /// Gives the value of a result, or records its error as a fault on this line.
    pub fn note<T>(&mut self, line: usize, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.add(line, error)).ok()
    }

    /// Fails if there are any faults, with a message that lists them in the order of the file.
    pub fn finish(mut self) -> Result<()> {
        self.0.sort_by_key(|fault| fault.0);
        let mut lines: Vec<String> =
            self.0.iter().take(MAX_FAULTS_SHOWN).map(|(line, fault)| format!("line {line}: {fault}")).collect();
        lines.extend((self.0.len() > lines.len()).then(|| format!("and {} more", self.0.len() - MAX_FAULTS_SHOWN)));
        ensure!(lines.is_empty(), Argument, "{}", lines.join(". "));
        Ok(())
    }
}

fn cell(value: &DeValue) -> Result<Cell> {
    Ok(match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(whole) => {
            let whole =
                i128::from_str_radix(whole.as_str(), whole.radix()).map_err(|cause| error!(Argument, "{cause}"))?;
            // A seed may have more digits than a double holds.
            if whole.unsigned_abs() > 1 << 53 { whole.to_string().into() } else { (whole as f64).into() }
        }
        DeValue::Float(number) => {
            let number = number.as_str().parse::<f64>().ok().filter(|number| number.is_finite());
            number.ok_or_else(|| error!(Argument, "a number must be finite"))?.into()
        }
        DeValue::Boolean(truth) => truth.to_string().into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Array(_) | DeValue::Table(_) => {
            fail!(Argument, "a list must hold plain values, or rows of them that are all as long")
        }
    })
}

fn rows(items: &[toml::Spanned<DeValue>]) -> Result<Table> {
    let row =
        |items: &[toml::Spanned<DeValue>]| items.iter().map(|item| cell(item.get_ref())).collect::<Result<Vec<_>>>();
    let width = items.first().map_or(0, |first| first.get_ref().as_array().map_or(items.len(), |row| row.len()));
    ensure!(width > 0, Argument, "a list cannot be empty");
    let of_rows: Option<Vec<_>> =
        items.iter().map(|item| item.get_ref().as_array().filter(|row| row.len() == width)).collect();
    let cells = of_rows.map_or_else(
        || row(items),
        |rows| Ok(rows.into_iter().map(|it| row(it)).collect::<Result<Vec<_>>>()?.concat()),
    );
    Ok(Table::new(width, cells?))
}

fn entries(table: &DeTable, line_at: &dyn Fn(usize) -> usize, faults: &mut Faults) -> Vec<Entry> {
    let mut given: Vec<_> = table.iter().collect();
    given.sort_by_key(|(name, _)| name.span().start);
    let entry = |(name, value): (&toml::Spanned<std::borrow::Cow<str>>, &toml::Spanned<DeValue>)| {
        let line = line_at(name.span().start);
        let value = match value.get_ref() {
            DeValue::Table(table) => Ok(Value::Entries(entries(table, line_at, faults))),
            DeValue::Array(items) if items.first().is_some_and(|first| first.get_ref().is_table()) => {
                Err(error!(Argument, "give each its own heading, with a name and single brackets: [steps.curve]"))
            }
            DeValue::Array(items) => rows(items).map(Value::Rows),
            other => cell(other).map(Value::One),
        };
        Some(Entry { name: name.get_ref().to_string(), line, value: faults.note(line, value)? })
    };
    given.into_iter().filter_map(entry).collect()
}

/// The entries of a whole file, in its own order.
pub fn parse(text: &str, faults: &mut Faults) -> Result<Vec<Entry>> {
    let breaks: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
    let line_at = |place: usize| breaks.partition_point(|&end| end < place) + 1;
    let table = DeTable::parse(text).map_err(|cause| {
        error!(
            Argument,
            "line {}: {}",
            line_at(cause.span().map_or(0, |span| span.start)),
            cause.message().replace('\n', ": ")
        )
    })?;
    Ok(entries(table.get_ref(), &line_at, faults))
}

/// A name with one value, as an option has.
#[derive(Clone)]
pub struct Pair {
    pub name: String,
    pub line: usize,
    pub value: Cell,
}

impl Entry {
    /// Each value within the entry, under its names joined by dots. A list is joined by commas.
    pub fn pairs(&self) -> Vec<Pair> {
        let own = |value: Cell| vec![Pair { name: self.name.to_lowercase(), line: self.line, value }];
        match &self.value {
            Value::One(cell) => own(cell.clone()),
            Value::Rows(table) => own(table.cells().iter().map(Cell::to_string).collect::<Vec<_>>().join(",").into()),
            Value::Entries(entries) => {
                let within = |pair: Pair| Pair { name: format!("{}.{}", self.name.to_lowercase(), pair.name), ..pair };
                entries.iter().flat_map(Entry::pairs).map(within).collect()
            }
        }
    }

    pub fn text(&self) -> Result<String> {
        let Value::One(cell) = &self.value else { fail!(Argument, "{} must be a single value", self.name) };
        Ok(cell.to_string())
    }
}
