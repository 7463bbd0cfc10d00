//! Break-even volatility, canonical valuation, and every method side by side.

use super::*;
use crate::volatility::price_paths::*;

/// The seller's profit on one window of monthly forwards, by plain loops.
fn profit(method: &str, forwards: &[f64], strike: f64, volatility: f64) -> f64 {
    let months = forwards.len() - 1;
    let deviation = |i: usize| volatility * ((months - i) as f64 / 12.0).sqrt();
    let interval = |i: usize| {
        if method == "hedge" {
            return black_delta(forwards[i], strike, deviation(i)) * (forwards[i + 1] - forwards[i]);
        }
        let d1 = libm::log(forwards[i] / strike) / deviation(i) + 0.5 * deviation(i);
        let change = libm::log(forwards[i + 1] / forwards[i]);
        forwards[i] * libm::exp(-0.5 * d1 * d1) / deviation(i) * (volatility * volatility / 12.0 - change * change)
    };
    let ends = if method == "hedge" {
        black_call(1.0, strike, deviation(0)) - (forwards[months] - strike).max(0.0)
    } else {
        0.0
    };
    ends + (0..months).map(interval).sum::<f64>()
}

#[test]
fn break_even_volatility_zeroes_the_profit_on_floating_term_forwards() {
    let market = Market::new(160);
    // The shorter step leaves enough windows to be condensed.
    for (method, step) in [("gamma", 5), ("hedge", 5), ("gamma", 3)] {
        let options = format!("{};step={step};profit={method}", Market::OPTIONS);
        let surface = call!("bev_surface", market.table(), "1,3", "0.8,1,1.3", "", options);
        for (row, months) in [12, 36].into_iter().enumerate() {
            for strike in [0.8, 1.0, 1.3] {
                let found = column(&surface, &strike.to_string())[row];
                let windows = || (0..=160 - months).step_by(step).map(|start| market.window(start, months));
                let total =
                    |volatility| windows().map(|window| profit(method, &window, strike, volatility)).sum::<f64>();
                assert!(total(found - 1e-9) < 0.0 && total(found + 1e-9) > 0.0, "{method} {months} {strike}");
            }
        }
    }
}

proptest::proptest! {
    #![proptest_config(seeded(24))]

    /// So many windows are condensed, unless a strike is too far out or a crash makes the paths too uneven.
    #[test]
    fn many_windows_break_even_where_plain_sums_do(
        seed in 0..1000,
        volatility in 0.03..0.6,
        months in 6..130usize,
        step in 1..14usize,
        distance in -2.5..2.5,
        crash in proptest::sample::select(&[1.0, 0.7, 0.2][..]),
    ) {
        let mut prices = lognormal(volatility, 12.0, seed, 600);
        prices[300..].iter_mut().for_each(|price| *price *= crash);
        let strike = libm::exp(distance * volatility * (months as f64 / 12.0).sqrt()).clamp(0.2, 5.0);
        let surface = call!("bev_surface", prices, months as f64 / 12.0, strike, "", format!("periods_per_year=12;step={step}"));
        let found = surface.row(1)[1].number().unwrap();
        let rebased = |window: &[f64]| window.iter().map(|price| price / window[0]).collect::<Vec<_>>();
        let windows = || prices.windows(months + 1).step_by(step);
        let total = |at| windows().map(|it| profit("gamma", &rebased(it), strike, at)).sum::<f64>();
        proptest::prop_assert!(total(found - 1e-8) < 0.0 && total(found + 1e-8) > 0.0);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_top40_has_its_break_even_smiles() {
    let surface = call!("bev_surface", data("top40_1995_2013.csv"), "1,10", "0.8,1,1.2");
    let smiles = [("0.8", 0.262417, 0.216479), ("1", 0.214808, 0.214785), ("1.2", 0.188470, 0.215081)];
    for (strike, one_year, ten_years) in smiles {
        assert_near(column(&surface, strike)[0], one_year, 5e-7);
        assert_near(column(&surface, strike)[1], ten_years, 5e-7);
    }
}

#[test]
fn per_window_is_the_mean_of_each_windows_own_solution() {
    let prices = lognormal(0.2, 252.0, 2, 252 + 4 * 21);
    for profit in ["profit=gamma", "profit=hedge"] {
        let solve = |prices: &[f64], options: &str| {
            column(&call!("bev_surface", prices, 1, 0.9, "", format!("{DAILY};{options}")), "0.9")[0]
        };
        let each: Vec<f64> = (0..5).map(|window| solve(&prices[21 * window..][..253], profit)).collect();
        assert_near(solve(&prices, &format!("{profit};aggregate=per_window")), mean(&each), 1e-12);
    }
}

#[test]
fn both_surfaces_recover_a_constant_volatility() {
    let prices = lognormal(0.2, 252.0, 3, 60_000);
    let canonical =
        call!("cv_surface", lognormal(0.2, 12.0, 3, 60_000), "0.25,1", "0.9,1,1.1", "", "", "periods_per_year=12");
    let surfaces = ["", "profit=hedge", "step=7"]
        .map(|options| call!("bev_surface", prices, "0.25,1", "0.9,1,1.1", "", format!("{DAILY};{options}")));
    for surface in surfaces.into_iter().chain([canonical]) {
        ["0.9", "1", "1.1"]
            .iter()
            .flat_map(|strike| column(&surface, strike))
            .for_each(|found| assert_near(found, 0.2, 0.004));
    }
}

#[test]
fn the_correction_removes_the_bias_of_overlapping_returns() {
    let histories: Vec<Vec<f64>> = (0..2000).map(|seed| lognormal(0.2, 1.0, seed, 20)).collect();
    let variances = |options: &str| -> Vec<f64> {
        let options = format!("periods_per_year=1;{options}");
        let volatility = |prices: &Vec<f64>| column(&call!("forward_volatility", prices, 15, "", options), "ctf")[0];
        histories.iter().map(volatility).map(|volatility| volatility * volatility).collect()
    };
    assert_near(mean(&variances("")), 0.04, 0.0025);
    // Two of the six returns that start `lag` years apart share all but `lag` of their 15 years.
    let unshared: f64 = (1..6).map(|lag| f64::from((6 - lag) * lag) / 15.0).sum();
    assert_mean(variances("unbiased=false"), 0.04 * unshared / 15.0);
}

#[test]
fn a_cell_does_not_depend_on_the_hardware_or_on_the_other_cells() {
    for profit in ["gamma", "hedge"] {
        let surface = |moneyness: &str, options: &str| {
            call!("bev_surface", "sample:sp500", "0.2,0.1", moneyness, "", format!("profit={profit};step=4;{options}"))
        };
        let alone = column(
            &surface(
                "0.95",
                &format!("threads=1;simd={}", crate::scenarios::engine::instruction_sets().pop().unwrap()),
            ),
            "0.95",
        );
        assert_eq!(column(&surface("0.7:1.3:0.05", "threads=3"), "0.95"), alone);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_top40_has_its_canonical_smile_and_long_terms_need_detrending() {
    let prices = data("top40_1995_2013.csv");
    let smile = call!("cv_surface", prices, 1, "0.8,1,1.2", "", "", "drift=historical");
    for (strike, expected) in [("0.8", 0.262649), ("1", 0.233843), ("1.2", 0.198247)] {
        assert_near(column(&smile, strike)[0], expected, 5e-7);
    }
    assert_mentions(
        &refusal!("cv_surface", prices, 5, 1, "", "", "drift=historical"),
        &["5 years", "beat the forward", "de-trend"],
    );
    let surface = call!("cv_surface", prices, "1:15");
    assert!(
        ["0.8", "1", "1.2"]
            .iter()
            .flat_map(|strike| column(&surface, strike))
            .all(|found| (0.08..0.3).contains(&found))
    );
    let weights = column(&call!("cv_weights", prices, 1, "", "", "drift=historical"), "weight");
    assert_near(
        column(&smile, "effective_size")[0],
        1.0 / weights.iter().map(|weight| weight * weight).sum::<f64>(),
        1e-9,
    );
}

fn expectation(weights: &Table, name: &str, payoff: impl Fn(f64) -> f64) -> f64 {
    column(weights, name)
        .into_iter()
        .zip(column(weights, "weight"))
        .map(|(outcome, weight)| weight * payoff(outcome))
        .sum()
}

#[test]
fn the_weights_price_the_forward_and_every_quote() {
    let quoted = [(0.8, 0.25), (0.9, 0.22), (1.0, 0.2), (1.15, 0.18)];
    let quotes =
        table_of(&[("years", &[1.0; 4]), ("moneyness", &quoted.map(|q| q.0)), ("implied_vol", &quoted.map(|q| q.1))]);
    for options in ["", "drift=historical;rate=0.03", "risk_premium=0.04;volatility=0.22"] {
        let weights = call!("cv_weights", "sample:sp500", 1, "", quotes, options);
        assert_near(expectation(&weights, "outcome", |_| 1.0), 1.0, 1e-12);
        assert_near(expectation(&weights, "outcome", |x| x), 1.0, 1e-12);
        let surface = call!("cv_surface", "sample:sp500", "1,2", "0.8,0.9,1,1.15", "", quotes, options);
        for (strike, volatility) in quoted {
            assert_near(
                expectation(&weights, "outcome", |x| (x - strike).max(0.0)),
                black_call(1.0, strike, volatility),
                1e-12,
            );
            assert_near(column(&surface, &strike.to_string())[0], volatility, 1e-10);
        }
    }
    for (quotes, kind, cause) in [
        ("{term,0.9,1,1.1;1,0.2,0.26,0.2}", ErrorKind::NoSolution, "arbitrage"),
        ("{years,moneyness,implied_vol;1,3,0.3}", ErrorKind::NoSolution, "moneyness 3"),
        ("{years,implied_vol;2,0.2}", ErrorKind::Data, "term"),
    ] {
        assert_refused(attempt!("cv_surface", "sample:sp500", 1, 1, "", quotes), kind, &[cause]);
    }
}

#[test]
fn canonical_prices_follow_rates_and_dividends() {
    let market = Market::new(200);
    for (underlying, months_left) in [("spot", 0), ("constant_term", 12)] {
        let options = format!("{};drift=historical;underlying={underlying}", Market::OPTIONS);
        let outcomes = column(&call!("cv_weights", market.table(), 1, "", "", options), "outcome");
        let carried = market.forward(7, months_left) * market.forward(7, 12) / market.prices[7];
        assert_near(outcomes[7], market.forward(19, months_left) / carried, 1e-13);
    }
    let options = "rate=1:0.02,5:0.04;dividend_yield=0.01";
    let prices = call!("cv_price", "sample:sp500", 100, "110,900", 5, "", "", options);
    let weights = call!("cv_weights", "sample:sp500", 5, "", "", options);
    let put = libm::exp(-0.2) * expectation(&weights, "outcome", |x| (110.0 - 100.0 * libm::exp(0.15) * x).max(0.0));
    assert_near(column(&prices, "put")[0], put, 1e-11);
    assert_near(column(&prices, "call")[0] - put, 100.0 * libm::exp(-0.05) - 110.0 * libm::exp(-0.2), 1e-10);
    assert!(column(&prices, "implied_vol")[1].is_nan());
}

#[test]
fn a_basket_prices_every_forward_and_diversifies() {
    let prices = table_of(&[("equity", &lognormal(0.2, 12.0, 1, 6000)), ("gold", &lognormal(0.2, 12.0, 2, 6000))]);
    let options = "periods_per_year=12;basket=equity:0.5,gold:0.5;drift=historical";
    let weights = call!("cv_weights", prices, 0.25, "", "{years,implied_vol;0.25,0.22}", options);
    ["equity", "gold"].iter().for_each(|name| assert_near(expectation(&weights, name, |x| x), 1.0, 1e-12));
    assert_near(expectation(&weights, "equity", |x| (x - 1.0).max(0.0)), black_call(1.0, 1.0, 0.11), 1e-12);
    assert_near(column(&call!("cv_surface", prices, 0.25, 1, "", "", options), "1")[0], 0.2 / 2f64.sqrt(), 0.005);
    let in_per_cent = attempt!("cv_surface", prices, 1, 1, "", "", "periods_per_year=12;basket=equity:60,gold:40");
    assert_refused(in_per_cent, ErrorKind::Argument, &["basket"]);
}

#[test]
fn the_comparison_holds_each_methods_own_volatilities() {
    let prices = "sample:sp500";
    let terms = "1,5";
    let curves = "sample:yield_curves";
    let quotes = "sample:option_quotes";
    let all = call!("long_term_volatility", prices, "1,5,30", curves, quotes, "replicates=0;long_run_volatility=0.26");
    let forwards = call!("forward_volatility", prices, terms, curves, "unbiased=true");
    let fitted = |model: &str, options: &str| call!("fit", quotes, model, options);
    let implied = |model: Table| column(&call!("implied_surface", model, "1,5,30", 1), "1");
    let expected = [
        ("historical", column(&forwards, "ctf")),
        ("realised", column(&forwards, "ftf")),
        ("historical_spot", column(&forwards, "spot_terminal")),
        ("independent_windows", column(&forwards, "independent_windows")),
        ("break_even", column(&call!("bev_surface", prices, terms, 1, curves), "1")),
        ("canonical", column(&call!("cv_surface", prices, terms, 1, curves), "1")),
        ("scaled", column(&call!("scaled_volatility", prices, quotes, terms, curves), "scaled")),
        ("barrie_hibbert", implied(fitted("barrie-hibbert", "calibration=standard;long_run_volatility=0.26"))),
        (
            "gjr",
            column(
                &call!("volatility_term_structure", call!("fit", prices, "gjr", "dist=t"), "1,5,30", "start=data"),
                "volatility",
            ),
        ),
        ("heston", implied(fitted("heston", "objective=vol"))),
        ("heston_fixed", implied(fitted("heston", "objective=vol;fix.theta=0.0676"))),
    ];
    for (name, values) in expected {
        column(&all, name).into_iter().zip(values).for_each(|(found, value)| assert_near(found, value, 1e-10));
    }
    assert!(column(&all, "historical")[2].is_nan() && column(&all, "safex")[2] > 0.0);
    assert!(column(&all, "market")[0] > 0.0 && column(&all, "market")[1].is_nan());
    let too_low = call!("long_term_volatility", prices, 1, "", quotes, "replicates=0;long_run_volatility=0.1");
    assert!(!too_low.row(0).contains(&"barrie_hibbert".into()) && too_low.row(0).contains(&"heston".into()));
}

#[test]
#[ignore = "slow"]
fn the_bands_cover_a_known_volatility_even_with_few_windows() {
    let mut covered = [[0; 2]; 3];
    let histories = 60;
    for seed in 0..histories {
        let options = "periods_per_year=12;step=60;replicates=100;confidence=0.9;threads=1";
        let found = call!("long_term_volatility", lognormal(0.2, 12.0, seed, 720), "1,30", "", "", options);
        for (name, counts) in ["historical", "break_even", "canonical"].iter().zip(&mut covered) {
            let [lower, upper] = ["lower", "upper"].map(|end| column(&found, &format!("{name}_{end}")));
            (0..2).for_each(|term| counts[term] += i32::from(lower[term] < 0.2 && 0.2 < upper[term]));
        }
    }
    // Nine in ten is 54, with a standard error of 2.3.
    assert!(covered.as_flattened().iter().all(|count| (47..=59).contains(count)), "{covered:?}");
}

#[test]
fn the_bands_depend_on_the_seed_alone() {
    let prices = lognormal(0.2, 252.0, 1, 1000);
    let bands = |options: &str| {
        call!("long_term_volatility", prices, 1, "", "", format!("{DAILY};layout=long;replicates=20;{options}"))
    };
    assert_eq!(bands("threads=1"), bands("threads=3"));
    assert_ne!(bands("seed=1"), bands("seed=2"));
}

#[test]
fn histories_that_cannot_give_a_volatility_are_refused() {
    let still = [5.0; 300];
    let short = lognormal(0.2, 252.0, 1, 100);
    let outcome = |function: &str, prices: &[f64], term: f64| match function {
        "forward_volatility" => attempt!(function, prices, term, "", DAILY),
        "cv_surface" => attempt!(function, prices, term, "", "", "", DAILY),
        _ => attempt!(function, prices, term, "", "", DAILY),
    };
    for function in ["bev_surface", "cv_surface", "long_term_volatility"] {
        assert_refused(outcome(function, &still, 1.0), ErrorKind::Data, &["no volatility"]);
        assert_refused(outcome(function, &[1.0, 0.0, 2.0], 1.0), ErrorKind::Data, &["row 2"]);
        assert_refused(outcome(function, &short, 0.001), ErrorKind::Argument, &["0.001"]);
    }
    for function in ["bev_surface", "cv_surface", "forward_volatility"] {
        assert_refused(outcome(function, &short, 1e300), ErrorKind::Data, &["1e300"]);
    }
}
