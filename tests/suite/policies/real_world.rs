//! Capital and hedging.

use super::*;
use libm::exp;

const PLAIN: &str = "{id,benefit,fund,guarantee,years,fee;1,maturity,100,100,10,0}";

#[test]
fn a_plain_guarantee_has_the_exact_quantile_and_cte() {
    let book = "{benefit,fund,guarantee,years;maturity,100,150,10}";
    let exact = call!("guarantee_risk", "hardy-tse", 100, 150, 10, 0, 0.95);
    let risk = call!("policy_risk", "hardy-tse", book, "", 0.95, "discount_rate=0;count=100000");
    for name in ["quantile", "cte"] {
        assert_within_errors(&risk, name, column(&exact, name)[0]);
    }
}

#[test]
fn the_policies_shares_add_up_to_the_cte_of_the_scenarios() {
    let risk = |by: &str| {
        call!(
            "policy_risk",
            "sample:real_world_economy",
            "sample:policies",
            "sample:mortality",
            0.9,
            format!("count=500;by={by}")
        )
    };
    let scenarios = risk("scenario");
    let policies = risk("policy");
    let book = risk("book");
    for (measure, share) in [(1, "net_cost_cte"), (2, "deficiency_cte"), (3, "reserve_cte")] {
        let mut values = column(&scenarios, &scenarios.row(0)[measure].to_string());
        values.sort_by(f64::total_cmp);
        let cte = mean(&values[450..]);
        let shares = column(&policies, share);
        for found in [column(&book, "cte")[measure - 1], shares[10], shares[..10].iter().sum()] {
            assert_near(found, cte, 1e-9 * cte.abs());
        }
    }
}

#[test]
fn cash_flows_and_deficiency_follow_a_fund_that_does_not_move() {
    let still = "iln;mu=0;sigma=1e-12;periods_per_year=1";
    let book =
        "{benefit,fund,guarantee,years,fee,lapse,count;maturity,100,120,1,0.05,0.1,3;maturity,1000,0,3,0.05,0,1}";
    let flows = call!("policy_cash_flows", still, book, "", "count=40");
    let charge = 1.0 - exp(-0.05);
    let claim = 2.7 * (120.0 - 100.0 * exp(-0.05));
    assert_near(column(&flows, "claims")[0], claim, 1e-8);
    assert_near(column(&flows, "fees")[0], 1300.0 * charge, 1e-8);
    assert_near(column(&flows, "fees")[2], 1000.0 * exp(-0.1) * charge, 1e-8);
    let risk = column(&call!("policy_risk", still, book, "", 0.5, "count=40;discount_rate=0"), "cte");
    assert_near(risk[0], claim - 300.0 * charge - 1000.0 * (1.0 - exp(-0.15)), 1e-7);
    assert_near(risk[1], claim - 1300.0 * charge, 1e-7);
}

#[test]
fn hedging_error_shrinks_as_the_root_of_the_interval() {
    let hedge = |more: &str| {
        call!(
            "hedge_cost",
            "iln;mu=0.001;sigma=0.028867513459481287;periods_per_year=48",
            PLAIN,
            "",
            0.95,
            format!("discount_rate=0.03;count=8000;{more}")
        )
    };
    let spreads = [16.0, 4.0, 1.0]
        .map(|steps| lookup(&hedge(&format!("rebalance_years={}", steps / 48.0)), "hedging_error", "std_dev"));
    assert_near(spreads[0] / spreads[1], 2.0, 0.15);
    assert_near(spreads[1] / spreads[2], 2.0, 0.15);
    let free = hedge("");
    let costly = hedge("transaction_cost=0.002");
    let put = scalar(&call!("put_price", format!("iln;mu=0;sigma={}", 0.2 / 12f64.sqrt()), 100, 100, 10, 0.03));
    assert_near(lookup(&free, "hedge_price", "mean"), put, 1e-8);
    assert_near(lookup(&free, "hedging_error", "mean"), 0.0, 3.0 * lookup(&free, "hedging_error", "mean_std_error"));
    assert!(lookup(&free, "hedged", "cte") < 0.4 * lookup(&free, "unhedged", "cte"));
    let dealing = lookup(&costly, "transaction_costs", "mean");
    assert!(dealing > 0.1);
    assert_near(lookup(&costly, "hedged", "mean") - lookup(&free, "hedged", "mean"), dealing, 1e-9);
}

#[test]
fn a_hedged_death_guarantee_costs_its_value() {
    let book = "{benefit,fund,guarantee,years,fee,age,lapse;death+maturity,100,110,5,0.02,75,0.04}";
    let model = "iln;mu=0.008;sigma=0.05";
    let hedge = call!("hedge_cost", model, book, LAW, 0.95, "discount_rate=0.03;count=2000");
    assert_within_errors(
        &call!("value_policies", model, book, LAW, "rate=0.03;count=100000"),
        "claims",
        lookup(&hedge, "hedge_price", "mean"),
    );
    assert!(lookup(&hedge, "hedging_error", "std_dev") < 0.1 * lookup(&hedge, "hedged", "mean"));
}
