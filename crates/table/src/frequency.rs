//! How often a series is observed, as its dates show.

use super::Date;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Daily,
    Weekly,
    /// Every so many months: 1, 3, 6 or 12.
    Months(i32),
    Irregular,
}

/// The most days from one daily price to the next that holidays explain.
const LONGEST_CLOSURE: i32 = 14;

fn days(from: Date, to: Date) -> i32 {
    (to.in_days() - from.in_days()).abs()
}

impl Frequency {
    /// The frequency by the median step, so that gaps do not disturb it. One date has no frequency.
    pub fn of(dates: &[Date]) -> Option<Self> {
        let mut steps: Vec<i32> = dates.windows(2).map(|pair| days(pair[0], pair[1])).collect();
        let middle = steps.len().checked_sub(1)? / 2;
        Some(match steps.select_nth_unstable(middle).1 {
            1..=4 => Self::Daily,
            6..=8 => Self::Weekly,
            26..=35 => Self::Months(1),
            85..=97 => Self::Months(3),
            175..=190 => Self::Months(6),
            355..=375 => Self::Months(12),
            _ => Self::Irregular,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Daily => "daily",
            Self::Weekly => "weekly",
            Self::Months(1) => "monthly",
            Self::Months(3) => "quarterly",
            Self::Months(6) => "half-yearly",
            Self::Months(_) => "annual",
            Self::Irregular => "irregular",
        }
    }

    /// Whether these dates are one period apart.
    pub fn fits(self, from: Date, to: Date) -> bool {
        match self {
            Self::Daily => days(from, to) <= LONGEST_CLOSURE,
            Self::Weekly => (3..=11).contains(&days(from, to)),
            Self::Months(months) => (15 * months..=45 * months).contains(&days(from, to)),
            Self::Irregular => true,
        }
    }

    pub fn periods_per_year(self, dates: &[Date]) -> Option<f64> {
        match self {
            Self::Months(months) => Some(f64::from(12 / months)),
            Self::Weekly => Some(52.0),
            Self::Irregular => None,
            Self::Daily if dates.iter().all(|date| (1..=5).contains(&(date.in_days() % 7))) => Some(252.0),
            Self::Daily => {
                let steps = dates.windows(2).map(|pair| days(pair[0], pair[1])).filter(|&step| step <= LONGEST_CLOSURE);
                let rate = 365.25 * steps.clone().count() as f64 / f64::from(steps.sum::<i32>());
                [252.0, 365.0].into_iter().find(|usual| (rate / usual - 1.0).abs() < 0.15)
            }
        }
    }
}

/// The share of steps that go one way and fit a usual frequency: 1 for a clean series, newest or oldest first.
pub fn regularity(dates: &[Date]) -> f64 {
    let Some(frequency) = Frequency::of(dates).filter(|&found| found != Frequency::Irregular) else { return 0.0 };
    let fitting = |direction: Ordering| {
        dates.windows(2).filter(|pair| pair[0].cmp(&pair[1]) == direction && frequency.fits(pair[0], pair[1])).count()
    };
    fitting(Ordering::Less).max(fitting(Ordering::Greater)) as f64 / (dates.len() - 1) as f64
}
