//! Spells rows as lines of text. NaN stands for a blank.

use super::layout::Sheet;
use super::set::{Block, Row};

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
    #[cold]
    fn new(number: u64) -> Self {
        let mut buffer = itoa::Buffer::new();
        let mut text = [b','; 23];
        let digits = buffer.format(number).as_bytes();
        text[..digits.len()].copy_from_slice(digits);
        Self { number, text, length: digits.len() as u8 + 1 }
    }
}

/// How a file's rows are spelt.
pub struct Spelling {
    lead: Option<&'static str>,
    decimals: Option<usize>,
    leading_zero: &'static str,
    /// The labels that were last written, by their numbers' remainders. Nearly every row repeats them.
    labels: Box<[Label; Self::LABELS]>,
}

impl Spelling {
    const LABELS: usize = 1024;

    pub fn of(sheet: &Sheet) -> Self {
        let labels = Box::new([Label::new(0); Self::LABELS]);
        Self { lead: sheet.lead, decimals: sheet.decimals, leading_zero: sheet.leading_zero, labels }
    }

    /// Appends a line for each row of a block.
    pub fn push_block(&mut self, out: &mut Vec<u8>, block: Block) {
        let Self { decimals, leading_zero, .. } = *self;
        let rows_at_once = VALUES_AT_ONCE.div_ceil(block.width);
        let lead_and_keys = self.lead.map_or(0, str::len) + block.keys.iter().map(String::len).max().unwrap_or(0);
        let row_bytes = lead_and_keys + LABEL_BYTES + block.width * (VALUE_BYTES + decimals.unwrap_or(0));
        let mut bytes = vec![0; rows_at_once * row_bytes];
        let mut buffers: Vec<_> = (0..rows_at_once * block.width).map(|_| zmij::Buffer::new()).collect();
        let mut rows = block.rows();
        for values in block.values.chunks(buffers.len()) {
            let mut text = Text { bytes: &mut bytes, length: 0 };
            if let Some(decimals) = decimals {
                for row in rows.by_ref().take(rows_at_once) {
                    self.push_line(&mut text, row, |text, _, value| text.push_rounded(value, decimals, leading_zero));
                }
            } else {
                let digits: Vec<&str> = buffers.iter_mut().zip(values).map(|(buffer, &it)| buffer.format(it)).collect();
                for (digits, row) in digits.chunks_exact(block.width).zip(&mut rows) {
                    self.push_line(&mut text, row, |text, place, value| {
                        text.push_exact(value, digits[place].as_bytes())
                    });
                }
            }
            out.extend_from_slice(&text.bytes[..text.length]);
        }
    }

    /// `push_value` appends the value at a place in the row.
    #[inline(always)]
    fn push_line(&mut self, text: &mut Text, row: Row, push_value: impl Fn(&mut Text, usize, f64)) {
        if let Some(lead) = self.lead {
            lead.bytes().for_each(|byte| text.push(&[byte]));
            self.push_label(text, row.scenario);
            if let Some(step) = row.step {
                self.push_label(text, step);
            }
        }
        if !row.keys.is_empty() {
            text.push(row.keys.as_bytes());
        }
        for (place, &value) in row.values.iter().enumerate() {
            if !value.is_nan() {
                push_value(text, place, value);
            }
            text.push(&[if place + 1 == row.values.len() { b'\n' } else { b',' }]);
        }
    }

    #[inline(always)]
    fn push_label(&mut self, text: &mut Text, number: u64) {
        let label = &mut self.labels[number as usize % Self::LABELS];
        if label.number != number {
            *label = Label::new(number);
        }
        text.push(&label.text);
        text.length -= label.text.len() - usize::from(label.length);
    }
}
