//! The prices of a user's own table of contracts: exact where the model has a formula, and otherwise simulated.

use super::Observed;
use super::credit_figures::{self, Figure};
use super::payoff::Payoff;
use esgkit_core::market::black::{self, Right};
use esgkit_core::market::coupons_per_year;
use esgkit_core::market::swap::{Convention, Swap};
use esgkit_core::model::{Model, Opening};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::{one_index, steps_in};
use esgkit_models::economy::{CreditPart, Valuation};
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
        role("currency", Quantity::Text, "ccy"),
        role("rating", Quantity::Text, ""),
        role("to_rating", Quantity::Text, ""),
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
    /// No option: a series' mean under the forward measure.
    Forward,
    /// No option: 1 after the expiry and any tenor.
    Bond,
    /// No option: the price index at the expiry.
    IndexLinked,
    Credit(Figure),
}

const CONTRACTS: [(&str, Underlying, Right); 17] = [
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
    ("forward", Underlying::Forward, Right::Call),
    ("zero_bond", Underlying::Bond, Right::Call),
    ("index_linked_zero", Underlying::IndexLinked, Right::Call),
    ("credit_spread", Underlying::Credit(Figure::Spread), Right::Call),
    ("survival", Underlying::Credit(Figure::Survival), Right::Call),
    ("migration", Underlying::Credit(Figure::Migration), Right::Call),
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
    /// The currency that it pays, if the table says.
    pub currency: Option<String>,
    pub rating: Option<String>,
    pub to_rating: Option<String>,
}

/// How a price was found.
#[derive(Clone, Copy)]
pub enum Method {
    Exact,
    /// By a formula that the model's scenarios meet only nearly.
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
    /// In base money, unless it is a yield, a forward or a figure of credit.
    pub price: Estimated,
    pub method: Method,
    /// Black's for a fund, and normal for a swaption.
    pub volatility: Option<f64>,
}

/// The numbers of each role, if the table has it.
type Columns<'a> = BTreeMap<&'static str, Option<Numbers<'a>>>;

fn number(columns: &Columns, role: &str, row: usize) -> Result<Option<f64>> {
    columns[role].as_ref().map_or(Ok(None), |numbers| numbers.at(row))
}

impl Contract {
    /// Refuses a cell that a contract has no use for, and a missing value where a blank would have a meaning.
    fn check_cells(listing: &Listing, row: usize, name: &str, underlying: Underlying) -> Result<()> {
        let used: &[&str] = match underlying {
            Underlying::Fund => &["fund", "strike", "moneyness"],
            Underlying::SwapRate => &["tenor", "strike", "moneyness", "coupons_per_year"],
            Underlying::ZeroBond | Underlying::ZeroYield => &["tenor", "strike", "moneyness"],
            Underlying::Curve | Underlying::IndexLinked => &[],
            Underlying::Forward => &["fund"],
            Underlying::Bond => &["tenor"],
            Underlying::Credit(Figure::Migration) => &["fund", "rating", "to_rating"],
            Underlying::Credit(_) => &["fund", "rating"],
        };
        let used = [used, &["currency"]].concat();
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

    /// The cells of a row that need no model.
    fn read(listing: &Listing, columns: &Columns, row: usize) -> Result<Self> {
        let wanted = listing.word(row, listing.require("contract")?).replace([' ', '-'], "_");
        let unknown =
            || error!(Data, "unknown contract {}; {}", quoted(&wanted), suggest(&wanted, CONTRACTS.map(|it| it.0)));
        let (name, underlying, right) = *CONTRACTS.iter().find(|it| it.0 == wanted).ok_or_else(unknown)?;
        Self::check_cells(listing, row, name, underlying)?;
        let expiry = number(columns, "expiry", row)?.ok_or_else(|| error!(Data, "its expiry is missing"))?;
        let word = |role| listing.find(role).map(|column| listing.word(row, column)).filter(|word| !word.is_empty());
        Ok(Self {
            name,
            underlying,
            right,
            fund: word("fund"),
            expiry: check::positive("its expiry", expiry)?,
            tenor: None,
            strike: None,
            coupons_per_year: 1.0,
            currency: word("currency"),
            rating: word("rating"),
            to_rating: word("to_rating"),
        })
    }

    /// The same contract with the rest of its row, and the defaults of the currency that it pays.
    fn completed(
        self,
        columns: &Columns,
        row: usize,
        valuation: &Valuation,
        default_fund: impl Fn() -> Result<String>,
    ) -> Result<Self> {
        let Self { name, underlying, expiry, .. } = self;
        let rates = valuation.rates;
        let number = |role: &str| number(columns, role, row);
        let coupons_per_year =
            coupons_per_year("coupons_per_year", number("coupons_per_year")?.unwrap_or(rates.coupons_per_year()))?;
        let mut contract = Self { coupons_per_year, ..self };
        let forward = match underlying {
            Underlying::Curve | Underlying::IndexLinked | Underlying::Credit(_) => return Ok(contract),
            Underlying::Bond => {
                let tenor = number("tenor")?.map(|tenor| check::positive("its tenor", tenor)).transpose()?;
                return Ok(Self { tenor, ..contract });
            }
            Underlying::Fund | Underlying::Forward => {
                let fund = contract.fund.take().map_or_else(default_fund, Ok)?;
                let forward = valuation.forward(contract.fund.insert(fund), expiry);
                if underlying == Underlying::Forward {
                    return Ok(contract);
                }
                forward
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
            "the strike is {strike}, but a fund starts at 1, a bond pays 1 and an exchange rate is base money for one foreign unit; give it so"
        );
        Ok(contract)
    }

    fn terms(&self) -> (&str, f64, f64) {
        (self.fund.as_deref().unwrap_or_default(), self.tenor.unwrap_or_default(), self.strike.unwrap_or_default())
    }

    fn swap(&self, valuation: &Valuation) -> Result<Swap> {
        Swap::new(valuation.rates.curve(), self.expiry, self.terms().1, self.coupons_per_year)
    }

    fn by_formula(&self, valuation: &Valuation, opening: &Opening) -> Result<Option<f64>> {
        let ((fund, tenor, strike), rates) = (self.terms(), valuation.rates);
        Ok(Some(match self.underlying {
            Underlying::Fund => return valuation.fund_option(fund, self.right, strike, self.expiry, opening),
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
        let ((fund, tenor, strike), step) = (self.terms(), steps_in(self.expiry, periods_per_year)?);
        let sign = self.right.sign();
        let on_own_curves = match self.underlying {
            Underlying::Fund => {
                return Ok(Payoff::on_series(valuation, step, fund, move |it| (sign * (it - strike)).max(0.0)));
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

    /// `price` is in the money that it pays.
    fn priced(self, valuation: &Valuation, price: Estimated, method: Method) -> Priced {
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

/// How a contract's figure is found.
enum Case<'a> {
    Known(Priced),
    Simulated(Contract, Valuation<'a>, Payoff),
}

pub fn prices(model: &Model, listing: &Listing, prefers_exact: bool, simulation: &Simulation) -> Result<Vec<Priced>> {
    // A model of credit gives its own figures without any rates.
    let alone = CreditPart::of("", model);
    let base = alone.is_none().then(|| Valuation::of(model)).transpose()?;
    let columns = KIND.roles.iter().filter(|role| role.quantity != Quantity::Text);
    let columns = columns.map(|role| Ok((role.name, listing.numbers(role.name)?))).collect::<Result<Columns>>()?;
    KIND.roles.iter().filter(|role| role.quantity == Quantity::Text).for_each(|role| _ = listing.find(role.name));
    let exactly = |value| Estimated { value, std_error: 0.0 };
    let cases = listing.each_row(0..limits::CONTRACTS.check(listing.rows())?, |row| {
        let contract = Contract::read(listing, &columns, row)?;
        if let Underlying::Credit(figure) = contract.underlying {
            let price = exactly(credit_figures::value(figure, &contract, base.as_ref(), alone.as_ref())?);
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
        let exact = if prefers_exact { contract.by_formula(&valuation, &simulation.opening)? } else { None };
        if let Some(value) = exact {
            let is_near = contract.underlying == Underlying::SwapRate && valuation.rates.normal().is_none();
            let method = if is_near { Method::Approximation } else { Method::Exact };
            return Ok(Some(Case::Known(contract.priced(&valuation, exactly(value), method))));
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
