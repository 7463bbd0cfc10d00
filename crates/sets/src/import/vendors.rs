//! What is known of each layout: its frequency, its measure, and what its columns are called and hold.
//!
//! No vendor's specification was seen. The names come from users' public programs and files, and the manual says which
//! conventions those leave unconfirmed.

use super::keys::LAYOUT;
use super::recipes::Holds;
use esgkit_core::model::process::Measure;
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_numerics::Result;
use esgkit_table::Options;
use esgkit_table::names::tidy_name;
use esgkit_table::terms::term_of;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Any long or wide table.
    Plain,
    Keyed,
    Academy,
    Goes,
    Moodys,
    Dnb,
}

/// What a layout says of one column.
pub struct Known {
    pub series: String,
    /// `None` if the user must say.
    pub holds: Option<Holds>,
    /// Whether its returns or yields are known to be decimals.
    pub is_decimal: bool,
    /// Whether it is not the series itself, but that fund's income.
    pub is_income: bool,
}

impl Known {
    fn new(series: impl ToString, holds: Holds) -> Self {
        Self { series: series.to_string(), holds: Some(holds), is_decimal: true, is_income: false }
    }

    /// A column whose meaning or unit is unconfirmed, and which is kept as it is under its own name.
    fn as_written(heading: &str) -> Self {
        Self::new(tidy_name(heading), Holds::Values)
    }

    /// The same column in a foreign economy. Its curves follow that economy's name, and its funds stay in its money.
    pub fn abroad(self, economy: &str) -> Self {
        let name = format!("{}.{}", tidy_name(economy), self.series);
        let is_of_curves = !SeriesKey::within_currency(&name).0.is_empty();
        let is_kept = is_of_curves || self.holds == Some(Holds::Values);
        Self { series: if is_kept { name } else { SeriesKey::Local(&name).to_string() }, ..self }
    }

    /// A column under a name that esgkit's own files have, which then states what it holds.
    pub fn by_own_name(heading: &str) -> Self {
        let series = tidy_name(heading);
        let holds = match SeriesKey::within_currency(&series).1 {
            SeriesKey::Local(name) if matches!(SeriesKey::of(name), SeriesKey::LogReturn(_)) => Some(Holds::Values),
            SeriesKey::Discount
            | SeriesKey::Cash
            | SeriesKey::Cpi
            | SeriesKey::Price(_)
            | SeriesKey::Local(_)
            | SeriesKey::TotalReturn(_) => Some(Holds::Index),
            SeriesKey::Other("index") => Some(Holds::Index),
            SeriesKey::Other(_) => None,
            _ => Some(Holds::Values),
        };
        Self { series, is_decimal: holds.is_some(), holds, is_income: false }
    }
}

impl Layout {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(match options.optional_choice(&LAYOUT)? {
            Some("keyed") => Self::Keyed,
            Some("academy") => Self::Academy,
            Some("goes") => Self::Goes,
            Some("moodys") => Self::Moodys,
            Some("dnb") => Self::Dnb,
            _ => Self::Plain,
        })
    }

    pub fn periods_per_year(self) -> Option<f64> {
        match self {
            Self::Academy | Self::Goes => Some(12.0),
            Self::Dnb => Some(1.0),
            _ => None,
        }
    }

    pub fn measure(self) -> Option<Measure> {
        matches!(self, Self::Academy | Self::Goes).then_some(Measure::RealWorld)
    }

    /// The frequency of the coupons of its par yields.
    pub fn coupons_per_year(self) -> Option<f64> {
        matches!(self, Self::Academy | Self::Goes).then_some(2.0)
    }

    /// The economy that a column's heading names.
    pub fn economy_of(self, heading: &str) -> Option<&str> {
        heading.strip_prefix("ESG.Economies.").filter(|_| self == Self::Moodys)?.split('.').next()
    }

    /// What a column is, given all the headings, and the chosen economy if the files have several.
    pub fn knows(self, heading: &str, headings: &[String], economy: Option<&str>) -> Known {
        let known = match self {
            Self::Plain => None,
            Self::Keyed => keyed(heading),
            Self::Academy => Some(academy(heading)),
            Self::Goes => goes(heading),
            Self::Moodys => moodys(heading, headings, economy),
            Self::Dnb => dnb(heading),
        };
        known.unwrap_or_else(|| Known::by_own_name(heading))
    }
}

/// The headings are the fields `CLASS`, `MEASURE` and `TERM`, joined by dots. A term of 0 is left out.
fn keyed(heading: &str) -> Option<Known> {
    let upper = heading.to_uppercase();
    if let Some(term) = upper.strip_prefix("ZCB.PRICE.").and_then(term_of) {
        return Some(Known::new(SeriesKey::Curve(Quote::Zero, term), Holds::BondPrices));
    }
    Some(match upper.rsplit_once('.')? {
        ("VALN", "DEF") => Known::new(SeriesKey::Discount, Holds::Index),
        ("INFLN", "INFLN_IDX") => Known::new(SeriesKey::Cpi, Holds::Index),
        (class, "RET_IDX") => Known::new(tidy_name(class), Holds::Index),
        (class, "VALUE") => {
            let own = Known::by_own_name(class);
            Known { holds: own.holds.or(Some(Holds::Values)), ..own }
        }
        (_, "RNY_PC") => Known { is_decimal: false, ..Known::as_written(heading) },
        _ => return None,
    })
}

/// The headings are the files' names. A fund's file may be cumulative or not, and looks the same either way.
fn academy(heading: &str) -> Known {
    let name = tidy_name(heading);
    match name.strip_prefix("ust_").and_then(term_of) {
        Some(term) => Known::new(SeriesKey::Curve(Quote::Par, term), Holds::Values),
        None => Known { is_decimal: true, ..Known::by_own_name(heading) },
    }
}

fn goes(heading: &str) -> Option<Known> {
    let name = tidy_name(heading);
    if let Some((term, kind)) = name.strip_prefix("us_treasury_").and_then(|rest| rest.split_once("_yield_")) {
        let term = term_of(term)?;
        return match kind {
            "spot" => Some(Known::new(format!("spot.{}", esgkit_numerics::check::show(term)), Holds::Values)),
            "coupon" => Some(Known::new(SeriesKey::Curve(Quote::Par, term), Holds::Values)),
            _ => None,
        };
    }
    let (fund, kind) = name.rsplit_once('_').filter(|(_, kind)| ["price", "income"].contains(kind))?;
    Some(Known { is_income: kind == "income", ..Known::new(fund, Holds::SimpleReturns) })
}

fn moodys(heading: &str, headings: &[String], economy: Option<&str>) -> Option<Known> {
    let (path, arguments) = heading.split_once('(').unwrap_or((heading, ""));
    let words: Vec<&str> = path.strip_prefix("ESG.")?.split('.').collect();
    let arguments: Vec<&str> = arguments.trim_end_matches(')').split(',').map(str::trim).collect();
    // Only a government's curve is the economy's own.
    let on_curve = |quote, holds| {
        let term = arguments.get(1).filter(|_| arguments[0] == "Govt").and_then(|term| term_of(term))?;
        Some(Known::new(SeriesKey::Curve(quote, term), holds))
    };
    let known = match words[..] {
        [.., "Deflator"] => Some(Known::new(SeriesKey::Discount, Holds::Index)),
        [.., "CashTotalReturnIndex"] => Some(Known::new(SeriesKey::Cash, Holds::Index)),
        [.., "Inflation", "Index"] => Some(Known::new(SeriesKey::Cpi, Holds::Index)),
        [.., "NominalZCBP"] => on_curve(Quote::Zero, Holds::BondPrices),
        [.., "RealZCBP"] => on_curve(Quote::RealZero, Holds::BondPrices),
        [.., "NominalSpotRate" | "SpotRate"] if !path.contains("Real") => on_curve(Quote::Zero, Holds::Compounded(1.0)),
        // Where there are several economies, an asset that is not named for this one may be in other money.
        [.., class, asset, "TotalReturnIndex"]
            if economy.is_none_or(|economy| asset.to_uppercase().ends_with(&economy.to_uppercase())) =>
        {
            let is_of_class =
                |other: &&String| other.contains(&format!(".{class}.")) && other.ends_with(".TotalReturnIndex");
            let of_class = class
                .strip_suffix("Assets")
                .filter(|it| !it.is_empty() && headings.iter().filter(is_of_class).count() == 1);
            Some(Known::new(tidy_name(of_class.unwrap_or(asset)), Holds::Index))
        }
        _ => None,
    };
    Some(known.unwrap_or_else(|| Known { is_decimal: false, ..Known::as_written(&heading["ESG.".len()..]) }))
}

/// The headings are those that the reader of its sheets gives.
fn dnb(heading: &str) -> Option<Known> {
    Some(Known::new(heading, if heading.starts_with("state_") { Holds::Values } else { Holds::SimpleReturns }))
}
