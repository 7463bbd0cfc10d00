//! Functions that show data as the others read them.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_import::decisions;
use esgkit_models::cascade;
use esgkit_numerics::Result;
use esgkit_table::{Key, Table, keys};

const DATA: Argument = Argument::new("data", Kind::Data, "A table as it was downloaded or typed.", "sample:sp500");

const SHOW: Key = Key::choice("show", &["series", "records", "decisions", "cascade"]);

pub fn options() -> Vec<&'static Key> {
    keys::DATA.iter().copied().filter(|key| key.name != keys::PERIODS_PER_YEAR.name).collect()
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "tidy",
        category: category::HELP,
        help: "Data as every function reads them: one header, dates oldest first, per cent as decimals and gaps as #N/A. It also resamples.",
        arguments: &[DATA, Argument::options("column=close;frequency=annual;month=6")],
        options: || [options(), vec![&SHOW]].concat(),
        has_chart: true,
        run: tidy,
    },
    Function {
        name: "log_returns",
        category: category::HELP,
        help: "The log returns that a return model would be fitted to, from prices, simple returns or log returns.",
        arguments: &[DATA, Argument::options("frequency=monthly;from=2017-12")],
        options,
        has_chart: true,
        run: log_returns,
    },
];

fn tidy(call: &Call) -> Result<Table> {
    let (data, notes) = (call.table("data")?, call.notes.clone());
    let table = match call.options.choice(&SHOW)? {
        "records" => return esgkit_import::listing(data, &["id", "benefit", "expiry"], &call.options, &notes)?.tidy(),
        "decisions" => return decisions(data, &call.options, notes),
        "cascade" => {
            let data = call.frame("data")?;
            call.side_by_side(&data, &cascade::series(&data)?)?
        }
        _ => call.frame("data")?.tidy()?,
    };
    call.chart(Chart { parts_lines: true, ..Chart::lines("The data", "", 1..table.columns()) });
    Ok(table)
}

fn log_returns(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let returns = data.returns()?;
    ensure!(!returns.values.is_empty(), Data, "a return needs two prices, and the data have one");
    let mut table = call.result([data.label_name(), "log_return"], returns.values.len())?;
    returns.rows().zip(&returns.values).for_each(|(row, &value)| table.push([data.label(row), value.into()]));
    call.chart(Chart::lines("Returns", "log return", [1]));
    Ok(table)
}
