//! Barrie and Hibbert's curve, the Safex surfaces and the check for arbitrage.

use super::*;

const TERMS: [f64; 7] = [0.25, 0.5, 0.75, 1.0, 2.0, 3.0, 5.0];
const SAFEX: [f64; 6] = [0.85, 0.22, -0.95, 0.38, 0.27, 0.45];

fn barrie_hibbert([sigma0, alpha, sigma_inf]: [f64; 3], years: f64) -> f64 {
    sigma0 * libm::exp(-alpha * years) + sigma_inf * (1.0 - libm::exp(-alpha * years))
}

fn beta(values: &[f64], i: usize, years: f64) -> f64 {
    values[2 * i] / libm::pow(12.0 * years, values[2 * i + 1])
}

fn safex(values: &[f64], years: f64, moneyness: f64) -> f64 {
    (0..3).map(|i| beta(values, i, years) * libm::pow(moneyness, i as f64)).sum()
}

fn quotes(volatility: impl Fn(f64, f64) -> f64) -> Table {
    let (years, moneyness): (Vec<f64>, Vec<f64>) =
        TERMS.iter().flat_map(|&t| [0.8, 0.9, 1.0, 1.1, 1.2].map(|k| (t, k))).unzip();
    let volatilities: Vec<f64> = years.iter().zip(&moneyness).map(|(&t, &k)| volatility(t, k)).collect();
    table_of(&[("years", &years), ("moneyness", &moneyness), ("implied_vol", &volatilities)])
}

#[track_caller]
fn assert_recovers(fit: &Table, names: &str, truth: &[f64]) {
    names.split(' ').zip(truth).for_each(|(name, &value)| assert_near(entry(fit, name), value, 1e-10));
    assert_eq!(entry(fit, "converged"), 1.0);
}

#[test]
fn each_barrie_hibbert_calibration_recovers_known_parameters() {
    for truth in [[0.15, 0.4, 0.26], [0.45, 3.0, 0.22], [0.18, 0.05, 0.35]] {
        let quotes = quotes(|years, _| barrie_hibbert(truth, years));
        let dummy = format!("calibration=dummy;long_run_volatility={}", barrie_hibbert(truth, 15.0));
        for options in ["", &dummy, &format!("calibration=standard;long_run_volatility={}", truth[2])] {
            let fit = call!("fit", quotes, "barrie-hibbert", options);
            assert_recovers(&fit, "sigma0 alpha sigma_inf", &truth);
            assert_near(column(&call!("implied_surface", fit, 30, 1.1), "1.1")[0], barrie_hibbert(truth, 30.0), 1e-10);
        }
    }
}

#[test]
fn a_long_run_level_pulls_the_barrie_hibbert_curve() {
    let quotes = quotes(|years, _| barrie_hibbert([0.15, 0.6, 0.22], years));
    let level = |options: &str| entry(&call!("fit", quotes, "barrie_hibbert", options), "sigma_inf");
    assert_eq!(level("calibration=standard;long_run_volatility=0.26"), 0.26);
    assert!((0.24..0.27).contains(&level("calibration=dummy;long_run_volatility=0.26")));
    let without_level = attempt!("fit", quotes, "barrie-hibbert", "calibration=standard");
    assert_refused(without_level, ErrorKind::Argument, &["long_run_volatility"]);
}

#[test]
fn barrie_hibbert_scenarios_have_the_curves_volatility() {
    let ends =
        call!("simulate", "barrie-hibbert;sigma0=0.15;alpha=0.4;sigma_inf=0.3", 3, 0, 40_000, 36, "every=36;rate=0");
    let logs: Vec<f64> = column(&ends, "index").into_iter().map(libm::log).collect();
    assert_std_dev(&logs, barrie_hibbert([0.15, 0.4, 0.3], 3.0) * 3f64.sqrt());
    assert_mean(column(&ends, "index"), 1.0);
    let steep = "barrie-hibbert;sigma0=0.8;alpha=1;sigma_inf=0.2";
    assert_refused(attempt!("simulate_path", steep, 1, 0, 3, "rate=0"), ErrorKind::Model, &["forward variance"]);
}

#[test]
fn both_safex_forms_and_the_skews_recover_known_parameters() {
    let six = quotes(|years, moneyness| safex(&SAFEX, years, moneyness));
    assert_recovers(&call!("fit", six, "safex"), "theta0 lambda0 theta1 lambda1 theta2 lambda2", &SAFEX);
    let law = [0.17, -0.06];
    let floating = quotes(|t, k| beta(&law, 0, t) + safex(&SAFEX, t, k) - safex(&SAFEX, t, 1.0));
    let fit = call!("fit", floating, "safex", "form=floating");
    assert_recovers(&fit, "theta lambda theta1 lambda1 theta2 lambda2", &[&law, &SAFEX[2..]].concat());
    let skews = call!("safex_skews", floating);
    for (row, years) in TERMS.into_iter().enumerate() {
        let expected =
            [("beta1", beta(&SAFEX, 1, years)), ("beta2", beta(&SAFEX, 2, years)), ("power_law", beta(&law, 0, years))];
        expected.iter().for_each(|&(name, value)| assert_near(column(&skews, name)[row], value, 1e-9));
    }
    let at_the_money = table_of(&[("term", &TERMS), ("vol", &TERMS.map(|years| beta(&law, 0, years)))]);
    assert_recovers(&call!("fit", at_the_money, "safex", "form=floating"), "theta lambda theta1", &[0.17, -0.06, 0.0]);
}

#[test]
fn the_blend_runs_from_todays_skews_to_the_weighted_average() {
    let past = "{theta,lambda,theta1,lambda1,theta2,lambda2,weight;0.24,-0.02,0,0,0,0,3;0.16,-0.1,-0.8,0.4,0.22,0.4,1}";
    let average = |years| 0.75 * beta(&[0.24, -0.02], 0, years) + 0.25 * beta(&[0.16, -0.1], 0, years);
    let blend = call!("safex_blend", past, "1,5,30", "0.8,1");
    let level = column(&blend, "1");
    // The power law through today's levels is pulled a little by the fixed point at five years.
    assert_near(level[0], beta(&[0.16, -0.1], 0, 1.0), 0.0015);
    assert_near(level[1], average(5.0), 1e-12);
    assert_near(level[2], average(30.0), 1e-12);
    assert_near(column(&blend, "0.8")[2] - level[2], (0.8 * 0.2 - 0.22 * 0.36) / libm::pow(360.0, 0.4), 1e-12);
    let dummy = column(&call!("safex_blend", past, "9.9999,10.0001", 1, "", "point=dummy;exchange_term=10"), "1");
    assert_near(dummy[0], dummy[1], 1e-6);
    assert!((dummy[0] - average(10.0)).abs() > 1e-4);
    let quoted = call!("safex_blend", past, 1, 1, "{years,implied_vol;1,0.3}");
    assert_near(column(&quoted, "1")[0], 0.3, 1e-9);
}

#[test]
fn arbitrage_is_found_where_it_was_put_and_nowhere_in_a_sound_surface() {
    let found = |surface: Table| {
        let table = call!("arbitrage_check", surface);
        body(&table).map(|row| format!("{} {} {}", row[0], row[1], row[2])).collect::<Vec<_>>()
    };
    let heston = "heston;v0=0.16;kappa=1;theta=0.16;eta=2;rho=-0.8";
    for surface in [call!("implied_surface", heston, "0.01,0.5,5,50", "0.3:3:0.1"), "sample:option_quotes".into()] {
        assert_eq!(found(surface), ["none  "]);
    }
    assert_eq!(found("{term,0.9,1,1.1;1,0.2,0.24,0.2}".into()), ["butterfly 1 1"]);
    assert_eq!(found("{years,implied_vol;1,0.3;2,0.2}".into()), ["calendar 1 1"]);
    assert_eq!(found("{term,1,1.1;1,0.1,0.3}".into()), ["spread 1 1.1"]);
    // At the money a call is worth 2 N(s / 2) - 1.
    let profit = column(&call!("arbitrage_check", "{years,implied_vol;1,0.3;4,0.1}"), "profit")[0];
    assert_near(profit, libm::erf(0.15 / 2f64.sqrt()) - libm::erf(0.1 / 2f64.sqrt()), 1e-14);
}
