//! The kind `policies`: which column holds what, and in which unit.

use esgkit_numerics::{Result, check};
use esgkit_table::Quantity::*;
use esgkit_table::kind::{ID, role};
use esgkit_table::{Cell, Kind, Listing, Numbers, list};

pub static KIND: Kind = Kind {
    name: "policies",
    roles: &[
        ID,
        role("benefit", Text, "benefits benefit_type ?product_id ?product ?product_type ?rider"),
        role("fund", Amount, "fund_value account_value unit_value av av_pp_init"),
        role("guarantee", Guarantee, "guaranteed_amount benefit_base ?sum_assured ?sum_insured"),
        role("years", Term, "remaining_term outstanding_term term_left years_to_maturity ?policy_term ?term"),
        role("fee", YearlyRate, "fee_rate ?amc ?charge"),
        role("count", Amount, "policy_count ?lives ?policies"),
        role("mix", Text, ""),
        role("age", Age, "attained_age"),
        role("duration", Term, ""),
        role("table", Text, "mortality_table"),
        role("sex", Text, "gender"),
        role("lapse", YearlyRate, "lapse_rate"),
        role("lapse_sensitivity", Number, ""),
        role("rollup", YearlyRate, "rollup_rate"),
        role("rollup_years", Term, ""),
        role("ratchet_years", Term, ""),
        role("renewal_years", Term, ""),
        role("withdrawals_per_year", Number, ""),
        role("withdrawal", YearlyAmount, ""),
        role("annuity_rate", YearlyRate, ""),
        role("annuity_years", Term, ""),
        role("annuity_refund", Share, ""),
    ],
    needed: &["benefit", "fund", "years"],
    ..Kind::PLAIN
};

/// A table of policies, with its columns under the manual's names.
pub struct Columns<'a> {
    pub listing: &'a Listing<'a>,
    /// Each role that the table has, with its column, and its numbers unless it is text.
    bound: Vec<(&'static str, usize, Option<Numbers<'a>>)>,
    /// Each column of weights, with its fund.
    pub weights: Vec<(Numbers<'a>, String)>,
    /// False if a unit cannot be used, which has been asked about.
    pub are_readable: bool,
}

impl<'a> Columns<'a> {
    pub fn new(listing: &'a Listing<'a>) -> Self {
        let mut are_readable = true;
        let mut numbers = |column, quantity| {
            let read = listing.numbers_in(column, quantity).inspect_err(|error| listing.notes().ask(error));
            are_readable &= read.is_ok();
            read.ok()
        };
        let found = KIND.roles.iter().filter_map(|role| Some((role, listing.find(role.name)?)));
        let bound: Vec<_> = found
            .map(|(role, column)| {
                (role.name, column, (role.quantity != Text).then(|| numbers(column, role.quantity)).flatten())
            })
            .collect();
        let weight = |column: usize| {
            let fund = listing.name(column).strip_prefix("weight")?.strip_prefix(['.', '_'])?.trim_end_matches("_pct");
            Some((numbers(column, Share)?, fund.to_owned()))
        };
        let weights = listing.columns().filter_map(weight).collect();
        let mut currencies: Vec<&String> =
            bound.iter().filter_map(|it| it.2.as_ref()?.scale.currency.as_ref()).collect();
        currencies.dedup();
        if currencies.len() > 1 {
            listing.notes().ask(format!("the amounts are in {}; give all in one", list(currencies, "and")));
        }
        Self { listing, bound, weights, are_readable }
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.bound.iter().find(|bound| bound.0 == name).map(|bound| bound.1)
    }

    pub fn has(&self, name: &str) -> bool {
        self.column(name).is_some()
    }

    /// Whether any row has something in this column.
    pub fn is_filled(&self, name: &str) -> bool {
        self.column(name).is_some_and(|column| self.listing.column(column).filled_rows().is_some())
    }

    /// Stops reading a column that can have no effect.
    pub fn set_aside(&mut self, name: &str, reason: &'static str) {
        self.column(name).into_iter().for_each(|column| self.listing.set_aside(column, reason));
        self.bound.retain(|bound| bound.0 != name);
    }

    /// What is wrong with each cell of a row. A mark such as `#N/A`, which a failed lookup leaves, stands for no default.
    pub fn faults(&self, row: usize) -> impl Iterator<Item = String> {
        let bound = self.bound.iter().filter(|bound| bound.0 != ID.name).map(|bound| (bound.1, bound.2.as_ref()));
        let columns = bound.chain(self.weights.iter().map(|(numbers, _)| (numbers.column, Some(numbers))));
        columns.filter_map(move |(column, numbers)| match self.listing.is_marked_missing(row, column) {
            true => Some(format!("its {} is a missing value, such as #N/A", self.listing.label(column))),
            false => numbers?.at(row).err().map(|error| error.to_string()),
        })
    }

    pub fn cell(&self, row: usize, name: &str) -> Option<&'a Cell> {
        self.column(name).map(|column| self.listing.cell(row, column))
    }

    /// A cell in lower case, unless it is blank.
    pub fn word(&self, row: usize, name: &str) -> Option<String> {
        self.column(name).map(|column| self.listing.word(row, column)).filter(|word| !word.is_empty())
    }

    /// A number of 0 or more in the manual's units, unless the cell is blank.
    pub fn number(&self, row: usize, name: &str) -> Result<Option<f64>> {
        let Some((.., Some(numbers))) = self.bound.iter().find(|bound| bound.0 == name) else { return Ok(None) };
        let Some(value) = numbers.at(row)? else { return Ok(None) };
        let base = if numbers.scale.is_of_fund { self.number(row, "fund")?.unwrap_or(0.0) } else { 1.0 };
        check::non_negative(name, value * base).map(Some)
    }
}
