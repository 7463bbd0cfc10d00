//! A whole close from one file: its inputs, and steps that are calls of the catalogue.
//!
//! `file` reads and checks it, `running` takes the steps into a new folder, and `record`, `workbook` and `pack` write what
//! goes with the results. The folder keeps the file and its inputs, so that it can be run again from there.

mod comparison;
mod file;
mod folder;
mod pack;
mod record;
mod running;
mod step;
mod templates;
mod values;
mod workbook;

pub use comparison::compare;
pub use folder::REPORT;
pub use record::{recorded_files, verify};
pub use running::{Finished, run};
pub use templates::{MEASURES, init};
