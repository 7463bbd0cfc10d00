//! A model under stress: its curve moved and its volatilities scaled. Its shocks stay as they are.

use crate::error::Result;
use crate::market::Curve;
use crate::model::{Model, Name, Opening, Spec, Unit};
use crate::numerics::check::show;

/// The term at which a fund's volatility is measured, to be moved by so many points.
const VOLATILITY_TERM: f64 = 10.0;
/// The terms between which a twist runs.
const TWIST_TERMS: [f64; 2] = [1.0, 30.0];

#[derive(Clone, Copy)]
pub enum Change {
    Times(f64),
    Plus(f64),
}

#[derive(Clone, Default)]
pub struct Stress {
    /// What is added to the zero rate at some terms: linear between them, and flat outside.
    pub shifts: Vec<(f64, f64)>,
    /// What is added at the long end and taken off the short.
    pub twist: f64,
    pub rate_volatility: Option<f64>,
    pub fund_volatility: Option<Change>,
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
        let (spec, [has_rates, has_fund]) = self.spec(model)?;
        let of_rates = self.moves_curve() || self.rate_volatility.is_some();
        ensure!(
            has_rates || !of_rates,
            Unsupported,
            "model {} has no curve of its own to stress; change the option rate",
            model.name()
        );
        ensure!(
            has_fund || self.fund_volatility.is_none(),
            Unsupported,
            "model {} has no fund with a volatility of its own",
            model.name()
        );
        Model::new(spec)
    }

    pub fn where_it_applies(&self, model: &Model) -> Result<Model> {
        Model::new(self.spec(model)?.0)
    }

    fn spec(&self, model: &Model) -> Result<(Spec, [bool; 2])> {
        let (mut spec, mut touched) = (model.spec().clone(), [false; 2]);
        match spec.parts.is_empty() {
            true => self.part(&mut spec, &mut touched)?,
            false => spec.parts.iter_mut().try_for_each(|(name, part)| {
                self.part(part, &mut touched).map_err(|error| error.within(format!("part {name}")))
            })?,
        }
        Ok((spec, touched))
    }

    /// `touched` learns whether there were rates, and whether there was a fund.
    fn part(&self, spec: &mut Spec, touched: &mut [bool; 2]) -> Result<()> {
        let (points, before) = (spec.by_term("curve."), spec.params.clone());
        if !points.is_empty() {
            touched[0] = true;
            if self.moves_curve() {
                let moved = self.curve(&Curve::new(points)?)?;
                spec.params.retain(|(name, _)| !name.starts_with("curve."));
                spec.params
                    .extend(moved.points().map(|(term, rate)| (Name::from(format!("curve.{}", show(term))), rate)));
            }
            scale(spec, self.rate_volatility.unwrap_or(1.0));
        } else if !spec.by_term("swap.").is_empty() {
            scale(spec, self.rate_volatility.unwrap_or(1.0));
        } else if let Some(change) = self.fund_volatility {
            let model = Model::new(spec.clone())?;
            if model.drivers().is_some() {
                let factor = match change {
                    Change::Times(factor) => factor,
                    Change::Plus(points) => {
                        1.0 + points / model.term_structure(&[VOLATILITY_TERM], &Opening::default())?[0]
                    }
                };
                ensure!(
                    factor >= 0.0 && factor.is_finite(),
                    Unsupported,
                    "model {} has too little volatility to move",
                    model.name()
                );
                ensure!(
                    scale(spec, factor),
                    Unsupported,
                    "model {} has no parameter that scales its volatility",
                    model.name()
                );
                touched[1] = true;
            }
        }
        if spec.params != before {
            spec.void_report();
        }
        Ok(())
    }
}

/// Scales a model's volatilities, and says whether it has any.
fn scale(spec: &mut Spec, factor: f64) -> bool {
    let declared = (spec.family.parameters)(&spec.settings);
    let mut has_volatility = false;
    for (name, value) in &mut spec.params {
        let unit = declared.iter().find(|parameter| parameter.covers(name)).map(|parameter| parameter.unit);
        if matches!(unit, Some(Unit::Variance | Unit::VariancePerPeriod)) {
            (*value, has_volatility) = (*value * factor * factor, true);
        } else if name.starts_with("sigma") || name == "eta" {
            (*value, has_volatility) = (*value * factor, true);
        }
    }
    spec.state.iter_mut().filter(|(name, _)| name == "variance").for_each(|(_, value)| *value *= factor * factor);
    has_volatility
}
