//! Checks on single numbers, with the wording that every call shares.

use crate::Result;

/// The number of significant digits that a number needs to be written exactly.
pub fn significant_digits(value: f64) -> usize {
    format!("{value:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
}

/// Writes a number for a message, without the 300 digits that `{}` gives an extreme one.
pub fn show(value: f64) -> String {
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// Writes a term for a message, to four decimals of a year.
pub fn show_years(term: f64) -> String {
    show((term * 1e4).round() / 1e4)
}

pub fn finite(name: &str, value: f64) -> Result<f64> {
    ensure!(value.is_finite(), Argument, "{name} must be a finite number, not {value}");
    Ok(value)
}

pub fn positive(name: &str, value: f64) -> Result<f64> {
    ensure!(finite(name, value)? > 0.0, Argument, "{name} must be above 0, not {}", show(value));
    Ok(value)
}

pub fn non_negative(name: &str, value: f64) -> Result<f64> {
    ensure!(finite(name, value)? >= 0.0, Argument, "{name} must be 0 or more, not {}", show(value));
    Ok(value)
}

/// Checks a probability, which must lie strictly between 0 and 1.
pub fn level(name: &str, value: f64) -> Result<f64> {
    let inside = value > 0.0 && value < 1.0;
    ensure!(inside, Argument, "{name} must lie between 0 and 1 (0.95 for 95%), not {}", show(value));
    Ok(value)
}

/// Checks an annual rate or yield. One beyond 100% a year is taken for a mistake in units.
pub fn rate(name: &str, value: f64) -> Result<f64> {
    ensure!(
        finite(name, value)?.abs() <= 1.0,
        Argument,
        "{name} is {}; give it as a decimal (0.05 for 5%)",
        show(value)
    );
    Ok(value)
}

/// Checks a whole number, 0 or more. One too large for `usize` saturates, so that it fails its limit.
pub fn whole(name: &str, value: f64) -> Result<usize> {
    let is_whole = value >= 0.0 && value.fract() == 0.0;
    ensure!(is_whole, Argument, "{name} must be a whole number, 0 or more, not {}", show(value));
    Ok(value as usize)
}

/// Checks a computed value before it is returned, so that overflow and NaN become errors.
pub fn result(what: &str, value: f64) -> Result<f64> {
    ensure!(
        value.is_finite(),
        NoSolution,
        "{what} is not a finite number for these inputs; check their size and units"
    );
    Ok(value)
}
