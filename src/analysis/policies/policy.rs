//! One row of a book, in steps of the model.

use crate::data::Cell;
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

/// The right to turn the proceeds at maturity into an annuity, paid yearly in arrears.
pub struct Annuity {
    /// The yearly payment for each unit of the proceeds.
    pub rate: f64,
    /// The chance of living to each payment.
    pub survival: Arc<[f64]>,
    /// The share of the proceeds that comes back with the last payment.
    pub refund: f64,
}

/// Each interval is in steps, counted back from maturity. An event that never happens has `None`.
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
    /// The interval, and the amount of each.
    pub withdrawal: Option<(usize, f64)>,
    pub annuity: Option<Box<Annuity>>,
    /// The interval, and what multiplies the guarantee.
    pub rollup: Option<(usize, f64)>,
    pub ratchet: Option<usize>,
    pub renewal: Option<usize>,
    pub deaths: Chances,
    pub lapses: Chances,
    pub lapse_sensitivity: f64,
}

impl Policy {
    /// Whether an event of this interval falls at the end of so many steps.
    pub fn is_due(&self, interval: usize, steps: usize) -> bool {
        (self.steps - steps).is_multiple_of(interval)
    }
}
