//! The commented closes that a user starts from, with their sample inputs.

use super::folder::{self, FILE};
use crate::functions::sample;
use esgkit_numerics::Result;
use esgkit_sets::Staging;
use esgkit_table::{list, quoted};
use std::path::{Path, PathBuf};

/// The kinds of close to start from.
pub const MEASURES: [&str; 2] = ["risk_neutral", "real_world"];
const FILES: [&str; 2] = [include_str!("templates/risk_neutral.toml"), include_str!("templates/real_world.toml")];
/// The name of each input, and the sample or the table that it holds.
const INPUTS: [(&str, &str); 7] = [
    ("swaps", "sample:par_swaps"),
    ("swaptions", "sample:swaptions"),
    ("option_quotes", "sample:option_quotes"),
    ("long_term", "{term,volatility;10,0.23;30,0.25}"),
    ("correlations", "{shock,zero.10;shares,0.15}"),
    ("policies", "sample:policies"),
    ("mortality", "sample:mortality"),
];

/// Writes a new folder, and gives the path of the close's file in it.
pub fn init(folder: &Path, measure: &str) -> Result<PathBuf> {
    let unknown = || error!(Argument, "measure must be {}, not {}", list(MEASURES, "or"), quoted(measure));
    let text = FILES[MEASURES.iter().position(|known| *known == measure).ok_or_else(unknown)?];
    let staging = Staging::beside(folder)?;
    folder::write_text(&staging.folder().join(FILE), text)?;
    for (name, source) in INPUTS {
        let file = format!("inputs/{name}.csv");
        if text.contains(&file) {
            let table =
                if source.starts_with('{') { crate::functions::array_constant(source) } else { sample(source) }?;
            folder::write_table(&staging.folder().join(file), &table)?;
        }
    }
    staging.rename().map(|()| folder.join(FILE))
}
