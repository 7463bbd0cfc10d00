//! Turns the words of a command line into the tables and options that the library takes.

use crate::Outcome;
use clap::{Arg, ArgAction, ArgMatches};
use esgkit::Table;
use esgkit::internal::{Key, read};
use std::io::Read;
use std::path::Path;

pub fn dashed(name: &str) -> String {
    name.replace('_', "-")
}

/// A file, `-` for standard input, a sample's name or a table in braces.
pub fn data(word: &str) -> Outcome<Table> {
    if word == "-" {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes)?;
        return Ok(read::table(&bytes)?);
    }
    Ok(if word.starts_with("sample:") || word.starts_with('{') { word.into() } else { read::file(word.as_ref())? })
}

/// A model's own text, or a file of its JSON or its block. A file may be followed by `;name=value` overrides.
pub fn model(word: &str) -> Outcome<Table> {
    let (name, overrides) = word.split_once(';').unwrap_or((word, ""));
    let is_file = !word.starts_with('{') && (name.contains(['.', '/', '\\']) && !name.contains('='));
    if !is_file {
        return Ok(word.into());
    }
    let path = Path::new(name);
    let is_block = path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("json"));
    let stored = if is_block { read::file(path)? } else { read::text(path)?.into() };
    Ok(if overrides.is_empty() { stored } else { esgkit::call("model", &[&stored, &overrides.into()])? })
}

fn flag_name(key: &Key) -> &'static str {
    key.prefix().map_or(key.name, |prefix| prefix.trim_end_matches('.'))
}

/// A flag for each option.
pub fn option_flags(keys: &[&'static Key]) -> Vec<Arg> {
    let flag = |key: &&'static Key| {
        let mut help = key.help.to_owned();
        let is_switch = key.choices == ["false", "true"];
        if !key.choices.is_empty() && !is_switch {
            help += &format!(" [{}]", key.choices.join(", "));
        }
        if !key.default.is_empty() && !is_switch {
            help += &format!(" [default: {}]", key.default);
        }
        let flag = Arg::new(flag_name(key)).long(dashed(flag_name(key))).help(help).help_heading("Options");
        match key.prefix() {
            Some(_) => flag.value_name("NAME=VALUE").action(ArgAction::Append),
            None if is_switch => flag.action(ArgAction::Set).num_args(0).default_missing_value("true"),
            None => flag.value_name("VALUE").allow_negative_numbers(true),
        }
    };
    let all =
        Arg::new("options").long("options").value_name("TEXT").help("Options as in a cell: 'key=value;key=value'.");
    keys.iter().map(flag).chain([all.help_heading("Options")]).collect()
}

/// The option text that those flags amount to.
pub fn options(keys: &[&'static Key], matches: &ArgMatches) -> String {
    let mut parts: Vec<String> = matches.get_one::<String>("options").cloned().into_iter().collect();
    for key in keys {
        let lead = key.prefix().map_or(format!("{}=", key.name), String::from);
        parts.extend(
            matches.get_many::<String>(flag_name(key)).into_iter().flatten().map(|value| format!("{lead}{value}")),
        );
    }
    parts.join(";")
}
