//! Curves from quotes, against EIOPA's and against their definitions.

use super::*;
use crate::hosts::abi::{Handle, simulate};
use libm::{exp, log};
use proptest::prelude::*;

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn smith_wilson_gives_all_eight_of_eiopas_curves() {
    let [settings, inputs, spots] =
        ["parameters", "inputs", "spot"].map(|name| data(&format!("market/eiopa_2023-12-31_{name}.csv")));
    assert_eq!(settings.rows(), 9);
    for name in body(&settings).map(|row| row[0].to_string()) {
        let setting = |column: &str| lookup(&settings, &name, column);
        let quoted = body(&inputs).filter(|row| row[0].text() == Some(name.trim_end_matches("_VA")));
        let (terms, rates): (Vec<f64>, Vec<f64>) =
            quoted.map(|row| (row[1].number().unwrap(), row[2].number().unwrap())).unzip();
        let instrument = match setting("coupon_frequency") {
            0.0 => "instrument=annual".into(),
            coupons => format!("coupons_per_year={coupons}"),
        };
        let options = format!(
            "{instrument};credit_adjustment={};volatility_adjustment={};convergence_term={}",
            setting("cra_bp") / 1e4,
            setting("va_bp") / 1e4,
            setting("llp") + setting("convergence_period")
        );
        let curve =
            call!("smith_wilson", table_of(&[("term", &terms), ("rate", &rates)]), "1:150", setting("ufr"), options);
        assert_near(column(&curve, "alpha")[0], setting("alpha"), 1e-15);
        let published = column(&spots, &name);
        assert_eq!(published.len(), 150);
        assert_all_near(&column(&curve, "annual_rate"), &published, 0.0501e-4);
    }
}

/// A curve's discount factors at whole years, as a model that starts from it has them.
fn discounts(curve: &Table, options: &str, years: usize) -> Vec<f64> {
    let model = call!("model", "hull-white;a=0.1;sigma=0;periods_per_year=1", "", curve, options);
    simulate(&Handle::new(&json(&model)), 1, 0, 1, years, "series=discount")
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn par_swaps_give_the_reference_discount_factors() {
    for date in ["2012-11-14", "2016-02-05", "2025-02-10"] {
        let found =
            discounts(&data(&format!("market/eur_{date}_par_swaps.csv")), "instrument=par;coupons_per_year=1", 100);
        let expected = column(&data(&format!("market/eur_{date}_discount.csv")), "discount");
        found.iter().zip(expected).for_each(|(&found, expected)| assert_near(found, expected, 1e-11));
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_curve_reprices_the_swaps_that_made_it(short in -0.008..0.08f64, slope in -0.01..0.015f64, ufr in 0.02..0.06f64) {
        let terms = [1.0, 2.0, 4.0, 7.0, 10.0, 20.0];
        let rates = terms.map(|term: f64| short + slope * (1.0 - exp(-0.3 * term)));
        let quotes = table_of(&[("term", &terms), ("rate", &rates)]);
        let smooth = call!("smith_wilson", quotes, "1:60", ufr, "instrument=par;coupons_per_year=1");
        prop_assert!((column(&smooth, "forward_rate")[59] - log(1.0 + ufr)).abs() <= 1e-4);
        for discounts in [discounts(&quotes, "instrument=par;coupons_per_year=1", 20), discounts(&smooth, "", 20)] {
            for (term, rate) in terms.into_iter().zip(rates) {
                let paid = &discounts[..term as usize];
                prop_assert!((rate * paid.iter().sum::<f64>() + paid[paid.len() - 1] - 1.0).abs() < 1e-10);
            }
        }
    }
}

#[test]
fn each_way_to_quote_a_curve_gives_the_same_one() {
    for (quotes, options) in [
        ("{term,rate;1Y,0.04;10Y,0.04}", "instrument=annual"),
        ("{term,rate;1,0.04;10,0.04}", "instrument=par;coupons_per_year=1"),
        (&format!("{{term,rate;6M,{0};10Y,{0}}}", log(1.04)), "instrument=zero"),
        (&format!("{{term,rate;2,{0};10,{0}}}", 2.0 * (1.04f64.sqrt() - 1.0)), "instrument=par;coupons_per_year=2"),
        (&format!("{{term,discount;1,{}}}", 1.0 / 1.04), ""),
    ] {
        assert_near(discounts(&quotes.into(), options, 7)[6], libm::pow(1.04, -7.0), 1e-12);
    }
}

#[test]
fn a_quote_that_makes_a_negative_discount_factor_is_named() {
    let quotes = "{term,par_rate,coupons_per_year;1,0.02,1;10,0.03,1;30,0.3,1}";
    assert_refused(attempt!("model", HULL_WHITE, "", quotes), ErrorKind::NoSolution, &["30 years"]);
    assert_refused(attempt!("smith_wilson", quotes, "1:40", 0.03, "alpha=0.1"), ErrorKind::NoSolution, &["30 years"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn treasury_yields_are_converted_from_par_as_the_refusal_advises() {
    let prices = data("us_monthly.csv");
    let curves = data("us_yield_curves_monthly.csv");
    assert_refused(
        attempt!("forward_volatility", prices, 30, curves),
        ErrorKind::Data,
        &["instrument=par", "coupons_per_year="],
    );
    let [as_zero, as_par] = ["instrument=zero", "instrument=par;coupons_per_year=2"]
        .map(|options| call!("forward_volatility", prices, 30, curves, format!("unbiased=false;{options}")));
    assert_near(column(&as_zero, "ctf")[0], 0.216, 1e-3);
    assert_near(column(&as_par, "ctf")[0], 0.191, 1e-3);
}
