//! Rules 2 to 4 of `step`, fused for a policy whose steps have nothing but the fee, a fixed mix, deaths and lapses.
//!
//! Within a run of such steps the bases stand still, and a fund that is not empty cannot become so.

use super::step::{Span, Sums};
use super::{NO_FUND, Projection};
use crate::policy::{Benefit, DynamicLapse, in_step};
use esgkit_numerics::lanes::{Backend, Lanes, Pack, Row, in_parts};
use std::ops::Range;

/// The most steps that are prepared at once, so that they stay in the first-level cache.
pub const MOST_STEPS: usize = 24;

/// What a step does to every policy that is in force.
#[derive(Clone, Copy, Default)]
struct Step {
    death: f64,
    /// The probabilities of living through the step, and of lapsing after that.
    living: f64,
    lapsing: f64,
    /// With no dynamic factor, since the run began: those of dying in this step, and of staying to its start and its end.
    dying: f64,
    before: f64,
    after: f64,
}

#[derive(Default)]
pub struct Scratch {
    steps: [Step; MOST_STEPS],
    growths: [Row; MOST_STEPS],
}

/// What such a run of steps reads.
struct Run<'a> {
    steps: &'a [Step],
    /// The share of the fund that the fee leaves.
    kept: f64,
    /// For each step: what the fund is multiplied by, and the discount factor to its end.
    growths: &'a [Row],
    discounts: &'a [Row],
    death_base: Option<&'a Row>,
}

/// What it changes, and what it adds up: the discounted fund times the number in force before and after each step's
/// exits, and the discounted claims.
#[derive(Default)]
struct Rows {
    fund: Row,
    in_force: Row,
    before: Row,
    after: Row,
    claims: Row,
}

/// The factor on lapses is `intercept - sensitivity * base / fund`, kept between bounds that are 0 where the fund is empty.
struct Factor {
    intercept: f64,
    /// The base times the sensitivity.
    pull: Row,
    floor: Row,
    cap: Row,
}

impl Run<'_> {
    /// For scenarios that all have the same exits, but that none lapse from an empty fund. The last two arguments are the
    /// probabilities of staying through the run, and of living through it.
    #[inline(always)]
    fn leave_alike<S: Backend, const N: usize>(
        &self,
        simd: S,
        rows: &mut Rows,
        lane: usize,
        staying: f64,
        living: f64,
    ) {
        let (mut fund, zero) = (Lanes::<S, N>::load(simd, &rows.fund[lane..]), Lanes::splat(simd, 0.0));
        let (mut before, mut after, mut claims) = (zero, zero, zero);
        for ((step, growth), discount) in self.steps.iter().zip(self.growths).zip(self.discounts) {
            let discount = Lanes::load(simd, &discount[lane..]);
            fund = fund * (Lanes::load(simd, &growth[lane..]) * self.kept);
            let value = fund * discount;
            if let Some(base) = self.death_base {
                let shortfall = discount.mul_add(Lanes::load(simd, &base[lane..]), -value).at_least(0.0);
                claims = shortfall.mul_add(step.dying, claims);
            }
            before = value.mul_add(step.before, before);
            after = value.mul_add(step.after, after);
        }
        let in_force = Lanes::load(simd, &rows.in_force[lane..]);
        fund.store(&mut rows.fund[lane..]);
        (in_force * fund.above(0.0).select(staying, living)).store(&mut rows.in_force[lane..]);
        (in_force * before).store(&mut rows.before[lane..]);
        (in_force * after).store(&mut rows.after[lane..]);
        (in_force * claims).store(&mut rows.claims[lane..]);
    }

    #[inline(always)]
    fn leave_all_apart<S: Backend>(&self, simd: S, rows: &mut Rows, factor: &Factor) {
        in_parts!(S, lane, N = 1 => { self.leave_apart::<S, N>(simd, rows, lane, factor); });
    }

    /// For lapses that differ by scenario.
    #[inline(always)]
    fn leave_apart<S: Backend, const N: usize>(&self, simd: S, rows: &mut Rows, lane: usize, factor: &Factor) {
        let (mut fund, zero) = (Lanes::<S, N>::load(simd, &rows.fund[lane..]), Lanes::splat(simd, 0.0));
        let (mut before, mut after, mut claims) = (zero, zero, zero);
        let mut in_force = Lanes::load(simd, &rows.in_force[lane..]);
        for ((step, growth), discount) in self.steps.iter().zip(self.growths).zip(self.discounts) {
            let discount = Lanes::load(simd, &discount[lane..]);
            fund = fund * (Lanes::load(simd, &growth[lane..]) * self.kept);
            let value = fund * discount;
            if let Some(base) = self.death_base {
                let shortfall = discount.mul_add(Lanes::load(simd, &base[lane..]), -value).at_least(0.0);
                claims = (shortfall * step.death).mul_add(in_force, claims);
            }
            before = value.mul_add(in_force, before);
            let pulled = factor.intercept - Lanes::load(simd, &factor.pull[lane..]) / fund.at_least(NO_FUND);
            let bounded = pulled
                .at_most(Lanes::load(simd, &factor.cap[lane..]))
                .at_least(Lanes::load(simd, &factor.floor[lane..]));
            in_force = in_force * bounded.mul_add(-step.lapsing, step.living).at_least(0.0);
            after = value.mul_add(in_force, after);
        }
        fund.store(&mut rows.fund[lane..]);
        in_force.store(&mut rows.in_force[lane..]);
        before.store(&mut rows.before[lane..]);
        after.store(&mut rows.after[lane..]);
        claims.store(&mut rows.claims[lane..]);
    }
}

impl<S: Backend> Projection<'_, S> {
    #[inline(always)]
    pub(super) fn take_plain_steps(&mut self, span: &Span, steps: Range<usize>, scratch: &mut Scratch) {
        const STATIC: DynamicLapse = DynamicLapse { sensitivity: 0.0, threshold: 0.0, floor: 1.0, cap: 1.0 };
        let (simd, policy, opening, last) = (self.simd, self.policy, self.fund * self.weight, steps.end - 1);
        let (mut staying, mut living) = (1.0, 1.0);
        for (step, rates) in steps.clone().zip(&mut scratch.steps) {
            let (death, lapse, before) = (in_step(span.deaths, step), in_step(span.lapses, step), staying);
            (staying, living) = (staying * ((1.0 - death) * (1.0 - lapse)), living * (1.0 - death));
            *rates = Step {
                death,
                living: 1.0 - death,
                lapsing: (1.0 - death) * lapse,
                dying: before * death,
                before,
                after: staying,
            };
        }
        let growths = match self.paths.of_mix(policy.mix_number) {
            Some(growths) => &growths[steps.clone()],
            None => {
                for (step, row) in steps.clone().zip(&mut scratch.growths) {
                    self.paths.growth(simd, step, self.terms.mix).store(row);
                }
                &scratch.growths
            }
        };
        let mut rows = Rows { in_force: self.account.in_force, ..Rows::default() };
        self.fund.store(&mut rows.fund);
        let death_base = policy.base_of(Benefit::Death).map(|place| &self.account.levels[place].base);
        // Where a fund is empty, only a death benefit cares how many have lapsed before the run ends.
        let may_differ = death_base.is_some() && policy.lapses.is_some() && self.fund.below(NO_FUND).any();
        let run = Run {
            steps: &scratch.steps[..steps.len()],
            kept: 1.0 - span.charged,
            growths,
            discounts: &self.paths.discounts[steps],
            death_base,
        };
        let dynamic = policy.dynamic_lapse.or(may_differ.then_some(STATIC));
        // Each arm compiles to a loop with no branch, over as many lanes as the registers hold.
        match (dynamic, death_base) {
            (None, None) => {
                in_parts!(S, lane, N = 2 => { run.leave_alike::<S, N>(simd, &mut rows, lane, staying, living); })
            }
            (None, Some(_)) => {
                in_parts!(S, lane, N = 1 => { run.leave_alike::<S, N>(simd, &mut rows, lane, staying, living); })
            }
            (Some(dynamic), None) => run.leave_all_apart(simd, &mut rows, &self.factor(&dynamic, span)),
            (Some(dynamic), Some(_)) => run.leave_all_apart(simd, &mut rows, &self.factor(&dynamic, span)),
        }
        self.account.in_force = rows.in_force;
        self.fund = self.load(&rows.fund);
        self.weight = self.load(&rows.in_force) * self.load(&self.paths.discounts[last]);
        let (before, after) = (self.load(&rows.before), self.load(&rows.after));
        let held = opening + (after - self.fund * self.weight);
        self.post(span, Sums { held, death_claims: self.load(&rows.claims), exits: before - after });
    }

    #[inline(always)]
    fn factor(&self, dynamic: &DynamicLapse, span: &Span) -> Factor {
        let (may_lapse, mut rows) = (self.fund.above(0.0), [Row::default(); 3]);
        let intercept = 1.0 + dynamic.sensitivity * dynamic.threshold;
        let cap = dynamic.cap.min(intercept - dynamic.sensitivity * self.annuity_value);
        (self.greatest_base(span) * dynamic.sensitivity).store(&mut rows[0]);
        may_lapse.select(dynamic.floor, Pack::splat(self.simd, 0.0)).store(&mut rows[1]);
        may_lapse.select(cap, Pack::splat(self.simd, 0.0)).store(&mut rows[2]);
        let [pull, floor, cap] = rows;
        Factor { intercept, pull, floor, cap }
    }
}
