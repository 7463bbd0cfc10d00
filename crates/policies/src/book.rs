//! A table of policies as a book. One refusal names every row and column that cannot mean what it says.

use super::columns::{Columns, KIND};
use super::decrements::Decrements;
use super::mortality::Mortality;
use super::policy::Policy;
use super::rows::Reader;
use esgkit_numerics::{ErrorKind, Result, limits, progress};
use esgkit_table::{BadRows, Listing, Notes, Source, list, quoted};
use std::cell::LazyCell;
use std::collections::HashSet;

/// A test of a policy, given the steps in a year.
type Test = fn(&Policy, usize) -> bool;

/// What is unusual in a policy, though it is valued as it stands.
const UNUSUAL: [(Test, &str); 3] = [
    (|policy, _| policy.fee > 0.1, "a fee is above 10% a year, which is unusual (0.015 is 1.5%)"),
    (
        |policy, per_year| policy.yearly_rollup(per_year) > 0.2 + 1e-9,
        "a roll-up is above 20% a year, which is unusual (0.05 is 5%)",
    ),
    (
        |policy, _| policy.guarantee > 0.0 && policy.guarantee < 0.03 * policy.fund,
        "a guarantee is under 3% of its fund, which is unusual (both are amounts)",
    ),
];

pub struct Book {
    pub policies: Vec<Policy>,
    /// The series that any policy holds.
    pub funds: Vec<String>,
    pub per_year: usize,
}

/// Sets aside the columns on a policy's life that this mortality would not read.
fn match_mortality(columns: &mut Columns, decrements: &Decrements, notes: &Notes) {
    let mortality = &decrements.mortality;
    if matches!(mortality, Mortality::None) {
        let given = ["age", "sex", "table"].into_iter().find(|name| columns.is_filled(name));
        match given.filter(|_| !decrements.says_nobody_dies) {
            Some(name) => notes.ask(format!(
                "there is a column {name}, but no mortality was given; give the argument mortality, or \
                 deaths=none if nobody is to die"
            )),
            None => notes.add("no mortality was given, so nobody dies".into()),
        }
        return;
    }
    if matches!(mortality, Mortality::Monthly { .. }) {
        columns.set_aside("age", "the mortality is by month since issue");
    }
    if !matches!(mortality, Mortality::Tables(_)) {
        columns.set_aside("table", "the mortality is the same for everyone");
    }
    if !mortality.depends_on_sex() {
        columns.set_aside("sex", "the mortality is the same for everyone");
    }
}

impl Book {
    /// `offered` are the model's funds, and `default_fund` the one for a policy that names none.
    pub fn read(
        source: &Source,
        offered: &[String],
        default_fund: impl FnOnce() -> Result<String>,
        decrements: Decrements,
    ) -> Result<Self> {
        let book = source.read(&KIND, |listing| Self::of_listing(listing, offered, default_fund, decrements))?;
        let notes = &source.options.notes;
        notes.settled()?;
        for (is_unusual, sentence) in UNUSUAL {
            if let Some(policy) = book.policies.iter().find(|policy| is_unusual(policy, book.per_year)) {
                notes.warn(format!("{sentence}, first in the policy with id {:.60}", policy.id.to_string()));
            }
        }
        Ok(book)
    }

    /// The policies that can be read. The others are asked about.
    fn of_listing(
        listing: &Listing,
        offered: &[String],
        default_fund: impl FnOnce() -> Result<String>,
        decrements: Decrements,
    ) -> Result<Self> {
        let (mut columns, notes) = (Columns::new(listing), listing.notes());
        let rows = if columns.are_readable { limits::POLICIES.check(listing.rows())? } else { 0 };
        match_mortality(&mut columns, &decrements, notes);
        // Unless a policy needs it, the option that chooses it has no effect.
        let default_fund = LazyCell::new(default_fund);
        let default_fund = || Result::clone(&default_fund);
        let per_year = decrements.per_year;
        let mut reader = Reader::new(&columns, offered, &default_fund, decrements);
        limits::headroom((size_of::<Policy>() + 250) * rows)?;
        let mut policies = limits::reserved(rows)?;
        let mut ids = HashSet::new();
        let mut bad_rows = BadRows::default();
        for row in 0..rows {
            progress::report(0.0)?;
            let id = columns.cell(row, "id").map_or((row + 1).into(), Clone::clone);
            let is_new = id.is_blank() || ids.insert(id.to_string().trim().to_owned());
            let repeat =
                (!is_new).then(|| "it repeats an earlier id; give each its own, or use the column count".into());
            if columns.faults(row).chain(repeat).map(|fault| bad_rows.add(row, fault)).count() > 0 {
                continue;
            }
            match reader.policy(row, id) {
                Ok(policy) => policies.push(policy),
                Err(error) if matches!(error.kind(), ErrorKind::Data | ErrorKind::Argument) => {
                    bad_rows.add(row, error.to_string())
                }
                Err(error) => return Err(error.within(listing.place(row))),
            }
        }
        let Reader { held: funds, decrements, has_idle_durations, tables, .. } = reader;
        if policies.len() == listing.rows() {
            decrements.ask_about_unused_lapses(&policies, notes);
            if has_idle_durations == Some(true) {
                let reason = "no policy has anniversaries or decrements by policy year, and years is the term left";
                columns.set_aside("duration", reason);
            }
        }
        bad_rows.ask(listing);
        if let Mortality::Tables(all) = &decrements.mortality {
            let used = tables.iter().map(|(&table, count)| format!("{} for {count}", quoted(&all[table].name)));
            notes.add(format!("took the mortality table {} of them", list(used, "and")));
        }
        Ok(Self { policies, funds, per_year })
    }

    /// Multiplies what the policies hold of each fund by its factor.
    pub fn revalue(&mut self, factors: &[f64]) {
        for policy in &mut self.policies {
            policy.fund *= policy.over_mix(factors);
        }
    }

    pub fn steps(&self) -> usize {
        self.policies.iter().map(|policy| policy.steps).max().unwrap_or(1)
    }

    pub fn years(&self) -> usize {
        self.steps().div_ceil(self.per_year)
    }

    /// The years to the last cash flow. An annuity's is the last payment that 1% of those who buy it live to see.
    pub fn years_of_flows(&self) -> f64 {
        let last = |policy: &Policy| {
            let paid = policy.annuity.as_ref().map_or(0, |it| it.survival.partition_point(|&alive| alive >= 0.01));
            policy.steps as f64 / self.per_year as f64 + paid as f64
        };
        self.policies.iter().map(last).fold(0.0, f64::max)
    }
}
