//! Turns the words of a command line into the tables that the library takes.

use crate::Outcome;
use esgkit::Table;
use esgkit::internal::{Kind, decode, export};
use std::path::{Path, PathBuf};

/// Reads a data argument: a file, `-` for standard input, a sample's name or a table in braces.
pub fn data(word: &str) -> Outcome<Table> {
    if word == "-" {
        return Ok(decode::stream(std::io::stdin())?);
    }
    Ok(if is_data_file(word) { decode::file(word.as_ref())? } else { word.into() })
}

/// Reads the argument `policies`. A file is passed by its full path, so that the library can read a long one in pages.
pub fn book(word: &str) -> Outcome<Table> {
    let path = std::path::absolute(word).ok().filter(|path| is_data_file(word) && path.is_file());
    path.and_then(|path| path.to_str().map(Table::from)).map_or_else(|| data(word), Ok)
}

fn is_data_file(word: &str) -> bool {
    !word.starts_with("sample:") && !word.starts_with('{') && !names_a_set(word)
}

/// Whether a word is a set's folder, with any overrides, or `set;folder=PATH`.
fn names_a_set(word: &str) -> bool {
    let name = word.split(';').next().unwrap_or_default();
    name == "set" && word.contains(';') || [word, name].iter().any(|path| export::is_set(path.as_ref()))
}

/// The name of a model's file and the overrides that follow it, if the word is not the model's own text.
fn model_file(word: &str) -> Option<(&str, &str)> {
    let (name, overrides) = word.split_once(';').unwrap_or((word, ""));
    let is_path = name.contains(['.', '/', '\\']) && (!name.contains('=') || Path::new(name).is_file());
    (is_path && !word.trim_start().starts_with('{') && !names_a_set(word)).then_some((name, overrides))
}

/// A part's name, which is `model` if the word has none, and the rest of the word.
fn named_part(word: &str) -> (&str, &str) {
    word.split_once('=').filter(|(name, _)| !name.contains([';', '{', '/', '\\'])).unwrap_or(("model", word))
}

/// The file that a word of this kind is read from, if there is one.
pub fn file(kind: Kind, word: &str) -> Option<PathBuf> {
    let name = match kind {
        Kind::Data if word == "-" => "/dev/stdin",
        Kind::Data if is_data_file(word) => word,
        Kind::Model => model_file(word)?.0,
        Kind::Parts => model_file(named_part(word).1)?.0,
        _ => return None,
    };
    // A workbook's name may be followed by that of a sheet.
    let books = name.match_indices('#').map(|(at, _)| &name[..at]);
    [name].into_iter().chain(books).map(PathBuf::from).find(|path| path.is_file())
}

/// A model's own text, or a file of its JSON or its block. A file may be followed by `;name=value` overrides.
pub fn model(word: &str) -> Outcome<Table> {
    let Some((name, overrides)) = model_file(word) else { return Ok(word.into()) };
    if export::is_in_a_set(name.as_ref()) {
        return Err(format!("{name} is one file of a set; give the folder that holds it").into());
    }
    let stored = decode::model(name.as_ref())?;
    Ok(if overrides.is_empty() { stored } else { esgkit::call("model", &[&stored, &overrides.into()])? })
}

/// A row for each `name=model`. A word with no name is an economy to start from, or a lone file of parts.
pub fn parts<'a>(words: impl Iterator<Item = &'a String>) -> Outcome<Table> {
    let words = words.collect::<Vec<_>>();
    let mut cells = Vec::new();
    for word in &words {
        let (name, source) = named_part(word);
        let table = if name.contains('.') || source.parse::<f64>().is_ok() { source.into() } else { model(source)? };
        if name == "model" && words.len() == 1 {
            return Ok(table);
        }
        let text = if table.cells().len() == 1 { table } else { esgkit::call("model_json", &[&table])? };
        cells.extend([name.into(), text.cells()[0].clone()]);
    }
    Ok(Table::new(2, cells))
}
