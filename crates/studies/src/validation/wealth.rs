//! Percentiles of the wealth factor, the index at a term, against a table of calibration criteria.

use crate::guarantee::Method;
use esgkit_core::model::process::Tails;
use esgkit_core::model::{InitialState, Mixture, Model};
use esgkit_core::scenarios::sampling::{ScenarioSet, expect_real_world, one_index, span, steps_in};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::stats::tail::{Draws, Estimated};
use esgkit_numerics::{ErrorKind, Result, progress};
use esgkit_table::{Column, Frame};
use std::fmt;

/// What a criterion holds to its factor.
#[derive(Clone, Copy)]
pub enum Test {
    /// The percentile at this probability. A low one must not be above the factor, nor a high one below it.
    Percentile(f64),
    LeastMean,
    MostMean,
    LeastDeviation,
}

#[derive(Clone, Copy)]
pub struct Criterion {
    pub years: f64,
    pub test: Test,
    pub factor: f64,
}

impl Test {
    pub fn name(self) -> &'static str {
        match self {
            Self::Percentile(_) => "percentile",
            Self::LeastMean => "least_mean",
            Self::MostMean => "most_mean",
            Self::LeastDeviation => "least_std_dev",
        }
    }

    pub fn probability(self) -> Option<f64> {
        if let Self::Percentile(probability) = self { Some(probability) } else { None }
    }
}

impl Criterion {
    pub fn is_ceiling(&self) -> bool {
        matches!(self.test, Test::Percentile(..0.5) | Test::MostMean)
    }

    pub fn is_met_by(&self, factor: f64) -> bool {
        if self.is_ceiling() { factor <= self.factor } else { factor >= self.factor }
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = self.test.probability().map_or(String::new(), |probability| format!("{} ", show(probability)));
        write!(f, "the {level}{} of {} at {} years", self.test.name(), show(self.factor), show(self.years))
    }
}

/// The Canadian Institute of Actuaries' criteria of 2000 for the TSE 300, from Table 4.1 of Hardy's *Investment Guarantees*.
pub fn canada_2000() -> Vec<Criterion> {
    let points = [(1.0, [0.76, 0.82, 0.90]), (5.0, [0.75, 0.85, 1.05]), (10.0, [0.85, 1.05, 1.35])];
    let tails = points.into_iter().flat_map(|(years, factors)| {
        [0.025, 0.05, 0.1]
            .map(Test::Percentile)
            .into_iter()
            .zip(factors)
            .map(move |(test, factor)| (years, test, factor))
    });
    let moments = [(1.0, Test::LeastMean, 1.10), (1.0, Test::MostMean, 1.12), (1.0, Test::LeastDeviation, 0.175)];
    tails.chain(moments).map(|(years, test, factor)| Criterion { years, test, factor }).collect()
}

/// The American Academy of Actuaries' points for US equity, from its C-3 Phase II report of 2005.
pub fn academy_2005() -> Vec<Criterion> {
    const PROBABILITIES: [f64; 6] = [0.025, 0.05, 0.1, 0.9, 0.95, 0.975];
    let points = |years: f64, factors: &[f64]| {
        let probabilities = PROBABILITIES.into_iter().skip((PROBABILITIES.len() - factors.len()) / 2);
        probabilities
            .zip(factors)
            .map(|(probability, &factor)| Criterion { years, test: Test::Percentile(probability), factor })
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

/// A column `percentile` in per cent or `probability` in decimals, and a column for each term, such as `y10`; or that
/// column beside `years` and `factor`, with a row for each point.
pub fn read_criteria(table: &Frame) -> Result<Vec<Criterion>> {
    let levels = table.require(&["percentile", "probability", "level"])?;
    let per_unit = if levels.name.starts_with("percentile") { 100.0 } else { 1.0 };
    let probabilities = table.complete(levels)?.values;
    let is_plausible = per_unit == 1.0 || probabilities.iter().any(|&percentile| percentile >= 1.0);
    ensure!(
        is_plausible,
        Data,
        "the criteria's percentiles are all under 1; if they are decimals, name the column probability"
    );
    let mut criteria = Vec::new();
    let mut add = |years: f64, level: f64, factor: f64| {
        let test = Test::Percentile(check::level("a criterion's probability", level / per_unit)?);
        criteria.push(Criterion { years, test, factor });
        Ok::<_, esgkit_numerics::Error>(())
    };
    let by_row = table.find(&["years", "term"]).zip(table.find(&["factor", "criterion", "maximum"]));
    if let Some((terms, factors)) = by_row {
        let is_unread = |column: &&Column| [levels, terms, factors].iter().all(|read| read.name != column.name);
        if let Some(column) = table.columns().iter().find(is_unread) {
            fail!(Data, "the criteria have no use for {}; leave it out", column.title());
        }
        let points = table.complete(terms)?.values.into_iter().zip(table.complete(factors)?.values);
        points.zip(&probabilities).try_for_each(|((years, factor), &level)| add(years, level, factor))?;
    }
    for column in table.columns().iter().filter(|column| by_row.is_none() && column.name != levels.name) {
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
            add(years, level, factor)?;
        }
    }
    ensure!((1..=1000).contains(&criteria.len()), Data, "the criteria must hold from 1 to 1000 points");
    Ok(criteria)
}

/// The exact distribution of the index at each term of a table.
pub struct Laws(Vec<(f64, Mixture)>);

impl Laws {
    pub fn of(&self, criterion: &Criterion) -> &Mixture {
        let (_, law) = &self.0[self.0.partition_point(|&(years, _)| years < criterion.years)];
        law
    }
}

pub fn exact_distributions(model: &Model, criteria: &[Criterion], initial_state: &InitialState) -> Result<Laws> {
    let mut terms =
        criteria.iter().map(|it| check::positive("a criterion's term", it.years)).collect::<Result<Vec<_>>>()?;
    // The longest comes first, so that no work is done before a limit is met.
    terms.sort_by(|a, b| b.total_cmp(a));
    terms.dedup();
    let law = |years: f64| Ok((years, model.distribution(years * model.periods_per_year()?, initial_state)?));
    let mut laws = terms.into_iter().map(law).collect::<Result<Vec<_>>>()?;
    laws.reverse();
    Ok(Laws(laws))
}

fn exact(law: &Mixture, test: Test) -> Result<Estimated> {
    let value = match test {
        Test::Percentile(probability) => law.quantile(probability)?,
        Test::LeastMean | Test::MostMean => law.mean(),
        Test::LeastDeviation => law.std_dev(),
    };
    Ok(Estimated::exact(value))
}

fn estimated(draws: &Draws, tails: Tails, test: Test) -> Result<Estimated> {
    const INFINITE: Estimated = Estimated { value: f64::INFINITY, std_error: f64::NAN };
    let mean = || draws.mean_of(|value| value);
    Ok(match test {
        Test::Percentile(probability) => draws.sorted()?.quantile(probability)?,
        Test::LeastMean | Test::MostMean if !tails.has_mean() => INFINITE,
        Test::LeastDeviation if !tails.has_variance() => INFINITE,
        Test::LeastMean | Test::MostMean => mean(),
        Test::LeastDeviation => {
            let centre = mean().value;
            let variance = draws.mean_of(|value| (value - centre) * (value - centre));
            let value = variance.value.sqrt();
            Estimated { value, std_error: if value > 0.0 { 0.5 * variance.std_error / value } else { 0.0 } }
        }
    })
}

/// The model's factor at each criterion: exact where it can be, and otherwise simulated. A moment that does not exist
/// is infinite, and has NaN for its standard error.
pub fn factors(model: &Model, criteria: &[Criterion], method: &Method) -> Result<Vec<Estimated>> {
    let simulation = &method.simulation;
    expect_real_world(model, &simulation.notes);
    if method.prefers_exact && model.abilities().mixture.is_ok() {
        match exact_distributions(model, criteria, &simulation.initial_state) {
            Ok(laws) => return criteria.iter().map(|criterion| exact(laws.of(criterion), criterion.test)).collect(),
            Err(error) if error.kind() == ErrorKind::Limit => {
                simulation.notes.add(format!("simulated, because {error}"))
            }
            Err(error) => return Err(error),
        }
    }
    let steps = criteria
        .iter()
        .map(|criterion| steps_in(criterion.years, model.periods_per_year()?))
        .collect::<Result<Vec<_>>>()?;
    let (longest, every) = span(&steps);
    let index = [one_index(model, simulation)?];
    let scenarios = ScenarioSet::run(model, longest, every, &index, &simulation.allowing_overflow())?;
    let simulated = |(criterion, steps): (&Criterion, usize)| {
        progress::report(1.0)?;
        estimated(&scenarios.draws(|path| path[steps / every - 1])?, scenarios.plan.tails()[0], criterion.test)
    };
    criteria.iter().zip(steps).map(simulated).collect()
}
