//! The funds' log returns, over the periods that they share.

use super::parameters::check_funds;
use esgkit_numerics::Result;
use esgkit_table::{Column, Frame, Key, Options, Series, keys, list};

pub const FUNDS: Key = Key::new("funds", "");

/// What the only column is called as a fund, unless the user names it.
const ONLY_FUND: &str = "index";

pub struct History {
    pub funds: Vec<String>,
    /// Each fund's log returns, all over the same rows.
    pub returns: Vec<Series>,
    /// Whether each is sure to be in decimals.
    pub are_decimal: bool,
}

impl History {
    pub fn from_options(data: &Frame, options: &Options) -> Result<Self> {
        let named = |(i, column): (usize, &Column)| match column.name.as_str() {
            "" => format!("fund{}", i + 1),
            name => name.into(),
        };
        let funds = match options.words(&FUNDS) {
            Some(funds) => funds.iter().map(|fund| fund.replace([' ', '-'], "_")).collect(),
            None if data.columns().len() == 1 || data.names_a_column() => vec![ONLY_FUND.into()],
            None => data.columns().iter().enumerate().map(named).collect::<Vec<_>>(),
        };
        check_funds(&funds).map_err(|error| match error.kind() {
            esgkit_numerics::ErrorKind::Limit => error,
            _ => {
                error!(Argument, "{error}; choose the columns with the option funds, and rename one with column.<name>")
            }
        })?;
        Self::named_from_options(data, &funds, options)
    }

    /// Reads the returns of these funds. The options are those with which the data were read.
    pub fn named_from_options(data: &Frame, funds: &[String], options: &Options) -> Result<Self> {
        let data = &data.or_named(&funds.iter().map(String::as_str).collect::<Vec<_>>());
        let is_only = funds == [ONLY_FUND] && (data.names_a_column() || data.find(&[ONLY_FUND]).is_none());
        ensure!(
            is_only || !data.names_a_column(),
            Argument,
            "a joint model's columns are its funds; leave out the option column"
        );
        let alone = |column: &Column| data.clone().read_as(&options.or_else(&keys::COLUMN, &column.name));
        let mut returns = Vec::new();
        let mut are_decimal = true;
        for fund in funds {
            let own = if is_only { data.clone() } else { alone(data.require(&[fund])?) };
            returns.push(own.returns()?);
            are_decimal &= own.returns_are_decimal()?;
        }
        let shared = returns
            .iter()
            .fold(0..usize::MAX, |rows, own| rows.start.max(own.rows().start)..rows.end.min(own.rows().end));
        ensure!(!shared.is_empty(), Data, "the funds {} have no period in common", list(funds, "and"));
        // Prices give one return fewer than a column of returns beside them.
        let is_longer = |own: &Series| own.rows().start + 1 < shared.start || own.rows().end > shared.end;
        let longer: Vec<&String> =
            funds.iter().zip(&returns).filter(|(_, own)| is_longer(own)).map(|(fund, _)| fund).collect();
        if !longer.is_empty() {
            let remedy = match data.dates() {
                Some(dates) => {
                    format!("give from={};to={}", dates[shared.start.saturating_sub(1)], dates[shared.end - 1])
                }
                None => "leave out the other rows".into(),
            };
            data.notes.ask(format!(
                "the funds share only the periods from {} to {}, so other returns of {} cannot be used; {remedy}",
                data.place(shared.start),
                data.place(shared.end - 1),
                list(longer, "and")
            ));
        }
        data.notes.settled()?;
        let cut = |own: &Series| Series {
            first_row: shared.start,
            values: shared.clone().filter_map(|row| own.at(row)).collect(),
        };
        Ok(Self { funds: funds.to_vec(), returns: returns.iter().map(cut).collect(), are_decimal })
    }
}
