//! Rules 2 to 4 of `step`, fused for a policy whose steps have nothing but the fee, a fixed mix, deaths and lapses.
//!
//! Between two dates the bases stand still, and the fund is a number of units of its mix, less the fees so far. So there is
//! no recursion in the fund: each sum is a weighted sum of the mix's own discounted values.

use super::step::{Span, Sums};
use super::{NO_FUND, Projection};
use crate::paths::{Growth, GrowthInSteps};
use crate::policy::{Benefit, DynamicLapse, in_step};
use esgkit_numerics::lanes::{Backend, Lanes, Operand, Row, WIDTH, in_parts};
use std::ops::Range;

/// The greatest share of the fund that a step's fee may take, so that a stretch's fees can be divided by.
pub const MAX_CHARGED: f64 = 0.5;
/// The maximum number of steps in one stretch, which [`power`] needs to be under 16.
const MAX_STRETCH: usize = 12;

/// The policies in force on each of a row of scenarios, and the sums that [`Sums`] names.
#[derive(Default)]
struct Cohort {
    in_force: Row,
    /// The units of the mix that each policy holds.
    units: Row,
    held: Row,
    death_claims: Row,
    exits: Row,
}

/// What plain steps carry from one date to the next.
pub struct Plain {
    cohort: Cohort,
    /// The growth of a mix that is not shared.
    growth: Growth,
    /// The number of the policy's changes of rate that have passed.
    changes: usize,
    /// The share of the fund that the fees of 1, 2, ... steps leave, and 1 over each.
    after_fees: [f64; MAX_STRETCH],
    before_fees: [f64; MAX_STRETCH],
}

impl Plain {
    #[inline(always)]
    pub fn new(span: &Span) -> Self {
        let powers = |factor: f64| {
            let mut powers = [factor; MAX_STRETCH];
            for place in 1..MAX_STRETCH {
                powers[place] = powers[place / 2] * powers[(place - 1) / 2];
            }
            powers
        };
        Self {
            cohort: Cohort { in_force: Row([1.0; WIDTH]), ..Cohort::default() },
            growth: Growth::default(),
            changes: 0,
            after_fees: powers(1.0 - span.charged),
            before_fees: powers(1.0 / (1.0 - span.charged)),
        }
    }
}

/// Steps that have the same rates of death and lapse, and no date between them. Each slice has an item for each step.
struct Stretch<'a> {
    death: f64,
    lapse: f64,
    /// The units that were held at the last date, for each that is held at the stretch's start.
    fees_since_date: f64,
    after_fees: &'a [f64],
    before_fees: &'a [f64],
    growth: GrowthInSteps<'a>,
    discounts: &'a [Row],
}

/// The factor on lapses is `intercept - sensitivity * base / fund`, kept from a floor to a cap.
struct LapseFactor {
    intercept: f64,
    /// The sensitivity times the greatest base, for each unit that was held at the last date.
    slope: Row,
    floor: f64,
    cap: f64,
}

/// `base` to the power of a number of steps in a stretch.
#[inline(always)]
fn power(base: f64, steps: usize) -> f64 {
    let square = base * base;
    let fourth = square * square;
    let factor = |bit: usize, value: f64| if steps & bit > 0 { value } else { 1.0 };
    (factor(1, base) * factor(2, square)) * (factor(4, fourth) * factor(8, fourth * fourth))
}

#[inline(always)]
fn add_to<S: Backend, const N: usize>(total: &mut [f64], amount: Lanes<S, N>, factor: impl Operand<S, Lanes<S, N>>) {
    amount.mul_add(factor, Lanes::load(amount.simd(), total)).store(total);
}

impl Stretch<'_> {
    /// Takes the steps where the lapse rate is the same on every scenario, but that nobody lapses from an empty fund.
    #[inline(always)]
    fn with_fixed_lapses<S: Backend, const N: usize>(
        &self,
        simd: S,
        cohort: &mut Cohort,
        lane: usize,
        death_base: Option<&Row>,
    ) {
        let steps = self.after_fees.len();
        let living = 1.0 - self.death;
        let staying = living * (1.0 - self.lapse);
        let shrinking = staying * self.after_fees[0];
        let in_force = Lanes::<S, N>::load(simd, &cohort.in_force[lane..]);
        let units = Lanes::<S, N>::load(simd, &cohort.units[lane..]);
        // The units that all in force hold, once the next fee is paid.
        let mut held = in_force * units * self.after_fees[0];
        // The sum of their discounted value at the end of each step, before its exits.
        let mut funds = Lanes::<S, N>::splat(simd, 0.0);
        if let Some(base) = death_base {
            let own_staying = units.above(0.0).select(staying, living);
            let mut owed = in_force * Lanes::load(simd, &base[lane..]);
            let mut shortfalls = Lanes::<S, N>::splat(simd, 0.0);
            for (value, discount) in self.growth.discounted.iter().zip(self.discounts) {
                let fund = held * Lanes::load(simd, &value[lane..]);
                shortfalls += owed.mul_add(Lanes::load(simd, &discount[lane..]), -fund).at_least(0.0);
                funds += fund;
                held = held * shrinking;
                owed = owed * own_staying;
            }
            add_to(&mut cohort.death_claims[lane..], shortfalls, self.death);
        } else {
            let mut weight = 1.0;
            for value in self.growth.discounted {
                funds = Lanes::load(simd, &value[lane..]).mul_add(weight, funds);
                weight *= shrinking;
            }
            funds = funds * held;
        }
        add_to(&mut cohort.held[lane..], funds, staying);
        add_to(&mut cohort.exits[lane..], funds, 1.0 - staying);
        let stayed = units.above(0.0).select(power(staying, steps), power(living, steps));
        (in_force * stayed).store(&mut cohort.in_force[lane..]);
        (units * self.after_fees[steps - 1]).store(&mut cohort.units[lane..]);
    }

    /// Takes the steps where the lapse rate depends on the fund.
    #[inline(always)]
    fn with_dynamic_lapses<S: Backend, const N: usize>(
        &self,
        simd: S,
        cohort: &mut Cohort,
        lane: usize,
        death_base: Option<&Row>,
        factor: &LapseFactor,
    ) {
        let steps = self.after_fees.len();
        let zero = Lanes::<S, N>::splat(simd, 0.0);
        let units = Lanes::<S, N>::load(simd, &cohort.units[lane..]);
        // The number in force, times the share of their units that is left once the next fee is paid.
        let mut weight = Lanes::load(simd, &cohort.in_force[lane..]) * self.after_fees[0];
        // A step multiplies that by `intercept + slope * inverse_price`, kept from `min_staying` to `max_staying`.
        let living = (1.0 - self.death) * self.after_fees[0];
        let with_factor = |factor: f64| living * (1.0 - self.lapse * factor);
        let intercept = with_factor(factor.intercept);
        let min_staying = with_factor(factor.cap).max(0.0);
        let max_staying = units.above(0.0).select(with_factor(factor.floor).max(0.0), living);
        let slope = Lanes::load(simd, &factor.slope[lane..]) * (living * self.lapse * self.fees_since_date);
        // Nobody lapses from an empty fund: an infinite slope takes its policies to `max_staying`.
        let slope = units.above(0.0).select(slope, f64::INFINITY);
        // The sums of a unit's discounted value times the weight, before and after each step's exits.
        let mut before = zero;
        let mut after = zero;
        let mut shortfalls = zero;
        let values = self.growth.discounted.iter().zip(self.growth.inverses);
        for ((value, inverse), &before_fees) in values.zip(self.before_fees) {
            let value = Lanes::load(simd, &value[lane..]) * weight;
            // 1 over what a unit at the stretch's start has become, after fees.
            let inverse_price = Lanes::load(simd, &inverse[lane..]) * before_fees;
            if let Some(base) = death_base {
                let shortfall = inverse_price.mul_add(Lanes::load(simd, &base[lane..]), -units).at_least(0.0);
                shortfalls = shortfall.mul_add(value, shortfalls);
            }
            let staying = slope.mul_add(inverse_price, intercept).at_least(min_staying).at_most(max_staying);
            before += value;
            after = value.mul_add(staying, after);
            weight = weight * staying;
        }
        if death_base.is_some() {
            add_to(&mut cohort.death_claims[lane..], shortfalls, self.death);
        }
        after = after * self.before_fees[0];
        add_to(&mut cohort.held[lane..], after, units);
        add_to(&mut cohort.exits[lane..], before - after, units);
        (weight * (self.before_fees[0] * self.before_fees[steps - 1])).store(&mut cohort.in_force[lane..]);
        (units * self.after_fees[steps - 1]).store(&mut cohort.units[lane..]);
    }
}

impl<S: Backend> Projection<'_, '_, S> {
    /// Takes steps with no dated rule between them, and says whether it did. It does not if some scenario has all but
    /// lost the mix's value.
    #[inline(always)]
    pub(super) fn take_plain_steps(&mut self, span: &Span, steps: Range<usize>, plain: &mut Plain) -> bool {
        let Self { simd, policy, paths, .. } = *self;
        let shared = paths.of_mix(policy.mix_number);
        if shared.is_none() {
            plain.growth.advance(simd, paths, self.terms.mix, steps.clone(), policy.dynamic_lapse.is_some());
        }
        let growth = shared.unwrap_or(&plain.growth);
        let Some(value) = growth.value_after(steps.end - 1) else { return false };
        let cohort = &mut plain.cohort;
        // Of the rules on dates, only withdrawals and renewals change the fund.
        if steps.start == 0 || policy.withdrawal.is_some() || policy.renewals.count > 0 {
            (self.fund * self.load(growth.inverse_before(steps.start))).store(&mut cohort.units);
        }
        // The stretches add up the fund at each step's end, which is the fund at the start of the next.
        add_to(&mut cohort.held[..], self.fund, self.weight);
        let death_base = policy.base_of(Benefit::Death).map(|place| &self.account.levels[place].base);
        let mut factor = None;
        if let Some(dynamic) = &policy.dynamic_lapse {
            factor = Some(self.lapse_factor(dynamic, span, &cohort.units));
        }
        let mut start = steps.start;
        let mut fees_since_date = 1.0;
        while start < steps.end {
            let change = policy.changes_of_rate.get(plain.changes).map_or(usize::MAX, |&step| step.into());
            let end = change.min(steps.end).min(start + MAX_STRETCH);
            let stretch = Stretch {
                death: in_step(span.deaths, start),
                lapse: in_step(span.lapses, start),
                fees_since_date,
                after_fees: &plain.after_fees[..end - start],
                before_fees: &plain.before_fees[..end - start],
                growth: growth.in_steps(start..end),
                discounts: &paths.discounts[start..end],
            };
            // Each arm compiles to loops with no branch, over as many lanes as the registers hold.
            match (&factor, death_base) {
                (None, None) => in_parts!(S, lane, N = 4 => {
                    stretch.with_fixed_lapses::<S, N>(simd, cohort, lane, None);
                }),
                (None, Some(base)) => in_parts!(S, lane, N = 1 => {
                    stretch.with_fixed_lapses::<S, N>(simd, cohort, lane, Some(base));
                }),
                (Some(factor), None) => in_parts!(S, lane, N = 1 => {
                    stretch.with_dynamic_lapses::<S, N>(simd, cohort, lane, None, factor);
                }),
                (Some(factor), Some(base)) => in_parts!(S, lane, N = 1 => {
                    stretch.with_dynamic_lapses::<S, N>(simd, cohort, lane, Some(base), factor);
                }),
            }
            plain.changes += usize::from(end == change);
            fees_since_date *= plain.before_fees[end - start - 1];
            start = end;
        }
        self.fund = self.load(&cohort.units) * self.load(value);
        self.weight = self.load(&cohort.in_force) * self.load(&paths.discounts[steps.end - 1]);
        add_to(&mut cohort.held[..], -self.fund, self.weight);
        true
    }

    /// Turns the sums of the plain steps so far into flows.
    #[inline(always)]
    pub(super) fn post_plain_steps(&mut self, span: &Span, Plain { cohort, .. }: &mut Plain) {
        let sums = Sums {
            held: self.load(&cohort.held),
            death_claims: self.load(&cohort.death_claims),
            exits: self.load(&cohort.exits),
        };
        self.post(span, sums);
        for sum in [&mut cohort.held, &mut cohort.death_claims, &mut cohort.exits] {
            sum.fill(0.0);
        }
    }

    /// The rule for dynamic lapses until the next date, at which each policy holds so many units.
    #[inline(always)]
    fn lapse_factor(&self, dynamic: &DynamicLapse, span: &Span, units: &Row) -> LapseFactor {
        let intercept = 1.0 + dynamic.sensitivity * dynamic.threshold;
        let cap = dynamic.cap.min(intercept - dynamic.sensitivity * self.annuity_value);
        let mut factor = LapseFactor { intercept, slope: Row::default(), floor: dynamic.floor, cap };
        (self.greatest_base(span) * dynamic.sensitivity / self.load(units).at_least(NO_FUND)).store(&mut factor.slope);
        factor
    }
}
