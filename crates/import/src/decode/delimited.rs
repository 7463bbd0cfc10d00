//! CSV and its relatives: which separator a file has, and which of its fields are numbers.

use esgkit_numerics::{Result, limits};
use esgkit_table::class::Class;
use esgkit_table::kind::ID;
use esgkit_table::numerals::{DecimalMark, Evidence, Numeral, is_gap_symbol};
use esgkit_table::{Cell, Omitted, Table};
use std::borrow::Cow;

/// Stands for the separator of a file that has one column.
const NO_SEPARATOR: u8 = 0x1f;
/// The most lines that show what the separator is.
const SAMPLE_LINES: usize = 400;
/// The most lines in which a heading of ids is looked for.
const HEADING_LINES: usize = 50;

/// Shows `visit` each field that holds anything, with its line and its column from 0. Lines end in a line feed.
fn each_field(
    text: &str,
    separator: u8,
    omitted: Omitted,
    mut visit: impl FnMut(usize, usize, &str) -> Result<()>,
) -> Result<()> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|cause| error!(Data, "{cause}"))? {
        let is_ended = text.as_bytes().get(reader.position().byte() as usize - 1) == Some(&b'\n');
        let inner_lines = record.as_slice().matches('\n').count();
        let row = (reader.position().line() as usize).saturating_sub(1 + usize::from(is_ended) + inner_lines);
        ensure!(
            inner_lines < 20,
            Data,
            "row {} opens a quote that it does not close; remove that",
            omitted.number(row)
        );
        let mut fields = record.iter().filter(|field| separator != b' ' || !field.is_empty());
        let mut column = 0;
        while let Some(field) = fields.next() {
            let mut field = Cow::Borrowed(field);
            // A quote that follows padding still holds its field together.
            if field.starts_with(' ') && field.trim_start().starts_with('"') {
                while field.matches('"').count() % 2 == 1
                    && field.len() < 1000
                    && let Some(next) = fields.next()
                {
                    field = format!("{field}{}{next}", char::from(separator)).into();
                }
                field = field.trim().trim_matches('"').replace("\"\"", "\"").into();
            }
            let field = field.trim_matches(|character: char| character.is_whitespace() || character == '\u{feff}');
            // The apostrophe keeps a spreadsheet from running text as a formula.
            let field = field.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(field);
            // A line of just "" is how a missing value is told from a blank line.
            if !field.is_empty() || record.len() == 1 && record[0].is_empty() {
                visit(row, column, field)?;
            }
            column = limits::ROWS.check(column + 1)?;
        }
    }
    Ok(())
}

/// The separator that makes the most numbers and dates. Blanks separate the fields only if nothing else does.
fn separator(text: &str) -> u8 {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE_LINES);
    let declared = lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    if let Some(&[separator]) = declared.map(str::as_bytes) {
        return separator;
    }
    let count_values = |separator: u8| {
        let fields = lines()
            .filter(|line| line.contains(char::from(separator)))
            .flat_map(|line| line.split(char::from(separator)));
        let fields: Vec<&str> = fields.take(50_000).map(|field| field.trim().trim_matches('"')).collect();
        let is_value = |field: &&&str| Class::of_text(field).is_value();
        (!fields.is_empty()).then(|| fields.iter().filter(is_value).count())
    };
    // A decimal comma can be as common as the separator, so a tie goes to the later one.
    let best = [b',', b'|', b';', b'\t']
        .into_iter()
        .filter_map(|it| Some((it, count_values(it)?)))
        .max_by_key(|&(_, count)| count);
    let half = lines().count() / 2;
    let lone_values = lines().filter(|line| Class::of_text(line).is_value()).count();
    match best {
        _ if best.map_or(0, |(_, count)| count).max(lone_values) < half && count_values(b' ') > Some(half) => b' ',
        Some((b',', _)) if is_one_column(lines()) => NO_SEPARATOR,
        _ => best.map_or(NO_SEPARATOR, |(separator, _)| separator),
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

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What a column shows of how its numbers are to be read.
#[derive(Clone, Copy, Default)]
struct ColumnStyle {
    evidence: Evidence,
    /// Whether it has numbers such as 987, beside which 1.002 may well be a thousand and two.
    has_hundreds: bool,
    /// The row of a heading such as `id`, under which every field is text.
    id_heading: Option<usize>,
}

impl ColumnStyle {
    /// Whether a field is a label, however much it looks like a number.
    ///
    /// So is a whole number under any heading, if it is padded with zeros or has more digits than a double holds.
    fn is_label(&self, row: usize, text: &str) -> bool {
        let would_change = text.len() > 15 || text.len() > 2 && text.starts_with('0');
        self.id_heading.is_some_and(|heading| heading < row) || would_change && are_digits(text)
    }
}

/// An unquoted 1,234.5 shifts the rest of its row, which the cells would not show if the last column is blank.
fn refuse_split_numbers(text: &str, omitted: Omitted) -> Result<()> {
    let is_split = |(high, low): (&str, &str)| {
        let high = high.trim_start_matches('-');
        let low = low.split('.').next().unwrap_or_default();
        high.len() <= 3 && low.len() == 3 && are_digits(high) && are_digits(low)
    };
    let lines = || text.lines().map(|line| line.split(',')).enumerate();
    let is_header = |line: &std::str::Split<char>| {
        line.clone().all(|field| !field.starts_with(|character: char| character.is_ascii_digit()))
    };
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
            omitted.number(row)
        ),
        None => Ok(()),
    }
}

/// The cells of delimited text, which lacks the `omitted` rows of its file.
pub fn read(text: &str, omitted: Omitted) -> Result<Table> {
    let mut text = Cow::Borrowed(text.trim_end_matches(|it: char| it.is_whitespace() || it == '\0' || it == '\u{1a}'));
    if text.contains('\r') {
        limits::headroom(2 * text.len())?;
        // A program that writes CRLF through a text stream on Windows makes CR CR LF.
        text = ["\r\r\n", "\r\n", "\r"].iter().fold(text, |text, end| text.replace(end, "\n").into());
    }
    limits::ROWS.check(text.bytes().filter(|&byte| byte == b'\n').count())?;
    // The reader holds each line, with the end of each of its fields.
    limits::headroom(24 * text.lines().map(str::len).max().unwrap_or(0))?;
    let separator = separator(&text);
    if separator == b',' {
        refuse_split_numbers(&text, omitted)?;
    }
    let mut styles = Vec::new();
    let mut whole_file = Evidence::default();
    let mut rows = 0;
    let mut text_bytes = 0;
    each_field(&text, separator, omitted, |row, column, field| {
        styles.resize(styles.len().max(column + 1), ColumnStyle::default());
        rows = row + 1;
        limits::TABLE_CELLS.check_product(&[rows, styles.len()])?;
        let own = &mut styles[column];
        let numeral = Numeral::parse(field).filter(|_| !own.is_label(row, field));
        if numeral.is_none() && row < HEADING_LINES && column < HEADING_LINES && ID.is_named(field) {
            own.id_heading.get_or_insert(row);
        }
        own.evidence.add(numeral.and_then(Numeral::evidence));
        whole_file.add(numeral.and_then(Numeral::evidence));
        own.has_hundreds |= field.len() == 3 && are_digits(field);
        if numeral.is_none_or(|numeral| numeral.is_percent || numeral.value(None).is_none()) {
            text_bytes += field.len() + 32;
        }
        Ok(())
    })?;
    let mut table = Table::blank(rows, styles.len())?;
    limits::headroom(text_bytes)?;
    each_field(&text, separator, omitted, |row, column, field| {
        let ColumnStyle { evidence, has_hundreds, .. } = styles[column];
        // Semicolons are the habit of countries where 1.234 is over a thousand.
        let points_are_decimal = separator == b',' || separator != b';' && !has_hundreds;
        let usual = (points_are_decimal && whole_file.is_empty() && !field.contains(',')).then_some(DecimalMark::Point);
        let mark = if evidence.is_empty() { whole_file.mark().or(usual) } else { evidence.mark() };
        // Per cent and undecided numbers stay text, so that a frame knows their unit or can ask for their mark.
        let numeral = Numeral::parse(field).filter(|it| !it.is_percent && !styles[column].is_label(row, field));
        table.cells_mut()[row * styles.len() + column] = match numeral.and_then(|numeral| numeral.value(mark)) {
            Some(value) => value.into(),
            None if field.is_empty() || is_gap_symbol(field) => Cell::Missing,
            None => field.into(),
        };
        Ok(())
    })?;
    table.omitted = omitted;
    table.has_lines = true;
    Ok(table)
}
