//! A model under stress: its curve moved and its volatilities scaled. Its shocks stay as they are.

mod holdings;
mod vega;

pub use holdings::revaluation;
pub use vega::VolatilityMove;

use crate::equity::heston::substeps;
use crate::equity::stable::LOG_STABLE;
use esgkit_core::market::Curve;
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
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
}

/// What a stress has found in a model to move.
#[derive(Default)]
struct Found {
    curve: bool,
    rate_volatility: bool,
    fund_volatility: bool,
}

fn between(points: &[(f64, f64)], term: f64) -> f64 {
    let next = points.partition_point(|point| point.0 < term);
    match (next.checked_sub(1).map(|last| points[last]), points.get(next)) {
        (Some((from, low)), Some(&(to, high))) => low + (high - low) * (term - from) / (to - from),
        (last, next) => last.or(next.copied()).map_or(0.0, |point| point.1),
    }
}

impl Stress {
    fn moves_curve(&self) -> bool {
        !self.shifts.is_empty() || self.twist != 0.0
    }

    pub fn curve(&self, curve: &Curve) -> Result<Curve> {
        let twist = [(TWIST_TERMS[0], -self.twist), (TWIST_TERMS[1], self.twist)];
        let mut terms: Vec<f64> = curve.points().map(|point| point.0).collect();
        if self.shifts.len() > 1 || self.twist != 0.0 {
            // A point each year follows the shape, and one beyond it keeps the last shift in the forward rates.
            let last = terms
                .iter()
                .chain(self.shifts.iter().map(|shift| &shift.0))
                .fold(TWIST_TERMS[1], |last, &term| last.max(term));
            terms.extend((1..=last as u32 + 1).map(f64::from).chain(self.shifts.iter().map(|shift| shift.0)));
            terms.sort_by(f64::total_cmp);
            terms.dedup();
        }
        Curve::new(
            terms
                .into_iter()
                .map(|term| (term, curve.growth(term) / term + between(&self.shifts, term) + between(&twist, term))),
        )
    }

    /// Refuses a stress of something that the model does not have.
    pub fn model(&self, model: &Model) -> Result<Model> {
        let (stressed, found) = self.applied(model)?;
        let name = model.name();
        ensure!(
            found.curve || !self.moves_curve(),
            Unsupported,
            "model {name} has no curve of its own to stress; value it with another rate instead"
        );
        ensure!(
            found.rate_volatility || self.rate_volatility.is_none(),
            Unsupported,
            "rate_volatility has no effect, as model {name} has no interest rates or inflation that vary"
        );
        ensure!(
            found.fund_volatility || self.fund_volatility.is_none(),
            Unsupported,
            "fund_volatility has no effect, as model {name} has no fund with a volatility of its own"
        );
        Ok(stressed)
    }

    pub fn where_it_applies(&self, model: &Model) -> Result<Model> {
        Ok(self.applied(model)?.0)
    }

    fn applied(&self, model: &Model) -> Result<(Model, Found)> {
        model.require_equations("a stress")?;
        let mut spec = model.spec().clone();
        let mut found = Found::default();
        match spec.parts.is_empty() {
            true => self.part(&mut spec, &mut found)?,
            false => spec.parts.iter_mut().try_for_each(|(name, part)| {
                self.part(part, &mut found).map_err(|error| error.within(format!("part {name}")))
            })?,
        }
        let stressed = Model::new(spec)?;
        Ok((if self.moves_curve() { holdings::repriced(model, stressed)? } else { stressed }, found))
    }

    fn part(&self, spec: &mut Spec, found: &mut Found) -> Result<()> {
        let before = spec.params.clone();
        let model = Model::new(spec.clone())?;
        let offer = model.abilities().part.as_ref().map(|part| &part.offers);
        let has_curve = matches!(offer, Some(Offer::Rates(_)));
        found.curve |= has_curve;
        if has_curve && self.moves_curve() {
            self.move_curve(spec)?;
        }
        if has_curve || matches!(offer, Some(Offer::PriceIndex(_))) {
            found.rate_volatility |= scale(spec, self.rate_volatility.unwrap_or(1.0)).contains(&true);
        } else if let Some(factor) = self.fund_volatility {
            let is_fund = matches!(offer, Some(Offer::Returns)) || spec.is_a(&LOG_STABLE);
            found.fund_volatility |= is_fund && scale_fund(spec, factor)?;
        }
        if spec.params != before {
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
fn scale(spec: &mut Spec, factor: f64) -> Vec<bool> {
    let declared = (spec.family.parameters)(&spec.settings);
    let mut scaled = Vec::new();
    for (name, value) in &mut spec.params {
        let unit = declared.iter().find(|parameter| parameter.covers(name)).map(|parameter| parameter.unit);
        let multiple = match (name.as_ref(), unit) {
            (_, Some(Unit::Variance | Unit::VariancePerPeriod)) => factor * factor,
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
