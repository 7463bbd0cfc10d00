//! Log returns that are independent and stable, as Klein's discussion of Hardy proposes.
//!
//! In Nolan's S1 form, one period's return has the characteristic function
//!
//! ```text
//! exp(i location u - |scale u|^alpha (1 - i beta sign(u) tan(pi alpha / 2)))
//! ```
//!
//! so that over `n` periods the location is `n` times as large and the scale `n^(1 / alpha)` times. With `alpha` 2 the
//! return is normal, with variance `2 scale^2`. Otherwise the index has a mean only if `beta` is -1.

mod density;
mod fit;
mod law;
mod simulate;

use density::Standard;
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{
    Abilities, Distributed, Family, Filtered, Filtering, InitialState, Law, Parameter, Priced, Simulated, Spec, Unit,
    VolatilityByTerm,
};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::{Result, normal};
use law::{MIN_ALPHA, NO_MEAN, Stable};
use std::sync::Arc;

pub static LOG_STABLE: Family = Family {
    name: "log-stable",
    summary: "Independent log returns with a stable distribution, in Nolan's S1 form",
    parameters: |_| {
        vec![
            Parameter::new("alpha", Unit::Number, 1.2, 2.0),
            Parameter::any("beta"),
            Parameter::new("scale", Unit::Number, 0.0, 0.3),
            Parameter::new("location", Unit::MeanPerPeriod, -0.35, 0.35),
        ]
    },
    state: &["return"],
    build,
    fit: Some(fit::fit),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let must = format!("lie from {MIN_ALPHA} to 2, so that the log return has a mean");
    let model = Arc::new(Stable {
        alpha: spec.checked("alpha", &must, |alpha| (MIN_ALPHA..=2.0).contains(&alpha))?,
        beta: spec.checked("beta", "lie from -1 to 1", |beta| beta.abs() <= 1.0)?,
        scale: spec.checked("scale", "be above 0", |scale| scale > 0.0)?,
        location: spec.param("location")?,
    });
    let mut abilities = Abilities {
        risk_neutral_form: Err(format!("has no risk-neutral scenarios, because {NO_MEAN}").into()),
        distributed: Ok(model.clone()),
        priced: Err(format!("has no option prices, because {NO_MEAN}").into()),
        filtering: Ok(model.clone()),
        volatility_by_term: Err("has no volatility, because its variance is infinite while alpha is below 2".into()),
        ..Abilities::simulating(model.clone())
    };
    if let Some(fair) = model.with_unit_mean() {
        abilities.risk_neutral_form = Ok(());
        abilities.priced = Ok(Arc::new(WithUnitMean(fair)));
    }
    if model.alpha == 2.0 {
        abilities.volatility_by_term = Ok(model);
    }
    Ok(abilities)
}

impl Simulated for Stable {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        Ok(simulate::process(self, setup))
    }

    fn restart(&self, _: &mut Spec, _: &Position) -> Result<()> {
        Ok(())
    }
}

impl Distributed for Stable {
    fn law(&self, periods: f64, _: &InitialState) -> Result<Box<dyn Law>> {
        self.over(periods).index()
    }
}

/// The model under which options are priced. As in Carr and Wu, *The finite moment log stable process and option
/// pricing*, only the location changes.
struct WithUnitMean(Stable);

impl Priced for WithUnitMean {
    fn price(&self, contract: &Contract, periods_per_year: f64, _: &InitialState) -> Result<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        let put = forward * self.0.over(years * periods_per_year).index()?.shortfall(strike / forward);
        Ok(discount * if right == Right::Put { put } else { (put + forward - strike).max(0.0) })
    }
}

impl Filtering for Stable {
    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        let standard = Standard::new(self.alpha, self.beta, Isa::named("auto")?);
        let score = |&observed: &f64| {
            let z = self.standardised(observed);
            z.signum() * -normal::quantile(standard.tail(z).clamp(1e-300, 1.0 - 1e-16))
        };
        let variance = if self.alpha == 2.0 { 2.0 * self.scale * self.scale } else { f64::INFINITY };
        Ok(Filtered {
            loglik: self.log_densities(&standard, returns).iter().sum(),
            variances: vec![variance; returns.len()],
            residuals: returns.iter().map(score).collect(),
            regimes: Vec::new(),
        })
    }
}

impl VolatilityByTerm for Stable {
    fn variances_to(&self, periods: &[f64], _: &InitialState) -> Result<Vec<f64>> {
        Ok(vec![2.0 * self.scale * self.scale; periods.len()])
    }
}
