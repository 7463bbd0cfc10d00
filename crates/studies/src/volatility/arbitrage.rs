//! Static arbitrage in a surface: portfolios of its options that cannot lose, yet cost less than nothing.

use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_numerics::{Result, progress};

/// A profit below this, on a forward of 1, is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

pub struct Violation {
    /// The portfolio is a `spread`, a `butterfly` or a `calendar`.
    pub kind: &'static str,
    /// The option that is too dear.
    pub quote: Quote,
    /// What the portfolio pays at the outset, undiscounted and on a forward of 1.
    pub profit: f64,
}

/// An undiscounted call on a forward of 1.
#[derive(Clone, Copy)]
struct Call {
    strike: f64,
    value: f64,
}

impl Call {
    /// The call struck at zero is the forward itself.
    const FORWARD: Self = Self { strike: 0.0, value: 1.0 };

    fn of(quote: &Quote) -> Self {
        Self { strike: quote.moneyness, value: quote.value() + (1.0 - quote.moneyness).max(0.0) }
    }
}

/// The cost of the mix of two calls that covers one struck between them.
fn cover(low: Call, high: Call, strike: f64) -> f64 {
    if high.strike == low.strike {
        return low.value;
    }
    low.value + (high.value - low.value) * (strike - low.strike) / (high.strike - low.strike)
}

pub fn find(quotes: &Quotes) -> Result<Vec<Violation>> {
    let calls = |smile: &[Quote]| smile.iter().map(Call::of).collect::<Vec<_>>();
    let smiles: Vec<_> = quotes.smiles().map(|smile| (smile, calls(smile))).collect();
    let mut violations = Vec::new();
    for (index, (smile, calls)) in smiles.iter().enumerate() {
        progress::report(index as f64 / smiles.len() as f64)?;
        for (i, (&quote, &Call { strike, value })) in smile.iter().zip(calls).enumerate() {
            let below = i.checked_sub(1).map_or(Call::FORWARD, |i| calls[i]);
            let above = calls.get(i + 1).copied();
            let spread = above.map_or(below.value, |above| below.value.min(above.value + above.strike - strike));
            let calendar = smiles[index + 1..].iter().find_map(|(_, later)| {
                let next = later.partition_point(|call| call.strike < strike);
                let high = *later.get(next)?;
                Some(if high.strike == strike { high.value } else { cover(later[next.checked_sub(1)?], high, strike) })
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
