//! Calibration to option quotes by least squares. The search is in the logs of all parameters but `rho`.

use super::parameters::{Heston, PARAMETERS, Valuation};
use super::smile;
use crate::data::{Frame, Key, Options, keys};
use crate::error::Result;
use crate::families::equity::returns::LONG_RUN;
use crate::market::black;
use crate::market::quotes::{self, Quote, Quotes};
use crate::model::{Family, Settings, Spec, calibration, named};
use crate::numerics::least_squares::{self, Squares};
use crate::numerics::optimise::Peak;
use crate::numerics::{normal, parallel};
use crate::stats::estimate::Fixed;
use libm::{exp, log};

pub const OBJECTIVE: Key = Key::choice(
    "objective",
    &["price", "vol"],
    "Whether heston minimises the squared errors of prices or of implied volatilities.",
);

const BOUNDS: [(f64, f64); 5] = [(1e-6, 25.0), (1e-3, 100.0), (1e-6, 25.0), (1e-3, 20.0), (-0.999, 0.999)];
const THETA: usize = 2;
const RHO: usize = 4;
/// `kappa`, `eta` over the volatility, and `rho`: an equity skew that fades slowly or fast, and a mild smile.
const STARTS: [[f64; 3]; 4] = [[2.0, 4.0, -0.6], [8.0, 8.0, -0.5], [0.4, 2.0, -0.7], [1.5, 3.0, 0.2]];

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let quotes = Quotes::read(data)?;
    let controls = Controls {
        fixed: Fixed::from_options(options)?,
        long_run_volatility: options.optional_number(&LONG_RUN)?,
        in_volatility: options.choice(&OBJECTIVE)? == "vol",
        threads: keys::threads(options)?,
    };
    let spec = calibrate(family, &quotes, &controls)?;
    Ok(Spec { periods_per_year: data.stated_periods_per_year()?.unwrap_or(spec.periods_per_year), ..spec })
}

pub struct Controls {
    pub fixed: Fixed,
    pub long_run_volatility: Option<f64>,
    /// Whether the errors are those of implied volatilities, or of prices.
    pub in_volatility: bool,
    pub threads: usize,
}

pub fn calibrate(family: &'static Family, quotes: &Quotes, controls: &Controls) -> Result<Spec> {
    let mut spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    let mut fixed = controls.fixed.values(&PARAMETERS.map(|it| it.name))?;
    if let Some(given) = controls.long_run_volatility {
        let level = quotes::volatility("option long_run_volatility", given)?;
        let earlier = fixed[THETA].replace(level * level);
        ensure!(earlier.is_none(), Argument, "fix.theta and long_run_volatility each decide theta; give only one");
    }
    let bounds: Vec<_> = BOUNDS.iter().zip(&fixed).map(|(&free, fixed)| fixed.map_or(free, |at| (at, at))).collect();
    let lowest = PARAMETERS.map(|it| it.name).into_iter().zip(bounds.iter().map(|bounds| bounds.0));
    Heston::from_spec(&Spec { params: named(lowest), ..spec.clone() })?;
    calibration::require_enough(&spec, quotes.all().len(), &bounds)?;
    let money = quotes.all().iter().map(|quote| quote.scale).fold(0.0, f64::max);
    let problem = Calibration { quotes, in_volatility: controls.in_volatility, money };

    let inward = |i: usize, value: f64| if i == RHO { value } else { log(value.max(f64::MIN_POSITIVE)) };
    let searched: Vec<_> = (0..5).map(|i| (inward(i, bounds[i].0), inward(i, bounds[i].1))).collect();
    let outward = |point: &[f64]| -> [f64; 5] {
        std::array::from_fn(|i| match point[i] {
            value if value <= searched[i].0 => bounds[i].0,
            value if value >= searched[i].1 => bounds[i].1,
            value if i == RHO => value,
            value => exp(value),
        })
    };
    let evaluate = |point: &[f64]| {
        let values = outward(point);
        problem.squares(values, std::array::from_fn(|i| if i == RHO { 1.0 } else { values[i] }))
    };
    let levels: Vec<f64> = quotes.smiles().map(nearest_the_money).collect();
    let (short, long) = (levels[0], levels[levels.len() - 1]);
    let peaks = parallel::map(controls.threads, STARTS.len(), |index| {
        let [kappa, eta, rho] = STARTS[index];
        let start = [short * short, kappa, long * long, eta * long, rho];
        least_squares::descend(evaluate, &std::array::from_fn::<_, 5, _>(|i| inward(i, start[i])), &searched, 1.0)
    })?;
    let unpriced = || error!(NoSolution, "the quotes cannot be priced from any starting point; check the fixed values");
    let peak = least_squares::best(peaks).ok_or_else(unpriced)?;

    let values = outward(&peak.point);
    let squares = problem.squares(values, [1.0; 5]).ok_or_else(unpriced)?;
    let unit = if problem.in_volatility { 1.0 } else { money * money };
    let peak = Peak { point: values.to_vec(), value: -squares.sum * unit, ..peak };
    calibration::record(&mut spec, &peak, &bounds, &(squares.curvature * unit), quotes.all().len());
    spec.report.extend(Heston::new(values, 1.0).feller());
    Ok(spec)
}

fn nearest_the_money(smile: &[Quote]) -> f64 {
    let distance = |quote: &&Quote| (quote.moneyness - 1.0).abs();
    smile.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&smile[0]).volatility
}

struct Calibration<'a> {
    quotes: &'a Quotes,
    in_volatility: bool,
    /// The unit of price errors during the search.
    money: f64,
}

impl Calibration<'_> {
    /// `chain` holds each parameter's derivative by the variable that is searched.
    fn squares(&self, values: [f64; 5], chain: [f64; 5]) -> Option<Squares> {
        let model = Heston::new(values, 1.0);
        let mut errors = Vec::with_capacity(self.quotes.all().len());
        for quotes in self.quotes.smiles() {
            for (quote, valuation) in quotes.iter().zip(smile::values(&model, quotes)?) {
                let (error, by_value) = self.error(quote, &valuation)?;
                errors.push((error, std::array::from_fn::<_, 5, _>(|i| valuation[i + 1] * by_value * chain[i])));
            }
        }
        Some(Squares::of(errors))
    }

    /// A quote's error, and its derivative by the model's value.
    fn error(&self, quote: &Quote, &[value, ..]: &Valuation) -> Option<(f64, f64)> {
        if !self.in_volatility {
            let weight = quote.scale / self.money;
            return Some(((value - quote.value()) * weight, weight));
        }
        // A value that underflows has no volatility, and the other quotes must lead the way.
        if value < 1e-290 {
            return Some((-quote.volatility, 0.0));
        }
        let (deviation, root) = (implied_deviation(quote, value)?, quote.years.sqrt());
        Some((deviation / root - quote.volatility, 1.0 / (vega(quote, deviation) * root)))
    }
}

fn vega(quote: &Quote, deviation: f64) -> f64 {
    normal::density(0.5 * deviation - log(quote.moneyness) / deviation)
}

/// Newton's method on the log of the value, from the quote's own volatility, which is seldom far away.
fn implied_deviation(quote: &Quote, target: f64) -> Option<f64> {
    let mut deviation = quote.volatility * quote.years.sqrt();
    for _ in 0..12 {
        let value = black::value(quote.right(), 1.0, quote.moneyness, deviation);
        let step = log(target / value) * value / vega(quote, deviation);
        if !step.is_finite() {
            break;
        }
        deviation += step.clamp(-0.5 * deviation, deviation);
        if step.abs() < 1e-7 * deviation {
            return Some(deviation);
        }
    }
    black::implied_deviation(quote.right(), 1.0, quote.moneyness, target).ok()
}
