//! A mortality basis: a table by age, a select table, a Gompertz-Makeham law or monthly probabilities.

use esgkit_numerics::Result;
use esgkit_table::{Cell, Table, list, quoted, row};
use std::collections::BTreeSet;

/// Nobody is projected beyond this age.
pub const MAX_AGE: usize = 200;
/// A law is followed to this age.
const END_OF_LAW: usize = 130;
/// A table that reaches this age may be taken to end with everyone's death.
pub const END_OF_LIFE: usize = 100;

/// A yearly probability of death for each whole age, or NaN.
pub type ByAge = Vec<f64>;

/// One of the tables among which a policy's `table` or `sex` chooses.
pub struct NamedTable {
    pub name: String,
    /// What its name says of whose table it is.
    pub labels: BTreeSet<String>,
    /// The rates of each year since entry, by the age at entry. The ultimate `rates` follow them.
    pub select: Vec<ByAge>,
    pub rates: ByAge,
}

pub enum Mortality {
    None,
    /// The force of mortality is `a + b c^age`.
    Law {
        a: f64,
        b: f64,
        c: f64,
    },
    Tables(Vec<NamedTable>),
    /// For each month: the probability of death, and that of a lapse by those who live, if it is given.
    Monthly {
        deaths: Vec<f64>,
        lapses: Option<Vec<f64>>,
    },
}

/// The words of a name that tell one table from another: `male` for `qx (Males)`, and for `M`.
pub fn labels(name: &str) -> BTreeSet<String> {
    let label = |word: &str| match word {
        "" | "q" | "qx" | "p" | "px" | "x" | "pct" => None,
        "m" | "males" | "man" | "men" => Some("male".to_owned()),
        "f" | "females" | "woman" | "women" => Some("female".to_owned()),
        word => Some(word.to_owned()),
    };
    name.split(|character: char| !character.is_alphanumeric()).filter_map(label).collect()
}

/// Turns the probability of leaving within a period into that for a share of the period, at a constant force.
pub fn part_of(probability: f64, share: f64) -> f64 {
    -libm::expm1(share * libm::log1p(-probability))
}

fn known(rates: &ByAge, age: usize) -> Option<f64> {
    rates.get(age).copied().filter(|rate| !rate.is_nan())
}

impl Mortality {
    pub fn is_by_age(&self) -> bool {
        matches!(self, Self::Law { .. } | Self::Tables(_))
    }

    pub fn is_select(&self) -> bool {
        matches!(self, Self::Tables(tables) if tables.iter().any(|table| !table.select.is_empty()))
    }

    /// The basis as a table in its plainest layout.
    pub fn table(&self) -> Table {
        let cell = |rate: Option<f64>| rate.map_or(Cell::Empty, Cell::from);
        match self {
            Self::None => Table::default(),
            Self::Law { a, b, c } => Table::listing(["a", "b", "c"], [row![*a, *b, *c]]),
            Self::Monthly { deaths, lapses: None } => Table::listing(
                ["month", "death_probability"],
                deaths.iter().enumerate().map(|(month, &death)| row![month, death]),
            ),
            Self::Monthly { deaths, lapses: Some(lapses) } => {
                let rows =
                    deaths.iter().zip(lapses).enumerate().map(|(month, (&death, &lapse))| row![month, death, lapse]);
                Table::listing(["month", "death_probability", "lapse_probability"], rows)
            }
            Self::Tables(tables) => {
                let period = tables.iter().map(|table| table.select.len()).max().unwrap_or(0);
                let selects = (1..=period).map(|year| format!("select_{year}"));
                let last = [if period > 0 { "ultimate" } else { "qx" }, "table"].map(String::from);
                let mut result = Table::with_header(["age".to_owned()].into_iter().chain(selects).chain(last));
                for (table, age) in tables.iter().flat_map(|table| (0..MAX_AGE).map(move |age| (table, age))) {
                    let selects =
                        (0..period).map(|year| cell(table.select.get(year).and_then(|rates| known(rates, age))));
                    let rates: Vec<Cell> = selects.chain([cell(known(&table.rates, age))]).collect();
                    if !rates.iter().all(Cell::is_blank) {
                        result.push(row![age].into_iter().chain(rates).chain(row![table.name.as_str()]));
                    }
                }
                result
            }
        }
    }

    /// Whether a policy's sex chooses its table, or could contradict the only one.
    pub fn depends_on_sex(&self) -> bool {
        let is_of_one_sex = |table: &NamedTable| table.labels.contains("male") != table.labels.contains("female");
        matches!(self, Self::Tables(tables) if tables.len() > 1 || is_of_one_sex(&tables[0]))
    }

    /// The place of the table that a policy's columns `table` and `sex` describe.
    pub fn table_for(&self, table: Option<&str>, sex: Option<&str>) -> Result<usize> {
        let Self::Tables(tables) = self else { return Ok(0) };
        let names = || tables.iter().zip(1..).map(|(table, number)| format!("{number}, {}", quoted(&table.name)));
        let given = || table.into_iter().chain(sex);
        if given().next().is_none() {
            ensure!(
                tables.len() == 1,
                Data,
                "the mortality has the tables {}; choose with a column sex or table, or by number, as with mortality.table_number=1",
                list(names(), "and")
            );
            return Ok(0);
        }
        let given_labels: BTreeSet<String> = given().flat_map(labels).collect();
        let only = |is_meant: &dyn Fn(&NamedTable) -> bool| {
            let mut places = (0..tables.len()).filter(|&place| is_meant(&tables[place]));
            places.next().filter(|_| places.next().is_none())
        };
        only(&|own| given().all(|name| name == own.name))
            .or_else(|| only(&|own| own.labels == given_labels && !given_labels.is_empty()))
            .or_else(|| only(&|own| own.labels.is_superset(&given_labels) && !given_labels.is_empty()))
            .ok_or_else(|| {
                let given = list(given().map(quoted), "and");
                error!(Data, "the mortality has no one table for {given}; it has {}", list(names(), "and"))
            })
    }

    /// The words that say whose a table is.
    pub fn labels_of(&self, table: usize) -> impl Iterator<Item = &str> {
        let table = if let Self::Tables(tables) = self { tables.get(table) } else { None };
        table.into_iter().flat_map(|table| table.labels.iter().map(String::as_str))
    }

    /// The steps from issue for which the rates depend on the time since then.
    pub fn steps_of_selection(&self, per_year: usize) -> usize {
        match self {
            Self::Tables(tables) => per_year * tables.iter().map(|table| table.select.len()).max().unwrap_or(0),
            Self::Monthly { .. } => usize::MAX,
            Self::None | Self::Law { .. } => 0,
        }
    }

    /// The yearly probability of death in the step at so many steps of age and of duration, if the basis has one.
    pub fn yearly_rate(&self, table: usize, age: usize, duration: usize, per_year: usize) -> Option<f64> {
        match self {
            Self::Law { a, b, c } => {
                let age = age as f64 / per_year as f64;
                let growth = libm::log(*c);
                let in_step = growth / per_year as f64;
                let mean_force = a + b * libm::exp(growth * age) * libm::expm1(in_step) / in_step;
                Some(if age < END_OF_LAW as f64 { -libm::expm1(-mean_force) } else { 1.0 })
            }
            // The rate changes on birthdays as well as on anniversaries: it is that for this age in this policy year.
            Self::Tables(tables) => {
                let NamedTable { select, rates: ultimate, .. } = &tables[table];
                let age = age / per_year;
                let year = duration / per_year;
                select.get(year).and_then(|rates| known(rates, age.checked_sub(year)?)).or(known(ultimate, age))
            }
            Self::None | Self::Monthly { .. } => None,
        }
    }
}
