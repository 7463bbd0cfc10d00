//! What a book needs of its scenarios, with one scenario in each lane.

use super::book::Book;
use super::policy::Policy;
use esgkit_core::market::Curve;
use esgkit_core::model::Model;
use esgkit_core::scenarios::sampling::span;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::economy::Valuation;
use esgkit_numerics::lanes::{Row, WIDTH};
use esgkit_numerics::{Result, limits};

/// A row of scenarios. Lanes beyond the last scenario repeat it.
pub struct Paths {
    /// For each step: the discount factor at its end, and then what each of the book's funds is multiplied by.
    steps: Vec<Row>,
    width: usize,
    /// For each step at which an annuity may start.
    bonds: Vec<Bonds>,
}

/// The prices, at the end of so many steps, of 1 after each further year.
struct Bonds {
    steps: usize,
    prices: Vec<Row>,
    /// The same on today's forward rates, if the model has a curve.
    forward_prices: Vec<f64>,
}

impl Paths {
    /// The discount factor at the end of a step, and the funds' growth in it.
    #[inline(always)]
    pub fn at(&self, step: usize) -> (&Row, &[Row]) {
        let rows = &self.steps[step * self.width..][..self.width];
        (&rows[0], &rows[1..])
    }

    fn bonds_at(&self, steps: usize) -> &Bonds {
        &self.bonds[self.bonds.partition_point(|bonds| bonds.steps < steps)]
    }

    pub fn bonds(&self, steps: usize) -> &[Row] {
        &self.bonds_at(steps).prices
    }

    pub fn forward_bonds(&self, steps: usize) -> &[f64] {
        &self.bonds_at(steps).forward_prices
    }
}

/// Where annuities take their yield curves from.
enum Yields {
    /// With the place in the plan of the first scenario.
    Simulated(Box<Plan>, u64),
    /// Rates are certain, so they follow today's forward rates.
    Forward,
}

pub struct Source {
    pub plan: Plan,
    /// Each step's discount factor, where that is not the scenarios' own.
    discounts: Option<Vec<f64>>,
    yields: Yields,
    /// Today's curve, if there are annuities and the model has one.
    curve: Option<Curve>,
    /// Each step at which an annuity may start, and its most years.
    annuities: Vec<(usize, usize)>,
    funds: usize,
    per_year: f64,
}

impl Source {
    /// Without `discounting`, the model's own deflator discounts.
    pub fn new(model: &Model, book: &Book, discounting: Option<&Curve>, simulation: &Simulation) -> Result<Self> {
        let plan = |steps, every, series: &[String]| {
            Plan::keeping(model, *simulation.seed.get(), steps, every, Some(series), simulation)
        };
        let series: Vec<String> =
            book.funds.iter().cloned().chain(discounting.is_none().then(|| "discount".into())).collect();
        let (steps, per_year) = (book.steps(), book.per_year as f64);
        let mut annuities: Vec<(usize, usize)> =
            book.policies.iter().filter_map(|it| Some((it.steps, it.annuity.as_ref()?.survival.len()))).collect();
        annuities.sort_unstable_by_key(|&(step, years)| (step, std::cmp::Reverse(years)));
        annuities.dedup_by_key(|date| date.0);
        // A set that esgkit made still knows the curve on which it was simulated.
        let market =
            model.stored().and_then(|set| set.origin()).map_or(simulation.market.get(), |origin| &origin.market);
        let yields = match (annuities.iter().map(|date| date.1).max(), market) {
            (None, _) | (_, Some(_)) => Yields::Forward,
            (Some(years), None) => {
                let (last, every) = span(&annuities.iter().map(|date| date.0).collect::<Vec<_>>());
                let zeros: Vec<String> = (1..=years).map(|term| format!("zero.{term}")).collect();
                let lacking = |error: esgkit_numerics::Error| {
                    let remedy = match model.stored() {
                        Some(_) => format!("so the set must hold zero.1:{years}"),
                        None => "which an economy with interest rates has".into(),
                    };
                    error.within(format!("an annuity is priced on each scenario's zero yields, {remedy}"))
                };
                // Few sets hold a whole curve, and one that esgkit made can have its own again.
                let replayed = |error| model.stored().and_then(|set| set.replay(last, every, &zeros)).ok_or(error);
                let (yields, first) =
                    plan(last, every, &zeros).map(|plan| (plan, 0)).or_else(replayed).map_err(lacking)?;
                Yields::Simulated(Box::new(yields), first)
            }
        };
        let curve = match market {
            _ if annuities.is_empty() => None,
            Some(market) => Some(market.curve.clone()),
            None => Valuation::if_any(model.underlying())?.map(|valuation| valuation.rates.curve().clone()),
        };
        let is_dynamic = |policy: &&Policy| policy.annuity.is_some() && policy.lapse_sensitivity > 0.0;
        if let Some(policy) = book.policies.iter().find(is_dynamic).filter(|_| curve.is_none()) {
            fail!(
                Unsupported,
                "the lapse_sensitivity of the annuity with id {} needs today's forward rates, which {} lacks; use \
                 an economy with interest rates",
                policy.id,
                model.title()
            );
        }
        Ok(Self {
            curve,
            plan: plan(steps, 1, &series)?,
            discounts: discounting
                .map(|curve| (1..=steps).map(|step| curve.discount(step as f64 / per_year)).collect()),
            yields,
            annuities,
            funds: book.funds.len(),
            per_year,
        })
    }

    /// The values that one scenario takes to make.
    pub fn path_len(&self) -> usize {
        self.plan.path_len() + if let Yields::Simulated(plan, _) = &self.yields { plan.path_len() } else { 0 }
    }

    /// So many scenarios, as rows.
    pub fn rows(&self, first: u64, count: usize) -> Result<Vec<Paths>> {
        let values = self.plan.run(first, count)?;
        let yields = if let Yields::Simulated(plan, offset) = &self.yields {
            plan.run(offset + first, count)?
        } else {
            Vec::new()
        };
        let row = |start: usize| {
            let scenarios = std::array::from_fn(|lane| (start + lane).min(count - 1));
            Ok(Paths {
                steps: self.steps(&values, scenarios)?,
                width: self.funds + 1,
                bonds: self.bonds(&yields, scenarios),
            })
        };
        (0..count).step_by(WIDTH).map(row).collect()
    }

    fn steps(&self, values: &[f64], scenarios: [usize; WIDTH]) -> Result<Vec<Row>> {
        let (length, width) = (self.plan.path_len(), self.plan.path_len() / self.plan.steps());
        let at =
            |step: usize, series: usize| scenarios.map(|scenario| values[scenario * length + step * width + series]);
        let (mut rows, mut levels) =
            (limits::reserved(self.plan.steps() * (self.funds + 1))?, vec![[1.0; WIDTH]; self.funds]);
        for step in 0..self.plan.steps() {
            rows.push(Row(self
                .discounts
                .as_ref()
                .map_or_else(|| at(step, self.funds), |discounts| [discounts[step]; WIDTH])));
            for (fund, level) in levels.iter_mut().enumerate() {
                let before = std::mem::replace(level, at(step, fund));
                rows.push(Row(std::array::from_fn(|lane| level[lane] / before[lane])));
            }
        }
        Ok(rows)
    }

    fn bonds(&self, yields: &[f64], scenarios: [usize; WIDTH]) -> Vec<Bonds> {
        let at_date = |&(steps, years): &(usize, usize)| {
            let time = steps as f64 / self.per_year;
            let forward = |curve: &Curve| {
                (1..=years).map(|year| curve.discount(time + year as f64) / curve.discount(time)).collect()
            };
            let forward_prices: Vec<f64> = self.curve.as_ref().map(forward).unwrap_or_default();
            let price = |year: usize| match &self.yields {
                Yields::Simulated(plan, _) => {
                    let place = (steps / plan.every() - 1) * (plan.path_len() / plan.kept_steps().len()) + year - 1;
                    Row(scenarios.map(|scenario| libm::exp(-yields[scenario * plan.path_len() + place] * year as f64)))
                }
                Yields::Forward => Row([forward_prices[year - 1]; WIDTH]),
            };
            Bonds { steps, prices: (1..=years).map(price).collect(), forward_prices }
        };
        self.annuities.iter().map(at_date).collect()
    }
}
