//! The long-term surface of section 5.4.8: today's Safex skews on a term structure that joins the average past one.

use super::Grid;
use esgkit_core::market::quotes::Quotes;
use esgkit_models::equity::deterministic::safex::{FLOATING_PARAMETERS, PowerLaw, SIX_PARAMETERS, Surface};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::{Frame, Key, Options};

const EXCHANGE_TERM: Key = Key::new("exchange_term", "5");
const POINT: Key = Key::choice("point", &["fixed", "dummy"]);

pub fn options() -> Vec<&'static Key> {
    vec![&EXCHANGE_TERM, &POINT]
}

/// Where and how today's term structure gives way to the average one.
pub struct Exchange {
    term: f64,
    passes_through: bool,
}

impl Exchange {
    pub fn from_options(options: &Options) -> Result<Self> {
        let term = check::positive("option exchange_term", options.number(&EXCHANGE_TERM)?)?;
        Ok(Self { term, passes_through: options.choice(&POINT)? == "fixed" })
    }
}

/// The surface of each row with its share of the weight.
fn read(data: &Frame) -> Result<Vec<(Surface, f64)>> {
    let data = data.or_named(&[SIX_PARAMETERS.as_slice(), &["weight"]].concat());
    let is_floating = data.find(&["theta"]).is_some();
    let names = if is_floating { FLOATING_PARAMETERS } else { SIX_PARAMETERS };
    let columns = names.iter().map(|name| data.complete(data.require(&[name])?)).collect::<Result<Vec<_>>>()?;
    let weights = data.find(&["weight"]).map(|column| data.complete(column)).transpose()?;
    let weights = weights.map_or_else(|| vec![1.0; data.rows()], |series| series.values);
    let total: f64 = weights.iter().sum();
    ensure!(
        total > 0.0 && weights.iter().all(|&weight| weight >= 0.0),
        Data,
        "weights must be 0 or more, and not all 0"
    );
    let surface = |row: usize| {
        let surface = Surface { values: std::array::from_fn(|i| columns[i].values[row]), is_floating };
        let level = surface.volatility(1.0, 1.0);
        let is_usable = level > 0.0 && level <= 5.0;
        ensure!(is_usable, Data, "{} gives a one-year volatility of {}; check its units", data.place(row), show(level));
        Ok((surface, weights[row] / total))
    };
    (0..data.rows()).map(surface).collect()
}

pub const STATISTICS: [&str; 4] = ["mean", "median", "minimum", "maximum"];

/// Each row's own surface (Figure 14), with `None` where its formula is below zero.
pub fn history(parameters: &Frame, grid: &Grid) -> Result<Vec<Vec<Option<f64>>>> {
    let cells = |(surface, _): (Surface, f64)| {
        progress::report(0.0)?;
        Ok(grid.points().map(|(years, moneyness)| positive(surface.volatility(years, moneyness))).collect())
    };
    read(parameters)?.into_iter().map(cells).collect()
}

/// A surface for each of the [`STATISTICS`] of the rows that have weight (Figure 15). Only the mean is weighted.
pub fn summary(parameters: &Frame, grid: &Grid) -> Result<Vec<Vec<Option<f64>>>> {
    let mut past = read(parameters)?;
    past.retain(|&(_, weight)| weight > 0.0);
    limits::CELLS.check_product(&[past.len(), grid.cells()])?;
    let mut surfaces = vec![Vec::new(); STATISTICS.len()];
    for (index, (years, moneyness)) in grid.points().enumerate() {
        progress::report(index as f64 / grid.cells() as f64)?;
        let values: Vec<f64> = past.iter().map(|(surface, _)| surface.volatility(years, moneyness)).collect();
        let mean = values.iter().zip(&past).map(|(value, (_, weight))| value * weight).sum();
        let sorted = sample::sorted(&values);
        let statistics = [mean, sample::quantile_of_sorted(&sorted, 0.5), sorted[0], sorted[sorted.len() - 1]];
        surfaces.iter_mut().zip(statistics).for_each(|(surface, statistic)| surface.push(positive(statistic)));
    }
    Ok(surfaces)
}

fn positive(volatility: f64) -> Option<f64> {
    (volatility > 0.0).then_some(volatility)
}

/// The blended surface, with `None` where a skew takes it below zero. The last row of `parameters` is today's.
pub fn surface(
    parameters: &Frame,
    quotes: Option<&Quotes>,
    grid: &Grid,
    &Exchange { term: exchange, passes_through }: &Exchange,
) -> Result<Vec<Option<f64>>> {
    let past = read(parameters)?;
    let today = past[past.len() - 1].0;
    let average =
        |years: f64| past.iter().map(|(surface, weight)| weight * surface.volatility(years, 1.0)).sum::<f64>();
    let mut levels = match quotes {
        Some(quotes) => quotes.at_the_money()?,
        None => (1..=8)
            .map(|quarter| 0.25 * f64::from(quarter))
            .map(|years| (years, today.volatility(years, 1.0)))
            .collect(),
    };
    let joint_level = average(exchange);
    let joint = (exchange, joint_level);
    let short = if passes_through {
        PowerLaw::fit(&levels, Some(joint))?
    } else {
        levels.push(joint);
        PowerLaw::fit(&levels, None)?
    };
    let mut cells = Vec::with_capacity(grid.cells());
    for &years in grid.terms {
        progress::report(cells.len() as f64 / grid.cells() as f64)?;
        // A dummy point leaves a gap at the exchange term, which fades so that the surface has no step.
        let gap = (short.at(exchange) - joint_level) * exchange / years;
        let level = if years <= exchange { short.at(years) } else { average(years) + gap };
        let floated = |&moneyness: &f64| level + today.volatility(years, moneyness) - today.volatility(years, 1.0);
        cells.extend(grid.moneyness.iter().map(floated).map(positive));
    }
    Ok(cells)
}
