//! Real-world growth comes from the data or from the user, and is never invented.

use super::*;
use esgkit::{Cell, Table};

#[test]
fn a_garch_fit_projects_at_the_datas_growth_and_keeps_its_estimates() {
    let fit = call!("fit", "sample:sp500", "garch", "strict=true");
    let iln = call!("fit", "sample:sp500", "iln");
    assert_near(252.0 * entry(&fit, "mu"), 0.13205, 5e-6);
    assert_near(entry(&fit, "growth") / entry(&iln, "mu"), 1.0, 1e-9);
    assert_near(entry(&fit, "se.growth") / entry(&iln, "se.mu"), 1.0, 1e-9);
    // Scenarios grow as the data did, at 3.6% a year, and not at mu.
    let ends = column(&call!("simulate", fit, 1, 0, 2000, 2520, "every=2520"), "index");
    assert_mean(ends.into_iter().map(libm::log), 2520.0 * entry(&iln, "mu"));
}

#[test]
fn growth_moves_only_the_mean_and_gives_way_to_the_users_mu() {
    let fit = call!("fit", "sample:us_market", "gjr");
    let path = |model: &Table| call!("simulate_path", model, 1, 0, 12, "series=log_return,volatility");
    let mu = entry(&fit, "mu");
    let own = call!("model", fit, format!("mu={mu}"));
    assert_refused(attempt!("model_get", own, "growth"), ErrorKind::Model, &["growth"]);
    assert_eq!(column(&path(&fit), "volatility"), column(&path(&own), "volatility"));
    for (grown, plain) in column(&path(&fit), "log_return").into_iter().zip(column(&path(&own), "log_return")) {
        assert_near(grown - plain, entry(&fit, "growth") - mu, 1e-15);
    }
    assert_eq!(entry(&call!("model", fit, "beta=0.8"), "growth"), entry(&fit, "growth"));
    assert_eq!(entry(&call!("model", fit, "growth=0.001;mu=0.002"), "growth"), 0.001);
    let fixed = call!("fit", "sample:us_market", "gjr", "fix.mu=0.005");
    assert_refused(attempt!("model_get", fixed, "growth"), ErrorKind::Model, &["growth"]);
    let place = |name: &str| body(&fit).position(|row| row[0] == Cell::from(name)).unwrap();
    assert!(place("growth") > place("cov.gamma.gamma") && place("cov.growth.growth") > place("cov.gamma.gamma"));
}

#[test]
fn a_garch_fits_interval_allows_for_the_error_in_its_growth() {
    let error = |name: &str| {
        let fit = call!("fit", "sample:us_market", name);
        let options = "method=simulation;scenarios=4000";
        lookup(&call!("guarantee_intervals", fit, 100, 200, 10, 0.04, 0, 0.9, options), "quantile", "std_error")
    };
    assert_near(error("garch") / error("iln"), 1.0, 0.12);
}

#[test]
fn a_model_of_prices_needs_its_growth_stated() {
    let models = [
        "lognormal;sigma=0.2",
        "heston;v0=0.04;kappa=1.5;theta=0.04;eta=0.3;rho=-0.7",
        "bates;v0=0.04;kappa=1.5;theta=0.04;eta=0.3;rho=-0.7;lambda=0.3;nu=-0.1;delta=0.1",
        "ssvi;rho=-0.5;eta=1;gamma=0.4;sigma=0.2",
        "barrie-hibbert;sigma0=0.2;alpha=0.3;sigma_inf=0.25",
    ];
    for model in models {
        let entry = remedy(&refusal!("funnel", model, 1), "expected_return=");
        let options = "scenarios=4096;sampling=sobol;bridge_years=1;strict=true";
        let funnel = call!("funnel", format!("{model};{entry}"), 1, 0.5, options);
        assert_near(column(&funnel, "mean")[0], libm::exp(0.08), 0.003);
        assert_refused(attempt!("guarantee_risk", model, 100, 100, 1), ErrorKind::Data, &["no real-world growth"]);
        assert_refused(
            attempt!("simulate_path", format!("{model};risk_premium=0.04"), 1, 0, 1),
            ErrorKind::Data,
            &["no interest"],
        );
        call!("series_names", model);
    }
}

#[test]
fn a_real_world_economy_opens_and_names_every_fund_that_has_no_growth() {
    let economy = "economy;measure=real_world;rates=hull-white;rates.a=0.1;rates.sigma=0.01;rates.curve=0.03;\
        shares=lognormal;shares.sigma=0.2;property=lognormal;property.sigma=0.1";
    call!("model", economy);
    let message = refusal!("simulate_path", economy, 1, 0, 1);
    let entries = ["shares.risk_premium=", "property.expected_return="].map(|key| remedy(&message, key));
    call!("simulate_path", format!("{economy};{}", entries.join(";")), 1, 0, 1, "strict=true");
}

#[test]
fn airg_needs_fifty_years_or_its_mean_reversion_point() {
    let history = |months: usize| {
        let header = "month,3m,6m,1y,2y,3y,5y,7y,10y,20y,30y";
        let rows: String = (0..months)
            .map(|month| format!(";{}-{:02}{}", 1960 + month / 12, month % 12 + 1, ",0.05".repeat(10)))
            .collect();
        format!("{{{header}{rows}}}")
    };
    assert_eq!(entry(&call!("fit", history(601), "airg"), "mean_reversion_point"), 0.05);
    let option = remedy(&refusal!("fit", history(600), "airg"), "fix.mean_reversion_point=");
    assert_eq!(entry(&call!("fit", history(24), "airg", option), "mean_reversion_point"), 0.035);
}

#[test]
fn a_state_that_no_part_of_the_cascade_reads_is_refused() {
    for model in ["wilkie-us;state.short_rate=0.03", "za-2008;state.real_yield=0.02", "wilkie-us;state.ym=0.05"] {
        assert_refused(
            attempt!("simulate_path", model, 1, 0, 1),
            ErrorKind::Model,
            &["no part of this model reads state."],
        );
    }
}
