//! From the series that a user names to the paths that hold them.

use super::derived::{Column, Derived, Rule};
use super::source::{self, Grid, Request, Scenarios};
use crate::model::series::{Description, SeriesKey};
use crate::model::stored::Paths;
use crate::model::{Extent, Model, Name};
use esgkit_numerics::Result;
use esgkit_numerics::limits::Limit;
use esgkit_table::{quoted, suggest};

const SERIES: Limit = Limit { most: 2000, of: "series in one request" };

pub struct Selection {
    pub paths: Box<dyn Paths>,
    pub kept: Vec<Description>,
    /// The names of all the model's total-return indices, kept or not.
    pub funds: Vec<Name>,
    pub extent: Extent,
}

/// The names with each range of whole terms written out: `bond.1:3` is `bond.1`, `bond.2` and `bond.3`.
fn expanded(names: &[String]) -> Result<Vec<String>> {
    let mut all = Vec::with_capacity(names.len());
    for name in names {
        let is_by_term = |stem: &str| {
            let at_one_year = format!("{stem}.1");
            matches!(SeriesKey::within_currency(&at_one_year).1, SeriesKey::Curve(..) | SeriesKey::Spread { .. })
        };
        let Some((stem, terms)) = name.rsplit_once('.').filter(|(stem, terms)| terms.contains(':') && is_by_term(stem))
        else {
            all.push(name.clone());
            continue;
        };
        let ends =
            terms.split_once(':').and_then(|(from, to)| Some((from.parse::<u16>().ok()?, to.parse::<u16>().ok()?)));
        let Some((from, to)) = ends.filter(|(from, to)| (1..=*to).contains(from)) else {
            fail!(Argument, "the series {} must run over whole years, as {stem}.1:30 does", quoted(name))
        };
        all.extend((from..=to).map(|term| format!("{stem}.{term}")));
        SERIES.check(all.len())?;
    }
    SERIES.check(all.len())?;
    Ok(all)
}

/// The number of a series, by its name or else by another spelling of its term.
fn find(offered: &[Description], name: &str) -> Option<usize> {
    let key = SeriesKey::within_currency(name);
    let by_key = || offered.iter().position(|series| SeriesKey::within_currency(&series.name) == key);
    offered.iter().position(|series| series.name == name).or_else(by_key).filter(|_| !name.is_empty())
}

fn unknown(model: &Model, offered: &[Description], name: &str) -> esgkit_numerics::Error {
    let hint = suggest(name, offered.iter().map(|series| series.name.as_ref()).filter(|name| !name.is_empty()));
    error!(Argument, "{} has no series {}; {hint}", model.title(), quoted(name))
}

/// The named series, or the default ones.
pub fn select(model: &Model, request: &Request, is_chosen: bool) -> Result<Selection> {
    let names = expanded(request.series)?;
    let request = Request { series: &names, ..*request };
    let scenarios = source::open(model, &request)?;
    let offered = scenarios.series();
    let named = || (0..offered.len()).filter(|&number| !offered[number].name.is_empty());
    let kept: Option<Vec<usize>> = match &names[..] {
        _ if !is_chosen => Some(named().filter(|&number| offered[number].is_default).collect()),
        [all] if all == "all" => Some(named().collect()),
        _ => names.iter().map(|name| find(offered, name)).collect(),
    };
    ensure!((1..names.len()).all(|i| !names[..i].contains(&names[i])), Argument, "option series names a series twice");
    let funds = offered.iter().filter(|series| series.is_fund).map(|series| series.name.clone()).collect();
    let extent = scenarios.extent();
    let Some(kept) = kept else {
        let (paths, kept) = derive(model, &request, offered)?;
        return Ok(Selection { paths, kept, funds, extent });
    };
    let mut described: Vec<Description> = kept.iter().map(|&number| offered[number].clone()).collect();
    let has_discount = described.iter().any(|series| series.key() == SeriesKey::Discount);
    if has_discount && request.simulation.discount_spread.peek().is_some() {
        let names: Vec<String> = described.iter().map(|series| series.name.to_string()).collect();
        let (paths, kept) = derive(model, &Request { series: &names, ..request }, offered)?;
        return Ok(Selection { paths, kept, funds, extent });
    }
    if is_chosen && names != ["all"] {
        // A series keeps the user's spelling of its term.
        for (series, name) in described.iter_mut().zip(&names).filter(|(series, name)| series.name != **name) {
            series.name = name.clone().into();
        }
    }
    Ok(Selection { paths: scenarios.keeping(kept), kept: described, funds, extent })
}

/// Makes the requested series from those on offer, and from any more that the model can make to order.
fn derive(model: &Model, request: &Request, offered: &[Description]) -> Result<(Box<dyn Paths>, Vec<Description>)> {
    let ways = |name: &String| match find(offered, name) {
        Some(_) => vec![Rule::same(name)],
        None => Rule::candidates(name, model),
    };
    let ways: Vec<Vec<Rule>> = request.series.iter().map(ways).collect();
    if let Some(lacking) = ways.iter().position(Vec::is_empty) {
        return Err(unknown(model, offered, &request.series[lacking]));
    }
    let mut ordered: Vec<String> = ways.iter().flatten().flat_map(|rule| rule.inputs.clone()).collect();
    ordered.sort();
    ordered.dedup();
    let needs_every_step = ways.iter().flatten().any(Rule::needs_every_step);
    let grid = if needs_every_step { Grid::finest(model, request.grid.steps)? } else { request.grid.clone() };
    let scenarios: Box<dyn Scenarios> = source::open(model, &Request { grid: &grid, series: &ordered, ..*request })?;
    let offered = scenarios.series();

    let mut inputs = Vec::new();
    let mut columns = Vec::new();
    let mut kept = Vec::new();
    for (name, ways) in request.series.iter().zip(ways) {
        let usable =
            |rule: Rule| Some((rule.inputs.iter().map(|it| find(offered, it)).collect::<Option<Vec<_>>>()?, rule));
        let (numbers, rule) = ways.into_iter().find_map(usable).ok_or_else(|| unknown(model, offered, name))?;
        kept.push(rule.describe(name, &offered[numbers[0]]));
        let mut place = |number: usize| {
            inputs.iter().position(|&known| known == number).unwrap_or_else(|| {
                inputs.push(number);
                inputs.len() - 1
            })
        };
        let spread = if SeriesKey::of(name) == SeriesKey::Discount { spread(model, request)? } else { 0.0 };
        columns.push(Column { rule, inputs: numbers.into_iter().map(&mut place).collect(), spread });
    }
    let described = inputs.iter().map(|&number| offered[number].clone()).collect();
    let derived =
        Derived::new(scenarios.keeping(inputs), described, &grid, request.grid, columns, model.periods_per_year()?);
    Ok((Box::new(derived?), kept))
}

/// Gives the option `discount_spread`, which only real-world scenarios accept.
fn spread(model: &Model, request: &Request) -> Result<f64> {
    let Some(spread) = *request.simulation.discount_spread.get() else { return Ok(0.0) };
    ensure!(
        !model.is_risk_neutral() && request.simulation.market.get().is_none(),
        Argument,
        "with discount_spread these risk-neutral scenarios would no longer reprice their curve; leave it out, and add the spread to the curve"
    );
    Ok(spread)
}
