//! The parameters as numbers: each regime's normal distribution, and the chain between them.

use esgkit_numerics::Result;
use esgkit_numerics::stats::correlation::lower_factor;
use esgkit_numerics::stats::markov;
pub use esgkit_numerics::stats::markov::{MAX_REGIMES, PerRegime, Transitions};
use nalgebra::DMatrix;

#[derive(Clone)]
pub struct Regime {
    pub mu: Vec<f64>,
    pub sigma: Vec<f64>,
    pub correlation: DMatrix<f64>,
}

#[derive(Clone)]
pub struct Chain {
    pub regimes: Vec<Regime>,
    pub transition: Transitions,
}

/// What one of a regime's parameters is, by the funds or the next regime that it concerns.
#[derive(Clone, Copy)]
pub enum Role {
    Mu(usize),
    Sigma(usize),
    Rho(usize, usize),
    Leaving(usize),
}

/// Every parameter's regime and role, in the order of a model's block.
pub fn roles(regimes: usize, funds: usize) -> Vec<(usize, Role)> {
    let of_regime = |k: usize| {
        let pairs = (0..funds).flat_map(|i| (i + 1..funds).map(move |j| Role::Rho(i, j)));
        let exits = (0..regimes).filter(move |&to| to != k).map(Role::Leaving);
        (0..funds).map(Role::Mu).chain((0..funds).map(Role::Sigma)).chain(pairs).chain(exits).map(move |role| (k, role))
    };
    (0..regimes).flat_map(of_regime).collect()
}

/// The inverse of a lower triangular matrix.
pub fn invert_lower(lower: &DMatrix<f64>) -> DMatrix<f64> {
    let mut inverse = DMatrix::zeros(lower.nrows(), lower.nrows());
    for j in 0..lower.nrows() {
        for i in j..lower.nrows() {
            let known: f64 = (j..i).map(|k| lower[(i, k)] * inverse[(k, j)]).sum();
            inverse[(i, j)] = (f64::from(i == j) - known) / lower[(i, i)];
        }
    }
    inverse
}

impl Regime {
    /// The lower Cholesky factor of the covariance. Its diagonal is each fund's deviation given those before it.
    pub fn factor(&self) -> DMatrix<f64> {
        let mut factor = lower_factor(&self.correlation);
        self.sigma.iter().enumerate().for_each(|(i, &sigma)| factor.row_mut(i).scale_mut(sigma));
        factor
    }

    /// The inverse of the covariance, from its factor.
    pub fn precision(factor: &DMatrix<f64>) -> DMatrix<f64> {
        let inverse = invert_lower(factor);
        inverse.tr_mul(&inverse)
    }
}

impl Chain {
    /// Makes a chain from values in the order of [`roles`].
    pub fn from_values(regimes: usize, funds: usize, values: &[f64]) -> Self {
        let blank =
            Regime { mu: vec![0.0; funds], sigma: vec![0.0; funds], correlation: DMatrix::identity(funds, funds) };
        let transition = std::array::from_fn(|from| std::array::from_fn(|to| f64::from(from == to && to < regimes)));
        let mut chain = Self { regimes: vec![blank; regimes], transition };
        roles(regimes, funds).into_iter().zip(values).for_each(|(parameter, &value)| chain.set(parameter, value));
        chain
    }

    pub fn roles(&self) -> Vec<(usize, Role)> {
        roles(self.regimes.len(), self.regimes[0].mu.len())
    }

    pub fn get(&self, (k, role): (usize, Role)) -> f64 {
        match role {
            Role::Mu(i) => self.regimes[k].mu[i],
            Role::Sigma(i) => self.regimes[k].sigma[i],
            Role::Rho(i, j) => self.regimes[k].correlation[(i, j)],
            Role::Leaving(to) => self.transition[k][to],
        }
    }

    /// Sets one parameter. The probability of staying in a regime is kept at 1 less those of leaving it.
    pub fn set(&mut self, (k, role): (usize, Role), value: f64) {
        let regime = &mut self.regimes[k];
        let row = &mut self.transition[k];
        match role {
            Role::Mu(i) => regime.mu[i] = value,
            Role::Sigma(i) => regime.sigma[i] = value,
            Role::Rho(i, j) => (regime.correlation[(i, j)], regime.correlation[(j, i)]) = (value, value),
            Role::Leaving(to) => {
                row[to] = value;
                row[k] = 0.0;
                row[k] = 1.0 - row.iter().sum::<f64>();
            }
        }
    }

    /// The long-run share of time in each regime.
    pub fn long_run(&self) -> Result<PerRegime> {
        markov::invariant(&self.transition, self.regimes.len())
    }

    /// The regimes' correlations, weighted by their shares of time.
    pub fn long_run_correlation(&self) -> DMatrix<f64> {
        let shares = self.long_run().unwrap_or([1.0 / self.regimes.len() as f64; MAX_REGIMES]);
        let of_pair = |at| self.regimes.iter().zip(shares).map(|(regime, share)| share * regime.correlation[at]).sum();
        self.regimes[0].correlation.map_with_location(|i, j, _| if i == j { 1.0 } else { of_pair((i, j)) })
    }

    /// Gives an equivalent chain, with its regimes in rising order of the determinants of their covariances.
    pub fn calmest_first(&self) -> Self {
        let size = |k: usize| self.regimes[k].factor().diagonal().iter().product::<f64>();
        let mut order = [0, 1, 2];
        order[..self.regimes.len()].sort_by(|&i, &j| size(i).total_cmp(&size(j)));
        Self {
            regimes: order[..self.regimes.len()].iter().map(|&k| self.regimes[k].clone()).collect(),
            transition: order.map(|from| order.map(|to| self.transition[from][to])),
        }
    }
}
