//! What a contract pays on a scenario, in terms of the scenario's series.

use esgkit_core::market::black::Right;
use esgkit_models::economy::Valuation;
use esgkit_numerics::check::show;

/// A series at a step.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reading {
    pub series: String,
    pub step: usize,
}

impl Reading {
    pub fn new(series: impl Into<String>, step: usize) -> Self {
        Self { series: series.into(), step }
    }
}

type Rule = Box<dyn Fn(&[f64]) -> f64>;

/// A deflated payment, as a function of some readings.
pub struct Payoff {
    pub readings: Vec<Reading>,
    pub rule: Rule,
}

/// The name of the series of zero yields of this term.
pub fn zero_yield(term: f64) -> String {
    format!("zero.{}", show(term))
}

impl Payoff {
    /// A payment at one step. `paid` is given the series' values at that step.
    pub fn at(step: usize, series: impl IntoIterator<Item = String>, paid: impl Fn(&[f64]) -> f64 + 'static) -> Self {
        let readings = ["discount".to_owned()].into_iter().chain(series).map(|name| Reading::new(name, step)).collect();
        Self { readings, rule: Box::new(move |values| values[0] * paid(&values[1..])) }
    }

    /// Restates the payment in the money of a valuation, which may be foreign, and on that currency's own curves.
    ///
    /// It is deflated to today's value in that money.
    pub fn in_currency(self, valuation: &Valuation) -> Self {
        let Some((exchange_rate, spot)) = valuation.exchange_rate() else { return self };
        let Self { mut readings, rule } = self;
        readings[1..].iter_mut().for_each(|reading| reading.series = valuation.series(&reading.series));
        readings.push(Reading::new(exchange_rate, readings[0].step));
        let last = readings.len() - 1;
        Self { readings, rule: Box::new(move |values| rule(&values[..last]) * values[last] / spot) }
    }

    /// A function of a series that is paid in the money of a valuation. One in base money is first turned into that.
    pub fn on_series(valuation: &Valuation, step: usize, name: &str, paid: impl Fn(f64) -> f64 + 'static) -> Self {
        let Some((exchange_rate, spot)) = valuation.exchange_rate() else {
            return Self::at(step, [name.into()], move |values| paid(values[0]));
        };
        let conversion = valuation.conversion(name);
        Self::at(step, [name.into(), exchange_rate.into()], move |values| {
            paid(conversion.map_or(values[0], |factor| values[0] * factor / values[1])) * values[1] / spot
        })
    }

    pub fn series(step: usize, name: &str) -> Self {
        Self::at(step, [name.into()], |values| values[0])
    }

    pub fn option(step: usize, name: &str, right: Right, strike: f64) -> Self {
        Self::at(step, [name.into()], move |values| right.payoff(values[0], strike))
    }

    pub fn yield_option(step: usize, tenor: f64, right: Right, strike: f64) -> Self {
        Self::option(step, &zero_yield(tenor), right, strike)
    }

    /// A function of the price of a bond, given as each payment's time after the step and its amount.
    pub fn on_bond(step: usize, bond: Vec<(f64, f64)>, paid: impl Fn(f64) -> f64 + 'static) -> Self {
        let yields: Vec<String> = bond.iter().map(|&(after, _)| zero_yield(after)).collect();
        Self::at(step, yields, move |rates| {
            paid(bond.iter().zip(rates).map(|(&(after, amount), rate)| amount * libm::exp(-rate * after)).sum())
        })
    }

    pub fn bond_option(step: usize, bond: Vec<(f64, f64)>, right: Right, strike: f64) -> Self {
        Self::on_bond(step, bond, move |price| right.payoff(price, strike))
    }

    /// A fund that pays out a share of itself at each of these steps, and the rest at the last.
    pub fn withdrawals(name: &str, steps: &[usize], share: f64) -> Self {
        let readings =
            steps.iter().flat_map(|&step| [Reading::new("discount", step), Reading::new(name, step)]).collect();
        let rule = move |values: &[f64]| {
            let mut units = 1.0;
            let mut paid = 0.0;
            for pair in values.chunks(2) {
                paid += share * units * pair[0] * pair[1];
                units *= 1.0 - share;
            }
            paid + units * values[values.len() - 2] * values[values.len() - 1]
        };
        Self { readings, rule: Box::new(rule) }
    }
}
