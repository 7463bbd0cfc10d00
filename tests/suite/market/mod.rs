//! From market quotes to scenarios that reprice them.

mod calibration;
mod curves;
mod evidence;
mod prices;
mod quotes;
mod sobol;

use crate::economies::{G2, HULL_WHITE, SHARES, economy, named_models};
use crate::support::*;
use esgkit::{ErrorKind, Table};

/// The reference economy on a curve: these rates, and shares of 20% volatility.
fn reference(is_g2: bool, curve: &Table) -> Table {
    let (rates, correlations) = match is_g2 {
        true => (G2, "correlation.shares.rates_x=-0.1;correlation.shares.rates_y=0.2"),
        false => (HULL_WHITE, "correlation.shares.rates=0.2"),
    };
    call!("model", economy(rates, &[SHARES], correlations), "", curve)
}

fn failures(tests: &Table) -> Vec<String> {
    let failed = body(tests).filter(|row| row[8].text() == Some("fail"));
    failed.map(|row| format!("{} {} {}", row[0], row[1], row[2])).collect()
}
