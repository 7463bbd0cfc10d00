//! Philox4x32-10, from Salmon, Moraes, Dror and Shaw, *Parallel random numbers: as easy as 1, 2, 3*.

use std::ops::{BitAnd, BitXor, Mul, Shr};

pub const LOW: u64 = 0xFFFF_FFFF;
const MULTIPLIERS: [u64; 2] = [0xD251_1F53, 0xCD9E_8D57];
const KEY_INCREMENTS: [u32; 2] = [0x9E37_79B9, 0xBB67_AE85];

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

    /// Four random 32-bit words for a counter of four, on plain words or on lanes of them.
    ///
    /// Words are held in 64 bits, and their upper halves are left dirty: the multiplier instruction ignores them.
    #[inline(always)]
    pub fn encrypt<W>(&self, counter: [W; 4]) -> [W; 4]
    where
        W: Copy + Mul<u64, Output = W> + BitAnd<u64, Output = W> + Shr<u32, Output = W>,
        W: BitXor<W, Output = W> + BitXor<u64, Output = W>,
    {
        let mut x = counter;
        // Written out, so that the compiler can lift what the first rounds share out of the loop over blocks.
        macro_rules! rounds {
            ($($round:literal)+) => {$(
                let (first, second) = ((x[0] & LOW) * MULTIPLIERS[0], (x[2] & LOW) * MULTIPLIERS[1]);
                x = [(second >> 32) ^ x[1] ^ self.0[$round][0], second, (first >> 32) ^ x[3] ^ self.0[$round][1], first];
            )+};
        }
        rounds!(0 1 2 3 4 5 6 7 8 9);
        x
    }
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
