//! The posterior of `rsln2` by random-walk Metropolis-Hastings, with one chain in each lane of the likelihood.
//!
//! The chains move in `mu`, `ln sigma` and the logits of the probabilities. The priors are weak but proper, since a
//! regime that is never visited leaves its parameters to them: with `m` and `s` the sample's mean and deviation,
//! `mu ~ N(m, (3 s)^2)`, `ln sigma ~ N(ln s, 1)` and each probability uniform, restricted to `sigma1 <= sigma2`.

use super::RSLN2;
use super::parameters::Variant;
use super::search::Estimator;
use crate::equity::returns::Sample;
use esgkit_core::model::{Model, Settings, Spec, named};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::optimise::{BATCH, Likelihood};
use esgkit_numerics::random::Stream;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::{Frame, Key, Options, keys};
use libm::{exp, log};
use nalgebra::{Matrix6, Vector6};

pub const DRAWS: Key = Key::new("draws", "5000");

/// The proposal is tuned after each of these stages, whose draws are then discarded.
const WARM_UP: [usize; 5] = [100, 150, 250, 400, 600];

pub struct Posterior {
    /// The family, settings and frequency that the draws belong to.
    template: Spec,
    /// The parameters of each chain's draws, in the family's order.
    pub chains: Vec<Vec<[f64; 6]>>,
    pub acceptance_rate: f64,
}

fn parameters(x: &Vector6<f64>) -> [f64; 6] {
    std::array::from_fn(|i| match i % 3 {
        0 => x[i],
        1 => exp(x[i]),
        _ => 1.0 / (1.0 + exp(-x[i])),
    })
}

struct Chains<'a> {
    sample: &'a Sample,
    likelihood: &'a dyn Likelihood,
    streams: Vec<Stream>,
    points: Vec<Vector6<f64>>,
    densities: Vec<f64>,
    /// A step is this times a vector of standard normals.
    proposal: Matrix6<f64>,
}

impl Chains<'_> {
    fn log_densities(&self, points: &[Vector6<f64>]) -> Vec<f64> {
        let values: Vec<[f64; 6]> = points.iter().map(parameters).collect();
        let evaluations = self.likelihood.evaluate(&values.iter().map(|v| v.as_slice()).collect::<Vec<_>>(), false);
        let log_prior = |x: &Vector6<f64>, values: &[f64; 6]| {
            let regime = |at: usize| {
                let mu = (x[at] - self.sample.mean) / (3.0 * self.sample.deviation);
                let log_sigma = x[at + 1] - log(self.sample.deviation);
                log(values[at + 2] * (1.0 - values[at + 2])) - 0.5 * (mu * mu + log_sigma * log_sigma)
            };
            if x[1] <= x[4] { regime(0) + regime(3) } else { f64::NEG_INFINITY }
        };
        (0..points.len()).map(|i| evaluations[i].value + log_prior(&points[i], &values[i])).collect()
    }

    /// Moves every chain `steps` times. Gives the points visited, step by step, and the share of moves accepted.
    fn run(&mut self, steps: usize) -> Result<(Vec<Vector6<f64>>, f64)> {
        let mut visited = limits::reserved(steps * BATCH)?;
        let mut accepted = 0;
        for step in 0..steps {
            progress::report(step as f64 / steps as f64)?;
            let propose = |(point, stream): (&Vector6<f64>, &mut Stream)| {
                point + self.proposal * Vector6::from_fn(|_, _| stream.normal())
            };
            let proposed: Vec<_> = self.points.iter().zip(&mut self.streams).map(propose).collect();
            for (chain, density) in self.log_densities(&proposed).into_iter().enumerate() {
                if log(self.streams[chain].uniform()) < density - self.densities[chain] {
                    self.points[chain] = proposed[chain];
                    self.densities[chain] = density;
                    accepted += 1;
                }
            }
            visited.extend(&self.points);
        }
        Ok((visited, f64::from(accepted) / (steps * BATCH) as f64))
    }

    /// Shapes the proposal like the points visited, and sizes it for about a quarter of the moves to be accepted.
    fn tune(&mut self, visited: &[Vector6<f64>], acceptance_rate: f64, size: &mut f64) {
        let mean = visited.iter().sum::<Vector6<f64>>() / visited.len() as f64;
        let covariance =
            visited.iter().map(|x| (x - mean) * (x - mean).transpose()).sum::<Matrix6<f64>>() / visited.len() as f64;
        *size *= (acceptance_rate / 0.25).clamp(0.5, 1.2).sqrt();
        self.proposal = covariance.cholesky().map_or(self.proposal * 0.3, |factor| factor.l() * *size);
    }
}

impl Posterior {
    pub fn from_options(data: &Frame, options: &Options) -> Result<Self> {
        Self::sample(data, keys::seed(options)?, limits::DRAWS.check(options.count(&DRAWS)?)?, keys::isa(options)?)
    }

    fn sample(data: &Frame, seed: u64, draws: usize, isa: Isa) -> Result<Self> {
        let (sample, template) = Sample::read(&RSLN2, Settings::defaults(&RSLN2), data)?;
        ensure!(draws >= 100, Argument, "option draws must be at least 100");
        let estimator = Estimator::new(Variant::TwoRegimes, &sample, isa);
        let problem = estimator.problem(&[None; 6]);
        let mut optimum = estimator.usual(&problem)?.point;
        optimum[4] = optimum[4].max(optimum[1]);
        let logit = |p: f64| log(p / (1.0 - p)).clamp(-7.0, 7.0);
        let centre = Vector6::new(
            optimum[0],
            log(optimum[1]),
            logit(optimum[2]),
            optimum[3],
            log(optimum[4]),
            logit(optimum[5]),
        );
        let spread = Vector6::new(sample.deviation, 1.0, 8.0, 4.0 * sample.deviation, 2.0, 8.0)
            / (sample.returns.len() as f64).sqrt();
        let mut streams: Vec<Stream> = (0..BATCH as u64).map(|chain| Stream::new(seed, chain)).collect();
        // The chains start apart, so that their agreement means something.
        let scattered = |stream: &mut Stream| {
            let mut point = centre + spread.map(|width| 2.0 * width * stream.normal());
            (point[1], point[4]) = (point[1].min(point[4]), point[1].max(point[4]));
            point
        };
        let points: Vec<_> = streams.iter_mut().map(scattered).collect();
        let proposal = Matrix6::from_diagonal(&(spread * 0.7));
        let mut chains = Chains {
            sample: &sample,
            likelihood: problem.likelihood,
            streams,
            points,
            densities: Vec::new(),
            proposal,
        };
        chains.densities = chains.log_densities(&chains.points);
        let mut size = 0.8;
        for steps in WARM_UP {
            let (visited, acceptance_rate) = chains.run(steps)?;
            chains.tune(&visited, acceptance_rate, &mut size);
        }
        let (visited, acceptance_rate) = chains.run(draws)?;
        let of_chain = |chain: usize| visited[chain..].iter().step_by(BATCH).map(parameters).collect();
        Ok(Self { template, chains: (0..BATCH).map(of_chain).collect(), acceptance_rate })
    }

    pub fn names(&self) -> Vec<&'static str> {
        RSLN2.required(&self.template.settings)
    }

    /// The model of one draw.
    pub fn model(&self, draw: &[f64; 6]) -> Result<Model> {
        Model::new(Spec { params: named(self.names().into_iter().zip(*draw)), ..self.template.clone() })
    }
}
