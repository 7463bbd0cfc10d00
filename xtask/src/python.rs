//! The catalogue as typed Python functions.

use crate::{Example, Result, wrapped};
use esgkit::internal::{Argument, Function, Kind};
use std::fmt::Write;

/// The functions that `python/esgkit/_scenarios.py` defines itself, to give arrays.
const NOT_GENERATED: [&str; 2] = ["simulate", "simulate_path"];

fn python_name(name: &str) -> String {
    let is_keyword =
        ["from", "yield", "return", "lambda", "in", "is", "as", "class", "global", "with", "import"].contains(&name);
    format!("{name}{}", if is_keyword { "_" } else { "" })
}

fn python_signature(function: &Function, array: &str, result: &str) -> String {
    let mut parameters = Vec::new();
    let mut may_be_omitted = false;
    for argument in function.arguments.iter().filter(|argument| argument.name != "options") {
        let kind = match argument.kind {
            Kind::Model => "ModelLike",
            Kind::Data => "Data",
            Kind::Number => "float",
            Kind::Array => array,
            Kind::List => "Numbers | str",
            Kind::Text if argument.name == "files" => "Text | list[Text]",
            Kind::Text => "Text",
            Kind::Options => "Entries",
            Kind::Parts => "Parts",
        };
        may_be_omitted |= argument.default.is_some();
        let default = if may_be_omitted { " | None = None" } else { "" };
        parameters.push(format!("{}: {kind}{default}", python_name(argument.name)));
    }
    parameters.extend(function.position_of("options").map(|_| "**options: Option".into()));
    let line = format!("def {}({}) -> {result}:", python_name(function.name), parameters.join(", "));
    let long = || format!("def {}(\n    {},\n) -> {result}:", python_name(function.name), parameters.join(",\n    "));
    if line.len() <= 116 { line } else { long() }
}

fn python_docstring(function: &Function) -> Result<String> {
    let mut text = wrapped("    \"\"\"", function.help, "    ", "") + "\n\n";
    for Argument { name, help, default, .. } in function.arguments {
        let default = default.filter(|text| !text.is_empty()).map_or(String::new(), |text| format!(" Default {text}."));
        let reading = if function.has_tables() {
            " Each table also takes the data options of tidy, as in table__cells."
        } else {
            ""
        };
        let keys = function.listed_keys().iter().map(|key| python_name(key.name)).collect::<Vec<_>>().join(", ")
            + "."
            + reading;
        let help = if *name == "options" { keys } else { format!("{help}{default}") };
        writeln!(text, "{}", wrapped("    ", &format!("{}: {help}", python_name(name)), "        ", ""))?;
    }
    Ok(text.trim_end().replace('\\', "\\\\") + "\n    \"\"\"")
}

/// The definition of one function. Its worked example shows what kind of result it has.
fn python_function((function, answer): &Example) -> Result<String> {
    let has_arrays = function.arguments.iter().any(|argument| argument.kind == Kind::Array);
    let (reader, result) = match (answer.model.is_some(), answer.table.has_header(), has_arrays) {
        (true, ..) => ("call_for_model", "Model"),
        (_, true, _) => ("call_for_table", "Table"),
        (_, _, true) => ("call_elementwise", "Any"),
        _ => ("call", "Any"),
    };
    let mut text = String::new();
    if reader == "call_elementwise" {
        for (array, result) in [("float", "float"), ("Numbers", "Array")] {
            let allowance = if array == "float" { "  # type: ignore[overload-overlap, unused-ignore]" } else { "" };
            let signature = python_signature(function, array, result) + " ...";
            let (first, rest) = signature.split_at(signature.find('\n').unwrap_or(signature.len()));
            writeln!(text, "@overload\n{first}{allowance}{rest}")?;
        }
    }
    let values = function.arguments.iter().map(|argument| python_name(argument.name));
    let values: Vec<String> = [format!("\"{}\"", function.name)].into_iter().chain(values).collect();
    let body = wrapped("    ", &format!("return _core.{reader}({})", values.join(", ")), "        ", "");
    Ok(format!("{text}{}\n{}\n{body}\n", python_signature(function, "Numbers", result), python_docstring(function)?))
}

pub fn module(examples: &[Example]) -> Result<String> {
    let functions = examples.iter().filter(|(function, _)| !NOT_GENERATED.contains(&function.name));
    let names: String =
        functions.clone().map(|(function, _)| format!("    \"{}\",\n", python_name(function.name))).collect();
    let definitions = functions.map(python_function).collect::<Result<Vec<_>>>()?;
    Ok(format!(
        "\"\"\"The catalogue as typed functions. Generated from it; do not edit.\"\"\"\n\n\
         # fmt: off\n# ruff: noqa: RUF022\n\
         from typing import Any, overload\n\nfrom . import _core\n\
         from ._core import Data, Entries, Model, ModelLike, Numbers, Option, Parts, Text\nfrom ._table import Array, Table\n\n\
         __all__ = [\n{names}]\n\n\n{}",
        definitions.join("\n\n")
    ))
}
