//! Exact prices, against reference figures, brute force and parity.

use super::*;
use crate::economies::{CURVE, Set, discount};
use libm::exp;
use proptest::prelude::*;

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_26_reference_prices_are_met_to_1e_10() {
    let references = data("market/reference_prices.csv");
    let curve = data("market/eur_2016-02-05_discount.csv");
    assert_eq!(references.rows(), 27);
    for row in body(&references) {
        let model = reference(row[0].text() == Some("g2"), &curve);
        let [expiry, tenor, strike, price] = [2, 3, 4, 5].map(|at| row[at].number().unwrap_or(0.0));
        let found = match row[1].text().unwrap() {
            "payer_swaption" => scalar(&call!("swaption_price", model, expiry, tenor, strike)),
            "zero_bond_put" => scalar(&call!("bond_option_price", model, expiry, tenor, strike)),
            _ => column(
                &call!(
                    "contract_prices",
                    model,
                    format!("{{contract,fund,expiry,strike;put,shares,{expiry},{strike}}}")
                ),
                "value",
            )[0],
        };
        assert_near(found, price, 1e-10);
    }
}

fn on_curve(rates: &str) -> String {
    format!("{rates};curve={CURVE}")
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn payers_and_receivers_differ_by_the_swap(
        a in 0.0..3.0f64, b in 0.0..0.3f64, rho in -0.999..0.999f64, expiry in 1..30u8, tenor in 1..30u8, strike in -0.01..0.08f64,
    ) {
        let model = on_curve(&format!("g2;a={a};sigma=0.015;b={b};eta=0.008;rho={rho}"));
        let expiry = f64::from(expiry);
        let tenor = f64::from(tenor);
        let annuity: f64 = (1..=tenor as u8).map(|year| discount(expiry + f64::from(year))).sum();
        let swap = discount(expiry) - discount(expiry + tenor) - strike * annuity;
        let [payer, receiver] = ["payer", "receiver"].map(|right| scalar(&call!("swaption_price", model, expiry, tenor, strike, format!("right={right}"))));
        prop_assert!(payer >= 0.0 && receiver >= 0.0 && (payer - receiver - swap).abs() < 1e-11);
        let [cap, floor] = ["cap", "floor"].map(|right| scalar(&call!("cap_price", model, expiry, tenor, strike, format!("right={right};resets_per_year=1"))));
        prop_assert!((cap - floor - swap).abs() < 1e-11 && cap >= payer - 1e-11);
        let put = scalar(&call!("bond_option_price", model, expiry, tenor, 1, format!("coupon={strike}")));
        prop_assert!((put - payer).abs() < 1e-12);
    }

    #[test]
    fn a_quote_converts_there_and_back(expiry in 5..20i32, away in -0.005..0.01f64, normal in 0.002..0.005f64) {
        let convert = |value: f64, options: &str| {
            scalar(&call!("swaption_quote", "{term,rate;1,0.03;30,0.04}", expiry, 10, away, value, format!("instrument=zero;relative=true;{options}")))
        };
        let lognormal = convert(normal, "quote=lognormal;shift=0.01");
        prop_assert!((convert(convert(lognormal, "given=lognormal;shift=0.01"), "given=price;quote=normal") - normal).abs() < 1e-11);
    }
}

#[test]
fn at_the_money_quotes_follow_the_textbook_formulas() {
    let annuity: f64 = (5..=14).map(|year| exp(-0.03 * f64::from(year))).sum();
    let price = |value: f64, given: &str| {
        scalar(&call!(
            "swaption_quote",
            "{term,rate;1,0.03}",
            4,
            10,
            0,
            value,
            format!("instrument=zero;relative=true;given={given}")
        ))
    };
    assert_near(price(0.007, "normal"), annuity * 0.007 * (2.0 / std::f64::consts::PI).sqrt(), 1e-14);
    assert_near(price(0.25, "lognormal"), annuity * (exp(0.03) - 1.0) * libm::erf(0.25 / 2f64.sqrt()), 1e-14);
}

#[test]
fn caps_and_swaptions_are_what_the_scenarios_pay() {
    for rates in [G2, "hull-white;a=0.05;sigma.2=0.012;sigma.7=0.005"] {
        let model = on_curve(rates);
        let set = Set::yearly(&model, 40_000, 10, "discount,zero.1,zero.2", "antithetic=true");
        let bond =
            |term: usize| set.at(10, &format!("zero.{term}")).into_iter().map(move |rate| exp(-rate * term as f64));
        let floorlets = bond(1).map(|bond| 1.02 * bond - 1.0);
        let receivers = bond(1).zip(bond(2)).map(|(one, two)| 0.03 * one + 1.03 * two - 1.0);
        set.assert_price(
            10,
            floorlets.map(|gain| gain.max(0.0)),
            scalar(&call!("cap_price", model, 10, 1, 0.02, "right=floor;resets_per_year=1")),
            "a floorlet",
        );
        set.assert_price(
            10,
            receivers.map(|gain| gain.max(0.0)),
            scalar(&call!("swaption_price", model, 10, 2, 0.03, "right=receiver")),
            "a receiver",
        );
    }
}

#[test]
fn specimen_contracts_are_exact_where_they_can_be_and_agree_with_simulation() {
    let contracts = "{contract,fund,expiry,tenor,moneyness;put,shares,5,,0.8;call,shares,20,,1;receiver_swaption,,10,5,1;zero_yield,,20,,;put,balanced,5,,1}";
    let [auto, simulated] = ["auto", "simulation"].map(|method| {
        call!("contract_prices", "sample:economy", contracts, format!("method={method};scenarios=40000"))
    });
    let methods: Vec<String> = body(&auto).map(|row| row[7].to_string()).collect();
    assert_eq!(methods, ["exact", "exact", "exact", "exact", "simulated"]);
    let found = column(&simulated, "value");
    let errors = column(&simulated, "std_error");
    column(&auto, "value")
        .iter()
        .enumerate()
        .for_each(|(row, &exact)| assert_near(found[row], exact, 4.0 * errors[row] + 1e-12));
}

#[test]
fn a_stress_moves_what_it_names_and_keeps_the_shocks() {
    let base = economy(G2, &[SHARES], "correlation.shares.rates_y=0.2");
    let stressed = |options: &str| json(&call!("stress", base, options));
    let at = |model: &str, year: usize, series: &str| Set::yearly(model, 20, year, series, "").at(year, series);
    for (options, year, change) in [
        ("shift=0.01", 7, 0.01),
        ("twist=0.005", 1, -0.005),
        ("twist=0.005", 40, 0.005),
        ("shift=1:0.02,10:0.01", 10, 0.01),
    ] {
        let pairs = at(&stressed(options), year, "discount").into_iter().zip(at(&base, year, "discount"));
        pairs.for_each(|(after, before)| assert_near(after / before, exp(-change * year as f64), 1e-12));
    }
    let wider = stressed("rate_volatility=1.5;fund_volatility=1.25");
    at(&wider, 5, "rates.x")
        .iter()
        .zip(at(&base, 5, "rates.x"))
        .for_each(|(&after, before)| assert_near(after, 1.5 * before, 1e-14));
    assert_near(entry(&wider.as_str().into(), "shares.sigma"), 0.25, 1e-15);
}

#[test]
fn a_stress_in_per_cent_warns() {
    let base = economy(G2, &[SHARES], "");
    for (options, words) in [
        ("shift=0.1", "basis points"),
        ("shift=1:0.01,20:0.1", "basis points"),
        ("twist=-0.1", "basis points"),
        ("fund_volatility=25", "multiplies"),
    ] {
        assert_mentions(&warnings!("stress", base, options).join("\n"), &[words]);
    }
    for options in ["shift=0", "shift=0.001", "twist=0.005", "rate_volatility=1.25", "fund_volatility=1.25"] {
        assert_eq!(warnings!("stress", base, options), [""; 0], "{options}");
    }
}
