//! Dividend yields as predictors of returns.

use super::forecasts::{FORECAST_COLUMNS, ForecastTable, forecast_cells, forecast_chart};
use crate::functions::call::{Call, or_missing};
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::estimate::FIX;
use esgkit_core::model::Model;
use esgkit_numerics::stats::student::{Intervals, Student};
use esgkit_numerics::{Result, check, limits, progress};
use esgkit_studies::dividends::regression::windows::{Backtest, rolling};
use esgkit_studies::dividends::regression::{LAGS, Regression, bootstrap};
use esgkit_studies::dividends::study::{Controls, PARTS, Study, WINDOW_YEARS};
use esgkit_studies::dividends::{
    Forecaster, Gaps, HORIZON, History, OVERLAP, Observations, RETURNS, STEP, Sampling, TRAINING, Training, dlm,
};
use esgkit_table::keys::{self, CONFIDENCE};
use esgkit_table::{Cell, Frame, Key, Table};

const SHIFT: Key = Key::new("shift", "1").about("dividends predictions");
const PLOT: Key = Key::choice("plot", &["beta", "alpha", "sigma"]).about("plot");
const PLOT_RETURNS: Key = Key::choice("plot", &["time", "scatter"]).about("plot returns");
const TABLE: Key = Key::choice("table", &["all", "2.1", "2.2", "4.1", "4.2", "4.3", "4.4"]);

const PRICES: Argument = Argument::new(
    "data",
    Kind::Data,
    "The columns price, dividend_yield and, for real returns, cpi, in that order if there is no header. Or the columns return and yield, with each return beside the yield at its start.",
    "sample:dividends",
);
const PRICES_OR_RETURNS: Argument = Argument::new(
    "data",
    Kind::Data,
    "The columns price, dividend_yield and, for real returns, cpi. Or the columns return and yield, with each return beside the yield at its start.",
    "sample:dividends",
);
const WINDOW: Argument = Argument::new("window", Kind::Number, "The number of observations in each regression.", "60");

/// The options of a function of prices, yields and cpi.
fn price_options(own: &[&'static Key]) -> Vec<&'static Key> {
    [own, &[&STEP, &RETURNS]].concat()
}

/// The options of a function that also takes overlapping returns, and gives limits.
fn return_options(own: &[&'static Key]) -> Vec<&'static Key> {
    price_options(&[own, &[&CONFIDENCE, &HORIZON, &OVERLAP]].concat())
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "dividend_study",
        category: category::DIVIDENDS,
        help: "Tests whether dividend yields predict returns, by regressions, a bootstrap, out-of-sample forecasts and dynamic linear models. Gives a row for each portfolio and horizon. Slopes are per percentage point of yield.",
        arguments: &[
            Argument {
                help: "The columns price, dividend_yield and, for real returns, cpi. For several portfolios, name them oil_price, oil_yield, gold_price and so on.",
                ..PRICES
            },
            Argument::new(
                "horizons",
                Kind::List,
                "The number of periods that each return covers. By default a month, a quarter, and one, two, three and four years.",
                "12,48",
            )
            .or(""),
            Argument::options(""),
        ],
        options: || {
            let own = [&TABLE, &WINDOW_YEARS, &TRAINING, &LAGS, &bootstrap::REPLICATES, &keys::SEED];
            [price_options(&own), keys::HARDWARE.to_vec()].concat()
        },
        has_chart: false,
        run: dividend_study,
    },
    Function {
        name: "horizon_returns",
        category: category::DIVIDENDS,
        help: "Real or nominal log returns over a horizon, with dividends accumulated. Each return is dated by its start, and stands beside the dividend yield at that date, in the units of the data.",
        arguments: &[
            PRICES,
            Argument::new("horizon", Kind::Number, "The number of periods that each return covers.", "48").or("1"),
            Argument::options(""),
        ],
        options: || price_options(&[&PLOT_RETURNS]),
        has_chart: true,
        run: horizon_returns,
    },
    Function {
        name: "rolling_regression",
        category: category::DIVIDENDS,
        help: "The regression of returns on dividend yields in a moving window, with confidence bands. Each row is dated by the last observation of its window.",
        arguments: &[PRICES_OR_RETURNS, WINDOW, Argument::options("")],
        options: || return_options(&[&SHIFT, &PLOT]),
        has_chart: true,
        run: rolling_regression,
    },
    Function {
        name: "regression_backtest",
        category: category::DIVIDENDS,
        help: "Backtests the regression of returns on dividend yields. Gives each return beside its out-of-sample forecast and prediction limits, from the window before it.",
        arguments: &[PRICES_OR_RETURNS, WINDOW.shown_as("80"), Argument::options("horizon=3")],
        options: || return_options(&[&TRAINING]),
        has_chart: true,
        run: regression_backtest,
    },
    Function {
        name: "dlm_path",
        category: category::DIVIDENDS,
        help: "Fits the dynamic linear model dlm, and gives each return beside its forecast, its Student t limits and the updated state.",
        arguments: &[PRICES_OR_RETURNS, Argument::options("horizon=3")],
        options: || [return_options(&[&dlm::PREDICTOR, &FIX, &TRAINING]), keys::HARDWARE.to_vec()].concat(),
        has_chart: true,
        run: dlm_path,
    },
    Function {
        name: "return_forecast",
        category: category::DIVIDENDS,
        help: "Forecasts returns from a fitted regression or dlm, with Student t limits. Step 1 is the return that begins where the data end.",
        arguments: &[
            Argument {
                help: "A fitted regression or dlm.",
                ..Argument::model("sample:dividends_dlm")
            },
            Argument::new("steps", Kind::Number, "The number of returns to forecast.", "5").or("1"),
            Argument::new(
                "yields",
                Kind::List,
                "The dividend yield at the start of each return, in the units of the fitted data. The last one applies to any later steps. By default it is the latest yield in the data.",
                "",
            )
            .or(""),
            Argument::options(""),
        ],
        options: || vec![&CONFIDENCE],
        has_chart: true,
        run: return_forecast,
    },
];

fn dividend_study(call: &Call) -> Result<Table> {
    let histories = History::read_all(&call.frame("data")?, &Sampling::from_options(&call.options)?)?;
    let controls = Controls::from_options(&call.options)?;
    let mut horizons = Vec::new();
    if call.optional("horizons").is_some() {
        horizons = call.list("horizons")?.iter().map(|&h| check::whole("a horizon", h)).collect::<Result<_>>()?;
    } else {
        let periods = [1.0, 3.0, 12.0, 24.0, 36.0, 48.0].map(|months| months * histories[0].periods_per_year / 12.0);
        horizons.extend(periods.map(|periods| (periods.round() as usize).max(1)));
        horizons.dedup();
    }
    let wanted = call.options.choice(&TABLE)?;
    let parts: Vec<_> = PARTS.iter().filter(|part| ["all", part.table].contains(&wanted)).collect();
    let header = ["portfolio", "horizon", "n"].iter().chain(parts.iter().flat_map(|part| part.columns)).copied();
    let count = limits::STUDY_ROWS.check_product(&[histories.len(), horizons.len()])?;
    let mut table = call.result(header, count)?;
    let mut first_failure = None;
    let mut has_results = false;
    for (index, (history, &horizon)) in histories.iter().flat_map(|h| horizons.iter().map(move |t| (h, t))).enumerate()
    {
        let place = format!("{}, horizon {horizon}", history.portfolio);
        let observations = history.observations(horizon);
        if let Ok(observations) = &observations {
            observations.required_yields().map_err(|error| error.within(&history.portfolio))?;
        }
        let mut row =
            row![history.portfolio.as_str(), horizon, observations.as_ref().map_or(0, Observations::len)].to_vec();
        let study = observations.map(|observations| Study::new(observations, history.yield_unit, &controls));
        for (position, part) in parts.iter().enumerate() {
            let figures = || (part.figures)(study.as_ref().map_err(Clone::clone)?);
            match progress::part(index * parts.len() + position, count * parts.len(), figures) {
                Ok(figures) => {
                    has_results = true;
                    row.extend(figures.into_iter().map(Cell::from));
                }
                Err(error) if error.is_fatal() => return Err(error),
                // A portfolio with a short history keeps the tables that it can fill.
                Err(error) => {
                    call.notes.add(format!("{place}: {error}"));
                    first_failure.get_or_insert(error.within(&place));
                    row.extend(part.columns.iter().map(|_| Cell::Missing));
                }
            }
        }
        table.push(row);
    }
    first_failure.filter(|_| !has_results).map_or(Ok(table), Err)
}

fn horizon_returns(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let history = History::read(&data, &Sampling::from_options(&call.options)?, Gaps::Allowed)?;
    let observations = history.observations(call.count("horizon")?)?;
    let yields = observations.yields.as_ref();
    let yield_name = yields.map(|_| if history.yield_unit == 1.0 { "yield" } else { "yield_pct" });
    // The last two columns say how to read the returns, so that a fit to this table needs no options.
    let header = [data.label_name(), "return"].into_iter().chain(yield_name).chain(["input", "overlap"]);
    let mut table = call.result(header, observations.len())?;
    for (time, &row) in observations.rows.iter().enumerate() {
        let cells = [data.label(row), or_missing(observations.returns[time])];
        table.push(
            cells
                .into_iter()
                .chain(yields.map(|yields| or_missing(yields[time])))
                .chain(row!["log_returns", observations.overlap]),
        );
    }
    call.chart(match call.options.choice(&PLOT_RETURNS)? {
        "scatter" => {
            ensure!(yields.is_some(), Data, "plot=scatter needs a column dividend_yield");
            Chart { x: 2, points: vec![1], ..Chart::lines("Returns against the yields before them", "log return", []) }
        }
        _ => Chart {
            has_panel_per_line: true,
            ..Chart::lines("Returns by their start, and yields", "", 1..table.columns() - 2)
        },
    });
    Ok(table)
}

fn observations(call: &Call) -> Result<(Frame, Observations)> {
    let data = call.frame("data")?;
    Observations::from_options(&data, &call.options, Gaps::Refused).map(|observations| (data, observations))
}

fn rolling_regression(call: &Call) -> Result<Table> {
    let (data, observations) = observations(call)?;
    let mut intervals = Intervals::new(keys::confidence(&call.options)?);
    let names = ["alpha", "beta", "sigma"];
    let banded = names.iter().flat_map(|name| ["", "_lower", "_upper"].map(|end| format!("{name}{end}")));
    let header = [data.label_name().into()].into_iter().chain(banded).chain(["r2".into()]);
    let windows = rolling(&observations, call.count("window")?, call.options.count(&SHIFT)?)?;
    let mut table = call.result(header, windows.len())?;
    for window in windows {
        let Regression { alpha, beta, sigma, covariance, dof } = window.model;
        let mut band = |mean, scale| intervals.of(&Student { mean, scale, dof }).map(|[low, high]| [mean, low, high]);
        let alpha = band(alpha, covariance.alpha.sqrt())?;
        let beta = band(beta, covariance.beta.sqrt())?;
        // On the scale of its logarithm, so that the band stays above 0.
        let sigma = band(0.0, window.sigma_error / sigma)?.map(|log| sigma * libm::exp(log));
        let figures = [alpha, beta, sigma].into_iter().flatten().chain([window.r2]).map(Cell::from);
        table.push([data.label(observations.rows[window.last])].into_iter().chain(figures));
    }
    let plotted = call.options.choice(&PLOT)?;
    let column = 1 + 3 * names.iter().take_while(|&&name| name != plotted).count();
    let chart = Chart::lines("Rolling regression of returns on yields", plotted, [column]);
    call.chart(Chart { bands: vec![(column + 1, column + 2)], ..chart });
    Ok(table)
}

fn regression_backtest(call: &Call) -> Result<Table> {
    let (data, observations) = observations(call)?;
    let mut intervals = Intervals::new(keys::confidence(&call.options)?);
    let backtest =
        Backtest::run(&observations, call.count("window")?, observations.lag(Training::from_options(&call.options)?))?;
    if let Ok(r2) = backtest.r2(&observations.returns) {
        call.notes.add(format!("R squared out of sample: {r2:.4}"));
    }
    let mut table =
        call.result([data.label_name(), "return"].into_iter().chain(FORECAST_COLUMNS), backtest.forecasts.len())?;
    for (time, forecast) in (backtest.first..).zip(&backtest.forecasts) {
        let actual = [data.label(observations.rows[time]), observations.returns[time].into()];
        table.push(actual.into_iter().chain(forecast_cells(Some(forecast), &mut intervals)?));
    }
    call.chart(forecast_chart("Returns and their out-of-sample forecasts", "log return"));
    Ok(table)
}

fn dlm_path(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let (observations, tuned, spec) = dlm::fit_with_run(&data, &call.options)?;
    Model::new(spec.clone())?.repeat_warnings(&call.notes);
    let discounts: Vec<String> = spec.params.iter().map(|(name, value)| format!("{name} {value}")).collect();
    call.notes.add(format!("discounts: {}", discounts.join(", ")));
    let states = &["alpha", "beta"][..tuned.run.last.mean.len()];
    let mut table = ForecastTable::new(call, [data.label_name(), "return"], states, observations.len())?;
    let labels = observations.rows.iter().map(|&row| data.label(row));
    table.add_run(labels, &observations.returns, &tuned.run)?;
    call.chart(forecast_chart("Returns and their forecasts by the dynamic linear model", "log return"));
    Ok(table.finish())
}

fn return_forecast(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let forecaster = Forecaster::of(&model)?;
    let steps = limits::STEPS.check(call.count("steps")?)?;
    ensure!(steps > 0, Argument, "steps must be 1 or more");
    let latest = model.spec().state("yield");
    let mut yields = match (call.optional("yields"), forecaster.has_predictor()) {
        (Some(_), true) => call.list("yields")?,
        (Some(_), false) => fail!(Argument, "the constant dlm takes no yields; leave them out"),
        (None, true) => vec![latest.ok_or_else(|| {
            error!(Argument, "yields is needed, as the model's data ended with no yield whose return was still to come")
        })?],
        (None, false) => vec![f64::NAN],
    };
    ensure!(yields.len() <= steps, Argument, "there are {} yields for {steps} steps; raise steps", yields.len());
    let is_far =
        |latest: f64, given: f64| latest * given != 0.0 && !(1.0 / 30.0..30.0).contains(&(given / latest).abs());
    if let Some(latest) =
        latest.filter(|&latest| forecaster.has_predictor() && yields.iter().any(|&x| is_far(latest, x)))
    {
        let latest = check::show(latest);
        call.notes
            .warn(format!("the model's latest yield was {latest}, far from those given; give yields in its units"));
    }
    let mut table = call.result(["step", "yield"].into_iter().chain(FORECAST_COLUMNS), steps)?;
    yields.resize(steps, yields[yields.len() - 1]);
    let forecasts = forecaster.forecasts(&yields)?;
    let mut intervals = Intervals::new(keys::confidence(&call.options)?);
    for (step, (forecast, &x)) in (1usize..).zip(forecasts.iter().zip(&yields)) {
        table.push([step.into(), or_missing(x)].into_iter().chain(forecast_cells(Some(forecast), &mut intervals)?));
    }
    call.chart(Chart { points: Vec::new(), ..forecast_chart("Forecast returns", "log return") });
    Ok(table)
}
