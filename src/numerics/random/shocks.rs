//! Uniform, normal and Student t shocks for a row of scenarios. Nothing is rejected, so any step can be addressed.

use super::philox::{Keys, LOW};
use crate::numerics::lanes::{Backend, Isa, Lanes, Lookahead, Row, WIDTH, Words, dispatch};

/// The distribution of one channel of shocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shock {
    /// On (0, 1), in steps of `2^-32`: for choosing regimes.
    Uniform,
    /// Box and Muller's transform. The radius has 64 random bits, so the tails reach 9.4 standard deviations.
    Normal,
    /// Bailey's polar transform, scaled to variance 1.
    StudentT { nu: f64 },
}

/// A channel's number and distribution.
pub type Channel = (u32, Shock);

/// The shocks of [`WIDTH`] consecutive scenarios.
pub struct Source {
    keys: Keys,
    scenarios: [u64; WIDTH],
    /// -1 in the lanes that mirror their antithetic partners.
    mirror: Option<Row>,
}

impl Source {
    /// With `antithetic`, scenarios `2k` and `2k + 1` take the shocks of plain scenario `k` and their mirror image.
    pub fn new(seed: u64, first_scenario: u64, antithetic: bool) -> Self {
        let scenarios: [u64; WIDTH] = std::array::from_fn(|lane| first_scenario.wrapping_add(lane as u64));
        Self {
            keys: Keys::new(seed),
            scenarios: scenarios.map(|scenario| scenario >> u32::from(antithetic)),
            mirror: antithetic.then(|| Row(scenarios.map(|scenario| if scenario % 2 == 1 { -1.0 } else { 1.0 }))),
        }
    }

    /// Fills one row for each step from `first_step`. That and the number of rows must be multiples of 4.
    ///
    /// `ahead` advances at least once for every two rows of normal or Student t shocks.
    pub fn fill(&self, isa: Isa, channel: Channel, first_step: usize, rows: &mut [Row], ahead: &mut Lookahead) {
        assert!(first_step.is_multiple_of(4) && rows.len().is_multiple_of(4));
        dispatch!(isa, simd => self.fill_on(simd, channel, first_step, rows, ahead));
        let Some(mirror) = &self.mirror else { return };
        let centre = if channel.1 == Shock::Uniform { 0.5 } else { 0.0 };
        for row in rows {
            for (value, sign) in row.iter_mut().zip(mirror.iter()) {
                *value = centre + sign * (*value - centre);
            }
        }
    }

    /// Takes as many lanes at a time as the registers hold.
    #[inline(always)]
    fn fill_on<S: Backend>(
        &self,
        simd: S,
        channel: Channel,
        first_step: usize,
        rows: &mut [Row],
        ahead: &mut Lookahead,
    ) {
        if S::WIDE {
            self.fill_lanes::<S, 4>(simd, 0, channel, first_step, rows, ahead);
        } else {
            let mut idle = Lookahead::default();
            for lane in [0, 16] {
                self.fill_lanes::<S, 2>(
                    simd,
                    lane,
                    channel,
                    first_step,
                    rows,
                    if lane == 0 { ahead } else { &mut idle },
                );
            }
        }
    }

    #[inline(always)]
    fn fill_lanes<S: Backend, const N: usize>(
        &self,
        simd: S,
        lane: usize,
        (channel, shock): Channel,
        first_step: usize,
        rows: &mut [Row],
        ahead: &mut Lookahead,
    ) {
        let scenarios = Words::<S, N>::load(simd, &self.scenarios[lane..]);
        match shock {
            Shock::Uniform => {
                for (block, rows) in rows.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    let words = self.words(scenarios, channel, first_step / 4 + block);
                    for i in 0..4 {
                        coarse_uniform(words[i]).store(&mut rows[i][lane..]);
                    }
                }
            }
            Shock::Normal => {
                for (block, [even, odd]) in rows.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                    let (uniform, angle) = uniform_and_angle(self.words(scenarios, channel, first_step / 2 + block));
                    let (cos, sin) = angle.polar_pi((uniform.ln() * -2.0).sqrt());
                    cos.store(&mut even[lane..]);
                    sin.store(&mut odd[lane..]);
                    ahead.advance();
                }
            }
            Shock::StudentT { nu } => {
                // The sine would be uncorrelated with the cosine but not independent of it, so it is not used.
                for (block, row) in rows.iter_mut().enumerate() {
                    let (uniform, angle) = uniform_and_angle(self.words(scenarios, channel, first_step + block));
                    let radius = (((uniform.ln() * (-2.0 / nu)).exp() - 1.0) * (nu - 2.0)).sqrt();
                    angle.polar_pi(radius).0.store(&mut row[lane..]);
                    ahead.advance();
                }
            }
        }
    }

    #[inline(always)]
    fn words<S: Backend, const N: usize>(
        &self,
        scenarios: Words<S, N>,
        channel: u32,
        block: usize,
    ) -> [Words<S, N>; 4] {
        let simd = scenarios.simd();
        self.keys.encrypt([
            scenarios,
            Words::splat(simd, block as u64),
            scenarios >> 32,
            Words::splat(simd, channel.into()),
        ])
    }
}

/// `(word + 1/2) / 2^32`.
#[inline(always)]
fn coarse_uniform<S: Backend, const N: usize>(word: Words<S, N>) -> Lanes<S, N> {
    // At 2^20 the last bit of a double is worth 2^-32.
    const BASE: f64 = (1u64 << 20) as f64;
    ((word & LOW) | BASE.to_bits()).as_doubles() - (BASE - 0.5 / (1u64 << 32) as f64)
}

/// A uniform on (0, 1] from the first two words, and an angle of 2 to 4 half-turns from 52 bits of the last two.
#[inline(always)]
fn uniform_and_angle<S: Backend, const N: usize>(words: [Words<S, N>; 4]) -> (Lanes<S, N>, Lanes<S, N>) {
    const STEP: f64 = 1.0 / (1u128 << 64) as f64;
    let radial = (words[0] << 32) | (words[1] & LOW);
    let angular = (words[2] << 32) | (words[3] & LOW);
    (radial.rounded().mul_add(STEP, STEP / 2.0), ((angular >> 12) | 2f64.to_bits()).as_doubles())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::normal;
    use statrs::distribution::{ContinuousCDF, StudentsT};

    fn draws(shock: Shock, rows: usize) -> Vec<Row> {
        let mut rows = vec![Row::default(); rows];
        Source::new(7, 0, false).fill(Isa::best(), (0, shock), 0, &mut rows, &mut Lookahead::default());
        rows
    }

    fn assert_frequencies(rows: &[Row], points: &[f64], cdf: impl Fn(f64) -> f64) {
        let count = (rows.len() * WIDTH) as f64;
        for &point in points {
            let seen = rows.iter().flat_map(|row| row.iter()).filter(|&&value| value < point).count() as f64;
            let p = cdf(point);
            assert!((seen - count * p).abs() < 4.0 * (count * p * (1.0 - p)).sqrt(), "{seen} below {point}");
        }
    }

    #[test]
    fn each_shock_has_its_distribution() {
        assert_frequencies(&draws(Shock::Normal, 400_000), &[-4.5, -4.0, -3.0, -1.0, 0.0, 2.0, 4.0, 4.5], normal::cdf);
        assert_frequencies(&draws(Shock::Uniform, 40_000), &[1e-4, 0.0371, 0.5, 0.9999], |u| u);
        let t = StudentsT::new(0.0, (3f64 / 5.0).sqrt(), 5.0).unwrap();
        assert_frequencies(&draws(Shock::StudentT { nu: 5.0 }, 40_000), &[-8.0, -2.0, 0.3, 5.0], |x| t.cdf(x));
    }

    #[inline(always)]
    fn radius<S: Backend>(simd: S, low_word: u64) -> f64 {
        let zero = Words::<S, 1>::splat(simd, 0);
        let (uniform, angle) = uniform_and_angle([zero, zero + low_word, zero, zero]);
        angle.polar_pi((uniform.ln() * -2.0).sqrt()).0.sum() / 8.0
    }

    #[test]
    fn the_far_tail_is_exact_to_rounding() {
        for word in [0, 1, 1000, LOW] {
            let exact = (-2.0 * libm::log((word as f64 + 0.5) / (1u128 << 64) as f64)).sqrt();
            assert!((dispatch!(Isa::best(), s => radius(s, word)) / exact - 1.0).abs() < 4e-16);
        }
        assert!(dispatch!(Isa::best(), s => radius(s, 0)) > 9.4);
    }
}
