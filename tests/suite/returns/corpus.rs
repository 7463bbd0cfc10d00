//! A seeded corpus of hard series, on which each fit is compared with a slow search from many random starts.
//!
//! `ESGKIT_CORPUS=all` runs 500 series for every model, and `ESGKIT_CORPUS=rsln2,gjr-t:100` runs some. Add
//! `-- --nocapture` to see the rates and the misses.

use crate::support::*;
use esgkit::Table;
use libm::{cos, log, pow};

const WHOLE: usize = 500;
const QUICK: usize = 7;
const SLOW_STARTS: usize = 500;
const KINDS: [&str; 7] = ["short", "fat-tailed", "crash", "flat", "unit root", "monthly window", "daily window"];

const REGIMES: [&str; 4] = ["rsln2", "mixture2", "rsar2", "rsln3"];
const GARCH: [&str; 10] =
    ["garch", "gjr", "gjr-t", "garch-t", "arch", "ar-arch", "ar-garch", "egarch", "ngarch", "aparch"];
/// The most fits in a thousand that may end more than 0.01 below the slow search.
const MAX_MISSES: usize = 5;

/// SplitMix64, so that the series owe nothing to the library's own stream.
struct Random(u64);

impl Random {
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((z ^ z >> 31) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.uniform()
    }

    fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }

    /// Bailey's transform gives Student's t, and tends to the normal.
    fn t(&mut self, nu: f64) -> f64 {
        (nu * (pow(self.uniform(), -2.0 / nu) - 1.0)).sqrt() * cos(std::f64::consts::TAU * self.uniform())
    }

    /// Returns with two regimes, or with a GARCH variance of this persistence.
    fn market(&mut self, length: usize, nu: f64, persistence: Option<f64>) -> Vec<f64> {
        let alpha = self.between(0.03, 0.2);
        let calm = self.between(0.02, 0.04);
        let mut variance = calm * calm;
        let mut is_wild = false;
        let next = |_| {
            is_wild ^= self.uniform() < if is_wild { 0.25 } else { 0.04 };
            let shock = self.t(nu) * ((nu - 2.0) / nu).sqrt();
            let Some(persistence) = persistence else {
                return if is_wild { -0.015 + 2.0 * calm * shock } else { 0.01 + calm * shock };
            };
            let value = 0.008 + variance.sqrt() * shock;
            variance =
                calm * calm * (1.0 - persistence).max(0.005) + variance * (persistence + alpha * (shock * shock - 1.0));
            value
        };
        (0..length).map(next).collect()
    }
}

struct Corpus {
    monthly: Vec<f64>,
    daily: Vec<f64>,
}

impl Corpus {
    fn new() -> Self {
        let returns = |sample: &str, frequency: i32| {
            let model = format!("iln;mu=0;sigma=0.01;periods_per_year={frequency}");
            column(&call!("conditional_volatility", model, sample), "log_return")
        };
        Self { monthly: returns("sample:us_market", 12), daily: returns("sample:sp500", 252) }
    }

    /// One series in ten is long enough that the fit must judge for itself whether it is hard.
    fn series(&self, number: usize) -> Returns {
        let mut random = Random(log(number as f64 + 2.0).to_bits());
        let length = if number % 10 == 9 { 400 + random.below(200) } else { 60 + random.below(120) };
        let persistence = (number % 2 == 1).then(|| random.between(0.7, 0.97));
        Returns(match KINDS[number % KINDS.len()] {
            "short" => random.market(56 + length / 10, 1e6, persistence),
            "fat-tailed" => {
                let nu = random.between(2.3, 5.0);
                random.market(length, nu, persistence)
            }
            "crash" => {
                let mut returns = random.market(length, 30.0, persistence);
                for _ in 0..1 + random.below(2) {
                    returns[random.below(length)] = -random.between(0.2, 0.9);
                }
                returns
            }
            "flat" => {
                let mut returns = random.market(length, 8.0, persistence);
                let run = 3 + random.below(length / 8);
                returns[random.below(length - run)..][..run].fill(0.0);
                returns
            }
            "unit root" => {
                let persistence = random.between(0.99, 1.01);
                random.market(length, 10.0, Some(persistence))
            }
            kind => {
                let history = if kind == "monthly window" { &self.monthly } else { &self.daily };
                history[random.below(history.len() - length)..][..length].to_vec()
            }
        })
    }
}

/// A converged fit has no dead regime and no regime outside the returns, and warns if its variance is not stationary.
fn assert_plausible(fit: &Table, returns: &[f64], label: &str) {
    if entry(fit, "converged") == 0.0 {
        return;
    }
    let properties = call!("model_properties", fit);
    let reach = 2.0 * returns.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    for row in (1..properties.rows()).map(|row| properties.row(row)) {
        let name = row[0].to_string();
        if let Some(k) = name.strip_prefix("regime").and_then(|rest| rest.strip_suffix(".long_run_probability")) {
            assert!(row[1].number().unwrap() * returns.len() as f64 >= 0.3, "{label}: regime {k} is dead");
            assert!(entry(fit, &format!("mu{k}")).abs().max(entry(fit, &format!("sigma{k}"))) < 1.5 * reach, "{label}");
        }
        if name == "stationary" && row[1].to_string() != "yes" {
            assert_mentions(&warnings!("model", fit).join(" "), &["not stationary"]);
        }
    }
}

/// The number of series on which the fit falls short of the slow search, whether or not it says that it converged.
fn misses(model: &str, count: usize, corpus: &Corpus) -> usize {
    let (name, dist) = model.strip_suffix("-t").map_or((model, ""), |name| (name, "dist=t;"));
    let mut silent = 0;
    let mut admitted = 0;
    let mut unconverged = 0;
    for number in 0..count {
        let returns = corpus.series(number);
        let label = format!("{model} {number} ({})", KINDS[number % KINDS.len()]);
        let fit = call!("fit", returns, name, dist);
        let slow = call!("fit", returns, name, format!("{dist}random_starts={SLOW_STARTS}"));
        assert_plausible(&fit, &returns, &label);
        let gap = entry(&slow, "loglik") - entry(&fit, "loglik");
        let converged = entry(&fit, "converged") == 1.0;
        unconverged += usize::from(!converged);
        if gap > 0.01 {
            *if converged { &mut silent } else { &mut admitted } += 1;
            let figures = |fit: &Table| {
                (2..fit.rows().min(15))
                    .map(|row| format!("{:.4} ", fit.row(row)[1].number().unwrap_or(0.0)))
                    .collect::<String>()
            };
            println!("{label}, {} returns: {gap:.3} short\n  {}\n  {}", returns.len(), figures(&fit), figures(&slow));
        }
    }
    println!(
        "{model}: of {count}, {silent} converged short, {admitted} fell short and said so, {unconverged} not converged"
    );
    silent + admitted
}

fn check(models: &[&str], quick: usize) {
    let corpus = Corpus::new();
    let Ok(wanted) = std::env::var("ESGKIT_CORPUS") else {
        return models[..quick].iter().for_each(|model| assert_eq!(misses(model, QUICK, &corpus), 0, "{model}"));
    };
    let (names, count) =
        wanted.split_once(':').map_or((&*wanted, WHOLE), |(names, count)| (names, count.parse().unwrap()));
    let chosen = models.iter().filter(|model| names == "all" || names.split(',').any(|name| name == **model));
    let failed: Vec<_> = chosen.filter(|model| 1000 * misses(model, count, &corpus) > MAX_MISSES * count).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

#[test]
fn regime_fits_reach_the_optimum() {
    check(&REGIMES, 2);
}

#[test]
fn a_weak_third_regime_is_searched_past() {
    let returns = Corpus::new().series(169);
    let gain = entry(&call!("fit", returns, "rsln3"), "loglik") - entry(&call!("fit", returns, "rsln2"), "loglik");
    // The fixed starts gain 5.6, and the slow search 1.2 more.
    assert!(gain > 6.7, "{gain}");
}

#[test]
fn the_optimiser_follows_the_edge_where_a_regime_never_stays() {
    let fit = call!("fit", Corpus::new().series(261), "rsln3");
    // Optimiser runs in the probabilities themselves stall on that edge, the best of many random starts at 395.7896.
    assert!(entry(&fit, "loglik") > 395.79 && entry(&fit, "p32") > 0.9999, "{}", entry(&fit, "loglik"));
    assert!(entry(&fit, "p31") + entry(&fit, "p32") <= 1.0);
}

#[test]
#[ignore = "slow"]
fn garch_fits_reach_the_optimum() {
    check(&GARCH, 3);
}

#[test]
fn a_garch_that_blames_a_crash_on_the_return_before_is_not_converged() {
    let returns = Corpus::new().series(387);
    let fit = call!("fit", returns, "gjr");
    assert_mentions(&super::status(&fit), &["not converged", "ruled by a crash"]);
    let fat_tailed = call!("fit", returns, "gjr", remedy(&warnings!("model", fit).join(" "), "dist="));
    assert!(entry(&fat_tailed, "converged") == 1.0 && entry(&fat_tailed, "loglik") > entry(&fit, "loglik"));
}
