//! A function's table arguments: the kinds that they may be, and the data options that each takes under its name.

use super::{Argument, Kind};
use esgkit_core::market::{correlation, credit, curves, inflation_swaps, quotes, swaptions};
use esgkit_import::decode;
use esgkit_models::economy::standard;
use esgkit_numerics::Result;
use esgkit_studies::validation::market::contracts;
use esgkit_table::{Cell, Key, Options, Table, keys, pairs};

pub static KINDS: [&esgkit_table::Kind; 15] = [
    &curves::KIND,
    &swaptions::KIND,
    &inflation_swaps::KIND,
    &quotes::KIND,
    &correlation::KIND,
    &esgkit_policies::MORTALITY,
    &esgkit_policies::improvement::KIND,
    &esgkit_policies::POLICIES,
    &contracts::KIND,
    &credit::TRANSITIONS,
    &credit::SPREADS,
    &standard::INTEREST_FACTORS,
    &standard::SPREAD_FACTORS,
    &standard::MARKET_FACTORS,
    &super::capital::VALUES,
];

/// Every data option, and the options for the conventions of every kind of table.
pub fn data_options() -> Vec<&'static Key> {
    keys::DATA.iter().chain(KINDS.iter().flat_map(|kind| kind.conventions)).copied().collect()
}

/// The table arguments of a function. The first is its main data.
#[derive(Clone, Copy)]
pub struct Tables(pub &'static [Argument]);

impl Tables {
    /// The table arguments, in order.
    pub fn all(self) -> impl Iterator<Item = &'static Argument> + Clone {
        self.0.iter().filter(|argument| argument.kind == Kind::Data)
    }

    /// The name of the table whose options need no prefix, if there is one. It is the first argument or is named
    /// `data`, and no other required table is of its kind.
    fn bare(self) -> Option<&'static str> {
        let first = self.all().next().filter(|main| ["data", self.0[0].name].contains(&main.name))?;
        let is_alike = |other: &&Argument| other.default.is_none() && other.table_kind() == first.table_kind();
        (self.all().filter(is_alike).count() < 2).then_some(first.name)
    }

    /// The table that an option is for, and the rest of its name.
    pub fn split(self, name: &str) -> Option<(&'static str, &str)> {
        let (table, rest) = name.split_once('.')?;
        self.all().find(|argument| argument.name == table.replace('-', "_")).map(|argument| (argument.name, rest))
    }

    /// Reads a function's options, and then each table's mapping file. `known` lists the options that need no prefix.
    pub fn options(self, given: &Table, known: &[&Key]) -> Result<Options> {
        let mut options = Options::default();
        let reading = data_options();
        let owner = |table, name: &str| {
            let is_data_option = keys::DATA.iter().any(|key| key.matches(name));
            Some(table).filter(|_| self.bare() != Some(table) || !is_data_option)
        };
        for (name, value) in pairs(given)? {
            match self.split(&name) {
                Some((table, name)) => options.insert(owner(table, &name.replace('-', "_")), name, &value, &reading),
                None => options.insert(None, &name, &value, known),
            }?;
        }
        for table in self.all().map(|argument| argument.name) {
            let Some(path) = self.options_of(table, &options).text(&keys::MAPPING).map(String::from) else { continue };
            for (name, value) in mapping(&path)? {
                let name = name.strip_prefix(&format!("{table}.")).unwrap_or(&name).replace('-', "_");
                // The call's own options come first.
                let is_bare = self.is_main(table) && options.holds(None, &name);
                if !is_bare && !options.holds(owner(table, &name), &name) {
                    options
                        .insert(owner(table, &name), &name, &value, &reading)
                        .map_err(|error| error.within(&path))?;
                }
            }
        }
        Ok(options)
    }

    /// Whether a table takes the data options that have no prefix. The first table does, and so does every table of
    /// `join`.
    fn is_main(self, table: &str) -> bool {
        self.all().next().is_some_and(|main| [table, "first"].contains(&main.name))
    }

    /// The options with which one table is read. Their notes name it, and offer its options under that name.
    pub fn options_of(self, table: &'static str, options: &Options) -> Options {
        let own = options.of_argument(table, self.is_main(table));
        if self.bare() == Some(table) { own } else { own.noting(&options.notes.of_argument(table)) }
    }
}

/// The options in a file: `name=value` on each line but those that start with `#`, or two columns of names and values.
fn mapping(path: &str) -> Result<Vec<(String, Cell)>> {
    let text = decode::text(path.as_ref()).ok().filter(|text| text.contains('='));
    let lines =
        |text: String| Table::new(1, text.lines().filter(|line| !line.starts_with('#')).map(Cell::from).collect());
    let mut options = pairs(&text.map_or_else(|| decode::file(path.as_ref()), |text| Ok(lines(text)))?)?;
    options.retain(|(name, _)| name != "name");
    Ok(options)
}
