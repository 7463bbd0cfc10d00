//! The catalogue. Each function is declared once, and cells, VBA, C, the command and the reference derive from that.

mod answer;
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
mod samples;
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

pub use answer::{Answer, VERDICT_PREFIX, VERDICTS, severity};
pub use argument::{Argument, Kind};
pub use call::{limit_results, or_missing};
pub use catalogue::{MAX_USED, catalogue, find};
pub use category::CATEGORIES;
pub use chart::Chart;
pub use declare::Function;
pub use literals::{array_constant, number_list};
pub use models::finding::{model as find_model, set_folder};
use option_groups::without;
pub use option_groups::{OptionGroup, grouped, option_groups};
pub use option_help::option_help;
pub use samples::table as sample;
pub use scenarios::importing::paths as import_paths;
use tables::Tables;
pub use tables::data_options;
pub use validation::real_world::tail_risk;
