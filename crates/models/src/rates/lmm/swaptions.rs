//! The approximate price of a swaption, with the swap rate's dependence on each forward frozen at today's curve.
//!
//! The shifted swap rate is then lognormal on the clock of its variance. With `phi(u)` the mean of `exp(-u variance)`,
//! and `phi0` the same for any fixed variance, Lewis's formula corrects Black's price at that variance:
//!
//! ```text
//! price = Black - sqrt(forward strike) / pi * integral of cos(w ln(forward / strike)) (phi - phi0)(u) / (2 u) dw
//! ```
//!
//! where `u = (w^2 + 1/4) / 2`. The lanes hold the frequencies `w`.

use super::model::{Grid, Volatility};
use crate::rates::gaussian::{Pair, dot};
use esgkit_core::market::black::{self, Right};
use esgkit_core::market::swap::Swap;
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH, dispatch};
use esgkit_numerics::{Result, progress};
use std::f64::consts::{PI, TAU};

/// A stretch of time before the expiry in which the volatilities are constant.
#[derive(Clone, Copy)]
pub struct Period {
    pub years: f64,
    /// The variance of the log of the shifted swap rate, in a year and for each unit of `V`.
    pub variance: f64,
}

#[derive(Clone)]
pub struct FrozenSwap {
    pub forward: f64,
    /// The year of the first forward on which the swap depends.
    first_year: usize,
    /// Each forward on which it depends has its bond's price today, and minus the swap rate's derivative by the log of that.
    forwards: Vec<(f64, f64)>,
    /// The time that each year has before the expiry.
    lengths: Vec<f64>,
}

impl FrozenSwap {
    pub fn new(grid: &Grid, swap: &Swap) -> Self {
        let (first_year, _) = grid.place(swap.expiry);
        let (last_year, share) = grid.place(swap.expiry + swap.tenor);
        let bonds = (first_year..last_year + usize::from(share > 0.0)).map(|year| (grid.bond(year), 0.0));
        let mut forwards: Vec<(f64, f64)> = bonds.collect();
        // The swap rate is that at which the fixed leg and its principal are worth the bond of the expiry.
        for (after, amount) in swap.fixed_leg(swap.forward).into_iter().chain([(0.0, -1.0)]) {
            let value = amount * grid.curve.discount(swap.expiry + after) / swap.annuity;
            let (year, share) = grid.place(swap.expiry + after);
            let (whole, rest) = forwards.split_at_mut(year - first_year);
            whole.iter_mut().for_each(|(_, slope)| *slope += value);
            rest.iter_mut()
                .take(1)
                .for_each(|(bond, slope)| *slope += value * share * *bond / (1.0 - share + share * *bond));
        }
        let length = |year: usize| (swap.expiry + grid.elapsed).min(year as f64 + 1.0) - grid.elapsed.max(year as f64);
        let lengths = (0..=first_year).map(length).take_while(|&length| length > 1e-9).collect();
        Self { forward: swap.forward, first_year, forwards, lengths }
    }

    /// The year after that of its last forward.
    pub fn end(&self) -> usize {
        self.first_year + self.forwards.len()
    }

    pub fn require_above_shift(swap: &Swap, strike: f64, shift: f64) -> Result<()> {
        let (what, rate) = if strike < swap.forward { ("strike", strike) } else { ("forward rate", swap.forward) };
        ensure!(
            rate > -shift,
            NoSolution,
            "{} has a {what} of {rate:.5}, and the model keeps rates above minus its shift of {}; raise the shift, or leave it out",
            swap.name(),
            show(shift)
        );
        Ok(())
    }

    /// `loadings` are the volatility's, by years from 0 to the swap's [`end`](Self::end).
    pub fn periods(&self, volatility: &Volatility, loadings: &[Pair], periods: &mut Vec<Period>) {
        let over_rate = 1.0 / (self.forward + volatility.shift);
        let weights: Vec<f64> =
            self.forwards.iter().map(|&(bond, slope)| slope * volatility.exposure(bond) * over_rate).collect();
        let period = |(year, &years): (usize, &f64)| {
            // The current year's own forward is fixed.
            let terms =
                weights.iter().zip(&loadings[self.first_year - year..]).skip(usize::from(year == self.first_year));
            let sum = terms
                .fold([0.0; 2], |sum, (weight, loading)| [sum[0] + weight * loading[0], sum[1] + weight * loading[1]]);
            Period { years, variance: dot(sum, sum) }
        };
        periods.clear();
        periods.extend(self.lengths.iter().enumerate().map(period));
    }
}

/// The mean variance to the expiry, as nearly as Black's part of the price needs it.
pub fn total_variance(volatility: &Volatility, periods: &[Period]) -> f64 {
    let mut total = 0.0;
    let mut excess = volatility.variance_today - 1.0;
    for Period { years, variance } in periods {
        let later = if excess == 0.0 { 0.0 } else { excess * libm::exp(-volatility.kappa * years) };
        total += years * variance * (1.0 + 0.5 * (excess + later));
        excess = later;
    }
    total
}

/// `phi(u)`, by one step of the square-root process's transform for each period, from the last.
///
/// Its slope is kept as a numerator over a denominator, whose logarithm also gives its constant.
#[inline(always)]
pub fn transform<S: Backend>(u: Pack<S>, volatility: &Volatility, periods: &[Period]) -> Pack<S> {
    if volatility.epsilon == 0.0 && volatility.variance_today == 1.0 {
        return (u * -total_variance(volatility, periods)).exp();
    }
    let kappa = volatility.kappa.max(1e-12);
    let spread = 0.5 * (volatility.epsilon * volatility.epsilon).max(1e-24);
    let zero = Pack::splat(u.simd(), 0.0);
    let mut numerator = zero;
    let mut denominator = zero + 1.0;
    // The denominator less 1, which keeps its digits where epsilon is small.
    let mut excess = zero;
    let mut limits = zero;
    for &Period { years, variance } in periods.iter().rev() {
        let rate = u * variance;
        let decay = rate.mul_add(4.0 * spread, kappa * kappa).sqrt();
        let over_both = 1.0 / (decay * (decay + kappa));
        let limit = rate * decay * over_both * 2.0;
        let lost = (decay * -years).exp_less_one();
        let gap = numerator - limit * denominator;
        let added = gap * lost * ((decay + kappa) * over_both * -spread);
        numerator = limit.mul_add(added, gap.mul_add(lost, numerator));
        denominator += added;
        excess += added;
        limits = limit.mul_add(years, limits);
    }
    let logarithm = excess.above(-0.5).select(excess.at_least(-0.5).ln_one_plus(), denominator.ln());
    let constant = logarithm.mul_add(1.0 / spread, limits) * kappa;
    (numerator / denominator).mul_add(-volatility.variance_today, -constant).exp()
}

/// Black's value of the option that is out of the money, and what multiplies the integral that corrects it.
pub fn black_part(forward: f64, strike: f64, variance: f64) -> (f64, f64) {
    (
        black::value(Right::out_of_the_money(forward, strike), forward, strike, variance.sqrt()),
        (forward * strike).sqrt() / PI,
    )
}

/// The time value for each unit of annuity, by the trapezium rule on even frequencies until the rest are negligible.
pub fn time_value(swap: &FrozenSwap, volatility: &Volatility, strike: f64) -> Result<f64> {
    const MAX_ROWS: usize = 4000;
    let loadings: Vec<Pair> = (0..=swap.end()).map(|years| volatility.loading(years)).collect();
    let mut periods = Vec::new();
    swap.periods(volatility, &loadings, &mut periods);
    let total = total_variance(volatility, &periods);
    let forward = swap.forward + volatility.shift;
    let strike = strike + volatility.shift;
    let (value, factor) = black_part(forward, strike, total);
    let deviation = total.sqrt();
    let moneyness = libm::log(forward / strike);
    // The rule adds the corrections of strikes that lie multiples of this many deviations away.
    let reach = (8.0 * volatility.epsilon * (periods.len() as f64).sqrt()).max(150.0);
    if moneyness.abs() >= reach * deviation {
        return Ok(value);
    }
    let spacing = TAU / (reach * deviation + 2.0 * moneyness.abs());
    let isa = Isa::best();
    let mut integral = 0.0;
    for row in 0..MAX_ROWS {
        progress::report(0.0)?;
        let frequencies = Row(std::array::from_fn(|lane| ((row * WIDTH + lane) as f64 + 0.5) * spacing));
        let (sum, size) = dispatch!(isa, simd => {
            let frequency = Pack::load(simd, &frequencies);
            let u = frequency.mul_add(frequency, 0.25) * 0.5;
            let gap = (transform(u, volatility, &periods) - (u * -total).exp()) / (u * 2.0);
            ((gap * (frequency * moneyness).sine_and_cosine().1).sum(), gap.abs().sum())
        });
        integral += sum * spacing;
        if frequencies[0] * deviation > 8.0 && size * frequencies[0] < 1e-13 * deviation {
            break;
        }
    }
    Ok((value - factor * integral).max(0.0))
}
