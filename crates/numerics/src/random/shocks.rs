//! Uniform, normal and Student t shocks for a row of scenarios. Nothing is rejected, so any step can be addressed.

use super::philox::{Keys, LOW, SHARED};
use crate::lanes::{Backend, Isa, Lanes, Lookahead, Pack, Row, WIDTH, Words, dispatch, in_parts};

const WORD_STEP: f64 = 1.0 / (1u64 << 32) as f64;
/// A radial uniform below this is refined, so none is coarser than a millionth of itself.
const TAIL: f64 = 1.0 / 4096.0;
/// Added to a block's number to find its refinement.
const TAIL_BLOCKS: usize = 1 << 31;

/// The distribution of one channel of shocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shock {
    /// On (0, 1), in steps of `2^-32`.
    Uniform,
    /// A uniform at every fourth step only, which is enough to choose four steps' regimes.
    UniformPerFourSteps,
    /// Box and Muller's transform. In the tails the radius has 64 random bits, so the tails reach 9.4 standard deviations.
    Normal,
    /// Bailey's polar transform, scaled to variance 1.
    StudentT { nu: f64 },
}

impl Shock {
    pub fn is_uniform(self) -> bool {
        matches!(self, Shock::Uniform | Shock::UniformPerFourSteps)
    }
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

    /// Fills one row for each step from `first_step`. That must be a multiple of 16, and the number of rows of 4.
    ///
    /// `ahead` advances once for each row of normal or Student t shocks.
    pub fn fill(&self, isa: Isa, channel: Channel, first_step: usize, rows: &mut [Row], ahead: &mut Lookahead) {
        assert!(first_step.is_multiple_of(16) && rows.len().is_multiple_of(4));
        dispatch!(isa, simd => self.fill_on(simd, channel, first_step, rows, ahead));
        let Some(mirror) = &self.mirror else { return };
        let centre = if channel.1.is_uniform() { 0.5 } else { 0.0 };
        for row in rows {
            for (value, sign) in row.iter_mut().zip(mirror.iter()) {
                *value = centre + sign * (*value - centre);
            }
        }
    }

    /// The words are drawn first and transformed afterwards, in short loops whose turns the processor can overlap.
    #[inline(always)]
    fn fill_on<S: Backend>(
        &self,
        simd: S,
        (channel, shock): Channel,
        first_step: usize,
        rows: &mut [Row],
        ahead: &mut Lookahead,
    ) {
        let shared = self.begin(simd, channel);
        match shock {
            Shock::Uniform | Shock::UniformPerFourSteps => {
                let (stride, mut words) = (if shock == Shock::Uniform { 1 } else { 4 }, [Row::default(); 4]);
                for (block, rows) in (first_step / (4 * stride)..).zip(rows.chunks_mut(4 * stride)) {
                    self.draw(simd, &shared, block, &mut words);
                    for (words, rows) in words.iter().zip(rows.chunks_mut(stride)) {
                        uniform(Pack::load(simd, words).bits()).store(&mut rows[0]);
                    }
                }
            }
            Shock::Normal => {
                for (block, rows) in (first_step / 4..).zip(rows.as_chunks_mut::<4>().0) {
                    ahead.advance();
                    self.draw(simd, &shared, block, rows);
                    ahead.advance();
                }
                for (pair, [radial, _]) in (first_step / 2..).zip(rows.as_chunks_mut::<2>().0) {
                    (-self.radial(simd, channel, pair, radial).ln()).store(radial);
                }
                for [radial, angle] in rows.as_chunks_mut::<2>().0 {
                    ahead.advance();
                    in_parts!(S, lane, N = 1 => {
                        let word = Lanes::<S, N>::load(simd, &angle[lane..]).bits();
                        let (x, y) = on_circle(Lanes::load(simd, &radial[lane..]).sqrt(), word);
                        x.store(&mut radial[lane..]);
                        y.store(&mut angle[lane..]);
                    });
                }
            }
            Shock::StudentT { nu } => {
                let mut words = [Row::default(); 4];
                for (block, rows) in (first_step / 2..).zip(rows.as_chunks_mut::<2>().0) {
                    self.draw(simd, &shared, block, &mut words);
                    for (pair, (row, [radial, angle])) in
                        (2 * block..).zip(rows.iter_mut().zip(words.as_chunks_mut().0))
                    {
                        let log = self.radial(simd, channel, pair, radial).ln();
                        let half_square = ((log * (-2.0 / nu)).exp() - 1.0) * (0.5 * nu - 1.0);
                        // The two coordinates are uncorrelated but not independent, so only one is used.
                        on_circle(half_square.sqrt(), Pack::load(simd, angle).bits()).0.store(row);
                        ahead.advance();
                    }
                }
            }
        }
    }

    /// The bits that all of a channel's blocks start from.
    #[inline(always)]
    fn begin<S: Backend>(&self, simd: S, channel: u32) -> [Row; SHARED] {
        let mut rows = [Row::default(); SHARED];
        in_parts!(S, lane, N = 1 => {
            let scenarios = Words::<S, N>::load(simd, &self.scenarios[lane..]);
            let words = self.keys.begin([scenarios, scenarios >> 32, Words::splat(simd, channel.into())]);
            for i in 0..SHARED {
                words[i].as_doubles().store(&mut rows[i][lane..]);
            }
        });
        rows
    }

    /// Puts the bits of each of a block's four words in a row.
    #[inline(always)]
    fn draw<S: Backend>(&self, simd: S, shared: &[Row; SHARED], block: usize, rows: &mut [Row; 4]) {
        in_parts!(S, lane, N = 2 => {
            let mut begun = [Words::<S, N>::splat(simd, 0); SHARED];
            for i in 0..SHARED {
                begun[i] = Lanes::load(simd, &shared[i][lane..]).bits();
            }
            let words = self.keys.finish(begun, block as u64);
            for i in 0..4 {
                words[i].as_doubles().store(&mut rows[i][lane..]);
            }
        });
    }

    /// The uniform from the first word of the channel's pair of this number. `words` may be overwritten.
    #[inline(always)]
    fn radial<S: Backend>(&self, simd: S, channel: u32, pair: usize, words: &mut Row) -> Pack<S> {
        let coarse = uniform(Pack::load(simd, words).bits());
        if !coarse.below(TAIL).any() {
            return coarse;
        }
        coarse.store(words);
        self.refine_tail(channel, pair / 2, 2 * (pair % 2), words);
        Pack::load(simd, words)
    }

    /// A small uniform makes a tail value, and takes 32 more bits from a block of its own.
    #[cold]
    fn refine_tail(&self, channel: u32, block: usize, index: usize, uniforms: &mut Row) {
        for (coarse, &scenario) in uniforms.iter_mut().zip(&self.scenarios).filter(|(coarse, _)| **coarse < TAIL) {
            let words = self.keys.encrypt([scenario, (TAIL_BLOCKS + block) as u64, scenario >> 32, channel.into()]);
            *coarse += (((words[index] & LOW) as f64 + 0.5) * WORD_STEP - 0.5) * WORD_STEP;
        }
    }
}

/// `(word + 1/2) / 2^32`.
#[inline(always)]
fn uniform<S: Backend, const N: usize>(word: Words<S, N>) -> Lanes<S, N> {
    // At 2^20 the last bit of a double is worth 2^-32.
    const BASE: f64 = (1u64 << 20) as f64;
    ((word & LOW) | BASE.to_bits()).as_doubles() - (BASE - 0.5 * WORD_STEP)
}

/// A point at `sqrt(2)` times this distance. The word's low 30 bits give its angle in a quadrant, and the rest its signs.
#[inline(always)]
fn on_circle<S: Backend, const N: usize>(distance: Lanes<S, N>, word: Words<S, N>) -> (Lanes<S, N>, Lanes<S, N>) {
    // At 2^21 the last bit of a double is half a step of the angle.
    const BASE: f64 = (1u64 << 21) as f64;
    const SIGN: u64 = 1 << 63;
    let (x, y) = ((((word << 1) & (LOW >> 1)) | (BASE.to_bits() | 1)).as_doubles() - (BASE + 0.5)).quadrant();
    let (x, y) = (x.bits() ^ ((word << 32) & SIGN), y.bits() ^ ((word << 33) & SIGN));
    (x.as_doubles() * distance, y.as_doubles() * distance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::normal;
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

    #[test]
    fn the_far_tail_is_uniform_within_each_word() {
        let refined = |row: u64, word: u64| {
            let mut uniforms = Row([(word as f64 + 0.5) * WORD_STEP; WIDTH]);
            Source::new(7, 32 * row, false).refine_tail(0, 0, 0, &mut uniforms);
            Row(uniforms.0.map(|uniform| uniform / WORD_STEP - word as f64))
        };
        for word in [0, 1, (1 << 20) - 1] {
            let rows: Vec<Row> = (0..300).map(|row| refined(row, word)).collect();
            assert_frequencies(&rows, &[0.003, 0.25, 0.5, 0.997], |u| u);
        }
        assert_eq!(refined(0, 1 << 20).0, [0.5; WIDTH]);
    }
}
