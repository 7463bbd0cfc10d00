//! A book in the real world: the tail of its cost, the reserve for it, and each policy's share of those.

use super::book::Book;
use super::cash_flows::by_year;
use super::flows::NET;
use super::paths::{Paths, Sampling};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sums, Sweep, accumulate};
use super::tally::ScenarioRow;
use esgkit_core::market::Curve;
use esgkit_core::model::Model;
use esgkit_numerics::lanes::Row;
use esgkit_numerics::stats::tail::{Draws, Estimated};
use esgkit_numerics::{Result, limits};
use esgkit_table::Cell;

/// The measures are the discounted net cost; its maximum at the start or at any year's end; and the fund plus its
/// maximum at any year's end, or today's cash value if that is more.
pub const MEASURES: [&str; 3] = ["net_cost", "deficiency", "reserve"];

/// The mean, the quantile and the CTE.
pub type Summary = [Estimated; 3];

pub fn summaries(values: &[f64], group: usize, levels: &[f64]) -> Result<Vec<Summary>> {
    let draws = Draws::grouped(values.into(), group, Vec::new())?;
    let mean = draws.mean_of(|value| value);
    let sorted = draws.sorted()?;
    levels.iter().map(|&level| Ok([mean, sorted.quantile(level)?, sorted.cte(level)?])).collect()
}

/// Where a scenario's measures come from.
#[derive(Clone, Copy)]
struct WorstYear {
    /// The year by whose end the net cost was greatest.
    year: usize,
    is_deficient: bool,
    is_at_cash_value: bool,
}

impl WorstYear {
    /// Each of [`MEASURES`] for a book, or for a policy's share of it, from its net cost by the end of any year.
    fn measures(self, until: impl Fn(usize) -> f64, years: usize, fund: f64, cash_value: f64) -> [f64; 3] {
        let deficiency = if self.is_deficient { until(self.year) } else { 0.0 };
        [until(years - 1), deficiency, if self.is_at_cash_value { cash_value } else { fund + until(self.year) }]
    }
}

pub struct Risk {
    sweep: Sweep,
    measures: [Vec<f64>; 3],
    worst: Vec<WorstYear>,
    /// The whole book's fund today.
    pub fund: f64,
    /// What the whole book would be paid if it lapsed today.
    pub cash_value: f64,
}

impl Risk {
    pub fn new(model: &Model, book: &Book, discounting: Option<&Curve>, sampling: &Sampling) -> Result<Self> {
        let sweep = Sweep::of_model(model, book, discounting, sampling)?;
        let years = book.years();
        limits::headroom(80 * limits::CELLS.check(sampling.count)?)?;
        let work = |policy: &Policy, (): &mut (), paths: &[&Paths], _, sums: &mut [Row]| {
            by_year(&sweep, Terms::of(policy), paths[0], years, |years, account| {
                let net = NET.of(sweep.isa, account.flows);
                sums[years].iter_mut().for_each(|sum| accumulate(sum, policy.count, &net));
            });
        };
        let mut measures = <[Vec<f64>; 3]>::default();
        let mut worst = Vec::new();
        let mut sums = Sums::new(years);
        let mut fund = 0.0;
        let mut cash_value = 0.0;
        book.each_block(|block| {
            for policy in block.policies {
                fund += policy.count * policy.fund;
                cash_value += policy.count * policy.cash_value();
            }
            sweep.run(block, &mut vec![(); block.policies.len()], &mut sums, work, |scenarios, sums| {
                for until in (0..scenarios.lanes).map(|lane| move |year: usize| sums[year][lane]) {
                    let year = (0..years).max_by(|&a, &b| until(a).total_cmp(&until(b))).unwrap_or(0);
                    let own = WorstYear {
                        year,
                        is_deficient: until(year) > 0.0,
                        is_at_cash_value: fund + until(year) < cash_value,
                    };
                    measures
                        .iter_mut()
                        .zip(own.measures(until, years, fund, cash_value))
                        .for_each(|(all, value)| all.push(value));
                    worst.push(own);
                }
            })
        })?;
        Ok(Self { sweep, measures, worst, fund, cash_value })
    }

    /// The summaries, as `[measure][level]`.
    pub fn summaries(&self, levels: &[f64]) -> Result<Vec<Vec<Summary>>> {
        self.measures.iter().map(|values| summaries(values, self.sweep.group, levels)).collect()
    }

    /// Each scenario's measures.
    pub fn scenarios(&self) -> impl Iterator<Item = [f64; 3]> {
        (0..self.sweep.count).map(|scenario| self.measures.each_ref().map(|values| values[scenario]))
    }

    /// Gives `each_policy` its id, its group and its mean over the book's worst scenarios, as `[level][measure]`. These
    /// add up to the book's CTE.
    pub fn shares(self, book: &Book, levels: &[f64], mut each_policy: impl FnMut(&Cell, usize, &[f64])) -> Result<()> {
        let years = book.years();
        let width = levels.len() * MEASURES.len();
        limits::CELLS.check_product(&[width, self.sweep.count])?;
        let cases = levels.iter().flat_map(|&level| self.measures.iter().map(move |values| (values, level)));
        let weights = cases.map(|(values, level)| tail_weights(values, level)).collect::<Result<Vec<_>>>()?;
        let work =
            |policy: &Policy, shares: &mut &mut [f64], paths: &[&Paths], scenarios: ScenarioRow, _: &mut [Row]| {
                let mut nets = vec![Row::default(); years];
                by_year(&self.sweep, Terms::of(policy), paths[0], years, |years, account| {
                    nets[years].fill(NET.of(self.sweep.isa, account.flows));
                });
                for (lane, scenario) in (scenarios.position..scenarios.position + scenarios.lanes).enumerate() {
                    let own =
                        self.worst[scenario].measures(|year| nets[year][lane], years, policy.fund, policy.cash_value());
                    for ((share, weights), own) in shares.iter_mut().zip(&weights).zip(own.iter().cycle()) {
                        *share += weights[scenario] * policy.count * own;
                    }
                }
            };
        book.each_block(|block| {
            let mut shares = limits::filled(0.0, limits::STORED_VALUES.check_product(&[width, block.policies.len()])?)?;
            self.sweep.run(
                block,
                &mut shares.chunks_mut(width).collect::<Vec<_>>(),
                &mut Sums::new(0),
                work,
                |_, _| {},
            )?;
            block
                .policies
                .iter()
                .zip(shares.chunks(width))
                .for_each(|(policy, shares)| each_policy(&policy.id, policy.group, shares));
            Ok(())
        })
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
