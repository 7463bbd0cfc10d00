//! The arguments that the functions of volatility share, and the table of a surface.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Kind};
use esgkit_core::market::curves;
use esgkit_core::market::quotes::Quotes;
use esgkit_numerics::Result;
use esgkit_studies::volatility::{self, Grid, Inputs};
use esgkit_table::{Cell, Frame, Key, Notes, Options, Table, keys};

pub const PRICES: Argument =
    Argument::new("prices", Kind::Data, "The price history, or its returns, oldest first.", "sample:sp500");
pub const TERMS: Argument = Argument::new("terms", Kind::List, "The terms in years.", "1,5,10");
pub const YEARS: Argument = Argument::new("years", Kind::Number, "The term in years.", "1");
pub const CURVES: Argument = Argument::new(
    "curves",
    Kind::Data,
    "Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as term and rate.",
    "",
)
.or("");
pub const QUOTES: Argument = Argument::new(
    "quotes",
    Kind::Data,
    "Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness and implied_vol; or a surface.",
    "sample:option_quotes",
);
pub const SOME_QUOTES: Argument = QUOTES.shown_as("").or("");
pub const QUOTES_IGNORE: Key = Key::new("quotes.ignore", "");
pub const MONEYNESS: Argument =
    Argument::new("moneyness", Kind::List, "The strikes, each over the forward.", "").or("0.8,0.9,1,1.1,1.2");

/// The options on reading that apply to a table of quotes or parameters, which is no single series.
pub fn table_options() -> Vec<&'static Key> {
    let of_series = [&keys::COLUMN, &keys::INPUT, &keys::PERIODS_PER_YEAR].map(|key| key.name);
    keys::DATA.iter().copied().filter(|key| !of_series.contains(&key.name)).collect()
}

pub fn terms(call: &Call) -> Result<Vec<f64>> {
    let terms = call.list("terms")?;
    volatility::check_terms(&terms).map(|()| terms)
}

/// A frame of the table, in which a surface's header of numbers is not mistaken for data.
pub fn frame(table: &Table, options: &Options, notes: &Notes) -> Result<Frame> {
    let is_surface = !table.has_header()
        && matches!(table.row(0), [first, second, ..] if first.text() == Some("term") && second.number().is_some());
    if !is_surface {
        return esgkit_import::frame(table, options, notes);
    }
    let mut headed = Table::with_header(table.row(0).iter().cloned());
    headed.reserve(table.rows() - 1)?;
    table.iter_rows().skip(1).filter(|row| !row[0].is_blank()).for_each(|row| headed.push(row.iter().cloned()));
    esgkit_import::frame(&headed, options, notes)
}

/// Data besides the function's main data, to which the options on columns and dates do not apply. Those that errors
/// advise do apply, but only to a table that cannot be read without them.
/// `reading` holds the options that were given under the argument's own name.
pub fn secondary(call: &Call, name: &str, mut reading: Options) -> Result<Option<Frame>> {
    let Some(table) = call.optional(name) else { return Ok(None) };
    let remedies = [&keys::GAPS, &keys::DATE_ORDER, &keys::DECIMAL].into_iter().filter(|key| call.options.has(key));
    let is_readable = |data: Frame| match data.find(&["implied_vol", "implied_volatility", "volatility", "vol"]) {
        Some(_) => Quotes::read(&data).is_ok(),
        None => data.columns().iter().any(|column| data.with_gaps(column).is_ok()),
    };
    let trial = Notes::default();
    if remedies.clone().next().is_some()
        && !(frame(table, &reading, &trial).is_ok_and(is_readable) && trial.settled().is_ok())
    {
        reading =
            remedies.fold(reading, |reading, key| reading.or_else(key, call.options.text(key).unwrap_or_default()));
    }
    frame(table, &reading, &call.notes.within(name)).map(Some).map_err(|error| error.within(name))
}

/// The options for reading a table without the columns that this option lists.
pub fn ignoring(call: &Call, key: &Key) -> Options {
    call.options.text(key).map_or_else(Options::default, |names| Options::default().or_else(&keys::IGNORE, names))
}

pub fn inputs(call: &Call) -> Result<Inputs> {
    let read = |_| secondary(call, "curves", curves::CURVES.reading_from_options(&call.options)?);
    let curves = call.optional("curves").map(read).transpose()?.flatten();
    Inputs::from_options(call.frame("prices")?, curves, &call.options)
}

pub fn quotes(call: &Call) -> Result<Option<Quotes>> {
    let read = |_| secondary(call, "quotes", ignoring(call, &QUOTES_IGNORE));
    let frame = call.optional("quotes").map(read).transpose()?.flatten();
    frame
        .map(|frame| Quotes::read_beside(&frame, QUOTES_IGNORE.name).map_err(|error| error.within("quotes")))
        .transpose()
}

/// `estimate` gives the cells, and each term's values of the `extra` columns.
pub fn surface(
    call: &Call,
    title: &str,
    extra: &[&str],
    estimate: impl FnOnce(&Grid) -> Result<(Vec<Option<f64>>, Vec<f64>)>,
) -> Result<Table> {
    let (terms, moneyness) = (call.list("terms")?, call.list("moneyness")?);
    let grid = Grid::new(&terms, &moneyness)?;
    let header = moneyness.iter().map(|&ratio| Cell::from(ratio)).chain(extra.iter().map(|&name| name.into()));
    let mut table = call.result(row!["term"].into_iter().chain(header), terms.len())?;
    let (cells, figures) = estimate(&grid)?;
    for (index, smile) in cells.chunks(moneyness.len()).enumerate() {
        let figures = figures[index * extra.len()..][..extra.len()].iter().map(|&figure| Some(figure));
        table.push(row![terms[index]].into_iter().chain(smile.iter().copied().chain(figures).map(Cell::from)));
    }
    call.chart(Chart::lines(&format!("{title} by moneyness"), "volatility", 1..=moneyness.len()));
    Ok(table)
}
