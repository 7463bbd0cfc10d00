//! A foreign fund in base money. With a hedge, that share of its value is sold forward at each step, so that it gains
//!
//! ```text
//! (S' / S) (X' / X) + hedge (foreign bond / base bond - X' / X)
//! ```
//!
//! where the bonds mature at the step's end. That can fall below 0. The fund is then wound up, and its debt grows with
//! cash, so that it stays a martingale.

use esgkit_core::model::Name;
use esgkit_core::model::economy::Price;
use esgkit_core::model::process::Process;
use esgkit_core::model::tile::Tile;
use esgkit_numerics::lanes::{Backend, dispatch};

/// What a hedged fund reads, as series of its economy.
#[derive(Clone, Copy)]
pub struct Hedge {
    pub share: f64,
    /// The bonds that mature a step later.
    pub foreign_bond: Price,
    pub base_bond: Price,
    pub base_interest: usize,
}

/// A foreign fund in base money.
///
/// A hedged fund's state is its value, and the local index, exchange rate and forward premium at the step's start.
pub struct Converted {
    pub local: usize,
    pub exchange_rate: usize,
    pub spot: f64,
    pub hedge: Option<Hedge>,
}

const INDEX: usize = 0;

impl Converted {
    #[inline(always)]
    fn unhedged<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for step in 0..tile.steps {
            let converted = tile.earlier(simd, self.local, step) * tile.earlier(simd, self.exchange_rate, step);
            tile.set_value(INDEX, step, converted * (1.0 / self.spot));
        }
    }

    #[inline(always)]
    fn hedged<S: Backend>(&self, simd: S, hedge: &Hedge, tile: &mut Tile) {
        let mut value = tile.state(simd, 0);
        let mut local = tile.state(simd, 1);
        let mut rate = tile.state(simd, 2);
        let mut forward = tile.state(simd, 3);
        for step in 0..tile.steps {
            let next_local = tile.earlier(simd, self.local, step);
            let next_rate = tile.earlier(simd, self.exchange_rate, step);
            let fund_gain = next_local / local.at_least(f64::MIN_POSITIVE);
            let mut gain = (fund_gain - hedge.share).mul_add(next_rate / rate, forward * hedge.share);
            let is_wound_up = value.below(0.0);
            if is_wound_up.any() {
                gain = is_wound_up.select(tile.earlier(simd, hedge.base_interest, step).exp(), gain);
            }
            value = value * gain;
            tile.set_value(INDEX, step, value);
            local = next_local;
            rate = next_rate;
            forward =
                tile.earlier(simd, hedge.foreign_bond.series, step) / tile.earlier(simd, hedge.base_bond.series, step);
        }
        for (slot, value) in [value, local, rate, forward].into_iter().enumerate() {
            tile.set_state(slot, value);
        }
    }
}

impl Process for Converted {
    fn series(&self) -> Vec<Name> {
        vec!["index".into()]
    }

    fn funds(&self) -> Vec<usize> {
        vec![INDEX]
    }

    fn inputs(&self) -> Vec<usize> {
        let of_hedge = self.hedge.iter().flat_map(|it| [it.foreign_bond.series, it.base_bond.series, it.base_interest]);
        [self.local, self.exchange_rate].into_iter().chain(of_hedge).collect()
    }

    fn start(&self) -> Vec<f64> {
        let forward = self.hedge.and_then(|hedge| Some(hedge.foreign_bond.today? / hedge.base_bond.today?));
        forward.map_or(Vec::new(), |forward| vec![1.0, 1.0, self.spot, forward])
    }

    fn advance(&self, tile: &mut Tile) {
        match &self.hedge {
            Some(hedge) => dispatch!(tile.isa, simd => self.hedged(simd, hedge, tile)),
            None => dispatch!(tile.isa, simd => self.unhedged(simd, tile)),
        }
    }
}

/// A foreign fund without its income, in base money. It has paid away the same share of itself in either money.
pub struct ConvertedPrice {
    pub converted: usize,
    pub local: usize,
    pub local_price: usize,
}

impl Process for ConvertedPrice {
    fn series(&self) -> Vec<Name> {
        vec!["price".into()]
    }

    fn is_default(&self, _: usize) -> bool {
        false
    }

    fn starting_value(&self, _: usize) -> Option<f64> {
        Some(1.0)
    }

    fn inputs(&self) -> Vec<usize> {
        vec![self.converted, self.local, self.local_price]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => for step in 0..tile.steps {
            let local = tile.earlier(simd, self.local, step).at_least(f64::MIN_POSITIVE);
            let kept = tile.earlier(simd, self.local_price, step) / local;
            tile.set_value(0, step, tile.earlier(simd, self.converted, step) * kept);
        });
    }
}
