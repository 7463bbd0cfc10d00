//! A book's results by group and by part, its other charges, its reserve and its trace.

use super::*;
use libm::exp;

const BOOK: [&str; 2] = ["sample:policies", "sample:mortality"];
const REAL_WORLD: &str = "sample:real_world_economy";

#[test]
fn groups_add_up_to_the_total_and_have_their_own_errors() {
    let value = |book: &Table, more: &str| {
        call!("value_policies", "sample:economy", book, BOOK[1], format!("count=200;{more}"))
    };
    let book = call!("read", BOOK[0]);
    let each = value(&book, "");
    let grouped = value(&book, "by=benefit");
    let total = value(&book, "by=total");
    assert_eq!(total.rows(), 2);
    assert!([&each, &grouped].iter().all(|table| table.row(table.rows() - 1) == total.row(1)));
    let alone = value(&book, "by=total;where.benefit=death");
    for name in ["net", "net_std_error"] {
        assert_near(lookup(&grouped, "death", name), column(&alone, name)[0], 1e-6);
    }
    let by_branch =
        "{benefit,fund,guarantee,years,Branch;maturity,9,9,1,North;maturity,9,9,2,south;maturity,9,9,3,north}";
    let flows = call!("policy_cash_flows", "hardy-tse", by_branch, "", "count=32;by=branch;flows=maturity_payouts");
    assert_eq!(
        body(&flows).map(|row| format!("{} {}", row[0], row[8])).collect::<Vec<_>>()[2..4],
        ["3 North", "1 south"]
    );
    assert_eq!(column(&flows, "in_force"), [1.0, 1.0, 0.0, 1.0, 0.0, 0.0]);
    assert_refused(
        attempt!("value_policies", LOGNORMAL, by_branch, "", "rate=0;by=brunch"),
        ErrorKind::Data,
        &["did you mean branch"],
    );
}

#[test]
fn the_best_estimate_is_the_fund_the_intrinsic_value_and_the_time_value() {
    let book = "{benefit,fund,guarantee,years,fee,expense;maturity,100,130,10,0.01,1}";
    let valued = call!("value_policies", LOGNORMAL, book, "", "rate=0.02;count=50000;best_estimate=true");
    let intrinsic = 130.0 * exp(-0.2) - 100.0 * exp(-0.1);
    let expenses: f64 = (0..120).map(|month| exp(-0.02 * f64::from(month) / 12.0) / 12.0).sum();
    let [fund, non_unit, time_value, total] =
        ["fund", "non_unit", "time_value", "best_estimate"].map(|name| column(&valued, name)[0]);
    assert_near(non_unit, intrinsic + expenses - 100.0 * (1.0 - exp(-0.1)), 1e-9);
    assert_within_errors(
        &valued,
        "time_value",
        scalar(&call!("put_price", LOGNORMAL, 100, 130, 10, 0.02, 0.01)) - intrinsic,
    );
    assert_near(fund + non_unit + time_value, total, 1e-9);
}

#[test]
fn expenses_follow_the_scenarios_prices() {
    let book = "{benefit,fund,guarantee,years,expense,mix;maturity,0,0,10,12,shares}";
    let options = "count=500;expense_index=cpi;best_estimate=true";
    let valued = call!("value_policies", "sample:economy", book, "", options);
    let paths = call!("simulate", "sample:economy", 1, 0, 500, 119, "series=discount,cpi;layout=long");
    let deflated = column(&paths, "discount").into_iter().zip(column(&paths, "cpi")).zip(column(&paths, "step"));
    let expected =
        1.0 + deflated.filter(|&(_, step)| step > 0.0).map(|((discount, cpi), _)| discount * cpi).sum::<f64>() / 500.0;
    assert_near(column(&valued, "expenses")[0], expected, 1e-9);
    // The certain scenario discounts by today's curve, which the mean deflator meets only to its sampling error.
    assert_near(column(&valued, "non_unit")[0], expected, column(&valued, "expenses_std_error")[0]);
    assert_refused(
        attempt!("value_policies", "sample:economy", book.replace(",12,", ",,"), "", options),
        ErrorKind::Argument,
        &["expense_index"],
    );
}

#[test]
fn any_charge_is_solved_for() {
    let options = "rate=0.03;count=2000";
    for charge in ["fee", "rider_fee", "policy_fee", "surrender_charge", "allocation"] {
        let book = |value: f64| {
            format!(
                "{{benefit,fund,guarantee,years,premium,lapse,expense,{charge};maturity,50,40,10,10,0.1,0.1,{value}}}"
            )
        };
        let fair =
            column(&call!("fair_fee", LOGNORMAL, book(0.05), "", format!("{options};charge={charge}")), charge)[0];
        assert_near(column(&call!("value_policies", LOGNORMAL, book(fair), "", options), "net")[0], 0.0, 1e-6);
    }
    let book = "{benefit,fund,guarantee,years,policy_fee;maturity,100,50,10,5;maturity,100,500,10,}";
    let fees = call!("fair_fee", LOGNORMAL, book.replace(",50,10,5", ",10,10,2"), "", options);
    assert!(body(&fees).all(|row| row[1] == esgkit::Cell::Missing));
}

#[test]
fn a_reserve_is_never_below_the_cash_value() {
    let book =
        "{benefit,fund,guarantee,years,fee,duration,surrender_charge,count;maturity,100,100,5,0.03,1,0.09 0.02 0,10}";
    let risk =
        call!("policy_risk", "iln;mu=0.005;sigma=0.05", book, "", 0.7, "count=500;discount_rate=0.03;by=scenario");
    // The one claim comes last, so the net cost is greatest then, or else after the first year's fees.
    for (reserve, cost) in column(&risk, "reserve").into_iter().zip(column(&risk, "net_cost")) {
        assert_near(reserve, (1000.0 + cost).max(980.0), 1e-9);
    }
    assert!(column(&risk, "reserve").contains(&980.0));
}

#[test]
fn shares_of_the_reserve_add_up_by_group() {
    let risk = |more: &str| call!("policy_risk", REAL_WORLD, BOOK[0], BOOK[1], 0.7, format!("count=200;{more}"));
    let shares = column(&risk("by=benefit"), "reserve_cte");
    let cte = lookup(&risk(""), "reserve", "cte");
    assert_near(shares[..shares.len() - 1].iter().sum(), cte, 1e-9 * cte);
}

#[test]
fn a_representative_subset_has_the_measures_of_its_scenarios() {
    let book = "{benefit,fund,guarantee,years,fee;maturity,100,150,10,0.01}";
    let risk =
        |more: &str| call!("policy_risk", "hardy-tse", book, "", 0.7, format!("count=1000;discount_rate=0.03;{more}"));
    let all = risk("by=scenario");
    let subset = risk("by=scenario;subset=100");
    let mut numbers = column(&call!("representative_scenarios", "hardy-tse", 1, 1000, 120, 100), "scenario");
    numbers.sort_by(f64::total_cmp);
    assert!(body(&subset).eq(numbers.iter().map(|&number| all.row(number as usize + 1))));
}

#[test]
fn a_trace_can_be_followed_by_hand_and_ends_at_the_scenarios_value() {
    let trace = call!("trace_policy", "sample:economy", BOOK[0], "savings", 7, BOOK[1], "count=64");
    let at = |name: &str, step: usize| lookup(&trace, &step.to_string(), name);
    let mut present_value = 0.0;
    for step in 1..trace.rows() - 2 {
        let charged = ["allocation_charges", "fund_fees", "fund_costs", "policy_fees"]
            .map(|name| at(name, step))
            .iter()
            .sum::<f64>();
        let invested = at("fund", step - 1) + (at("premiums", step) - charged) / at("in_force", step - 1);
        assert_near(invested * at("growth", step), at("fund", step), 1e-6);
        let staying = (1.0 - at("death_rate", step)) * (1.0 - at("lapse_rate", step));
        assert_near(at("in_force", step - 1) * staying, at("in_force", step), 1e-12);
        present_value += at("discount", step - 1) * (at("expenses", step) - charged + at("fund_costs", step));
        present_value += at("discount", step) * (at("death_claims", step) - at("surrender_charges", step));
        assert_near(present_value, at("net_present_value", step), 1e-6);
    }
    let valued = call!("value_policies", "sample:economy", BOOK[0], BOOK[1], "count=64;by=scenario;where.id=savings");
    assert_near(900.0 * at("net_present_value", trace.rows() - 2), lookup(&valued, "7", "net"), 1e-6);
}

#[test]
fn a_hedge_follows_premiums_charges_and_bases() {
    let book = "{benefit,fund,guarantee,years,age,duration,premium,fee,fund_cost,rider_fee,policy_fee,death.rollup,death.rollup_cap,lapse;\
                maturity+death,50,55,9.3,70,1.7,12,0.01,0.005,0.005,0.3,0.05,120,0.1 0.05 0.03}";
    let model = "iln;mu=0.008;sigma=0.05";
    let hedge = call!("hedge_cost", model, book, LAW, 0.95, "discount_rate=0.03;count=1000");
    let valued = call!("value_policies", model, book, LAW, "rate=0.03;count=65536;sampling=sobol");
    let price = lookup(&hedge, "hedge_price", "mean");
    assert_within_errors(&valued, "claims", price);
    assert_near(lookup(&hedge, "hedged", "mean"), price, 3.0 * lookup(&hedge, "hedged", "mean_std_error"));
    // Only a right delta leaves an error that shrinks as the root of the interval.
    let error = |per_year: usize| {
        let model = format!("iln;annual.mu=0.08;annual.sigma=0.17;periods_per_year={per_year}");
        let book = "{benefit,fund,guarantee,years,premium;maturity,20,20,10,12}";
        lookup(&call!("hedge_cost", model, book, "", 0.95, "discount_rate=0.03;count=2000"), "hedging_error", "std_dev")
    };
    assert_near(error(12) / error(192), 4.0, 0.4);
}
