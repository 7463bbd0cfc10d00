//! A fund that buys a bond of a constant term at each step, and sells it a step later.

use crate::rates::bonds::Bonds;
use crate::rates::gaussian::Gaussian;
use esgkit_core::market::{Curve, schedule};
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Dynamics, Family, Name, Parameter, Spec, Unit};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_table::Key;

const COUPON: Key = Key::choice(
    "coupon",
    &["zero", "par"],
    "Whether a bond-fund holds zero-coupon bonds, or bonds with an annual coupon that are bought at par.",
);
const LINKAGE: Key = Key::choice(
    "linkage",
    &["nominal", "index_linked"],
    "Whether a bond-fund's payments grow with the economy's price index.",
);

/// What a holding of 1 is worth after a stress of the curve. A book of policies applies it; the index still starts at 1.
pub const REVALUATION: Parameter = Parameter::any("revaluation").optional();

pub static BOND_FUND: Family = Family {
    name: "bond-fund",
    summary: "Bonds of a constant term, as a part of an economy",
    settings: &[&COUPON, &LINKAGE],
    has_free_settings: true,
    parameters: |_| vec![Parameter::new("term", Unit::Number, 0.0, 50.0), REVALUATION],
    is_continuous: true,
    build: |spec| Ok(Box::new(BondFund::new(spec)?)),
    ..Family::PLAIN
};

pub struct BondFund {
    pub term: f64,
    pub has_coupon: bool,
    pub is_index_linked: bool,
    pub revaluation: f64,
}

impl Dynamics for BondFund {
    fn process(&self, _: &Setup) -> Result<Box<dyn Process>> {
        fail!(Unsupported, "needs interest rates, so it must be a part of an economy")
    }
}

/// The economy's series that a bond fund follows.
#[derive(Clone, Copy)]
pub struct Sources {
    pub factors: [usize; 2],
    pub cpi: Option<usize>,
}

impl BondFund {
    fn new(spec: &Spec) -> Result<Self> {
        let term = spec.checked("term", "lie above 0 and up to 200 years", |term| term > 0.0 && term <= 200.0)?;
        let is_index_linked = spec.settings.get(&LINKAGE) == "index_linked";
        let revaluation = match spec.optional(REVALUATION.name) {
            Some(_) => spec.checked(REVALUATION.name, "be above 0", |factor| factor > 0.0)?,
            None => 1.0,
        };
        Ok(Self { term, has_coupon: spec.settings.get(&COUPON) == "par", is_index_linked, revaluation })
    }

    /// What 1 of the bond that was bought on one curve is worth on another. A `step` is in years.
    pub fn repricing(&self, bought_on: &Curve, valued_on: &Curve, step: f64) -> f64 {
        if !self.has_coupon {
            return valued_on.discount(self.term) / bought_on.discount(self.term);
        }
        let coupons = schedule(self.term, 1.0, step);
        let annuity = |curve: &Curve| coupons.iter().map(|&(date, period)| period * curve.discount(date)).sum::<f64>();
        let coupon = (1.0 - bought_on.discount(self.term)) / annuity(bought_on);
        coupon * annuity(valued_on) + valued_on.discount(self.term)
    }

    /// `rates` are the real ones for an index-linked fund.
    pub fn process_over(&self, rates: &Gaussian, sources: Sources, setup: &Setup) -> Result<Box<dyn Process>> {
        let step = setup.time(1);
        ensure!(
            self.term >= step - 1e-6,
            Model,
            "a bond of {} years would mature within a step; raise its term or periods_per_year, or use the series cash",
            show(self.term)
        );
        // No coupon falls within the step, so the bond's value at its end is all that the fund has.
        let coupons = if self.has_coupon { schedule(self.term, 1.0, step) } else { Vec::new() };
        let (mut dates, periods): (Vec<f64>, Vec<f64>) = coupons.into_iter().unzip();
        dates.extend(dates.is_empty().then_some(self.term));
        let aged: Vec<f64> = dates.iter().map(|date| (date - step).max(0.0)).collect();
        let (bought, sold) = (Bonds::new(rates, &dates, 1, setup)?, Bonds::new(rates, &aged, 1, setup)?);
        Ok(Box::new(Rolling { bought, sold, periods, sources }))
    }
}

/// The state is the fund's value before indexation, and the factors when its bond was bought.
struct Rolling {
    bought: Bonds,
    sold: Bonds,
    /// The accrual period of each coupon, if there are any.
    periods: Vec<f64>,
    sources: Sources,
}

impl Rolling {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let (mut value, mut then) = (tile.state(simd, 0), [tile.state(simd, 1), tile.state(simd, 2)]);
        let [x, y] = self.sources.factors;
        for step in 0..tile.steps {
            let (row, now) = (tile.first_step + step, [tile.earlier(simd, x, step), tile.earlier(simd, y, step)]);
            let gain = if self.periods.is_empty() {
                (self.sold.log_price(row + 1, 0, now) - self.bought.log_price(row, 0, then)).exp_of_rate()
            } else {
                let (annuity, principal) = self.bought.annuity(row, &self.periods, then);
                let (later_annuity, later_principal) = self.sold.annuity(row + 1, &self.periods, now);
                ((1.0 - principal) / annuity).mul_add(later_annuity, later_principal)
            };
            (value, then) = (value * gain, now);
            match self.sources.cpi {
                Some(cpi) => tile.set_value(0, step, value * tile.earlier(simd, cpi, step)),
                None => tile.set_value(0, step, value),
            }
        }
        for (slot, value) in [value, then[0], then[1]].into_iter().enumerate() {
            tile.set_state(slot, value);
        }
    }
}

impl Process for Rolling {
    fn series(&self) -> Vec<Name> {
        vec!["index".into()]
    }

    fn funds(&self) -> Vec<usize> {
        vec![0]
    }

    fn shocks(&self) -> Vec<Shock> {
        Vec::new()
    }

    fn start(&self) -> Vec<f64> {
        vec![1.0, 0.0, 0.0]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
