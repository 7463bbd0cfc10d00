//! Functions that test a series on its own: normality, correlation and stationarity.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_numerics::stats::diagnostics::{self, Kpss};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Key, Table, keys};

const SERIES: Argument = Argument::new(
    "data",
    Kind::Data,
    "The series. Its values are used as they are, unless the option input is given, in which case its log returns are used.",
    "sample:us_market",
);
const LAGS: Argument = Argument::new("lags", Kind::Number, "The maximum lag.", "5").or("10");
const AROUND: Key = Key::choice("around", &["level", "trend"]);

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "describe",
        category: category::DIAGNOSTICS,
        help: "A series' mean, standard deviation, lag-1 autocorrelations, skewness, kurtosis and Jarque-Bera test of normality.",
        arguments: &[SERIES, Argument::options("")],
        options: Vec::new,
        has_chart: false,
        run: |call| {
            let values = series(call)?;
            let moments =
                [("n", values.len() as f64), ("mean", sample::mean(&values)), ("std_dev", sample::std_dev(&values))];
            Ok(Table::named_values(moments.into_iter().chain(diagnostics::residual_checks(&values))))
        },
    },
    Function {
        name: "autocorrelation",
        category: category::DIAGNOSTICS,
        help: "The autocorrelation function of a series and of its squares, with a band of two standard errors for white noise.",
        arguments: &[SERIES, LAGS, Argument::options("")],
        options: Vec::new,
        has_chart: true,
        run: autocorrelation,
    },
    Function {
        name: "cross_correlation",
        category: category::DIAGNOSTICS,
        help: "The cross-correlation of one column with earlier values of another, at each lag. At negative lags the second column's values are later.",
        arguments: &[
            Argument::new("data", Kind::Data, "The two series, side by side.", "sample:cascade"),
            Argument::new(
                "first",
                Kind::Text,
                "The name of the column that is not lagged. By default it is the first.",
                "long_rate",
            )
            .or(""),
            Argument::new(
                "second",
                Kind::Text,
                "The name of the column that is lagged. By default it is the second.",
                "inflation",
            )
            .or(""),
            LAGS,
            Argument::options(""),
        ],
        options: Vec::new,
        has_chart: true,
        run: cross_correlation,
    },
    Function {
        name: "kpss",
        category: category::DIAGNOSTICS,
        help: "The KPSS test, whose null hypothesis is that the series is stationary. The p-value comes from a table of critical values, so it is limited to the range 0.01 to 0.1.",
        arguments: &[
            SERIES,
            Argument::new(
                "lags",
                Kind::Number,
                "The number of lags in the estimate of the long-run variance. By default 4 (n / 100)^(1/4), rounded down.",
                "",
            )
            .or(""),
            Argument::options(""),
        ],
        options: || vec![&AROUND],
        has_chart: false,
        run: kpss,
    },
];

fn check_varies(values: &[f64]) -> Result<()> {
    ensure!(values.len() >= 4, Data, "too few observations: at least 4 are needed, and the data have {}", values.len());
    ensure!(sample::variance(values).sqrt() > 1e-12 * sample::mean(values).abs(), Data, "the series is constant");
    Ok(())
}

fn series(call: &Call) -> Result<Vec<f64>> {
    let data = call.frame("data")?;
    let series = if call.options.has(&keys::INPUT) { data.returns()? } else { data.single(data.chosen(&[])?)? };
    check_varies(&series.values)?;
    Ok(series.values)
}

fn lags(call: &Call, observations: usize) -> Result<usize> {
    let lags = limits::LAGS.check(call.count("lags")?)?;
    ensure!(lags < observations, Argument, "lags must be fewer than the {observations} observations");
    Ok(lags)
}

fn autocorrelation(call: &Call) -> Result<Table> {
    let values = series(call)?;
    let lags = lags(call, values.len())?;
    let band = 2.0 / (values.len() as f64).sqrt();
    let squares: Vec<f64> = values.iter().map(|value| value * value).collect();
    let mut table = call.result(["lag", "autocorrelation", "of_squares", "lower", "upper"], lags)?;
    for (lag, (plain, squared)) in (1usize..).zip(
        diagnostics::autocorrelations(&values, lags).into_iter().zip(diagnostics::autocorrelations(&squares, lags)),
    ) {
        table.push(row![lag, plain, Some(squared).filter(|value| value.is_finite()), -band, band]);
    }
    call.chart(Chart { bands: vec![(3, 4)], ..Chart::lines("Autocorrelation", "correlation", [1, 2]) });
    Ok(table)
}

fn cross_correlation(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let read = |name: &str, position: usize| match call.optional(name) {
        Some(_) => data.single(data.require(&[&call.text(name)?.to_lowercase().replace(' ', "_")])?),
        None if data.columns().len() == 2 => data.single(&data.columns()[position]),
        None => {
            fail!(Argument, "the data have {} columns, not two; name them with first and second", data.columns().len())
        }
    };
    let first = read("first", 0)?;
    let second = read("second", 1)?;
    let (first, second): (Vec<f64>, Vec<f64>) =
        first.rows().filter_map(|row| first.at(row).zip(second.at(row))).unzip();
    check_varies(&first).and(check_varies(&second))?;
    let lags = lags(call, first.len())?;
    let band = 2.0 / (first.len() as f64).sqrt();
    let mut table = call.result(["lag", "correlation", "lower", "upper"], 2 * lags + 1)?;
    let leads = diagnostics::cross_correlations(&second, &first, lags).into_iter().skip(1).rev();
    for (index, correlation) in leads.chain(diagnostics::cross_correlations(&first, &second, lags)).enumerate() {
        table.push(row![index as f64 - lags as f64, correlation, -band, band]);
    }
    call.chart(Chart { bands: vec![(2, 3)], ..Chart::lines("Cross-correlation", "correlation", [1]) });
    Ok(table)
}

fn kpss(call: &Call) -> Result<Table> {
    let values = series(call)?;
    let default = (4.0 * (values.len() as f64 / 100.0).sqrt().sqrt()) as usize;
    let lags = if call.optional("lags").is_some() { lags(call, values.len())? } else { default };
    let test = Kpss::new(&values, lags, call.options.choice(&AROUND)? == "trend");
    let critical = ["critical_10", "critical_5", "critical_2.5", "critical_1"].into_iter().zip(test.critical);
    Ok(Table::named_values(
        [("statistic", test.statistic), ("p_value", test.p_value()), ("lags", lags as f64)].into_iter().chain(critical),
    ))
}
