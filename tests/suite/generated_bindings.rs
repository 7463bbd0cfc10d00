//! The Fortran module and the Python functions derive from the header and the catalogue.
//! `ESGKIT_BLESS=1 cargo test generated` rewrites them.

use crate::generated::{HEADER, assert_current};
use crate::support::root;
use esgkit::Table;
use esgkit::internal::{Argument, Function, Kind, catalogue};
use std::fmt::Write;

/// A C type without `struct`, and a name.
type Declared = (String, String);

/// Each function of the header, with its parameters.
fn prototypes() -> Vec<(Declared, Vec<Declared>)> {
    let declared = |text: &str| {
        let text = text.replace("struct ", "");
        let (kind, name) = text.split_at(text.rfind([' ', '*']).unwrap() + 1);
        (kind.trim().to_owned(), name.to_owned())
    };
    let is_code = |line: &&str| !line.starts_with(['#', '/', '}']) && !line.starts_with(" *") && !line.ends_with('{');
    let code = HEADER.lines().filter(is_code).collect::<Vec<_>>().join(" ");
    let functions =
        code.split(';').filter_map(|text| text.split_once('(')).filter(|(head, _)| !head.contains("typedef"));
    let parameters =
        |text: &str| text.trim_end_matches(')').split(',').filter(|&p| p != "void").map(declared).collect();
    functions.map(|(head, rest)| (declared(head), parameters(rest))).collect()
}

/// Words on lines of at most 120 characters, each but the last ending in `end`.
fn wrapped(first: &str, text: &str, indent: &str, end: &str) -> String {
    let mut lines = vec![first.to_owned()];
    for word in text.split(' ') {
        if lines.last().unwrap().len() + word.len() + end.len() >= 118 {
            lines.push(indent.to_owned());
        }
        write!(lines.last_mut().unwrap(), "{word} ").unwrap();
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join(&format!("{end}\n"))
}

fn fortran_scalar(kind: &str) -> &'static str {
    match kind {
        "double" => "real(c_double)",
        "char" => "character(kind=c_char)",
        "size_t" => "integer(c_size_t)",
        "uint64_t" | "int64_t" => "integer(c_int64_t)",
        "uint32_t" | "int32_t" | "esg_status" => "integer(c_int32_t)",
        "esg_progress_callback" => "type(c_funptr)",
        _ => panic!("fortran_scalar needs a line for the C type {kind}"),
    }
}

fn fortran_parameter((kind, name): &Declared, next: Option<&Declared>) -> String {
    let (base, stars) = (kind.replace("const", "").replace('*', ""), kind.matches('*').count());
    let (base, is_input) = (base.trim(), kind.starts_with("const"));
    let is_object = matches!(base, "void" | "esg_model" | "esg_table");
    let scalar = if is_object { "type(c_ptr)" } else { fortran_scalar(base) };
    let is_sized = next.is_some_and(|(_, next)| next == "capacity" || next.ends_with("_len"));
    match (stars - usize::from(is_object), is_input) {
        (0, _) => format!("{scalar}, value :: {name}"),
        (_, true) => format!("{scalar}, intent(in) :: {name}(*)"),
        _ => format!("{scalar}, intent(out) :: {name}{}", if is_sized { "(*)" } else { "" }),
    }
}

#[test]
fn the_fortran_module_is_current() {
    let mut constants = String::new();
    for (name, value) in HEADER.lines().filter_map(|line| line.strip_prefix("#define ESG_")?.split_once(' ')) {
        let name = name.replace("ABI_VERSION", "HEADER_ABI_VERSION");
        writeln!(constants, "  integer(c_int32_t), parameter :: ESG_{name} = {value}").unwrap();
    }
    let interface = |((result, name), parameters): &(Declared, Vec<Declared>)| {
        let (result, unit) = if result == "void" {
            (String::new(), "subroutine")
        } else {
            (format!("{} ", fortran_scalar(result)), "function")
        };
        let names: Vec<&str> = parameters.iter().map(|(_, name)| name.as_str()).collect();
        let heading = format!("{result}{unit} {name}({}) bind(c)", names.join(", "));
        let mut text = wrapped("    ", &heading, "        ", " &") + "\n      import\n";
        for (index, parameter) in parameters.iter().enumerate() {
            writeln!(text, "      {}", fortran_parameter(parameter, parameters.get(index + 1))).unwrap();
        }
        text + "    end " + unit
    };
    let interfaces: Vec<String> = prototypes().iter().map(interface).collect();
    let template = std::fs::read_to_string(root().join("packaging/esgkit.f90.in")).unwrap().replace("\r\n", "\n");
    let module = template.replace("@CONSTANTS@", &constants).replace("@INTERFACES@", &interfaces.join("\n\n"));
    assert_current("include/esgkit.f90", &module);
}

/// Those that `python/esgkit/_scenarios.py` gives as arrays.
const WRITTEN_BY_HAND: [&str; 2] = ["simulate", "simulate_path"];

fn python_name(name: &str) -> String {
    let is_keyword = ["from", "yield", "return", "lambda", "in", "is", "as", "class", "global", "with"].contains(&name);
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
            Kind::Text => "Text",
            Kind::Options => "Entries",
            Kind::Parts => "Parts",
        };
        may_be_omitted |= argument.default.is_some();
        let default = if may_be_omitted { " | None = None" } else { "" };
        parameters.push(format!("{}: {kind}{default}", python_name(argument.name)));
    }
    parameters.extend(function.arguments.iter().find(|a| a.name == "options").map(|_| "**options: Option".into()));
    let line = format!("def {}({}) -> {result}:", function.name, parameters.join(", "));
    let long = || format!("def {}(\n    {},\n) -> {result}:", function.name, parameters.join(",\n    "));
    if line.len() <= 116 { line } else { long() }
}

fn python_docstring(function: &Function) -> String {
    let mut text = wrapped("    \"\"\"", function.help, "    ", "") + "\n\n";
    for Argument { name, help, default, .. } in function.arguments {
        let default = default.filter(|text| !text.is_empty()).map_or(String::new(), |text| format!(" Default {text}."));
        let keys = function.listed_keys().iter().map(|key| python_name(key.name)).collect::<Vec<_>>().join(", ") + ".";
        let help = if *name == "options" { keys } else { format!("{help}{default}") };
        writeln!(text, "{}", wrapped("    ", &format!("{}: {help}", python_name(name)), "        ", "")).unwrap();
    }
    text.trim_end().replace('\\', "\\\\") + "\n    \"\"\""
}

fn python_function(function: &'static Function) -> String {
    // The worked example shows what kind of result the function has.
    let example: Vec<Table> = function.arguments.iter().map(|argument| argument.example.into()).collect();
    let answer = function.call(&example.iter().collect::<Vec<_>>()).unwrap();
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
            writeln!(text, "@overload\n{first}{allowance}{rest}").unwrap();
        }
    }
    let values = function.arguments.iter().map(|argument| python_name(argument.name));
    let values: Vec<String> = [format!("\"{}\"", function.name)].into_iter().chain(values).collect();
    let body = wrapped("    ", &format!("return _core.{reader}({})", values.join(", ")), "        ", "");
    format!("{text}{}\n{}\n{body}\n", python_signature(function, "Numbers", result), python_docstring(function))
}

#[test]
fn the_python_functions_are_current() {
    let functions = catalogue().iter().filter(|function| !WRITTEN_BY_HAND.contains(&function.name));
    let names: String = functions.clone().map(|function| format!("    \"{}\",\n", function.name)).collect();
    let definitions: Vec<String> = functions.map(|function| python_function(function)).collect();
    let module = format!(
        "\"\"\"The catalogue as typed functions. Generated from it; do not edit.\"\"\"\n\n\
         # fmt: off\n# ruff: noqa: RUF022\n\
         from typing import Any, overload\n\nfrom . import _core\n\
         from ._core import Data, Entries, Model, ModelLike, Numbers, Option, Parts, Text\nfrom ._table import Array, Table\n\n\
         __all__ = [\n{names}]\n\n\n{}",
        definitions.join("\n\n")
    );
    assert_current("python/esgkit/_catalogue.py", &module);
}
