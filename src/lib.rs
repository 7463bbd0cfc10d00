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

#![warn(missing_docs)]

#[macro_use]
extern crate esgkit_numerics;
#[macro_use]
extern crate esgkit_table;

mod close;
mod functions;
mod pages;
mod registry;
mod report;

pub mod ffi;

pub use esgkit_numerics::{Error, ErrorKind, Result};
pub use esgkit_table::{Cell, Table};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Calls a function of the catalogue. Arguments left out at the end, and blank ones, take their defaults.
pub fn call(function: &str, arguments: &[&Table]) -> Result<Table> {
    Ok(functions::find(function)?.call(arguments)?.table)
}

/// What the `esgkit` command and the project's own tests need. It is not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::functions::{
        Answer, Argument, CATEGORIES, Chart, Function, Kind, MAX_USED, catalogue, find, number_list,
    };
    pub use crate::functions::{OptionGroup, data_options, grouped, option_groups, option_help};
    pub use crate::functions::{find_model, import_paths};

    pub use esgkit_import::decode;
    pub use esgkit_numerics::progress::{Observer, observe};
    pub use esgkit_table::keys::whole_u64;
    pub use esgkit_table::{Key, Notes, Options, WARNING, pairs};

    /// A whole close from one file.
    pub mod close {
        pub use crate::close::{FinishedRun, MEASURES, REPORT, compare, init, recorded_files, run, verify};
    }

    /// One page on a model.
    pub mod report {
        pub use crate::report::{
            DEFAULT_RATE, DEFAULT_SCENARIOS, DEFAULT_SEED, DEFAULT_YEARS, Request, commands, keys,
        };
    }

    /// A call whose arguments are the cells of a sheet, with the `date_system` that `esg_set_sheet` takes.
    pub fn call_from_sheet(
        function: &Function,
        arguments: &[&crate::Table],
        date_system: i32,
    ) -> crate::Result<Answer> {
        crate::ffi::sheet::call_from_sheet(function, arguments, date_system, &Notes::default())
    }

    /// Results for people.
    pub mod pages {
        pub use crate::pages::{csv, rounded, svg};
    }

    /// Scenario sets on disk.
    pub mod export {
        pub use crate::registry::files;
        pub use esgkit_sets::export::options;
        pub use esgkit_sets::{checksum, is_in_a_set, is_set, with_retries};
    }

    /// The floating-point state, which the add-in sets around its own code too.
    pub mod float_state {
        pub use esgkit_numerics::float_state::{in_default, in_hosts};
    }
}
