//! A part that has no formula in its economy is fitted in rounds. Each takes the rates' share off the quotes, fits the
//! part alone to what is left, and simulates it to find that share again.

use super::interest::RatesVariance;
use super::own::{self, OwnFit};
use super::{PartToFit, Targets, too_low};
use esgkit_core::market::quotes::Quote;
use esgkit_core::model::Spec;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};
use esgkit_table::{Hardware, Options};

/// The rounds after which a smile's shape is kept, and only the levels move.
const SHAPE_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 40;
/// The rounds end once no volatility changes by this much.
const CONVERGED: f64 = 2e-5;
/// A fit that should meet each level is refused if it misses one by more than this.
const MAX_ERROR: f64 = 1e-3;
/// The least share of a quoted variance that is left to the part, so that it can be fitted and simulated.
const MIN_OWN_SHARE: f64 = 1e-3;

fn net_of(added: &RatesVariance, years: f64, moneyness: f64, volatility: f64) -> f64 {
    (volatility * volatility - added.at(years, moneyness)).max(MIN_OWN_SHARE * volatility * volatility).sqrt()
}

/// The volatility in the economy at each quote.
fn implied(part: &Spec, added: &RatesVariance, quotes: &[Quote]) -> Result<Vec<f64>> {
    let alone = own::volatilities(part, quotes.iter().map(|quote| (quote.years, quote.moneyness)))?;
    Ok(quotes
        .iter()
        .zip(alone)
        .map(|(quote, own)| (own * own + added.at(quote.years, quote.moneyness)).max(0.0).sqrt())
        .collect())
}

pub fn fit(to_fit: &PartToFit, unfitted: Spec, own: &OwnFit, targets: &Targets, options: &Options) -> Result<Spec> {
    let hardware = Hardware::from_options(options)?;
    options.notes.settled()?;
    let mut part = unfitted.clone();
    let mut added = RatesVariance::NONE;
    for round in 0..MAX_ROUNDS {
        let levels: Vec<_> = targets.levels.iter().map(|&(term, it)| (term, net_of(&added, term, 1.0, it))).collect();
        let net = |quote: &Quote| Quote {
            volatility: net_of(&added, quote.years, quote.moneyness, quote.volatility),
            ..*quote
        };
        let done = 1.0 - libm::pow(0.8, round as f64);
        let next = progress::span(done, 0.2 * (1.0 - done), || {
            if round < SHAPE_ROUNDS || !own.meets_levels() && round < 2 * SHAPE_ROUNDS {
                part = own.shaped(&unfitted, targets.quotes.all().iter().map(net).collect(), &levels)?;
            }
            own.level(&mut part, &levels)?;
            RatesVariance::of(to_fit, &part, targets.levels, &hardware)
        })?;
        let moved = |&(term, quote): &(f64, f64)| (next.at(term, 1.0) - added.at(term, 1.0)).abs() / (2.0 * quote);
        let change = targets.levels.iter().map(moved).fold(0.0, f64::max);
        added = next;
        if change < CONVERGED {
            break;
        }
    }
    if let OwnFit::Heston(fit) = &own {
        fit.note_rho(to_fit.name, &part, &options.notes);
    }
    let levels: Vec<Quote> = targets
        .levels
        .iter()
        .map(|&(years, volatility)| Quote { years, moneyness: 1.0, volatility, scale: 1.0 })
        .collect();
    if own.meets_levels() {
        require_met(to_fit.name, &levels, &implied(&part, &added, &levels)?)?;
    }
    let quoted = if own::has_smile(&part) { targets.quotes.all() } else { &[] };
    let last = quoted.last().map_or(0.0, |quote| quote.years);
    let all: Vec<Quote> = quoted.iter().chain(levels.iter().filter(|level| level.years > last)).copied().collect();
    let found = implied(&part, &added, &all)?;
    report(&mut part, &all, &found, options);
    Ok(part)
}

fn require_met(fund: &str, levels: &[Quote], found: &[f64]) -> Result<()> {
    match levels.iter().zip(found).find(|(level, found)| (*found - level.volatility).abs() > MAX_ERROR) {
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
