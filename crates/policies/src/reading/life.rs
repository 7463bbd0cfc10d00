//! A row's term, its lives and their deaths and lapses.

use super::columns::{Field, Heading};
use super::{MAX_YEARS, Row};
use crate::decrements::{self, Lives, lapses_by_step, steps_of_life};
use crate::mortality::Mortality;
use crate::policy::{Benefit, ByStep, DynamicLapse};
use crate::schedule::Timing;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;

/// The most by which years and a date beside them may differ, as an age last birthday does.
const MAX_DISAGREEMENT: f64 = 1.0;

/// A row's term and its lives.
pub struct Life {
    pub timing: Timing,
    /// The years since issue.
    pub duration: Option<f64>,
    /// The age of the younger life, in years.
    pub youngest: Option<f64>,
    pub lives: Lives,
    pub deaths: ByStep,
}

impl Life {
    pub fn is_in_force(&self) -> bool {
        self.duration > Some(0.0)
    }

    pub fn require_duration(&self, what: &str) -> Result<()> {
        require_duration(self.duration, what)
    }

    /// The years from today until the younger life has an age, which the column `name` gave.
    pub fn years_to(&self, name: &str, age: f64) -> Result<f64> {
        Ok(age - self.youngest.ok_or_else(|| error!(Data, "its {name} needs an age or a birth_date"))?)
    }

    /// Whether a feature that stops so many years from today has had any time to act since issue.
    pub fn was_issued_before(&self, stop: f64) -> bool {
        self.is_in_force() && self.duration > Some(-stop)
    }
}

fn require_duration(duration: Option<f64>, what: &str) -> Result<()> {
    let remedy = "give it an issue_date or a duration, or if the whole book is new give constant.duration=0";
    duration.map(drop).ok_or_else(|| error!(Data, "{what} goes by policy year; {remedy}"))
}

impl Row<'_, '_> {
    /// Reads years from their own column, or from a date that lies ahead of today or behind it.
    fn years_or_date(&self, years: Field, date: Field, is_ahead: bool) -> Result<Option<f64>> {
        let [name, date_name] = [years, date].map(|field| Heading::from(field).name());
        let stated = self.number(years)?;
        let dated = self.signed(date).map(|time| if is_ahead { time } else { -time });
        if let Some(dated) = dated {
            ensure!(dated > 0.0 || !is_ahead, Data, "its {date_name} is not after the valuation date");
            ensure!(dated >= 0.0, Data, "its {date_name} is after the valuation date");
            let agrees = stated.is_none_or(|stated| (stated - dated).abs() <= MAX_DISAGREEMENT);
            ensure!(agrees, Data, "its {name} and its {date_name} differ by over a year; leave one of them out");
        }
        let years = dated.or(stated);
        ensure!(years <= Some(MAX_YEARS), Data, "its {name} may be at most {MAX_YEARS} years");
        Ok(years)
    }

    fn one_life(&mut self, age: Option<f64>, sex: Field, duration: Option<f64>) -> Result<decrements::Life> {
        let decrements = &self.reader.decrements;
        let [table, sex] = [Field::Table, sex].map(|it| self.columns.word(self.row, it));
        // An age may be in whole years, and so under the duration of a policy taken out at birth.
        ensure!(
            age.zip(duration).is_none_or(|(age, duration)| duration < age + MAX_DISAGREEMENT),
            Data,
            "its duration is more than its age"
        );
        let mortality = &decrements.mortality;
        let place = mortality.table_for(table.as_deref(), sex.as_deref().filter(|_| mortality.depends_on_sex()))?;
        let words = sex.as_deref().into_iter().chain(mortality.labels_of(place));
        let scale = decrements.improvement.as_ref().map_or(Ok(0), |improvement| improvement.scale_for(words))?;
        *self.reader.tables.entry(place).or_default() += 1;
        Ok(decrements::Life { table: place, scale, age: age.map(|age| self.nearest_step(age)) })
    }

    fn nearest_step(&self, years: f64) -> usize {
        (years * self.reader.decrements.per_year as f64).round() as usize
    }

    pub(super) fn life(&mut self, benefits: &[Benefit]) -> Result<Life> {
        let years = self.years_or_date(Field::Years, Field::MaturityDate, true)?;
        let duration = self.years_or_date(Field::Duration, Field::IssueDate, false)?;
        let age = self.years_or_date(Field::FirstAge, Field::BirthDate, false)?;
        let second_age = self.years_or_date(Field::SecondAge, Field::SecondBirthDate, false)?;
        if let Some((birth, issue)) = self.signed(Field::BirthDate).zip(self.signed(Field::IssueDate)) {
            ensure!(birth <= issue, Data, "its birth_date is after its issue_date");
        }
        let ends_by_death = benefits.iter().all(|it| matches!(it, Benefit::Lifetime | Benefit::Death))
            && benefits.contains(&Benefit::Lifetime);
        ensure!(years.is_some() || ends_by_death, Data, "it has no years, or maturity_date");
        ensure!(years != Some(0.0), Data, "its years must be above 0");
        ensure!(
            second_age.is_some() || self.columns.word(self.row, Field::SecondSex).is_none(),
            Data,
            "its sex_2 needs an age_2"
        );
        let mortality = &self.reader.decrements.mortality;
        let per_year = self.reader.decrements.per_year;
        // An age without mortality has been asked about for the whole book.
        let may_die = !matches!(mortality, Mortality::None) || self.reader.decrements.says_nobody_dies || age.is_some();
        ensure!(may_die || !benefits.contains(&Benefit::Death), Data, "a death benefit needs the argument mortality");
        if mortality.is_select() && (self.columns.has(Field::Duration) || self.columns.has(Field::IssueDate)) {
            require_duration(duration, "the select mortality")?;
        }
        self.reader.uses_durations |= mortality.steps_of_selection(per_year) > 0;
        let lives = Lives {
            first: self.one_life(age, Field::Sex, duration)?,
            second: second_age.map(|age| self.one_life(Some(age), Field::SecondSex, None)).transpose()?,
            duration: self.nearest_step(duration.unwrap_or(0.0)),
        };
        // Without a time of issue, anniversaries count back from maturity.
        let origin = duration.map(|duration| -duration).or(years).unwrap_or(0.0);
        let fixed = years.map(|years| Timing::new(years, origin, per_year)).transpose()?;
        let deaths = self.reader.decrements.deaths(lives, fixed.map(|timing| timing.steps))?;
        let for_life = || Timing::new(steps_of_life(&deaths) as f64 / per_year as f64, origin, per_year);
        let youngest = age.into_iter().chain(second_age).reduce(f64::min);
        Ok(Life { timing: fixed.map_or_else(for_life, Ok)?, duration, youngest, lives, deaths })
    }

    /// The row's lapse rates. A blank leaves them to the option or the monthly table, if there is one.
    pub(super) fn lapses(&mut self, life: &Life) -> Result<Option<ByStep>> {
        let per_year = self.reader.decrements.per_year;
        let mut lapses = self.by_policy_year(Field::Lapse, life, |yearly| lapses_by_step("lapse", yearly, per_year))?;
        if lapses.is_none() {
            lapses = self.reader.decrements.common_lapses(life.lives.duration, life.timing.steps)?;
            self.reader.uses_common_lapses |= lapses.is_some();
            self.reader.uses_durations |= lapses.as_ref().is_some_and(|lapses| lapses.profile.len() > 1);
        }
        Ok(lapses.filter(|lapses| lapses.profile.iter().any(|&rate| rate > 0.0)))
    }

    pub(super) fn dynamic_lapse(&self, has_lapses: bool) -> Result<Option<DynamicLapse>> {
        self.refuse_without(has_lapses, "a lapse rate", &[Field::LapseSensitivity])?;
        let sensitivity = self.unless_zero(Field::LapseSensitivity)?;
        let bounds = [Field::LapseThreshold, Field::LapseFloor, Field::LapseCap];
        self.refuse_without(sensitivity.is_some(), "a lapse_sensitivity", &bounds)?;
        let Some(sensitivity) = sensitivity else { return Ok(None) };
        let threshold = self.number(Field::LapseThreshold)?.unwrap_or(Field::LapseThreshold.default_value());
        let floor = self.number(Field::LapseFloor)?.unwrap_or(0.0);
        let cap = self.number(Field::LapseCap)?.unwrap_or(Field::LapseCap.default_value());
        ensure!(floor < cap, Data, "its lapse_floor must be below its lapse_cap of {}", show(cap));
        ensure!(threshold.max(cap) < 20.0, Data, "its lapse_threshold and lapse_cap are ratios; give 1.1 for 110%");
        Ok(Some(DynamicLapse { sensitivity, threshold, floor, cap }))
    }
}
