//! `roll_forward`, and the prepared simulator.

#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::Table;
use esgkit::ffi::*;
use std::ffi::{CStr, CString};

/// One model of each kind that simulates, with options and the steps after which it restarts.
const MODELS: &[(&str, &str, i32)] = &[
    ("iln;mu=0.008;sigma=0.04", "", 7),
    ("ar1;mu=0.008;a=0.8;sigma=0.04", "", 7),
    ("rsln2;mu1=0.03;sigma1=0.01;p12=0.05;mu2=-0.03;sigma2=0.02;p21=0.05", "", 30),
    ("rsar2;mu1=0.01;a1=0.8;sigma1=0.02;p12=0.05;mu2=-0.01;a2=0.7;sigma2=0.04;p21=0.05", "", 30),
    ("rsln2-continuous;mu1=0.3;sigma1=0.04;rate12=0.5;mu2=-0.3;sigma2=0.08;rate21=0.5", "", 30),
    ("ar-garch;mu=0.005;a=0.5;omega=0.0001;alpha=0.2;beta=0.7", "", 30),
    ("egarch;mu=0.005;omega=-0.3;alpha=0.4;beta=0.95;gamma=-0.1", "", 30),
    ("heston;v0=0.04;kappa=0.5;theta=0.06;eta=0.25;rho=-0.6", "rate=0.03", 30),
    ("bates;v0=0.04;kappa=0.5;theta=0.06;eta=0.25;rho=-0.6;lambda=0.5;nu=-0.02;delta=0.02", "rate=0.03", 30),
    ("heston;v0=0.04;kappa=0.5;theta=0.06;eta=0.25;rho=-0.6;clock.1=0.2;clock.5=2", "rate=0.03", 30),
    ("barrie-hibbert;sigma0=0.5;alpha=1;sigma_inf=0.17", "rate=0.03", 30),
    ("lognormal;sigma.1=0.4;sigma.5=0.2", "rate=0.03", 30),
    ("ssvi;rho=-0.6;eta=1;gamma=0.4;sigma=0.2", "rate=0.03", 18),
    (
        "joint-rsln2;mu1.a=0.03;sigma1.a=0.01;mu2.a=-0.03;sigma2.a=0.02;mu1.b=0;sigma1.b=0.01;mu2.b=0;sigma2.b=0.05;p12=0.05;p21=0.05;rho1.a.b=0;rho2.a.b=0.5",
        "",
        30,
    ),
    ("za-2018", "", 12),
    ("wilkie-canada", "", 12),
    ("airg-2019-12", "", 7),
    ("airg-2019-12", "", 60),
    ("sample:hull_white", "", 31),
    ("lmm;shift=0.1;a=0.06;b=0;c=0.03;d=0;angle=1;kappa=0.3;epsilon=0.5;curve=1:0.02,30:0.03", "", 35),
    ("sample:economy", "", 31),
    ("sample:real_world_economy", "", 31),
];

/// Each true next step should look like a draw from the restarted model. Lost state would make it an outlier.
#[test]
#[ignore = "slow"]
fn a_restarted_model_predicts_its_scenarios_next_step() {
    const OUTER: i32 = 300;
    for &(model, options, steps) in MODELS {
        let all = format!("series=all;{options}");
        let first = call!("simulate", model, 1, 0, 100, 1, all);
        // A factor is measured from the new curve, which has taken it in.
        let is_compared = |name: &String| !["x", "rates.x", "rates.y"].contains(&name.as_str());
        let names: Vec<String> = first.row(0)[2..].iter().map(ToString::to_string).filter(is_compared).collect();
        let is_index = |name: &String| {
            (mean(&column(&first, name)) - 1.0).abs() < 0.4 && !name.contains("regime") && name != "variance"
        };
        let are_indices: Vec<bool> = names.iter().map(is_index).collect();
        let mut scores = vec![Vec::new(); names.len()];
        for scenario in 0..OUTER {
            let path = attempt!("simulate_path", model, 1, scenario, steps + 1, all)
                .unwrap_or_else(|error| panic!("{model}: {error}"));
            let rolled = attempt!("roll_forward", model, 1, scenario, steps, options)
                .unwrap_or_else(|error| panic!("{model}: {error}"));
            let inner = call!("simulate", rolled, 2 + scenario, 0, 200, 1, all);
            for ((name, &is_index), scores) in names.iter().zip(&are_indices).zip(&mut scores) {
                let own = column(&path, name);
                let draws = column(&inner, name);
                let next = own[steps as usize] / if is_index { own[steps as usize - 1] } else { 1.0 };
                scores.push((next - mean(&draws)) / std_dev(&draws).max(1e-9));
            }
        }
        for (name, scores) in names.iter().zip(&scores) {
            let size = mean(&scores.iter().map(|score| score * score).collect::<Vec<_>>()).sqrt();
            let is_certain = size < 1e-3;
            // The mean of 300 scores has a standard error of 0.06, and over a hundred series are checked.
            assert!(
                is_certain || mean(scores).abs() < 0.28 && (0.8..1.3).contains(&size),
                "{model} {name}: {} {size}",
                mean(scores)
            );
        }
    }
}

fn at_end(table: &Table, series: &str) -> f64 {
    *column(table, series).last().unwrap()
}

#[test]
fn a_rolled_economy_reprices_its_own_scenarios_curve() {
    for (model, scenario, steps) in
        [("sample:economy", 7, 12), ("sample:economy", 8, 125), ("sample:real_world_economy", 9, 31)]
    {
        let path = call!("simulate_path", model, 1, scenario, steps, "series=zero.0.25,zero.1,zero.10,zero.40");
        let rolled = call!("roll_forward", model, 1, scenario, steps);
        let rolled = call!("model", rolled, "measure=risk_neutral");
        let prices = call!(
            "contract_prices",
            rolled,
            "{contract,expiry;zero_yield,0.25;zero_yield,1;zero_yield,10;zero_yield,40}"
        );
        for (price, series) in column(&prices, "value").into_iter().zip(&path.row(0)[1..]) {
            assert_near(price, at_end(&path, &series.to_string()), 1e-12);
        }
    }
    let rolled = call!("roll_forward", "sample:economy", 1, 7, 60);
    let real = at_end(&call!("simulate_path", "sample:economy", 1, 7, 60, "series=real_bond.10"), "real_bond.10");
    let paths = call!("simulate", rolled, 1, 0, 4096, 120, "series=discount,cpi;every=120;sampling=sobol");
    let linked: Vec<f64> = column(&paths, "discount").iter().zip(column(&paths, "cpi")).map(|(a, b)| a * b).collect();
    assert_near(mean(&linked), real, 1e-4);
    let tests =
        call!("market_test", rolled, "1,5,10", "", "tests=curve,bond,fund,real_curve;scenarios=4096;sampling=sobol");
    assert_eq!(tests.row(1).last().unwrap().to_string(), "pass");
}

#[test]
fn a_rolled_model_is_stored_whole() {
    for &(model, options, steps) in MODELS {
        let rolled = call!("roll_forward", model, 1, 3, steps, options);
        let scenario = |model: &Table| call!("simulate_path", model, 2, 0, 3, options);
        assert_eq!(scenario(&call!("model_json", rolled)), scenario(&rolled), "{model}");
    }
}

#[test]
fn a_simulator_gives_the_bits_of_a_batch_in_any_order_and_from_many_threads() {
    for (model, options) in
        [("hardy-tse", "antithetic=true"), ("sample:economy", "series=discount,bond.10;every=6"), ("airg-2019-12", "")]
    {
        let model = Handle::new(model);
        let text = CString::new(options).unwrap();
        let batch = simulate(&model, 9, 0, 300, 12, options);
        let mut simulator = std::ptr::null_mut();
        assert_eq!(unsafe { esg_simulator_new(model.0, 9, 12, text.as_ptr(), &mut simulator) }, ESG_OK);
        drop(model);
        let address = simulator.expose_provenance();
        let length = batch.len() / 300;
        let walk = |stride: usize| {
            let mut path = vec![0.0; length];
            for scenario in (0..300).map(|at| at * stride % 300) {
                let simulator = std::ptr::with_exposed_provenance(address);
                assert_eq!(
                    unsafe { esg_simulator_path(simulator, scenario as u64, path.as_mut_ptr(), length) },
                    ESG_OK
                );
                assert_eq!(path, batch[scenario * length..][..length]);
            }
        };
        std::thread::scope(|scope| {
            [1, 1, 7, 299].map(|stride| scope.spawn(move || walk(stride))).into_iter().for_each(drop)
        });
        assert_eq!(unsafe { esg_simulator_path(simulator, 0, [0.0].as_mut_ptr(), 1) }, ESG_ERROR_BUFFER);
        unsafe { esg_simulator_free(simulator) };
    }
}

#[test]
fn a_simulator_reaches_the_last_scenario_of_a_stream_and_names_the_end_of_a_published_set() {
    let message = || {
        let mut buffer = [0; 256];
        unsafe { esg_last_error(buffer.as_mut_ptr(), buffer.len()) };
        unsafe { CStr::from_ptr(buffer.as_ptr()) }.to_string_lossy().into_owned()
    };
    let path = |model: &str, options: &str, scenario: u64| {
        let model = Handle::new(model);
        let options = CString::new(options).unwrap();
        let mut simulator = std::ptr::null_mut();
        assert_eq!(unsafe { esg_simulator_new(model.0, 0, 1, options.as_ptr(), &mut simulator) }, ESG_OK);
        let mut value = 0.0;
        let status = unsafe { esg_simulator_path(simulator, scenario, &mut value, 1) };
        let outcome = if status == ESG_OK { Ok(value) } else { Err(message()) };
        unsafe { esg_simulator_free(simulator) };
        outcome
    };
    let last = simulate(&Handle::new("hardy-tse"), 0, u64::MAX, 1, 1, "")[0];
    assert_eq!(path("hardy-tse", "", u64::MAX), Ok(last));
    let published = "stream=academy;series=par.20";
    assert!(path("airg-2019-12", published, 10_000).is_ok());
    assert_mentions(&path("airg-2019-12", published, 10_001).unwrap_err(), &["1 to 10000"]);
}
