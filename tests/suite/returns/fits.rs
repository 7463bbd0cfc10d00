//! Fits that once stopped short of the optimum, and the warnings of those that reach a useless one.

use super::{fault, status};
use crate::support::*;
use esgkit::Table;
use esgkit::internal::{Observer, observe};
use std::cell::Cell;

const NONE: [&str; 0] = [];

#[test]
fn gjr_leaves_its_local_optimum() {
    let fit = call!("fit", fault("gjr_local_optimum.csv"), "gjr");
    // The Python package arch finds the same.
    assert_near(entry(&fit, "loglik"), 113.610, 5e-4);
    assert_near(entry(&fit, "gamma"), 0.913, 5e-4);
    assert_eq!([entry(&fit, "alpha"), entry(&fit, "beta"), entry(&fit, "converged")], [0.0, 0.0, 1.0]);
}

#[test]
fn a_wide_search_ends_alike_on_any_number_of_threads() {
    // So few returns always widen the search.
    let prices = crate::volatility::price_paths::lognormal(0.2, 12.0, 5, 80);
    for model in ["gjr", "rsln3"] {
        let fit = |threads: &str| call!("fit", prices, model, format!("input=prices;periods_per_year=12;{threads}"));
        assert_eq!(fit("threads=1"), fit("threads=3"));
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn gjr_finds_the_optimum_of_two_real_decades() {
    let fit = call!("fit", data("tse_monthly.csv"), "gjr", "from=1989-12;to=1999");
    assert_near(entry(&fit, "loglik"), 214.629, 5e-4);
    assert!(lookup(&call!("model_properties", fit), "persistence", "value") < 1.0);
    let eighties = "column=total_return;input=simple_returns;from=1980;to=1989";
    assert_near(entry(&call!("fit", data("us_monthly.csv"), "gjr", eighties), "loglik"), 197.50, 5e-3);
}

#[test]
fn a_regime_that_collapses_onto_a_crash_says_so_and_can_be_held() {
    let returns = fault("rsln2_runaway.csv");
    let stated = "periods_per_year=12";
    let fit = call!("fit", returns, "rsln2", stated);
    let warnings = warnings!("fit", returns, "rsln2", stated);
    assert_near(entry(&fit, "mu2"), -0.22, 1e-6);
    assert_near(entry(&fit, "loglik"), 3204.46, 0.005);
    assert_mentions(&status(&fit), &["regime 2 collapsed"]);
    assert_eq!(entry(&fit, "converged"), 0.0);
    assert_eq!(
        warnings!("fit", returns, "rsln2", format!("{stated};{}", remedy(&warnings.join(" "), "fix.sigma2"))),
        NONE
    );
    assert_near(entry(&call!("fit", returns, "rsln2", "fix.sigma2=0.1"), "loglik"), 3199.18, 0.005);
    assert!(lookup(&call!("posterior", returns, "draws=500"), "mu2", "mean").abs() < 0.3);
}

#[test]
fn an_explosive_fit_warns_and_a_long_run_level_mends_it() {
    let explosive = "garch;mu=0.005;omega=1e-5;alpha=0.15;beta=0.88;state.variance=0.0004";
    assert_mentions(&warnings!("simulate_path", explosive, 1, 0, 12).join(" "), &["not stationary", "1.0300"]);
    let mut warned = 0;
    for returns in (0..8).map(|seed| returns_of(explosive, seed, 150)) {
        let warnings = warnings!("fit", returns, "garch", MONTHLY);
        if warnings.iter().any(|warning| warning.contains("long_run_volatility=")) {
            let held = call!(
                "fit",
                returns,
                "garch",
                format!("{MONTHLY};{}", remedy(&warnings.join(" "), "long_run_volatility="))
            );
            assert_eq!(entry(&held, "converged"), 1.0, "{warnings:?}");
            assert!(!warnings!("model", held).join(" ").contains("long_run_volatility"));
            warned += usize::from(status(&call!("fit", returns, "garch")).contains("not stationary"));
        }
    }
    assert!(warned >= 3, "{warned}");
}

#[test]
fn tails_too_fat_for_a_variance_and_stale_prices_warn() {
    let wild = returns_of("log-stable;alpha=1.25;beta=0;scale=0.01;location=0.005", 1, 600);
    let held = remedy(&warnings!("fit", wild, "garch", "dist=t").join(" "), "fix.nu");
    assert!(!warnings!("fit", wild, "garch", format!("dist=t;{held}")).join(" ").contains("nu is"));

    let lively = returns_of("hardy-tse", 1, 100);
    let stale = Returns([&lively[..], &[0.0; 30]].concat());
    let fit = call!("fit", stale, "garch");
    assert_mentions(&status(&fit), &["not converged", "collapsed"]);
    assert_eq!(
        (status(&call!("fit", stale, "iln")).as_str(), entry(&call!("fit", lively, "garch"), "converged")),
        ("converged", 1.0)
    );
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn ordinary_fits_do_not_warn() {
    let all = ["iln", "ar1", "mixture2", "rsln2", "rsar2", "rsln3", "arch", "garch", "gjr", "egarch", "aparch"];
    let files = [
        ("sp500_1956_1999.csv", "", &all[..]),
        ("tse_monthly.csv", "", &all[..10]),
        ("us_monthly.csv", "column=total_return;input=simple_returns;from=1926", &all),
        ("top40_1995_2013.csv", "", &["iln", "mixture2", "rsln2", "garch", "gjr", "egarch"]),
        ("sp500_daily.csv", "", &["iln", "rsln2", "garch", "gjr"]),
    ];
    let mut warned = Vec::new();
    for (file, options, models) in files {
        let table = data(file);
        for model in models {
            let warnings = warnings!("fit", table, model, options);
            warned.extend(warnings.into_iter().map(|it| format!("{file} {model}: {it}")));
        }
    }
    assert_eq!(warned, NONE);
}

#[test]
fn annual_figures_given_as_monthly_warn() {
    let models = [
        "iln;mu=0.03;sigma=0.1",
        "iln;mu=0;sigma=0.12",
        "ar1;mu=0.06;a=0.1;sigma=0.15",
        "rsln2;mu1=0.1;sigma1=0.1;p12=0.1;mu2=-0.1;sigma2=0.25;p21=0.4",
        "mixture2;mu1=0.05;sigma1=0.12;p1=0.8;mu2=-0.1;sigma2=0.3",
        "arch;mu=0.02;omega=0.02;alpha=0.2",
        "garch;mu=0.07;omega=0.002;alpha=0.1;beta=0.8",
    ];
    for model in models {
        assert_mentions(&warnings!("model", model).join(" "), &["annual."]);
        let annual = ["mu", "sigma", "omega"]
            .iter()
            .fold(model.to_owned(), |text, name| text.replace(&format!(";{name}"), &format!(";annual.{name}")));
        assert_eq!(warnings!("simulate_path", annual, 1, 0, 2), NONE);
    }
    let hidden = "garch;mu=0;omega=0.003;alpha=0.1;beta=0.8";
    let entry = remedy(&warnings!("simulate_path", hidden, 1, 0, 2).join(" "), "periods_per_year");
    assert_eq!(warnings!("simulate_path", format!("{hidden};{entry}"), 1, 0, 2), NONE);
}

/// The rounds of evaluation that a fit takes, each of which reports its progress.
fn rounds(data: &Table, model: &str, options: &str) -> usize {
    thread_local!(static ROUNDS: Cell<usize> = const { Cell::new(0) });
    ROUNDS.set(0);
    observe(Some(Observer { report: |_, _| ROUNDS.replace(ROUNDS.get() + 1) < usize::MAX, context: [0; 2] }));
    call!("fit", data, model, options);
    observe(None);
    ROUNDS.get()
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn ordinary_series_are_not_searched_widely() {
    let cases = [
        ("sp500_1956_1999.csv", "rsln2", ""),
        ("sp500_1956_1999.csv", "garch", ""),
        ("tse_monthly.csv", "rsln2", ""),
        ("top40_1995_2013.csv", "rsln2", ""),
        ("top40_1995_2013.csv", "garch", ""),
        ("top40_1995_2013.csv", "gjr", "dist=t"),
        ("top40_1995_2013.csv", "egarch", "dist=t"),
    ];
    for (file, model, options) in cases {
        let table = data(file);
        let forced = format!("{options};random_starts=1");
        assert!(rounds(&table, model, options) + 30 < rounds(&table, model, &forced), "{file} {model}");
        assert_eq!(call!("fit", table, model, options), call!("fit", table, model, forced), "{file} {model}");
    }
}
