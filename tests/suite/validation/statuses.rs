//! Anything but a pass reaches the exit status, and each option of the tests counts.

use super::*;

#[test]
fn a_small_set_is_inconclusive_and_the_advised_count_passes() {
    let test = |options: &str| market_test(ECONOMY, "10,40", &Table::default(), &format!("tests=fund;{options}"));
    // This seed's deflated fund is more than 10% short at 40 years.
    let is_short = |answer: &Answer| column(&answer.table, "simulated")[1] < 0.9;
    let answer = (1..200).map(|seed| test(&format!("scenarios=1000;seed={seed}"))).find(is_short).unwrap();
    assert_eq!(
        (texts(&answer.table, "result")[1].as_str(), overall(&answer.table).as_str()),
        ("inconclusive", "inconclusive")
    );
    assert_eq!(test(&remedy(&answer.failure.unwrap(), "scenarios=")).failure, None);
    assert_eq!(test("scenarios=1000;martingale_tolerance=0.02").failure, None);
}

#[test]
fn only_a_pass_has_status_0_and_survives_strict() {
    let folder = tempfile::tempdir().unwrap();
    let calm = "lognormal;sigma=0.02;expected_return=0.05";
    let cases: [(&[&str], i32); 6] = [
        (&["market-test", calm, "--terms", "1", "--rate", "0.03", "--scenarios", "20000"], 0),
        (&["market-test", calm, "--terms", "1", "--rate", "0.03", "--scenarios", "20"], 3),
        (&["martingale-test", calm, "--terms", "1", "--rate", "0.03", "--measure", "real_world"], 3),
        (&["repricing-test", calm, "--terms", "1", "--rate", "0.03", "--scenarios", "20"], 3),
        (&["wealth-factors", "iln;mu=0.008;sigma=0.02"], 3),
        (&["wealth-factors", "sample:us_market_rsln2"], 0),
    ];
    for (words, status) in cases {
        let output = esgkit(folder.path(), words);
        assert_eq!(output.status.code(), Some(status), "{words:?}");
        assert_mentions(&String::from_utf8_lossy(&output.stdout), &["result"]);
        assert!(!String::from_utf8_lossy(&output.stderr).contains("warning"));
        let strict = esgkit(folder.path(), &[words, &["--strict"]].concat());
        assert_eq!(strict.status.code(), Some(status.min(1)), "{words:?}");
    }
}

#[test]
fn the_views_show_the_rows_of_market_test() {
    let options = "scenarios=2000;seed=5";
    let whole = call!("market_test", "hardy-tse", "1,3", "", format!("rate=0.03;dividend_yield=0.01;{options}"));
    let martingale = call!("martingale_test", "hardy-tse", "3,1", 0.03, 0.01, options);
    let puts = call!("repricing_test", "hardy-tse", "1,3", 1, 0.03, 0.01, options);
    let scores = column(&whole, "z");
    assert_eq!(texts(&whole, "test"), ["fund", "fund", "leakage", "fund_option", "fund_option"]);
    assert_eq!((column(&martingale, "z"), column(&puts, "z")), (vec![scores[1], scores[0]], scores[3..].into()));
}

#[test]
fn any_model_is_tested_once_its_remedies_are_given() {
    for model in ["za-2018", "airg-2019-12"] {
        let rate = remedy(&refusal!("market_test", model, 1), "rate=");
        let measure = remedy(&refusal!("market_test", model, 1, "", rate), "measure=");
        let verdict = overall(&call!("market_test", model, 1, "", format!("{rate};{measure};scenarios=4000")));
        assert!(verdict == "fail" || verdict == "untested", "{model} is {verdict}");
    }
    let answer = market_test("sample:real_world_economy", "5", &Table::default(), "scenarios=1000");
    assert_eq!(overall(&answer.table), "fail");
    assert!(answer.notes.iter().all(|note| !note.starts_with("warning")));
}

#[test]
fn an_option_without_effect_is_refused() {
    for (options, cause) in [
        ("rate=0.03", "option rate"),
        ("measure=real_world", "option measure"),
        ("fund_fit_tolerance=0.2", "fund_fit_tolerance"),
        ("tests=fund;volatility_tolerance=0.2", "volatility_tolerance"),
        ("tests=fund,real_curve", "real_curve"),
        ("ignore=cash", "option ignore"),
        ("volatility_tolerance=10", "volatility_tolerance"),
    ] {
        let outcome = attempt!("market_test", ECONOMY, 1, "", format!("scenarios=100;{options}"));
        assert_refused(outcome, ErrorKind::Argument, &[cause]);
    }
}

#[test]
fn a_real_world_figure_refuses_risk_neutral_scenarios() {
    let economy = format!("{ECONOMY};shares.risk_premium=0.04");
    let rates = "hull-white;a=0.03;sigma=0.008;curve=0.03";
    for (model, name, series) in [(economy.as_str(), "measure", "shares"), (rates, "term_premium", "cash")] {
        let options = format!("scenarios=200;series={series}");
        let entry = remedy(&refusal!("wealth_factors", model, "", options), &format!("{name}="));
        call!("wealth_factors", format!("{model};{entry}"), "", options);
    }
}
