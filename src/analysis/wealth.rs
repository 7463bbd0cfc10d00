//! Percentiles of the wealth factor, the index at a term, against a table of calibration criteria.

use super::guarantee::Method;
use crate::data::Frame;
use crate::error::{ErrorKind, Result};
use crate::model::Model;
use crate::numerics::{check, progress};
use crate::scenarios::sampling::{ScenarioSet, expect_real_world, one_index, span, steps_in};
use crate::stats::tail::{Draws, Estimated};

/// A low percentile must not be above its factor, nor a high one below it.
#[derive(Clone, Copy)]
pub struct Criterion {
    pub years: f64,
    pub probability: f64,
    pub factor: f64,
}

impl Criterion {
    pub fn is_met_by(&self, factor: f64) -> bool {
        if self.probability < 0.5 { factor <= self.factor } else { factor >= self.factor }
    }
}

/// The American Academy of Actuaries' points for US equity, from its C-3 Phase II report of 2005.
pub fn academy_2005() -> Vec<Criterion> {
    const PROBABILITIES: [f64; 6] = [0.025, 0.05, 0.1, 0.9, 0.95, 0.975];
    let points = |years: f64, factors: &[f64]| {
        let probabilities = PROBABILITIES.into_iter().skip((PROBABILITIES.len() - factors.len()) / 2);
        probabilities
            .zip(factors)
            .map(|(probability, &factor)| Criterion { years, probability, factor })
            .collect::<Vec<_>>()
    };
    [
        points(1.0, &[0.78, 0.84, 0.90, 1.28, 1.35, 1.42]),
        points(5.0, &[0.72, 0.81, 0.94, 2.17, 2.45, 2.72]),
        points(10.0, &[0.79, 0.94, 1.16, 3.63, 4.36, 5.12]),
        points(20.0, &[1.51, 2.10, 9.02, 11.70]),
    ]
    .concat()
}

/// A column `percentile` in per cent or `probability` in decimals, and a column for each term, such as `y10`.
pub fn read_criteria(table: &Frame) -> Result<Vec<Criterion>> {
    let levels = table.require(&["percentile", "probability"])?;
    let per_unit = if levels.name.starts_with("percentile") { 100.0 } else { 1.0 };
    let probabilities = table.complete(levels)?.values;
    let is_plausible = per_unit == 1.0 || probabilities.iter().any(|&percentile| percentile >= 1.0);
    ensure!(
        is_plausible,
        Data,
        "the criteria's percentiles are all under 1; if they are decimals, name the column probability"
    );
    let mut criteria = Vec::new();
    for column in table.columns().iter().filter(|column| column.name != levels.name) {
        let digits = ["years", "year", "y"]
            .iter()
            .fold(column.name.as_str(), |name, word| name.trim_start_matches(word).trim_end_matches(word));
        let years = digits
            .trim_matches('_')
            .parse()
            .map_err(|_| error!(Data, "{} of the criteria should name a term in years, as y10 does", column.title()))?;
        for (&level, &factor) in
            probabilities.iter().zip(table.with_gaps(column)?).filter(|(_, factor)| !factor.is_nan())
        {
            criteria.push(Criterion {
                years,
                probability: check::level("a criterion's probability", level / per_unit)?,
                factor,
            });
        }
    }
    ensure!((1..=1000).contains(&criteria.len()), Data, "the criteria must hold from 1 to 1000 points");
    Ok(criteria)
}

/// The model's factor at each criterion: exact where it can be, and otherwise simulated.
pub fn factors(model: &Model, criteria: &[Criterion], method: &Method) -> Result<Vec<Estimated>> {
    let simulation = &method.simulation;
    expect_real_world(model, &simulation.notes);
    if method.prefers_exact {
        let exact = |criterion: &Criterion| {
            let index = model.distribution(
                check::positive("a criterion's term", criterion.years)? * model.periods_per_year(),
                &simulation.opening,
            )?;
            Ok(Estimated { value: index.quantile(criterion.probability)?, std_error: 0.0 })
        };
        match criteria.iter().map(exact).collect::<Result<_>>() {
            Err(error) if error.kind() == ErrorKind::Unsupported => {}
            factors => return factors,
        }
    }
    let steps = criteria
        .iter()
        .map(|criterion| steps_in(criterion.years, model.periods_per_year()))
        .collect::<Result<Vec<_>>>()?;
    let (longest, every) = span(&steps);
    let scenarios = ScenarioSet::run(model, longest, every, &[one_index(model, simulation)?], simulation)?;
    let simulated = |(criterion, steps): (&Criterion, usize)| {
        progress::report(1.0)?;
        let values = scenarios.each(|path| path[steps / every - 1])?;
        Draws::new(&values, scenarios.plan.antithetic)?.sorted()?.quantile(criterion.probability)
    };
    criteria.iter().zip(steps).map(simulated).collect()
}
