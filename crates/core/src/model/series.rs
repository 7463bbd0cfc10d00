//! What a series' name means, and what is known of a series before any scenario is made.

use super::Name;
use super::process::Tails;
use esgkit_numerics::check::show;
use esgkit_table::terms::term_of;
use std::fmt;

/// What a series says of one term of a yield curve.
#[derive(Clone, Copy, PartialEq)]
pub enum Quote {
    /// The zero-coupon yield, continuously compounded.
    Zero,
    Par,
    /// The price of a zero-coupon bond.
    Bond,
    RealZero,
    RealPar,
    RealBond,
}

const QUOTES: [(Quote, &str); 6] = [
    (Quote::Zero, "zero"),
    (Quote::Par, "par"),
    (Quote::Bond, "bond"),
    (Quote::RealZero, "real_zero"),
    (Quote::RealPar, "real_par"),
    (Quote::RealBond, "real_bond"),
];

impl Quote {
    pub fn named(name: &str) -> Option<Self> {
        QUOTES.iter().find(|&&(_, known)| known == name).map(|&(quote, _)| quote)
    }

    pub fn name(self) -> &'static str {
        QUOTES[self as usize].1
    }
}

/// The meaning of a series' name. Two spellings of one term, such as `zero.6m` and `zero.0.5`, have the same key.
#[derive(Clone, Copy, PartialEq)]
pub enum SeriesKey<'a> {
    Discount,
    Cash,
    Cpi,
    /// The growth of `cpi` over the last year.
    YearlyInflation,
    /// A point of a curve, with its term in years.
    Curve(Quote, f64),
    /// A fund's index without its income.
    Price(&'a str),
    /// A fund's income, as an annual rate.
    IncomeYield(&'a str),
    /// The log return of one step, of a named fund or of the only one.
    LogReturn(Option<&'a str>),
    /// An index whose name says that it reinvests its income.
    TotalReturn(&'a str),
    /// A foreign fund in its own currency.
    Local(&'a str),
    /// A model of credit's zero-coupon spread for a rating, with its term in years.
    Spread {
        part: &'a str,
        rating: &'a str,
        term: f64,
    },
    /// A name that only its model explains.
    Other(&'a str),
}

impl<'a> SeriesKey<'a> {
    pub fn of(name: &'a str) -> Self {
        let on_curve = |(quote, term)| Some(Self::Curve(Quote::named(quote)?, term_of(term)?));
        let spread = || {
            let (part, rest) = name.split_once(".spread.")?;
            let (rating, term) = rest.split_once('.')?;
            Some(Self::Spread { part, rating, term: term_of(term)? })
        };
        match (name, name.rsplit_once('.')) {
            ("discount", _) => Self::Discount,
            ("cash", _) => Self::Cash,
            ("cpi", _) => Self::Cpi,
            ("yearly_inflation", _) => Self::YearlyInflation,
            ("log_return", _) => Self::LogReturn(None),
            (_, Some((fund, "price"))) => Self::Price(fund),
            (_, Some((fund, "income_yield"))) => Self::IncomeYield(fund),
            (_, Some((fund, "log_return"))) => Self::LogReturn(Some(fund)),
            (_, Some((fund, "local"))) => Self::Local(fund),
            _ => (name.strip_suffix("_total_return").map(Self::TotalReturn))
                .or_else(|| name.split_once('.').and_then(on_curve))
                .or_else(spread)
                .unwrap_or(Self::Other(name)),
        }
    }

    /// Splits a series of a foreign currency's rates or inflation into its part, with the dot, and the key of the rest:
    /// `euro.` and that of `zero.10` for `euro.zero.10`. Any other series has an empty part and its own key.
    pub fn within_currency(name: &'a str) -> (&'a str, Self) {
        let whole = Self::of(name);
        let (part, rest) = name.split_at(name.find('.').map_or(0, |dot| dot + 1));
        match (whole, Self::of(rest)) {
            (
                Self::Other(_),
                own @ (Self::Discount | Self::Cash | Self::Cpi | Self::YearlyInflation | Self::Curve(..)),
            ) => (part, own),
            _ => ("", whole),
        }
    }

    /// Whether its name alone shows that a policy can hold it.
    pub fn can_be_held(self) -> bool {
        matches!(self, Self::Cash | Self::Price(_) | Self::TotalReturn(_))
    }

    pub fn is_nominal_yield(self) -> bool {
        matches!(self, Self::Curve(Quote::Zero | Quote::Par, _))
    }
}

impl fmt::Display for SeriesKey<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Discount => f.write_str("discount"),
            Self::Cash => f.write_str("cash"),
            Self::Cpi => f.write_str("cpi"),
            Self::YearlyInflation => f.write_str("yearly_inflation"),
            Self::Curve(quote, term) => write!(f, "{}.{}", quote.name(), show(term)),
            Self::Price(fund) => write!(f, "{fund}.price"),
            Self::IncomeYield(fund) => write!(f, "{fund}.income_yield"),
            Self::LogReturn(Some(fund)) => write!(f, "{fund}.log_return"),
            Self::LogReturn(None) => f.write_str("log_return"),
            Self::TotalReturn(asset) => write!(f, "{asset}_total_return"),
            Self::Local(fund) => write!(f, "{fund}.local"),
            Self::Spread { part, rating, term } => write!(f, "{part}.spread.{rating}.{}", show(term)),
            Self::Other(name) => f.write_str(name),
        }
    }
}

/// One of the series that a source of scenarios offers.
#[derive(Clone)]
pub struct Description {
    pub name: Name,
    /// The value at step 0, which every scenario shares. A series that describes a step, such as a return, has none.
    pub start: Option<f64>,
    pub tails: Tails,
    /// Whether it is a total-return index from 1.
    pub is_fund: bool,
    /// Whether a user gets it without choosing.
    pub is_default: bool,
}

impl Description {
    /// A series that is no fund, and has every moment.
    pub fn plain(name: impl Into<Name>, start: Option<f64>) -> Self {
        Self { name: name.into(), start, tails: Tails::THIN, is_fund: false, is_default: true }
    }

    pub fn key(&self) -> SeriesKey<'_> {
        SeriesKey::of(&self.name)
    }

    /// Whether it is a fund or another index from 1. The start alone does not show this, as an exchange rate, a bond's
    /// price or a variance may happen to start at 1.
    pub fn is_index(&self) -> bool {
        use SeriesKey::{Cash, Cpi, Discount, Local, Other, Price, TotalReturn};
        let is_named_as_index = match SeriesKey::within_currency(&self.name).1 {
            Discount | Cash | Cpi | Price(_) | TotalReturn(_) | Local(_) => true,
            Other(name) => matches!(name, "index" | "price" | "share_price") || name.ends_with("_real_return"),
            _ => false,
        };
        self.start == Some(1.0) && (self.is_fund || is_named_as_index)
    }
}

#[cfg(test)]
mod tests {
    use super::{Quote, SeriesKey};

    #[test]
    fn a_key_is_written_as_it_is_read() {
        let names = "discount cash cpi yearly_inflation zero.0.5 real_bond.10 a.b.price a.income_yield log_return \
                     a.log_return share_total_return rates.x zero.never a.local credit.spread.bbb.0.5";
        for name in names.split_whitespace() {
            assert_eq!(SeriesKey::of(name).to_string(), name);
        }
        assert!(SeriesKey::of("par.6m") == SeriesKey::Curve(Quote::Par, 0.5));
        assert!(SeriesKey::within_currency("euro.par.6m") == ("euro.", SeriesKey::Curve(Quote::Par, 0.5)));
        assert!(SeriesKey::within_currency("euro.x") == ("", SeriesKey::Other("euro.x")));
    }
}
