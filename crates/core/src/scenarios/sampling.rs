//! A set of scenarios held in memory, from which summaries are taken across scenarios.

use super::{Grouping, Plan, SCENARIOS, Simulation};
use crate::model::Model;
use crate::model::process::Measure;
use esgkit_numerics::stats::tail::Draws;
use esgkit_numerics::{Result, limits, parallel};
use esgkit_table::{Key, Notes, keys, list};
use once_cell::sync::OnceCell;

/// The options of a function that summarises a simulation and chooses the steps itself.
pub fn options() -> Vec<&'static Key> {
    let mut all = [vec![&SCENARIOS, &keys::SEED], super::options()].concat();
    all.retain(|key| !["every", super::DISCOUNT_SPREAD.name].contains(&key.name));
    all
}

/// The steps in a term, which must be a whole number of them.
pub fn steps_in(years: f64, periods_per_year: f64) -> Result<usize> {
    let steps = esgkit_numerics::check::positive("years", years)? * periods_per_year;
    ensure!(
        (steps - steps.round()).abs() <= 1e-9 * steps,
        Argument,
        "simulation needs a whole number of steps, but {years} years are {steps}"
    );
    limits::STEPS.check(steps.round() as usize)
}

/// The longest of these horizons, and the longest stride that lands on every one.
pub fn span(steps: &[usize]) -> (usize, usize) {
    fn gcd(a: usize, b: usize) -> usize {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    steps.iter().fold((0, 0), |(longest, every), &steps| (steps.max(longest), gcd(every, steps)))
}

/// The one series that stands for the market: the option `series`, or else the model's main one or its only fund.
pub fn one_index(model: &Model, simulation: &Simulation) -> Result<String> {
    // The call's open questions are no part of this one.
    let without_notes = Simulation { notes: Default::default(), ..simulation.clone() };
    match (simulation.series.get().as_deref(), model.main_series()) {
        (Some([name]), _) if name != "all" => Ok(name.clone()),
        (Some(_), _) => fail!(Argument, "option series must name one index here"),
        (None, Some(main)) => Ok(main.into()),
        (None, None) => match Plan::keeping(model, 0, 1, 1, None, &without_notes)?.funds()[..] {
            [only] => Ok(only.into()),
            [] => fail!(Unsupported, "{} has no fund; choose an index with the option series", model.title()),
            ref funds => {
                fail!(Argument, "the model has several funds; choose {} with the option series", list(funds, "or"))
            }
        },
    }
}

/// Refuses a model whose scenarios would give a price that is no price.
pub fn require_risk_neutral(model: &Model) -> Result<()> {
    ensure!(
        model.stored().is_none() || model.is_risk_neutral(),
        Model,
        "prices need risk-neutral scenarios, and the set's are real-world; use a risk-neutral set"
    );
    let remedy = match model.spec() {
        spec if !spec.parts.is_empty() => "give it the entry measure=risk_neutral",
        spec if spec.optional("target_term").is_some() => "make it a part of a risk-neutral economy",
        _ => "give it the entry term_premium=0",
    };
    ensure!(
        model.measure() != Some(Measure::RealWorld),
        Model,
        "prices need risk-neutral scenarios, and this model's are real-world; {remedy}"
    );
    Ok(())
}

/// Refuses the call if a result that is meant for the real world would be taken from risk-neutral scenarios.
pub fn expect_real_world(model: &Model, notes: &Notes) {
    if model.is_risk_neutral() && model.stored().is_some() {
        notes.ask("this result needs real-world scenarios, and the set's are risk-neutral; use a real-world set");
    } else if model.is_risk_neutral() {
        let remedy = match model.spec().parts.is_empty() {
            true => "an entry such as term_premium=0.005",
            false => "the entry measure=real_world",
        };
        notes.ask(format!(
            "this result needs real-world scenarios, and this model's are risk-neutral; give it {remedy}"
        ));
    }
}

pub struct ScenarioSet {
    pub plan: Plan,
    values: Vec<f64>,
    /// The further scrambles that a standard error needs, once one is asked for.
    spares: OnceCell<Vec<f64>>,
}

impl ScenarioSet {
    /// Runs as many scenarios as the user asks for, and keeps these series at every `every` steps.
    pub fn run(model: &Model, steps: usize, every: usize, series: &[String], simulation: &Simulation) -> Result<Self> {
        let plan = Plan::keeping(model, *simulation.seed.get(), steps, every, Some(series), simulation)?;
        Ok(Self { values: plan.run(0, *simulation.count.get())?, plan, spares: OnceCell::new() })
    }

    pub fn paths(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks(self.plan.path_len())
    }

    /// A value from each scenario's path.
    pub fn each(&self, value_of: impl Fn(&[f64]) -> f64) -> Result<Vec<f64>> {
        let mut values = limits::reserved(self.paths().len())?;
        values.extend(self.paths().map(value_of));
        Ok(values)
    }

    /// A value from each scenario's path, with what its sampling error needs.
    pub fn draws(&self, value_of: impl Fn(&[f64]) -> f64) -> Result<Draws<'static>> {
        let Grouping { size, spares } = self.plan.grouping(self.paths().len())?;
        let spares = self.spares.get_or_try_init(|| {
            let length = self.plan.len(0, size)?;
            let count = spares.len();
            let mut values = limits::filled(0.0, limits::STORED_VALUES.check_product(&[length, count])?)?;
            spares
                .iter()
                .zip(values.chunks_mut(length))
                .try_for_each(|(group, out)| self.plan.fill(group.start, out))?;
            Ok::<_, esgkit_numerics::Error>(values)
        })?;
        let spares = spares.chunks(self.plan.path_len()).map(&value_of).collect();
        Draws::grouped(self.each(value_of)?.into(), size, spares)
    }

    /// A summary of each place in the path, `[step][series]`, from its values across scenarios in rising order.
    pub fn summarise<T: Send>(&self, summary: impl Fn(usize, &[f64]) -> T + Sync) -> Result<Vec<T>> {
        parallel::map(self.plan.threads, self.plan.path_len(), |place| {
            let mut values = self.each(|path| path[place])?;
            values.sort_unstable_by(f64::total_cmp);
            Ok(summary(place, &values))
        })
    }
}
