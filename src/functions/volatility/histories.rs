//! Volatility measured on a price history and on its forwards, and every method side by side.

use super::arguments::{CURVES, PRICES, QUOTES, TERMS, YEARS, inputs, quotes, terms};
use crate::functions::call::Call;
use crate::functions::market::curves::coupons_column;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::curves::{self, CurveQuotes};
use esgkit_numerics::{Result, check, progress};
use esgkit_studies::volatility::comparison::{self, Comparison, Line};
use esgkit_studies::volatility::historical::{self, UNBIASED};
use esgkit_studies::volatility::{History, forwards, history};
use esgkit_table::{Cell, Key, Table};

const BARS: Argument = Argument::new(
    "prices",
    Kind::Data,
    "Closing prices or returns, oldest first, or the columns open, high, low and close.",
    "sample:sp500",
);
const ESTIMATORS: Argument = Argument::new(
    "estimators",
    Kind::Text,
    "Any of classical, realised, ewma, parkinson, garman_klass, modified_garman_klass, rogers_satchell and yang_zhang, separated by commas. The word all gives every estimator that the columns allow.",
    "",
)
.or("all");
const SAMPLE_CURVES: Argument = CURVES.shown_as("sample:yield_curves");
const LAYOUT: Key = Key::choice("layout", &["wide", "long"]).about("volatility histories");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "long_term_volatility",
        category: category::VOLATILITY,
        help: "Compares the at-the-money volatility term structures of every method that the data allow. Gives bootstrap confidence bands, and the number of independent windows of data behind each term.",
        arguments: &[
            PRICES,
            TERMS.shown_as("1,2,3,5,10,30").or("1,2,3,5,7,10,15,20,25,30"),
            CURVES,
            QUOTES.or(""),
            Argument::options("replicates=50"),
        ],
        options: || [vec![&LAYOUT], comparison::options()].concat(),
        has_chart: true,
        run: long_term_volatility,
    },
    Function {
        name: "historical_volatility",
        category: category::VOLATILITY,
        help: "The annualised volatility of a whole price history, with a row for each estimator.",
        arguments: &[BARS, ESTIMATORS, Argument::options("from=2007")],
        options: historical::options,
        has_chart: false,
        run: historical_volatility,
    },
    Function {
        name: "rolling_volatility",
        category: category::VOLATILITY,
        help: "The annualised volatility in a moving window that ends at each date, with a column for each estimator.",
        arguments: &[
            BARS,
            Argument::new("years", Kind::Number, "The length of the window in years.", "5"),
            ESTIMATORS.shown_as("classical,parkinson,yang_zhang"),
            Argument::options("from=2007"),
        ],
        options: historical::options,
        has_chart: true,
        run: rolling_volatility,
    },
    Function {
        name: "yield_curve",
        category: category::VOLATILITY,
        help: "Zero rates, discount factors and forward rates at any terms. It interpolates the logarithm of the discount factor linearly (raw interpolation).",
        arguments: &[
            Argument::new(
                "curve",
                Kind::Data,
                "The columns term and rate, or term and discount; or a history of curves, of which the latest is used. The option instrument says what kind of rates they are.",
                "{term,zero_rate;0.25,0.05;5,0.065;30,0.08}",
            ).of(&curves::KIND),
            TERMS.shown_as("1,2,5,10,20,30"),
            Argument::options(""),
        ],
        options: || curves::OPTIONS.into(),
        has_chart: true,
        run: yield_curve,
    },
    Function {
        name: "forward_series",
        category: category::VOLATILITY,
        help: "Two series of forward prices from a price history: the constant-term forward, and the floating-term forward of a contract that starts on the first date and is renewed at each expiry.",
        arguments: &[PRICES, YEARS.shown_as("5"), SAMPLE_CURVES, Argument::options("dividend_yield=0.02")],
        options: history::options,
        has_chart: true,
        run: forward_series,
    },
    Function {
        name: "forward_volatility",
        category: category::VOLATILITY,
        help: "The term structures of the terminal volatility of constant-term forwards (ctf) and of the mean realised volatility of floating-term forwards (ftf), beside the same measures for the spot price.",
        arguments: &[PRICES, TERMS, SAMPLE_CURVES, Argument::options("dividend_yield=0.02")],
        options: || [vec![&UNBIASED, &forwards::DEMEAN], history::options()].concat(),
        has_chart: true,
        run: forward_volatility,
    },
];

fn long_term_volatility(call: &Call) -> Result<Table> {
    let terms = terms(call)?;
    let is_wide = call.options.choice(&LAYOUT)? == "wide";
    call.check_result_size(terms.len() + 1, 2)?;
    let inputs = inputs(call)?;
    let quotes = quotes(call)?;
    let history = History::read(&inputs)?;
    let methods = comparison::Methods::from_options(&call.options, &history)?;
    let comparison = comparison::compare(&inputs, &history, quotes.as_ref(), &terms, &methods)?;
    if is_wide { by_term(call, &terms, &comparison) } else { by_method(call, &terms, &comparison) }
}

fn band_limits(line: &Line, term: usize) -> [Cell; 2] {
    let band = line.band.as_ref().and_then(|band| band[term]);
    [0, 1].map(|end| band.map(|band| band[end]).into())
}

fn by_term(call: &Call, terms: &[f64], comparison: &Comparison) -> Result<Table> {
    let Comparison { lines, variations, independent_windows } = comparison;
    let banded = || lines.iter().filter(|line| line.band.is_some());
    let names = ["term", "independent_windows"].into_iter().chain(lines.iter().map(|line| line.name));
    let bands = banded().flat_map(|line| ["lower", "upper"].map(|end| format!("{}_{end}", line.name)));
    let header = names.map(String::from).chain(bands).chain(variations.iter().map(|line| line.name.into()));
    let mut table = call.result(header, terms.len())?;
    for (index, &term) in terms.iter().enumerate() {
        let values = lines.iter().map(|line| line.values[index].into());
        let bands = banded().flat_map(|line| band_limits(line, index));
        let varied = variations.iter().map(|line| line.values[index].into());
        table.push(row![term, independent_windows[index]].into_iter().chain(values).chain(bands).chain(varied));
    }
    let market = lines.iter().position(|line| line.name == "market").map(|position| position + 2);
    let drawn = (2..2 + lines.len()).filter(|&column| Some(column) != market);
    let drawn = drawn.chain(table.columns() - variations.len()..table.columns());
    let chart = Chart::lines("Long-term volatility by method", "volatility", drawn);
    call.chart(Chart { points: market.into_iter().collect(), ..chart });
    Ok(table)
}

fn by_method(call: &Call, terms: &[f64], comparison: &Comparison) -> Result<Table> {
    let Comparison { lines, variations, independent_windows } = comparison;
    let header = ["method", "term", "volatility", "lower", "upper", "independent_windows"];
    let mut table = call.result(header, (lines.len() + variations.len()) * terms.len())?;
    for line in lines.iter().chain(variations) {
        for (index, &term) in terms.iter().enumerate() {
            let start = row![line.name, term, line.values[index]];
            table.push(start.into_iter().chain(band_limits(line, index)).chain(row![independent_windows[index]]));
        }
    }
    let chart = Chart::lines("Long-term volatility by method", "volatility", [2]);
    call.chart(Chart { x: 1, panel: Some(0), bands: vec![(3, 4)], ..chart });
    Ok(table)
}

fn historical_volatility(call: &Call) -> Result<Table> {
    let observed = historical::observe(
        &call.frame("prices")?,
        &call.text("estimators")?,
        &historical::Method::from_options(&call.options)?,
    )?;
    let mut table = call.result(["estimator", "volatility", "n"], observed.len())?;
    for (estimator, observations) in &observed {
        let (volatility, count) = observations.as_ref().map(|it| (it.volatility(), it.count() as f64)).unzip();
        table.push(row![estimator.name(), volatility.flatten(), count]);
    }
    Ok(table)
}

fn rolling_volatility(call: &Call) -> Result<Table> {
    let data = call.frame("prices")?;
    let years = call.number("years")?;
    let observed =
        historical::observe(&data, &call.text("estimators")?, &historical::Method::from_options(&call.options)?)?;
    let windows = observed.iter().map(|(_, it)| it.as_ref().map(|it| Ok((it, it.window(years)?))).transpose());
    let windows = windows.collect::<Result<Vec<_>>>()?;
    let values = |row: usize| {
        windows.iter().map(move |window| window.and_then(|(it, count)| it.over(it.window_ending(row, count)?)))
    };
    let is_whole = |&row: &usize| windows.iter().flatten().all(|(it, count)| it.window_ending(row, *count).is_some());
    let rows: Vec<usize> = (0..data.rows()).filter(is_whole).collect();
    let names = observed.iter().map(|(estimator, _)| estimator.name());
    let mut table = call.result([data.label_name()].into_iter().chain(names), rows.len())?;
    for row in rows {
        table.push([data.label(row)].into_iter().chain(values(row).map(Cell::from)));
    }
    call.chart(Chart::lines("Rolling volatility", "volatility", 1..=observed.len()));
    Ok(table)
}

fn yield_curve(call: &Call) -> Result<Table> {
    let given = CurveQuotes::read(&call.source("curve")?, false)?;
    let curve = &given.curve()?;
    let terms = terms(call)?;
    if curve.points().count() > 1 && terms.iter().any(|&term| term > curve.last_term()) {
        call.notes.add(format!(
            "the curve ends at {} years, and its last forward rate continues",
            check::show(curve.last_term())
        ));
    }
    let (coupons_name, coupons) = coupons_column(given.coupons_per_year);
    let mut table =
        call.result(["term", "rate", "discount", "forward_rate"].into_iter().chain(coupons_name), terms.len())?;
    for term in terms {
        let growth = curve.growth(term);
        table.push(
            row![term, growth / term, libm::exp(-growth), curve.forward_rate(term)].into_iter().chain(coupons.clone()),
        );
    }
    call.chart(Chart::lines("Yield curve", "rate", [1, 3]));
    Ok(table)
}

fn forward_series(call: &Call) -> Result<Table> {
    let inputs = inputs(call)?;
    let history = History::read(&inputs)?;
    let length = history.periods(check::positive("years", call.number("years")?)?)?;
    let header = [inputs.prices.label_name(), "spot", "constant_term", "floating_term", "years_left"];
    let mut table = call.result(header, history.returns() + 1)?;
    for time in history.first_time()..=history.returns() {
        let left = if time == 0 { length } else { length - 1 - (time - 1) % length };
        let label = history.label(&inputs.prices, time);
        let spot = history.price(time);
        let forward = |periods| spot * libm::exp(history.carry(time, periods));
        table.push(row![label, spot, forward(length), forward(left), history.years(left)]);
    }
    call.chart(Chart::lines("Spot and forwards", "price", 1..=3));
    Ok(table)
}

fn forward_volatility(call: &Call) -> Result<Table> {
    let history = History::read(&inputs(call)?)?;
    let terms = terms(call)?;
    let unbiased = call.options.flag(&UNBIASED)?;
    let demean = call.options.flag(&forwards::DEMEAN)?;
    let header = ["term", "ctf", "ftf", "spot_terminal", "spot_realised", "windows", "independent_windows"];
    let mut table = call.result(header.into_iter().chain(["yield_part", "dividend_part"]), terms.len())?;
    let lengths = terms.iter().map(|&term| history.length(term, 2)).collect::<Result<Vec<_>>>()?;
    let spot = history.spot();
    for ((&term, &length), floating) in terms.iter().zip(&lengths).zip(forwards::floating(&history, &lengths, demean)?)
    {
        progress::report(1.0)?;
        let [of_yields, of_dividends] = forwards::of_carry(&history, length, unbiased);
        table.push(row![
            term,
            forwards::terminal(&history, length, unbiased),
            floating,
            forwards::terminal(&spot, length, unbiased),
            forwards::spot_realised(&history, length, demean),
            history.returns() - length + 1,
            history.independent_windows(length),
            of_yields,
            of_dividends,
        ]);
    }
    call.chart(Chart::lines("Volatility of forwards and of the spot", "volatility", 1..=4));
    Ok(table)
}
