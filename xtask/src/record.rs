//! The record of what callers rely on, and the promises that a change would break.
//!
//! Each fact stands once. A line with no indent names its subjects, and each indented line under it is a fact of them all.

use crate::header::{Header, types_of};
use crate::{Example, Result};
use esgkit::internal::Argument;
use esgkit::{Cell, Table};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

const LEAD: &str = "\
# What callers rely on. `cargo xtask` adds to it, and refuses to take anything away.
# A function's arguments and the columns of its worked example keep their places. An option keeps its default and its choices.
";

fn with_default(text: String, default: Option<&str>) -> String {
    default.filter(|default| !default.is_empty()).map_or(text.clone(), |default| format!("{text} = {default}"))
}

fn argument(argument: &Argument) -> String {
    let text = with_default(format!("{}: {}", argument.name, argument.kind.name()), argument.default);
    if argument.default.is_some() { format!("[{text}]") } else { text }
}

/// The rows of a listing in the catalogue, without its header.
fn listing(function: &str) -> Result<Vec<Vec<String>>> {
    let table: Table = esgkit::call(function, &[])?;
    Ok(table.iter_rows().skip(1).map(|row| row.iter().map(Cell::to_string).collect()).collect())
}

pub fn text(header: &Header, examples: &[Example]) -> Result<String> {
    let mut text = format!("{LEAD}\nc\n");
    header.constants.iter().try_for_each(|(name, value)| writeln!(text, "  {name} = {value}"))?;
    header.types.iter().try_for_each(|declared| writeln!(text, "  {declared}"))?;
    for call in &header.calls {
        writeln!(text, "  {} {}({})", call.result.spelling, call.name(), types_of(&call.parameters))?;
    }
    text += "\nmodels\n";
    listing("models")?
        .iter()
        .try_for_each(|model| writeln!(text, "  {}", format!("{}: {}", model[0], model[2]).trim_end()))?;
    text += "\nsamples\n";
    listing("samples")?.iter().try_for_each(|sample| writeln!(text, "  {}", sample[0]))?;

    let mut functions_of_option: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    text += "\n";
    for (function, answer) in examples {
        let arguments: Vec<String> = function.arguments.iter().map(argument).collect();
        writeln!(text, "{}\n  arguments ({})", function.name, arguments.join("; "))?;
        if answer.table.has_header() {
            writeln!(
                text,
                "  columns ({})",
                answer.table.row(0).iter().map(Cell::to_string).collect::<Vec<_>>().join("; ")
            )?;
        }
        for key in function.keys() {
            let choices = if key.choices.is_empty() { String::new() } else { format!(" ({})", key.choices.join("; ")) };
            let option = with_default(format!("option {}", key.name), Some(key.default)) + &choices;
            functions_of_option.entry(option).or_default().push(function.name);
        }
    }
    let mut options_of_functions: BTreeMap<Vec<&str>, Vec<String>> = BTreeMap::new();
    for (option, functions) in functions_of_option {
        options_of_functions.entry(functions).or_default().push(option);
    }
    for (functions, options) in options_of_functions {
        writeln!(text, "\n{}\n  {}", functions.join(" "), options.join("\n  "))?;
    }
    Ok(text)
}

/// The single promises of one fact. A list is split, so that it may grow.
fn promises_of(fact: &str) -> Vec<String> {
    let listed = fact.strip_suffix(')').and_then(|fact| fact.split_once(" ("));
    let Some((kind, items)) =
        listed.filter(|(kind, _)| ["arguments", "columns"].contains(kind) || kind.starts_with("option "))
    else {
        return vec![fact.into()];
    };
    let items = items.split("; ").filter(|item| !item.is_empty());
    if kind.starts_with("option ") {
        return items.map(|choice| format!("{kind} accepts {choice}")).chain([kind.into()]).collect();
    }
    let mut promises: Vec<String> =
        items.clone().zip(1..).map(|(item, place)| format!("{kind}, number {place}: {item}")).collect();
    if kind == "arguments" {
        // A new argument must be optional, and this is the promise that any other would break.
        promises.push(format!("requires {} arguments", items.filter(|item| !item.starts_with('[')).count()));
    }
    promises
}

fn promises(record: &str) -> BTreeSet<String> {
    let mut subjects = "";
    let mut promises = BTreeSet::new();
    for line in record.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let Some(fact) = line.strip_prefix("  ") else {
            subjects = line;
            continue;
        };
        for promise in promises_of(fact) {
            promises.extend(subjects.split(' ').map(|subject| format!("{subject}: {promise}")));
        }
    }
    promises
}

/// The promises of one record that a later one lacks.
pub fn broken(earlier: &str, later: &str) -> Vec<String> {
    promises(earlier).difference(&promises(later)).cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::{broken, text};
    use crate::committed;
    use crate::header::Header;

    const RECORD: &str = "fit\n  arguments (data: data; [model: text = iln])\n  columns (name; value)\n\
                          fit compare\n  option errors = hessian (hessian; sandwich)\n  option seed = 1\n";

    #[test]
    fn the_catalogue_may_grow() {
        let grown = RECORD.replace("iln])", "iln]; [curve: data])").replace("value)", "value; std_error)");
        assert_eq!(
            broken(RECORD, &grown.replace("sandwich", "sandwich; bootstrap").replace("compare", "compare new")),
            [""; 0]
        );
    }

    #[test]
    fn each_break_of_the_catalogue_is_named() {
        let cases = [
            ("iln])", "iln]; curve: data)", "fit: requires 1 arguments"),
            ("= iln", "= rsln2", "fit: arguments, number 2: [model: text = iln]"),
            ("name; value", "name; unit; value", "fit: columns, number 2: value"),
            ("; sandwich", "", "compare: option errors = hessian accepts sandwich"),
            ("seed = 1", "seed = 2", "compare: option seed = 1"),
            ("fit compare", "fit", "compare: option errors = hessian"),
        ];
        for (from, to, promise) in cases {
            assert_eq!(broken(RECORD, &RECORD.replace(from, to))[0], promise);
        }
    }

    #[test]
    fn each_break_of_the_header_is_named_and_a_new_name_is_none() {
        let header = committed("include/esgkit.h");
        let record = |header: String| text(&Header::parse(header).unwrap(), &[]).unwrap();
        let after = |from: &str, to: &str| broken(&record(header.clone()), &record(header.replace(from, to)));
        let cases = [
            ("ESG_ERROR_DATA 4", "ESG_ERROR_DATA 40", "ESG_ERROR_DATA = 4"),
            ("size_t steps, double x", "size_t steps, float x", "esg_rsln_cdf"),
            ("typedef int32_t esg_status", "typedef int64_t esg_status", "esg_status"),
            ("double done, void", "float done, void", "esg_progress_callback"),
            ("void esg_table_free", "void esg_table_drop", "esg_table_free"),
        ];
        for (from, to, named) in cases {
            assert!(matches!(&after(from, to)[..], [promise] if promise.contains(named)), "{from}");
        }
        assert_eq!(after("double spot", "double level"), [""; 0]);
    }
}
