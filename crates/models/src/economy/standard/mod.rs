//! The market stresses of Solvency II's standard formula, each as an economy with its initial holdings repriced.

mod factors;
mod published;
mod recalibration;
mod tables;

pub use factors::{Factors, Risk};
pub use recalibration::recalibrated;
pub use tables::{INTEREST_FACTORS, MARKET_FACTORS, SPREAD_FACTORS};

use super::bond_fund::REVALUATION;
use super::currency::BASE;
use super::part::Part;
use super::stress::Stress;
use super::stress::holdings::{discounting, holdings, repriced};
use super::whole::Economy;
use crate::rates::restart::move_curve;
use crate::terms::{LONGEST_TERM, sorted_distinct};
use esgkit_core::market::Curve;
use esgkit_core::market::smoothing::Smoothing;
use esgkit_core::model::credit::rating_name;
use esgkit_core::model::denomination::{FIRST_BOND_CLASS, RISK_CLASSES};
use esgkit_core::model::economy::Offer;
use esgkit_core::model::rates::BondHolding;
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_table::list;

/// The rating of each credit quality step. The last stands for any that starts with C.
const RATINGS: [&str; 7] = ["aaa", "aa", "a", "bbb", "bb", "b", "c"];
/// What a stress of 2027 adds to the ultimate forward rate, or takes from it.
const UFR_CHANGE: f64 = 0.0015;

#[derive(Clone, PartialEq)]
pub enum Shock {
    /// Any risk but concentration and currency.
    Of(Risk),
    /// The foreign currency with this code, or else every one, gains or loses value.
    Currency { code: Option<String>, is_up: bool },
}

impl Shock {
    pub fn name(&self) -> String {
        match self {
            Self::Of(risk) => risk.name().into(),
            Self::Currency { code, is_up } => {
                let code = code.as_ref().map_or(String::new(), |code| format!("{code}_"));
                format!("currency_{code}{}", if *is_up { "up" } else { "down" })
            }
        }
    }
}

pub struct Rules {
    pub factors: Factors,
    pub symmetric_adjustment: f64,
    /// The base currency's curve without the volatility adjustment, if the model's has one.
    pub basic_curve: Option<Curve>,
    /// From 2027 the rules need to know how the base currency's curve was extrapolated, and to what rate,
    /// compounded annually.
    pub extrapolation: Option<(Smoothing, f64)>,
}

fn economy_of(model: &Model) -> Result<Economy> {
    model.require_equations("the standard formula")?;
    let economy = Economy::of(model)?.filter(|economy| economy.rates(BASE).is_some());
    economy.ok_or_else(|| {
        error!(Unsupported, "the standard formula needs an economy with interest rates, and {} is none", model.title())
    })
}

/// Every stress of an economy, with the two of each foreign currency last.
pub fn shocks(model: &Model) -> Result<Vec<Shock>> {
    let economy = economy_of(model)?;
    let codes = economy.currencies[1..].iter().map(|currency| &currency.code);
    let of_currencies = codes.flat_map(|code| [true, false].map(|is_up| Shock::Currency { code: code.clone(), is_up }));
    Ok(Risk::ALL[..Risk::Concentration as usize].iter().map(|&risk| Shock::Of(risk)).chain(of_currencies).collect())
}

/// A part's own class, or for bonds that of their rating. Riskless ones are a government's.
fn class_of(part: &Part) -> Option<&'static str> {
    let Offer::Bonds(holding) = part.offers() else { return part.model.spec().denomination.risk_class };
    let of_rating = |rating: &String| {
        let name = rating_name(rating);
        let step =
            RATINGS.iter().position(|known| *known == if name.starts_with('c') { "c" } else { name.as_str() })?;
        Some(RISK_CLASSES[FIRST_BOND_CLASS + step])
    };
    part.model.spec().denomination.risk_class.or(holding.rating.as_ref().map_or(Some("government"), of_rating))
}

/// Refuses an economy in which a fund behind these series, or behind any, has no class.
pub fn require_classes(model: &Model, series: Option<&[String]>) -> Result<()> {
    let economy = economy_of(model)?;
    let is_held = |part: &&Part| {
        series.is_none_or(|all| {
            all.iter().any(|it| holdings(&economy, it).iter().any(|(held, _)| held.name == part.name))
        })
    };
    let entry = |part: &Part| match part.offers() {
        Offer::Returns => Some(format!("{}.risk_class=type1", part.name)),
        Offer::Bonds(_) => Some(format!("{}.risk_class=step3", part.name)),
        _ => None,
    };
    let entries: Vec<String> =
        economy.parts.iter().filter(is_held).filter(|part| class_of(part).is_none()).filter_map(entry).collect();
    let (of_returns, of_bonds) = RISK_CLASSES.split_at(FIRST_BOND_CLASS);
    ensure!(
        entries.is_empty(),
        Model,
        "say what each fund holds: {}, or for bonds {} to {}. Give the economy entries in the form {}",
        list(of_returns, "or"),
        of_bonds[0],
        list(&of_bonds[6..], "or"),
        entries.join(";")
    );
    Ok(())
}

/// Macaulay's duration of a fund's bond, over 1 plus the annual yield to its last payment.
fn modified_duration(economy: &Economy, part: &Part, holding: &BondHolding) -> Result<f64> {
    let price = discounting(economy, part, holding)?;
    let payments = holding.payments(1.0 / part.model.spec().periods_per_year);
    if !holding.has_coupon {
        return Ok(holding.term * libm::pow(price(holding.term), 1.0 / holding.term));
    }
    // A bond at par yields its coupon.
    let coupon = (1.0 - price(holding.term)) / payments.iter().map(|&(date, period)| period * price(date)).sum::<f64>();
    let weighted = |date: f64, amount: f64| date * amount * libm::pow(1.0 + coupon, -date - 1.0);
    Ok(payments.iter().map(|&(date, period)| weighted(date, period * coupon)).sum::<f64>()
        + weighted(holding.term, 1.0))
}

impl Rules {
    pub fn stressed(&self, model: &Model, shock: &Shock) -> Result<Model> {
        let economy = economy_of(model)?;
        let mut spec = model.spec().clone();
        let risk = match shock {
            Shock::Of(risk) => *risk,
            Shock::Currency { code, is_up } => {
                let factor = 1.0 + self.factors.fall("currency") * if *is_up { 1.0 } else { -1.0 };
                return Stress { exchange_rate: Some(factor), currency: code.clone(), ..Stress::default() }
                    .model(model);
            }
        };
        for (part, (_, own)) in economy.parts.iter().zip(&mut spec.parts) {
            self.stress_part(&economy, part, own, risk).map_err(|error| part.name_in_error(error))?;
        }
        let stressed = Model::new(spec).map_err(|error| error.within(risk.name()))?;
        if risk == Risk::Spread { Ok(stressed) } else { repriced(model, stressed) }
    }

    fn stress_part(&self, economy: &Economy, part: &Part, spec: &mut Spec, risk: Risk) -> Result<()> {
        match (part.offers(), risk, class_of(part)) {
            (Offer::Rates(rates), Risk::InterestUp | Risk::InterestDown, _) => {
                let shocked = self.curve(rates.curve(), part.currency == BASE, risk == Risk::InterestUp)?;
                move_curve(spec, rates.curve(), &shocked, 0.0);
                spec.void_report();
            }
            (Offer::Bonds(holding), Risk::Spread, Some(class)) if class != "government" => {
                let step =
                    RISK_CLASSES[FIRST_BOND_CLASS..].iter().position(|known| *known == class).unwrap_or_default();
                let fall = self.factors.spread_fall(step, modified_duration(economy, part, holding)?);
                spec.set(REVALUATION.name, holding.revaluation * (1.0 - fall).max(f64::MIN_POSITIVE));
            }
            (_, Risk::Type1, Some(class @ ("type1" | "strategic")))
            | (_, Risk::Type2, Some(class @ "type2"))
            | (_, Risk::Property, Some(class @ "property")) => {
                let fall =
                    self.factors.fall(class) + if class.starts_with("type") { self.symmetric_adjustment } else { 0.0 };
                spec.denomination.revaluation =
                    Some(spec.denomination.revaluation.unwrap_or(1.0) * (1.0 - fall).max(0.0));
            }
            _ => {}
        }
        Ok(())
    }

    /// The basic curve is shocked, and each term's gap to the model's own is then added as it was.
    fn curve(&self, own: &Curve, is_base: bool, is_up: bool) -> Result<Curve> {
        let basic = self.basic_curve.as_ref().filter(|_| is_base).unwrap_or(own);
        let annual = |growth: f64, term: f64| libm::expm1(growth / term);
        let liquid = |term: f64| match term {
            0.0 => 0.0,
            _ => term * libm::log1p(self.factors.shocked(is_up, term, annual(basic.growth(term), term))),
        };
        let growth = |term: f64| match self
            .extrapolation
            .as_ref()
            .filter(|(smoothing, _)| is_base && term > smoothing.first_point)
        {
            // The curve need not be that extrapolation exactly, so it moves as that does.
            Some((smoothing, ufr)) => {
                let moved = libm::log1p(ufr + if is_up { UFR_CHANGE } else { -UFR_CHANGE });
                let before = smoothing.beyond(|term| basic.growth(term), libm::log1p(*ufr), term).0;
                basic.growth(term) + smoothing.beyond(liquid, moved, term).0 - before
            }
            None => liquid(term),
        };
        let whole_years = (1..=LONGEST_TERM as u32).map(f64::from);
        let terms = sorted_distinct(own.points().map(|(term, _)| term).chain(whole_years).collect());
        let gap = |term: f64| annual(own.growth(term), term) - annual(basic.growth(term), term);
        Curve::new(terms.into_iter().map(|term| (term, libm::log1p(annual(growth(term), term) + gap(term)))))
    }
}
