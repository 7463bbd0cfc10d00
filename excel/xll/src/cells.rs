//! One call from a cell.

use crate::convert::{self, SHEET_COLUMNS, SHEET_ROWS};
use crate::library::{self, Failure, Function};
use crate::oper::{Oper, Owned, xlerr};
use crate::{interrupt, why};
use esgkit::ffi::esg_set_result_limit;
use std::panic::{AssertUnwindSafe, catch_unwind};

unsafe fn evaluate(function: &Function, values: &[&Oper]) -> Result<Owned, Failure> {
    // SAFETY: the caller's promise is passed on.
    let tables = function.arguments.iter().zip(values).map(|(a, value)| unsafe { convert::to_table(&a.name, value) });
    let tables = tables.collect::<Result<Vec<_>, _>>()?;
    // The limit belongs to the thread, which VBA may share.
    esg_set_result_limit(SHEET_ROWS, SHEET_COLUMNS);
    let result = interrupt::watched(|| library::call(&function.name, &tables));
    esg_set_result_limit(0, 0);
    convert::from_table(&result?)
}

/// The function's result, or an error value whose reason `ESG.WHY` can give.
///
/// # Safety
/// Every value must be valid.
pub unsafe fn answer(function: &'static Function, values: &[&Oper]) -> Owned {
    // SAFETY: the caller's promise is passed on.
    let outcome = catch_unwind(AssertUnwindSafe(|| unsafe { evaluate(function, values) })).unwrap_or_else(|_| {
        Err(Failure::new(xlerr::VALUE, "a fault in the add-in stopped this call; please report it"))
    });
    match outcome {
        Ok(result) => {
            why::note_success(function);
            result
        }
        Err(failure) => {
            let error = Owned::error(failure.code);
            why::note_failure(function, failure);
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
