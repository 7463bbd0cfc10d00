//! Real-world rates that follow a path of the user's own.

use super::*;

const PATH: &str = "rates.target=2:0.03,12:0.05;rates.target_term=10";

/// The mean is exact over one antithetic pair, as a yield is linear in the shocks.
fn mean_path(model: &str, series: &str, year: usize) -> f64 {
    mean(&Set::yearly(model, 2, year, series, "antithetic=true").at(year, series))
}

#[test]
fn the_chosen_yield_follows_the_path_on_average_with_any_step() {
    for rates in [HULL_WHITE, G2, "g2;a=0.02;sigma=0.01;b=0.8;eta=0.01;rho=-0.5", "hull-white;a=0;sigma=0"] {
        for per_year in [1, 12] {
            let model = economy(rates, &[], &format!("measure=real_world;{PATH};periods_per_year={per_year}"));
            for (year, expected) in [(1, 0.0225), (2, 0.03), (7, 0.04), (12, 0.05), (40, 0.05)] {
                assert_near(mean_path(&model, "zero.10", year), expected, 1e-13);
            }
        }
    }
}

#[test]
fn cash_earns_a_short_target_and_inflation_stays_as_the_swaps_have_it() {
    let mean_log = |model: &str, series: &str| {
        mean(
            &Set::yearly(model, 2, 20, series, "antithetic=true")
                .at(20, series)
                .into_iter()
                .map(libm::log)
                .collect::<Vec<_>>(),
        )
    };
    let plain = everything("measure=real_world;rates.curve=0.02");
    let targeted = format!("{plain};rates.target=10:0.05;rates.target_term=0.0001");
    assert_near(mean_log(&targeted, "cash"), 10.0 * 0.035 + 10.0 * 0.05, 1e-6);
    assert_near(mean_log(&targeted, "cpi"), mean_log(&plain, "cpi"), 1e-12);
}

#[test]
fn a_restart_expects_what_the_scenario_did_and_the_risk_neutral_twin_has_no_target() {
    let model = economy(G2, &[], &format!("measure=real_world;{PATH}"));
    let later = |scenario: i32| {
        let restarted = json(&call!("roll_forward", model, 3, scenario, 60, "antithetic=true"));
        mean_path(&restarted, "zero.10", 2)
    };
    assert_near(0.5 * (later(0) + later(1)), 0.04, 1e-12);
    assert!((later(0) - later(1)).abs() > 1e-4);
    let run = |more: &str| bits(&simulate(&Handle::new(&economy(G2, &[], more)), 1, 0, 2, 30, ""));
    assert!(run(PATH) == run(""));
}

#[test]
fn a_target_that_is_incomplete_or_contradicted_is_refused() {
    let alone = |more: &str| format!("{HULL_WHITE};curve=0.03;{more}");
    call!("model", alone(&format!("target=0.04;{}", remedy(&refusal!("model", alone("target=0.04")), "target_term="))));
    assert_refused(attempt!("model", alone("target_term=1")), ErrorKind::Model, &["target_term"]);
    assert_refused(
        attempt!("model", alone("target=0.04;target_term=1;term_premium=0")),
        ErrorKind::Model,
        &["term_premium"],
    );
    assert_refused(
        attempt!("contract_prices", alone("target=0.04;target_term=1"), "{contract,expiry;zero_yield,1}"),
        ErrorKind::Model,
        &["real-world"],
    );
}
