//! The headings under which functions are listed. Each has a folder.

pub const MODELS: &str = "Models";
pub const MARKET: &str = "Interest rates and calibration";
pub const DIAGNOSTICS: &str = "Diagnostics";
pub const SCENARIOS: &str = "Scenarios";
pub const VALIDATION: &str = "Validation";
pub const POLICIES: &str = "Books of policies";
pub const CAPITAL: &str = "Capital and the close";
pub const GUARANTEES: &str = "Options and guarantees";
pub const DISTRIBUTIONS: &str = "Exact distributions";
pub const VOLATILITY: &str = "Long-term volatility";
pub const DIVIDENDS: &str = "Dividend yields";
pub const HELP: &str = "Data and help";

/// The headings in the order of a valuation.
pub const CATEGORIES: [&str; 12] = [
    MODELS,
    MARKET,
    DIAGNOSTICS,
    SCENARIOS,
    VALIDATION,
    POLICIES,
    CAPITAL,
    GUARANTEES,
    DISTRIBUTIONS,
    VOLATILITY,
    DIVIDENDS,
    HELP,
];
