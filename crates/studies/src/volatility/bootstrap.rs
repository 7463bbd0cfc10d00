//! Confidence bands for volatilities, from histories that are pieced together out of blocks of the real returns.
//!
//! Each replicate is compared with the estimate from one very long such history, which is their true value. Dividing
//! the real estimate by those ratios gives a band that allows for the estimator's bias as well as its spread.

use super::History;
use esgkit_numerics::random::Stream;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, check, limits, parallel};
use esgkit_table::{Key, Options, keys};

const REPLICATES: Key = Key::new("replicates", "400").about("volatility bootstrap");
const BLOCK_YEARS: Key = Key::new("block_years", "");
pub const OPTIONS: &[&Key] = &[&REPLICATES, &BLOCK_YEARS, &keys::CONFIDENCE, &keys::SEED];

/// How many times longer than the real one the long history is, where memory allows.
const STRETCH: usize = 50;

pub struct Bootstrap {
    replicates: usize,
    block: usize,
    confidence: f64,
    seed: u64,
    threads: usize,
}

impl Bootstrap {
    /// Reads the options, and gives `None` if the user wants no bands.
    pub fn from_options(options: &Options, history: &History) -> Result<Option<Self>> {
        let replicates = limits::REPLICATES.check(check::whole("option replicates", options.number(&REPLICATES)?)?)?;
        if replicates == 0 {
            return Ok(None);
        }
        ensure!(replicates >= 20, Argument, "option replicates must be 20 or more, or 0 for no bands");
        let years =
            options.optional_number(&BLOCK_YEARS)?.unwrap_or(history.years(history.returns() / 10 + 1).min(1.0));
        let block =
            ((check::positive("option block_years", years)? * history.periods_per_year).round() as usize).max(1);
        ensure!(block <= history.returns().div_ceil(2), Argument, "option block_years may be at most half the history");
        let confidence = keys::confidence(options)?;
        Ok(Some(Self { replicates, block, confidence, seed: keys::seed(options)?, threads: keys::threads(options)? }))
    }

    /// Blocks start anywhere and wrap round, so that every return is as likely as any other.
    fn resample(&self, history: &History, number: usize, returns: usize) -> History {
        let mut stream = Stream::new(self.seed, number as u64);
        let prices = &history.log_prices;
        let mut log_prices = vec![0.0];
        let mut time = 0;
        for drawn in 0..returns {
            time =
                if drawn % self.block == 0 { stream.below(history.returns()) } else { (time + 1) % history.returns() };
            log_prices.push(log_prices[drawn] + prices[time + 1] - prices[time]);
        }
        History::of_forwards(log_prices, history.periods_per_year)
    }

    /// Gives, for each of the `count` volatilities that `estimate` gives, the two factors that turn it into the ends of
    /// its band.
    pub fn factors(
        &self,
        history: &History,
        count: usize,
        estimate: impl Fn(&History) -> Result<Vec<Option<f64>>> + Sync,
    ) -> Result<Vec<Option<[f64; 2]>>> {
        limits::CELLS.check_product(&[self.replicates, count])?;
        let long = (STRETCH * history.returns()).min(4 * limits::ROWS.most);
        let estimates = parallel::map(self.threads, self.replicates + 1, |number| {
            estimate(&self.resample(history, number, if number == 0 { long } else { history.returns() }))
        })?;
        let factors = |place: usize| {
            let truth = estimates[0][place]?;
            let seen = sample::sorted(&estimates[1..].iter().filter_map(|each| each[place]).collect::<Vec<_>>());
            let tail = 0.5 * (1.0 - self.confidence);
            let ends = (10 * seen.len() >= 9 * self.replicates)
                .then(|| [1.0 - tail, tail].map(|level| truth / sample::quantile_of_sorted(&seen, level)));
            ends.filter(|ends| ends.iter().all(|end| end.is_finite()))
        };
        Ok((0..count).map(factors).collect())
    }
}
