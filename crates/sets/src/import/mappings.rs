//! Settles which series each column gives and what it holds, from the options and the layout. It asks about the rest.

use super::gather::{ForeignColumn, Gathered};
use super::header::is_same_name;
use super::keys::{EXCHANGE_RATE, IGNORE, INCOME, INPUT, INPUT_OF, MAP, START, START_OF, UNITS, UNITS_OF, YIELDS};
use super::vendors::{ColumnMeaning, Layout};
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_numerics::Result;
use esgkit_table::names::{has_word, tidy_name};
use esgkit_table::quantity::ratio;
use esgkit_table::terms::term_of;
use esgkit_table::{Key, Options, list, list_at_most, quoted, suggest};

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum ColumnKind {
    /// Values that are kept as they are, in decimals.
    Values,
    /// A cumulative index, from any level.
    Index,
    SimpleReturns,
    LogReturns,
    /// Each step's accumulation factor.
    Factors,
    BondPrices,
    /// Zero-coupon yields that compound so often in a year.
    Compounded(f64),
}

impl ColumnKind {
    fn named(choice: &str) -> Self {
        match choice {
            "index" => Self::Index,
            "simple_returns" => Self::SimpleReturns,
            "log_returns" => Self::LogReturns,
            "factors" => Self::Factors,
            "bond_prices" => Self::BondPrices,
            "annual" => Self::Compounded(1.0),
            "semiannual" => Self::Compounded(2.0),
            _ => Self::Values,
        }
    }

    /// Whether each value is the return of one step.
    pub fn is_per_step(self) -> bool {
        matches!(self, Self::SimpleReturns | Self::LogReturns | Self::Factors)
    }

    /// Whether its series is an index from 1.
    pub fn accumulates(self) -> bool {
        self == Self::Index || self.is_per_step()
    }
}

/// A fund's income in each step.
#[derive(Clone, Copy)]
pub struct Income {
    pub column: usize,
    /// What turns the column's numbers into decimals.
    pub scale: f64,
}

/// The exchange rate of a fund in foreign money.
#[derive(Clone, Copy)]
pub struct ExchangeRate {
    pub column: usize,
    /// The rate at step 0, where the user gives it.
    pub start: Option<f64>,
}

/// How one series is made from the columns.
#[derive(Clone)]
pub struct Mapping {
    pub series: String,
    pub column: usize,
    pub kind: ColumnKind,
    /// What turns the column's numbers into decimals.
    pub scale: f64,
    pub income: Option<Income>,
    pub exchange_rate: Option<ExchangeRate>,
    /// The column's number at step 0, where the user gives it.
    pub start: Option<f64>,
    /// Whether its name says that it starts at 1.
    starts_at_one: bool,
    /// Whether only its name says where it starts.
    pub is_start_assumed: bool,
}

impl Mapping {
    pub fn is_fund(&self) -> bool {
        let is_of_prices = self.series.starts_with("cpi_");
        self.kind.accumulates()
            && !is_of_prices
            && matches!(SeriesKey::within_currency(&self.series).1, SeriesKey::Other(_) | SeriesKey::TotalReturn(_))
    }
}

/// What the user has still to state, by the series that it concerns.
#[derive(Default)]
struct Unstated {
    funds: Vec<String>,
    yields: Vec<String>,
    units: Vec<String>,
}

/// An entry of an option such as `map.<series>`.
struct NamedColumn {
    series: String,
    column: usize,
}

/// The columns that the entries of an option such as `map.<series>` name.
fn named_columns(key: &Key, headings: &[String], options: &Options) -> Result<Vec<NamedColumn>> {
    let of_series = options.prefixed_lazily(key).into_iter().filter(|(name, _)| !["scenario", "step"].contains(name));
    let find = |(series, heading): (&str, esgkit_table::Tracked<&str>)| {
        let heading = *heading.get();
        let stem = heading
            .rsplit_once('.')
            .filter(|(_, ending)| ending.eq_ignore_ascii_case("csv"))
            .map_or(heading, |(stem, _)| stem);
        let column = headings
            .iter()
            .position(|known| known == heading)
            .or_else(|| headings.iter().position(|known| is_same_name(known, stem)));
        let hint = || suggest(heading, headings.iter().map(String::as_str));
        ensure!(
            tidy_name(series) == series,
            Argument,
            "{} cannot name a series; use letters, digits, _ and dots",
            quoted(series)
        );
        let column =
            column.ok_or_else(|| error!(Argument, "the files have no column {}; {}", quoted(heading), hint()))?;
        Ok(NamedColumn { series: series.into(), column })
    };
    of_series.map(find).collect()
}

/// What a column holds: as the user says for its series, as its layout knows, or as the user says for all.
fn column_kind(meaning: &ColumnMeaning, options: &Options, unstated: &mut Unstated) -> Result<ColumnKind> {
    let series = &meaning.series;
    let key = SeriesKey::within_currency(&meaning.series).1;
    let is_zero_yield = matches!(key, SeriesKey::Curve(Quote::Zero | Quote::RealZero, _));
    if let Some(choice) = options.prefixed_choice(&INPUT_OF, |name| name == series)? {
        let is_of_yields = YIELDS.choices.contains(&choice);
        ensure!(
            is_of_yields == is_zero_yield,
            Argument,
            "input.{series} must be {}",
            list(if is_zero_yield { YIELDS.choices } else { INPUT.choices }, "or")
        );
        return Ok(ColumnKind::named(choice));
    }
    let (general, waiting) = match (meaning.kind, key) {
        (Some(kind), _) => return Ok(kind),
        (_, SeriesKey::Discount) => return Ok(ColumnKind::Index),
        _ if is_zero_yield => (&YIELDS, &mut unstated.yields),
        (
            _,
            SeriesKey::Curve(..)
            | SeriesKey::IncomeYield(_)
            | SeriesKey::YearlyInflation
            | SeriesKey::LogReturn(_)
            | SeriesKey::Spread { .. },
        ) => return Ok(ColumnKind::Values),
        _ => (&INPUT, &mut unstated.funds),
    };
    let choice = options.optional_choice(general)?;
    waiting.extend(choice.is_none().then(|| series.clone()));
    Ok(choice.map_or(ColumnKind::Values, ColumnKind::named))
}

/// What turns a column of returns or yields into decimals.
fn scale(meaning: &ColumnMeaning, heading: &str, options: &Options, unstated: &mut Unstated) -> Result<f64> {
    let of_heading = has_word(&tidy_name(heading), &["pct"]).then_some("percent");
    let mut units = options.prefixed_choice(&UNITS_OF, |name| name == meaning.series)?.or(of_heading);
    if units.is_none() && !meaning.is_decimal {
        units = options.optional_choice(&UNITS)?;
        unstated.units.extend(units.is_none().then(|| meaning.series.clone()));
    }
    Ok(units.and_then(ratio).unwrap_or(1.0))
}

/// The series of each column, as the options and the layout name them. A column may give several.
fn name_columns(gathered: &Gathered, options: &Options) -> Result<Vec<(usize, ColumnMeaning)>> {
    let headings = &gathered.columns.items;
    let layout = gathered.layout;
    let mapped = named_columns(&MAP, headings, options)?;
    let incomes = named_columns(&INCOME, headings, options)?;
    let leaves_unmapped = options.words(&IGNORE).is_some_and(|entries| entries.iter().any(|entry| entry == "unmapped"));
    let default = |(column, heading): (usize, &String)| match gathered.foreign.get(&column) {
        Some(ForeignColumn { economy, heading: own }) => {
            layout.meaning_of(own, headings, Some(economy)).abroad(economy)
        }
        None => layout.meaning_of(heading, headings, gathered.economies.chosen()),
    };
    let defaults: Vec<ColumnMeaning> = headings.iter().enumerate().map(default).collect();
    let mut named = Vec::new();
    for (column, default) in defaults.iter().enumerate() {
        let names_in = |entries: &[NamedColumn]| -> Vec<String> {
            entries.iter().filter(|it| it.column == column).map(|it| it.series.clone()).collect()
        };
        let mut series = names_in(&mapped);
        let mut funds = names_in(&incomes);
        if default.is_income && series.is_empty() && funds.is_empty() {
            // A fund's income follows its price to any new name.
            let is_its_price = |other: &&NamedColumn| defaults[other.column].series == default.series;
            funds = mapped.iter().filter(is_its_price).map(|it| it.series.clone()).collect();
        }
        let has_income = incomes.iter().any(|fund| fund.series == default.series);
        if series.is_empty() && funds.is_empty() && (!leaves_unmapped || has_income) {
            if default.is_income { &mut funds } else { &mut series }.push(default.series.clone());
        }
        for name in series {
            // Under a name with another meaning, only a conversion that the layout knows still holds.
            let is_renamed = name != default.series && default.kind == Some(ColumnKind::Values);
            named.push((
                column,
                ColumnMeaning {
                    series: name,
                    kind: default.kind.filter(|_| !is_renamed),
                    is_income: false,
                    ..*default
                },
            ));
        }
        named.extend(funds.into_iter().map(|series| (column, ColumnMeaning { series, is_income: true, ..*default })));
    }
    Ok(named)
}

/// How a series is made from one column, before any income or exchange rate.
fn of_column(
    column: usize,
    heading: &str,
    meaning: &ColumnMeaning,
    options: &Options,
    unstated: &mut Unstated,
) -> Result<Mapping> {
    let series = &meaning.series;
    ensure!(
        !["", "all", "scenario", "step"].contains(&series.as_str()),
        Argument,
        "the column {} needs a name; give one with map.<series>",
        quoted(heading)
    );
    let kind = column_kind(meaning, options, unstated)?;
    let has_units = match kind {
        ColumnKind::SimpleReturns | ColumnKind::LogReturns | ColumnKind::Compounded(_) => true,
        ColumnKind::Values => match SeriesKey::within_currency(series).1 {
            SeriesKey::Curve(Quote::Bond | Quote::RealBond, _) => false,
            SeriesKey::Other(_) | SeriesKey::Local(_) => {
                options.prefixed_lazily(&UNITS_OF).iter().any(|(name, _)| name == series)
            }
            _ => true,
        },
        _ => false,
    };
    let scale = if has_units { scale(meaning, heading, options, unstated)? } else { 1.0 };
    let start = options.prefixed(&START_OF)?.iter().find(|(name, _)| name == series).map(|&(_, start)| start);
    ensure!(
        start.is_none() || !kind.is_per_step(),
        Argument,
        "option start.{series} has no effect, as that column holds each step's return; leave it out"
    );
    Ok(Mapping {
        series: series.clone(),
        column,
        kind,
        scale,
        income: None,
        exchange_rate: None,
        start,
        starts_at_one: meaning.kind == Some(ColumnKind::Index),
        is_start_assumed: false,
    })
}

/// How each series of the set is made.
pub fn settle(gathered: &Gathered, options: &Options) -> Result<Vec<Mapping>> {
    let named = name_columns(gathered, options)?;
    let headings = &gathered.columns.items;
    let mut mappings = Vec::new();
    let mut unstated = Unstated::default();
    for (column, meaning) in named.iter().filter(|(_, meaning)| !meaning.is_income) {
        let series = &meaning.series;
        let mapping = of_column(*column, &headings[*column], meaning, options, &mut unstated)?;
        let Some((column, income)) = named.iter().find(|(_, other)| other.is_income && other.series == *series) else {
            mappings.push(mapping);
            continue;
        };
        ensure!(
            mapping.kind.accumulates() || unstated.funds.contains(series),
            Argument,
            "{series} is no index, so it can have no income"
        );
        let income = Income { column: *column, scale: scale(income, &headings[*column], options, &mut unstated)? };
        mappings.extend([
            Mapping { income: Some(income), ..mapping.clone() },
            Mapping { series: SeriesKey::Price(series).to_string(), ..mapping },
        ]);
    }
    if let Some((_, income)) =
        named.iter().find(|(_, meaning)| meaning.is_income && !has_series(&mappings, &meaning.series))
    {
        fail!(
            Argument,
            "the files have the income of {0}, but no price for it; give map.{0} with that column",
            income.series
        );
    }
    if gathered.layout == Layout::Goes {
        mappings.extend(zero_yields(&mappings, options)?);
    }
    refuse_duplicates(&mappings, headings)?;
    if let Some((name, _)) = options.prefixed(&START_OF)?.iter().find(|(name, _)| !has_series(&mappings, name)) {
        fail!(Argument, "the files have no series {} to start", quoted(name));
    }
    ensure!(!mappings.is_empty(), Data, "the files hold no series that is not left out");
    convert_foreign_funds(&mut mappings, gathered, &unstated, options)?;
    unstated.ask(options);
    Ok(mappings)
}

fn has_series(mappings: &[Mapping], name: &str) -> bool {
    mappings.iter().any(|mapping| mapping.series == name)
}

/// Refuses two columns that would give the same series, however its name is spelt.
fn refuse_duplicates(mappings: &[Mapping], headings: &[String]) -> Result<()> {
    for (place, mapping) in mappings.iter().enumerate() {
        let key = SeriesKey::within_currency(&mapping.series);
        if let Some(other) = mappings[..place].iter().find(|other| SeriesKey::within_currency(&other.series) == key) {
            fail!(
                Argument,
                "the columns {} and {} would both be the series {}; give one another name with map.<series>, or leave it out with ignore",
                quoted(&headings[other.column]),
                quoted(&headings[mapping.column]),
                mapping.series
            );
        }
    }
    Ok(())
}

/// Gives each fund the exchange rate that the user names for it, and asks for that of a foreign economy's fund.
fn convert_foreign_funds(
    mappings: &mut [Mapping],
    gathered: &Gathered,
    unstated: &Unstated,
    options: &Options,
) -> Result<()> {
    for (fund, rate) in options.prefixed_texts(&EXCHANGE_RATE) {
        let is_rate =
            |mapping: &&Mapping| mapping.series.eq_ignore_ascii_case(rate) && mapping.kind == ColumnKind::Values;
        let Some(rate) =
            mappings.iter().find(is_rate).map(|rate| ExchangeRate { column: rate.column, start: rate.start })
        else {
            fail!(
                Argument,
                "exchange_rate.{fund} must name a series of levels; give map.{rate} with its column, and input.{rate}=values"
            )
        };
        let is_fund = |mapping: &Mapping| mapping.series == fund && mapping.is_fund();
        ensure!(
            mappings.iter().any(is_fund) || unstated.funds.iter().any(|name| name == fund),
            Argument,
            "the files have no fund {} for an exchange rate to convert; give map.{fund} with its column",
            quoted(fund)
        );
        let is_its_own =
            |mapping: &&mut Mapping| mapping.series == fund || SeriesKey::of(&mapping.series) == SeriesKey::Price(fund);
        mappings.iter_mut().filter(is_its_own).for_each(|mapping| mapping.exchange_rate = Some(rate));
    }
    let is_unconverted = |mapping: &&Mapping| {
        mapping.is_fund() && mapping.exchange_rate.is_none() && gathered.foreign.contains_key(&mapping.column)
    };
    for Mapping { series, .. } in mappings.iter().filter(is_unconverted) {
        options.notes.ask(format!(
            "{series} is in foreign money; give exchange_rate.{series} with the series of its rate, or map it to {series}.local to keep it so"
        ));
    }
    Ok(())
}

/// The zero yields that spot yields give, once their compounding is stated. The spot yields stay as they are written.
fn zero_yields(mappings: &[Mapping], options: &Options) -> Result<Vec<Mapping>> {
    let Some(choice) = options.optional_choice(&YIELDS)? else { return Ok(Vec::new()) };
    let of_spot = |spot: &Mapping| {
        let series = SeriesKey::Curve(Quote::Zero, term_of(spot.series.strip_prefix("spot.")?)?).to_string();
        Some(Mapping { series, kind: ColumnKind::named(choice), ..spot.clone() })
    };
    Ok(mappings.iter().filter_map(of_spot).collect())
}

/// Gives each index the level at which it starts, for files with no step 0, or asks for it.
pub fn settle_starts(mappings: &mut [Mapping], options: &Options) -> Result<()> {
    let mut unknown = Vec::new();
    for mapping in mappings.iter_mut().filter(|mapping| mapping.kind == ColumnKind::Index && mapping.start.is_none()) {
        let is_deflator = SeriesKey::within_currency(&mapping.series).1 == SeriesKey::Discount;
        let stated = if is_deflator { Some(1.0) } else { options.optional_number(&START)? };
        mapping.is_start_assumed = stated.is_none();
        mapping.start = stated.or(mapping.starts_at_one.then_some(1.0));
        unknown.extend(mapping.start.is_none().then(|| mapping.series.clone()));
    }
    if !unknown.is_empty() {
        options.notes.ask(format!(
            "the files have no step 0, so the starting level of {} is unknown; give start=1, or another level",
            some_of(&unknown)
        ));
    }
    Ok(())
}

fn some_of(series: &[String]) -> String {
    list_at_most(8, series.iter().cloned(), "and")
}

impl Unstated {
    fn ask(mut self, options: &Options) {
        self.units.dedup();
        if let Some(first) = self.funds.first() {
            options.notes.ask(format!(
                "the files do not say what they hold for {}; give input=index for cumulative indices, input=simple_returns, input=log_returns or input=factors for each step's, or input=values for what is no fund, such as an exchange rate. For one series give input.{first}, or leave it out with ignore",
                some_of(&self.funds)
            ));
        }
        if !self.yields.is_empty() {
            options.notes.ask(format!(
                "the files do not say how they give {}; give yields=continuous, yields=annual, yields=semiannual or yields=bond_prices",
                some_of(&self.yields)
            ));
        }
        if !self.units.is_empty() {
            options.notes.ask(format!(
                "the files do not give the units of {}; give units=decimal or units=percent",
                some_of(&self.units)
            ));
        }
    }
}
