//! Every conversion from a C pointer. Each checks what can be checked, and names the argument if it fails.

use crate::data::Options;
use crate::error::Result;
use crate::functions;
use libc::c_char;
use std::ffi::CStr;

fn check<T>(name: &str, pointer: *const T) -> Result<()> {
    ensure!(!pointer.is_null(), Pointer, "{name} is a null pointer");
    ensure!(pointer.is_aligned(), Pointer, "{name} is not aligned to {} bytes", align_of::<T>());
    Ok(())
}

pub unsafe fn object<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    check(name, pointer)?;
    // SAFETY: the caller promises that a pointer that is not null is valid.
    Ok(unsafe { &*pointer })
}

pub unsafe fn object_mut<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    check(name, pointer)?;
    // SAFETY: the caller promises that a pointer that is not null is valid and not shared.
    Ok(unsafe { &mut *pointer })
}

pub unsafe fn slice<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    check(name, pointer)?;
    ensure!(
        len <= isize::MAX as usize / size_of::<T>(),
        Limit,
        "the length of {name}, {len}, overflows the address space"
    );
    // SAFETY: the caller promises `len` valid items.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// The first `needed` doubles of the argument `out`.
pub unsafe fn buffer<'a>(out: *mut f64, out_len: usize, needed: usize) -> Result<&'a mut [f64]> {
    ensure!(!out.is_null(), Pointer, "out is a null pointer; the result needs {needed} doubles");
    check("out", out)?;
    ensure!(out_len >= needed, Buffer, "out_len is {out_len}, too short: the result needs {needed} doubles");
    // SAFETY: the caller promises `out_len` writable doubles.
    Ok(unsafe { std::slice::from_raw_parts_mut(out, needed) })
}

/// Stores a result in the argument `out`, or `on_failure` if there is none.
pub unsafe fn deliver<T>(out: *mut T, on_failure: T, result: impl FnOnce() -> Result<T>) -> Result<()> {
    check("out", out)?;
    // SAFETY: the caller promises that `out` is writable; `write` does not read what was there.
    unsafe {
        out.write(on_failure);
        out.write(result()?);
    }
    Ok(())
}

/// Hands a new object to the caller, or null on failure.
pub unsafe fn deliver_new<T>(out: *mut *mut T, object: impl FnOnce() -> Result<T>) -> Result<()> {
    // SAFETY: the caller's promise is passed on.
    unsafe { deliver(out, std::ptr::null_mut(), || Ok(Box::into_raw(Box::new(object()?)))) }
}

pub unsafe fn free<T>(object: *mut T) {
    if !object.is_null() {
        // SAFETY: the caller promises that the object came from `deliver_new` and is not used again.
        drop(unsafe { Box::from_raw(object) });
    }
}

pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    check(name, pointer)?;
    // SAFETY: the caller promises text that ends in a zero byte.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| error!(Argument, "{name} is not valid UTF-8"))
}

/// The argument `options`, which takes the same keys as the catalogue's function of this name.
pub unsafe fn options(function: &str, pointer: *const c_char) -> Result<Options> {
    if pointer.is_null() {
        return Ok(Options::default());
    }
    // SAFETY: the caller's promise is passed on.
    Options::parse(unsafe { text("options", pointer) }?, &functions::find(function)?.keys())
}

/// The longest start of the text that fits `capacity` bytes.
pub fn whole_characters(text: &str, capacity: usize) -> &str {
    let end = (0..=capacity.min(text.len())).rev().find(|&end| text.is_char_boundary(end));
    &text[..end.unwrap_or(0)]
}

/// Copies the text and a closing zero byte.
pub unsafe fn copy_text(text: &str, buffer: *mut c_char) {
    // SAFETY: the caller promises room for the text and one more byte.
    unsafe {
        buffer.cast::<u8>().copy_from_nonoverlapping(text.as_ptr(), text.len());
        buffer.add(text.len()).write(0);
    }
}

/// Gives text by the header's convention for `buffer`, `capacity` and `length`.
pub unsafe fn deliver_text(text: &str, buffer: *mut c_char, capacity: usize, length: *mut usize) -> Result<()> {
    if !length.is_null() {
        // SAFETY: the caller promises that a `length` that is not null is writable.
        unsafe { deliver(length, 0, || Ok(text.len())) }?;
        if buffer.is_null() && capacity == 0 {
            return Ok(());
        }
    }
    check("buffer", buffer)?;
    ensure!(
        capacity > text.len(),
        Buffer,
        "capacity is {capacity}, too short: the text needs {} bytes",
        text.len() + 1
    );
    // SAFETY: the buffer holds `capacity` bytes, which was just found to be enough.
    unsafe { copy_text(text, buffer) };
    Ok(())
}
