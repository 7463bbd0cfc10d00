//! A mortality basis: a table by age, a select table, a Gompertz-Makeham law or monthly probabilities.

use crate::data::{Listing, list, quoted};
use crate::error::Result;
use crate::numerics::check::show;

/// Nobody is projected beyond this age.
pub const OLDEST: usize = 200;
/// A law is followed to this age, and a table that reaches this other is taken to end with everyone's death.
const END_OF_LAW: usize = 130;
pub const END_OF_LIFE: usize = 100;

/// A yearly chance of death for each whole age, or NaN.
type ByAge = Vec<f64>;

pub enum Mortality {
    None,
    /// The force of mortality is `a + b c^age`.
    Law([f64; 3]),
    Tables(Vec<(String, ByAge)>),
    /// Each year since entry by the age at entry, and then the ultimate table.
    Select(Vec<ByAge>, ByAge),
    /// For each month: the chance of death, and that of a lapse by those who live, if it is given.
    Monthly(Vec<f64>, Option<Vec<f64>>),
}

/// The chance of leaving within a share of the period that this chance is for, at a constant force.
pub fn part_of(chance: f64, share: f64) -> f64 {
    -libm::expm1(share * libm::log1p(-chance))
}

fn chance(listing: &Listing, row: usize, column: usize) -> Result<Option<f64>> {
    let value = listing.rate(row, column)?;
    if let Some(value) = value.filter(|value| !(0.0..=1.0).contains(value)) {
        fail!(
            Data,
            "{} of {} is {}; give probabilities from 0 to 1, not for each thousand",
            listing.place(row),
            quoted(listing.name(column)),
            show(value)
        );
    }
    Ok(value)
}

impl Mortality {
    pub fn read(listing: &Listing) -> Result<Self> {
        ensure!(listing.rows() > 0, Data, "the table has no rows");
        if let Some(ages) = listing.find(&["age", "x"]).filter(|_| listing.find(&["month"]).is_none()) {
            return Self::by_age(listing, ages);
        }
        if listing.find(&["month"]).is_some() {
            return Self::monthly(listing);
        }
        let unknown = "it needs a column age and one of death rates; or month and death_probability; or one row of a, b and c for the law a + b c^age";
        let (Some(b), Some(c), 1) = (listing.find(&["b"]), listing.find(&["c"]), listing.rows()) else {
            fail!(Data, "{unknown}")
        };
        let value = |column: Option<usize>| {
            column.map_or(Ok(None), |column| listing.number(0, column)).map(Option::unwrap_or_default)
        };
        let law @ [a, b, c] = [value(listing.find(&["a"]))?, value(Some(b))?, value(Some(c))?];
        ensure!(
            (0.0..=1.0).contains(&a) && (0.0..=1.0).contains(&b) && c > 1.0 && c < 2.0,
            Data,
            "the law a + b c^age needs a and b from 0 to 1, and c between 1 and 2, such as 0.00022, 0.0000027 and 1.124"
        );
        Ok(Self::Law(law))
    }

    fn by_age(listing: &Listing, ages: usize) -> Result<Self> {
        let column = |column: usize| {
            let mut rates = vec![f64::NAN; OLDEST];
            for row in 0..listing.rows() {
                let age =
                    listing.number(row, ages)?.filter(|age| age.fract() == 0.0 && (0.0..OLDEST as f64).contains(age));
                let age = age
                    .ok_or_else(|| error!(Data, "{} needs a whole age from 0 to {}", listing.place(row), OLDEST - 1))?;
                ensure!(rates[age as usize].is_nan(), Data, "{} repeats the age {age}", listing.place(row));
                rates[age as usize] = chance(listing, row, column)?.unwrap_or(f64::NAN);
            }
            Ok(rates)
        };
        let select: Vec<usize> = (1..).map_while(|year| listing.find(&[&format!("select_{year}")])).collect();
        if !select.is_empty() {
            let select = select.into_iter().map(column).collect::<Result<Vec<ByAge>>>()?;
            // An age beyond the select table has ultimate rates, but one between its rows was not meant to.
            let entries: Vec<usize> = (0..OLDEST).filter(|&age| !select[0][age].is_nan()).collect();
            if let Some(gap) = entries.windows(2).find(|pair| pair[1] > pair[0] + 1) {
                fail!(
                    Data,
                    "it has no select rates between the ages {} and {}; give a row for each age",
                    gap[0],
                    gap[1]
                );
            }
            return Ok(Self::Select(select, column(listing.require(&["ultimate"])?)?));
        }
        ensure!(
            listing.find(&["1", "duration_1", "duration"]).is_none(),
            Data,
            "select tables are laid out in several ways, so name the columns select_1, select_2 and so on, by age at entry, and ultimate, by age attained"
        );
        // A life table's other columns are not chances of death.
        let named = listing.find(&["qx", "q_x", "q"]).map(|only| vec![only]);
        let columns = named.unwrap_or_else(|| {
            (0..listing.columns()).filter(|&at| at != ages && !listing.name(at).is_empty()).collect()
        });
        ensure!(!columns.is_empty(), Data, "it has ages and no death rates");
        let table = |at: usize| {
            let (name, rates) = (listing.name(at).to_owned(), column(at)?);
            ensure!(
                rates[20..60].iter().all(|rate| rate.is_nan() || *rate < 0.5 || *rate == 1.0),
                Data,
                "{} looks like chances of living, or rates for each thousand; give chances of death",
                quoted(&name)
            );
            Ok((name, rates))
        };
        columns.into_iter().map(table).collect::<Result<_>>().map(Self::Tables)
    }

    /// With a column `in_force`, deaths are counted from issue. Without it they are among those in force.
    fn monthly(listing: &Listing) -> Result<Self> {
        let column = |at: usize| {
            let value = |row| {
                chance(listing, row, at)?
                    .ok_or_else(|| error!(Data, "{} of {} is missing", listing.place(row), quoted(listing.name(at))))
            };
            (0..listing.rows()).map(value).collect::<Result<Vec<f64>>>()
        };
        let optional = |name: &str| listing.find(&[name]).map(column).transpose();
        let months = (0..listing.rows())
            .map(|row| listing.number(row, listing.require(&["month"])?))
            .collect::<Result<Vec<_>>>()?;
        let counts_from = |first: usize| (first..).zip(&months).all(|(month, given)| *given == Some(month as f64));
        ensure!(counts_from(0) || counts_from(1), Data, "its months must count up from 0 or 1, with none left out");
        let (mut deaths, in_force) = (column(listing.require(&["death_probability"])?)?, optional("in_force")?);
        deaths.iter_mut().zip(in_force.iter().flatten()).for_each(|(death, alive)| *death = (*death / alive).min(1.0));
        let shares = in_force.map(|alive| alive.windows(2).map(|pair| pair[1] / pair[0]).collect::<Vec<f64>>());
        let from_stays = |stays: Vec<f64>| {
            stays.iter().zip(&deaths).map(|(stay, death)| 1.0 - (stay / (1.0 - death)).min(1.0)).collect()
        };
        let lapses = optional("lapse_probability")?.or(optional("stay_probability")?.or(shares).map(from_stays));
        Ok(Self::Monthly(deaths, lapses))
    }

    /// The place of a policy's table among several.
    pub fn table_named(&self, name: Option<&str>) -> Result<usize> {
        let tables = match self {
            Self::Tables(tables) if tables.len() > 1 => tables,
            _ => return Ok(0),
        };
        let names = || list(tables.iter().map(|table| &table.0), "or");
        let name = name.ok_or_else(|| {
            error!(Data, "the mortality has several tables, so the policy needs a column table that names {}", names())
        })?;
        let is_named =
            |own: &str| own == name || (name.len() == 1 && ["male", "female"].contains(&own) && own.starts_with(name));
        tables
            .iter()
            .position(|table| is_named(&table.0))
            .ok_or_else(|| error!(Data, "the mortality has no table {}; use {}", quoted(name), names()))
    }

    /// The chance of death in each step from an entry at so many steps of age, for as long as the basis has one.
    pub fn profile(&self, table: usize, entry: usize, per_year: usize) -> Vec<f64> {
        let length = 1.0 / per_year as f64;
        let known = |rates: &ByAge, age: usize| rates.get(age).copied().filter(|rate| !rate.is_nan());
        let of_step = |step: usize| match self {
            Self::Law([a, b, c]) => {
                let (age, growth) = ((entry + step) as f64 * length, libm::log(*c));
                let force = a * length + b * libm::exp(growth * age) * libm::expm1(growth * length) / growth;
                Some(if age < END_OF_LAW as f64 { -libm::expm1(-force) } else { 1.0 })
            }
            Self::Tables(tables) => {
                known(&tables[table].1, (entry + step) / per_year).map(|rate| part_of(rate, length))
            }
            Self::Select(select, ultimate) => {
                let (age, year) = (entry / per_year, step / per_year);
                select
                    .get(year)
                    .and_then(|rates| known(rates, age))
                    .or(known(ultimate, age + year))
                    .map(|rate| part_of(rate, length))
            }
            Self::None | Self::Monthly(..) => None,
        };
        (0..(OLDEST * per_year).saturating_sub(entry)).map_while(of_step).collect()
    }
}
