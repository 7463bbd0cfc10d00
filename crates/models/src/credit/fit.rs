//! Today's premium and its mean, by least squares on spreads. Those say little of the other parameters.

use super::prices::Jlt;
use super::{TRANSITION, spread_name};
use crate::parameters::Unfixed;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::credit::{self, Ratings, Spread};
use esgkit_core::model::calibration::{self, QUOTE};
use esgkit_core::model::credit::Credit;
use esgkit_core::model::{Family, MarketData, Settings, Spec, named};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::least_squares::{self, Squares};
use esgkit_table::{Key, Options, list};
use std::cell::RefCell;

pub const EXACT: Key = Key::flag("exact").about("credit fit");

/// The parameters, in the family's order.
const NAMES: [&str; 5] = ["recovery", "premium", "speed", "mean", "sigma"];
/// The value that a message shows for each.
const EXAMPLES: [f64; 5] = [0.35, 1.0, 0.1, 1.0, 0.75];
const PREMIUM: usize = 1;
const MEAN: usize = 3;
const BOUNDS: (f64, f64) = (0.0, 1000.0);
/// The error in a rating beyond which a fit warns.
const LARGE_ERROR: f64 = 0.0025;

/// The bounds of each parameter. Those that are not fitted come from the options, or else from a preset.
fn bounds(market: &MarketData, options: &Options) -> Result<Vec<(f64, f64)>> {
    let mut fixed = Fixed::from_options(options)?.values(&NAMES)?;
    let mut lacking = Vec::new();
    for place in (0..NAMES.len()).filter(|place| ![PREMIUM, MEAN].contains(place)) {
        let name = NAMES[place];
        let example = EXAMPLES[place];
        let given = fixed[place].or(market.given.iter().find(|(given, _)| given == name).map(|&(_, value)| value));
        lacking.extend(given.is_none().then_some((name, example)));
        fixed[place] = given.or(Some(example));
    }
    if let Some(Unfixed { names, options: examples }) = Unfixed::of(&lacking) {
        options.notes.ask(format!("spreads say little of {names}, so give your own, in the form {examples}"));
    }
    Ok(fixed.into_iter().map(|fixed| fixed.map_or(BOUNDS, |value| (value, value))).collect())
}

fn errors(model: &Jlt, quotes: &[Spread]) -> Vec<f64> {
    quotes.iter().map(|quote| <dyn Credit>::spread(model, quote.rating, quote.term) - quote.spread).collect()
}

/// Each quoted rating's root mean square error.
fn by_rating(model: &Jlt, quotes: &[Spread]) -> Vec<(String, f64)> {
    let of_rating = |own: &[Spread]| {
        let squares: f64 = errors(model, own).iter().map(|error| error * error).sum();
        (model.ratings[own[0].rating].clone(), (squares / own.len() as f64).sqrt())
    };
    quotes.chunk_by(|a, b| a.rating == b.rating).map(of_rating).collect()
}

fn squares(model: &RefCell<Jlt>, quotes: &[Spread], point: &[f64]) -> Squares {
    const STEP: f64 = 1e-4;
    let at = |premium: f64, mean: f64| {
        let mut model = model.borrow_mut();
        model.premium_today = premium;
        model.premium.mean = mean;
        errors(&model, quotes)
    };
    let here = at(point[PREMIUM], point[MEAN]);
    let by_premium = [STEP, -STEP].map(|step| at(point[PREMIUM] + step, point[MEAN]));
    let by_mean = [STEP, -STEP].map(|step| at(point[PREMIUM], point[MEAN] + step));
    Squares::of(here.iter().enumerate().map(|(quote, &error)| {
        let mut slopes = [0.0; NAMES.len()];
        slopes[PREMIUM] = (by_premium[0][quote] - by_premium[1][quote]) / (2.0 * STEP);
        slopes[MEAN] = (by_mean[0][quote] - by_mean[1][quote]) / (2.0 * STEP);
        (error, slopes)
    }))
}

pub fn fit(family: &'static Family, market: &MarketData, options: &Options) -> Result<Spec> {
    ensure!(
        market.curve.is_none() && market.weights.is_none(),
        Argument,
        "spreads lie over any curve and count alike, so curve and weights have no effect here; leave them out"
    );
    let transitions: Vec<_> = market.given.iter().filter(|(name, _)| TRANSITION.covers(name)).cloned().collect();
    ensure!(
        !transitions.is_empty(),
        Argument,
        "jlt needs a year's transition matrix; give the argument transitions, or fit jlt-1997 for that paper's"
    );
    let bounds = bounds(market, options)?;
    let start = |premium: f64| bounds.iter().map(|&(low, high)| premium.clamp(low, high)).collect::<Vec<f64>>();
    let mut spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    let trial = [named(NAMES.into_iter().zip(start(1.0))), transitions.clone()].concat();
    let model = Jlt::new(&Spec { params: trial, ..spec.clone() })?;
    let quotes = credit::spreads(market.quotes, &Ratings::OfModel(&model.ratings))?;
    options.notes.settled()?;
    calibration::require_enough(&spec, quotes.len(), &bounds)?;

    let model = RefCell::new(model);
    let descend =
        |premium| least_squares::descend(|at| Some(squares(&model, &quotes, at)), &start(premium), &bounds, 5.0);
    let optimum = least_squares::best([1.0, 4.0].into_iter().map(descend).collect::<Result<Vec<_>>>()?)
        .ok_or_else(|| error!(NoSolution, "the errors are not finite at any starting point; check the fixed values"))?;
    let curvature = squares(&model, &quotes, &optimum.point).curvature;
    calibration::record_as(NAMES.into(), &mut spec, &optimum, &bounds, &curvature, quotes.len());
    spec.params.extend(transitions);
    report(&mut spec, &quotes, options)?;
    Ok(spec)
}

/// Meets the quotes exactly if the user asks, and reports them with each rating's error.
fn report(spec: &mut Spec, quotes: &[Spread], options: &Options) -> Result<()> {
    let mut model = Jlt::new(spec)?;
    let ratings = model.ratings.clone();
    let name = |quote: &Spread| format!("{}.{}", ratings[quote.rating], show(quote.term));
    let misses = by_rating(&model, quotes);
    let in_words = list(misses.iter().map(|(rating, error)| format!("{rating} by {:.1}", 1e4 * error)), "and");
    let summary = format!("in basis points, one premium misses {in_words}");
    if options.flag(&EXACT)? {
        options.notes.add(format!("{summary}; each rating's multipliers take up the rest"));
        let entry = |quote: &Spread| (spread_name(&ratings[quote.rating], quote.term).into(), quote.spread);
        spec.params.extend(quotes.iter().map(entry));
        model = Jlt::new(spec)?;
        let sse: f64 = errors(&model, quotes).iter().map(|error| error * error).sum();
        spec.report.retain(|(name, _)| name != "sse" && name != "rmse");
        spec.add_report("sse", sse);
        spec.add_report("rmse", (sse / quotes.len() as f64).sqrt());
    } else if misses.iter().any(|&(_, error)| error > LARGE_ERROR) {
        options.notes.warn(format!("{summary}; give exact=true to meet every spread"));
    } else {
        options.notes.add(summary);
    }
    by_rating(&model, quotes).into_iter().for_each(|(rating, error)| spec.add_report(format!("rmse.{rating}"), error));
    quotes.iter().for_each(|quote| spec.add_report(format!("{QUOTE}{}", name(quote)), quote.spread));
    Ok(())
}
