//! Parameter stability for any model: estimates over growing sub-periods (Şahin and Levitan's section 3.6).

use super::Model;
use super::wilkie::{Cascade, FIRST_ROW};
use crate::data::{Frame, Key, Options, keys};
use crate::error::Result;
use crate::numerics::parallel;

pub const SHORTEST: Key = Key::new(
    "shortest",
    "",
    "The rows in the shortest sub-period. The default is 25, or a fifth of the data if that is more.",
);
pub const SHIFT: Key =
    Key::new("shift", "", "The rows that each sub-period adds. The default gives at most 60 of each kind.");

/// The fit to one sub-period.
pub struct SubPeriod {
    /// Whether it starts with the data and ends at `row`, or starts at `row` and ends with the data.
    pub is_earlier: bool,
    pub row: usize,
    /// `None` where the fit failed or did not converge.
    pub model: Option<Model>,
}

/// The fit to all the data, and then to the earlier and the later sub-periods in order of time.
pub fn sub_periods(name: &str, data: &Frame, options: &Options) -> Result<(Model, Vec<SubPeriod>)> {
    let whole = Model::fit(name, data, options)?;
    let rows = data.rows();
    let shortest = options.optional_count(&SHORTEST)?.unwrap_or((rows / 5).max(25));
    ensure!(
        shortest < rows,
        Data,
        "the data have {rows} rows, no more than the shortest sub-period of {shortest}; lower the option shortest"
    );
    let shift = options.optional_count(&SHIFT)?.unwrap_or((rows - shortest + 1).div_ceil(60));
    let lengths: Vec<usize> = (shortest..=rows).rev().step_by(shift).collect();
    ensure!(
        lengths.len() <= 5000,
        Limit,
        "{} sub-periods are more than the limit of 5000; raise the option shift",
        lengths.len()
    );
    let earlier = lengths.iter().rev().map(|&length| (true, 0..length));
    let spans: Vec<_> = earlier.chain(lengths.iter().map(|&length| (false, rows - length..rows))).collect();
    let fits = parallel::map(keys::threads(options)?, spans.len(), |index| {
        let (is_earlier, span) = spans[index].clone();
        let fitted = match whole.downcast::<Cascade>() {
            Some(_) => {
                Model::fit(name, &data.slice(0..span.end), &options.or_else(&FIRST_ROW, &span.start.to_string()))
            }
            None => Model::fit(name, &data.slice(span.clone()), options),
        };
        let model = match fitted {
            Err(error) if error.is_fatal() => return Err(error),
            fitted => fitted
                .ok()
                .filter(|model| model.spec().reported("converged").is_none_or(|flag| flag.number() == Some(1.0))),
        };
        Ok(SubPeriod { is_earlier, row: if is_earlier { span.end - 1 } else { span.start }, model })
    })?;
    Ok((whole, fits))
}
