//! The risk-neutral value of a book, its sensitivities, and the fees that would pay for it.

use super::book::Book;
use super::paths::{Paths, Source};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sampling, Sweep, accumulate, difference};
use super::tally::{Lot, Tally};
use crate::error::Result;
use crate::families::economy::{Change, Stress};
use crate::model::Model;
use crate::model::process::Market;
use crate::numerics::lanes::Row;
use crate::numerics::{limits, progress};
use crate::scenarios::Simulation;
use crate::stats::tail::Estimated;

/// What a valuation gives for a policy, times its count. `net` is the claims less the fees.
pub const FIGURES: [&str; 4] = ["claims", "fees", "net", "payouts"];
/// What `net` gains from 1% on the funds, a point on their volatilities and a basis point on the curve.
pub const GREEKS: [&str; 3] = ["delta", "vega", "rho"];
const FUND_BUMP: f64 = 0.01;
const VOLATILITY_BUMP: f64 = 0.01;
/// Ten basis points, so that the kinks of single scenarios are smoothed.
const RATE_BUMP: f64 = 1e-3;

pub struct Valued {
    /// As `[policy][figure]`.
    pub policies: Vec<Estimated>,
    /// Each value is the sum of the policies', and its error that of the book's own total on each scenario.
    pub total: Vec<Estimated>,
    /// The book's figures on each scenario, as `[scenario][figure]`, if they were asked for.
    pub scenarios: Vec<f64>,
}

/// The model as it is, and then with its volatilities and its curve each moved up and down.
fn sources(model: &Model, book: &Book, has_greeks: bool, simulation: &Simulation) -> Result<Vec<Source>> {
    let mut sources = vec![Source::new(model, book, None, simulation)?];
    if !has_greeks {
        return Ok(sources);
    }
    for points in [VOLATILITY_BUMP, -VOLATILITY_BUMP] {
        // A model of bonds and cash alone has no vega.
        let stress = Stress { fund_volatility: Some(Change::Plus(points)), ..Stress::default() };
        sources.push(Source::new(
            &stress.where_it_applies(model).map_err(|error| error.within("vega"))?,
            book,
            None,
            simulation,
        )?);
    }
    for shift in [RATE_BUMP, -RATE_BUMP] {
        let stress = Stress { shifts: vec![(1.0, shift)], ..Stress::default() };
        let moved =
            |market: &Market| Ok::<_, crate::Error>(Market { curve: stress.curve(&market.curve)?, ..market.clone() });
        let market = simulation.market.get().as_ref().map(moved).transpose()?.into();
        sources.push(Source::new(
            &stress.where_it_applies(model)?,
            book,
            None,
            &Simulation { market, ..simulation.clone() },
        )?);
    }
    Ok(sources)
}

fn net(terms: Terms, sweep: &Sweep, paths: &Paths) -> Row {
    let flows = terms.project(sweep.isa, paths, &mut []);
    difference(1.0, &flows.claims, &flows.fees)
}

pub fn value(
    model: &Model,
    book: &Book,
    has_greeks: bool,
    keeps_scenarios: bool,
    sampling: &Sampling,
) -> Result<Valued> {
    let sweep = Sweep::new(book, sources(model, book, has_greeks, &sampling.simulation)?, sampling)?;
    let width = FIGURES.len() + if has_greeks { GREEKS.len() } else { 0 };
    let mut tallies = limits::filled(Tally::default(), width * book.policies.len())?;
    let work = |policy: &Policy, tallies: &mut &mut [Tally], paths: &[&Paths], lot: Lot, sums: &mut [Row]| {
        let terms = Terms::of(policy, book.per_year);
        let flows = terms.project(sweep.isa, paths[0], &mut []);
        let mut record = |figure: usize, values: &Row| {
            tallies[figure].add(lot, values);
            accumulate(&mut sums[figure], policy.count, values);
        };
        let figures = [&flows.claims, &flows.fees, &difference(1.0, &flows.claims, &flows.fees), &flows.payouts];
        figures.into_iter().enumerate().for_each(|(figure, values)| record(figure, values));
        if has_greeks {
            let with_fund = |bump: f64| net(Terms { fund: policy.fund * (1.0 + bump), ..terms }, &sweep, paths[0]);
            let under = |source: usize| net(terms, &sweep, paths[source]);
            record(FIGURES.len(), &difference(0.5, &with_fund(FUND_BUMP), &with_fund(-FUND_BUMP)));
            record(FIGURES.len() + 1, &difference(0.5, &under(1), &under(2)));
            record(FIGURES.len() + 2, &difference(0.5e-4 / RATE_BUMP, &under(3), &under(4)));
        }
    };
    let (mut of_book, mut scenarios) = (
        vec![Tally::default(); width],
        limits::reserved(if keeps_scenarios { limits::CELLS.check_product(&[sampling.count, width])? } else { 0 })?,
    );
    sweep.run(&mut tallies.chunks_mut(width).collect::<Vec<_>>(), width, work, |lot, sums| {
        of_book.iter_mut().zip(sums).for_each(|(tally, sum)| tally.add(lot, sum));
        if keeps_scenarios && !lot.is_spare {
            scenarios.extend((0..lot.lanes).flat_map(|lane| sums.iter().map(move |sum| sum[lane])));
        }
    })?;
    let scaled = |(index, tally): (usize, &Tally)| {
        let (each, count) = (sweep.estimate(tally), book.policies[index / width].count);
        Estimated { value: count * each.value, std_error: count * each.std_error }
    };
    let policies: Vec<Estimated> = tallies.iter().enumerate().map(scaled).collect();
    let total = |figure: usize| Estimated {
        value: policies[figure..].iter().step_by(width).map(|it| it.value).sum(),
        ..sweep.estimate(&of_book[figure])
    };
    Ok(Valued { total: (0..width).map(total).collect(), policies, scenarios })
}

/// One policy's search for its fee.
#[derive(Clone, Copy, Default)]
struct Search {
    fee: f64,
    /// Of the net cost at that fee, and at a slightly higher one.
    tallies: [Tally; 2],
    /// Once it has ended: the fee, if there is one.
    outcome: Option<Option<Estimated>>,
}

/// The least fee at which each policy's fees are worth its claims, if any is. Every trial has the same scenarios.
///
/// The net cost falls ever more slowly as the fee rises, so Newton's method climbs to it from 0 without overshooting.
pub fn fair_fees(model: &Model, book: &Book, sampling: &Sampling) -> Result<Vec<Option<Estimated>>> {
    const NUDGE: f64 = 1e-6;
    const MOST_PASSES: usize = 25;
    let sweep = Sweep::new(book, sources(model, book, false, &sampling.simulation)?, sampling)?;
    let mut searches = limits::filled(Search::default(), book.policies.len())?;
    let work = |policy: &Policy, search: &mut Search, paths: &[&Paths], lot: Lot, _: &mut [Row]| {
        for (tally, nudge) in search.tallies.iter_mut().zip([0.0, NUDGE]).filter(|_| search.outcome.is_none()) {
            tally.add(
                lot,
                &net(Terms { fee: search.fee + nudge, ..Terms::of(policy, book.per_year) }, &sweep, paths[0]),
            );
        }
    };
    for pass in 0..MOST_PASSES {
        if searches.iter().all(|search| search.outcome.is_some()) {
            break;
        }
        progress::part(pass.min(5), 6, || sweep.run(&mut searches, 0, work, |_, _| {}))?;
        for search in searches.iter_mut().filter(|search| search.outcome.is_none()) {
            let [here, there] = std::mem::take(&mut search.tallies).map(|tally| sweep.estimate(&tally));
            let fall = (here.value - there.value) / NUDGE;
            let step = if here.value == 0.0 { 0.0 } else { here.value / fall };
            search.fee += step;
            if step.abs() < 1e-7 {
                search.outcome = Some(Some(Estimated {
                    value: search.fee,
                    std_error: if step == 0.0 { 0.0 } else { here.std_error / fall },
                }));
            } else if !(fall > 0.0 && (0.0..1.0).contains(&search.fee)) {
                search.outcome = Some(None);
            }
        }
    }
    Ok(searches.into_iter().map(|search| search.outcome.flatten()).collect())
}
