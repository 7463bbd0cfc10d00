//! Option chains, which give each option's expiry date where the mathematics needs its term.

use super::calendar::precision;
use super::dating::Dating;
use esgkit_numerics::Result;
use esgkit_table::class::plain_number;
use esgkit_table::names::has_word;
use esgkit_table::records::{Field, Records};
use esgkit_table::{Column, Date, keys, quoted, spelling};

const EXPIRY_WORDS: [&str; 8] =
    ["expiry", "expiration", "expire", "exdate", "maturity", "exp", "expirydate", "expirationdate"];
const OPTION_WORDS: [&str; 6] = ["strike", "moneyness", "iv", "implied", "impliedvolatility", "volatility"];
/// A smaller number is a count of days, and not a serial number.
const EARLIEST_SERIAL: f64 = 20_000.0;

/// The field of expiry dates, if these are options.
pub fn expiry(records: &Records) -> Option<usize> {
    records.fields.iter().find(|field| has_word(field.name(), &OPTION_WORDS))?;
    records.fields.iter().position(|field| {
        has_word(field.name(), &EXPIRY_WORDS)
            && field.mostly(|cell| precision(cell) == Some(3) && plain_number(cell).is_none_or(|n| n > EARLIEST_SERIAL))
    })
}

/// Refuses the chains of several days, though not a history of one option.
pub fn refuse_several_days(quoted_on: &Field, dates: &[Date]) -> Result<()> {
    let has_chain = dates.windows(2).filter(|pair| pair[0] == pair[1]).count() > 1;
    ensure!(
        !has_chain || dates.iter().all(|date| *date == dates[0]),
        Data,
        "the options were quoted on several days; keep one with an option such as where.{}={}",
        quoted_on.name(),
        quoted_on.text(0)
    );
    Ok(())
}

/// The column `years`: the days to each expiry over 365, from the option `valuation_date` or else the rows' own dates.
///
/// With neither, the column is unreadable, and says so to whoever needs it.
pub fn terms(dating: &Dating, expiry: usize, quoted_on: Option<&[Date]>) -> Result<Column> {
    let records = dating.records;
    let heading = &records.fields[expiry].heading;
    let day = |text: &str| {
        let day = spelling::unambiguous(text).filter(|date| date.day > 0);
        day.ok_or_else(|| error!(Argument, "option valuation_date must be like 1987-10-19, not {}", quoted(text)))
    };
    let stated = dating.options.text(&keys::VALUATION_DATE).map(day).transpose()?;
    let mut column = Column::new("years", vec![f64::INFINITY; records.rows()]);
    column.aliases = [heading.name.clone()].into();
    let Some(starts) = stated.map(|day| vec![day; records.rows()]).or(quoted_on.map(<[Date]>::to_vec)) else {
        let fault = format!(
            "is not known: {} holds dates, and terms in years are needed; give the day of the quotes with the option \
             valuation_date, or in a column date",
            quoted(&heading.name)
        );
        column.faults = [(records.source_rows[0], fault)].into();
        return Ok(column);
    };
    let years = |(end, start): (&Date, &Date)| f64::from(end.in_days() - start.in_days()) / 365.0;
    column.values = dating.dates(&[expiry])?.iter().zip(&starts).map(years).collect();
    let reason = format!("{} holds expiry dates", quoted(&heading.name));
    dating.trail.announce("dates", format!("counted years of 365 days from {}", starts[0]), reason);
    Ok(column)
}
