//! Simulated price histories, for the tests of volatility.

use crate::support::*;

/// Lognormal prices from 1, with no drift in their logs.
pub fn lognormal(volatility: f64, periods_per_year: f64, seed: i32, steps: i32) -> Vec<f64> {
    let model = format!("iln;mu=0;sigma={}", volatility / periods_per_year.sqrt());
    [vec![1.0], column(&call!("simulate_path", model, seed, 0, steps), "index")].concat()
}

pub fn logs(prices: &[f64]) -> Vec<f64> {
    prices.iter().map(|&price| libm::log(price)).collect()
}

pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / 2f64.sqrt())
}

fn d1(forward: f64, strike: f64, deviation: f64) -> f64 {
    libm::log(forward / strike) / deviation + 0.5 * deviation
}

/// Black's undiscounted call.
pub fn black_call(forward: f64, strike: f64, deviation: f64) -> f64 {
    let d1 = d1(forward, strike, deviation);
    forward * normal_cdf(d1) - strike * normal_cdf(d1 - deviation)
}

/// The derivative of Black's undiscounted call by the forward.
pub fn black_delta(forward: f64, strike: f64, deviation: f64) -> f64 {
    normal_cdf(d1(forward, strike, deviation))
}

/// Monthly prices with a moving flat rate and dividend yield.
pub struct Market {
    pub prices: Vec<f64>,
    rates: Vec<f64>,
    yields: Vec<f64>,
}

impl Market {
    pub const OPTIONS: &str = "periods_per_year=12;rate=short";

    pub fn new(months: i32) -> Self {
        let level = |seed, start: f64| lognormal(0.15, 12.0, seed, months).iter().map(|index| start * index).collect();
        Self { prices: lognormal(0.2, 12.0, 1, months), rates: level(2, 0.06), yields: level(3, 0.03) }
    }

    pub fn table(&self) -> esgkit::Table {
        table_of(&[("price", &self.prices), ("short", &self.rates), ("dividend_yield", &self.yields)])
    }

    pub fn forward(&self, month: usize, months_left: usize) -> f64 {
        self.prices[month] * libm::exp((self.rates[month] - self.yields[month]) * months_left as f64 / 12.0)
    }

    /// The floating-term forward through a window, from 1.
    pub fn window(&self, start: usize, months: usize) -> Vec<f64> {
        (0..=months).map(|i| self.forward(start + i, months - i) / self.forward(start, months)).collect()
    }
}
