//! The Academy's generator, joint regimes and the cascade's further work.

mod academy;
mod cascade;
mod criteria;
mod joint;
mod sets;
mod wilkie;
mod wilkie_1995;

use crate::hosts::abi::{Handle, simulate};
use crate::scenarios::engine::assert_fingerprints;
use crate::support::*;
use proptest::prelude::*;

const PAIR: &str = "joint-rsln2;mu1.a=0.012;mu1.b=0.004;sigma1.a=0.035;sigma1.b=0.015;rho1.a.b=0.3;p12=0.04;\
    mu2.a=-0.015;mu2.b=0.007;sigma2.a=0.075;sigma2.b=0.03;rho2.b.a=-0.4;p21=0.2";
const TRIO: &str = "joint-rsln3;mu1.a=0.015;mu1.b=0.004;sigma1.a=0.02;sigma1.b=0.01;rho1.a.b=0.5;p12=0.05;p13=0.02;\
    mu2.a=0.005;mu2.b=0.002;sigma2.a=0.045;sigma2.b=0.012;p21=0.04;p23=0.03;\
    mu3.a=-0.02;mu3.b=0.008;sigma3.a=0.09;sigma3.b=0.035;rho3.a.b=-0.5;p31=0.1;p32=0.1";

const GOLDEN: [(&str, &str, u64); 7] = [
    ("airg-2019-12", "", 0x7c6225f09aebd82f),
    ("airg-2019-12;bounds=2014;long_max=0.023", "antithetic=true", 0x34c60f8a73bea6eb),
    (PAIR, "", 0x3bcd83fed7102c51),
    (PAIR, "rate=1:0.03,10:0.05", 0xe8c9ffeb962d0a3f),
    (TRIO, "regime=3", 0xa0a9e4369c4d5672),
    ("wilkie-canada", "", 0xf715f35072df1339),
    ("za-2018;periods_per_year=12;mix.even.shares=0.5;mix.even.bonds=0.5", "", 0x35c440315794f493),
];

#[test]
fn a_seed_keeps_its_scenarios_on_every_instruction_set() {
    assert_fingerprints(&GOLDEN);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_split_horizon_and_choice_of_series_give_the_same_bits(
        case in 0..GOLDEN.len() + 2,
        first in 1..8u64,
        steps in prop::sample::select(&[1, 5, 12, 16, 17, 33, 200][..]),
        pick: prop::sample::Index,
    ) {
        let published = [("airg-2019-12", "stream=academy", 0), ("airg-2019-12", "stream=exclusion_tests", 0)];
        let (text, options, _) = [&GOLDEN[..], &published].concat()[case];
        let model = Handle::new(text);
        let all = format!("{options};series=all");
        let count = if case > GOLDEN.len() { 9 } else { 40 };
        let whole = simulate(&model, 0, first, count, steps, &all);
        let names = call!("series_names", text, all);
        let path_len = whole.len() / count;
        let series = pick.index(names.rows());
        let longer = simulate(&model, 0, first + count as u64 - 1, 1, steps + 29, &all);
        prop_assert_eq!(bits(&whole[(count - 1) * path_len..]), bits(&longer[..path_len]));
        let alone = simulate(&model, 0, first, count, steps, &format!("{options};series={}", names.cells()[series]));
        prop_assert_eq!(bits(&alone), bits(&nth(&whole, series, names.rows())));
    }
}
