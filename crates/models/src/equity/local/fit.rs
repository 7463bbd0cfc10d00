//! Calibration to implied volatilities by least squares.
//!
//! The search is over the shape alone. For each shape the terms' `theta` are found one by one, and neighbours that would
//! fall are pooled; the errors' derivatives then lose what a change in `theta` would make good (Kaufman's projection).

use super::surface::{MAX_GAMMA, MAX_RHO, Shape, most_eta};
use crate::equity::calibrated::{self, narrowed};
use crate::equity::returns::LONG_RUN;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_core::model::{Family, Settings, Spec, calibration, named};
use esgkit_numerics::check::show;
use esgkit_numerics::least_squares::{self, Squares};
use esgkit_numerics::optimise::Optimum;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Options, keys};
use libm::{exp, log};
use std::ops::Range;

/// Starting values of `rho`, `eta` over its bound, and `gamma`.
const STARTS: [[f64; 3]; 3] = [[-0.6, 0.6, 0.4], [-0.3, 0.3, 0.2], [0.3, 0.5, 0.4]];
const ETA: usize = 1;

/// Consecutive quotes that share a `theta`.
struct Pool {
    quotes: Range<usize>,
    theta: f64,
}

/// A quote's error in volatility, with its derivatives.
struct Residual {
    error: f64,
    by_log_theta: f64,
    /// The derivatives by `rho`, `eta` and `gamma`.
    by_shape: [f64; 3],
}

struct FittedShape {
    shape: Shape,
    /// The bounds on the parameters at this shape.
    bounds: Vec<(f64, f64)>,
    converged: bool,
}

pub fn fit(family: &'static Family, quotes: &Quotes, options: &Options) -> Result<Spec> {
    let periods_per_year = keys::stated_periods_per_year(options)?.unwrap_or(family.periods_per_year);
    let mut spec = Spec::new(family, Settings::defaults(family), periods_per_year);
    let mut fixed = Fixed::from_options(options)?.values(&family.required(&spec.settings))?;
    let long_run = options.optional_number(&LONG_RUN)?.map(calibrated::long_run_volatility);
    let count = quotes.all().len();
    let terms = quotes.smiles().count();
    limits::CURVE_POINTS.check(terms + 1)?;
    if count == terms {
        options
            .notes
            .add("each term has one quote, so the shape is not fitted, and is flat unless it was fixed".into());
        fixed.iter_mut().zip([0.0, 0.0, MAX_GAMMA]).for_each(|(value, flat)| *value = value.or(Some(flat)));
    }
    let free = fixed.iter().filter(|value| value.is_none()).count();
    ensure!(
        count >= terms + free,
        Data,
        "too few quotes: ssvi has {} parameters to fit and {count} quotes to fit them to; add strikes or fix some",
        terms + free
    );
    let FittedShape { shape, bounds, converged } = fit_shape(&spec, quotes, &fixed)?;
    let pools = pools(&shape, quotes);
    let squares = squares(&shape, quotes.all(), &pools, 1.0, 0.0);
    let optimum = Optimum { point: vec![shape.rho, shape.eta, shape.gamma], value: -squares.sum, converged };
    // The report's standard errors must also allow for the levels that were fitted.
    let spare = (count - pools.len() - free).max(1) as f64 / (count - free) as f64;
    calibration::record(&mut spec, &optimum, &bounds, &(squares.curvature * spare), count);
    spec.report.iter_mut().filter(|(name, _)| name == "k").for_each(|entry| entry.1 = (free + pools.len()).into());
    add_volatilities(&mut spec, quotes.all(), &pools, long_run.transpose()?);
    calibration::keep_option_quotes(&mut spec, &quotes.at_the_money().unwrap_or_default(), quotes.all());
    Ok(spec)
}

fn fit_shape(spec: &Spec, quotes: &Quotes, fixed: &[Option<f64>]) -> Result<FittedShape> {
    let held = spec.family.required(&spec.settings).into_iter().zip(fixed.iter().map(|value| value.unwrap_or(0.0)));
    Shape::from_spec(&Spec { params: named(held), ..spec.clone() })?;
    let most_rho = fixed[ETA].map_or(MAX_RHO, |eta| (4.0 / (eta * eta) - 1.0).clamp(0.0, MAX_RHO));
    let mut bounds = narrowed(&[(-most_rho, most_rho), (1e-4, 1.0), (0.0, MAX_GAMMA)], fixed);
    let shape_at = |point: &[f64]| Shape {
        rho: point[0],
        eta: fixed[ETA].unwrap_or(point[ETA] * most_eta(point[0])),
        gamma: point[2],
    };
    let evaluate = |point: &[f64]| {
        let shape = shape_at(point);
        let by_rho =
            if fixed[ETA].is_some() { 0.0 } else { -0.5 * shape.eta * shape.rho.signum() / (1.0 + shape.rho.abs()) };
        Some(squares(&shape, quotes.all(), &pools(&shape, quotes), most_eta(shape.rho), by_rho))
    };
    let optima = STARTS.iter().map(|start| least_squares::descend(evaluate, start, &bounds, 0.5));
    let optimum = least_squares::best(optima.collect::<Result<Vec<_>>>()?)
        .ok_or_else(|| error!(NoSolution, "the errors are not finite at any starting point; check the quotes"))?;
    let shape = shape_at(&optimum.point);
    if fixed[ETA].is_none() {
        bounds[ETA] = (bounds[ETA].0 * most_eta(shape.rho), most_eta(shape.rho));
    }
    Ok(FittedShape { shape, bounds, converged: optimum.converged })
}

fn residuals(shape: &Shape, quotes: &[Quote], theta: f64) -> Vec<Residual> {
    let Some((slice, unit)) = shape.slice(theta).zip(Shape { eta: 1.0, ..*shape }.slice(theta)) else {
        return vec![Residual { error: f64::NAN, by_log_theta: f64::NAN, by_shape: [0.0; 3] }];
    };
    let log_phi_by_gamma = log((1.0 + theta) / theta);
    let residual = |quote: &Quote| {
        let k = log(quote.moneyness);
        let (variance, [by_x, by_rho]) = slice.variance(k);
        let volatility = (variance / quote.years).sqrt();
        let by_log_phi = by_x * slice.phi * k;
        let by_variance = 0.5 * volatility / variance;
        let by_shape = [by_rho, by_x * unit.phi * k, by_log_phi * log_phi_by_gamma].map(|slope| slope * by_variance);
        let by_log_theta = (variance + by_log_phi * slice.elasticity) * by_variance;
        Residual { error: volatility - quote.volatility, by_log_theta, by_shape }
    };
    quotes.iter().map(residual).collect()
}

/// Gauss and Newton's curvature in `ln theta`.
fn curvature(residuals: &[Residual]) -> f64 {
    residuals.iter().map(|it| it.by_log_theta * it.by_log_theta).sum()
}

/// The `theta` that fits these quotes best, by Gauss and Newton's method.
fn level(shape: &Shape, quotes: &[Quote]) -> f64 {
    let total: f64 = quotes.iter().map(|quote| quote.volatility * quote.volatility * quote.years).sum();
    let mut theta = total / quotes.len() as f64;
    for _ in 0..100 {
        let residuals = residuals(shape, quotes, theta);
        let gradient: f64 = residuals.iter().map(|it| it.error * it.by_log_theta).sum();
        let step = (-gradient / curvature(&residuals)).clamp(-1.0, 1.0);
        theta *= exp(step);
        if step.is_nan() || step.abs() < 1e-12 {
            break;
        }
    }
    theta
}

/// The best levels that never fall.
fn pools(shape: &Shape, quotes: &Quotes) -> Vec<Pool> {
    let mut pools = Vec::<Pool>::new();
    let mut end = 0;
    for smile in quotes.smiles() {
        let mut start = end;
        let mut theta = level(shape, smile);
        end += smile.len();
        while let Some(earlier) = pools.pop_if(|earlier| earlier.theta > theta) {
            start = earlier.quotes.start;
            theta = level(shape, &quotes.all()[start..end]);
        }
        pools.push(Pool { quotes: start..end, theta });
    }
    pools
}

/// The sum of squares, given the derivatives of `eta` by the variable that stands for it and by `rho`.
fn squares(shape: &Shape, quotes: &[Quote], pools: &[Pool], eta_by_own: f64, eta_by_rho: f64) -> Squares {
    Squares::of(pools.iter().flat_map(|pool| {
        let residuals = residuals(shape, &quotes[pool.quotes.clone()], pool.theta);
        let norm = curvature(&residuals);
        let shares: [f64; 3] =
            std::array::from_fn(|i| residuals.iter().map(|it| it.by_log_theta * it.by_shape[i]).sum::<f64>() / norm);
        residuals.into_iter().map(move |Residual { error, by_log_theta, by_shape }| {
            let [by_rho, by_eta, by_gamma] = std::array::from_fn(|i| by_shape[i] - shares[i] * by_log_theta);
            (error, [by_rho + by_eta * eta_by_rho, by_eta * eta_by_own, by_gamma])
        })
    }))
}

/// Gives the model each term's forward volatility, and any long-run one after the last.
fn add_volatilities(spec: &mut Spec, quotes: &[Quote], pools: &[Pool], long_run: Option<f64>) {
    let mut years = 0.0;
    let mut theta = 0.0;
    let mut last = 0.0;
    for pool in pools {
        for (index, smile) in quotes[pool.quotes.clone()].chunk_by(|a, b| a.years == b.years).enumerate() {
            last = ((pool.theta - theta) / (smile[0].years - years)).sqrt();
            years = smile[0].years;
            theta = pool.theta;
            spec.params.push((format!("sigma.{}", show(years)).into(), last));
            if index > 0 {
                spec.warn(format!(
                    "total variance falls in the quotes before {} years, which is an arbitrage, so the model has no \
                     volatility there; find such quotes with arbitrage_check, and leave them out",
                    show(years)
                ));
            }
        }
    }
    // The last volatility holds for ever, so it cannot be left at 0.
    let beyond = long_run.or((last == 0.0).then(|| (theta / years).sqrt()));
    spec.params.extend(beyond.map(|level| (format!("sigma.{}", show(years.floor() + 1.0)).into(), level)));
}
