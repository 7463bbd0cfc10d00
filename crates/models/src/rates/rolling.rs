//! The process of a bond fund over Gaussian rates.

use super::bonds::Bonds;
use super::gaussian::Gaussian;
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::rates::BondHolding;
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, dispatch};

/// The economy's series that a bond fund follows.
#[derive(Clone, Copy)]
pub struct Sources {
    pub factors: [usize; 2],
    pub cpi: Option<usize>,
}

/// `rates` are the real ones for an index-linked fund.
pub fn process(rates: &Gaussian, holding: &BondHolding, sources: Sources, setup: &Setup) -> Result<Box<dyn Process>> {
    let step = setup.time(1);
    let (dates, mut periods): (Vec<f64>, Vec<f64>) = holding.payments(step).into_iter().unzip();
    periods.retain(|_| holding.has_coupon);
    let aged: Vec<f64> = dates.iter().map(|date| (date - step).max(0.0)).collect();
    let bought = Bonds::new(rates, &dates, 1, setup)?;
    let sold = Bonds::new(rates, &aged, 1, setup)?;
    Ok(Box::new(Rolling { bought, sold, periods, sources }))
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
        let mut value = tile.state(simd, 0);
        let mut then = [tile.state(simd, 1), tile.state(simd, 2)];
        let [x, y] = self.sources.factors;
        for step in 0..tile.steps {
            let row = tile.first_step + step;
            let now = [tile.earlier(simd, x, step), tile.earlier(simd, y, step)];
            let gain = if self.periods.is_empty() {
                (self.sold.log_price(row + 1, 0, now) - self.bought.log_price(row, 0, then)).exp_of_rate()
            } else {
                let (annuity, principal) = self.bought.annuity(row, &self.periods, then);
                let (later_annuity, later_principal) = self.sold.annuity(row + 1, &self.periods, now);
                ((1.0 - principal) / annuity).mul_add(later_annuity, later_principal)
            };
            value = value * gain;
            then = now;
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

    fn inputs(&self) -> Vec<usize> {
        self.sources.factors.into_iter().chain(self.sources.cpi).collect()
    }

    fn start(&self) -> Vec<f64> {
        vec![1.0, 0.0, 0.0]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
