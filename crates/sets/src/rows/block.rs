//! Some whole lines of delimited text, split into fields and read as numbers. Blocks are independent, so that several
//! can be read at once.

use super::marks::Marks;
use std::ops::Range;

/// A row that is not blank.
#[derive(Clone, Default)]
pub struct Row {
    /// The places of its fields among the block's.
    pub fields: Range<u32>,
    /// The lines of the block that come before it.
    pub lines_before: u32,
}

#[derive(Default)]
pub struct Block {
    /// The lines, the last of which has its end. Once they are split, one byte follows each field.
    pub text: Vec<u8>,
    /// Where each field ends in the text.
    ends: Vec<u32>,
    /// Each field's value, or NaN if it is not plainly a finite number.
    pub values: Vec<f64>,
    pub rows: Vec<Row>,
    pub line_count: u32,
    pub marks: Marks,
}

pub fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

impl Block {
    pub fn field(&self, place: usize) -> &[u8] {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before] + 1);
        self.text[start as usize..self.ends[place] as usize].trim_ascii()
    }

    pub fn split(&mut self, separator: u8, wants_marks: bool) {
        self.line_count = 0;
        self.ends.clear();
        self.values.clear();
        self.rows.clear();
        if self.text.contains(&b'"') {
            self.split_quoted(separator)
        } else {
            self.split_plain(separator)
        }
        if wants_marks {
            self.marks = Marks::of(self);
        }
    }

    fn end_row(&mut self, first: usize, lines_before: u32) {
        let fields = first..self.ends.len();
        if fields.clone().any(|place| !self.values[place].is_nan() || !self.field(place).is_empty()) {
            self.rows.push(Row { fields: fields.start as u32..fields.end as u32, lines_before });
        }
    }

    /// Splits text that has no quotes. Reading a number also finds where it ends, so most bytes are looked at once.
    fn split_plain(&mut self, separator: u8) {
        let is_end = |byte: u8| byte == separator || is_line_end(byte);
        let mut at = 0;
        let mut first = 0;
        while at < self.text.len() {
            let rest = &self.text[at..];
            let (value, length) = match fast_float2::parse_partial::<f64, _>(rest) {
                Ok((value, length)) if value.is_finite() && is_end(rest[length]) => (value, length),
                _ => (f64::NAN, rest.iter().take_while(|&&byte| !is_end(byte)).count()),
            };
            self.values.push(value);
            self.ends.push((at + length) as u32);
            at += length + 1;
            if rest[length] != separator {
                let is_half_an_end = rest[length..].starts_with(b"\r\n");
                self.end_row(first, self.line_count);
                self.line_count += u32::from(!is_half_an_end);
                first = self.ends.len();
            }
        }
    }

    fn split_quoted(&mut self, separator: u8) {
        let quoted = std::mem::take(&mut self.text);
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(quoted.as_slice());
        let mut record = csv::ByteRecord::new();
        let mut counted = 0;
        let lines_in = |bytes: Range<usize>| {
            bytes.filter(|&at| is_line_end(quoted[at]) && !quoted[at..].starts_with(b"\r\n")).count() as u32
        };
        // Bytes in memory, in rows of any length, cannot fail to be read.
        while reader.read_byte_record(&mut record).unwrap_or(false) {
            let first = self.ends.len();
            let last_byte = reader.position().byte() as usize - 1;
            for field in &record {
                self.text.extend_from_slice(field);
                self.ends.push(self.text.len() as u32);
                self.text.push(separator);
                self.values.push(fast_float2::parse(field).ok().filter(|it: &f64| it.is_finite()).unwrap_or(f64::NAN));
            }
            self.line_count += lines_in(std::mem::replace(&mut counted, last_byte)..last_byte);
            self.end_row(first, self.line_count);
        }
        self.line_count += lines_in(counted..quoted.len());
    }
}
