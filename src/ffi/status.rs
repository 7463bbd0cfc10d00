//! Status codes, the last error, and the guard that stands between the host and every call.

use super::fixed_text::FixedText;
use super::pointers;
use esgkit_numerics::{ErrorKind, Result, float_state};
use std::cell::RefCell;
use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// 0 for success, or one of the `ESG_ERROR_` codes. Codes are never reused, and later versions may add more.
pub type esg_status = i32;

/// The version of the interface. It changes only if a program built for an earlier one could break.
pub const ESG_ABI_VERSION: u32 = 1;

/// Success.
pub const ESG_OK: esg_status = 0;
/// A required pointer is null or misaligned.
pub const ESG_ERROR_POINTER: esg_status = 1;
/// An output buffer is too short. The message gives the length needed.
pub const ESG_ERROR_BUFFER: esg_status = 2;
/// An argument or option is invalid.
pub const ESG_ERROR_ARGUMENT: esg_status = 3;
/// The data cannot be used as they are.
pub const ESG_ERROR_DATA: esg_status = 4;
/// The model is unknown, incomplete or has invalid parameters.
pub const ESG_ERROR_MODEL: esg_status = 5;
/// The model does not offer this calculation.
pub const ESG_ERROR_UNSUPPORTED: esg_status = 6;
/// The calculation has no finite answer for these inputs.
pub const ESG_ERROR_NO_SOLUTION: esg_status = 7;
/// A stated size limit was passed.
pub const ESG_ERROR_LIMIT: esg_status = 8;
/// Memory could not be allocated.
pub const ESG_ERROR_MEMORY: esg_status = 9;
/// The progress callback stopped the call.
pub const ESG_ERROR_CANCELLED: esg_status = 10;
/// A file could not be read or written.
pub const ESG_ERROR_FILE: esg_status = 11;
/// A fault in esgkit itself.
pub const ESG_ERROR_INTERNAL: esg_status = 12;

/// One refusal may list many things to settle.
const MESSAGE_CAPACITY: usize = 8192;

thread_local! {
    static MESSAGE: RefCell<FixedText<MESSAGE_CAPACITY>> = const { RefCell::new(FixedText::new()) };
}

/// Runs the body of a call in the default floating-point state, and turns its error or panic into a status and this thread's message.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> esg_status {
    let outcome = float_state::in_default(|| catch_unwind(AssertUnwindSafe(body))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        fail!(Internal, "a fault in esgkit stopped this call; please report it: {}", text.unwrap_or("no details"))
    });
    let Err(error) = outcome else { return ESG_OK };
    MESSAGE.with_borrow_mut(|message| message.set(&error.to_string().replace('\0', " ")));
    match error.kind() {
        ErrorKind::Pointer => ESG_ERROR_POINTER,
        ErrorKind::Buffer => ESG_ERROR_BUFFER,
        ErrorKind::Argument => ESG_ERROR_ARGUMENT,
        ErrorKind::Data => ESG_ERROR_DATA,
        ErrorKind::Model => ESG_ERROR_MODEL,
        ErrorKind::Unsupported => ESG_ERROR_UNSUPPORTED,
        ErrorKind::NoSolution => ESG_ERROR_NO_SOLUTION,
        ErrorKind::Limit => ESG_ERROR_LIMIT,
        ErrorKind::Memory => ESG_ERROR_MEMORY,
        ErrorKind::Cancelled => ESG_ERROR_CANCELLED,
        ErrorKind::File => ESG_ERROR_FILE,
        _ => ESG_ERROR_INTERNAL,
    }
}

/// The `ESG_ABI_VERSION` that the library was built with.
#[unsafe(no_mangle)]
pub extern "C" fn esg_abi_version() -> u32 {
    ESG_ABI_VERSION
}

/// Copies the message of this thread's last failed call, as much as fits with a closing zero byte.
/// Returns its full length without that byte, so a null `buffer` asks for the length. Success leaves it unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_last_error(buffer: *mut c_char, capacity: usize) -> usize {
    // SAFETY: the header's conventions hold for the buffer.
    MESSAGE.with_borrow(|message| unsafe { pointers::copy_what_fits(message.as_str(), buffer, capacity) })
}
