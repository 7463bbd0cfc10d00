//! What makes a GARCH model unfit for a projection of decades, though its likelihood may be at the peak.

use super::layout::{LEAST_NU, Layout, Omega};
use super::recursion::{Form, Garch};
use crate::families::equity::returns::{Sample, qualify, rounded};
use crate::model::Spec;
use libm::log;

/// A conditional deviation below this share of the sample's has collapsed.
const COLLAPSED: f64 = 0.01;
/// A drift is far from the sample's growth if they differ by this share of the annual volatility.
const FAR_DRIFT: f64 = 0.2;
/// A long-run volatility is absurd beyond this multiple of the sample's, or below its inverse.
const FAR_VOLATILITY: f64 = 2.5;
/// A response to news beyond this has been fitted to one crash. A stationary one is below 1.
const MOST_NEWS: f64 = 5.0;
/// No index has kept up an annual volatility above this.
const MOST_VOLATILITY: f64 = 0.5;

/// Whether an error in `egarch`'s variance dies away along these returns, which is what makes it invertible.
pub fn forgets(model: &Garch, sample: &Sample, variances: &[f64]) -> bool {
    let log_memory = |(observed, variance): (&f64, &f64)| {
        let z = (observed - model.mu) / variance.sqrt();
        log((model.beta - 0.5 * (model.alpha * z.abs() + model.gamma * z)).abs())
    };
    sample.returns.iter().zip(variances).map(log_memory).sum::<f64>() < 0.0
}

/// Why a point estimates nothing, however high it is: words for the status, and the warning.
pub fn flaw(model: &Garch, sample: &Sample, variances: &[f64]) -> Option<(&'static str, &'static str)> {
    if model.form == Form::Log && !forgets(model, sample, variances) {
        return Some((
            "not invertible",
            "the fitted variance never forgets its starting value, so the parameters mean nothing; fit gjr in its place",
        ));
    }
    let least = COLLAPSED * sample.deviation;
    if variances.iter().any(|&variance| variance < least * least) {
        return Some((
            "the variance collapsed",
            "the variance has collapsed onto returns that are all but equal, as stale prices give; leave those out, or fit iln",
        ));
    }
    let news = model.alpha + if model.form == Form::Square { model.gamma.max(0.0) } else { 0.0 };
    (model.nu.is_none() && news > MOST_NEWS).then_some((
        "ruled by a crash",
        "the response to news is absurdly large, because the fit blames a crash on the return before it; fit with dist=t",
    ))
}

/// Gives a fitted model the warnings that it deserves.
pub fn review(spec: &mut Spec, model: &Garch, layout: &Layout, sample: &Sample, flaw: Option<(&str, &str)>) {
    if let Some((words, warning)) = flaw {
        return qualify(spec, words, warning.into());
    }
    let periods_per_year = spec.periods_per_year;
    let volatility = sample.deviation * periods_per_year.sqrt();
    match model.long_run_volatility(periods_per_year) {
        None => qualify(spec, "not stationary", model.explosion()),
        Some(own)
            if !matches!(layout.omega, Omega::Targeted(_)) && log(own / volatility).abs() > log(FAR_VOLATILITY) =>
        {
            let (own, usual) = (rounded(own, 3), rounded(volatility, 3));
            spec.warn(format!(
                "the model's long-run volatility is {own}, where the data's is {usual}; to hold it there, fit with long_run_volatility={usual}"
            ));
        }
        Some(_) => {}
    }
    if layout.fixed_at("nu").is_none() && model.nu.is_some_and(|nu| nu < LEAST_NU + 1e-9) {
        spec.warn("nu is at its lower bound, where the variance barely exists, so every volatility is arbitrary; fit with fix.nu=4");
    }
    // The likelihood weights calm periods most, and markets rise in those.
    let (drift, growth) = (model.mu * periods_per_year, sample.mean * periods_per_year);
    if layout.fixed_at("mu").is_none() && (drift - growth).abs() > FAR_DRIFT * volatility {
        spec.warn(format!(
            "the model's log return averages {} a year, where the data's averaged {}, and real-world projections compound the gap; to grow as the data did, fit with fix.mu={}",
            rounded(drift, 3),
            rounded(growth, 3),
            rounded(sample.mean, 4)
        ));
    }
}

impl Garch {
    fn explosion(&self) -> String {
        format!(
            "the variance is not stationary (persistence {:.4}), so it has no long-run level and long projections mean little; fit with a level such as long_run_volatility=0.2",
            self.persistence()
        )
    }

    /// What a simulation should say of parameters that are each plausible, but not together.
    pub(super) fn doubt(&self, periods_per_year: f64) -> Option<String> {
        let Some(volatility) = self.long_run_volatility(periods_per_year) else { return Some(self.explosion()) };
        (self.end_of_data.is_none() && volatility > MOST_VOLATILITY && periods_per_year > 1.0).then(|| {
            format!(
                "the parameters give a long-run volatility of {} a year; if they are for annual returns, give the entry periods_per_year=1",
                rounded(volatility, 3)
            )
        })
    }
}
