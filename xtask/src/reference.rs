//! `docs/functions.md`, from the catalogue.

use crate::Result;
use esgkit::internal::report::commands::example_line;
use esgkit::internal::{Argument, CATEGORIES, Function, Key, MAX_USED, catalogue, find, option_groups};
use std::fmt::Write;

pub fn page() -> Result<String> {
    let mut page = String::from(
        "# Functions\n\nThis page is generated from the catalogue of functions.\n\
         `put_price` is `ESG.PUT_PRICE` in a cell, `esgkit put-price` in a shell and\n\
         `esg_call(\"put_price\", ...)` in C. Arguments in brackets may be left out. [Conventions](conventions.md) explains models,\n\
         data, lists and options. Every table argument also takes the [Data options](#data-options) prefixed with its own name, as in `curve.cells`.\n\
         For a function's first table the prefix may be left out.\n",
    );
    let members = |category: &'static str| catalogue().iter().filter(move |function| function.category == category);
    page += "\nMost users need only these twenty, of which the first five are the core calls.\n\n| function | gives |\n|---|---|\n";
    for name in MAX_USED {
        writeln!(
            page,
            "| [{name}](#{name}) | {} |",
            find(name)?.help.split_inclusive(". ").next().unwrap_or_default().trim_end()
        )?;
    }
    page += "\n| category | functions |\n|---|---|\n";
    for category in CATEGORIES {
        let links: Vec<String> = members(category).map(|f| format!("[{0}](#{0})", f.name)).collect();
        writeln!(page, "| {category} | {} |", links.join(", "))?;
    }
    // An option that several functions share is described once, at the end.
    let groups = option_groups();
    let users = |key: &Key| catalogue().iter().filter(|function| function.listed_keys().contains(&key)).count();
    let mut others: Vec<&Key> = Vec::new();
    for key in catalogue().iter().flat_map(|function| function.listed_keys()) {
        let is_grouped = groups.iter().any(|group| group.keys.iter().any(|known| known.name == key.name));
        if users(key) > 2 && !is_grouped && others.iter().all(|known| known.name != key.name) {
            others.push(key);
        }
    }
    others.sort_by_key(|key| key.name);
    let mut shared: Vec<Shared> =
        groups.map(|group| Shared { heading: format!("{} options", group.heading), keys: group.keys }).into();
    shared.push(Shared { heading: "Other shared options".into(), keys: others });
    for category in CATEGORIES {
        writeln!(page, "\n## {category}")?;
        members(category).try_for_each(|function| describe(&mut page, function, &shared))?;
    }
    for Shared { heading, keys } in &shared {
        writeln!(page, "\n## {heading}")?;
        option_table(&mut page, keys)?;
    }
    Ok(page)
}

/// Options that many functions take, which are described once at the end of the reference.
struct Shared {
    heading: String,
    keys: Vec<&'static Key>,
}

fn describe(page: &mut String, function: &Function, shared: &[Shared]) -> Result<()> {
    let name = |a: &Argument| if a.default.is_some() { format!("[{}]", a.name) } else { a.name.into() };
    let signature: Vec<String> = function.arguments.iter().map(name).collect();
    writeln!(page, "\n### {0}\n\n`{0}({1})`\n\n{2}", function.name, signature.join(", "), function.help)?;
    let described: Vec<&Argument> = function.arguments.iter().filter(|argument| argument.name != "options").collect();
    if !described.is_empty() {
        *page += "\n| argument | kind | meaning |\n|---|---|---|\n";
    }
    for argument in described {
        let default = argument
            .default
            .filter(|text| !text.is_empty())
            .map_or(String::new(), |text| format!(" Default `{text}`."));
        let kind =
            if ["", "series"].contains(&argument.table_kind()) { argument.kind.name() } else { argument.table_kind() };
        writeln!(page, "| `{}` | {} | {}{default} |", argument.name, kind, argument.help)?;
    }
    let keys = function.listed_keys();
    let own: Vec<&Key> =
        keys.iter().copied().filter(|key| shared.iter().all(|group| !group.keys.contains(key))).collect();
    if !own.is_empty() {
        option_table(page, &own)?;
    }
    let link = |Shared { heading, keys: all }: &Shared| {
        let names: Vec<String> = all.iter().filter(|key| keys.contains(key)).map(|k| format!("`{}`", k.name)).collect();
        let which = if names.len() == all.len() { "all".into() } else { names.join(", ") };
        (!names.is_empty()).then(|| format!("[{heading}](#{}): {which}.", heading.to_lowercase().replace(' ', "-")))
    };
    let links: Vec<String> = shared.iter().filter_map(link).collect();
    if !links.is_empty() {
        writeln!(page, "\n{}", links.join(" "))?;
    }
    let literal = |a: &Argument| {
        if a.example.is_empty() || a.example.parse::<f64>().is_ok() {
            a.example.into()
        } else {
            format!("\"{}\"", a.example_in_a_cell())
        }
    };
    let formula = function.arguments.iter().map(literal).collect::<Vec<String>>().join(",");
    let command = example_line(function);
    writeln!(page, "\n```\n=ESG.{}({})\n{command}\n```", function.name.to_uppercase(), formula.trim_end_matches(','))?;
    Ok(())
}

fn option_table(page: &mut String, keys: &[&Key]) -> Result<()> {
    *page += "\n| option | default | meaning |\n|---|---|---|\n";
    for key in keys {
        let choices =
            if key.choices.is_empty() { String::new() } else { format!(" One of `{}`.", key.choices.join("`, `")) };
        writeln!(page, "| `{}` | {} | {}{choices} |", key.name, key.default, esgkit::internal::option_help(key))?;
    }
    Ok(())
}
