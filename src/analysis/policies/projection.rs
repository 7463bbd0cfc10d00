//! One policy along a row of scenarios.
//!
//! In each step the fee is taken, and the fund grows. At its end come deaths, then lapses, and then whichever of the
//! withdrawal, the roll-up, the renewal and the ratchet are due. After the last step comes maturity.

use super::paths::Paths;
use super::policy::Policy;
use crate::numerics::lanes::{Backend, Isa, Lanes, Row, WIDTH, dispatch};

/// The most that moneyness may multiply the chance of a lapse by.
const MOST_LAPSE_FACTOR: f64 = 2.0;

/// Discounted totals so far, for one policy, and what is left of it.
#[derive(Clone, Copy, Default)]
pub struct Flows {
    /// What the insurer pays beyond the fund.
    pub claims: Row,
    pub fees: Row,
    /// What leaves the fund for the holder, less any top-ups.
    pub payouts: Row,
    pub in_force: Row,
}

/// A policy as it is valued: perhaps with another fund or fee than its own.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub policy: &'a Policy,
    pub fund: f64,
    pub fee: f64,
    pub per_year: usize,
}

impl<'a> Terms<'a> {
    pub fn of(policy: &'a Policy, per_year: usize) -> Self {
        Self { policy, fund: policy.fund, fee: policy.fee, per_year }
    }

    /// The totals at maturity. Each of `years` receives those to the end of its year.
    pub fn project(&self, isa: Isa, paths: &Paths, years: &mut [Flows]) -> Flows {
        let mut flows = Flows::default();
        dispatch!(isa, simd => self.each_part(simd, paths, years, &mut flows));
        years.iter_mut().skip((self.policy.steps - 1) / self.per_year).for_each(|year| *year = flows);
        flows
    }

    /// Takes as many lanes at a time as the registers hold.
    #[inline(always)]
    fn each_part<S: Backend>(&self, simd: S, paths: &Paths, years: &mut [Flows], flows: &mut Flows) {
        for lane in (0..WIDTH).step_by(if S::WIDE { 16 } else { 8 }) {
            if S::WIDE {
                Account::<S, 2>::new(simd, self, lane).run(self, paths, years).store(flows);
            } else {
                Account::<S, 1>::new(simd, self, lane).run(self, paths, years).store(flows);
            }
        }
    }
}

/// What a policy's mix of funds is multiplied by in a step.
#[inline(always)]
pub fn growth<S: Backend, const N: usize>(simd: S, policy: &Policy, funds: &[Row], lane: usize) -> Lanes<S, N> {
    let mut growth = Lanes::load(simd, &funds[policy.mix[0].0][lane..]) * policy.mix[0].1;
    for &(fund, share) in &policy.mix[1..] {
        growth = Lanes::load(simd, &funds[fund][lane..]).mul_add(share, growth);
    }
    growth
}

struct Account<S: Backend, const N: usize> {
    lane: usize,
    fund: Lanes<S, N>,
    guarantee: Lanes<S, N>,
    discount: Lanes<S, N>,
    in_force: Lanes<S, N>,
    claims: Lanes<S, N>,
    fees: Lanes<S, N>,
    payouts: Lanes<S, N>,
}

impl<S: Backend, const N: usize> Account<S, N> {
    #[inline(always)]
    fn new(simd: S, terms: &Terms, lane: usize) -> Self {
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        Self {
            lane,
            fund: zero + terms.fund,
            guarantee: zero + terms.policy.guarantee,
            discount: one,
            in_force: one,
            claims: zero,
            fees: zero,
            payouts: zero,
        }
    }

    #[inline(always)]
    fn run(mut self, terms: &Terms, paths: &Paths, years: &mut [Flows]) -> Self {
        let policy = terms.policy;
        let charged = -libm::expm1(-terms.fee / terms.per_year as f64);
        let intervals =
            [policy.withdrawal.map(|it| it.0), policy.rollup.map(|it| it.0), policy.renewal, policy.ratchet];
        // The step after which each event is next due.
        let mut due =
            intervals.map(|interval| interval.map_or(usize::MAX, |interval| (policy.steps - 1) % interval + 1));
        let (mut taken, mut year) = (0, 0);
        while taken < policy.steps {
            let year_end = if year < years.len() { (year + 1) * terms.per_year } else { usize::MAX };
            let next = due.into_iter().fold(policy.steps.min(year_end), usize::min);
            for step in taken..next {
                self.step(policy, paths, step, charged);
            }
            taken = next;
            self.events(policy, due.map(|due| due == taken));
            for (due, interval) in due.iter_mut().zip(intervals).filter(|(due, _)| **due == taken) {
                *due += interval.unwrap_or(0);
            }
            if taken == year_end {
                self.store(&mut years[year]);
                year += 1;
            }
        }
        self.mature(policy, paths);
        self
    }

    #[inline(always)]
    fn step(&mut self, policy: &Policy, paths: &Paths, step: usize, charged: f64) {
        let (simd, (discount, funds)) = (self.fund.simd(), paths.at(step));
        self.fees = (self.fund * self.discount).mul_add(self.in_force * charged, self.fees);
        self.fund = self.fund * (growth::<S, N>(simd, policy, funds, self.lane) * (1.0 - charged));
        self.discount = Lanes::load(simd, &discount[self.lane..]);
        let (death, lapse, worth) = (policy.deaths.at(step), policy.lapses.at(step), self.in_force * self.discount);
        if policy.on_death {
            self.claims = (self.guarantee - self.fund).at_least(0.0).mul_add(worth * death, self.claims);
        }
        let mut stay = Lanes::splat(simd, (1.0 - death) * (1.0 - lapse));
        if policy.lapse_sensitivity > 0.0 {
            let moneyness = self.guarantee / self.fund.at_least(1e-100) - 1.0;
            let factor = moneyness.mul_add(-policy.lapse_sensitivity, 1.0).at_least(0.0).at_most(MOST_LAPSE_FACTOR);
            stay = factor.mul_add(-lapse, 1.0).at_least(0.0) * (1.0 - death);
        }
        self.payouts = (self.fund * worth).mul_add(1.0 - stay, self.payouts);
        self.in_force = self.in_force * stay;
    }

    #[inline(always)]
    fn events(&mut self, policy: &Policy, [withdraws, rolls_up, renews, ratchets]: [bool; 4]) {
        let worth = self.in_force * self.discount;
        if let Some((_, amount)) = policy.withdrawal.filter(|_| withdraws) {
            let from_fund = self.fund.at_most(amount);
            self.claims = (amount - from_fund).mul_add(worth, self.claims);
            self.payouts = from_fund.mul_add(worth, self.payouts);
            (self.fund, self.guarantee) = (self.fund - from_fund, (self.guarantee - amount).at_least(0.0));
        }
        if let Some((_, factor)) = policy.rollup.filter(|_| rolls_up) {
            self.guarantee = self.guarantee * factor;
        }
        if renews {
            self.top_up();
        }
        if renews || ratchets {
            self.guarantee = self.guarantee.at_least(self.fund);
        }
    }

    #[inline(always)]
    fn top_up(&mut self) {
        let paid_in = (self.guarantee - self.fund).at_least(0.0) * (self.in_force * self.discount);
        (self.claims, self.payouts) = (self.claims + paid_in, self.payouts - paid_in);
        self.fund = self.fund.at_least(self.guarantee);
    }

    #[inline(always)]
    fn mature(&mut self, policy: &Policy, paths: &Paths) {
        if policy.on_maturity {
            self.top_up();
        }
        let (simd, proceeds) = (self.fund.simd(), self.fund * (self.in_force * self.discount));
        if let Some(annuity) = &policy.annuity {
            let (mut annuity_factor, mut last) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
            for (&alive, price) in annuity.survival.iter().zip(paths.bonds(policy.steps)) {
                last = Lanes::<S, N>::load(simd, &price[self.lane..]) * alive;
                annuity_factor += last;
            }
            let gain = annuity_factor.mul_add(annuity.rate, last.mul_add(annuity.refund, -1.0)).at_least(0.0);
            self.claims = gain.mul_add(proceeds, self.claims);
        }
        (self.payouts, self.in_force) = (self.payouts + proceeds, Lanes::splat(simd, 0.0));
    }

    #[inline(always)]
    fn store(&self, flows: &mut Flows) {
        self.claims.store(&mut flows.claims[self.lane..]);
        self.fees.store(&mut flows.fees[self.lane..]);
        self.payouts.store(&mut flows.payouts[self.lane..]);
        self.in_force.store(&mut flows.in_force[self.lane..]);
    }
}
