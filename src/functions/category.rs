//! The headings under which functions are listed. Each has a folder.

pub const MODELS: &str = "Models";
pub const DIAGNOSTICS: &str = "Diagnostics";
pub const SCENARIOS: &str = "Scenarios";
pub const VALIDATION: &str = "Validation";
pub const DISTRIBUTIONS: &str = "Exact distributions";
pub const GUARANTEES: &str = "Options and guarantees";
pub const VOLATILITY: &str = "Long-term volatility";
pub const DIVIDENDS: &str = "Dividend yields";
pub const HELP: &str = "Data and help";

pub const MARKET: &str = "Interest rates and calibration";

pub const POLICIES: &str = "Books of policies";
