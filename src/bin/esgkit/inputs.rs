//! Turns the words of a command line into the tables and options that the library takes.

use crate::Outcome;
use clap::{Arg, ArgAction, ArgMatches};
use esgkit::Table;
use esgkit::internal::{Key, decode};
use std::path::Path;

pub fn dashed(name: &str) -> String {
    name.replace('_', "-")
}

/// A file, `-` for standard input, a sample's name or a table in braces.
pub fn data(word: &str) -> Outcome<Table> {
    if word == "-" {
        return Ok(decode::stream(std::io::stdin())?);
    }
    Ok(if word.starts_with("sample:") || word.starts_with('{') { word.into() } else { decode::file(word.as_ref())? })
}

/// A model's own text, or a file of its JSON or its block. A file may be followed by `;name=value` overrides.
pub fn model(word: &str) -> Outcome<Table> {
    let (name, overrides) = word.split_once(';').unwrap_or((word, ""));
    let is_path = name.contains(['.', '/', '\\']) && (!name.contains('=') || Path::new(name).is_file());
    let is_file = is_path && !word.trim_start().starts_with('{');
    if !is_file {
        return Ok(word.into());
    }
    let stored = decode::model(name.as_ref())?;
    Ok(if overrides.is_empty() { stored } else { esgkit::call("model", &[&stored, &overrides.into()])? })
}

/// A row for each `name=model`. A word with no name is an economy to start from, or a lone file of parts.
pub fn parts<'a>(words: impl Iterator<Item = &'a String>) -> Outcome<Table> {
    let (words, mut cells) = (words.collect::<Vec<_>>(), Vec::new());
    for word in &words {
        let is_name = |name: &str| !name.contains([';', '{', '/', '\\']);
        let (name, source) = word.split_once('=').filter(|(name, _)| is_name(name)).unwrap_or(("model", word));
        let table = if name.contains('.') || source.parse::<f64>().is_ok() { source.into() } else { model(source)? };
        if name == "model" && words.len() == 1 {
            return Ok(table);
        }
        let text = if table.cells().len() == 1 { table } else { esgkit::call("model_json", &[&table])? };
        cells.extend([name.into(), text.cells()[0].clone()]);
    }
    Ok(Table::new(2, cells))
}

fn flag_name(key: &Key) -> &'static str {
    key.prefix().map_or(key.name, |prefix| prefix.trim_end_matches('.'))
}

/// The other key that shares this one's flag, as `column` does with `column.<name>`.
fn twin(keys: &[&'static Key], key: &Key) -> Option<&'static Key> {
    keys.iter().copied().find(|other| other.name != key.name && flag_name(other) == flag_name(key))
}

/// A flag for each option.
pub fn option_flags(keys: &[&'static Key]) -> Vec<Arg> {
    let flag = |key: &&'static Key| {
        let mut help = key.help.to_owned();
        if let Some(prefixed) = twin(keys, key) {
            help += &format!(
                " As NAME=VALUE: {}",
                prefixed.help.replace(&format!("{}.", key.name), &format!("--{} ", key.name))
            );
        }
        let is_switch = key.choices == ["false", "true"];
        if !key.choices.is_empty() && !is_switch {
            help += &format!(" [{}]", key.choices.join(", "));
        }
        if !key.default.is_empty() && key.default != "false" {
            help += &format!(" [default: {}]", key.default);
        }
        let flag = Arg::new(flag_name(key)).long(dashed(flag_name(key))).help(help).help_heading("Options");
        match key.prefix() {
            Some(_) => flag.value_name("NAME=VALUE").action(ArgAction::Append),
            None if twin(keys, key).is_some() => flag.value_name("VALUE").action(ArgAction::Append),
            None if is_switch => {
                flag.value_name("false").num_args(0..=1).require_equals(true).default_missing_value("true")
            }
            None => flag.value_name("VALUE").allow_negative_numbers(true),
        }
    };
    let all =
        Arg::new("options").long("options").value_name("TEXT").help("Options as in a cell: 'key=value;key=value'.");
    let own_flags = keys.iter().filter(|key| key.prefix().is_none() || twin(keys, key).is_none());
    own_flags.map(flag).chain([all.help_heading("Options")]).collect()
}

/// The option text that those flags amount to.
pub fn options(keys: &[&'static Key], matches: &ArgMatches) -> String {
    let mut parts: Vec<String> = matches.get_one::<String>("options").cloned().into_iter().collect();
    for key in keys {
        let lead = key.prefix().map_or(format!("{}=", key.name), String::from);
        let is_own = |value: &&String| twin(keys, key).is_none() || value.contains('=') == key.prefix().is_some();
        let values = matches.get_many::<String>(flag_name(key)).into_iter().flatten();
        parts.extend(values.filter(is_own).map(|value| format!("{lead}{value}")));
    }
    parts.join(";")
}
