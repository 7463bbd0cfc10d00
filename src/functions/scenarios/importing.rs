//! Other generators' files as a set.

use crate::functions::call::Call;
use crate::functions::models::finding;
use crate::functions::{Argument, Function, Kind, category, samples};
use crate::registry;
use esgkit_numerics::Result;
use esgkit_sets::import::{self, Source};
use esgkit_sets::stored;
use esgkit_table::{Cell, Table};
use std::path::PathBuf;

pub static FUNCTIONS: &[Function] = &[Function {
    name: "import",
    category: category::SCENARIOS,
    help: "Imports another generator's scenario files into a new folder, as a scenario set. Gives a model block that refers to the set. The block or the folder can be given wherever scenarios are needed.",
    arguments: &[
        Argument::new(
            "files",
            Kind::Text,
            "A file, a folder of files, or several paths separated by semicolons or listed in a column. Or a range that holds the scenarios themselves.",
            "sample:scenarios",
        ),
        Argument::new("folder", Kind::Text, "The new folder. It appears only when it is complete.", "imported"),
        Argument::options("measure=risk_neutral;periods_per_year=1;input=index"),
    ],
    options: import::options,
    has_chart: false,
    run,
}];

fn holds_scenarios(table: &Table) -> bool {
    table.rows() > 1 && table.columns() > 1
}

/// The paths that a column of cells gives. A cell may hold several, unless all of it is one that exists. A sample, or a
/// range that holds the scenarios themselves, gives none.
pub fn paths(table: &Table) -> Vec<PathBuf> {
    if holds_scenarios(table) || table.as_text().is_some_and(|text| text.starts_with("sample:")) {
        return Vec::new();
    }
    let of_cell = |cell: &Cell| {
        let text = cell.to_string();
        match PathBuf::from(text.trim()) {
            whole if whole.exists() => vec![whole],
            _ => text.split(';').map(str::trim).filter(|path| !path.is_empty()).map(PathBuf::from).collect(),
        }
    };
    table.cells().iter().filter(|cell| !cell.is_blank()).flat_map(of_cell).collect()
}

fn run(call: &Call) -> Result<Table> {
    let given = call.table("files")?;
    let folder = call.text("folder")?;
    let sample = given.as_text().filter(|text| text.starts_with("sample:")).map(samples::table).transpose()?;
    let table = sample.as_ref().unwrap_or(given);
    let sources = if holds_scenarios(table) { vec![Source::Cells(table)] } else { Source::files(&paths(table))? };
    ensure!(!sources.is_empty(), Argument, "files names no file");
    import::import(&sources, folder.as_ref(), registry::REGISTRY, &call.options)?;
    let entries = ["model", registry::SET.name, stored::FOLDER, &folder].map(Cell::from);
    Ok(call.block(finding::model(&Table::new(2, entries.into()))?))
}
