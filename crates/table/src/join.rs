//! Joins tables on their dates.

use super::ambiguity::looks_like_returns;
use super::frequency::Frequency;
use super::names::tidy_name;
use super::tidy::TidyColumn;
use super::{Cell, Date, Frame, Notes, Table, list, quoted};
use esgkit_numerics::Result;
use std::collections::{BTreeMap, BTreeSet};

/// The columns of several frames side by side, with a row for each date that any has, or that all have.
///
/// Each frame comes with the name of its argument. `names` has one for each frame's columns to take, or is empty.
pub fn join(frames: &[(&str, Frame)], names: &[String], shared_only: bool, notes: &Notes) -> Result<Table> {
    let count = frames.len();
    let given = names.len();
    ensure!(given == 0 || given == count, Argument, "option names has {given} names, but there are {count} tables");
    let periods = periods(frames)?;
    let mut columns = Vec::new();
    for (argument, frame) in frames {
        columns.push(frame.tidy_columns().map_err(|error| error.within(argument))?);
    }
    let mut counts = BTreeMap::<Date, usize>::new();
    periods.iter().flatten().for_each(|date| *counts.entry(*date).or_default() += 1);
    ensure!(
        counts.values().any(|&found| found > 1),
        Data,
        "the tables share no date; if their days differ within each period, give an option such as frequency=monthly"
    );
    let dates: Vec<Date> =
        counts.iter().filter(|(_, found)| !shared_only || **found == count).map(|(date, _)| *date).collect();
    let (Some(first), Some(last)) = (dates.first(), dates.last()) else {
        fail!(Data, "no date is in all of the tables; give keep=all");
    };
    for (own, columns) in periods.iter().zip(&columns) {
        let lost = own.iter().filter(|date| (first..last).contains(date) && dates.binary_search(date).is_err()).count();
        if let Some(returns) = columns.iter().find(|it| lost > 0 && looks_like_returns(&it.column.values)) {
            let title = returns.column.title();
            fail!(Data, "keep=shared would lose {lost} of the returns in {title}; join prices, or give keep=all");
        }
    }
    let mut table = Table::with_header(header(&columns, names)?);
    table.reserve(dates.len())?;
    for date in &dates {
        let cells = periods.iter().zip(&columns).flat_map(|(own, columns)| {
            let row = own.binary_search(date).ok();
            columns.iter().map(move |column| Cell::from(row.and_then(|row| column.at(row))))
        });
        table.push([date.to_cell()].into_iter().chain(cells));
    }
    let complete = counts.values().filter(|&&found| found == count).count();
    notes
        .add(format!("joined {count} tables: {} rows, {first} to {last}, of which {complete} are in all", dates.len()));
    Ok(table)
}

/// The dates of one of the frames to be joined.
struct Dated<'a> {
    argument: &'a str,
    dates: &'a [Date],
    frequency: Frequency,
}

/// Each frame's dates as periods that the others can match. FRED dates a month by its first day, and an exchange by its last.
fn periods(frames: &[(&str, Frame)]) -> Result<Vec<Vec<Date>>> {
    let mut dated = Vec::new();
    for (argument, frame) in frames {
        let Some((dates, frequency)) = frame.dates().zip(frame.frequency) else {
            fail!(Data, "{argument} needs a column of two or more dates to be joined on");
        };
        dated.push(Dated { argument, dates, frequency });
    }
    let frequency = dated[0].frequency;
    if dated.iter().any(|own| own.frequency != frequency) {
        let months =
            dated.iter().map(|own| if let Frequency::Months(months) = own.frequency { months } else { 1 }).max();
        let coarsest = Frequency::Months(months.filter(|&months| months != 6).unwrap_or(12)).name();
        let kinds = list(dated.iter().map(|own| format!("{} is {}", own.argument, own.frequency.name())), "and");
        fail!(Data, "the tables differ in frequency: {kinds}; give frequency={coarsest}");
    }
    let Frequency::Months(step) = frequency else { return Ok(dated.iter().map(|own| own.dates.to_vec()).collect()) };
    let with_months = || dated.iter().map(|own| own.dates[0]).filter(|date| date.month > 0);
    let phases: BTreeSet<i32> = with_months().map(|date| date.in_months() % step).collect();
    let are_in_step = phases.len() == 1 && with_months().count() == dated.len();
    // The first and the last month of a calendar period both stand for it.
    ensure!(
        phases.len() < 2 || phases.iter().all(|&phase| phase == 0 || phase == step - 1),
        Data,
        "the tables' periods end in different months; to match them by the calendar, write their dates as years or \
         quarters, such as 1987 or 1987Q4"
    );
    let period = |date: &Date| match date.in_months() {
        months if are_in_step => Date::of_months(months),
        _ if step == 12 => Date { year: date.year, month: 0, day: 0 },
        months => Date::of_months(months - months % step + step - 1),
    };
    let of_frame = |Dated { argument, dates, .. }: &Dated| {
        let periods: Vec<Date> = dates.iter().map(period).collect();
        match periods.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => fail!(Data, "{argument} has two rows in {}; keep one of them", pair[0]),
            None => Ok(periods),
        }
    };
    dated.iter().map(of_frame).collect()
}

/// A distinct name for each column of the result.
fn header(columns: &[Vec<TidyColumn>], names: &[String]) -> Result<Vec<String>> {
    let mut uses = BTreeMap::<&str, usize>::new();
    columns.iter().flatten().for_each(|column| *uses.entry(&column.name).or_default() += 1);
    let mut header = vec!["date".to_owned()];
    for (index, own) in columns.iter().enumerate() {
        header.extend(own.iter().map(
            |TidyColumn { name, column, .. }| match names.get(index).map(|it| tidy_name(it)) {
                // A name that says what kind of returns it holds must go on saying so.
                Some(given) if own.len() == 1 && column.input().is_none_or(|input| input == "prices") => given,
                Some(given) => format!("{given}_{name}"),
                None if uses[name.as_str()] > 1 => format!("{name}_{}", index + 1),
                None => name.clone(),
            },
        ));
    }
    let mut seen = BTreeSet::new();
    if let Some(name) = header.iter().find(|name| name.is_empty() || !seen.insert(*name)) {
        fail!(Argument, "the joined columns need different names, not {}; give the option names", quoted(name));
    }
    Ok(header)
}
