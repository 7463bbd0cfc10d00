//! A book in the real world: the tail of its cost, each policy's share of that, and its expected cash flows.

use super::book::Book;
use super::paths::{Paths, Source};
use super::policy::Policy;
use super::projection::{Flows, Terms};
use super::sweep::{Sampling, Sweep, accumulate, difference};
use super::tally::Lot;
use esgkit_core::market::Curve;
use esgkit_core::model::Model;
use esgkit_numerics::lanes::Row;
use esgkit_numerics::stats::tail::{Draws, Estimated};
use esgkit_numerics::{Result, limits};

/// The discounted claims less fees, and the most that those have come to at the start or at any year's end.
pub const MEASURES: [&str; 2] = ["net_cost", "deficiency"];

/// A figure on each scenario of a set, and on the spare ones.
#[derive(Default)]
pub struct Gathered([Vec<f64>; 2]);

impl Gathered {
    pub fn push(&mut self, lot: Lot, value: f64) {
        self.0[usize::from(lot.is_spare)].push(value);
    }

    pub fn own(&self) -> &[f64] {
        &self.0[0]
    }

    pub fn draws(&self, group: usize) -> Result<Draws<'_>> {
        Draws::grouped(self.own().into(), group, self.0[1].clone())
    }
}

/// The mean, the quantile and the CTE.
pub type Summary = [Estimated; 3];

pub fn summaries(draws: &Draws, levels: &[f64]) -> Result<Vec<Summary>> {
    let (mean, sorted) = (draws.mean_of(|value| value), draws.sorted()?);
    levels.iter().map(|&level| Ok([mean, sorted.quantile(level)?, sorted.cte(level)?])).collect()
}

/// The totals to the end of each year, for one policy.
fn by_year(sweep: &Sweep, policy: &Policy, paths: &Paths, years: usize) -> Vec<Flows> {
    let mut flows = vec![Flows::default(); years];
    Terms::of(policy, sweep.book.per_year).project(sweep.isa, paths, &mut flows);
    flows
}

pub struct Risk<'a> {
    sweep: Sweep<'a>,
    measures: [Gathered; 2],
    /// The year of each scenario's greatest deficiency, if it has one.
    worst_years: Vec<Option<usize>>,
}

impl<'a> Risk<'a> {
    pub fn new(model: &Model, book: &'a Book, discounting: Option<&Curve>, sampling: &Sampling) -> Result<Self> {
        let (sweep, years) = (
            Sweep::new(book, vec![Source::new(model, book, discounting, &sampling.simulation)?], sampling)?,
            book.years(),
        );
        limits::headroom(48 * limits::CELLS.check(sampling.count)?)?;
        let work = |policy: &Policy, (): &mut (), paths: &[&Paths], _, sums: &mut [Row]| {
            for (sum, year) in sums.iter_mut().zip(by_year(&sweep, policy, paths[0], years)) {
                accumulate(sum, policy.count, &difference(1.0, &year.claims, &year.fees));
            }
        };
        let (mut measures, mut worst_years) = (<[Gathered; 2]>::default(), Vec::new());
        sweep.run(&mut vec![(); book.policies.len()], years, work, |lot, sums| {
            for (lane, &total) in sums[years - 1][..lot.lanes].iter().enumerate() {
                let worst = (0..years)
                    .filter(|&year| sums[year][lane] > 0.0)
                    .max_by(|&a, &b| sums[a][lane].total_cmp(&sums[b][lane]));
                measures[0].push(lot, total);
                measures[1].push(lot, worst.map_or(0.0, |year| sums[year][lane]));
                worst_years.extend((!lot.is_spare).then_some(worst));
            }
        })?;
        Ok(Self { sweep, measures, worst_years })
    }

    /// For each measure and then each level.
    pub fn summaries(&self, levels: &[f64]) -> Result<Vec<Vec<Summary>>> {
        self.measures.iter().map(|values| summaries(&values.draws(self.sweep.grouping.size)?, levels)).collect()
    }

    /// Each scenario's measures.
    pub fn scenarios(&self) -> impl Iterator<Item = (f64, f64)> {
        self.measures[0].own().iter().copied().zip(self.measures[1].own().iter().copied())
    }

    /// Each policy's mean over the book's worst scenarios, as `[policy][level][measure]`. They add up to the book's CTE.
    pub fn shares(mut self, levels: &[f64]) -> Result<Vec<f64>> {
        let (book, years, width) = (self.sweep.book, self.sweep.book.years(), levels.len() * MEASURES.len());
        limits::CELLS.check_product(&[width, self.sweep.count.max(book.policies.len())])?;
        let cases = levels.iter().flat_map(|&level| self.measures.iter().map(move |values| (values, level)));
        let weights = cases.map(|(values, level)| tail_weights(values.own(), level)).collect::<Result<Vec<_>>>()?;
        self.sweep.without_spares();
        let work = |policy: &Policy, shares: &mut &mut [f64], paths: &[&Paths], lot: Lot, _: &mut [Row]| {
            let flows = by_year(&self.sweep, policy, paths[0], years);
            for (lane, scenario) in (lot.position..lot.position + lot.lanes).enumerate() {
                let until = |year: usize| policy.count * (flows[year].claims[lane] - flows[year].fees[lane]);
                let own = [until(years - 1), self.worst_years[scenario].map_or(0.0, until)];
                shares
                    .iter_mut()
                    .zip(&weights)
                    .zip(own.iter().cycle())
                    .for_each(|((share, weights), own)| *share += weights[scenario] * own);
            }
        };
        let mut shares = limits::filled(0.0, width * book.policies.len())?;
        self.sweep.run(&mut shares.chunks_mut(width).collect::<Vec<_>>(), 0, work, |_, _| {})?;
        Ok(shares)
    }
}

/// Each value's weight in the CTE. Those at the quantile share what the ones above it leave.
fn tail_weights(values: &[f64], level: f64) -> Result<Vec<f64>> {
    let quantile = Draws::new(values, false)?.sorted()?.quantile(level)?.value;
    let count =
        |is_counted: fn(f64, f64) -> bool| values.iter().filter(|&&value| is_counted(value, quantile)).count() as f64;
    let whole = 1.0 / ((1.0 - level) * values.len() as f64);
    let tied = (1.0 - whole * count(|value, quantile| value > quantile)) / count(|value, quantile| value == quantile);
    Ok(values.iter().map(|&value| if value > quantile { whole } else { tied * f64::from(value == quantile) }).collect())
}

/// For each year, not discounted: the expected claims, fees and payouts, and the policies in force at its end.
pub fn cash_flows(model: &Model, book: &Book, sampling: &Sampling) -> Result<Vec<[f64; 4]>> {
    let source = Source::new(model, book, Some(&Curve::flat(0.0)?), &sampling.simulation)?;
    let (mut sweep, years) = (Sweep::new(book, vec![source], sampling)?, book.years());
    sweep.without_spares();
    let work = |policy: &Policy, (): &mut (), paths: &[&Paths], _, sums: &mut [Row]| {
        for (sums, year) in sums.chunks_mut(4).zip(by_year(&sweep, policy, paths[0], years)) {
            sums.iter_mut()
                .zip([&year.claims, &year.fees, &year.payouts, &year.in_force])
                .for_each(|(sum, values)| accumulate(sum, policy.count, values));
        }
    };
    let mut means = vec![[0.0; 4]; years];
    sweep.run(&mut vec![(); book.policies.len()], 4 * years, work, |lot, sums| {
        means
            .as_flattened_mut()
            .iter_mut()
            .zip(sums)
            .for_each(|(mean, sum)| *mean += sum[..lot.lanes].iter().sum::<f64>() / sweep.count as f64);
    })?;
    for year in (1..years).rev() {
        (0..3).for_each(|flow| means[year][flow] -= means[year - 1][flow]);
    }
    Ok(means)
}
