//! Each benefit is valued as its name says.

use super::*;

#[test]
fn an_annuity_is_bought_with_the_greater_of_the_fund_and_the_guarantee() {
    let valued = call!("value_policies", LOGNORMAL, file("gmib.csv"), "sample:mortality", AT_3_PER_CENT);
    assert_claims(&valued, "base150", 27.13);
    assert_claims(&valued, "base100_rollup5", 32.88);
    // The option is in the money, so its holders lapse less.
    assert_claims(&valued, "gao_lapse5", 34.50);
    assert!(lookup(&valued, "gao_lapse5_dynamic", "claims") > lookup(&valued, "gao_lapse5", "claims"));
}

#[test]
fn withdrawals_follow_their_guarantee_and_nobody_lapses_from_an_empty_fund() {
    let valued = call!("value_policies", LOGNORMAL, file("gmwb_ratchet.csv"), "", AT_3_PER_CENT);
    for (id, claims) in [("ratchet", 12.42), ("w7_g100", 9.15), ("lapse5", 4.66), ("empty_fund_lapse5", 74.08)] {
        assert_claims(&valued, id, claims);
    }
    assert!(lookup(&valued, "rollup", "claims") > lookup(&valued, "plain", "claims") + 1.0);
}

#[test]
fn dates_count_from_issue_and_a_rollup_leaves_the_ratchet_alone() {
    let valued = call!("value_policies", LOGNORMAL, file("dates.csv"), "", AT_3_PER_CENT);
    for (id, claims) in [("rollup3", 39.17), ("ratchet3", 23.82), ("renew10_25y", 39.81), ("both", 49.96)] {
        assert_claims(&valued, id, claims);
    }
}

#[test]
fn a_value_is_refused_if_fees_and_payouts_do_not_add_up_to_the_fund() {
    let book = "{benefit,fund,guarantee,years,fee;maturity,100,100,100,0.01}";
    assert_refused(attempt!("value_policies", model("vol80.json"), book), ErrorKind::NoSolution, &["not 100%"]);
}

#[test]
fn an_annuity_beyond_the_curve_needs_a_choice_of_extension() {
    let model = "economy;rates=hull-white;rates.a=0.03;rates.sigma=0.008;rates.curve=1:0.03,15:0.04;shares=lognormal;shares.sigma=0.2";
    let book = "{benefit,fund,years,age,annuity_rate;annuity,100,20,45,0.07}";
    let message = refusal!("value_policies", model, book, "sample:mortality", "count=2000");
    let extended = call!("model", model, remedy(&message, "rates.extrapolate_from="));
    assert!(column(&call!("value_policies", extended, book, "sample:mortality", "count=2000"), "claims")[0] > 0.0);
}

#[test]
fn a_reserve_is_refused_on_risk_neutral_scenarios() {
    for function in ["policy_risk", "policy_cash_flows"] {
        let message = refusal!(function, "sample:economy", "sample:policies", "sample:mortality");
        assert_mentions(&message, &["risk-neutral", "measure=real_world"]);
    }
}

/// If each policy of 80 years held a copy of its 960 death rates, the book would pass the limit on memory.
#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn a_large_book_shares_its_mortality() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..200_000).map(|row| format!("death,100,100,80,{}\n", 55 + row % 20)).collect();
    std::fs::write(folder.path().join("book.csv"), format!("benefit,fund,guarantee,years,age\n{rows}")).unwrap();
    let command = "esgkit value-policies 'lognormal;sigma=0.05' book.csv --mortality sample:mortality --rate 0.03";
    let output = shell(folder.path(), &format!("ulimit -d 400000; {command} --count 32 --threads 1 --format csv"));
    assert_eq!(stdout(output).lines().count(), 200_002);
}
