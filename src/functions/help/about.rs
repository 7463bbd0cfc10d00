//! Functions that fetch data, and list the samples and the models.

use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category, samples};
use crate::registry::FAMILIES;
use esgkit_core::model::Settings;
use esgkit_import::decode;
use esgkit_numerics::Result;
use esgkit_table::Table;

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "read",
        category: category::HELP,
        help: "Reads the cells of a CSV, TSV, .xlsx, .xlsb, .xls, .ods or XTbML file, or of a built-in sample, without interpreting them.",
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
            path => decode::file(path.as_ref()).map(esgkit_import::with_dates_as_text),
        },
    },
    Function {
        name: "samples",
        category: category::HELP,
        help: "Lists the built-in samples. A sample's name can be given wherever data or a model are asked for.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| Ok(Table::listing(["name", "contents"], samples::SAMPLES.iter().map(|s| row![s.name, s.contents]))),
    },
    Function {
        name: "models",
        category: category::HELP,
        help: "Lists the models and presets, with their parameters.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: models,
    },
];

fn models(_: &Call) -> Result<Table> {
    let mut table = Table::with_header(["name", "description", "parameters", "optional"]);
    for family in FAMILIES.iter() {
        let settings = Settings::defaults(family);
        let optional: Vec<&str> =
            (family.parameters)(&settings).iter().filter(|it| it.is_optional).map(|it| it.name).collect();
        table.push(row![family.name, family.summary, family.required(&settings).join(" "), optional.join(" ")]);
        for preset in family.presets {
            table.push(row![preset.name, preset.source, format!("a preset of {}", family.name), ""]);
        }
    }
    Ok(table)
}
