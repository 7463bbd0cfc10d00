//! The catalogue. Each function is declared once, and cells, VBA, C, the command and the reference derive from that.

mod about;
mod call;
mod chart;
mod declare;
mod diagnostics;
mod distributions;
mod filtering;
mod fitting;
mod guarantees;
mod histories;
mod literals;
mod market_samples;
mod pricing;
mod projection;
pub mod samples;
mod series_tests;
mod simulation;
mod surfaces;
mod term_structure;
mod tidying;
mod validation;
mod yields;

pub use call::{Answer, limit_results};
pub use chart::Chart;
pub use declare::{Argument, Function, Kind};
pub use literals::number_list;

use crate::data::{quoted, suggest};
use crate::error::Result;
use once_cell::sync::Lazy;

/// Every function, grouped by category.
pub fn catalogue() -> &'static [&'static Function] {
    static CATALOGUE: Lazy<Vec<&Function>> = Lazy::new(|| {
        let groups = [
            fitting::FUNCTIONS,
            diagnostics::FUNCTIONS,
            series_tests::FUNCTIONS,
            simulation::FUNCTIONS,
            projection::FUNCTIONS,
            validation::FUNCTIONS,
            distributions::FUNCTIONS,
            pricing::FUNCTIONS,
            guarantees::FUNCTIONS,
            histories::FUNCTIONS,
            term_structure::FUNCTIONS,
            surfaces::FUNCTIONS,
            yields::FUNCTIONS,
            filtering::FUNCTIONS,
            tidying::FUNCTIONS,
            about::FUNCTIONS,
        ];
        groups.into_iter().flatten().collect()
    });
    &CATALOGUE
}

/// The function with this name, in any case and with `-` or `_`.
pub fn find(name: &str) -> Result<&'static Function> {
    let wanted = name.trim().to_lowercase().replace('-', "_");
    catalogue().iter().copied().find(|function| function.name == wanted).ok_or_else(|| {
        error!(Argument, "unknown function {}; {}", quoted(name), suggest(&wanted, catalogue().iter().map(|f| f.name)))
    })
}
