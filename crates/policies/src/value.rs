//! The risk-neutral value of a book, its parts and its sensitivities.

use super::balance::Balance;
use super::book::Book;
use super::flows::{EXPENSES, Flows, LineItem, NET, RETURNED, TOTALS};
use super::paths::{Paths, Sampling, Source};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sums, Sweep, difference};
use super::tally::{ScenarioRow, Tally};
use esgkit_core::model::Model;
use esgkit_core::model::process::Market;
use esgkit_models::economy::{Stress, VolatilityMove};
use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH, dispatch, fetch};
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, limits};
use esgkit_table::Cell;

/// What `net` gains from 1% on the funds, a point on their implied volatilities and a basis point on the curve.
const GREEKS: [&str; 3] = ["delta", "vega", "rho"];
/// The fund, `net` on the certainty-equivalent scenario, the rest of `net`, and the sum of the three.
const PARTS: [&str; 4] = ["fund", "non_unit", "time_value", "best_estimate"];
const FUND_BUMP: f64 = 0.01;
/// Ten basis points, so that the kinks of single scenarios are smoothed.
const RATE_BUMP: f64 = 1e-3;

/// The results that a valuation is to give, besides the totals and the expenses.
pub struct Outputs {
    pub greeks: bool,
    pub parts: bool,
    pub flows: Vec<&'static LineItem>,
}

impl Outputs {
    pub fn names(&self) -> Vec<&'static str> {
        let totals = TOTALS.iter().map(|item| item.name).chain(GREEKS.into_iter().filter(|_| self.greeks));
        let others = PARTS.into_iter().filter(|_| self.parts).chain(self.flows.iter().map(|item| item.name));
        totals.chain([EXPENSES.name]).chain(others).collect()
    }
}

/// What the Greeks need to know of the moved models.
struct Bumps {
    volatility: VolatilityMove,
    /// What the curve's moves up and down multiply each of the book's funds by.
    revaluations: Vec<Vec<f64>>,
}

fn net(isa: Isa, terms: Terms, paths: &Paths) -> Row {
    NET.of(isa, &terms.project(isa, paths))
}

impl Bumps {
    /// Adds to `sources` the model with its volatilities up and down, and then with its curve up and down.
    fn new(model: &Model, book: &Book, sampling: &Sampling, sources: &mut Vec<Source>) -> Result<Self> {
        let volatility =
            VolatilityMove::new(model, &book.funds, book.years() as f64, &sampling.simulation.initial_state)
                .map_err(|error| error.within("vega"))?;
        for moved in [&volatility.up, &volatility.down] {
            sources.push(Source::new(moved, book, None, sampling)?);
        }
        let mut revaluations = Vec::new();
        for shift in [RATE_BUMP, -RATE_BUMP] {
            let stress = Stress { shifts: vec![(1.0, shift)], ..Stress::default() };
            let mut sampling = sampling.clone();
            let shifted = |market: &Market| stress.curve(&market.curve).map(|curve| Market { curve, ..market.clone() });
            sampling.simulation.market = sampling.simulation.market.get().as_ref().map(shifted).transpose()?.into();
            let moved = stress.where_it_applies(model)?;
            sources.push(Source::new(&moved, book, None, &sampling)?);
            revaluations.push(book.revaluations(model, &moved)?);
        }
        Ok(Self { volatility, revaluations })
    }

    /// Each of [`GREEKS`], as a central difference.
    fn greeks(&self, isa: Isa, policy: &Policy, paths: &[&Paths]) -> [Row; 3] {
        let terms = Terms::of(policy);
        let with_fund = |bump: f64| net(isa, Terms { fund: policy.fund * (1.0 + bump), ..terms }, paths[0]);
        let repriced = |side: usize| {
            let (fund, mix) = policy.revalued(&self.revaluations[side]);
            net(isa, Terms { fund, mix: &mix, ..terms }, paths[3 + side])
        };
        let per_point = self.volatility.per_point(&policy.mix, policy.timing.years());
        [
            difference(0.5, &with_fund(FUND_BUMP), &with_fund(-FUND_BUMP)),
            difference(per_point, &net(isa, terms, paths[1]), &net(isa, terms, paths[2])),
            difference(0.5e-4 / RATE_BUMP, &repriced(0), &repriced(1)),
        ]
    }
}

/// What is gathered for one policy.
struct State {
    tallies: Vec<Tally>,
    returned: Tally,
    /// Its net cost on the certainty-equivalent scenario, once that is known.
    non_unit: Option<f64>,
}

/// Adds one policy's results on a row of scenarios, in the order of [`Outputs::names`], to its tallies and to the sums.
struct Recorder<'a> {
    scenarios: ScenarioRow,
    count: f64,
    tallies: &'a mut [Tally],
    of_book: &'a mut [Row],
    of_group: Option<&'a mut [Row]>,
    done: usize,
}

impl Recorder<'_> {
    #[inline(always)]
    fn record<S: Backend>(&mut self, values: Pack<S>) {
        self.tallies[self.done].add_lanes(self.scenarios, values);
        for sums in [Some(&mut *self.of_book), self.of_group.as_deref_mut()].into_iter().flatten() {
            let sum = &mut sums[self.done];
            (Pack::load(values.simd(), sum) + values * self.count).store(sum);
        }
        self.done += 1;
    }
}

/// The results of each of the book's groups, and then those of the whole.
pub type Totals = Vec<Vec<Estimated>>;

/// Values a book. `each_policy` is given each one's results, times its count, and `each_scenario` the book's on each.
///
/// A total is the sum of its policies' values, and its error is that of their sum on each scenario.
pub fn value(
    model: &Model,
    book: &Book,
    outputs: &Outputs,
    sampling: &Sampling,
    mut each_policy: impl FnMut(&Cell, &[Estimated]),
    mut each_scenario: impl FnMut(usize, &mut dyn Iterator<Item = f64>),
) -> Result<Totals> {
    let mut sources = vec![Source::new(model, book, None, sampling)?];
    let bumps = outputs.greeks.then(|| Bumps::new(model, book, sampling, &mut sources)).transpose()?;
    let sweep = Sweep::new(sources)?;
    let certain = outputs.parts.then(|| sweep.sources[0].certain()).transpose()?;
    let isa = sweep.isa;
    let width = outputs.names().len();
    let groups = book.groups.len();
    let is_detailed = outputs.flows.iter().any(|item| item.needs_detail());
    let work = |policy: &Policy, state: &mut State, paths: &[&Paths], scenarios: ScenarioRow, sums: &mut [Row]| {
        fetch(&*state.tallies);
        let mut flows = Flows::default();
        Terms { is_detailed, ..Terms::of(policy) }.project_into(isa, paths[0], &mut flows);
        let (of_groups, of_book) = sums.split_at_mut(groups * width);
        let of_group = of_groups.chunks_mut(width).nth(policy.group);
        let mut recorder =
            Recorder { scenarios, count: policy.count, tallies: &mut state.tallies, of_book, of_group, done: 0 };
        dispatch!(isa, simd => {
            state.returned.add_lanes(scenarios, RETURNED.sum(simd, &flows));
            for item in &TOTALS {
                recorder.record(item.sum(simd, &flows));
            }
        });
        let mut record = |values: &Row| dispatch!(isa, simd => recorder.record(Pack::load(simd, values)));
        if let Some(bumps) = &bumps {
            bumps.greeks(isa, policy, paths).iter().for_each(&mut record);
        }
        record(&EXPENSES.of(isa, &flows));
        if let Some(certain) = &certain {
            let non_unit = *state.non_unit.get_or_insert_with(|| net(isa, Terms::of(policy), certain)[0]);
            let net = NET.of(isa, &flows);
            let parts = [
                [policy.fund; WIDTH],
                [non_unit; WIDTH],
                net.0.map(|net| net - non_unit),
                net.0.map(|net| net + policy.fund),
            ];
            parts.into_iter().for_each(|values| record(&Row(values)));
        }
        outputs.flows.iter().for_each(|item| record(&item.of(isa, &flows)));
    };
    let mut sums = Sums::new((groups + 1) * width);
    let balance = Balance::new(book, sweep.groups())?;
    let mut values = vec![0.0; (groups + 1) * width];
    let mut tallies = vec![Tally::default(); (groups + 1) * width];
    book.each_block(|block| {
        limits::headroom(block.policies.len() * (width + 4) * size_of::<Tally>())?;
        let blank = |_| State { tallies: vec![Tally::default(); width], returned: Tally::default(), non_unit: None };
        let mut states: Vec<State> = block.policies.iter().map(blank).collect();
        sweep.run(block, &mut states, &mut sums, work, |scenarios, sums| {
            tallies.iter_mut().zip(sums).for_each(|(tally, sum)| tally.add(scenarios, sum));
            for lane in 0..scenarios.lanes {
                each_scenario(scenarios.position + lane, &mut sums[groups * width..].iter().map(|sum| sum[lane]));
            }
        })?;
        for (policy, state) in block.policies.iter().zip(&states) {
            balance.check(policy, sweep.estimate(&state.tallies[0]).value, sweep.estimate(&state.returned))?;
            let scaled =
                |it: Estimated| Estimated { value: policy.count * it.value, std_error: policy.count * it.std_error };
            let results: Vec<Estimated> = state.tallies.iter().map(|tally| scaled(sweep.estimate(tally))).collect();
            for group in [groups].into_iter().chain((groups > 0).then_some(policy.group)) {
                values[group * width..].iter_mut().zip(&results).for_each(|(total, result)| *total += result.value);
            }
            each_policy(&policy.id, &results);
        }
        Ok(())
    })?;
    let totals: Vec<Estimated> =
        values.iter().zip(&tallies).map(|(&value, tally)| Estimated { value, ..sweep.estimate(tally) }).collect();
    Ok(totals.chunks(width).map(<[_]>::to_vec).collect())
}
