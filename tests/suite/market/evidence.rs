//! The tests of market consistency pass sound scenarios and fail faulty ones.

use super::*;
use crate::economies::everything;
use libm::exp;

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_whole_market_of_2025_calibrates_and_passes() {
    let quotes = |name: &str| data(&format!("market/eur_2025-02-10_{name}.csv"));
    let rates = call!(
        "fit",
        quotes("swaptions_normal"),
        "g2",
        format!("{};instrument=par;coupons_per_year=1;quote=normal", calibration::CHOSEN),
        quotes("par_swaps")
    );
    let inflation = call!(
        "fit",
        quotes("inflation_swaps"),
        "jarrow-yildirim",
        "fix.a=0.1;fix.sigma=0.006;fix.sigma_cpi=0.01;fix.rho=0"
    );
    let funds = ["lognormal;sigma=0.2", "bond-fund;term=10;coupon=par", "bond-fund;term=10;linkage=index_linked"]
        .map(Table::from);
    let all = named_models(&[
        ("rates", &rates),
        ("inflation", &inflation),
        ("shares", &funds[0]),
        ("bonds", &funds[1]),
        ("linkers", &funds[2]),
    ]);
    let economy = call!("economy", all, "{,rates_y;shares,0.15;inflation_real,0.4}");
    let model =
        call!("fit_fund", economy, "shares", quotes("stoxx50_atm_volatility"), "{term,volatility;10,0.2;30,0.25}");
    for options in ["scenarios=10000", "sampling=sobol;scenarios=8192"] {
        let tests = call!("market_test", model, "", "", options);
        assert_eq!(failures(&tests), [""; 0]);
        assert!(!options.contains("sobol") || tests.row(1)[12].text() == Some("pass"));
        for kind in ["curve", "bond", "fund", "leakage", "real_curve", "swaption", "fund_option", "correlation"] {
            assert!(lookup(&tests, kind, "std_error") > 0.0, "{kind}");
        }
        // The fit's error, in basis points, shows apart from the sampling error.
        assert!(
            (1e-7..1e-3).contains(&(lookup(&tests, "swaption", "market") - lookup(&tests, "swaption", "model")).abs())
        );
    }
}

#[test]
fn every_kind_of_part_passes() {
    let tests = call!("market_test", everything("periods_per_year=1"), "1,5,10", "", "scenarios=40000;antithetic=true");
    assert!(body(&tests).all(|row| row[8].text() == Some("pass")), "{:?}", failures(&tests));
}

#[test]
fn a_set_that_lacks_its_convexity_term_fails() {
    let model = reference(false, &"{term,discount;1,0.98}".into());
    let options = "series=discount,shares;every=120";
    let sound = call!("simulate", model, 1, 0, 4000, 360, options);
    let test = |set: &Table| failures(&call!("market_test", model, "10,20,30", set, "tests=curve,fund"));
    assert_eq!(test(&sound), [""; 0]);
    let [scenario, step, discount, shares] =
        ["scenario", "step", "discount", "shares"].map(|name| column(&sound, name));
    let faulty = |values: &[f64], factor: &dyn Fn(f64) -> f64| {
        values.iter().zip(&step).map(|(value, step)| value * factor(step / 12.0)).collect::<Vec<_>>()
    };
    let with = |discount: &[f64], shares: &[f64]| {
        table_of(&[("scenario", &scenario), ("step", &step), ("discount", discount), ("shares", shares)])
    };
    let variance =
        |t: f64| (0.008 * 0.008 / 0.0009) * (t + 2.0 * (exp(-0.03 * t) - 1.0) / 0.03 - (exp(-0.06 * t) - 1.0) / 0.06);
    let no_rate_convexity =
        test(&with(&faulty(&discount, &|t| exp(variance(t) / 2.0)), &faulty(&shares, &|t| exp(-variance(t) / 2.0))));
    assert!(
        no_rate_convexity.iter().all(|row| row.starts_with("curve")) && !no_rate_convexity.is_empty(),
        "{no_rate_convexity:?}"
    );
    assert_eq!(test(&with(&discount, &faulty(&shares, &|t| exp(0.02 * t)))).len(), 3);
}

#[test]
fn the_tests_of_one_index_take_an_economy_on_its_own_curve() {
    let kinds = |table: Table| body(&table).map(|row| row[0].to_string()).collect::<Vec<_>>();
    assert!(kinds(call!("martingale_test", "sample:economy", 5, "own", 0, "scenarios=100")).contains(&"fund".into()));
    assert!(
        kinds(call!("repricing_test", "sample:economy", 5, 1, "own", 0, "scenarios=100")).contains(&"swaption".into())
    );
    assert_refused(attempt!("martingale_test", "sample:economy", 5, 0.03), ErrorKind::Argument, &["give own"]);
}
