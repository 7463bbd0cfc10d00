//! Lanes in memory: aligned rows, and the turn from one row per step to one row per scenario.

use super::Backend;
use fearless_simd::{f64x8, prelude::*};
use std::ops::{Deref, DerefMut};

/// The number of scenarios that are simulated together.
pub const WIDTH: usize = 32;

/// One value for each of [`WIDTH`] scenarios.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Row(pub [f64; WIDTH]);

impl Deref for Row {
    type Target = [f64];
    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

/// Fetches memory that will be written next, a little at a time, so that the wait hides behind arithmetic.
#[derive(Default)]
pub struct Lookahead<'a> {
    rest: &'a [f64],
    /// Cache lines for each call of [`Lookahead::advance`].
    lines: usize,
}

impl<'a> Lookahead<'a> {
    /// Covers `memory` in about `calls` calls.
    pub fn new(memory: &'a [f64], calls: usize) -> Self {
        Self { rest: memory, lines: memory.len().div_ceil(8 * calls.max(1)) }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        let Some((now, rest)) = self.rest.split_at_checked(8 * self.lines) else { return };
        for line in now.as_chunks::<8>().0 {
            prefetch(&line[0]);
        }
        self.rest = rest;
    }
}

#[inline(always)]
#[allow(unsafe_code, unused_unsafe, unused_variables)]
fn prefetch(value: &f64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads and writes nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).cast());
    }
}

/// Sets `out[lane * stride + k] = rows[picks[k]][lane]` for the first `lanes` lanes, and says whether all are finite.
#[inline(always)]
pub fn transpose<S: Backend>(
    simd: S,
    rows: &[Row],
    picks: &[usize],
    lanes: usize,
    out: &mut [f64],
    stride: usize,
) -> bool {
    let (whole_lanes, whole_picks) = (lanes / 8 * 8, picks.len() / 8 * 8);
    let zero = f64x8::splat(simd, 0.0);
    // Infinity and NaN survive a sum.
    let mut totals = [zero; 4];
    for (block, picks) in picks.as_chunks::<8>().0.iter().enumerate() {
        let mut picked = [&rows[0]; 8];
        for i in 0..8 {
            picked[i] = &rows[picks[i]];
        }
        for part in 0..(lanes / 8).min(WIDTH / 8) {
            let mut square = [zero; 8];
            for i in 0..8 {
                square[i] = f64x8::from_slice(simd, &picked[i][8 * part..8 * part + 8]);
                totals[i % 4] += square[i];
            }
            for _ in 0..3 {
                let before = square;
                for i in 0..4 {
                    (square[2 * i], square[2 * i + 1]) = before[i].interleave(before[i + 4]);
                }
            }
            let target = &mut out[8 * (part * stride + block)..];
            for (i, values) in square.iter().enumerate() {
                values.store_slice(&mut target[i * stride..i * stride + 8]);
            }
        }
    }
    let mut total = (totals[0] + totals[1] + totals[2] + totals[3]).to_array().iter().sum::<f64>();
    for lane in if whole_picks == picks.len() { whole_lanes } else { 0 }..lanes {
        for k in if lane < whole_lanes { whole_picks } else { 0 }..picks.len() {
            out[lane * stride + k] = rows[picks[k]][lane];
            total += rows[picks[k]][lane];
        }
    }
    total.is_finite() || picks.iter().all(|&pick| rows[pick][..lanes].iter().all(|value| value.is_finite()))
}
