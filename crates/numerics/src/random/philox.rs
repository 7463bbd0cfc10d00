//! Philox4x32-10, from Salmon, Moraes, Dror and Shaw, *Parallel random numbers: as easy as 1, 2, 3*.

use crate::lanes::{Backend, Words};
use std::ops::{BitXor, Shr};

pub const LOW: u64 = 0xFFFF_FFFF;
const MULTIPLIERS: [u32; 2] = [0xD251_1F53, 0xCD9E_8D57];
const KEY_INCREMENTS: [u32; 2] = [0x9E37_79B9, 0xBB67_AE85];

/// The number of words that [`Keys::begin`] leaves.
pub const SHARED: usize = 5;

/// A 32-bit word, or lanes of them, held in 64 bits. The upper halves are left dirty: the multiplier ignores them.
pub trait Word: Copy + Shr<u32, Output = Self> + BitXor<Self, Output = Self> + BitXor<u64, Output = Self> {
    fn low_times(self, factor: u32) -> Self;
}

impl Word for u64 {
    #[inline(always)]
    fn low_times(self, factor: u32) -> Self {
        (self & LOW) * u64::from(factor)
    }
}

impl<S: Backend, const N: usize> Word for Words<S, N> {
    #[inline(always)]
    fn low_times(self, factor: u32) -> Self {
        Words::low_times(self, factor)
    }
}

/// The key of each round.
#[derive(Clone, Copy)]
pub struct Keys([[u64; 2]; 10]);

impl Keys {
    pub fn new(seed: u64) -> Self {
        let key = [seed as u32, (seed >> 32) as u32];
        Self(std::array::from_fn(|round| {
            [0, 1].map(|i| key[i].wrapping_add(KEY_INCREMENTS[i].wrapping_mul(round as u32)).into())
        }))
    }

    /// Four random 32-bit words for a counter of four.
    pub fn encrypt(&self, [first, block, third, fourth]: [u64; 4]) -> [u64; 4] {
        self.finish(self.begin([first, third, fourth]), block)
    }

    /// All that the first four rounds make of a counter's other words, which its blocks share.
    #[inline(always)]
    pub fn begin<W: Word>(&self, [first, third, fourth]: [W; 3]) -> [W; SHARED] {
        let keys = &self.0;
        let (left, right) = (product(first, 0), product(third, 1));
        let second_right = product((left >> 32) ^ fourth ^ keys[0][1], 1);
        let third_left = product((second_right >> 32) ^ right ^ keys[1][0], 0);
        [
            (right >> 32) ^ keys[0][0],
            left ^ keys[1][1],
            second_right ^ keys[2][0],
            (third_left >> 32) ^ keys[2][1],
            third_left ^ keys[3][1],
        ]
    }

    /// The words of the counter whose second word is `block`.
    #[inline(always)]
    pub fn finish<W: Word>(&self, shared: [W; SHARED], block: u64) -> [W; 4] {
        let keys = &self.0;
        let second_left = product(shared[0] ^ block, 0);
        let third_right = product((second_left >> 32) ^ shared[1], 1);
        let (left, right) = (product((third_right >> 32) ^ shared[2], 0), product(second_left ^ shared[3], 1));
        let mut x = [(right >> 32) ^ third_right ^ keys[3][0], right, (left >> 32) ^ shared[4], left];
        macro_rules! rounds {
            ($($round:literal)+) => {$(
                let (left, right) = (product(x[0], 0), product(x[2], 1));
                x = [(right >> 32) ^ x[1] ^ keys[$round][0], right, (left >> 32) ^ x[3] ^ keys[$round][1], left];
            )+};
        }
        rounds!(4 5 6 7 8 9);
        x
    }
}

#[inline(always)]
fn product<W: Word>(word: W, side: usize) -> W {
    word.low_times(MULTIPLIERS[side])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_known_answers_of_random123() {
        let words = |seed, counter: [u64; 4]| Keys::new(seed).encrypt(counter).map(|word| word & LOW);
        assert_eq!(words(0, [0; 4]), [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
        assert_eq!(words(u64::MAX, [LOW; 4]), [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd]);
        assert_eq!(
            words(0x299f31d0_a4093822, [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344]),
            [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1]
        );
    }
}
