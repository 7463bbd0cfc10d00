//! A model under stress: its curves, spreads and exchange rates moved, and its volatilities scaled. Its shocks stay as they are.

pub(super) mod holdings;
mod spreads;
mod vega;

pub use holdings::revaluation;
pub use vega::VolatilityMove;

use super::whole::Economy;
use crate::currencies;
use crate::equity::heston::substeps;
use crate::equity::stable::LOG_STABLE;
use crate::rates::LMM;
use crate::terms::sorted_distinct;
use esgkit_core::market::Curve;
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::levels::held_flat;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::{Model, Spec, Unit};
use esgkit_numerics::Result;

/// The terms between which a twist runs.
const TWIST_TERMS: [f64; 2] = [1.0, 30.0];

#[derive(Clone, Default)]
pub struct Stress {
    /// What is added to the zero rate at some terms: linear between them, and flat outside.
    pub shifts: Vec<(f64, f64)>,
    /// What is added at the long end and taken off the short.
    pub twist: f64,
    /// What multiplies the volatilities.
    pub rate_volatility: Option<f64>,
    pub fund_volatility: Option<f64>,
    pub fx_volatility: Option<f64>,
    pub spread_volatility: Option<f64>,
    /// What multiplies the value of foreign money.
    pub exchange_rate: Option<f64>,
    /// What is added to every credit spread.
    pub spread_shift: Option<f64>,
    /// The one currency whose parts are stressed, if not all are.
    pub currency: Option<String>,
}

/// Which of the things that a stress can move a model has.
#[derive(Default)]
struct Stressable {
    curve: bool,
    rate_volatility: bool,
    fund_volatility: bool,
    fx_volatility: bool,
    spread_volatility: bool,
    exchange_rate: bool,
    spreads: bool,
}

impl Stress {
    fn moves_curve(&self) -> bool {
        !self.shifts.is_empty() || self.twist != 0.0
    }

    pub fn curve(&self, curve: &Curve) -> Result<Curve> {
        let twist = [(TWIST_TERMS[0], -self.twist), (TWIST_TERMS[1], self.twist)];
        let mut terms: Vec<f64> = curve.points().map(|(term, _)| term).collect();
        if self.shifts.len() > 1 || self.twist != 0.0 {
            // A point each year follows the shape, and one beyond it keeps the last shift in the forward rates.
            let last = terms
                .iter()
                .chain(self.shifts.iter().map(|(term, _)| term))
                .fold(TWIST_TERMS[1], |last, &term| last.max(term));
            terms.extend((1..=last as u32 + 1).map(f64::from).chain(self.shifts.iter().map(|&(term, _)| term)));
            terms = sorted_distinct(terms);
        }
        Curve::new(
            terms.into_iter().map(|term| {
                (term, curve.growth(term) / term + held_flat(&self.shifts, term) + held_flat(&twist, term))
            }),
        )
    }

    /// Stresses a model, and refuses a stress of something that the model does not have.
    pub fn model(&self, model: &Model) -> Result<Model> {
        let (stressed, found) = self.applied(model)?;
        let name = model.name();
        ensure!(
            found.curve || !self.moves_curve(),
            Unsupported,
            "model {name} has no curve of its own to stress; value it with another rate instead"
        );
        let within = self.currency.as_ref().map_or(String::new(), |code| format!(" in {code}"));
        for (option, given, is_found, lacks) in [
            ("rate_volatility", self.rate_volatility, found.rate_volatility, "interest rates or inflation that vary"),
            ("fund_volatility", self.fund_volatility, found.fund_volatility, "fund with a volatility of its own"),
            ("fx_volatility", self.fx_volatility, found.fx_volatility, "exchange rate with a volatility of its own"),
            ("spread_volatility", self.spread_volatility, found.spread_volatility, "credit spreads that vary"),
            ("exchange_rate", self.exchange_rate, found.exchange_rate, "exchange rate"),
            ("spread_shift", self.spread_shift, found.spreads, "credit spreads"),
        ] {
            ensure!(
                is_found || given.is_none(),
                Unsupported,
                "{option} has no effect, as model {name} has no {lacks}{within}"
            );
        }
        Ok(stressed)
    }

    /// Stresses what the model has, and passes over the rest.
    pub fn where_it_applies(&self, model: &Model) -> Result<Model> {
        Ok(self.applied(model)?.0)
    }

    fn applied(&self, model: &Model) -> Result<(Model, Stressable)> {
        model.require_equations("a stress")?;
        let mut spec = model.spec().clone();
        let mut found = Stressable::default();
        let Some(economy) = Economy::of(model)? else {
            ensure!(
                self.currency.is_none(),
                Argument,
                "the option currency chooses among an economy's parts; leave it out"
            );
            self.part(model, &mut spec, &mut found, |_| Vec::new())?;
            return Ok((Model::new(spec)?, found));
        };
        let chosen = self.currency.as_ref().map(|code| economy.currency(code)).transpose()?;
        for (part, (_, spec)) in economy.parts.iter().zip(&mut spec.parts) {
            if chosen.is_none_or(|currency| currency == part.currency) {
                let held = |rating: &str| spreads::terms_held(&economy, part.currency, rating);
                self.part(&part.model, spec, &mut found, held).map_err(|error| part.name_in_error(error))?;
            }
        }
        Ok((holdings::repriced(model, Model::new(spec)?)?, found))
    }

    /// `held` gives the terms of the funds of each rating.
    fn part(
        &self,
        model: &Model,
        spec: &mut Spec,
        found: &mut Stressable,
        held: impl Fn(&str) -> Vec<f64>,
    ) -> Result<()> {
        let scales = |spec: &mut Spec, factor: Option<f64>| scale(spec, factor.unwrap_or(1.0)).contains(&true);
        match model.abilities().part.as_ref().map(|part| &part.offers) {
            Some(Offer::Rates(_)) => {
                found.curve = true;
                if self.moves_curve() {
                    self.move_curve(spec)?;
                }
                found.rate_volatility |= scales(spec, self.rate_volatility);
            }
            Some(Offer::PriceIndex(_)) => found.rate_volatility |= scales(spec, self.rate_volatility),
            Some(Offer::ExchangeRate(rate)) => {
                found.exchange_rate = true;
                if let Some(factor) = self.exchange_rate {
                    spec.set(currencies::SPOT, rate.spot * factor);
                    spec.set(currencies::REVALUATION.name, rate.revaluation * factor);
                }
                found.fx_volatility |= scales(spec, self.fx_volatility);
            }
            Some(Offer::Credit(credit)) => {
                found.spreads = true;
                if let Some(shift) = self.spread_shift {
                    spreads::shift(spec, credit.as_ref(), shift, held)?;
                }
                found.spread_volatility |= scales(spec, self.spread_volatility);
            }
            offer => {
                let is_fund = matches!(offer, Some(Offer::Returns)) || spec.is_a(&LOG_STABLE);
                if let Some(factor) = self.fund_volatility.filter(|_| is_fund) {
                    found.fund_volatility |= scale_fund(spec, factor)?;
                }
            }
        }
        if spec.params != model.spec().params {
            spec.void_report();
        }
        Ok(())
    }

    fn move_curve(&self, spec: &mut Spec) -> Result<()> {
        let curve = Curve::new(spec.by_term("curve."))?;
        let moved = self.curve(&curve)?;
        let is_endless =
            curve.points().count() == 1 || spec.optional(EXTRAPOLATE_FROM.name).is_some_and(|from| curve.ends_at(from));
        spec.set_by_term("curve.", moved.points());
        // A curve that could be used at any term still can, though the stress has given it a later last point.
        if is_endless && moved.points().count() > curve.points().count() {
            spec.params.retain(|(name, _)| *name != EXTRAPOLATE_FROM.name);
            spec.params.push((EXTRAPOLATE_FROM.name.into(), moved.last_term()));
        }
        Ok(())
    }
}

/// Scales a fund's volatility, with the sizes of any jumps, and says whether it has one above 0.
fn scale_fund(spec: &mut Spec, factor: f64) -> Result<bool> {
    substeps::pin(spec)?;
    let scaled = scale(spec, factor);
    ensure!(!scaled.is_empty(), Unsupported, "model {} has no parameter that scales its volatility", spec.family.name);
    Ok(scaled.contains(&true))
}

/// Scales each parameter that sets the size of a model's shocks, and says of each whether it was other than 0.
pub(super) fn scale(spec: &mut Spec, factor: f64) -> Vec<bool> {
    let declared = (spec.family.parameters)(&spec.settings);
    let mut scaled = Vec::new();
    for (name, value) in &mut spec.params {
        let unit = declared.iter().find(|parameter| parameter.covers(name)).map(|parameter| parameter.unit);
        let multiple = match (name.as_ref(), unit) {
            (_, Some(Unit::Variance | Unit::VariancePerPeriod)) => factor * factor,
            ("a" | "b" | "d", _) if spec.family.name == LMM.name => factor,
            // Bates's jumps. GARCH's nu, which counts degrees of freedom, is no decimal.
            ("nu" | "delta", Some(Unit::Decimal)) | ("eta" | "scale", _) => factor,
            (name, _) if name.starts_with("sigma") => factor,
            _ => continue,
        };
        scaled.push(*value != 0.0);
        *value *= multiple;
    }
    spec.state.iter_mut().filter(|(name, _)| name == "variance").for_each(|(_, value)| *value *= factor * factor);
    scaled
}
