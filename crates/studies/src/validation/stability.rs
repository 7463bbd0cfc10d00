//! Parameter stability for any model: estimates over growing sub-periods (Şahin and Levitan's section 3.6).

use esgkit_core::model::Model;
use esgkit_numerics::{Result, parallel};
use esgkit_table::{Key, Options, keys};
use std::ops::Range;

pub const SHORTEST: Key = Key::new("shortest", "");
pub const SHIFT: Key = Key::new("shift", "").about("validation stability");

/// The fit to one sub-period.
pub struct SubPeriod {
    /// Whether it starts with the data and ends at `row`, or starts at `row` and ends with the data.
    pub is_earlier: bool,
    pub row: usize,
    /// There is no model where the fit failed or did not converge.
    pub model: Option<Model>,
}

/// The lengths of the sub-periods, where the user does not leave them to the data.
pub struct Schedule {
    shortest: Option<usize>,
    shift: Option<usize>,
    threads: usize,
}

impl Schedule {
    pub fn from_options(options: &Options) -> Result<Self> {
        let shortest = options.optional_count(&SHORTEST)?;
        let shift = options.optional_count(&SHIFT)?;
        Ok(Self { shortest, shift, threads: keys::threads(options)? })
    }
}

/// The fits to the earlier and then the later sub-periods of so many rows, in order of time.
pub fn sub_periods(
    rows: usize,
    schedule: &Schedule,
    fit: impl Fn(Range<usize>) -> Result<Model> + Sync,
) -> Result<Vec<SubPeriod>> {
    let shortest = schedule.shortest.unwrap_or((rows / 5).max(25));
    ensure!(
        shortest < rows,
        Data,
        "the data have {rows} rows, no more than the shortest sub-period of {shortest}; lower the option shortest"
    );
    let shift = schedule.shift.unwrap_or((rows - shortest + 1).div_ceil(60));
    let lengths: Vec<usize> = (shortest..=rows).rev().step_by(shift).collect();
    ensure!(
        lengths.len() <= 5000,
        Limit,
        "{} sub-periods are more than the limit of 5000; raise the option shift",
        lengths.len()
    );
    let earlier = lengths.iter().rev().map(|&length| (true, 0..length));
    let spans: Vec<_> = earlier.chain(lengths.iter().map(|&length| (false, rows - length..rows))).collect();
    parallel::map(schedule.threads, spans.len(), |index| {
        let (is_earlier, span) = spans[index].clone();
        let model = match fit(span.clone()) {
            Err(error) if error.is_fatal() => return Err(error),
            fitted => fitted.ok().filter(|model| !model.spec().has_failed()),
        };
        Ok(SubPeriod { is_earlier, row: if is_earlier { span.end - 1 } else { span.start }, model })
    })
}
