//! Solvency II's standard formula.

use crate::economies::{self, HULL_WHITE, JLT};
use crate::support::*;
use esgkit::Table;

/// A policy that pays its guarantee less its fund, whatever happens. Its claims move one for one with its holding.
const CERTAIN: &str = "{benefit,fund,guarantee,years,mix;maturity,100,100000,1,FUND}";
const EXACT: &str = "rules=2015;liability=claims";

fn annual_curve(terms: &[f64], rates: &[f64]) -> Table {
    table_of(&[("term", terms), ("annual_rate", rates)])
}

/// The economy of the reference guarantee, on this curve.
fn on_curve(curve: &Table) -> Table {
    let text = format!(
        "economy;periods_per_year=1;{};shares=lognormal;shares.sigma=0.2;shares.risk_class=type1;correlation.shares.rates=0.2",
        economies::part("rates", HULL_WHITE)
    );
    call!("model", text, "", curve)
}

fn annual_spots(model: &Table, terms: &[f64]) -> Vec<f64> {
    terms.iter().map(|term| libm::expm1(entry(model, &format!("rates.curve.{term}")))).collect()
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_shocked_curves_are_eiopas() {
    for date in ["2020-12-31", "2023-12-31"] {
        let published = data(&format!("close/eiopa_{date}_eur_shocked.csv"));
        let terms = column(&published, "term");
        let [basic, adjusted] = ["basic", "with_va"].map(|name| annual_curve(&terms, &column(&published, name)));
        for direction in ["up", "down"] {
            let options = format!("rules=2015;standard=interest_{direction}");
            let plain = call!("stress", on_curve(&basic), options);
            assert_all_near(&annual_spots(&plain, &terms), &column(&published, direction), 0.0501e-4);
            let with_va = call!("stress", on_curve(&adjusted), options, basic);
            assert_all_near(
                &annual_spots(&with_va, &terms),
                &column(&published, &format!("{direction}_with_va")),
                0.0501e-4,
            );
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_shocks_and_the_extrapolation_of_2027_are_the_references() {
    let expected = data("close/eur_shocked_2027.csv");
    for rows in [0..20, 20..40] {
        let [terms, basic, up, down] =
            ["term", "basic", "up", "down"].map(|name| column(&expected, name)[rows.clone()].to_vec());
        for (direction, shocked) in [("up", up), ("down", down)] {
            let options = format!("rules=2027;ufr=0.033;last_liquid_point=20;standard=interest_{direction}");
            let stressed = call!("stress", on_curve(&annual_curve(&terms, &basic)), options);
            assert_all_near(&annual_spots(&stressed, &terms), &shocked, 1e-8);
        }
    }
    let expected = data("close/eur_2025-02-10_extrapolated_2027.csv");
    let options = "instrument=par;coupons_per_year=1;rules=2027;last_liquid_point=20;liquid_weights=20:0.3,25:0.15,30:0.4,40:0.1,50:0.05";
    let curve =
        call!("smith_wilson", data("market/eur_2025-02-10_par_swaps.csv"), column(&expected, "term"), 0.033, options);
    assert_all_near(&column(&curve, "annual_rate"), &column(&expected, "spot"), 1e-9);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn bonds_lose_what_the_table_of_spreads_gives() {
    let expected = data("close/spread_expected.csv");
    for name in expected.row(0)[1..].iter().map(ToString::to_string) {
        for (duration, fall) in column(&expected, "duration").into_iter().zip(column(&expected, &name)) {
            // At rates of 0 a zero's modified duration is its term.
            let rates = economies::part("rates", HULL_WHITE);
            let class = name.replace('_', "");
            let model =
                format!("economy;{rates};rates.curve=0;bonds=bond-fund;bonds.term={duration};bonds.risk_class={class}");
            let stressed = call!("stress", model, "rules=2015;standard=spread");
            assert_near(1.0 - entry(&stressed, "bonds.revaluation"), fall, 1e-9);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_total_is_the_references_under_both_rules() {
    let expected = data("close/market_capital_expected.csv");
    let parts =
        [("yen_rates", "hull-white;a=0.05;sigma=0;curve=0;currency=jpy"), ("yen", "fx;currency=jpy;spot=1;sigma=0.1")];
    let model = economies::economy(HULL_WHITE, &parts, "");
    let risks = [
        "interest_up",
        "interest_down",
        "equity_type1",
        "equity_type2",
        "property",
        "spread",
        "concentration",
        "currency_jpy_up",
    ];
    for row in body(&expected) {
        let added: Vec<String> =
            risks.iter().zip(&row[1..]).map(|(risk, loss)| format!("added.{risk}={loss}")).collect();
        for (rules, total) in [2015, 2027].into_iter().zip(&row[9..]) {
            let options = format!("rules={rules};count=32;{}", added.join(";"));
            let found = call!(
                "standard_formula",
                model,
                "{benefit,fund,guarantee,years,mix;maturity,100,10,1,cash}",
                "",
                options
            );
            assert_near(lookup(&found, "total", "loss"), total.number().unwrap(), 1e-6);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn a_guarantees_capital_is_the_closed_forms() {
    let expected = data("close/guarantee_standard_formula.csv");
    for (place, date) in ["2023-12-31", "2020-12-31"].into_iter().enumerate() {
        let curve = data(&format!("close/eiopa_{date}_eur_shocked.csv"));
        let model = on_curve(&annual_curve(&column(&curve, "term"), &column(&curve, "basic")));
        let book = "{benefit,fund,guarantee,years,fee;maturity,100,100,10,0.01}";
        let found = call!(
            "standard_formula",
            model,
            book,
            "",
            "rules=2015;liability=claims;sampling=sobol;bridge_years=10;count=65536;sobol_points=4096"
        );
        assert_near(lookup(&found, "total", "value"), column(&expected, "value")[place], 0.005);
        for (risk, name) in
            [("interest_up", "up"), ("interest_down", "down"), ("equity_type1", "type1"), ("total", "capital")]
        {
            let error = lookup(&found, risk, "std_error");
            assert!(error < 0.005);
            assert_near(lookup(&found, risk, "loss"), column(&expected, name)[place], 3.0 * error + 1e-6);
        }
    }
}

fn mixed() -> String {
    let parts = [
        ("shares", "lognormal;sigma=0.2;risk_class=type1"),
        ("private", "lognormal;sigma=0.2;risk_class=type2"),
        ("held", "lognormal;sigma=0.2;risk_class=strategic"),
        ("offices", "lognormal;sigma=0.1;risk_class=property"),
        ("gilts", "bond-fund;term=10"),
        ("credit", JLT),
        ("corporates", "bond-fund;term=3;rating=a"),
        ("yen_rates", "hull-white;a=0.05;sigma=0.005;curve=0.01;currency=jpy"),
        ("yen", "fx;currency=jpy;spot=1;sigma=0.1"),
        ("nikkei", "lognormal;sigma=0.2;currency=jpy;hedge=0.4;risk_class=type1"),
        (
            "balanced",
            "mix;weight.shares=0.3;weight.offices=0.2;weight.gilts=0.3;weight.nikkei=0.1;weight.corporates=0.1",
        ),
    ];
    economies::economy(HULL_WHITE, &parts, "")
}

/// The share of a holding in a fund that a stress takes.
fn fall(fund: &str, risk: &str, options: &str, factors: &str) -> f64 {
    let book = CERTAIN.replace("FUND", fund);
    let options = format!("{EXACT};sampling=sobol;bridge_years=1;count=8192;{options}");
    lookup(&call!("standard_formula", mixed(), book, "", options, "", "", "", "", factors), risk, "loss") / 100.0
}

#[test]
#[ignore = "slow"]
fn each_holding_falls_by_its_own_factor() {
    for (fund, risk, options, expected) in [
        ("shares", "equity_type1", "symmetric_adjustment=0.03", 0.42),
        ("shares", "equity_type2", "", 0.0),
        ("private", "equity_type2", "symmetric_adjustment=-0.1", 0.39),
        ("held", "equity_type1", "symmetric_adjustment=0.03", 0.22),
        ("offices", "property", "", 0.25),
        ("gilts", "spread", "", 0.0),
        ("nikkei", "currency_jpy_down", "", 0.15),
        ("nikkei", "currency", "", 0.15),
        ("balanced", "equity_type1", "", 0.4 * 0.39),
    ] {
        assert_near(fall(fund, risk, options, ""), expected, 2e-5);
    }
    assert_near(fall("offices", "property", "", "{factor,value;property,0.3}"), 0.3, 2e-5);
}

#[test]
fn a_stressed_economy_gives_another_engine_the_same_loss() {
    let book =
        "{benefit,fund,guarantee,years,fee,mix;maturity,100,110,8,0.01,balanced;maturity,40,40,5,0.02,corporates}";
    let found = call!("standard_formula", mixed(), book, "", "rules=2015;count=256");
    let value = |model: &Table| lookup(&call!("value_policies", model, book, "", "count=256"), "total", "net");
    for risk in ["interest_up", "interest_down", "equity_type1", "property", "spread", "currency_down"] {
        let loss = value(&call!("stress", mixed(), format!("rules=2015;standard={risk}"))) - value(&mixed().into());
        assert!(loss != 0.0);
        assert_near(lookup(&found, &risk.replace("currency", "currency_jpy"), "loss"), loss, 1e-9);
    }
}

#[test]
fn a_users_factors_replace_the_published_ones() {
    let model = on_curve(&annual_curve(&[1.0, 5.5, 10.0, 30.0], &[0.008, 0.08, 0.09, 0.1]));
    let own = "{term,up (%),down (%),least_fall,floor;1,93.08,-52.87,0.01,0;10,29.08,-27.3,0.01,0}";
    let spots = |risk: &str| {
        annual_spots(&call!("stress", model, format!("rules=2015;standard={risk}"), "", own), &[1.0, 5.5, 30.0])
    };
    assert_all_near(&spots("interest_up"), &[0.018, 0.08 * 1.6108, 0.12908], 1e-12);
    assert_all_near(&spots("interest_down"), &[0.0, 0.08 * (1.0 - 0.40085), 0.0727], 1e-12);
    let bands = "{step,above_duration,start,slope;2,0,0.1,0}";
    assert_near(
        entry(&call!("stress", mixed(), "rules=2015;standard=spread", "", "", bands), "corporates.revaluation"),
        0.9,
        1e-12,
    );
}

#[test]
fn calibrating_again_restores_the_swaptions_volatilities() {
    let rates = call!("fit", "sample:swaption_cube", "lmm", "", "sample:par_swaps");
    let model = call!("economy", Table::new(2, vec!["rates".into(), json(&rates).into()]));
    let volatility = |options: &str| {
        let model = call!("stress", model, options);
        let at = |expiry: f64, tenor: f64| {
            scalar(&call!("swaption_price", model, expiry, tenor, 0, "relative=true;quote=normal"))
        };
        let quotes = call!("tidy", "sample:swaption_cube", "kind=swaptions");
        mean(
            &column(&quotes, "expiry")
                .into_iter()
                .zip(column(&quotes, "tenor"))
                .map(|it| at(it.0, it.1))
                .collect::<Vec<_>>(),
        )
    };
    let [before, kept, again] =
        ["shift=0", "rules=2015;standard=interest_up", "rules=2015;standard=interest_up;recalibrate=true"]
            .map(volatility);
    assert!(kept > 1.05 * before, "a displaced model's normal volatility rises with rates");
    assert_near(again, before, 1e-8);
}

#[test]
fn what_the_formula_cannot_know_is_asked_for() {
    let model = economies::economy(HULL_WHITE, &[("shares", "lognormal;sigma=0.2")], "");
    let book = "{benefit,fund,guarantee,years;maturity,100,100,25}";
    let message = refusal!("standard_formula", model, book, "", "rules=2015");
    let model = format!("{model};{}", remedy(&message, "shares.risk_class="));
    assert_mentions(&refusal!("standard_formula", model, book), &["rules=2015", "valuation_date"]);
    call!("standard_formula", model, book, "", "valuation_date=2027-01-29;count=32");
    let message = refusal!("standard_formula", model, book, "", "valuation_date=2027-01-30");
    let options = format!("valuation_date=2027-01-30;count=32;{}", remedy(&message, "ufr="));
    assert_mentions(&notes!("standard_formula", model, book, "", options), &["not been checked"]);
}

#[test]
fn smith_wilson_leaves_out_the_quotes_after_the_last_liquid_point() {
    let liquid = "{term,annual_rate;1,0.02;10,0.025;20,0.027";
    let illiquid = ";30,0.01";
    let cut = call!("smith_wilson", format!("{liquid}{illiquid}}}"), "1:100", 0.033, "last_liquid_point=20");
    assert_eq!(cut, call!("smith_wilson", format!("{liquid}}}"), "1:100", 0.033));
}

#[test]
fn the_note_on_a_book_counts_one_policy_in_the_singular() {
    let model = economies::economy(HULL_WHITE, &[("shares", "lognormal;sigma=0.2;risk_class=type1")], "");
    let book = "{benefit,fund,guarantee,years;maturity,100,100,1}";
    let notes = notes!("standard_formula", model, book, "", "rules=2015;count=32");
    assert_mentions(&notes, &["read 1 policy, and took 32 scenarios of 12 steps"]);
}
