//! Each policy's probabilities of death and lapse by step. Policies share them, so that none holds a copy.

use super::improvement::Improvement;
use super::mortality::{END_OF_LIFE, MAX_AGE, Mortality, part_of};
use super::policy::{ByStep, in_step};
use esgkit_numerics::check::show;
use esgkit_numerics::{Error, Result, limits};
use esgkit_table::{Key, Options, quoted};
use std::collections::HashMap;
use std::sync::Arc;

pub const LAPSE: Key = Key::new("lapse", "");
pub const DEATHS: Key = Key::open_choice("deaths", &["none"]);

/// The greatest share of lives who may outlive a table that is taken to end with everyone's death.
const MAX_OUTLIVING: f64 = 0.05;
/// An income for life is projected until fewer than this share live.
const MIN_LIVING: f64 = 1e-9;
/// The maximum number of probabilities that are cached for later policies to share.
const MAX_CACHED: usize = 1 << 22;

/// One life, by the places of its table and its scale of improvement, and its age in steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Life {
    pub table: usize,
    pub scale: usize,
    pub age: Option<usize>,
}

/// The lives of a policy, which lasts until the last of them dies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Lives {
    pub first: Life,
    pub second: Option<Life>,
    /// The steps since issue.
    pub duration: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Profile {
    /// The probability of the last death in each step, for as long as the basis has one, and then certain death.
    Deaths(Lives),
    /// The probability of living for each year from a step: for so many years, or for life.
    Survival(Lives, usize, Option<usize>),
}

pub struct Decrements {
    pub mortality: Mortality,
    pub improvement: Option<Improvement>,
    pub says_nobody_dies: bool,
    pub per_year: usize,
    /// The lapse rates from issue, for policies without their own.
    lapses: Option<Arc<[f64]>>,
    profiles: HashMap<Profile, Arc<[f64]>>,
    /// The number of probabilities in those profiles.
    cached_len: usize,
}

/// The probability of a lapse in each step from issue, from those for each policy year.
pub fn lapses_by_step(name: &str, yearly: &[f64], per_year: usize) -> Result<Arc<[f64]>> {
    if let Some(&rate) = yearly.iter().find(|rate| !(0.0..=1.0).contains(*rate)) {
        fail!(Data, "{name} must be a yearly probability from 0 to 1 (0.05 for 5%), not {}", show(rate));
    }
    by_step(&yearly.iter().map(|&rate| part_of(rate, 1.0 / per_year as f64)).collect::<Vec<_>>(), per_year)
}

/// Repeats each policy year's rate for each of its steps. The last year's is given once, as it continues.
pub fn by_step(yearly: &[f64], per_year: usize) -> Result<Arc<[f64]>> {
    ensure!(yearly.len() <= MAX_AGE, Data, "a list by policy year may have at most {MAX_AGE} rates");
    Ok((0..=(yearly.len() - 1) * per_year).map(|step| yearly[step / per_year]).collect())
}

/// Joins monthly probabilities into those of whole steps.
fn joined(months: &[f64], per_year: usize) -> impl Iterator<Item = f64> {
    months.chunks_exact(12 / per_year).map(|step| step.iter().fold(0.0, |gone, rate| gone + (1.0 - gone) * rate))
}

impl Decrements {
    pub fn from_options(
        mortality: Mortality,
        improvement: Option<Improvement>,
        periods_per_year: f64,
        options: &Options,
    ) -> Result<Self> {
        ensure!(
            periods_per_year.fract() == 0.0 && periods_per_year <= 400.0,
            Model,
            "policies need a whole number of steps in a year, at most 400, not {}",
            show(periods_per_year)
        );
        let per_year = periods_per_year as usize;
        let unreadable = |word| error!(Argument, "option lapse must be like 0.1,0.08,0.05, but has {}", quoted(word));
        let mut lapses = None;
        if let Some(words) = options.words(&LAPSE) {
            let yearly = words.iter().map(|word| word.parse().map_err(|_| unreadable(word)));
            lapses = Some(lapses_by_step("option lapse", &yearly.collect::<Result<Vec<f64>>>()?, per_year)?);
        }
        let says_nobody_dies = options.optional_choice(&DEATHS)?.is_some();
        ensure!(
            !says_nobody_dies || matches!(mortality, Mortality::None),
            Argument,
            "the option deaths says that nobody dies, but a mortality was given; leave one out"
        );
        ensure!(improvement.is_none() || mortality.is_by_age(), Argument, "improvement needs a mortality by age");
        if let Mortality::Monthly { lapses: monthly, .. } = &mortality {
            ensure!(
                12 % per_year == 0,
                Model,
                "monthly probabilities need steps of whole months, not {per_year} a year"
            );
            ensure!(
                monthly.is_none() || lapses.is_none(),
                Argument,
                "the monthly probabilities already hold lapses; leave out the option lapse"
            );
            lapses = monthly.as_ref().map(|months| joined(months, per_year).collect()).or(lapses);
        }
        Ok(Self { mortality, improvement, says_nobody_dies, per_year, lapses, profiles: HashMap::new(), cached_len: 0 })
    }

    /// What gives lapse rates to policies without their own, if anything does.
    pub fn source_of_lapses(&self) -> Option<&'static str> {
        let is_monthly = matches!(self.mortality, Mortality::Monthly { lapses: Some(_), .. });
        self.lapses.as_ref().map(|_| if is_monthly { "monthly table's lapses" } else { "option lapse" })
    }

    /// The common lapse rates, for a policy that was issued so many steps ago and has so many left.
    pub fn common_lapses(&self, duration: usize, steps: usize) -> Result<Option<ByStep>> {
        let Some(profile) = self.lapses.clone() else { return Ok(None) };
        let ends = matches!(self.mortality, Mortality::Monthly { lapses: Some(_), .. });
        ensure!(
            !ends || duration + steps <= profile.len(),
            Data,
            "its term runs beyond the {} steps for which there are lapse rates",
            profile.len()
        );
        Ok(Some(ByStep { profile, offset: duration }))
    }

    /// Gives a profile from the cache, or else makes it.
    fn cached(&mut self, key: Profile, make: impl FnOnce(&mut Self) -> Result<Vec<f64>>) -> Result<Arc<[f64]>> {
        if let Some(profile) = self.profiles.get(&key) {
            return Ok(profile.clone());
        }
        limits::headroom((1 << 20) + 64 * MAX_AGE * self.per_year + 256 * self.profiles.len())?;
        let profile: Arc<[f64]> = make(self)?.into();
        self.cached_len += profile.len();
        if self.cached_len > MAX_CACHED {
            self.profiles = HashMap::new();
            self.cached_len = 0;
        }
        Ok(self.profiles.entry(key).or_insert(profile).clone())
    }

    fn profile(&mut self, mut lives: Lives) -> Result<Arc<[f64]>> {
        lives.duration = lives.duration.min(self.mortality.steps_of_selection(self.per_year));
        self.cached(Profile::Deaths(lives), |this| {
            let mut deaths = match lives.second {
                None => this.of_one_life(lives.first, lives.duration)?,
                Some(second) => {
                    let [first, second] = [lives.first, second].map(|first| Lives { first, second: None, ..lives });
                    last_survivor(&this.profile(first)?, &this.profile(second)?)
                }
            };
            deaths.push(1.0);
            Ok(deaths)
        })
    }

    fn of_one_life(&self, life: Life, duration: usize) -> Result<Vec<f64>> {
        let per_year = self.per_year;
        let length = 1.0 / self.per_year as f64;
        if let Mortality::Monthly { deaths, .. } = &self.mortality {
            return Ok(joined(deaths, per_year).skip(duration).collect());
        }
        let age = life.age.ok_or_else(|| error!(Data, "it needs an age, for the mortality"))?;
        let mut deaths = Vec::new();
        // Most steps have the inputs of the step before, and so its probability.
        let mut last_inputs = [f64::NAN; 3];
        let mut death = 0.0;
        for step in 0..(MAX_AGE * per_year).saturating_sub(age) {
            let Some(rate) = self.mortality.yearly_rate(life.table, age + step, duration + step, per_year) else {
                break;
            };
            let improvement = self.improvement.as_ref().filter(|_| rate < 1.0);
            let middle = (step as f64 + 0.5) * length;
            let found = improvement.map_or(Some((0.0, 0.0)), |it| it.at(life.scale, (age + step) / per_year, middle));
            let Some((fall, years)) = found else { break };
            if last_inputs != [rate, fall, years] {
                last_inputs = [rate, fall, years];
                death = part_of((rate * libm::pow(1.0 - fall, years)).min(1.0), length);
            }
            deaths.push(death);
            if death == 1.0 {
                break;
            }
        }
        Ok(deaths)
    }

    /// The error for a life that outlasts the `known` steps of its basis.
    fn beyond(&self, life: Life, known: usize) -> Error {
        let years = |steps: usize| show((steps as f64 / self.per_year as f64 * 100.0).round() / 100.0);
        let tables = if self.improvement.is_some() { "mortality table or its improvement" } else { "mortality table" };
        match life.age {
            Some(age) => {
                error!(Data, "it needs a rate at the age of {}, which is beyond the {tables}", years(age + known))
            }
            None => error!(Data, "it runs beyond the mortality, which ends after {} more years", years(known)),
        }
    }

    /// Refuses lives that may outlast the basis within so many steps. If `closes_from` is a step, a basis that nearly
    /// all who are then alive will have left, at a great age, is taken to end with everyone's death.
    fn require_basis(&mut self, lives: Lives, steps: usize, closes_from: Option<usize>) -> Result<()> {
        for life in [lives.first].into_iter().chain(lives.second) {
            let profile = self.profile(Lives { first: life, second: None, ..lives })?;
            let known = &profile[..profile.len() - 1];
            let is_old = life.age.is_some_and(|age| age + known.len() > END_OF_LIFE * self.per_year);
            let outliving = |from: usize| known.iter().skip(from).map(|death| 1.0 - death).product::<f64>();
            let is_closed = || {
                known.last() == Some(&1.0) || is_old && closes_from.is_some_and(|from| outliving(from) < MAX_OUTLIVING)
            };
            if known.len() < steps && !is_closed() {
                return Err(self.beyond(life, known.len()));
            }
        }
        Ok(())
    }

    /// The probabilities of death in a term of so many steps, or else for life.
    pub fn deaths(&mut self, lives: Lives, steps: Option<usize>) -> Result<ByStep> {
        if matches!(self.mortality, Mortality::None) {
            ensure!(steps.is_some(), Data, "an income for life needs a mortality table; give one, or the column years");
            return Ok(ByStep::constant(0.0));
        }
        let closes_from = (steps.is_none() || lives.second.is_some()).then_some(0);
        self.require_basis(lives, steps.unwrap_or(usize::MAX), closes_from)?;
        Ok(ByStep { profile: self.profile(lives)?, offset: 0 })
    }

    /// The probability of living for each further year, from the end of so many steps: for so many years, or for life.
    pub fn survival(&mut self, lives: Lives, steps: usize, years: Option<usize>) -> Result<Arc<[f64]>> {
        let lives = Lives { duration: lives.duration.min(self.mortality.steps_of_selection(self.per_year)), ..lives };
        self.cached(Profile::Survival(lives, steps, years), |this| {
            if matches!(this.mortality, Mortality::None) {
                let needed = || {
                    error!(Data, "an annuity for life needs a mortality table; give one, or the column annuity_years")
                };
                return Ok(vec![1.0; years.ok_or_else(needed)?]);
            }
            this.require_basis(lives, years.map_or(usize::MAX, |years| steps + years * this.per_year), Some(steps))?;
            let deaths = this.profile(lives)?;
            let lived = deaths.get(steps..).unwrap_or_default().chunks(this.per_year).scan(1.0, |alive, year| {
                *alive *= year.iter().map(|death| 1.0 - death).product::<f64>();
                Some(*alive)
            });
            let mut survival: Vec<f64> = lived.take_while(|&alive| alive > 1e-12).collect();
            survival.resize(years.unwrap_or(survival.len().max(1)), 0.0);
            Ok(survival)
        })
    }
}

/// The number of steps until hardly anyone is left.
pub fn steps_of_life(deaths: &ByStep) -> usize {
    let mut alive = 1.0;
    let are_all_dead = |death: &f64| {
        alive *= 1.0 - death;
        alive < MIN_LIVING
    };
    deaths.ahead().iter().position(are_all_dead).map_or(deaths.ahead().len(), |step| step + 1)
}

/// The probability in each step that the second of two independent deaths comes, given that it has not yet.
fn last_survivor(first: &[f64], second: &[f64]) -> Vec<f64> {
    let mut one = 1.0;
    let mut other = 1.0;
    let mut either = 1.0;
    let in_next_step = |step: usize| {
        one *= 1.0 - in_step(first, step);
        other *= 1.0 - in_step(second, step);
        let before = std::mem::replace(&mut either, one + other - one * other);
        (before > 0.0).then(|| 1.0 - either / before)
    };
    (0..first.len().max(second.len())).map_while(in_next_step).collect()
}
