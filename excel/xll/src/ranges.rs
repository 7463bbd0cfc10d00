//! Reads a reference. Excel would pass a whole column as 32 MB of values, so only the part in use is asked for.

use crate::excel::{self, Refusal, Reply, call_on};
use crate::library::Failure;
use crate::oper::{Areas, Oper, Rectangle, View, xlerr};

/// A smaller range is read whole, which is quicker than finding its end.
const SMALL: i64 = 1 << 16;

/// The least end from `low` to `high` that holds everything, as `high` does.
fn least(mut low: i32, mut high: i32, holds_all: impl Fn(i32) -> Result<bool, Refusal>) -> Result<i32, Refusal> {
    while low < high {
        let middle = low + (high - low) / 2;
        if holds_all(middle)? { high = middle } else { low = middle + 1 }
    }
    Ok(high)
}

/// The cells without the blanks that trail them, but with two rows and columns if they had them.
/// A thread-safe function may not ask for the sheet's used range, but it may call COUNTA.
///
/// # Safety
/// `reference` must be a valid one.
unsafe fn used(reference: &Oper, whole: Rectangle) -> Result<Rectangle, Refusal> {
    // SAFETY: the caller's promise is passed on.
    let count = |cells| match unsafe { call_on(excel::COUNTA, reference, cells) }?.view() {
        View::Number(count) => Ok(count),
        _ => Err(Refusal::Other),
    };
    let all = count(whole)?;
    let last_row =
        least(whole.first_row + 1, whole.last_row, |last_row| Ok(count(Rectangle { last_row, ..whole })? == all))?;
    let rows = Rectangle { last_row, ..whole };
    let holds_all = |last_column| Ok(count(Rectangle { last_column, ..rows })? == all);
    Ok(Rectangle { last_column: least(whole.first_column + 1, whole.last_column, holds_all)?, ..rows })
}

/// The values that the argument called `name` refers to, or `None` if it is not a reference.
///
/// # Safety
/// `argument` must be valid.
pub unsafe fn values(name: &str, argument: &Oper) -> Result<Option<Reply>, Failure> {
    // SAFETY: the caller's promise is passed on.
    let Some(Areas { count, first: whole }) = (unsafe { argument.areas() }) else { return Ok(None) };
    if count != 1 {
        return Err(Failure::new(xlerr::VALUE, format!("{name} must be one rectangle of cells")));
    }
    let size = i64::from(whole.last_row - whole.first_row + 1) * i64::from(whole.last_column - whole.first_column + 1);
    // SAFETY: it was just found to be a reference.
    let read = unsafe {
        match if size > SMALL { used(argument, whole) } else { Ok(whole) } {
            Err(Refusal::MustReturn) => Err(Refusal::MustReturn),
            cells => call_on(excel::COERCE, argument, cells.unwrap_or(whole)),
        }
    };
    let failure =
        || Failure::new(xlerr::VALUE, format!("Excel could not give the cells of {name}; pass a smaller range"));
    read.map(Some).map_err(|_| failure())
}
