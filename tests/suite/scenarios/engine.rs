//! The promises of the simulation engine: a scenario depends on the model, the seed and its number alone.

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::ErrorKind;
use proptest::prelude::*;

/// A model of every recursion and every kind of shock, with the fingerprint of its scenarios under stream version 1.
const GOLDEN: [(&str, &str, u64); 14] = [
    ("heston;v0=0.16;kappa=1;theta=0.16;eta=2;rho=-0.8;substeps=1;expected_return=0", "", 0x663133874481589d),
    ("barrie-hibbert;sigma0=0.2;sigma_inf=0.26;alpha=0.3", "rate=0.03", 0xafd7c943ae745d98),
    ("iln;mu=0.008;sigma=0.045", "", 0x507ab07e61862c21),
    ("hardy-tse", "", 0x12b405ca47e1965c),
    ("hardy-tse", "rate=1:0.03,10:0.05;dividend_yield=0.01;antithetic=true", 0xdd6dc01fa8ee8ab),
    (
        "rsar2;mu1=0.01;a1=0.1;sigma1=0.03;p12=0.04;mu2=-0.02;a2=-0.2;sigma2=0.07;p21=0.3",
        "regime=2",
        0xc917b760ebca2bb7,
    ),
    (RSLN3, "", 0xaf43bebacfb3685f),
    ("ar-garch;mu=0.01;a=0.1;omega=1e-4;alpha=0.1;beta=0.85", "", 0xc3a66589348af968),
    ("gjr;dist=t;mu=0.01;omega=1e-4;alpha=0.03;beta=0.85;gamma=0.12;nu=7", "", 0xacdcc39158aab80f),
    ("egarch;mu=0.01;omega=-0.4;alpha=0.2;beta=0.94;gamma=-0.1", "", 0x8ec375b0c63b3c6f),
    ("aparch;mu=0.01;omega=1e-3;alpha=0.1;beta=0.85;gamma=0.4;delta=1.3", "", 0x590f581b73034f9c),
    ("za-2018", "", 0xbde746ed403d0f1d),
    ("za-2008", "", 0xcca1857a66621e59),
    (
        "za-2018;yield_model=moving_average_printed;dividend_model=inflation;long_rate_model=ar1;real_yield_model=both_rates",
        "",
        0xd09d8a1b429da0eb,
    ),
];

pub const RSLN3: &str = "rsln3;mu1=0.02;sigma1=0.02;p12=0.1;p13=0.02;mu2=0.008;sigma2=0.04;p21=0.05;p23=0.03;mu3=-0.03;sigma3=0.09;p31=0.1;p32=0.2";

pub fn instruction_sets() -> Vec<String> {
    call!("version").row(3)[1].to_string().split(',').map(String::from).collect()
}

/// Checks models, each with its options and the fingerprint of all its series, on every instruction set.
/// `ESGKIT_SIMULATOR` names a build of `tests/arm/simulate.c` for another processor, to check in their place.
#[track_caller]
pub fn assert_fingerprints(golden: &[(&str, &str, u64)]) {
    let seed = 20_260_101;
    let first = u64::from(u32::MAX) - 20;
    let count = 41;
    let steps = 50;
    let simulator = std::env::var("ESGKIT_SIMULATOR").ok();
    for simd in if simulator.is_some() { vec!["auto".into()] } else { instruction_sets() } {
        let fingerprint = |&(model, options, _): &(&str, &str, u64)| {
            let options = format!("{options};series=all;simd={simd}");
            let values = match &simulator {
                Some(command) => simulate_with(command, model, [seed, first, count, steps], &options),
                None => simulate(&Handle::new(model), seed, first, count as usize, steps as usize, &options),
            };
            bits(&values).into_iter().fold(0xcbf2_9ce4_8422_2325, |hash: u64, bits| {
                (hash ^ bits).wrapping_mul(0x100_0000_01b3).rotate_left(29)
            })
        };
        let found: Vec<u64> = golden.iter().map(fingerprint).collect();
        assert!(golden.iter().map(|(_, _, fingerprint)| fingerprint).eq(&found), "{simd} gives {found:#x?}");
    }
}

fn simulate_with(command: &str, model: &str, range: [u64; 4], options: &str) -> Vec<f64> {
    let mut run = std::process::Command::new("env");
    run.args(command.split_whitespace()).arg(model).args(range.map(|number| number.to_string())).arg(options);
    let printed = stdout(run.output().unwrap());
    printed.lines().map(|line| f64::from_bits(u64::from_str_radix(line, 16).unwrap())).collect()
}

#[test]
fn a_seed_keeps_its_scenarios_on_every_instruction_set() {
    assert_fingerprints(&GOLDEN);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_split_thread_count_and_horizon_give_the_same_bits(
        (model, options, _) in prop::sample::select(&GOLDEN[..]),
        seed: u64,
        first in 0..u64::MAX - 100,
        count in 2..100usize,
        steps in prop::sample::select(&[1, 3, 4, 5, 15, 16, 17, 32, 33, 70][..]),
        cut in 0.0..1.0,
    ) {
let model = Handle::new(model);
let options = format!("{options};series=all");
        let whole = bits(&simulate(&model, seed, first, count, steps, &options));
let path_len = whole.len() / count;
let cut = 1 + (cut * (count - 1) as f64) as usize;
        let parts = [(first, cut), (first + cut as u64, count - cut)].map(|(first, count)| simulate(&model, seed, first, count, steps, &options));
        prop_assert_eq!(&whole, &bits(&parts.concat()));
        let longer = bits(&simulate(&model, seed, first + cut as u64, 1, steps + 9, &options));
        prop_assert_eq!(&whole[cut * path_len..][..path_len], &longer[..path_len]);
    }
}

#[test]
fn threads_and_the_choice_of_series_and_steps_change_no_bit() {
    let tse = Handle::new("hardy-tse");
    let single = simulate(&tse, 5, 3, 2999, 360, "threads=1");
    for threads in [2, 7] {
        assert!(bits(&single) == bits(&simulate(&tse, 5, 3, 2999, 360, &format!("threads={threads}"))));
    }
    let yearly: Vec<f64> = single.iter().skip(11).step_by(12).copied().collect();
    assert!(bits(&yearly) == bits(&simulate(&tse, 5, 3, 2999, 360, "every=12")));
    assert_eq!(column(&call!("simulate_path", "hardy-tse", 5, 4, 360), "index"), single[360..720]);

    let all = call!("simulate", "za-2018", 1, 0, 40, 20);
    for name in all.row(0)[2..].iter().map(|name| name.to_string()) {
        assert_eq!(
            column(&call!("simulate", "za-2018", 1, 0, 40, 20, format!("series={name}")), &name),
            column(&all, &name)
        );
    }
}

#[test]
fn simulated_quantiles_agree_with_the_exact_distribution() {
    let mixture = "mixture2;mu1=0.012;sigma1=0.03;p1=0.8;mu2=-0.01;sigma2=0.07";
    let cases = [
        ("hardy-tse", ""),
        ("hardy-sp500", "regime=2"),
        ("iln;mu=0.008;sigma=0.045", ""),
        (RSLN3, "regime=3"),
        (mixture, ""),
    ];
    for (model, options) in cases {
        let mut endings = simulate(&Handle::new(model), 11, 0, 100_000, 36, &format!("{options};every=36"));
        endings.sort_by(f64::total_cmp);
        for p in [0.0005, 0.01, 0.1, 0.5, 0.9, 0.999] {
            let exact = scalar(&call!("rsln_cdf", model, 36, endings[(p * 1e5) as usize], options));
            assert_share(exact, p, 100_000);
        }
    }
}

#[test]
fn shocks_are_uncorrelated_across_steps_scenarios_and_seeds() {
    let draws = |seed| simulate(&Handle::new("iln;mu=0;sigma=1"), seed, 0, 4000, 100, "series=log_return");
    let first = draws(1);
    let second = draws(2);
    for other in [&first[1..], &first[2..], &first[100..], &second[..]] {
        let products = |of: fn(f64) -> f64| first.iter().zip(other).map(move |(&a, &b)| of(a) * of(b));
        assert_mean(products(|z| z), 0.0);
        assert_mean(products(|z| z * z - 1.0), 0.0);
    }
}

#[test]
fn antithetic_scenarios_mirror_the_plain_ones() {
    let model = Handle::new("iln;mu=0;sigma=1");
    let plain = simulate(&model, 9, 3, 1, 7, "series=log_return");
    let paired = simulate(&model, 9, 6, 2, 7, "series=log_return;antithetic=true");
    assert_eq!(paired, [plain.clone(), plain.iter().map(|z| -z).collect()].concat());
}

#[test]
fn overflow_is_an_error_that_says_where() {
    for count in [1, 64] {
        let outcome = attempt!("simulate", "iln;mu=100;sigma=0", 1, 5, count, 20);
        assert_refused(outcome, ErrorKind::NoSolution, &["step 8 of scenario 5"]);
    }
}
