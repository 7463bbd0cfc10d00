//! The formats in which models are stored, and the migration of earlier ones.
//!
//! | format | adds |
//! |---|---|
//! | 1 | |
//! | 2 | `parts` |
//! | 3 | `order`, `checksum`, `start`, an unknown frequency, and the format's own row in a block |

use super::Spec;
use super::name::Entries;
use esgkit_numerics::Result;
use esgkit_table::{Cell, quoted};

/// The format that is written.
pub const FORMAT: usize = 3;
/// Stands for the format of a block that esgkit wrote without one, as it did up to format 2.
pub const UNMARKED_BLOCK: usize = 0;

/// The number in an entry `format`, if this esgkit can read that format.
pub fn number(format: &Cell) -> Result<usize> {
    let known = (UNMARKED_BLOCK..=FORMAT).find(|&known| format.number() == Some(known as f64));
    known.ok_or_else(|| {
        let format = quoted(&format.to_string());
        error!(Model, "the model has format {format}, and this esgkit reads up to {FORMAT}; upgrade it")
    })
}

/// The entries that give a model the defaults that it had in formats 1 and 2.
pub fn old_defaults(spec: &Spec) -> Entries {
    let of = |model: &Spec, economy| model.family.migrate.map_or(Vec::new(), |migrate| migrate(model, economy));
    let own = of(spec, None).into_iter().map(|(name, value)| (name.to_owned(), value));
    let of_parts = spec.parts.iter().flat_map(|(part, model)| {
        of(model, Some(spec)).into_iter().map(move |(name, value)| (format!("{part}.{name}"), value))
    });
    own.chain(of_parts).collect()
}
