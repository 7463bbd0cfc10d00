//! What is known of each layout: its frequency, its measure, and what its columns are called and hold.
//!
//! No vendor's specification was seen. The names come from users' public programs and files, and the manual says which
//! conventions those leave unconfirmed.

use super::keys::LAYOUT;
use super::mappings::ColumnKind;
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
pub struct ColumnMeaning {
    pub series: String,
    /// What it holds, or `None` if the user must say.
    pub kind: Option<ColumnKind>,
    /// Whether its returns or yields are known to be decimals.
    pub is_decimal: bool,
    /// Whether it is not the series itself, but that fund's income.
    pub is_income: bool,
}

impl ColumnMeaning {
    fn new(series: impl ToString, kind: ColumnKind) -> Self {
        Self { series: series.to_string(), kind: Some(kind), is_decimal: true, is_income: false }
    }

    /// A column whose meaning or unit is unconfirmed, and which is kept as it is under its own name.
    fn as_written(heading: &str) -> Self {
        Self::new(tidy_name(heading), ColumnKind::Values)
    }

    /// What this column is in a foreign economy. Its curves follow that economy's name, and its funds stay in its
    /// money.
    pub fn abroad(self, economy: &str) -> Self {
        let name = format!("{}.{}", tidy_name(economy), self.series);
        let is_of_curves = !SeriesKey::within_currency(&name).0.is_empty();
        let is_kept = is_of_curves || self.kind == Some(ColumnKind::Values);
        Self { series: if is_kept { name } else { SeriesKey::Local(&name).to_string() }, ..self }
    }

    /// A column under a name that esgkit's own files have, which then states what it holds.
    fn by_own_name(heading: &str) -> Self {
        let series = tidy_name(heading);
        let kind = match SeriesKey::within_currency(&series).1 {
            SeriesKey::Local(name) if matches!(SeriesKey::of(name), SeriesKey::LogReturn(_)) => {
                Some(ColumnKind::Values)
            }
            SeriesKey::Discount
            | SeriesKey::Cash
            | SeriesKey::Cpi
            | SeriesKey::Price(_)
            | SeriesKey::Local(_)
            | SeriesKey::TotalReturn(_) => Some(ColumnKind::Index),
            SeriesKey::Other("index") => Some(ColumnKind::Index),
            SeriesKey::Other(_) => None,
            _ => Some(ColumnKind::Values),
        };
        Self { series, is_decimal: kind.is_some(), kind, is_income: false }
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
    pub fn meaning_of(self, heading: &str, headings: &[String], economy: Option<&str>) -> ColumnMeaning {
        let meaning = match self {
            Self::Plain => None,
            Self::Keyed => keyed(heading),
            Self::Academy => Some(academy(heading)),
            Self::Goes => goes(heading),
            Self::Moodys => moodys(heading, headings, economy),
            Self::Dnb => Some(dnb(heading)),
        };
        meaning.unwrap_or_else(|| ColumnMeaning::by_own_name(heading))
    }
}

/// What a column of a keyed table is. Its heading is the fields `CLASS`, `MEASURE` and `TERM`, joined by dots.
/// A term of 0 is left out.
fn keyed(heading: &str) -> Option<ColumnMeaning> {
    let upper = heading.to_uppercase();
    if let Some(term) = upper.strip_prefix("ZCB.PRICE.").and_then(term_of) {
        return Some(ColumnMeaning::new(SeriesKey::Curve(Quote::Zero, term), ColumnKind::BondPrices));
    }
    Some(match upper.rsplit_once('.')? {
        ("VALN", "DEF") => ColumnMeaning::new(SeriesKey::Discount, ColumnKind::Index),
        ("INFLN", "INFLN_IDX") => ColumnMeaning::new(SeriesKey::Cpi, ColumnKind::Index),
        (class, "RET_IDX") => ColumnMeaning::new(tidy_name(class), ColumnKind::Index),
        (class, "VALUE") => {
            let own = ColumnMeaning::by_own_name(class);
            ColumnMeaning { kind: own.kind.or(Some(ColumnKind::Values)), ..own }
        }
        (_, "RNY_PC") => ColumnMeaning { is_decimal: false, ..ColumnMeaning::as_written(heading) },
        _ => return None,
    })
}

/// What a file of the Academy's is, by its name. A fund's file may be cumulative or not, and looks the same either way.
fn academy(heading: &str) -> ColumnMeaning {
    let name = tidy_name(heading);
    match name.strip_prefix("ust_").and_then(term_of) {
        Some(term) => ColumnMeaning::new(SeriesKey::Curve(Quote::Par, term), ColumnKind::Values),
        None => ColumnMeaning { is_decimal: true, ..ColumnMeaning::by_own_name(heading) },
    }
}

fn goes(heading: &str) -> Option<ColumnMeaning> {
    let name = tidy_name(heading);
    if let Some((term, kind)) = name.strip_prefix("us_treasury_").and_then(|rest| rest.split_once("_yield_")) {
        let term = term_of(term)?;
        return match kind {
            "spot" => {
                Some(ColumnMeaning::new(format!("spot.{}", esgkit_numerics::check::show(term)), ColumnKind::Values))
            }
            "coupon" => Some(ColumnMeaning::new(SeriesKey::Curve(Quote::Par, term), ColumnKind::Values)),
            _ => None,
        };
    }
    let (fund, kind) = name.rsplit_once('_').filter(|(_, kind)| ["price", "income"].contains(kind))?;
    Some(ColumnMeaning { is_income: kind == "income", ..ColumnMeaning::new(fund, ColumnKind::SimpleReturns) })
}

fn moodys(heading: &str, headings: &[String], economy: Option<&str>) -> Option<ColumnMeaning> {
    let (path, arguments) = heading.split_once('(').unwrap_or((heading, ""));
    let words: Vec<&str> = path.strip_prefix("ESG.")?.split('.').collect();
    let arguments: Vec<&str> = arguments.trim_end_matches(')').split(',').map(str::trim).collect();
    // Only a government's curve is the economy's own.
    let on_curve = |quote, kind| {
        let term = arguments.get(1).filter(|_| arguments[0] == "Govt").and_then(|term| term_of(term))?;
        Some(ColumnMeaning::new(SeriesKey::Curve(quote, term), kind))
    };
    let meaning = match words[..] {
        [.., "Deflator"] => Some(ColumnMeaning::new(SeriesKey::Discount, ColumnKind::Index)),
        [.., "CashTotalReturnIndex"] => Some(ColumnMeaning::new(SeriesKey::Cash, ColumnKind::Index)),
        [.., "Inflation", "Index"] => Some(ColumnMeaning::new(SeriesKey::Cpi, ColumnKind::Index)),
        [.., "NominalZCBP"] => on_curve(Quote::Zero, ColumnKind::BondPrices),
        [.., "RealZCBP"] => on_curve(Quote::RealZero, ColumnKind::BondPrices),
        [.., "NominalSpotRate" | "SpotRate"] if !path.contains("Real") => {
            on_curve(Quote::Zero, ColumnKind::Compounded(1.0))
        }
        // Where there are several economies, an asset that is not named for this one may be in other money.
        [.., class, asset, "TotalReturnIndex"]
            if economy.is_none_or(|economy| asset.to_uppercase().ends_with(&economy.to_uppercase())) =>
        {
            let is_of_class =
                |other: &&String| other.contains(&format!(".{class}.")) && other.ends_with(".TotalReturnIndex");
            let of_class = class
                .strip_suffix("Assets")
                .filter(|it| !it.is_empty() && headings.iter().filter(is_of_class).count() == 1);
            Some(ColumnMeaning::new(tidy_name(of_class.unwrap_or(asset)), ColumnKind::Index))
        }
        _ => None,
    };
    Some(
        meaning.unwrap_or_else(|| ColumnMeaning {
            is_decimal: false,
            ..ColumnMeaning::as_written(&heading["ESG.".len()..])
        }),
    )
}

/// What a sheet of DNB's is, by the heading that its reader gives it.
fn dnb(heading: &str) -> ColumnMeaning {
    ColumnMeaning::new(
        heading,
        if heading.starts_with("state_") { ColumnKind::Values } else { ColumnKind::SimpleReturns },
    )
}
