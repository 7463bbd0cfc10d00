//! Spells rows as lines of text. NaN stands for a blank.

use super::layout::Sheet;
use super::set::Block;

/// About how many values are turned into digits before any is copied. A copy made at once would wait for their stores.
const VALUES_AT_ONCE: usize = 128;

/// The most bytes that a row's labels take with their padding, and that a value takes beyond its decimals.
const LABEL_BYTES: usize = 48;
const VALUE_BYTES: usize = 32;

/// Text in memory that has room enough. Unlike a vector's, its length can stay in a register.
struct Text<'a> {
    bytes: &'a mut [u8],
    length: usize,
}

impl Text<'_> {
    #[inline(always)]
    fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    #[inline(always)]
    fn push_label(&mut self, label: &Label) {
        self.push(&label.text);
        self.length -= label.text.len() - usize::from(label.length);
    }

    /// Appends a row's values and ends its line. `push` is given each that is not blank, with what came beside it.
    #[inline(always)]
    fn push_values<T>(&mut self, values: impl Iterator<Item = (f64, T)>, push: impl Fn(&mut Self, f64, T)) {
        for (value, beside) in values {
            if !value.is_nan() {
                push(self, value, beside);
            }
            self.push(b",");
        }
        self.bytes[self.length - 1] = b'\n';
    }

    /// Appends the fewest digits that read back to a value's bits.
    #[inline(always)]
    fn push_exact(&mut self, value: f64, digits: &[u8]) {
        match (digits.first_chunk::<16>(), digits.last_chunk::<16>()) {
            // Files have always had 1e16 for 1e+16.
            _ if value.abs() >= 1e16 => digits.split(|&byte| byte == b'+').for_each(|part| self.push(part)),
            // Two copies of a fixed size, which overlap, are quicker than one of any size.
            (Some(first), Some(last)) => {
                self.push(first);
                self.length -= first.len() + last.len() - digits.len();
                self.push(last);
            }
            _ => self.push(digits),
        }
    }

    /// Appends a rounded number with no zero at its end. `zero` stands before the point of one below 1.
    #[inline(always)]
    fn push_rounded(&mut self, value: f64, decimals: usize, zero: &str) {
        let units = (value.abs() * (0..decimals).fold(1.0, |scale, _| 10.0 * scale)).round_ties_even();
        if units == 0.0 {
            return self.push(b"0");
        }
        if units >= 1e18 {
            return self.push_exact(value, zmij::Buffer::new().format_finite(value).as_bytes());
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(units as u64);
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
        if value < 0.0 {
            self.push(b"-");
        }
        self.push(if whole.is_empty() { zero } else { whole }.as_bytes());
        if fraction.bytes().any(|digit| digit != b'0') {
            self.push(b".");
            (fraction.len()..decimals).for_each(|_| self.push(b"0"));
            self.push(fraction.trim_end_matches('0').as_bytes());
        }
    }
}

/// A scenario's or a step's number with its comma, padded so that it can be copied without a loop.
#[derive(Clone, Copy)]
struct Label {
    number: u64,
    text: [u8; 23],
    length: u8,
}

impl Label {
    fn new(number: u64) -> Self {
        let mut buffer = itoa::Buffer::new();
        let mut text = [b','; 23];
        let digits = buffer.format(number).as_bytes();
        text[..digits.len()].copy_from_slice(digits);
        Self { number, text, length: digits.len() as u8 + 1 }
    }
}

/// The lines of some blocks of one file. Its memory serves one batch after another.
#[derive(Default)]
pub struct Lines {
    /// The text, and then room for more.
    bytes: Vec<u8>,
    length: usize,
    /// The steps of the last block, which the next one repeats.
    steps: Vec<Label>,
    buffers: Vec<zmij::Buffer>,
}

impl Lines {
    pub fn text(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Appends a line for each row of a block.
    pub fn push_block(&mut self, sheet: &Sheet, block: Block) {
        let Sheet { lead, decimals, leading_zero, .. } = *sheet;
        if !self.steps.iter().map(|label| &label.number).eq(block.steps) {
            self.steps = block.steps.iter().map(|&step| Label::new(step)).collect();
        }
        let starts = RowStarts { lead, scenario: Label::new(block.scenario), steps: &self.steps, keys: block.keys };
        let rows_at_once = VALUES_AT_ONCE.div_ceil(block.width);
        let lead_and_keys = lead.map_or(0, str::len) + block.keys.iter().map(String::len).max().unwrap_or(0);
        let row_bytes = lead_and_keys + LABEL_BYTES + block.width * (VALUE_BYTES + decimals.unwrap_or(0));
        self.buffers.resize_with(rows_at_once * block.width, zmij::Buffer::new);
        for (first, values) in (0..).step_by(rows_at_once).zip(block.values.chunks(self.buffers.len())) {
            self.bytes.resize(self.bytes.len().max(self.length + rows_at_once * row_bytes), 0);
            let mut text = Text { bytes: &mut self.bytes[self.length..], length: 0 };
            if let Some(decimals) = decimals {
                for (row, values) in (first..).zip(values.chunks_exact(block.width)) {
                    starts.push(&mut text, row);
                    text.push_values(values.iter().map(|&it| (it, ())), |text, value, ()| {
                        text.push_rounded(value, decimals, leading_zero)
                    });
                }
            } else {
                let spelt: Vec<_> = self.buffers.iter_mut().zip(values).map(|(it, &x)| (x, it.format(x))).collect();
                for (row, spelt) in (first..).zip(spelt.chunks_exact(block.width)) {
                    starts.push(&mut text, row);
                    text.push_values(spelt.iter().copied(), |text, value, digits| {
                        text.push_exact(value, digits.as_bytes())
                    });
                }
            }
            self.length += text.length;
        }
    }
}

/// What stands before the values in each row of a block.
struct RowStarts<'a> {
    lead: Option<&'static str>,
    scenario: Label,
    steps: &'a [Label],
    keys: &'a [String],
}

impl RowStarts<'_> {
    #[inline(always)]
    fn push(&self, text: &mut Text, row: usize) {
        if let Some(lead) = self.lead {
            lead.bytes().for_each(|byte| text.push(&[byte]));
            text.push_label(&self.scenario);
            if let Some(step) = self.steps.get(row) {
                text.push_label(step);
            }
        }
        if let Some(keys) = self.keys.get(row) {
            text.push(keys.as_bytes());
        }
    }
}
