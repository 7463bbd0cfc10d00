//! The names that a model owns.

use esgkit_table::Cell;
use std::borrow::Cow;

/// A model as names and values, in which a later entry overrides an earlier one.
pub type Entries = Vec<(String, Cell)>;

/// The name of a parameter, a part of the state or a series: the family's own, or one that the user made, such as `curve.10`.
pub type Name = Cow<'static, str>;

/// Values under a family's own names.
pub fn named(values: impl IntoIterator<Item = (&'static str, f64)>) -> Vec<(Name, f64)> {
    values.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

/// Each way to read some text as two names with a dot between them. Either may hold dots, as `zero.10` does.
pub fn splits(pair: &str) -> impl Iterator<Item = (&str, &str)> {
    // No name has more than five dots, so later ones cannot be the one between.
    pair.match_indices('.').take(6).map(|(at, _)| (&pair[..at], &pair[at + 1..]))
}
