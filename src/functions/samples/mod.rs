//! Data and models that the library carries, so that every example runs anywhere. `samples/README.md` has the credits.

mod market;

use crate::data::{Frame, Notes, Options, Table, decode, quoted, suggest};
use crate::error::Result;
use crate::families::registry;
use crate::scenarios::{Plan, Simulation};

pub struct Sample {
    pub name: &'static str,
    pub contents: &'static str,
    table: fn() -> Result<Table>,
}

pub static SAMPLES: &[Sample] = &[
    Sample {
        name: "sample:us_market",
        contents: "Monthly log total returns of the US stock market, 1926 to 2018 (Kenneth R. French, from CRSP)",
        table: || decode::table(include_bytes!("../../../samples/us_market_monthly.csv")),
    },
    Sample {
        name: "sample:sp500",
        contents: "Daily open, high, low and close of the S&P 500, 1999 to 2018 (Yahoo Finance)",
        table: || decode::table(include_bytes!("../../../samples/sp500_daily.csv")),
    },
    Sample {
        name: "sample:option_quotes",
        contents: "Simulated option quotes to two years, from a Heston model: no real market",
        table: market::option_quotes,
    },
    Sample {
        name: "sample:yield_curves",
        contents: "Simulated monthly yield curves, dated 1999 to 2018: no real market",
        table: market::yield_curves,
    },
    Sample {
        name: "sample:dividends",
        contents: "Simulated monthly prices, dividend yields in per cent and cpi, 50 years: no real market",
        table: || Ok(crate::families::dividends::simulated_market()),
    },
    Sample {
        name: "sample:dividends_dlm",
        contents: "The model dlm fitted to the annual returns of sample:dividends",
        table: || fitted("sample:dividends", "dlm", "horizon=12"),
    },
    Sample {
        name: "sample:us_market_rsln2",
        contents: "The model rsln2 fitted to sample:us_market",
        table: || fitted("sample:us_market", "rsln2", ""),
    },
    Sample {
        name: "sample:sp500_gjr",
        contents: "The model gjr fitted to sample:sp500",
        table: || fitted("sample:sp500", "gjr", ""),
    },
    Sample {
        name: "sample:cascade",
        contents: "Sixty years of the series of wilkie, simulated from za-2018: no real market",
        table: simulated_cascade,
    },
];

pub fn table(name: &str) -> Result<Table> {
    let unknown =
        || error!(Argument, "unknown sample {}; {}", quoted(name), suggest(name, SAMPLES.iter().map(|s| s.name)));
    (SAMPLES.iter().find(|sample| sample.name.eq_ignore_ascii_case(name)).ok_or_else(unknown)?.table)()
}

fn fitted(data: &str, model: &str, options: &str) -> Result<Table> {
    let options = Options::parse(options, &registry::fit_options())?;
    Ok(registry::fit(model, &Frame::from_table(&table(data)?, &options, Notes::default())?, &options)?.block())
}

fn simulated_cascade() -> Result<Table> {
    let series = ["inflation", "share_price", "dividend_yield", "long_rate", "short_rate", "real_yield"];
    let (model, simulation) = (registry::read(&"za-2018".into())?, Simulation::from_options(&Options::default())?);
    let path = Plan::keeping(&model, 3, 60, 1, Some(&series.map(String::from)), &simulation)?.run(0, 1)?;
    let mut table = Table::with_header(["year"].into_iter().chain(series));
    for (year, values) in (1959usize..).zip(path.chunks(series.len())) {
        table.push(row![year].into_iter().chain(values.iter().map(|&value| value.into())));
    }
    Ok(table)
}
