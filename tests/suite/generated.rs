//! Committed files that derive from the code. `ESGKIT_BLESS=1 cargo test generated` rewrites them.

use crate::support::*;
use esgkit::internal::{Argument, Function, Key, catalogue};
use std::fmt::Write;

#[track_caller]
pub fn assert_current(path: &str, contents: &str) {
    let path = root().join(path);
    if std::env::var_os("ESGKIT_BLESS").is_some() {
        std::fs::write(&path, contents).unwrap();
    }
    let committed = std::fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    assert!(committed == contents, "{} is stale; run ESGKIT_BLESS=1 cargo test generated", path.display());
}

#[test]
fn the_header_is_current_and_comments_every_call() {
    let header = include_str!(concat!(env!("OUT_DIR"), "/esgkit.h"));
    assert_current("include/esgkit.h", header);
    let lines: Vec<&str> = header.lines().collect();
    for pair in lines.windows(2).filter(|pair| pair[1].contains(" esg_") && pair[1].contains('(')) {
        assert!(pair[1].starts_with([' ', '/']) || pair[0] == " */", "{} has no comment", pair[1]);
    }
}

#[test]
fn the_function_reference_is_current() {
    let mut page = String::from(
        "# Functions\n\nGenerated from the catalogue. `put_price` is `ESG.PUT_PRICE` in a cell, `esgkit put-price` in a shell and\n\
         `esg_call(\"put_price\", ...)` in C. Arguments in brackets may be left out. [Conventions](conventions.md) explains models,\n\
         data, lists and options.\n",
    );
    let mut categories: Vec<&str> = Vec::new();
    for function in catalogue() {
        if !categories.contains(&function.category) {
            categories.push(function.category);
        }
    }
    let members = |category: &'static str| catalogue().iter().filter(move |function| function.category == category);
    page += "\n| category | functions |\n|---|---|\n";
    for &category in &categories {
        let links: Vec<String> = members(category).map(|f| format!("[{0}](#{0})", f.name)).collect();
        writeln!(page, "| {category} | {} |", links.join(", ")).unwrap();
    }
    // An option that several functions share is described once, at the end.
    let same = |a: &Key, b: &Key| (a.name, a.help, a.default) == (b.name, b.help, b.default);
    let mut shared: Vec<&Key> = Vec::new();
    for key in catalogue().iter().flat_map(|function| function.keys()) {
        let users = catalogue().iter().filter(|function| function.keys().iter().any(|other| same(key, other))).count();
        if users > 2 && shared.iter().all(|known| known.name != key.name) {
            shared.push(key);
        }
    }
    for &category in &categories {
        writeln!(page, "\n## {category}").unwrap();
        members(category).for_each(|function| describe(&mut page, function, |key| shared.iter().any(|s| same(s, key))));
    }
    shared.sort_by_key(|key| key.name);
    page += "\n## Shared options\n";
    option_table(&mut page, &shared);
    assert_current("docs/functions.md", &page);
}

fn describe(page: &mut String, function: &Function, is_shared: impl Fn(&Key) -> bool) {
    let name = |a: &Argument| if a.default.is_some() { format!("[{}]", a.name) } else { a.name.into() };
    let signature: Vec<String> = function.arguments.iter().map(name).collect();
    writeln!(page, "\n### {0}\n\n`{0}({1})`\n\n{2}", function.name, signature.join(", "), function.help).unwrap();
    let described: Vec<&Argument> = function.arguments.iter().filter(|argument| argument.name != "options").collect();
    if !described.is_empty() {
        *page += "\n| argument | kind | meaning |\n|---|---|---|\n";
    }
    for argument in described {
        let default = argument
            .default
            .filter(|text| !text.is_empty())
            .map_or(String::new(), |text| format!(" Default `{text}`."));
        writeln!(page, "| `{}` | {} | {}{default} |", argument.name, argument.kind.name(), argument.help).unwrap();
    }
    let (shared, own): (Vec<&Key>, Vec<&Key>) = function.keys().into_iter().partition(|key| is_shared(key));
    if !own.is_empty() {
        option_table(page, &own);
    }
    if !shared.is_empty() {
        let names: Vec<String> = shared.iter().map(|key| format!("`{}`", key.name)).collect();
        writeln!(page, "\n[Shared options](#shared-options): {}.", names.join(", ")).unwrap();
    }
    let literal = |a: &Argument| {
        if a.example.is_empty() || a.example.parse::<f64>().is_ok() {
            a.example.into()
        } else {
            format!("\"{}\"", a.example)
        }
    };
    let formula = function.arguments.iter().map(literal).collect::<Vec<String>>().join(",");
    let help = stdout(esgkit(root(), &[function.name, "--help"]));
    let command = help.split("Example:").nth(1).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    writeln!(page, "\n```\n=ESG.{}({})\n{command}\n```", function.name.to_uppercase(), formula.trim_end_matches(','))
        .unwrap();
}

fn option_table(page: &mut String, keys: &[&Key]) {
    *page += "\n| option | default | meaning |\n|---|---|---|\n";
    for key in keys {
        let choices =
            if key.choices.is_empty() { String::new() } else { format!(" One of `{}`.", key.choices.join("`, `")) };
        writeln!(page, "| `{}` | {} | {}{choices} |", key.name, key.default, key.help).unwrap();
    }
}
