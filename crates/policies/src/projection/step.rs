//! The rules that act within a step: 1, premiums and expenses; 2, charges; 3, growth; and 4, deaths and lapses.

use super::{NO_FUND, Projection, Terms};
use crate::flows::Flow;
use crate::mortality::part_of;
use crate::policy::{Benefit, DynamicLapse, Expenses, Investing, MAX_BASES, in_step};
use esgkit_numerics::lanes::{Backend, Pack};
use std::ops::Range;

/// What is the same in each of a run of steps.
pub struct Span<'a> {
    /// The share of a whole step that each one is, and its length in years.
    share: f64,
    years: f64,
    /// The share of the fund that the fee and the fund cost take together.
    pub charged: f64,
    pub deaths: &'a [f64],
    pub lapses: &'a [f64],
    /// The weight of each base in what a holder compares with the fund before lapsing.
    lapse_weights: [f64; MAX_BASES],
}

impl<'a> Span<'a> {
    #[inline(always)]
    pub fn new(terms: &Terms<'a>, annuity_value: f64, share: f64) -> Self {
        let Terms { policy, charges, .. } = *terms;
        let years = share / policy.timing.per_year;
        let mut lapse_weights = [0.0f64; MAX_BASES];
        if policy.dynamic_lapse.is_some() {
            for benefit in Benefit::ALL {
                let Some(place) = policy.base_of(benefit) else { continue };
                let weight = if benefit == Benefit::Annuity { annuity_value } else { 1.0 };
                lapse_weights[place] = lapse_weights[place].max(weight);
            }
        }
        let is_as_read = share == 1.0 && charges == policy.charges;
        Self {
            share,
            years,
            charged: if is_as_read { policy.charged } else { charges.charged_in(years) },
            deaths: policy.deaths.ahead(),
            lapses: policy.lapses.as_ref().map_or(&[0.0], |lapses| lapses.ahead()),
            lapse_weights,
        }
    }
}

/// The weighted sums that every step adds to. They stay in registers until the run of steps ends.
pub struct Sums<S: Backend> {
    /// The sum of the fund at each step's start.
    pub held: Pack<S>,
    pub death_claims: Pack<S>,
    pub exits: Pack<S>,
}

impl<S: Backend> Projection<'_, '_, S> {
    /// Takes steps with no dated rule between them.
    #[inline(always)]
    pub(super) fn take_steps(&mut self, span: &Span, steps: Range<usize>) {
        let zero = Pack::splat(self.simd, 0.0);
        let mut sums = Sums { held: zero, death_claims: zero, exits: zero };
        for step in steps {
            let premium = self.pay_premiums(step);
            if let Some(record) = &mut self.account.last_step {
                record.premium = premium;
            }
            if let Some(expenses) = &self.policy.expenses {
                self.pay_fixed_expense(expenses, span, step);
            }
            self.take_fee(span, &mut sums);
            self.take_fixed_charges(span);
            self.grow(span, step);
            self.accrue_rollups(span, step);
            self.leave(span, step, &mut sums);
        }
        self.post(span, sums);
    }

    /// Rule 1. The part that is allocated joins the fund, and each base gains its share of the whole, which this gives.
    #[inline(always)]
    pub(super) fn pay_premiums(&mut self, boundary: usize) -> f64 {
        let Some(premium) = &self.policy.premium else { return 0.0 };
        let mut paid = 0.0;
        while self.premiums.passes(&premium.dates, boundary) {
            if premium.dates.first + (self.premiums.passed - 1) as f64 * premium.dates.interval >= self.next_rise {
                self.premium *= premium.growth;
                self.next_rise += self.policy.timing.per_year;
            }
            paid += self.premium;
        }
        if paid == 0.0 {
            return paid;
        }
        let allocated = paid * self.terms.charges.allocation;
        let flows = &mut self.account.flows;
        flows.add(Flow::Premiums, self.weight, paid);
        if allocated != paid {
            flows.add(Flow::AllocationCharges, self.weight, paid - allocated);
        }
        if let Some(expenses) = self.policy.expenses.as_ref().filter(|expenses| expenses.on_premium > 0.0) {
            flows.add(Flow::Expenses, self.weight, paid * expenses.on_premium);
        }
        if let Investing::Held { premium_shares: Some(shares) } = &self.policy.investing {
            self.buy_units(allocated, shares);
        }
        self.fund += allocated;
        for (level, base) in self.account.levels.iter_mut().zip(&self.policy.bases) {
            for amount in [&mut level.base, &mut level.rolled_up] {
                (Pack::load(self.simd, amount) + paid * base.premium_share).store(amount);
            }
        }
        paid
    }

    /// Rule 1. Splits a premium among holdings that are not rebalanced.
    #[inline(always)]
    fn buy_units(&mut self, allocated: f64, shares: &[f64]) {
        let mut total = Pack::splat(self.simd, 0.0);
        for holding in &self.account.holdings {
            total += self.load(holding);
        }
        // Holdings that have been lost stay at 0, which an infinite price would not leave them.
        let price = (self.fund.at_least(NO_FUND) / total).at_most(f64::MAX);
        for (holding, share) in self.account.holdings.iter_mut().zip(shares) {
            Pack::load(self.simd, holding).mul_add(price, allocated * share).store(holding);
        }
    }

    /// Rule 1. The expense on the fund follows from [`Sums::held`].
    #[inline(always)]
    fn pay_fixed_expense(&mut self, expenses: &Expenses, span: &Span, step: usize) {
        let indexed = match self.paths.expense_index(step) {
            Some(index) => self.weight * self.load(index),
            None => self.weight,
        };
        self.account.flows.add(Flow::Expenses, indexed, expenses.fixed * self.inflation * span.years);
        self.inflation *= expenses.inflation;
    }

    /// Rule 2. The fee and the fund cost.
    #[inline(always)]
    fn take_fee(&mut self, span: &Span, sums: &mut Sums<S>) {
        sums.held = self.fund.mul_add(self.weight, sums.held);
        self.fund = self.fund * (1.0 - span.charged);
    }

    /// Rule 2. The rider fee and then the policy fee, as far as the fund can pay.
    #[inline(always)]
    fn take_fixed_charges(&mut self, span: &Span) {
        let rider_rate = self.terms.charges.rider_fee * span.years;
        let policy_fee = self.terms.charges.policy_fee * span.years;
        if rider_rate > 0.0 {
            self.deduct(Flow::RiderFees, self.base(0) * rider_rate);
        }
        if policy_fee > 0.0 {
            self.deduct(Flow::PolicyFees, Pack::splat(self.simd, policy_fee));
        }
        if let Some(record) = &mut self.account.last_step {
            let base = Pack::load(self.simd, &self.account.levels[0].base);
            base.mul_add(rider_rate, policy_fee).store(&mut record.fixed_charges);
        }
    }

    /// Takes what the fund can pay of an amount, and gives that.
    #[inline(always)]
    pub(super) fn deduct(&mut self, flow: Flow, amount: Pack<S>) -> Pack<S> {
        let taken = amount.at_most(self.fund);
        self.account.flows.add(flow, taken, self.weight);
        self.fund = self.fund - taken;
        taken
    }

    /// Rule 3. The fund grows, and the weight is discounted to the step's end.
    #[inline(always)]
    fn grow(&mut self, span: &Span, step: usize) {
        let mix = self.terms.mix;
        let funds = self.paths.fund_growth(step);
        let mut discount = self.load(self.paths.step_discount(step));
        let mut growth = if self.account.holdings.is_empty() {
            self.paths.growth(self.simd, step, mix)
        } else {
            let mut before = Pack::splat(self.simd, 0.0);
            let mut after = Pack::splat(self.simd, 0.0);
            for (holding, &(fund, _)) in self.account.holdings.iter_mut().zip(mix) {
                let value = Pack::load(self.simd, holding);
                let grown = value * Pack::load(self.simd, &funds[fund]);
                grown.store(holding);
                before += value;
                after += grown;
            }
            // Every holding may have been lost, as when a hedged fund is wound up.
            after / before.at_least(f64::MIN_POSITIVE)
        };
        if span.share < 1.0 {
            // A Brownian bridge between the step's ends gives the fund at a maturity within it.
            let deviation = (span.share * (1.0 - span.share) * self.paths.variance(step, mix)).sqrt();
            growth = growth.at_least(NO_FUND).ln().mul_add(span.share, self.load(&self.paths.bridge) * deviation).exp();
            discount = (discount.at_least(NO_FUND).ln() * span.share).exp();
        }
        if let Some(record) = &mut self.account.last_step {
            growth.store(&mut record.growth);
            discount.store(&mut record.discount);
        }
        self.fund = self.fund * growth;
        self.weight = self.weight * discount;
    }

    /// Rule 3, for a roll-up that has no dates.
    #[inline(always)]
    fn accrue_rollups(&mut self, span: &Span, step: usize) {
        for (place, base) in self.policy.bases.iter().enumerate() {
            if step < base.accrual_steps {
                let whole = base.rollup_factor;
                self.roll_up(place, if span.share < 1.0 { libm::pow(whole, span.share) } else { whole });
            }
        }
    }

    /// Rule 4. Deaths are paid, and then survivors lapse, unless the fund is empty.
    #[inline(always)]
    fn leave(&mut self, span: &Span, step: usize, sums: &mut Sums<S>) {
        let mut death = in_step(span.deaths, step);
        let mut lapse = in_step(span.lapses, step);
        if span.share < 1.0 {
            death = part_of(death, span.share);
            lapse = part_of(lapse, span.share);
        }
        let before = self.weight;
        let death_base = self.policy.base_of(Benefit::Death);
        if let Some(place) = death_base {
            let shortfall = (self.base(place) - self.fund).at_least(0.0);
            sums.death_claims = shortfall.mul_add(before * death, sums.death_claims);
        }
        let staying = match &self.policy.dynamic_lapse {
            Some(dynamic) => self.staying(dynamic, span, 1.0 - death, lapse),
            None => Pack::splat(self.simd, (1.0 - death) * (1.0 - lapse)),
        };
        self.weight = before * self.fund.above(0.0).select(staying, 1.0 - death);
        sums.exits = self.fund.mul_add(before - self.weight, sums.exits);
        if !self.terms.surrender_charges.is_empty() {
            let charge = in_step(self.terms.surrender_charges, step);
            if charge > 0.0 {
                self.account.flows.add(
                    Flow::SurrenderCharges,
                    self.fund * charge,
                    before * (1.0 - death) - self.weight,
                );
            }
        }
        if let Some(record) = &mut self.account.last_step {
            self.account.flows.add(Flow::DeathPayouts, self.fund, before * death);
            record.death_rate = death;
            record.lapse_rate = lapse;
            record.death_base = death_base.map(|place| self.account.levels[place].base).unwrap_or_default();
        }
    }

    /// The probability of staying under dynamic lapses, which between its bounds is linear in the base over the fund.
    /// An annuity is worth its value times the greater of the two.
    #[inline(always)]
    fn staying(&self, dynamic: &DynamicLapse, span: &Span, living: f64, lapse: f64) -> Pack<S> {
        let with_factor = |factor: f64| living * (1.0 - lapse * factor);
        let slope = living * lapse * dynamic.sensitivity;
        let intercept = with_factor(1.0 + dynamic.sensitivity * dynamic.threshold);
        let min_staying = with_factor(dynamic.cap).max(slope * self.annuity_value + intercept);
        let ratio = self.greatest_base(span) / self.fund.at_least(NO_FUND);
        ratio.mul_add(slope, intercept).at_least(min_staying.max(0.0)).at_most(with_factor(dynamic.floor).max(0.0))
    }

    /// What a holder compares with the fund before lapsing.
    #[inline(always)]
    pub(super) fn greatest_base(&self, span: &Span) -> Pack<S> {
        let mut greatest = self.base(0) * span.lapse_weights[0];
        for place in 1..self.policy.bases.len() {
            greatest = greatest.at_least(self.base(place) * span.lapse_weights[place % MAX_BASES]);
        }
        greatest
    }

    /// Turns the sums of a run of steps into flows. The fee and the fund cost share what they took in proportion.
    #[inline(always)]
    pub(super) fn post(&mut self, span: &Span, sums: Sums<S>) {
        let flows = &mut self.account.flows;
        let charges = &self.terms.charges;
        let mut cost = 0.0;
        if charges.fund_cost > 0.0 {
            cost = span.charged * charges.fund_cost / (charges.fee + charges.fund_cost);
            flows.add(Flow::FundCosts, sums.held, cost);
        }
        flows.add(Flow::FundFees, sums.held, span.charged - cost);
        if let Some(expenses) = &self.policy.expenses {
            flows.add(Flow::Expenses, sums.held, expenses.on_fund * span.years);
        }
        flows.add(Flow::DeathClaims, sums.death_claims, 1.0);
        flows.add(Flow::Exits, sums.exits, 1.0);
    }
}
