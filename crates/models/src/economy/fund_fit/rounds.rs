//! A part that has no formula in its economy is fitted in rounds. Each takes the rates' share off the quotes, fits the
//! part alone to what is left, and simulates it to find that share again.

use super::interest::Share;
use super::own::{self, Own};
use super::{Slot, Targets, too_low};
use esgkit_core::market::quotes::Quote;
use esgkit_core::model::Spec;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};
use esgkit_table::{Hardware, Options};

/// The rounds after which a smile's shape is kept, and only the levels move.
const SHAPING: usize = 3;
const MOST_ROUNDS: usize = 40;
/// A change in volatility below which the rounds end, and one that they may not be left with.
const SETTLED: f64 = 2e-5;
const UNSETTLED: f64 = 1e-3;
/// The least share of a quoted variance that is left to the part, so that it can be fitted and simulated.
const LEAST_OWN: f64 = 1e-3;

fn net_of(share: &Share, years: f64, moneyness: f64, volatility: f64) -> f64 {
    (volatility * volatility - share.at(years, moneyness)).max(LEAST_OWN * volatility * volatility).sqrt()
}

/// The volatility in the economy at each quote.
fn implied(part: &Spec, share: &Share, quotes: &[Quote]) -> Result<Vec<f64>> {
    let alone = own::volatilities(part, quotes.iter().map(|quote| (quote.years, quote.moneyness)))?;
    Ok(quotes
        .iter()
        .zip(alone)
        .map(|(quote, own)| (own * own + share.at(quote.years, quote.moneyness)).max(0.0).sqrt())
        .collect())
}

pub fn fit(slot: &Slot, unfitted: Spec, own: &Own, targets: &Targets, options: &Options) -> Result<Spec> {
    let hardware = Hardware::from_options(options)?;
    options.notes.settled()?;
    let (mut part, mut share) = (unfitted.clone(), Share::NONE);
    for round in 0..MOST_ROUNDS {
        let levels: Vec<_> = targets.levels.iter().map(|&(term, it)| (term, net_of(&share, term, 1.0, it))).collect();
        let net = |quote: &Quote| Quote {
            volatility: net_of(&share, quote.years, quote.moneyness, quote.volatility),
            ..*quote
        };
        let done = 1.0 - libm::pow(0.8, round as f64);
        let next = progress::span(done, 0.2 * (1.0 - done), || {
            if round < SHAPING || !own.meets_levels() && round < 2 * SHAPING {
                part = own.shaped(&unfitted, targets.quotes.all().iter().map(net).collect(), &levels)?;
            }
            own.level(&mut part, &levels)?;
            Share::of(slot, &part, targets.levels, &hardware)
        })?;
        let moved = |&(term, quote): &(f64, f64)| (next.at(term, 1.0) - share.at(term, 1.0)).abs() / (2.0 * quote);
        let change = targets.levels.iter().map(moved).fold(0.0, f64::max);
        share = next;
        if change < SETTLED {
            break;
        }
    }
    if let Own::Heston(fit) = &own {
        fit.note_rho(slot.name, &part, &options.notes);
    }
    let levels: Vec<Quote> = targets
        .levels
        .iter()
        .map(|&(years, volatility)| Quote { years, moneyness: 1.0, volatility, scale: 1.0 })
        .collect();
    if own.meets_levels() {
        require_met(slot.name, &levels, &implied(&part, &share, &levels)?)?;
    }
    let quoted = if own::has_smile(&part) { targets.quotes.all() } else { &[] };
    let last = quoted.last().map_or(0.0, |quote| quote.years);
    let all: Vec<Quote> = quoted.iter().chain(levels.iter().filter(|level| level.years > last)).copied().collect();
    let found = implied(&part, &share, &all)?;
    report(&mut part, &all, &found, options);
    Ok(part)
}

fn require_met(fund: &str, levels: &[Quote], found: &[f64]) -> Result<()> {
    match levels.iter().zip(found).find(|(level, found)| (*found - level.volatility).abs() > UNSETTLED) {
        Some((level, &found)) if found > level.volatility => Err(too_low(fund, level.years, level.volatility, found)),
        Some((level, _)) => Err(error!(
            NoSolution,
            "the volatility of {fund} at {} years does not settle, as interest rates give nearly all of it; leave that quote out",
            show(level.years)
        )),
        None => Ok(()),
    }
}

/// The errors in volatility, for a family whose fits report them.
fn report(part: &mut Spec, quotes: &[Quote], found: &[f64], options: &Options) {
    options.notes.add("what the interest rates add to each volatility was found by simulation".into());
    if !part.family.reports.contains(&"rmse") {
        return;
    }
    let errors = || quotes.iter().zip(found).map(|(quote, found)| (quote, found - quote.volatility));
    let sse: f64 = errors().map(|(_, error)| error * error).sum();
    let rmse = (sse / quotes.len() as f64).sqrt();
    part.add_report("sse", sse);
    part.add_report("rmse", rmse);
    part.add_report("n", quotes.len());
    if let Some((quote, error)) = errors().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        options.notes.add(format!(
            "the {} volatilities are missed by {:.2} points in the root mean square, and most at {:.2} years and a moneyness of {:.2}, by {:+.2}",
            quotes.len(),
            100.0 * rmse,
            quote.years,
            quote.moneyness,
            100.0 * error
        ));
    }
}
