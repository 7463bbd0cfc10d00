//! The tests of a market-consistent set: each with the market's figure, the model's and the scenarios'.

use super::payoff::Payoff;
use super::{Comparison, Observed};
use crate::error::Result;
use crate::families::economy::{Valuation, Witness};
use crate::market::black::{self, Right};
use crate::market::levels;
use crate::market::swap::{Convention, Swap};
use crate::model::{Model, Opening, calibration};
use crate::numerics::check::show;
use crate::numerics::{limits, normal, progress};
use crate::scenarios::sampling::steps_in;
use crate::scenarios::{Plan, Simulation};
use crate::stats::sample;
use crate::stats::tail::Estimated;

pub const KINDS: [&str; 8] =
    ["curve", "bond", "fund", "leakage", "real_curve", "swaption", "fund_option", "correlation"];
/// The term of the bonds that are repriced on their way.
const BOND_TERM: f64 = 10.0;
const SWAP_TENORS: [f64; 4] = [1.0, 5.0, 10.0, 20.0];
/// What a fund pays out at each term of the leakage test.
const WITHDRAWN: f64 = 0.1;

/// How a price is shown: as a volatility, with the price of one more unit of it.
type Display = Box<dyn Fn(f64) -> Option<(f64, f64)>>;

enum Figure {
    Mean(Payoff, Option<Display>),
    Correlation([Payoff; 2]),
}

struct Check {
    kind: &'static str,
    of: String,
    term: f64,
    market: Option<f64>,
    exact: f64,
    figure: Figure,
}

/// One test. Options are judged by price, and shown as volatilities.
pub struct Outcome {
    pub kind: &'static str,
    pub of: String,
    pub term: f64,
    pub market: Option<f64>,
    pub model: Option<f64>,
    pub simulated: Option<Estimated>,
    pub comparison: Comparison,
}

pub struct Checks<'a> {
    model: &'a Model,
    valuation: Valuation<'a>,
    /// Each with its step.
    terms: Vec<(f64, usize)>,
    checks: Vec<Check>,
}

impl<'a> Checks<'a> {
    /// The tests of these kinds at these terms, and at those of the quotes that the model was calibrated to.
    pub fn new(
        model: &'a Model,
        kinds: &[&str],
        terms: &[f64],
        moneyness: &[f64],
        simulation: &Simulation,
    ) -> Result<Self> {
        limits::CONTRACTS.check_product(&[terms.len(), moneyness.len()])?;
        let mut terms = terms
            .iter()
            .map(|&term| Ok((term, steps_in(term, model.periods_per_year())?)))
            .collect::<Result<Vec<_>>>()?;
        terms.sort_by_key(|term| term.1);
        terms.dedup_by_key(|term| term.1);
        let mut all = Self { model, valuation: Valuation::of(model)?, terms, checks: Vec::new() };
        let plan = Plan::keeping(model, 0, 1, 1, None, simulation)?;
        all.martingales(&plan.funds());
        if kinds.contains(&"swaption") {
            all.swaptions()?;
        }
        for fund in plan.funds().into_iter().filter(|_| kinds.contains(&"fund_option")) {
            all.fund_options(fund, moneyness, &simulation.opening)?;
        }
        all.correlations();
        all.checks.retain(|check| kinds.contains(&check.kind));
        all.checks.sort_by_key(|check| KINDS.iter().position(|kind| *kind == check.kind));
        ensure!(
            limits::CONTRACTS.check(all.checks.len())? > 0,
            Argument,
            "the model has nothing that these tests apply to"
        );
        Ok(all)
    }

    /// A test whose exact value is the market's.
    fn add(&mut self, kind: &'static str, of: &str, term: f64, exact: f64, payoff: Payoff) {
        self.checks.push(Check {
            kind,
            of: of.into(),
            term,
            market: Some(exact),
            exact,
            figure: Figure::Mean(payoff, None),
        });
    }

    fn martingales(&mut self, funds: &[&str]) {
        let (curve, real, terms) = (&self.valuation.rates.curve, self.valuation.real_curve(), self.terms.clone());
        for &(term, step) in &terms {
            self.add("curve", "discount", term, curve.discount(term), Payoff::at(step, [], |_| 1.0));
            let bond = Payoff::on_bond(step, vec![(BOND_TERM, 1.0)], |price| price);
            self.add("bond", "zero.10", term, curve.discount(term + BOND_TERM), bond);
        }
        for &fund in funds {
            terms.iter().for_each(|&(term, step)| self.add("fund", fund, term, 1.0, Payoff::series(step, fund)));
            let steps: Vec<usize> = terms.iter().map(|term| term.1).collect();
            self.add("leakage", fund, terms[terms.len() - 1].0, 1.0, Payoff::withdrawals(fund, &steps, WITHDRAWN));
        }
        let Some(real) = real else { return };
        terms.iter().for_each(|&(term, step)| {
            self.add("real_curve", "cpi", term, real.discount(term), Payoff::series(step, "cpi"))
        });
        for &(term, step) in &terms {
            let bond =
                Payoff::at(step, ["cpi", "real_zero.10"].map(String::from), |it| it[0] * libm::exp(-BOND_TERM * it[1]));
            self.add("real_curve", "real_zero.10", term, real.discount(term + BOND_TERM), bond);
        }
    }

    /// The step of a quote's term, if it falls on one within the horizon.
    fn step_of(&self, term: f64) -> Option<(f64, usize)> {
        let steps = term * self.model.periods_per_year();
        let step = Some(steps.round() as usize).filter(|&step| {
            (steps - step as f64).abs() < 1e-4 && (1..=self.terms[self.terms.len() - 1].1).contains(&step)
        })?;
        Some((step as f64 / self.model.periods_per_year(), step))
    }

    fn swaptions(&mut self) -> Result<()> {
        let read = |(name, volatility): (&str, f64)| {
            let (expiry, tenor) = name.split_once('x')?;
            Some((self.step_of(expiry.parse().ok()?)?, tenor.parse().ok()?, Some(volatility)))
        };
        let mut cases: Vec<((f64, usize), f64, Option<f64>)> =
            calibration::quotes(self.valuation.rates_spec).filter_map(read).collect();
        if cases.is_empty() {
            cases.extend(self.terms.iter().flat_map(|&term| SWAP_TENORS.map(|tenor| (term, tenor, None))));
        }
        cases.sort_by(|a, b| a.1.total_cmp(&b.1));
        for ((term, step), tenor, market) in cases {
            let swap = Swap::new(&self.valuation.rates.curve, term, tenor)?;
            let exact = self.valuation.rates.swaption(Right::Call, &swap, swap.forward)?;
            let payoff = Payoff::bond_option(step, swap.fixed_leg(swap.forward), Right::Put, 1.0);
            let display = move |price| {
                Some((swap.quote(Right::Call, swap.forward, price, Convention::Normal).ok()?, swap.normal_vega()))
            };
            self.checks.push(Check {
                kind: "swaption",
                of: format!("tenor {}", show(tenor)),
                term,
                market,
                exact,
                figure: Figure::Mean(payoff, Some(Box::new(display))),
            });
        }
        Ok(())
    }

    fn fund_options(&mut self, fund: &str, moneyness: &[f64], opening: &Opening) -> Result<()> {
        let quotes = self.valuation.fund_model(fund).into_iter().flat_map(|model| calibration::quotes(model.spec()));
        let quotes: Vec<(f64, f64)> =
            quotes.filter_map(|(term, volatility)| Some((term.parse().ok()?, volatility))).collect();
        let mut terms: Vec<(f64, usize)> =
            self.terms.iter().copied().chain(quotes.iter().filter_map(|quote| self.step_of(quote.0))).collect();
        terms.sort_by_key(|term| term.1);
        terms.dedup_by_key(|term| term.1);
        for (&ratio, &(term, step)) in moneyness.iter().flat_map(|ratio| terms.iter().map(move |term| (ratio, term))) {
            progress::report(0.0)?;
            let (forward, discount) = (self.valuation.forward(fund, term), self.valuation.rates.curve.discount(term));
            let Some(exact) = self.valuation.fund_option(fund, Right::Put, ratio * forward, term, opening)? else {
                continue;
            };
            let display = move |price: f64| {
                let deviation = black::implied_deviation(Right::Put, 1.0, ratio, price / (discount * forward)).ok()?;
                Some((
                    deviation / term.sqrt(),
                    discount * forward * term.sqrt() * normal::density(0.5 * deviation - libm::log(ratio) / deviation),
                ))
            };
            self.checks.push(Check {
                kind: "fund_option",
                of: if ratio == 1.0 { fund.into() } else { format!("{fund} at {}", show(ratio)) },
                term,
                market: levels::between(&quotes, term).filter(|_| ratio == 1.0),
                exact,
                figure: Figure::Mean(Payoff::option(step, fund, Right::Put, ratio * forward), Some(Box::new(display))),
            });
        }
        Ok(())
    }

    fn correlations(&mut self) {
        let (witnesses, (term, step)) = (self.valuation.witnesses(), self.terms[0]);
        let reading = |witness: &Witness| match witness.is_index {
            true => Payoff { rule: Box::new(|it| libm::log(it[0] * it[1])), ..Payoff::series(step, &witness.series) },
            false => Payoff { rule: Box::new(|it| it[1]), ..Payoff::series(step, &witness.series) },
        };
        for (first, second) in
            (0..witnesses.len()).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| (&witnesses[i], &witnesses[j]))
        {
            let Some((given, exact)) = self.valuation.correlation(first, second, term) else { continue };
            let (of, figure) =
                (format!("{}.{}", first.shock.0, second.shock.0), Figure::Correlation([first, second].map(reading)));
            self.checks.push(Check { kind: "correlation", of, term, market: Some(given), exact, figure });
        }
    }

    pub fn simulate(&self, simulation: &Simulation) -> Result<Observed> {
        let payoffs = self.checks.iter().flat_map(|check| match &check.figure {
            Figure::Mean(payoff, _) => std::slice::from_ref(payoff),
            Figure::Correlation(both) => both,
        });
        Observed::simulate(self.model, payoffs, simulation)
    }

    pub fn len(&self) -> usize {
        self.checks.len()
    }

    /// The outcome of each test whose series the scenarios have.
    pub fn run(self, observed: &Observed) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        for Check { kind, of, term, market, exact, figure } in self.checks {
            progress::report(1.0)?;
            let (figures, display) = match figure {
                Figure::Mean(payoff, display) => (observed.each(&payoff), display),
                Figure::Correlation([first, second]) => {
                    (observed.each(&first).zip(observed.each(&second)).map(|(a, b)| influences(observed, a, b)), None)
                }
            };
            let Some(figures) = figures else { continue };
            let comparison = Comparison::of(&observed.draws(figures)?, exact);
            let shown = |price: f64| display.as_ref().map_or(Some((price, 1.0)), |display| display(price));
            let simulated = shown(comparison.simulated.value)
                .map(|(value, unit)| Estimated { value, std_error: comparison.simulated.std_error / unit });
            outcomes.push(Outcome {
                kind,
                of,
                term,
                market,
                model: shown(exact).map(|it| it.0),
                simulated,
                comparison,
            });
        }
        Ok(outcomes)
    }
}

/// Figures whose mean is the sample's correlation, and whose spread gives its standard error.
fn influences(observed: &Observed, first: Vec<f64>, second: Vec<f64>) -> Vec<f64> {
    let [first, second] = [first, second].map(|values| {
        let (mean, deviation) = (sample::mean(observed.own(&values)), sample::variance(observed.own(&values)).sqrt());
        values.iter().map(|value| if deviation > 0.0 { (value - mean) / deviation } else { 0.0 }).collect::<Vec<f64>>()
    });
    let products: Vec<f64> = first.iter().zip(&second).map(|(u, v)| u * v).collect();
    let correlation = sample::mean(observed.own(&products));
    first.iter().zip(&second).map(|(u, v)| u * v - correlation * (0.5 * (u * u + v * v) - 1.0)).collect()
}
