//! The intervals of every window at one time, as the windows run in step, and their moments in cells of the log forward.

use super::History;
use esgkit_numerics::lanes::{Backend, Lanes, ROUNDER};

pub type Eight<S> = Lanes<S, 1>;

/// The sums over a cell's intervals of the powers 0 to 7 of their distance from its middle: alone, and times their squared returns.
pub type Moments<S> = [Eight<S>; 2];

/// Neighbouring windows often share a cell, so they take turns between copies of it and need not wait for each other.
const COPIES: usize = 2;

pub struct CrossSection<'a, S: Backend> {
    history: &'a History,
    step: usize,
    length: usize,
    pub windows: usize,
    /// The log prices, dealt into a row for each remainder by `step`, so that the windows' prices at one time lie together.
    dealt: Vec<f64>,
    row_len: usize,
    bases: Vec<f64>,
    /// The log forwards at each end of the intervals. The padding repeats the first.
    now: Vec<f64>,
    next: Vec<f64>,
    /// The cells in a unit of the log forward.
    scale: f64,
    placed: Vec<Placed<S>>,
    cells: Vec<Moments<S>>,
}

/// Eight intervals.
#[derive(Clone, Copy)]
struct Placed<S: Backend> {
    /// Each cell's number is in the low bits of its lane.
    cell: Eight<S>,
    /// The distance from the cell's middle, to the powers 1, 2 and 4.
    powers: [Eight<S>; 3],
    square: Eight<S>,
}

impl<'a, S: Backend> CrossSection<'a, S> {
    /// Starts before the first interval of windows that begin every `step` prices.
    pub fn new(history: &'a History, step: usize, length: usize) -> Self {
        let windows = (history.returns() - length) / step + 1;
        let padded = windows.next_multiple_of(8);
        let row_len = history.returns() / step + 8;
        let price = |at: usize| history.log_prices.get(at / row_len + at % row_len * step).copied().unwrap_or(0.0);
        let base = |window: usize| history.log_forward(window.min(windows - 1) * step, length);
        Self {
            history,
            step,
            length,
            windows,
            dealt: (0..step * row_len).map(price).collect(),
            row_len,
            bases: (0..padded).map(base).collect(),
            now: vec![0.0; padded],
            next: vec![0.0; padded],
            scale: 0.0,
            placed: Vec::with_capacity(padded / 8),
            cells: Vec::new(),
        }
    }

    /// Moves on to the intervals with this term left. Gives the first cell of this height that they reach, and how many
    /// they span.
    #[inline(always)]
    pub fn advance(&mut self, simd: S, left: usize, height: f64) -> (f64, f64) {
        std::mem::swap(&mut self.now, &mut self.next);
        let history = self.history;
        let taken = self.length - left + 1;
        let prices = self.dealt[taken % self.step * self.row_len + taken / self.step..].chunks_exact(8);
        for ((forwards, prices), bases) in self.next.chunks_exact_mut(8).zip(prices).zip(self.bases.chunks_exact(8)) {
            (Eight::load(simd, prices) - Eight::load(simd, bases)).store(forwards);
        }
        let (forwards, padding) = self.next.split_at_mut(self.windows);
        if history.has_rates() {
            let carried = forwards.iter_mut().zip((taken..).step_by(self.step));
            carried.for_each(|(forward, time)| *forward += history.carry(time, left - 1));
        }
        padding.fill(forwards[0]);
        let mut lowest = Eight::load(simd, &self.now);
        let mut highest = Eight::load(simd, &self.now);
        for forwards in self.now.chunks_exact(8) {
            lowest = lowest.at_most(Eight::load(simd, forwards));
            highest = highest.at_least(Eight::load(simd, forwards));
        }
        let (lowest, highest) = (1..8).fold((lowest.lane(0), highest.lane(0)), |(low, high), i| {
            (low.min(lowest.lane(i)), high.max(highest.lane(i)))
        });
        self.scale = 1.0 / height;
        let first = lowest * self.scale + ROUNDER - ROUNDER;
        let last = highest * self.scale + ROUNDER - ROUNDER;
        (first, last - first + 1.0)
    }

    /// The log forwards and squared returns of eight intervals from this one.
    #[inline(always)]
    pub fn intervals(&self, simd: S, at: usize) -> (Eight<S>, Eight<S>) {
        let now = Eight::load(simd, &self.now[at..]);
        let next = Eight::load(simd, &self.next[at..]);
        (now, (next - now) * (next - now))
    }

    /// Sums the moments of the cells that [`CrossSection::advance`] gave.
    #[inline(always)]
    pub fn moments(&mut self, simd: S, first: f64, count: usize) -> &[Moments<S>] {
        self.placed.clear();
        for at in (0..self.windows).step_by(8) {
            let (log_forwards, square) = self.intervals(simd, at);
            let place = log_forwards * self.scale;
            let rounded = place + ROUNDER;
            let distance = place - (rounded - ROUNDER);
            let second = distance * distance;
            self.placed.push(Placed { cell: rounded - first, powers: [distance, second, second * second], square });
        }
        let blank = [Eight::splat(simd, 0.0); 2];
        if self.cells.len() < COPIES * count {
            self.cells.resize(COPIES * count, blank);
        }
        let cells = &mut self.cells.as_chunks_mut::<COPIES>().0[..count];
        for cell in cells.iter_mut() {
            *cell = [blank; COPIES];
        }
        let (whole, rest) = self.placed.split_at(self.windows / 8);
        for placed in whole {
            for lane in 0..8 {
                placed.add(lane, cells);
            }
        }
        for lane in 0..self.windows % 8 {
            rest[0].add(lane, cells);
        }
        for number in 0..count {
            let mut total = self.cells[COPIES * number];
            for [counts, squares] in &self.cells[COPIES * number..][1..COPIES] {
                total = [total[0] + *counts, total[1] + *squares];
            }
            self.cells[number] = total;
        }
        &self.cells[..count]
    }
}

impl<S: Backend> Placed<S> {
    #[inline(always)]
    fn add(&self, lane: usize, cells: &mut [[Moments<S>; COPIES]]) {
        let powers = self.factor(lane, 0) * self.factor(lane, 1) * self.factor(lane, 2);
        let cell = &mut cells[self.cell.lane(lane).to_bits() as u32 as usize][lane % COPIES];
        *cell = [cell[0] + powers, powers.mul_add(self.square.lane(lane), cell[1])];
    }

    /// One of `powers` in the lanes whose number has this bit, and 1 in the others.
    #[inline(always)]
    fn factor(&self, lane: usize, bit: usize) -> Eight<S> {
        const BITS: [[f64; 8]; 3] = [
            [0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0],
            [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0],
            [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0],
        ];
        let has_bit = Eight::load(self.cell.simd(), &BITS[bit]);
        has_bit.mul_add(self.powers[bit].lane(lane), 1.0 - has_bit)
    }
}
