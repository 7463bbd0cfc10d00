//! Calls back into Excel. They are made only on a thread on which Excel has called the add-in.

use crate::oper::{Areas, Oper, Rectangle, View, xltype};
use esgkit::internal::float_state;
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::{PoisonError, RwLock};

pub const DATE: i32 = 65;
pub const SET_NAME: i32 = 88;
pub const CALLER: i32 = 89;
pub const CELL: i32 = 125;
pub const REGISTER: i32 = 149;
pub const COUNTA: i32 = 169;
pub const UNREGISTER: i32 = 201;
pub const COERCE: i32 = 0x4002;
pub const GET_NAME: i32 = 0x4009;
const FREE: i32 = 0x4000;
const SHEET_ID: i32 = 0x4004;
const SHEET_NAME: i32 = 0x4005;
const ABORT: i32 = 0x4006;

/// The order of these differs from `Excel12v`'s.
type Callback = unsafe extern "system" fn(function: i32, count: i32, arguments: *const &Oper, result: *mut Oper) -> i32;

static SUPPLIED: RwLock<Option<Callback>> = RwLock::new(None);

/// Lets a host other than Excel, such as a compute cluster, supply the callback.
#[unsafe(no_mangle)]
extern "system" fn SetExcel12EntryPt(callback: Option<Callback>) {
    *SUPPLIED.write().unwrap_or_else(PoisonError::into_inner) = callback;
}

#[cfg(windows)]
fn exported_by_host() -> Option<Callback> {
    use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
    static EXPORTED: std::sync::OnceLock<Option<Callback>> = std::sync::OnceLock::new();
    // SAFETY: the name is terminated, and Excel's export of that name has this signature.
    *EXPORTED.get_or_init(|| unsafe {
        std::mem::transmute(GetProcAddress(GetModuleHandleW(std::ptr::null()), c"MdCallBack12".as_ptr().cast()))
    })
}

#[cfg(not(windows))]
fn exported_by_host() -> Option<Callback> {
    None
}

fn callback() -> Option<Callback> {
    exported_by_host().or_else(|| *SUPPLIED.read().unwrap_or_else(PoisonError::into_inner))
}

/// A valid value whose memory belongs to Excel.
pub struct Reply(Oper);

impl Reply {
    pub fn oper(&self) -> &Oper {
        &self.0
    }

    pub fn view(&self) -> View<'_> {
        // SAFETY: Excel wrote it.
        unsafe { self.0.view() }
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        if let Some(callback) = callback() {
            // SAFETY: Excel wrote the value, and it is not used again. Excel clears its pointer, so it is writable.
            float_state::in_hosts(|| unsafe { callback(FREE, 1, [&raw mut self.0].as_ptr().cast(), null_mut()) });
        }
    }
}

/// Why Excel would not run a function.
pub enum Refusal {
    /// A cell is not yet calculated, or Excel has aborted. The add-in must return at once, and its result is discarded.
    MustReturn,
    Other,
}

thread_local! {
    /// Within a worksheet function: whether Excel has said that it must return.
    static MUST_RETURN: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Runs a worksheet function. Once Excel has said that it must return, it calls Excel only to free memory.
pub fn as_function<T>(work: impl FnOnce() -> T) -> T {
    MUST_RETURN.set(Some(false));
    let result = work();
    MUST_RETURN.set(None);
    result
}

pub fn must_return() -> bool {
    MUST_RETURN.get() == Some(true)
}

/// Calls one of Excel's functions.
///
/// # Safety
/// Every argument must be valid.
pub unsafe fn try_call(function: i32, arguments: &[&Oper]) -> Result<Reply, Refusal> {
    const ABORTED_OR_UNCALCULATED: i32 = 1 | 64;
    if must_return() {
        return Err(Refusal::MustReturn);
    }
    let callback = callback().ok_or(Refusal::Other)?;
    let mut result = Oper::of_type(xltype::NIL);
    // SAFETY: the arguments are valid and counted, and the result is writable.
    match float_state::in_hosts(|| unsafe {
        callback(function, arguments.len() as i32, arguments.as_ptr(), &mut result)
    }) {
        0 => Ok(Reply(result)),
        code if code & ABORTED_OR_UNCALCULATED != 0 => {
            MUST_RETURN.set(MUST_RETURN.get().map(|_| true));
            Err(Refusal::MustReturn)
        }
        _ => Err(Refusal::Other),
    }
}

/// Calls one of Excel's functions, where the reason for a failure does not matter.
///
/// # Safety
/// Every argument must be valid.
pub unsafe fn call(function: i32, arguments: &[&Oper]) -> Option<Reply> {
    // SAFETY: the caller's promise is passed on.
    unsafe { try_call(function, arguments) }.ok()
}

/// Passes `function` a reference to other cells on the same sheet.
///
/// # Safety
/// `reference` must be a valid one.
pub unsafe fn call_on(function: i32, reference: &Oper, cells: Rectangle) -> Result<Reply, Refusal> {
    let areas = Areas { count: 1, first: cells };
    let mut part = Oper { value: reference.value, xltype: reference.kind() };
    if part.xltype == xltype::REFERENCE {
        part.value.reference.areas = &areas;
    } else {
        part.value.local_reference = areas;
    }
    // SAFETY: the rectangle outlives the call.
    unsafe { try_call(function, &[&part]) }
}

/// The value in the first cell of a reference. It is `None` if that is not yet calculated, and Excel then calls again.
///
/// # Safety
/// The reference must be valid.
pub unsafe fn first_value(reference: &Oper) -> Option<Reply> {
    // SAFETY: the caller's promise is passed on.
    unsafe {
        let cells = reference.areas()?.first;
        call_on(COERCE, reference, Rectangle { last_row: cells.first_row, last_column: cells.first_column, ..cells })
            .ok()
    }
}

/// Whether the user has pressed Esc. The break stays pending, so Excel stops its recalculation too.
pub fn is_break_pending() -> bool {
    // SAFETY: there are no arguments.
    unsafe { call(ABORT, &[]) }.is_some_and(|reply| matches!(reply.view(), View::Boolean(true))) || must_return()
}

/// A rectangle of cells on one sheet.
#[derive(Clone, Copy)]
pub struct Place {
    pub sheet: usize,
    pub cells: Rectangle,
}

/// A sheet, a row and a column.
pub type Address = (usize, i32, i32);

impl Place {
    /// The address of the first cell.
    pub fn address(self) -> Address {
        (self.sheet, self.cells.first_row, self.cells.first_column)
    }

    pub fn covers(self, (sheet, row, column): Address) -> bool {
        self.sheet == sheet
            && (self.cells.first_row..=self.cells.last_row).contains(&row)
            && (self.cells.first_column..=self.cells.last_column).contains(&column)
    }
}

/// Where a reference points, or `None` if the value is not a reference.
///
/// # Safety
/// The value must be valid.
pub unsafe fn place(value: &Oper) -> Option<Place> {
    // SAFETY: each field is read only under its own type.
    unsafe {
        match value.kind() {
            xltype::REFERENCE => {
                let reference = value.value.reference;
                Some(Place { sheet: reference.sheet, cells: reference.areas.as_ref()?.first })
            }
            // This form means the sheet being calculated. xlSheetId alone would give the sheet on the screen.
            xltype::LOCAL_REFERENCE => {
                let name = call(SHEET_NAME, &[value])?;
                let sheet = call(SHEET_ID, &[name.oper()]).filter(|sheet| sheet.0.kind() == xltype::REFERENCE)?;
                Some(Place { sheet: sheet.0.value.reference.sheet, cells: value.value.local_reference.first })
            }
            _ => None,
        }
    }
}

/// Whether a value refers to a workbook other than the caller's.
///
/// # Safety
/// The value must be valid.
pub unsafe fn is_in_another_workbook(value: &Oper) -> bool {
    // A sheet's name is like [Book.xlsx]Sheet1.
    let workbook = |reference: &Oper| {
        // SAFETY: the caller's promise is passed on, or Excel wrote the reference.
        let name = unsafe { call(SHEET_NAME, &[reference]) }?;
        let View::Text(units) = name.view() else { return None };
        Some(units[..units.iter().rposition(|&unit| unit == u16::from(b']'))?].to_vec())
    };
    // SAFETY: there are no arguments.
    let caller = || unsafe { call(CALLER, &[]) }.and_then(|caller| workbook(caller.oper()));
    value.kind() == xltype::REFERENCE && workbook(value).is_none_or(|own| Some(own) != caller())
}

/// The cells whose formula is being calculated, or `None` if a macro made the call.
pub fn caller() -> Option<Place> {
    // SAFETY: there are no arguments, and Excel wrote the reply.
    unsafe { place(call(CALLER, &[])?.oper()) }
}
