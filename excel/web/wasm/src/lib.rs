//! esgkit as WebAssembly. The add-in's worker writes a request into this module's memory, and reads the reply from it.
//!
//! Both are JSON, whose numbers read back to the same bits, and each may have a file's bytes beside it. The calls of
//! `esgkit.h` are exported too.

#![allow(unsafe_code)]

mod cells;
mod requests;

use esgkit::internal::{Observer, observe};
use std::cell::RefCell;

thread_local! {
    /// The request, its file, the reply and its file.
    static BUFFERS: RefCell<[Vec<u8>; 4]> = RefCell::default();
}

#[cfg(target_arch = "wasm32")]
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn report_progress(done: f64);
}

#[cfg(not(target_arch = "wasm32"))]
fn report_progress(_: f64) {}

/// Makes room for the request, which is buffer 0, or for its file, which is 1. It gives null if there is no memory.
#[unsafe(no_mangle)]
extern "C" fn web_reserve(buffer: usize, length: usize) -> *mut u8 {
    BUFFERS.with_borrow_mut(|buffers| {
        buffers[2..].fill(Vec::new());
        let bytes = &mut buffers[buffer];
        *bytes = Vec::new();
        if bytes.try_reserve_exact(length).is_err() {
            return std::ptr::null_mut();
        }
        bytes.resize(length, 0);
        bytes.as_mut_ptr()
    })
}

/// Answers the request. The reply is then buffer 2, and any file that it made is 3.
#[unsafe(no_mangle)]
extern "C" fn web_answer() {
    let report = |_, done| {
        report_progress(done);
        true
    };
    observe(Some(Observer { report, context: [0; 2] }));
    let [request, file, ..] = BUFFERS.take();
    let (reply, made) = requests::answer(&request, &file);
    BUFFERS.set([Vec::new(), Vec::new(), reply.into_bytes(), made]);
}

#[unsafe(no_mangle)]
extern "C" fn web_address(buffer: usize) -> *const u8 {
    BUFFERS.with_borrow(|buffers| buffers[buffer].as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn web_length(buffer: usize) -> usize {
    BUFFERS.with_borrow(|buffers| buffers[buffer].len())
}
