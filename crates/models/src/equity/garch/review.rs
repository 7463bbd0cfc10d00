//! What makes a GARCH fit a failure, or unfit for a projection of decades, though its likelihood may be at its maximum.

use super::layout::{Layout, MIN_NU};
use super::parameters::DATA_VOLATILITY;
use super::recursion::{Form, Garch};
use crate::equity::returns::{Sample, qualify, rounded};
use esgkit_core::model::Spec;
use esgkit_numerics::Result;
use libm::log;

/// A conditional deviation below this share of the sample's has collapsed.
const COLLAPSED: f64 = 0.01;
/// A long-run volatility is absurd beyond this multiple of the sample's, or below its inverse.
const FAR_VOLATILITY: f64 = 2.5;
/// A fit with an absurd long-run volatility still describes the near future, which ends after so many years.
const NEAR_YEARS: f64 = 1.0;
/// A response to news beyond this has been fitted to one crash. A stationary one is below 1.
const MAX_NEWS: f64 = 5.0;
/// No index has kept up an annual volatility above this.
const MAX_VOLATILITY: f64 = 0.5;

/// Why a fit estimates nothing, however high its likelihood is.
pub struct Failure {
    /// A few words for the fit's status.
    pub status: &'static str,
    /// The cause and the remedy.
    pub explanation: &'static str,
}

/// Finds why a fit has failed, if it has. `variances` are those that the model gives the sample.
pub fn failure(model: &Garch, layout: &Layout, sample: &Sample, variances: &[f64], converged: bool) -> Option<Failure> {
    let least = COLLAPSED * sample.deviation;
    let news = model.alpha + if model.form == Form::Square { model.gamma.max(0.0) } else { 0.0 };
    let (status, explanation) = if variances.iter().any(|&variance| variance < least * least) {
        (
            "the variance collapsed",
            "the variance has collapsed onto returns that are all but equal, as stale prices give; leave those out, or fit iln",
        )
    } else if model.form == Form::Log && !converged {
        (
            "no invertible maximum",
            "the likelihood has no maximum at which the variance forgets its starting value; fit gjr in its place",
        )
    } else if model.nu.is_none() && news > MAX_NEWS {
        (
            "ruled by a crash",
            "the response to news is absurdly large, because the fit blames a crash on the return before it; fit with dist=t;fix.nu=4",
        )
    } else if layout.fixed_at("nu").is_none() && model.nu.is_some_and(|nu| nu < MIN_NU + 1e-9) {
        (
            "the variance barely exists",
            "nu is at its lower bound, where the variance barely exists, so every volatility is arbitrary; fit with fix.nu=4",
        )
    } else {
        return None;
    };
    Some(Failure { status, explanation })
}

/// Marks a fit whose variance tends to no level, or to one far from the data's, so that it is not projected far.
pub fn review_level(spec: &mut Spec, model: &Garch, sample: &Sample) {
    let volatility = sample.deviation * spec.periods_per_year.sqrt();
    let status = match model.long_run_volatility() {
        None => "not stationary",
        Some(own) if log(own / volatility).abs() > log(FAR_VOLATILITY) => "far from the data in the long run",
        Some(_) => return,
    };
    spec.add_report(DATA_VOLATILITY, volatility);
    qualify(spec, status, model.long_run_message(volatility));
}

impl Garch {
    pub(super) fn not_stationary_message(&self) -> String {
        format!("the variance is not stationary (persistence {:.4}), so it has no long-run level", self.persistence())
    }

    fn long_run_message(&self, data_volatility: f64) -> String {
        let observed = rounded(data_volatility, 3);
        let cause = self.long_run_volatility().map_or_else(
            || self.not_stationary_message(),
            |own| format!("the long-run volatility is {}, where the data's is {observed}", rounded(own, 3)),
        );
        format!(
            "{cause}, and this fit serves for a year at most; for longer terms, fit with long_run_volatility={observed}"
        )
    }

    /// Refuses to project a fit into a long run that its data do not support.
    pub(super) fn check_horizon(&self, periods: f64) -> Result<()> {
        match self.data_volatility {
            Some(volatility) if periods > NEAR_YEARS * self.periods_per_year => {
                fail!(Model, "{}", self.long_run_message(volatility))
            }
            _ => Ok(()),
        }
    }

    /// What a simulation should say of typed parameters that are each plausible, but unusual together.
    pub(super) fn simulation_warning(&self) -> Option<String> {
        let Some(volatility) = self.long_run_volatility() else {
            return self.data_volatility.is_none().then(|| self.not_stationary_message());
        };
        (self.end_of_data.is_none() && volatility > MAX_VOLATILITY && self.periods_per_year > 1.0).then(|| {
            format!(
                "the parameters give a long-run volatility of {} a year; if they are for annual returns, give the entry periods_per_year=1",
                rounded(volatility, 3)
            )
        })
    }
}
