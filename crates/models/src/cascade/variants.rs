//! The forms that each part of the cascade can take (Tables 1 to 6), and their parameters.

use esgkit_core::model::{Parameter, Settings, Unit};
use esgkit_numerics::Result;
use esgkit_table::Key;

/// The forms of Wilkie, *More on a stochastic asset model for actuarial use*, where they are not among the paper's.
pub const WILKIE_1995: &str = "wilkie_1995";

const INFLATION_MODEL: Key = Key::choice("inflation_model", &["ar1", "none"]);
pub const YIELD_MODEL: Key =
    Key::choice("yield_model", &["moving_average", "moving_average_printed", "ar1", WILKIE_1995, "none"]);
const DIVIDEND_MODEL: Key = Key::choice("dividend_model", &["moving_average", "inflation", "yield_only", "none"]);
const LONG_RATE_MODEL: Key = Key::choice("long_rate_model", &["moving_average", "ar1", WILKIE_1995, "none"]);
const SHORT_RATE_MODEL: Key = Key::choice("short_rate_model", &["ar1", WILKIE_1995, "none"]);
const REAL_YIELD_MODEL: Key =
    Key::choice("real_yield_model", &["short_rate_no_mean", "short_rate", "long_rate", "both_rates", "ar1", "none"]);

/// The setting of each [`Part`], and the series that it models.
pub static SETTINGS: [&Key; 6] =
    [&INFLATION_MODEL, &YIELD_MODEL, &DIVIDEND_MODEL, &LONG_RATE_MODEL, &SHORT_RATE_MODEL, &REAL_YIELD_MODEL];
pub static SERIES: [&str; 6] =
    ["inflation", "dividend_yield", "dividend_growth", "long_rate", "short_rate", "real_yield"];

/// One equation of the cascade.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Inflation,
    DividendYield,
    DividendGrowth,
    LongRate,
    ShortRate,
    RealYield,
}

impl Part {
    pub const ALL: [Part; 6] =
        [Part::Inflation, Part::DividendYield, Part::DividendGrowth, Part::LongRate, Part::ShortRate, Part::RealYield];

    /// The parts that a model with these settings has.
    pub fn modelled(settings: &Settings) -> impl Iterator<Item = Part> {
        Self::ALL.into_iter().filter(|part| part.variant(settings) != "none")
    }

    /// The name of the series that it models.
    pub fn name(self) -> &'static str {
        SERIES[self as usize]
    }

    /// The setting that chooses its form.
    pub fn setting(self) -> &'static Key {
        SETTINGS[self as usize]
    }

    pub fn variant(self, settings: &Settings) -> &'static str {
        settings.get(self.setting())
    }

    /// The parameters of a variant. The deviation is always last.
    pub fn parameters(self, variant: &str) -> &'static [&'static str] {
        match (self, variant) {
            (_, "none") => &[],
            (Part::Inflation, _) => &["mu_q", "a_q", "sigma_q"],
            (Part::DividendYield, "ar1") => &["mu_y", "a_y", "sigma_y"],
            (Part::DividendYield, WILKIE_1995) => &["w_y", "median_y", "a_y", "sigma_y"],
            (Part::DividendYield, _) => &["w_y", "d_y", "mu_y", "a_y", "sigma_y"],
            (Part::DividendGrowth, "yield_only") => &["mu_d", "y_d", "k_d", "sigma_d"],
            (Part::DividendGrowth, "inflation") => &["q_d", "mu_d", "y_d", "k_d", "sigma_d"],
            (Part::DividendGrowth, _) => &["w_d", "d_d", "mu_d", "y_d", "k_d", "sigma_d"],
            (Part::LongRate, "ar1") => &["mu_c", "a_c", "sigma_c"],
            (Part::LongRate, WILKIE_1995) => &["d_c", "mu_c", "a_c", "y_c", "sigma_c"],
            (Part::LongRate, _) => &["w_c", "d_c", "ln_mu_c", "a_c", "sigma_c"],
            (Part::ShortRate, WILKIE_1995) => &["mu_b", "a_b", "c_b", "sigma_b"],
            (Part::ShortRate, _) => &["mu_b", "a_b", "sigma_b"],
            (Part::RealYield, "ar1") => &["mu_r", "a_r", "sigma_r"],
            (Part::RealYield, "both_rates") => &["mu_r", "a_r", "c_r", "b_r", "sigma_r"],
            (Part::RealYield, "long_rate") => &["mu_r", "a_r", "c_r", "sigma_r"],
            (Part::RealYield, "short_rate") => &["mu_r", "a_r", "b_r", "sigma_r"],
            (Part::RealYield, _) => &["a_r", "b_r", "sigma_r"],
        }
    }

    /// The part whose shocks it may take in.
    pub fn borrows_from(self) -> Option<Part> {
        match self {
            Part::DividendGrowth | Part::LongRate => Some(Part::DividendYield),
            Part::ShortRate => Some(Part::LongRate),
            _ => None,
        }
    }

    /// The parts without which a variant cannot run.
    pub fn needs(self, variant: &str) -> &'static [Part] {
        match (self, variant) {
            (_, "none") => &[],
            (Part::ShortRate, _) | (Part::RealYield, "long_rate") => &[Part::LongRate],
            (_, "ar1") | (Part::Inflation, _) => &[],
            (Part::LongRate, WILKIE_1995) => &[Part::Inflation, Part::DividendYield],
            (Part::DividendYield | Part::LongRate, _) => &[Part::Inflation],
            (Part::DividendGrowth, "yield_only") => &[Part::DividendYield],
            (Part::DividendGrowth, _) => &[Part::Inflation, Part::DividendYield],
            (Part::RealYield, _) => &[Part::LongRate, Part::ShortRate],
        }
    }
}

pub fn parameters(settings: &Settings) -> Vec<&'static str> {
    Part::ALL.iter().flat_map(|part| part.parameters(part.variant(settings))).copied().collect()
}

/// Every parameter that a model may have, with its unit and plausible range.
pub fn declared(settings: &Settings) -> Vec<Parameter> {
    let long_rate = Part::LongRate.variant(settings);
    let declare = |name: &'static str| {
        let (unit, low, high) = match name {
            "mu_q" => (Unit::Decimal, -0.05, 0.3),
            "sigma_q" => (Unit::Decimal, 0.0, 0.15),
            "median_y" => (Unit::Decimal, 0.003, 0.15),
            // The logarithm of a yield in per cent, or a share of it.
            "mu_y" => (Unit::Number, -1.5, 3.0),
            "mu_d" => (Unit::Decimal, -0.25, 0.35),
            "sigma_y" | "sigma_d" => (Unit::Decimal, 0.0, 0.7),
            // These two describe the rate itself in one variant, and the real rate or its logarithm in the others.
            "mu_c" if long_rate == "ar1" => (Unit::Decimal, -0.02, 0.3),
            "sigma_c" if long_rate == "ar1" => (Unit::Decimal, 0.0, 0.05),
            "mu_c" => (Unit::Decimal, 0.0005, 0.2),
            "sigma_c" | "sigma_b" => (Unit::Decimal, 0.0, 1.0),
            "ln_mu_c" => (Unit::Number, -7.5, -1.5),
            "w_c" => (Unit::Number, 0.0, 2.0),
            "mu_b" => (Unit::Number, -1.5, 3.0),
            "mu_r" => (Unit::Decimal, -0.1, 0.15),
            "sigma_r" => (Unit::Decimal, 0.0, 0.04),
            "k_d" => (Unit::Number, -1.0, 1.0),
            "y_d" | "y_c" | "c_r" | "b_r" => (Unit::Number, -3.0, 3.0),
            _ => return Parameter::any(name),
        };
        Parameter::new(name, unit, low, high)
    };
    let floor = (long_rate != "none").then_some(Parameter::new("min_c", Unit::Decimal, -0.02, 0.05).optional());
    let mixes = Parameter::any("mix.<name>.<asset>").optional();
    parameters(settings).into_iter().map(declare).chain(floor).chain([mixes]).collect()
}

pub fn check_dependencies(settings: &Settings) -> Result<()> {
    for part in Part::ALL {
        let variant = part.variant(settings);
        for needed in part.needs(variant) {
            let own = part.setting().name;
            let other = needed.setting().name;
            ensure!(
                needed.variant(settings) != "none",
                Model,
                "{own}={variant} needs the series {}, but {other} is none",
                needed.name()
            );
        }
    }
    ensure!(!parameters(settings).is_empty(), Model, "every part of the cascade is none");
    Ok(())
}
