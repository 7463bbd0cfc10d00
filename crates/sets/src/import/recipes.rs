//! Settles which series each column gives and what it holds, from the options and the layout. It asks about the rest.

use super::gather::{Gathered, is_same_name};
use super::keys::{EXCHANGE_RATE, IGNORE, INCOME, INPUT, INPUT_OF, MAP, START, START_OF, UNITS, UNITS_OF, YIELDS};
use super::vendors::{Known, Layout};
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_numerics::Result;
use esgkit_table::names::{has_word, tidy_name};
use esgkit_table::terms::term_of;
use esgkit_table::{Key, Options, list, quoted, suggest};

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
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

impl Holds {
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

    pub fn is_by_step(self) -> bool {
        matches!(self, Self::SimpleReturns | Self::LogReturns | Self::Factors)
    }

    /// Whether its series is an index from 1.
    pub fn accumulates(self) -> bool {
        self == Self::Index || self.is_by_step()
    }
}

/// How one series is made from the columns.
#[derive(Clone)]
pub struct Recipe {
    pub series: String,
    pub column: usize,
    pub holds: Holds,
    /// What turns the column's numbers into decimals.
    pub scale: f64,
    /// The column of a fund's income in each step, with its scale.
    pub income: Option<(usize, f64)>,
    /// For a fund in foreign money: the column of its exchange rate, with that rate at step 0 where the user gives it.
    pub exchange_rate: Option<(usize, Option<f64>)>,
    /// The column's number at step 0, where the user gives it.
    pub start: Option<f64>,
    /// Whether its name says that it starts at 1.
    pub starts_at_one: bool,
    /// Whether its name is all that says so.
    pub is_start_assumed: bool,
}

impl Recipe {
    pub fn is_fund(&self) -> bool {
        let is_of_prices = self.series.starts_with("cpi_");
        self.holds.accumulates()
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

/// The columns that the entries of an option such as `map.<series>` name, each with its series.
fn named_columns(key: &Key, headings: &[String], options: &Options) -> Result<Vec<(String, usize)>> {
    let of_series = options.prefixed_lazily(key).into_iter().filter(|(name, _)| !["scenario", "step"].contains(name));
    let find = |(series, heading): (&str, esgkit_table::Tracked<&str>)| {
        let heading = *heading.get();
        let stem = heading
            .rsplit_once('.')
            .filter(|(_, ending)| ending.eq_ignore_ascii_case("csv"))
            .map_or(heading, |it| it.0);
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
        Ok((
            series.to_owned(),
            column.ok_or_else(|| error!(Argument, "the files have no column {}; {}", quoted(heading), hint()))?,
        ))
    };
    of_series.map(find).collect()
}

/// What a column holds: as the user says for its series, as its layout knows, or as the user says for all.
fn holds(known: &Known, options: &Options, unstated: &mut Unstated) -> Result<Holds> {
    let (series, key) = (&known.series, SeriesKey::within_currency(&known.series).1);
    let is_zero_yield = matches!(key, SeriesKey::Curve(Quote::Zero | Quote::RealZero, _));
    if let Some(choice) = options.prefixed_choice(&INPUT_OF, |name| name == series)? {
        let is_of_yields = YIELDS.choices.contains(&choice);
        ensure!(
            is_of_yields == is_zero_yield,
            Argument,
            "input.{series} must be {}",
            list(if is_zero_yield { YIELDS.choices } else { INPUT.choices }, "or")
        );
        return Ok(Holds::named(choice));
    }
    let (general, waiting) = match (known.holds, key) {
        (Some(holds), _) => return Ok(holds),
        (_, SeriesKey::Discount) => return Ok(Holds::Index),
        _ if is_zero_yield => (&YIELDS, &mut unstated.yields),
        (
            _,
            SeriesKey::Curve(..)
            | SeriesKey::IncomeYield(_)
            | SeriesKey::YearlyInflation
            | SeriesKey::LogReturn(_)
            | SeriesKey::Spread { .. },
        ) => return Ok(Holds::Values),
        _ => (&INPUT, &mut unstated.funds),
    };
    let choice = options.optional_choice(general)?;
    waiting.extend(choice.is_none().then(|| series.clone()));
    Ok(choice.map_or(Holds::Values, Holds::named))
}

/// What turns a column of returns or yields into decimals.
fn scale(known: &Known, heading: &str, options: &Options, unstated: &mut Unstated) -> Result<f64> {
    let of_heading = has_word(&tidy_name(heading), &["pct"]).then_some("percent");
    let mut units = options.prefixed_choice(&UNITS_OF, |name| name == known.series)?.or(of_heading);
    if units.is_none() && !known.is_decimal {
        units = options.optional_choice(&UNITS)?;
        unstated.units.extend(units.is_none().then(|| known.series.clone()));
    }
    Ok(match units {
        Some("percent") => 0.01,
        Some("basis_points") => 1e-4,
        _ => 1.0,
    })
}

/// The series of each column, as the options and the layout name them. A column may give several.
fn name_columns(gathered: &Gathered, options: &Options) -> Result<Vec<(usize, Known)>> {
    let (headings, layout) = (&gathered.columns.items, gathered.layout);
    let (mapped, incomes) = (named_columns(&MAP, headings, options)?, named_columns(&INCOME, headings, options)?);
    let leaves_unmapped = options.words(&IGNORE).is_some_and(|entries| entries.iter().any(|entry| entry == "unmapped"));
    let default = |(column, heading): (usize, &String)| match gathered.foreign.get(&column) {
        Some((economy, own)) => layout.knows(own, headings, Some(economy)).abroad(economy),
        None => layout.knows(heading, headings, gathered.economies.chosen()),
    };
    let defaults: Vec<Known> = headings.iter().enumerate().map(default).collect();
    let mut named = Vec::new();
    for (column, default) in defaults.iter().enumerate() {
        let of_column = |entries: &[(String, usize)]| -> Vec<String> {
            entries.iter().filter(|it| it.1 == column).map(|it| it.0.clone()).collect()
        };
        let (mut series, mut funds) = (of_column(&mapped), of_column(&incomes));
        if default.is_income && series.is_empty() && funds.is_empty() {
            // A fund's income follows its price to any new name.
            let is_its_price = |(_, other): &&(String, usize)| defaults[*other].series == default.series;
            funds = mapped.iter().filter(is_its_price).map(|it| it.0.clone()).collect();
        }
        let has_income = incomes.iter().any(|(fund, _)| *fund == default.series);
        if series.is_empty() && funds.is_empty() && (!leaves_unmapped || has_income) {
            if default.is_income { &mut funds } else { &mut series }.push(default.series.clone());
        }
        for name in series {
            // Under a name with another meaning, only a conversion that the layout knows still holds.
            let is_renamed = name != default.series && default.holds == Some(Holds::Values);
            named.push((
                column,
                Known { series: name, holds: default.holds.filter(|_| !is_renamed), is_income: false, ..*default },
            ));
        }
        named.extend(funds.into_iter().map(|series| (column, Known { series, is_income: true, ..*default })));
    }
    Ok(named)
}

pub fn recipes(gathered: &Gathered, options: &Options) -> Result<Vec<Recipe>> {
    let (named, headings) = (name_columns(gathered, options)?, &gathered.columns.items);
    let (mut recipes, mut unstated) = (Vec::new(), Unstated::default());
    for (column, known) in named.iter().filter(|(_, known)| !known.is_income) {
        let (series, heading) = (&known.series, &headings[*column]);
        ensure!(
            !["", "all", "scenario", "step"].contains(&series.as_str()),
            Argument,
            "the column {} needs a name; give one with map.<series>",
            quoted(heading)
        );
        let holds = holds(known, options, &mut unstated)?;
        let has_units = match holds {
            Holds::SimpleReturns | Holds::LogReturns | Holds::Compounded(_) => true,
            Holds::Values => match SeriesKey::within_currency(series).1 {
                SeriesKey::Curve(Quote::Bond | Quote::RealBond, _) => false,
                SeriesKey::Other(_) | SeriesKey::Local(_) => {
                    options.prefixed_lazily(&UNITS_OF).iter().any(|(name, _)| name == series)
                }
                _ => true,
            },
            _ => false,
        };
        let scale_of = |known, heading, unstated: &mut Unstated| scale(known, heading, options, unstated);
        let recipe = Recipe {
            series: series.clone(),
            column: *column,
            holds,
            scale: if has_units { scale_of(known, heading, &mut unstated)? } else { 1.0 },
            income: None,
            exchange_rate: None,
            start: options.prefixed(&START_OF)?.iter().find(|it| it.0 == series).map(|it| it.1),
            starts_at_one: known.holds == Some(Holds::Index),
            is_start_assumed: false,
        };
        ensure!(
            recipe.start.is_none() || !holds.is_by_step(),
            Argument,
            "option start.{series} has no effect, as that column holds each step's return; leave it out"
        );
        if let Some((column, income)) = named.iter().find(|(_, other)| other.is_income && other.series == *series) {
            ensure!(
                holds.accumulates() || unstated.funds.contains(series),
                Argument,
                "{series} is no index, so it can have no income"
            );
            let income = Some((*column, scale_of(income, &headings[*column], &mut unstated)?));
            recipes.extend([
                Recipe { income, ..recipe.clone() },
                Recipe { series: SeriesKey::Price(series).to_string(), ..recipe },
            ]);
        } else {
            recipes.push(recipe);
        }
    }
    if let Some((_, income)) =
        named.iter().find(|(_, known)| known.is_income && recipes.iter().all(|it| it.series != known.series))
    {
        fail!(
            Argument,
            "the files have the income of {0}, but no price for it; give map.{0} with that column",
            income.series
        );
    }
    if gathered.layout == Layout::Goes {
        recipes.extend(zero_yields(&recipes, options)?);
    }
    for (place, recipe) in recipes.iter().enumerate() {
        if let Some(other) = recipes[..place]
            .iter()
            .find(|other| SeriesKey::within_currency(&other.series) == SeriesKey::within_currency(&recipe.series))
        {
            let (first, second) = (quoted(&headings[other.column]), quoted(&headings[recipe.column]));
            fail!(
                Argument,
                "the columns {first} and {second} would both be the series {}; give one another name with map.<series>, or leave it out with ignore",
                recipe.series
            );
        }
    }
    if let Some((name, _)) =
        options.prefixed(&START_OF)?.iter().find(|(name, _)| recipes.iter().all(|it| it.series != *name))
    {
        fail!(Argument, "the files have no series {} to start", quoted(name));
    }
    ensure!(!recipes.is_empty(), Data, "the files hold no series that is not left out");
    convert_foreign_funds(&mut recipes, gathered, &unstated, options)?;
    unstated.ask(options);
    Ok(recipes)
}

/// Gives each fund the exchange rate that the user names for it, and asks for that of a foreign economy's fund.
fn convert_foreign_funds(
    recipes: &mut [Recipe],
    gathered: &Gathered,
    unstated: &Unstated,
    options: &Options,
) -> Result<()> {
    for (fund, rate) in options.prefixed_texts(&EXCHANGE_RATE) {
        let is_rate = |recipe: &&Recipe| recipe.series.eq_ignore_ascii_case(rate) && recipe.holds == Holds::Values;
        let Some(rate) = recipes.iter().find(is_rate).map(|rate| (rate.column, rate.start)) else {
            fail!(
                Argument,
                "exchange_rate.{fund} must name a series of levels; give map.{rate} with its column, and input.{rate}=values"
            )
        };
        let is_fund = |recipe: &Recipe| recipe.series == fund && recipe.is_fund();
        ensure!(
            recipes.iter().any(is_fund) || unstated.funds.iter().any(|name| name == fund),
            Argument,
            "the files have no fund {} for an exchange rate to convert; give map.{fund} with its column",
            quoted(fund)
        );
        let is_its_own =
            |recipe: &&mut Recipe| recipe.series == fund || SeriesKey::of(&recipe.series) == SeriesKey::Price(fund);
        recipes.iter_mut().filter(is_its_own).for_each(|recipe| recipe.exchange_rate = Some(rate));
    }
    let is_unconverted = |recipe: &&Recipe| {
        recipe.is_fund() && recipe.exchange_rate.is_none() && gathered.foreign.contains_key(&recipe.column)
    };
    for Recipe { series, .. } in recipes.iter().filter(is_unconverted) {
        options.notes.ask(format!(
            "{series} is in foreign money; give exchange_rate.{series} with the series of its rate, or map it to {series}.local to keep it so"
        ));
    }
    Ok(())
}

/// Spot yields are kept as they are written. Once their compounding is stated, they also give zero yields.
fn zero_yields(recipes: &[Recipe], options: &Options) -> Result<Vec<Recipe>> {
    let Some(choice) = options.optional_choice(&YIELDS)? else { return Ok(Vec::new()) };
    let of_spot = |spot: &Recipe| {
        let series = SeriesKey::Curve(Quote::Zero, term_of(spot.series.strip_prefix("spot.")?)?).to_string();
        Some(Recipe { series, holds: Holds::named(choice), ..spot.clone() })
    };
    Ok(recipes.iter().filter_map(of_spot).collect())
}

/// Gives each index the level at which it starts, for files with no step 0, or asks for it.
pub fn settle_starts(recipes: &mut [Recipe], options: &Options) -> Result<()> {
    let mut unknown = Vec::new();
    for recipe in recipes.iter_mut().filter(|recipe| recipe.holds == Holds::Index && recipe.start.is_none()) {
        let is_deflator = SeriesKey::within_currency(&recipe.series).1 == SeriesKey::Discount;
        let stated = if is_deflator { Some(1.0) } else { options.optional_number(&START)? };
        recipe.is_start_assumed = stated.is_none();
        recipe.start = stated.or(recipe.starts_at_one.then_some(1.0));
        unknown.extend(recipe.start.is_none().then(|| recipe.series.clone()));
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
    let more = (series.len() > 8).then(|| format!("{} more", series.len() - 8));
    list(series.iter().take(8).cloned().chain(more), "and")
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
