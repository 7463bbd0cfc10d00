//! The stated size limits, and allocation that fails with an error instead of aborting the host.

use crate::Result;

/// The maximum number of something that one call accepts.
pub struct Limit {
    pub most: usize,
    pub of: &'static str,
}

pub const ROWS: Limit = Limit { most: 2_000_000, of: "rows of data" };
pub const CELLS: Limit = Limit { most: 20_000_000, of: "cells in one calculated table" };
pub const TABLE_CELLS: Limit = Limit { most: 60_000_000, of: "cells in one table that is read" };
pub const COLUMNS: Limit = Limit { most: 20_000, of: "columns of data" };
pub const FILE: Limit = Limit { most: 500_000_000, of: "bytes in one file" };
pub const UNPACKED: Limit = Limit { most: 500_000_000, of: "bytes in one unpacked workbook" };
pub const OPTIONS: Limit = Limit { most: 1000, of: "options in one call" };
pub const TEXT: Limit = Limit { most: 8_000_000, of: "bytes in one model or option text" };
pub const ENTRIES: Limit = Limit { most: 10_000, of: "entries in one model or part" };
pub const ECONOMY_ENTRIES: Limit = Limit { most: 100_000, of: "entries in one economy" };
pub const CURVE_POINTS: Limit = Limit { most: 2000, of: "points in one curve of a model" };
pub const PARTS: Limit = Limit { most: 250, of: "parts in one economy" };
pub const SHOCKS: Limit = Limit { most: 250, of: "correlated shocks in one economy" };
pub const RATINGS: Limit = Limit { most: 30, of: "ratings in one transition matrix" };
pub const COEFFICIENTS: Limit = Limit { most: 50_000_000, of: "coefficients prepared for one simulation" };
pub const BRIDGE: Limit = Limit { most: 200_000, of: "steps times normal shocks in one Brownian bridge" };
pub const CONTRACTS: Limit = Limit { most: 10_000, of: "contracts or swaption quotes in one call" };
pub const TESTS: Limit = Limit { most: 50_000, of: "tests in one call" };
pub const INSTRUMENTS: Limit = Limit { most: 750, of: "dates of cash flows in one Smith-Wilson fit" };
pub const POLICIES: Limit = Limit { most: 10_000_000, of: "policies in one book" };
pub const GROUPS: Limit = Limit { most: 2000, of: "groups of policies in one result" };
pub const POLICY_STEPS: Limit = Limit { most: 10_000, of: "steps in the term of one policy" };
pub const STEPS: Limit = Limit { most: 1_000_000, of: "steps" };
pub const SCENARIOS: Limit = Limit { most: 2_000_000_000, of: "scenarios in one call" };
pub const STORED_VALUES: Limit = Limit { most: 250_000_000, of: "simulated values held at once" };
pub const SOJOURN_STEPS: Limit = Limit { most: 20_000, of: "steps in an exact two-regime distribution" };
pub const THREE_REGIME_STEPS: Limit = Limit { most: 1200, of: "steps in an exact three-regime distribution" };
pub const POSTERIOR_STEPS: Limit = Limit { most: 2600, of: "steps in a term valued over a posterior" };
pub const LAGS: Limit = Limit { most: 1000, of: "lags" };
pub const DRAWS: Limit = Limit { most: 200_000, of: "draws in each chain" };
pub const SURFACE_CELLS: Limit = Limit { most: 100_000, of: "cells in one surface" };
pub const QUOTES: Limit = Limit { most: 100_000, of: "option quotes" };
pub const CONSTRAINTS: Limit = Limit { most: 200, of: "underlyings and quotes at one term of a canonical valuation" };
pub const OVERLAP: Limit = Limit { most: 1000, of: "overlapping returns or lags" };
pub const STATES: Limit = Limit { most: 64, of: "states in a dynamic linear model" };
pub const REPLICATES: Limit = Limit { most: 1_000_000, of: "bootstrap replicates" };
pub const STUDY_ROWS: Limit = Limit { most: 1000, of: "portfolios times horizons in one study" };
pub const YIELD_WORK: Limit =
    Limit { most: 2_000_000_000, of: "steps in one filter, grid, bootstrap or moving window" };
pub const THREADS: Limit = Limit { most: 1024, of: "threads" };

impl Limit {
    pub fn check(&self, count: usize) -> Result<usize> {
        ensure!(count <= self.most, Limit, "{count} is more than the limit of {} {}", self.most, self.of);
        Ok(count)
    }

    /// Checks a product of sizes, which may overflow.
    pub fn check_product(&self, factors: &[usize]) -> Result<usize> {
        match factors.iter().try_fold(1usize, |product, &factor| product.checked_mul(factor)) {
            Some(product) if product <= self.most => Ok(product),
            _ => {
                let sizes: Vec<String> = factors.iter().map(usize::to_string).collect();
                fail!(Limit, "{} is more than the limit of {} {}", sizes.join(" x "), self.most, self.of)
            }
        }
    }
}

/// An empty vector with room for `len` items.
pub fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| {
        let megabytes = len.saturating_mul(size_of::<T>()) >> 20;
        error!(Memory, "{megabytes} MB of memory could not be allocated; ask for less in one call")
    })?;
    Ok(items)
}

/// Fails unless this much memory can be had now. It goes before work that allocates in many small pieces.
pub fn headroom(bytes: usize) -> Result<()> {
    if bytes >= 1 << 20 {
        std::hint::black_box(reserved::<u8>(bytes)?);
    }
    Ok(())
}

/// `vec![value; len]` for a size that the user chose.
pub fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut items = reserved(len)?;
    items.resize(len, value);
    Ok(items)
}
