//! Puts returns, rates and yields in decimals, by what the user and the table say of their units.

use super::names::{is_ratio, is_term, tidy_name};
use super::unit::Unit;
use super::{Column, Frame, Series, keys};
use esgkit_numerics::Result;

/// A rate of over 50% is rare enough that a larger value is probably in per cent.
pub const LARGEST_DECIMAL: f64 = 0.5;
/// A rate in per cent seldom stays below this for a whole history.
const SMALLEST_PERCENT: f64 = 0.2;
/// The most columns that each is compared with, so that a wide table takes no more than its share of time.
const MOST_COMPARED: usize = 50;

fn scale_of(units: &str) -> f64 {
    match units {
        "percent" => 0.01,
        "basis_points" => 1e-4,
        _ => 1.0,
    }
}

/// The option that settles a column's unit without upsetting others. The terms of a curve share theirs.
fn units_key(column: &Column, others_differ: bool) -> String {
    let is_own = others_differ && !is_term(&column.name) && !column.name.is_empty();
    if is_own { format!("units.{}", column.name) } else { "units".into() }
}

impl Frame {
    /// What to multiply a column of returns, rates or yields by to get decimals, if the user or the table says.
    pub fn stated_unit(&self, column: &Column) -> Result<Option<f64>> {
        let is_own = |name: &str| column.answers_to(&tidy_name(name)) || column.aliases.contains(&tidy_name(name));
        let own = self.options.prefixed_choice(&keys::COLUMN_UNITS, is_own)?;
        let shared = self.options.optional_choice(&keys::UNITS)?;
        match (column.unit, own.or(shared), column.unit.scale()) {
            (Unit::Converted, ..) => Ok(Some(1.0)),
            // A heading's basis points are not the per cent of the other columns.
            (Unit::BasisPoints, Some("percent"), Some((scale, _))) if own.is_none() => Ok(Some(scale)),
            (unit, Some(units), _) => {
                if own.is_none() && units == "percent" && unit == Unit::Unknown {
                    self.check_shared_percent(column)?;
                }
                Ok(Some(scale_of(units)))
            }
            (_, None, Some((scale, name))) => self.check_heading(column, name).map(|()| Some(scale)),
            (_, None, None) => Ok(None),
        }
    }

    /// A sheet shows 0.05 as 5%, often under a heading that says so.
    fn check_heading(&self, column: &Column, unit: &str) -> Result<()> {
        if column.unit_is_proven || column.largest() == 0.0 || column.largest() > LARGEST_DECIMAL {
            return Ok(());
        }
        let key = units_key(column, self.other_ratios(column).any(|other| other.largest() > LARGEST_DECIMAL));
        fail!(
            Data,
            "{} is headed {unit}, but no value passes 0.5; give {key}=decimal if 0.05 means 5%, or else {key}={}",
            column.title(),
            if column.unit == Unit::Percent { "percent" } else { "basis_points" }
        )
    }

    /// The option that settles the unit of a column that may be in per cent, and leaves alone those that are not.
    pub fn units_option(&self, column: &Column) -> String {
        let is_small = |other: &Column| other.has_numbers() && other.largest() < LARGEST_DECIMAL && !other.is_level();
        units_key(
            column,
            self.columns.iter().take(MOST_COMPARED).any(|other| other.name != column.name && is_small(other)),
        )
    }

    /// The other columns that the option `units` would scale.
    fn other_ratios(&self, column: &Column) -> impl Iterator<Item = &Column> {
        let is_other = |other: &&Column| other.name != column.name && other.unit != Unit::Converted;
        self.columns
            .iter()
            .take(MOST_COMPARED)
            .filter(is_other)
            .filter(|other| is_ratio(&other.name) && other.has_numbers())
    }

    /// Stops `units=percent` from dividing a column of decimals along with the per cent beside it.
    fn check_shared_percent(&self, column: &Column) -> Result<()> {
        let name = &column.name;
        if !is_ratio(name) || is_term(name) || !(f64::MIN_POSITIVE..SMALLEST_PERCENT).contains(&column.largest()) {
            return Ok(());
        }
        let Some(other) = self.other_ratios(column).find(|other| other.largest() > LARGEST_DECIMAL) else {
            return Ok(());
        };
        self.notes.ask(format!(
            "units=percent suits {}, but {} may be in decimals, as no value passes {SMALLEST_PERCENT}; add \
             units.{name}=decimal, or units.{name}=percent if it is that small",
            other.title(),
            column.title()
        ));
        Ok(())
    }

    /// Puts annual rates or yields taken from `column` in decimals, and declared simple returns as their logarithms.
    /// Per cent that is not declared is refused.
    pub fn decimal_rates(&self, column: &Column, mut series: Series) -> Result<Series> {
        match self.stated_unit(column)? {
            Some(unit) => series.values.iter_mut().for_each(|value| *value *= unit),
            None => self.ask_if_percent(column, &mut series),
        }
        if self.input_of(column)? == Some("simple_returns") {
            self.notes.add(format!("took the logarithm of 1 plus {}, as it holds simple returns", column.title()));
            return self.as_log_returns(series);
        }
        Ok(series)
    }

    fn ask_if_percent(&self, column: &Column, series: &mut Series) {
        let known = series.values.iter().filter(|value| !value.is_nan()).count();
        let large = series.values.iter().filter(|value| value.abs() > LARGEST_DECIMAL).count();
        if 4 * large > known {
            let key = self.units_option(column);
            self.notes.ask(format!(
                "{} looks like per cent ({large} of its {known} values pass 0.5); give decimals or the option \
                 {key}=percent, or {key}=decimal if they are right",
                column.title()
            ));
            // The call is refused, but reading goes on in search of other questions.
            series.values.iter_mut().for_each(|value| *value *= 0.01);
        }
    }
}
