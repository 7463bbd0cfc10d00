//! An economic scenario generator and long-term volatility toolkit for actuaries.
//!
//! The stable interfaces are the C ABI in `include/esgkit.h` and the catalogue of functions behind it. From Rust,
//! [`call`] reaches the same catalogue:
//!
//! ```
//! let arguments = ["hardy-tse", "100", "100", "10", "0.06"].map(esgkit::Table::from);
//! let price = esgkit::call("put_price", &arguments.each_ref())?;
//! assert!((price.row(0)[0].number().unwrap() - 1.800).abs() < 5e-4);
//! # Ok::<(), esgkit::Error>(())
//! ```

#[macro_use]
mod error;
mod numerics;
#[macro_use]
mod data;
mod stats;

mod market;
mod model;

mod families;
mod volatility;

mod scenarios;

mod analysis;

mod functions;

pub mod ffi;

pub use data::{Cell, Table};
pub use error::{Error, ErrorKind, Result};

/// Calls a function of the catalogue. Arguments left out at the end, and blank ones, take their defaults.
pub fn call(function: &str, arguments: &[&Table]) -> Result<Table> {
    Ok(functions::find(function)?.call(arguments)?.table)
}

/// What the `esgkit` command and the project's own tests need. It is not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::data::{Date, Key, Notes, Options, WARNING, decode};
    pub use crate::families::registry::read as read_model;
    pub use crate::functions::{Answer, Argument, CATEGORIES, Chart, Function, Kind, catalogue, find, number_list};
    pub use crate::functions::{OptionGroup, grouped, option_groups};
    pub use crate::model::Model;
    pub use crate::numerics::progress::{Observer, observe};

    /// Scenario sets on disk.
    pub mod export {
        pub use crate::scenarios::export::{checksum, export, is_formula, options, patiently, regenerate, verify};
    }

    /// The floating-point state, which the add-in sets around its own code too.
    pub mod float_state {
        pub use crate::numerics::float_state::{in_default, in_hosts};
    }
}
