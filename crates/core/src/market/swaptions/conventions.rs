//! The kind and the unit of swaption volatilities.
//!
//! They are normal and in decimals unless the table or an option says otherwise. Values that are too large for that
//! are refused until their kind is stated, as 24 may be Black's per cent or normal basis points.

use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::names::has_word;
use esgkit_table::{Key, Notes};

pub const QUOTE: Key = Key::open_choice("quote", &["normal", "lognormal"]);
pub const SHIFT: Key = Key::new("shift", "0");

/// A volatility from here up is refused until its kind is stated.
const HIGHEST_UNSTATED: f64 = 0.03;
/// No normal volatility has been this high.
pub const HIGHEST_NORMAL: f64 = 0.05;
/// No lognormal volatility has been this high.
const HIGHEST_LOGNORMAL: f64 = 5.0;
/// Lognormal volatilities need their unit stated unless some lie in this range.
const USUAL_LOGNORMAL: std::ops::Range<f64> = 0.03..2.0;

/// The kind that the headings or the option state, as a choice of [`QUOTE`].
pub fn stated_kind(headings: &[String], given: Option<&'static str>) -> Result<Option<&'static str>> {
    let of_heading = |heading: &String| {
        let is_lognormal = has_word(heading, &["lognormal", "log", "ln", "black", "shifted"]);
        is_lognormal.then_some("lognormal").or(has_word(heading, &["normal", "bachelier"]).then_some("normal"))
    };
    let mut kinds = headings.iter().filter_map(of_heading).chain(given);
    let first = kinds.next();
    ensure!(
        kinds.all(|kind| Some(kind) == first),
        Data,
        "the volatilities are called both normal and lognormal; make the table and the option quote agree"
    );
    Ok(first)
}

/// Whether a heading speaks of a shift, whose size must then be given.
pub fn is_shifted(headings: &[String]) -> bool {
    headings.iter().any(|heading| has_word(heading, &["shifted", "shift"]))
}

/// The unit that a heading states for values in other columns, or without brackets.
pub fn unit_in(heading: &str) -> Option<f64> {
    has_word(heading, &["bp", "bps"]).then_some(1e-4).or(has_word(heading, &["pct"]).then_some(0.01))
}

/// The unit of values for which none is stated.
pub fn unstated_unit(values: &[f64], kind: Option<&str>, notes: &Notes) -> f64 {
    // Above the highest lognormal volatility, each kind has only one unit in which the values are possible at all.
    let is_beyond_decimals = values.iter().all(|&value| value > HIGHEST_LOGNORMAL);
    match kind {
        Some("normal") if is_beyond_decimals => {
            notes.add("normal volatilities above 5 can only be basis points".into());
            return 1e-4;
        }
        Some(_) if is_beyond_decimals => {
            notes.add("lognormal volatilities above 5 can only be per cent".into());
            return 0.01;
        }
        Some("normal") if values.iter().all(|&value| value >= HIGHEST_NORMAL) => {
            notes.ask("the normal volatilities are too high for decimals; give units=percent or units=basis_points");
        }
        Some("lognormal")
            if values.iter().any(|&value| value > HIGHEST_LOGNORMAL)
                || !values.iter().any(|value| USUAL_LOGNORMAL.contains(value)) =>
        {
            notes.ask("the lognormal volatilities are unusual as decimals; check the option quote, and give units=percent or units=decimal");
        }
        _ => {}
    }
    1.0
}

/// Asks for the kind of volatilities, in decimals as far as their unit is known, that may not be normal.
pub fn ask_for_kind(volatilities: &[f64], has_unit: bool, notes: &Notes) {
    let highest = volatilities.iter().copied().fold(0.0, f64::max);
    if highest >= HIGHEST_UNSTATED {
        let in_per_cent =
            if !has_unit && (HIGHEST_NORMAL..=HIGHEST_LOGNORMAL).contains(&highest) { ";units=percent" } else { "" };
        let quote = notes.option(QUOTE.name);
        notes.ask(format!(
            "say what kind the volatilities are, as they reach {}: give {quote}=lognormal for Black's, or {quote}=normal{in_per_cent} for Bachelier's",
            show(highest)
        ));
    }
}
