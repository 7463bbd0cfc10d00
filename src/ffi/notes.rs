//! The notes and warnings of this thread's last calculation.

use super::fixed_text::FixedText;
use super::pointers;
use super::status::{esg_status, guard};
use esgkit_numerics::Result;
use esgkit_table::{Notes, Options, STRICT, WARNING};
use std::cell::RefCell;
use std::ffi::c_char;

const CAPACITY: usize = 16_384;
/// One long line must not crowd out the rest.
const LONGEST_LINE: usize = 2048;
const ROOM_FOR_LAST_LINE: usize = 64;

thread_local! {
    static LAST_NOTES: RefCell<FixedText<CAPACITY>> = const { RefCell::new(FixedText::new()) };
}

/// Joins as many lines as fit, and ends with a count of the others.
fn joined(lines: &[String]) -> String {
    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        let line = pointers::whole_characters(line, LONGEST_LINE).replace(['\0', '\r', '\n'], " ");
        if index > 0 {
            text.push('\n');
        }
        if text.len() + line.len() + ROOM_FOR_LAST_LINE > CAPACITY {
            let lead = if line.starts_with(WARNING) { WARNING } else { "" };
            return format!("{text}{lead}{} more lines do not fit", lines.len() - index);
        }
        text += &line;
    }
    text
}

/// Runs the body of a call that calculates, within [`guard`]. Its notes replace this thread's, and a failure leaves
/// none.
pub(super) fn guard_noting(body: impl FnOnce(&Notes) -> Result<()>) -> esg_status {
    let mut text = String::new();
    let status = guard(|| {
        let notes = Notes::default();
        notes.unless_asked(body(&notes)).map(|()| text = joined(&notes.take()))
    });
    LAST_NOTES.with_borrow_mut(|notes| notes.set(&text));
    status
}

/// Fails if the options are strict and their notes hold a warning. Unlike `Options::finish`, it lets options go unread.
pub(super) fn enforce_strict(options: &Options) -> Result<()> {
    if options.flag(&STRICT)? { Options::parse("strict=true", &[])?.noting(&options.notes).finish() } else { Ok(()) }
}

/// Copies the notes of this thread's last calculation, as `esg_last_error` copies its message, and returns their length.
/// They are lines with `\n` between them. Warnings come first, and each starts with `warning: `. The others say what
/// was read or assumed. Every call that makes a model, calculates or works on scenario files replaces them, with none
/// if it fails. These leave them alone: `esg_table_*`, `esg_set_*`, `esg_last_*`, `esg_abi_version`, `esg_model_get`,
/// `esg_model_json`, `esg_model_free`, `esg_series_names` and `esg_path_length`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_last_notes(buffer: *mut c_char, capacity: usize) -> usize {
    // SAFETY: the header's conventions hold for the buffer.
    LAST_NOTES.with_borrow(|notes| unsafe { pointers::copy_what_fits(notes.as_str(), buffer, capacity) })
}
