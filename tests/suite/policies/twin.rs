//! The projection as the manual states it, one scenario and one step at a time.
//!
//! It checks random books of every feature, and a book that takes the quicker steps of plain policies to their edges.

use super::*;
use crate::dice::Dice;
use crate::economies::{G2, discount, economy};
use crate::hosts::abi::{Handle, simulate};
use esgkit_numerics::random::Stream;
use libm::{exp, log, pow};
use std::collections::BTreeMap;

const SERIES: &str = "discount,shares,bonds,zero.1,zero.2,zero.3";
const SCENARIOS: usize = 45;
/// The length of a step, in years.
const H: f64 = 0.25;
const MAX_STEPS: usize = 80;
const TINY: f64 = 1e-9;

/// The rate is level from 70, so that a plain policy can take many steps at one rate.
fn death_rate(age: f64) -> f64 {
    0.01 + 0.002 * (age.floor().min(70.0) - 50.0)
}

/// What a maturity within a step needs on one scenario.
struct Bridge {
    /// The variance of the logarithm of the mix's growth in the policy's last step.
    variance: f64,
    shock: f64,
}

/// A row of the book, by its headings.
#[derive(Debug, Default)]
struct Policy {
    benefits: Vec<&'static str>,
    cells: BTreeMap<String, String>,
}

impl Policy {
    fn random(dice: &mut Dice) -> Self {
        let mut benefits = vec!["maturity", "death", ["withdrawal", "lifetime"][dice.below(2)], "annuity"];
        benefits.rotate_left(dice.below(4));
        let mut is_first = true;
        benefits.retain(|_| std::mem::take(&mut is_first) || dice.below(2) == 0);
        let mut cells = BTreeMap::from([("benefit".to_owned(), benefits.join("+"))]);
        let has = |benefit: &str| benefits.contains(&benefit);
        // Gives some columns one of their values each, with a probability of one in `odds`, and says whether it did.
        let mut maybe = |odds: usize, columns: &[(&str, &str)]| {
            let is_given = dice.below(odds) == 0;
            for (name, values) in columns.iter().filter(|_| is_given) {
                let values: Vec<&str> = values.split('|').collect();
                cells.insert(name.to_string(), values[dice.below(values.len())].into());
            }
            is_given
        };
        maybe(
            1,
            &[("years", "4|5.6|5.75|8.5|10"), ("age", "60|61.25|62.5"), ("duration", "0|0.25|2.75"), ("fee", "0|0.02")],
        );
        maybe(1, &[("guarantee", "70|100|140")]);
        maybe(3, &[("age_2", "59.5|66")]);
        // A third of the policies have none of the rules that plain steps lack.
        let odds = if maybe(3, &[]) { 999 } else { 2 };
        let pays = maybe(odds, &[("premium", "6|20"), ("premiums_per_year", "1|2|4"), ("premium_years", "|2.5")]);
        if pays {
            maybe(2, &[("premium_growth", "0.05"), ("allocation", "0.9|1.02"), ("premium_guarantee", "0|0.8")]);
            maybe(2, &[("expense_on_premium", "0.04")]);
        }
        let is_held = maybe(odds, &[("fund.shares", "0|60"), ("fund.bonds", "40")]);
        if !is_held {
            maybe(1, &[("fund", "100|5")]);
        }
        if !is_held || pays {
            maybe(1 + usize::from(is_held), &[("mix", "shares|shares:0.3 bonds:0.7")]);
        }
        for charge in
            [("fund_cost", "0.005"), ("rider_fee", "0.015"), ("policy_fee", "2"), ("expense_on_fund", "0.001")]
        {
            maybe(odds, &[charge]);
        }
        maybe(odds, &[("expense", "1"), ("expense_inflation", "|0.03")]);
        let lapses = !maybe(3, &[]) && maybe(1, &[("lapse", "0.1|0.2 0.1 0.05 0.3")]);
        if lapses {
            maybe(odds, &[("surrender_charge", "0.05|0.07 0.05 0.03 0.01 0")]);
        }
        if lapses && maybe(2, &[("lapse_sensitivity", "0.5|2")]) {
            maybe(2, &[("lapse_threshold", "1.1"), ("lapse_floor", "0.5"), ("lapse_cap", "1")]);
        }
        let is_deferred = (has("withdrawal") || has("lifetime")) && {
            let rate = if has("lifetime") { "0.06|55:0.04 62:0.05 64:0.07" } else { "|0.15" };
            maybe(1, &[("withdrawal_rate", rate), ("withdrawal", "|9"), ("withdrawals_per_year", "1|2|4")]);
            maybe(2, &[("withdrawal_age", "64")]) && maybe(1, &[("years", "8.5|10")])
        };
        let lead = |benefit: &str, name: &str| format!("{benefit}.{name}");
        if (is_deferred || benefits != ["lifetime"]) && maybe(2, &[("rollup", "0.04"), ("rollup_years", "|0.5|1")]) {
            maybe(2, &[("rollup_cap", "|150"), ("rollup_age", "|65")]);
        }
        maybe(2, &[("ratchet_years", "0.25|1|2"), ("ratchet_base", "|120"), ("ratchet_age", "|66")]);
        maybe(
            3,
            &[(&lead(benefits[0], "guarantee"), "90"), (&lead(benefits[benefits.len() - 1], "ratchet_years"), "0.75")],
        );
        if has("maturity") {
            maybe(3, &[("renewal_years", "1|3")]);
        }
        if has("annuity") {
            maybe(1, &[("annuity_rate", "0.3|0.4"), ("annuity_years", "3")]);
        }
        cells.retain(|_, value| !value.is_empty());
        Self { benefits, cells }
    }

    /// Plain policies with every pair of benefits and lapses, on a fund that is empty, soon spent or ample.
    ///
    /// Each comes with a mix that many share and with one of its own, and with a last step that is whole or short.
    fn at_the_edges() -> Vec<Self> {
        let benefits = [
            ("maturity", ""),
            ("death+maturity", ""),
            ("death+maturity", "renewal_years=3"),
            ("withdrawal+maturity", "withdrawal=9;withdrawals_per_year=2;renewal_years=3"),
            ("lifetime+death", "withdrawal_rate=0.06;ratchet_years=1"),
            ("annuity", "annuity_rate=0.4;annuity_years=3"),
        ];
        let lapses = ["", "lapse=0.1", "lapse=0.2 0.1 0.3;lapse_sensitivity=0.5"];
        let mut rows = Vec::new();
        for (benefit, terms) in benefits {
            for lapse in lapses {
                rows.extend([0, 5, 100].map(|fund| format!("benefit={benefit};{terms};{lapse};fund={fund}")));
            }
        }
        // The shortest terms have no whole step, or only one.
        rows.extend(["0.1", "0.3"].map(|years| format!("benefit=death+maturity;lapse=0.1;fund=100;years={years}")));
        let mut book = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            let own = 0.01 * (place + 1) as f64;
            let mixes = ["shares:0.25 bonds:0.75".to_owned(), format!("shares:{} bonds:{}", own + 0.001, 0.999 - own)];
            for (turn, mix) in (place..).zip(mixes) {
                let years = ["20", "17.1"][turn % 2];
                let age = ["70", "61.25"][turn / 2 % 2];
                book.push(Self::of(&format!(
                    "guarantee=100;fee=0.02;duration=0.25;years={years};age={age};mix={mix};{row}"
                )));
            }
        }
        book
    }

    /// Reads text such as `benefit=death;fund=100`. A later entry overrides an earlier one.
    fn of(text: &str) -> Self {
        let entries = text.split(';').filter_map(|entry| entry.split_once('='));
        let mut cells = BTreeMap::<String, String>::new();
        entries.for_each(|(name, value)| drop(cells.insert(name.into(), value.into())));
        let known =
            |name| ["maturity", "death", "withdrawal", "lifetime", "annuity"].into_iter().find(|it| *it == name);
        Self { benefits: cells["benefit"].split('+').filter_map(known).collect(), cells }
    }

    fn or(&self, name: &str, default: f64) -> f64 {
        self.cells.get(name).map_or(default, |cell| cell.parse().unwrap())
    }

    fn get(&self, name: &str) -> f64 {
        self.or(name, 0.0)
    }

    fn of_base(&self, benefit: &str, name: &str, default: f64) -> f64 {
        self.or(&format!("{benefit}.{name}"), self.or(name, default))
    }

    fn in_policy_year(&self, name: &str, time: f64) -> f64 {
        let rates: Vec<&str> = self.cells.get(name).map_or("0", String::as_str).split(' ').collect();
        rates[((self.get("duration") + time) as usize).min(rates.len() - 1)].parse().unwrap()
    }

    fn is_due(&self, time: f64, every: f64) -> bool {
        let turns = (self.get("duration") + time) / every;
        every > 0.0 && (turns - turns.round()).abs() < TINY
    }

    /// The probability that any life is left after so many steps.
    fn alive(&self, steps: usize) -> f64 {
        let dead =
            |age: f64| 1.0 - (0..steps).map(|step| pow(1.0 - death_rate(age + H * step as f64), H)).product::<f64>();
        1.0 - dead(self.get("age")) * self.cells.get("age_2").map_or(1.0, |_| dead(self.get("age_2")))
    }

    fn steps(&self) -> usize {
        (self.get("years") / H).ceil() as usize
    }

    fn is_held(&self) -> bool {
        !self.cells.contains_key("fund")
    }

    /// The column `mix`, as its weights in shares and in bonds.
    fn mix(&self) -> Option<[f64; 2]> {
        let weight = |holding: &str| holding.split_once(':').map_or(1.0, |(_, weight)| weight.parse().unwrap());
        let mut weights = self.cells.get("mix")?.split(' ').map(weight);
        Some([weights.next()?, weights.next().unwrap_or(0.0)])
    }

    /// Today's weights in shares and in bonds.
    fn initial_weights(&self) -> [f64; 2] {
        let held = [self.get("fund.shares"), self.get("fund.bonds")];
        if self.is_held() { held.map(|value| value / (held[0] + held[1])) } else { self.mix().unwrap() }
    }

    /// The variance across these scenarios of the logarithm of its funds' growth in its last step.
    fn variance_of_last_step(&self, paths: &[&[f64]]) -> f64 {
        let last = self.steps() - 1;
        let weights = self.initial_weights();
        let log_growth = |path: &&[f64]| {
            let before = |series: usize| if last == 0 { 1.0 } else { path[6 * (last - 1) + series] };
            (0..2).map(|fund| weights[fund] * log(path[6 * last + fund + 1] / before(fund + 1))).sum()
        };
        pow(std_dev(&paths.iter().map(log_growth).collect::<Vec<f64>>()), 2.0)
    }

    /// The deflated flows along one scenario of [`SERIES`].
    fn project(&self, path: &[f64], alive: &[f64], bridge: Bridge) -> BTreeMap<&'static str, f64> {
        let mut flows = BTreeMap::new();
        let steps = self.steps();
        let mut add = |name: &'static str, value: f64| *flows.entry(name).or_default() += value;
        let youngest = self.get("age").min(self.or("age_2", 200.0));
        let mix = self.mix();
        let is_held = self.is_held();
        let mut shares = self.initial_weights();
        let mut fund = self.get("fund") + self.get("fund.shares") + self.get("fund.bonds");
        // Each base as what has rolled up, and what has ratcheted.
        let initial = |&benefit: &&'static str| {
            let guarantee = self.of_base(benefit, "guarantee", 0.0);
            (benefit, [guarantee, self.of_base(benefit, "ratchet_base", guarantee)])
        };
        let mut bases: BTreeMap<&str, [f64; 2]> = self.benefits.iter().map(initial).collect();
        let base =
            |bases: &BTreeMap<&str, [f64; 2]>, benefit: &str| bases.get(benefit).map_or(0.0, |it| it[0].max(it[1]));
        let drawn = self.benefits.iter().copied().find(|benefit| ["withdrawal", "lifetime"].contains(benefit));
        let deferral = self.cells.get("withdrawal_age").map(|_| self.get("withdrawal_age") - youngest);
        let roll_up = |bases: &mut BTreeMap<&str, [f64; 2]>, time: f64, length: f64, is_dated: bool| {
            for (&benefit, amounts) in bases {
                let every = self.of_base(benefit, "rollup_years", 0.0);
                let start = deferral.filter(|_| Some(benefit) == drawn).unwrap_or(if benefit == "lifetime" {
                    0.0
                } else {
                    999.0
                });
                let is_due = if is_dated { self.is_due(time, every) } else { every == 0.0 };
                if is_due && time <= start.min(self.of_base(benefit, "rollup_age", 999.0) - youngest) {
                    let grown = amounts[0] * pow(1.0 + self.of_base(benefit, "rollup", 0.0), every.max(length));
                    amounts[0] = grown.min(amounts[0].max(self.of_base(benefit, "rollup_cap", 1e9)));
                }
            }
        };
        let instalments = self.or("withdrawals_per_year", 1.0);
        let withdraws = |time: f64| time > deferral.unwrap_or(0.0) && self.is_due(time, 1.0 / instalments);
        let payments = (1..=steps).filter(|&step| withdraws((H * step as f64).min(self.get("years")))).count() as f64;
        let bands = self.cells.get("withdrawal_rate").map_or("", String::as_str).split_whitespace();
        let bands = bands.map(|band| band.split_once(':').unwrap_or(("0", band)));
        let rate = bands.rev().find(|band| band.0.parse::<f64>().unwrap() <= youngest + deferral.unwrap_or(0.0));
        let guarantee = drawn.map_or(1.0, |benefit| bases[benefit][0]);
        let mut yearly = self.or("withdrawal", if rate.is_some() { 0.0 } else { guarantee / payments * instalments });
        let rate = rate.map_or(yearly / guarantee, |band| band.1.parse().unwrap());
        let annuity = |price: &dyn Fn(usize) -> f64| {
            self.get("annuity_rate")
                * (1..=3).map(|year| alive[steps + 4 * year] / alive[steps] * price(year)).sum::<f64>()
        };
        let forward_annuity = annuity(&|year| discount(H * steps as f64 + year as f64) / discount(H * steps as f64));
        let mut in_force = 1.0;
        let mut before = &[1.0; 6][..];
        let mut final_weight = 0.0;
        for (step, now) in path.chunks(6).take(steps).enumerate() {
            let start = H * step as f64;
            let end = (start + H).min(self.get("years"));
            let length = end - start;
            // A last step may be only a part of the model's.
            let part = length / H;
            let deflator = before[0] * pow(now[0] / before[0], part);
            let weight = in_force * before[0];
            // 1. The premium and the expenses.
            let frequency = self.or("premiums_per_year", 12.0);
            let is_due = self.is_due(start, 1.0 / frequency) && start < self.or("premium_years", 999.0);
            let rises = (self.get("duration") + start).floor() - self.get("duration").floor();
            let premium =
                f64::from(is_due) * self.get("premium") / frequency * pow(1.0 + self.get("premium_growth"), rises);
            let allocated = premium * self.or("allocation", 1.0);
            if let Some(mix) = mix.filter(|_| allocated > 0.0) {
                shares = [0, 1].map(|at| (shares[at] * fund + mix[at] * allocated) / (fund + allocated));
            }
            fund += allocated;
            bases.values_mut().flatten().for_each(|amount| *amount += premium * self.or("premium_guarantee", 1.0));
            add("premiums", weight * premium);
            add("allocation_charges", weight * (premium - allocated));
            let expense = self.get("expense") * pow(1.0 + self.get("expense_inflation"), start)
                + self.get("expense_on_fund") * fund;
            add("expenses", weight * (length * expense + self.get("expense_on_premium") * premium));
            // 2. The charges.
            let charge = self.get("fee") + self.get("fund_cost");
            let per_charge = fund * (1.0 - exp(-charge * length)) / charge.max(TINY);
            let rider_fee = length * self.get("rider_fee") * base(&bases, self.benefits[0]);
            for (name, due) in [
                ("fund_fees", per_charge * self.get("fee")),
                ("fund_costs", per_charge * self.get("fund_cost")),
                ("rider_fees", rider_fee),
                ("policy_fees", length * self.get("policy_fee")),
            ] {
                add(name, weight * due.min(fund));
                fund -= due.min(fund);
            }
            // 3. Growth.
            let grown = [0, 1].map(|at| shares[at] * now[at + 1] / before[at + 1]);
            let noise = exp(bridge.shock * (part * (1.0 - part) * bridge.variance).sqrt());
            fund *= pow(grown[0] + grown[1], part) * noise;
            shares = if is_held { grown.map(|value| value / (grown[0] + grown[1])) } else { shares };
            roll_up(&mut bases, end, length, false);
            // 4. Deaths and lapses.
            let deaths = in_force * (1.0 - pow(alive[step + 1] / alive[step], part));
            add("death_claims", deflator * deaths * (base(&bases, "death") - fund).max(0.0));
            add("death_payouts", deflator * deaths * fund);
            let worth = |&benefit: &&str| match benefit {
                "annuity" => forward_annuity * base(&bases, benefit).max(fund),
                _ => base(&bases, benefit),
            };
            let excess = self.benefits.iter().map(worth).fold(0.0, f64::max) / fund - self.or("lapse_threshold", 1.0);
            let factor = (1.0 - self.get("lapse_sensitivity") * excess)
                .clamp(self.get("lapse_floor"), self.or("lapse_cap", 2.0));
            let lapse =
                if fund > 0.0 { factor * (1.0 - pow(1.0 - self.in_policy_year("lapse", start), length)) } else { 0.0 };
            let lapses = (in_force - deaths) * lapse;
            let surrender_charge = self.in_policy_year("surrender_charge", start);
            add("surrender_charges", deflator * lapses * fund * surrender_charge);
            add("lapse_payouts", deflator * lapses * fund * (1.0 - surrender_charge));
            in_force -= deaths + lapses;
            // 5. A withdrawal.
            let weight = in_force * deflator;
            if let Some(drawn) = drawn.filter(|_| withdraws(end)) {
                yearly = yearly.max(rate * base(&bases, drawn));
                let payment = (yearly / instalments).min(if drawn == "lifetime" { 1e9 } else { base(&bases, drawn) });
                add("withdrawal_claims", weight * (payment - fund).max(0.0));
                add("withdrawal_payouts", weight * payment.min(fund));
                for (&benefit, amounts) in
                    bases.iter_mut().filter(|(benefit, _)| **benefit != "lifetime" && payment > 0.0)
                {
                    *amounts = amounts
                        .map(|it| if benefit == drawn { it - payment } else { it * (1.0 - payment / fund) }.max(0.0));
                }
                fund = (fund - payment).max(0.0);
            }
            // 6 and 7. Anniversaries, and maturity.
            roll_up(&mut bases, end, length, true);
            let renews = self.is_due(end, self.get("renewal_years"));
            if renews || step + 1 == steps {
                let top_up = (base(&bases, "maturity") - fund).max(0.0);
                add("maturity_claims", weight * top_up);
                add("maturity_payouts", -weight * top_up);
                fund += top_up;
            }
            for (&benefit, amounts) in &mut bases {
                let is_young = youngest + end <= self.of_base(benefit, "ratchet_age", 999.0);
                let ratchets = self.is_due(end, self.of_base(benefit, "ratchet_years", 0.0)) && is_young;
                *amounts =
                    [amounts[0].max(fund * f64::from(renews)), amounts[1].max(fund * f64::from(renews || ratchets))];
            }
            before = now;
            final_weight = weight;
        }
        let price = annuity(&|year| exp(-before[2 + year] * year as f64));
        add("annuity_claims", final_weight * (price * base(&bases, "annuity").max(fund) - fund).max(0.0));
        add("maturity_payouts", final_weight * fund);
        flows
    }
}

fn as_table(book: &[Policy]) -> String {
    let names: std::collections::BTreeSet<&String> = book.iter().flat_map(|policy| policy.cells.keys()).collect();
    let row = |policy: &Policy| {
        names.iter().map(|name| policy.cells.get(*name).cloned().unwrap_or_default()).collect::<Vec<_>>()
    };
    let rows = [names.iter().map(|name| name.to_string()).collect()].into_iter().chain(book.iter().map(row));
    format!("{{{}}}", rows.map(|row| row.join(",")).collect::<Vec<_>>().join(";"))
}

fn mortality() -> Table {
    let ages: Vec<f64> = (50..100).map(f64::from).collect();
    table_of(&[("age", &ages), ("qx", &ages.iter().map(|&age| death_rate(age)).collect::<Vec<_>>())])
}

/// Asserts that each flow and each total of each policy has the twin's value.
fn assert_agrees_with_twin(book: &[Policy], seed: u64) {
    let model = economy(G2, &[("shares", "lognormal;sigma=0.25"), ("bonds", "bond-fund;term=8")], "periods_per_year=4");
    let value = |more: &str| {
        call!("value_policies", model, as_table(book), mortality(), format!("count={SCENARIOS};seed={seed};{more}"))
    };
    // A policy that has few rules takes quicker steps when no detail is asked for.
    let results = [value("flows=all"), value("")];
    let simulated = simulate(&Handle::new(&model), seed, 0, SCENARIOS, MAX_STEPS, &format!("series={SERIES}"));
    let paths: Vec<&[f64]> = simulated.chunks(6 * MAX_STEPS).collect();
    for (row, policy) in book.iter().enumerate() {
        let alive: Vec<f64> = (0..=policy.steps() + 12).map(|steps| policy.alive(steps)).collect();
        let variance = policy.variance_of_last_step(&paths);
        let project = |(path, scenario): (&&[f64], u64)| {
            policy.project(path, &alive, Bridge { variance, shock: Stream::new(seed, scenario).normal() })
        };
        let flows: Vec<_> = paths.iter().zip(0..).map(project).collect();
        let total = |is_part: &dyn Fn(&str) -> bool| {
            let parts = flows.iter().flatten().filter(|(name, _)| is_part(name));
            parts.map(|(_, value)| value).sum::<f64>() / SCENARIOS as f64
        };
        let claims = total(&|name| name.ends_with("claims"));
        let fees = total(&|name| name.ends_with("fees") || name.ends_with("charges"));
        let totals = [
            ("claims", claims),
            ("fees", fees),
            ("payouts", total(&|name| name.ends_with("payouts"))),
            ("net", claims + total(&|name| name == "expenses") - fees),
        ];
        for (name, expected) in flows[0].keys().map(|&own| (own, total(&|name| name == own))).chain(totals) {
            for valued in results.iter().filter(|valued| valued.row(0).contains(&name.into())) {
                let found = column(valued, name)[row];
                assert!((found - expected).abs() < 1e-9, "{name} of {policy:?}: {found} for {expected}");
            }
        }
    }
}

#[test]
fn the_fast_projection_agrees_with_its_plain_twin() {
    for seed in 0..6 {
        let dice = &mut Dice(seed);
        let book: Vec<Policy> = (0..50).map(|_| Policy::random(dice)).collect();
        assert_agrees_with_twin(&book, seed);
    }
}

#[test]
fn plain_steps_agree_with_the_twin_at_their_edges() {
    assert_agrees_with_twin(&Policy::at_the_edges(), 1);
}

#[test]
fn plain_steps_show_each_years_flows_as_the_general_rules_do() {
    let mut book = Policy::at_the_edges();
    // Each policy is a group, and so has its own rows.
    for (place, policy) in book.iter_mut().enumerate() {
        policy.cells.insert("branch".into(), format!("b{place}"));
    }
    let flows = |more: &str| {
        let options = format!("count={SCENARIOS};by=branch;{more}");
        call!("policy_cash_flows", "sample:real_world_economy", as_table(&book), mortality(), options)
    };
    let plain = flows("");
    // Only the general rules give the payouts at death.
    let general = flows("flows=death_payouts");
    for name in ["claims", "fees", "payouts", "in_force"] {
        assert_all_near(&column(&plain, name), &column(&general, name), 1e-9);
    }
}

#[test]
fn the_fund_and_the_premiums_are_worth_the_fees_the_costs_and_the_payouts() {
    let dice = &mut Dice(7);
    let book: Vec<Policy> = (0..100).map(|_| Policy::random(dice)).collect();
    // On the certainty-equivalent scenario the balance is exact.
    let model = economy(
        "hull-white;a=0.1;sigma=1e-12",
        &[("shares", "lognormal;sigma=1e-12"), ("bonds", "bond-fund;term=8")],
        "periods_per_year=4",
    );
    let valued = call!("value_policies", model, as_table(&book), LAW, "count=2;flows=all;best_estimate=true");
    let [fund, premiums, fees, costs, payouts, time_value] =
        ["fund", "premiums", "fees", "fund_costs", "payouts", "time_value"].map(|name| column(&valued, name));
    for row in 0..book.len() {
        assert_near(fund[row] + premiums[row], fees[row] + costs[row] + payouts[row], 1e-6);
        assert_near(time_value[row], 0.0, 1e-6);
    }
}
