//! A table once its header is known: named fields of cells, none of them read yet.

use crate::class::Class;
use crate::names::{is_yield, tidy_name};
use crate::unit::Unit;
use crate::{Cell, quoted, suggest};
use esgkit_numerics::Result;

/// Stands where a table has no cell.
pub static BLANK: Cell = Cell::Empty;

/// What the text above a column says about it.
#[derive(Clone, Default)]
pub struct Heading {
    pub text: String,
    /// What a function or an option calls it.
    pub name: String,
    /// Other names that a user may know it by.
    pub aliases: Vec<String>,
    /// The names that `text` was joined from.
    pub parts: Vec<String>,
    pub unit: Unit,
    /// Whether a row or column of units gave its unit, which may be none that needs converting.
    pub has_units_cell: bool,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), name: tidy_name(text), unit: Unit::stated_in(text), ..Self::default() }
    }

    /// One heading from several, such as `Close` and `AAA`.
    pub fn joined(texts: &[String]) -> Self {
        let parts: Vec<String> = texts.iter().map(|text| tidy_name(text)).collect();
        let unit = texts.iter().map(|text| Unit::stated_in(text)).find(|&unit| unit != Unit::Unknown);
        // A bracket would end the name's stem, which must tell it from its neighbours.
        let text = if let [text] = texts { text.clone() } else { parts.join("_") };
        Self { parts, unit: unit.unwrap_or_default(), ..Self::new(&text) }
    }

    /// Takes the unit from a cell that is there to give it.
    pub fn set_unit(&mut self, text: &str) {
        let unit = Unit::stated_in(text);
        // "Rate" leaves the unit open, where "Index" or "Dollars" rules per cent out.
        self.has_units_cell = unit != Unit::Unknown || !is_yield(&tidy_name(text));
        if unit != Unit::Unknown {
            self.unit = unit;
        }
    }
}

/// One column of a table, before its cells are read.
#[derive(Clone)]
pub struct Field<'a> {
    pub heading: Heading,
    /// Its cell in the header, which may be a date.
    pub head: &'a Cell,
    /// Its place in the user's table, from 1.
    pub source_column: usize,
    pub cells: Vec<&'a Cell>,
    pub classes: Vec<Class>,
}

impl<'a> Field<'a> {
    pub fn new(heading: Heading, cells: impl Iterator<Item = (&'a Cell, Class)>) -> Self {
        let (cells, classes) = cells.unzip();
        Self { heading, head: &BLANK, source_column: 0, cells, classes }
    }

    pub fn name(&self) -> &str {
        &self.heading.name
    }

    pub fn at(&self, row: usize) -> (&'a Cell, Class) {
        (self.cells[row], self.classes[row])
    }

    pub fn text(&self, row: usize) -> String {
        self.cells[row].to_string().trim().to_owned()
    }

    pub fn count(&self, class: Class) -> usize {
        self.classes.iter().filter(|&&found| found == class).count()
    }

    pub fn filled(&self) -> impl Iterator<Item = &'a Cell> + Clone {
        self.cells.iter().copied().filter(|cell| !cell.is_blank())
    }

    /// Whether over half of the cells that are not blank pass a test.
    pub fn mostly(&self, test: impl Fn(&Cell) -> bool) -> bool {
        2 * self.filled().filter(|cell| test(cell)).count() > self.filled().count()
    }

    /// Whether it holds dates that are not plain numbers.
    pub fn is_dates_in_words(&self) -> bool {
        2 * self.count(Class::Date) > self.filled().count()
    }

    /// Whether it holds more numbers than words and dates.
    pub fn is_numbers(&self) -> bool {
        self.count(Class::Number) > self.count(Class::Word) + self.count(Class::Date)
    }

    /// Whether every row has the same cell.
    pub fn is_constant(&self) -> bool {
        self.cells.windows(2).all(|pair| pair[0] == pair[1])
    }

    /// Whether it holds more words than numbers and dates.
    pub fn is_labels(&self) -> bool {
        self.count(Class::Word) > self.count(Class::Number) + self.count(Class::Date)
    }
}

/// The rows of one table, held by column.
pub struct Records<'a> {
    pub fields: Vec<Field<'a>>,
    /// Each record's number in the user's range or file, from 1.
    pub source_rows: Vec<usize>,
    /// What the user calls a record: "column", if the data run across a sheet.
    pub row_word: &'static str,
    /// The unit that a title gives to the whole table, and that title.
    pub title_unit: Option<(Unit, String)>,
}

impl Records<'_> {
    pub fn rows(&self) -> usize {
        self.source_rows.len()
    }

    pub fn place(&self, row: usize) -> String {
        format!("{} {}", self.row_word, self.source_rows[row])
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name() == name)
    }

    /// The field that an option names.
    pub fn require(&self, text: &str) -> Result<usize> {
        let name = tidy_name(text);
        let known = self.fields.iter().take(50).map(Field::name).filter(|name| !name.is_empty());
        self.position(&name)
            .ok_or_else(|| error!(Data, "the data have no column {}; {}", quoted(&name), suggest(&name, known)))
    }

    /// Keeps these rows, in this order.
    pub fn keep(&mut self, rows: &[usize]) {
        for field in &mut self.fields {
            (field.cells, field.classes) = rows.iter().map(|&row| field.at(row)).unzip();
        }
        self.source_rows = rows.iter().map(|&row| self.source_rows[row]).collect();
    }
}
