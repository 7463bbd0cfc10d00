//! The risk-neutral value of a book, its sensitivities, and the fees that would pay for it.

use super::balance::Balance;
use super::book::Book;
use super::paths::{Paths, Source};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sampling, Sweep, accumulate, difference};
use super::tally::{Lot, Tally};
use esgkit_core::model::Model;
use esgkit_core::model::process::Market;
use esgkit_core::scenarios::Simulation;
use esgkit_models::economy::{Stress, VolatilityMove, revaluation};
use esgkit_numerics::lanes::Row;
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, limits, progress};

/// What a valuation gives for a policy, times its count. `net` is the claims less the fees.
pub const FIGURES: [&str; 4] = ["claims", "fees", "net", "payouts"];
/// What `net` gains from 1% on the funds, a point on their implied volatilities and a basis point on the curve.
pub const GREEKS: [&str; 3] = ["delta", "vega", "rho"];
const FUND_BUMP: f64 = 0.01;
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

/// What the Greeks need to know of the moved models.
struct Bumps {
    volatility: VolatilityMove,
    /// The revaluation of each of the book's funds with the curve up and down, and with the curve as it is.
    revaluations: Vec<Vec<f64>>,
    unmoved: Vec<f64>,
}

impl Bumps {
    /// Adds to `sources` the model with its volatilities up and down, and then with its curve up and down.
    fn new(model: &Model, book: &Book, simulation: &Simulation, sources: &mut Vec<Source>) -> Result<Self> {
        let volatility = VolatilityMove::new(model, &book.funds, book.years() as f64, &simulation.opening)
            .map_err(|error| error.within("vega"))?;
        for moved in [&volatility.up, &volatility.down] {
            sources.push(Source::new(moved, book, None, simulation)?);
        }
        let of_funds =
            |model: &Model| book.funds.iter().map(|fund| revaluation(model, fund)).collect::<Result<Vec<_>>>();
        let mut revaluations = Vec::new();
        for shift in [RATE_BUMP, -RATE_BUMP] {
            let stress = Stress { shifts: vec![(1.0, shift)], ..Stress::default() };
            let shifted = |market: &Market| stress.curve(&market.curve).map(|curve| Market { curve, ..market.clone() });
            let market = simulation.market.get().as_ref().map(shifted).transpose()?.into();
            let moved = stress.where_it_applies(model)?;
            sources.push(Source::new(&moved, book, None, &Simulation { market, ..simulation.clone() })?);
            revaluations.push(of_funds(&moved)?);
        }
        Ok(Self { volatility, revaluations, unmoved: of_funds(model)? })
    }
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
    let mut sources = vec![Source::new(model, book, None, &sampling.simulation)?];
    let bumps = has_greeks.then(|| Bumps::new(model, book, &sampling.simulation, &mut sources)).transpose()?;
    let sweep = Sweep::new(book, sources, sampling)?;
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
        if let Some(bumps) = &bumps {
            let with_fund = |bump: f64| net(Terms { fund: policy.fund * (1.0 + bump), ..terms }, &sweep, paths[0]);
            let under = |source: usize| net(terms, &sweep, paths[source]);
            let repriced = |side: usize| {
                let change = policy.over_mix(&bumps.revaluations[side]) / policy.over_mix(&bumps.unmoved);
                net(Terms { fund: policy.fund * change, ..terms }, &sweep, paths[3 + side])
            };
            let per_point = bumps.volatility.per_point(&policy.mix, policy.steps as f64 / book.per_year as f64);
            record(FIGURES.len(), &difference(0.5, &with_fund(FUND_BUMP), &with_fund(-FUND_BUMP)));
            record(FIGURES.len() + 1, &difference(per_point, &under(1), &under(2)));
            record(FIGURES.len() + 2, &difference(0.5e-4 / RATE_BUMP, &repriced(0), &repriced(1)));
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
    let balance = Balance::new(book, sweep.groups())?;
    for (policy, tallies) in book.policies.iter().zip(tallies.chunks(width)) {
        let [claims, fees, _, payouts] = std::array::from_fn(|figure| sweep.estimate(&tallies[figure]));
        // The sum of the errors is the most that the error of the sum can be.
        let returned = Estimated { value: fees.value + payouts.value, std_error: fees.std_error + payouts.std_error };
        balance.check(policy, claims.value, returned)?;
    }
    let scaled = |(index, tally): (usize, &Tally)| {
        let (each, count) = (sweep.estimate(tally), book.policies[index / width].count);
        Estimated { value: count * each.value, std_error: count * each.std_error }
    };
    let mut policies = limits::reserved(tallies.len())?;
    policies.extend(tallies.iter().enumerate().map(scaled));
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
    /// Of the fees and payouts together, at that fee.
    returned: Tally,
    /// Once it has ended: the fee, if there is one.
    outcome: Option<Option<Estimated>>,
}

/// The least fee at which each policy's fees are worth its claims, if any is. Every trial has the same scenarios.
///
/// The net cost falls ever more slowly as the fee rises, so Newton's method climbs to it from 0 without overshooting.
pub fn fair_fees(model: &Model, book: &Book, sampling: &Sampling) -> Result<Vec<Option<Estimated>>> {
    const NUDGE: f64 = 1e-6;
    const MOST_PASSES: usize = 25;
    let sweep = Sweep::new(book, vec![Source::new(model, book, None, &sampling.simulation)?], sampling)?;
    let mut searches = limits::filled(Search::default(), book.policies.len())?;
    let work = |policy: &Policy, search: &mut Search, paths: &[&Paths], lot: Lot, _: &mut [Row]| {
        if search.outcome.is_some() {
            return;
        }
        let terms = Terms { fee: search.fee, ..Terms::of(policy, book.per_year) };
        let mut flows = terms.project(sweep.isa, paths[0], &mut []);
        search.tallies[0].add(lot, &difference(1.0, &flows.claims, &flows.fees));
        search.tallies[1].add(lot, &net(Terms { fee: search.fee + NUDGE, ..terms }, &sweep, paths[0]));
        accumulate(&mut flows.payouts, 1.0, &flows.fees);
        search.returned.add(lot, &flows.payouts);
    };
    let balance = Balance::new(book, sweep.groups())?;
    for pass in 0..MOST_PASSES {
        if searches.iter().all(|search| search.outcome.is_some()) {
            break;
        }
        progress::part(pass.min(5), 6, || sweep.run(&mut searches, 0, work, |_, _| {}))?;
        for (policy, search) in book.policies.iter().zip(&mut searches).filter(|it| it.1.outcome.is_none()) {
            let returned = sweep.estimate(&std::mem::take(&mut search.returned));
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
            if search.outcome.is_some() {
                balance.check(policy, here.value.max(0.0), returned)?;
            }
        }
    }
    Ok(searches.into_iter().map(|search| search.outcome.flatten()).collect())
}
