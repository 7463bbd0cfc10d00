//! Which scenarios there are, and what users call them.
//!
//! The engine takes scenarios by their place, from 0. A simulated scenario's number is its place, but a stored set keeps
//! the numbers of its files.

use esgkit_numerics::{Result, limits};
use std::sync::Arc;

/// The numbers of a stored set's scenarios, which rise.
#[derive(Clone, PartialEq)]
pub enum Numbers {
    Run { first: u64, count: usize },
    Listed(Arc<[u64]>),
}

impl Numbers {
    pub fn of_sorted(numbers: Vec<u64>) -> Self {
        match numbers[..] {
            [first, .., last] if last - first != numbers.len() as u64 - 1 => Self::Listed(numbers.into()),
            _ => Self::Run { first: numbers.first().copied().unwrap_or(0), count: numbers.len() },
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Run { count, .. } => *count,
            Self::Listed(numbers) => numbers.len(),
        }
    }

    pub fn at(&self, place: u64) -> u64 {
        match self {
            Self::Run { first, .. } => first + place,
            Self::Listed(numbers) => numbers[place as usize],
        }
    }

    pub fn place_of(&self, number: u64) -> Option<u64> {
        match self {
            Self::Run { first, count } => number.checked_sub(*first).filter(|&place| place < *count as u64),
            Self::Listed(numbers) => numbers.binary_search(&number).ok().map(|place| place as u64),
        }
    }
}

#[derive(Clone)]
pub enum Extent {
    /// A random stream, which has a scenario for every number.
    Endless,
    /// A published set that counts from 1. Summaries start at place 0, which therefore repeats the last scenario.
    Published {
        option: &'static str,
        count: u64,
    },
    Stored(Numbers),
}

impl Extent {
    /// The number of the first scenario.
    pub fn first(&self) -> u64 {
        match self {
            Self::Endless => 0,
            Self::Published { .. } => 1,
            Self::Stored(numbers) => numbers.at(0),
        }
    }

    /// The place after the last.
    pub fn end(&self) -> u64 {
        match self {
            Self::Endless => u64::MAX,
            Self::Published { count, .. } => count + 1,
            Self::Stored(numbers) => numbers.count() as u64,
        }
    }

    pub fn number_at(&self, place: u64) -> u64 {
        if let Self::Stored(numbers) = self { numbers.at(place) } else { place }
    }

    /// The place of the scenario that a user names in this argument.
    pub fn place_of(&self, argument: &str, number: u64) -> Result<u64> {
        let first = self.first();
        let Self::Stored(numbers) = self else {
            ensure!(
                number >= first,
                Argument,
                "this stream counts from {first}, so it has no scenario {number}; give {argument}={first}"
            );
            return Ok(number);
        };
        numbers.place_of(number).ok_or_else(|| {
let count = numbers.count();
let last = numbers.at(numbers.count() as u64 - 1);
            error!(
                Argument,
                "the set has no scenario {number}, as its {count} have numbers from {first} to {last}; give {argument}={first}"
            )
        })
    }

    /// Fails unless there is a scenario at each of `count` places from `first`.
    pub fn check(&self, first: u64, count: usize) -> Result<()> {
        check_range(first, count)?;
        let end = first.saturating_add(count as u64);
        match self {
            Self::Endless => {}
            Self::Published { option, count: size } => ensure!(
                count as u64 <= *size && end <= size + 1,
                Argument,
                "{option} has only the scenarios 1 to {size}, and {count} from number {first} were asked for; keep within them (in a summary, with scenarios={size}), or give stream=esgkit"
            ),
            Self::Stored(numbers) => ensure!(
                end <= numbers.count() as u64,
                Argument,
                "the set has only {} scenarios, and these would take {end}; ask for fewer",
                numbers.count()
            ),
        }
        Ok(())
    }
}

pub fn check_range(first: u64, count: usize) -> Result<()> {
    ensure!(limits::SCENARIOS.check(count)? > 0, Argument, "the number of scenarios must be 1 or more");
    ensure!(
        first.checked_add(count as u64 - 1).is_some(),
        Argument,
        "the last scenario's number would overflow 2^64 - 1"
    );
    Ok(())
}
