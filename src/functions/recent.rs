//! The models that were read last. A sheet passes one block to thousands of formulas, and reading it costs more than a price.

use crate::registry;
use esgkit_core::model::Model;
use esgkit_numerics::Result;
use esgkit_table::{Cell, Table};
use std::sync::RwLock;

const MOST_MODELS: usize = 32;
const MOST_BYTES_EACH: usize = 1 << 18;

/// Oldest first. No thread waits for the lock, so none can be stalled by another, or by a fork while it is held.
static RECENT: RwLock<Vec<(Table, Model)>> = RwLock::new(Vec::new());

/// Equality of numbers would take -0 for 0.
fn is_same(first: &Table, second: &Table) -> bool {
    let is_same_cell = |pair| match pair {
        (&Cell::Number(first), &Cell::Number(second)) => first.to_bits() == second.to_bits(),
        (first, second) => first == second,
    };
    (first.columns(), first.cells().len()) == (second.columns(), second.cells().len())
        && first.cells().iter().zip(second.cells()).all(is_same_cell)
}

/// The model that `registry::read` gives for these cells.
pub fn model(table: &Table) -> Result<Model> {
    if let Ok(recent) = RECENT.try_read()
        && let Some((_, model)) = recent.iter().rev().find(|(known, _)| is_same(known, table))
    {
        return Ok(model.clone());
    }
    let model = registry::read(table)?;
    let bytes: usize = table.cells().iter().map(|cell| size_of::<Cell>() + cell.text().map_or(0, str::len)).sum();
    if bytes <= MOST_BYTES_EACH {
        let entry = (table.clone(), model.clone());
        if let Ok(mut recent) = RECENT.try_write() {
            if recent.len() == MOST_MODELS {
                recent.remove(0);
            }
            recent.push(entry);
        }
    }
    Ok(model)
}
