//! The one way to find a model: a preset, a name with entries, JSON, a block, a sample, or the folder of a set.

use crate::functions::samples;
use crate::registry;
use esgkit_core::model::{Model, entries as model_entries};
use esgkit_numerics::Result;
use esgkit_sets::stored;
use esgkit_table::{Cell, Table, pairs};
use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::RwLock;

/// The entries that a sample's name or a set's folder stands for. Either may be followed by `;name=value` overrides.
/// Any other table is returned unchanged.
pub fn entries(table: &Table) -> Result<Cow<'_, Table>> {
    let Some(text) = table.as_text().map(str::trim) else { return Ok(Cow::Borrowed(table)) };
    if text.starts_with("sample:") {
        return samples::table(text).map(Cow::Owned);
    }
    let (name, overrides) = text.split_once(';').unwrap_or((text, ""));
    // A model's name always means that model, so a folder of the same name must be given as ./name. The name
    // `set` means nothing without its folder.
    let is_model = registry::is_name(name) && (name != registry::SET.name || overrides.contains(stored::FOLDER));
    if text.starts_with(['{', '[']) || is_model {
        return Ok(Cow::Borrowed(table));
    }
    let is_set = |(folder, _): &(&str, &str)| esgkit_sets::is_set(folder.as_ref());
    let Some((folder, overrides)) = [(text, ""), (name.trim(), overrides)].into_iter().find(is_set) else {
        return Ok(Cow::Borrowed(table));
    };
    let own = ["model", registry::SET.name, stored::FOLDER, folder].map(Cell::from);
    let overrides = pairs(&overrides.into())?.into_iter().flat_map(|(name, value)| [name.into(), value]);
    Ok(Cow::Owned(Table::new(2, own.into_iter().chain(overrides).collect())))
}

/// The folder that a table names, as it is written there, if the table stands for a set.
pub fn set_folder(table: &Table) -> Option<PathBuf> {
    // Most tables are other models, and this is asked of each one in a sheet.
    let may_be_set = match table.as_text() {
        Some(text) => !text.starts_with("sample:") && (text.contains(stored::FOLDER) || text.len() < 1000),
        None => table.cells().iter().take(100).any(|cell| cell.text() == Some(stored::FOLDER)),
    };
    let read = model_entries::read(&*entries(may_be_set.then_some(table)?).ok()?).ok()?;
    let entry = |wanted: &str| read.iter().rfind(|(name, _)| name == wanted).map(|(_, value)| value.to_string());
    entry(stored::FOLDER)
        .filter(|_| entry("model").is_some_and(|name| name.eq_ignore_ascii_case(registry::SET.name)))
        .map(PathBuf::from)
}

/// The model that a table stands for.
pub fn model(table: &Table) -> Result<Model> {
    if let Some(model) = recall(table) {
        return Ok(model);
    }
    let model = registry::read(&*entries(table)?)?;
    // A folder may come to hold another set.
    if model.stored().is_none() {
        remember(table, &model);
    }
    Ok(model)
}

const MAX_MODELS: usize = 32;
const MAX_BYTES_EACH: usize = 1 << 18;

/// The models that were read last, oldest first. A sheet passes one block to thousands of formulas, and reading it
/// costs more than a price. No thread waits for the lock, so none can be stalled by another, or by a fork while it is held.
static RECENT: RwLock<Vec<(Table, Model)>> = RwLock::new(Vec::new());

/// Compares two tables bit for bit, because `==` would take -0 for 0.
fn is_same(first: &Table, second: &Table) -> bool {
    let is_same_cell = |pair| match pair {
        (&Cell::Number(first), &Cell::Number(second)) => first.to_bits() == second.to_bits(),
        (first, second) => first == second,
    };
    (first.columns(), first.cells().len()) == (second.columns(), second.cells().len())
        && first.cells().iter().zip(second.cells()).all(is_same_cell)
}

fn recall(table: &Table) -> Option<Model> {
    RECENT.try_read().ok()?.iter().rev().find(|(known, _)| is_same(known, table)).map(|(_, model)| model.clone())
}

fn remember(table: &Table, model: &Model) {
    let bytes: usize = table.cells().iter().map(|cell| size_of::<Cell>() + cell.text().map_or(0, str::len)).sum();
    if bytes > MAX_BYTES_EACH {
        return;
    }
    let entry = (table.clone(), model.clone());
    if let Ok(mut recent) = RECENT.try_write() {
        if recent.len() == MAX_MODELS {
            recent.remove(0);
        }
        recent.push(entry);
    }
}
