//! `ESG.NOTES`. The warnings and notes of each formula are kept here under its cell's address.
//!
//! A formula may make several calls, and Excel does not say when it starts a new one. So a call joins the record of
//! its cell unless `ESG.NOTES` has read that since, or the last call there ended too long ago to be in the same formula.
//!
//! Nor does Excel say when cells move, which leaves a record at another cell's address. So one is given only if the cells
//! show its result. A formula that works further on the result must be read once in the recalculation that made it.

use crate::excel::{self, Address, Place};
use crate::oper::{Oper, Owned, Rectangle, View};
use esgkit::internal::float_state;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Every call leaves a record, so threads on different cells take different locks.
const SHARDS: usize = 61;
/// When this many records in a shard are new, those before them are forgotten.
const GENERATION: usize = 2000;
const MAX_LINES: usize = 50;
const LONGEST_PAUSE: Duration = Duration::from_millis(500);
/// The rows and columns of a result by which it is known.
const COMPARED: (usize, usize) = (64, 4);
const WARNING: &str = "warning: ";
const NO_RECORD: &str = "esgkit has no record of this cell. Refer to the first cell of an ESG formula, and after \
                         reopening the workbook or moving the cell, press Ctrl+Alt+F9.";

struct Record {
    lines: Vec<String>,
    ended: Instant,
    recalculation: u64,
    /// The shape of the start of the last call's result, the hash of its first cell, and that of it all.
    shape: (usize, usize),
    first: u64,
    whole: u64,
    /// A hash of what the cell showed when `ESG.NOTES` read this.
    shown: Option<u64>,
}

struct Shard {
    new: BTreeMap<Address, Record>,
    old: BTreeMap<Address, Record>,
}

const EMPTY: Shard = Shard { new: BTreeMap::new(), old: BTreeMap::new() };

static RECORDS: [Mutex<Shard>; SHARDS] = [const { Mutex::new(EMPTY) }; SHARDS];

fn shard((_, row, column): Address) -> MutexGuard<'static, Shard> {
    RECORDS[(row + 7 * column).unsigned_abs() as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner)
}

struct Activity {
    /// The number of the latest recalculation.
    recalculation: u64,
    running_calls: usize,
    last_ended: Option<Instant>,
}

static ACTIVITY: Mutex<Activity> = Mutex::new(Activity { recalculation: 0, running_calls: 0, last_ended: None });

/// A call that is running. Calls with no pause between them count as one recalculation.
pub struct Call {
    started: Instant,
    recalculation: u64,
}

impl Call {
    pub fn start() -> Self {
        let mut activity = ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner);
        if activity.running_calls == 0 && activity.last_ended.is_some_and(|ended| ended.elapsed() >= LONGEST_PAUSE) {
            activity.recalculation += 1;
        }
        activity.running_calls += 1;
        Self { started: Instant::now(), recalculation: activity.recalculation }
    }

    /// Keeps its lines. Having none is kept too, so that it differs from being unknown.
    pub fn keep(&self, place: Place, result: &Owned, mut lines: Vec<String>) {
        // An array formula of several cells shows no more than it covers.
        let Rectangle { first_row, last_row, first_column, last_column } = place.cells;
        let covered = ((last_row - first_row + 1) as usize, (last_column - first_column + 1) as usize);
        let most = if covered == (1, 1) { COMPARED } else { (covered.0.min(COMPARED.0), covered.1.min(COMPARED.1)) };
        // SAFETY: the result was made by this add-in.
        let [(first, _), (whole, shape)] = [(1, 1), most].map(|most| unsafe { hashed(result.oper(), most) });
        let mut shard = shard(place.address());
        let is_same_formula =
            |earlier: &&mut Record| earlier.shown.is_none() && self.started - earlier.ended < LONGEST_PAUSE;
        if let Some(earlier) = shard.new.get_mut(&place.address()).filter(is_same_formula) {
            lines.retain(|line| !earlier.lines.contains(line));
            lines.splice(..0, earlier.lines.drain(..));
            lines.sort_by_key(|line| !line.starts_with(WARNING));
        } else if shard.new.len() >= GENERATION {
            shard.old = std::mem::take(&mut shard.new);
        }
        lines.truncate(MAX_LINES);
        let ended = Instant::now();
        let recalculation = self.recalculation;
        shard.new.insert(place.address(), Record { lines, ended, recalculation, shape, first, whole, shown: None });
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let mut activity = ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner);
        activity.running_calls -= 1;
        activity.last_ended = Some(Instant::now());
    }
}

/// The hash of the first rows and columns of a value, and their shape. An error counts as a blank, as `IFNA` makes it one.
///
/// # Safety
/// The value and its cells must be valid.
unsafe fn hashed(value: &Oper, (most_rows, most_columns): (usize, usize)) -> (u64, (usize, usize)) {
    // SAFETY: the caller's promise is passed on.
    let (cells, width) = unsafe { value.cells() };
    let mut hash = DefaultHasher::new();
    let shape = ((cells.len() / width).min(most_rows), width.min(most_columns));
    for cell in cells.chunks(width).take(shape.0).flat_map(|row| &row[..shape.1]) {
        // SAFETY: as above.
        match unsafe { cell.view() } {
            View::Number(number) => (number + 0.0).to_bits().hash(&mut hash),
            View::Text(units) => units.hash(&mut hash),
            _ => <[u16]>::hash(&[], &mut hash),
        }
    }
    (hash.finish(), shape)
}

pub fn forget_all() {
    RECORDS.iter().for_each(|shard| *shard.lock().unwrap_or_else(PoisonError::into_inner) = EMPTY);
}

/// # Safety
/// `cell` must be valid.
unsafe fn recall(cell: &Oper, warnings_only: bool) -> String {
    let call = Call::start();
    // SAFETY: the caller's promise is passed on.
    let Some(place) = (unsafe { excel::place(cell) }) else {
        return "Give ESG.NOTES a reference to the cell that holds the formula.".into();
    };
    // SAFETY: as above.
    let Some(value) = (unsafe { excel::first_value(cell) }).filter(|value| !matches!(value.view(), View::Blank)) else {
        return String::new();
    };
    // SAFETY: Excel wrote the value.
    let (shown, _) = unsafe { hashed(value.oper(), (1, 1)) };
    let address @ (_, first_row, first_column) = place.address();
    let asking = excel::caller();
    let (lines, area, whole) = {
        let Shard { new, old } = &mut *shard(address);
        let Some(record) = new.get_mut(&address).or(old.get_mut(&address)) else { return NO_RECORD.into() };
        let last_row = first_row + record.shape.0 as i32 - 1;
        let last_column = first_column + record.shape.1 as i32 - 1;
        let area = Place { cells: Rectangle { first_row, last_row, first_column, last_column }, ..place };
        // Reading the asking cell itself would make a circle.
        let is_direct = record.first == shown && !asking.is_some_and(|asking| area.covers(asking.address()));
        let is_known = is_direct || record.shown.is_some() || record.recalculation == call.recalculation;
        // A cell that changes without a call no longer holds the formula.
        if !is_known || *record.shown.get_or_insert(shown) != shown {
            return NO_RECORD.into();
        }
        (record.lines.clone(), Some(area.cells).filter(|_| is_direct), record.whole)
    };
    // SAFETY: the caller's promise is passed on, and Excel wrote the cells.
    let is_shown = |area| unsafe {
        excel::call_on(excel::COERCE, cell, area).is_ok_and(|cells| hashed(cells.oper(), COMPARED).0 == whole)
    };
    if !area.is_none_or(is_shown) {
        return NO_RECORD.into();
    }
    let wanted = lines.iter().map(String::as_str).filter(|line| !warnings_only || line.starts_with(WARNING));
    wanted.collect::<Vec<_>>().join(" | ")
}

#[unsafe(no_mangle)]
unsafe extern "system" fn xll_notes(cell: &Oper, warnings_only: &Oper) -> *mut Owned {
    // SAFETY: Excel passes valid values.
    let lines = || unsafe { recall(cell, matches!(warnings_only.view(), View::Boolean(true) | View::Number(1.0))) };
    Owned::text(&float_state::in_default(|| excel::as_function(lines))).into_result()
}
