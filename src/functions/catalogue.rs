//! The list of every function.

use super::{Function, category};
use esgkit_numerics::Result;
use esgkit_table::{quoted, suggest};
use once_cell::sync::Lazy;

/// The functions that most users need: the five core ones first, and the rest in the order of a valuation.
pub const MAX_USED: [&str; 20] = [
    "fit",
    "simulate_path",
    "rsln_cdf",
    "put_price",
    "bev_surface",
    "tidy",
    "model",
    "simulate",
    "funnel",
    "long_term_volatility",
    "smith_wilson",
    "economy",
    "fit_fund",
    "market_test",
    "value_policies",
    "policy_risk",
    "fair_fee",
    "stress",
    "standard_formula",
    "one_year_capital",
];

/// Every function, grouped by category.
pub fn catalogue() -> &'static [&'static Function] {
    static CATALOGUE: Lazy<Vec<&Function>> = Lazy::new(|| {
        let categories = [
            super::models::GROUPS,
            super::market::GROUPS,
            super::diagnostics::GROUPS,
            super::scenarios::GROUPS,
            super::validation::GROUPS,
            super::policies::GROUPS,
            super::capital::GROUPS,
            super::guarantees::GROUPS,
            super::distributions::GROUPS,
            super::volatility::GROUPS,
            super::dividends::GROUPS,
            super::help::GROUPS,
        ];
        let mut all: Vec<&Function> = categories.into_iter().flatten().copied().flatten().collect();
        all.sort_by_key(|function| category::CATEGORIES.iter().position(|&category| category == function.category));
        all
    });
    &CATALOGUE
}

/// The function with this name, in any case and with `-` or `_`.
pub fn find(name: &str) -> Result<&'static Function> {
    let named = |name: &str| catalogue().iter().copied().find(|function| function.name == name);
    let wanted = || name.trim().to_lowercase().trim_start_matches("esg.").replace('-', "_");
    named(name).or_else(|| named(&wanted())).ok_or_else(|| {
        error!(
            Argument,
            "unknown function {}; {}",
            quoted(name),
            suggest(&wanted(), catalogue().iter().map(|f| f.name))
        )
    })
}
