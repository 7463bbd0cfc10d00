//! The list of every function, and the functions that describe that list.

use super::{Argument, Function, Kind, category};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_table::{Cell, Table, quoted, suggest};
use once_cell::sync::Lazy;

/// The calls that most users need: the five core ones, and then those of a close in its order.
pub const FIRST: [&str; 20] = [
    "fit",
    "simulate_path",
    "rsln_cdf",
    "put_price",
    "bev_surface",
    "tidy",
    "model",
    "simulate",
    "funnel",
    "long_term_volatility",
    "smith_wilson",
    "economy",
    "fit_fund",
    "market_test",
    "value_policies",
    "policy_risk",
    "fair_fee",
    "stress",
    "standard_formula",
    "one_year_capital",
];

/// Every function, grouped by category.
pub fn catalogue() -> &'static [&'static Function] {
    static CATALOGUE: Lazy<Vec<&Function>> = Lazy::new(|| {
        let categories = [
            super::models::GROUPS,
            super::market::GROUPS,
            super::diagnostics::GROUPS,
            super::scenarios::GROUPS,
            super::validation::GROUPS,
            super::policies::GROUPS,
            super::capital::GROUPS,
            super::guarantees::GROUPS,
            super::distributions::GROUPS,
            super::volatility::GROUPS,
            super::dividends::GROUPS,
            super::help::GROUPS,
        ];
        let mut all: Vec<&Function> =
            categories.into_iter().flatten().copied().flatten().chain(SELF_DESCRIPTION).collect();
        all.sort_by_key(|function| category::CATEGORIES.iter().position(|&category| category == function.category));
        all
    });
    &CATALOGUE
}

/// The function with this name, in any case and with `-` or `_`.
pub fn find(name: &str) -> Result<&'static Function> {
    let named = |name: &str| catalogue().iter().copied().find(|function| function.name == name);
    let wanted = || name.trim().to_lowercase().trim_start_matches("esg.").replace('-', "_");
    named(name).or_else(|| named(&wanted())).ok_or_else(|| {
        error!(
            Argument,
            "unknown function {}; {}",
            quoted(name),
            suggest(&wanted(), catalogue().iter().map(|f| f.name))
        )
    })
}

const FUNCTION: Argument = Argument::new("function", Kind::Text, "The name of a function.", "put_price");

static SELF_DESCRIPTION: &[Function] = &[
    Function {
        name: "functions",
        category: category::HELP,
        help: "Lists every function, with its category, its description and its rank among the twenty most used.",
        arguments: &[],
        options: Vec::new,
        has_chart: false,
        run: |_| {
            let rank =
                |f: &Function| FIRST.iter().position(|&name| name == f.name).map_or(Cell::Empty, |at| (at + 1).into());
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
            let rows =
                keys.iter().map(|key| row![key.name, key.default, key.choices.join(", "), super::option_help(key)]);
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
            let rows = [
                row!["esgkit", env!("CARGO_PKG_VERSION")],
                row!["stream", STREAM_VERSION as usize],
                row!["simd", sets.join(",")],
            ];
            Ok(Table::listing(["name", "value"], rows))
        },
    },
];
