//! Data and models that the library carries, so that every example runs anywhere. `samples/README.md` has the credits.

mod credit;
mod market;

use crate::registry;
use esgkit_core::model::{Model, entries};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_import::decode;
use esgkit_numerics::Result;
use esgkit_table::{Options, Table, pairs, quoted, suggest};

const ECONOMY: &str = "economy;\
    rates=g2;rates.a=0.5;rates.sigma=0.012;rates.b=0.04;rates.eta=0.01;rates.rho=-0.75;rates.term_premium=0.005;\
    rates.curve=1:0.02,10:0.028,30:0.03;\
    inflation=jarrow-yildirim;inflation.a=0.1;inflation.sigma=0.006;inflation.sigma_cpi=0.01;inflation.rho=-0.2;\
    inflation.swap=1:0.018,30:0.022;\
    shares=lognormal;shares.sigma=0.18;shares.risk_class=type1;shares.dividend_yield=0.03;shares.risk_premium=0.04;\
    bonds=bond-fund;bonds.term=10;\
    balanced=mix;balanced.weight.shares=0.6;balanced.weight.bonds=0.4;\
    correlation.inflation_real.rates_y=0.4;correlation.shares.rates_x=-0.1;correlation.shares.rates_y=0.2";

/// The correlations of this economy are with yields and spreads, so they hold however the rates are calibrated.
const GLOBAL_ECONOMY: &str = "economy;\
    rates=g2;rates.currency=eur;rates.a=0.5;rates.sigma=0.012;rates.b=0.04;rates.eta=0.01;rates.rho=-0.75;\
    rates.curve=1:0.02,10:0.028,30:0.03;\
    usd_rates=hull-white;usd_rates.currency=usd;usd_rates.a=0.05;usd_rates.sigma=0.009;usd_rates.curve=1:0.04,30:0.038;\
    usd=fx;usd.currency=usd;usd.spot=0.9;usd.sigma=0.09;\
    credit=jlt;credit.recovery=0.4;credit.premium=2.5;credit.speed=0.15;credit.mean=2.5;credit.sigma=0.6;\
    shares=lognormal;shares.sigma=0.18;shares.risk_class=type1;shares.risk_premium=0.04;\
    us_shares=lognormal;us_shares.risk_class=type1;us_shares.currency=usd;us_shares.sigma=0.17;us_shares.risk_premium=0.04;\
    treasuries=bond-fund;treasuries.currency=usd;treasuries.hedge=1;treasuries.term=7;\
    bonds=bond-fund;bonds.rating=bbb;bonds.term=5;\
    balanced=mix;balanced.weight.shares=0.3;balanced.weight.us_shares=0.2;balanced.weight.bonds=0.3;balanced.weight.treasuries=0.2;\
    correlation.shares.zero.10=0.15;correlation.usd_rates.zero.10.zero.10=0.5;correlation.shares.us_shares=0.7;\
    correlation.usd.us_shares=-0.2;correlation.shares.credit.spread.bbb.5=-0.5;correlation.us_shares.credit.spread.bbb.5=-0.4";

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
        table: || Ok(esgkit_studies::dividends::simulated_market()),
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
    Sample {
        name: "sample:hull_white",
        contents: "A model hull-white with invented parameters and curve: no real market",
        table: || Ok(registry::read(&"hull-white;a=0.03;sigma=0.008;curve=1:0.02,10:0.028,30:0.03".into())?.block()),
    },
    Sample {
        name: "sample:economy",
        contents: "A risk-neutral economy of rates, inflation, shares, bonds and a mix, with invented parameters: no real market",
        table: || Ok(registry::read(&ECONOMY.into())?.block()),
    },
    Sample {
        name: "sample:scenario_values",
        contents: "An example of values from another engine: a five-year put on 100 of shares in sample:real_world_economy, exported with seed 1 and inner=2",
        table: market::scenario_values,
    },
    Sample {
        name: "sample:par_swaps",
        contents: "Invented par swap rates to 30 years, with annual coupons: no real market",
        table: market::par_swaps,
    },
    Sample {
        name: "sample:swaptions",
        contents: "Invented at-the-money normal swaption volatilities, on the curve of sample:par_swaps: no real market",
        table: market::swaptions,
    },
    Sample {
        name: "sample:swaption_cube",
        contents: "Invented normal swaption volatilities at five strikes, on the curve of sample:par_swaps: no real market",
        table: market::swaption_cube,
    },
    Sample {
        name: "sample:inflation_swaps",
        contents: "Invented zero-coupon inflation swap rates to 30 years: no real market",
        table: market::inflation_swaps,
    },
    Sample {
        name: "sample:real_world_economy",
        contents: "sample:economy under the real-world measure",
        table: || Ok(registry::read(&format!("{ECONOMY};measure=real_world").into())?.block()),
    },
    Sample {
        name: "sample:scenarios",
        contents: "A hundred yearly scenarios of sample:economy over ten years, as a table to import: no real market",
        table: simulated_economy,
    },
    Sample {
        name: "sample:policies",
        contents: "An invented book with each kind of guarantee, on the funds of sample:economy: no real policies",
        table: || decode::table(include_bytes!("../../../samples/policies.csv")),
    },
    Sample {
        name: "sample:mortality",
        contents: "Invented yearly death rates by age, from a Makeham law: no real lives",
        table: mortality,
    },
    Sample {
        name: "sample:improvement",
        contents: "Invented mortality improvement of 1.2% a year to age 80, falling to none at age 104",
        table: || {
            let fall = |age: usize| 104usize.saturating_sub(age).min(24) as f64 / 2000.0;
            Ok(Table::listing(["age", "improvement"], (20..=104).map(|age| row![age, fall(age)])))
        },
    },
    Sample {
        name: "sample:global_economy",
        contents: "A risk-neutral economy in euros and dollars, with corporate bonds and a hedged fund, with invented parameters: no real market",
        table: || Ok(registry::read(&format!("{GLOBAL_ECONOMY};{}", credit::entries("credit.")).into())?.block()),
    },
    Sample {
        name: "sample:transitions",
        contents: "An invented one-year transition matrix of five ratings: no real issuers",
        table: credit::transitions,
    },
    Sample {
        name: "sample:spreads",
        contents: "Invented zero-coupon credit spreads to 10 years, for the ratings of sample:transitions: no real market",
        table: credit::spreads,
    },
    Sample {
        name: "sample:fx_quotes",
        contents: "Invented at-the-money volatilities of an exchange rate, to 10 years: no real market",
        table: || {
            let quotes = [(1.0, 0.08), (2.0, 0.082), (5.0, 0.088), (10.0, 0.1)];
            Ok(Table::listing(["term", "volatility"], quotes.map(|(term, volatility)| row![term, volatility])))
        },
    },
];

/// The table of a sample. The name of a sample model may be followed by `;name=value` overrides.
pub fn table(name: &str) -> Result<Table> {
    if let Some((name, overrides)) = name.split_once(';') {
        let entries =
            entries::read(&table(name.trim())?).map_err(|error| error.within("only a model takes overrides"))?;
        return Ok(Model::new(registry::overridden(entries, pairs(&overrides.into())?)?)?.block());
    }
    let unknown =
        || error!(Argument, "unknown sample {}; {}", quoted(name), suggest(name, SAMPLES.iter().map(|s| s.name)));
    (SAMPLES.iter().find(|sample| sample.name.eq_ignore_ascii_case(name)).ok_or_else(unknown)?.table)()
}

fn fitted(data: &str, model: &str, options: &str) -> Result<Table> {
    let options = Options::parse(options, &registry::fit_options())?;
    Ok(registry::fit_table(model, &esgkit_import::source(&table(data)?, options))?.block())
}

fn simulated_cascade() -> Result<Table> {
    let series = ["inflation", "share_price", "dividend_yield", "long_rate", "short_rate", "real_yield"];
    let model = registry::read(&"za-2018".into())?;
    let simulation = Simulation::from_options(&Options::default())?;
    let path = Plan::keeping(&model, 3, 60, 1, Some(&series.map(String::from)), &simulation)?.run(0, 1)?;
    let mut table = Table::with_header(["year"].into_iter().chain(series));
    for (year, values) in (1959usize..).zip(path.chunks(series.len())) {
        table.push(row![year].into_iter().chain(values.iter().map(|&value| value.into())));
    }
    Ok(table)
}

fn simulated_economy() -> Result<Table> {
    let series = ["discount", "shares", "zero.10"];
    let model = registry::read(&format!("{ECONOMY};periods_per_year=1").into())?;
    let plan = Plan::keeping(
        &model,
        1,
        10,
        1,
        Some(&series.map(String::from)),
        &Simulation::from_options(&Options::default())?,
    )?;
    let start: Vec<f64> = plan.starting_values().into_iter().flatten().collect();
    let mut table = Table::with_header(["scenario", "step"].into_iter().chain(series));
    for (scenario, path) in (1usize..).zip(plan.run(0, 100)?.chunks(plan.path_len())) {
        for (step, values) in start.chunks(series.len()).chain(path.chunks(series.len())).enumerate() {
            table.push(row![scenario, step].into_iter().chain(values.iter().map(|&value| value.into())));
        }
    }
    Ok(table)
}

fn mortality() -> Result<Table> {
    let rate = |age: usize| -libm::expm1(-0.0003 - 4e-6 * libm::pow(1.12, age as f64 + 0.5));
    let rounded = |age: usize| if age == 120 { 1.0 } else { (rate(age) * 1e6).round() / 1e6 };
    Ok(Table::listing(["age", "qx"], (20..=120).map(|age| row![age, rounded(age)])))
}
