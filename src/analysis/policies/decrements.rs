//! Each policy's chances of death and lapse by step. Policies of one age share them.

use super::mortality::{END_OF_LIFE, Mortality, OLDEST, part_of};
use super::policy::Chances;
use crate::data::{Key, Options, quoted};
use crate::error::Result;
use crate::numerics::check::show;
use std::collections::HashMap;
use std::sync::Arc;

pub const LAPSE: Key = Key::new(
    "lapse",
    "",
    "The yearly chance of a lapse: one figure, or one for each policy year, such as 0.1,0.08,0.05. The last continues.",
);

/// A policy's life, in steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Life {
    pub table: usize,
    pub age: Option<usize>,
    /// Since the policy was issued.
    pub duration: usize,
}

pub struct Decrements {
    pub mortality: Mortality,
    pub per_year: usize,
    /// A profile for a chance that never changes.
    constant: Arc<[f64]>,
    lapses: Option<Arc<[f64]>>,
    /// By table and age at entry.
    deaths: HashMap<(usize, usize), Arc<[f64]>>,
    survivals: HashMap<(Life, Option<usize>), Arc<[f64]>>,
}

fn yearly_chance(name: &str, value: f64) -> Result<f64> {
    ensure!(
        (0.0..=1.0).contains(&value),
        Data,
        "{name} must be a yearly chance from 0 to 1 (0.05 for 5%), not {}",
        show(value)
    );
    Ok(value)
}

impl Decrements {
    pub fn from_options(mortality: Mortality, periods_per_year: f64, options: &Options) -> Result<Self> {
        ensure!(
            periods_per_year.fract() == 0.0 && periods_per_year <= 400.0,
            Model,
            "policies need a whole number of steps in a year, at most 400, not {}",
            show(periods_per_year)
        );
        let per_year = periods_per_year as usize;
        let rate = |word: &String| {
            yearly_chance(
                "option lapse",
                word.parse().map_err(|_| {
                    error!(Argument, "option lapse must be like 0.1,0.08,0.05, but has {}", quoted(word))
                })?,
            )
        };
        let by_year =
            options.words(&LAPSE).map(|words| words.iter().map(rate).collect::<Result<Vec<f64>>>()).transpose()?;
        let by_step = |rates: Vec<f64>| {
            (0..OLDEST * per_year)
                .map(|step| part_of(rates[(step / per_year).min(rates.len() - 1)], 1.0 / periods_per_year))
                .collect()
        };
        let constant = vec![1.0; OLDEST * per_year].into();
        let mut decrements = Self {
            mortality,
            per_year,
            constant,
            lapses: by_year.map(by_step),
            deaths: HashMap::new(),
            survivals: HashMap::new(),
        };
        if let Mortality::Monthly(deaths, lapses) = &decrements.mortality {
            ensure!(
                12 % per_year == 0,
                Model,
                "monthly probabilities need steps of whole months, not {per_year} a year"
            );
            ensure!(
                lapses.is_none() || decrements.lapses.is_none(),
                Argument,
                "the monthly probabilities already hold lapses; leave out the option lapse"
            );
            let joined = |months: &Vec<f64>| {
                months
                    .chunks_exact(12 / per_year)
                    .map(|step| step.iter().fold(0.0, |gone, chance| gone + (1.0 - gone) * chance))
                    .collect()
            };
            decrements.deaths.insert((0, 0), joined(deaths));
            decrements.lapses = lapses.as_ref().map(joined).or(decrements.lapses);
        }
        Ok(decrements)
    }

    fn constant(&self, chance: f64) -> Chances {
        Chances { profile: self.constant.clone(), offset: 0, scale: chance }
    }

    /// `own` is the policy's own yearly chance.
    pub fn lapses(&self, own: Option<f64>, life: Life, steps: usize) -> Result<Chances> {
        match (own, &self.lapses) {
            (None, Some(profile)) => {
                ensure!(
                    life.duration + steps <= profile.len(),
                    Data,
                    "its term runs beyond the {} steps for which there are lapse rates",
                    profile.len()
                );
                Ok(Chances { profile: profile.clone(), offset: life.duration, scale: 1.0 })
            }
            (own, _) => {
                Ok(self.constant(part_of(yearly_chance("lapse", own.unwrap_or(0.0))?, 1.0 / self.per_year as f64)))
            }
        }
    }

    /// The chances from today, for as long as the basis has them.
    fn chances(&mut self, life: Life) -> Result<Chances> {
        let age = || life.age.ok_or_else(|| error!(Data, "it needs an age, for the mortality"));
        let (entry, offset) = match self.mortality {
            Mortality::None => return Ok(self.constant(0.0)),
            Mortality::Monthly(..) => (0, life.duration),
            Mortality::Select(..) => (
                age()?.checked_sub(life.duration).ok_or_else(|| error!(Data, "its duration is more than its age"))?,
                life.duration,
            ),
            _ => (age()?, 0),
        };
        let profile = self
            .deaths
            .entry((life.table, entry))
            .or_insert_with(|| self.mortality.profile(life.table, entry, self.per_year).into());
        Ok(Chances { profile: profile.clone(), offset, scale: 1.0 })
    }

    fn beyond(&self, life: Life, known: usize) -> crate::Error {
        let years = |steps: usize| show((steps as f64 / self.per_year as f64 * 100.0).round() / 100.0);
        match life.age.filter(|_| !matches!(self.mortality, Mortality::Monthly(..))) {
            Some(age) => error!(
                Data,
                "it needs a rate at the age of {}, which is beyond the mortality table",
                years(age + known)
            ),
            None => error!(Data, "it runs beyond the mortality, which ends after {} more years", years(known)),
        }
    }

    pub fn deaths(&mut self, life: Life, steps: usize) -> Result<Chances> {
        let chances = self.chances(life)?;
        let known = chances.profile.get(chances.offset..).unwrap_or_default();
        if known.len() >= steps {
            return Ok(chances);
        }
        // A table that ends with everyone's death has said all that there is to say.
        match known.last() {
            Some(1.0) => Ok(Chances {
                profile: known.iter().copied().chain(std::iter::repeat(1.0)).take(steps).collect(),
                offset: 0,
                scale: 1.0,
            }),
            _ => Err(self.beyond(life, known.len())),
        }
    }

    /// The chance of living for each further year, from the end of so many steps: for so many years, or for life.
    pub fn survival(&mut self, life: Life, steps: usize, years: Option<usize>) -> Result<Arc<[f64]>> {
        let later = Life { age: life.age.map(|age| age + steps), duration: life.duration + steps, ..life };
        if let Some(known) = self.survivals.get(&(later, years)) {
            return Ok(known.clone());
        }
        ensure!(
            years.is_some() || !matches!(self.mortality, Mortality::None),
            Data,
            "an annuity for life needs a mortality table; give one, or the column annuity_years"
        );
        let chances = self.chances(later)?;
        let known = chances.profile.get(chances.offset..).unwrap_or_default();
        let lived = known.chunks_exact(self.per_year).scan(1.0, |alive, year| {
            *alive *= year.iter().map(|chance| 1.0 - chance * chances.scale).product::<f64>();
            Some(*alive)
        });
        let mut survival: Vec<f64> = lived.take(years.unwrap_or(OLDEST)).take_while(|&alive| alive > 1e-12).collect();
        let has_ended = survival.len() < known.len() / self.per_year
            || later.age.is_some_and(|age| age + known.len() > END_OF_LIFE * self.per_year);
        if !(Some(survival.len()) == years || (has_ended && !known.is_empty())) {
            return Err(self.beyond(later, known.len()));
        }
        survival.resize(years.unwrap_or(survival.len().max(1)), 0.0);
        Ok(self.survivals.entry((later, years)).or_insert(survival.into()).clone())
    }
}
