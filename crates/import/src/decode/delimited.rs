//! CSV and its relatives. The splitting is done here because CSV parsers drop the blank lines that part two tables,
//! lose a quote that follows padding, and let a stray quote in a title swallow the rest of the file.

use esgkit_numerics::{Result, limits};
use esgkit_table::class::Class;
use esgkit_table::numerals::{Evidence, Mark, Numeral, is_gap_sign};
use esgkit_table::{Cell, Listing, Table};

/// Stands for the separator of a file that has one column.
const NONE: u8 = b'\n';
/// The most lines that show what the separator is.
const SAMPLE_LINES: usize = 400;
/// The most lines in which a heading of ids is looked for.
const HEADING_LINES: usize = 50;
/// The most bytes in one quoted field, which is more than a spreadsheet's cell holds.
const LONGEST_QUOTE: usize = 100_000;

struct Field<'a> {
    /// Without its padding and its outer quotes.
    text: &'a str,
    is_quoted: bool,
    /// The line on which its record starts, from 0.
    row: usize,
    column: usize,
    is_whole_line: bool,
}

impl Field<'_> {
    /// A line of just `""` is how a missing value is told from a blank line.
    fn is_filled(&self) -> bool {
        !self.text.is_empty() || self.is_quoted && self.is_whole_line
    }
}

struct Fields<'a> {
    rest: &'a str,
    separator: u8,
    row: usize,
    column: usize,
    /// Line breaks inside the quotes of this record.
    inner_lines: usize,
}

fn fields(text: &str, separator: u8) -> Fields<'_> {
    Fields { rest: text, separator, row: 0, column: 0, inner_lines: 0 }
}

impl<'a> Fields<'a> {
    fn unpadded(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|sign| sign == ' ' || sign == '\u{feff}' || sign == '\t' && self.separator != b'\t')
    }

    fn ends_field(&self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r'
    }

    /// The inside of a field in quotes, and what follows it. A quote that does not close its field is a plain sign.
    fn quoted(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let inside = text.strip_prefix('"')?;
        let mut end = 0;
        loop {
            end +=
                inside.as_bytes().get(end..inside.len().min(LONGEST_QUOTE))?.iter().position(|&byte| byte == b'"')?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let after = if self.separator == b' ' { &inside[end + 1..] } else { self.unpadded(&inside[end + 1..]) };
        after.bytes().next().is_none_or(|byte| self.ends_field(byte)).then_some((&inside[..end], after))
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    fn next(&mut self) -> Option<Field<'a>> {
        let start = Some(self.rest).filter(|rest| !rest.is_empty()).map(|rest| self.unpadded(rest))?;
        let quoted = self.quoted(start);
        let (text, after) = quoted.unwrap_or_else(|| {
            start.split_at(start.bytes().position(|byte| self.ends_field(byte)).unwrap_or(start.len()))
        });
        let is_whole_line = self.column == 0 && (after.is_empty() || after.starts_with(['\n', '\r']));
        let field = Field {
            text: unguarded(text.trim()),
            is_quoted: quoted.is_some(),
            row: self.row,
            column: self.column,
            is_whole_line,
        };
        self.inner_lines += if field.is_quoted { text.matches('\n').count() } else { 0 };
        // A program that writes CRLF through a text stream on Windows makes CR CR LF.
        match ["\n", "\r\n", "\r\r\n", "\r"].iter().find_map(|end| after.strip_prefix(end)) {
            Some(rest) => {
                (self.rest, self.column) = (rest, 0);
                self.row += 1 + std::mem::take(&mut self.inner_lines);
            }
            None => (self.rest, self.column) = (after.get(1..).unwrap_or_default(), self.column + 1),
        }
        Some(field)
    }
}

/// Text without the apostrophe that keeps a spreadsheet from running it as a formula.
fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(text)
}

/// The separator that makes the most numbers and dates, and the fewest fields that are pieces of them.
fn separator(text: &str) -> u8 {
    let lines = || text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE_LINES);
    let declared = lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    if let Some(&[separator]) = declared.map(str::as_bytes) {
        return separator;
    }
    let is_number = |line: &&str| Class::of_text(line).is_value();
    let merit = |&separator: &u8| {
        let sample = fields(text.trim_start(), separator).take_while(|field| field.row < SAMPLE_LINES).take(50_000);
        let (mut values, mut words, mut splits) = (0, 0, false);
        for field in sample {
            let class = Class::of_text(field.text);
            values += i32::from(class.is_value());
            words += i32::from(class == Class::Word && field.text.contains(|sign: char| sign.is_ascii_digit()));
            splits |= field.column > 0;
        }
        (values, values - words, splits)
    };
    let usable = [b',', b'|', b';', b'\t']
        .map(|separator| (separator, merit(&separator)))
        .into_iter()
        .filter(|(_, merit)| merit.2);
    let best = usable.max_by_key(|&(_, (values, net, _))| (values > 0, net));
    let (values, half) = (best.map_or(0, |(_, merit)| merit.0), lines().count() as i32 / 2);
    match best {
        _ if values < half && (lines().filter(is_number).count() as i32) < half && merit(&b' ').1 > half => b' ',
        Some((b',', _)) if is_one_column(lines()) => NONE,
        _ => best.map_or(NONE, |(separator, _)| separator),
    }
}

/// Whether the commas lie inside numbers, as when a spreadsheet with decimal commas saves one column.
fn is_one_column<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let lines: Vec<&str> = lines.collect();
    let Some(first) = lines.iter().position(|line| Numeral::parse(line).is_some()) else { return false };
    let numbers = || lines[first..].iter().filter(|line| Numeral::parse(line).is_some());
    let is_padded = |line: &&str| {
        line.starts_with("-0,")
            || line.split_once(",0").is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let has_one_name = first.checked_sub(1).map(|header| !lines[header].contains(','));
    10 * numbers().count() >= 9 * (lines.len() - first) && has_one_name.unwrap_or_else(|| numbers().any(is_padded))
}

/// What a column shows of how its numbers are to be read.
#[derive(Clone, Copy, Default)]
struct Marks {
    evidence: Evidence,
    /// Whether it has numbers such as 987, beside which 1.002 may well be a thousand and two.
    has_hundreds: bool,
    /// The row of a heading such as `id`, under which every field is text.
    id_heading: Option<usize>,
}

impl Marks {
    /// Whether a field is a label, however much it looks like a number.
    ///
    /// So is a whole number under any heading, if it is padded with zeros or has more digits than a double holds.
    fn is_label(&self, field: &Field) -> bool {
        let text = field.text;
        let would_change = text.len() > 15 || text.len() > 2 && text.starts_with('0');
        self.id_heading.is_some_and(|row| row < field.row)
            || would_change && text.bytes().all(|byte| byte.is_ascii_digit())
    }
}

/// An unquoted 1,234.5 shifts the rest of its row, which the cells would not show if the last column is blank.
fn refuse_split_numbers(text: &str) -> Result<()> {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_split = |(high, low): (&str, &str)| {
        let (high, low) = (high.trim_start_matches('-'), low.split('.').next().unwrap_or_default());
        high.len() <= 3 && low.len() == 3 && are_digits(high) && are_digits(low)
    };
    let lines = || text.lines().map(|line| line.split(',')).enumerate();
    let is_header =
        |line: &std::str::Split<char>| line.clone().all(|field| !field.starts_with(|sign: char| sign.is_ascii_digit()));
    let names = lines().take(SAMPLE_LINES).filter(|(_, line)| is_header(line)).map(|(_, line)| line.count()).max();
    // A writer that used quotes anywhere would have used them here.
    let Some(names) = names.filter(|&names| names > 1 && !text.contains('"')) else { return Ok(()) };
    // Some writers end every row but the header with a comma.
    let usual = lines()
        .take(SAMPLE_LINES)
        .map(|(_, line)| line)
        .filter(|line| !is_header(line) && line.clone().count() > 1)
        .map(Iterator::count)
        .min();
    let width = names.max(usual.unwrap_or(0));
    match lines().find(|(_, line)| line.clone().count() > width && line.clone().zip(line.clone().skip(1)).any(is_split))
    {
        Some((row, _)) => fail!(
            Data,
            "row {} has more values than the header has names; put numbers that hold commas in quotes",
            row + 1
        ),
        None => Ok(()),
    }
}

pub fn read(text: &str) -> Result<Table> {
    let text = text.trim_end_matches(|sign: char| sign.is_whitespace() || sign == '\0' || sign == '\u{1a}');
    limits::ROWS.check(text.bytes().filter(|&byte| byte == b'\n').count())?;
    let separator = separator(text);
    let (mut rows, mut columns, mut text_bytes) = (0, 0, 0);
    for field in fields(text, separator) {
        limits::ROWS.check(field.row.max(field.column))?;
        if field.is_filled() {
            (rows, columns) = (field.row + 1, columns.max(field.column + 1));
            limits::CELLS.check_product(&[rows, columns])?;
        }
    }
    if separator == b',' {
        refuse_split_numbers(text)?;
    }
    let (mut marks, mut whole_file) = (limits::filled(Marks::default(), columns)?, Evidence::default());
    let filled = || fields(text, separator).filter(Field::is_filled);
    for field in filled() {
        let numeral = Numeral::parse(field.text).filter(|_| !marks[field.column].is_label(&field));
        if numeral.is_none() && field.row < HEADING_LINES && Listing::is_id_heading(field.text) {
            marks[field.column].id_heading.get_or_insert(field.row);
        }
        let mark = numeral.and_then(Numeral::evidence);
        marks[field.column].evidence.add(mark);
        marks[field.column].has_hundreds |=
            field.text.len() == 3 && field.text.bytes().all(|byte| byte.is_ascii_digit());
        whole_file.add(mark);
        if numeral.is_none_or(|numeral| numeral.is_percent || numeral.value(None).is_none()) {
            text_bytes += field.text.len() + 32;
        }
    }
    let mut table = Table::blank(rows, columns)?;
    limits::headroom(text_bytes)?;
    for field in filled() {
        let Marks { evidence, has_hundreds, .. } = marks[field.column];
        // Semicolons are the habit of countries where 1.234 is over a thousand.
        let points_are_decimal = separator == b',' || separator != b';' && !has_hundreds;
        let usual = (points_are_decimal && whole_file.is_empty() && !field.text.contains(',')).then_some(Mark::Point);
        let mark = if evidence.is_empty() { whole_file.mark().or(usual) } else { evidence.mark() };
        let is_label = marks[field.column].is_label(&field);
        table.cells_mut()[field.row * columns + field.column] = cell(&field, mark, is_label);
    }
    Ok(table)
}

/// Per cent and undecided numbers stay text, so that a frame knows their unit or can ask for their mark.
fn cell(field: &Field, mark: Option<Mark>, is_label: bool) -> Cell {
    match Numeral::parse(field.text)
        .filter(|numeral| !numeral.is_percent && !is_label)
        .and_then(|numeral| numeral.value(mark))
    {
        Some(value) => value.into(),
        None if field.text.is_empty() || is_gap_sign(field.text) => Cell::Missing,
        None if field.is_quoted => field.text.replace("\"\"", "\"").into(),
        None => field.text.into(),
    }
}
