//! Finds the dates of a table, and settles their order and their century.

use super::calendar::{
    COUNTERS, are_surely_dates, is_date_name, is_day_name, is_quarter, part, precision, spelling_of,
};
use super::numbered_dates;
use esgkit_numerics::Result;
use esgkit_table::class::plain_number;
use esgkit_table::frequency::regularity;
use esgkit_table::records::{Field, Records};
use esgkit_table::spelling::{Order, Spelling};
use esgkit_table::{Cell, Date, Options, keys, list, quoted};

/// The last year that two digits stand for.
const LATEST_SHORT_YEAR: i32 = 2049;

/// Finds and reads the dates of some records.
pub struct DateReader<'a> {
    records: &'a Records<'a>,
    options: &'a Options,
    /// What else can be done about a cell that is no date.
    remedy: &'static str,
}

/// The dates in the only field of these records.
pub fn of_field(records: &Records, options: &Options) -> Result<Vec<Date>> {
    DateReader { remedy: "", ..DateReader::of_series(records, options) }.dates(&[0])
}

fn numbers(field: &Field) -> Option<Vec<f64>> {
    field.filled().map(plain_number).collect()
}

/// The dates of a field whose numbers can be read only as a whole.
fn numbered(field: &Field) -> Option<Vec<Date>> {
    numbered_dates::read(&numbers(field)?, field.name())
}

/// Whether a field's numbers are dates of some other kind than day numbers, such as 19874 for a quarter.
pub fn is_numbered(field: &Field) -> bool {
    numbered(field).is_some()
}

/// Whether a field is a clock that rises but is no calendar, such as 0, 1, 2.
fn counts_up(field: &Field) -> bool {
    let Some(numbers) = numbers(field).filter(|numbers| numbers.is_sorted()) else { return false };
    numbers.is_empty()
        || !(numbers.iter().all(|&number| Date::from_number(number).is_some()) || numbered(field).is_some())
}

/// Whether a field such as `year` or `month` holds dates, and not a count from the start of a projection.
fn is_period(field: &Field) -> bool {
    let is_count = |cell: &Cell| plain_number(cell).is_some_and(|n| n < 1000.0 || n < 3000.0 && n.fract() != 0.0);
    field.mostly(|cell| precision(cell).is_some()) && !field.filled().any(is_count) || numbered(field).is_some()
}

/// Whether a field seems to hold dates in an unknown form. To ignore it could be to read a series backwards.
fn may_hide_the_order(field: &Field) -> bool {
    let is_year = |run: &str| run.len() == 4 && ("1600".."2200").contains(&run);
    let has_year = |cell: &Cell| cell.to_string().split(|character: char| !character.is_ascii_digit()).any(is_year);
    !counts_up(field) && field.mostly(|cell| cell.number().is_none_or(|number| number > 1000.0) && has_year(cell))
}

/// Whether numbers that no heading calls dates step like a calendar. Small ones, such as 1.2, must do so for a year.
fn steps_like_a_calendar(field: &Field) -> bool {
    let min_rows = if field.filled().all(|cell| cell.number() > Some(1000.0)) { 3 } else { 13 };
    !COUNTERS.contains(&field.name())
        && (are_surely_dates(field.filled()) || field.cells.len() >= min_rows && numbered(field).is_some())
}

impl<'a> DateReader<'a> {
    pub fn of_series(records: &'a Records<'a>, options: &'a Options) -> Self {
        let remedy = ", remove it, or give column.date=none if the rows are oldest first";
        Self { records, options, remedy }
    }

    fn field(&self, column: usize) -> &'a Field<'a> {
        &self.records.fields[column]
    }

    /// The fields that hold the dates: none, one, or a year's and those of its parts.
    pub fn date_columns(&self) -> Result<Vec<usize>> {
        let fields = &self.records.fields;
        let first = |test: &dyn Fn(&Field) -> bool| fields.iter().position(test).map(|column| vec![column]);
        let named = |test: fn(&Field) -> bool| first(&|field| is_date_name(field.name()) && test(field));
        let stated = self.options.prefixed_lazily(&keys::RENAME).into_iter().find(|(name, _)| *name == "date");
        let (columns, reason) = if let Some(name) = stated.map(|(_, source)| *source.get()) {
            let is_none = name.eq_ignore_ascii_case("none") && self.records.position("none").is_none();
            (if is_none { vec![] } else { vec![self.records.require(name)?] }, "the option column.date says so")
        } else {
            let because = |reason: &'static str| move |columns| (columns, reason);
            let unlabelled = || (fields.len() > 1 && steps_like_a_calendar(&fields[0])).then(|| vec![0]);
            first(&|field| is_day_name(field.name()) && !counts_up(field))
                .map(because("its name says so"))
                .or_else(|| self.in_parts().map(because("they hold a year and its parts")))
                .or_else(|| first(&|field| field.is_dates_in_words()).map(because("its cells spell dates")))
                .or_else(|| named(is_period).map(because("its name and its numbers say so")))
                .or_else(|| unlabelled().map(because("it is first, and steps like a calendar")))
                .or_else(|| named(may_hide_the_order).map(because("its name says so")))
                .unwrap_or((vec![], "no column is named for dates, spells them or steps like a calendar"))
        };
        let title = |&column: &usize| match fields[column].name() {
            "" => format!("column {}", fields[column].source_column),
            name => quoted(name),
        };
        let found = list(columns.iter().map(title), "and");
        let decision = if columns.is_empty() { "there are none".into() } else { format!("the dates are in {found}") };
        self.options.notes.decide("dates", decision, reason);
        Ok(columns)
    }

    /// The fields of a year, its month or quarter, and any day, if the dates are split so.
    fn in_parts(&self) -> Option<Vec<usize>> {
        let holding = |name: &str, test: &dyn Fn(&Cell) -> bool| {
            self.records.position(name).filter(|&column| self.field(column).mostly(test))
        };
        let is_part = |cell: &Cell| part(cell).is_some();
        let year = holding("year", &|cell| precision(cell) == Some(1))?;
        // The Bureau of Labor Statistics has a "period" of M01 or Q01.
        let month = holding("month", &is_part)
            .or_else(|| holding("quarter", &is_part))
            .or_else(|| holding("period", &|cell| is_part(cell) && cell.number().is_none()))?;
        Some([year, month].into_iter().chain(holding("day", &is_part)).collect())
    }

    /// The first field after the dates' own that starts another table beside this one.
    pub fn other_dates(&self, own: usize) -> Option<usize> {
        let fields = &self.records.fields;
        let own_field = self.field(own);
        (own + 1..fields.len()).find(|&column| {
            let field = &fields[column];
            let name = fields[column].name();
            let is_same_name = name == own_field.name() && (!name.is_empty() || field.is_dates_in_words());
            let stands_apart = is_date_name(name) && fields[column - 1].source_column + 1 < field.source_column;
            (is_same_name || stands_apart) && field.cells != own_field.cells
        })
    }

    /// One date for each record.
    pub fn dates(&self, columns: &[usize]) -> Result<Vec<Date>> {
        let mut dates = self.dates_from_1900(columns)?;
        let system = self.options.optional_choice(&keys::DATE_SYSTEM)?.unwrap_or("1900");
        let mut has_serials = false;
        for (date, cell) in dates.iter_mut().zip(&self.field(columns[0]).cells) {
            let from_1904 = plain_number(cell).and_then(|number| date.counted_from_1904(number));
            has_serials |= from_1904.is_some();
            *date = from_1904.filter(|_| system == "1904").unwrap_or(*date);
        }
        if has_serials && system == "unknown" {
            self.options.notes.ask(keys::UNKNOWN_DATE_SYSTEM);
        } else if has_serials {
            self.options.notes.announce(
                "dates",
                format!("read the dates as day numbers that count from {system} (option date_system)"),
                "they are plain numbers",
            );
        }
        Ok(dates)
    }

    fn dates_from_1900(&self, columns: &[usize]) -> Result<Vec<Date>> {
        let field = self.field(columns[0]);
        if columns.len() == 1
            && let Some(dates) = numbered(field).filter(|dates| dates.len() == field.cells.len())
        {
            return Ok(dates);
        }
        let spell = |row: usize| {
            let spelling = match plain_number(field.cells[row]) {
                _ if columns.len() > 1 => self.joined(row, columns),
                // Under this name, one mistyped quarter must not make serial days of them all.
                Some(number) if field.name() == "yyyyq" => numbered_dates::quarter(number, 10.0).map(Spelling::from),
                _ => spelling_of(field.cells[row]),
            };
            spelling.ok_or_else(|| self.no_date(row, columns))
        };
        let spellings = (0..self.records.rows()).map(spell).collect::<Result<Vec<_>>>()?;
        let dates = self.settle_order(&spellings, columns)?;
        if let Some(at) = dates.iter().position(|date| date.precision() != dates[0].precision()) {
            fail!(
                Data,
                "{} is dated {} but {} is dated {}; keep tables of different frequency apart, or choose the rows of \
                 one with the option cells or where.<column>",
                self.records.place(0),
                dates[0],
                self.records.place(at),
                dates[at]
            );
        }
        Ok(dates)
    }

    /// The date in one row of fields that hold its parts.
    fn joined(&self, row: usize, columns: &[usize]) -> Option<Spelling> {
        let cell = |index: usize| self.field(columns[index]).cells[row];
        let year = Date::from_number(plain_number(cell(0))?).filter(|date| date.month == 0)?.year;
        let is_quarter = self.field(columns[1]).name() == "quarter" || is_quarter(cell(1));
        let month = part(cell(1))? * if is_quarter { 3 } else { 1 };
        let day = if columns.len() > 2 { part(cell(2))? } else { 0 };
        Some(Date { year, month, day }.into())
    }

    fn no_date(&self, row: usize, columns: &[usize]) -> esgkit_numerics::Error {
        let parts: Vec<String> = columns.iter().map(|&column| self.field(column).text(row)).collect();
        let place = self.records.place(row);
        let text = parts.join(" ");
        let found =
            if text.trim().is_empty() { "no date".into() } else { format!("{}, which is not a date", quoted(&text)) };
        error!(Data, "{place} has {found}; write one such as 1987-10-19{}", self.remedy)
    }

    /// The dates in the order that the user states, or else in the only order that fits them.
    fn settle_order(&self, spellings: &[Spelling], columns: &[usize]) -> Result<Vec<Date>> {
        let no_date = |at: usize| self.no_date(at, columns);
        let stated = self.options.optional_choice(&keys::DATE_ORDER)?.map(|order| match order {
            "day_first" => Order::Day,
            "month_first" => Order::Month,
            _ => Order::Year,
        });
        if stated.is_some() || !spellings.iter().any(|spelling| spelling.needs_order) {
            return read(spellings, stated.unwrap_or(Order::Day)).map_err(no_date);
        }
        let [by_day, by_month, by_year] = [Order::Day, Order::Month, Order::Year].map(|order| read(spellings, order));
        let is_regular = |dates: &Result<Vec<Date>, usize>| dates.as_ref().is_ok_and(|dates| regularity(dates) == 1.0);
        let regular = [&by_day, &by_month, &by_year].map(is_regular);
        let (order, dates) = match (by_day, by_month, regular) {
            (_, _, [false, false, true]) => ("year", by_year.map_err(no_date)?),
            (Err(day), Err(month), _) => return Err(no_date(day.max(month))),
            (Ok(dates), Err(_), _) => ("day", dates),
            (Err(_), Ok(dates), _) => ("month", dates),
            (Ok(dates), Ok(same), _) if dates == same => return Ok(dates),
            // Twelve dates could be the first days of one month, or the months of one year.
            (Ok(dates), _, [true, false, _]) if dates.len() > 12 => ("day", dates),
            (_, Ok(dates), [false, true, _]) if dates.len() > 12 => ("month", dates),
            (Ok(dates), Ok(others), _) => {
                let at = dates.iter().zip(&others).position(|(date, other)| date != other).unwrap_or(0);
                let place = self.records.place(at);
                let text = self.field(columns[0]).text(at);
                fail!(
                    Data,
                    "the dates could be day-first or month-first: {} in {place} is {} or {}; give date_order=day_first or date_order=month_first",
                    quoted(&text),
                    dates[at],
                    others[at]
                );
            }
        };
        self.options.notes.announce(
            "dates",
            format!("read the dates {order} first"),
            "that is the only order that fits them",
        );
        Ok(dates)
    }
}

/// The dates in one order, or the position of the first that does not exist.
fn read(spellings: &[Spelling], order: Order) -> Result<Vec<Date>, usize> {
    let mut dates: Vec<Date> = spellings.iter().map(|spelling| spelling.in_order(order)).collect();
    let are_all_short = dates.iter().all(|date| date.year < 100);
    // Each short year takes the century that puts it nearest to the row before.
    let mut before = dates.iter().map(|date| date.year).find(|&year| year >= 100).unwrap_or(2000);
    for date in &mut dates {
        if date.year < 100 {
            date.year = before - 50 + (date.year - before + 50).rem_euclid(100);
        }
        before = date.year;
    }
    if let Some(latest) = dates.iter().map(|date| date.year).max().filter(|_| are_all_short) {
        let shift = 100 * (LATEST_SHORT_YEAR - latest).div_euclid(100);
        dates.iter_mut().for_each(|date| date.year += shift);
    }
    dates.iter().position(|date| date.valid().is_none()).map_or(Ok(dates), Err)
}
