//! Calibration to option quotes by least squares. The search is in the logs of all parameters but `rho` and `nu`.

use super::parameters::{DIFFUSION, Heston, PARAMETERS};
use super::residuals::Residuals;
use crate::equity::calibrated::{self, narrowed};
use crate::equity::returns::LONG_RUN;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_core::model::{Family, Settings, Spec, calibration, named};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::optimise::Optimum;
use esgkit_numerics::{Result, least_squares, parallel};
use esgkit_table::{Key, Options, keys};
use libm::{exp, log};

pub const OBJECTIVE: Key = Key::choice("objective", &["price", "vol"]);

const BOUNDS: [(f64, f64); 8] =
    [(1e-6, 25.0), (1e-3, 100.0), (1e-6, 25.0), (1e-3, 20.0), (-0.999, 0.999), (1e-4, 50.0), (-2.0, 2.0), (1e-3, 2.0)];
const THETA: usize = 2;
/// The positions of `rho` and `nu`, which may be negative.
const SIGNED: [usize; 2] = [4, 6];
/// Starting values of `kappa`, `eta` over the volatility, and `rho`: an equity skew that fades slowly or fast, and a mild smile.
const STARTS: [[f64; 3]; 4] = [[2.0, 4.0, -0.6], [8.0, 8.0, -0.5], [0.4, 2.0, -0.7], [1.5, 3.0, 0.2]];
/// The further starting values for Bates's model: `lambda`, and `nu` and `delta` over the volatility.
const JUMP_STARTS: [[f64; 3]; 4] = [[0.3, -0.7, 0.6], [0.1, -1.0, 1.0], [1.5, -0.3, 0.3], [0.5, -0.2, 0.5]];

pub fn fit(family: &'static Family, quotes: &Quotes, options: &Options) -> Result<Spec> {
    let mut spec = calibrate(family, quotes, &Controls::from_options(options)?)?;
    calibration::keep_option_quotes(&mut spec, &quotes.at_the_money().unwrap_or_default(), quotes.all());
    Ok(Spec { periods_per_year: keys::stated_periods_per_year(options)?.unwrap_or(spec.periods_per_year), ..spec })
}

#[derive(Clone)]
pub struct Controls {
    pub fixed: Fixed,
    pub long_run_volatility: Option<f64>,
    /// Ranges for some parameters, where they are not fixed.
    pub ranges: Vec<(&'static str, (f64, f64))>,
    /// Whether the errors are those of implied volatilities, or of prices.
    pub in_volatility: bool,
    pub threads: usize,
    pub isa: Isa,
}

impl Controls {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            fixed: Fixed::from_options(options)?,
            long_run_volatility: options.optional_number(&LONG_RUN)?,
            ranges: Vec::new(),
            in_volatility: options.choice(&OBJECTIVE)? == "vol",
            threads: keys::threads(options)?,
            isa: keys::isa(options)?,
        })
    }
}

/// Calibrates the family `heston` or `bates`.
pub fn calibrate(family: &'static Family, quotes: &Quotes, controls: &Controls) -> Result<Spec> {
    let spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    match family.required(&spec.settings).len() {
        DIFFUSION => search::<DIFFUSION>(spec, quotes, controls),
        _ => search::<{ PARAMETERS.len() }>(spec, quotes, controls),
    }
}

fn search<const P: usize>(mut spec: Spec, quotes: &Quotes, controls: &Controls) -> Result<Spec> {
    let names = spec.family.required(&spec.settings);
    let mut fixed = controls.fixed.values(&names)?;
    if let Some(given) = controls.long_run_volatility {
        let level = calibrated::long_run_volatility(given)?;
        let earlier = fixed[THETA].replace(level * level);
        ensure!(earlier.is_none(), Argument, "fix.theta and long_run_volatility each decide theta; give only one");
    }
    let free = |i: usize| {
        let (least, most) = BOUNDS[i];
        let (low, high) =
            controls.ranges.iter().find(|(name, _)| *name == names[i]).map_or(BOUNDS[i], |&(_, range)| range);
        (low.clamp(least, most), high.clamp(least, most))
    };
    let bounds = narrowed(&(0..P).map(free).collect::<Vec<_>>(), &fixed);
    // A fixed value that is not valid is refused before the search.
    Heston::from_spec(&Spec {
        params: named(names.into_iter().zip(bounds.iter().map(|bounds| bounds.0))),
        ..spec.clone()
    })?;
    calibration::require_enough(&spec, quotes.all().len(), &bounds)?;
    let residuals = Residuals::new(quotes, controls.in_volatility, controls.isa);

    let to_search = |i: usize, value: f64| if SIGNED.contains(&i) { value } else { log(value.max(f64::MIN_POSITIVE)) };
    let searched: Vec<_> = (0..P).map(|i| (to_search(i, bounds[i].0), to_search(i, bounds[i].1))).collect();
    let from_search = |point: &[f64]| -> [f64; P] {
        std::array::from_fn(|i| match point[i] {
            value if value <= searched[i].0 => bounds[i].0,
            value if value >= searched[i].1 => bounds[i].1,
            value if SIGNED.contains(&i) => value,
            value => exp(value),
        })
    };
    let evaluate = |point: &[f64]| {
        let values = from_search(point);
        residuals.squares(values, std::array::from_fn(|i| if SIGNED.contains(&i) { 1.0 } else { values[i] }))
    };
    let levels: Vec<f64> = quotes.smiles().map(nearest_the_money).collect();
    let short = levels[0];
    let long = levels[levels.len() - 1];
    let optima = parallel::map(controls.threads, STARTS.len(), |index| {
        let [kappa, eta, rho] = STARTS[index];
        let [lambda, nu, delta] = JUMP_STARTS[index];
        // The jumps take their share of the variance.
        let diffusion_share = if P == DIFFUSION { 1.0 } else { 1.0 - lambda * (nu * nu + delta * delta) };
        let start = [
            diffusion_share * short * short,
            kappa,
            diffusion_share * long * long,
            eta * long,
            rho,
            lambda,
            nu * long,
            delta * long,
        ];
        least_squares::descend(evaluate, &std::array::from_fn::<_, P, _>(|i| to_search(i, start[i])), &searched, 1.0)
    })?;
    let unpriced = || error!(NoSolution, "the quotes cannot be priced from any starting point; check the fixed values");
    let optimum = least_squares::best(optima).ok_or_else(unpriced)?;

    let values = from_search(&optimum.point);
    let squares = residuals.squares(values, [1.0; P]).ok_or_else(unpriced)?;
    let optimum = Optimum { point: values.to_vec(), value: -squares.sum * residuals.unit(), ..optimum };
    calibration::record(&mut spec, &optimum, &bounds, &(squares.curvature * residuals.unit()), quotes.all().len());
    spec.report.extend(Heston::new(&values, 1.0).feller());
    Ok(spec)
}

fn nearest_the_money(smile: &[Quote]) -> f64 {
    let distance = |quote: &&Quote| (quote.moneyness - 1.0).abs();
    smile.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&smile[0]).volatility
}
