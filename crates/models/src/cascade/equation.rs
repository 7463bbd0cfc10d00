//! One part of the cascade as a regression, with its likelihood conditional on its first year.

use super::history::{History, combined, overlap};
use super::variants::{Part, WILKIE_1995};
use esgkit_core::estimate::{Estimate, Problem, StandardErrors};
use esgkit_numerics::Result;
use esgkit_numerics::dual::Dual;
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::{Evaluation, Likelihood};
use esgkit_numerics::stats::{diagnostics, sample};
use esgkit_table::Series;
use libm::log;
use nalgebra::{DMatrix, DVector};
use std::ops::Range;

/// Section 6.4 fixes these two, so that the real long rate stays positive.
const W_C: f64 = 1.0;
const D_C: f64 = 0.13;
/// Wilkie's own choice for Britain, which the same section quotes.
const D_C_OF_WILKIE: f64 = 0.045;
/// Starting values of `w` and `d`, where a part has a moving average of inflation.
const AVERAGE_STARTS: [(f64, f64); 8] =
    [(1.0, 0.05), (-3.0, 0.05), (1.0, 0.15), (-3.0, 0.15), (2.0, 0.4), (-3.0, 0.4), (3.0, 0.8), (-3.0, 0.8)];

/// The moving average of inflation, which starts at the first observed value.
pub fn moving_average<T>(inflation: &Series, d: T) -> impl Iterator<Item = T>
where
    T: Copy + From<f64> + std::ops::Add<Output = T> + std::ops::Sub<Output = T> + std::ops::Mul<Output = T>,
{
    inflation.values.iter().scan(T::from(inflation.values[0]), move |average, &latest| {
        *average = *average + d * (T::from(latest) - *average);
        Some(*average)
    })
}

/// `w_c cm`, the inflation that the long rate is taken to allow for.
pub fn expected_inflation(inflation: &Series, w: f64, d: f64) -> Series {
    Series { first_row: inflation.first_row, values: moving_average(inflation, d).map(|average| w * average).collect() }
}

pub struct Equation<'a> {
    history: &'a History<'a>,
    part: Part,
    variant: &'static str,
    rows: Range<usize>,
    /// The series on the scale where its shocks are normal.
    target: Series,
    /// Turns the likelihood of the log real rate into that of the long rate itself.
    log_jacobian: f64,
    fixed: Vec<Option<f64>>,
    /// The shocks of the part that it borrows from.
    borrowed: Option<&'a Series>,
}

/// The factor that multiplies a parameter before its logarithm is taken, if it is estimated by that logarithm.
fn log_scale(name: &str, variant: &str) -> Option<f64> {
    match (name, variant) {
        ("median_y", _) => Some(100.0),
        ("mu_c", WILKIE_1995) => Some(1.0),
        _ => None,
    }
}

fn as_estimated(name: &str, variant: &str, value: f64) -> f64 {
    log_scale(name, variant).map_or(value, |scale| log(scale * value))
}

impl<'a> Equation<'a> {
    /// The equation over every year that its series share, or those of them that lie `within`.
    pub fn new(
        history: &'a History,
        part: Part,
        variant: &'static str,
        within: Range<usize>,
        borrowed: Option<&'a Series>,
        given: impl Fn(&str) -> Option<f64>,
    ) -> Result<Self> {
        let observed = history.require(part)?;
        let mut rows = overlap(within, observed.rows());
        for needed in part.needs(variant) {
            rows = overlap(rows, history.require(*needed)?.rows());
        }
        let names = part.parameters(variant);
        let min_years = names.len() + 4;
        ensure!(
            rows.len() >= min_years,
            Data,
            "too few observations: it needs {min_years} years, and the data have {}",
            rows.len()
        );
        let w_c = given("w_c").unwrap_or(W_C);
        let d_c = given("d_c").unwrap_or(if variant == WILKIE_1995 { D_C_OF_WILKIE } else { D_C });
        let fixed_value = |&name: &&str| match (name, given(name)) {
            ("w_c", _) => Ok(Some(w_c)),
            ("d_c", _) => Ok(Some(d_c)),
            (_, Some(value)) if value <= 0.0 && log_scale(name, variant).is_some() => {
                Err(error!(Argument, "fix.{name} must be above 0"))
            }
            (_, value) => Ok(value.map(|value| as_estimated(name, variant, value))),
        };
        let fixed = names.iter().map(fixed_value).collect::<Result<Vec<_>>>()?;

        let mut log_jacobian = 0.0;
        let logarithm = |series: &Series, scale: f64| combined(series, series, |value, _| log(scale * value));
        let target =
            match (part, variant) {
                (Part::DividendYield, _) => {
                    history.check_positive(
                        "the dividend yield",
                        observed,
                        rows.clone(),
                        "correct it, or give yield_model=none",
                    )?;
                    logarithm(observed, 100.0)
                }
                (Part::LongRate, "moving_average" | WILKIE_1995) => {
                    let expected = expected_inflation(history.require(Part::Inflation)?, w_c, d_c);
                    let real = combined(observed, &expected, |rate, expected| rate - expected);
                    let held = if variant == WILKIE_1995 { "fix.d_c" } else { "fix.w_c or fix.d_c" };
                    let remedy = &format!("fit the AR(1) variant with long_rate_model=ar1, or change {held}");
                    history.check_positive("the real long rate", &real, rows.clone(), remedy)?;
                    let target = logarithm(&real, 1.0);
                    log_jacobian = -rows.clone().skip(1).filter_map(|row| target.at(row)).sum::<f64>();
                    target
                }
                (Part::ShortRate, _) => {
                    let ratio = combined(history.require(Part::LongRate)?, observed, |long, short| {
                        if short == 0.0 { 0.0 } else { long / short }
                    });
                    history.check_positive(
                        "the ratio of the long rate to the short rate",
                        &ratio,
                        rows.clone(),
                        "give short_rate_model=none",
                    )?;
                    logarithm(&ratio, 1.0)
                }
                _ => observed.clone(),
            };
        Ok(Self { history, part, variant, rows, target, log_jacobian, fixed, borrowed })
    }

    fn names(&self) -> &'static [&'static str] {
        self.part.parameters(self.variant)
    }

    /// The shock of each year after the first.
    fn shocks(&self, point: &[f64]) -> Vec<Dual> {
        let parameter = |prefix: &str| {
            self.names().iter().position(|name| name.starts_with(prefix)).map(|i| Dual::variable(i, point[i]))
        };
        let or_zero = |prefix: &str| parameter(prefix).unwrap_or_default();
        let mu = or_zero("mu_") + or_zero("ln_mu_") + or_zero("median_");
        let a = or_zero("a_");
        let on_inflation = or_zero("q_d") + or_zero("w_y");
        let on_same_year = or_zero("y_c") + or_zero("c_b");
        let borrowed = |row: usize| self.borrowed.and_then(|shocks| shocks.at(row)).unwrap_or(0.0);
        let on_yield_shock = or_zero("y_d");
        let on_own_shock = or_zero("k_d");
        let on_long = or_zero("c_r");
        let on_short = or_zero("b_r");
        let level = |part: Part, row: usize| self.history.of(part).and_then(|series| series.at(row)).unwrap_or(0.0);
        let averages = self.history.of(Part::Inflation).zip(parameter("w_").zip(parameter("d_")));
        let averages = averages
            .map(|(inflation, (w, d))| (w, inflation.first_row, moving_average(inflation, d).collect::<Vec<_>>()));
        let inflation_effect = |row: usize| match (&averages, level(Part::Inflation, row)) {
            (Some((w, first_row, averages)), latest) => *w * (averages[row - first_row] - latest) + latest,
            (None, latest) => on_inflation * latest,
        };
        let target = |row: usize| Dual::from(self.target.values[row - self.target.first_row]);
        let mut shock = Dual::default();
        let next_shock = |row: usize| {
            let forecast = match (self.part, self.variant) {
                (Part::DividendYield, "moving_average") => inflation_effect(row) + mu + a * target(row - 1),
                (Part::DividendYield, _) => {
                    inflation_effect(row) + mu + a * (target(row - 1) - inflation_effect(row - 1) - mu)
                }
                (Part::DividendGrowth, _) => {
                    inflation_effect(row) + mu + on_yield_shock * borrowed(row - 1) + on_own_shock * shock
                }
                _ => {
                    mu + a * (target(row - 1) - mu)
                        + on_long * level(Part::LongRate, row)
                        + on_short * level(Part::ShortRate, row)
                        + on_same_year * borrowed(row)
                }
            };
            shock = target(row) - forecast;
            shock
        };
        self.rows.clone().skip(1).map(next_shock).collect()
    }

    /// The shocks under these values of its parameters.
    pub fn residuals(&self, values: &[f64]) -> Series {
        let point = self.names().iter().zip(values).map(|(name, &value)| as_estimated(name, self.variant, value));
        self.residuals_at(&point.collect::<Vec<_>>())
    }

    fn residuals_at(&self, point: &[f64]) -> Series {
        Series { first_row: self.rows.start + 1, values: self.shocks(point).iter().map(|shock| shock.value).collect() }
    }

    pub fn estimate(&self, errors: StandardErrors) -> Result<Estimate> {
        let values: Vec<f64> = self.rows.clone().filter_map(|row| self.target.at(row)).collect();
        let mean = sample::mean(&values);
        let deviation = sample::variance(&values).sqrt();
        ensure!(deviation > 1e-10 * mean.abs(), Data, "the series is constant, so it has nothing to fit");
        let bound = |name: &&str| match name.split('_').next() {
            Some("a" | "k") => (-0.9999, 0.9999),
            // Towards 1 the average becomes this year's inflation, and `w` grows without limit to make up for it.
            Some("d") => (0.01, 0.99),
            Some("sigma") => (1e-6 * deviation, f64::INFINITY),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let problem =
            Problem::new(self, self.names(), &self.names().iter().map(bound).collect::<Vec<_>>(), &self.fixed);
        let persistence = diagnostics::autocorrelations(&values, 1)[0];
        let is_recursive = (self.part, self.variant) == (Part::DividendYield, "moving_average");
        let start = |&(w, d): &(f64, f64)| {
            let guess = |(name, fixed): (&&str, &Option<f64>)| {
                fixed.unwrap_or(match name.split('_').next() {
                    Some("mu") if is_recursive => mean * (1.0 - persistence),
                    Some("mu" | "ln" | "median") => mean,
                    Some("a") => persistence,
                    Some("w") => w,
                    Some("d") => d,
                    _ => 0.0,
                })
            };
            let mut point: Vec<f64> = self.names().iter().zip(&self.fixed).map(guess).collect();
            let squares: Vec<f64> = self.residuals_at(&point).values.iter().map(|shock| shock * shock).collect();
            point[self.names().len() - 1] = sample::mean(&squares).sqrt();
            problem.start(point)
        };
        let has_average = matches!(self.names()[1], "d_y" | "d_d");
        let starts: Vec<_> =
            AVERAGE_STARTS.iter().take(if has_average { AVERAGE_STARTS.len() } else { 1 }).map(start).collect();
        let mut estimate = problem.estimate(&problem.optima(&starts)?[0], errors)?;
        for (i, name) in self.names().iter().enumerate() {
            let Some(scale) = log_scale(name, self.variant) else { continue };
            let value = libm::exp(estimate.values[i]) / scale;
            estimate.values[i] = value;
            if let Some(covariance) = &mut estimate.covariance {
                covariance.row_mut(i).scale_mut(value);
                covariance.column_mut(i).scale_mut(value);
            }
        }
        Ok(estimate)
    }
}

impl Likelihood for Equation<'_> {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        let evaluate = |point: &&[f64]| {
            let size = point.len();
            let sigma = point[point.len() - 1];
            let constant = -log(sigma) - LN_SQRT_TAU;
            let mut sums = Evaluation {
                value: self.log_jacobian,
                gradient: DVector::zeros(size),
                outer: with_outer.then(|| DMatrix::zeros(size, size)),
            };
            let mut score = DVector::zeros(size);
            for shock in self.shocks(point) {
                let z = shock.value / sigma;
                sums.value += constant - 0.5 * z * z;
                score.iter_mut().zip(shock.slope).for_each(|(score, slope)| *score = -z * slope / sigma);
                score[size - 1] = (z * z - 1.0) / sigma;
                sums.gradient += &score;
                sums.outer.iter_mut().for_each(|outer| outer.ger(1.0, &score, &score, 1.0));
            }
            sums
        };
        points.iter().map(evaluate).collect()
    }
}
