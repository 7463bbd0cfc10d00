//! The market model's scenarios and prices, against today's curve, closed forms and published figures.

use super::*;
use crate::scenarios::engine::assert_fingerprints;
use proptest::prelude::*;

fn alone(more: &str) -> String {
    format!("{LMM};curve={CURVE};extrapolate_from=30;{more}")
}

/// [`worldwide`] with a market model in each currency.
fn worldwide_lmm(more: &str) -> String {
    let foreign = part("yen_rates", &format!("{LMM};curve=1:0.04,30:0.05;currency=jpy"));
    worldwide(more)
        .replace(&part("rates", G2), &part("rates", LMM))
        .replace(&part("yen_rates", "hull-white;a=0.05;sigma=0.012;curve=1:0.04,30:0.05;currency=jpy"), &foreign)
        .replace("correlation.yen.yen_rates=", "correlation.yen.yen_rates.zero.10=")
}

#[test]
#[ignore = "slow"]
fn deflated_bonds_average_todays_prices_to_sixty_years_at_whole_and_broken_terms() {
    let wild = "lmm;shift=0.04;a=0.13;b=0.0085;c=0.05;d=0;angle=1;kappa=0.05;epsilon=1";
    let wild = format!("{wild};curve={CURVE};extrapolate_from=30");
    let places = [(0.5, 0.25), (1.0, 1.0), (7.25, 0.5), (7.25, 12.3), (20.0, 40.0), (30.75, 29.25), (59.5, 0.5)];
    let rows = places.map(|(expiry, tenor)| format!("zero_bond,{expiry},{tenor}")).join(";");
    for model in [format!("{wild};ceiling=0.1"), format!("{wild};periods_per_year=4"), alone("")] {
        let options = "method=simulation;scenarios=16384;sampling=sobol;sobol_points=512";
        let (found, errors) = prices(model.as_str(), &format!("contract,expiry,tenor;{rows};zero_bond,60,"), options);
        let terms = places.iter().map(|(expiry, tenor)| expiry + tenor).chain([60.0]);
        for ((found, error), term) in found.into_iter().zip(errors).zip(terms) {
            assert_near(found, discount(term), 4.0 * error + 1e-12);
            assert!(error < 0.02 * found, "{model} {term}: {error}");
        }
    }
}

#[test]
fn the_ceiling_holds_rates_down_and_each_scenario_says_whether_it_was_reached() {
    let set = |ceiling: f64| Set::yearly(&alone(&format!("ceiling={ceiling}")), 2000, 40, "zero.1,at_ceiling", "");
    let low = set(0.1);
    let high = set(10.0);
    let highest = |set: &Set| (1..=40).flat_map(|year| set.at(year, "zero.1")).fold(0.0, f64::max);
    assert!(highest(&low) < 0.16 && highest(&high) > 0.5, "{} {}", highest(&low), highest(&high));
    for year in [10, 39] {
        let [held, free] = [&low, &high].map(|set| set.at(year, "zero.1"));
        let reached_later = low.at(year + 1, "at_ceiling");
        for (scenario, reached) in low.at(year, "at_ceiling").into_iter().enumerate() {
            assert!(
                reached == 1.0 || held[scenario] == free[scenario] && held[scenario] < libm::log(1.1),
                "{scenario}"
            );
            assert!(reached <= reached_later[scenario]);
        }
    }
    let count = low.at(10, "at_ceiling").iter().sum::<f64>();
    let notes = notes!("market_test", alone("ceiling=0.1"), "10", "", "scenarios=2000;seed=7;tests=curve");
    assert_mentions(&notes, &[&format!("ceiling of 0.1 in {count} of 2000")]);
}

#[test]
fn with_a_fixed_variance_a_caplet_has_blacks_shifted_price() {
    let model = format!("lmm;shift=0.03;a=0.1;b=0;c=0;d=0.05;angle=2;curve={CURVE}");
    let forward = discount(6.0) / discount(7.0) - 1.0 + 0.03;
    let strike = 0.06;
    let deviation = 0.15 * 6f64.sqrt();
    let normal = |x: f64| 0.5 * libm::erfc(-x / 2f64.sqrt());
    let d1 = libm::log(forward / strike) / deviation + 0.5 * deviation;
    let expected = discount(7.0) * (forward * normal(d1) - strike * normal(d1 - deviation));
    assert_near(scalar(&call!("cap_price", model, 6, 1, 0.03, "resets_per_year=1")), expected, 1e-14);
    let contract = "contract,expiry,tenor,strike;payer_swaption,6,1,0.03";
    let (simulated, error) = prices(model.as_str(), contract, "method=simulation;scenarios=32768;sampling=sobol");
    assert_near(simulated[0], expected, 4.0 * error[0]);
}

#[test]
fn a_price_says_which_method_gave_it() {
    let contracts = "{contract,expiry,tenor;payer_swaption,5,10;zero_bond_put,5,10;rate_call,5,10;zero_bond,5,10}";
    let priced = call!("contract_prices", alone(""), contracts, "scenarios=1000");
    let methods: Vec<String> = body(&priced).map(|row| row[7].to_string()).collect();
    assert_eq!(methods, ["approximation", "simulated", "simulated", "exact"]);
    let notes = notes!("swaption_price", alone(""), 5, 10, 0.02);
    assert_mentions(&notes, &["approximation", "method=simulation"]);
    assert_refused(attempt!("bond_option_price", alone(""), 5, 10, 0.8), ErrorKind::Unsupported, &["zero_bond_put"]);
}

#[test]
#[ignore = "slow"]
fn every_part_keeps_its_price_over_it_in_either_currency() {
    let funds = "shares,zeros,coupons,linkers,abroad,balanced,nikkei,rough,jgbs,indexed,junk,basket,world";
    let series = format!("discount,cpi,yen,yen_rates.bond.10,{funds}");
    let yearly = format!("periods_per_year=1;{}", part("regimes", "lognormal;sigma=0.15;currency=jpy;hedge=1"));
    for model in [worldwide_lmm(""), worldwide_lmm(&yearly)] {
        assert_eq!(model.matches("=lmm").count(), 2);
        let set = Set::yearly(&model, 20_000, 12, &series, "antithetic=true");
        for year in [1, 12] {
            funds.split(',').for_each(|fund| set.assert_price(year, set.at(year, fund), 1.0, fund));
            let converted = set.at(year, "yen").into_iter().zip(set.at(year, "yen_rates.bond.10"));
            let price = 0.008 * libm::exp(-0.04 - (year as f64 + 9.0) * 1.46 / 29.0);
            set.assert_price(year, converted.map(|(rate, bond)| rate * bond), price, "a foreign bond");
        }
        set.assert_price(1, set.at(1, "cpi"), 1.015 * discount(1.0), "cpi");
    }
}

#[test]
fn an_annuity_option_is_valued_on_each_scenarios_own_curve() {
    let model = economy(LMM, &[("shares", "lognormal;sigma=0.15")], "");
    let bonds: Vec<String> = (1..=20).map(|term| format!("bond.{term}")).collect();
    let set = Set::yearly(&model, 2000, 10, &format!("discount,shares,{}", bonds.join(",")), "");
    let discount = set.at(10, "discount");
    let shares = set.at(10, "shares");
    let bonds: Vec<Vec<f64>> = bonds.iter().map(|name| set.at(10, name)).collect();
    let claim = |at: usize| {
        let annuity: f64 = bonds.iter().map(|prices| 0.06 * prices[at]).sum();
        100.0 * discount[at] * shares[at] * (annuity - 1.0).max(0.0)
    };
    let book = "{benefit,fund,years,annuity_rate,annuity_years;annuity,100,10,0.06,20}";
    let value = column(&call!("value_policies", model, book, "", "scenarios=2000;seed=7"), "claims")[0];
    assert_near(value, mean(&(0..2000).map(claim).collect::<Vec<_>>()), 1e-10);
    assert!(value > 1.0);
}

#[test]
fn in_the_real_world_yields_follow_the_forwards_a_premium_or_a_target() {
    let real = |more: &str| economy(LMM, &[("bonds", "bond-fund;term=10")], &format!("measure=real_world;{more}"));
    let assert_mean =
        |values: Vec<f64>, expected: f64| assert_near(mean(&values), expected, 4.0 * std_dev(&values) / 100.0);
    let plain = Set::yearly(&real(""), 10_000, 15, "zero.10", "");
    assert_mean(plain.at(15, "zero.10"), libm::log(discount(15.0) / discount(25.0)) / 10.0);
    let steered =
        Set::yearly(&real("rates.target_term=10;rates.target.5=0.03;rates.target.15=0.045"), 10_000, 15, "zero.10", "");
    assert_mean(steered.at(5, "zero.10"), 0.03);
    assert_mean(steered.at(15, "zero.10"), 0.045);
    let paid = Set::yearly(&real("rates.term_premium=0.015"), 10_000, 1, "discount,bonds", "antithetic=true");
    let excess: Vec<f64> = paid.at(1, "bonds").iter().zip(paid.at(1, "discount")).map(|(a, b)| a * b).collect();
    assert_near(libm::log(mean(&excess)), 0.015, 0.001);
}

#[test]
fn a_correlation_with_a_yield_is_met_and_tested() {
    let model = economy(LMM, &[SHARES], "correlation.shares.zero.10=-0.4");
    let tests = call!("market_test", model, 1, "", "tests=correlation;scenarios=8192");
    assert_eq!(overall(&tests), "pass");
    assert_near(column(&tests, "market")[0], -0.4, 1e-12);
    // A variance that moves takes a little from any correlation.
    assert_near(column(&tests, "simulated")[0], -0.385, 0.035);
}

#[test]
fn a_rolled_model_starts_from_its_scenarios_curve_and_variance() {
    for steps in [12, 31] {
        let path = call!("simulate_path", alone(""), 1, 7, steps, "series=zero.0.25,zero.1,zero.7.5,zero.40,variance");
        let rolled = call!("roll_forward", alone(""), 1, 7, steps);
        let contracts = "contract,expiry;zero_yield,0.25;zero_yield,1;zero_yield,7.5;zero_yield,40";
        let found = prices(&rolled, contracts, "").0.into_iter().chain([entry(&rolled, "v0")]);
        let expected: Vec<f64> = path.row(steps as usize)[1..].iter().map(|cell| cell.number().unwrap()).collect();
        assert_all_near(&found.collect::<Vec<_>>(), &expected, 1e-13);
    }
}

#[test]
fn what_lies_below_the_shift_is_refused_with_the_cause() {
    assert_refused(
        attempt!("swaption_price", alone(""), 5, 5, -0.07),
        ErrorKind::NoSolution,
        &["strike", "shift of 0.06"],
    );
    assert_refused(attempt!("model", alone("shift=0.01;curve=-0.02")), ErrorKind::Model, &["raise the shift"]);
    assert_refused(attempt!("model", alone("ceiling=0.02")), ErrorKind::Model, &["raise the ceiling"]);
    assert_refused(
        attempt!("simulate", alone("periods_per_year=2.5"), 1, 0, 2, 2),
        ErrorKind::Model,
        &["periods_per_year=12"],
    );
}

#[test]
fn a_seed_keeps_its_scenarios() {
    let monthly = alone("ceiling=0.05");
    let annual = alone("periods_per_year=1");
    let world = worldwide_lmm("");
    let clocked = format!("{HESTON};clock.0.3=1.5;clock.2=0.6;expected_return=0.05");
    assert_fingerprints(&[
        (&monthly, "", 0xa03a5c7bde1757b0),
        (&annual, "", 0x14397488988bd6de),
        (&world, "", 0x341cbd9a0277117),
        (&clocked, "", 0x4abb6435855e69cb),
    ]);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_longer_horizon_or_a_longer_yield_changes_no_bit(seed: u64, steps in 1..60usize, term in 1..70u32) {
        let model = Handle::new(&alone(""));
        let short = simulate(&model, seed, 3, 1, steps, "series=discount,zero.2.5");
        let long = simulate(&model, seed, 3, 1, steps + 40, &format!("series=discount,zero.2.5,par.{term}"));
        let kept: Vec<f64> = long.chunks(3).take(steps).flat_map(|row| row[..2].to_vec()).collect();
        prop_assert_eq!(bits(&short), bits(&kept));
    }
}

fn on_curve(model: &str, date: &str) -> Table {
    call!("model", model, "", data(&format!("market/eur_{date}_discount.csv")))
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_twelve_reference_prices_are_met_by_formula_and_by_simulation() {
    let reference = data("risk_factors/lmm_reference.csv");
    assert_eq!(reference.rows(), 13);
    let curve = data("market/eur_2025-02-10_discount.csv");
    for epsilon in [0.0, 1.0] {
        let model = format!("lmm;shift=0.11;a=0.0625;b=0.0015;c=0.035;d=0.002;angle=0.5;kappa=0.25;epsilon={epsilon}");
        let model = on_curve(&model, "2025-02-10");
        let rows: Vec<_> = body(&reference).filter(|row| row[0].number() == Some(epsilon)).collect();
        let contracts = rows.iter().map(|row| format!(";payer_swaption,{},{},{}", row[1], row[2], row[3]));
        let contracts = format!("contract,expiry,tenor,strike{}", contracts.collect::<String>());
        let (frozen, _) = prices(&model, &contracts, "");
        let (simulated, errors) = prices(&model, &contracts, "method=simulation;scenarios=65536;sampling=sobol");
        for (place, row) in rows.iter().enumerate() {
            let [_, expiry, tenor, strike, approximation, _, expected, error] =
                std::array::from_fn(|i| row[i].number().unwrap());
            assert_near(frozen[place], approximation, 1e-11);
            let quote = |price: f64| {
                scalar(&call!("swaption_quote", curve, expiry, tenor, strike, price, "given=price;quote=normal"))
            };
            let allowed = 3e-5 + quote(expected + 3.0 * libm::hypot(error, errors[place])) - quote(expected);
            assert_near(quote(simulated[place]), quote(expected), allowed);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn with_a_shift_of_one_and_annual_steps_it_has_the_swaptions_of_hull_and_white() {
    let model = on_curve("lmm;shift=1;a=0.00800090003;b=0;c=0.03;d=0;periods_per_year=1", "2016-02-05");
    let reference = data("market/reference_prices.csv");
    let rows: Vec<_> =
        body(&reference).filter(|row| row[..2] == ["hull_white".into(), "payer_swaption".into()]).collect();
    let contracts: String =
        rows.iter().map(|row| format!(";payer_swaption,{},{},{}", row[2], row[3], row[4])).collect();
    let (found, errors) = prices(&model, &format!("contract,expiry,tenor,strike{contracts}"), "method=simulation");
    assert!(rows.len() >= 6);
    for (place, row) in rows.iter().enumerate() {
        assert_near(found[place], row[5].number().unwrap(), 4.0 * errors[place]);
    }
}
