//! What a reader must know of a set besides its values: the field `contents` of its manifest.

use esgkit_core::model::process::{Measure, Tails};
use esgkit_core::model::series::Description;
use esgkit_core::model::stored::Contents;
use esgkit_core::model::{Model, Name, Numbers, ShortRate};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::limits::{self, Limit};
use serde::{Deserialize, Serialize};

// The limits on a set that is imported or read.
pub const SERIES: Limit = Limit { most: 2000, of: "series in one set" };
pub const SCENARIO_VALUES: Limit = Limit { most: 4_000_000, of: "values in one scenario of a set" };
pub const LISTED_SCENARIOS: Limit = Limit { most: 5_000_000, of: "scenarios in one imported set" };

#[derive(Clone)]
pub struct Facts {
    pub contents: Contents,
    /// False if the scenarios came from a fit to undated data, so that they count only in steps.
    pub has_frequency: bool,
    pub measure: Measure,
    pub main_series: Option<Name>,
    pub ranking_yield: Option<Name>,
    pub short_rate: Option<ShortRate>,
    /// Whether an imported set's scenarios come in antithetic pairs. An exported one's options say so.
    pub is_antithetic: bool,
}

/// The measure that a manifest or an option names.
pub fn measure_named(name: &str) -> Option<Measure> {
    match name {
        "risk_neutral" => Some(Measure::RiskNeutral),
        "real_world" => Some(Measure::RealWorld),
        _ => None,
    }
}

/// Rising numbers as text, in which `12:360:12` stands for every twelfth from 12 to 360, and `1:5` for all of those.
fn runs(numbers: impl Iterator<Item = u64>) -> String {
    let mut numbers = numbers.peekable();
    let mut runs = Vec::new();
    while let Some(first) = numbers.next() {
        let mut last = first;
        let stride = numbers.peek().map_or(1, |next| next - first);
        while let Some(next) = numbers.next_if(|next| next - last == stride) {
            last = next;
        }
        runs.push(match stride {
            _ if first == last => first.to_string(),
            1 => format!("{first}:{last}"),
            _ => format!("{first}:{last}:{stride}"),
        });
    }
    runs.join(",")
}

/// The numbers in text that [`runs`] wrote, if they rise and there are from 1 to `max_count` of them.
fn numbers_in(text: &str, max_count: usize) -> Option<Vec<u64>> {
    let mut numbers = Vec::new();
    for run in text.split(',') {
        let ends: Vec<u64> = run.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        let stride = usize::try_from(ends.get(2).copied().unwrap_or(1)).ok().filter(|&stride| stride > 0)?;
        numbers
            .extend((ends[0]..=*ends.get(1).unwrap_or(&ends[0])).step_by(stride).take(max_count + 1 - numbers.len()));
        if numbers.len() > max_count {
            return None;
        }
    }
    (!numbers.is_empty() && numbers.is_sorted_by(|a, b| a < b)).then_some(numbers)
}

fn scenario_numbers(text: &str) -> Option<Numbers> {
    let whole_run = || {
        let (first, last) = text.split_once(':')?;
        let first: u64 = first.parse().ok()?;
        let count = usize::try_from(last.parse::<u64>().ok()?.checked_sub(first)?).ok()?.checked_add(1)?;
        Some(Numbers::Run { first, count: limits::SCENARIOS.check(count).ok()? })
    };
    whole_run().or_else(|| numbers_in(text, LISTED_SCENARIOS.most).map(Numbers::of_sorted))
}

impl Facts {
    /// Whether a manifest would hold the same for both.
    pub fn is_same_as(&self, other: &Self) -> bool {
        StoredFacts::from(self) == StoredFacts::from(other)
    }

    /// The facts of the scenarios with these numbers that a plan gives.
    pub fn of(model: &Model, plan: &Plan, simulation: &Simulation, seed: u64, numbers: Numbers) -> Self {
        let abilities = model.abilities();
        let if_kept = |name: &Option<Name>| name.clone().filter(|name| plan.series().contains(&name.as_ref()));
        let is_risk_neutral = model.is_risk_neutral() || simulation.market.peek().is_some();
        let series = plan.descriptions().iter().map(|series| Description { is_default: true, ..series.clone() });
        Self {
            contents: Contents {
                series: series.collect(),
                periods_per_year: model.spec().periods_per_year,
                steps: plan.kept_steps().collect(),
                numbers,
                seed,
            },
            has_frequency: model.spec().has_frequency,
            measure: if is_risk_neutral { Measure::RiskNeutral } else { Measure::RealWorld },
            main_series: if_kept(&abilities.main_series),
            ranking_yield: if_kept(&abilities.ranking_yield),
            short_rate: abilities.short_rate.clone().filter(|rate| plan.series().contains(&rate.series.as_ref())),
            is_antithetic: false,
        }
    }
}

/// The facts as the manifest holds them. What is false, infinite or unknown is left out.
#[derive(Serialize, Deserialize, PartialEq)]
pub struct StoredFacts {
    measure: String,
    periods_per_year: Option<f64>,
    scenarios: String,
    antithetic: Option<bool>,
    steps: String,
    series: Vec<StoredSeries>,
    main_series: Option<Name>,
    ranking_yield: Option<Name>,
    short_rate: Option<Name>,
    short_rate_compounding: Option<f64>,
}

#[derive(Serialize, Deserialize, PartialEq)]
struct StoredSeries {
    name: Name,
    start: Option<f64>,
    fund: Option<bool>,
    moments_below: Option<f64>,
    moments_of_moves_below: Option<f64>,
}

impl From<&Facts> for StoredFacts {
    fn from(facts: &Facts) -> Self {
        let Contents { series, periods_per_year, steps, numbers, .. } = &facts.contents;
        let describe = |series: &Description| StoredSeries {
            name: series.name.clone(),
            start: series.start,
            fund: series.is_fund.then_some(true),
            moments_below: Some(series.tails.values),
            moments_of_moves_below: Some(series.tails.moves),
        };
        Self {
            measure: if facts.measure == Measure::RiskNeutral { "risk_neutral" } else { "real_world" }.into(),
            periods_per_year: facts.has_frequency.then_some(*periods_per_year),
            scenarios: match numbers {
                Numbers::Run { first, count } => format!("{first}:{}", first + (*count as u64 - 1)),
                Numbers::Listed(listed) => runs(listed.iter().copied()),
            },
            antithetic: facts.is_antithetic.then_some(true),
            steps: runs(steps.iter().map(|&step| step as u64)),
            series: series.iter().map(describe).collect(),
            main_series: facts.main_series.clone(),
            ranking_yield: facts.ranking_yield.clone(),
            short_rate: facts.short_rate.as_ref().map(|rate| rate.series.clone()),
            short_rate_compounding: facts.short_rate.as_ref().and_then(|rate| rate.compounding),
        }
    }
}

impl StoredFacts {
    /// The facts, if they are valid.
    pub fn checked(self, seed: u64) -> Option<Facts> {
        let describe = |series: StoredSeries| {
            let [values, moves] =
                [series.moments_below, series.moments_of_moves_below].map(|it| it.unwrap_or(f64::INFINITY));
            let start = series.start;
            let is_fund = series.fund == Some(true);
            let name = Some(series.name).filter(|name| !name.is_empty())?;
            Some(Description { name, start, tails: Tails { values, moves }, is_fund, is_default: true })
        };
        let series: Vec<Description> = self.series.into_iter().map(describe).collect::<Option<_>>()?;
        let steps = numbers_in(&self.steps, limits::STEPS.most)?;
        let is_in_range = steps[0] > 0 && steps[steps.len() - 1] <= limits::STEPS.most as u64 && !series.is_empty();
        Some(Facts {
            contents: Contents {
                series,
                periods_per_year: esgkit_table::keys::periods_per_year(self.periods_per_year.unwrap_or(12.0)).ok()?,
                steps: is_in_range.then(|| steps.into_iter().map(|step| step as usize).collect())?,
                numbers: scenario_numbers(&self.scenarios)?,
                seed,
            },
            has_frequency: self.periods_per_year.is_some(),
            measure: measure_named(&self.measure)?,
            main_series: self.main_series,
            ranking_yield: self.ranking_yield,
            short_rate: self.short_rate.map(|series| ShortRate { series, compounding: self.short_rate_compounding }),
            is_antithetic: self.antithetic == Some(true),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{numbers_in, runs};

    #[test]
    fn runs_of_numbers_read_back() {
        for (numbers, text) in
            [(&[7][..], "7"), (&[1, 2, 3, 15, 27, 39, 40], "1:3,15:39:12,40"), (&[17, 204], "17:204:187")]
        {
            assert_eq!(runs(numbers.iter().copied()), text);
            assert_eq!(numbers_in(text, 10).unwrap(), numbers);
        }
        assert!(["3,2", "1:100", "5:1", "1:3:0", ""].iter().all(|text| numbers_in(text, 10).is_none()));
    }
}
