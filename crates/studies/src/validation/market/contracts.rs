//! The prices of a user's own table of contracts: exact where the model has a formula, and otherwise simulated.

use super::Observed;
use super::payoff::Payoff;
use esgkit_core::market::black::{self, Right};
use esgkit_core::market::coupons_per_year;
use esgkit_core::market::swap::{Convention, Swap};
use esgkit_core::model::{Model, Opening};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::{one_index, steps_in};
use esgkit_models::economy::Valuation;
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, check, limits};
use esgkit_table::kind::role;
use esgkit_table::{Kind, Listing, Numbers, Quantity, quoted, suggest};
use std::collections::BTreeMap;

pub static KIND: Kind = Kind {
    name: "contracts",
    roles: &[
        role("contract", Quantity::Text, "?type ?instrument"),
        role("fund", Quantity::Text, "?underlying"),
        role("expiry", Quantity::Term, "years term expiry_date"),
        role("tenor", Quantity::Term, ""),
        role("strike", Quantity::Share, ""),
        role("moneyness", Quantity::Share, ""),
        role("coupons_per_year", Quantity::Number, ""),
    ],
    needed: &["contract", "expiry"],
    ..Kind::PLAIN
};

#[derive(Clone, Copy, PartialEq)]
enum Underlying {
    Fund,
    SwapRate,
    ZeroBond,
    ZeroYield,
    /// No option: today's zero yield to the expiry.
    Curve,
}

const CONTRACTS: [(&str, Underlying, Right); 11] = [
    ("put", Underlying::Fund, Right::Put),
    ("call", Underlying::Fund, Right::Call),
    ("equity_put", Underlying::Fund, Right::Put),
    ("equity_call", Underlying::Fund, Right::Call),
    ("payer_swaption", Underlying::SwapRate, Right::Call),
    ("receiver_swaption", Underlying::SwapRate, Right::Put),
    ("zero_bond_put", Underlying::ZeroBond, Right::Put),
    ("zero_bond_call", Underlying::ZeroBond, Right::Call),
    ("rate_put", Underlying::ZeroYield, Right::Put),
    ("rate_call", Underlying::ZeroYield, Right::Call),
    ("zero_yield", Underlying::Curve, Right::Call),
];

pub struct Contract {
    pub name: &'static str,
    underlying: Underlying,
    right: Right,
    pub fund: Option<String>,
    pub expiry: f64,
    pub tenor: Option<f64>,
    pub strike: Option<f64>,
    /// Of a swaption's fixed leg.
    pub coupons_per_year: f64,
}

pub struct Priced {
    pub contract: Contract,
    /// A yield, for `zero_yield`.
    pub price: Estimated,
    pub is_exact: bool,
    /// Black's for a fund, and normal for a swaption.
    pub volatility: Option<f64>,
}

/// The numbers of each role, if the table has it.
type Columns<'a> = BTreeMap<&'static str, Option<Numbers<'a>>>;

impl Contract {
    /// Refuses a cell that a contract has no use for, and a missing value where a blank would have a meaning.
    fn check_cells(listing: &Listing, row: usize, name: &str, underlying: Underlying) -> Result<()> {
        let used: &[&str] = match underlying {
            Underlying::Fund => &["fund", "strike", "moneyness"],
            Underlying::SwapRate => &["tenor", "strike", "moneyness", "coupons_per_year"],
            Underlying::ZeroBond | Underlying::ZeroYield => &["tenor", "strike", "moneyness"],
            Underlying::Curve => &[],
        };
        for heading in KIND.roles.iter().map(|role| role.name).filter(|name| !KIND.needed.contains(name)) {
            let Some(column) = listing.bound(heading).filter(|&column| !listing.cell(row, column).is_blank()) else {
                continue;
            };
            match (used.contains(&heading), listing.is_marked_missing(row, column)) {
                (true, true) => fail!(Data, "its {heading} is missing; give one, or leave the cell blank"),
                (false, false) => fail!(Data, "{name} has no {heading}; leave the cell blank"),
                _ => {}
            }
        }
        Ok(())
    }

    fn read(
        listing: &Listing,
        columns: &Columns,
        row: usize,
        valuation: &Valuation,
        default_fund: impl Fn() -> Result<String>,
    ) -> Result<Self> {
        let wanted = listing.word(row, listing.require("contract")?).replace([' ', '-'], "_");
        let unknown =
            || error!(Data, "unknown contract {}; {}", quoted(&wanted), suggest(&wanted, CONTRACTS.map(|it| it.0)));
        let (name, underlying, right) = *CONTRACTS.iter().find(|it| it.0 == wanted).ok_or_else(unknown)?;
        Self::check_cells(listing, row, name, underlying)?;
        let number = |role: &str| columns[role].as_ref().map_or(Ok(None), |numbers| numbers.at(row));
        let expiry =
            check::positive("its expiry", number("expiry")?.ok_or_else(|| error!(Data, "its expiry is missing"))?)?;
        let rates = valuation.rates;
        let coupons_per_year =
            coupons_per_year("coupons_per_year", number("coupons_per_year")?.unwrap_or(rates.coupons_per_year()))?;
        let mut contract =
            Self { name, underlying, right, fund: None, expiry, tenor: None, strike: None, coupons_per_year };
        let forward = match underlying {
            Underlying::Curve => return Ok(contract),
            Underlying::Fund => {
                let named =
                    listing.find("fund").map(|column| listing.word(row, column)).filter(|fund| !fund.is_empty());
                valuation.forward(contract.fund.insert(named.map_or_else(default_fund, Ok)?), expiry)
            }
            _ => {
                contract.tenor = Some(check::positive(
                    "its tenor",
                    number("tenor")?.ok_or_else(|| error!(Data, "{name} needs a tenor"))?,
                )?);
                let Swap { forward, tenor, .. } = contract.swap(valuation)?;
                match underlying {
                    Underlying::SwapRate => forward,
                    Underlying::ZeroBond => libm::exp(-tenor * rates.curve().forward_yield(expiry, tenor)),
                    _ => rates.curve().forward_yield(expiry, tenor),
                }
            }
        };
        let strike = match (number("strike")?, number("moneyness")?) {
            (Some(_), Some(_)) => fail!(Data, "give a strike or a moneyness, not both"),
            (None, Some(ratio)) if ratio > 20.0 => {
                fail!(Data, "the moneyness is {ratio}; give the strike over the forward, such as 0.9")
            }
            (strike, moneyness) => strike.unwrap_or(forward * moneyness.unwrap_or(1.0)),
        };
        let is_price = matches!(underlying, Underlying::Fund | Underlying::ZeroBond);
        contract.strike =
            Some(if is_price { check::positive("strike", strike) } else { check::rate("strike", strike) }?);
        ensure!(
            !is_price || strike < 30.0 * forward,
            Data,
            "the strike is {strike}, but a fund starts at 1 and a bond pays 1; give it for each unit"
        );
        Ok(contract)
    }

    fn terms(&self) -> (&str, f64, f64) {
        (self.fund.as_deref().unwrap_or_default(), self.tenor.unwrap_or_default(), self.strike.unwrap_or_default())
    }

    fn swap(&self, valuation: &Valuation) -> Result<Swap> {
        Swap::new(valuation.rates.curve(), self.expiry, self.terms().1, self.coupons_per_year)
    }

    fn exact(&self, valuation: &Valuation, opening: &Opening) -> Result<Option<f64>> {
        let ((fund, tenor, strike), rates) = (self.terms(), valuation.rates);
        Ok(Some(match self.underlying {
            Underlying::Fund => return valuation.fund_option(fund, self.right, strike, self.expiry, opening),
            Underlying::SwapRate => rates.swaption(self.right, &self.swap(valuation)?, strike)?,
            Underlying::ZeroBond => rates.bond_option(self.right, self.expiry, &[(tenor, 1.0)], strike)?,
            Underlying::ZeroYield => rates.yield_option(self.right, self.expiry, tenor, strike),
            Underlying::Curve => rates.curve().discount(self.expiry),
        }))
    }

    fn payoff(&self, valuation: &Valuation, periods_per_year: f64) -> Result<Payoff> {
        let ((fund, tenor, strike), step) = (self.terms(), steps_in(self.expiry, periods_per_year)?);
        Ok(match self.underlying {
            Underlying::Fund => Payoff::option(step, fund, self.right, strike),
            Underlying::SwapRate => {
                Payoff::bond_option(step, self.swap(valuation)?.fixed_leg(strike), self.right.opposite(), 1.0)
            }
            Underlying::ZeroBond => Payoff::bond_option(step, vec![(tenor, 1.0)], self.right, strike),
            Underlying::ZeroYield => Payoff::yield_option(step, tenor, self.right, strike),
            Underlying::Curve => Payoff::at(step, [], |_| 1.0),
        })
    }

    fn priced(self, valuation: &Valuation, mut price: Estimated, is_exact: bool) -> Priced {
        let ((fund, _, strike), years) = (self.terms(), self.expiry);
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
        if self.underlying == Underlying::Curve {
            price = Estimated {
                value: -libm::log(price.value) / years,
                std_error: price.std_error / (price.value * years),
            };
        }
        Priced { contract: self, price, is_exact, volatility }
    }
}

pub fn prices(model: &Model, listing: &Listing, prefers_exact: bool, simulation: &Simulation) -> Result<Vec<Priced>> {
    let valuation = Valuation::of(model)?;
    let columns = KIND.roles.iter().filter(|role| role.quantity != Quantity::Text);
    let columns = columns.map(|role| Ok((role.name, listing.numbers(role.name)?))).collect::<Result<Columns>>()?;
    listing.find("fund");
    let cases = listing.each_row(0..limits::CONTRACTS.check(listing.rows())?, |row| {
        let contract = Contract::read(listing, &columns, row, &valuation, || one_index(model, simulation))?;
        valuation.require_curve_to(contract.expiry + contract.tenor.unwrap_or(0.0))?;
        let exact = if prefers_exact { contract.exact(&valuation, &simulation.opening)? } else { None };
        let payoff = exact.is_none().then(|| contract.payoff(&valuation, model.periods_per_year()?)).transpose()?;
        Ok(Some((contract, exact, payoff)))
    })?;
    listing.ask_about_unread();
    listing.notes().settled()?;
    let payoffs = || cases.iter().filter_map(|case| case.2.as_ref());
    let observed = payoffs().next().map(|_| Observed::simulate(model, payoffs(), simulation)).transpose()?;
    let price = |(contract, exact, payoff): (Contract, Option<f64>, Option<Payoff>)| {
        let simulated =
            observed.as_ref().zip(payoff).and_then(|(observed, payoff)| Some(observed.draws(observed.each(&payoff)?)));
        let price =
            simulated.transpose()?.map_or(Estimated { value: exact.unwrap_or(f64::NAN), std_error: 0.0 }, |draws| {
                draws.mean_of(|value| value)
            });
        Ok(contract.priced(&valuation, price, exact.is_some()))
    };
    cases.into_iter().map(price).collect()
}
