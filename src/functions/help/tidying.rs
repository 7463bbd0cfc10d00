//! Functions that show data as the others read them.

use crate::functions::call::Call;
use crate::functions::policies::inputs::read_mortality;
use crate::functions::tables::{KINDS, data_options};
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::correlation::CorrelationMatrix;
use esgkit_core::market::curves::CurveQuotes;
use esgkit_core::market::quotes::Quotes;
use esgkit_core::market::{credit, inflation_swaps, swaptions};
use esgkit_models::cascade;
use esgkit_numerics::Result;
use esgkit_policies::improvement::Scales;
use esgkit_table::{Cell, Key, Notes, Source, Table, keys, list, pairs};

const DATA: Argument = Argument::new("data", Kind::Data, "A table as it was downloaded or typed.", "sample:sp500");

const SHOW: Key = Key::choice("show", &["series", "records", "decisions", "cascade", "mapping"]);
const KIND: Key = Key::open_choice(
    "kind",
    &[
        "series",
        "curve",
        "swaptions",
        "inflation_swaps",
        "quotes",
        "correlations",
        "mortality",
        "improvement",
        "policies",
        "contracts",
        "transitions",
        "spreads",
        "interest_factors",
        "spread_factors",
        "market_factors",
        "scenario_values",
    ],
)
.about("tidy");

/// Any table with a header, whose columns are kept as they are.
static RECORDS: esgkit_table::Kind = esgkit_table::Kind { value: "value", ..esgkit_table::Kind::PLAIN };

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "tidy",
        category: category::HELP,
        help: "Shows a table as the other functions read it, and can resample it. A series comes back oldest first, with percentages as decimals. The option kind names any other kind of table. Every table argument accepts the data options listed here.",
        arguments: &[DATA, Argument::options("column=close;frequency=annual;month=6")],
        options: || [vec![&KIND, &SHOW], data_options()].concat(),
        has_chart: true,
        run: tidy,
    },
    Function {
        name: "log_returns",
        category: category::HELP,
        help: "The log returns that a return model would be fitted to, from prices, simple returns or log returns.",
        arguments: &[DATA, Argument::options("frequency=monthly;from=2017-12")],
        options: Vec::new,
        has_chart: true,
        run: log_returns,
    },
];

/// Tidies a table of any kind but a series. The result's layout states everything that the options said, so it can be
/// read without them.
fn of_kind(kind: &str, source: Source) -> Result<Table> {
    match kind {
        "curve" => CurveQuotes::read(&source, false)?.table(),
        "swaptions" => swaptions::tidy(&source),
        "inflation_swaps" => {
            Ok(Table::listing(["term", "rate"], inflation_swaps::read(&source)?.into_iter().map(|it| row![it.0, it.1])))
        }
        "quotes" => Ok(Quotes::read(&source)?.table()),
        "correlations" => Ok(CorrelationMatrix::read(&source)?.table()),
        "mortality" => Ok(read_mortality(source)?.table()),
        "improvement" => Ok(Scales::read(&source)?.table()),
        "transitions" => credit::tidy_transitions(&source),
        "spreads" => credit::tidy_spreads(&source),
        _ => source.read(KINDS.into_iter().find(|it| it.name == kind).unwrap_or(&RECORDS), |listing| listing.tidy()),
    }
}

fn tidy(call: &Call) -> Result<Table> {
    let show = call.options.choice(&SHOW)?;
    // Only an option chain has a valuation date and no stated kind.
    let default = if call.options.has(&keys::VALUATION_DATE) { "quotes" } else { "series" };
    let kind = call.options.optional_choice(&KIND)?.unwrap_or(if show == "records" { show } else { default });
    let read = |source: Source| match kind {
        "series" => esgkit_import::frame(source.cells, &source.options)?.tidy(),
        _ => of_kind(kind, source),
    };
    let table = match show {
        "decisions" => return decisions(call, read),
        "cascade" => {
            ensure!(
                !call.options.has(&KIND) || kind == "series",
                Argument,
                "kind={kind} has no effect with show=cascade; leave it out"
            );
            let data = call.frame("data")?;
            call.side_by_side(&data, &cascade::series(&data)?)?
        }
        "mapping" => {
            let options = read(call.source("data")?).and_then(|_| pairs(&call.options.as_text().into()))?;
            let is_kept =
                |(name, _): &(String, Cell)| ![SHOW.name, KIND.name, keys::MAPPING.name].contains(&name.as_str());
            return Ok(Table::named_values(options.into_iter().filter(is_kept)));
        }
        _ => read(call.source("data")?)?,
    };
    if kind == "series" {
        call.chart(Chart { has_panel_per_line: true, ..Chart::lines("The data", "", 1..table.columns()) });
    }
    Ok(table)
}

/// Lists what each stage of reading decides about a table and why, up to any refusal.
fn decisions(call: &Call, read: impl Fn(Source) -> Result<Table>) -> Result<Table> {
    let source = call.source("data")?;
    let notes = Notes::default();
    match notes.unless_asked(read(Source { options: source.options.noting(&notes), ..source })) {
        Err(error) if error.is_fatal() => return Err(error),
        Err(error) => {
            notes.decide("refusal", "the data cannot be read so", error.to_string());
            // The stages that would have used them were not reached.
            call.options.take_as_read();
        }
        Ok(table) => {
            let names = list(table.row(0).iter().take(50).map(Cell::to_string), "and");
            let span =
                [1, table.rows() - 1].map(|row| table.row(row.min(table.rows() - 1))[0].to_string()).join(" to ");
            notes.decide("series", format!("{} rows of {names}", table.rows() - 1), format!("they run from {span}"));
        }
    }
    notes.take().into_iter().for_each(|note| call.notes.add(note));
    Ok(Table::listing(["stage", "decision", "reason"], notes.decisions().into_iter().map(|step| step.map(Cell::from))))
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
