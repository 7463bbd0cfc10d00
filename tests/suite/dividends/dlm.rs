//! Dynamic linear models. `tests/peers` sets them against a Kalman filter and the printed recursion.

use super::*;
use proptest::prelude::*;

const STATIC: &str = "fix.delta_alpha=1;fix.delta_beta=1;fix.kappa=1";

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_grid_finds_the_monthly_optima_of_tables_4_1_and_4_2() {
    let tse = data("tse_monthly.csv");
    let constant = call!("fit", tse, "dlm", format!("{THESIS_PERIOD};predictor=none"));
    assert_eq!(["delta_alpha", "kappa", "n"].map(|name| entry(&constant, name)), [1.0, 0.95, 393.0]);
    assert_near(entry(&constant, "loglik"), 660.9115, 5e-5);
    let regression = call!("fit", tse, "dlm", THESIS_PERIOD);
    assert_eq!(
        ["delta_alpha", "delta_beta", "kappa", "n"].map(|name| entry(&regression, name)),
        [1.0, 1.0, 0.95, 392.0]
    );
    assert_near(entry(&regression, "loglik"), 656.2868, 5e-5);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn with_discounts_of_1_the_final_state_is_least_squares(seed: u64, count in 5usize..200, unit in -4i32..4) {
        let mut market = market(seed, count, 0.01, 1);
        market.yields.iter_mut().for_each(|value| *value *= libm::exp10(unit.into()));
        let data = rows(&market);
let dlm = call!("fit", data, "dlm", STATIC);
let line = call!("fit", data, "regression");
        for (state, estimate) in [("alpha", "alpha"), ("beta", "beta"), ("se_beta", "se.beta"), ("variance", "residual_variance")] {
            assert_near(entry(&dlm, &format!("state.{state}")) / entry(&line, estimate), 1.0, 1e-11);
        }
        let upper = |model: &Table| column(&call!("return_forecast", model, 1, 4.0), "upper")[0];
        assert_near(upper(&dlm) / upper(&line), 1.0, 1e-11);
    }

    #[test]
    fn any_discounts_down_to_a_hundredth_give_finite_results_or_are_refused(seed: u64, alpha in 0usize..4, beta in 0usize..4, gap in 0usize..200) {
        let mut data = market(seed, 600, 0.01, 1);
        data.returns[300..300 + gap].fill(f64::NAN);
        let [alpha, beta] = [alpha, beta].map(|choice| [0.01f64, 0.1, 0.7, 1.0][choice]);
        let model = match attempt!("fit", rows(&data), "dlm", format!("fix.delta_alpha={alpha};fix.delta_beta={beta}")) {
            Ok(model) => model,
            Err(error) => {
                assert!(alpha.min(beta) < 1.0 && (gap > 0 || alpha.max(beta) < 1.0), "{error}");
                assert_eq!(error.kind(), ErrorKind::NoSolution, "{error}");
                return Ok(());
            }
        };
        assert_eq!(entry(&model, "n"), (597 - gap) as f64);
        assert!(entry(&model, "state.se_beta") > 0.0 && entry(&model, "mad") < 1.0);
        assert!(column(&call!("return_forecast", model, 3, 3.5), "scale").is_sorted());
    }
}

#[test]
fn a_filter_small_enough_to_check_by_hand() {
    let path = call!("dlm_filter", "{1;3;2;6}", "", "", 0.5, "", "", "", "ahead=2");
    let squares = column(&path, "scale").into_iter().map(|scale| scale * scale).collect();
    for (found, expected) in [
        (column(&path, "forecast"), [2.0, 2.0, 4.0, 4.0]),
        (squares, [4.0, 2.0, 20.0 / 3.0, 25.0 / 3.0]),
        (column(&path, "dof"), [1.0, 2.0, 3.0, 3.0]),
        (column(&path, "variance"), [1.0, 10.0 / 3.0, 10.0 / 3.0, 10.0 / 3.0]),
    ] {
        assert_all_near(&found[2..], &expected, 1e-13);
    }
    // A Cauchy density of scale 2 at its centre, then a t with 2 degrees of freedom at z^2 = 8.
    let loglik = -libm::log(2.0 * std::f64::consts::PI) - libm::log(2f64.sqrt()) - 1.5 * libm::log(10.0);
    let summary = call!("dlm_filter", "{1;3;2;6}", "", "", 0.5, "", "", "", "summary=true");
    let model = call!("fit", "{1;3;2;6}", "dlm", format!("{AS_TYPED};fix.delta_alpha=0.5;fix.kappa=1"));
    for (name, expected) in [("n", 2.0), ("loglik", loglik), ("mse", 8.0), ("mad", 2.0)] {
        assert_near(column(&summary, name)[0], expected, 1e-13);
        assert_near(entry(&model, name), expected, 1e-13);
    }
    assert_near(column(&call!("return_forecast", model, 2), "upper")[1], column(&path, "upper")[5], 1e-12);
}

#[test]
fn a_prior_equal_to_the_reference_posterior_continues_it() {
    let whole = call!("dlm_filter", "{1;3;2;6;4}", "", "", 0.8, "", "", "", "kappa=0.9");
    let rest = call!("dlm_filter", "{2;6;4}", "", "", 0.8, "", 2, "{1}", "kappa=0.9;prior_variance=2;prior_dof=1");
    assert_all_near(&column(&rest, "upper"), &column(&whole, "upper")[2..], 1e-11);
}

#[test]
fn a_single_discount_is_weighted_least_squares_under_any_transition() {
    let values = market(2, 30, 0.0, 1).returns;
    let path = call!("dlm_filter", values.as_slice(), "{1,0}", "{1,1;0,1}", 0.8);
    // The first three observations share the weight of the third. Time runs from -29 to 0.
    let weighted = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        (0..30).map(|t| libm::pow(0.8, (29 - t.max(2)) as f64) * term(t as f64 - 29.0, values[t])).sum()
    };
    let total = weighted(&|_, _| 1.0);
    let time = weighted(&|t, _| t) / total;
    let level = weighted(&|_, y| y) / total;
    let slope = weighted(&|t, y| (t - time) * y) / weighted(&|t, _| (t - time) * (t - time));
    assert_near(column(&path, "state_2")[29], slope, 1e-13);
    assert_near(column(&path, "state_1")[29], level - slope * time, 1e-13);
    assert_eq!(path, call!("dlm_filter", values.as_slice(), "{1,0}", "{1,1;0,1}", 0.8, "", "", "", "components=2"));
    assert_ne!(path, call!("dlm_filter", values.as_slice(), "{1,0}", "{1,1;0,1}", "0.8,0.8"));
}

#[test]
fn tuning_scoring_and_filtering_pass_over_the_same_gaps() {
    let mut data = market(3, 60, 0.0, 1);
    data.returns[30..].iter_mut().for_each(|value| *value += 0.1);
    data.returns[1] = f64::NAN;
    data.returns[20] = f64::NAN;
    data.yields[40] = f64::NAN;
    let model = call!("fit", rows(&data), "dlm");
    let path = call!("dlm_path", rows(&data));
    let densities: Vec<f64> = column(&path, "log_density").into_iter().filter(|value| !value.is_nan()).collect();
    assert_eq!((densities.len(), entry(&model, "n")), (54, 54.0));
    assert_near(densities.iter().sum(), entry(&model, "loglik"), 1e-10);
    assert!(column(&path, "forecast")[20].is_finite() && column(&path, "alpha")[20] == column(&path, "alpha")[19]);

    let loglik = |options: String| entry(&call!("fit", rows(&data), "dlm", options), "loglik");
    let of = |delta: u32| loglik(format!("predictor=none;fix.kappa=0.97;fix.delta_alpha={}", f64::from(delta) / 100.0));
    let best = (1..=100).map(of).fold(f64::MIN, f64::max);
    assert!(best > of(100) + 5.0);
    assert_eq!(loglik("predictor=none;fix.kappa=0.97".into()), best);
    assert_eq!(model, call!("fit", rows(&data), "dlm", "threads=1"));
}

#[test]
fn tied_first_yields_lengthen_the_start() {
    let data = "{0.1,3;0.2,3;0,3;0.1,3;0.3,4;0.2,5;0.1,2}";
    let model = call!("fit", data, "dlm", format!("{STATIC};input=log_returns"));
    assert_eq!((entry(&model, "n"), entry(&model, "state.dof")), (2.0, 5.0));
    assert_near(
        entry(&model, "state.beta"),
        entry(&call!("fit", data, "regression", "input=log_returns"), "beta"),
        1e-14,
    );
}

#[test]
fn a_forecast_from_overlapping_returns_is_the_one_that_the_path_later_makes() {
    let options = "horizon=48;fix.delta_alpha=0.9;fix.delta_beta=0.8;fix.kappa=0.97";
    let model = call!("fit", "sample:dividends", "dlm", format!("{options};to=2010-12"));
    let forecast = call!("return_forecast", call!("model_json", model));
    let path = call!("dlm_path", "sample:dividends", options);
    for name in ["forecast", "upper"] {
        assert_near(column(&forecast, name)[0], lookup(&path, "2010-12", name), 1e-10);
    }
}

#[test]
fn limits_cover_as_often_as_they_say() {
    let path = call!("dlm_path", rows(&market(4, 4000, 0.01, 1)), format!("{STATIC};confidence=0.9"));
    let [actual, lower, upper] = ["return", "lower", "upper"].map(|name| column(&path, name));
    let inside = (3..4000).filter(|&t| lower[t] < actual[t] && actual[t] < upper[t]).count();
    assert_near(inside as f64 / 3997.0, 0.9, 0.015);
}

#[test]
fn mistakes_are_named() {
    let fit = |data: &str, options: &str| attempt!("fit", data, "dlm", format!("{AS_TYPED};{options}"));
    let values = "{1;3;2;6}";
    for (outcome, kind, cause) in [
        (fit(values, "fix.delta_alpha=0"), ErrorKind::Argument, "fix.delta_alpha"),
        (fit(values, "predictor=yield"), ErrorKind::Data, "yield"),
        (fit("{1,1;3,2;2,3}", ""), ErrorKind::Data, "too few"),
        (fit("{1;1;1;1}", ""), ErrorKind::Data, "constant"),
        (attempt!("return_forecast", "dlm;delta_alpha=1;delta_beta=1;kappa=1", 1, 3), ErrorKind::Model, "state"),
        (attempt!("return_forecast", "hardy-tse"), ErrorKind::Unsupported, "rsln2"),
        (attempt!("dlm_filter", values, "{1,0}", "{1}"), ErrorKind::Argument, "transition"),
        (attempt!("dlm_filter", values, "{1;2}"), ErrorKind::Argument, "design"),
        (attempt!("dlm_filter", values, "{1,0}", "", 1, "{1,2;2,1}"), ErrorKind::Argument, "evolution"),
        (attempt!("dlm_filter", values, "", "", 1, "", 0, "{1}"), ErrorKind::Argument, "prior_variance"),
    ] {
        assert_refused(outcome, kind, &[cause]);
    }
}
