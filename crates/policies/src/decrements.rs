//! Each policy's chances of death and lapse by step. Policies share them, so that none holds a copy.

use super::mortality::{END_OF_LIFE, Mortality, OLDEST, part_of};
use super::policy::{Chances, Policy};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Key, Notes, Options, quoted};
use std::collections::HashMap;
use std::sync::Arc;

pub const LAPSE: Key = Key::new("lapse", "");

pub const DEATHS: Key = Key::open_choice("deaths", &["none"]);

/// The greatest share of an annuity's buyers who may outlive a table that is taken to end with everyone's death.
const MOST_OUTLIVING: f64 = 0.05;

/// A policy's life, in steps.
#[derive(Clone, Copy)]
pub struct Life {
    pub table: usize,
    pub age: Option<usize>,
    /// Since the policy was issued.
    pub duration: usize,
}

/// Where a life stands today in the profiles of its mortality.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    table: usize,
    /// The age in steps at which its profile starts.
    entry: usize,
    offset: usize,
}

/// The chance of death in each step.
#[derive(Clone)]
struct Profile {
    chances: Arc<[f64]>,
    /// How many come from the basis. If it ends with everyone's death, certain death follows them.
    known: usize,
}

pub struct Decrements {
    pub mortality: Mortality,
    pub says_nobody_dies: bool,
    pub per_year: usize,
    /// A profile for a chance that never changes.
    constant: Arc<[f64]>,
    lapses: Option<Arc<[f64]>>,
    /// By table and age at entry.
    deaths: HashMap<(usize, usize), Profile>,
    survivals: HashMap<(Position, Option<usize>), Arc<[f64]>>,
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

impl Profile {
    fn new(chances: impl Iterator<Item = f64>, per_year: usize) -> Result<Self> {
        limits::headroom((1 << 20) + 64 * OLDEST * per_year)?;
        let mut chances: Vec<f64> = chances.collect();
        let known = chances.len();
        if chances.last() == Some(&1.0) {
            chances.resize(known + limits::POLICY_STEPS.most.min(OLDEST * per_year), 1.0);
        }
        Ok(Self { chances: chances.into(), known })
    }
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
        let says_nobody_dies = options.optional_choice(&DEATHS)?.is_some();
        ensure!(
            !says_nobody_dies || matches!(mortality, Mortality::None),
            Argument,
            "the option deaths says that nobody dies, but a mortality was given; leave one out"
        );
        let mut decrements = Self {
            mortality,
            says_nobody_dies,
            per_year,
            constant,
            lapses: by_year.map(by_step),
            deaths: HashMap::new(),
            survivals: HashMap::new(),
        };
        if let Mortality::Monthly { deaths, lapses } = &decrements.mortality {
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
            let joined = |months: &Vec<f64>| -> Arc<[f64]> {
                months
                    .chunks_exact(12 / per_year)
                    .map(|step| step.iter().fold(0.0, |gone, chance| gone + (1.0 - gone) * chance))
                    .collect()
            };
            decrements.deaths.insert((0, 0), Profile::new(joined(deaths).iter().copied(), per_year)?);
            decrements.lapses = lapses.as_ref().map(joined).or(decrements.lapses);
        }
        Ok(decrements)
    }

    fn constant(&self, chance: f64) -> Chances {
        Chances { profile: self.constant.clone(), offset: 0, scale: chance }
    }

    /// Whether there are lapse rates for policies without their own.
    pub fn has_lapses(&self) -> bool {
        self.lapses.is_some()
    }

    fn gives_lapses_to(&self, policy: &Policy) -> bool {
        self.lapses.as_ref().is_some_and(|profile| Arc::ptr_eq(profile, &policy.lapses.profile))
    }

    /// Whether a policy's deaths or lapses go by the time since its issue.
    pub fn depend_on_duration(&self, policy: &Policy) -> bool {
        self.mortality.is_select()
            || matches!(self.mortality, Mortality::Monthly { .. })
            || self.gives_lapses_to(policy)
    }

    pub fn ask_about_unused_lapses(&self, policies: &[Policy], notes: &Notes) {
        if self.has_lapses() && !policies.iter().any(|policy| self.gives_lapses_to(policy)) {
            let is_monthly = matches!(self.mortality, Mortality::Monthly { lapses: Some(_), .. });
            let source = if is_monthly { "monthly table's lapses have" } else { "option lapse has" };
            notes.ask(format!(
                "the {source} no effect, as every policy has its own lapse rate; leave one of the two out"
            ));
        }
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

    fn position(&self, life: Life) -> Result<Position> {
        let age = || life.age.ok_or_else(|| error!(Data, "it needs an age, for the mortality"));
        let (entry, offset) = match self.mortality {
            Mortality::None | Mortality::Monthly { .. } => (0, life.duration),
            _ if self.mortality.is_select() => {
                let entry = age()?.checked_sub(life.duration);
                (entry.ok_or_else(|| error!(Data, "its duration is more than its age"))?, life.duration)
            }
            Mortality::Law { .. } | Mortality::Tables(_) => {
                let entry = self.mortality.start_of_run(life.table, age()? / self.per_year) * self.per_year;
                (entry, age()? - entry)
            }
        };
        Ok(Position { table: life.table, entry, offset })
    }

    fn profile(&mut self, Position { table, entry, .. }: Position) -> Result<Profile> {
        if !self.deaths.contains_key(&(table, entry)) {
            let profile = Profile::new(self.mortality.profile(table, entry, self.per_year), self.per_year)?;
            self.deaths.insert((table, entry), profile);
        }
        Ok(self.deaths[&(table, entry)].clone())
    }

    fn beyond(&self, life: Life, known: usize) -> esgkit_numerics::Error {
        let years = |steps: usize| show((steps as f64 / self.per_year as f64 * 100.0).round() / 100.0);
        match life.age {
            Some(age) => error!(
                Data,
                "it needs a rate at the age of {}, which is beyond the mortality table",
                years(age + known)
            ),
            None => error!(Data, "it runs beyond the mortality, which ends after {} more years", years(known)),
        }
    }

    pub fn deaths(&mut self, life: Life, steps: usize) -> Result<Chances> {
        if matches!(self.mortality, Mortality::None) {
            return Ok(self.constant(0.0));
        }
        let position = self.position(life)?;
        let Profile { chances, known } = self.profile(position)?;
        if position.offset >= known || position.offset + steps > chances.len() {
            return Err(self.beyond(life, known.saturating_sub(position.offset)));
        }
        Ok(Chances { profile: chances, offset: position.offset, scale: 1.0 })
    }

    /// The chance of living for each further year, from the end of so many steps: for so many years, or for life.
    pub fn survival(&mut self, life: Life, steps: usize, years: Option<usize>) -> Result<Arc<[f64]>> {
        let later = Life { age: life.age.map(|age| age + steps), duration: life.duration + steps, ..life };
        let position = self.position(later)?;
        if let Some(known) = self.survivals.get(&(position, years)) {
            return Ok(known.clone());
        }
        limits::headroom((1 << 20) + 256 * self.survivals.len())?;
        let survival = match (&self.mortality, years) {
            (Mortality::None, Some(years)) => vec![1.0; years],
            (Mortality::None, None) => {
                fail!(Data, "an annuity for life needs a mortality table; give one, or the column annuity_years")
            }
            _ => self.lived(later, position, years)?,
        };
        Ok(self.survivals.entry((position, years)).or_insert(survival.into()).clone())
    }

    fn lived(&mut self, life: Life, position: Position, years: Option<usize>) -> Result<Vec<f64>> {
        let profile = self.profile(position)?;
        let known = profile.known.saturating_sub(position.offset);
        let chances = profile.chances.get(position.offset..).unwrap_or_default();
        let lived = chances.chunks_exact(self.per_year).scan(1.0, |alive, year| {
            *alive *= year.iter().map(|chance| 1.0 - chance).product::<f64>();
            Some(*alive)
        });
        let mut survival: Vec<f64> = lived.take(years.unwrap_or(OLDEST)).take_while(|&alive| alive > 1e-12).collect();
        let have_all_died = survival.len() < chances.len() / self.per_year;
        let have_nearly_all_died = survival.last().is_some_and(|&alive| alive < MOST_OUTLIVING)
            && life.age.is_some_and(|age| age + known > END_OF_LIFE * self.per_year);
        if known == 0 || !(Some(survival.len()) == years || have_all_died || have_nearly_all_died) {
            return Err(self.beyond(life, known));
        }
        survival.resize(years.unwrap_or(survival.len().max(1)), 0.0);
        Ok(survival)
    }
}
