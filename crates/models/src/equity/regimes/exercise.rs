//! What early exercise adds to an option, on a trinomial lattice with a layer for each regime.
//!
//! As in Bollen, *Valuing options in regime-switching models*, the holder knows the regime. The nodes move with the
//! forward, so that one spacing suits every regime. The European value is found on the same lattice and subtracted,
//! which removes most of the lattice's error.

use super::chain::{MAX_REGIMES, PerRegime, Regimes};
use esgkit_core::market::black::Contract;
use esgkit_numerics::lanes::{Backend, Isa, Pack, WIDTH, dispatch};
use esgkit_numerics::{Result, limits, progress};
use libm::{exp, log};

/// No step is longer than the term over this.
pub const STEPS: f64 = 12_000.0;
/// The lattice reaches this many deviations of the most volatile regime either way.
const REACH: f64 = 5.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Exercise {
    American,
    /// At maturity, and so many times a year counting from today.
    Bermudan(usize),
}

/// The excess over the European price, and over its delta.
#[derive(Default)]
pub struct Premium {
    pub price: f64,
    pub delta: f64,
}

/// At one time, the regime switches before the holder decides.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Event {
    Start,
    Switch,
    Decide,
}

struct Lattice<'a> {
    chain: &'a Regimes,
    contract: &'a Contract,
    /// The index over its forward at each node.
    levels: Vec<f64>,
    spacing: f64,
    /// For each regime, the values with early exercise and without.
    values: Vec<[Vec<f64>; 2]>,
    spare: Vec<f64>,
}

/// Values early exercise. `first` are the regime probabilities of the first period.
pub fn premium(
    chain: &Regimes,
    first: PerRegime,
    periods_per_year: f64,
    contract: &Contract,
    exercise: Exercise,
    isa: Isa,
) -> Result<Premium> {
    let years = contract.years;
    if years == 0.0 {
        return Ok(Premium::default());
    }
    let dates = |per_year: f64, event: Event| {
        let count = limits::STEPS.check((years * per_year * (1.0 - 1e-12)) as usize)?;
        Ok((1..=count).map(move |number| (number as f64 / per_year, event)))
    };
    let mut events = vec![(0.0, Event::Start)];
    events.extend(dates(if chain.count > 1 { periods_per_year } else { 0.0 }, Event::Switch)?);
    if let Exercise::Bermudan(per_year) = exercise {
        events.extend(dates(per_year as f64, Event::Decide)?);
    }
    events.sort_by(|a, b| a.partial_cmp(b).expect("the dates are finite"));

    let mut lattice = Lattice::new(chain, periods_per_year, contract)?;
    let mut later = years;
    for (time, event) in events.into_iter().rev() {
        progress::report(1.0 - time / years)?;
        let steps = ((later - time) * STEPS / years - 1e-6).ceil().max(0.0);
        let step = (later - time) / steps;
        dispatch!(isa, simd => {
            for left in (0..steps as usize).rev() {
                lattice.step_back(simd, step, step * periods_per_year);
                if exercise == Exercise::American {
                    lattice.decide(simd, time + left as f64 * step);
                }
            }
            match event {
                Event::Switch => lattice.switch(simd),
                Event::Decide => lattice.decide(simd, time),
                Event::Start => {}
            }
        });
        later = time;
    }
    let centre = lattice.levels.len() / 2;
    let excess = |node: usize| {
        lattice.values.iter().zip(first).map(|([early, late], p)| p * (early[node] - late[node])).sum::<f64>()
    };
    let width = contract.spot * (lattice.levels[centre + 1] - lattice.levels[centre - 1]);
    Ok(Premium { price: excess(centre), delta: (excess(centre + 1) - excess(centre - 1)) / width })
}

impl<'a> Lattice<'a> {
    fn new(chain: &'a Regimes, periods_per_year: f64, contract: &'a Contract) -> Result<Self> {
        let max_sigma = chain.sigma.into_iter().fold(0.0, f64::max);
        let deviation = (max_sigma * (periods_per_year * contract.years).sqrt()).max(1e-6);
        ensure!(
            deviation <= 10.0,
            Argument,
            "the volatility over this term is too great for early exercise to be valued"
        );
        let spacing = deviation * (1.5 / STEPS).sqrt();
        let half = ((REACH + 0.5 * deviation) * deviation / spacing) as usize;
        // Whole rows between the two edges.
        let count = (2 * half).next_multiple_of(WIDTH) + 2;
        let levels: Vec<f64> = (0..count).map(|node| exp((node as f64 - (count / 2) as f64) * spacing)).collect();
        let payoff = |level: &f64| (contract.right.sign() * (contract.forward * level - contract.strike)).max(0.0);
        let spare: Vec<f64> = levels.iter().map(payoff).collect();
        Ok(Self { chain, contract, spacing, values: vec![[spare.clone(), spare.clone()]; chain.count], spare, levels })
    }

    /// The first node of each row.
    fn rows(&self) -> impl Iterator<Item = usize> + use<> {
        (1..self.levels.len() - 1).step_by(WIDTH)
    }

    /// The moves have the regime's variance, and keep the index over its forward a martingale.
    #[inline(always)]
    fn step_back<S: Backend>(&mut self, simd: S, years: f64, periods: f64) {
        let discount = exp(log(self.contract.discount) * years / self.contract.years);
        let last = self.levels.len() - 1;
        for regime in 0..self.chain.count {
            let moved = self.chain.sigma[regime] * self.chain.sigma[regime] * periods / (self.spacing * self.spacing);
            let up = moved / (1.0 + exp(self.spacing));
            let [down, level, up] = [moved - up, 1.0 - moved, up].map(|probability| probability * discount);
            for layer in 0..2 {
                let values = &self.values[regime][layer];
                for node in self.rows() {
                    let below = Pack::load(simd, &values[node - 1..]);
                    let above = Pack::load(simd, &values[node + 1..]);
                    let value = Pack::load(simd, &values[node..]).mul_add(level, below.mul_add(down, above * up));
                    // Subnormal numbers are slow.
                    value.below(1e-250).select(0.0, value).store(&mut self.spare[node..]);
                }
                (self.spare[0], self.spare[last]) = (self.spare[1], self.spare[last - 1]);
                std::mem::swap(&mut self.values[regime][layer], &mut self.spare);
            }
        }
    }

    #[inline(always)]
    fn decide<S: Backend>(&mut self, simd: S, time: f64) {
        let Contract { right, spot, strike, years, forward, .. } = *self.contract;
        let forward = right.sign() * spot * exp(log(forward / spot) * time / years);
        for node in self.rows() {
            let payoff = Pack::load(simd, &self.levels[node..]).mul_add(forward, -right.sign() * strike);
            for [values, _] in &mut self.values {
                Pack::load(simd, &values[node..]).at_least(payoff).store(&mut values[node..]);
            }
        }
    }

    #[inline(always)]
    fn switch<S: Backend>(&mut self, simd: S) {
        for node in self.rows() {
            for layer in 0..2 {
                let mut mixed = [Pack::splat(simd, 0.0); MAX_REGIMES];
                for (to, values) in self.values.iter().enumerate() {
                    for (mixed, probabilities) in mixed.iter_mut().zip(&self.chain.transition) {
                        *mixed = Pack::load(simd, &values[layer][node..]).mul_add(probabilities[to], *mixed);
                    }
                }
                for (values, mixed) in self.values.iter_mut().zip(mixed) {
                    mixed.store(&mut values[layer][node..]);
                }
            }
        }
    }
}
