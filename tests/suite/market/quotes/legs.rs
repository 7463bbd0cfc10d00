//! The frequency of a swap's fixed leg, from the quotes to the prices.

use super::*;
use libm::exp;
use proptest::prelude::*;

fn rand_model() -> Table {
    call!("fit", file("swaptions_zar.csv"), "hull-white", "coupons_per_year=4", file("par_zar.csv"))
}

#[test]
fn rand_swaptions_are_fitted_and_priced_with_quarterly_legs() {
    let model = rand_model();
    assert_near(entry(&model, "sigma"), 0.012, 5e-9);
    assert_eq!(entry(&model, "coupons_per_year"), 4.0);
    let rate = 0.1012604821;
    let price = scalar(&call!("swaption_price", model, 5, 10, rate));
    assert_near(price, 0.0302, 5e-5);
    let stored = call!("model_json", model);
    let listed = call!("contract_prices", stored, "{contract,expiry,tenor;payer_swaption,5,10}");
    assert_near(column(&listed, "value")[0], price, 1e-10);
    assert_near(column(&listed, "implied_vol")[0], 0.00893016, 5e-9);
    let quoted = call!("swaption_quote", file("par_zar.csv"), 5, 10, rate, 0.00893016, "coupons_per_year=4");
    assert_near(scalar(&quoted), price, 2e-8);
    assert_refused(
        attempt!("fit", file("swaptions_zar.csv"), "hull-white", "", file("par_zar.csv")),
        ErrorKind::Data,
        &["coupons_per_year=4"],
    );
}

#[test]
fn the_frequency_travels_with_a_curve() {
    let par = file("par_zar.csv");
    let smooth = call!("smith_wilson", par, "1:40", 0.105, "coupons_per_year=4");
    let sampled = call!("yield_curve", par, "1:30", "coupons_per_year=4");
    for curve in [&smooth, &sampled] {
        assert_near(entry(&call!("fit", file("swaptions_zar.csv"), "hull-white", "", curve), "sigma"), 0.012, 5e-8);
        assert_eq!(entry(&call!("model", RATES, "", curve), "coupons_per_year"), 4.0);
        assert_eq!(entry(&call!("economy", "rates=sample:hull_white", "", curve), "rates.coupons_per_year"), 4.0);
        assert_eq!(entry(&call!("model", format!("{RATES};coupons_per_year=2"), "", curve), "coupons_per_year"), 2.0);
    }
}

#[test]
fn scenarios_pay_and_test_the_same_legs() {
    let model = rand_model();
    let contracts = "{contract,expiry,tenor,coupons_per_year;payer_swaption,2,2,;payer_swaption,2,2,1}";
    let exact = column(&call!("contract_prices", model, contracts), "value");
    let simulated = call!("contract_prices", model, contracts, "method=simulation;sampling=sobol;scenarios=8192");
    for (row, value) in column(&simulated, "value").into_iter().enumerate() {
        assert_near(value, exact[row], 4.0 * column(&simulated, "std_error")[row]);
    }
    assert_near(exact[1], scalar(&call!("swaption_price", model, 2, 2, 0, "relative=true;coupons_per_year=1")), 1e-15);
    let tests = call!("market_test", model, "1,10", "", "tests=swaption;scenarios=64");
    assert_all_near(&column(&tests, "model"), &column(&tests, "market"), 1e-8);
    let path =
        call!("simulate_path", "hull-white;a=0.1;sigma=0;curve=0.1;coupons_per_year=4", 1, 0, 1, "series=par.10");
    assert_near(column(&path, "par.10")[0], 4.0 * libm::expm1(0.025), 1e-14);
}

#[test]
fn a_cap_has_no_usual_frequency() {
    let option = remedy(&refusal!("cap_price", "sample:hull_white", 1, 5, 0.03), "resets_per_year=4");
    assert!(scalar(&call!("cap_price", "sample:hull_white", 1, 5, 0.03, option)) > 0.0);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn payers_and_receivers_differ_by_the_swap_of_their_frequency(per_year in 1..13u32, tenor in 1..20u32, strike in 0.02..0.1f64) {
        let model = format!("g2;a=0.5;sigma=0.012;b=0.04;eta=0.01;rho=-0.75;curve=0.06;coupons_per_year={per_year}");
        let discount = |payment: u32| exp(-0.06 * (3.0 + f64::from(payment) / f64::from(per_year)));
        let annuity = (1..=tenor * per_year).map(discount).sum::<f64>() / f64::from(per_year);
        let swap = discount(0) - discount(tenor * per_year) - strike * annuity;
        let price = |function: &str, strike: f64, options: &str| scalar(&call!(function, model, 3, f64::from(tenor), strike, options));
        let payer = price("swaption_price", strike, "");
        prop_assert!((payer - price("swaption_price", strike, "right=receiver") - swap).abs() < 1e-11);
        let put = price("bond_option_price", 1.0, &format!("coupon={strike};coupons_per_year={per_year}"));
        prop_assert!((put - payer).abs() < 1e-12);
    }
}
