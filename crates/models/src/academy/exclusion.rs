//! The shocks of the 16 scenarios of the stochastic exclusion test, as the workbook has them.

/// The 90th percentile of a standard normal, to the workbook's digits.
const NINETIETH: f64 = 1.282;

/// Keeps the sum of the shocks at its 90th percentile.
fn pop(month: usize) -> f64 {
    NINETIETH * ((month as f64).sqrt() - (month as f64 - 1.0).sqrt())
}

/// 1 for so many months, then -1 for as many, and so on.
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

/// `n1`, `n2` and the equity shock of a test in a month, both from 1.
pub fn shocks(test: u64, month: usize) -> [f64; 3] {
    // In each four, rates rise in the first two, and equities in the odd ones.
    let (rates_sign, equity_sign) =
        (if (test - 1) % 4 < 2 { 1.0 } else { -1.0 }, if test % 2 == 1 { 1.0 } else { -1.0 });
    let (long, equity) = match test {
        1..=4 => (rates_sign * pop(month), equity_sign * pop(month)),
        5..=8 => (rates_sign * NINETIETH * wave(month, 60) / 60f64.sqrt(), equity_sign * pop(month)),
        10 => return [0.0, -2.0 * wave(month, 36) / 24f64.sqrt(), 0.0],
        11 => (0.0, -wave(month, 24) / 12f64.sqrt()),
        12 if month <= 240 => (-1.0 / 240f64.sqrt(), -1.0 / 240f64.sqrt()),
        13..=16 => (rates_sign * delayed_pop(month), equity_sign * delayed_pop(month)),
        _ => (0.0, 0.0),
    };
    [long, -long, equity]
}
