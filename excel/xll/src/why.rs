//! `ESG.WHY`. A cell can hold only an error value, so the sentence behind it is kept here under the cell's address.

use crate::excel::{self, Address, Place};
use crate::library::{Failure, Function};
use crate::oper::{Oper, Owned, View};
use esgkit::internal::float_state;
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// When this many sentences are new, those before them are forgotten.
const GENERATION: usize = 20_000;
const NO_RECORD: &str = "esgkit has no record of this error. If an ESG function gave it before the workbook was \
                         reopened or the cell moved, press Ctrl+Alt+F9.";

struct Record {
    place: Place,
    function: &'static Function,
    failure: Failure,
}

struct Records {
    new: BTreeMap<Address, Record>,
    old: BTreeMap<Address, Record>,
}

static RECORDS: Mutex<Records> = Mutex::new(Records { new: BTreeMap::new(), old: BTreeMap::new() });

fn records() -> MutexGuard<'static, Records> {
    RECORDS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Records {
    fn at(&self, address: Address) -> Option<&Record> {
        self.new.get(&address).or_else(|| self.old.get(&address))
    }

    /// The record of this cell, or of the array formula that covers it.
    fn covering(&self, address: Address) -> Option<&Record> {
        let mut all = self.new.values().chain(self.old.values());
        self.at(address).or_else(|| all.find(|record| record.place.covers(address)))
    }
}

/// Keeps the reason for the calling cell's failure.
pub fn note_failure(place: Place, function: &'static Function, failure: Failure) {
    let mut records = records();
    // In ESG.PUT_PRICE(ESG.FIT(...), ...) it is the inner function that knows the cause.
    let is_inner = |earlier: &Record| !std::ptr::eq(earlier.function, function) && earlier.failure.code == failure.code;
    if failure.is_inherited && records.at(place.address()).is_some_and(is_inner) {
        return;
    }
    if records.new.len() >= GENERATION {
        records.old = std::mem::take(&mut records.new);
    }
    records.new.insert(place.address(), Record { place, function, failure });
}

/// Forgets this function's earlier failure in the calling cell. Another function of the formula may still be failing.
pub fn note_success(address: Address, function: &'static Function) {
    let mut records = records();
    if records.at(address).is_some_and(|earlier| std::ptr::eq(earlier.function, function)) {
        records.new.remove(&address);
        records.old.remove(&address);
    }
}

pub fn forget_all() {
    *records() = Records { new: BTreeMap::new(), old: BTreeMap::new() };
}

/// # Safety
/// `cell` must be valid.
unsafe fn explain(cell: &Oper) -> String {
    // SAFETY: the caller's promise is passed on.
    let Some(place) = (unsafe { excel::place(cell) }) else {
        return "Give ESG.WHY a reference to the cell that shows the error.".into();
    };
    // SAFETY: as above.
    let Some(value) = (unsafe { excel::first_value(cell) }) else { return String::new() };
    let View::Error(code) = value.view() else { return String::new() };
    let records = records();
    let record = records.covering(place.address()).filter(|record| record.failure.code == code);
    record.map_or(NO_RECORD.into(), |record| format!("{}: {}", record.function.sheet_name(), record.failure.message))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn xll_why(cell: &Oper) -> *mut Owned {
    // SAFETY: Excel passes a valid value.
    Owned::text(&float_state::in_default(|| excel::as_function(|| unsafe { explain(cell) }))).into_result()
}
