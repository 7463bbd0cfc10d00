//! Dates as people write them: `1987-10-19`, `19/10/87`, `Oct 19, 1987`, `1987M10` and `Q4 1987`.

use super::Date;

/// Which part of a date comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Day,
    Month,
    Year,
}

/// A date as it is spelt, before its order and its century are known. It may not exist.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// The date as if the day came first. A year below 100 lacks its century.
    date: Date,
    /// Whether it is all digits, so that its day and month could be swapped.
    pub needs_order: bool,
    /// Whether its first number is short enough to be either a day or a year.
    may_start_with_year: bool,
    pub is_quarter: bool,
}

/// Stands for a part that is written as 0, which in a [`Date`] means that it is not given. No two digits spell it.
const WRITTEN_ZERO: u32 = 100;

#[derive(Clone, Copy)]
enum Token {
    /// A number, and its count of digits.
    Digits(u32, usize),
    Month(u32),
    Quarter,
}

/// English first, then Afrikaans, Dutch, French, German and Spanish. Three letters or more of one name a month.
const MONTHS: [&str; 12] = [
    "january januarie januari janvier enero",
    "february februarie februari février febrero",
    "march maart mrt mars märz mrz marzo",
    "april avril abril",
    "may mei mai mayo",
    "june junie juni juin junio",
    "july julie juli juillet julio",
    "august augustus août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december desember décembre dezember diciembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

fn abbreviates(word: &str, names: &str) -> bool {
    word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
}

/// The number of a month's name.
pub fn month(word: &str) -> Option<u32> {
    let word = word.trim().to_lowercase();
    let mut matches = (1..).zip(MONTHS).filter(|(_, names)| abbreviates(&word, names)).map(|(number, _)| number);
    matches.next().filter(|_| matches.next().is_none())
}

/// The text before a time of day.
fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else { return text };
    before.trim_end_matches(|character: char| character.is_ascii_digit()).strip_suffix([' ', 'T']).unwrap_or(text)
}

/// The seconds since midnight in `14:30`, `2024-03-04T14:30:00Z` or `3/4/2024 2:30 PM`.
pub fn time_of_day(text: &str) -> Option<f64> {
    let (before, after) = text.split_once(':')?;
    let hours: f64 = before.rsplit(|character: char| !character.is_ascii_digit()).next()?.parse().ok()?;
    let clock = after.split(|character: char| !character.is_ascii_digit() && !":.".contains(character)).next()?;
    let (minutes, seconds) = clock.split_once(':').unwrap_or((clock, "0"));
    // A time zone such as Europe/Amsterdam is no half of the day.
    let has = |half: &str| {
        after.split(|character: char| !character.is_alphabetic()).any(|word| word.eq_ignore_ascii_case(half))
    };
    let hours = if has("pm") {
        hours % 12.0 + 12.0
    } else if has("am") {
        hours % 12.0
    } else {
        hours
    };
    Some(3600.0 * hours + 60.0 * minutes.parse::<f64>().ok()? + seconds.parse::<f64>().ok()?)
}

fn tokens(text: &str) -> Option<Vec<Token>> {
    let mut rest = text;
    let mut tokens = Vec::with_capacity(4);
    loop {
        rest = rest.trim_start_matches([' ', '\u{a0}', '-', '/', '.', ',', '\'']);
        let Some(first) = rest.chars().next() else { return Some(tokens) };
        let is_digits = first.is_ascii_digit();
        let ends_run =
            |character: char| if is_digits { !character.is_ascii_digit() } else { !character.is_alphabetic() };
        let (run, after) = rest.split_at(rest.find(ends_run).unwrap_or(rest.len()));
        rest = after;
        if is_digits {
            tokens.push(Token::Digits(run.parse().ok()?, run.len()));
            continue;
        }
        match run.to_lowercase().as_str() {
            "q" => tokens.push(Token::Quarter),
            "m" | "st" | "nd" | "rd" | "th" | "年" | "月" | "日" => {}
            word if abbreviates(word, WEEKDAYS) => {}
            word => tokens.push(Token::Month(month(word)?)),
        }
    }
}

impl Spelling {
    pub fn parse(text: &str) -> Option<Self> {
        use Token::{Digits, Month, Quarter};
        let text = text.trim();
        // Every date has digits, and most words have none.
        if text.len() > 48 || !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let bare = without_time(text).trim_end_matches([' ', ',']);
        let tokens = tokens(bare)?;
        // "2000 1.5" and "2000,1,5" are rows of numbers.
        let is_all_digits = !bare.contains(char::is_alphabetic);
        if is_all_digits && bare.as_bytes().windows(2).any(|pair| pair[0].is_ascii_digit() && b" ,".contains(&pair[1]))
        {
            return None;
        }
        let part = |number: u32| if number == 0 { WRITTEN_ZERO } else { number };
        let (year, month, day) = match tokens[..] {
            [Digits(y, 4), Digits(m, 1 | 2) | Month(m), Digits(d, 1 | 2)]
            | [Digits(d, 1 | 2), Digits(m, 1 | 2) | Month(m), Digits(y, 2 | 4)]
            | [Month(m), Digits(d, 1 | 2), Digits(y, 2 | 4)] => (y, part(m), part(d)),
            [Digits(y, 4), Digits(m, 1 | 2) | Month(m)]
            | [Digits(m, 1 | 2), Digits(y, 4)]
            | [Month(m), Digits(y, 2 | 4)] => (y, part(m), 0),
            [Digits(y, 4), Quarter, Digits(q, 1)]
            | [Quarter, Digits(q, 1), Digits(y, 2 | 4)]
            | [Digits(q, 1), Quarter, Digits(y, 2 | 4)] => (y, part(3 * q), 0),
            _ => return None,
        };
        let needs_order = matches!(tokens[..], [Digits(_, 1 | 2), Digits(..), Digits(..)]);
        let may_start_with_year = matches!(tokens[..], [Digits(_, 1 | 2), _, Digits(..)]);
        let is_quarter = tokens.iter().any(|token| matches!(token, Quarter));
        Some(Self { date: Date { year: year as i32, month, day }, needs_order, may_start_with_year, is_quarter })
    }

    /// The date in this order, which may lack its century and may not exist.
    pub fn in_order(self, order: Order) -> Date {
        let Date { year, month, day } = self.date;
        match order {
            Order::Month if self.needs_order => Date { year, month: day, day: month },
            Order::Year if self.may_start_with_year => Date {
                year: (day % WRITTEN_ZERO) as i32,
                month,
                day: if year == 0 { WRITTEN_ZERO } else { year as u32 },
            },
            _ => self.date,
        }
    }
}

impl From<Date> for Spelling {
    fn from(date: Date) -> Self {
        Self { date, needs_order: false, may_start_with_year: false, is_quarter: false }
    }
}

/// A date given alone, as in an option. It must have its century and only one reading.
pub fn unambiguous(text: &str) -> Option<Date> {
    if let Ok(number) = text.trim().parse() {
        return Date::parse(text).or(Date::from_number(number));
    }
    let spelling = Spelling::parse(text)?;
    match [Order::Day, Order::Month].map(|order| spelling.in_order(order).valid()) {
        [Some(first), Some(second)] if first != second => None,
        [first, second] => first.or(second),
    }
}

#[cfg(test)]
mod tests {
    use super::unambiguous;

    #[test]
    fn reads_the_usual_spellings() {
        let days = "1987-10-19|1987/10/19|19.10.1987|10/19/1987|19 Oct 1987|19OCT1987|Monday, October 19th, 1987|19871019|\
                    32069|32069.5|1987-10-19T16:00:00Z|1987-10-19 00:00:00-05:00|10/19/1987 4:00 PM|19. Okt. 1987";
        let months = "1987-12|198712|1987M12|Dec 1987|1987 DEC|12/1987|1987Q4|1987-Q4|Q4 1987|4Q1987|déc. 1987";
        for (texts, date) in [(days, "1987-10-19"), (months, "1987-12"), ("1987", "1987")] {
            for text in texts.split('|') {
                assert_eq!(unambiguous(text).map(|date| date.to_string()).as_deref(), Some(date), "{text}");
            }
        }
        for text in
            ["", "01/02/1987", "1987-02-30", "1987-00", "1987-10-00", "198713", "1987Q5", "3M", "jui 1987", "12:30"]
        {
            assert_eq!(unambiguous(text), None, "{text}");
        }
    }
}
