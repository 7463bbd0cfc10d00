//! A last Newton step to the optimum, and standard errors, from differences of the exact gradient.

use super::chain::{Chain, Regime, Role};
use super::em::initial_score;
use super::likelihood::{Expected, Sample, product};
use esgkit_numerics::optimise::BATCH;
use esgkit_numerics::stats::correlation;
use esgkit_numerics::{Result, progress};
use nalgebra::{DMatrix, DVector};

/// A move that is expected less often than this in the whole sample has its probability on a bound.
const NEVER: f64 = 1e-3;
/// A difference's share of the distance to the edge of the valid parameters.
const STEP: f64 = 1e-5;

pub struct Refined {
    pub chain: Chain,
    pub loglik: f64,
    /// The standard errors in the order of the roles, with `None` on a bound. There are none if the optimum is flat.
    pub errors: Option<Vec<Option<f64>>>,
    /// Whether a Newton step promises no gain to speak of.
    pub is_stationary: bool,
}

/// By Fisher's identity: the gradient of the log-likelihood is the expected gradient of that with the regimes known.
fn gradient(chain: &Chain, expected: &Expected, roles: &[(usize, Role)]) -> DVector<f64> {
    let of_regime = |(regime, sums): (&Regime, &Vec<f64>)| {
        let Regime { mu, .. } = regime;
        let precision = Regime::precision(&regime.factor());
        let count = sums[0];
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
        let Regime { sigma, correlation, .. } = &chain.regimes[k];
        let (by_mu, by_covariance) = &slopes[k];
        match role {
            Role::Mu(i) => by_mu[i],
            Role::Sigma(i) => (0..sigma.len()).map(|j| by_covariance[(i, j)] * sigma[j] * correlation[(i, j)]).sum(),
            Role::Rho(i, j) => by_covariance[(i, j)] * sigma[i] * sigma[j],
            Role::Leaving(to) => {
                let initial = initial_score(chain, expected, k, to);
                let moves = expected.moves[k];
                let probabilities = chain.transition[k];
                (moves[to] + initial.rise - initial.fall) / probabilities[to] - moves[k] / probabilities[k]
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
    for batch in roles.chunks(BATCH / 2) {
        progress::report(columns.len() as f64 / roles.len() as f64)?;
        let neighbours: Vec<Chain> =
            batch.iter().flat_map(|&parameter| [moved(parameter, -1.0), moved(parameter, 1.0)]).collect();
        let slopes: Vec<_> = neighbours
            .iter()
            .zip(sample.expect(&neighbours))
            .map(|(at, expected)| gradient(at, &expected, roles))
            .collect();
        columns.extend(
            batch
                .iter()
                .zip(slopes.chunks(2))
                .map(|(&parameter, pair)| (&pair[0] - &pair[1]) / (2.0 * step(parameter))),
        );
    }
    let information = DMatrix::from_columns(&columns);
    Ok((&information + information.transpose()) * 0.5)
}

/// Refines a point that is all but at the optimum, and finds its standard errors.
pub fn refine(sample: &Sample, chain: Chain) -> Result<Refined> {
    let all = chain.roles();
    let expected = sample.expect([&chain]).remove(0);
    let is_free = |&(k, role): &(usize, Role)| match role {
        Role::Leaving(to) => expected.moves[k][to].min(expected.moves[k][k]) > NEVER,
        _ => true,
    };
    let free: Vec<_> = all.iter().copied().filter(is_free).collect();
    let information = information(sample, &chain, &free)?;
    let mut refined = Refined { chain, loglik: expected.loglik, errors: None, is_stationary: true };
    // A pivot lost in the noise of the differences means that a parameter is not identified.
    let is_curved = |factor: &nalgebra::Cholesky<f64, _>| {
        (0..free.len()).all(|i| factor.l_dirty()[(i, i)] > 1e-5 * information[(i, i)].sqrt())
    };
    let Some(factor) = information.clone().cholesky().filter(is_curved) else { return Ok(refined) };

    let slope = gradient(&refined.chain, &expected, &free);
    let newton = factor.solve(&slope);
    let mut polished = refined.chain.clone();
    free.iter()
        .zip(&newton)
        .for_each(|(&parameter, step)| polished.set(parameter, refined.chain.get(parameter) + step));
    let loglik = sample.expect([&polished])[0].loglik;
    if loglik >= refined.loglik && polished.transition.as_flattened().iter().all(|&probability| probability >= 0.0) {
        refined.chain = polished;
        refined.loglik = loglik;
    }
    refined.is_stationary = 0.5 * newton.dot(&slope) < 1e-3;
    let variances = factor.inverse().diagonal();
    let mut errors = variances.iter().map(|variance| variance.sqrt());
    refined.errors = Some(all.iter().map(|parameter| if is_free(parameter) { errors.next() } else { None }).collect());
    Ok(refined)
}
