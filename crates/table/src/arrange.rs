//! Applies the options that name a frame's columns and choose its rows.

use super::frequency::Frequency;
use super::names::{is_dividend, tidy_name};
use super::unit::Unit;
use super::{Column, Frame, Options, keys, quoted};
use esgkit_numerics::Result;
use std::cmp::Ordering;

impl Frame {
    /// Applies the option `columns`.
    pub fn name_columns(&mut self, options: &Options) -> Result<()> {
        let Some(names) = options.words(&keys::COLUMNS) else { return Ok(()) };
        let given = names.len();
        let width = self.columns.len();
        ensure!(given == width, Argument, "option columns has {given} names, but the data have {width} columns");
        self.columns.iter_mut().zip(names).for_each(|(column, name)| column.rename(&name));
        Ok(())
    }

    /// Applies the options on the columns of any table.
    pub fn prepare(mut self, options: &Options) -> Result<Self> {
        self.options = options.clone();
        self.flag_duplicate_names();
        self.mark_missing(options);
        self.add_constants(options).map(|()| self)
    }

    /// Puts the rows of a series oldest first, and applies the other options on columns and rows.
    pub fn arrange(mut self, options: &Options) -> Result<Self> {
        self = self.prepare(options)?;
        self.keep_group(options);
        self.rename(options)?;
        self = self.oldest_first()?;
        self.frequency = self.dates().and_then(Frequency::of);
        self.skips_gaps = options.choice(&keys::GAPS)? == "skip";
        self.recognise_changes(options)?;
        let whole_period = self.dates().map(|dates| format!("{} to {}", dates[0], dates[dates.len() - 1]));
        let no_rows = || {
            let period = whole_period.as_deref().unwrap_or_default();
            error!(Data, "no rows lie between the options from and to; the data run from {period}")
        };
        if let Some(text) = options.text(&keys::TO) {
            let end = Some(self.rows_by("option to", text)?).filter(|&end| end > 0).ok_or_else(no_rows)?;
            self = self.select(0..end);
        }
        // A period's return needs the rows before `from`, so resampling comes first.
        self = self.without_holidays().resample(options)?;
        if let Some(text) = options.text(&keys::FROM) {
            let (dates, from) = self.dates_and_bound("option from", text)?;
            let start = dates.partition_point(|date| !from.is_by(*date));
            self = self.select(Some(start..self.rows()).filter(|rows| !rows.is_empty()).ok_or_else(no_rows)?);
        }
        self = self.without_gaps();
        ensure!(self.rows() > 0, Data, "every row of the data has a missing value");
        // A history may start monthly and go on daily.
        if !self.lists_changes && (options.has(&keys::FROM) || options.has(&keys::TO)) {
            self.frequency = self.dates().filter(|dates| dates.len() > 12).and_then(Frequency::of).or(self.frequency);
        }
        self.pay_dividends(options)?;
        Ok(self)
    }

    /// Applies `constant.<name>`.
    fn add_constants(&mut self, options: &Options) -> Result<()> {
        for (name, text) in options.prefixed_lazily(&keys::CONSTANT) {
            let value = super::options::number(&format!("constant.{name}"), text.peek())?;
            let name = tidy_name(name);
            ensure!(!name.is_empty(), Argument, "option constant.<name> needs a name, as in constant.spot=100");
            ensure!(self.find(&[&name]).is_none(), Argument, "the data have a column {} already", quoted(&name));
            Self::make_room(self.rows(), self.columns.len() + 1)?;
            // Like any number in an option, it is a decimal whatever the table's units.
            self.columns.push(Column {
                unit: Unit::Converted,
                option: text.token(),
                ..Column::new(&name, vec![value; self.rows()])
            });
        }
        Ok(())
    }

    /// Applies `dividends=annual_rate`, so that each row holds what was paid in its own period.
    fn pay_dividends(&mut self, options: &Options) -> Result<()> {
        let Some(kind) = options.optional_choice(&keys::DIVIDENDS)? else { return Ok(()) };
        ensure!(
            self.columns.iter().any(|column| is_dividend(&column.name)),
            Data,
            "option dividends needs a column of dividends; name it with an option such as column.dividend=D"
        );
        if kind == "annual_rate" {
            let periods = self.periods_per_year()?;
            for column in self.columns.iter_mut().filter(|column| is_dividend(&column.name)) {
                column.values.iter_mut().for_each(|value| *value /= periods);
                self.notes.add(format!("divided {} by {periods}, as dividends at an annual rate", column.title()));
            }
        }
        Ok(())
    }

    /// Makes unusable any columns that share a name.
    fn flag_duplicate_names(&mut self) {
        let mut order: Vec<usize> = (0..self.columns.len()).filter(|&j| !self.columns[j].name.is_empty()).collect();
        order.sort_by_key(|&j| &self.columns[j].name);
        for pair in order.windows(2) {
            if self.columns[pair[0]].name == self.columns[pair[1]].name {
                let flaw = "is not the only one of that name; name them apart in the header, or with the option columns or \
                            header_rows";
                pair.iter().for_each(|&j| self.columns[j].flaw = Some(flaw.into()));
            }
        }
    }

    /// Applies `column.<name>`. A column that had the name before gives way.
    fn rename(&mut self, options: &Options) -> Result<()> {
        let mut sources = Vec::new();
        let mut renamed = Vec::new();
        for (name, source) in options.prefixed_lazily(&keys::RENAME) {
            if name == "date" {
                let source = source.get();
                let is_used = self.dates.is_some() || source.eq_ignore_ascii_case("none");
                ensure!(is_used, Data, "option column.date names {}, which holds no dates", quoted(source));
                continue;
            }
            ensure!(
                !tidy_name(name).is_empty(),
                Argument,
                "option column.<name> needs a name, as in column.close=Last"
            );
            Self::make_room(self.rows(), renamed.len() + 1)?;
            let mut column = Column { option: source.token(), ..self.asked_for(source.peek())?.clone() };
            sources.push(column.name.clone());
            column.rename(name);
            renamed.push(column);
        }
        let gives_way =
            |old: &Column| sources.contains(&old.name) || renamed.iter().any(|new| old.answers_to(&new.name));
        self.columns.retain(|column| !gives_way(column));
        self.columns.append(&mut renamed);
        Ok(())
    }

    /// Applies the numbers in the option `missing`.
    fn mark_missing(&mut self, options: &Options) {
        let words = options.words(&keys::MISSING).unwrap_or_default();
        // Adding 0 makes one number of the two zeros.
        let mut marks: Vec<f64> = words.iter().flat_map(|mark| mark.parse()).map(|mark: f64| mark + 0.0).collect();
        marks.sort_by(f64::total_cmp);
        for value in self.columns.iter_mut().flat_map(|column| &mut column.values) {
            if value.is_finite() && marks.binary_search_by(|mark| mark.total_cmp(&(*value + 0.0))).is_ok() {
                *value = f64::NAN;
            }
        }
    }

    /// Reverses rows that are newest first, and refuses any other order but oldest first.
    fn oldest_first(self) -> Result<Self> {
        let Some(dates) = self.dates() else { return Ok(self) };
        let falls = dates.windows(2).filter(|pair| pair[0] > pair[1]).count();
        let rises = dates.windows(2).filter(|pair| pair[0] < pair[1]).count();
        let direction = if falls > rises { Ordering::Greater } else { Ordering::Less };
        if let Some(row) = dates.windows(2).position(|pair| pair[0].cmp(&pair[1]) != direction) {
            let second = self.place(row + 1);
            if let Some(duplicate) = dates[..=row].iter().position(|&date| date == dates[row + 1]) {
                let first = self.place(duplicate);
                fail!(
                    Data,
                    "{first} and {second} have the same date; remove the duplicate, or give column.date=none if the rows are one series, oldest first"
                );
            }
            let first = self.place(row);
            // Sorting would hide a mistyped date, or days and months that a spreadsheet has swapped.
            fail!(Data, "the dates are out of order from {first} to {second}; correct them, or sort the rows");
        }
        if direction == Ordering::Less {
            return Ok(self);
        }
        self.notes.add("the rows are newest first, and were reversed".into());
        Ok(self.select((0..self.rows()).rev()))
    }

    /// The column that the option `column` names, or else every column of numbers.
    pub(crate) fn columns_in_use(&self) -> Vec<&Column> {
        let named = self.named_column();
        named.map_or_else(|| self.columns.iter().filter(|column| column.has_numbers()).collect(), |column| vec![column])
    }

    /// Leaves out the days on which nothing was quoted.
    fn without_holidays(self) -> Self {
        let columns = self.columns_in_use();
        if self.frequency != Some(Frequency::Daily) || columns.iter().all(|column| column.filled_rows().is_none()) {
            return self;
        }
        self.without("with no value", |row| columns.iter().all(|column| column.values[row].is_nan())).unwrap_or(self)
    }

    /// Applies `gaps=skip`. Series may still start and end in different rows.
    fn without_gaps(self) -> Self {
        if !self.skips_gaps {
            return self;
        }
        let span = |column: &Column| if self.ends_may_be_blank { column.filled_rows() } else { Some(0..self.rows()) };
        let spans: Vec<_> =
            self.columns_in_use().into_iter().filter_map(|column| Some((column, span(column)?))).collect();
        let has_gap = |row| spans.iter().any(|(column, rows)| rows.contains(&row) && column.values[row].is_nan());
        self.without("with a gap", has_gap).unwrap_or(self)
    }

    /// The frame without some rows, if there are any such.
    fn without(&self, reason: &str, is_left_out: impl Fn(usize) -> bool) -> Option<Self> {
        let (left_out, kept): (Vec<usize>, Vec<usize>) = (0..self.rows()).partition(|&row| is_left_out(row));
        let first = self.place(*left_out.first()?);
        self.notes.add(match left_out.len() {
            1 => format!("left out {first}, {reason}"),
            count => format!("left out {count} {}s {reason}; the first is {first}", self.row_word),
        });
        Some(self.select(kept.into_iter()))
    }
}
