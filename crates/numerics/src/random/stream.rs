//! One sequence of draws from the same generator, for bootstraps and Markov chains.

use super::philox::{Keys, LOW};
use rand::{Rng, TryRng};
use std::convert::Infallible;
use std::f64::consts::TAU;

/// No scenario uses this channel, so a seed can serve both purposes.
const CHANNEL: u64 = LOW;

/// Sequence number `index` of a seed. Give each replicate its own, and results do not depend on the thread count.
pub struct Stream {
    keys: Keys,
    index: u64,
    block: u64,
    spare: Option<u64>,
}

impl Stream {
    pub fn new(seed: u64, index: u64) -> Self {
        Self { keys: Keys::new(seed), index, block: 0, spare: None }
    }

    /// Uniform on (0, 1).
    pub fn uniform(&mut self) -> f64 {
        ((self.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Standard normal. rand_distr's samplers use the platform's maths and may change between versions.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * libm::log(self.uniform())).sqrt() * libm::cos(TAU * self.uniform())
    }

    /// Uniform on `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.next_u64()) * count as u128) >> 64) as usize
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.next_u64() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.spare.take().unwrap_or_else(|| {
            let words = self.keys.encrypt([self.index, self.block, self.index >> 32, CHANNEL]);
            self.block += 1;
            self.spare = Some(words[2] << 32 | words[3] & LOW);
            words[0] << 32 | words[1] & LOW
        }))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_u64().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}
