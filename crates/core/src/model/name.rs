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
