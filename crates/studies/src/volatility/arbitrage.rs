//! Static arbitrage in a surface: portfolios of its options that cannot lose, yet cost less than nothing.

use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_numerics::{Result, progress};

/// Less than this, on a forward of 1, is rounding.
const NEGLIGIBLE: f64 = 1e-10;

pub struct Violation {
    /// `spread`, `butterfly` or `calendar`.
    pub kind: &'static str,
    /// The option that is too dear.
    pub quote: Quote,
    /// What the portfolio pays at the outset, undiscounted and on a forward of 1.
    pub profit: f64,
}

fn call(quote: &Quote) -> f64 {
    quote.value() + (1.0 - quote.moneyness).max(0.0)
}

/// The cost of the mix of two calls, given by strike and value, that covers one struck between them.
fn cover(low: (f64, f64), high: (f64, f64), strike: f64) -> f64 {
    if high.0 == low.0 { low.1 } else { low.1 + (high.1 - low.1) * (strike - low.0) / (high.0 - low.0) }
}

pub fn find(quotes: &Quotes) -> Result<Vec<Violation>> {
    let calls = |smile: &[Quote]| smile.iter().map(|quote| (quote.moneyness, call(quote))).collect::<Vec<_>>();
    let smiles: Vec<_> = quotes.smiles().map(|smile| (smile, calls(smile))).collect();
    let mut violations = Vec::new();
    for (index, (smile, calls)) in smiles.iter().enumerate() {
        progress::report(index as f64 / smiles.len() as f64)?;
        for (i, (&quote, &(strike, value))) in smile.iter().zip(calls).enumerate() {
            // The call struck at zero is the forward itself.
            let (below, above) = (i.checked_sub(1).map_or((0.0, 1.0), |i| calls[i]), calls.get(i + 1).copied());
            let spread = above.map_or(below.1, |above| below.1.min(above.1 + above.0 - strike));
            let calendar = smiles[index + 1..].iter().find_map(|(_, later)| {
                let next = later.partition_point(|call| call.0 < strike);
                let high = *later.get(next)?;
                Some(if high.0 == strike { high.1 } else { cover(later[next.checked_sub(1)?], high, strike) })
            });
            let butterfly = above.map(|above| cover(below, above, strike));
            for (kind, cost) in [("spread", Some(spread)), ("butterfly", butterfly), ("calendar", calendar)] {
                let profit = cost.map(|cost| value - cost).filter(|&profit| profit > NEGLIGIBLE);
                violations.extend(profit.map(|profit| Violation { kind, quote, profit }));
            }
        }
    }
    Ok(violations)
}
