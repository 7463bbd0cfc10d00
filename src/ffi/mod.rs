//! The C ABI. `include/esgkit.h` is generated from this folder, and its opening comment gives the conventions.
//!
//! Every call that takes pointers is `unsafe` on the same terms: each is null or valid for its stated length, text
//! ends in a zero byte, and a model or table came from this library and has not been freed.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod control;
mod exact;
mod files;
mod fixed_text;
mod models;
mod notes;
mod pointers;
mod scenarios;
pub(crate) mod sheet;
mod simulator;
mod status;
mod surfaces;
mod tables;

pub use control::*;
pub use exact::*;
pub use files::*;
pub use models::*;
pub use notes::*;
pub use scenarios::*;
pub use sheet::*;
pub use simulator::*;
pub use status::*;
pub use surfaces::*;
pub use tables::*;
