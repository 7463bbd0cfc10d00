//! The cost of delta-hedging maturity and death guarantees along real-world scenarios.
//!
//! Such a guarantee is a sum of puts on the fund, each weighted by the probability that it is paid. The hedger values
//! them at one volatility and on today's forward rates, and is short the policy's own mix of funds.
//!
//! Without premiums or fixed charges the puts are Black and Scholes's. With them the fund is a sum of lognormal amounts:
//! a delta is then that of the lognormal with the same two moments (Levy, 1992), and a price is taken given the normal
//! variable that explains most of the sum (Rogers and Shi, 1995).

use super::book::Book;
use super::flows::CLAIMS;
use super::paths::{Paths, Sampling};
use super::policy::{Benefit, Policy};
use super::projection::{Account, Observer, StepRecord, Terms};
use super::sweep::{Sums, Sweep, accumulate};
use esgkit_core::market::Curve;
use esgkit_core::market::black::{self, Right};
use esgkit_core::model::Model;
use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH, dispatch};
use esgkit_numerics::{Result, limits};
use std::f64::consts::TAU;

/// The costs, as present values before fees. `hedged` is the sum of the three after it.
pub const COSTS: [&str; 5] = ["unhedged", "hedged", "hedge_price", "hedging_error", "transaction_costs"];
/// The rows of points, and the standard deviations each way, over which a price is integrated.
const GRID_ROWS: usize = 8;
const GRID_REACH: f64 = 6.0;
/// Stands for 0 in a logarithm.
const TINY: f64 = 1e-100;

pub struct Hedger {
    pub volatility: f64,
    pub curve: Curve,
    /// The steps from one rebalancing to the next.
    pub interval: usize,
    /// The cost of dealing, as a share of what is bought or sold.
    pub transaction_cost: f64,
}

/// A put that ends at a boundary.
struct Put {
    end: usize,
    probability: f64,
    strike: f64,
}

/// What the hedger knows today of a boundary between steps.
#[derive(Clone, Copy, Default)]
struct Boundary {
    years: f64,
    discount: f64,
    /// The forward of a fund of 1 today, after its fees, and the logarithm of that.
    forward: f64,
    log_forward: f64,
    /// The premium less the fixed charges that is paid in here, in units that each cost the forward.
    units: f64,
    /// `exp(-variance to here)`.
    damping: f64,
    /// Over the earlier boundaries, the sums of: the units; those times their damping; and over every pair, the product
    /// of their units times the later one's damping.
    all_units: f64,
    damped_units: f64,
    pairs: f64,
}

/// A policy's guarantees as puts.
struct Liability {
    puts: Vec<Put>,
    boundaries: Vec<Boundary>,
    has_deposits: bool,
}

/// A policy at one boundary, on each of a row of scenarios.
struct Snapshot {
    fund: Row,
    /// What happened in the step before.
    step: StepRecord,
}

/// What a policy and its hedge come to on each of a row of scenarios, discounted to today.
struct Hedged {
    claims: Row,
    gains: Row,
    /// All that the hedge has bought and sold.
    traded: Row,
}

impl Hedger {
    /// Finds the puts. Bases, premiums and decrements are the same on every scenario, so the first lane gives them.
    fn liability(&self, policy: &Policy, history: &[Snapshot], final_base: f64) -> Liability {
        let timing = policy.timing;
        let charge = policy.charges.fee + policy.charges.fund_cost;
        let years = |boundary: usize| (boundary as f64 / timing.per_year).min(timing.years());
        let mut puts = Vec::new();
        let mut boundaries = Vec::<Boundary>::new();
        let mut in_force = 1.0;
        let may_lapse = policy.paid_in() > 0.0;
        for at in 0..=timing.steps {
            let log_forward = self.curve.growth(years(at)) - charge * years(at);
            let before = boundaries.last().copied().unwrap_or_default();
            let mut here = Boundary {
                years: years(at),
                discount: self.curve.discount(years(at)),
                forward: libm::exp(log_forward),
                log_forward,
                units: 0.0,
                damping: libm::exp(-self.volatility * self.volatility * years(at)),
                all_units: before.all_units + before.units,
                damped_units: before.damped_units + before.units * before.damping,
                pairs: before.pairs + before.units * before.damping * (2.0 * before.all_units + before.units),
            };
            if let Some(Snapshot { step, .. }) = history.get(at + 1) {
                // Fixed charges come off after the fee.
                let charges = step.fixed_charges[0] * libm::exp(charge * (years(at + 1) - years(at)));
                here.units = (step.premium * policy.charges.allocation - charges) / here.forward;
                puts.push(Put { end: at + 1, probability: in_force * step.death_rate, strike: step.death_base[0] });
                in_force *= (1.0 - step.death_rate) * (1.0 - if may_lapse { step.lapse_rate } else { 0.0 });
            }
            boundaries.push(here);
        }
        puts.push(Put { end: timing.steps, probability: in_force, strike: final_base });
        puts.retain(|put| put.probability > 0.0 && put.strike > 0.0);
        Liability { puts, has_deposits: boundaries[1..].iter().any(|it| it.units != 0.0), boundaries }
    }

    /// Today's value of the puts.
    #[inline(always)]
    fn price<S: Backend>(
        &self,
        simd: S,
        policy: &Policy,
        Liability { puts, boundaries, has_deposits }: &Liability,
    ) -> f64 {
        let mut price = 0.0;
        for put in puts {
            let end = boundaries[put.end];
            let initial_units = policy.fund + boundaries[0].units;
            let value = match *has_deposits {
                true => self.conditional_value(simd, policy.fund, &boundaries[..=put.end], put.strike),
                false => black::value(
                    Right::Put,
                    end.forward * initial_units.max(0.0),
                    put.strike,
                    self.volatility * end.years.sqrt(),
                ),
            };
            price += put.probability * end.discount * value;
        }
        price
    }

    /// The mean payoff of a put at the last of these boundaries, on the fund's mean given one normal variable: the sum
    /// of each step's shock, times the units that are then held.
    #[inline(always)]
    fn conditional_value<S: Backend>(&self, simd: S, fund: f64, boundaries: &[Boundary], strike: f64) -> f64 {
        let held = |pair: &[Boundary]| ((fund + pair[1].all_units).max(0.0), pair[1].years - pair[0].years);
        let deviation =
            boundaries.windows(2).map(held).map(|(units, years)| units * units * years).sum::<f64>().sqrt().max(TINY);
        let spacing = 2.0 * GRID_REACH / (GRID_ROWS * WIDTH) as f64;
        let mut value = 0.0;
        for row in 0..GRID_ROWS {
            let points = Row(std::array::from_fn(|lane| ((row * WIDTH + lane) as f64 + 0.5) * spacing - GRID_REACH));
            let points = Pack::load(simd, &points);
            let mut mean = Pack::splat(simd, 0.0);
            let mut covariance = 0.0;
            for (at, pair) in boundaries.windows(2).enumerate().rev() {
                let (units, years) = held(pair);
                covariance += self.volatility * units * years / deviation;
                let bought = pair[0].units + if at == 0 { fund } else { 0.0 };
                mean = points.mul_add(covariance, -0.5 * covariance * covariance).exp().mul_add(bought, mean);
            }
            let payoff = (strike - mean.at_least(0.0) * boundaries[boundaries.len() - 1].forward).at_least(0.0);
            value += (payoff * (points * points * -0.5).exp()).sum();
        }
        value * spacing / TAU.sqrt()
    }

    /// The money to hold in the fund's mix from a boundary, at which the policy has so many units.
    #[inline(always)]
    fn position<S: Backend>(
        &self,
        units: Pack<S>,
        Liability { puts, boundaries, has_deposits }: &Liability,
        at: usize,
    ) -> Pack<S> {
        let here = boundaries[at];
        let next = boundaries[at + 1];
        let log_units = units.ln();
        let mut delta = Pack::splat(units.simd(), 0.0);
        for put in &puts[puts.partition_point(|put| put.end <= at)..] {
            let end = boundaries[put.end];
            let log_ratio = end.log_forward - libm::log(put.strike);
            let weight = put.probability * end.forward * end.discount / here.discount;
            if !has_deposits {
                let deviation = self.volatility * (end.years - here.years).sqrt();
                delta = (log_units + log_ratio)
                    .mul_add(-1.0 / deviation, -0.5 * deviation)
                    .normal_cdf()
                    .mul_add(-weight, delta);
                continue;
            }
            let damped = end.damped_units - next.damped_units;
            let mean = (units + (end.all_units - next.all_units)).at_least(units * 1e-3);
            let half_slope = units.mul_add(here.damping, damped);
            let square = (units * (half_slope + damped) + (end.pairs - next.pairs - 2.0 * next.all_units * damped))
                .at_least(TINY);
            let deviation = (square / (mean * mean * end.damping)).ln().at_least(1e-12).sqrt();
            let d1 = (mean.ln() + log_ratio) / deviation + deviation * 0.5;
            // A greater fund also makes up more of the final one, and so raises its volatility.
            let vega = (d1 * d1 * -0.5).exp() * (mean * half_slope / square - 1.0) / (deviation * TAU.sqrt());
            delta = (vega - (-d1).normal_cdf()).at_least(-1.0).at_most(0.0).mul_add(weight, delta);
        }
        delta * units
    }

    /// Follows the hedge, and sets its gains and what it has traded.
    #[inline(always)]
    fn trade<S: Backend>(&self, simd: S, liability: &Liability, history: &[Snapshot], hedged: &mut Hedged) {
        let zero = Pack::splat(simd, 0.0);
        let mut discount = zero + 1.0;
        let mut held = zero;
        let mut gains = zero;
        let mut traded = zero;
        for (at, pair) in history.windows(2).enumerate() {
            let fund = &pair[0].fund;
            let step = &pair[1].step;
            let here = liability.boundaries[at];
            if at.is_multiple_of(self.interval) {
                let units = (Pack::load(simd, fund) / here.forward + here.units).at_least(TINY);
                let position = self.position(units, liability, at);
                traded = (position - held).abs().mul_add(discount, traded);
                held = position;
            }
            let later = discount * Pack::load(simd, &step.discount);
            let growth = Pack::load(simd, &step.growth);
            gains = held.mul_add(growth * later - discount, gains);
            held = held * growth;
            discount = later;
        }
        gains.store(&mut hedged.gains);
        held.abs().mul_add(discount, traded).store(&mut hedged.traded);
    }

    /// Projects a policy and hedges it. Its `price` is found if it is not yet known.
    fn hedge(&self, isa: Isa, policy: &Policy, paths: &Paths, price: &mut Option<f64>) -> Hedged {
        let mut history = Vec::with_capacity(policy.timing.steps + 1);
        let mut final_base = 0.0;
        let visit = &mut |_, account: &Account| {
            history.push(Snapshot { fund: account.fund, step: account.record().clone() });
            let base = policy.base_of(Benefit::Maturity).map_or(0.0, |place| account.levels[place].base[0]);
            final_base = base - account.last_premium * policy.charges.allocation;
        };
        let flows = Terms { is_detailed: true, ..Terms::of(policy) }.observe(isa, paths, Observer { every: 1, visit });
        let liability = self.liability(policy, &history, final_base);
        price.get_or_insert_with(|| dispatch!(isa, simd => self.price(simd, policy, &liability)));
        let mut hedged = Hedged { claims: CLAIMS.of(isa, &flows), gains: Row::default(), traded: Row::default() };
        dispatch!(isa, simd => self.trade(simd, &liability, &history, &mut hedged));
        hedged
    }

    /// Each of [`COSTS`] for the book on each scenario, and the size of the independent groups of those.
    pub fn costs(
        &self,
        model: &Model,
        book: &Book,
        discounting: Option<&Curve>,
        sampling: &Sampling,
    ) -> Result<([Vec<f64>; 5], usize)> {
        if let Some(id) = &book.needs.unlike_puts {
            fail!(
                Unsupported,
                "the policy with id {id} cannot be hedged as puts; leave out those with withdrawals, annuities, ratchets, \
                 renewals or a lapse_sensitivity"
            );
        }
        let sweep = Sweep::of_model(model, book, discounting, sampling)?;
        limits::headroom(
            128 * limits::CELLS.check(sampling.count)? + 2000 * book.needs.steps * sampling.simulation.hardware.threads,
        )?;
        let work = |policy: &Policy, price: &mut Option<f64>, paths: &[&Paths], _, sums: &mut [Row]| {
            let Hedged { claims, gains, traded } = self.hedge(sweep.isa, policy, paths[0], price);
            let rows = [claims, gains, traded, Row([price.unwrap_or_default(); WIDTH])];
            sums.iter_mut().zip(rows).for_each(|(sum, values)| accumulate(sum, policy.count, &values));
        };
        let mut costs = <[Vec<f64>; 5]>::default();
        let mut sums = Sums::new(4);
        book.each_block(|block| {
            sweep.run(block, &mut vec![None; block.policies.len()], &mut sums, work, |scenarios, sums| {
                for [claims, gains, traded, price] in
                    (0..scenarios.lanes).map(|lane| [0, 1, 2, 3].map(|sum| sums[sum][lane]))
                {
                    let dealing = traded * self.transaction_cost;
                    let values = [claims, claims - gains + dealing, price, claims - gains - price, dealing];
                    costs.iter_mut().zip(values).for_each(|(cost, value)| cost.push(value));
                }
            })
        })?;
        Ok((costs, sweep.group))
    }
}
