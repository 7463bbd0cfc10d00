//! Every conversion from a C pointer. Each checks what can be checked, and names the argument if it fails.

use crate::functions;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Notes, Options};
use std::borrow::Cow;
use std::ffi::{CStr, c_char};

/// 32-bit VBA and MSVC align a double on the stack to this many bytes, where Rust wants 8.
const CALLERS_ALIGNMENT: usize = 4;

fn check_aligned<T>(name: &str, pointer: *const T, alignment: usize) -> Result<()> {
    ensure!(!pointer.is_null(), Pointer, "{name} is a null pointer");
    ensure!(pointer.addr().is_multiple_of(alignment), Pointer, "{name} is not aligned to {alignment} bytes");
    Ok(())
}

/// Checks a pointer to the caller's own memory, which may then be used only in ways that need no alignment.
fn check<T>(name: &str, pointer: *const T) -> Result<()> {
    check_aligned(name, pointer, align_of::<T>().min(CALLERS_ALIGNMENT))
}

pub unsafe fn object<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    check_aligned(name, pointer, align_of::<T>())?;
    // SAFETY: the caller promises that a pointer that is not null is valid.
    Ok(unsafe { &*pointer })
}

pub unsafe fn object_mut<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    check_aligned(name, pointer, align_of::<T>())?;
    // SAFETY: the caller promises that a pointer that is not null is valid and not shared.
    Ok(unsafe { &mut *pointer })
}

/// The caller's items, or a copy if Rust cannot read them where they are.
pub unsafe fn slice<'a, T: Copy>(name: &str, pointer: *const T, len: usize) -> Result<Cow<'a, [T]>> {
    check(name, pointer)?;
    ensure!(
        len <= isize::MAX as usize / size_of::<T>(),
        Limit,
        "the length of {name}, {len}, overflows the address space"
    );
    if pointer.is_aligned() {
        // SAFETY: the caller promises `len` valid items.
        return Ok(Cow::Borrowed(unsafe { std::slice::from_raw_parts(pointer, len) }));
    }
    let mut copy = limits::reserved(len)?;
    // SAFETY: as above.
    copy.extend((0..len).map(|index| unsafe { pointer.add(index).read_unaligned() }));
    Ok(Cow::Owned(copy))
}

/// Lets `write` fill the first `needed` doubles of the argument `out`, through a copy if Rust cannot write there.
pub unsafe fn fill(
    out: *mut f64,
    out_len: usize,
    needed: usize,
    write: impl FnOnce(&mut [f64]) -> Result<()>,
) -> Result<()> {
    ensure!(!out.is_null(), Pointer, "out is a null pointer; the result needs {needed} doubles");
    check("out", out)?;
    ensure!(out_len >= needed, Buffer, "out_len is {out_len}, too short: the result needs {needed} doubles");
    if out.is_aligned() {
        // SAFETY: the caller promises `out_len` writable doubles.
        return write(unsafe { std::slice::from_raw_parts_mut(out, needed) });
    }
    let mut copy = limits::filled(0.0, needed)?;
    write(&mut copy)?;
    // SAFETY: as above.
    unsafe { out.cast::<u8>().copy_from_nonoverlapping(copy.as_ptr().cast(), size_of_val(&copy[..])) };
    Ok(())
}

/// Stores a result in the argument `out`, or `on_failure` if there is none.
pub unsafe fn deliver<T>(out: *mut T, on_failure: T, result: impl FnOnce() -> Result<T>) -> Result<()> {
    check("out", out)?;
    // SAFETY: the caller promises that `out` is writable; what was there is not read.
    unsafe {
        out.write_unaligned(on_failure);
        out.write_unaligned(result()?);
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

/// Reads text that may be null, which counts as empty.
pub unsafe fn optional_text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    // SAFETY: the caller's promise is passed on.
    if pointer.is_null() { Ok("") } else { unsafe { text(name, pointer) } }
}

/// The argument `options`, which takes the same keys as the catalogue's function of this name.
pub unsafe fn options(function: &str, pointer: *const c_char, notes: &Notes) -> Result<Options> {
    if pointer.is_null() {
        return Ok(Options::default().noting(notes));
    }
    // SAFETY: the caller's promise is passed on.
    Ok(Options::parse(unsafe { text("options", pointer) }?, &functions::find(function)?.keys())?.noting(notes))
}

/// The longest start of the text that fits `capacity` bytes.
pub fn whole_characters(text: &str, capacity: usize) -> &str {
    let end = (0..=capacity.min(text.len())).rev().find(|&end| text.is_char_boundary(end));
    &text[..end.unwrap_or(0)]
}

/// Copies the text and a closing zero byte.
unsafe fn copy_text(text: &str, buffer: *mut c_char) {
    // SAFETY: the caller promises room for the text and one more byte.
    unsafe {
        buffer.cast::<u8>().copy_from_nonoverlapping(text.as_ptr(), text.len());
        buffer.add(text.len()).write(0);
    }
}

/// Copies as much of some UTF-8 as fits a buffer, which may be null, and gives its full length.
pub unsafe fn copy_what_fits(text: &str, buffer: *mut c_char, capacity: usize) -> usize {
    if !buffer.is_null() && capacity > 0 {
        // SAFETY: the buffer holds `capacity` bytes, and the text is cut to one fewer.
        unsafe { copy_text(whole_characters(text, capacity - 1), buffer) };
    }
    text.len()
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
