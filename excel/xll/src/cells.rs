//! One call from a cell.

use crate::convert::{self, SHEET_COLUMNS, SHEET_ROWS};
use crate::library::{self, Argument, Failure, Function, Table};
use crate::oper::{Oper, Owned, View, xlerr};
use crate::{excel, interrupt, notes, ranges, why, workbook};
use esgkit::ffi::{esg_set_result_limit, esg_set_sheet};
use std::panic::{AssertUnwindSafe, catch_unwind};

unsafe fn table(argument: &Argument, given: &Oper) -> Result<Option<Table>, Failure> {
    // SAFETY: the caller's promise is passed on, and Excel wrote the values.
    unsafe {
        let values = ranges::values(&argument.name, given)?;
        convert::to_table(&argument.name, values.as_ref().map_or(given, excel::Reply::oper))
    }
}

/// The result, and its warnings and notes.
unsafe fn evaluate(function: &Function, values: &[&Oper]) -> Result<(Owned, Vec<String>), Failure> {
    let mut tables = Vec::with_capacity(values.len());
    for (argument, &value) in function.arguments.iter().zip(values) {
        // SAFETY: the caller's promise is passed on.
        let path = match unsafe { value.view() } {
            View::Text(units) if function.takes_path(argument) => {
                Some(workbook::locate(&String::from_utf16_lossy(units))?)
            }
            _ => None,
        };
        let path = path.map(|path| Owned::text(&path));
        // SAFETY: as above, and the path was made here.
        tables.push(unsafe { table(argument, path.as_ref().map_or(value, Owned::oper)) }?);
    }
    let data = || function.arguments.iter().zip(values).filter(|(argument, _)| argument.kind == "data");
    // SAFETY: the caller's promise is passed on.
    let date_system = match data().any(|(_, value)| unsafe { excel::is_in_another_workbook(value) }) {
        true => workbook::UNKNOWN_DATE_SYSTEM,
        false => data().next().map_or(1900, |_| workbook::date_system()),
    };
    if excel::must_return() {
        return Err(Failure::new(xlerr::NULL, "Excel stopped the calculation"));
    }
    // These settings belong to the thread, which VBA may share.
    esg_set_sheet(date_system);
    esg_set_result_limit(SHEET_ROWS, SHEET_COLUMNS);
    let result = interrupt::watched(|| library::call(&function.name, &tables));
    esg_set_result_limit(0, 0);
    esg_set_sheet(0);
    Ok((convert::from_table(&result?)?, library::last_notes()))
}

/// The function's result, whose notes `ESG.NOTES` can give, or an error value whose reason `ESG.WHY` can.
///
/// # Safety
/// Every value must be valid.
pub unsafe fn answer(function: &'static Function, values: &[&Oper]) -> Owned {
    // SAFETY: the caller's promise is passed on.
    excel::as_function(|| unsafe { answer_and_record(function, values) })
}

unsafe fn answer_and_record(function: &'static Function, values: &[&Oper]) -> Owned {
    let call = notes::Call::start();
    // SAFETY: the caller's promise is passed on.
    let outcome = catch_unwind(AssertUnwindSafe(|| unsafe { evaluate(function, values) })).unwrap_or_else(|_| {
        Err(Failure::new(xlerr::VALUE, "a fault in the add-in stopped this call; please report it"))
    });
    match outcome {
        Ok((result, lines)) => {
            if let Some(place) = excel::caller() {
                why::note_success(place.address(), function);
                call.keep(place, &result, lines);
            }
            result
        }
        Err(failure) => {
            let error = Owned::error(failure.code);
            if let Some(place) = excel::caller() {
                why::note_failure(place, function, failure);
                call.keep(place, &error, Vec::new());
            }
            error
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn xlAutoFree12(result: *mut Owned) {
    if !result.is_null() {
        // SAFETY: Excel hands back, once, what `Owned::into_result` gave it.
        drop(unsafe { Box::from_raw(result) });
    }
}
