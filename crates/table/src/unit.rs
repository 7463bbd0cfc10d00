//! The unit of a column, and the words and symbols that state one.

use super::names::{has_word, is_among, tidy_name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Unknown,
    Percent,
    BasisPoints,
    /// The cells had per cent signs, and the values are now decimals.
    Converted,
}

/// Per cent as [`tidy_name`] leaves it, in the languages whose months are read.
const PERCENT: &str = "pct percentage percentages persent procent pourcentage prozent porcentaje";
/// The words that stand beside a unit without naming a series: `(Unit : %)`, `Percent per annum`.
const PADDING: &str = "unit units in en per annum annual year p.a pa a bp bps basis point points";

impl Unit {
    /// The unit that a heading, a row of units or a title states.
    pub fn stated_in(text: &str) -> Self {
        let name = tidy_name(text);
        let words: Vec<&str> = name.split('_').collect();
        // "95%" and "5% quantile" are levels, not units.
        let states = |unit: &str| {
            (0..words.len()).any(|at| is_among(words[at], unit) && (at == 0 || words[at - 1].parse::<f64>().is_err()))
        };
        // Without its brackets, BP is an oil company.
        let has_basis_points = states("bps") || name.contains("basis_point") || text.contains("(bp)");
        if states(PERCENT) || text.ends_with("_pct") || text.contains("(%") {
            Self::Percent
        } else if has_basis_points || text.trim() == "bp" {
            Self::BasisPoints
        } else {
            Self::Unknown
        }
    }

    /// Whether a text states a unit and nothing else.
    pub fn is_all_of(text: &str) -> bool {
        let is_plain = |word: &str| is_among(word, PERCENT) || is_among(word, PADDING);
        Self::stated_in(text) != Self::Unknown && tidy_name(text).split('_').all(is_plain)
    }

    /// The unit that a title gives to its whole table, as in `Yields (%)` or `Rates, per cent per annum`.
    /// `Index and % change` gives none.
    pub fn of_title(text: &str) -> Self {
        let after_in = text.rsplit_once(" in ").map(|(_, rest)| rest);
        let follows_word = |&at: &usize| !text[..at].ends_with(|character: char| character.is_ascii_digit());
        let from_sign = text.rfind(" %").filter(follows_word).map(|at| &text[at..]);
        let mut phrases = text.split(['(', ')', '[', ']', ',', ';', ':', '-', '–']).chain(after_in).chain(from_sign);
        let is_of_several = has_word(&tidy_name(text), &["unless", "except"]);
        phrases.find(|phrase| !is_of_several && Self::is_all_of(phrase)).map_or(Self::Unknown, Self::stated_in)
    }

    /// What turns values in this unit into decimals, and the unit's name in messages.
    pub fn scale(self) -> Option<(f64, &'static str)> {
        match self {
            Self::Percent => Some((0.01, "per cent")),
            Self::BasisPoints => Some((1e-4, "basis points")),
            Self::Unknown | Self::Converted => None,
        }
    }
}
