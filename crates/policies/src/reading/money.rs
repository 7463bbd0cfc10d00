//! A row's funds, premiums, charges and expenses.

use super::Row;
use super::columns::{Field, Heading};
use super::life::Life;
use crate::decrements::by_step;
use crate::policy::{ByStep, Charges, Expenses, Investing, Mix, Premium};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::numerals::{DecimalMark, Numeral};
use esgkit_table::{Numbers, quoted};

/// Shares that were each rounded to a tenth of a per cent need not add up exactly.
const ROUNDING: f64 = 1.5e-3;

fn total_of(by_fund: &[(String, f64)]) -> f64 {
    by_fund.iter().map(|(_, value)| value).sum()
}

impl Row<'_, '_> {
    /// The values in the columns of each fund.
    fn by_fund(&self, columns: &[(Numbers, String)]) -> Result<Vec<(String, f64)>> {
        let value =
            |(numbers, fund): &(Numbers, String)| Some(numbers.at(self.row).transpose()?.map(|it| (fund.clone(), it)));
        columns.iter().filter_map(value).collect()
    }

    /// Values as shares of their total, by each fund's place. Those of 0 are left out.
    fn as_mix(&mut self, values: &[(String, f64)]) -> Result<Mix> {
        let total = total_of(values);
        ensure!(values.iter().all(|&(_, value)| value >= 0.0), Data, "its weights and holdings must be 0 or more");
        values
            .iter()
            .filter(|(_, value)| *value > 0.0)
            .map(|(fund, value)| Ok((self.reader.place_of(fund)?, value / total)))
            .collect()
    }

    /// The column `mix`, or the columns of weights.
    fn stated_mix(&mut self) -> Result<Option<Mix>> {
        let mut shares = self.by_fund(&self.columns.weights)?;
        if let Some(text) = self.columns.word(self.row, Field::Mix) {
            ensure!(shares.is_empty(), Data, "it has both a mix and weights; keep one");
            let unreadable = || error!(Data, "mix must be like shares:0.6 bonds:0.4, not {}", quoted(&text));
            // A comma before a digit is a decimal mark, and any other parts two holdings.
            let is_mark =
                |at: usize| text[at..].strip_prefix(',').is_some_and(|rest| rest.starts_with(char::is_numeric));
            let plain = |(at, c): (usize, char)| {
                if is_mark(at) {
                    '.'
                } else if c.is_whitespace() {
                    ' '
                } else {
                    c
                }
            };
            let tight = text.char_indices().map(plain).collect::<String>().replace(": ", ":").replace(" %", "%");
            for holding in tight.split([',', ' ', '+', ';']).filter(|holding| !holding.is_empty()) {
                let (fund, share) = holding.split_once(':').unwrap_or((holding, "1"));
                let share = Numeral::parse(share).and_then(|numeral| numeral.value(Some(DecimalMark::Point)));
                shares.push((fund.into(), share.ok_or_else(unreadable)?));
            }
        }
        if shares.is_empty() {
            return Ok(None);
        }
        let total = total_of(&shares);
        ensure!(
            (total - 1.0).abs() < ROUNDING,
            Data,
            "its weights add up to {}, not 1",
            show((total * 1e9).round() / 1e9)
        );
        self.as_mix(&shares).map(Some)
    }

    /// Today's fund, its shares in the model's funds, and what becomes of those.
    pub(super) fn investment(&mut self) -> Result<(f64, Mix, Investing)> {
        let stated = self.number(Field::Fund)?;
        let mix = self.stated_mix()?;
        let holdings = self.by_fund(&self.columns.holdings)?;
        if holdings.is_empty() {
            let default = (mix.is_none()).then(|| Result::clone(&self.reader.default_fund)).transpose();
            let default = default.map_err(|error| error.within("it names no fund in a column mix"))?;
            let mix = mix.map_or_else(|| self.as_mix(&[(default.unwrap_or_default(), 1.0)]), Ok)?;
            return Ok((stated.ok_or_else(|| error!(Data, "it has no fund"))?, mix, Investing::Rebalanced));
        }
        let total = total_of(&holdings);
        let agrees = stated.is_none_or(|fund| (fund - total).abs() <= ROUNDING * total);
        ensure!(agrees, Data, "its fund is not the sum of its values by fund; leave it blank");
        let mut held = self.as_mix(&holdings)?.into_vec();
        let has_premium = self.unless_zero(Field::Premium)?.is_some();
        let Some(mix) = mix else {
            ensure!(!has_premium || total > 0.0, Data, "its funds are all empty, so its premiums need a mix");
            if held.is_empty() {
                let (first_fund, _) = &holdings[0];
                held.push((self.reader.place_of(first_fund)?, 1.0));
            }
            return Ok((total, held.into(), Investing::Held { premium_shares: None }));
        };
        let may_pay = self.number(Field::Premium)?.is_some();
        ensure!(may_pay, Data, "beside values by fund, its mix has no effect without a premium; leave the cell blank");
        for &(fund, share) in &mix {
            if held.iter().all(|&(known, _)| known != fund) {
                held.push((fund, if total > 0.0 { 0.0 } else { share }));
            }
        }
        let share =
            |&(fund, _): &(usize, f64)| mix.iter().filter(|&&(own, _)| own == fund).map(|&(_, share)| share).sum();
        let premium_shares = Some(held.iter().map(share).collect());
        Ok((total, held.into(), Investing::Held { premium_shares }))
    }

    /// A yearly rate, which is 0 if the cell is blank.
    fn rate(&self, field: Field) -> Result<f64> {
        check::rate(Heading::from(field).name(), self.number(field)?.unwrap_or(0.0))
    }

    /// What a yearly rate of growth, which may be a fall, multiplies an amount by.
    fn growth(&self, field: Field) -> Result<f64> {
        Ok(1.0 + check::rate(Heading::from(field).name(), self.signed(field).unwrap_or(0.0))?)
    }

    pub(super) fn premium(&self, life: &Life) -> Result<Option<Premium>> {
        use Field::{Allocation, ExpenseOnPremium, PremiumGrowth, PremiumYears, PremiumsPerYear};
        // A premium of 0 is that of a policy that is paid up, whose other terms may stand.
        let is_stated = self.number(Field::Premium)?.is_some();
        self.refuse_without(
            is_stated,
            "a premium",
            &[PremiumsPerYear, PremiumYears, PremiumGrowth, Allocation, ExpenseOnPremium],
        )?;
        let Some(yearly) = self.unless_zero(Field::Premium)? else { return Ok(None) };
        let per_year = self.above_zero(PremiumsPerYear)?.unwrap_or(PremiumsPerYear.default_value());
        ensure!((1.0..=366.0).contains(&per_year), Data, "its premiums_per_year must lie from 1 to 366");
        let dates = life.timing.premiums(per_year, self.number(PremiumYears)?.unwrap_or(f64::INFINITY));
        ensure!(dates.count > 0 || life.is_in_force(), Data, "no premium ever falls due; leave the cell blank");
        let growth = self.growth(PremiumGrowth)?;
        let next_rise = life.timing.next_anniversary();
        Ok((dates.count > 0).then_some(Premium { dates, amount: yearly / per_year, growth, next_rise }))
    }

    pub(super) fn charges(&self) -> Result<Charges> {
        let allocation = self.number(Field::Allocation)?.unwrap_or(Field::Allocation.default_value());
        let is_share = allocation <= 1.5 && (allocation > 0.0 || self.unless_zero(Field::Premium)?.is_none());
        ensure!(is_share, Data, "its allocation must be the share of a premium that buys units; give 0.95 for 95%");
        Ok(Charges {
            allocation,
            fee: self.rate(Field::Fee)?,
            fund_cost: self.rate(Field::FundCost)?,
            rider_fee: self.rate(Field::RiderFee)?,
            policy_fee: self.number(Field::PolicyFee)?.unwrap_or(0.0),
        })
    }

    pub(super) fn surrender_charges(&mut self, life: &Life, has_lapses: bool) -> Result<Option<ByStep>> {
        self.refuse_without(has_lapses || self.reader.has_cash_values, "a lapse rate", &[Field::SurrenderCharge])?;
        let per_year = self.reader.decrements.per_year;
        let charges = self.by_policy_year(Field::SurrenderCharge, life, |yearly| {
            let are_shares = yearly.iter().all(|charge| (0.0..=1.0).contains(charge));
            ensure!(are_shares, Data, "its surrender_charge must be shares of the fund from 0 to 1 (0.05 for 5%)");
            by_step(yearly, per_year)
        })?;
        Ok(charges.filter(|charges| !charges.is_zero()))
    }

    pub(super) fn expenses(&self, life: &Life) -> Result<Option<Expenses>> {
        let fixed = self.number(Field::Expense)?;
        self.refuse_without(fixed.is_some(), "an expense", &[Field::ExpenseInflation])?;
        let on_premium = self.number(Field::ExpenseOnPremium)?.unwrap_or(0.0);
        ensure!(on_premium <= 1.0, Data, "its expense_on_premium must be a share of each premium; give 0.03 for 3%");
        let fixed = fixed.unwrap_or(0.0);
        let on_fund = self.rate(Field::ExpenseOnFund)?;
        let inflation = libm::pow(self.growth(Field::ExpenseInflation)?, 1.0 / life.timing.per_year);
        Ok((fixed + on_fund + on_premium > 0.0).then_some(Expenses { fixed, inflation, on_fund, on_premium }))
    }
}
