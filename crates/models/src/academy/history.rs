//! A model from a monthly history of Treasury curves: its last curve, and the NAIC's mean reversion point.

use super::parameters::{LONG, PAR_YIELDS, TERMS};
use esgkit_core::estimate::Fixed;
use esgkit_core::model::{Family, Settings, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::sample;
use esgkit_table::terms;
use esgkit_table::{Date, Frame, Options, Series};

const POINT: &str = "mean_reversion_point";
const MEDIAN_MONTHS: usize = 600;
/// The point is a whole number of quarters of one per cent.
const POINTS_PER_UNIT: f64 = 400.0;

/// The history at each of the [`TERMS`], from columns named like `10y`, `ust_10y`, `par.10` or `DGS10`.
pub fn yields(data: &Frame) -> Result<Vec<Series>> {
    let term_of = |name: &str| terms::term_of(name.trim_start_matches(|c: char| !c.is_ascii_digit()));
    let read = |term: f64| {
        let mut columns = data.columns().iter().filter(|column| term_of(&column.name) == Some(term));
        let (Some(column), None) = (columns.next(), columns.next()) else {
            fail!(
                Data,
                "model airg needs one column of yields for the term of {} years, named like 3m, 20y or ust_20y",
                show(term)
            )
        };
        data.decimal_rates(column, Series { first_row: 0, values: data.with_gaps(column)?.to_vec() })
    };
    TERMS.into_iter().map(read).collect()
}

fn mean_reversion_point(long_yields: &[f64]) -> f64 {
    let last = |months: usize| &long_yields[long_yields.len() - months..];
    let median = sample::quantile_of_sorted(&sample::sorted(last(MEDIAN_MONTHS)), 0.5);
    let blend = 0.2 * median + 0.3 * sample::mean(last(120)) + 0.5 * sample::mean(last(36));
    (blend * POINTS_PER_UNIT).round() / POINTS_PER_UNIT
}

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let mut spec = Spec::new(family, Settings::from_options(family, options)?, 12.0);
    let dates =
        data.dates().ok_or_else(|| error!(Data, "model airg needs a history of yields with a column of dates"))?;
    ensure!(
        data.periods_per_year_or(12.0)? == 12.0,
        Data,
        "model airg takes month-end yields; give the option frequency=monthly"
    );
    let yields = yields(data)?;
    let last = dates.len() - 1;
    for (name, series) in PAR_YIELDS.into_iter().zip(&yields) {
        let value = series.values[last];
        ensure!(
            !value.is_nan(),
            Data,
            "{} has no yield for {name}; end the data at a whole curve, with the option to",
            data.place(last)
        );
        spec.params.push((name.into(), value));
    }
    let fixed = Fixed::from_options(options)?.values(&[POINT])?[0];
    let point = fixed.map_or_else(|| point_of_history(data, dates, &yields[LONG].values), Ok)?;
    spec.params.push((POINT.into(), point));
    Ok(spec)
}

/// The point is set once a year, from the data to the December before.
fn point_of_history(data: &Frame, dates: &[Date], long_yields: &[f64]) -> Result<f64> {
    let year = dates[dates.len() - 1].year;
    let known = dates.partition_point(|date| date.year < year);
    let months = long_yields[..known].iter().skip_while(|value| value.is_nan()).count();
    ensure!(
        months >= MEDIAN_MONTHS,
        Data,
        "the NAIC's mean reversion point takes {MEDIAN_MONTHS} months of 20-year yields before {year}, and the data have {months}; give a longer history, or the point itself, as with fix.{POINT}=0.035"
    );
    let rows = known - MEDIAN_MONTHS..known;
    if let Some(row) = rows.clone().find(|&row| long_yields[row].is_nan()) {
        fail!(Data, "{} has no 20-year yield, which the mean reversion point needs; fill it in", data.place(row));
    }
    Ok(mean_reversion_point(&long_yields[rows]))
}
