//! A series through the filter: its start, its forecasts and their score.

use super::filter::{State, System, identity};
use super::triangle::{Triangle, dot};
use esgkit_numerics::stats::student::Student;
use esgkit_numerics::{Result, limits, progress};

/// Observations with their `F`. One is missing if it, or any part of its `F`, is NaN.
pub struct Data<'a> {
    pub values: &'a [f64],
    /// The `F` of each time, row by row. The last row serves for all that follow it.
    pub design: Vec<f64>,
    pub size: usize,
    /// Each observation's variance as a multiple of the state's, with the last serving for all that follow; or none.
    pub variances: &'a [f64],
}

impl Data<'_> {
    fn design(&self, time: usize) -> Option<&[f64]> {
        let row = &self.design[(time * self.size).min(self.design.len() - self.size)..][..self.size];
        row.iter().all(|value| !value.is_nan()).then_some(row)
    }

    pub fn variance(&self, time: usize) -> f64 {
        self.variances.get(time).or(self.variances.last()).copied().unwrap_or(1.0)
    }

    /// The observation and its `F`, both divided so that its variance is the state's own.
    fn standardised(&self, time: usize) -> Option<(Vec<f64>, f64)> {
        let deviation = self.variance(time).sqrt();
        self.observed(time).map(|(design, value)| (design.iter().map(|x| x / deviation).collect(), value / deviation))
    }

    /// The forecast at a time that has an `F`, from its prior.
    pub fn forecast(&self, prior: &State, time: usize) -> Option<Student> {
        self.design(time).map(|design| prior.forecast(design, self.variance(time)))
    }

    /// Gives an observation with its `F`, unless either is missing. The start, the filter and the grid all use this one
    /// test.
    pub fn observed(&self, time: usize) -> Option<(&[f64], f64)> {
        self.design(time).zip(self.values.get(time).copied().filter(|value| !value.is_nan()))
    }
}

/// A proper distribution, and how many observations it has used.
#[derive(Clone)]
pub struct Start {
    pub state: State,
    pub used: usize,
}

impl Start {
    /// Reference analysis (theorem 3.9): least squares on the fewest observations that determine the state and,
    /// unless it is `known`, the variance.
    pub fn reference(system: &System, data: &Data, known: Option<f64>) -> Result<Self> {
        let size = data.size;
        // The regression is on the state at the first observation; `moved` holds the columns of G to the power since.
        let mut sums = Triangle::of(size + 1, []);
        let mut moved = identity(size);
        let mut count = 0;
        for time in 0..data.values.len() {
            if count > 0 {
                moved = moved.iter().map(|column| system.apply(time, column)).collect();
            }
            let Some((design, value)) = data.standardised(time) else { continue };
            sums.add(moved.iter().map(|column| dot(column, &design)).chain([value]).collect());
            count += 1;
            let is_determined = |i: usize| {
                let square = |row: &[f64]| row[i] * row[i];
                sums.at(i, i).abs() > 1e-9 * sums.rows().map(square).sum::<f64>().sqrt()
            };
            if !(0..size + usize::from(known.is_none())).all(is_determined) {
                continue;
            }
            let now = |right: Vec<f64>| {
                let first = sums.solve(right);
                (0..size).map(|i| moved.iter().zip(&first).map(|(column, x)| column[i] * x).sum()).collect::<Vec<f64>>()
            };
            let dof = (count - size) as f64;
            let residual = sums.at(size, size);
            let state = State {
                mean: now((0..size).map(|i| sums.at(i, size)).collect()),
                root: Triangle::of(size, identity(size).into_iter().map(now)),
                variance: known.unwrap_or(residual * residual / dof),
                dof: known.map_or(dof, |_| f64::INFINITY),
                was_capped: false,
            };
            return Ok(Self { state, used: time + 1 });
        }
        ensure!(count > size, Data, "too few observations: the start needs {}, and the data have {count}", size + 1);
        fail!(Data, "the data never determine the model: a regressor is constant or repeated, or the fit is exact")
    }
}

/// The filter's run over a series.
pub struct Run {
    /// Each observation is forecast from those `lag` or more before it.
    pub forecasts: Vec<Option<Student>>,
    /// There is a posterior after each observation, from the start on.
    pub posteriors: Vec<Option<Posterior>>,
    pub last: State,
}

pub struct Posterior {
    pub mean: Vec<f64>,
    pub std_errors: Vec<f64>,
    pub variance: f64,
}

/// The measures of section 3.8, over the observations that have a forecast.
pub struct Score {
    pub loglik: f64,
    pub mse: f64,
    pub mad: f64,
    pub count: usize,
}

impl Run {
    /// Refuses a run whose state variance reached its ceiling, as its limits and likelihood are then the ceiling's.
    pub fn require_bounded(&self) -> Result<()> {
        ensure!(
            !self.last.was_capped,
            NoSolution,
            "the state variance grows without bound under these discounts; give discounts nearer to 1"
        );
        Ok(())
    }

    pub fn new(system: &System, data: &Data, start: Start, lag: usize) -> Result<Self> {
        let Start { mut state, used } = start;
        let count = data.values.len();
        limits::YIELD_WORK.check_product(&[
            count,
            lag + system.components.len(),
            data.size * data.size,
            data.size + 4,
        ])?;
        limits::CELLS.check_product(&[count, 2 * data.size + 6])?;
        let posterior = |state: &State, time: usize| Posterior {
            mean: state.mean.clone(),
            std_errors: state.std_errors(),
            variance: state.variance * data.variance(time),
        };
        let mut forecasts = limits::filled(None, count)?;
        let mut posteriors = limits::reserved(count)?;
        posteriors.extend((1..=used).map(|time| (time == used).then(|| posterior(&state, time - 1))));
        for time in used..count {
            if time.is_multiple_of(1024) {
                progress::report(time as f64 / count as f64)?;
            }
            let target = time + lag - 1;
            if target < count {
                forecasts[target] =
                    system.ahead(&state, time).nth(lag - 1).and_then(|prior| data.forecast(&prior, target));
            }
            system.evolve(&mut state, time);
            if let Some((design, value)) = data.standardised(time) {
                state.update(&design, value);
            }
            posteriors.push(Some(posterior(&state, time)));
        }
        Ok(Self { forecasts, posteriors, last: state })
    }

    /// The observations from `first` on that can be scored, with their forecasts.
    fn scored<'a>(&'a self, values: &'a [f64], first: usize) -> impl Iterator<Item = (f64, Student)> + 'a {
        let pairs = values.iter().zip(&self.forecasts).skip(first).filter(|(value, _)| !value.is_nan());
        pairs.filter_map(|(&value, forecast)| Some((value, (*forecast)?)))
    }

    pub fn score(&self, values: &[f64], first: usize) -> Result<Score> {
        let mut sum = Score { loglik: 0.0, mse: 0.0, mad: 0.0, count: 0 };
        for (value, forecast) in self.scored(values, first) {
            let error = value - forecast.mean;
            sum.loglik += forecast.log_density(value);
            sum.mse += error * error;
            sum.mad += error.abs();
            sum.count += 1;
        }
        ensure!(sum.count > 0, Data, "too few observations: none is left to forecast after the start");
        Ok(Score { mse: sum.mse / sum.count as f64, mad: sum.mad / sum.count as f64, ..sum })
    }
}
