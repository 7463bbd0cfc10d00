//! Gathers the rows of long and wide tables as records, and learns their columns and times on the way.

use super::economies::{Economies, Standing};
use super::keys::{IGNORE, MAP};
use super::records::{self, Along, Head, Numbered, Records, Shape};
use super::times::{Time, Unit};
use super::vendors::Layout;
use crate::rows::Rows;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::names::tidy_name;
use esgkit_table::{Options, quoted};
use std::collections::{BTreeSet, HashMap};

/// The usual headings of the scenarios' numbers, and of a column that names each row's series.
const SCENARIO: [&str; 11] = [
    "scenario",
    "scen",
    "scen_id",
    "scenario_id",
    "scenario_number",
    "trial",
    "simulation",
    "sim",
    "path",
    "iteration",
    "run",
];
const SERIES: [&str; 4] = ["series", "variable", "parameter", "name"];
/// The most lines of titles above a header.
const TITLE_LINES: usize = 50;
const ROWS_PER_REPORT: u64 = 1 << 12;

pub struct Gathered<'a> {
    options: &'a Options,
    pub layout: Layout,
    pub records: Records,
    pub columns: Numbered<String>,
    pub times: Numbered<Time>,
    pub economies: Economies<'a>,
    /// By their numbers, the columns of foreign economies: that economy, and the column's heading within it.
    pub foreign: HashMap<usize, (String, String)>,
    /// The entries of the option `ignore` that have matched something.
    pub ignored: BTreeSet<String>,
}

/// What each column of a table's header is.
struct Header {
    headings: Vec<String>,
    scenario: usize,
    economy: Option<usize>,
    /// The columns whose fields together name a row's series. Without any, the headings or the file do.
    naming: Vec<usize>,
    /// The column of times, unless time runs across.
    time: Option<(usize, Unit)>,
    /// The columns of values.
    values: Vec<usize>,
}

/// Whether two names differ only in case, spacing and signs.
pub fn is_same_name(first: &str, second: &str) -> bool {
    tidy_name(first) == tidy_name(second)
}

impl Header {
    /// The row as a header, if it has a column of scenarios.
    fn of(rows: &dyn Rows, options: &Options) -> Result<Option<Self>> {
        let headings: Vec<String> =
            (0..limits::COLUMNS.check(rows.filled_width())?).map(|column| rows.text(column).into()).collect();
        let mapped =
            |key: &str| options.prefixed_lazily(&MAP).into_iter().find(|(name, _)| *name == key).map(|it| it.1);
        let find = |test: &dyn Fn(&str) -> bool| headings.iter().position(|heading| test(heading));
        let scenario = match mapped("scenario") {
            Some(name) => find(&|heading| is_same_name(heading, name.get())),
            None => SCENARIO.iter().find_map(|name| find(&|heading| tidy_name(heading) == *name)),
        };
        let Some(scenario) = scenario.filter(|_| headings.len() > 1) else { return Ok(None) };
        let time = match mapped("step") {
            Some(name) => {
                let lacking = || error!(Data, "the header has no column {}, which map.step names", quoted(name.get()));
                Some(find(&|heading| is_same_name(heading, name.get())).ok_or_else(lacking)?)
            }
            None => find(&|heading| Unit::of_heading(heading).is_some()),
        };
        let economy = find(&|heading| tidy_name(heading) == "economy");
        // A keyed table's first column only marks its rows, and pandas writes its own row numbers under no heading.
        let is_key = |column: usize| {
            [Some(scenario), time, economy].contains(&Some(column))
                || column == 0 && (headings[0].starts_with('!') || headings[0].is_empty())
        };
        let others = (0..headings.len()).filter(|&column| !is_key(column));
        let names_rows = |&column: &usize| match time {
            Some(_) => SERIES.contains(&tidy_name(&headings[column]).as_str()),
            None => Time::in_heading(&headings[column], rows.value(column)).is_none(),
        };
        let (naming, values): (Vec<usize>, Vec<usize>) = others.partition(names_rows);
        ensure!(
            !values.is_empty() && naming.last().is_none_or(|last| time.is_some() || *last < values[0]),
            Data,
            "line {} has no column of steps, and its last headings are no times; give map.step with the heading of that column",
            rows.line()
        );
        let time = time.map(|column| (column, Unit::of_heading(&headings[column]).unwrap_or(Unit::Unstated)));
        Ok(Some(Self { headings, scenario, economy, naming, time, values }))
    }

    fn find(rows: &mut dyn Rows, options: &Options) -> Result<Self> {
        for _ in 0..TITLE_LINES {
            if !rows.advance()? {
                break;
            }
            if let Some(header) = Self::of(rows, options)? {
                return Ok(header);
            }
        }
        fail!(
            Data,
            "no line has a heading for the scenarios' numbers, such as scenario or trial; give map.scenario with that heading, or layout=academy for rows with no header"
        )
    }

    /// The name of a row's series. A field of 0, as a keyed table gives for no term, is left out.
    fn name_in(&self, rows: &dyn Rows, name: &mut String) {
        name.clear();
        for &column in &self.naming {
            let field = rows.text(column);
            if !["", "0"].contains(&field.as_ref()) {
                name.extend([if name.is_empty() { "" } else { "." }, &field]);
            }
        }
    }
}

impl<'a> Gathered<'a> {
    pub fn new(records: Records, layout: Layout, options: &'a Options) -> Self {
        let (columns, times) = Default::default();
        Self {
            options,
            layout,
            records,
            columns,
            times,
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

    /// The same in a row that may be of a foreign economy. Such a column is known by its heading after that name.
    fn column_in(&mut self, of_row: Option<&str>, heading: &str) -> Result<Option<usize>> {
        let standing = match (of_row, self.layout.economy_of(heading)) {
            (Some(economy), _) => Standing::Foreign(economy.into()),
            (None, Some(economy)) => self.economies.meet(economy)?,
            (None, None) => Standing::Base,
        };
        let whole = of_row.map_or(heading.into(), |economy| format!("{economy}.{heading}"));
        if self.is_ignored(heading) | self.is_ignored(&whole) || standing == Standing::LeftOut {
            return Ok(None);
        }
        let number = self.columns.number(&whole);
        if let Standing::Foreign(economy) = standing {
            self.foreign.insert(number, (economy, heading.into()));
        }
        records::check_size(self.columns.items.len(), self.times.items.len())?;
        Ok(Some(number))
    }

    pub fn time(&mut self, time: Time) -> Result<usize> {
        let number = self.times.number(&time);
        records::check_size(self.columns.items.len().max(1), limits::STEPS.check(self.times.items.len())?)?;
        Ok(number)
    }

    /// The shape of rows that hold these steps of one column.
    pub fn across(&mut self, file: &str, steps: std::ops::Range<usize>) -> Result<usize> {
        let time = |step: usize| self.time(Time::Count((step as f64).to_bits(), Unit::Unstated));
        let along = Along::Times(steps.map(time).collect::<Result<_>>()?);
        Ok(self.records.shapes.number(&Shape { file: file.into(), along }))
    }

    /// Reads a table with a header. `stem` names its series if nothing in it does.
    pub fn table(&mut self, rows: &mut dyn Rows, file: &str, stem: &str) -> Result<()> {
        let header = Header::find(rows, self.options)?;
        if header.headings[0].starts_with('!') && self.layout == Layout::Plain {
            self.layout = Layout::Keyed;
        }
        let mut reading = Reading {
            header,
            file,
            stem,
            kinds: Vec::new(),
            places: HashMap::new(),
            name: String::new(),
            foreign: None,
            last_time: None,
        };
        let mut values = Vec::new();
        let mut count = 0u64;
        while rows.advance()? {
            count += 1;
            if count.is_multiple_of(ROWS_PER_REPORT) {
                progress::report(rows.share_read())?;
            }
            reading.row(self, rows, &mut values)?;
        }
        ensure!(count > 0, Data, "the file has no rows under its header");
        Ok(())
    }

    /// Reads a file of the Academy's: one series, with a row for each scenario from 1 and a column for each month from 0.
    pub fn bare(&mut self, rows: &mut dyn Rows, file: &str, stem: &str) -> Result<()> {
        let Some(anchor) = self.column(stem)? else { return Ok(()) };
        ensure!(rows.advance()?, Data, "the file is empty");
        let columns: Vec<usize> = (0..limits::COLUMNS.check(rows.filled_width())?).collect();
        let (shape, mut values) = (self.across(file, 0..columns.len())?, Vec::new());
        for scenario in 1.. {
            progress::report(rows.share_read())?;
            check_width(rows, columns.len())?;
            values.clear();
            rows.values(&columns, &mut values).map_err(|column| rows.not_a_number(column))?;
            self.records.push(Head { scenario, line: rows.line(), shape, anchor }, &values)?;
            if !rows.advance()? {
                break;
            }
        }
        Ok(())
    }
}

fn check_width(rows: &dyn Rows, width: usize) -> Result<()> {
    let (line, found) = (rows.line(), rows.width());
    ensure!(found >= width, Data, "line {line} has only {found} of {width} fields, so it is cut off or damaged");
    ensure!(
        found == width || rows.filled_width() <= width,
        Data,
        "line {line} has more than the {width} fields of the first"
    );
    Ok(())
}

/// How the rows with one name are recorded.
struct RowKind {
    shape: usize,
    /// The number of their column, where time runs across.
    column: usize,
    /// The fields that hold their values.
    fields: Vec<usize>,
}

/// One table, while its rows are read.
struct Reading<'a> {
    header: Header,
    file: &'a str,
    stem: &'a str,
    /// Rows that are left out have none.
    kinds: Vec<Option<RowKind>>,
    /// For the base economy and each foreign one: the place among those of each name that rows give their series.
    places: HashMap<Option<String>, HashMap<String, usize>>,
    name: String,
    /// The economy of this row, if it is foreign.
    foreign: Option<String>,
    /// The last time and its number. Times mostly come in the order in which they first came.
    last_time: Option<usize>,
}

impl Reading<'_> {
    fn kind(&self, gathered: &mut Gathered, rows: &dyn Rows) -> Result<Option<RowKind>> {
        let Header { headings, naming, time, values, .. } = &self.header;
        ensure!(naming.is_empty() || !self.name.is_empty(), Data, "line {} names no series", rows.line());
        let (along, column, fields) = if time.is_some() {
            let (mut columns, mut fields) = (Vec::new(), Vec::new());
            for &field in values {
                let heading = match (naming.is_empty(), values.len()) {
                    (true, _) if gathered.layout == Layout::Academy => format!("UST_{}", headings[field]),
                    (true, _) => headings[field].clone(),
                    (false, 1) => self.name.clone(),
                    (false, _) => format!("{}.{}", self.name, headings[field]),
                };
                ensure!(!heading.is_empty(), Data, "column {} has no heading", field + 1);
                if let Some(column) = gathered.column_in(self.foreign.as_deref(), &heading)? {
                    ensure!(!columns.contains(&column), Data, "two columns have the heading {}", quoted(&heading));
                    columns.push(column);
                    fields.push(field);
                }
            }
            (Along::Columns(columns), 0, fields)
        } else {
            let Some(column) =
                gathered.column_in(self.foreign.as_deref(), if naming.is_empty() { self.stem } else { &self.name })?
            else {
                return Ok(None);
            };
            let time = |&field: &usize| {
                let heading = &headings[field];
                let time = Time::in_heading(heading, heading.replace(',', ".").parse().ok());
                gathered.time(time.ok_or_else(|| error!(Data, "the heading {} is no time", quoted(heading)))?)
            };
            (Along::Times(values.iter().map(time).collect::<Result<_>>()?), column, values.clone())
        };
        let shape = gathered.records.shapes.number(&Shape { file: self.file.into(), along });
        Ok((!fields.is_empty()).then_some(RowKind { shape, column, fields }))
    }

    fn place_of_kind(&mut self, gathered: &mut Gathered, rows: &dyn Rows) -> Result<usize> {
        if self.header.naming.is_empty() && self.header.economy.is_none() && !self.kinds.is_empty() {
            return Ok(0);
        }
        self.header.name_in(rows, &mut self.name);
        if let Some(&place) = self.places.get(&self.foreign).and_then(|places| places.get(&self.name)) {
            return Ok(place);
        }
        let place = limits::COLUMNS.check(self.kinds.len())?;
        self.kinds.push(self.kind(gathered, rows)?);
        self.places.entry(self.foreign.clone()).or_default().insert(self.name.clone(), place);
        Ok(place)
    }

    fn time(&mut self, gathered: &mut Gathered, rows: &dyn Rows, (column, unit): (usize, Unit)) -> Result<usize> {
        let value = rows.value(column).filter(|value| !value.is_nan());
        let time = if value.is_some() {
            Time::in_field("", value, unit)
        } else {
            Time::in_field(&rows.text(column), None, unit)
        };
        let Some(time) = time else {
            fail!(
                Data,
                "line {} has {} for its step, which is no number from 0 and no date such as 2025-12-31",
                rows.line(),
                quoted(&rows.text(column))
            )
        };
        let next = self.last_time.map_or(0, |last| last + 1);
        let number = if gathered.times.items.get(next) == Some(&time) { next } else { gathered.time(time)? };
        self.last_time = Some(number);
        Ok(number)
    }

    fn row(&mut self, gathered: &mut Gathered, rows: &dyn Rows, values: &mut Vec<f64>) -> Result<()> {
        check_width(rows, self.header.headings.len())?;
        if let Some(column) = self.header.economy {
            self.foreign = match gathered.economies.meet(&rows.text(column))? {
                Standing::Base => None,
                Standing::Foreign(economy) => Some(economy),
                Standing::LeftOut => return Ok(()),
            };
        }
        let Some(scenario) = rows.whole(self.header.scenario) else {
            fail!(
                Data,
                "line {} has {} for its scenario, which is no whole number",
                rows.line(),
                quoted(&rows.text(self.header.scenario))
            )
        };
        let place = self.place_of_kind(gathered, rows)?;
        let time = self.header.time.map(|time| self.time(gathered, rows, time)).transpose()?;
        let Some(kind) = &self.kinds[place] else { return Ok(()) };
        values.clear();
        rows.values(&kind.fields, values).map_err(|column| match self.header.time {
            Some(_) if self.header.naming.is_empty() => {
                let heading = &self.header.headings[column];
                error!(Data, "{}; if that column is no series, give ignore={heading}", rows.not_a_number(column))
            }
            _ => rows.not_a_number(column),
        })?;
        let head = Head { scenario, line: rows.line(), shape: kind.shape, anchor: time.unwrap_or(kind.column) };
        gathered.records.push(head, values)
    }
}
