//! Rules 2 to 4 of `step`, fused for a policy whose steps have nothing but the fee, a fixed mix, deaths and lapses.
//!
//! Within a run of such steps the bases stand still, and the fund is a number of units of its mix, less the fees so far.
//! So there is no recursion in the fund: each sum is one of the mix's own discounted values, with weights.

use super::step::{Span, Sums};
use super::{NO_FUND, Projection};
use crate::paths::{Growth, RunOfGrowth};
use crate::policy::{Benefit, DynamicLapse, in_step};
use esgkit_numerics::lanes::{Backend, Lanes, Pack, Row, WIDTH, in_parts};
use std::ops::Range;

/// The most steps in one run.
pub const MOST_STEPS: usize = 60;
/// The greatest share of the fund that a step's fee may take, so that a run's fees can be divided by.
pub const MOST_CHARGED: f64 = 0.5;

/// Steps of a run that have the same rates of death and lapse.
#[derive(Clone, Copy)]
struct Stretch {
    /// Its first step, and the one after its last, counted from the run's start.
    start: u32,
    end: u32,
    death: f64,
    lapse: f64,
}

/// What plain steps keep from one run to the next.
pub struct Kept {
    stretches: Vec<Stretch>,
    /// That of a mix which is not shared.
    growth: Growth,
    /// The policy's changes of rate that have passed.
    changes: usize,
    /// The steps of the last run, and the share of the fund that their fees left.
    through: (usize, f64),
    /// The units of the mix that 1 buys now.
    inverse: Row,
    /// The number in force.
    in_force: Row,
}

impl Default for Kept {
    fn default() -> Self {
        let ones = Row([1.0; WIDTH]);
        Self {
            stretches: Vec::with_capacity(8),
            growth: Growth::default(),
            changes: 0,
            through: (0, 1.0),
            inverse: ones,
            in_force: ones,
        }
    }
}

/// What a run of steps reads.
struct Run<'a> {
    stretches: &'a [Stretch],
    /// The share of the fund that the fee leaves in a step.
    kept: f64,
    growth: RunOfGrowth<'a>,
    discounts: &'a [Row],
    units: Row,
    death_base: Option<&'a Row>,
}

/// What it adds up: the discounted fund times the number in force before and after each step's exits, and the
/// discounted claims.
#[derive(Default)]
struct Rows {
    before: Row,
    after: Row,
    claims: Row,
}

impl Stretch {
    #[inline(always)]
    fn of<'a>(&self, rows: &'a [Row]) -> &'a [Row] {
        &rows[self.start as usize..self.end as usize]
    }
}

impl Run<'_> {
    /// For scenarios that all have the same exits, but that none lapse from an empty fund.
    #[inline(always)]
    fn leave_alike<S: Backend, const N: usize>(&self, simd: S, rows: &mut Rows, in_force: &mut Row, lane: usize) {
        let zero = Lanes::<S, N>::splat(simd, 0.0);
        let (mut before, mut after, mut claims) = (zero, zero, zero);
        let (mut left, units) = (Lanes::load(simd, &in_force[lane..]), Lanes::<S, N>::load(simd, &self.units[lane..]));
        // The units that those in force hold, once the next fee is paid.
        let mut held = left * units * self.kept;
        for stretch in self.stretches {
            let living = 1.0 - stretch.death;
            let staying = living * (1.0 - stretch.lapse);
            let (shrinking, mut sum) = (staying * self.kept, zero);
            let (mut stayed, mut lived) = (1.0, 1.0);
            if let Some(base) = self.death_base {
                let (mut owed, mut shortfalls) = (left * Lanes::load(simd, &base[lane..]), zero);
                let own_staying = units.above(0.0).select(staying, living);
                for (value, discount) in stretch.of(self.growth.discounted).iter().zip(stretch.of(self.discounts)) {
                    let fund = held * Lanes::load(simd, &value[lane..]);
                    shortfalls += owed.mul_add(Lanes::load(simd, &discount[lane..]), -fund).at_least(0.0);
                    (sum, held, owed) = (sum + fund, held * shrinking, owed * own_staying);
                    (stayed, lived) = (stayed * staying, lived * living);
                }
                claims = shortfalls.mul_add(stretch.death, claims);
            } else {
                let mut weight = 1.0;
                for value in stretch.of(self.growth.discounted) {
                    sum = Lanes::load(simd, &value[lane..]).mul_add(weight, sum);
                    (weight, stayed, lived) = (weight * shrinking, stayed * staying, lived * living);
                }
                (sum, held) = (sum * held, held * weight);
            }
            (before, after) = (before + sum, sum.mul_add(staying, after));
            left = left * units.above(0.0).select(stayed, lived);
        }
        left.store(&mut in_force[lane..]);
        before.store(&mut rows.before[lane..]);
        after.store(&mut rows.after[lane..]);
        claims.store(&mut rows.claims[lane..]);
    }

    /// For lapses that differ by scenario. Their factor is `intercept - pull / fund`, between a floor and a cap.
    #[inline(always)]
    fn leave_apart<S: Backend, const N: usize>(
        &self,
        simd: S,
        rows: &mut Rows,
        in_force: &mut Row,
        lane: usize,
        factor: &Factor,
    ) {
        let (zero, regained) = (Lanes::<S, N>::splat(simd, 0.0), 1.0 / self.kept);
        let (mut before, mut after, mut claims) = (zero, zero, zero);
        let units = Lanes::<S, N>::load(simd, &self.units[lane..]);
        // The number in force, times the share of the units that is left once the next fee is paid.
        let mut weight = Lanes::load(simd, &in_force[lane..]) * self.kept;
        let mut fees_so_far = regained;
        for stretch in self.stretches {
            let living = (1.0 - stretch.death) * self.kept;
            let with_factor = |factor: f64| living * (1.0 - stretch.lapse * factor);
            let (intercept, may_lapse) = (with_factor(factor.intercept), units.above(0.0));
            let least = may_lapse.select(with_factor(factor.cap).max(0.0), living);
            let most = may_lapse.select(with_factor(factor.floor).max(0.0), living);
            let mut slope = Lanes::load(simd, &factor.pull[lane..]) * (living * stretch.lapse * fees_so_far);
            let steps = stretch.of(self.growth.discounted).iter().zip(stretch.of(self.growth.inverses));
            let mut shortfalls = zero;
            let mut base = match self.death_base {
                Some(base) => Lanes::load(simd, &base[lane..]) * fees_so_far,
                None => zero,
            };
            for ((value, inverse), discount) in steps.zip(stretch.of(self.discounts)) {
                let value = Lanes::load(simd, &value[lane..]);
                if self.death_base.is_some() {
                    let shortfall = base.mul_add(Lanes::load(simd, &discount[lane..]), -(units * value)).at_least(0.0);
                    (shortfalls, base) = (shortfall.mul_add(weight, shortfalls), base * regained);
                }
                before = value.mul_add(weight, before);
                let staying = slope.mul_add(Lanes::load(simd, &inverse[lane..]), intercept);
                (weight, slope) = (weight * staying.at_least(least).at_most(most), slope * regained);
                after = value.mul_add(weight, after);
                fees_so_far *= regained;
            }
            claims = shortfalls.mul_add(stretch.death, claims);
        }
        (weight * fees_so_far).store(&mut in_force[lane..]);
        (before * units).store(&mut rows.before[lane..]);
        (after * units * regained).store(&mut rows.after[lane..]);
        claims.store(&mut rows.claims[lane..]);
    }
}

/// The dynamic factor on lapses.
struct Factor {
    intercept: f64,
    /// The sensitivity times the base, for each unit that is held.
    pull: Row,
    floor: f64,
    cap: f64,
}

impl<S: Backend> Projection<'_, S> {
    /// Takes the steps, unless some scenario has all but lost the mix's value. It says whether it did.
    #[inline(always)]
    pub(super) fn take_plain_steps(&mut self, span: &Span, steps: Range<usize>, kept: &mut Kept) -> bool {
        let (simd, policy) = (self.simd, self.policy);
        let shared = self.paths.of_mix(policy.mix_number);
        if shared.is_none() {
            kept.growth.advance(simd, self.paths, self.terms.mix, steps.clone(), policy.dynamic_lapse.is_some());
        }
        let Some(growth) = shared.unwrap_or(&kept.growth).during(steps.clone()) else { return false };
        kept.stretches.clear();
        let mut start = steps.start;
        while start < steps.end {
            let change = policy.changes_of_rate.get(kept.changes).map_or(usize::MAX, |&step| step.into());
            let end = change.min(steps.end);
            let (death, lapse) = (in_step(span.deaths, start), in_step(span.lapses, start));
            kept.stretches.push(Stretch {
                start: (start - steps.start) as u32,
                end: (end - steps.start) as u32,
                death,
                lapse,
            });
            (start, kept.changes) = (end, kept.changes + usize::from(end == change));
        }
        if kept.through.0 != steps.len() {
            kept.through = (steps.len(), steps.clone().fold(1.0, |left, _| left * (1.0 - span.charged)));
        }
        let (opening, units) = (self.fund * self.weight, self.fund * self.load(&kept.inverse));
        let mut run = Run {
            stretches: &kept.stretches,
            kept: 1.0 - span.charged,
            growth,
            discounts: &self.paths.discounts[steps.clone()],
            units: Row::default(),
            death_base: policy.base_of(Benefit::Death).map(|place| &self.account.levels[place].base),
        };
        units.store(&mut run.units);
        let (mut rows, in_force) = (Rows::default(), &mut kept.in_force);
        // Each arm compiles to loops with no branch, over as many lanes as the registers hold.
        match (&policy.dynamic_lapse, run.death_base) {
            (None, None) => in_parts!(S, lane, N = 4 => { run.leave_alike::<S, N>(simd, &mut rows, in_force, lane); }),
            (None, Some(_)) => {
                in_parts!(S, lane, N = 1 => { run.leave_alike::<S, N>(simd, &mut rows, in_force, lane); })
            }
            (Some(dynamic), None) => {
                let factor = self.factor(dynamic, span, units);
                in_parts!(S, lane, N = 1 => { run.leave_apart::<S, N>(simd, &mut rows, in_force, lane, &factor); })
            }
            (Some(dynamic), Some(_)) => {
                let factor = self.factor(dynamic, span, units);
                in_parts!(S, lane, N = 1 => { run.leave_apart::<S, N>(simd, &mut rows, in_force, lane, &factor); })
            }
        }
        kept.inverse = *run.growth.last_inverse;
        self.fund = self.load(&run.units) * kept.through.1 * self.load(run.growth.last);
        self.weight = self.load(in_force) * self.load(&self.paths.discounts[steps.end - 1]);
        let (before, after) = (self.load(&rows.before), self.load(&rows.after));
        let held = opening + (after - self.fund * self.weight);
        self.post(span, Sums { held, death_claims: self.load(&rows.claims), exits: before - after });
        true
    }

    #[inline(always)]
    fn factor(&self, dynamic: &DynamicLapse, span: &Span, units: Pack<S>) -> Factor {
        let (intercept, mut pull) = (1.0 + dynamic.sensitivity * dynamic.threshold, Row::default());
        (self.greatest_base(span) * dynamic.sensitivity / units.at_least(NO_FUND)).store(&mut pull);
        let cap = dynamic.cap.min(intercept - dynamic.sensitivity * self.annuity_value);
        Factor { intercept, pull, floor: dynamic.floor, cap }
    }
}
