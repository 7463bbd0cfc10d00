//! Convergence of Markov chains, as in Gelman and others, *Bayesian data analysis*, third edition, chapter 11.

use super::sample;

pub struct Convergence {
    /// The potential scale reduction of the chains, each split in two. It is near 1 when they agree.
    pub r_hat: f64,
    /// The number of independent draws that would estimate the mean as well.
    pub effective_draws: f64,
}

impl Convergence {
    /// Measures the convergence of chains of equal length.
    pub fn of(chains: &[Vec<f64>]) -> Self {
        let length = chains[0].len() / 2;
        let halves: Vec<&[f64]> = chains.iter().flat_map(|chain| chain.chunks_exact(length)).collect();
        let within = sample::mean(&halves.iter().map(|half| sample::variance(half)).collect::<Vec<_>>());
        let spread = sample::std_dev(&halves.iter().map(|half| sample::mean(half)).collect::<Vec<_>>());
        let pooled = within + spread * spread;
        let correlation = |lag: usize| {
            let squares = halves.iter().flat_map(|half| half.iter().zip(&half[lag..])).map(|(a, b)| (a - b) * (a - b));
            1.0 - squares.sum::<f64>() / (2.0 * pooled * (halves.len() * (length - lag)) as f64)
        };
        // Geyer's rule: sum pairs of autocorrelations until one is negative.
        let pairs = (0..(length / 2).min(1000)).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
        let time = (2.0 * pairs.take_while(|&pair| pair > 0.0).sum::<f64>() - 1.0).max(1.0);
        let r_hat = (pooled / within * (length - 1) as f64 / length as f64).sqrt();
        Self { r_hat, effective_draws: (halves.len() * length) as f64 / time }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn measures_an_autoregression_and_notices_a_stray_chain() {
        let chain = |index| {
            let mut stream = Stream::new(5, index);
            let mut value = 0.0;
            std::iter::repeat_with(move || {
                value = 0.8 * value + stream.normal();
                value
            })
        };
        let mut chains: Vec<Vec<f64>> = (0..8).map(|index| chain(index).take(10_000).collect()).collect();
        let sound = Convergence::of(&chains);
        assert!(sound.r_hat < 1.005 && (sound.effective_draws / (80_000.0 / 9.0) - 1.0).abs() < 0.1);
        chains[0].iter_mut().for_each(|value| *value += 3.0);
        assert!(Convergence::of(&chains).r_hat > 1.1);
    }
}
