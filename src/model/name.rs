//! The names that a model owns.

use std::borrow::Cow;

/// The name of a parameter, a part of the state or a series: the family's own, or one that the user made, such as `curve.10`.
pub type Name = Cow<'static, str>;

/// Values under a family's own names.
pub fn named(values: impl IntoIterator<Item = (&'static str, f64)>) -> Vec<(Name, f64)> {
    values.into_iter().map(|(name, value)| (name.into(), value)).collect()
}
