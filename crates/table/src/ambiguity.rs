//! Series that could be meant in more than one way. The size of their values never chooses a reading: it can only raise a
//! question, which an option then settles.

use super::frequency::{Frequency, regularity};
use super::names::{has_word, is_dividend, is_yield};
use super::{Column, Frame, Series, keys};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::sample::mean;

/// The smallest jump that passes for a misplaced digit: a factor of 10, less a large move of the market.
const SUSPECT_JUMP: f64 = 7.0;
/// A jump that no market makes in one period, however wild its other moves.
const IMPOSSIBLE_JUMP: f64 = 50.0;
/// An annual volatility or mean return beyond this is more likely in per cent than in decimals.
const LARGEST_DECIMAL_RETURN: f64 = 1.5;
/// No market has kept up a higher dividend yield.
pub const HIGHEST_YIELD: f64 = 0.15;

fn squared_deviations(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean) * (value - mean)).sum()
}

/// Von Neumann's ratio of squared steps to squared deviations: near 2 for returns, and near 0 for levels.
fn von_neumann_ratio(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[1] - pair[0]) * (pair[1] - pair[0])).sum::<f64>() / squared_deviations(values)
}

fn finite(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| value.is_finite()).collect()
}

/// Returns take both signs, and unlike rates they hardly depend on the value before.
pub fn looks_like_returns(values: &[f64]) -> bool {
    let values = finite(values);
    values.iter().any(|&value| value < 0.0) && von_neumann_ratio(&values) > 0.5
}

/// Whether returns are too large to be believed as decimals. Without a frequency they are judged as months.
pub(crate) fn are_too_large(returns: &[f64], periods_per_year: Option<f64>) -> bool {
    let returns = finite(returns);
    let count = returns.len() as f64;
    let mean = mean(&returns).abs();
    let variance = squared_deviations(&returns) / (count - 1.0);
    // Steady returns, such as those of cash, show their units by their mean alone.
    let is_steady = mean * mean * count > 16.0 * variance;
    variance * periods_per_year.unwrap_or(12.0) > LARGEST_DECIMAL_RETURN * LARGEST_DECIMAL_RETURN
        || is_steady && mean * periods_per_year.unwrap_or(6.0).max(3.0) > LARGEST_DECIMAL_RETURN
}

/// A price, with its row and the price before it.
struct PriceStep {
    row: usize,
    before: f64,
    price: f64,
}

impl PriceStep {
    /// The larger of the two prices over the smaller.
    fn factor(&self) -> f64 {
        (self.price / self.before).max(self.before / self.price)
    }
}

impl Frame {
    /// Asks what a column holds, when neither its name nor the user says.
    pub(crate) fn ask_for_input(&self, column: &Column) {
        let title = column.title();
        let values: Vec<f64> = column.known().collect();
        let choices = match values.iter().all(|&value| value > 0.0) {
            true if is_interest(column) => {
                "it seems to be a yield or a rate, so choose another column, or give input=simple_returns if it is what each \
                 period earned"
            }
            true if are_growth_factors(&values) => {
                "for growth factors, such as 1.02 for 2%, subtract 1 and give input=simple_returns, or else give input=prices"
            }
            true => "give input=prices, input=log_prices, input=simple_returns or input=log_returns",
            false => "give input=simple_returns, input=log_returns or input=log_prices",
        };
        self.notes.ask(format!("say what {title} holds: {choices}"));
    }

    /// Asks before a column that is not named as prices is taken for them, if it may well be something else.
    pub(crate) fn confirm_prices(&self, column: &Column) {
        let is_named_as_returns = column.name.contains("return") && !has_word(&column.name, &["index", "level"]);
        if !column.is_level()
            && (is_interest(column) || is_named_as_returns || are_growth_factors(&finite(&column.values)))
        {
            self.ask_for_input(column);
        }
    }

    /// Warns when the user has said that a yield is to serve as a price.
    pub(crate) fn warn_of_yield_as_price(&self, column: &Column) {
        if is_interest(column) {
            self.notes.warn(format!(
                "{} seems to be a yield or a rate, whose changes are not an asset's returns; if it is a price, give \
                 column.price={} in place of the option column",
                column.title(),
                column.name
            ));
        }
    }

    /// Warns of a price in other units than the one before it, such as cents among rand.
    pub(crate) fn warn_of_price_jumps(&self, column: &Column, prices: &Series) {
        // A curve's terms may lie decades apart.
        if column.answers_to("discount") {
            return;
        }
        let known = || prices.rows().zip(&prices.values).filter(|(_, price)| !price.is_nan());
        let steps =
            || known().zip(known().skip(1)).map(|((_, &before), (row, &price))| PriceStep { row, before, price });
        if steps().all(|step| step.factor() < SUSPECT_JUMP) {
            return;
        }
        // In a hyperinflation every step is large, so a suspect one must also be ten times the usual one in logarithms.
        let mut factors: Vec<f64> = steps().map(|step| step.factor()).collect();
        let quartile = factors.len() / 4;
        let usual = *factors.select_nth_unstable_by(quartile, f64::total_cmp).1;
        let threshold = libm::pow(usual, 10.0).clamp(SUSPECT_JUMP, IMPOSSIBLE_JUMP);
        let Some(jump) = steps().find(|step| step.factor() >= threshold) else { return };
        self.notes.warn(format!(
            "{} of {} is {} after {}, a factor of {:.0}; correct a misplaced decimal mark or a change of units",
            self.place(jump.row),
            column.title(),
            show(jump.price),
            show(jump.before),
            jump.factor()
        ));
    }

    /// Asks which series is meant, when the usual one leaves out dividends and the table has another that does not.
    pub(crate) fn ask_about_total_returns(&self, usual: &Column) {
        let has_dividends = |column: &Column| {
            let name = column.name.replace('_', "");
            let parts = ["totalret", "totret", "grossret", "netret", "adjclose", "adjustedclose", "accumulation"];
            parts.iter().any(|part| name.contains(part)) || has_word(&column.name, &["tri", "tr"])
        };
        if self.names_a_column() || has_dividends(usual) {
            return;
        }
        let Some(total) = self.columns.iter().find(|column| has_dividends(column) && column.has_numbers()) else {
            return;
        };
        let with_dividends = match (total.input(), total.known().all(|value| value > 0.0)) {
            (Some(_), _) => format!("column={}", total.name),
            (None, true) => format!("column={};input=prices", total.name),
            (None, false) => format!("column={0};input=simple_returns or column={0};input=log_returns", total.name),
        };
        self.notes.ask(format!(
            "the data have both {}, which leaves out dividends, and {}; give {with_dividends} to include them, or \
             column={} to leave them out",
            usual.title(),
            total.title(),
            usual.name
        ));
    }

    /// Refuses an array of prices where the C header asks for log returns. Returns change sign, and prices do not.
    pub(crate) fn refuse_prices_as_returns(&self, values: &[f64]) -> Result<()> {
        let all_positive = values.len() > 2 && values.iter().all(|&value| value > 0.0);
        ensure!(
            !all_positive || mean(values) <= 0.5 || values.iter().all(|&value| value == values[0]),
            Data,
            "the data look like prices, not log returns: every value is above 0; give the option input=prices"
        );
        Ok(())
    }

    /// Marks a column that resampling took the last value of, if its rows could each belong to a single period.
    pub(crate) fn with_question_if_sampled(&self, mut column: Column) -> Column {
        if column.is_year_on_year {
            return column;
        }
        if is_dividend(&column.name) {
            column.question = Some(
                "is to be resampled; give dividends=per_period to add the payments up, or dividends=annual_rate if each \
                 row holds a year's"
                    .into(),
            );
        } else if has_word(&column.name, &["inflation"]) && !has_word(&column.name, &["index", "swap", "swaps"]) {
            column.question = Some(format!(
                "is to be resampled; give column={0};input=simple_returns to compound each row's own inflation, or \
                 column={0};input=prices if each row holds a year's",
                column.name
            ));
        }
        column
    }

    /// Asks before resampling days that keep to no calendar.
    pub(crate) fn ask_about_uneven_dates(&self) {
        let is_sparse = self.frequency.is_some_and(|found| !matches!(found, Frequency::Daily | Frequency::Weekly));
        let is_uneven = |dates: &[_]| dates.len() > 3 && regularity(dates) < 0.8;
        if is_sparse && !self.skips_gaps && self.dates().is_some_and(|dates| dates[0].day > 0 && is_uneven(dates)) {
            self.notes.ask(
                "the dates are too uneven to resample; give gaps=hold if a value is listed only when it changes, or else \
                 gaps=skip",
            );
        }
    }

    /// Asks for the unit of a column of dividend yields that states none, if their mean is too high for decimals.
    pub fn confirm_dividend_yield(&self, column: &Column, mean: f64) -> Result<()> {
        if mean > HIGHEST_YIELD && self.stated_unit(column)?.is_none() {
            let key = if column.name.is_empty() { "units".into() } else { format!("units.{}", column.name) };
            let title = column.title();
            let percent = 100.0 * mean;
            self.notes.ask(format!(
                "{title} would average {percent:.0}% a year; give {key}=percent, or {key}=decimal if that is right"
            ));
        }
        Ok(())
    }

    /// Asks what a column of dividends holds, unless the user, its name or the periods without a payment say.
    pub fn confirm_dividends(&self, column: &Column, periods_per_year: f64) {
        let has_none_paid = column.known().skip_while(|&paid| paid == 0.0).any(|paid| paid == 0.0);
        let is_settled = periods_per_year <= 1.0 || self.options.has(&keys::DIVIDENDS) || column.question.is_some();
        if !is_settled && !has_none_paid {
            self.notes.ask(format!(
                "say what {} holds: give dividends=per_period if it is what each period paid, or dividends=annual_rate if \
                 each row holds a whole year's",
                column.title()
            ));
        }
    }
}

/// Whether a column is a yield or a rate by its name or its unit. A bare "rate" may well be an exchange rate.
fn is_interest(column: &Column) -> bool {
    is_yield(&column.name) && column.name != "rate"
        || column.unit.scale().is_some() && !column.is_level() && !column.name.contains("return")
}

/// Whether values scatter about 1, as growth factors do, where prices would wander.
fn are_growth_factors(values: &[f64]) -> bool {
    // A short run of prices may happen to be rough, but an index is known by its start.
    values.len() >= 20 && values[0] != 1.0 && (0.9..1.2).contains(&mean(values)) && von_neumann_ratio(values) > 1.0
}
