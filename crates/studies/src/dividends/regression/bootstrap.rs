//! How often a model without predictability gives as large a slope.
//!
//! A fall in price raises the yield, and the yield is persistent, so the slope is biased upwards. The null
//! model keeps both facts and the overlap, and nothing else:
//!
//! ```text
//! yield(t + 1) = mean + rho * (yield(t) - mean) + v(t)
//! return(t)    = u(t) + ... + u(t + overlap - 1),    with the pairs (u, v) drawn from the data's own
//! ```

use super::Line;
use crate::dividends::Observations;
use esgkit_numerics::random::Stream;
use esgkit_numerics::stats::sample::mean;
use esgkit_numerics::{Result, limits, parallel};
use esgkit_table::Key;

pub const REPLICATES: Key = Key::new("replicates", "").about("regression bootstrap");

pub struct Test {
    /// The one-sided probability of a t ratio at least as high.
    pub p_value: f64,
    /// The mean slope when the true one is 0.
    pub bias: f64,
}

/// The statistics of a regression of returns on yields.
#[derive(Clone, Copy, Default)]
struct Statistics {
    slope: f64,
    /// At one sample size, the correlation ranks samples as the t ratio does.
    correlation: f64,
}

struct NullModel {
    /// The best estimate of `rho`.
    persistence: f64,
    /// That estimate plus 1.5 standard errors. The samples with the highest slopes understate `rho` most, so a test
    /// at the best estimate rejects too often.
    prudent_persistence: f64,
    /// Each pair is `u` and `v`.
    shocks: Vec<(f64, f64)>,
    /// The first yield, less the mean.
    start: f64,
    count: usize,
    overlap: usize,
}

impl NullModel {
    fn new(returns: &[f64], yields: &[f64], overlap: usize) -> Result<Self> {
        let count = returns.len();
        let min_count = overlap + 8;
        ensure!(
            count >= min_count,
            Data,
            "too few observations: the bootstrap needs at least {min_count}, not {count}"
        );
        let no_shocks = |_| error!(Data, "the yield moves without surprises, so there is nothing to bootstrap");
        let autoregression = Line::fit(&yields[1..], &yields[..count - 1]).map_err(no_shocks)?;
        // Kendall's correction, as least squares understates persistence.
        let persistence = (autoregression.beta + (1.0 + 3.0 * autoregression.beta) / count as f64).clamp(-1.0, 1.0);
        let std_error = autoregression.errors(1, None)?.ordinary.beta.sqrt();
        let prudent_persistence = (persistence + 1.5 * std_error).min(1.0);
        let innovations: Vec<f64> = yields.windows(2).map(|pair| pair[1] - persistence * pair[0]).collect();
        // One period's return is not observed where returns overlap. It is rebuilt from its slope on the yield's
        // innovation and its share of the rest, which without overlap is the return itself.
        let spans: Vec<f64> = innovations.windows(overlap).map(|span| span.iter().sum()).collect();
        let link = Line::fit(&returns[..spans.len()], &spans)?;
        let centre = mean(&innovations[..spans.len()]);
        let shock = |(rest, v): (&f64, &f64)| (link.beta * (v - centre) + rest / (overlap as f64).sqrt(), v - centre);
        let shocks = link.residuals.iter().zip(&innovations).map(shock).collect();
        Ok(Self { persistence, prudent_persistence, shocks, start: yields[0] - mean(yields), count, overlap })
    }

    /// A slope at the best estimate of persistence, and a correlation at the prudent one.
    fn sample(&self, mut stream: Stream) -> Statistics {
        let draws: Vec<_> =
            (1..self.count + self.overlap).map(|_| self.shocks[stream.below(self.shocks.len())]).collect();
        let path = |start: f64, next: &dyn Fn(f64, (f64, f64)) -> f64| -> Vec<f64> {
            let later = draws.iter().scan(start, |level, &draw| {
                *level = next(*level, draw);
                Some(*level)
            });
            [start].into_iter().chain(later).collect()
        };
        let gains = path(0.0, &|gain, (u, _)| gain + u);
        let returns: Vec<f64> = gains.iter().zip(&gains[self.overlap..]).map(|(start, end)| end - start).collect();
        let at = |rho: f64| statistics(&returns, &path(self.start, &|x, (_, v)| rho * x + v)[..self.count]);
        Statistics { slope: at(self.persistence).slope, correlation: at(self.prudent_persistence).correlation }
    }
}

/// At one sample size, the correlation ranks samples as the t ratio does.
fn statistics(returns: &[f64], yields: &[f64]) -> Statistics {
    let mean_y = mean(returns);
    let mean_x = mean(yields);
    let mut xx = 0.0;
    let mut xy = 0.0;
    let mut yy = 0.0;
    for (y, x) in returns.iter().zip(yields).map(|(y, x)| (y - mean_y, x - mean_x)) {
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    if xx * yy > 0.0 {
        Statistics { slope: xy / xx, correlation: xy / (xx * yy).sqrt() }
    } else {
        Statistics::default()
    }
}

pub fn test(data: &Observations, replicates: usize, seed: u64, threads: usize) -> Result<Test> {
    limits::YIELD_WORK.check_product(&[limits::REPLICATES.check(replicates)?, data.len()])?;
    let yields = data.required_yields()?;
    let null_model = NullModel::new(&data.returns, yields, data.overlap)?;
    let observed = statistics(&data.returns, yields).correlation;
    let samples = parallel::map(threads, replicates, |index| Ok(null_model.sample(Stream::new(seed, index as u64))))?;
    let as_high = samples.iter().filter(|sample| sample.correlation >= observed).count();
    Ok(Test {
        p_value: (as_high + 1) as f64 / (replicates + 1) as f64,
        bias: samples.iter().map(|sample| sample.slope).sum::<f64>() / replicates as f64,
    })
}
