//! Correlations against yields, price indices and spreads.

use super::*;
use proptest::prelude::*;

/// The correlation of two series over one short step. An index is deflated.
fn simulated(model: &str, first: &str, second: &str) -> f64 {
    let model = Handle::new(&format!("{model};periods_per_year=1000"));
    let values =
        simulate(&model, 1, 0, 32_768, 1, &format!("series={first},{second};sampling=sobol;bridge_years=0.001"));
    correlation(&nth(&values, 0, 2), &nth(&values, 1, 2))
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_matrix_against_yields_means_the_same_and_holds_for_any_calibration(
        a in 0.05..2.0f64, b in 0.0..0.1f64, sigma in 0.002..0.05f64, eta in 0.002..0.03f64, rho in -0.99..0.5f64,
    ) {
        let rates = format!("g2;a={a};b={b};sigma={sigma};eta={eta};rho={rho}");
        let foreign = format!("g2;a={b};b={a};sigma={sigma};eta={eta};rho={rho};curve=0.03;currency=usd");
        let parts = [SHARES, ("dollars", &foreign), ("usd", "fx;currency=usd;spot=1;sigma=0.1")];
        let entries = "correlation.shares.zero.10=0.6;correlation.zero.10.dollars.zero.6m=0.8;correlation.dollars.zero.6m.shares=0.15";
        let model = economy(&rates, &parts, entries);
        assert_near(simulated(&model, "shares", "zero.10"), 0.6, 0.002);
        assert_near(simulated(&model, "dollars.zero.0.5", "zero.10"), 0.8, 0.002);
        assert_near(simulated(&model, "dollars.zero.0.5", "shares"), 0.15, 0.002);
    }
}

#[test]
fn two_yields_inflation_and_a_spread_each_get_their_correlation() {
    let parts =
        [SHARES, ("prices", "jarrow-yildirim;a=0.1;sigma=0.007;sigma_cpi=0.012;rho=-0.3;swap=0.02"), ("credit", JLT)];
    let matrix = "{,shares,cpi;zero.1,-0.1,;zero.10,0.2,0.3;real_zero.10,0.1,;credit.spread.b.5,-0.5,}";
    let model = call!("model_json", call!("economy", economy(G2, &parts, "").replace("economy;", ""), matrix));
    assert_eq!(entry(&model, "correlation.shares.zero.10"), entry(&model, "correlation.zero.10.shares"));
    let entries: Vec<String> = body(&call!("model", model))
        .filter(|row| row[0].to_string().starts_with("correlation"))
        .map(|row| format!("{}={}", row[0], row[1]))
        .collect();
    let model = economy(G2, &parts, &entries.join(";"));
    for (first, second, expected) in [
        ("shares", "zero.1", -0.1),
        ("shares", "zero.10", 0.2),
        ("cpi", "zero.10", 0.3),
        ("shares", "real_zero.10", 0.1),
        ("shares", "credit.spread.b.5", -0.5),
    ] {
        assert_near(simulated(&model, first, second), expected, 0.004);
    }
}

#[test]
fn a_later_entry_overrides_one_in_the_other_order() {
    let model = economy(G2, &[SHARES], "correlation.shares.zero.10=0.6;correlation.zero.10.shares=0.1");
    assert_near(simulated(&model, "shares", "zero.10"), 0.1, 0.002);
}

#[test]
fn a_conflict_is_named_and_repaired_in_the_users_terms() {
    let parts = [SHARES, ("credit", JLT)];
    let model = economy(G2, &parts, "correlation.shares.zero.10=0.8;correlation.shares.credit.spread.a.5=-0.8");
    assert_refused(attempt!("model", model), ErrorKind::Model, &["zero.10, shares and credit.spread.a.5"]);
    let repaired = call!("economy", model.replace("economy;", ""), "", "", "repair=true");
    assert_near(entry(&repaired, "correlation.shares.zero.10"), std::f64::consts::FRAC_1_SQRT_2, 1e-12);
}

#[test]
fn correlations_that_the_shocks_cannot_give_are_refused() {
    for (rates, entries, words) in [
        (HULL_WHITE, "correlation.shares.zero.1=0.1;correlation.shares.zero.10=0.3", "too few shocks"),
        (
            G2,
            "correlation.shares.zero.1=0.1;correlation.shares.zero.5=0.3;correlation.shares.zero.30=-0.2",
            "too few shocks",
        ),
        (G2, "correlation.zero.1.zero.10=0.99", "parameters of rates"),
        (G2, "correlation.shares.rates=0.1", "name zero.10, rates_x or rates_y"),
        (G2, "correlation.zero.10.share=0.1", "\"share\""),
        (G2, "correlation.shares.cpi=0.1", "\"cpi\""),
    ] {
        assert_refused(attempt!("model", economy(rates, &[SHARES], entries)), ErrorKind::Model, &[words]);
    }
}
