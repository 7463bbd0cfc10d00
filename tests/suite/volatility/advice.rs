//! Input that is valid but probably not meant, and the advice that it gets.

use super::*;
use crate::volatility::price_paths::lognormal;

fn fault(name: &str) -> Table {
    fixture(&format!("volatility/faults/{name}"))
}

/// The one warning, which mentions these parts.
#[track_caller]
fn assert_warns(warnings: Vec<String>, parts: &[&str]) {
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert_mentions(&warnings[0], parts);
}

#[track_caller]
fn assert_silent(warnings: Vec<String>) {
    assert!(warnings.is_empty(), "{warnings:?}");
}

/// Bars whose opens are the last close times `gap`, with no range in the rows that are picked.
fn bars(gap: f64, is_flat: impl Fn(usize) -> bool) -> Table {
    let close = lognormal(0.2, 252.0, 1, 1999);
    let each =
        |of: &dyn Fn(usize) -> f64| (0..2000).map(|i| if is_flat(i) { close[i] } else { of(i) }).collect::<Vec<_>>();
    let open = each(&|i| close[i.max(1) - 1] * gap);
    let high = each(&|i| open[i].max(close[i]) * 1.004);
    let low = each(&|i| open[i].min(close[i]) * 0.996);
    table_of(&[("open", &open), ("high", &high), ("low", &low), ("close", &close)])
}

#[test]
fn days_with_no_range_give_no_range_estimate() {
    let flat = fault("flat_ranges.csv");
    let all = call!("historical_volatility", flat);
    assert_near(lookup(&all, "classical", "volatility"), 0.134_395, 5e-7);
    for name in ["parkinson", "garman_klass", "rogers_satchell"] {
        assert!(lookup(&all, name, "volatility").is_nan());
        assert_refused(
            attempt!("historical_volatility", flat, name),
            ErrorKind::Data,
            &["30 of 30 rows have no range"],
        );
    }
    assert_near(lookup(&all, "yang_zhang", "volatility"), 0.134_395, 5e-7);
    assert_silent(warnings!("historical_volatility", flat));
}

#[test]
fn an_estimate_is_missing_where_over_a_hundredth_of_its_days_have_no_range() {
    let estimate = |is_flat: fn(usize) -> bool, name: &str| {
        lookup(&call!("historical_volatility", bars(1.001, is_flat), name, DAILY), name, "volatility")
    };
    for name in ["parkinson", "garman_klass", "rogers_satchell"] {
        assert!(estimate(|row| row % 20 == 0, name).is_nan());
        // One row in 500 with no range lowers the variance by 0.2% at most.
        assert_near(estimate(|row| row % 500 == 0, name) / estimate(|_| false, name), 1.0, 0.001);
    }
    let rolling =
        |bars: Table| column(&call!("rolling_volatility", bars, 1, "parkinson", "periods_per_year=20"), "parkinson");
    let patchy = rolling(bars(1.001, |row| (50..62).contains(&row)));
    let whole = rolling(bars(1.001, |_| false));
    for (start, (patchy, whole)) in patchy.into_iter().zip(whole).enumerate() {
        assert!(if (31..62).contains(&start) { patchy.is_nan() } else { (patchy - whole).abs() < 1e-12 }, "{start}");
    }
}

#[test]
fn opens_that_copy_the_last_close_warn() {
    let stale = bars(1.0, |_| false);
    assert_warns(warnings!("historical_volatility", stale, "all", DAILY), &["1999 of 2000 opens", "parkinson"]);
    assert_silent(warnings!("historical_volatility", stale, "classical,realised,ewma,parkinson", DAILY));
    assert_silent(warnings!("historical_volatility", "sample:sp500", "all", "from=2007"));
}

#[test]
fn the_close_goes_by_its_usual_names() {
    let nasdaq = fault("nasdaq_close_last.csv");
    assert_near(column(&call!("historical_volatility", nasdaq, "yang_zhang"), "volatility")[0], 0.169_293, 5e-7);
    let named = |close: &str, options: &str| {
        let prices = format!("{{open,high,low,{close};10,11,9,10.5;10.6,11,10,10.2;10.1,10.9,10,10.8}}");
        call!("historical_volatility", prices, "garman_klass", format!("{DAILY};{options}"))
    };
    assert_eq!(named("PX_LAST", ""), named("close", ""));
    assert_eq!(named("settle", "column=settle"), named("close", ""));
}

#[test]
fn dividends_must_say_what_they_are() {
    let annual = fault("annual_rate_dividend.csv");
    assert_mentions(&refusal!("horizon_returns", annual, 12), &["dividends=annual_rate", "dividends=per_period"]);
    let yields = column(&call!("horizon_returns", annual, 12, "dividends=annual_rate"), "yield");
    assert_near(yields[0], 0.03895, 5e-6);
    assert_warns(warnings!("horizon_returns", annual, 12, "dividends=per_period"), &["47% a year"]);
    let quarterly = "{month,price,dividend,yield;2001-01,100,0,0.04;2001-02,100,1,0.04;2001-03,100,0,0.04}";
    assert_near(column(&call!("horizon_returns", quarterly), "return")[0], libm::log(1.01), 1e-15);
    let unread = "{year,price,dividends;2001,100,0.3;2002,101,0.3;2003,102,0.3}";
    assert_mentions(&refusal!("horizon_returns", unread), &["column.dividend=dividends", "ignore=dividends"]);
    for (remedy, growth) in [("column.dividend=dividends", 1.013), ("ignore=dividends", 1.01)] {
        assert_near(column(&call!("horizon_returns", unread, 1, remedy), "return")[0], libm::log(growth), 1e-15);
    }
    let small = "{year,price,yield;2001,100,0.4;2002,101,0.45;2003,102,0.42}";
    assert_mentions(&refusal!("horizon_returns", small), &["42% a year", "units.yield=percent"]);
    let returns = column(&call!("horizon_returns", small, 1, "units.yield=percent"), "return");
    assert_near(returns[0], libm::log(1.01 * 1.0045), 1e-15);
    let forwards =
        |given: &str| warnings!("forward_volatility", "sample:sp500", 1, "", format!("dividend_yield={given}"));
    assert_warns(forwards("0.5"), &["50% a year", "0.005"]);
    assert_silent(forwards("0.005"));
}

#[test]
fn parameters_in_the_wrong_units_warn() {
    for (model, mistaken, mended) in [
        ("heston;v0=0.04;kappa=1.5;eta=0.5;rho=-0.7", "theta=0.2", "theta=0.04"),
        ("heston;theta=0.04;kappa=1.5;eta=0.5;rho=-0.7", "v0=4", "v0=0.04"),
        ("heston;v0=0.04;kappa=1.5;theta=0.04;rho=-0.7", "eta=50", "eta=0.5"),
        (bates::BATES, "lambda=40", "lambda=0.4"),
        ("barrie-hibbert;sigma0=0.2;alpha=0.5", "sigma_inf=0.0676", "sigma_inf=0.26"),
        ("safex;form=floating;lambda=0;theta1=0;lambda1=0;theta2=0;lambda2=0", "theta=20", "theta=0.2"),
        ("safex;lambda0=0.2;theta1=-1;lambda1=0.2;theta2=0.3;lambda2=0.2", "theta0=90", "theta0=0.9"),
        ("regression;alpha=0;beta=0.6", "sigma=4.5", "sigma=0.045"),
        ("dlm;delta_alpha=1;delta_beta=1", "kappa=0.05", "kappa=0.95"),
    ] {
        assert_warns(warnings!("model", format!("{model};{mistaken}")), &[&mistaken.replace('=', " is ")]);
        assert_silent(warnings!("model", format!("{model};{mended}")));
    }
}

fn assert_quotes_fit_silently(quotes: &Table) {
    let variants = [("heston", "objective=vol"), ("heston", ""), ("barrie-hibbert", ""), ("ssvi", "")];
    for (model, options) in variants.into_iter().chain([("safex", ""), ("safex", "form=floating")]) {
        assert_silent(warnings!("fit", quotes, model, options));
    }
}

fn assert_yields_fit_silently(prices: &Table, options: &str) {
    for (model, horizon) in [("regression", 1), ("regression", 48), ("dlm", 12), ("dlm", 48)] {
        assert_silent(warnings!("fit", prices, model, format!("horizon={horizon};{options}")));
    }
}

#[test]
fn ordinary_fits_to_the_samples_are_silent() {
    assert_quotes_fit_silently(&"sample:option_quotes".into());
    assert_yields_fit_silently(&"sample:dividends".into(), "");
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn ordinary_fits_to_markets_are_silent() {
    assert_quotes_fit_silently(&data("dax_surface_2002.csv"));
    assert_silent(warnings!("fit", data("dax_surface_2002.csv"), "bates", "objective=vol"));
    assert_yields_fit_silently(&data("tse_monthly.csv"), "from=1960;to=1992");
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn canonical_weights_that_pile_up_warn() {
    let top40 = data("top40_1995_2013.csv");
    assert_warns(
        warnings!("cv_surface", top40, "1,3", 1, "", "", "drift=historical"),
        &["at 3 years", "leave out drift"],
    );
    assert_warns(warnings!("cv_price", top40, 1, 1, 3, "", "", "drift=historical"), &["at 3 years"]);
    assert_silent(warnings!("cv_surface", top40, "1,3", 1));
}

#[test]
fn an_explosive_forecast_warns_until_it_is_given_a_long_run() {
    let returns = returns_of("garch;mu=0;omega=1e-5;alpha=0.1;beta=0.88", 3, 300);
    let swelling: Vec<f64> =
        returns.iter().zip(0..).map(|(value, time)| value * libm::exp(f64::from(time) / 70.0) / 30.0).collect();
    let warnings = |options: &str| {
        warnings!(
            "volatility_term_structure",
            call!("fit", log_returns(&swelling), "garch", format!("{MONTHLY};{options}")),
            1
        )
        .join("\n")
    };
    assert_mentions(&warnings(""), &["not stationary", "long_run_volatility"]);
    assert!(!warnings("long_run_volatility=0.3").contains("not stationary"));
}

#[test]
fn curves_that_cover_little_of_the_prices_need_the_period_stated() {
    let curves = "{date,1y;2000-01,0.02;2000-07,0.03;2001-01,0.02;2001-07,0.03}";
    let period = "from=2000-01-03;to=2001-07-31";
    assert_mentions(&refusal!("forward_volatility", "sample:sp500", 0.25, curves, "instrument=zero"), &[period]);
    assert_silent(warnings!("forward_volatility", "sample:sp500", 0.25, curves, format!("instrument=zero;{period}")));
}

#[test]
fn yields_in_other_units_warn_and_runaway_discounts_are_refused() {
    assert_warns(warnings!("return_forecast", "sample:dividends_dlm", 2, "3.5,0.035"), &["its units"]);
    assert_silent(warnings!("return_forecast", "sample:dividends_dlm", 2, "3.5,3.5"));
    let runaway = "fix.delta_alpha=0.01;fix.delta_beta=0.01";
    assert_mentions(&refusal!("dlm_path", "sample:dividends", runaway), &["nearer to 1"]);
    assert_mentions(&refusal!("fit", "sample:dividends", "dlm", runaway), &["nearer to 1"]);
    assert_silent(warnings!("fit", "sample:dividends", "dlm", runaway.replace("0.01", "0.99")));
}

#[test]
fn advice_on_reading_works_for_quotes_and_for_the_filter() {
    let quotes = "{years,implied_vol;1,0.2;2,;3,0.22}";
    assert_mentions(&refusal!("arbitrage_check", quotes), &["gaps=skip"]);
    assert_eq!(call!("arbitrage_check", quotes, "gaps=skip").row(1)[0].to_string(), "none");
    let uneven = "{date,y;2001-01,1;2001-02,3;2001-03,2;2001-04,5;2001-08,4;2001-09,6}";
    assert_mentions(&refusal!("dlm_filter", uneven), &["gaps=skip", "from or to"]);
    let filter = |design: &str, options: &str| attempt!("dlm_filter", uneven, design, "", 1, "", "", "", options);
    assert_eq!([filter("", "gaps=skip").unwrap().rows(), filter("", "to=2001-04").unwrap().rows()], [7, 5]);
    let options = "from=2001-02;gaps=skip";
    assert_mentions(&filter("{1;2;3;4;5;6}", options).map(drop).unwrap_err().to_string(), &["keep 5 observations"]);
    assert_eq!(filter("{2;3;4;5;6}", options).unwrap().rows(), 6);
}

#[test]
fn advice_on_reading_works_for_curves_and_quotes_beside_the_prices() {
    let forward = |curves: &str, options: &str| {
        let period = if curves.contains("2000-09") { "from=2000;to=2000-09" } else { "from=2000-02;to=2000-03" };
        attempt!("forward_series", "sample:sp500", 1, curves, format!("instrument=zero;{period};{options}"))
    };
    let plain = forward("{date,1y;2000-02-01,0.02;2000-03-01,0.03;2000-04-01,0.02}", "").unwrap();
    let ambiguous = "{date,1y;01/02/2000,0.02;01/03/2000,0.03;01/04/2000,0.02}";
    assert_eq!(forward(ambiguous, "curves.date_order=day_first").unwrap(), plain);
    let uneven = "{date,1y;2000-01,0.02;2000-02,0.03;2000-03,0.02;2000-04,0.03;2000-09,0.02}";
    assert_mentions(&forward(uneven, "").map(drop).unwrap_err().to_string(), &["curves.gaps=skip"]);
    assert!(forward(uneven, "curves.gaps=skip").unwrap().rows() > 180);
    let valued = |quotes: &str, options: &str| attempt!("cv_surface", "sample:sp500", 1, 1, "", quotes, options);
    let blank = "{years,implied_vol;0.5,0.2;0.75,;1,0.22}";
    assert_mentions(&valued(blank, "").map(drop).unwrap_err().to_string(), &["quotes.gaps=skip"]);
    assert_near(column(&valued(blank, "quotes.gaps=skip").unwrap(), "1")[0], 0.22, 1e-12);
}

#[test]
fn the_advice_of_each_other_refusal_works() {
    let no_open =
        "{date,open,high,low,close;2001-01,0,11,9,10;2001-02,10,12,9,11;2001-03,10,12,9,10;2001-04,9,12,9,11}";
    let paid = "{log_return,dividends_12m;0.01,2;-0.02,2;0.03,2;0.01,2}";
    let yields = "{log_return,dy;0.01,0.03;-0.02,0.02;0.03,0.04;0.02,0.03}";
    let quotes = "{years,implied_vol;1,0.2;2,0.22}";
    for (function, arguments, options, advice, mended) in [
        ("historical_volatility", &[no_open, "garman_klass"][..], "", "option from", "from=2001-02"),
        (
            "forward_series",
            &[paid, "1", ""],
            "rate=0.03;periods_per_year=12",
            "dividend_yield",
            "rate=0.03;periods_per_year=12;dividend_yield=0",
        ),
        ("fit", &[yields, "regression"], "", "column.yield=", "column.yield=dy"),
        (
            "fit",
            &["{101,0.01;103,0.02;102,0.03;106,0.04;104,0.02}", "regression"],
            "",
            "input=prices",
            "input=prices;periods_per_year=12",
        ),
        (
            "fit",
            &["{1,1;-3,2;2,3;6,4}", "regression"],
            "input=simple_returns",
            "units=percent",
            "input=simple_returns;units=percent",
        ),
        ("fit", &[quotes, "barrie-hibbert"], "", "fix some", "fix.alpha=0.5"),
        (
            "fit",
            &["{years,moneyness,implied_vol;1,0.9,0.22;1,1,0.2}", "ssvi"],
            "",
            "fix some",
            "fix.gamma=0.5;fix.rho=-0.7",
        ),
        (
            "cv_surface",
            &["sample:sp500", "5", "1", "", ""],
            "risk_premium=0.5",
            "lower risk_premium",
            "risk_premium=0.03",
        ),
        (
            "dlm_filter",
            &["{1;3;2;6;5;7}", "{1,0,1}", "{1,1,0;0,1,0;0,0,-1}", "0.9,0.8", "", "", ""],
            "",
            "components",
            "components=2,1",
        ),
    ] {
        let run = |options: &str| {
            let tables: Vec<Table> = arguments.iter().chain([&options]).map(|&text| text.into()).collect();
            esgkit::call(function, &tables.iter().collect::<Vec<_>>()).map(drop)
        };
        assert_mentions(&run(options).expect_err(advice).to_string(), &[advice]);
        run(mended).unwrap_or_else(|error| panic!("{mended}: {error}"));
    }
}
