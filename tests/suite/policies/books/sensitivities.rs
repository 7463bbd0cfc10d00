//! Greeks and stresses move what their names say.

use super::*;
use crate::economies::economy;

const PUT: &str = "{benefit,fund,guarantee,years;maturity,100,100,1}";
const BATES: &str = "bates;v0=0.02;kappa=2;theta=0.02;eta=0.3;rho=-0.6;lambda=0.5;nu=-0.15;delta=0.15";
const GREEKS: &str = "greeks=true;count=32768;sampling=sobol";

#[test]
#[ignore = "slow"]
fn vega_is_for_a_point_of_implied_volatility() {
    let vega = |model: &str| column(&call!("value_policies", model, PUT, "", format!("rate=0.03;{GREEKS}")), "vega")[0];
    // Black and Scholes give 0.383 at a volatility of 14%.
    assert_near(vega("lognormal;sigma.1=0.14;sigma.3=0.17;sigma.10=0.26"), 0.383, 0.001);
    // They give 0.3866 at this model's implied volatility of 19.6%. The standard error is 0.0024.
    assert_near(vega(BATES), 0.3866, 0.007);
}

#[test]
fn a_stress_scales_jumps_with_the_rest_of_the_volatility() {
    let bates = call!("model", BATES);
    let volatility = |model: &Table| column(&call!("volatility_term_structure", model, 5), "volatility")[0];
    // The drift of half the variance grows by the square of the factor, which adds 0.0065.
    assert_near(volatility(&call!("stress", bates, "fund_volatility=1.25")) / volatility(&bates), 1.25, 0.007);
}

#[test]
#[ignore = "slow"]
fn a_fund_that_nobody_holds_does_not_stop_the_greeks() {
    let book = "{benefit,fund,guarantee,years,mix;maturity,100,100,1,shares}";
    let valued = call!("value_policies", model("zero_vol_part.json"), book, "", GREEKS);
    // Black and Scholes give this at a volatility of 20%.
    assert_within_errors(&valued, "vega", 0.3867);
}

#[test]
fn a_move_of_the_curve_reprices_an_initial_holding_of_bonds() {
    let model = economy("hull-white;a=0.03;sigma=0.008", &[("bonds", "bond-fund;term=10")], "");
    // Without a guarantee to speak of, the fees are a fixed share of today's holding.
    let book = "{benefit,fund,guarantee,years,fee,mix;maturity,100,10,10,0.01,bonds}";
    let fees = |holding: f64| holding * -libm::expm1(-0.1);
    let stressed = call!("value_policies", call!("stress", model, "shift=0.01"), book, "", "count=4096;sampling=sobol");
    assert_near(column(&stressed, "fees")[0], fees(100.0 * libm::exp(-0.1)), 0.005);
    let rho = column(&call!("value_policies", model, book, "", "count=4096;sampling=sobol;greeks=true"), "rho")[0];
    assert_near(rho, fees(100.0) * 10.0 * 1e-4, 1e-5);
}
