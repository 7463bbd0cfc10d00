//! Puts returns, rates and yields in decimals, by what the user and the table say of their units.

use super::names::{is_ratio, is_term, tidy_name};
use super::quantity::ratio;
use super::unit::Unit;
use super::{Column, Frame, Series, keys};
use esgkit_numerics::Result;

/// A rate of over 50% is rare enough that a larger value is probably in per cent.
pub const LARGEST_DECIMAL: f64 = 0.5;
/// A rate in per cent seldom stays below this for a whole history.
const SMALLEST_PERCENT: f64 = 0.2;
/// A column in per cent that stays below this may well hold decimals.
const UNUSUALLY_FEW_PER_CENT: f64 = 0.1;
/// The most columns that each is compared with, so that a wide table takes no more than its share of time.
const MAX_COMPARED: usize = 50;

/// The option that settles a column's unit without upsetting others. The terms of a curve share theirs.
fn units_key(column: &Column, others_differ: bool) -> String {
    let is_own = others_differ && !is_term(&column.name) && !column.name.is_empty();
    if is_own { format!("units.{}", column.name) } else { "units".into() }
}

impl Frame {
    /// The option `units.<column>` for this column.
    pub(crate) fn own_unit(&self, column: &Column) -> Result<Option<&'static str>> {
        let is_own = |name: &str| column.answers_to(&tidy_name(name)) || column.aliases.contains(&tidy_name(name));
        self.options.prefixed_choice(&keys::COLUMN_UNITS, is_own)
    }

    /// What to multiply a column of returns, rates or yields by to get decimals, if the user or the table says.
    pub fn stated_unit(&self, column: &Column) -> Result<Option<f64>> {
        let own = self.own_unit(column)?;
        let shared = self.options.optional_choice(&keys::UNITS)?;
        match (column.unit, own.or(shared), column.unit.scale()) {
            (Unit::Converted, ..) => Ok(Some(1.0)),
            // A heading's basis points are not the per cent of the other columns.
            (Unit::BasisPoints, Some("percent"), Some((scale, _))) if own.is_none() => Ok(Some(scale)),
            (unit, Some(units), _) => {
                if own.is_none() && units == "percent" && unit == Unit::Unknown {
                    self.check_shared_percent(column);
                }
                Ok(ratio(units))
            }
            (_, None, Some((scale, name))) => {
                self.check_heading(column, name);
                Ok(Some(scale))
            }
            (_, None, None) => Ok(None),
        }
    }

    /// A stated unit is believed, unless the cells may hold 0.05 and show it as 5% under a heading that says so.
    fn check_heading(&self, column: &Column, unit: &str) {
        let largest = column.largest();
        if column.unit_is_proven || largest == 0.0 || largest > LARGEST_DECIMAL {
            return;
        }
        let key = units_key(column, self.large_ratio(column).is_some());
        let title = column.title();
        let stated = if column.unit == Unit::Percent { "percent" } else { "basis_points" };
        if self.hides_formats {
            self.notes.ask(format!(
                "{title} is headed {unit}, but no value passes 0.5, and a sheet may show 0.05 as 5%; give {key}={stated} \
                 if the heading is right, or else {key}=decimal"
            ));
        } else if largest < UNUSUALLY_FEW_PER_CENT {
            self.notes.warn(format!(
                "{title} is headed {unit}, and was read so, but is tiny; give {key}=decimal if 0.05 means 5%"
            ));
        }
    }

    /// The option that settles the unit of a column that may be in per cent, and leaves alone those that are not.
    pub(crate) fn units_option(&self, column: &Column) -> String {
        let is_small = |other: &Column| other.largest() < LARGEST_DECIMAL && !other.is_level();
        units_key(column, self.others(column).any(is_small))
    }

    fn others(&self, column: &Column) -> impl Iterator<Item = &Column> {
        self.columns.iter().take(MAX_COMPARED).filter(|other| other.name != column.name && other.has_numbers())
    }

    /// Another column that the option `units` would scale, and that is too large for decimals.
    fn large_ratio(&self, column: &Column) -> Option<&Column> {
        self.others(column)
            .find(|it| it.unit != Unit::Converted && is_ratio(&it.name) && it.largest() > LARGEST_DECIMAL)
    }

    /// Stops `units=percent` from dividing a column of decimals along with the per cent beside it.
    fn check_shared_percent(&self, column: &Column) {
        let name = &column.name;
        let is_small =
            is_ratio(name) && !is_term(name) && (f64::MIN_POSITIVE..SMALLEST_PERCENT).contains(&column.largest());
        let Some(other) = is_small.then(|| self.large_ratio(column)).flatten() else { return };
        self.notes.ask(format!(
            "units=percent suits {}, but {} may be in decimals, as no value passes {SMALLEST_PERCENT}; add \
             units.{name}=decimal, or units.{name}=percent if it is that small",
            other.title(),
            column.title()
        ));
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
