//! How a long-dated put's price depends on the frequency of the returns that a model is fitted to, as Klein asked
//! Hardy.

use super::pricer::{Pricer, Terms, european_options};
use super::pricing::{DIVIDEND_YIELD, RATE, SPOT, STRIKE, YEARS};
use crate::functions::call::Call;
use crate::functions::diagnostics::refit::refit;
use crate::functions::models::fitting::{DATA, MODEL_NAME};
use crate::functions::{Argument, Function, Kind, category};
use chrono::{Datelike, NaiveDate};
use esgkit_core::market::black::Right;
use esgkit_numerics::{ErrorKind, Result, progress};
use esgkit_table::{Cell, Date, Frame, Series, Table};

const FREQUENCIES: [(&str, f64); 4] = [("weekly", 52.0), ("monthly", 12.0), ("quarterly", 4.0), ("annual", 1.0)];

const fn scalar(argument: Argument) -> Argument {
    Argument { kind: Kind::Number, ..argument }
}

pub static FUNCTIONS: &[Function] = &[Function {
    name: "put_by_frequency",
    category: category::GUARANTEES,
    help: "Shows how a European put's price depends on the frequency of the data. It fits a model to one history at its own frequency and at each lower one from weekly to annual, and prices the put under each fit.",
    arguments: &[
        DATA,
        scalar(SPOT),
        scalar(STRIKE.shown_as("100")),
        scalar(YEARS),
        scalar(RATE),
        scalar(DIVIDEND_YIELD),
        MODEL_NAME.shown_as("").or("rsln2"),
        Argument::options(""),
    ],
    options: european_options,
    has_chart: false,
    run: by_frequency,
}];

fn by_frequency(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let name = call.text("model")?;
    let [spot, strike, years, rate, dividend_yield] =
        ["spot", "strike", "years", "rate", "dividend_yield"].map(|name| call.number(name));
    let terms = Terms::new([spot?, strike?, years?, rate?, dividend_yield?]);
    let contract = terms.contract(Right::Put)?;
    let returns = data.returns()?;
    let own = data.periods_per_year()?;
    call.notes.settled()?;
    let mut samples = vec![("as given", own, returns.values.clone())];
    for (frequency, per_year) in FREQUENCIES.into_iter().filter(|(_, per_year)| own > 1.5 * per_year) {
        let (per_year, returns) = compounded(&data, &returns, own, per_year);
        samples.push((frequency, per_year, returns));
    }
    let mut table =
        Table::with_header(["frequency", "periods_per_year", "n", "put_price", "implied_volatility", "status"]);
    for (index, (frequency, per_year, returns)) in samples.iter().enumerate() {
        let value = || {
            let model = refit(&name, "normal", returns, *per_year, data.returns_are_decimal()?)?;
            let mut pricer = Pricer::new(call, &model)?;
            let price = match pricer.price(Right::Put, terms) {
                // The fit has failed, or cannot be projected so far, and its status says why.
                Err(error) if error.kind() == ErrorKind::Model && !model.spec().warnings().is_empty() => None,
                price => Some(price?),
            };
            pricer.finish();
            // Each fit's warnings belong in its own row.
            let status = model.spec().reported("status").map(Cell::to_string);
            Ok((price, status.into_iter().chain(model.spec().warnings()).collect::<Vec<_>>().join("; ")))
        };
        let (price, status) = match progress::part(index, samples.len(), value) {
            Err(error) if index > 0 && !error.is_fatal() => (None, format!("not fitted: {error}")),
            valued => valued?,
        };
        let volatility = price.and_then(|price| contract.implied_volatility(price).ok());
        table.push(row![*frequency, *per_year, returns.len(), price, volatility, status]);
    }
    Ok(table)
}

/// Compounds returns over longer periods, and gives their frequency too. The periods are calendar ones if there are
/// dates, and otherwise runs of rows.
fn compounded(data: &Frame, returns: &Series, own: f64, per_year: f64) -> (f64, Vec<f64>) {
    let rows = own / per_year;
    let Some(dates) = data.dates() else {
        let runs = returns.values.rchunks_exact(rows.round() as usize).rev();
        return (own / rows.round(), runs.map(|run| run.iter().sum()).collect());
    };
    let dated: Vec<(i32, f64)> =
        returns.rows().map(|row| period(dates[row], per_year)).zip(returns.values.clone()).collect();
    let periods: Vec<&[(i32, f64)]> = dated.chunk_by(|a, b| a.0 == b.0).collect();
    // Holidays shorten a period of days a little, and the ends of the data may cut one short by much more.
    let min_rows = if own > 12.0 { (0.85 * rows).floor() } else { rows };
    let is_whole = |&place: &usize| (1..periods.len() - 1).contains(&place) || periods[place].len() as f64 >= min_rows;
    (per_year, (0..periods.len()).filter(is_whole).map(|place| periods[place].iter().map(|row| row.1).sum()).collect())
}

/// The number of the week from Monday, or of the month, quarter or year.
fn period(date: Date, per_year: f64) -> i32 {
    if per_year > 12.0 {
        let day = NaiveDate::from_ymd_opt(date.year, date.month.max(1), date.day.max(1));
        return day.map_or(0, |day| (day.num_days_from_ce() - 1) / 7);
    }
    (12 * date.year + date.month.max(1) as i32 - 1) / (12.0 / per_year) as i32
}
