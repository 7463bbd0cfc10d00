//! Lanes in memory: aligned rows, and the turn from one row per step to one row per scenario.

use super::Backend;
use fearless_simd::{f64x2, f64x8, prelude::*};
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
            prefetch(&line[0], Cache::Second);
        }
        self.rest = rest;
    }
}

/// Starts to fetch a value that will be read soon.
#[inline(always)]
pub fn fetch<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    for offset in (0..size_of_val(value)).step_by(64) {
        prefetch(start.wrapping_add(offset), Cache::Second);
    }
}

enum Cache {
    First,
    Second,
}

#[inline(always)]
#[allow(unsafe_code, unused_unsafe, unused_variables)]
fn prefetch<T>(value: *const T, into: Cache) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads and writes nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        let address = value.cast();
        match into {
            Cache::First => _mm_prefetch::<_MM_HINT_T0>(address),
            Cache::Second => _mm_prefetch::<_MM_HINT_T1>(address),
        }
    }
}

/// Writes eight values where the first-level cache is unlikely to hold them.
///
/// Intel's processors wait for the lines of such stores one by one, but for those of prefetches together.
#[inline(always)]
pub(super) fn store_cold<S: Backend>(values: f64x8<S>, out: &mut [f64]) {
    prefetch(&out[7], Cache::First);
    values.store_slice(&mut out[..8]);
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
    // With a stride that cannot overflow, one check of the bounds serves a whole square.
    assert!(stride <= usize::MAX / 16);
    let zero = f64x8::splat(simd, 0.0);
    // Infinity and NaN survive a sum.
    let mut totals = [zero; 2];
    for (block, picks) in picks.as_chunks::<8>().0.iter().enumerate() {
        let mut picked = [&rows[0]; 8];
        for i in 0..8 {
            picked[i] = &rows[picks[i]];
        }
        for part in 0..(lanes / 8).min(WIDTH / 8) {
            let target = &mut out[8 * (part * stride + block)..][..7 * stride + 8];
            if S::WIDE {
                turn_square(simd, &picked, 8 * part, target, stride, &mut totals);
            } else {
                turn_pairs(simd, &picked, 8 * part, target, stride, &mut totals);
            }
        }
    }
    let mut total = (totals[0] + totals[1]).to_array().iter().sum::<f64>();
    for lane in if whole_picks == picks.len() { whole_lanes } else { 0 }..lanes {
        for k in if lane < whole_lanes { whole_picks } else { 0 }..picks.len() {
            out[lane * stride + k] = rows[picks[k]][lane];
            total += rows[picks[k]][lane];
        }
    }
    total.is_finite() || picks.iter().all(|&pick| rows[pick][..lanes].iter().all(|value| value.is_finite()))
}

/// Turns eight lanes of eight rows within the registers.
#[inline(always)]
fn turn_square<S: Backend>(
    simd: S,
    rows: &[&Row; 8],
    lane: usize,
    out: &mut [f64],
    stride: usize,
    totals: &mut [f64x8<S>; 2],
) {
    let mut square = [totals[0]; 8];
    for i in 0..8 {
        square[i] = f64x8::from_slice(simd, &rows[i][lane..lane + 8]);
        totals[i % 2] += square[i];
    }
    for _ in 0..3 {
        let before = square;
        for i in 0..4 {
            (square[2 * i], square[2 * i + 1]) = before[i].interleave(before[i + 4]);
        }
    }
    for (i, values) in square.iter().enumerate() {
        store_cold(*values, &mut out[i * stride..][..8]);
    }
}

/// The same, two lanes at a time, for registers that cannot hold the square.
#[inline(always)]
fn turn_pairs<S: Backend>(
    simd: S,
    rows: &[&Row; 8],
    lane: usize,
    out: &mut [f64],
    stride: usize,
    totals: &mut [f64x8<S>; 2],
) {
    for pair in [0, 2, 4, 6] {
        let mut turned = [(f64x2::splat(simd, 0.0), f64x2::splat(simd, 0.0)); 4];
        for i in 0..4 {
            let at = lane + pair..lane + pair + 2;
            turned[i] = f64x2::from_slice(simd, &rows[2 * i][at.clone()])
                .interleave(f64x2::from_slice(simd, &rows[2 * i + 1][at]));
        }
        let [a, b, c, d] = turned;
        let lines = [a.0.combine(b.0).combine(c.0.combine(d.0)), a.1.combine(b.1).combine(c.1.combine(d.1))];
        for i in 0..2 {
            totals[i] += lines[i];
            store_cold(lines[i], &mut out[(pair + i) * stride..][..8]);
        }
    }
}

/// `in_parts!(S, lane, N = 2 => block)` covers a [`Row`] with `Lanes<S, N>` from each `lane`: all at once where the
/// registers hold that, and else with the `N` that is given. WebAssembly's registers hold least, so there it is 1.
#[macro_export]
macro_rules! in_parts {
    ($S:ident, $lane:ident, $N:ident = $narrow:literal => $body:block) => {
        if $S::WIDE {
            const $N: usize = 4;
            let $lane = 0;
            $body
        } else {
            const $N: usize = if cfg!(target_arch = "wasm32") { 1 } else { $narrow };
            for $lane in (0..$crate::lanes::WIDTH).step_by(8 * $N) $body
        }
    };
}
