//! Heston's model against published prices, closed forms and its own simulation.

use super::*;

const LEWIS: &str = "heston;v0=0.04;kappa=4;theta=0.25;eta=1;rho=-0.5";
const WILD: &str = "heston;v0=0.16;kappa=1;theta=0.16;eta=2;rho=-0.8";
const NAMES: [&str; 5] = ["v0", "kappa", "theta", "eta", "rho"];

fn model([v0, kappa, theta, eta, rho]: [f64; 5]) -> String {
    format!("heston;v0={v0};kappa={kappa};theta={theta};eta={eta};rho={rho}")
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn lewiss_prices_hold_to_1e_12() {
    let published = data("heston_lewis_prices.csv");
    for (function, name) in [("put_price", "put"), ("call_price", "call")] {
        for (&strike, price) in column(&published, "strike").iter().zip(column(&published, name)) {
            assert_near(scalar(&call!(function, LEWIS, 100, strike, 1, 0.01, 0.02)), price, 1e-12);
        }
    }
}

#[test]
fn a_long_call_with_wild_volatility_has_its_published_price() {
    assert_near(scalar(&call!("call_price", WILD, 100, 200, 10, 0)), 4.95212, 1e-5);
}

#[test]
fn a_one_day_option_struck_at_twice_the_spot_keeps_its_bounds() {
    let day = 1.0 / 365.0;
    for model in [LEWIS, WILD, "heston;v0=0.5;kappa=0.2;theta=0.1;eta=5;rho=0.9"] {
        let [call, put] = ["call_price", "put_price"].map(|right| scalar(&call!(right, model, 100, 200, day, 0.05)));
        assert!((0.0..1e-9).contains(&call), "{call}");
        assert_near(put - call, 200.0 * libm::exp(-0.05 * day) - 100.0, 1e-12);
    }
    // The price is far below rounding of the spot, yet has enough digits for a volatility.
    let smile = numbers(&call!("implied_volatility", WILD, 100, "50,60,70", day, 0));
    assert!(smile[0] > smile[1] && smile[1] > smile[2] && smile[2] > 0.4, "{smile:?}");
}

#[test]
fn every_corner_of_the_parameters_gives_a_surface_without_arbitrage() {
    let choices: [&[f64]; 5] =
        [&[0.0, 0.04, 1.0], &[0.01, 20.0], &[0.0, 0.09], &[0.0, 0.5, 4.0], &[-1.0, 0.0, 0.9, 1.0]];
    for corner in 0..choices.iter().map(|values| values.len()).product() {
        let mut rest: usize = corner;
        let model = model(choices.map(|values| {
            let value = values[rest % values.len()];
            rest /= values.len();
            value
        }));
        let strikes = [30.0, 70.0, 100.0, 130.0, 170.0];
        let puts = attempt!("put_price", model, 100, "30,70,100,130,170", [1.0 / 365.0, 1.0, 50.0], 0);
        let puts = puts.unwrap_or_else(|error| panic!("{model}: {error}"));
        let put = |term: usize, i: usize| puts.row(term)[i].number().unwrap();
        let slope = |term: usize, i: usize| (put(term, i + 1) - put(term, i)) / (strikes[i + 1] - strikes[i]);
        for term in 0..3 {
            assert!((0..4).all(|i| (-1e-10..=1.0 + 1e-10).contains(&slope(term, i))), "{model}");
            assert!((0..3).all(|i| slope(term, i) <= slope(term, i + 1) + 1e-10), "{model}");
            assert!(term == 0 || (0..5).all(|i| put(term - 1, i) <= put(term, i) + 1e-9), "{model}");
        }
    }
}

#[test]
fn without_volatility_of_variance_it_is_black_and_scholes() {
    for eta in [0.0, 1e-11] {
        for years in [1.0 / 365.0, 1.0, 50.0] {
            let variance = 0.09 - 0.05 * (1.0 - libm::exp(-2.0 * years)) / (2.0 * years);
            let implied = call!("implied_volatility", model([0.04, 2.0, 0.09, eta, -0.7]), 100, "85,100,120", years, 0);
            assert_all_near(&numbers(&implied), &[variance.sqrt(); 3], 1e-9);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_dax_surface_is_fitted_as_well_as_by_quantlib() {
    let quotes = data("dax_surface_2002.csv");
    let fit = call!("fit", quotes, "heston", "objective=vol");
    assert_near(entry(&fit, "sse"), 0.017_723_3, 5e-8);
    assert_eq!([entry(&fit, "converged"), entry(&fit, "feller"), entry(&fit, "n")], [1.0, 0.0, 104.0]);
    assert_near(dax_squared_errors(&fit, &quotes), entry(&fit, "sse"), 1e-9);
    let held = call!("fit", quotes, "heston", "objective=vol;fix.theta=0.0676");
    assert!(entry(&held, "theta") == 0.0676 && entry(&held, "sse") > entry(&fit, "sse") && entry(&held, "k") == 4.0);
}

#[test]
fn calibration_recovers_known_parameters_by_either_objective() {
    for truth in [[0.03, 1.5, 0.06, 0.6, -0.7], [0.09, 0.3, 0.04, 0.15, 0.4], [0.01, 6.0, 0.05, 1.8, -0.9]] {
        let surface = call!("implied_surface", model(truth), "0.1,0.5,1,3,10", "0.8:1.2:0.1");
        for options in ["objective=price", "objective=vol", &format!("fix.theta={}", truth[2])] {
            let fit = call!("fit", surface, "heston", options);
            assert_all_near(&NAMES.map(|name| entry(&fit, name)), &truth, 1e-7);
            assert_eq!(entry(&fit, "converged"), 1.0);
            assert_near(entry(&fit, "feller_margin"), 2.0 * truth[1] * truth[2] - truth[3] * truth[3], 1e-7);
        }
    }
}

#[test]
fn the_price_objective_is_in_money_and_reads_quotes_with_no_header() {
    let quotes = call!("read", "sample:option_quotes");
    let fit = call!("fit", Table::new(6, quotes.cells()[6..].to_vec()), "heston");
    let [strikes, years, volatilities] = ["strike", "years", "implied_vol"].map(|name| column(&quotes, name));
    let error = |i: usize| {
        let quoted = format!("barrie-hibbert;sigma0={0};alpha=0;sigma_inf={0}", volatilities[i]).as_table();
        let [ours, theirs] =
            [&fit, &quoted].map(|model| scalar(&call!("put_price", model, 100, strikes[i], years[i], 0.03, 0.02)));
        (ours - theirs) * (ours - theirs)
    };
    assert_near((0..20).map(error).sum(), entry(&fit, "sse"), 1e-9);
    assert!((entry(&fit, "kappa") - 1.5).abs() < 4.0 * entry(&fit, "se.kappa"));
}

#[test]
fn scenarios_are_martingales_that_reprice_options() {
    for model in [LEWIS, WILD, "heston;v0=0.04;kappa=0.5;theta=0.04;eta=0.4;rho=0.3"] {
        let options = "rate=0.03;dividend_yield=0.01;every=96;series=index,variance";
        let ends = call!("simulate", format!("{model};periods_per_year=48"), 5, 0, 40_000, 96, options);
        let index = column(&ends, "index");
        for strike in [0.6, 1.0, 1.4] {
            let payoffs = index.iter().map(|end| libm::exp(-0.06) * f64::max(strike - end, 0.0));
            assert_mean(payoffs, scalar(&call!("put_price", model, 1, strike, 2, 0.03, 0.01)));
        }
        assert_mean(index, libm::exp(0.04));
        let [v0, kappa, theta] = ["v0", "kappa", "theta"].map(|name| entry(&model.as_table(), name));
        assert_mean(column(&ends, "variance"), theta + (v0 - theta) * libm::exp(-2.0 * kappa));
    }
}

#[test]
fn the_term_structure_is_the_variance_of_the_log_return() {
    let volatility =
        |model: &str, years: f64| column(&call!("volatility_term_structure", model, years), "volatility")[0];
    // With a constant expected variance the integral is elementary.
    let once = 1.0 - libm::exp(-10.0);
    let twice = 0.5 * (1.0 - libm::exp(-20.0));
    let total = 0.16 * (10.0 + 1.6 * (10.0 - once) + (10.0 - 2.0 * once + twice));
    assert_near(volatility(WILD, 10.0), (total / 10.0).sqrt(), 1e-13);
    let ends = column(
        &call!("simulate", format!("{LEWIS};periods_per_year=48"), 2, 0, 50_000, 48, "every=48;rate=0"),
        "index",
    );
    assert_std_dev(&ends.into_iter().map(libm::log).collect::<Vec<_>>(), volatility(LEWIS, 1.0));
}

#[test]
fn the_martingale_correction_holds_at_annual_steps() {
    let index = column(
        &call!("simulate", format!("{WILD};periods_per_year=1;substeps=1"), 5, 0, 200_000, 3, "every=3;rate=0"),
        "index",
    );
    assert_near(mean(&index), 1.0, 3.0 * std_dev(&index) / 200_000f64.sqrt());
}

#[test]
fn scenarios_are_exact_without_volatility() {
    let still = call!("simulate_path", model([0.0, 1.0, 0.0, 0.5, -0.7]), 1, 0, 24, "rate=0.06");
    assert_near(column(&still, "index")[23], libm::exp(0.12), 1e-14);
    let path = |model: &str| column(&call!("simulate_path", model, 1, 3, 24, "rate=0.06"), "index")[23];
    let lognormal = path("barrie-hibbert;sigma0=0.2;alpha=1;sigma_inf=0.2");
    assert_near(path(&model([0.04, 1.0, 0.04, 0.0, -0.7])), lognormal, 1e-13);
    // A pair of mirrored scenarios shows the drift alone, which is minus half the integrated variance.
    let pair =
        call!("simulate", model([0.04, 3.0, 0.09, 0.0, 0.5]), 1, 0, 2, 12, "antithetic=true;series=log_return;rate=0");
    assert_near(-column(&pair, "log_return").iter().sum::<f64>(), 0.09 - 0.05 * (1.0 - libm::exp(-3.0)) / 3.0, 1e-14);
}

#[test]
fn bad_parameters_and_quotes_are_named() {
    assert_mentions(&refusal!("put_price", format!("{LEWIS};rho=-1.2"), 100, 100, 1, 0), &["rho", "-1 to 1"]);
    assert_mentions(&refusal!("fit", "sample:option_quotes", "heston", "fix.theta=-1"), &["theta", "variance"]);
    assert_mentions(&refusal!("fit", "{years,implied_vol;1,0.2;2,21}", "heston"), &["units=percent"]);
    assert_refused(attempt!("fit", "{years,implied_vol;1,0.2;2,0.21}", "heston"), ErrorKind::Data, &["too few quotes"]);
    assert_refused(attempt!("fit", "{1,2,3,4;1,2,3,4}", "heston"), ErrorKind::Data, &["column.implied_vol"]);
}
