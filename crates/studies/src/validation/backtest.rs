//! Out-of-sample tests for any model: fit to a cut-off, project, and see where the later data fell.

use esgkit_core::model::{Model, Name, Observed};
use esgkit_core::scenarios::sampling::ScenarioSet;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::Result;
use esgkit_numerics::stats::sample::quantile_of_sorted;
use esgkit_table::{Frame, Series};

/// The 99% and 95% bands, and the median between them.
const PROBABILITIES: [f64; 5] = [0.005, 0.025, 0.5, 0.975, 0.995];

pub struct Outcome {
    pub series: Name,
    pub row: usize,
    /// An index is rebased to 1 at the cut-off.
    pub actual: Option<f64>,
    pub bands: [f64; 5],
    /// The share of scenarios at or below the actual value.
    pub percentile: Option<f64>,
}

/// What the data show of one series.
pub struct Actual {
    pub name: Name,
    pub series: Series,
    /// Whether scenarios start it from 1.
    pub is_index: bool,
}

impl From<Observed> for Actual {
    fn from(Observed { name, series, is_index }: Observed) -> Self {
        Self { name: name.into(), series, is_index }
    }
}

impl Actual {
    /// A fund's index and its log returns.
    pub fn of_fund((fund, returns): (String, Series)) -> [Self; 2] {
        let index = Self { name: fund.clone().into(), series: returns.compounded(), is_index: true };
        [index, Self { name: format!("{fund}.log_return").into(), series: returns, is_index: false }]
    }
}

/// Fits to the first `known` rows, and gives each series in turn over the rest.
pub fn backtest(
    data: &Frame,
    known: usize,
    fit: impl FnOnce(&Frame) -> Result<Model>,
    actual: impl FnOnce(&Model) -> Result<Vec<Actual>>,
    simulation: &Simulation,
) -> Result<Vec<Outcome>> {
    let rows = data.rows();
    ensure!(
        known > 0 && known < rows,
        Argument,
        "cutoff leaves {known} of {rows} rows to fit; it must leave some on each side"
    );
    let mut earlier = data.slice(0..known);
    earlier.notes = data.notes.clone();
    let model = fit(&earlier)?;
    let steps = rows - known;
    let simulation = &Simulation { initial_state: simulation.initial_state.or_from_data(), ..simulation.clone() };
    let chosen = simulation.series.get().clone().filter(|names| names != &["all"]);
    let plan = Plan::keeping(&model, 0, steps, 1, Some(&chosen.clone().unwrap_or(vec!["all".into()])), simulation)?;
    let simulated = plan.series();
    let mut observed = actual(&model)?;
    observed.retain(|history| simulated.contains(&history.name.as_ref()));
    observed.sort_by_key(|history| simulated.iter().position(|name| *name == history.name));
    ensure!(
        !observed.is_empty() && (chosen.is_none() || observed.len() == simulated.len()),
        Data,
        "the data do not show every series asked for"
    );
    let mut outcomes = Vec::new();
    // One series at a time, to bound the memory.
    for history in observed {
        let scenarios = ScenarioSet::run(&model, steps, 1, &[history.name.to_string()], simulation)?;
        let base = if history.is_index { history.series.at(known - 1) } else { Some(1.0) };
        outcomes.extend(scenarios.summarise(|step, sorted| {
            let actual = history.series.at(known + step).zip(base).map(|(value, base)| value / base);
            Outcome {
                series: history.name.clone(),
                row: known + step,
                actual,
                bands: PROBABILITIES.map(|probability| quantile_of_sorted(sorted, probability)),
                percentile: actual
                    .map(|actual| sorted.partition_point(|&value| value <= actual) as f64 / sorted.len() as f64),
            }
        })?);
    }
    Ok(outcomes)
}
