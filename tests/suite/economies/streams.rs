//! An economy's scenario is a pure function too, and a new part disturbs no other.

use super::*;
use crate::scenarios::engine::assert_fingerprints;
use proptest::prelude::*;

fn real_world() -> String {
    let more =
        [part("two", "hardy-tse"), part("fat", "gjr;dist=t;mu=0.01;omega=1e-4;alpha=0.03;beta=0.85;gamma=0.12;nu=7")];
    everything(&format!("measure=real_world;rates.term_premium=0.005;{};correlation.fat.two=0.5", more.join(";")))
}

#[test]
fn a_seed_keeps_its_scenarios_on_every_instruction_set() {
    assert_fingerprints(&[
        (&format!("{HULL_WHITE};curve={CURVE}"), "", 0xe2755f0fbd7e5987),
        (
            &format!("hull-white;a=0.05;sigma.0.7=0.01;sigma.3=0.006;term_premium=0.004;curve={CURVE}"),
            "antithetic=true",
            0xeba4b4559a482f17,
        ),
        (&format!("{G2};curve={CURVE};periods_per_year=1"), "", 0x915d43756e8b170c),
        ("lognormal;sigma.1=0.2;sigma.2=0.15;dividend_yield=0.02", "rate=0.03", 0x4d4e50023bd32ee8),
        (&everything("abroad.substeps=1"), "", 0x191c2f5fcc7abe4),
        (&format!("{};abroad.substeps=1;inflation.term_premium=0", real_world()), "", 0xd00a58fc343ba171),
    ]);
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn any_split_horizon_thinning_and_choice_of_series_give_the_same_bits(
        seed: u64, first in 0..u64::MAX - 100, count in 2..70usize, every in 1..20usize, kept in 1..5usize, chosen in 0..100usize,
    ) {
        let text = real_world();
        let steps = every * kept;
        let model = Handle::new(&text);
        let names = call!("series_names", text, "series=all");
        let width = names.rows();
        let name = &names.cells()[chosen % names.rows()];
        let whole = simulate(&model, seed, first, count, steps + 5, "series=all;threads=3");
        let expected: Vec<f64> = whole.chunks(width * (steps + 5)).skip(1).flat_map(|path| {
            (1..=kept).map(move |step| path[(step * every - 1) * width + chosen % width])
        }).collect();
        let found = simulate(&model, seed, first + 1, count - 1, steps, &format!("series={name};every={every};threads=1"));
        prop_assert_eq!(bits(&found), bits(&expected), "{}", name);
    }
}

#[test]
fn a_part_added_at_the_end_leaves_the_earlier_parts_unchanged() {
    let names: Vec<String> =
        call!("series_names", real_world(), "series=all").cells().iter().map(ToString::to_string).collect();
    let run = |model: &str| bits(&simulate(&Handle::new(model), 5, 9, 40, 70, &format!("series={}", names.join(","))));
    let added = part("late", "lognormal;sigma.0.21=0.3;sigma.1.37=0.1;risk_premium=0.02");
    let larger = format!(
        "{};{added};correlation.late.rates_x=0.2;correlation.late.shares=0.3;correlation.late.fat=0.1",
        real_world()
    );
    assert!(run(&real_world()) == run(&larger));
}

#[test]
fn a_first_part_has_the_scenarios_that_it_has_alone() {
    let run =
        |model: &str, series: &str| bits(&simulate(&Handle::new(model), 5, 0, 40, 50, &format!("series={series}")));
    assert!(run(&format!("{G2};curve={CURVE}"), "discount,par.10") == run(&everything(""), "discount,par.10"));
    let real = format!(
        "economy;measure=real_world;shares=hardy-tse;{};rates.curve=0.03;correlation.rates.shares=0.5",
        part("rates", HULL_WHITE)
    );
    assert!(run("hardy-tse", "index,regime") == run(&real, "shares,shares.regime"));
}

#[test]
fn a_changed_parameter_leaves_the_shocks_unchanged() {
    let shocks = |sigma: f64| {
        let model = economy(G2, &[("shares", &format!("lognormal;sigma={sigma}"))], "correlation.shares.rates_y=0.4");
        let set = Set::yearly(&model, 50, 3, "discount,shares", "");
        let logs = set
            .at(3, "shares")
            .into_iter()
            .zip(set.at(3, "discount"))
            .map(|(index, discount)| libm::log(index * discount));
        logs.map(|log| (log + 1.5 * sigma * sigma) / sigma).collect::<Vec<f64>>()
    };
    shocks(0.2).into_iter().zip(shocks(0.25)).for_each(|(before, after)| assert_near(after, before, 1e-12));
}

#[test]
fn a_mix_is_its_funds_rebalanced() {
    let parts = [
        ("all_in", "mix;weight.half=1"),
        ("half", "mix;weight.shares=0.5;weight.cash=0.5"),
        ("shares", "hardy-tse"),
        ("held", "mix;weight.shares=0.3;weight.cash=0.7;rebalance_years=2"),
    ];
    let path = call!("simulate_path", economy(HULL_WHITE, &parts, ""), 1, 4, 30);
    let [shares, cash, half, all_in, held] =
        ["shares", "cash", "half", "all_in", "held"].map(|name| [vec![1.0], column(&path, name)].concat());
    for step in 1..=30 {
        let since =
            |then: usize, share: f64| share * shares[step] / shares[then] + (1.0 - share) * cash[step] / cash[then];
        assert_near(half[step] / half[step - 1], since(step - 1, 0.5), 1e-14);
        assert_near(held[step], if step <= 24 { since(0, 0.3) } else { held[24] * since(24, 0.3) }, 1e-14);
        assert_near(all_in[step], half[step], 1e-14);
    }
}
