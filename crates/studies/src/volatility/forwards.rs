//! The two volatility term structures of forwards (section 3.3.2): terminal, and realised along the way.

use super::History;
use super::historical::unbiased_divisor;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, progress};
use esgkit_table::Key;

pub const DEMEAN: Key = Key::flag("demean");

/// The annual standard deviation of overlapping returns of `length` periods.
pub fn deviation(history: &History, returns: &[f64], length: usize, unbiased: bool) -> f64 {
    let count = returns.len();
    let divisor = if unbiased { unbiased_divisor(count, length) } else { count as f64 - 1.0 };
    (sample::variance(returns) * count as f64 / divisor / history.years(length)).sqrt()
}

/// The volatility of the constant-term forward's returns over its own term.
pub fn terminal(history: &History, length: usize, unbiased: bool) -> f64 {
    deviation(history, &history.constant_term_returns(length), length, unbiased)
}

/// The volatilities of the other two parts of that return (equation 16): the change in the term's yield, and in the
/// dividend yield.
pub fn of_carry(history: &History, length: usize, unbiased: bool) -> [f64; 2] {
    let of = |part: &dyn Fn(usize) -> f64| {
        let changes: Vec<f64> = (length..=history.returns()).map(|end| part(end) - part(end - length)).collect();
        deviation(history, &changes, length, unbiased)
    };
    let paid = |time| history.paid_out(time, length);
    [of(&|time| history.carry(time, length) + paid(time)), of(&paid)]
}

/// The annual volatility of one window from the sum of its returns and of their squares.
fn of_window(history: &History, length: usize, sum: f64, squares: f64, demean: bool) -> f64 {
    let count = length as f64;
    let variance = if demean && length > 1 { (squares - sum * sum / count) / (count - 1.0) } else { squares / count };
    (variance.max(0.0) * history.periods_per_year).sqrt()
}

/// The mean over all windows of the realised volatility of the spot, net of each period's carry.
pub fn spot_realised(history: &History, length: usize, demean: bool) -> f64 {
    // These are running totals of the returns and of their squares.
    let mut sums = vec![0.0];
    let mut squares = vec![0.0];
    for time in 0..history.returns() {
        let change = history.log_prices[time + 1] - history.log_forward(time, 1);
        sums.push(sums[time] + change);
        squares.push(squares[time] + change * change);
    }
    let ending_at = |end: usize| {
        of_window(history, length, sums[end] - sums[end - length], squares[end] - squares[end - length], demean)
    };
    let ends = length..sums.len();
    ends.clone().map(ending_at).sum::<f64>() / ends.len() as f64
}

/// For each length, the mean over all windows of the realised volatility of the forward that expires with the window.
pub fn floating(history: &History, lengths: &[usize], demean: bool) -> Result<Vec<f64>> {
    if !history.has_rates() {
        let each =
            |(index, &length)| progress::part(index, lengths.len(), || Ok(spot_realised(history, length, demean)));
        return lengths.iter().enumerate().map(each).collect();
    }
    let last = history.returns();
    let longest = lengths.iter().copied().max().unwrap_or(0);
    // Windows that end together follow the same forward, so one pass back through time serves every term.
    let mut forwards = history.log_prices.clone();
    let mut squares = vec![0.0; last + 1];
    let mut totals = vec![0.0; lengths.len()];
    for time in (0..last).rev() {
        progress::report(1.0 - time as f64 / last as f64)?;
        for expiry in time + 1..=last.min(time + longest) {
            let forward = history.log_forward(time, expiry - time);
            let change = std::mem::replace(&mut forwards[expiry], forward) - forward;
            squares[expiry] += change * change;
        }
        for (total, &length) in totals.iter_mut().zip(lengths).filter(|(_, length)| time + **length <= last) {
            let sum = history.log_prices[time + length] - forwards[time + length];
            *total += of_window(history, length, sum, squares[time + length], demean);
        }
    }
    Ok(totals.iter().zip(lengths).map(|(total, length)| total / (last - length + 1) as f64).collect())
}
