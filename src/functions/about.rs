//! Functions that describe the library, and those that fetch data.

use super::call::Call;
use super::{Argument, Function, Kind, catalogue, find, samples};
use crate::data::{Table, read};
use crate::error::Result;
use crate::models::Settings;
use crate::models::registry::FAMILIES;
use crate::numerics::lanes::Isa;
use crate::numerics::random::STREAM_VERSION;

const CATEGORY: &str = "Data and help";
const FUNCTION: Argument = Argument::new("function", Kind::Text, "The name of a function.", "put_price");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "read",
        category: CATEGORY,
        help: "The cells of a CSV, TSV or .xlsx file, row for row, or of a built-in sample.",
        arguments: &[Argument::new(
            "source",
            Kind::Text,
            "The path of a file, such as prices.csv or book.xlsx#Sheet2, or the name of a sample.",
            "sample:us_market",
        )],
        options: Vec::new,
        has_chart: false,
        run: |call| match call.text("source")? {
            name if name.starts_with("sample:") => samples::table(&name),
            path => read::file(path.as_ref()),
        },
    },
    Function {
        name: "samples",
        category: CATEGORY,
        help: "The built-in samples. Give one's name wherever data or a model are asked for.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| Ok(listing(["name", "contents"], samples::SAMPLES.iter().map(|s| row![s.name, s.contents]))),
    },
    Function {
        name: "models",
        category: CATEGORY,
        help: "The models and presets, with their parameters.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: models,
    },
    Function {
        name: "functions",
        category: CATEGORY,
        help: "Every function, with its category and what it gives.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| {
            Ok(listing(["name", "category", "help"], catalogue().iter().map(|f| row![f.name, f.category, f.help])))
        },
    },
    Function {
        name: "arguments",
        category: CATEGORY,
        help: "The arguments of a function in order, with their defaults and their values in its worked example.",
        arguments: &[FUNCTION],
        options: Vec::new,
        has_chart: false,
        run: |call| {
            let describe = |a: &Argument| {
                row![
                    a.name,
                    a.kind.name(),
                    usize::from(a.default.is_none()),
                    a.default.unwrap_or(""),
                    a.example,
                    a.help
                ]
            };
            let arguments = find(&call.text("function")?)?.arguments;
            Ok(listing(["name", "kind", "required", "default", "example", "help"], arguments.iter().map(describe)))
        },
    },
    Function {
        name: "options",
        category: CATEGORY,
        help: "The options that a function accepts, with their defaults.",
        arguments: &[FUNCTION.shown_as("simulate")],
        options: Vec::new,
        has_chart: false,
        run: |call| {
            let keys = find(&call.text("function")?)?.keys();
            let rows = keys.iter().map(|key| row![key.name, key.default, key.choices.join(", "), key.help]);
            Ok(listing(["name", "default", "choices", "help"], rows))
        },
    },
    Function {
        name: "version",
        category: CATEGORY,
        help: "The versions of the library and of its random stream, and the instruction sets that this processor offers.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| {
            let sets: Vec<&str> = Isa::available().map(|(name, _)| name).collect();
            let rows = [
                row!["esgkit", env!("CARGO_PKG_VERSION")],
                row!["stream", STREAM_VERSION as usize],
                row!["simd", sets.join(",")],
            ];
            Ok(listing(["name", "value"], rows))
        },
    },
];

fn listing<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [crate::Cell; N]>) -> Table {
    let mut table = Table::with_header(header);
    rows.into_iter().for_each(|row| table.push(row));
    table
}

fn models(_: &Call) -> Result<Table> {
    let mut table = Table::with_header(["name", "description", "parameters"]);
    for family in FAMILIES {
        table.push(row![family.name, family.summary, (family.parameters)(&Settings::defaults(family)).join(" ")]);
        for preset in family.presets {
            table.push(row![preset.name, preset.source, format!("a preset of {}", family.name)]);
        }
    }
    Ok(table)
}
