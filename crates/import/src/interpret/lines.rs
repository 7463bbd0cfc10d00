//! What each row of a grid is: data, or one of the kinds of text that publishers put around them.

use super::calendar;
use super::grid::Grid;
use esgkit_table::class::Class;
use esgkit_table::names::{PRICE_NAMES, is_among, tidy_name};
use esgkit_table::numerals::Numeral;
use esgkit_table::unit::Unit;

const TOTALS: &str = "total totals grand_total sum average";
const REMARKS: &str = "source sources note notes copyright mean count min max end disclaimer";
const UNITS: &str = "pct pct_p.a pct_pa decimal points unit units usd eur gbp zar rand years";
/// The labels of a row of units, or of a column of units in a long table.
pub const UNIT_LABELS: [&str; 7] = ["unit", "units", "uom", "unit_of_measure", "unit_measure", "einheit", "unité"];
/// The labels of other rows of export details, from EIOPA, the Fed, the ONS, the Bundesbank and Australia's bank and bureau.
const DETAILS: &str = "multiplier unit_multiplier currency unique_identifier source source_dataset_id preunit \
                       release_date next_release important_notes last_update decimals frequency type series_type \
                       data_type collection_month series_start series_end no_obs publication_date category \
                       time_format_code coupon_freq llp convergence ufr alpha cra va";

pub struct Lines<'a> {
    pub grid: &'a Grid<'a>,
    /// The column that shows best where the data are: the dates, or else the first that is nearly full.
    pub key: usize,
    pub key_is_dates: bool,
    /// Whether each column holds mostly numbers or dates.
    pub holds_values: Vec<bool>,
    /// Whether only one column holds values.
    pub is_lone_column: bool,
}

/// Whether this is a number gone wrong, such as `about 0.5` or `#DIV/0!`, rather than a heading or a remark.
pub fn is_malformed_number(text: &str) -> bool {
    let is_fraction = |word: &str| {
        let digits = word.trim_start_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let digits = digits.trim_end_matches(|c: char| !c.is_ascii_digit());
        digits.contains(['.', ',']) && Numeral::parse(digits).is_some()
    };
    let is_error = text.starts_with('#') && text.ends_with(['!', '?']);
    let has_other_digits = text.chars().filter(|character| character.is_numeric() && !character.is_ascii()).count() > 1;
    is_error
        || has_other_digits
        || tidy_name(text).starts_with("inf") && text.parse::<f64>().is_ok()
        || text.split_whitespace().count() <= 2 && text.split_whitespace().any(is_fraction)
}

/// Whether text begins a row of totals or a remark.
pub fn opens_remark(text: &str) -> bool {
    let name = tidy_name(text);
    let first = name.split('_').next().unwrap_or_default();
    is_among(&name, TOTALS)
        || is_among(first, TOTALS)
        || (first.is_empty() || is_among(first, REMARKS)) && text.len() > 2
}

impl<'a> Lines<'a> {
    /// Learns the columns from the rows that start at `top`.
    pub fn new(grid: &'a Grid<'a>, top: usize) -> Self {
        let mut counts = vec![[0usize; 5]; grid.columns];
        // The counts and dates among export details say nothing of the columns.
        let is_detail =
            |row: usize| row < top + 20 && grid.columns > 1 && is_among(&tidy_name(&grid.text(row, 0)), DETAILS);
        for row in (top..grid.rows).filter(|&row| !is_detail(row)) {
            counts.iter_mut().zip(grid.classes(row)).for_each(|(count, &class)| count[class as usize] += 1);
        }
        let count = |column: usize, class: Class| counts[column][class as usize];
        let values = |column: usize| count(column, Class::Number) + count(column, Class::Date);
        let max_values = (0..grid.columns).map(values).max().unwrap_or(0);
        let dates = (0..grid.columns).find(|&column| 2 * count(column, Class::Date) > max_values);
        let key = dates.or((0..grid.columns).find(|&column| 3 * values(column) >= 2 * max_values)).unwrap_or(0);
        let holds_values =
            (0..grid.columns).map(|column| column == key || values(column) >= count(column, Class::Word).max(1));
        let holds_values: Vec<bool> = holds_values.collect();
        let is_lone_column = holds_values.iter().filter(|&&holds| holds).count() == 1;
        Self { grid, key, key_is_dates: dates.is_some(), holds_values, is_lone_column }
    }

    /// What a row has in the key column, as a name.
    pub fn label(&self, row: usize) -> String {
        tidy_name(&self.grid.text(row, self.key))
    }

    /// Whether a row has words where values should stand.
    fn has_stray_words(&self, row: usize) -> bool {
        self.grid.classes(row).iter().zip(&self.holds_values).any(|(&class, &holds)| holds && class == Class::Word)
    }

    pub fn is_data(&self, row: usize) -> bool {
        let grid = self.grid;
        let is_total = |word: &str| word.len() < 14 && word.len() > 2 && is_among(&tidy_name(word), TOTALS);
        // To the right of the numbers, "average" may only describe them.
        let is_label = |word: &str| grid.class(row, 0) != Class::Number || word.to_lowercase().contains("total");
        match grid.class(row, self.key) {
            Class::Date => true,
            Class::Word => false,
            _ if grid.words(row).any(|word| is_total(word) && is_label(word)) => false,
            Class::Number => true,
            _ if self.key_is_dates || self.has_stray_words(row) => false,
            _ => grid.has_number_or_gap(row),
        }
    }

    /// Whether a row of text that touches the data is a remark, rather than data with a mistake in them.
    pub fn is_remark(&self, row: usize) -> bool {
        let grid = self.grid;
        let is_prose = |text: &str| text.split_whitespace().count() > 2;
        let has_no_number = !grid.has_number(row) && !grid.words(row).any(is_malformed_number);
        grid.words(row).next().is_some_and(opens_remark)
            || has_no_number && (!self.is_lone_column || grid.words(row).any(is_prose))
    }

    /// Whether a row of text holds numbers, or what were meant for numbers.
    pub fn has_attempted_numbers(&self, row: usize) -> bool {
        self.grid.has_number(row) || self.grid.words(row).any(is_malformed_number)
    }

    /// Whether a row names the dates, which makes it a header even if its other names are numbers, as in `date,1,5`.
    pub fn is_heading(&self, row: usize) -> bool {
        calendar::is_date_name(&self.label(row))
    }

    /// Whether a row is labelled as one of export details, such as `Multiplier:,1,1`.
    pub fn is_detail(&self, row: usize) -> bool {
        // EIOPA's row of codes has no label.
        let is_codes = self.grid.words(row).next().is_some_and(|code| code.contains("_LLP_"));
        self.grid.columns > 1 && is_among(&self.label(row), DETAILS) || self.is_labelled_units(row) || is_codes
    }

    /// Whether a row is like `Unit:,Percent,Percent`.
    pub fn is_labelled_units(&self, row: usize) -> bool {
        self.grid.columns > 1 && UNIT_LABELS.contains(&self.label(row).as_str())
    }

    /// Whether a row holds only units, each under a name.
    pub fn is_units(&self, row: usize) -> bool {
        let grid = self.grid;
        let is_unit = |text: &str| {
            let name = tidy_name(text);
            text.starts_with(['(', '[']) || name.is_empty() || is_among(&name, UNITS) || Unit::is_all_of(text)
        };
        let is_under_name = |(&class, &above): (&Class, &Class)| class != Class::Word || above == Class::Word;
        let words = grid.count(row, Class::Word);
        let units = grid.words(row).filter(|text| is_unit(text)).count();
        2 * units >= words.max(1)
            && !self.is_heading(row)
            && !grid.has_number(row)
            && grid.classes(row).iter().zip(grid.classes(row - 1)).all(is_under_name)
            && !grid.words(row).any(|text| PRICE_NAMES.contains(&tidy_name(text).as_str()) && words == 1)
    }
}
