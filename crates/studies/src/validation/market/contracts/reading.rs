//! The kind `contracts`, and the contract that each of its rows describes.

use super::credit::CreditValue;
use esgkit_core::market::black::Right;
use esgkit_core::market::coupons_per_year;
use esgkit_core::market::swap::Swap;
use esgkit_models::economy::Valuation;
use esgkit_numerics::{Result, check};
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
pub(super) enum Underlying {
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
    Credit(CreditValue),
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
    ("credit_spread", Underlying::Credit(CreditValue::Spread), Right::Call),
    ("survival", Underlying::Credit(CreditValue::Survival), Right::Call),
    ("migration", Underlying::Credit(CreditValue::Migration), Right::Call),
];

pub struct Contract {
    pub name: &'static str,
    pub(super) underlying: Underlying,
    pub(super) right: Right,
    pub fund: Option<String>,
    pub expiry: f64,
    pub tenor: Option<f64>,
    pub strike: Option<f64>,
    /// The frequency of a swaption's fixed leg.
    pub coupons_per_year: f64,
    /// The currency that it pays, if the table says.
    pub currency: Option<String>,
    pub rating: Option<String>,
    pub to_rating: Option<String>,
}

/// The numbers of each role, if the table has it.
type Columns<'a> = BTreeMap<&'static str, Option<Numbers<'a>>>;

/// Reads the columns of numbers, and counts those of text as read.
pub(super) fn columns<'a>(listing: &'a Listing) -> Result<Columns<'a>> {
    let of_numbers = KIND.roles.iter().filter(|role| role.quantity != Quantity::Text);
    let columns = of_numbers.map(|role| Ok((role.name, listing.numbers(role.name)?))).collect::<Result<Columns>>()?;
    KIND.roles.iter().filter(|role| role.quantity == Quantity::Text).for_each(|role| _ = listing.find(role.name));
    Ok(columns)
}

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
            Underlying::Credit(CreditValue::Migration) => &["fund", "rating", "to_rating"],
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

    /// Reads the cells of a row that need no model.
    pub(super) fn read(listing: &Listing, columns: &Columns, row: usize) -> Result<Self> {
        let wanted = listing.word(row, listing.require("contract")?).replace([' ', '-'], "_");
        let unknown = || {
            error!(Data, "unknown contract {}; {}", quoted(&wanted), suggest(&wanted, CONTRACTS.map(|(name, ..)| name)))
        };
        let (name, underlying, right) = *CONTRACTS.iter().find(|(name, ..)| *name == wanted).ok_or_else(unknown)?;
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

    /// Completes a contract with the rest of its row, and the defaults of the currency that it pays.
    pub(super) fn completed(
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

    pub(super) fn swap(&self, valuation: &Valuation) -> Result<Swap> {
        Swap::new(valuation.rates.curve(), self.expiry, self.tenor.unwrap_or_default(), self.coupons_per_year)
    }
}
