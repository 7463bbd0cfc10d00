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
    // Zero times anything but a finite number is NaN, and NaN survives a sum.
    let mut probes = [zero; 4];
    for lane in (0..whole_lanes).step_by(8) {
        for (block, picks) in picks.as_chunks::<8>().0.iter().enumerate() {
            let mut square = [zero; 8];
            for i in 0..8 {
                square[i] = f64x8::from_slice(simd, &rows[picks[i]][lane..lane + 8]);
                probes[i % 4] = square[i].mul_add(zero, probes[i % 4]);
            }
            for _ in 0..3 {
                let before = square;
                for i in 0..4 {
                    (square[2 * i], square[2 * i + 1]) = before[i].interleave(before[i + 4]);
                }
            }
            for (i, values) in square.iter().enumerate() {
                values.store_slice(&mut out[(lane + i) * stride + 8 * block..][..8]);
            }
        }
    }
    let mut finite = (probes[0] + probes[1] + probes[2] + probes[3]).simd_eq(zero).all_true();
    for lane in 0..lanes {
        for k in if lane < whole_lanes { whole_picks } else { 0 }..picks.len() {
            let value = rows[picks[k]][lane];
            finite &= value.is_finite();
            out[lane * stride + k] = value;
        }
    }
    finite
}
