//! The tables by which a user replaces the standard formula's factors.

use super::factors::{Band, ByTerm, Correlation, Factors, InterestFactors, MIN_DURATION, Risk};
use super::published;
use esgkit_core::model::denomination::{FIRST_BOND_CLASS, RISK_CLASSES};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::correlation;
use esgkit_table::kind::role;
use esgkit_table::{Kind, Listing, Quantity, Source, list, quoted, suggest};
use nalgebra::DMatrix;

pub static INTEREST_FACTORS: Kind = Kind {
    name: "interest_factors",
    roles: &[
        role("term", Quantity::Term, "maturity years"),
        role("up", Quantity::Share, "increase"),
        role("down", Quantity::Share, "decrease"),
        role("up_shift", Quantity::Share, ""),
        role("down_shift", Quantity::Share, ""),
        role("least_rise", Quantity::Share, ""),
        role("least_fall", Quantity::Share, ""),
        role("floor", Quantity::Share, ""),
    ],
    needed: &["term", "up", "down"],
    ..Kind::PLAIN
};

pub static SPREAD_FACTORS: Kind = Kind {
    name: "spread_factors",
    roles: &[
        role("step", Quantity::Text, "credit_quality_step cqs"),
        role("above_duration", Quantity::Number, ""),
        role("start", Quantity::Share, ""),
        role("slope", Quantity::Share, ""),
    ],
    needed: &["step", "above_duration", "start", "slope"],
    ..Kind::PLAIN
};

pub static MARKET_FACTORS: Kind = Kind {
    name: "market_factors",
    roles: &[role("factor", Quantity::Text, "name risk"), role("value", Quantity::Share, "")],
    needed: &["factor", "value"],
    ..Kind::PLAIN
};

/// Reads a role's value in a row, which must be a decimal in a range.
fn decimal(listing: &Listing, role: &str, row: usize, (low, high): (f64, f64)) -> Result<Option<f64>> {
    let Some(numbers) = listing.numbers(role)? else { return Ok(None) };
    let value = numbers.needed(row)?;
    ensure!(
        (low..=high).contains(&value),
        Data,
        "its {role} must lie from {low} to {high}, not {}; give decimals, or a unit in the heading",
        show(value)
    );
    Ok(Some(value))
}

fn read_interest(listing: &Listing, published: InterestFactors) -> Result<InterestFactors> {
    let terms = listing.required("term")?;
    let by_term = |role: &str, range: (f64, f64), otherwise: ByTerm| {
        let point = |row: usize| Ok(Some(terms.needed(row)?).zip(decimal(listing, role, row, range)?));
        let mut points = listing.each_row(0..listing.rows(), point)?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        ensure!(points.is_sorted_by(|a, b| a.0 < b.0), Data, "it has a term twice");
        Ok(if listing.has(role) { points } else { otherwise })
    };
    // A fall is often written with its sign.
    let falls = by_term("down", (-1.0, 1.0), Vec::new())?;
    ensure!(
        falls.iter().all(|&(_, fall)| fall >= 0.0) || falls.iter().all(|&(_, fall)| fall <= 0.0),
        Data,
        "its falls have both signs"
    );
    Ok(InterestFactors {
        up: by_term("up", (0.0, 3.0), Vec::new())?,
        down: falls.into_iter().map(|(term, fall)| (term, fall.abs())).collect(),
        up_shift: by_term("up_shift", (0.0, 0.1), published.up_shift)?,
        down_shift: by_term("down_shift", (0.0, 0.1), published.down_shift)?,
        least_rise: by_term("least_rise", (0.0, 0.1), published.least_rise)?,
        least_fall: by_term("least_fall", (0.0, 0.1), published.least_fall)?,
        floor: by_term("floor", (-0.1, 0.1), published.floor)?,
    })
}

fn read_spread(listing: &Listing) -> Result<Vec<Band>> {
    let steps = listing.require("step")?;
    let classes = &RISK_CLASSES[FIRST_BOND_CLASS..][..8];
    listing.each_row(0..listing.rows(), |row| {
        let word = listing.word(row, steps).replace([' ', '_'], "");
        let step = classes.iter().position(|class| *class == word || class.strip_prefix("step") == Some(&word));
        let step = step.ok_or_else(|| error!(Data, "its step must be 0 to 6, or unrated, not {}", quoted(&word)))?;
        let needed = |role, high| decimal(listing, role, row, (0.0, high)).map(Option::unwrap_or_default);
        Ok(Some(Band {
            step,
            above: needed("above_duration", 200.0)?,
            start: needed("start", 1.0)?,
            slope: needed("slope", 0.4)?,
        }))
    })
}

/// The two risks in a name such as `correlation.equity.property`.
fn correlated_risks(name: &str) -> Option<(&str, &str)> {
    name.strip_prefix("correlation.")?.split_once('.')
}

/// A correlation is the same in either order.
fn is_same_factor(name: &str, other: &str) -> bool {
    name == other
        || correlated_risks(name).is_some_and(|(first, second)| correlated_risks(other) == Some((second, first)))
}

impl Factors {
    /// A column that the table lacks stays as it is.
    pub fn replace_interest(&mut self, source: &Source) -> Result<()> {
        self.interest =
            source.read(&INTEREST_FACTORS, |listing| read_interest(listing, published::interest(self.is_from_2027)))?;
        Ok(())
    }

    /// A step that the table lacks stays as it is.
    pub fn replace_spread(&mut self, source: &Source) -> Result<()> {
        let own = source.read(&SPREAD_FACTORS, read_spread)?;
        for band in &own {
            ensure!(
                own.iter().any(|other| other.step == band.step && other.starts_below(MIN_DURATION)),
                Data,
                "spread_factors gives no fall for the shortest bonds of {}; its rows replace all of that step's, so add one with above_duration 0",
                RISK_CLASSES[FIRST_BOND_CLASS + band.step]
            );
        }
        self.spread.retain(|band| own.iter().all(|given| given.step != band.step));
        self.spread.extend(own);
        self.spread.sort_by(|a, b| a.above.total_cmp(&b.above));
        let twice = |(place, band): (usize, &Band)| {
            self.spread[..place].iter().any(|it| (it.step, it.above) == (band.step, band.above))
        };
        ensure!(!self.spread.iter().enumerate().any(twice), Data, "spread_factors has a step's band twice");
        Ok(())
    }

    /// Each row replaces one fall or one correlation.
    pub fn replace_others(&mut self, source: &Source) -> Result<()> {
        let rows = source.read(&MARKET_FACTORS, |listing| {
            let names = listing.require("factor")?;
            let row = |row: usize| {
                Ok(decimal(listing, "value", row, (-1.0, 1.0))?.map(|value| (listing.word(row, names), value)))
            };
            listing.each_row(0..listing.rows(), row)
        })?;
        for (place, (name, value)) in rows.iter().enumerate() {
            let is_repeated = rows[..place].iter().any(|(earlier, _)| is_same_factor(earlier, name));
            ensure!(!is_repeated, Data, "market_factors has {} twice", quoted(name));
            self.replace(name, *value).map_err(|error| error.within("market_factors"))?;
        }
        [Risk::InterestUp, Risk::InterestDown].into_iter().try_for_each(|interest| self.check_correlations(interest))
    }

    /// Refuses a matrix that is not positive semi-definite, as the total's square could then be negative.
    fn check_correlations(&self, interest: Risk) -> Result<()> {
        let risks = [&[interest], Risk::BESIDE_INTEREST.as_slice()].concat();
        let matrix = DMatrix::from_fn(risks.len(), risks.len(), |i, j| self.correlation(risks[i], risks[j]));
        let conflict = correlation::conflict(&matrix);
        ensure!(
            conflict.is_empty(),
            Data,
            "with market_factors, the correlations of {} are not positive semi-definite; change one of them, as any that you leave out keeps its published value",
            list(conflict.iter().map(|&place| risks[place].name()), "and")
        );
        Ok(())
    }

    fn replace(&mut self, name: &str, value: f64) -> Result<()> {
        let Some((first, second)) = correlated_risks(name) else {
            let known = self.falls.map(|(name, _)| name).into_iter().chain(["correlation.equity.property"]);
            let unknown = || error!(Data, "there is no factor {}; {}", quoted(name), suggest(name, known));
            let (_, fall) = self.falls.iter_mut().find(|(known, _)| *known == name).ok_or_else(unknown)?;
            *fall = value.abs();
            return Ok(());
        };
        let all = || Risk::ALL.into_iter().chain([Risk::Equity]);
        let risk = |name: &str| {
            let unknown =
                || error!(Data, "there is no risk {}; use {}", quoted(name), list(all().map(Risk::name), "or"));
            all().find(|risk| risk.name() == name).ok_or_else(unknown)
        };
        let pair = [risk(first)?, risk(second)?];
        let count = |risks: [Risk; 2]| pair.iter().filter(|risk| risks.contains(risk)).count();
        ensure!(
            pair[0] != pair[1]
                && count([Risk::Type1, Risk::Type2]) != 1
                && count([Risk::InterestUp, Risk::InterestDown]) < 2,
            Data,
            "the total never sets {first} against {second}; the two types of equity meet only each other"
        );
        self.correlations.push(Correlation { first: pair[0], second: pair[1], value });
        Ok(())
    }
}
