//! Series that follow from others, and discounting on a model's own rates.

use super::*;

fn paths(model: &str, steps: i32, options: &str) -> impl Fn(&str) -> Vec<f64> + use<> {
    let table = call!("simulate_path", model, 1, 3, steps, options);
    move |series| column(&table, series)
}

#[test]
fn bond_prices_inflation_and_income_follow_from_their_series() {
    let of = paths(
        "sample:economy",
        36,
        "series=zero.1:3,bond.1:3,real_zero.10,real_bond.10,cpi,yearly_inflation,shares.income_yield",
    );
    for (bond, zero, term) in [("bond.2", "zero.2", 2.0), ("real_bond.10", "real_zero.10", 10.0)] {
        assert_all_near(&of(bond), &of(zero).iter().map(|rate| libm::exp(-rate * term)).collect::<Vec<_>>(), 1e-15);
    }
    let cpi = of("cpi");
    assert_all_near(
        &of("yearly_inflation")[12..],
        &(12..36).map(|at| cpi[at] / cpi[at - 12] - 1.0).collect::<Vec<_>>(),
        1e-15,
    );
    assert_all_near(&of("shares.income_yield"), &[entry(&"sample:economy".into(), "shares.dividend_yield"); 36], 1e-14);
    let yearly = paths("sample:economy", 36, "series=yearly_inflation;every=12")("yearly_inflation");
    assert_eq!(yearly[2], of("yearly_inflation")[35]);
}

#[test]
fn real_world_models_discount_on_their_own_rates() {
    let of = paths("airg-2019-12", 24, "series=par.0.25,discount");
    let rates = [&[entry(&"airg-2019-12".into(), "par.0.25")], &of("par.0.25")[..23]].concat();
    let discount = rates.iter().map(|rate| libm::pow(1.0 + rate / 2.0, -1.0 / 6.0)).product::<f64>();
    assert_near(of("discount")[23], discount, 1e-14);
    let spread = paths("airg-2019-12", 24, "series=discount;every=24;discount_spread=0.01")("discount");
    assert_near(spread[0], discount * libm::exp(-0.02), 1e-14);

    let of = paths("za-2018", 10, "series=cash_total_return,discount");
    assert_near(of("discount")[9] * of("cash_total_return")[9], 1.0, 1e-15);
    assert_mentions(&refusal!("simulate_path", "sample:economy", 1, 0, 1, "discount_spread=0.01"), &["risk-neutral"]);
}

#[test]
fn a_reserve_is_discounted_on_each_scenarios_own_rates() {
    let book = "{id,benefit,fund,guarantee,years,fee,mix;a,maturity,100,200,2,0,us}";
    let paths = call!("simulate", "airg-2019-12", 1, 0, 100, 24, "series=us,discount;every=24;discount_spread=0.005");
    let mut losses: Vec<f64> = column(&paths, "us")
        .iter()
        .zip(column(&paths, "discount"))
        .map(|(us, discount)| discount * (200.0 - 100.0 * us).max(0.0))
        .collect();
    losses.sort_by(f64::total_cmp);
    let risk = call!("policy_risk", "airg-2019-12", book, "", 0.9, "seed=1;count=100;discount_spread=0.005");
    assert_near(column(&risk, "cte")[0], mean(&losses[90..]), 1e-12);
}
