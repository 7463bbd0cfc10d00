//! The last step to the peak, and standard errors, from differences of the exact gradient.

use super::chain::{Chain, Regime, Role};
use super::likelihood::{Expected, Sample, product};
use super::search::opening_slopes;
use esgkit_numerics::optimise::BATCH;
use esgkit_numerics::stats::correlation;
use esgkit_numerics::{Result, progress};
use nalgebra::{DMatrix, DVector};

/// A move that is expected less often than this in the whole sample has its chance on a bound.
const NEVER: f64 = 1e-3;
/// A difference's share of the distance to the edge of the valid parameters.
const STEP: f64 = 1e-5;

pub struct Peak {
    pub chain: Chain,
    pub loglik: f64,
    /// In the order of the roles, and `None` for a parameter on a bound. There are none if the peak is flat.
    pub errors: Option<Vec<Option<f64>>>,
    pub is_level: bool,
}

/// By Fisher's identity: the gradient of the log-likelihood is the expected gradient of that with the regimes known.
fn gradient(chain: &Chain, expected: &Expected, roles: &[(usize, Role)]) -> DVector<f64> {
    let of_regime = |(regime, sums): (&Regime, &Vec<f64>)| {
        let (Regime { mu, .. }, precision, count) = (regime, Regime::precision(&regime.factor()), sums[0]);
        let funds = mu.len();
        let scatter = DMatrix::from_fn(funds, funds, |i, j| {
            sums[product(funds, i, j)] - mu[i] * sums[1 + j] - mu[j] * sums[1 + i] + count * mu[i] * mu[j]
        });
        let by_mu = precision.tr_mul(&DVector::from_fn(funds, |i, _| sums[1 + i] - count * mu[i]));
        // Twice the derivative by each entry of the covariance.
        (by_mu, precision.tr_mul(&correlation::product(&scatter, &precision)) - &precision * count)
    };
    let slopes: Vec<_> = chain.regimes.iter().zip(&expected.sums).map(of_regime).collect();
    let slope = |&(k, role): &(usize, Role)| {
        let (Regime { sigma, correlation, .. }, (by_mu, by_covariance)) = (&chain.regimes[k], &slopes[k]);
        match role {
            Role::Mu(i) => by_mu[i],
            Role::Sigma(i) => (0..sigma.len()).map(|j| by_covariance[(i, j)] * sigma[j] * correlation[(i, j)]).sum(),
            Role::Rho(i, j) => by_covariance[(i, j)] * sigma[i] * sigma[j],
            Role::Leaving(to) => {
                let ((rise, fall), moves, chances) =
                    (opening_slopes(chain, expected, k, to), expected.moves[k], chain.transition[k]);
                (moves[to] + rise - fall) / chances[to] - moves[k] / chances[k]
            }
        }
    };
    DVector::from_iterator(roles.len(), roles.iter().map(slope))
}

/// Minus the Hessian in these parameters.
fn information(sample: &Sample, chain: &Chain, roles: &[(usize, Role)]) -> Result<DMatrix<f64>> {
    // The least share of a fund's variance that the other funds leave unexplained.
    let room = |regime: &Regime| {
        let precision = Regime::precision(&regime.factor());
        regime.sigma.iter().enumerate().map(|(i, sigma)| 1.0 / (precision[(i, i)] * sigma * sigma)).fold(1.0, f64::min)
    };
    let rooms: Vec<f64> = chain.regimes.iter().map(room).collect();
    let step = |(k, role): (usize, Role)| match role {
        Role::Mu(i) | Role::Sigma(i) => STEP * chain.regimes[k].sigma[i] * rooms[k].sqrt(),
        Role::Rho(..) => STEP * rooms[k],
        Role::Leaving(to) => STEP * chain.transition[k][to].min(chain.transition[k][k]),
    };
    let moved = |parameter, sign: f64| {
        let mut neighbour = chain.clone();
        neighbour.set(parameter, chain.get(parameter) + sign * step(parameter));
        neighbour
    };
    let mut columns = Vec::new();
    for some in roles.chunks(BATCH / 2) {
        progress::report(columns.len() as f64 / roles.len() as f64)?;
        let neighbours: Vec<Chain> =
            some.iter().flat_map(|&parameter| [moved(parameter, -1.0), moved(parameter, 1.0)]).collect();
        let slopes: Vec<_> = neighbours
            .iter()
            .zip(sample.expect(&neighbours))
            .map(|(at, expected)| gradient(at, &expected, roles))
            .collect();
        columns.extend(
            some.iter().zip(slopes.chunks(2)).map(|(&parameter, pair)| (&pair[0] - &pair[1]) / (2.0 * step(parameter))),
        );
    }
    let information = DMatrix::from_columns(&columns);
    Ok((&information + information.transpose()) * 0.5)
}

/// From a point that is all but at the peak.
pub fn finish(sample: &Sample, chain: Chain) -> Result<Peak> {
    let (all, expected) = (chain.roles(), sample.expect([&chain]).remove(0));
    let is_free = |&(k, role): &(usize, Role)| match role {
        Role::Leaving(to) => expected.moves[k][to].min(expected.moves[k][k]) > NEVER,
        _ => true,
    };
    let free: Vec<_> = all.iter().copied().filter(is_free).collect();
    let information = information(sample, &chain, &free)?;
    let mut peak = Peak { chain, loglik: expected.loglik, errors: None, is_level: true };
    // A pivot lost in the noise of the differences means that a parameter is not identified.
    let is_curved = |factor: &nalgebra::Cholesky<f64, _>| {
        (0..free.len()).all(|i| factor.l_dirty()[(i, i)] > 1e-5 * information[(i, i)].sqrt())
    };
    let Some(factor) = information.clone().cholesky().filter(is_curved) else { return Ok(peak) };

    let slope = gradient(&peak.chain, &expected, &free);
    let (newton, mut polished) = (factor.solve(&slope), peak.chain.clone());
    free.iter().zip(&newton).for_each(|(&parameter, step)| polished.set(parameter, peak.chain.get(parameter) + step));
    let loglik = sample.expect([&polished])[0].loglik;
    if loglik >= peak.loglik && polished.transition.as_flattened().iter().all(|&chance| chance >= 0.0) {
        (peak.chain, peak.loglik) = (polished, loglik);
    }
    peak.is_level = 0.5 * newton.dot(&slope) < 1e-3;
    let variances = factor.inverse().diagonal();
    let mut errors = variances.iter().map(|variance| variance.sqrt());
    peak.errors = Some(all.iter().map(|parameter| if is_free(parameter) { errors.next() } else { None }).collect());
    Ok(peak)
}
