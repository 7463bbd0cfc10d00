//! A part's own parameters, from the volatilities that it would have without interest rates.

use super::heston::HestonFit;
use super::{PartToFit, set_volatilities};
use crate::currencies::FX;
use crate::equity::deterministic::barrie_hibbert::{self, BARRIE_HIBBERT};
use crate::equity::heston::substeps::SUBSTEPS;
use crate::equity::heston::{self, BATES, HESTON};
use crate::equity::index::REAL_WORLD;
use crate::equity::local::{self, SSVI};
use crate::equity::lognormal::LOGNORMAL;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_core::model::{Family, InitialState, Model, Settings, Spec};
use esgkit_numerics::Result;
use esgkit_table::{Key, Options, list};

pub const FUND_MODEL: Key = Key::open_choice("fund_model", &["lognormal", "heston", "bates", "ssvi", "barrie-hibbert"]);
static FAMILIES: [&Family; 5] = [&LOGNORMAL, &HESTON, &BATES, &SSVI, &BARRIE_HIBBERT];

pub fn has_smile(part: &Spec) -> bool {
    [&HESTON, &BATES, &SSVI].iter().any(|family| part.is_a(family))
}

pub fn is_heston(part: &Spec) -> bool {
    part.is_a(&HESTON) || part.is_a(&BATES)
}

/// The part in the family that is wanted, with only those of its entries that no quote decides.
pub fn unfitted(to_fit: &PartToFit, options: &Options) -> Result<Spec> {
    let given = to_fit.part();
    let name = to_fit.name;
    if given.is_a(&FX) {
        return Ok(Spec { report: Vec::new(), ..given.clone() });
    }
    ensure!(
        FAMILIES.iter().any(|family| given.is_a(family)),
        Unsupported,
        "the part {name} is {}, and only an exchange rate or a fund {} can be calibrated net of an economy's rates; make it lognormal, with any sigma",
        given.family.name,
        list(FAMILIES.map(|family| family.name), "or")
    );
    let chosen = options.optional_choice(&FUND_MODEL)?;
    let family = FAMILIES.into_iter().find(|family| Some(family.name) == chosen).unwrap_or(given.family);
    let mut part = Spec::new(family, Settings::defaults(family), given.periods_per_year);
    part.denomination = given.denomination.clone();
    let is_growth = |name: &str| REAL_WORLD.iter().any(|growth| growth.name == name);
    let is_kept =
        |name: &str| is_growth(name) || name == "dividend_yield" || name == SUBSTEPS.name && given.is_a(family);
    part.params = given.params.iter().filter(|(name, _)| is_kept(name)).cloned().collect();
    ensure!(
        part.is_a(&LOGNORMAL) || part.optional("dividend_yield").is_none(),
        Model,
        "{name} has a dividend_yield, for its series {name}.price, and a fund {} is a total return alone; leave that entry out",
        family.name
    );
    Ok(part)
}

/// How a part's shape is found.
pub enum OwnFit<'a> {
    Heston(HestonFit),
    Ssvi(&'a Options),
    BarrieHibbert(Fixed),
    /// It has no shape, as a lognormal fund has not, or keeps the one that it has.
    Levels,
}

impl<'a> OwnFit<'a> {
    pub fn new(to_fit: &PartToFit, unfitted: &Spec, options: &'a Options) -> Result<Self> {
        Ok(if is_heston(unfitted) {
            Self::Heston(HestonFit::new(to_fit, unfitted, options)?)
        } else if unfitted.is_a(&SSVI) {
            Self::Ssvi(options)
        } else if unfitted.is_a(&BARRIE_HIBBERT) {
            Self::BarrieHibbert(Fixed::from_options(options)?)
        } else {
            Self::Levels
        })
    }

    /// Whether the part meets each volatility at the money.
    pub fn meets_levels(&self) -> bool {
        match self {
            Self::Heston(fit) => fit.has_clock,
            Self::BarrieHibbert(_) => false,
            Self::Ssvi(_) | Self::Levels => true,
        }
    }

    /// The part that best fits its own quotes and levels, which may go on after them.
    pub fn shaped(&self, unfitted: &Spec, quotes: Vec<Quote>, levels: &[(f64, f64)]) -> Result<Spec> {
        let mut fitted = match self {
            Self::Heston(fit) => fit.shaped(unfitted.family, quotes, levels)?,
            Self::Ssvi(options) => local::fit(&SSVI, &Quotes::new(quotes)?, options)?,
            Self::BarrieHibbert(fixed) => barrie_hibbert::calibrate_for_scenarios(levels, fixed)?,
            Self::Levels => return Ok(unfitted.clone()),
        };
        fitted.params.extend(unfitted.params.iter().cloned());
        fitted.report.retain(|(name, _)| ["converged", "status"].contains(&name.as_str()));
        Ok(Spec { params: fitted.params, report: fitted.report, ..unfitted.clone() })
    }

    /// Gives a part these volatilities at the money, or the least above them that leave no arbitrage, if it can meet them.
    pub fn level(&self, part: &mut Spec, levels: &[(f64, f64)]) -> Result<()> {
        let variances = rising_variances(levels);
        match self {
            _ if !self.meets_levels() => {}
            _ if is_heston(part) => heston::set_clock(part, &variances)?,
            _ => {
                let starts = [(0.0, 0.0)].into_iter().chain(variances.iter().copied());
                let forward = |(&(end, later), (start, earlier)): (&(f64, f64), (f64, f64))| {
                    (end, ((later - earlier) / (end - start)).sqrt())
                };
                set_volatilities(part, &variances.iter().zip(starts).map(forward).collect::<Vec<_>>());
            }
        }
        Ok(())
    }
}

/// Each term with its total variance, or the last term's if that is more.
pub fn rising_variances(levels: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let total = |highest: &mut f64, &(term, volatility): &(f64, f64)| {
        *highest = highest.max(volatility * volatility * term);
        Some((term, *highest))
    };
    levels.iter().scan(0.0, total).collect()
}

/// The implied volatility that a part has alone, at each term and moneyness.
pub fn volatilities(part: &Spec, places: impl Iterator<Item = (f64, f64)>) -> Result<Vec<f64>> {
    let mut alone = Spec { denomination: Default::default(), report: Vec::new(), ..part.clone() };
    if part.is_a(&FX) {
        alone.params.retain(|(name, _)| name.starts_with("sigma"));
        alone.family = &LOGNORMAL;
    }
    let model = Model::new(alone)?;
    // A price that is too small to have a volatility counts as having none.
    let at = |(years, moneyness)| {
        model.implied_volatility([1.0, moneyness, years, 0.0, 0.0], &InitialState::default()).unwrap_or(0.0)
    };
    Ok(places.map(at).collect())
}
