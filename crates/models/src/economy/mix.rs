//! A fund that holds others, and returns to its weights at regular dates.

use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Dynamics, Family, Name, Parameter, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;

pub static MIX: Family = Family {
    name: "mix",
    summary: "A rebalanced mix of the other funds of an economy",
    parameters: |_| vec![Parameter::any("weight.<part>"), Parameter::any("rebalance_years").optional()],
    is_continuous: true,
    build: |spec| Ok(Box::new(Mix::new(spec)?)),
    ..Family::PLAIN
};

pub struct Mix {
    /// Each fund's series, and its share.
    pub weights: Vec<(String, f64)>,
    /// 0 for every step.
    rebalance_years: f64,
}

impl Dynamics for Mix {
    fn process(&self, _: &Setup) -> Result<Box<dyn Process>> {
        fail!(Unsupported, "needs funds to hold, so it must be a part of an economy")
    }
}

impl Mix {
    fn new(spec: &Spec) -> Result<Self> {
        let total: f64 = spec.under("weight.").map(|(_, weight)| weight).sum();
        ensure!(
            (total - 1.0).abs() < 1e-6,
            Model,
            "the weights add up to {}, not 1",
            show((total * 1e9).round() / 1e9)
        );
        let share = |(fund, weight): (&str, f64)| {
            ensure!(weight >= 0.0, Model, "weight.{fund} is below 0, so the mix could lose more than it has");
            Ok((fund.to_owned(), weight / total))
        };
        Ok(Self {
            weights: spec.under("weight.").map(share).collect::<Result<_>>()?,
            rebalance_years: spec
                .optional("rebalance_years")
                .map_or(Ok(0.0), |_| spec.non_negative("rebalance_years"))?,
        })
    }

    /// `funds` are the numbers of its funds' series in the economy.
    pub fn process_over(&self, funds: &[usize], setup: &Setup) -> Result<Box<dyn Process>> {
        let steps = self.rebalance_years * setup.periods_per_year;
        ensure!(
            (steps - steps.round()).abs() < 1e-4,
            Model,
            "rebalance_years must be a whole number of steps, not {}",
            show(steps)
        );
        let holdings = funds.iter().zip(&self.weights).map(|(&series, (_, weight))| (series, *weight)).collect();
        Ok(Box::new(Rebalanced { holdings, every: (steps.round() as usize).max(1) }))
    }
}

/// The state is the number of units held of each fund.
struct Rebalanced {
    holdings: Vec<(usize, f64)>,
    every: usize,
}

impl Rebalanced {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for step in 0..tile.steps {
            let mut value = Pack::splat(simd, 0.0);
            for (slot, &(fund, _)) in self.holdings.iter().enumerate() {
                value = tile.state(simd, slot).mul_add(tile.earlier(simd, fund, step), value);
            }
            tile.set_value(0, step, value);
            if (tile.first_step + step + 1).is_multiple_of(self.every) {
                for (slot, &(fund, weight)) in self.holdings.iter().enumerate() {
                    tile.set_state(slot, value * weight / tile.earlier(simd, fund, step));
                }
            }
        }
    }
}

impl Process for Rebalanced {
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
        self.holdings.iter().map(|holding| holding.1).collect()
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
