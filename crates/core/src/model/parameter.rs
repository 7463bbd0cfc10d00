//! What a family declares of each parameter, and the checks that follow from it.

use esgkit_numerics::check::show;

/// What a parameter measures, which decides how it grows with the length of a period and how a mistake in it is explained.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Number,
    /// An annual rate or volatility, as a decimal.
    Decimal,
    /// An annual variance.
    Variance,
    MeanPerPeriod,
    DeviationPerPeriod,
    VariancePerPeriod,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    /// A name such as `curve.<term>` stands for any number of entries.
    pub name: &'static str,
    pub unit: Unit,
    /// The plausible range, in annual terms. A value outside it is accepted with a warning.
    usual: (f64, f64),
    pub is_optional: bool,
    /// The estimate whose place it takes in projections. Overriding that estimate drops it, and a block lists it last.
    pub replaces: Option<&'static str>,
}

impl Parameter {
    pub const fn new(name: &'static str, unit: Unit, low: f64, high: f64) -> Self {
        Self { name, unit, usual: (low, high), is_optional: false, replaces: None }
    }

    /// A number of which every valid value is plausible.
    pub const fn any(name: &'static str) -> Self {
        Self::new(name, Unit::Number, f64::NEG_INFINITY, f64::INFINITY)
    }

    pub const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub const fn replacing(self, estimate: &'static str) -> Self {
        Self { replaces: Some(estimate), ..self.optional() }
    }

    /// Another parameter of the same kind.
    pub const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// The start of a name that stands for many entries, such as `curve.` for `curve.<term>`.
    pub fn prefix(&self) -> Option<&'static str> {
        self.name.split_once('<').map(|(prefix, _)| prefix)
    }

    pub fn is_by_term(&self) -> bool {
        self.prefix().is_some_and(|prefix| &self.name[prefix.len()..] == "<term>")
    }

    /// Whether it ends in two names of one kind, whose order means nothing.
    pub fn is_of_pair(&self) -> bool {
        let placeholders = self.prefix().and_then(|prefix| self.name[prefix.len()..].split_once('.'));
        placeholders.is_some_and(|(first, second)| first == second)
    }

    pub fn covers(&self, name: &str) -> bool {
        self.prefix().map_or(name == self.name, |prefix| name.len() > prefix.len() && name.starts_with(prefix))
    }

    /// What multiplies a value to make it annual, if it is given for each period.
    pub fn annualiser(&self, periods_per_year: f64) -> Option<f64> {
        match self.unit {
            Unit::MeanPerPeriod | Unit::VariancePerPeriod => Some(periods_per_year),
            Unit::DeviationPerPeriod => Some(periods_per_year.sqrt()),
            Unit::Number | Unit::Decimal | Unit::Variance => None,
        }
    }

    /// The warning that the entry `name` deserves, if its value is not plausible.
    pub fn range_warning(&self, name: &str, value: f64, periods_per_year: f64, was_fitted: bool) -> Option<String> {
        let annualiser = self.annualiser(periods_per_year).filter(|&factor| factor != 1.0);
        let annual = value * annualiser.unwrap_or(1.0);
        let (low, high) = self.usual;
        if (low..=high).contains(&annual) {
            return None;
        }
        let as_annual = annualiser.map_or(String::new(), |_| {
            format!(" for each of {} periods a year, or {} a year", show(periods_per_year), rounded(annual))
        });
        let remedy = match self.unit {
            _ if was_fitted => "; check the data's units and frequency".into(),
            _ if annualiser.is_some() && (low..=high).contains(&value) => {
                format!("; if it is an annual value, give annual.{name}={} in its place", show(value))
            }
            Unit::Number => String::new(),
            Unit::Variance | Unit::VariancePerPeriod => {
                "; it is a variance, so 0.04 a year is a volatility of 20%".into()
            }
            _ => "; it is a decimal, so 0.05 is 5%".into(),
        };
        Some(format!(
            "{name} is {}{as_annual}, outside the usual {} to {}{remedy}",
            rounded(value),
            show(low),
            show(high)
        ))
    }
}

/// Writes a value to four significant digits.
fn rounded(value: f64) -> String {
    show(format!("{value:.3e}").parse().unwrap_or(value))
}
