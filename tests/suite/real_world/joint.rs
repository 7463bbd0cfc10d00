//! Several funds that switch regime together.

use super::{PAIR, TRIO};
use crate::economies::{HULL_WHITE, economy};
use crate::hosts::abi::{Handle, simulate};
use crate::scenarios::engine::RSLN3;
use crate::support::*;
use esgkit::{ErrorKind, Table};
use libm::{exp, log};

const FOUR: &str = "input=simple_returns;from=1956;funds=sp500,small_value,long_government,long_corporate";
const LOGS: &str = "input=log_returns";

fn returns_of(model: &str, scenario: u64, periods: usize) -> [Vec<f64>; 2] {
    let values = simulate(&Handle::new(model), 1, scenario, 1, periods, "series=a.log_return,b.log_return");
    [0, 1].map(|fund| nth(&values, fund, 2))
}

fn history(model: &str, scenario: u64, periods: usize) -> Table {
    let [a, b] = returns_of(model, scenario, periods);
    table_of(&[("a", &a), ("b", &b)])
}

/// The errors of a fit to one simulated history, in standard errors.
fn standard_errors_off(truth: &str, scenario: u64, periods: usize) -> Vec<f64> {
    let fit = call!("fit", history(truth, scenario, periods), truth.split(';').next().unwrap(), LOGS);
    let true_value = |name: String| {
        let spellings = [name.replace(".a.b", ".b.a"), name];
        spellings.iter().find_map(|name| attempt!("model_get", truth, name).ok()).map_or(0.0, |it| scalar(&it))
    };
    body(&fit).filter_map(|row| Some((row[1].number()? - true_value(row[0].to_string())) / row[2].number()?)).collect()
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_optima_of_four_five_and_six_funds() {
    let assets = data("real_world/us_assets_monthly.csv");
    let five = "input=simple_returns;funds=sp500,small_growth,small_value,long_government,long_corporate";
    let cases = [
        (FOUR, 7446.300, [0.0986, 0.1809]),
        (five, 13130.707, [0.0883, 0.2120]),
        ("input=simple_returns;from=1956", 13037.871, [0.0175, 0.0027]),
    ];
    for (options, reference, probabilities) in cases {
        let fit = call!("fit", assets, "joint-rsln2", options);
        assert!((reference..reference + 0.01).contains(&entry(&fit, "loglik")), "{}", entry(&fit, "loglik"));
        ["p12", "p21"]
            .iter()
            .zip(probabilities)
            .for_each(|(name, probability)| assert_near(entry(&fit, name), probability, 1e-4));
        assert!(entry(&fit, "converged") == 1.0 && entry(&fit, "se.p12") > 0.0);
        assert_eq!(call!("model", call!("model_json", fit)), fit);
        assert_eq!(warnings!("fit", assets, "joint-rsln2", options), [""; 0]);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_forms_are_compared_and_backtested() {
    let assets = data("real_world/us_assets_monthly.csv");
    let table = call!("compare", assets, "joint-rsln2", FOUR);
    assert_eq!(column(&table, "k"), [14.0, 30.0, 48.0]);
    assert!(column(&table, "loglik").is_sorted_by(|a, b| a + 30.0 < *b));
    let backtest =
        call!("backtest", assets, "joint-rsln2", 2021, format!("{FOUR};series=long_government;scenarios=10000"));
    let year: f64 = column(&assets, "long_government").iter().rev().take(12).map(|it| 1.0 + it).product();
    assert_near(column(&backtest, "actual")[11], year, 1e-13);
    assert!(column(&backtest, "percentile")[11] < 0.05);
}

#[test]
fn a_model_with_variants_is_compared_alone() {
    let funds = Table::from("sample:sp500");
    let cascade = Table::from("sample:cascade");
    for (data, models, alone, options, variant) in [
        (funds, "joint-iln,joint-rsln2", "joint-iln", "funds=open,close;input=prices;frequency=monthly", "joint-rsln3"),
        (cascade, "rsln2,za-2018", "wilkie", "", "inflation_model=ar1"),
    ] {
        assert_refused(
            attempt!("compare", data, models, options),
            ErrorKind::Argument,
            &[&format!("give {alone} alone")],
        );
        assert_mentions(&format!("{:?}", call!("compare", data, alone, options)), &[variant]);
    }
}

#[test]
fn one_fund_is_hardys_model() {
    for (single, joint, period) in
        [("rsln2", "joint-rsln2", "from=1956-02;to=1999"), ("rsln2", "joint-rsln2", ""), ("iln", "joint-iln", "")]
    {
        let [single, joint] = [single, joint].map(|name| call!("fit", "sample:us_market", name, period));
        assert_near(entry(&joint, "loglik"), entry(&single, "loglik"), 1e-9);
        for row in body(&single).filter(|row| row[2].number().is_some()) {
            let name = row[0].to_string();
            let error = row[2].number().unwrap();
            let name = if name.starts_with('p') { name } else { name + ".index" };
            assert_near(entry(&joint, &name), row[1].number().unwrap(), 1e-6 * error);
            assert_near(entry(&joint, &format!("se.{name}")), error, 1e-4 * error);
        }
    }
    let hardy = "rsln2;mu1=0.0123;sigma1=0.0347;p12=0.0371;mu2=-0.0157;sigma2=0.0778;p21=0.2101";
    for (single, options) in [(hardy, ""), (hardy, "rate=0.05;dividend_yield=0.01"), (RSLN3, "regime=2")] {
        let named =
            |entry: &str| if entry.starts_with(['m', 's']) { entry.replace('=', ".index=") } else { entry.into() };
        let joint = format!("joint-{}", single.split(';').map(named).collect::<Vec<_>>().join(";"));
        let paths = [single, &joint].map(|model| bits(&simulate(&Handle::new(model), 3, 0, 40, 50, options)));
        assert_eq!(paths[0], paths[1]);
        let probabilities = [
            call!("regime_probabilities", single, "sample:us_market"),
            call!("regime_probabilities", joint, "sample:us_market"),
        ];
        for name in ["filtered_1", "smoothed_2"] {
            column(&probabilities[0], name)
                .into_iter()
                .zip(column(&probabilities[1], name))
                .for_each(|(a, b)| assert_near(a, b, 1e-11));
        }
    }
}

#[test]
fn the_smoother_sums_over_every_path_of_regimes() {
    let [a, b] = returns_of(PAIR, 5, 10);
    let density = |k: usize, t: usize| {
        let [mu_a, mu_b, sigma_a, sigma_b, rho] =
            [[0.012, 0.004, 0.035, 0.015, 0.3], [-0.015, 0.007, 0.075, 0.03, -0.4]][k];
        let x = (a[t] - mu_a) / sigma_a;
        let y = (b[t] - mu_b) / sigma_b;
        let left = 1.0f64 - rho * rho;
        exp(-(x * x - 2.0 * rho * x * y + y * y) / (2.0 * left)) / (sigma_a * sigma_b * left.sqrt())
    };
    let weight = |path: usize| {
        let moves = (1..10).map(|t| [[0.96, 0.04], [0.2, 0.8]][path >> (t - 1) & 1][path >> t & 1]);
        [0.2, 0.04][path & 1] * moves.chain((0..10).map(|t| density(path >> t & 1, t))).product::<f64>()
    };
    let smoothed = column(&call!("regime_probabilities", PAIR, table_of(&[("b", &b), ("a", &a)]), LOGS), "smoothed_2");
    for (t, ours) in smoothed.into_iter().enumerate() {
        assert_near(
            ours,
            (0..1024).filter(|path| path >> t & 1 == 1).map(weight).sum::<f64>() / (0..1024).map(weight).sum::<f64>(),
            1e-12,
        );
    }
}

#[test]
fn parameters_are_recovered_and_intervals_cover() {
    let errors = standard_errors_off(TRIO, 0, 4000);
    assert!(errors.len() == 21 && errors.iter().all(|z| z.abs() < 3.5), "{errors:?}");
    let errors: Vec<f64> = (0..60).flat_map(|scenario| standard_errors_off(PAIR, scenario, 1000)).collect();
    assert_eq!(errors.len(), 60 * 12);
    assert_near(mean(&errors.iter().map(|z| f64::from(z.abs() < 1.96)).collect::<Vec<_>>()), 0.95, 0.025);
}

#[test]
fn twenty_funds_fit_and_can_be_stored() {
    let fund = |i: usize| {
        let pairs: String = (0..i).map(|j| format!(";rho1.f{i}.f{j}=0.2;rho2.f{i}.f{j}=0.6")).collect();
        format!(";mu1.f{i}=0.01;sigma1.f{i}=0.03;mu2.f{i}=-0.01;sigma2.f{i}=0.07{pairs}")
    };
    let model = |funds: usize| format!("joint-rsln2;p12=0.05;p21=0.1{}", (0..funds).map(fund).collect::<String>());
    let fit = call!("fit", call!("simulate_path", model(20), 1, 0, 500), "joint-rsln2", {
        format!("input=prices;funds={}", (0..20).map(|i| format!("f{i}")).collect::<Vec<_>>().join(","))
    });
    assert!(fit.rows() < 500 && entry(&fit, "converged") == 1.0);
    assert_near(entry(&fit, "rho2.f3.f17"), 0.6, 3.0 * entry(&fit, "se.rho2.f3.f17"));
    assert_eq!(call!("model", call!("model_json", fit)), fit);
    assert_refused(attempt!("model", model(21)), ErrorKind::Limit, &["20"]);
}

#[test]
fn awkward_data_and_entries_get_a_clear_outcome() {
    let [a, b] = returns_of(PAIR, 0, 240);
    let (sum, late): (Vec<f64>, _) =
        (a.iter().zip(&b).map(|(a, b)| a + b).collect(), [vec![f64::NAN; 24], b[24..].to_vec()].concat());
    let months: Vec<f64> = (0..240).map(|t| f64::from(200_001 + t / 12 * 100 + t % 12)).collect();
    let ragged = table_of(&[("date", &months), ("a", &a), ("b", &late)]);
    let period = "from=2001-12;to=2019-12";
    assert_refused(attempt!("fit", ragged, "joint-iln", LOGS), ErrorKind::Data, &["2002-01", "returns of a", period]);
    assert_eq!(entry(&call!("fit", ragged, "joint-iln", format!("{LOGS};{period}")), "n"), 216.0);
    let repeated = table_of(&[("a", &a), ("b", &b), ("copy", &a), ("both", &sum), ("flat", &[0.001; 240])]);
    for (funds, kind, cause) in [
        ("a,b,copy", ErrorKind::Data, "copy"),
        ("a,b,both", ErrorKind::Data, "a and b"),
        ("a,flat", ErrorKind::Data, "flat"),
        ("a,a", ErrorKind::Argument, "twice"),
        ("a,bb", ErrorKind::Data, "did you mean b?"),
    ] {
        assert_refused(attempt!("fit", repeated, "joint-rsln2", format!("{LOGS};funds={funds}")), kind, &[cause]);
    }
    assert_eq!(entry(&call!("fit", repeated, "joint-rsln2", "input=log_returns;funds=a,b"), "converged"), 1.0);
    assert_refused(attempt!("fit", history(PAIR, 0, 17), "joint-rsln2", LOGS), ErrorKind::Data, &["18"]);
    assert_eq!(entry(&call!("fit", history(PAIR, 0, 17), "joint-iln", LOGS), "n"), 17.0);
    let per_cent = table_of(&[("a", &a.iter().map(|it| 100.0 * it).collect::<Vec<_>>()), ("b", &b)]);
    assert_refused(attempt!("fit", per_cent, "joint-iln", LOGS), ErrorKind::Data, &["units.a=percent"]);
    let third = "mu1.c=0;sigma1.c=0.01;mu2.c=0;sigma2.c=0.01";
    for (entries, cause) in [
        ("mu1.c=0", "sigma1.c"),
        ("rho1.a.z=0.1", "rho1.a.z"),
        (&format!("{third};rho1.a.c=0.9;rho1.b.c=-0.9"), "hold"),
    ] {
        assert_refused(attempt!("model", format!("{PAIR};{entries}")), ErrorKind::Model, &[cause]);
    }
}

#[test]
fn in_an_economy_each_regime_keeps_its_covariance_in_either_measure() {
    let whole = |measure: &str| {
        economy(HULL_WHITE, &[("funds", PAIR)], &format!("measure={measure};correlation.funds_a.rates=0.4"))
    };
    let values =
        simulate(&Handle::new(&whole("real_world")), 1, 0, 200_000, 1, "series=funds.a,funds.b,funds.regime,rates.x");
    for (regime, [mu, sigma, rho]) in [(1.0, [0.004, 0.015, 0.3]), (2.0, [0.007, 0.03, -0.4])] {
        let held: Vec<f64> = values
            .chunks(4)
            .filter(|row| row[2] == regime)
            .flat_map(|row| [log(row[0]), log(row[1]), row[3]])
            .collect();
        let [a, b, rates] = [0, 1, 2].map(|series| nth(&held, series, 3));
        // Each tolerance is three standard errors.
        let margin = 3.0 / (b.len() as f64).sqrt();
        assert_near(mean(&b), mu, margin * sigma);
        assert_near(std_dev(&b), sigma, margin * sigma / 2f64.sqrt());
        assert_near(correlation(&a, &b), rho, margin * (1.0 - rho * rho));
        assert_near(correlation(&a, &rates), 0.4, margin * (1.0 - 0.4 * 0.4));
    }
    let values =
        simulate(&Handle::new(&whole("risk_neutral")), 1, 0, 20_000, 60, "series=discount,funds.a,funds.b;every=60");
    for fund in [1, 2] {
        let deflated: Vec<f64> = values.chunks(3).map(|row| row[0] * row[fund]).collect();
        assert_near(mean(&deflated), 1.0, 3.5 * std_dev(&deflated) / 20_000f64.sqrt());
    }
}
