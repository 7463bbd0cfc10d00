//! The scenarios of an open set, at its own frequency or a lower one.

use super::Folder;
use esgkit_core::model::Model;
use esgkit_core::model::series::Description;
use esgkit_core::model::stored::{Contents, Grouping, Origin, Paths, StoredSet};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use once_cell::sync::OnceCell;
use std::sync::Arc;

/// A set with each of its steps, or with so many taken as one.
pub(super) struct View {
    folder: Arc<Folder>,
    contents: Contents,
    /// The folder's own place of each step and series of those contents.
    rows: Vec<usize>,
    series: Vec<usize>,
}

impl View {
    pub(super) fn new(folder: Arc<Folder>, periods_per_year: f64) -> Result<Self> {
        let own = &folder.facts.contents;
        // A set with no frequency takes any as its own.
        let ratio = if folder.facts.has_frequency { own.periods_per_year / periods_per_year } else { 1.0 };
        let stride = ratio.round() as usize;
        let rows: Vec<usize> = (0..own.steps.len()).filter(|&row| own.steps[row].is_multiple_of(stride)).collect();
        ensure!(
            (ratio - stride as f64).abs() < 1e-9 && !rows.is_empty(),
            Model,
            "the set has {} periods a year, and none of its steps ends one of {}; leave out periods_per_year",
            show(own.periods_per_year),
            show(periods_per_year)
        );
        // A series that describes one step would not describe a longer one.
        let is_shown = |series: &Description| stride == 1 || series.start.is_some();
        let series: Vec<usize> = (0..own.series.len()).filter(|&place| is_shown(&own.series[place])).collect();
        ensure!(!series.is_empty(), Model, "each of the set's series describes one step, so none has longer steps");
        let contents = Contents {
            series: series.iter().map(|&place| own.series[place].clone()).collect(),
            periods_per_year,
            steps: rows.iter().map(|&row| own.steps[row] / stride).collect(),
            ..own.clone()
        };
        Ok(Self { folder, contents, rows, series })
    }
}

impl StoredSet for View {
    fn contents(&self) -> &Contents {
        &self.contents
    }

    fn origin(&self) -> Option<&Origin> {
        self.folder.origin.as_ref()
    }

    fn replay(&self, steps: usize, every: usize, series: &[String]) -> Option<(Plan, u64)> {
        let has_own_steps = self.folder.facts.contents.periods_per_year == self.contents.periods_per_year;
        let plan =
            |model: &Model, seed, whole: Simulation| Plan::keeping(model, seed, steps, every, Some(series), &whole);
        self.folder.replay(plan).filter(|_| has_own_steps)
    }

    fn reader(&self, rows: Vec<usize>, series: Vec<usize>) -> Box<dyn Paths> {
        Box::new(Reader {
            folder: self.folder.clone(),
            rows: rows.into_iter().map(|row| self.rows[row]).collect(),
            series: series.into_iter().map(|place| self.series[place]).collect(),
            simulation: OnceCell::new(),
        })
    }
}

struct Reader {
    folder: Arc<Folder>,
    rows: Vec<usize>,
    series: Vec<usize>,
    /// The simulation of the same series at all the set's steps, if an unbroken run of it is what the set holds.
    simulation: OnceCell<Option<(Plan, u64)>>,
}

impl Reader {
    /// The simulation that the set is a run of, and the place in it of the set's first scenario. It knows how
    /// the scenarios were drawn, and makes the spare scrambles that the standard errors of a Sobol set need.
    fn simulation(&self) -> Option<&(Plan, u64)> {
        let plan = || {
            let own = &self.folder.facts.contents.series;
            let steps = self.folder.facts.contents.last_step();
            let names: Vec<String> = self.series.iter().map(|&place| own[place].name.to_string()).collect();
            self.folder.replay(|model, seed, whole| {
                Plan::new(model, seed, steps, &Simulation { series: Some(names).into(), ..whole })
            })
        };
        self.simulation.get_or_init(plan).as_ref()
    }
}

impl Paths for Reader {
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<()> {
        let count = self.folder.facts.contents.numbers.count();
        if first < count as u64 {
            return self.folder.values()?.fill(first, &self.rows, &self.series, out);
        }
        let spares = self.simulation().filter(|_| !self.grouping(count).spares.is_empty());
        let (plan, offset) =
            spares.ok_or_else(|| error!(Argument, "the set has only {count} scenarios; ask for fewer"))?;
        let width = self.series.len();
        let mut paths = out.chunks_mut(self.rows.len() * width);
        plan.stream(offset + first, paths.len(), |_, simulated| {
            for (whole, path) in simulated.chunks(plan.path_len()).zip(paths.by_ref()) {
                for (row, values) in self.rows.iter().zip(path.chunks_mut(width)) {
                    values.copy_from_slice(&whole[row * width..][..width]);
                }
            }
            Ok(())
        })
    }

    fn grouping(&self, count: usize) -> Grouping {
        let aligned = |(plan, first): &(Plan, u64)| {
            let grouping = plan.grouping(count).ok()?;
            first.is_multiple_of(grouping.size.next_power_of_two() as u64).then_some(grouping)
        };
        let size = 1 + usize::from(self.folder.facts.is_antithetic);
        self.simulation().and_then(aligned).unwrap_or(Grouping { size, spares: Vec::new() })
    }
}
