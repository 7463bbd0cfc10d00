//! Forecasts as rows of a result.

use crate::functions::Chart;
use crate::functions::call::{Call, or_missing};
use esgkit_numerics::stats::student::{Intervals, Student};
use esgkit_numerics::{Result, progress};
use esgkit_studies::dividends::dlm::Run;
use esgkit_table::{Cell, Table, keys};

/// The columns that every table of forecasts has, after its label and one other.
pub const FORECAST_COLUMNS: [&str; 5] = ["forecast", "lower", "upper", "scale", "dof"];

/// The cells under the columns [`FORECAST_COLUMNS`].
pub fn forecast_cells(forecast: Option<&Student>, intervals: &mut Intervals) -> Result<[Cell; 5]> {
    let Some(forecast) = forecast else { return Ok(FORECAST_COLUMNS.map(|_| Cell::Missing)) };
    let [lower, upper] = intervals.of(forecast)?;
    Ok(row![forecast.mean, lower, upper, forecast.scale, forecast.dof.is_finite().then_some(forecast.dof)])
}

pub fn forecast_chart(title: &str, y_label: &str) -> Chart {
    Chart { points: vec![1], bands: vec![(3, 4)], unscaled_points: 4, ..Chart::lines(title, y_label, [2]) }
}

/// A result in the making, with each observation beside its forecast and the updated state.
pub struct ForecastTable {
    table: Table,
    intervals: Intervals,
}

impl ForecastTable {
    pub fn new(call: &Call, leading: [&str; 2], states: &[impl AsRef<str>], rows: usize) -> Result<Self> {
        let states = states.iter().flat_map(|name| [name.as_ref().into(), format!("se_{}", name.as_ref())]);
        let header = leading.into_iter().chain(FORECAST_COLUMNS).chain(["log_density"]).map(String::from);
        let table = call.result(header.chain(states).chain(["variance".into()]), rows)?;
        Ok(Self { table, intervals: Intervals::new(keys::confidence(&call.options)?) })
    }

    pub fn add(&mut self, label: Cell, value: f64, forecast: Option<&Student>, state: Vec<f64>) -> Result<()> {
        let density = forecast.filter(|_| !value.is_nan()).map(|forecast| forecast.log_density(value));
        let cells = [label, or_missing(value)].into_iter().chain(forecast_cells(forecast, &mut self.intervals)?);
        let cells = cells.chain([density.into()]).chain(state.into_iter().map(Cell::from));
        self.table.push(cells.chain(std::iter::repeat(Cell::Missing)).take(self.table.columns()));
        Ok(())
    }

    pub fn add_run(&mut self, labels: impl Iterator<Item = Cell>, values: &[f64], run: &Run) -> Result<()> {
        run.require_bounded()?;
        for (time, label) in labels.enumerate() {
            if time.is_multiple_of(1024) {
                progress::report(time as f64 / values.len() as f64)?;
            }
            let state = run.posteriors[time].as_ref().map(|it| state_values(&it.mean, &it.std_errors, it.variance));
            self.add(label, values[time], run.forecasts[time].as_ref(), state.unwrap_or_default())?;
        }
        Ok(())
    }

    pub fn finish(self) -> Table {
        self.table
    }
}

/// The cells of a state in a row: each mean with its standard error, and then the observation variance.
pub fn state_values(mean: &[f64], std_errors: &[f64], variance: f64) -> Vec<f64> {
    mean.iter().zip(std_errors).flat_map(|(&mean, &error)| [mean, error]).chain([variance]).collect()
}
