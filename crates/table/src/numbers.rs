//! The columns of a listing as numbers in the manual's units, as dates, and as a result.

use crate::class::{Class, plain_number};
use crate::numerals::{DecimalMark, Numeral};
use crate::quantity::{Quantity, Scale};
use crate::records::{Field, Heading, Records};
use crate::spelling::{Order, Spelling};
use crate::tidy::without_unit;
use crate::{Cell, Date, Listing, Table, keys, terms};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use std::ops::RangeInclusive;

/// One column, with what turns its cells into numbers.
pub struct Numbers<'a> {
    listing: &'a Listing<'a>,
    pub column: usize,
    quantity: Quantity,
    pub scale: Scale,
    /// The years to each row's date, if it holds dates.
    years: Option<Vec<f64>>,
}

impl Numbers<'_> {
    /// A row's value, unless that is blank or missing.
    pub fn at(&self, row: usize) -> Result<Option<f64>> {
        let column = self.listing.column(self.column);
        let cell = self.listing.cell(row, self.column);
        let coded = self.listing.code(row, self.column).map(|meaning| meaning.parse().unwrap_or(f64::INFINITY));
        let value = coded.unwrap_or(self.years.as_ref().unwrap_or(&column.values)[row]);
        if !value.is_infinite() {
            return Ok((!value.is_nan()).then_some(self.scale.apply(value)));
        }
        let labelled = match self.quantity {
            Quantity::Term => terms::labelled(cell),
            // A life table ends with an open age.
            Quantity::Age => cell.text().and_then(|text| text.trim().strip_suffix('+')?.parse().ok()),
            _ => None,
        };
        let fault = || error!(Data, "{} {}", column.title(), column.fault(self.listing.frame.source_rows[row]));
        labelled.map(Some).ok_or_else(fault)
    }

    /// A row's list of rates, each with the age before it, if it has one. A blank is an empty list.
    pub fn rates(&self, row: usize) -> Result<Vec<(Option<f64>, f64)>> {
        let one = self.at(row).map(|rate| rate.map(|rate| (None, rate)).into_iter().collect());
        if one.is_ok() {
            return one;
        }
        let text = self.listing.word(row, self.column).replace(": ", ":").replace(" %", "%");
        let mark = if text.contains('.') || text.contains("%,") { DecimalMark::Point } else { DecimalMark::Comma };
        let item = |item: &str| {
            let (age, rate) = item.split_once(':').map_or((None, item), |(age, rate)| (Some(age), rate));
            let rate = Numeral::parse(rate)?;
            let value = rate.value(Some(mark))?;
            let value = if rate.is_percent { value } else { self.scale.apply(value) };
            Some((age.map(str::parse).transpose().ok()?, value))
        };
        let items = text
            .split(|character| matches!(character, ' ' | ';' | '|') || character == ',' && mark == DecimalMark::Point);
        let rates: Option<Vec<_>> = items.filter(|item| !item.is_empty()).map(item).collect();
        rates.filter(|rates| rates.len() > 1 || rates.iter().any(|it| it.0.is_some())).map_or(one, Ok)
    }

    pub fn needed(&self, row: usize) -> Result<f64> {
        self.at(row)?.ok_or_else(|| error!(Data, "its {} is missing", self.listing.label(self.column)))
    }

    /// The value of a row that `gaps=skip` may leave out for the lack of it.
    pub fn unless_skipped(&self, row: usize) -> Result<Option<f64>> {
        let value = self.at(row)?;
        let label = self.listing.label(self.column);
        let may_skip = self.listing.options().choice(&keys::GAPS)? == "skip";
        ensure!(value.is_some() || may_skip, Data, "its {label} is missing; fill it in, or give gaps=skip");
        Ok(value)
    }

    /// Asks for the unit of rates or volatilities that state none and leave the range that is `usual` for decimals.
    pub fn within(mut self, usual: RangeInclusive<f64>) -> Self {
        let listing = self.listing;
        if !self.scale.is_stated && listing.column(self.column).known().any(|value| !usual.contains(&value)) {
            let is_quote = |&column: &usize| listing.role_of(column).is_some_and(|it| it.quantity == Quantity::Quote);
            let is_one_of_several = listing.columns().filter(is_quote).count() > 1;
            let key = if is_one_of_several { format!("units.{}", listing.label(self.column)) } else { "units".into() };
            listing
                .notes()
                .ask(format!("the values may be in per cent; give {key}=percent, or {key}=decimal if 0.5 means 50%"));
            self.scale.times = 0.01;
        }
        self
    }
}

impl Listing<'_> {
    /// The numbers of a role, if the table has it.
    pub fn numbers(&self, role: &str) -> Result<Option<Numbers<'_>>> {
        let found = self.find(role).and_then(|column| Some((column, self.role_of(column)?.quantity)));
        found.map(|(column, quantity)| self.numbers_in(column, quantity)).transpose()
    }

    pub fn required(&self, role: &str) -> Result<Numbers<'_>> {
        let column = self.require(role)?;
        self.numbers_in(column, self.role_of(column).map_or(Quantity::Number, |role| role.quantity))
    }

    pub fn numbers_in(&self, column: usize, quantity: Quantity) -> Result<Numbers<'_>> {
        self.mark(column);
        let own = self.column(column);
        if let Some(flaw) = &own.flaw {
            fail!(Data, "{} {flaw}", own.title());
        }
        let years = (quantity == Quantity::Term && own.holds_days).then(|| self.years_to(column)).transpose()?;
        Ok(Numbers { listing: self, column, quantity, scale: self.frame.scale(own, quantity)?, years })
    }

    /// Each row's date, unless its cell holds none.
    pub fn dates(&self, column: usize) -> Result<Vec<Option<Date>>> {
        self.dates_where(column, |_| true)
    }

    /// Each row's date, if its cell holds a day that exists, with its century. Such dates may come in any order.
    pub fn days(&self, column: usize) -> Result<Vec<Option<Date>>> {
        let is_day = |date: Date| date.valid().is_some() && date.day > 0;
        self.dates_where(column, |cell| match cell.text().and_then(Spelling::parse) {
            Some(spelling) => [Order::Day, Order::Month].into_iter().any(|order| is_day(spelling.in_order(order))),
            None => plain_number(cell).and_then(Date::from_number).is_some_and(is_day),
        })
    }

    fn dates_where(&self, column: usize, is_kept: impl Fn(&Cell) -> bool) -> Result<Vec<Option<Date>>> {
        let cell = |row: usize| (self.cell(row, column), Class::of(self.cell(row, column), &[]));
        let rows: Vec<usize> = (0..self.rows()).filter(|&row| cell(row).1.is_value() && is_kept(cell(row).0)).collect();
        let records = Records {
            fields: vec![Field::new(Heading::new(self.name(column)), rows.iter().map(|&row| cell(row)))],
            source_rows: rows.iter().map(|&row| self.frame.source_rows[row]).collect(),
            row_word: self.frame.row_word,
            title_unit: None,
        };
        let mut dates = vec![None; self.rows()];
        for (&row, date) in rows.iter().zip((self.source.dates)(&records, &self.frame.options)?) {
            dates[row] = Some(date);
        }
        Ok(dates)
    }

    /// The days to each date over 365, from the option `valuation_date` or else from the column `date`.
    fn years_to(&self, column: usize) -> Result<Vec<f64>> {
        let ends = self.dates(column)?;
        let starts = match (keys::valuation_date(self.options())?, self.find("date").filter(|&dates| dates != column)) {
            (None, Some(dates)) => self.dates(dates)?,
            (None, None) => {
                let title = self.column(column).title();
                self.notes().ask(format!(
                    "{title} holds dates; give the day from which they count, as valuation_date=YYYY-MM-DD"
                ));
                let earliest =
                    ends.iter().flatten().min().map(|first| Date { year: first.year - 1, month: 12, day: 1 });
                vec![earliest; self.rows()]
            }
            (stated, _) => vec![stated; self.rows()],
        };
        self.notes().announce(
            "dates",
            "counted years of 365 days",
            format!("{} holds dates", self.column(column).title()),
        );
        let years = |row: usize| match ends[row].zip(starts[row]) {
            Some((end, start)) => f64::from(end.in_days() - start.in_days()) / 365.0,
            None if self.column(column).values[row].is_nan() => f64::NAN,
            None => f64::INFINITY,
        };
        Ok((0..self.rows()).map(years).collect())
    }

    /// The table as a result: each column under the name of its role, with codes and units applied.
    pub fn tidy(&self) -> Result<Table> {
        let mut header = Vec::new();
        let mut columns = Vec::new();
        self.columns().for_each(|column| self.mark(column));
        for column in self.columns().filter(|&column| self.picked().is_none_or(|picked| picked == column)) {
            let own = self.column(column);
            let role = self.role_of(column);
            let numbers = match role {
                Some(role) if role.quantity == Quantity::Text => self.find(role.name).and(None),
                Some(role) => self.numbers(role.name)?,
                None if own.has_numbers() && !own.is_measure() => Some(self.numbers_in(column, Quantity::Quote)?),
                None => own.has_numbers().then(|| self.numbers_in(column, Quantity::Text)).transpose()?,
            };
            let remark = if numbers.as_ref().is_some_and(|it| it.scale.is_of_fund) { " (decimal of fund)" } else { "" };
            let name = if self.picked().is_some() { &own.name } else { self.name(column) };
            header.push(role.map_or_else(|| without_unit(name), |role| format!("{}{remark}", role.name)));
            columns.push((column, numbers));
        }
        let mut table = Table::with_header(header);
        table.reserve(self.rows())?;
        self.each_row(0..self.rows(), |row| {
            let cell = |(column, numbers): &(usize, Option<Numbers>)| match (numbers, self.code(row, *column)) {
                (Some(numbers), _) if numbers.quantity == Quantity::Rates && numbers.at(row).is_err() => {
                    let item =
                        |(age, rate): (Option<f64>, f64)| age.map_or(show(rate), |age| format!("{age}:{}", show(rate)));
                    Ok(numbers.rates(row)?.into_iter().map(item).collect::<Vec<_>>().join(" ").into())
                }
                (Some(numbers), _) if self.role_of(*column).is_some() || numbers.at(row).is_ok() => {
                    let blank = if self.is_marked_missing(row, *column) { Cell::Missing } else { Cell::Empty };
                    Ok(numbers.at(row)?.map_or(blank, Cell::from))
                }
                (_, Some(meaning)) => Ok(meaning.as_str().into()),
                _ => Ok(self.cell(row, *column).clone()),
            };
            table.push(columns.iter().map(cell).collect::<Result<Vec<Cell>>>()?);
            Ok(Some(()))
        })?;
        Ok(table)
    }
}
