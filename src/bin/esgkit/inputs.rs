//! Turns the words of a command line into the tables that the library takes.

use crate::Outcome;
use esgkit::Table;
use esgkit::internal::decode;
use std::path::Path;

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
