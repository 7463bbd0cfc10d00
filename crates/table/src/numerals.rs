//! Numbers as people write them: `1,234.5`, `1.234,5`, `1 234,5`, `(0.25)`, `$12` and `4.5%`.

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// What a text means under each decimal mark. At least one reading exists.
#[derive(Clone, Copy, Debug)]
pub struct Numeral {
    with_point: Option<f64>,
    with_comma: Option<f64>,
    /// Whether it ends in a per cent sign. The readings are then already divided by 100.
    pub is_percent: bool,
}

const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
const GROUP_SEPARATORS: [char; 8] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Numeral {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Ok(value) = text.parse::<f64>() {
            let with_comma = if text.contains('.') { grouped_by_points(text) } else { Some(value) };
            return value.is_finite().then_some(Self { with_point: Some(value), with_comma, is_percent: false });
        }
        if text.len() > 100 {
            return None;
        }
        // Accounts show a loss in brackets, or with a minus sign behind it.
        let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
        let bracketed = bracketed.or(text.strip_suffix('-').filter(|digits| digits.contains(['.', ','])));
        let (outer_minus, text) = signed(bracketed.unwrap_or(text));
        let (inner_minus, text) = signed(without_currency(text));
        let minuses = [bracketed.is_some(), outer_minus, inner_minus].into_iter().filter(|&minus| minus).count();
        let (digits, is_percent) = text.strip_suffix('%').map_or((text, false), |digits| (digits.trim_end(), true));
        let read =
            |mark| value_with_mark(digits, mark, is_percent).map(|value| if minuses == 1 { -value } else { value });
        let numeral = Self { with_point: read('.'), with_comma: read(','), is_percent };
        (minuses <= 1 && numeral.with_point.or(numeral.with_comma).is_some()).then_some(numeral)
    }

    /// The mark that this text proves to be in use.
    pub fn evidence(self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The value, or `None` if it depends on a mark that is not known.
    pub fn value(self, mark: Option<DecimalMark>) -> Option<f64> {
        match (self.with_point.zip(self.with_comma), mark) {
            (Some((point, _)), Some(DecimalMark::Point)) => Some(point),
            (Some((_, comma)), Some(DecimalMark::Comma)) => Some(comma),
            // 1,234% is not a thousand per cent.
            (Some((point, comma)), None) if self.is_percent => {
                Some(if point.abs() < comma.abs() { point } else { comma })
            }
            (Some((point, comma)), None) => (point == comma).then_some(point),
            (None, _) => self.with_point.or(self.with_comma),
        }
    }
}

/// The other reading of a plain number such as `1.234`.
fn grouped_by_points(text: &str) -> Option<f64> {
    let (minus, digits) = signed(text);
    let could_be = digits.len() <= 7 && digits.len() >= 5 && digits.as_bytes()[digits.len() - 4] == b'.';
    could_be.then(|| value_with_mark(digits, ',', false)).flatten().map(|value| if minus { -value } else { value })
}

/// Whether a text starts with a minus sign, and the text after any sign.
fn signed(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn without_currency(text: &str) -> &str {
    // R186 is a bond, and R 186 or R186.50 is a price in rand.
    let rand = text.strip_prefix('R').filter(|rest| rest.contains(GROUP_SEPARATORS));
    rand.or(text.strip_prefix(CURRENCIES)).or(text.strip_suffix(CURRENCIES)).unwrap_or(text).trim()
}

/// The value of unsigned digits under one decimal mark.
fn value_with_mark(text: &str, mark: char, is_percent: bool) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if !are_digits(fraction) || !(are_digits(whole) || is_grouped(whole)) {
        return None;
    }
    // Moving the exponent rounds once, so 4.1% has the bits of 0.041.
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - if is_percent { 2 } else { 0 };
    format!("{}.{fraction}e{exponent}", whole.replace(GROUP_SEPARATORS, ""))
        .parse()
        .ok()
        .filter(|v: &f64| v.is_finite())
}

/// Whether this is a whole number in thousands, or in India's lakhs.
fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|character| GROUP_SEPARATORS.contains(character)) else { return false };
    let last = whole.matches(separator).count();
    let fits = |(index, group): (usize, &str)| {
        let lengths = if index == 0 { 1..=3 } else { 3 - usize::from(index < last && separator == ',')..=3 };
        lengths.contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    !whole.starts_with('0') && whole.split(separator).enumerate().all(fits)
}

/// The marks that some numbers prove.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    point: bool,
    comma: bool,
}

impl Evidence {
    pub fn add(&mut self, mark: Option<DecimalMark>) {
        self.point |= mark == Some(DecimalMark::Point);
        self.comma |= mark == Some(DecimalMark::Comma);
    }

    pub fn is_empty(self) -> bool {
        !self.point && !self.comma
    }

    /// The mark, if all agree.
    pub fn mark(self) -> Option<DecimalMark> {
        (self.point != self.comma).then_some(if self.point { DecimalMark::Point } else { DecimalMark::Comma })
    }
}

/// Whether this is a symbol for a missing value that means nothing else.
pub fn is_gap_symbol(text: &str) -> bool {
    const SYMBOLS: [&str; 14] =
        [".", "..", "...", "…", "-", "--", "---", "–", "—", ":", "#n/a", "n/a", "nan", "#n/a n/a"];
    SYMBOLS.iter().any(|symbol| symbol.eq_ignore_ascii_case(text))
}

/// Whether this stands for a missing value in a column of numbers.
pub fn is_gap(text: &str) -> bool {
    const WORDS: [&str; 10] = ["na", "n.a.", "n.a", "<na>", "nd", "null", "none", "missing", "#nv", "#na"];
    is_gap_symbol(text) || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

#[cfg(test)]
mod tests {
    use super::{DecimalMark, Numeral};

    #[test]
    fn reads_what_has_one_meaning() {
        let thousands = ["1,234.5", "1.234,5", "1 234,5", "1\u{a0}234.5", "1'234.5", "$1,234.50", "R 1 234,50"];
        let others = [("12,5", 12.5), ("0,123", 0.123), ("(0.25)", -0.25), ("−3", -3.0), ("-$2", -2.0)];
        let more = [("4.1%", 0.041), ("-4,125 %", -0.04125), ("1,5E-03", 0.0015), ("1,23,456.5", 123_456.5)];
        for (text, value) in thousands.map(|text| (text, 1234.5)).into_iter().chain(others).chain(more) {
            assert_eq!(Numeral::parse(text).and_then(|numeral| numeral.value(None)), Some(value), "{text}");
        }
    }

    #[test]
    fn leaves_the_rest_open() {
        for (text, point, comma) in [("1,234", 1234.0, 1.234), ("-12.345", -12.345, -12345.0)] {
            let values = [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)]
                .map(|m| Numeral::parse(text).unwrap().value(m));
            assert_eq!(values, [None, Some(point), Some(comma)]);
        }
        for text in ["", "%", ".", "R186", "31.01.2024", "1,2,3", "12 34", "inf", "1e999", "--1", "(-1)", "3M", "e5"] {
            assert!(Numeral::parse(text).is_none(), "{text}");
        }
    }
}
