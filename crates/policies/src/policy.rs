//! One row of a book, in steps of the model.

use esgkit_table::Cell;
use std::sync::Arc;

/// The chance of leaving in each step, as part of a profile that many policies share.
#[derive(Clone)]
pub struct Chances {
    pub profile: Arc<[f64]>,
    pub offset: usize,
    pub scale: f64,
}

impl Chances {
    #[inline(always)]
    pub fn at(&self, step: usize) -> f64 {
        self.profile[self.offset + step] * self.scale
    }
}

/// The regular dates of an event, each at the end of a step.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// The steps from today to the first.
    pub first: usize,
    pub interval: usize,
}

impl Schedule {
    pub const EVERY_STEP: Self = Self { first: 1, interval: 1 };

    /// Dates count from issue, or back from maturity if the steps since issue are not known.
    pub fn new(interval: usize, steps_left: usize, since_issue: Option<usize>) -> Self {
        let first = since_issue.map_or((steps_left - 1) % interval + 1, |past| interval - past % interval);
        Self { first, interval }
    }

    /// Whether one falls at the end of so many steps.
    pub fn is_due(self, steps: usize) -> bool {
        steps >= self.first && (steps - self.first).is_multiple_of(self.interval)
    }

    /// How many fall within so many steps.
    pub fn count(self, steps: usize) -> usize {
        (steps + self.interval - self.first) / self.interval
    }
}

#[derive(Clone, Copy)]
pub struct Withdrawal {
    pub dates: Schedule,
    /// Each instalment, until the guarantee rises above today's.
    pub amount: f64,
}

#[derive(Clone, Copy)]
pub struct Rollup {
    pub dates: Schedule,
    /// What multiplies the guarantee on each date.
    pub factor: f64,
}

/// The right to turn the proceeds at maturity, or the guarantee if that is more, into an annuity paid yearly in arrears.
pub struct Annuity {
    /// The yearly payment for each unit.
    pub rate: f64,
    /// The chance of living to each payment.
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

/// An event that never happens has `None`.
pub struct Policy {
    pub id: Cell,
    pub count: f64,
    pub fund: f64,
    pub guarantee: f64,
    pub steps: usize,
    /// Annual, continuously compounded.
    pub fee: f64,
    /// Each fund's place among the book's, and its share.
    pub mix: Box<[(usize, f64)]>,
    pub on_maturity: bool,
    pub on_death: bool,
    pub withdrawal: Option<Withdrawal>,
    pub annuity: Option<Box<Annuity>>,
    pub rollup: Option<Rollup>,
    pub ratchet: Option<Schedule>,
    pub renewal: Option<Schedule>,
    pub deaths: Chances,
    pub lapses: Chances,
    pub lapse_sensitivity: f64,
}

impl Policy {
    /// The dates of its withdrawals, roll-ups, renewals and ratchets, which is their order within a step.
    pub fn schedules(&self) -> [Option<Schedule>; 4] {
        [self.withdrawal.map(|it| it.dates), self.rollup.map(|it| it.dates), self.renewal, self.ratchet]
    }

    /// Whether it has events whose dates depend on when it was issued.
    pub fn has_anniversaries(&self) -> bool {
        self.schedules().into_iter().flatten().any(|dates| dates.interval > 1)
    }

    pub fn yearly_rollup(&self, per_year: usize) -> f64 {
        self.rollup.map_or(0.0, |it| libm::pow(it.factor, per_year as f64 / it.dates.interval as f64) - 1.0)
    }

    /// The mean over its mix of a figure for each of the book's funds.
    pub fn over_mix(&self, figures: &[f64]) -> f64 {
        let total: f64 = self.mix.iter().map(|holding| holding.1).sum();
        self.mix.iter().map(|&(fund, share)| share * figures[fund]).sum::<f64>() / total
    }
}
