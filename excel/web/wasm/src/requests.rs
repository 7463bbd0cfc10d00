//! What the add-in may ask: a call of the catalogue, a set of scenarios, or a report.

use crate::cells;
use esgkit::internal::{Function, Notes, call_from_sheet, decode, export, find, find_model, pages, report};
use esgkit::{Cell, Error, ErrorKind, Result, Table, ffi};
use serde_json::{Value, json};
use std::io::{Cursor, Write};

/// A reply, and any file that goes with it.
type Reply = (Value, Vec<u8>);

pub fn answer(request: &[u8], file: &[u8]) -> (String, Vec<u8>) {
    let reply = serde_json::from_slice(request).map_err(internal).and_then(|request: Value| {
        let arguments = arguments(&request, file)?;
        match request["job"].as_str() {
            Some("export") => scenario_set(&arguments),
            Some("report") => model_report(&request, arguments),
            _ => call(&request, &arguments),
        }
    });
    let (reply, made) = reply.unwrap_or_else(|error| (json!({"refusal": error.to_string()}), Vec::new()));
    (reply.to_string(), made)
}

fn internal(cause: impl ToString) -> Error {
    Error::new(ErrorKind::Internal, cause.to_string())
}

fn whole(value: &Value) -> usize {
    value.as_u64().unwrap_or_default() as usize
}

/// An argument is rows, or the place of a file that the user dropped among the bytes that came with the request.
fn arguments(request: &Value, bytes: &[u8]) -> Result<Vec<Table>> {
    let table = |given: &Value| {
        let Some(name) = given["name"].as_str() else { return Ok(cells::table(given)) };
        let own = bytes.get(whole(&given["start"])..whole(&given["end"])).ok_or_else(|| internal("no such bytes"))?;
        let sheet = given["sheet"].as_str().filter(|sheet| !sheet.is_empty());
        let read = if given["isModel"] == true {
            decode::model_in(own, sheet, name.as_ref())
        } else {
            decode::cells(own, sheet)
        };
        read.map_err(|error| error.within(name))
    };
    request["arguments"].as_array().into_iter().flatten().map(table).collect()
}

fn refuse_paths(function: &Function, arguments: &[Table]) -> Result<()> {
    let is_sample = arguments.first().and_then(Table::as_text).is_some_and(|text| text.trim().starts_with("sample:"));
    let reason = match function.name {
        "read" if !is_sample => {
            "a browser cannot open a path; paste the table into a sheet, or choose its file in the pane"
        }
        "import" => {
            "a browser cannot write a set's folder; import with the esgkit command, or with the add-in for Windows"
        }
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::Unsupported, reason))
}

fn call(request: &Value, arguments: &[Table]) -> Result<Reply> {
    let function = find(request["name"].as_str().unwrap_or_default())?;
    refuse_paths(function, arguments)?;
    ffi::esg_set_result_limit(whole(&request["mostCells"]), 16_384);
    let date_system = request["dateSystem"].as_i64().unwrap_or_default() as i32;
    let answer = call_from_sheet(function, &arguments.iter().collect::<Vec<_>>(), date_system)?;
    let count = answer.table.cells().len();
    let most = whole(&request["mostCells"]);
    if count > most {
        let remedy = "ask for fewer, or download the scenarios from the pane";
        return Err(Error::new(
            ErrorKind::Limit,
            format!("the result has {count} cells, and {most} fit here; {remedy}"),
        ));
    }
    let is_drawn = request["isDrawn"] == true && answer.table.rows() > 2;
    let chart = answer.chart.as_ref().filter(|_| is_drawn).and_then(|chart| pages::svg(chart, &answer.table).ok());
    let model = answer.model.as_ref().filter(|_| is_drawn).map(|model| model.to_json());
    let mut csv = Vec::new();
    if request["isDrawn"] == true {
        pages::csv(&mut csv, &answer.table).map_err(internal)?;
    }
    let rows = cells::rows(&answer.table);
    let has_header = answer.table.has_header();
    Ok((json!({"rows": rows, "hasHeader": has_header, "notes": answer.notes, "chart": chart, "model": model}), csv))
}

/// Names and values, or lines of options, as one text.
fn option_text(options: &Table) -> Result<String> {
    let pair = |(name, value): (String, Cell)| format!("{name}={value}");
    Ok(esgkit::internal::pairs(options)?.into_iter().map(pair).collect::<Vec<_>>().join(";"))
}

/// The arguments are those of `simulate`. The file is a zip of the set's folder.
fn scenario_set(arguments: &[Table]) -> Result<Reply> {
    let given = |place: usize| arguments.get(place).cloned().unwrap_or_default();
    let whole = |place: usize| {
        let argument = &find("simulate")?.arguments[place];
        let text: Vec<String> = given(place).cells().iter().map(Cell::to_string).collect();
        let text = Some(text.join(",")).filter(|text| !text.is_empty());
        esgkit::internal::whole_u64(argument.name, text.as_deref().or(argument.default).unwrap_or_default())
    };
    let size = |place: usize| whole(place).map(|count| usize::try_from(count).unwrap_or(usize::MAX));
    let model = find_model(&given(0))?;
    let notes = Notes::default();
    let options = option_text(&given(5))?;
    let made = export::files(&notes).export_to_memory(&model, whole(1)?, (whole(2)?, size(3)?), size(4)?, &options);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let quickly = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    for (name, text) in notes.unless_asked(made)? {
        archive.start_file(format!("scenarios/{name}"), quickly).map_err(internal)?;
        archive.write_all(text.as_bytes()).map_err(internal)?;
    }
    Ok((json!({"rows": [], "notes": notes.take()}), archive.finish().map_err(internal)?.into_inner()))
}

/// The arguments are the model, any data and the options.
fn model_report(request: &Value, arguments: Vec<Table>) -> Result<Reply> {
    let mut given = arguments.into_iter();
    let [model, data, options] = [(); 3].map(|()| given.next().unwrap_or_default());
    let word = |table: &Table, otherwise: &str| table.as_text().unwrap_or(otherwise).to_owned();
    let data_name = if data.cells().is_empty() { String::new() } else { word(&data, "data.csv") };
    let mut options = option_text(&options)?;
    if request["dateSystem"] == 1904 && !data_name.is_empty() && !options.contains("date_system") {
        options += ";date_system=1904";
    }
    let (page, failure) = report::Request { model: &word(&model, "model.json"), data: &data_name, options: &options }
        .page(model, data)?;
    Ok((json!({"rows": [], "notes": Vec::from_iter(failure)}), page.into_bytes()))
}
