//! The cascade's series, read from an annual table. They may start and end in different years.

use super::variants::Part;
use esgkit_core::model::Observed;
use esgkit_numerics::Result;
use esgkit_table::{Frame, Series, list, quoted};
use std::ops::Range;

const INFLATION: &[&str] = &["inflation", "force_of_inflation"];
const MONEY_MARKET: &[&str] = &["money_market", "money_market_index"];
const OTHER_COLUMNS: [&str; 6] = ["cpi", "share_price", "dividend_yield", "long_rate", "short_rate", "real_yield"];

pub struct History<'a> {
    pub data: &'a Frame,
    /// The series of each [`Part`], in decimals.
    series: [Option<Series>; 6],
    share_price: Option<Series>,
}

/// The rows that two ranges share.
pub fn overlap(first: Range<usize>, second: Range<usize>) -> Range<usize> {
    let start = first.start.max(second.start);
    start..first.end.min(second.end).max(start)
}

/// A series made from the years that two others share.
pub fn combined(first: &Series, second: &Series, combine: impl Fn(f64, f64) -> f64) -> Series {
    let rows = overlap(first.rows(), second.rows());
    Series {
        first_row: rows.start,
        values: rows.filter_map(|row| Some(combine(first.at(row)?, second.at(row)?))).collect(),
    }
}

impl<'a> History<'a> {
    pub fn read(data: &'a Frame) -> Result<Self> {
        let is_annual = data.periods_per_year_or(1.0)? == 1.0;
        ensure!(is_annual, Data, "model wilkie takes one row a year; give the options frequency=annual and month");
        let known = || [INFLATION, MONEY_MARKET, &OTHER_COLUMNS].concat();
        ensure!(
            data.find(&known()).is_some(),
            Data,
            "model wilkie needs columns named {}; add a header row or the option columns",
            list(known(), "or")
        );
        let used: Vec<_> = known().iter().filter_map(|name| data.find(&[name])).map(|column| &column.name).collect();
        for column in data.columns().iter().filter(|column| !used.contains(&&column.name)) {
            let meant = known().into_iter().find(|name| {
                data.find(&[name]).is_none() && name.len() > 3 && strsim::damerau_levenshtein(name, &column.name) <= 1
            });
            if let Some(meant) = meant {
                fail!(Data, "model wilkie has no use for the column {}; did you mean {meant}?", quoted(&column.name));
            }
            data.notes.add(format!("not used: {}", column.title()));
        }
        // A column may be wholly blank in a sub-period.
        let read = |names: &[&str], is_level: bool| -> Result<Option<Series>> {
            let Some(column) = data.find(names) else { return Ok(None) };
            if data.with_gaps(column)?.iter().all(|value| value.is_nan()) {
                return Ok(None);
            }
            let series = data.span(column)?;
            if is_level { data.positive(column, series) } else { data.decimal_rates(column, series) }.map(Some)
        };
        let rate_or_growth = |rate: &[&str], index: &[&str]| match read(rate, false)? {
            None => Ok(read(index, true)?.map(|levels| levels.log_growth())),
            given => Ok::<_, esgkit_numerics::Error>(given),
        };
        let share_price = read(&["share_price"], true)?;
        let dividend_yield = read(&["dividend_yield"], false)?;
        let dividends =
            share_price.as_ref().zip(dividend_yield.as_ref()).map(|(price, rate)| combined(price, rate, |p, y| p * y));
        let series = [
            rate_or_growth(INFLATION, &["cpi"])?,
            dividend_yield,
            dividends.map(|dividends| dividends.log_growth()),
            read(&["long_rate"], false)?,
            rate_or_growth(&["short_rate"], MONEY_MARKET)?,
            read(&["real_yield"], false)?,
        ];
        Ok(Self { data, series, share_price })
    }

    pub fn of(&self, part: Part) -> Option<&Series> {
        self.series[part as usize].as_ref().filter(|series| !series.values.is_empty())
    }

    pub fn require(&self, part: Part) -> Result<&Series> {
        let columns = match part {
            Part::Inflation => "a column cpi or inflation",
            Part::DividendGrowth => "the columns share_price and dividend_yield",
            Part::ShortRate => "a column short_rate or money_market",
            _ => &format!("a column {}", part.name()),
        };
        self.of(part).ok_or_else(|| error!(Data, "the data need {columns}"))
    }

    /// Fails, naming the years, unless the series is above zero in all of these rows.
    pub fn check_positive(&self, what: &str, series: &Series, rows: Range<usize>, remedy: &str) -> Result<()> {
        let name =
            |row: usize| self.data.dates().map_or(format!("row {}", row + 1), |dates| dates[row].year.to_string());
        let years: Vec<String> =
            rows.filter(|&row| series.at(row).is_some_and(|value| value <= 0.0)).map(name).collect();
        let more = if years.len() > 12 { " and later" } else { "" };
        ensure!(
            years.is_empty(),
            Data,
            "{what} is not positive in {}{more}, and the model takes its logarithm; {remedy}",
            list(years.iter().take(12), "and")
        );
        Ok(())
    }

    pub fn observed(self) -> Vec<Observed> {
        let cpi = self.of(Part::Inflation).map(Series::compounded);
        let rates = Part::ALL.into_iter().zip(self.series).map(|(part, series)| (part.name(), series, false));
        let all = rates.chain([("cpi", cpi, true), ("share_price", self.share_price, true)]);
        all.filter_map(|(name, series, is_index)| Some(Observed { name, series: series?, is_index })).collect()
    }
}
