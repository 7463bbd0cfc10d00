//! A whole close from one file: its inputs, and steps that are calls of the catalogue.
//!
//! `file` reads and checks it, `running` runs the steps into a new folder, and `record`, `workbook` and `report` write what
//! goes with the results. The folder keeps the file and its inputs, so that it can be run again from there.

mod comparison;
mod entries;
mod file;
mod folder;
mod record;
mod report;
mod running;
mod step;
mod templates;
mod workbook;

pub use comparison::compare;
pub use folder::REPORT;
pub use record::{recorded_files, verify};
pub use running::{FinishedRun, run};
pub use templates::{MEASURES, init};
