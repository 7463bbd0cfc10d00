//! The unit that a heading states, such as `years (months)` or `fund (000s)`. It is applied, or the column is refused.

use crate::names::is_among;
use crate::terms::in_a_year;
use crate::unit::Unit;
use crate::{Column, Frame};
use esgkit_numerics::Result;

const YEARLY: &str = "per a p.a pa annum annual annually year yearly";
const OF_FUND: &str = "of the fund";
const OF_AGE: &str = "exact attained last nearest next birthday alb anb x";
const CURRENCIES: &str = "r rand aud brl cad chf cny dkk eur gbp hkd inr jpy krw nok nzd sek sgd usd zar";
/// Words that state a unit even outside brackets, as in `term_months`.
const UNIT_WORDS: &str = "years yrs months month mth mths monthly quarters quarterly weeks weekly days daily 000 000s \
                          thousands millions bp bps";
const FILLERS: &str = "in to time calendar unit units points";

/// What a column holds, which decides the units that it may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Text,
    Number,
    /// Money, or a count.
    Amount,
    /// Money, or a percentage of the fund.
    Guarantee,
    YearlyAmount,
    /// Years, a label such as `6M`, or the date on which they end.
    Term,
    Age,
    YearlyRate,
    /// A yearly rate, or a list of them, each perhaps after an age: `0.07 0.06` or `59:4.5% 65:5%`.
    Rates,
    /// A ratio that is not for a year, and that only its own heading or option can put in per cent.
    Share,
    /// A market's rate or volatility, whose heading may also state its conventions.
    Quote,
    /// A yearly probability, perhaps for each thousand lives. Its heading may also say whose it is.
    Probability,
}

/// What turns a column's numbers into the manual's units.
#[derive(Clone)]
pub struct Scale {
    pub times: f64,
    pub over: f64,
    /// Whether the table or the user gave the unit.
    pub is_stated: bool,
    /// Whether the numbers are then shares of the fund.
    pub is_of_fund: bool,
    pub currency: Option<String>,
}

impl Scale {
    pub(crate) fn apply(&self, value: f64) -> f64 {
        // Division gives a whole number of basis points the same bits as its decimal. Per cent must stay a product, or
        // a curve in per cent would give a seed other scenarios than in earlier releases.
        let value = if self.times == 1e-4 { value / 1e4 } else { value * self.times };
        value / self.over
    }
}

/// A name without the words of its unit: `maturity` for `days_to_maturity`.
pub(crate) fn without_units(stem: &str) -> String {
    stem.split('_').filter(|word| !is_among(word, UNIT_WORDS) && !is_among(word, FILLERS)).collect::<Vec<_>>().join("_")
}

/// The number that a word such as `000s` or `bn` stands for.
fn multiple(word: &str) -> Option<f64> {
    match word {
        "000" | "000s" | "1000" | "1000s" | "k" | "thousand" | "thousands" => Some(1e3),
        "m" | "mn" | "million" | "millions" => Some(1e6),
        "bn" | "billion" | "billions" => Some(1e9),
        _ => None,
    }
}

/// Gives the factor of the unit that a word names.
type FactorOf = fn(&str) -> Option<f64>;

/// The scale of the unit of ratios that a word names.
pub fn ratio(word: &str) -> Option<f64> {
    match word {
        "decimal" | "decimals" => Some(1.0),
        "pct" | "percent" | "percentage" => Some(0.01),
        "bp" | "bps" | "basis" | "basis_points" => Some(1e-4),
        _ => None,
    }
}

/// The lives for which a name gives deaths: 1000 for `qx_per_1000` and for `1000qx`.
pub fn lives_in(name: &str) -> Option<f64> {
    let name = name.replace("_000", "000");
    let words: Vec<&str> = name.split('_').collect();
    let count = |word: &str| if word == "mille" { Some(1e3) } else { word.parse().ok().or(multiple(word)) };
    let after_per = words.windows(2).find_map(|pair| count(pair[1]).filter(|&lives| pair[0] == "per" && lives >= 1.0));
    after_per.or(name.replace('_', "").contains("1000q").then_some(1e3))
}

/// The words of a heading that speak of its unit: those in its brackets, and any that always do.
fn unit_words(column: &Column, is_time: bool) -> Vec<&str> {
    let remark = column.name.strip_prefix(&column.stem).unwrap_or_default().split('_');
    let mut words: Vec<&str> = remark.filter(|word| !word.is_empty() && !is_among(word, FILLERS)).collect();
    // In `years (months)` the brackets have the last word.
    if !(is_time && words.iter().any(|word| in_a_year(word).is_some())) {
        words.extend(column.stem.split('_').filter(|word| is_among(word, UNIT_WORDS)));
    }
    words
}

impl Frame {
    /// What turns a column that holds this quantity into the manual's units. A unit that cannot apply is refused.
    pub fn scale(&self, column: &Column, quantity: Quantity) -> Result<Scale> {
        use Quantity::*;
        let is_time = matches!(quantity, Term | Age);
        let words = unit_words(column, is_time);
        let is_of_fund = quantity == Guarantee && words.contains(&"fund");
        let (factor_of, neutral_words, expected): (FactorOf, &[&str], _) = match quantity {
            _ if is_of_fund => (ratio, &[OF_FUND], "amounts"),
            Amount | Guarantee => (multiple, &[CURRENCIES, "policies"], "amounts"),
            YearlyAmount => (multiple, &[CURRENCIES, YEARLY], "yearly amounts"),
            Term => (in_a_year, &[], "years under a plain heading, or one such as term (months)"),
            Age => (in_a_year, &[OF_AGE], "years"),
            YearlyRate | Rates => (ratio, &[YEARLY, OF_FUND], "yearly rates as decimals"),
            Share | Quote => (ratio, &[], "decimals"),
            Probability => (ratio, &[], "yearly probabilities from 0 to 1"),
            Number | Text => (|_| None, &[], "plain numbers"),
        };
        let is_ratio = is_of_fund || matches!(quantity, YearlyRate | Rates | Share | Quote | Probability);
        let mut factors: Vec<f64> = words.iter().filter_map(|word| factor_of(word)).collect();
        factors.dedup();
        let has_per_cent_signs = column.unit == Unit::Converted && column.source_column > 0;
        let is_known = |word: &&str| match quantity {
            Quote | Text => true,
            Probability => !is_among(word, UNIT_WORDS) || *word == "000",
            _ => factor_of(word).is_some() || neutral_words.iter().any(|words| is_among(word, words)),
        };
        ensure!(
            words.iter().all(is_known) && factors.len() < 2 && (is_ratio || !has_per_cent_signs),
            Data,
            "{} states a unit that cannot be used; give {expected}",
            column.title()
        );
        let per_mille = column.aliases.iter().any(|heading| heading.contains('‰')).then_some(1e3);
        let lives = lives_in(&column.name).or(per_mille).filter(|_| quantity == Probability);
        let by_heading = factors.first().copied();
        let (times, over) = match quantity {
            _ if is_time => (None, by_heading),
            _ if !is_ratio => (by_heading, None),
            _ if column.unit == Unit::Converted => (Some(1.0), None),
            _ if lives.is_some() => (None, lives),
            Share | Guarantee if by_heading.is_none() => (self.own_unit(column)?.and_then(ratio), None),
            _ => (self.stated_unit(column)?.or(by_heading), None),
        };
        Ok(Scale {
            times: times.unwrap_or(1.0),
            over: over.unwrap_or(1.0),
            is_stated: times.or(over).is_some(),
            is_of_fund,
            currency: words.iter().find(|word| is_among(word, CURRENCIES)).map(|word| word.to_string()),
        })
    }
}
