//! Series that can be read as they were asked for, but that are probably something else.

use super::frequency::{Frequency, regularity};
use super::names::{has_word, is_dividend, is_yield};
use super::unit::Unit;
use super::{Column, Frame, Key, Series, keys};
use crate::error::Result;
use crate::numerics::check::show;

/// The smallest jump that passes for a misplaced digit: a factor of 10, less a large move of the market.
const SLIP: f64 = 7.0;
/// A jump that no market makes in one period, however wild its other moves.
const SURE_SLIP: f64 = 50.0;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn spread(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean) * (value - mean)).sum()
}

/// Von Neumann's ratio of squared steps to squared deviations: near 2 for returns, and near 0 for levels.
fn roughness(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[1] - pair[0]) * (pair[1] - pair[0])).sum::<f64>() / spread(values)
}

/// Returns take both signs, and unlike rates they hardly depend on the value before.
pub fn looks_like_returns(values: &[f64]) -> bool {
    let values: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    values.iter().any(|&value| value < 0.0) && roughness(&values) > 0.5
}

/// Whether values follow each other more closely than one in a thousand runs of returns would.
fn looks_like_levels(values: &[f64]) -> bool {
    values.len() >= 10 && roughness(values) < if values.len() < 20 { 0.35 } else { 0.7 }
}

/// The frequency that undated returns suggest in place of the assumed one.
fn likelier_frequency(assumed: f64, returns: &[f64], are_prices: bool) -> Option<(&'static str, u32)> {
    let years = returns.len() as f64 / assumed;
    let volatility = (spread(returns) / (returns.len() - 1) as f64 * assumed).sqrt();
    if assumed == 12.0 {
        // Days taken for months are too calm for shares, and soon outlast any monthly record.
        let is_daily = years > 16.0 && volatility < 0.065
            || years > 100.0 && volatility < 0.1
            || years > 200.0 && (are_prices || volatility < 0.12);
        // Years taken for months are few and wild. Returns that are wilder still are in per cent.
        let is_annual = years < 16.0 && (0.5..1.5).contains(&volatility);
        return is_daily.then_some(("daily", 252)).or(is_annual.then_some(("annual", 1)));
    }
    // Months taken for days are wilder than any index, or double year after year.
    let is_monthly = volatility > 0.5 || years >= 0.75 && mean(returns) * assumed > 0.7;
    let is_decimal = are_prices || volatility < 1.5;
    (assumed == 252.0 && years < 8.0 && is_monthly && is_decimal).then_some(("monthly", 12))
}

impl Frame {
    /// Judges the frequency that a function assumes for data without dates.
    pub(super) fn doubt_assumed_frequency(&self, assumed: f64) {
        let Some(column) = self.subject() else { return };
        let stated = |key: &Key| self.options.peek(key).and_then(|text| key.choose(text));
        let values: Vec<f64> = column.known().collect();
        let input = stated(&keys::INPUT).filter(|_| column.input() != Some("log_prices")).or(column.input());
        // Functions of a price history take any positive column for one.
        let are_prices = input.map_or(assumed == 252.0, |it| it == "prices") && values.iter().all(|&value| value > 0.0);
        let returns: Vec<f64> = if are_prices {
            Series { first_row: 0, values }.log_growth().values
        } else if input == Some("log_prices") {
            values.windows(2).map(|pair| pair[1] - pair[0]).collect()
        } else {
            let is_percent = stated(&keys::UNITS).map_or(column.unit == Unit::Percent, |units| units == "percent");
            let unit = if is_percent && column.unit != Unit::Converted { 0.01 } else { 1.0 };
            values.iter().map(|value| value * unit).collect()
        };
        if returns.len() < 20 || looks_like_levels(&returns) {
            return;
        }
        if let Some((name, periods)) = likelier_frequency(assumed, &returns, are_prices) {
            let (count, variance) = (returns.len() as f64, spread(&returns) / (returns.len() - 1) as f64);
            self.notes.warn(format!(
                "the data have no dates, so {assumed} periods a year were assumed, which makes {:.1} years with a \
                 volatility of {:.1}%; if they are {name}, give periods_per_year={periods}, or else \
                 periods_per_year={assumed}",
                count / assumed,
                100.0 * (variance * assumed).sqrt()
            ));
        }
    }

    /// Warns of a price in other units than the one before it, such as cents among rand.
    pub(super) fn doubt_slips(&self, column: &Column, prices: &Series) {
        // A curve's terms may lie decades apart.
        if column.answers_to("discount") {
            return;
        }
        let known = || prices.rows().zip(&prices.values).filter(|(_, price)| !price.is_nan());
        let steps = || known().zip(known().skip(1)).map(|((_, before), (row, price))| (row, *before, *price));
        let factor = |&(_, before, price): &(usize, f64, f64)| (price / before).max(before / price);
        if steps().all(|step| factor(&step) < SLIP) {
            return;
        }
        // In a hyperinflation every step is large, so a slip must also be ten times the usual one.
        let mut factors: Vec<f64> = steps().map(|step| factor(&step)).collect();
        let quartile = factors.len() / 4;
        let usual = *factors.select_nth_unstable_by(quartile, f64::total_cmp).1;
        let least = libm::pow(usual, 10.0).clamp(SLIP, SURE_SLIP);
        let Some(slip @ (row, before, price)) = steps().find(|step| factor(step) >= least) else { return };
        self.notes.warn(format!(
            "{} of {} is {} after {}, a factor of {:.0}; correct a misplaced decimal mark or a change of units",
            self.place(row),
            column.title(),
            show(price),
            show(before),
            factor(&slip)
        ));
    }

    /// Warns when prices were taken by default, though the table also has returns with dividends.
    pub(super) fn doubt_price_index(&self, prices: &Column) {
        let has_dividends = |column: &Column| {
            let name = column.name.replace('_', "");
            ["totalret", "totret", "adjclose", "adjustedclose"].iter().any(|part| name.contains(part))
                || has_word(&column.name, &["tri", "tr"])
        };
        if self.names_a_column() || has_dividends(prices) {
            return;
        }
        let Some(total) = self.columns.iter().find(|column| has_dividends(column) && column.has_numbers()) else {
            return;
        };
        let input = match total.input() {
            Some(_) => "",
            None if looks_like_returns(&total.values) => ";input=simple_returns (or log_returns, if they are that)",
            None => ";input=prices",
        };
        self.notes.warn(format!(
            "{} was used, which leaves out dividends, though the data have {}; give column={}{input}, or column={} \
             to keep to prices",
            prices.title(),
            total.title(),
            total.name,
            prices.name
        ));
    }

    /// Warns when the changes in a yield are about to pass for the returns of an asset.
    pub(super) fn doubt_yields_as_prices(&self, column: &Column) {
        // A bare "rate" may well be an exchange rate.
        let is_named_so = is_yield(&column.name) && column.name != "rate";
        if is_named_so || column.unit.scale().is_some() && !column.is_level() {
            self.notes.warn(format!(
                "{} looks like a yield or a rate, whose changes are not an asset's returns; if it is to serve as a \
                 price, give column.price={} in place of the option column",
                column.title(),
                column.name
            ));
        }
    }

    /// Returns change sign, and prices do not.
    pub(super) fn refuse_prices_as_returns(&self, column: &Column, values: &[f64]) -> Result<()> {
        let all_positive = values.len() > 2 && values.iter().all(|&value| value > 0.0);
        if !all_positive || mean(values) <= 0.5 || values.iter().all(|&value| value == values[0]) {
            return Ok(());
        }
        let title = column.title();
        ensure!(
            !(is_yield(&column.name) && column.name != "rate" || column.unit == Unit::Percent),
            Data,
            "{title} looks like a yield or a rate, not like prices or returns; choose another column, or give \
             input=simple_returns if it is what each period earned"
        );
        ensure!(
            !(values.len() >= 20 && (0.9..1.2).contains(&mean(values)) && roughness(values) > 1.0),
            Data,
            "{title} looks like growth factors, such as 1.02 for 2%; subtract 1 and give input=simple_returns, or \
             give input=prices if they are prices"
        );
        let logs = if column.largest() < 15.0 { ", or input=log_prices if they are logarithms" } else { "" };
        fail!(
            Data,
            "{title} looks like prices, not returns: every value is above 0; give the option input=prices{logs}"
        )
    }

    /// Warns of yields, exchange rates and other levels that are small enough to pass for returns.
    pub(super) fn doubt_levels_as_returns(&self, column: &Column, values: &[f64]) {
        if looks_like_levels(values) || is_yield(&column.name) && values.iter().all(|&value| value >= 0.0) {
            self.notes.warn(format!(
                "{} was taken as returns, but looks like a level such as a yield or an exchange rate; give \
                 input=prices for a price or an exchange rate, input=log_prices for its logarithm, or \
                 input=log_returns if they are returns",
                column.title()
            ));
        }
    }

    /// Marks a column that resampling took the last value of, if its values seem to belong to single periods.
    pub(super) fn with_doubt_if_sampled(&self, mut column: Column) -> Column {
        let typical = |column: &Column| mean(&column.known().collect::<Vec<_>>());
        // A year's dividends are over 1% of the price, and a year's inflation over 0.8%, on any long average.
        let prices = || self.subject().filter(|prices| prices.is_level());
        if is_dividend(&column.name) && prices().is_some_and(|prices| typical(&column) < 0.01 * typical(prices)) {
            column.doubt = Some(
                "was resampled to its last value in each period; give dividends=per_period to add the payments up, \
                 or dividends=annual_rate if each row holds a year's"
                    .into(),
            );
        } else if has_word(&column.name, &["inflation"]) && typical(&column).abs() < 0.008 {
            column.doubt = Some(format!(
                "was resampled to its last value in each period; give column={};input=simple_returns to compound \
                 each row's own inflation, or input=prices if each row holds a year's",
                column.name
            ));
        }
        column
    }

    /// Warns before resampling days that keep to no calendar.
    pub(super) fn doubt_uneven_dates(&self) {
        let is_sparse = self.frequency.is_some_and(|found| !matches!(found, Frequency::Daily | Frequency::Weekly));
        let is_uneven = |dates: &[_]| dates.len() > 3 && regularity(dates) < 0.8;
        if is_sparse && !self.skips_gaps && self.dates().is_some_and(|dates| dates[0].day > 0 && is_uneven(dates)) {
            self.notes.warn(
                "the dates are too uneven to resample well; give gaps=hold if a value is listed only when it changes, \
                 or else gaps=skip",
            );
        }
    }
}
