//! Committed files that derive from the code. `ESGKIT_BLESS=1 cargo test generated` rewrites them.

use crate::support::*;
use esgkit::internal::{Argument, CATEGORIES, Function, Key, catalogue, option_groups};
use std::fmt::Write;
use std::sync::LazyLock;

/// The C header, as the code now gives it.
pub static HEADER: LazyLock<String> = LazyLock::new(|| {
    let config = cbindgen::Config::from_file(root().join("cbindgen.toml")).unwrap();
    let (builder, mut header) = (cbindgen::Builder::new().with_config(config), Vec::new());
    builder.with_src(root().join("src/ffi/mod.rs")).generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
});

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
    let header = HEADER.as_str();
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
    let members = |category: &'static str| catalogue().iter().filter(move |function| function.category == category);
    page += "\n| category | functions |\n|---|---|\n";
    for category in CATEGORIES {
        let links: Vec<String> = members(category).map(|f| format!("[{0}](#{0})", f.name)).collect();
        writeln!(page, "| {category} | {} |", links.join(", ")).unwrap();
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
    let mut shared: Vec<Shared> = groups.map(|group| (format!("{} options", group.heading), group.keys)).into();
    shared.push(("Other shared options".into(), others));
    for category in CATEGORIES {
        writeln!(page, "\n## {category}").unwrap();
        members(category).for_each(|function| describe(&mut page, function, &shared));
    }
    for (heading, keys) in &shared {
        writeln!(page, "\n## {heading}").unwrap();
        option_table(&mut page, keys);
    }
    assert_current("docs/functions.md", &page);
}

/// A heading at the end of the reference, and its options.
type Shared = (String, Vec<&'static Key>);

fn describe(page: &mut String, function: &Function, shared: &[Shared]) {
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
    let keys = function.listed_keys();
    let own: Vec<&Key> = keys.iter().copied().filter(|key| shared.iter().all(|(_, all)| !all.contains(key))).collect();
    if !own.is_empty() {
        option_table(page, &own);
    }
    let link = |(heading, all): &Shared| {
        let names: Vec<String> = all.iter().filter(|key| keys.contains(key)).map(|k| format!("`{}`", k.name)).collect();
        let which = if names.len() == all.len() { "all".into() } else { names.join(", ") };
        (!names.is_empty()).then(|| format!("[{heading}](#{}): {which}.", heading.to_lowercase().replace(' ', "-")))
    };
    let links: Vec<String> = shared.iter().filter_map(link).collect();
    if !links.is_empty() {
        writeln!(page, "\n{}", links.join(" ")).unwrap();
    }
    let literal = |a: &Argument| {
        if a.example.is_empty() || a.example.parse::<f64>().is_ok() {
            a.example.into()
        } else {
            format!("\"{}\"", a.example_in_a_cell())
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
