//! The kind `improvement`: the yearly fall in the rate of death at each age, as in the Society of Actuaries' scale G2.

use super::mortality::{ByAge, MAX_AGE, labels};
use esgkit_numerics::Result;
use esgkit_table::kind::role;
use esgkit_table::{Key, Kind, Listing, Options, Quantity, Source, Table, row};

pub const BASE_YEAR: Key = Key::new("base_year", "");

pub static KIND: Kind = Kind {
    name: "improvement",
    roles: &[
        role("age", Quantity::Age, "x attained_age"),
        role("sex", Quantity::Text, "gender table"),
        role("male", Quantity::Quote, "m men *male *males"),
        role("female", Quantity::Quote, "f women *female *females"),
        role("improvement", Quantity::Quote, "rate g scale *improvement"),
    ],
    needed: &["age"],
    value: "improvement",
    ..Kind::PLAIN
};

/// Whose rates a scale holds.
const SEXES: [&str; 3] = ["male", "female", "anyone"];

/// A scale for each of [`SEXES`], which is empty if there is none.
pub struct Scales {
    by_sex: [ByAge; 3],
}

impl Scales {
    pub fn read(source: &Source) -> Result<Self> {
        source.read(&KIND, Self::of_listing)
    }

    fn of_listing(listing: &Listing) -> Result<Self> {
        let ages = listing.required("age")?;
        let sexes = listing.find("sex");
        let mut scales = <[ByAge; 3]>::default();
        if !listing.has("male") && !listing.has("female") {
            listing.require("improvement")?;
        }
        for (place, role) in ["male", "female", "improvement"].into_iter().enumerate() {
            let Some(rates) = listing.numbers(role)?.map(|rates| rates.within(-0.1..=0.1)) else { continue };
            listing.each_row(0..listing.rows(), |row| {
                let rate = rates.at(row)?;
                let age = ages.needed(row)?;
                let Some(rate) = rate else { return Ok(None) };
                ensure!(age.fract() == 0.0 && (0.0..MAX_AGE as f64).contains(&age), Data, "it needs a whole age");
                ensure!(rate.abs() < 0.5, Data, "its improvement must be a yearly fall, such as 0.01");
                let words = labels(&sexes.map(|column| listing.word(row, column)).unwrap_or_default());
                let named = SEXES.iter().position(|sex| words.contains(*sex)).filter(|_| role == "improvement");
                let scale = &mut scales[named.unwrap_or(place)];
                scale.resize(MAX_AGE, f64::NAN);
                let is_new = std::mem::replace(&mut scale[age as usize], rate).is_nan();
                ensure!(is_new, Data, "its age is repeated; keep one scale with the option where.<column> or cells");
                Ok(Some(()))
            })?;
        }
        // A scale that has run down to 0 stays there.
        for scale in &mut scales {
            if let Some(last) = scale.iter().rposition(|rate| !rate.is_nan()).filter(|&last| scale[last] == 0.0) {
                scale[last..].fill(0.0);
            }
        }
        Ok(Self { by_sex: scales })
    }

    pub fn table(&self) -> Table {
        let rows = SEXES.into_iter().zip(&self.by_sex).flat_map(|(sex, scale)| {
            let known = scale.iter().enumerate().filter(|(_, rate)| !rate.is_nan());
            known.map(move |(age, &rate)| row![age, sex, rate])
        });
        Table::listing(["age", "sex", "improvement"], rows)
    }
}

pub struct Improvement {
    scales: Scales,
    /// The years from the start of the base year to today.
    elapsed: f64,
}

impl Improvement {
    /// `today` is the valuation date, as a year and its fraction.
    pub fn from_options(scales: Scales, today: Option<f64>, options: &Options) -> Result<Self> {
        let base_year = options.optional_count(&BASE_YEAR)?;
        ensure!(
            base_year.is_none_or(|year| (1800..2200).contains(&year)),
            Argument,
            "option base_year must be like 2012"
        );
        if base_year.is_none() {
            options.notes.ask("say which year's rates the mortality holds, as with base_year=2012");
        }
        if today.is_none() {
            options.notes.ask("improvement goes by the calendar; give valuation_date=YYYY-MM-DD");
        }
        Ok(Self { scales, elapsed: today.zip(base_year).map_or(0.0, |(today, year)| today - year as f64) })
    }

    pub fn depends_on_sex(&self) -> bool {
        !self.scales.by_sex[..2].iter().all(Vec::is_empty)
    }

    /// The place of the scale for a life that these words describe.
    pub fn scale_for<'a>(&self, words: impl Iterator<Item = &'a str>) -> Result<usize> {
        let words: Vec<String> = words.flat_map(labels).collect();
        let sex = SEXES.iter().position(|sex| words.iter().any(|word| word == sex));
        let found = sex.into_iter().chain([2]).find(|&place| !self.scales.by_sex[place].is_empty());
        found.ok_or_else(|| match sex {
            Some(place) => error!(Data, "the improvement has no scale for the sex {}", SEXES[place]),
            None => error!(Data, "it needs a sex, for the improvement"),
        })
    }

    /// The yearly fall at an age, and the calendar years for which it has acted so many years from today.
    pub fn at(&self, scale: usize, age: usize, years: f64) -> Option<(f64, f64)> {
        let fall = self.scales.by_sex[scale].get(age).filter(|fall| !fall.is_nan())?;
        Some((*fall, (self.elapsed + years).floor()))
    }
}
