//! `ESG.NOTES`. The warnings and notes of each formula are kept here under its cell's address.
//!
//! A formula may make several calls, and Excel does not say when it starts a new one. So a call joins the record of
//! its cell unless `ESG.NOTES` has read that since, or the last call there ended too long ago to be in the same formula.

use crate::excel::{self, Address};
use crate::oper::{Oper, Owned, View};
use esgkit::internal::float_state;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Every call leaves a record, so threads on different cells take different locks.
const SHELVES: usize = 61;
/// When this many records on a shelf are new, those before them are forgotten.
const GENERATION: usize = 2000;
const MOST_LINES: usize = 50;
const LONGEST_PAUSE: Duration = Duration::from_millis(500);
const WARNING: &str = "warning: ";
const NO_RECORD: &str = "esgkit has no record of this cell. Refer to the first cell of an ESG formula, and after \
                         reopening the workbook or moving the cell, press Ctrl+Alt+F9.";

struct Record {
    lines: Vec<String>,
    ended: Instant,
    /// A hash of what the cell showed when `ESG.NOTES` read this.
    shown: Option<u64>,
}

struct Shelf {
    new: BTreeMap<Address, Record>,
    old: BTreeMap<Address, Record>,
}

const EMPTY: Shelf = Shelf { new: BTreeMap::new(), old: BTreeMap::new() };

static RECORDS: [Mutex<Shelf>; SHELVES] = [const { Mutex::new(EMPTY) }; SHELVES];

fn shelf((_, row, column): Address) -> MutexGuard<'static, Shelf> {
    RECORDS[(row + 7 * column).unsigned_abs() as usize % SHELVES].lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the lines of a call that began at `started`. Having none is kept too, so that it differs from being unknown.
pub fn keep(address: Address, started: Instant, mut lines: Vec<String>) {
    let mut shelf = shelf(address);
    let is_same_formula = |earlier: &&mut Record| earlier.shown.is_none() && started - earlier.ended < LONGEST_PAUSE;
    if let Some(earlier) = shelf.new.get_mut(&address).filter(is_same_formula) {
        lines.retain(|line| !earlier.lines.contains(line));
        lines.splice(..0, earlier.lines.drain(..));
        lines.sort_by_key(|line| !line.starts_with(WARNING));
    } else if shelf.new.len() >= GENERATION {
        shelf.old = std::mem::take(&mut shelf.new);
    }
    lines.truncate(MOST_LINES);
    shelf.new.insert(address, Record { lines, ended: Instant::now(), shown: None });
}

pub fn forget_all() {
    RECORDS.iter().for_each(|shelf| *shelf.lock().unwrap_or_else(PoisonError::into_inner) = EMPTY);
}

/// # Safety
/// `cell` must be valid.
unsafe fn recall(cell: &Oper, warnings_only: bool) -> String {
    // SAFETY: the caller's promise is passed on.
    let Some(address) = (unsafe { excel::place(cell) }).map(|place| place.address()) else {
        return "Give ESG.NOTES a reference to the cell that holds the formula.".into();
    };
    // SAFETY: as above.
    let Some(value) = (unsafe { excel::first_value(cell) }) else { return String::new() };
    let mut hash = DefaultHasher::new();
    match value.view() {
        View::Blank => return String::new(),
        View::Number(number) => number.to_bits().hash(&mut hash),
        View::Text(units) => units.hash(&mut hash),
        _ => {}
    }
    let Shelf { new, old } = &mut *shelf(address);
    let Some(record) = new.get_mut(&address).or(old.get_mut(&address)) else { return NO_RECORD.into() };
    // A cell that changes without a call no longer holds the formula.
    if *record.shown.get_or_insert(hash.finish()) != hash.finish() {
        return NO_RECORD.into();
    }
    let wanted = record.lines.iter().map(String::as_str).filter(|line| !warnings_only || line.starts_with(WARNING));
    wanted.collect::<Vec<_>>().join(" | ")
}

#[unsafe(no_mangle)]
unsafe extern "system" fn xll_notes(cell: &Oper, warnings_only: &Oper) -> *mut Owned {
    // SAFETY: Excel passes valid values.
    let lines = || unsafe { recall(cell, matches!(warnings_only.view(), View::Boolean(true) | View::Number(1.0))) };
    Owned::text(&float_state::in_default(lines)).into_result()
}
