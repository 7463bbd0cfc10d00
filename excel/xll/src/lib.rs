//! esgkit as an Excel add-in. The same binary is the DLL that VBA declares.
//!
//! It calculates only through the calls of `include/esgkit.h`, and learns the catalogue when Excel opens it. Like those
//! calls, it runs in the default floating-point state, and gives Excel its own back.
//! [`oper`], [`convert`] and [`library`] need no Excel, so they can be fuzzed on any system.

#![allow(unsafe_code)]
#![warn(missing_docs)]

mod cells;
pub mod convert;
mod excel;
mod interrupt;
pub mod library;
mod notes;
pub mod oper;
mod ranges;
mod register;
mod slots;
mod why;
mod workbook;

/// `vba_esg_put_price` and so on: the header's calls, as stdcall.
#[allow(unused_unsafe, clippy::too_many_arguments, clippy::undocumented_unsafe_blocks, clippy::unused_unit)]
mod stdcall {
    include!("stdcall.rs");
}
