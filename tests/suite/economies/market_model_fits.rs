//! Calibration to a cube of swaptions, and the tests of its smiles.

use super::*;
use esgkit::Cell;
use proptest::prelude::*;

const FLAT: &str = "{term,zero_rate;1,0.03}";
const NAMES: [&str; 8] = ["shift", "a", "b", "c", "d", "angle", "kappa", "epsilon"];

/// A list of the quotes that a model on [`FLAT`] gives, with its strikes as offsets or as rates.
fn cube(model: &str, offsets: &[f64], quote: &str, is_by_rate: bool) -> Table {
    let model = format!("{model};curve=0.03");
    let mut cells: Vec<Cell> =
        ["expiry", "tenor", if is_by_rate { "strike (decimal)" } else { "offset (decimal)" }, "volatility (decimal)"]
            .map(Cell::from)
            .into();
    for (expiry, tenor) in [1.0, 3.0, 10.0, 20.0].into_iter().flat_map(|it| [1.0, 5.0, 20.0].map(|tenor| (it, tenor))) {
        for &offset in offsets {
            let volatility =
                scalar(&call!("swaption_price", model, expiry, tenor, offset, format!("relative=true;{quote}")));
            let strike = offset + if is_by_rate { libm::expm1(0.03) } else { 0.0 };
            cells.extend([expiry, tenor, strike, volatility].map(Cell::from));
        }
    }
    Table::new(4, cells)
}

const OFFSETS: [f64; 5] = [-0.015, -0.005, 0.0, 0.005, 0.02];

#[test]
fn a_fit_recovers_the_model_from_any_kind_of_quote_and_strike() {
    let truth = call!("model", format!("{LMM};curve=0.03"));
    for (quote, is_by_rate) in
        [("quote=normal", false), ("quote=lognormal", true), ("quote=lognormal;shift=0.02", false)]
    {
        let fitted =
            call!("fit", cube(LMM, &OFFSETS, quote, is_by_rate), "lmm", format!("{quote};second_factor=free"), FLAT);
        assert!(entry(&fitted, "rmse") < 1e-8, "{quote}: {}", entry(&fitted, "rmse"));
        NAMES
            .iter()
            .for_each(|name| assert_near(entry(&fitted, name), entry(&truth, name), 1e-9 * entry(&truth, name)));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_search_finds_any_usual_model(
        (shift, first, hump, decay, last) in (0.02..0.3, 0.0..0.008, 0.0..0.003, 0.03..0.8, 0.002..0.008),
        (kappa, epsilon) in (0.02..0.8, 0.3..1.4),
    ) {
        let [a, b, d] = [first, hump * decay, last].map(|normal: f64| normal / (shift + 0.03));
        let model = format!("lmm;shift={shift};a={a};b={b};c={decay};d={d};angle=1;kappa={kappa};epsilon={epsilon}");
        let fitted = call!("fit", cube(&model, &[-0.005, 0.0, 0.01], "quote=normal", false), "lmm", "", FLAT);
        prop_assert!(entry(&fitted, "rmse") < 1e-5, "{model}: {}", entry(&fitted, "rmse"));
    }
}

#[test]
fn any_parameter_can_be_fixed_and_the_second_factor_is_held_unless_it_is_freed() {
    let truth = call!("model", format!("{LMM};curve=0.03"));
    let quotes = cube(LMM, &OFFSETS, "quote=normal", false);
    for name in NAMES {
        let value = 1.1 * entry(&truth, name);
        let fitted = call!("fit", quotes, "lmm", format!("fix.{name}={value}"), FLAT);
        assert_eq!(entry(&fitted, name), value);
        assert!((1e-8..1e-4).contains(&entry(&fitted, "rmse")), "{name}: {}", entry(&fitted, "rmse"));
    }
    let other = cube(&format!("{LMM};angle=0.2"), &OFFSETS, "quote=normal", false);
    let held = answer!("fit", other, "lmm", "", FLAT);
    assert_eq!(entry(&held.table, "angle"), 1.0);
    assert_mentions(&held.notes.join("\n"), &["second_factor=free"]);
}

#[test]
fn gaussian_models_are_fitted_across_strikes() {
    for (model, name) in [(HULL_WHITE, "hull-white"), (G2, "g2")] {
        let fitted = call!("fit", cube(model, &[-0.01, 0.015], "quote=normal", false), name, "", FLAT);
        assert_near(entry(&fitted, "sigma"), entry(&format!("{model};curve=0").into(), "sigma"), 1e-12);
    }
}

#[test]
fn a_cube_that_cannot_decide_the_model_is_refused_with_a_remedy_that_works() {
    for offsets in [&[0.0][..], &[0.0, 0.01]] {
        let thin = cube(LMM, offsets, "quote=normal", false);
        let message = refusal!("fit", thin, "lmm", "", FLAT);
        assert_mentions(&message, &["epsilon"]);
        assert!(entry(&call!("fit", thin, "lmm", remedy(&message, "fix."), FLAT), "rmse") < 5e-4);
    }
    let quotes = cube(LMM, &OFFSETS, "quote=normal", false);
    let message = refusal!("fit", quotes, "lmm", "expiries=1,10;tenors=5", FLAT);
    assert_mentions(&message, &["2 swaps"]);
    assert_eq!(
        entry(&call!("fit", quotes, "lmm", format!("expiries=1,10;tenors=5;{}", remedy(&message, "fix.")), FLAT), "k"),
        4.0
    );
    let low = cube(LMM, &[-0.045, 0.0, 0.01], "quote=normal", false);
    assert_refused(
        attempt!("fit", low, "lmm", "fix.shift=0.01", FLAT),
        ErrorKind::NoSolution,
        &["strike of -0.01", "shift of 0.01"],
    );
    let short = "{expiry,tenor,vol;0.25,2,0.009;1,2,0.009}";
    assert_refused(attempt!("fit", short, "lmm", "", FLAT), ErrorKind::Data, &["expiries=1"]);
}

#[test]
#[ignore = "slow"]
fn the_market_tests_show_a_smile_and_fail_a_model_that_has_none() {
    let tests = |model: &str| {
        let fitted = call!("fit", "sample:swaption_cube", model, "expiries=1,5;tenors=2,5,10", "sample:par_swaps");
        call!(
            "market_test",
            fitted,
            "1,5",
            "",
            "tests=swaption;scenarios=8192;sampling=sobol;swaption_fit_tolerance=0.025"
        )
    };
    let smiling = tests("lmm");
    let flat = tests("hull-white");
    assert_eq!(overall(&flat), "fail");
    assert!(body(&smiling).all(|row| row[8].text() != Some("fail")));
    assert_eq!(column(&smiling, "strike").iter().filter(|&&offset| offset == -0.015).count(), 6);
    assert_all_near(&column(&smiling, "simulated"), &column(&smiling, "market"), 2.5e-4);
}

#[test]
#[ignore = "slow"]
fn its_export_passes_against_its_model_and_against_the_cube_and_its_report_draws_the_smiles() {
    let folder = tempfile::tempdir().unwrap();
    let script = "esgkit fit sample:swaption_cube lmm --curve sample:par_swaps --output rates.json
        esgkit export rates.json --seed 1 --count 16384 --steps 120 --every 12 --sampling sobol --layout parquet --output set
        esgkit market-test set --terms 1,5,10
        esgkit market-test set --curve sample:par_swaps --swaptions sample:swaption_cube --terms 1,5,10 --format csv
        esgkit report rates.json --years 10 --scenarios 4096 --sampling sobol --output page.html";
    assert_mentions(&stdout(shell(folder.path(), script)), &["swaption,tenor 20 at -0.015,10,"]);
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert_mentions(&page, &["Smiles of tenor 10", "expiry 5", "reached the ceiling"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn three_markets_cubes_are_fitted_as_closely_as_the_reference_does() {
    for (cube, curve, errors) in [
        ("eur_2025-02-10_cube_normal", "market/eur_2025-02-10", [1.958, 4.065, 4.770]),
        ("usd_2025-02-10_cube_normal", "risk_factors/usd_2025-02-10", [2.977, 5.063, 7.444]),
        ("eur_2012-11-14_cube_lognormal", "market/eur_2012-11-14", [4.184, 8.125, 9.172]),
    ] {
        let quotes = data(&format!("risk_factors/{cube}.csv"));
        let curve = data(&format!("{curve}_discount.csv"));
        let cases = [("lmm", "second_factor=free"), ("lmm", "second_factor=free;fix.epsilon=0"), ("g2", "")];
        for ((model, options), most) in cases.into_iter().zip(errors) {
            let options = format!("quote={};{options}", cube.rsplit('_').next().unwrap());
            let error = 1e4 * entry(&call!("fit", quotes, model, options, curve), "rmse");
            assert!(error <= most + 0.01, "{cube} {model} {options}: {error}");
        }
    }
}
