//! Horizon returns, the predictive regression and the study of Blanchard's tables.

use super::*;

const LINE: &str = "{1,1;3,2;2,3;6,4}";

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn monthly_tse_returns_give_table_2_1() {
    let model = call!("fit", data("tse_monthly.csv"), "regression", THESIS_PERIOD);
    assert_eq!(entry(&model, "n"), 395.0);
    assert_near(entry(&model, "beta"), 0.00619, 5e-6);
    assert_near(entry(&model, "se.beta"), 0.00345, 5e-6);
    assert_near(entry(&model, "r2"), 0.0081, 5e-5);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn four_year_tse_returns_give_table_2_1_by_every_route() {
    let tse = data("tse_monthly.csv");
    let returns = call!("horizon_returns", tse, 48, THESIS_PERIOD);
    assert_eq!([&returns.row(1)[0], &returns.row(29)[0]], [&Cell::from("1960-12"), &Cell::from("1988-12")]);
    let from_prices = call!("fit", tse, "regression", format!("{THESIS_PERIOD};horizon=48"));
    for model in [from_prices, call!("fit", returns, "regression")] {
        assert_eq!(entry(&model, "n"), 29.0);
        for (name, expected) in [("beta", 0.17725), ("se_ols.beta", 0.05372), ("se.beta", 0.07336)] {
            assert_near(entry(&model, name), expected, 5e-6);
        }
        assert_near(entry(&model, "r2"), 0.2874, 5e-5);
    }
    let study = call!("dividend_study", tse, "", THESIS_PERIOD);
    assert_eq!(column(&study, "n"), [395.0, 131.0, 32.0, 31.0, 30.0, 29.0]);
    assert_near(column(&study, "slope_per_point")[5], 0.17725, 5e-6);
    assert_near(column(&study, "se_hh")[5], 0.07336, 5e-6);
}

#[test]
fn returns_accumulate_dividends_and_lose_inflation() {
    let prices = "{year,price,yield,cpi;2000,100,0.05,100;2001,110,0.04,102;2002,120,0.03,105;2003,90,0.05,110}";
    let nominal = [libm::log((120.0 + 4.4 + 3.6) / 100.0), libm::log((90.0 + 3.6 + 4.5) / 110.0)];
    let real = [nominal[0] - libm::log(1.05), nominal[1] - libm::log(110.0 / 102.0)];
    for (options, expected) in [("returns=nominal", nominal), ("", real)] {
        let table = call!("horizon_returns", prices, 2, options);
        assert_eq!((column(&table, "date"), column(&table, "yield")), (vec![2000.0, 2001.0], vec![0.05, 0.04]));
        assert_all_near(&column(&table, "return"), &expected, 1e-15);
    }
    let paid = call!("horizon_returns", "{year,price,dividend;2000,100,5;2001,110,4.4;2002,120,3.6}", 2);
    assert_near(column(&paid, "return")[0], nominal[0], 1e-15);
    assert_eq!(column(&paid, "yield"), [0.05]);
    let quarters = call!("horizon_returns", "sample:dividends", 3, "from=1971-01");
    assert_eq!([&quarters.row(1)[0], &quarters.row(2)[0]], [&Cell::from("1971-03"), &Cell::from("1971-06")]);
}

#[test]
fn a_slope_is_per_unit_of_the_yield_as_given_and_the_study_is_per_point() {
    let sample = call!("read", "sample:dividends");
    let [prices, percent, cpi] = ["price", "dividend_yield_pct", "cpi"].map(|name| column(&sample, name));
    let decimals: Vec<f64> = percent.iter().map(|value| value / 100.0).collect();
    let in_decimals = table_of(&[("price", &prices), ("yield", &decimals), ("cpi", &cpi)]);
    let per_point = entry(&call!("fit", sample, "regression"), "beta");
    assert_near(entry(&call!("fit", in_decimals, "regression", MONTHLY), "beta"), 100.0 * per_point, 1e-11);
    let study = call!("dividend_study", in_decimals, 1, "table=2.1;replicates=9;periods_per_year=12");
    assert_near(column(&study, "slope_per_point")[0], per_point, 1e-13);
    let unlabelled = table_of(&[("price", &prices), ("yield", &percent)]);
    assert_refused(attempt!("fit", unlabelled, "regression"), ErrorKind::Data, &["looks like per cent"]);
}

#[test]
fn a_line_small_enough_to_check_by_hand() {
    let model = call!("fit", LINE, "regression", AS_TYPED);
    for (name, expected) in [("alpha", -0.5), ("beta", 1.4), ("residual_variance", 2.1), ("r2", 0.7)] {
        assert_near(entry(&model, name), expected, 1e-14);
    }
    assert_near(entry(&model, "se.beta"), 0.42f64.sqrt(), 1e-14);
    let forecast = call!("return_forecast", model, 1, 5);
    assert_near(column(&forecast, "forecast")[0], 6.5, 1e-14);
    assert_near(column(&forecast, "upper")[0], 6.5 + 4.302_652_729_749 * (2.1f64 * 2.5).sqrt(), 1e-9);
    assert_near(
        entry(&call!("fit", LINE, "regression", format!("{AS_TYPED};fix.alpha=0")), "beta"),
        37.0 / 30.0,
        1e-14,
    );
    let flat = call!("fit", LINE, "regression", format!("{AS_TYPED};fix.beta=0"));
    assert_near(entry(&flat, "se.alpha"), (14.0f64 / 12.0).sqrt(), 1e-14);
}

#[test]
fn newey_west_stands_in_where_hansen_hodrick_has_a_negative_variance() {
    let returns: Vec<f64> = (0..40).map(|t| if t % 2 == 0 { 0.1 } else { -0.1 }).collect();
    let model =
        call!("fit", rows(&Market { returns, yields: (0..40).map(f64::from).collect() }), "regression", "overlap=2");
    assert_mentions(&call!("model_get", model, "status").row(0)[0].to_string(), &["Newey-West"]);
    assert_eq!(entry(&model, "se.beta"), entry(&model, "se_nw.beta"));
    assert_refused(attempt!("model_get", model, "se_hh.beta"), ErrorKind::Model, &["se_hh.beta"]);
}

#[test]
fn forecasts_learn_only_from_finished_returns_unless_told() {
    let original = market(1, 40, 0.02, 4);
    let mut changed = original.clone();
    changed.returns[30] += 1.0;
    for (training, first_to_know) in [("finished", 34.0), ("all", 31.0)] {
        let options = format!("overlap=4;training={training}");
        let fixed = format!("{options};fix.delta_alpha=0.9;fix.delta_beta=0.9;fix.kappa=1");
        let both = |data| [call!("regression_backtest", rows(data), 20, options), call!("dlm_path", rows(data), fixed)];
        for (before, after) in both(&original).iter().zip(both(&changed)) {
            let differs = (1..before.rows()).position(|row| before.row(row)[2] != after.row(row)[2]).unwrap();
            assert_eq!(column(before, "observation")[differs] - 1.0, first_to_know);
        }
        let backtest = call!("regression_backtest", rows(&original), 20, options);
        let actual = column(&backtest, "return");
        let forecast = column(&backtest, "forecast");
        let missed: f64 = actual.iter().zip(forecast).map(|(y, f)| (y - f) * (y - f)).sum();
        let total = std_dev(&actual) * std_dev(&actual) * (actual.len() - 1) as f64;
        let model = call!("fit", rows(&original), "regression", format!("{options};window=20"));
        assert_near(entry(&model, "r2_out"), 1.0 - missed / total, 1e-12);
    }
}

#[test]
fn the_bootstrap_holds_its_size_where_the_t_test_does_not() {
    const WORLDS: u64 = 400;
    for overlap in [1, 4] {
        let mut by_bootstrap = 0.0;
        let mut by_t = 0.0;
        let mut slopes = Vec::new();
        let mut biases = Vec::new();
        for seed in 0..WORLDS {
            let options = format!("overlap={overlap};replicates=99;threads=1;seed={seed}");
            let model = call!("fit", rows(&market(seed, 60, 0.0, overlap)), "regression", options);
            by_bootstrap += f64::from(entry(&model, "p_value") <= 0.1) / WORLDS as f64;
            by_t += f64::from(entry(&model, "beta") > 1.2816 * entry(&model, "se.beta")) / WORLDS as f64;
            slopes.push(entry(&model, "beta"));
            biases.push(entry(&model, "bias"));
        }
        // Three standard errors of a share of 0.1.
        assert_near(by_bootstrap, 0.1, 0.045);
        assert!(by_t > 0.17, "{by_t}");
        assert_near(mean(&biases), mean(&slopes), 3.0 * std_dev(&slopes) / (WORLDS as f64).sqrt());
    }
    let predictable = rows(&market(1, 300, 0.03, 1));
    let on = |threads: &str| call!("fit", predictable, "regression", format!("replicates=199;threads={threads}"));
    assert_eq!((on("1"), entry(&on("2"), "p_value")), (on("3"), 0.005));
}

#[test]
fn a_study_of_several_portfolios_agrees_with_the_single_functions() {
    let sample = call!("read", "sample:dividends");
    let [prices, yields, cpi] = ["price", "dividend_yield_pct", "cpi"].map(|name| column(&sample, name));
    let late: Vec<f64> = (0..prices.len()).map(|row| if row < 420 { f64::NAN } else { prices[row] }).collect();
    let columns =
        [("all_price", &prices), ("all_yield_pct", &yields), ("new_close", &late), ("new_yield_pct", &yields)];
    let both =
        table_of(&[columns.map(|(name, values)| (name, values.as_slice())).as_slice(), &[("cpi", &cpi)]].concat());
    let study = call!("dividend_study", both, 24, MONTHLY);
    assert_eq!((lookup(&study, "all", "n"), lookup(&study, "new", "n")), (49.0, 14.0));
    assert!(lookup(&study, "new", "r2_out").is_nan() && lookup(&study, "new", "loglik_gain").is_finite());

    let near = |name: &str, expected: f64| assert_near(lookup(&study, "all", name), expected, 1e-9);
    let regression = call!("fit", sample, "regression", "horizon=24;window=20;replicates=1999");
    ["r2", "r2_out", "p_value"].iter().for_each(|name| near(name, entry(&regression, name)));
    near("loglik", entry(&call!("fit", sample, "dlm", "horizon=24"), "loglik"));
    let dlm = call!("dlm_path", sample, "horizon=24");
    let constant = call!("dlm_path", sample, "horizon=24;predictor=none");
    let gains = column(&dlm, "log_density").into_iter().zip(column(&constant, "log_density")).map(|(a, b)| a - b);
    near("loglik_gain", gains.filter(|gain| !gain.is_nan()).sum());
    let backtest = call!("regression_backtest", sample, 20, "horizon=24");
    let standardised = |table: &Table| {
        let [actual, forecast, scale] = ["return", "forecast", "scale"].map(|name| column(table, name));
        let squares = (0..actual.len()).rev().map(|t| libm::pow((actual[t] - forecast[t]) / scale[t], 2.0));
        squares.take(backtest.rows() - 1).sum::<f64>()
    };
    near("standardised_ratio", standardised(&dlm) / standardised(&backtest));
}

#[test]
fn data_that_cannot_give_a_slope_are_refused() {
    let typed = |options: &str| format!("{AS_TYPED};{MONTHLY};{options}");
    for (data, options, kind, cause) in [
        ("{1,2;3,2;2,2;6,2}", typed(""), ErrorKind::Data, "yield is constant"),
        ("{1,1;2,2;3,3;4,4}", typed(""), ErrorKind::Data, "sigma"),
        ("{1,1;3,2}", typed(""), ErrorKind::Data, "too few"),
        ("{1,1;3,2;,3;6,4}", typed(""), ErrorKind::Data, "row 3"),
        (LINE, typed("overlap=4"), ErrorKind::Data, "overlap"),
        (LINE, typed("horizon=3"), ErrorKind::Data, "too few"),
        (LINE, typed("horizon=1;overlap=2"), ErrorKind::Argument, "overlap"),
        ("{101,1;103,2;102,3;106,4}", "".into(), ErrorKind::Data, "input=prices"),
        ("sample:us_market", "".into(), ErrorKind::Data, "yield"),
        ("sample:dividends", "horizon=1e18".into(), ErrorKind::Limit, "overlapping"),
        ("sample:dividends", "window=600".into(), ErrorKind::Data, "window"),
    ] {
        assert_refused(attempt!("fit", data, "regression", options), kind, &[cause]);
    }
    let real = attempt!("horizon_returns", "{100,0.03;101,0.03}", 1, "returns=real;periods_per_year=12");
    assert_refused(real, ErrorKind::Data, &["cpi"]);
    assert_refused(attempt!("dividend_study", "sample:dividends", 900), ErrorKind::Data, &["horizon 900"]);
    let line = call!("fit", LINE, "regression", AS_TYPED);
    assert_refused(attempt!("return_forecast", line), ErrorKind::Argument, &["yields"]);
}
