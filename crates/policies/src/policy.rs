//! One row of a book, in steps of the model. An event that never happens has a schedule with no dates.

use super::schedule::{Schedule, Timing};
use esgkit_table::Cell;
use std::sync::Arc;

/// A rate for each step, as part of a profile that many policies share. The last continues.
#[derive(Clone)]
pub struct ByStep {
    pub profile: Arc<[f64]>,
    pub offset: usize,
}

impl ByStep {
    pub fn constant(rate: f64) -> Self {
        Self { profile: [rate].into(), offset: 0 }
    }

    /// The rates from today on.
    #[inline(always)]
    pub fn ahead(&self) -> &[f64] {
        &self.profile[self.offset.min(self.profile.len() - 1)..]
    }

    pub fn is_zero(&self) -> bool {
        self.ahead().iter().all(|&rate| rate == 0.0)
    }
}

/// One step's rate among those [`ByStep::ahead`].
#[inline(always)]
pub fn in_step(rates: &[f64], step: usize) -> f64 {
    rates[step.min(rates.len() - 1)]
}

#[derive(Clone, Copy, PartialEq)]
pub enum Benefit {
    Maturity,
    Death,
    Withdrawal,
    Lifetime,
    Annuity,
}

impl Benefit {
    pub const ALL: [Self; 5] = [Self::Maturity, Self::Death, Self::Withdrawal, Self::Lifetime, Self::Annuity];

    /// Its name, and then the industry's abbreviations for it.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Maturity => &["maturity", "gmab", "gmmb"],
            Self::Death => &["death", "gmdb"],
            Self::Withdrawal => &["withdrawal", "gmwb"],
            Self::Lifetime => &["lifetime", "glwb", "gmwbl"],
            Self::Annuity => &["annuity", "gmib", "gao"],
        }
    }

    pub fn name(self) -> &'static str {
        self.names()[0]
    }
}

/// What a benefit guarantees: the greater of an amount that rolls up and one that ratchets. Neither feeds the other.
#[derive(Clone, Copy, PartialEq)]
pub struct Base {
    pub guarantee: f64,
    pub ratchet_base: f64,
    /// The share of each premium that joins both amounts.
    pub premium_share: f64,
    /// What multiplies the guarantee in each of the first `accrual_steps`, or else on each of the `rollups`.
    pub rollup_factor: f64,
    pub accrual_steps: usize,
    pub rollups: Schedule,
    pub rollup_cap: f64,
    pub ratchets: Schedule,
}

impl Base {
    /// The base as it stands today.
    pub fn initial(&self) -> f64 {
        self.guarantee.max(self.ratchet_base)
    }
}

/// The maximum number of bases in a policy, which cannot have both kinds of withdrawal.
pub const MAX_BASES: usize = 4;

pub struct Premium {
    pub dates: Schedule,
    /// Each instalment in this policy year.
    pub amount: f64,
    /// What multiplies it each year, first at the time `next_rise`, in steps.
    pub growth: f64,
    pub next_rise: f64,
}

/// Yearly rates and amounts, under the names of their columns.
#[derive(Clone, Copy, PartialEq)]
pub struct Charges {
    pub allocation: f64,
    pub fee: f64,
    pub fund_cost: f64,
    pub rider_fee: f64,
    pub policy_fee: f64,
}

impl Charges {
    /// The share of the fund that the fee and the fund cost take together in so many years.
    pub fn charged_in(&self, years: f64) -> f64 {
        -libm::expm1(-(self.fee + self.fund_cost) * years)
    }
}

#[derive(Clone, Copy)]
pub struct Expenses {
    /// A year's, in today's money.
    pub fixed: f64,
    /// What multiplies that in each step.
    pub inflation: f64,
    pub on_fund: f64,
    pub on_premium: f64,
}

#[derive(Clone, Copy)]
pub struct Withdrawal {
    /// The place of its base.
    pub base: usize,
    pub dates: Schedule,
    /// Each instalment, until this share of the base is more.
    pub amount: f64,
    pub share: f64,
    /// Whether payments leave the base as it is, and so go on until death.
    pub is_for_life: bool,
}

/// The right to turn the proceeds at maturity, or the base if that is more, into an annuity paid yearly in arrears.
pub struct Annuity {
    /// The yearly payment for each unit.
    pub rate: f64,
    /// The probability of living to each payment.
    pub survival: Arc<[f64]>,
    /// The share that comes back with the last payment.
    pub refund: f64,
}

impl Annuity {
    /// The value at maturity of what one unit buys, given the price then of 1 after each further year.
    pub fn value(&self, prices: &[f64]) -> f64 {
        let mut payments = self.survival.iter().zip(prices).map(|(alive, price)| alive * price);
        self.rate * payments.clone().sum::<f64>() + self.refund * payments.next_back().unwrap_or(0.0)
    }
}

/// The probability of a lapse is multiplied by `1 - sensitivity (base / fund - threshold)`, kept from `floor` to `cap`.
#[derive(Clone, Copy)]
pub struct DynamicLapse {
    pub sensitivity: f64,
    pub threshold: f64,
    pub floor: f64,
    pub cap: f64,
}

/// Each fund's place among the book's, and its share.
pub type Mix = Box<[(usize, f64)]>;

/// The maximum number of mixes that are numbered, so that their holders can share their growth.
pub const MAX_MIXES: usize = 32;

pub enum Investing {
    /// The mix is restored at each step.
    Rebalanced,
    /// Each holding goes its own way. Premiums are split in these shares, one for each fund of the mix, or else by value.
    Held { premium_shares: Option<Box<[f64]>> },
}

pub struct Policy {
    pub id: Cell,
    /// Its place among the groups of the result.
    pub group: usize,
    pub count: f64,
    pub fund: f64,
    pub mix: Mix,
    /// Its place among the first few different mixes of the book, or else a greater number.
    pub mix_number: usize,
    pub investing: Investing,
    pub timing: Timing,
    pub premium: Option<Premium>,
    pub charges: Charges,
    /// What [`Charges::charged_in`] gives for a whole step.
    pub charged: f64,
    pub surrender_charges: Option<ByStep>,
    pub expenses: Option<Expenses>,
    /// Benefits with the same terms share a base. The first is that of the first benefit.
    pub bases: Box<[Base]>,
    /// The place of each benefit's base, in the order of [`Benefit::ALL`].
    pub base_places: [Option<u8>; 5],
    pub withdrawal: Option<Withdrawal>,
    pub annuity: Option<Annuity>,
    pub renewals: Schedule,
    pub deaths: ByStep,
    pub lapses: Option<ByStep>,
    pub dynamic_lapse: Option<DynamicLapse>,
    /// In order, the steps whose rate of death or of lapse is not that of the step before. Only a plain policy has them.
    pub changes_of_rate: Box<[u16]>,
}

impl Policy {
    /// The place of a benefit's base, if the policy has that benefit.
    #[inline(always)]
    pub fn base_of(&self, benefit: Benefit) -> Option<usize> {
        self.base_places[benefit as usize].map(usize::from)
    }

    /// Whether its steps have no rules but the fee, growth at a fixed mix, deaths and lapses, as far as its own terms go.
    pub fn is_plain(&self) -> bool {
        self.premium.is_none()
            && self.expenses.is_none()
            && matches!(self.investing, Investing::Rebalanced)
            && self.bases.iter().all(|base| base.accrual_steps == 0)
    }

    /// Policies with the same shape hold the same mix, and take the same branches in a projection.
    pub fn shape(&self) -> impl Ord + use<> {
        let has_ratchets = self.bases.iter().any(|base| base.ratchets.count > 0);
        (self.mix_number, self.base_places, self.dynamic_lapse.is_some(), has_ratchets)
    }

    /// Sets [`Self::changes_of_rate`].
    pub fn find_changes_of_rate(&mut self) {
        let deaths = self.deaths.ahead();
        let lapses = self.lapses.as_ref().map_or(&[0.0][..], ByStep::ahead);
        let mut steps = Vec::new();
        for rates in [deaths, lapses] {
            let pairs = rates[..rates.len().min(self.timing.steps)].windows(2);
            // The limit on a term's steps keeps them small.
            steps.extend((1u16..).zip(pairs).filter(|(_, pair)| pair[0] != pair[1]).map(|(step, _)| step));
        }
        steps.sort_unstable();
        steps.dedup();
        self.changes_of_rate = steps.into();
    }

    /// The mean over its mix of a value for each of the book's funds.
    fn over_mix(&self, values: &[f64]) -> f64 {
        let total: f64 = self.mix.iter().map(|&(_, share)| share).sum();
        self.mix.iter().map(|&(fund, share)| share * values[fund]).sum::<f64>() / total
    }

    /// Its fund and its mix once each of the book's funds has been multiplied by its factor.
    pub fn revalued(&self, factors: &[f64]) -> (f64, Mix) {
        let factor = self.over_mix(factors);
        let share = |&(fund, share): &(usize, f64)| match self.investing {
            Investing::Held { .. } if factor != 0.0 => (fund, share * factors[fund] / factor),
            _ => (fund, share),
        };
        (self.fund * factor, self.mix.iter().map(share).collect())
    }

    /// What a lapse would pay today.
    pub fn cash_value(&self) -> f64 {
        self.fund * (1.0 - self.surrender_charges.as_ref().map_or(0.0, |charges| charges.ahead()[0]))
    }

    /// Its fund and all its premiums, before any growth or discounting.
    pub fn paid_in(&self) -> f64 {
        self.fund + self.premium.as_ref().map_or(0.0, |premium| premium.amount * premium.dates.count as f64)
    }

    /// The years to its last cash flow. Of an income for life, that is the last which 1% of the lives see.
    pub fn years_of_flows(&self) -> f64 {
        const MIN_LIVING: f64 = 0.01;
        if let Some(annuity) = &self.annuity {
            return self.timing.years() + annuity.survival.partition_point(|&alive| alive >= MIN_LIVING) as f64;
        }
        let deaths = self.deaths.ahead();
        let mut alive = 1.0;
        let are_few_left = |&step: &usize| {
            alive *= 1.0 - in_step(deaths, step);
            alive < MIN_LIVING
        };
        let steps = if self.base_of(Benefit::Lifetime).is_some() { self.timing.steps } else { 0 };
        (0..steps).find(are_few_left).map_or(self.timing.years(), |step| step as f64 / self.timing.per_year)
    }
}
