//! Funds with smiles, and funds over a market model, calibrated inside their economies and repriced by other scenarios.

use super::*;

const RATES: &str = "hull-white;a=0.03;sigma=0.01";
const GROWING_SHARES: (&str, &str) = ("shares", "lognormal;sigma=0.2;risk_premium=0.04");

fn quotes() -> Table {
    fixture("validation/quotes_atm20.csv")
}

/// The simulated volatilities of puts, each given as its expiry and moneyness.
fn simulated(model: &Table, underlying: &str, puts: &[(f64, f64)]) -> Vec<f64> {
    let rows: String =
        puts.iter().map(|(expiry, moneyness)| format!(";put,{underlying},{expiry},{moneyness}")).collect();
    let options = "method=simulation;scenarios=65536;sampling=sobol;sobol_points=2048";
    column(
        &call!("contract_prices", model, format!("{{contract,fund,currency,expiry,moneyness{rows}}}"), options),
        "implied_vol",
    )
}

#[test]
#[ignore = "slow"]
fn each_family_reprices_its_quotes_over_correlated_rates() {
    let draft = economy(RATES, &[GROWING_SHARES], "correlation.shares.rates=0.3");
    let puts = [(1.0, 1.0), (2.0, 1.0), (5.0, 1.0), (10.0, 1.0), (20.0, 1.0), (5.0, 0.8), (20.0, 0.8)];
    for family in ["heston", "bates", "ssvi"] {
        let fitted = call!("fit_fund", draft, "shares", quotes(), "", format!("fund_model={family};strict=true"));
        let found = simulated(&fitted, "shares,", &puts);
        assert_all_near(&found, &[0.2, 0.2, 0.2, 0.2, 0.2, 0.214969, 0.207484], 0.003);
        assert_eq!((entry(&fitted, "shares.risk_premium"), entry(&fitted, "shares.quote.5x0.8")), (0.04, 0.214969));
    }
    // Three parameters cannot meet five levels.
    let fitted = call!("fit_fund", draft, "shares", quotes(), "", "fund_model=barrie-hibbert");
    assert_all_near(&simulated(&fitted, "shares,", &puts[..5]), &[0.2; 5], 0.005);
}

#[test]
#[ignore = "slow"]
fn independent_rates_give_an_exact_check_of_the_fit_out_to_the_long_term() {
    let draft = economy(RATES, &[("shares", HESTON)], "");
    let fitted = call!("fit_fund", draft, "shares", "sample:option_quotes", "{term,volatility;10,0.23;30,0.26}");
    let priced = call!("contract_prices", fitted, "{contract,fund,expiry;put,shares,10;put,shares,30}");
    assert_eq!(column(&priced, "std_error"), [0.0; 2]);
    assert_all_near(&column(&priced, "implied_vol"), &[0.23, 0.26], 0.001);
}

#[test]
fn with_fixed_rates_and_no_clock_it_is_the_fit_of_the_fund_alone() {
    let draft = economy("hull-white;a=0.03;sigma=0", &[("shares", HESTON)], "");
    let fitted = call!("fit_fund", draft, "shares", "sample:option_quotes", "", "clock=none;fix.kappa=2;objective=vol");
    let alone = call!("fit", "sample:option_quotes", "heston", "fix.kappa=2;objective=vol");
    for name in ["v0", "kappa", "theta", "eta", "rho", "rmse"] {
        assert_near(entry(&fitted, &format!("shares.{name}")), entry(&alone, name), 1e-10);
    }
}

#[test]
#[ignore = "slow"]
fn a_fund_on_a_clock_has_the_prices_of_one_whose_parameters_run_faster() {
    let jumps = ";lambda=0.3;nu=-0.1;delta=0.1";
    let clocked = format!("{}{jumps};clock.0.7=3;clock.9=1.5", HESTON.replace("heston", "bates"));
    let faster = "bates;v0=0.072;kappa=2.7;theta=0.09;eta=1.08;rho=-0.7;lambda=0.54;nu=-0.1;delta=0.1";
    let tests =
        |model: &str| call!("repricing_test", model, 3.5, "0.7,1,1.3", 0.03, 0, "scenarios=32768;sampling=sobol");
    let own = tests(&clocked);
    let other = tests(faster);
    assert_all_near(&column(&own, "exact"), &column(&other, "exact"), 1e-12);
    assert!(column(&own, "z").iter().all(|z| z.abs() < 4.0));
    let volatility = |model: &str| column(&call!("volatility_term_structure", model, 3.5), "volatility")[0];
    assert_near(volatility(&clocked), volatility(faster), 1e-12);
}

#[test]
#[ignore = "slow"]
fn an_exchange_rate_and_funds_in_both_currencies_are_fitted_over_market_models() {
    let abroad = format!("{LMM};curve=0.04;currency=usd");
    let parts = [
        GROWING_SHARES,
        ("usd_rates", &abroad),
        ("usd", "fx;currency=usd;spot=0.9;sigma=0.1"),
        ("dow", &format!("{HESTON};currency=usd;hedge=1;risk_premium=0.03")),
    ];
    let correlations = "correlation.shares.zero.10=0.3;correlation.usd.zero.10=-0.2;correlation.usd.usd_rates.zero.10=0.2;\
        correlation.zero.10.usd_rates.zero.10=0.4;correlation.dow.log_return.usd_rates.zero.10=0.3;correlation.dow.log_return.usd=-0.3";
    // The measure of the economy has no bearing on the fit.
    let mut model = call!("model", economy(LMM, &parts, &format!("{correlations};measure=real_world")));
    model = call!("fit_fund", model, "shares", "{term,volatility;1,0.18;5,0.19;15,0.22}");
    model = call!("fit_fund", model, "usd", "{term,volatility;1,0.09;5,0.1;15,0.14}");
    model = call!("fit_fund", model, "dow", quotes());
    let model = call!("model", model, "measure=risk_neutral");
    let puts = [(1.0, 1.0), (5.0, 1.0), (15.0, 1.0)];
    assert_all_near(&simulated(&model, "shares,", &puts), &[0.18, 0.19, 0.22], 0.001);
    assert_all_near(&simulated(&model, "usd,", &puts), &[0.09, 0.1, 0.14], 0.0015);
    assert_all_near(
        &simulated(&model, "dow.local,usd", &[(1.0, 1.0), (10.0, 1.0), (10.0, 0.8)]),
        &[0.2, 0.2, 0.210585],
        0.004,
    );
}

#[test]
#[ignore = "slow"]
fn the_market_tests_show_a_fitted_funds_smile_and_fail_one_that_is_turned_round() {
    let draft = economy(RATES, &[("shares", HESTON)], "correlation.shares.log_return.rates=0.3");
    let tests = |options: &str| {
        let fitted = call!("fit_fund", draft, "shares", "sample:option_quotes", "", options);
        call!("market_test", fitted, "1,2", "", "tests=fund_option;scenarios=16384;sampling=sobol")
    };
    let sound = tests("");
    let turned = tests("fix.rho=0.5");
    assert_eq!([&sound, &turned].map(overall), ["pass", "fail"]);
    assert_eq!(column(&sound, "strike").iter().filter(|&&moneyness| moneyness != 1.0).count(), 20);
    assert_all_near(&column(&sound, "simulated"), &column(&sound, "market"), 0.005);
}

#[test]
#[ignore = "slow"]
fn what_cannot_be_fitted_is_refused_with_the_cause() {
    let draft = economy(
        RATES,
        &[GROWING_SHARES, ("regimes", "hardy-tse"), ("paying", "lognormal;sigma=0.2;dividend_yield=0.03")],
        "",
    );
    let low = attempt!("fit_fund", draft, "shares", quotes(), "{term,volatility;40,0.12}", "fund_model=heston");
    assert_refused(low, ErrorKind::NoSolution, &["40 years"]);
    assert_refused(
        attempt!("fit_fund", draft, "regimes", quotes()),
        ErrorKind::Unsupported,
        &["rsln2", "heston, bates, ssvi"],
    );
    assert_refused(
        attempt!("fit_fund", draft, "paying", quotes(), "", "fund_model=ssvi"),
        ErrorKind::Model,
        &["dividend_yield"],
    );
    assert_refused(attempt!("fit_fund", draft, "shares", quotes(), "", "clock=none"), ErrorKind::Argument, &["clock"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn a_dax_put_far_below_the_money_keeps_its_quoted_volatility() {
    let draft = economy(RATES, &[GROWING_SHARES], "correlation.shares.rates=0.2");
    let moneyness = 3400.0 / 4468.17 * libm::exp(-0.03678 * 0.9397);
    for family in ["heston", "bates", "ssvi"] {
        let fitted =
            call!("fit_fund", draft, "shares", data("dax_surface_2002.csv"), "", format!("fund_model={family}"));
        assert_near(simulated(&fitted, "shares,", &[(11.0 / 12.0, moneyness)])[0], 0.3267, 0.007);
    }
}
