//! The cost of delta-hedging maturity and death guarantees along real-world scenarios.
//!
//! Such a guarantee is a sum of puts on the fund, each weighted by the chance that it is paid. The hedger values them by
//! Black and Scholes, at one volatility and on today's forward rates, and is short the policy's own mix of funds.

use super::book::Book;
use super::paths::{Paths, Source};
use super::policy::Policy;
use super::projection::{Terms, growth};
use super::risk::Gathered;
use super::sweep::{Sampling, Sweep, accumulate};
use esgkit_core::market::Curve;
use esgkit_core::market::black::{self, Right};
use esgkit_core::model::Model;
use esgkit_numerics::lanes::{Backend, Pack, Row, dispatch};
use esgkit_numerics::{Result, limits};

/// Present values, before fees. `hedged` is the sum of the three after it.
pub const COSTS: [&str; 5] = ["unhedged", "hedged", "hedge_price", "hedging_error", "transaction_costs"];

pub struct Hedger {
    pub volatility: f64,
    pub curve: Curve,
    /// The steps from one rebalancing to the next.
    pub interval: usize,
    /// As a share of what is bought or sold.
    pub transaction_cost: f64,
}

/// A put that ends with a step.
struct Put {
    steps: usize,
    chance: f64,
    strike: f64,
    /// The log of the forward over the strike, for a fund of 1 today.
    log_ratio: f64,
}

impl Hedger {
    /// The log of the forward of a fund of 1, after its fees.
    fn carry(&self, policy: &Policy, years: f64) -> f64 {
        self.curve.growth(years) - policy.fee * years
    }

    fn puts(&self, policy: &Policy, per_year: f64) -> Vec<Put> {
        let (mut puts, mut in_force, mut strike) = (Vec::new(), 1.0, policy.guarantee);
        let mut add = |steps: usize, chance: f64, strike: f64| {
            let log_ratio = self.carry(policy, steps as f64 / per_year) - libm::log(strike);
            puts.extend((chance > 0.0 && strike > 0.0).then_some(Put { steps, chance, strike, log_ratio }));
        };
        for step in 0..policy.steps {
            add(step + 1, in_force * policy.deaths.at(step) * f64::from(policy.on_death), strike);
            let lapse = if policy.fund > 0.0 { policy.lapses.at(step) } else { 0.0 };
            in_force *= (1.0 - policy.deaths.at(step)) * (1.0 - lapse);
            strike *= policy.rollup.filter(|rollup| rollup.dates.is_due(step + 1)).map_or(1.0, |rollup| rollup.factor);
        }
        add(policy.steps, in_force * f64::from(policy.on_maturity), strike);
        puts
    }

    fn price(&self, policy: &Policy, per_year: f64) -> f64 {
        let value = |put: &Put| {
            let years = put.steps as f64 / per_year;
            let forward = policy.fund * libm::exp(self.carry(policy, years));
            put.chance
                * self.curve.discount(years)
                * black::value(Right::Put, forward, put.strike, self.volatility * years.sqrt())
        };
        self.puts(policy, per_year).iter().map(value).sum()
    }

    /// The hedge's discounted gains, and all that it has bought and sold.
    #[inline(always)]
    fn trade<S: Backend>(&self, simd: S, policy: &Policy, paths: &Paths, per_year: f64) -> [Row; 2] {
        let (puts, zero) = (self.puts(policy, per_year), Pack::splat(simd, 0.0));
        // By the steps that are left: the deviation, and the share of the fund that the fees leave.
        let ahead = |left: usize| {
            (self.volatility * (left as f64 / per_year).sqrt(), libm::exp(-policy.fee * left as f64 / per_year))
        };
        let ahead: Vec<(f64, f64)> = (0..=policy.steps).map(ahead).collect();
        let (mut fund, mut discount, mut held, mut gains, mut traded) =
            (zero + policy.fund, zero + 1.0, zero, zero, zero);
        for step in 0..policy.steps {
            if step.is_multiple_of(self.interval) {
                let (log_fund, mut delta) =
                    (fund.at_least(1e-300).ln() - self.carry(policy, step as f64 / per_year), zero);
                for put in &puts[puts.partition_point(|put| put.steps <= step)..] {
                    let (deviation, kept) = ahead[put.steps - step];
                    let minus_d1 = (log_fund + put.log_ratio).mul_add(-1.0 / deviation, -0.5 * deviation);
                    delta = minus_d1.normal_cdf().mul_add(-put.chance * kept, delta);
                }
                traded = (delta * fund - held).abs().mul_add(discount, traded);
                held = delta * fund;
            }
            let (later, funds) = paths.at(step);
            let (later, growth) = (Pack::load(simd, later), growth(simd, policy, funds, 1.0));
            gains = held.mul_add(growth * later - discount, gains);
            (fund, held, discount) = (fund * growth * ahead[1].1, held * growth, later);
        }
        let mut rows = [Row::default(); 2];
        gains.store(&mut rows[0]);
        held.abs().mul_add(discount, traded).store(&mut rows[1]);
        rows
    }

    /// Each of [`COSTS`] for the book on each scenario, and the size of the independent groups of those.
    pub fn costs(
        &self,
        model: &Model,
        book: &Book,
        discounting: Option<&Curve>,
        sampling: &Sampling,
    ) -> Result<([Gathered; 5], usize)> {
        let is_plain = |it: &&Policy| {
            it.withdrawal.is_none()
                && it.annuity.is_none()
                && it.ratchet.or(it.renewal).is_none()
                && it.lapse_sensitivity == 0.0
        };
        if let Some(policy) = book.policies.iter().find(|policy| !is_plain(policy)) {
            fail!(
                Unsupported,
                "the policy with id {} cannot be hedged as puts; leave out those with withdrawals, annuities, ratchets, renewals or a lapse_sensitivity",
                policy.id
            );
        }
        let (sweep, per_year) = (
            Sweep::new(book, vec![Source::new(model, book, discounting, &sampling.simulation)?], sampling)?,
            book.per_year as f64,
        );
        limits::headroom(96 * limits::CELLS.check(sampling.count)?)?;
        let work = |policy: &Policy, (): &mut (), paths: &[&Paths], _, sums: &mut [Row]| {
            let claims = Terms::of(policy, book.per_year).project(sweep.isa, paths[0], &mut []).claims;
            let [gains, traded] = dispatch!(sweep.isa, simd => self.trade(simd, policy, paths[0], per_year));
            sums.iter_mut()
                .zip([claims, gains, traded])
                .for_each(|(sum, values)| accumulate(sum, policy.count, &values));
        };
        let price: f64 = book.policies.iter().map(|policy| policy.count * self.price(policy, per_year)).sum();
        let mut costs = <[Gathered; 5]>::default();
        sweep.run(&mut vec![(); book.policies.len()], 3, work, |lot, sums| {
            for [claims, gains, traded] in (0..lot.lanes).map(|lane| [0, 1, 2].map(|sum| sums[sum][lane])) {
                let dealing = traded * self.transaction_cost;
                let figures = [claims, claims - gains + dealing, price, claims - gains - price, dealing];
                costs.iter_mut().zip(figures).for_each(|(cost, figure)| cost.push(lot, figure));
            }
        })?;
        Ok((costs, sweep.grouping.size))
    }
}
