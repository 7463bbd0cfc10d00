//! Forecasts from dividend yields.

mod dlm;
mod regression;

use crate::support::*;
use esgkit::{Cell, ErrorKind, Table};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

const THESIS_PERIOD: &str = "from=1960-01;to=1992-12";
/// How to read the small tables that are worked by hand.
const AS_TYPED: &str = "input=log_returns;units=decimal";

#[derive(Clone)]
struct Market {
    returns: Vec<f64>,
    yields: Vec<f64>,
}

/// Returns that sum `overlap` periods, beside a persistent yield in per cent that rises when prices fall.
fn market(seed: u64, count: usize, slope: f64, overlap: usize) -> Market {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut normal = || -> f64 { StandardNormal.sample(&mut rng) };
    let mut level = 3.5;
    let mut yields = Vec::new();
    let mut singles = Vec::new();
    for _ in 0..count + overlap - 1 {
        let shock = normal();
        yields.push(level);
        singles.push(0.005 + slope * (level - 3.5) + 0.04 * shock);
        level = 3.5 + 0.9 * (level - 3.5) - 0.27 * shock + 0.13 * normal();
    }
    yields.truncate(count);
    Market { returns: singles.windows(overlap).map(|span| span.iter().sum()).collect(), yields }
}

fn rows(market: &Market) -> Table {
    table_of(&[("log_return", &market.returns), ("yield", &market.yields)])
}
