//! Reads a mortality basis from a table. A column that would go unread is refused.

use super::mortality::{ByAge, Mortality, NamedTable, OLDEST, labels};
use super::units::{Quantity, Units};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Key, Listing, Options, Source, keys, quoted};

const IGNORE: Key = Key::new("mortality.ignore", "");
const UNITS: Key = Key::open_choice("mortality.units.<column>", keys::UNITS.choices);
pub const OPTIONS: &[&Key] = &[&IGNORE, &UNITS];

/// Words that mark a column of a life table as something other than chances of death.
const OTHER_FUNCTIONS: &str = "lx dx ex mx mu mux ax tx l d e year years duration month improvement improvements scale \
                               lapse lapses exposure deaths lives survivors survival expectancy expectation central \
                               force hazard select ultimate factor sex gender";

#[derive(Clone, Copy, PartialEq)]
enum Chance {
    OfDeath,
    OfLiving,
    /// The name says only whose rates they are, as `male` does.
    Unstated,
}

/// What a column's name says that it holds, unless that is no yearly chance at all.
fn chance_named(name: &str) -> Option<Chance> {
    let name = format!("{name}_").replace("_x_", "x_");
    let has = |wanted: &str| name.split('_').any(|word| wanted.split_whitespace().any(|it| it == word));
    match () {
        _ if name == "_" || has("improvement improvements select ultimate") => None,
        _ if has("q qx 1000q 1000qx") => Some(Chance::OfDeath),
        _ if has("p px") => Some(Chance::OfLiving),
        _ => (!has(OTHER_FUNCTIONS)).then_some(Chance::Unstated),
    }
}

struct Reader<'a> {
    listing: &'a Listing<'a>,
    units: Units<'a>,
    /// The option `mortality.ignore` as it was given.
    ignored: Vec<String>,
    /// The columns that have been read.
    read: Vec<usize>,
}

impl Mortality {
    pub fn from_options(table: &dyn Source, options: &Options) -> Result<Self> {
        // The other options on reading are for the policies.
        let decimal = options.optional_choice(&keys::DECIMAL)?;
        let own = decimal.map_or_else(Options::default, |mark| Options::default().or_else(&keys::DECIMAL, mark));
        let listing = table.listing(&["age", "month", "b"], &own, &options.notes)?;
        let listing = listing.ignoring(options, &IGNORE)?;
        ensure!(listing.rows() > 0, Data, "the table has no rows");
        let mut reader = Reader {
            listing: &listing,
            units: Units::from_options(&listing, options, &UNITS)?,
            ignored: options.words(&IGNORE).unwrap_or_default(),
            read: Vec::new(),
        };
        let mortality = match (listing.position("month"), listing.find(&["age", "x"])) {
            (Some(months), _) => reader.monthly(months),
            (None, Some(ages)) => reader.by_age(ages),
            (None, None) => reader.law(),
        }?;
        listing.ask_about_unread(&reader.read, "the mortality", options, &IGNORE);
        Ok(mortality)
    }
}

impl Reader<'_> {
    /// A column's numbers, with NaN for a blank or a gap.
    fn numbers(&mut self, column: usize, scale: f64) -> Result<Vec<f64>> {
        self.read.push(column);
        let number = |row: usize| {
            let number = self.listing.typed_number(row, column).map_err(|error| error.within(self.listing.place(row)));
            Ok(number?.map_or(f64::NAN, |number| number * scale))
        };
        (0..self.listing.rows()).map(number).collect()
    }

    fn quantities(&mut self, column: usize, quantity: Quantity) -> Result<Vec<f64>> {
        self.numbers(column, self.units.of(column, quantity)?.scale)
    }

    fn chances(&mut self, column: usize, scale: f64) -> Result<Vec<f64>> {
        let chances = self.numbers(column, scale)?;
        if let Some(row) = chances.iter().position(|chance| *chance < 0.0 || *chance > 1.0) {
            fail!(
                Data,
                "{} of {} is {}; give probabilities from 0 to 1, or a heading such as \"qx (per 1000)\"",
                self.listing.place(row),
                quoted(self.listing.name(column)),
                show(chances[row])
            );
        }
        Ok(chances)
    }

    fn law(&mut self) -> Result<Mortality> {
        let [a, b, c] = ["a", "b", "c"].map(|name| self.listing.position(name));
        ensure!(
            b.is_some() && c.is_some() && self.listing.rows() == 1,
            Data,
            "it needs a column age and one of death rates; or month and death_probability; or one row of a, b and c for the law a + b c^age"
        );
        let mut value = |column: Option<usize>| match column.filter(|&column| !self.listing.cell(0, column).is_blank())
        {
            Some(column) => self.quantities(column, Quantity::Number).map(|values| values[0]),
            None => Ok(0.0),
        };
        let [a, b, c] = [value(a)?, value(b)?, value(c)?];
        ensure!(
            (0.0..=1.0).contains(&a) && (0.0..=1.0).contains(&b) && c > 1.0 && c < 2.0,
            Data,
            "the law a + b c^age needs a and b from 0 to 1, and c between 1 and 2, such as 0.00022, 0.0000027 and 1.124"
        );
        Ok(Mortality::Law { a, b, c })
    }

    fn ages(&mut self, column: usize) -> Result<Vec<usize>> {
        let mut ages = Vec::new();
        for (row, age) in self.quantities(column, Quantity::Age)?.into_iter().enumerate() {
            let place = self.listing.place(row);
            let is_whole = (age - age.round()).abs() < 1e-9 && (0.0..OLDEST as f64).contains(&age.round());
            ensure!(is_whole, Data, "{place} needs a whole age from 0 to {}", OLDEST - 1);
            ensure!(!ages.contains(&(age.round() as usize)), Data, "{place} repeats the age {}", age.round());
            ages.push(age.round() as usize);
        }
        Ok(ages)
    }

    fn rates(&mut self, ages: &[usize], column: usize) -> Result<ByAge> {
        let mut rates = vec![f64::NAN; OLDEST];
        for (&age, rate) in ages.iter().zip(self.chances(column, self.units.of_death_rates(column)?)?) {
            rates[age] = rate;
        }
        Ok(rates)
    }

    fn by_age(&mut self, age_column: usize) -> Result<Mortality> {
        let listing = self.listing;
        let ages = self.ages(age_column)?;
        let select: Vec<usize> = (1..).map_while(|year| listing.position(&format!("select_{year}"))).collect();
        if !select.is_empty() {
            return self.select(&ages, &select);
        }
        ensure!(
            listing.find(&["1", "duration_1", "duration"]).is_none(),
            Data,
            "select tables are laid out in several ways, so name the columns select_1, select_2 and so on, by age at entry, and ultimate, by age attained"
        );
        let candidates = listing.unread(&self.read).into_iter();
        let mut candidates: Vec<(usize, Chance)> = candidates
            .filter_map(|column| match listing.name(column) {
                "ultimate" => Some((column, Chance::OfDeath)),
                name => Some((column, chance_named(name)?)),
            })
            .collect();
        candidates.sort_by_key(|candidate| candidate.1 == Chance::OfLiving);
        let mut tables: Vec<NamedTable> = Vec::new();
        for &(column, chance) in &candidates {
            let name = listing.name(column);
            if chance == Chance::OfLiving && tables.iter().any(|table| table.labels == labels(name)) {
                continue;
            }
            match self.death_rates(&ages, column, chance) {
                Ok(rates) => tables.push(NamedTable { name: name.into(), labels: labels(name), rates }),
                Err(error) if chance == Chance::Unstated && candidates.len() > 1 => {
                    let option = listing.ignore_option(&[column], &self.ignored, &IGNORE);
                    fail!(Data, "{error}; if the column holds no death rates, give {option}")
                }
                Err(error) => return Err(error),
            }
        }
        ensure!(!tables.is_empty(), Data, "it has ages, but no yearly chances of death in a column such as qx");
        Ok(Mortality::Tables(tables))
    }

    fn death_rates(&mut self, ages: &[usize], column: usize, chance: Chance) -> Result<ByAge> {
        let mut rates = self.rates(ages, column)?;
        if chance == Chance::OfLiving {
            rates.iter_mut().for_each(|rate| *rate = 1.0 - *rate);
        }
        let most_live = if chance == Chance::OfDeath { 20..60 } else { 1..90 };
        ensure!(
            rates[most_live].iter().all(|rate| rate.is_nan() || *rate < 0.5 || *rate == 1.0),
            Data,
            "by {} most would die within a year; head chances of death qx, chances of living px, and rates for each \
             thousand \"qx (per 1000)\"",
            quoted(self.listing.name(column))
        );
        Ok(rates)
    }

    fn select(&mut self, ages: &[usize], columns: &[usize]) -> Result<Mortality> {
        let select = columns.iter().map(|&column| self.rates(ages, column)).collect::<Result<Vec<ByAge>>>()?;
        // An age beyond the select table has ultimate rates, but one between its rows was not meant to.
        for (rates, year) in select.iter().zip(1..) {
            let entries: Vec<usize> = (0..OLDEST).filter(|&age| !rates[age].is_nan()).collect();
            if let Some(gap) = entries.windows(2).find(|pair| pair[1] > pair[0] + 1) {
                fail!(Data, "select_{year} has no rates between the ages {} and {}; give one for each", gap[0], gap[1]);
            }
        }
        Ok(Mortality::Select { select, ultimate: self.rates(ages, self.listing.require(&["ultimate"])?)? })
    }

    /// A column of monthly probabilities, if the table has it.
    fn by_month(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let Some(column) = self.listing.position(name) else { return Ok(None) };
        let chances = self.chances(column, self.units.of(column, Quantity::Share)?.scale)?;
        if let Some(row) = chances.iter().position(|chance| chance.is_nan()) {
            fail!(Data, "{} of {} is missing", self.listing.place(row), quoted(name));
        }
        Ok(Some(chances))
    }

    /// With a column `in_force`, deaths are counted from issue. Without it they are among those in force.
    fn monthly(&mut self, month_column: usize) -> Result<Mortality> {
        let months = self.numbers(month_column, 1.0)?;
        let counts_from = |first: usize| (first..).zip(&months).all(|(month, &given)| given == month as f64);
        ensure!(counts_from(0) || counts_from(1), Data, "its months must count up from 0 or 1, with none left out");
        self.listing.require(&["death_probability"])?;
        let mut deaths = self.by_month("death_probability")?.unwrap_or_default();
        let in_force = self.by_month("in_force")?;
        deaths.iter_mut().zip(in_force.iter().flatten()).for_each(|(death, alive)| *death = (*death / alive).min(1.0));
        if let Some(lapses) = self.by_month("lapse_probability")? {
            return Ok(Mortality::Monthly { deaths, lapses: Some(lapses) });
        }
        let shares = in_force.map(|alive| alive.windows(2).map(|pair| pair[1] / pair[0]).collect());
        let from_stays = |stays: Vec<f64>| {
            stays.iter().zip(&deaths).map(|(stay, death)| 1.0 - (stay / (1.0 - death)).min(1.0)).collect()
        };
        let lapses = self.by_month("stay_probability")?.or(shares).map(from_stays);
        Ok(Mortality::Monthly { deaths, lapses })
    }
}
