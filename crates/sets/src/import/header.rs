//! Finds the header of a long or wide table of scenarios, and what each of its columns is for.

use super::keys::MAP;
use super::times::{Time, Unit};
use crate::rows::Rows;
use esgkit_numerics::{Result, limits};
use esgkit_table::names::tidy_name;
use esgkit_table::{Options, quoted};

/// The usual headings of the scenarios' numbers.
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
/// The usual headings of a column that names each row's series.
const SERIES: [&str; 4] = ["series", "variable", "parameter", "name"];
/// The most lines of titles above a header.
const TITLE_LINES: usize = 50;

/// What each column of a table's header is.
pub struct Header {
    pub headings: Vec<String>,
    pub scenario: usize,
    pub economy: Option<usize>,
    /// The columns whose fields together name a row's series. Without any, the headings or the file do.
    pub naming: Vec<usize>,
    /// The column of times, unless time runs across.
    pub time: Option<(usize, Unit)>,
    /// The columns of values.
    pub values: Vec<usize>,
}

/// Whether two names differ only in case, spacing and punctuation.
pub fn is_same_name(first: &str, second: &str) -> bool {
    tidy_name(first) == tidy_name(second)
}

impl Header {
    /// The row as a header, if it has a column of scenarios.
    fn of(rows: &dyn Rows, options: &Options) -> Result<Option<Self>> {
        let headings: Vec<String> =
            (0..limits::COLUMNS.check(rows.filled_width())?).map(|column| rows.text(column).into()).collect();
        let mapped = |key: &str| {
            options.prefixed_lazily(&MAP).into_iter().find(|(name, _)| *name == key).map(|(_, heading)| heading)
        };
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

    /// Advances to the header, past any titles.
    pub fn find(rows: &mut dyn Rows, options: &Options) -> Result<Self> {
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
    pub fn name_in(&self, rows: &dyn Rows, name: &mut String) {
        name.clear();
        for &column in &self.naming {
            let field = rows.text(column);
            if !["", "0"].contains(&field.as_ref()) {
                name.extend([if name.is_empty() { "" } else { "." }, &field]);
            }
        }
    }
}
