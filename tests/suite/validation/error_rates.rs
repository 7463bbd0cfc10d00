//! How often, over seeds, sound scenarios fail and faulty ones pass.

use super::*;

#[derive(Debug, Default)]
struct Counts {
    pass: usize,
    inconclusive: usize,
    fail: usize,
}

fn over_seeds(seeds: u32, test: impl Fn(u32) -> Table) -> Counts {
    let mut counts = Counts::default();
    for seed in 1..=seeds {
        match overall(&test(seed)).as_str() {
            "pass" => counts.pass += 1,
            "inconclusive" => counts.inconclusive += 1,
            "fail" => counts.fail += 1,
            other => panic!("seed {seed} is {other}"),
        }
    }
    counts
}

fn sound(model: &str, terms: &str, options: &str, seeds: u32) -> Counts {
    over_seeds(seeds, |seed| call!("market_test", model, terms, "", format!("{options};seed={seed}")))
}

/// Sets with half the fund's volatility, with half that of the rates, and with a leak of 20 bp a year.
fn faulty(count: i32, sampling: &str, seeds: u32) -> [Counts; 3] {
    [("shares.sigma=0.1", 0.0), ("rates.sigma=0.004", 0.0), ("", 0.002)].map(|(change, leak)| {
        over_seeds(seeds, |seed| {
            let options = format!("{SERIES};every=10;{sampling}");
            let set = call!("simulate", format!("{ECONOMY};{change}"), f64::from(seed), 0, count, 30, options);
            call!("market_test", ECONOMY, "10,20,30", leaking(&set, "shares", leak), sampling)
        })
    })
}

#[test]
fn sound_scenarios_fail_no_more_often_than_the_confidence_says() {
    // At a confidence of 0.9, 10 of 100 may fail.
    for sampling in ["", "antithetic=true", "sampling=sobol;sobol_points=32"] {
        let counts = sound(ECONOMY, "1,30", &format!("scenarios=256;confidence=0.9;{sampling}"), 100);
        assert!(counts.fail <= 10, "{sampling}: {counts:?}");
    }
}

#[test]
fn a_skewed_fund_fails_no_more_often_either() {
    // Student's limit alone fails from 13% to 80% of these sets.
    for (sigma, count) in [(0.3, 100), (0.4, 1000), (0.8, 1000)] {
        let model = format!("lognormal;sigma={sigma};periods_per_year=1");
        let counts = sound(&model, "40", &format!("rate=0.03;tests=fund;scenarios={count}"), 200);
        assert!(counts.fail <= 2 && counts.pass == 0, "{sigma}: {counts:?}");
    }
}

#[test]
fn a_put_that_seldom_pays_does_not_fail() {
    let test = |seed| {
        call!("repricing_test", "lognormal;sigma=0.2", 1, "0.5,0.6", 0.03, 0, format!("scenarios=200;seed={seed}"))
    };
    let counts = over_seeds(200, test);
    assert!(counts.fail <= 2, "{counts:?}");
}

#[test]
fn half_the_volatility_or_a_leak_never_passes() {
    for (count, sampling) in [(1000, ""), (2048, "sampling=sobol;sobol_points=64")] {
        let [fund, rates, leak] = faulty(count, sampling, 8);
        assert_eq!((fund.fail, rates.fail, leak.pass), (8, 8, 0), "{sampling}");
    }
    // With enough scenarios the verdict is clear either way.
    let options = "sampling=sobol;sobol_points=512";
    let set = call!("simulate", ECONOMY, 1, 0, 16384, 30, format!("{SERIES};every=10;{options}"));
    let verdict = |leak| overall(&call!("market_test", ECONOMY, "10,20,30", leaking(&set, "shares", leak), options));
    assert_eq!([0.0, 0.002, -0.002].map(verdict), ["pass", "fail", "fail"]);
}

#[test]
fn the_error_of_a_broken_scramble_is_its_spread_over_seeds() {
    let at_seed = |seed: u8| {
        let options = format!("sampling=sobol;sobol_points=128;bridge_years=1;scenarios=171;seed={seed}");
        let table = call!("martingale_test", "lognormal;sigma=0.05;periods_per_year=1", 1, 0.03, 0, options);
        (column(&table, "simulated")[0], column(&table, "std_error")[0])
    };
    let (values, errors): (Vec<f64>, Vec<f64>) = (0..200).map(at_seed).unzip();
    // The spread of 200 values has a relative standard error of 0.05.
    assert_near(mean(&errors) / std_dev(&values), 1.0, 0.15);
}

/// The figures of docs/market-tests.md.
#[test]
#[ignore = "takes some minutes"]
fn measured_on_many_seeds() {
    const TERMS: &str = "1,2,3,5,7,10,15,20,25,30";
    for (count, sampling, seeds) in [
        (100, "", 1000),
        (1000, "", 1000),
        (10_000, "", 300),
        (50_000, "", 100),
        (1024, "sampling=sobol", 200),
        (4096, "sampling=sobol", 100),
    ] {
        let right = sound(ECONOMY, TERMS, &format!("scenarios={count};{sampling}"), seeds);
        let wrong = faulty(count, sampling, seeds.min(100));
        println!("{count} {sampling}: sound {right:?}; half the fund's, half the rates', leaking {wrong:?}");
        assert!(100 * right.fail <= seeds as usize && wrong.iter().all(|counts| counts.pass == 0));
    }
}
