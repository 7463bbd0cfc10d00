//! The shocks of the 16 scenarios of the stochastic exclusion test, as the workbook has them.

/// The 90th percentile of a standard normal, to the workbook's digits.
const NINETIETH: f64 = 1.282;

/// The shock of a pop-up scenario, which keeps the sum of the shocks so far at its 90th percentile.
fn pop(month: usize) -> f64 {
    NINETIETH * ((month as f64).sqrt() - (month as f64 - 1.0).sqrt())
}

/// A square wave, which is 1 for `length` months, then -1 for as many, and so on.
fn wave(month: usize, length: usize) -> f64 {
    if ((month - 1) / length).is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn delayed_pop(month: usize) -> f64 {
    // The workbook's root of 2.
    const CATCH_UP: f64 = 1414.0 / 1000.0;
    match month {
        ..=120 => 0.0,
        121..=240 => CATCH_UP * pop(month - 120),
        _ => pop(month),
    }
}

/// One month's shocks. The volatility of rates has none.
pub struct Shocks {
    /// The normal `n1`, which moves the long rate.
    pub long: f64,
    /// The normal `n2`, which moves the spread.
    pub spread: f64,
    pub equity: f64,
}

/// Tests and months are both counted from 1.
pub fn shocks(test: u64, month: usize) -> Shocks {
    // In each four, rates rise in the first two, and equities in the odd ones.
    let rates_sign = if (test - 1) % 4 < 2 { 1.0 } else { -1.0 };
    let equity_sign = if test % 2 == 1 { 1.0 } else { -1.0 };
    let (long, equity) = match test {
        1..=4 => (rates_sign * pop(month), equity_sign * pop(month)),
        5..=8 => (rates_sign * NINETIETH * wave(month, 60) / 60f64.sqrt(), equity_sign * pop(month)),
        10 => return Shocks { long: 0.0, spread: -2.0 * wave(month, 36) / 24f64.sqrt(), equity: 0.0 },
        11 => (0.0, -wave(month, 24) / 12f64.sqrt()),
        12 if month <= 240 => (-1.0 / 240f64.sqrt(), -1.0 / 240f64.sqrt()),
        13..=16 => (rates_sign * delayed_pop(month), equity_sign * delayed_pop(month)),
        _ => (0.0, 0.0),
    };
    Shocks { long, spread: -long, equity }
}
