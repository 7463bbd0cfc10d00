//! The prices of a user's own table of contracts: exact where the model has a formula, and otherwise simulated.

mod credit;
mod reading;

pub use reading::KIND;

use super::Observed;
use super::payoff::Payoff;
use esgkit_core::market::black;
use esgkit_core::market::swap::Convention;
use esgkit_core::model::{InitialState, Model};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::{one_index, steps_in};
use esgkit_models::economy::{CreditPart, Valuation};
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, limits};
use esgkit_table::Listing;
use reading::{Contract, Underlying};

/// How a price was found.
#[derive(Clone, Copy)]
pub enum Method {
    Exact,
    /// The price is from a formula that the model's scenarios meet only nearly.
    Approximation,
    Simulated,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Approximation => "approximation",
            Self::Simulated => "simulated",
        }
    }
}

pub struct Priced {
    pub contract: Contract,
    /// The price is in base money, unless it is a yield, a forward or a value of credit.
    pub price: Estimated,
    pub method: Method,
    /// The implied volatility is Black's for a fund, and normal for a swaption.
    pub volatility: Option<f64>,
}

impl Contract {
    /// The fund, the tenor and the strike, each of which is empty or 0 if the contract has none.
    fn terms(&self) -> (&str, f64, f64) {
        (self.fund.as_deref().unwrap_or_default(), self.tenor.unwrap_or_default(), self.strike.unwrap_or_default())
    }

    fn by_formula(&self, valuation: &Valuation, initial_state: &InitialState) -> Result<Option<f64>> {
        let (fund, tenor, strike) = self.terms();
        let rates = valuation.rates;
        Ok(Some(match self.underlying {
            Underlying::Fund => return valuation.fund_option(fund, self.right, strike, self.expiry, initial_state),
            Underlying::SwapRate => rates.swaption(self.right, &self.swap(valuation)?, strike)?,
            Underlying::ZeroBond => {
                let price = rates.normal().map(|it| it.bond_option(self.right, self.expiry, &[(tenor, 1.0)], strike));
                return price.transpose();
            }
            Underlying::ZeroYield => {
                return Ok(rates.normal().map(|it| it.yield_option(self.right, self.expiry, tenor, strike)));
            }
            Underlying::Curve | Underlying::Bond => rates.curve().discount(self.expiry + tenor),
            Underlying::Forward => {
                let forward = valuation.exact_forward(fund, self.expiry);
                return Ok(forward.map(|forward| forward * rates.curve().discount(self.expiry)));
            }
            Underlying::IndexLinked => return Ok(valuation.real_curve().map(|real| real.discount(self.expiry))),
            Underlying::Credit(_) => return Ok(None),
        }))
    }

    fn payoff(&self, valuation: &Valuation, periods_per_year: f64) -> Result<Payoff> {
        let (fund, tenor, strike) = self.terms();
        let step = steps_in(self.expiry, periods_per_year)?;
        let right = self.right;
        let on_own_curves = match self.underlying {
            Underlying::Fund => {
                return Ok(Payoff::on_series(valuation, step, fund, move |value| right.payoff(value, strike)));
            }
            Underlying::Forward => return Ok(Payoff::on_series(valuation, step, fund, |value| value)),
            Underlying::SwapRate => {
                Payoff::bond_option(step, self.swap(valuation)?.fixed_leg(strike), self.right.opposite(), 1.0)
            }
            Underlying::ZeroBond => Payoff::bond_option(step, vec![(tenor, 1.0)], self.right, strike),
            Underlying::ZeroYield => Payoff::yield_option(step, tenor, self.right, strike),
            Underlying::Bond if tenor > 0.0 => Payoff::on_bond(step, vec![(tenor, 1.0)], |price| price),
            Underlying::IndexLinked => Payoff::series(step, "cpi"),
            Underlying::Curve | Underlying::Bond | Underlying::Credit(_) => Payoff::at(step, [], |_| 1.0),
        };
        Ok(on_own_curves.in_currency(valuation))
    }

    /// Turns a price in the money that the contract pays into its row of the result.
    fn priced(self, valuation: &Valuation, price: Estimated, method: Method) -> Priced {
        let (fund, _, strike) = self.terms();
        let years = self.expiry;
        let volatility = match self.underlying {
            Underlying::Fund => {
                let value = price.value / valuation.rates.curve().discount(years);
                black::implied_deviation(self.right, valuation.forward(fund, years), strike, value)
                    .ok()
                    .map(|deviation| deviation / years.sqrt())
            }
            Underlying::SwapRate => self
                .swap(valuation)
                .and_then(|swap| swap.quote(self.right, strike, price.value, Convention::Normal))
                .ok(),
            _ => None,
        };
        let times = |factor: f64| Estimated { value: price.value * factor, std_error: price.std_error * factor };
        let price = match self.underlying {
            Underlying::Curve => {
                Estimated { value: -libm::log(price.value) / years, std_error: price.std_error / (price.value * years) }
            }
            Underlying::Forward => times(1.0 / valuation.rates.curve().discount(years)),
            _ => times(valuation.spot()),
        };
        Priced { contract: self, price, method, volatility }
    }
}

/// How a contract's value is found.
enum Case<'a> {
    Known(Priced),
    Simulated(Contract, Valuation<'a>, Payoff),
}

pub fn prices(model: &Model, listing: &Listing, prefers_exact: bool, simulation: &Simulation) -> Result<Vec<Priced>> {
    // A model of credit gives its own values without any rates.
    let alone = CreditPart::of("", model);
    let base = alone.is_none().then(|| Valuation::of(model)).transpose()?;
    let columns = reading::columns(listing)?;
    let cases = listing.each_row(0..limits::CONTRACTS.check(listing.rows())?, |row| {
        let contract = Contract::read(listing, &columns, row)?;
        if let Underlying::Credit(wanted) = contract.underlying {
            let price = Estimated::exact(credit::value(wanted, &contract, base.as_ref(), alone.as_ref())?);
            return Ok(Some(Case::Known(Priced { contract, price, method: Method::Exact, volatility: None })));
        }
        let Some(base) = &base else {
            fail!(Unsupported, "{} needs interest rates; join the model to some in an economy", contract.name)
        };
        let valuation =
            contract.currency.as_ref().map_or_else(|| Ok(base.clone()), |code| base.in_named_currency(code))?;
        let contract = contract.completed(&columns, row, &valuation, || one_index(model, simulation))?;
        valuation.require_curve_to(contract.expiry + contract.tenor.unwrap_or(0.0))?;
        contract.fund.iter().try_for_each(|fund| base.require_curve_behind(fund, contract.expiry))?;
        let exact = if prefers_exact { contract.by_formula(&valuation, &simulation.initial_state)? } else { None };
        if let Some(value) = exact {
            let is_near = contract.underlying == Underlying::SwapRate && valuation.rates.normal().is_none();
            let method = if is_near { Method::Approximation } else { Method::Exact };
            return Ok(Some(Case::Known(contract.priced(&valuation, Estimated::exact(value), method))));
        }
        let payoff = contract.payoff(&valuation, model.periods_per_year()?)?;
        Ok(Some(Case::Simulated(contract, valuation, payoff)))
    })?;
    listing.ask_about_unread();
    listing.notes().settled()?;
    let payoffs =
        || cases.iter().filter_map(|case| if let Case::Simulated(.., payoff) = case { Some(payoff) } else { None });
    let observed = payoffs().next().map(|_| Observed::simulate(model, payoffs(), simulation)).transpose()?;
    let price = |case| match case {
        Case::Known(priced) => Ok(priced),
        Case::Simulated(contract, valuation, payoff) => {
            let draws = observed.as_ref().and_then(|observed| Some(observed.draws(observed.each(&payoff)?)));
            let draws = draws.ok_or_else(|| error!(Internal, "a contract was not simulated"))??;
            Ok(contract.priced(&valuation, draws.mean_of(|value| value), Method::Simulated))
        }
    };
    cases.into_iter().map(price).collect()
}
