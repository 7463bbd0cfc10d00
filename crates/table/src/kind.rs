//! How a kind of table is declared: its columns, their other names and units, and the conventions that must be stated.

use crate::names::has_word;
use crate::quantity::{Quantity, without_units};
use crate::{Column, Key};

/// What one column of a kind holds.
pub struct Role {
    pub name: &'static str,
    pub quantity: Quantity,
    /// Its usual other names, best first. `*swap` is any heading with that word, and `?price` is one that the user must confirm.
    others: &'static str,
}

pub const fn role(name: &'static str, quantity: Quantity, others: &'static str) -> Role {
    Role { name, quantity, others }
}

/// The names of a column of ids, which are text even where they look like numbers.
pub const ID: Role =
    role("id", Quantity::Text, "policy_id policy_number policy_no pol_no point_id contract_id contract_number");

/// A kind of table, such as a curve or a book of policies.
pub struct Kind {
    /// Its value of the option `kind`.
    pub name: &'static str,
    /// Where two roles fit a heading equally well, the first takes it.
    pub roles: &'static [Role],
    /// The roles without which no row can be read.
    pub needed: &'static [&'static str],
    /// The name that the option `column` gives to the column that it picks.
    pub value: &'static str,
    /// The columns of a table that has no header, for each width that is understood.
    pub unnamed: &'static [&'static [&'static str]],
    /// The options that state what its numbers cannot show.
    pub conventions: &'static [&'static Key],
    /// Whether it may instead have a row for each date and a column for each term.
    pub may_be_history: bool,
}

/// How surely a heading names a role, from the surest down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Exact,
    /// It is exact but for a unit, as `expiry_in_months` is.
    WithUnit,
    /// It has a word that marks the role.
    Word,
    /// It is a misspelling or a loose name, which the user must confirm.
    Guess,
}

impl Role {
    /// How well a column fits, with the rank among the role's names of the one that it fits.
    pub fn likeness(&self, column: &Column) -> Option<(Likeness, usize)> {
        let misspelt = || {
            let max_edits = if self.name.len() > 6 { 2 } else { usize::from(self.name.len() > 4) };
            let is_as_long = self.name.len().abs_diff(column.stem.chars().count()) <= max_edits;
            (is_as_long && strsim::damerau_levenshtein(self.name, &column.stem) <= max_edits)
                .then_some((Likeness::Guess, usize::MAX))
        };
        self.likeness_as_spelt(column, &without_units(&column.stem)).or_else(misspelt)
    }

    /// The same without misspellings. `bare` is the column's name without its unit.
    fn likeness_as_spelt(&self, column: &Column, bare: &str) -> Option<(Likeness, usize)> {
        let to_name = |name: &str| match name.split_at(1) {
            ("*", word) => has_word(&column.name, &[word]).then_some(Likeness::Word),
            ("?", name) => (column.answers_to(name) || bare == name).then_some(Likeness::Guess),
            _ if column.answers_to(name) => Some(Likeness::Exact),
            _ => (bare == name).then_some(Likeness::WithUnit),
        };
        let names = [self.name].into_iter().chain(self.others.split_ascii_whitespace());
        names.zip(0..).filter_map(|(name, place)| Some((to_name(name)?, place))).min()
    }

    /// Whether a heading is one of its names.
    pub fn is_named(&self, heading: &str) -> bool {
        names_any(heading, std::slice::from_ref(self))
    }
}

fn names_any(heading: &str, roles: &[Role]) -> bool {
    let column = Column::new(heading, Vec::new());
    let bare = without_units(&column.stem);
    roles.iter().filter_map(|role| role.likeness_as_spelt(&column, &bare)).any(|(it, _)| it <= Likeness::WithUnit)
}

impl Kind {
    /// What a kind is unless it says otherwise.
    pub const PLAIN: Kind =
        Kind { name: "", roles: &[], needed: &[], value: "", unnamed: &[], conventions: &[], may_be_history: false };

    /// Whether a heading is a name of one of its roles.
    pub fn knows(&self, heading: &str) -> bool {
        names_any(heading, self.roles)
    }
}
