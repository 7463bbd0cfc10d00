//! The catalogue. Each function is declared once, and cells, VBA, C, the command and the reference derive from that.

mod argument;
mod call;
mod capital;
mod catalogue;
mod category;
mod chart;
mod declare;
mod literals;
mod option_groups;
mod option_help;
pub mod samples;
mod tables;

mod diagnostics;
mod distributions;
mod dividends;
mod guarantees;
mod help;
mod market;
mod models;
mod policies;
mod scenarios;
mod validation;
mod volatility;

pub use argument::{Argument, Kind};
pub use call::{Answer, limit_results};
pub use catalogue::{FIRST, catalogue, find};
pub use category::CATEGORIES;
pub use chart::Chart;
pub use declare::Function;
pub use literals::{array_constant, number_list};
pub use models::finding::{model as find_model, set_folder};
pub use option_groups::{OptionGroup, grouped, option_groups};
pub use option_help::option_help;
pub use samples::table as sample;
pub use scenarios::importing::paths as import_paths;
pub use tables::{Tables, reading_options};
pub use validation::real_world::tail_risk;
