//! Rows that are hours or minutes apart.

use super::numbered_dates::unix_serial;
use esgkit_numerics::Result;
use esgkit_table::ambiguity::looks_like_returns;
use esgkit_table::class::plain_number;
use esgkit_table::records::{Field, Records};
use esgkit_table::{Cell, Column, Date, Frame, Options, date, keys, spelling};

/// The seconds since midnight, from text, a Unix time or the fraction of a serial number.
fn time(cell: &Cell) -> Option<f64> {
    let of_number = |number: f64| 86_400.0 * unix_serial(number).unwrap_or(number).fract();
    cell.text().and_then(spelling::time_of_day).or_else(|| plain_number(cell).map(of_number))
}

#[derive(Clone, Copy, PartialEq)]
pub enum RowOrder {
    OldestFirst,
    NewestFirst,
}

/// The order of the records, if days repeat in them and the times put them in order.
///
/// The times are with the dates in the field `own`, or in a field named `time`.
pub fn order(records: &Records, own: usize, dates: &[Date]) -> Option<RowOrder> {
    dates.windows(2).find(|pair| pair[0] == pair[1])?;
    let order_by = |field: &Field| {
        let moment = |(date, cell): (&Date, &&Cell)| Some((*date, time(cell)?));
        let moments: Vec<(Date, f64)> = dates.iter().zip(&field.cells).map(moment).collect::<Option<_>>()?;
        if moments.is_sorted_by(|a, b| a > b) {
            return Some(RowOrder::NewestFirst);
        }
        moments.is_sorted_by(|a, b| a < b).then_some(RowOrder::OldestFirst)
    };
    order_by(&records.fields[own]).or_else(|| order_by(&records.fields[records.position("time")?]))
}

/// Makes a day of each run of rows, if the option `frequency` asks for days or for longer.
pub fn days(frame: Frame, options: &Options) -> Result<Frame> {
    let dates = frame.dates().unwrap_or_default();
    let days = date::runs(dates, &|day| day.in_days());
    ensure!(
        keys::resamples(options),
        Data,
        "the rows are intraday: there are {} on {} days; give frequency=daily to take each day's close",
        dates.len(),
        days.len()
    );
    let daily = |column: &Column| {
        let is = |name: &str| column.answers_to(name) || column.parts.iter().any(|part| part == name);
        let combine: fn(f64, f64) -> f64 = match column.input() {
            _ if is("open") => |first, _| first,
            _ if is("high") => f64::max,
            _ if is("low") => f64::min,
            _ if is("volume") => |sum, value| sum + value,
            Some("log_returns") => |sum, value| sum + value,
            _ => |_, last| last,
        };
        let of_day = |rows: &std::ops::Range<usize>| {
            let values = || column.values[rows.clone()].iter().copied().filter(|value| !value.is_nan());
            values().find(|value| value.is_infinite()).or_else(|| values().reduce(combine)).unwrap_or(f64::NAN)
        };
        let mut daily = column.with_values(days.iter().map(of_day).collect());
        if column.input().map_or(looks_like_returns(&column.values), |input| input == "simple_returns") {
            daily.flaw = Some("looks like intraday returns; give the prices, or head log returns log_return".into());
        }
        daily
    };
    options.notes.announce(
        "series",
        format!("made {} days of {} rows", days.len(), dates.len()),
        "the rows are intraday",
    );
    Ok(Frame {
        columns: frame.columns.iter().map(daily).collect(),
        ..frame.select(days.iter().map(|rows| rows.end - 1))
    })
}
