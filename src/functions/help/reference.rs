//! The functions that describe the catalogue and the library.

use crate::functions::{Argument, Function, Kind, MAX_USED, catalogue, category, find, option_help};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_table::{Cell, Table};

const FUNCTION: Argument = Argument::new("function", Kind::Text, "The name of a function.", "put_price");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "functions",
        category: category::HELP,
        help: "Lists every function, with its category, its description and its rank among the twenty most used.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| {
            let rank = |f: &Function| {
                MAX_USED.iter().position(|&name| name == f.name).map_or(Cell::Empty, |at| (at + 1).into())
            };
            Ok(Table::listing(
                ["name", "category", "help", "rank"],
                catalogue().iter().map(|f| row![f.name, f.category, f.help, rank(f)]),
            ))
        },
    },
    Function {
        name: "arguments",
        category: category::HELP,
        help: "Lists a function's arguments in order, with their defaults and their values in the worked example.",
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
                    a.example_in_a_cell(),
                    a.help,
                    a.table_kind()
                ]
            };
            let arguments = find(&call.text("function")?)?.arguments;
            Ok(Table::listing(
                ["name", "kind", "required", "default", "example", "help", "table"],
                arguments.iter().map(describe),
            ))
        },
    },
    Function {
        name: "options",
        category: category::HELP,
        help: "Lists the options that a function accepts, with their defaults. Every table argument also accepts the data options, which are listed under tidy.",
        arguments: &[
            FUNCTION.shown_as("fit"),
            Argument::new(
                "model",
                Kind::Text,
                "For the function fit only: the name of a model, to list the options of that model.",
                "gjr",
            )
            .or(""),
        ],
        options: Vec::new,
        has_chart: false,
        run: |call| {
            let function = find(&call.text("function")?)?;
            let keys = match call.optional("model") {
                Some(_) => function.listed_keys_for(Some(&call.text("model")?))?,
                None => function.listed_keys(),
            };
            let rows = keys.iter().map(|key| row![key.name, key.default, key.choices.join(", "), option_help(key)]);
            Ok(Table::listing(["name", "default", "choices", "help"], rows))
        },
    },
    Function {
        name: "version",
        category: category::HELP,
        help: "The versions of the library and of its random number stream, and the SIMD instruction sets that this processor supports.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| {
            let sets: Vec<&str> = Isa::available().map(|(name, _)| name).collect();
            let rows =
                [row!["esgkit", crate::VERSION], row!["stream", STREAM_VERSION as usize], row!["simd", sets.join(",")]];
            Ok(Table::listing(["name", "value"], rows))
        },
    },
];
