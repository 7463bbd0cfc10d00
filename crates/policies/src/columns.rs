//! Which column of a table of policies holds what, and in which unit. A column that would go unread is refused.

use super::units::{Quantity, Unit, Units};
use esgkit_numerics::{Result, check};
use esgkit_table::{Cell, Key, Listing, Notes, Options, Source, keys, list, quoted, suggest};

const IGNORE: Key = Key::new("policies.ignore", "");
const BARE_IGNORE: Key = Key::new("ignore", "").about("policies");
const MAP: Key = Key::new("policies.column.<name>", "");
const BARE_MAP: Key = Key::new("column.<name>", "").about("policies");
const UNITS: Key = Key::open_choice("policies.units.<column>", keys::UNITS.choices);
pub const OPTIONS: &[&Key] = &[&IGNORE, &BARE_IGNORE, &MAP, &BARE_MAP, &UNITS, &keys::CELLS, &keys::DECIMAL];

/// Each column's name, what it holds, and its usual other names.
const KNOWN: [(&str, Quantity, &[&str]); 23] = [
    ("id", Quantity::Text, &Listing::ID_NAMES),
    ("benefit", Quantity::Text, &["benefits"]),
    ("fund", Quantity::Money, &["fund_value", "account_value"]),
    ("guarantee", Quantity::Guarantee, &[]),
    ("years", Quantity::Years, &[]),
    ("fee", Quantity::YearlyRate, &["fee_rate"]),
    ("count", Quantity::Count, &["policy_count"]),
    ("mix", Quantity::Text, &[]),
    ("age", Quantity::Age, &[]),
    ("duration", Quantity::Years, &[]),
    ("table", Quantity::Text, &[]),
    ("sex", Quantity::Text, &["gender"]),
    ("lapse", Quantity::YearlyRate, &["lapse_rate"]),
    ("lapse_sensitivity", Quantity::Number, &[]),
    ("rollup", Quantity::YearlyRate, &["rollup_rate"]),
    ("rollup_years", Quantity::Years, &[]),
    ("ratchet_years", Quantity::Years, &[]),
    ("renewal_years", Quantity::Years, &[]),
    ("withdrawals_per_year", Quantity::Number, &[]),
    ("withdrawal", Quantity::YearlyMoney, &[]),
    ("annuity_rate", Quantity::YearlyRate, &[]),
    ("annuity_years", Quantity::Years, &[]),
    ("annuity_refund", Quantity::Share, &[]),
];
const NEEDED: [&str; 3] = ["benefit", "fund", "years"];

/// A column of the table that is in use.
struct Bound {
    name: &'static str,
    column: usize,
    unit: Unit,
}

/// A table of policies, with its columns under the manual's names.
pub struct Columns<'a> {
    pub listing: Listing<'a>,
    bound: Vec<Bound>,
    /// Each column of weights, with its fund.
    pub weights: Vec<(usize, String)>,
    /// The columns that can have no effect, each with a sentence that says why.
    idle: Vec<(usize, String)>,
    /// The option `policies.ignore` as it was given.
    ignored: Vec<String>,
}

/// The columns that options name, for each of [`KNOWN`].
fn mapped_from_options(listing: &Listing, options: &Options) -> Result<[Option<usize>; KNOWN.len()]> {
    let mut places = [None; KNOWN.len()];
    for (name, heading) in [&MAP, &BARE_MAP].into_iter().flat_map(|key| options.prefixed_texts(key)) {
        let names = KNOWN.map(|known| known.0);
        let Some(index) = names.iter().position(|known| *known == name) else {
            fail!(Argument, "policies have no column {} to map; {}", quoted(name), suggest(name, names))
        };
        let column = listing.chosen(heading).map_err(|error| error.within(format!("the column to serve as {name}")))?;
        ensure!(places[index].replace(column).is_none(), Argument, "two options give the column that serves as {name}");
    }
    Ok(places)
}

impl<'a> Columns<'a> {
    /// Asks about any unit that cannot be used, and fails if a column that every policy needs is absent.
    pub fn from_options(table: &'a dyn Source, options: &Options) -> Result<Self> {
        let listing = table.listing(&["benefit"], options, &options.notes)?;
        let listing = listing.ignoring(options, &IGNORE)?.ignoring(options, &BARE_IGNORE)?;
        let mapped = mapped_from_options(&listing, options)?;
        let units = Units::from_options(&listing, options, &UNITS)?;
        let mut bound = Vec::new();
        for ((name, quantity, others), chosen) in KNOWN.into_iter().zip(mapped) {
            let mut named = [name].into_iter().chain(others.iter().copied()).filter_map(|name| listing.position(name));
            let Some(column) = chosen.or_else(|| named.find(|&column| !mapped.contains(&Some(column)))) else {
                continue;
            };
            match units.of(column, quantity) {
                Ok(unit) => bound.push(Bound { name, column, unit }),
                Err(error) => {
                    options.notes.ask(error.within("policies"));
                    bound.push(Bound { name, column, unit: Unit::UNKNOWN });
                }
            }
        }
        let mut currencies: Vec<&String> = bound.iter().filter_map(|it| it.unit.currency.as_ref()).collect();
        currencies.dedup();
        if currencies.len() > 1 {
            options.notes.ask(format!("the policies have amounts in {}; give all in one", list(currencies, "and")));
        }
        let weight = |(column, name): (usize, &str)| {
            Some((column, name.strip_prefix("weight")?.strip_prefix(['.', '_'])?.to_owned()))
        };
        let weights = listing.names().enumerate().filter_map(weight).collect();
        let ignored = options.words(&IGNORE).unwrap_or_default();
        let columns = Self { listing, bound, weights, idle: Vec::new(), ignored };
        for name in NEEDED.into_iter().filter(|name| !columns.has(name)) {
            options.notes.ask(format!(
                "the policies have no column {name}; if it has another heading, give that as the option policies.column.{name}"
            ));
        }
        Ok(columns)
    }

    /// Whether the rows can be read: the needed columns are there, and every unit is known.
    pub fn are_readable(&self) -> bool {
        NEEDED.iter().all(|name| self.has(name)) && self.bound.iter().all(|it| !it.unit.scale.is_nan())
    }

    fn bound(&self, name: &str) -> Option<&Bound> {
        self.bound.iter().find(|bound| bound.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.bound(name).is_some()
    }

    /// Whether any row has something in this column.
    pub fn is_filled(&self, name: &str) -> bool {
        (0..self.listing.rows()).any(|row| self.cell(row, name).is_some_and(|cell| !cell.is_blank()))
    }

    /// Stops reading a column that can have no effect. Unless it is blank, the user must then leave it out.
    pub fn set_aside(&mut self, name: &str, reason: &str) {
        if let Some(column) = self.bound(name).map(|bound| bound.column).filter(|_| self.is_filled(name)) {
            let label = quoted(&self.listing.label(column));
            self.idle.push((column, format!("the column {label} of the policies has no effect, as {reason}")));
        }
        self.bound.retain(|bound| bound.name != name);
    }

    /// Asks about every column that is unknown or has no effect, with one option that leaves them all out.
    pub fn ask_about_unread(&self, notes: &Notes) {
        let idle = self.idle.iter().map(|idle| idle.0);
        let read: Vec<usize> = self.read().chain(idle.clone()).collect();
        let mut unknown = Vec::new();
        for column in self.listing.unread(&read) {
            let label = self.listing.label(column);
            let is_meant = |name: &&str| {
                let distance = strsim::damerau_levenshtein(name, &label);
                !self.has(name) && distance <= if name.len() > 6 { 2 } else { usize::from(name.len() > 3) }
            };
            match KNOWN.iter().map(|known| known.0).find(is_meant) {
                Some(name) => notes.ask(format!(
                    "the column {} of the policies would not be read; if it is {name}, give \
                     policies.column.{name}={label}, and otherwise add it to the option policies.ignore",
                    quoted(&label)
                )),
                None => unknown.push(column),
            }
        }
        let mut reasons: Vec<String> = self.idle.iter().map(|idle| idle.1.clone()).collect();
        if !unknown.is_empty() {
            reasons.push(format!(
                "{}, and the option policies.column.<name> says what a column with another heading holds",
                self.listing.unread_sentence(&unknown, "the policies")
            ));
        }
        if !reasons.is_empty() {
            let option = self.listing.ignore_option(&idle.chain(unknown).collect::<Vec<_>>(), &self.ignored, &IGNORE);
            notes.ask(format!("{}; to go without, give {option}", reasons.join("; ")));
        }
    }

    fn read(&self) -> impl Iterator<Item = usize> {
        self.bound.iter().map(|bound| bound.column).chain(self.weights.iter().map(|weight| weight.0))
    }

    /// Refuses a row with a mark such as `#N/A`, which a failed lookup leaves and which stands for no default.
    pub fn refuse_missing(&self, row: usize) -> Result<()> {
        let id = self.bound("id").map(|bound| bound.column);
        let missing = self.read().filter(|&column| Some(column) != id && self.listing.is_marked_missing(row, column));
        let names = list(missing.map(|column| self.listing.label(column)), "and");
        ensure!(names.is_empty(), Data, "it has a missing value, such as #N/A, for {names}");
        Ok(())
    }

    pub fn cell(&self, row: usize, name: &str) -> Option<&'a Cell> {
        self.bound(name).map(|bound| self.listing.cell(row, bound.column))
    }

    /// A cell in lower case, unless it is blank.
    pub fn word(&self, row: usize, name: &str) -> Option<String> {
        self.bound(name).map(|bound| self.listing.word(row, bound.column)).filter(|word| !word.is_empty())
    }

    /// A number of 0 or more in the manual's units, unless the cell is blank.
    pub fn number(&self, row: usize, name: &str) -> Result<Option<f64>> {
        let Some(Bound { column, unit, .. }) = self.bound(name) else { return Ok(None) };
        let Some(value) = self.listing.typed_number(row, *column)? else { return Ok(None) };
        let base = if unit.is_of_fund { self.number(row, "fund")?.unwrap_or(0.0) } else { 1.0 };
        check::non_negative(name, value * unit.scale * base).map(Some)
    }
}
