//! Risk-neutral values against closed forms and published prices.

use super::*;
use crate::economies::{G2, HULL_WHITE, economy};
use libm::exp;

const PLAIN: &str = "{id,benefit,fund,guarantee,years,fee;1,maturity,100,110,10,0.02}";

#[test]
fn a_maturity_guarantee_is_a_put() {
    for model in ["iln;mu=0.008;sigma=0.05", "hardy-tse"] {
        let valued = call!("value_policies", model, PLAIN, "", "rate=0.04;count=100000");
        assert_within_errors(&valued, "claims", scalar(&call!("put_price", model, 100, 110, 10, 0.04, 0.02)));
        assert_within_errors(&valued, "fees", 100.0 * (1.0 - exp(-0.2)));
    }
    let model = economy(G2, &[("shares", LOGNORMAL)], "correlation.shares.rates_y=0.3");
    let put =
        call!("contract_prices", model, format!("{{contract,fund,expiry,strike;put,shares,10,{}}}", 1.1 * exp(0.2)));
    assert_within_errors(
        &call!("value_policies", model, PLAIN, "", "count=100000"),
        "claims",
        100.0 * exp(-0.2) * column(&put, "value")[0],
    );
}

#[test]
#[ignore = "slow"]
fn the_greeks_are_those_of_the_put() {
    let net = |fund: f64, sigma: f64, rate: f64| {
        scalar(&call!("put_price", format!("iln;mu=0;sigma={}", sigma / 12f64.sqrt()), fund, 110, 10, rate, 0.02))
            - fund * (1.0 - exp(-0.2))
    };
    let valued = call!("value_policies", LOGNORMAL, PLAIN, "", "rate=0.04;count=100000;greeks=true");
    assert_within_errors(&valued, "delta", (net(101.0, 0.2, 0.04) - net(99.0, 0.2, 0.04)) / 2.0);
    assert_within_errors(&valued, "vega", (net(100.0, 0.21, 0.04) - net(100.0, 0.19, 0.04)) / 2.0);
    assert_within_errors(&valued, "rho", (net(100.0, 0.2, 0.0401) - net(100.0, 0.2, 0.0399)) / 2.0);
    assert!(column(&valued, "rho_std_error")[0] < 0.01 * column(&valued, "rho")[0].abs());
}

#[test]
fn an_annual_ratchet_has_the_value_that_spitzers_identity_gives() {
    let policy = "{benefit,fund,guarantee,years,ratchet_years;maturity,100,100,10,1}";
    let valued = call!(
        "value_policies",
        "lognormal;sigma=0.15;periods_per_year=1",
        policy,
        "",
        "rate=0.03;count=262144;sampling=sobol"
    );
    assert_within_errors(&valued, "claims", 17.710665);
    assert!(column(&valued, "claims_std_error")[0] < 0.01);
}

#[test]
#[ignore = "slow"]
fn withdrawals_have_the_five_reference_fees() {
    let book = "{benefit,fund,guarantee,years,withdrawals_per_year;withdrawal,100,100,10,4;withdrawal,100,100,20,4;withdrawal,100,100,25,4;withdrawal,100,100,10,1;withdrawal,100,100,10,12}";
    let fees = call!("fair_fee", LOGNORMAL, book, "", "rate=0.05;count=65536;sampling=sobol;sobol_points=2048");
    for ((fee, error), expected) in
        column(&fees, "fee").into_iter().zip(column(&fees, "std_error")).zip([95.81, 28.33, 17.69, 92.41, 96.63])
    {
        assert_near(1e4 * fee, expected, 3e4 * error);
        assert!(error < 0.5e-4);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn hardys_prices_are_met_but_for_her_errata() {
    let prices = data("real_world/hardy_guarantee_prices.csv");
    let mut published = Vec::new();
    let mut book = String::from("{benefit,rollup,rollup_years,renewal_years,fund,guarantee,years,fee");
    for row in body(&prices) {
        let [benefit, guarantee, dates] = [0, 1, 2].map(|at| row[at].to_string());
        let terms = match (benefit.as_str(), guarantee.as_str(), dates.as_str()) {
            (_, _, "5/15/25" | "10/20/30") | ("death_rollup_annual", "100", _) => continue,
            ("death_rollup_monthly", ..) => format!("death,0.05,{},", 1.0 / 12.0),
            ("death_rollup_annual", ..) => "death,0.05,1,".into(),
            ("renewal", ..) => "maturity+death,,,10".into(),
            _ => format!("{benefit},,,"),
        };
        book +=
            &format!(";{terms},100,{guarantee},{},{}", dates.rsplit('/').next().unwrap(), -12.0 * libm::log(0.9975));
        published.push(row[3].number().unwrap());
    }
    let options = "rate=0.06;count=262144;sampling=sobol;sobol_points=8192;bridge_years=20";
    let valued = call!("value_policies", LOGNORMAL, book + "}", data("real_world/hardy_decrements.csv"), options);
    assert_eq!(published.len(), 55);
    let gaps: Vec<f64> =
        column(&valued, "claims").iter().zip(published).map(|(found, price)| found / price - 1.0).collect();
    assert!(gaps.iter().all(|gap| (-0.0145..0.0).contains(gap)), "{gaps:.4?}");
}

#[test]
fn an_annuity_option_on_a_sure_sum_is_a_receiver_swaption() {
    // The fund is worthless, so the maturity guarantee makes the proceeds exactly 100.
    let book =
        "{benefit,fund,guarantee,years,annuity_rate,annuity_years,annuity_refund;maturity+annuity,0,100,10,0.03,15,1}";
    for rates in [HULL_WHITE, G2] {
        let model = economy(rates, &[("shares", LOGNORMAL)], "periods_per_year=1");
        let swaption = scalar(&call!("swaption_price", model, 10, 15, 0.03, "right=receiver"));
        let valued = call!("value_policies", model, book, "", "count=32768;sampling=sobol");
        assert_within_errors(&valued, "claims", 100.0 * (swaption + crate::economies::discount(10.0)));
        assert!(column(&valued, "claims_std_error")[0] < swaption);
    }
}

#[test]
fn without_a_guarantee_fees_and_payouts_add_up_to_the_fund() {
    let book =
        "{benefit,fund,guarantee,years,fee,age,lapse,mix;death,100,0,25,0.015,60,0.05,shares:0.5 bonds:0.3 cash:0.2}";
    let valued = call!("value_policies", "sample:economy", book, LAW, "count=40000;by=scenario");
    let totals: Vec<f64> =
        column(&valued, "fees").iter().zip(column(&valued, "payouts")).map(|(fees, payouts)| fees + payouts).collect();
    assert_near(mean(&totals), 100.0, 3.0 * std_dev(&totals) / 200.0);
    let in_cash = call!(
        "value_policies",
        "sample:economy",
        book.replace("shares:0.5 bonds:0.3 cash:0.2", "cash"),
        LAW,
        "count=50"
    );
    assert_near(column(&in_cash, "fees")[0] + column(&in_cash, "payouts")[0], 100.0, 1e-10);
}

#[test]
fn a_mix_that_many_hold_gives_each_the_bits_that_it_has_alone() {
    let book = |copies: usize| {
        format!("{{benefit,fund,guarantee,years,mix{}}}", ";maturity,9,9,3,shares:0.3 bonds:0.7".repeat(copies))
    };
    let value = |copies: usize| {
        call!("value_policies", "sample:economy", book(copies), "", "count=50;greeks=true;best_estimate=true")
    };
    assert_eq!(value(9).row(1), value(1).row(1));
}

#[test]
fn any_thread_count_or_split_of_the_book_gives_the_same_bits() {
    let book = call!("read", "sample:policies");
    let mortality = "sample:mortality";
    let value = |book: &Table, more: &str| {
        call!("value_policies", "sample:economy", book, mortality, format!("count=333;greeks=true;{more}"))
    };
    let whole = value(&book, "threads=1");
    for more in ["threads=2", "threads=5"] {
        assert!(whole == value(&book, more), "{more}");
    }
    for simd in ["portable", "avx2", "avx512"] {
        match attempt!(
            "value_policies",
            "sample:economy",
            book,
            mortality,
            format!("count=333;greeks=true;simd={simd}")
        ) {
            Ok(valued) => assert!(valued == whole, "{simd}"),
            Err(error) => assert_mentions(&error.to_string(), &["lacks"]),
        }
    }
    let later = value(&Table::new(book.columns(), [book.row(0), book.row(3), book.row(7)].concat()), "");
    assert!(later.row(1) == whole.row(3) && later.row(2) == whole.row(7));
    let risk = |threads: u8| {
        call!(
            "policy_risk",
            "sample:real_world_economy",
            book,
            mortality,
            0.9,
            format!("count=333;by=policy;threads={threads}")
        )
    };
    assert!(risk(1) == risk(3));
}

#[test]
#[ignore = "slow"]
fn errors_within_one_scramble_cover_and_are_below_plain_ones() {
    let book = "{benefit,fund,guarantee,years,mix;maturity,100,100,10,shares}";
    let exact =
        column(&call!("contract_prices", "sample:economy", "{contract,fund,expiry,strike;put,shares,10,1}"), "value")
            [0];
    let valued = |options: String| {
        let result = call!("value_policies", "sample:economy", book, "", format!("count=1024;{options}"));
        (column(&result, "claims")[0] - 100.0 * exact, column(&result, "claims_std_error")[0])
    };
    let runs: Vec<(f64, f64)> = (0..100).map(|seed| valued(format!("sampling=sobol;seed={seed}"))).collect();
    let errors: Vec<f64> = runs.iter().map(|&(_, error)| error).collect();
    assert!(runs.iter().filter(|(miss, error)| miss.abs() <= 2.0 * error).count() >= 95);
    let (_, plain_error) = valued(String::new());
    assert!(mean(&errors) < 0.7 * plain_error);
}

#[test]
fn a_fund_that_is_all_but_lost_is_valued_as_by_the_general_rules() {
    // The index falls by a factor of 1e60 within the term, and a renewal refills the fund.
    let model = "iln;mu=-0.6;sigma=0.05";
    let rows: String =
        (1..=5).map(|row| format!(";{row},maturity+death,100,100,20,0.01,50,0.05,{},4", row % 2)).collect();
    let header = "id,benefit,fund,guarantee,years,fee,age,lapse,lapse_sensitivity,renewal_years";
    for book in [format!("{{{header}{rows}}}"), format!("{{{header};1,maturity+death,100,100,20,0.01,50,0.05,1,4}}")] {
        let claims = |flows: &str| {
            let options = format!("count=40;{flows}");
            column(&call!("policy_cash_flows", model, *book, "sample:mortality", options), "claims")
        };
        assert_all_near(&claims(""), &claims("flows=death_payouts"), 1e-9);
    }
}

#[test]
fn a_holding_that_is_wholly_lost_leaves_the_guarantee_to_pay() {
    // The index is 0 within seven years. With one fund, it makes no difference whether the mix is rebalanced.
    let model = "iln;mu=-9;sigma=0.05";
    for (columns, values, claim) in [("fee", "0.01", 100.0), ("premium,mix", "12,index", 220.0)] {
        let flows = |fund: &str| {
            let book = format!("{{benefit,{fund},guarantee,years,{columns};maturity,100,100,10,{values}}}");
            call!("policy_cash_flows", model, book, "", "count=32")
        };
        let held = flows("fund.index");
        assert_near(column(&held, "claims")[9], claim, 1e-9);
        assert_all_near(&column(&held, "fees"), &column(&flows("fund"), "fees"), 1e-12);
    }
}
