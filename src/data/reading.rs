//! One series out of a frame: as returns, prices or rates, in decimals.

use super::column::{PRICE_NAMES, RETURN_NAMES, Unit, tidy_name};
use super::{Column, Frame, Series, Table, keys, list, quoted};
use crate::error::Result;
use crate::numerics::check::show;

impl Frame {
    /// Whether the user chose a column.
    pub fn names_a_column(&self) -> bool {
        self.options.has(&keys::COLUMN)
    }

    /// What the user says that the chosen column holds.
    pub fn stated_input(&self) -> Result<Option<&'static str>> {
        self.options.optional_choice(&keys::INPUT)
    }

    /// The column that the option `column` names, else the first with one of the usual names, else the only one.
    pub fn chosen(&self, usual: &[&str]) -> Result<&Column> {
        if let Some(name) = self.options.text(&keys::COLUMN) {
            return self.require(&[&tidy_name(name)]);
        }
        // Labels and row numbers are not series, even under a name such as "index".
        let mut series: Vec<&Column> = self.columns.iter().filter(|c| c.has_numbers() && !c.counts_rows()).collect();
        if series.is_empty() {
            series = self.columns.iter().collect();
        }
        let named = usual.iter().filter_map(|name| self.find(&[name])).find(|column| !column.counts_rows());
        match (named, series.as_slice()) {
            (Some(column), _) | (None, &[column]) => Ok(column),
            (None, columns) if columns.iter().all(|column| column.name.is_empty()) => {
                fail!(Data, "the data have {} columns and no header, where one series is needed", columns.len())
            }
            (None, columns) => {
                let names = list(columns.iter().take(20).map(|column| &column.name), "or");
                fail!(Data, "the data have {} columns; choose {names} with the option column", columns.len())
            }
        }
    }

    /// A column that stands alone, so that blanks at its ends are only the ends of the range.
    pub fn single(&self, column: &Column) -> Result<Series> {
        if self.ends_may_be_blank { self.span(column) } else { self.complete(column) }
    }

    /// Checks that prices or index levels taken from `column` are above zero.
    pub fn positive(&self, column: &Column, series: Series) -> Result<Series> {
        if let Some(index) = series.values.iter().position(|&value| value <= 0.0) {
            let (place, value) = (self.place(series.first_row + index), show(series.values[index]));
            fail!(Data, "{place} of {} is {value}, but a price or index level must be above 0", column.title());
        }
        Ok(series)
    }

    /// What to multiply a column of returns, rates or yields by to get decimals, if the user or its name says.
    pub fn stated_unit(&self, column: &Column) -> Result<Option<f64>> {
        let given =
            self.options.optional_choice(&keys::UNITS)?.map(|units| if units == "percent" { 0.01 } else { 1.0 });
        Ok(match (column.unit, given) {
            (Unit::Converted, _) => Some(1.0),
            (Unit::Percent, None) => {
                // A sheet shows 0.05 as 5%, often under a heading that says so.
                let largest = column.values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
                ensure!(
                    largest == 0.0 || largest > 0.5,
                    Data,
                    "{} is headed per cent, but no value passes 0.5; give units=decimal if 0.05 means 5%, or else units=percent",
                    column.title()
                );
                Some(0.01)
            }
            _ => given,
        })
    }

    /// Puts annual rates or yields taken from `column` in decimals. Per cent that is not declared is refused.
    pub fn decimal_rates(&self, column: &Column, mut series: Series) -> Result<Series> {
        if let Some(unit) = self.stated_unit(column)? {
            series.values.iter_mut().for_each(|value| *value *= unit);
            return Ok(series);
        }
        let known = series.values.iter().filter(|value| !value.is_nan()).count();
        let large = series.values.iter().filter(|value| value.abs() > 0.5).count();
        ensure!(
            4 * large <= known,
            Data,
            "{} looks like per cent ({large} of its {known} values pass 0.5); give decimals or the option units=percent, \
             or units=decimal if they are right",
            column.title()
        );
        Ok(series)
    }

    /// The chosen price history.
    pub fn prices(&self) -> Result<Series> {
        let column = self.chosen(PRICE_NAMES)?;
        let input = self.stated_input()?;
        ensure!(input.is_none_or(|input| input == "prices"), Argument, "this function takes prices, not returns");
        self.positive(column, self.single(column)?)
    }

    /// The column that returns come from, and what it holds if the user or its name says.
    pub(super) fn return_column(&self) -> Result<(&Column, Option<&'static str>)> {
        let column = self.chosen(&[&["log_return"], PRICE_NAMES, RETURN_NAMES].concat())?;
        Ok((column, self.stated_input()?.or(column.input())))
    }

    /// Whether [`Frame::returns`] is sure to be in decimals.
    pub fn returns_are_decimal(&self) -> Result<bool> {
        let (column, input) = self.return_column()?;
        Ok(input == Some("prices") || self.stated_unit(column)?.is_some())
    }

    /// The chosen series as log returns.
    pub fn returns(&self) -> Result<Series> {
        let (column, input) = self.return_column()?;
        let mut series = self.single(column)?;
        if input == Some("prices") {
            return Ok(self.positive(column, series)?.log_growth());
        }
        let values = &series.values;
        // Returns change sign, and prices do not.
        let all_positive = values.len() > 2 && values.iter().all(|&value| value > 0.0);
        let is_level = values.iter().sum::<f64>() > 0.5 * values.len() as f64 && values.iter().any(|&v| v != values[0]);
        ensure!(
            input.is_some() || !(all_positive && is_level),
            Data,
            "{} looks like prices, not returns: every value is above 0; give the option input=prices",
            column.title()
        );
        ensure!(
            !column.is_sampled && (input.is_some() || !column.name.contains("total_return")),
            Data,
            "say what {} holds, with input=simple_returns, input=log_returns or input=prices",
            column.title()
        );
        if input.is_none() {
            self.notes.add(format!("took {} as log returns; if not, give input=simple_returns", column.title()));
        }
        let unit = self.stated_unit(column)?.unwrap_or(1.0);
        for (row, value) in series.rows().zip(&mut series.values) {
            *value *= unit;
            if input == Some("simple_returns") {
                ensure!(
                    *value > -1.0,
                    Data,
                    "{} is a loss of 100% or more; for per cent give units=percent",
                    self.place(row)
                );
                *value = libm::log1p(*value);
            }
        }
        Ok(series)
    }

    /// The frame as a result: its dates, and the chosen column or else all that hold numbers, in decimals.
    pub fn tidy(&self) -> Result<Table> {
        let columns: Vec<&Column> = match self.names_a_column() {
            true => vec![self.chosen(&[])?],
            false => self.columns.iter().filter(|column| column.has_numbers()).collect(),
        };
        ensure!(!columns.is_empty(), Data, "the data hold no numbers");
        let (mut names, mut units) = (vec![self.label_name().to_owned()], Vec::new());
        for (index, column) in columns.iter().enumerate() {
            self.numbers(column)?;
            let is_level = column.input() == Some("prices");
            let unit = if is_level { None } else { self.stated_unit(column)? };
            let name = match column.name.as_str() {
                "change_pct" | "pct_change" => "simple_return",
                name if unit.is_some() => name.trim_end_matches("_pct"),
                name => name,
            };
            names.push(if name.is_empty() { format!("column_{}", index + 1) } else { name.into() });
            units.push(unit.unwrap_or(1.0));
        }
        let titles = list(names[1..].iter().take(20).map(|name| quoted(name)), "and");
        self.note_reading(&titles, 0..self.rows());
        self.first_break(0..self.rows()).into_iter().for_each(|sentence| self.notes.add(sentence));
        let mut table = Table::with_header(names);
        table.reserve(self.rows())?;
        for row in 0..self.rows() {
            let values = columns.iter().zip(&units).map(|(column, unit)| column.values[row] * unit);
            table.push([self.label(row)].into_iter().chain(values.map(|v| (!v.is_nan()).then_some(v).into())));
        }
        Ok(table)
    }
}
