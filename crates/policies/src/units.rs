//! The unit that a heading states, such as `years (months)` or `fund (000s)`. It is applied, or the column is refused.

use esgkit_numerics::Result;
use esgkit_table::{Key, Listing, Options, keys, quoted};

const PER_CENT: [&str; 4] = ["%", "pct", "percent", "percentage"];
const BASIS_POINTS: [&str; 3] = ["bp", "bps", "basispoints"];
const YEARLY: [&str; 9] = ["per", "a", "p.a", "pa", "annum", "annual", "annually", "year", "yearly"];
const OF_FUND: [&str; 3] = ["of", "the", "fund"];
const OF_AGE: [&str; 7] = ["exact", "attained", "last", "nearest", "birthday", "alb", "anb"];
const CURRENCIES: [&str; 24] = [
    "$", "€", "£", "¥", "r", "rand", "aud", "brl", "cad", "chf", "cny", "dkk", "eur", "gbp", "hkd", "inr", "jpy",
    "krw", "nok", "nzd", "sek", "sgd", "usd", "zar",
];
/// Words that state a unit even outside brackets, as in `term_months`.
const UNIT_WORDS: [&str; 14] = [
    "months",
    "month",
    "monthly",
    "quarters",
    "quarterly",
    "weeks",
    "weekly",
    "days",
    "daily",
    "000",
    "000s",
    "thousands",
    "millions",
    "bps",
];

/// What a column holds, which decides the units that it may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Text,
    Money,
    /// Money, or a percentage of the fund.
    Guarantee,
    YearlyMoney,
    Count,
    Years,
    Age,
    YearlyRate,
    /// A ratio that is not for a year.
    Share,
    Number,
}

#[derive(Clone)]
pub struct Unit {
    /// What turns the column's numbers into the manual's units.
    pub scale: f64,
    /// Whether they are then shares of the fund.
    pub is_of_fund: bool,
    pub currency: Option<String>,
}

impl Unit {
    const PLAIN: Self = Self { scale: 1.0, is_of_fund: false, currency: None };
    /// Stands for a unit that has been asked about.
    pub const UNKNOWN: Self = Self { scale: f64::NAN, is_of_fund: false, currency: None };
}

/// What a word of a heading multiplies its column by, if it names a unit.
type Factor = fn(&str) -> Option<f64>;

fn multiple(word: &str) -> Option<f64> {
    match word {
        "000" | "000s" | "1000" | "1000s" | "k" | "thousand" | "thousands" => Some(1e3),
        "m" | "mn" | "million" | "millions" => Some(1e6),
        "bn" | "billion" | "billions" => Some(1e9),
        _ => None,
    }
}

fn years_in(word: &str) -> Option<f64> {
    match word {
        "y" | "yr" | "yrs" | "year" | "years" => Some(1.0),
        "quarters" => Some(0.25),
        "month" | "months" | "mths" => Some(1.0 / 12.0),
        _ => None,
    }
}

fn ratio(word: &str) -> Option<f64> {
    match word {
        "decimal" | "decimals" => Some(1.0),
        _ if PER_CENT.contains(&word) => Some(0.01),
        _ if BASIS_POINTS.contains(&word) => Some(1e-4),
        _ => None,
    }
}

/// The words of a heading that speak of its unit.
fn unit_words(listing: &Listing, column: usize) -> Vec<String> {
    let remark = listing.remark(column).unwrap_or_default();
    let mut text = remark.replace("per cent", "%").replace("basis points", "bp").replace(",000", "000");
    for sign in ["%", "$", "€", "£", "¥"] {
        text = text.replace(sign, &format!(" {sign} "));
    }
    let words = text.split([' ', '\'', '’', ',', '/']).map(|word| word.trim_matches('.'));
    let mut words: Vec<String> = words.filter(|word| !["", "in"].contains(word)).map(String::from).collect();
    let of_name = listing.name(column).split('_').filter(|word| UNIT_WORDS.contains(word) && !remark.contains(word));
    words.extend(of_name.map(String::from));
    words
}

/// The units of a table's columns.
pub struct Units<'a> {
    listing: &'a Listing<'a>,
    /// The option that states a ratio's unit, such as `policies.units.<column>`.
    key: &'static Key,
    /// Each column that the option names, with its scale.
    stated: Vec<(usize, f64)>,
}

impl<'a> Units<'a> {
    pub fn from_options(listing: &'a Listing<'a>, options: &Options, key: &'static Key) -> Result<Self> {
        let read = |(name, text): (&str, &str)| {
            let option = format!("option {}{name}", key.prefix().unwrap_or_default());
            let scale = match keys::UNITS.choose(text) {
                Some("decimal") => 1.0,
                Some("percent") => 0.01,
                Some(_) => 1e-4,
                None => fail!(Argument, "{option} must be decimal, percent or basis_points, not {}", quoted(text)),
            };
            Ok((listing.chosen(name).map_err(|error| error.within(option))?, scale))
        };
        Ok(Self { listing, key, stated: options.prefixed_texts(key).into_iter().map(read).collect::<Result<_>>()? })
    }

    fn option(&self, column: usize) -> String {
        format!("{}{}", self.key.prefix().unwrap_or_default(), self.listing.label(column))
    }

    fn by_option(&self, column: usize) -> Option<f64> {
        self.stated.iter().find(|stated| stated.0 == column).map(|stated| stated.1)
    }

    fn unknown(&self, column: usize, expected: &str) -> esgkit_numerics::Error {
        let name = quoted(&self.listing.label(column));
        error!(Data, "the column {name} states a unit that cannot be used; give {expected}, under a plain heading")
    }

    /// The scale of a ratio. A sheet shows 0.05 as 5%, often under a heading that says per cent, so a column that would
    /// make sense as decimals too, with no value above `largest_decimal`, needs the option.
    fn of_ratio(&self, column: usize, by_remark: Option<f64>, largest_decimal: f64) -> Result<f64> {
        let listing = self.listing;
        if listing.has_per_cent_signs(column) {
            let is_consistent = self.by_option(column).is_none_or(|scale| scale == 0.01);
            ensure!(is_consistent, Argument, "option {} contradicts the column's per cent signs", self.option(column));
            return Ok(1.0);
        }
        if let Some(scale) = self.by_option(column) {
            return Ok(scale);
        }
        let scale = by_remark.or(listing.stated_scale(column)).unwrap_or(1.0);
        let largest = listing.largest(column);
        let option = self.option(column);
        let unit = if scale == 0.01 { "percent" } else { "basis_points" };
        ensure!(
            scale == 1.0 || largest == 0.0 || largest > largest_decimal,
            Data,
            "the column {} is headed as {unit}, but no value passes {largest_decimal}; give {option}={unit} if the \
             heading is right, or {option}=decimal if 0.05 means 5%",
            quoted(&listing.label(column))
        );
        Ok(scale)
    }

    pub fn of(&self, column: usize, quantity: Quantity) -> Result<Unit> {
        use Quantity::*;
        let words = unit_words(self.listing, column);
        let has = |wanted: &str| words.iter().any(|word| word == wanted);
        let is_of_fund = quantity == Guarantee && has("fund") && words.iter().any(|word| ratio(word).is_some());
        let is_ratio = is_of_fund || matches!(quantity, YearlyRate | Share);
        let (factor_of, padding, expected): (Factor, &[&[&str]], _) = match quantity {
            _ if is_of_fund => (ratio, &[&OF_FUND], "amounts"),
            Money | Guarantee => (multiple, &[&CURRENCIES], "amounts"),
            YearlyMoney => (multiple, &[&CURRENCIES, &YEARLY], "yearly amounts"),
            Count => (multiple, &[&["policies"]], "numbers of policies"),
            Years => (years_in, &[], "years"),
            Age => (years_in, &[&OF_AGE], "years"),
            YearlyRate => (ratio, &[&YEARLY, &OF_FUND], "yearly rates as decimals"),
            Share => (ratio, &[], "decimals"),
            Number | Text => (|_| None, &[], "plain numbers"),
        };
        let is_stated = self.by_option(column).is_some();
        ensure!(is_ratio || !is_stated, Argument, "option {} is only for rates and shares", self.option(column));
        if quantity == Text {
            return Ok(Unit::PLAIN);
        }
        let factors: Vec<f64> = words.iter().filter_map(|word| factor_of(word)).collect();
        let is_known = |word: &String| factor_of(word).is_some() || padding.iter().any(|it| it.contains(&&**word));
        let is_usable = words.iter().all(is_known) && factors.len() < 2 && (is_ratio || !self.listing.is_ratio(column));
        if !is_usable {
            return Err(self.unknown(column, expected));
        }
        let factor = factors.first().copied();
        let scale = match is_ratio {
            true => self.of_ratio(column, factor, if is_of_fund { 5.0 } else { 0.5 })?,
            false => factor.unwrap_or(1.0),
        };
        Ok(Unit { scale, is_of_fund, currency: words.iter().find(|word| CURRENCIES.contains(&word.as_str())).cloned() })
    }

    /// The scale of a column of yearly death rates, whose heading may also say whose they are: `qx (male, per 1000)`.
    pub fn of_death_rates(&self, column: usize) -> Result<f64> {
        let name = self.listing.name(column).replace("_000", "000").replace("per_year", "").replace("per_annum", "");
        let words: Vec<&str> = name.split('_').collect();
        let lives = match words.iter().position(|&word| word == "per").and_then(|at| words.get(at + 1)) {
            Some(&("mille" | "thousand")) => Some(1e3),
            Some(word) => Some(word.parse().unwrap_or(f64::NAN)),
            None if name.replace('_', "").starts_with("1000q") => Some(1e3),
            None => self.listing.remark(column).filter(|remark| remark.contains('‰')).map(|_| 1e3),
        };
        let is_unit = |word: &&str| UNIT_WORDS.contains(word) || lives.is_none() && word.ends_with("1000");
        if words.iter().any(is_unit) || lives.is_some_and(|lives: f64| !lives.is_normal()) {
            return Err(self.unknown(column, "yearly probabilities from 0 to 1"));
        }
        match lives {
            Some(lives) if self.by_option(column).is_none() => Ok(1.0 / lives),
            _ => self.of_ratio(column, None, 0.5),
        }
    }
}
