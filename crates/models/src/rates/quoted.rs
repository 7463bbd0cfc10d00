//! The curve and the swaptions that any model of rates is calibrated to, and the report of such a fit.

use esgkit_core::market::curves::COUPONS;
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::swaptions::{self, Swaption};
use esgkit_core::market::{Curve, coupons_per_year};
use esgkit_core::model::calibration::QUOTE;
use esgkit_core::model::{Family, MarketData, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::optimise::Optimum;
use esgkit_table::{Key, Options, list};

pub const CURVE_TEXT: Key = Key::new("rate", "").about("rates calibrate");

pub struct Quoted {
    pub curve: Curve,
    /// The swaptions, in order of expiry, tenor and strike.
    pub swaptions: Vec<Swaption>,
    coupons_per_year: f64,
    extrapolate_from: Option<f64>,
}

/// The root of each swaption's weight, where the weights average 1.
pub fn root_weights(swaptions: &[Swaption]) -> Vec<f64> {
    let mean = swaptions.iter().map(|it| it.weight).sum::<f64>() / swaptions.len() as f64;
    swaptions.iter().map(|it| (it.weight / mean).sqrt()).collect()
}

impl Quoted {
    pub fn read(family: &Family, market: &MarketData, options: &Options) -> Result<Self> {
        let curve = match (&market.curve, options.text(&CURVE_TEXT)) {
            (Some(curve), None) => curve.clone(),
            (None, Some(text)) => Curve::parse("option rate", text)?,
            _ => fail!(
                Argument,
                "model {} needs one starting curve: the argument curve, or the option rate",
                family.name
            ),
        };
        let coupons = coupons_per_year("option coupons_per_year", options.optional_number(&COUPONS)?.unwrap_or(1.0))?;
        let extrapolate_from = curve.extrapolation_from_options(options)?;
        let require_curve_to = |term: f64| {
            let question = curve.question_at(term, extrapolate_from, "the option extrapolate_from");
            question.inspect(|question| options.notes.ask(question));
        };
        let swaptions = swaptions::from_options(market.quotes, market.weights, &curve, coupons, require_curve_to)?;
        Ok(Self { curve, swaptions, coupons_per_year: coupons, extrapolate_from })
    }

    /// The mean normal volatility.
    pub fn level(&self) -> f64 {
        self.swaptions.iter().map(|it| it.normal_volatility).sum::<f64>() / self.swaptions.len() as f64
    }

    pub fn rmse(&self, optimum: &Optimum) -> f64 {
        (-optimum.value / self.swaptions.len() as f64).sqrt()
    }

    /// Gives a model that has its fitted parameters the curve, the quotes and the report.
    /// `free` counts the parameters that were not fixed.
    pub fn record(&self, spec: &mut Spec, optimum: &Optimum, free: usize, on_bound: &[&str]) {
        let bound_words =
            if on_bound.is_empty() { String::new() } else { format!(", with {} on a bound", list(on_bound, "and")) };
        spec.add_report("sse", -optimum.value);
        spec.add_report("rmse", self.rmse(optimum));
        spec.add_report("n", self.swaptions.len());
        spec.add_report("k", free);
        spec.add_report("converged", usize::from(optimum.converged));
        spec.add_report("status", format!("{}converged{bound_words}", if optimum.converged { "" } else { "not " }));
        for swaption in &self.swaptions {
            spec.add_report(format!("{QUOTE}{}", swaption.name()), swaption.normal_volatility);
        }
        let share = 100.0 * self.rmse(optimum) / self.level();
        if share > 25.0 {
            spec.warn(format!("the swaption volatilities are missed by {share:.0}% of their mean; look for a wrong quote, or narrow the options expiries and tenors"));
        }
        spec.set_by_term("curve.", self.curve.points());
        spec.params.push((COUPONS.name.into(), self.coupons_per_year));
        spec.params.extend(self.extrapolate_from.map(|term| (EXTRAPOLATE_FROM.name.into(), term)));
    }
}
