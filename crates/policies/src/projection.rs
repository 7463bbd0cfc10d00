//! One policy along a row of scenarios.
//!
//! In each step the fee is taken, and the fund grows. At its end come deaths, then lapses, and then whichever of the
//! withdrawal, the roll-up, the renewal and the ratchet are due. After the last step comes maturity.
//!
//! The guarantee is the greater of what it has rolled up to and the highest fund at a ratchet. Neither feeds the other.

use super::paths::Paths;
use super::policy::Policy;
use esgkit_numerics::lanes::{Backend, Isa, Lanes, Operand, Pack, Row, WIDTH, dispatch, in_parts};
use std::ops::Range;

/// The most that moneyness may multiply the chance of a lapse by.
const MOST_LAPSE_FACTOR: f64 = 2.0;
/// Stands for an empty fund in a division, and far above it, for a guarantee that is spent.
const NO_FUND: f64 = 1e-100;
const NO_GUARANTEE: f64 = 1e-50;
static ONES: Row = Row([1.0; WIDTH]);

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
        let (policy, charged) = (self.policy, -libm::expm1(-self.fee / self.per_year as f64));
        let mut account = Account {
            policy,
            fund: Row([self.fund; WIDTH]),
            guarantee: Row([policy.guarantee; WIDTH]),
            rolled_up: Row([policy.guarantee; WIDTH]),
            instalment: Row([policy.withdrawal.map_or(0.0, |it| it.amount); WIDTH]),
            moneyness: Moneyness::of(policy, paths),
            has_emptied: self.fund == 0.0,
            discount: &ONES,
            flows: Flows { in_force: ONES, ..Flows::default() },
        };
        dispatch!(isa, simd => account.run(simd, paths, charged, self.per_year, years));
        years.iter_mut().skip((policy.steps - 1) / self.per_year).for_each(|year| *year = account.flows);
        account.flows
    }
}

/// What a policy's mix of funds is multiplied by in a step, times `kept`.
#[inline(always)]
pub fn growth<S: Backend>(simd: S, policy: &Policy, funds: &[Row], kept: f64) -> Pack<S> {
    let mut growth = Pack::load(simd, &funds[policy.mix[0].0]) * (policy.mix[0].1 * kept);
    for &(fund, share) in &policy.mix[1..] {
        growth = Pack::load(simd, &funds[fund]).mul_add(share * kept, growth);
    }
    growth
}

/// `total += left * right`.
#[inline(always)]
fn add_product<S: Backend, const N: usize>(total: &mut [f64], left: Lanes<S, N>, right: impl Operand<S, Lanes<S, N>>) {
    left.mul_add(right, Lanes::load(left.simd(), total)).store(total);
}

/// The chances of leaving in a step, and the share of their funds that those who stay then pay.
#[derive(Clone, Copy)]
struct Exits {
    death: f64,
    lapse: f64,
    fee: f64,
}

impl Exits {
    /// With this factor on lapses.
    #[inline(always)]
    fn staying(self, factor: f64) -> f64 {
        (1.0 - self.death) * (1.0 - factor * self.lapse)
    }
}

/// What dynamic lapses compare with 1: `max(weight * guarantee / fund, least)`.
#[derive(Clone, Copy)]
struct Moneyness {
    weight: f64,
    least: f64,
}

impl Moneyness {
    /// An annuity is worth a multiple of the greater of the fund and the guarantee, on today's forward rates.
    fn of(policy: &Policy, paths: &Paths) -> Self {
        let Some(annuity) = policy.annuity.as_ref().filter(|_| policy.lapse_sensitivity > 0.0) else {
            return Self { weight: 1.0, least: 0.0 };
        };
        let multiple = annuity.value(paths.forward_bonds(policy.steps));
        let pays_guarantee = policy.on_maturity || policy.on_death || policy.withdrawal.is_some();
        Self { weight: if pays_guarantee { multiple.max(1.0) } else { multiple }, least: multiple }
    }
}

/// It stays in memory, so that a step's lookups serve a whole row, which no set of registers could hold.
struct Account<'a> {
    policy: &'a Policy,
    fund: Row,
    guarantee: Row,
    /// The guarantee as it would be without ratchets, which is what rolls up.
    rolled_up: Row,
    /// The withdrawal that is next due, if enough of the guarantee is left.
    instalment: Row,
    moneyness: Moneyness,
    /// Whether the fund has been empty on any scenario. Nobody lapses from it there, so the numbers in force differ.
    has_emptied: bool,
    discount: &'a Row,
    flows: Flows,
}

impl<'a> Account<'a> {
    #[inline(always)]
    fn run<S: Backend>(&mut self, simd: S, paths: &'a Paths, charged: f64, per_year: usize, years: &mut [Flows]) {
        let policy = self.policy;
        let schedules = policy.schedules();
        // The step after which each event is next due.
        let mut due = schedules.map(|dates| dates.map_or(usize::MAX, |dates| dates.first));
        let (mut taken, mut year) = (0, 0);
        while taken < policy.steps {
            let year_end = if year < years.len() { (year + 1) * per_year } else { usize::MAX };
            let next = due.into_iter().fold(policy.steps.min(year_end), usize::min);
            self.steps(simd, paths, taken..next, charged);
            taken = next;
            self.events(simd, due.map(|due| due == taken));
            for (due, dates) in due.iter_mut().zip(schedules).filter(|(due, _)| **due == taken) {
                *due += dates.map_or(0, |dates| dates.interval);
            }
            if taken == year_end {
                years[year] = self.flows;
                year += 1;
            }
        }
        self.mature(simd, paths);
    }

    /// What 1 for each policy in force is worth today.
    #[inline(always)]
    fn worth<S: Backend>(&self, simd: S) -> Pack<S> {
        Pack::load(simd, &self.flows.in_force) * Pack::load(simd, self.discount)
    }

    /// Steps with no event between them, so that each but the last can take the next one's fee.
    #[inline(always)]
    fn steps<S: Backend>(&mut self, simd: S, paths: &'a Paths, steps: Range<usize>, charged: f64) {
        let (policy, held) = (self.policy, Pack::load(simd, &self.fund) * self.worth(simd));
        add_product(&mut self.flows.fees, held, charged);
        let (is_sensitive, mut in_force) = (policy.lapse_sensitivity > 0.0, self.flows.in_force[0]);
        let leave_alike = !is_sensitive && !self.has_emptied;
        for step in steps.clone() {
            let (discount, funds) = paths.at(step);
            (growth(simd, policy, funds, 1.0 - charged) * Pack::load(simd, &self.fund)).store(&mut self.fund);
            self.discount = discount;
            let fee = if step + 1 < steps.end { charged } else { 0.0 };
            let exits = Exits { death: policy.deaths.at(step), lapse: policy.lapses.at(step), fee };
            if leave_alike {
                in_force = self.leave_alike(simd, exits, in_force);
            } else if is_sensitive {
                self.leave_apart::<S, true>(simd, exits);
            } else {
                self.leave_apart::<S, false>(simd, exits);
            }
        }
        if leave_alike {
            self.flows.in_force.fill(in_force);
        }
    }

    /// Every scenario has `before` in force. Gives what is left of that.
    #[inline(always)]
    fn leave_alike<S: Backend>(&mut self, simd: S, exits: Exits, before: f64) -> f64 {
        let after = before * exits.staying(1.0);
        in_parts!(S, lane, N = 1 => {
            let fund = Lanes::<S, N>::load(simd, &self.fund[lane..]);
            let discount = Lanes::load(simd, &self.discount[lane..]);
            if self.policy.on_death {
                let shortfall = (Lanes::load(simd, &self.guarantee[lane..]) - fund).at_least(0.0);
                add_product(&mut self.flows.claims[lane..], shortfall * discount, before * exits.death);
            }
            add_product(&mut self.flows.payouts[lane..], fund * discount, before - after);
            add_product(&mut self.flows.fees[lane..], fund * discount, after * exits.fee);
        });
        after
    }

    /// Lapses differ by scenario. If they are sensitive, their factor is linear in the guarantee over the fund, and so
    /// is the chance of staying. Either way there are none from an empty fund.
    #[inline(always)]
    fn leave_apart<S: Backend, const IS_SENSITIVE: bool>(&mut self, simd: S, exits: Exits) {
        let (sensitivity, most) = (self.policy.lapse_sensitivity, 1.0 - exits.death);
        let (slope, intercept) = (most * exits.lapse * sensitivity, exits.staying(1.0 + sensitivity));
        let least = exits.staying(MOST_LAPSE_FACTOR).max(0.0).max(slope * self.moneyness.least + intercept);
        let slope = slope * self.moneyness.weight;
        in_parts!(S, lane, N = 1 => {
            let fund = Lanes::<S, N>::load(simd, &self.fund[lane..]);
            let guarantee = Lanes::load(simd, &self.guarantee[lane..]);
            let discount = Lanes::load(simd, &self.discount[lane..]);
            let before = Lanes::load(simd, &self.flows.in_force[lane..]);
            let stay = if IS_SENSITIVE {
                let ratio = (guarantee + NO_GUARANTEE) / fund.at_least(NO_FUND);
                ratio.mul_add(slope, intercept).at_least(least).at_most(most)
            } else {
                fund.above(0.0).select(exits.staying(1.0), most)
            };
            let after = before * stay;
            if self.policy.on_death {
                let shortfall = (guarantee - fund).at_least(0.0);
                add_product(&mut self.flows.claims[lane..], shortfall * discount, before * exits.death);
            }
            add_product(&mut self.flows.payouts[lane..], fund * discount, before - after);
            add_product(&mut self.flows.fees[lane..], fund * discount, after * exits.fee);
            after.store(&mut self.flows.in_force[lane..]);
        });
    }

    #[inline(always)]
    fn events<S: Backend>(&mut self, simd: S, [withdraws, rolls_up, renews, ratchets]: [bool; 4]) {
        if let Some(withdrawal) = self.policy.withdrawal.filter(|_| withdraws) {
            self.withdraw(simd, withdrawal.amount / self.policy.guarantee);
        }
        if let Some(rollup) = self.policy.rollup.filter(|_| rolls_up) {
            if self.policy.ratchet.is_some() {
                let rolled_up = Pack::load(simd, &self.rolled_up) * rollup.factor;
                rolled_up.store(&mut self.rolled_up);
                Pack::load(simd, &self.guarantee).at_least(rolled_up).store(&mut self.guarantee);
            } else {
                (Pack::load(simd, &self.guarantee) * rollup.factor).store(&mut self.guarantee);
            }
        }
        if renews {
            self.top_up(simd);
            self.guarantee = self.fund;
            self.rolled_up = self.fund;
        }
        if ratchets {
            Pack::load(simd, &self.guarantee).at_least(Pack::load(simd, &self.fund)).store(&mut self.guarantee);
        }
    }

    /// The instalment never falls, and rises to `share` of the guarantee. It stops when the guarantee is spent.
    #[inline(always)]
    fn withdraw<S: Backend>(&mut self, simd: S, share: f64) {
        let fund = Pack::load(simd, &self.fund);
        let guarantee = Pack::load(simd, &self.guarantee);
        let instalment = Pack::load(simd, &self.instalment).at_least(guarantee * share);
        let payment = instalment.at_most(guarantee);
        let from_fund = fund.at_most(payment);
        let worth = self.worth(simd);
        add_product(&mut self.flows.claims, payment - from_fund, worth);
        add_product(&mut self.flows.payouts, from_fund, worth);
        instalment.store(&mut self.instalment);
        (fund - from_fund).store(&mut self.fund);
        (guarantee - payment).store(&mut self.guarantee);
        (Pack::load(simd, &self.rolled_up) - payment).at_least(0.0).store(&mut self.rolled_up);
        self.has_emptied = self.has_emptied || self.policy.lapses.scale > 0.0 && self.fund.contains(&0.0);
    }

    #[inline(always)]
    fn top_up<S: Backend>(&mut self, simd: S) {
        let (fund, guarantee) = (Pack::load(simd, &self.fund), Pack::load(simd, &self.guarantee));
        let paid_in = (guarantee - fund).at_least(0.0) * self.worth(simd);
        add_product(&mut self.flows.claims, paid_in, 1.0);
        add_product(&mut self.flows.payouts, paid_in, -1.0);
        fund.at_least(guarantee).store(&mut self.fund);
    }

    #[inline(always)]
    fn mature<S: Backend>(&mut self, simd: S, paths: &Paths) {
        if self.policy.on_maturity {
            self.top_up(simd);
        }
        let proceeds = Pack::load(simd, &self.fund) * self.worth(simd);
        if let Some(annuity) = &self.policy.annuity {
            let (mut annuity_factor, mut last) = (Pack::splat(simd, 0.0), Pack::splat(simd, 0.0));
            for (&alive, price) in annuity.survival.iter().zip(paths.bonds(self.policy.steps)) {
                last = Pack::load(simd, price) * alive;
                annuity_factor += last;
            }
            let multiple = annuity_factor.mul_add(annuity.rate, last * annuity.refund);
            let applied = Pack::load(simd, &self.guarantee).at_least(Pack::load(simd, &self.fund)) * self.worth(simd);
            add_product(&mut self.flows.claims, (multiple * applied - proceeds).at_least(0.0), 1.0);
        }
        add_product(&mut self.flows.payouts, proceeds, 1.0);
        self.flows.in_force.fill(0.0);
    }
}
