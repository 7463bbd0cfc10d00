//! Hardy's model for several funds: one Markov chain picks the regime `k`, and the log returns are jointly normal, with
//! means `mu_k.<fund>`, deviations `sigma_k.<fund>` and correlations `rho_k.<fund>.<fund>`.

mod chain;
mod curvature;
mod em;
mod fit;
mod history;
mod likelihood;
mod parameters;
mod simulate;
mod starts;

use esgkit_core::model::drivers::{Driven, Drivers, Kernel};
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Described, Family, Model, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_table::{Cell, Frame, Options};
use history::{FUNDS, History};
use likelihood::{Probabilities, Sample};
use parameters::Joint;
use std::sync::Arc;

pub static ONE_REGIME: Family = Family {
    name: "joint-iln",
    summary: "Correlated lognormal returns of several funds",
    parameters: |_| parameters::declared(1),
    state: &[],
    ..COMMON
};

pub static TWO_REGIMES: Family = Family {
    name: "joint-rsln2",
    summary: "Several funds that switch together between two regimes",
    parameters: |_| parameters::declared(2),
    state: &["p1", "p2"],
    ..COMMON
};

pub static THREE_REGIMES: Family = Family {
    name: "joint-rsln3",
    summary: "Several funds that switch together between three regimes",
    parameters: |_| parameters::declared(3),
    state: &["p1", "p2", "p3"],
    ..COMMON
};

const COMMON: Family = Family {
    build,
    fit: Some(fit::fit),
    fit_options: &[&FUNDS],
    fit_variants: Some(|family, data, options| {
        fit::fit_each(&[&ONE_REGIME, &TWO_REGIMES, &THREE_REGIMES], family, data, options)
    }),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Joint::new(spec)?);
    // Each fund's shock has its long-run correlations with the others, which the process then turns into the regime's.
    let driven = |fund| Driven::standard(simulate::channel(fund), vec![Kernel::flat(fund, 1.0)]);
    let drivers = Drivers {
        suffixes: model.funds.iter().map(|fund| format!("_{fund}").into()).collect(),
        correlations: model.chain.long_run_correlation(),
        driven: (0..model.funds.len()).map(driven).collect(),
    };
    Ok(Abilities { described: Some(model.clone()), ..Abilities::fund(model, Part::returns(drivers)) })
}

pub fn is_joint(model: &Model) -> bool {
    [&ONE_REGIME, &TWO_REGIMES, &THREE_REGIMES].into_iter().any(|family| model.spec().is_a(family))
}

fn as_joint(model: &Model) -> Result<Option<Joint>> {
    is_joint(model).then(|| Joint::new(model.spec())).transpose()
}

/// The funds' log returns in the data, if the model is a joint one.
pub fn history_from_options(model: &Model, data: &Frame, options: &Options) -> Result<Option<History>> {
    as_joint(model)?.map(|joint| History::named_from_options(data, &joint.funds, options)).transpose()
}

/// The probability of each regime in each period of a history of the model's funds.
pub fn probabilities(model: &Model, history: &History, isa: Isa) -> Result<Probabilities> {
    let joint = as_joint(model)?.filter(|joint| joint.chain.regimes.len() > 1);
    let chain = &joint.ok_or_else(|| error!(Unsupported, "model {} has no regimes", model.name()))?.chain;
    chain.long_run()?;
    let sample = Sample::new(&history.returns, isa);
    sample.probabilities(&sample.standardised(chain))
}

impl Simulated for Joint {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let regime = position.values[simulate::regime_series(self.funds.len())];
        let names = (1..).zip(spec.family.state);
        spec.state.extend(names.map(|(number, &name)| (name.into(), f64::from(f64::from(number) == regime))));
        Ok(())
    }
}

impl Described for Joint {
    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        let regimes = &self.chain.regimes;
        let long_run = self.chain.long_run().ok();
        let mut rows = Vec::new();
        for (k, regime) in regimes.iter().enumerate() {
            let prefix = if regimes.len() > 1 { format!("regime{}.", k + 1) } else { String::new() };
            if regimes.len() > 1 {
                let run = Some(1.0 / (1.0 - self.chain.transition[k][k])).filter(|run| run.is_finite());
                rows.push((format!("{prefix}long_run_probability"), long_run.map(|shares| shares[k]).into()));
                rows.push((format!("{prefix}expected_run_periods"), run.into()));
            }
            let volatilities = self.funds.iter().zip(&regime.sigma);
            rows.extend(
                volatilities.map(|(fund, sigma)| {
                    (format!("{prefix}volatility.{fund}"), (sigma * periods_per_year.sqrt()).into())
                }),
            );
        }
        rows
    }
}
