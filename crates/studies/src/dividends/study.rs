//! One row of each of the thesis's tables: one portfolio at one horizon.

use super::{Observations, Training};
use crate::dividends::dlm::GridFit;
use crate::dividends::regression::windows::Backtest;
use crate::dividends::regression::{LAGS, Line, SerialCorrelation, bootstrap};
use esgkit_numerics::stats::student::Student;
use esgkit_numerics::{Result, check};
use esgkit_table::{Hardware, Key, Options, Tracked, keys};
use once_cell::unsync::OnceCell;

pub const WINDOW_YEARS: Key = Key::new("window_years", "20").about("dividends study");

/// Columns that stand or fall together.
pub struct Part {
    /// The thesis's number for its table.
    pub table: &'static str,
    pub columns: &'static [&'static str],
    pub figures: fn(&Study) -> Result<Vec<Option<f64>>>,
}

pub static PARTS: &[Part] = &[
    Part {
        table: "2.1",
        columns: &[
            "slope_per_point",
            "se_ols",
            "se_hh",
            "se_nw",
            "r2",
            "residual_variance",
            "rho_se",
            "rho_1",
            "rho_2",
            "rho_3",
            "rho_4",
            "rho_outside",
        ],
        figures: regression,
    },
    Part { table: "2.1", columns: &["bias_per_point", "p_value"], figures: significance },
    Part {
        table: "2.2",
        columns: &["n_out", "r2_out"],
        figures: |study| {
            let backtest = study.backtest()?;
            Ok(vec![Some(backtest.forecasts.len() as f64), Some(backtest.r2(&study.data.returns)?)])
        },
    },
    Part {
        table: "4.1",
        columns: &["constant_delta", "constant_kappa", "constant_loglik"],
        figures: |study| study.optimum(1),
    },
    Part {
        table: "4.2",
        columns: &["delta_alpha", "delta_beta", "kappa", "loglik"],
        figures: |study| study.optimum(2),
    },
    Part { table: "4.3", columns: &["loglik_gain"], figures: gain },
    Part { table: "4.4", columns: &["standardised_ratio", "mse_ratio"], figures: ratios },
];

/// What the user asks of a study. Each table uses some of it.
pub struct Controls {
    window_years: Tracked<f64>,
    training: Tracked<Training>,
    lags: Tracked<Option<usize>>,
    replicates: Tracked<usize>,
    seed: Tracked<u64>,
    hardware: Hardware,
}

impl Controls {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            window_years: options
                .tracked(|options| check::positive("option window_years", options.number(&WINDOW_YEARS)?))?,
            training: options.tracked(Training::from_options)?,
            lags: options.tracked(|options| options.optional_count(&LAGS))?,
            replicates: options
                .tracked(|options| Ok(options.optional_count(&bootstrap::REPLICATES)?.unwrap_or(1999)))?,
            seed: options.tracked(keys::seed)?,
            hardware: Hardware::from_options(options)?,
        })
    }
}

/// Observations without gaps, with yields in per cent.
pub struct Study<'a> {
    data: Observations,
    controls: &'a Controls,
    /// The constant and the regression model, once fitted.
    dlms: [OnceCell<GridFit>; 2],
}

impl<'a> Study<'a> {
    /// Restates the yields in per cent, given the `yield_unit` that turns them into decimals.
    pub fn new(mut data: Observations, yield_unit: f64, controls: &'a Controls) -> Self {
        data.yields.iter_mut().flatten().for_each(|value| *value *= 100.0 * yield_unit);
        Self { data, controls, dlms: Default::default() }
    }

    fn dlm(&self, states: usize) -> Result<&GridFit> {
        let Controls { training, hardware, .. } = self.controls;
        self.dlms[states - 1]
            .get_or_try_init(|| GridFit::new(&self.data, &vec![None; states + 1], *training.get(), hardware))
    }

    fn optimum(&self, states: usize) -> Result<Vec<Option<f64>>> {
        let dlm = self.dlm(states)?;
        let loglik = dlm.run.score(&self.data.returns, 0)?.loglik;
        Ok(dlm.discounts.iter().copied().chain([loglik]).map(Some).collect())
    }

    fn backtest(&self) -> Result<Backtest> {
        let years = self.controls.window_years.get();
        let length = (years * self.data.required_frequency()?).round() as usize;
        let lag = self.data.lag(*self.controls.training.get());
        ensure!(length >= 3, Data, "too few observations: a window of {length} cannot fit a line");
        Backtest::run(&self.data, length, lag)
    }
}

fn regression(Study { data, controls, .. }: &Study) -> Result<Vec<Option<f64>>> {
    let lags = *controls.lags.get();
    let line = Line::fit(&data.returns, data.required_yields()?)?;
    let errors = line.errors(data.overlap, lags)?;
    let serial = SerialCorrelation::of(&line, data.required_frequency()?);
    let mut figures = vec![Some(line.beta)];
    let covariances = [Some(errors.ordinary), errors.hansen_hodrick, Some(errors.newey_west)];
    figures.extend(covariances.map(|covariance| Some(covariance?.beta.sqrt())));
    figures.extend([line.r2, line.sigma * line.sigma, serial.std_error].map(Some));
    figures.extend((0..4).map(|lag| serial.values.get(lag).copied()).chain([Some(serial.outside as f64)]));
    Ok(figures)
}

fn significance(Study { data, controls, .. }: &Study) -> Result<Vec<Option<f64>>> {
    let test = bootstrap::test(data, *controls.replicates.get(), *controls.seed.get(), controls.hardware.threads)?;
    Ok(vec![Some(test.bias), Some(test.p_value)])
}

/// The regression model's log-likelihood less the constant one's, on the observations that both forecast.
fn gain(study: &Study) -> Result<Vec<Option<f64>>> {
    let constant = &study.dlm(1)?.run;
    let regression = &study.dlm(2)?.run;
    let both = |time: &usize| constant.forecasts[*time].and(regression.forecasts[*time]).is_some();
    let returns = &study.data.returns;
    let first = (0..study.data.len()).find(both).unwrap_or(usize::MAX);
    Ok(vec![Some(regression.score(returns, first)?.loglik - constant.score(returns, first)?.loglik)])
}

/// The sums of the squares of some forecasts' errors.
#[derive(Default)]
struct SquaredErrors {
    standardised: f64,
    plain: f64,
}

impl SquaredErrors {
    fn add(&mut self, forecast: &Student, actual: f64) {
        let standardised = forecast.standardise(actual);
        let plain = actual - forecast.mean;
        self.standardised += standardised * standardised;
        self.plain += plain * plain;
    }
}

/// The regression model's squared errors over the moving window's, standardised and plain.
fn ratios(study: &Study) -> Result<Vec<Option<f64>>> {
    let backtest = study.backtest()?;
    let dlm = &study.dlm(2)?.run;
    let mut dynamic = SquaredErrors::default();
    let mut classical = SquaredErrors::default();
    for (time, of_window) in (backtest.first..).zip(&backtest.forecasts) {
        if let Some(of_dlm) = &dlm.forecasts[time] {
            dynamic.add(of_dlm, study.data.returns[time]);
            classical.add(of_window, study.data.returns[time]);
        }
    }
    let ratio = |dynamic: f64, classical: f64| (classical > 0.0).then(|| dynamic / classical);
    Ok(vec![ratio(dynamic.standardised, classical.standardised), ratio(dynamic.plain, classical.plain)])
}
