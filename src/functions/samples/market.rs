//! Simulated market data for the examples. None of it was ever quoted.

use crate::functions::find_model;
use crate::registry;
use esgkit_core::market::black::Right;
use esgkit_core::market::par;
use esgkit_core::market::swap::{Convention, Swap};
use esgkit_core::model::{InitialState, Model};
use esgkit_core::scenarios::nested::Nesting;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::economy::Valuation;
use esgkit_numerics::Result;
use esgkit_numerics::random::Stream;
use esgkit_table::{Cell, Options, Table};

/// Heston's implied volatilities to two years, rounded as a broker would quote them.
pub fn option_quotes() -> Result<Table> {
    let model = registry::read(&"heston;v0=0.03;kappa=1.5;theta=0.06;eta=0.6;rho=-0.7".into())?;
    let mut table = Table::with_header(["spot", "strike", "years", "rate", "dividend_yield", "implied_vol"]);
    for years in [0.25, 0.5, 1.0, 2.0] {
        for strike in [80.0, 90.0, 100.0, 110.0, 120.0] {
            let terms = [100.0, strike, years, 0.03, 0.02];
            let volatility = model.implied_volatility(terms, &InitialState::default())?;
            table.push(terms.into_iter().chain([(volatility * 1e3).round() / 1e3]).map(Cell::from));
        }
    }
    Ok(table)
}

/// Monthly curves over the years of `sample:sp500`, from a level and a slope that each revert to a mean.
pub fn yield_curves() -> Result<Table> {
    let mut stream = Stream::new(1999, 0);
    let mut level = 0.055;
    let mut slope = -0.01;
    let mut table = Table::with_header(["month", "3m_zero", "1y_zero", "2y_zero", "5y_zero", "10y_zero", "30y_zero"]);
    for month in 0..240 {
        let rate = |years: f64| level + slope * (1.0 - libm::exp(-0.5 * years)) / (0.5 * years);
        let rates = [0.25, 1.0, 2.0, 5.0, 10.0, 30.0].map(|years| Cell::from((rate(years) * 1e4).round() / 1e4));
        table.push(row![format!("{}-{:02}", 1999 + month / 12, month % 12 + 1)].into_iter().chain(rates));
        level += 0.01 * (0.04 - level) + 0.0018 * stream.normal();
        slope += 0.03 * (-0.018 - slope) + 0.002 * stream.normal();
    }
    Ok(table)
}

const TERMS: [f64; 10] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0];

/// Each term with a rate that rises from its first level towards its last, to a tenth of a basis point.
fn rising(first: f64, last: f64) -> [(f64, f64); 10] {
    TERMS.map(|term| (term, ((last + (first - last) * libm::exp(-0.2 * term)) * 1e5).round() / 1e5))
}

fn par_rates() -> [(f64, f64); 10] {
    rising(0.018, 0.03)
}

pub fn par_swaps() -> Result<Table> {
    Ok(Table::listing(["term", "par_rate", "coupons_per_year"], par_rates().map(|(term, rate)| row![term, rate, 1.0])))
}

pub fn inflation_swaps() -> Result<Table> {
    Ok(Table::listing(["term", "rate"], rising(0.017, 0.022).map(|(term, rate)| row![term, rate])))
}

/// A model of interest rates, with the curve of the sample par swaps.
fn on_par_curve(model: &str) -> Result<Model> {
    let mut spec = registry::read(&format!("{model};curve=0").into())?.spec().clone();
    spec.set_by_term("curve.", par::bootstrap(&par_rates(), 1.0)?.points());
    Model::new(spec)
}

/// The volatilities of a two-factor model, each off by about 1%.
pub fn swaptions() -> Result<Table> {
    let model = on_par_curve("g2;a=0.6;sigma=0.011;b=0.035;eta=0.009;rho=-0.7")?;
    let rates = Valuation::of(&model)?.rates;
    let mut stream = Stream::new(2025, 0);
    let tenors = [1.0, 2.0, 5.0, 10.0, 20.0, 30.0];
    let mut table =
        Table::with_header(row!["expiry"].into_iter().chain(tenors.map(|tenor| format!("{tenor}Y").into())));
    for expiry in [1.0, 2.0, 5.0, 10.0, 15.0, 20.0] {
        let mut cells = vec![Cell::from(format!("{expiry}Y"))];
        for tenor in tenors {
            let swap = Swap::new(rates.curve(), expiry, tenor, 1.0)?;
            let volatility = rates.swaption(Right::Call, &swap, swap.forward)? / swap.normal_vega();
            cells.push(((volatility * (1.0 + 0.01 * stream.normal()) * 1e5).round() / 1e5).into());
        }
        table.push(cells);
    }
    Ok(table)
}

/// The normal volatilities of a market model at five strikes, each off by about 0.5%.
pub fn swaption_cube() -> Result<Table> {
    let model = on_par_curve("lmm;shift=0.08;a=0.03;b=0.012;c=0.2;d=0.05;angle=1;kappa=0.25;epsilon=0.8")?;
    let rates = Valuation::of(&model)?.rates;
    let mut stream = Stream::new(2026, 0);
    let mut table = Table::with_header(["expiry", "tenor", "offset (decimal)", "normal_volatility (decimal)"]);
    for (expiry, tenor) in
        [1.0, 2.0, 5.0, 10.0, 20.0].into_iter().flat_map(|it| [2.0, 5.0, 10.0, 20.0].map(|tenor| (it, tenor)))
    {
        let swap = Swap::new(rates.curve(), expiry, tenor, 1.0)?;
        for offset in [-0.015, -0.005, 0.0, 0.005, 0.015] {
            let strike = swap.forward + offset;
            let price = rates.swaption(Right::Call, &swap, strike)?;
            let volatility =
                swap.quote(Right::Call, strike, price, Convention::Normal)? * (1.0 + 0.005 * stream.normal());
            table.push(row![expiry, tenor, offset, (volatility * 1e5).round() / 1e5]);
        }
    }
    Ok(table)
}

pub fn scenario_values() -> Result<Table> {
    let model = find_model(&"sample:real_world_economy".into())?;
    let plain = Simulation::from_options(&Options::default())?;
    let simulation = Simulation { nesting: Some(Nesting { inner: 2, widening: 1.5 }).into(), ..plain };
    let ends =
        Plan::keeping(&model, 1, 60, 60, Some(&["discount".into(), "shares".into()]), &simulation)?.run(0, 4096)?;
    let value =
        |(scenario, end): (usize, &[f64])| row![scenario, (1e6 * end[0] * (1.0 - end[1]).max(0.0)).round() / 1e4];
    Ok(Table::listing(["scenario", "value"], ends.chunks(2).enumerate().map(value)))
}
