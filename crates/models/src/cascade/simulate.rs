//! The cascade's recursion, one part at a time over a tile of years. Each part has its own channel of shocks.

use super::parameters::{Autoregression, Cascade, DividendYield, Dividends, InflationEffect, LongRate, RealYield};
use super::series::{BOND_RETURN, CASH_RETURN, CPI, DIVIDEND_GROWTH, DIVIDEND_YIELD, INFLATION, LONG_RATE};
use super::series::{REAL_YIELD, SHARE_PRICE, SHARE_RETURN, SHORT_RATE};
use super::state::Slot;
use super::variants::Part;
use esgkit_core::model::tile::Tile;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};

/// The yield part leaves two values in these series for the dividend part, which overwrites them.
const YIELD_SHOCK_BEFORE: usize = DIVIDEND_GROWTH;
const LOG_YIELD_CHANGE: usize = SHARE_PRICE;

/// Takes each of the tile's steps as a year.
pub fn years(cascade: &Cascade, tile: &mut Tile) {
    if let Some(part) = &cascade.inflation {
        dispatch!(tile.isa, simd => inflation(simd, part, tile));
    }
    if let Some(part) = &cascade.dividend_yield {
        dispatch!(tile.isa, simd => dividend_yield(simd, part, tile));
    }
    if let Some(part) = &cascade.dividends {
        dispatch!(tile.isa, simd => dividends(simd, part, tile));
    }
    if let Some(part) = &cascade.long_rate {
        dispatch!(tile.isa, simd => long_rate(simd, part, tile));
    }
    if tile.wanted[BOND_RETURN] {
        dispatch!(tile.isa, simd => rolled_bond(simd, tile));
    }
    if let Some(part) = &cascade.log_spread {
        dispatch!(tile.isa, simd => short_rate(simd, part, cascade.spread_on_long_normal, tile));
    }
    if let Some(part) = &cascade.real_yield {
        dispatch!(tile.isa, simd => real_yield(simd, part, tile));
    }
}

/// Binds variables to slots of the state, runs the block for each step, and stores them again.
macro_rules! each_year {
    ($simd:ident, $tile:ident, $step:ident, [$($variable:ident: $slot:ident),+], $body:block) => {
        $(let mut $variable = $tile.state($simd, Slot::$slot as usize);)+
        for $step in 0..$tile.steps $body
        $($tile.set_state(Slot::$slot as usize, $variable);)+
    };
}

impl Autoregression {
    #[inline(always)]
    fn next<S: Backend>(&self, previous: Pack<S>, shock: Pack<S>) -> Pack<S> {
        (previous - self.mu).mul_add(self.a, shock.mul_add(self.sigma, self.mu))
    }
}

impl InflationEffect {
    /// Moves the average on a year, and gives the effect.
    #[inline(always)]
    fn next<S: Backend>(&self, average: &mut Pack<S>, inflation: Pack<S>) -> Pack<S> {
        *average = average.mul_add(1.0 - self.d, inflation * self.d);
        average.mul_add(self.on_average, inflation * self.on_latest)
    }
}

#[inline(always)]
fn inflation<S: Backend>(simd: S, part: &Autoregression, tile: &mut Tile) {
    each_year!(simd, tile, step, [inflation: Inflation, cpi: Cpi], {
        inflation = part.next(inflation, tile.shock(simd, Part::Inflation as usize, step));
        cpi = cpi * inflation.exp_of_rate();
        tile.set_value(INFLATION, step, inflation);
        tile.set_value(CPI, step, cpi);
    });
}

#[inline(always)]
fn dividend_yield<S: Backend>(simd: S, part: &DividendYield, tile: &mut Tile) {
    each_year!(simd, tile, step, [average: YieldAverage, memory: YieldMemory, log_yield: LogYield, shock: YieldShock], {
        tile.set_value(YIELD_SHOCK_BEFORE, step, shock);
        shock = tile.shock(simd, Part::DividendYield as usize, step) * part.process.sigma;
        let level = part.effect.next(&mut average, tile.value(simd, INFLATION, step)) + part.process.mu;
        let deviation = memory.mul_add(part.process.a, shock);
        let next = level + deviation;
        tile.set_value(LOG_YIELD_CHANGE, step, next - log_yield);
        tile.set_value(DIVIDEND_YIELD, step, next.exp() * 0.01);
        log_yield = next;
        memory = if part.is_recursive { next } else { deviation };
    });
}

#[inline(always)]
fn dividends<S: Backend>(simd: S, part: &Dividends, tile: &mut Tile) {
    each_year!(simd, tile, step, [average: DividendAverage, shock: DividendShock, log_price: LogPrice, holding: Holding], {
        let level = part.effect.next(&mut average, tile.value(simd, INFLATION, step)) + part.mu;
        let expected = shock.mul_add(part.on_own_shock, tile.value(simd, YIELD_SHOCK_BEFORE, step).mul_add(part.on_yield_shock, level));
        shock = tile.shock(simd, Part::DividendGrowth as usize, step) * part.sigma;
        let growth = expected + shock;
        log_price += growth - tile.value(simd, LOG_YIELD_CHANGE, step);
        holding = holding.mul_add(tile.value(simd, DIVIDEND_YIELD, step), holding);
        let price = log_price.exp();
        tile.set_value(DIVIDEND_GROWTH, step, growth);
        tile.set_value(SHARE_PRICE, step, price);
        tile.set_value(SHARE_RETURN, step, price * holding);
    });
}

#[inline(always)]
fn long_rate<S: Backend>(simd: S, part: &LongRate, tile: &mut Tile) {
    each_year!(simd, tile, step, [average: LongAverage, process: LongProcess], {
        process = part.process.next(process, tile.shock(simd, Part::LongRate as usize, step));
        if part.on_yield_normal != 0.0 {
            process = tile.shock(simd, Part::DividendYield as usize, step).mul_add(part.on_yield_normal, process);
        }
        let rate = match &part.effect {
            Some(effect) => effect.next(&mut average, tile.value(simd, INFLATION, step)) + process.exp(),
            None => process,
        };
        tile.set_value(LONG_RATE, step, rate.at_least(part.floor));
    });
}

/// Gives what prices a bond of 20 years: the discount factor to the power 19, and the sum of its powers from 0 to 19.
#[inline(always)]
pub fn powers<S: Backend>(discount: Pack<S>) -> (Pack<S>, Pack<S>) {
    let second = discount * discount;
    let fourth = second * second;
    let eighth = fourth * fourth;
    let first_four = (discount + 1.0) * (second + 1.0);
    (eighth * eighth * second * discount, first_four * fourth.polynomial(&[1.0; 5]))
}

/// Each year buys a new bond with an annual coupon, at par, and sells it a year later at the new long rate.
#[inline(always)]
fn rolled_bond<S: Backend>(simd: S, tile: &mut Tile) {
    let mut bought_at = (-tile.state(simd, Slot::LongRate as usize)).exp();
    let mut nineteenth = powers(bought_at).0;
    each_year!(simd, tile, step, [rate: LongRate, index: Bond], {
        rate = tile.value(simd, LONG_RATE, step);
        // A coupon cannot be negative: below a zero yield, the bond has none and costs more than par.
        let cost = (nineteenth * bought_at).at_least(1.0);
        let coupon_times_discount = (1.0 - bought_at).at_least(0.0);
        let sold_at = (-rate).exp_of_rate();
        let annuity_due;
        (nineteenth, annuity_due) = powers(sold_at);
        index = index * (coupon_times_discount.mul_add(annuity_due, nineteenth * bought_at) / (cost * bought_at));
        tile.set_value(BOND_RETURN, step, index);
        bought_at = sold_at;
    });
}

#[inline(always)]
fn short_rate<S: Backend>(simd: S, part: &Autoregression, on_long_normal: f64, tile: &mut Tile) {
    each_year!(simd, tile, step, [log_spread: LogSpread, cash: Cash], {
        log_spread = part.next(log_spread, tile.shock(simd, Part::ShortRate as usize, step));
        if on_long_normal != 0.0 {
            log_spread = tile.shock(simd, Part::LongRate as usize, step).mul_add(on_long_normal, log_spread);
        }
        let rate = tile.value(simd, LONG_RATE, step) * (-log_spread).exp();
        cash = cash * rate.exp_of_rate();
        tile.set_value(SHORT_RATE, step, rate);
        tile.set_value(CASH_RETURN, step, cash);
    });
}

/// A rate that the model leaves out is zero in the tile, and has no coefficient.
#[inline(always)]
fn real_yield<S: Backend>(simd: S, part: &RealYield, tile: &mut Tile) {
    each_year!(simd, tile, step, [rate: RealYield], {
        let pull = tile.value(simd, LONG_RATE, step).mul_add(part.on_long_rate, tile.value(simd, SHORT_RATE, step) * part.on_short_rate);
        rate = part.process.next(rate, tile.shock(simd, Part::RealYield as usize, step)) + pull;
        tile.set_value(REAL_YIELD, step, rate);
    });
}
