//! Reads a table of policies, and refuses a row that cannot mean what it says.

use super::decrements::{Decrements, Life};
use super::mortality::Mortality;
use super::policy::{Annuity, Policy};
use crate::data::{Cell, Listing, Notes, list, quoted, suggest};
use crate::error::Result;
use crate::numerics::check::{self, show};
use crate::numerics::{limits, progress};
use std::cell::LazyCell;
use std::collections::HashSet;

/// The id of a result's row for the whole book.
pub const TOTAL: &str = "total";
const BENEFITS: [&str; 4] = ["maturity", "death", "withdrawal", "annuity"];
const COLUMNS: [&str; 23] = [
    "id",
    "benefit",
    "fund",
    "guarantee",
    "years",
    "fee",
    "count",
    "mix",
    "age",
    "duration",
    "table",
    "sex",
    "lapse",
    "lapse_sensitivity",
    "rollup",
    "rollup_years",
    "ratchet_years",
    "renewal_years",
    "withdrawals_per_year",
    "withdrawal",
    "annuity_rate",
    "annuity_years",
    "annuity_refund",
];
/// The columns that a heading may state to be in per cent.
const RATES: [&str; 5] = ["fee", "lapse", "rollup", "annuity_rate", "annuity_refund"];
const LONGEST_TERM: f64 = 150.0;

pub struct Book {
    pub policies: Vec<Policy>,
    /// The series that any policy holds.
    pub funds: Vec<String>,
    pub per_year: usize,
}

/// What reading a row needs, beside the row.
struct Reader<'a> {
    listing: &'a Listing<'a>,
    /// The place of each of [`COLUMNS`].
    columns: [Option<usize>; COLUMNS.len()],
    /// Each column of weights, with its fund.
    weights: Vec<(usize, &'a str)>,
    offered: &'a [String],
    default_fund: &'a dyn Fn() -> Result<String>,
    held: Vec<String>,
    decrements: Decrements,
    row: usize,
    /// Each doubt, with the first row that raised it.
    doubts: Vec<(&'static str, usize)>,
}

impl Book {
    /// `offered` are the model's funds, and `default_fund` the one for a policy that names none.
    pub fn read(
        listing: &Listing,
        offered: &[String],
        default_fund: impl FnOnce() -> Result<String>,
        decrements: Decrements,
        notes: &Notes,
    ) -> Result<Self> {
        ensure!(limits::POLICIES.check(listing.rows())? > 0, Data, "the table has no policies");
        // Unless a policy needs it, the option that chooses it has no effect.
        let default_fund = LazyCell::new(default_fund);
        let columns = COLUMNS.map(|name| listing.position(name));
        let weights: Vec<(usize, &str)> = listing
            .names()
            .enumerate()
            .filter_map(|(column, name)| Some((column, name.strip_prefix("weight")?.strip_prefix(['.', '_'])?)))
            .collect();
        for (column, name) in
            listing.names().enumerate().filter(|(column, name)| !name.is_empty() && !columns.contains(&Some(*column)))
        {
            let meant = COLUMNS.iter().find(|known| {
                known.len() > 4
                    && listing.find(&[known]).is_none()
                    && (strsim::damerau_levenshtein(known, name) <= 2 || known.starts_with(name))
            });
            match meant {
                _ if weights.iter().any(|weight| weight.0 == column) => {}
                Some(meant) => notes
                    .warn(format!("the column {} of the policies was not used; did you mean {meant}?", quoted(name))),
                None => notes.add(format!("the column {} of the policies was not used", quoted(name))),
            }
        }
        ["benefit", "fund", "years"].iter().try_for_each(|name| listing.require(&[name]).map(drop))?;
        if matches!(decrements.mortality, Mortality::None) {
            notes.add("no mortality was given, so nobody dies".into());
        }
        let per_year = decrements.per_year;
        let mut reader = Reader {
            listing,
            columns,
            weights,
            offered,
            default_fund: &|| Result::clone(&default_fund),
            held: Vec::new(),
            decrements,
            row: 0,
            doubts: Vec::new(),
        };
        limits::headroom(400 * listing.rows())?;
        let (mut policies, mut ids) = (limits::reserved(listing.rows())?, HashSet::new());
        for row in 0..listing.rows() {
            progress::report(0.0)?;
            reader.row = row;
            let id = reader.column("id").map_or((row + 1).into(), |column| listing.cell(row, column).clone());
            let (key, place) = (id.to_string().trim().to_owned(), || format!("{} (id {id})", listing.place(row)));
            ensure!(
                !key.is_empty() && !key.eq_ignore_ascii_case(TOTAL),
                Data,
                "{} needs an id, other than {TOTAL}",
                listing.place(row)
            );
            ensure!(
                ids.insert(key),
                Data,
                "{} repeats an earlier row's id; give each its own, or use the column count",
                place()
            );
            policies.push(reader.policy(id.clone()).map_err(|error| error.within(place()))?);
        }
        reader
            .doubts
            .iter()
            .for_each(|(doubt, row)| notes.warn(format!("{doubt}, first in {} of the policies", listing.place(*row))));
        Ok(Self { policies, funds: reader.held, per_year })
    }

    pub fn steps(&self) -> usize {
        self.policies.iter().map(|policy| policy.steps).max().unwrap_or(1)
    }

    pub fn years(&self) -> usize {
        self.steps().div_ceil(self.per_year)
    }
}

impl Reader<'_> {
    fn column(&self, name: &str) -> Option<usize> {
        self.columns[COLUMNS.iter().position(|known| *known == name)?]
    }

    fn word(&self, name: &str) -> Option<String> {
        self.column(name).map(|column| self.listing.word(self.row, column)).filter(|word| !word.is_empty())
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        let read = if RATES.contains(&name) { Listing::rate } else { Listing::number };
        let value = self.column(name).map_or(Ok(None), |column| read(self.listing, self.row, column))?;
        value.map(|value| check::non_negative(name, value)).transpose()
    }

    /// Whether the table has this column and the row has no figure in it, as after a failed lookup.
    fn is_gap(&self, name: &str) -> Result<bool> {
        Ok(self.column(name).is_some() && self.number(name)?.is_none())
    }

    /// A figure for which 0 and a blank both mean none.
    fn unless_zero(&self, name: &str) -> Result<Option<f64>> {
        Ok(self.number(name)?.filter(|&value| value > 0.0))
    }

    fn doubt(&mut self, is_doubtful: bool, doubt: &'static str) {
        if is_doubtful && self.doubts.iter().all(|known| known.0 != doubt) {
            self.doubts.push((doubt, self.row));
        }
    }

    /// A span of years as a whole number of steps.
    fn steps(&self, name: &str, years: f64) -> Result<usize> {
        let (per_year, steps) = (self.decrements.per_year, years * self.decrements.per_year as f64);
        ensure!(years <= LONGEST_TERM, Data, "{name} may be at most {LONGEST_TERM} years, not {}", show(years));
        ensure!(
            steps > 0.5 && (steps - steps.round()).abs() < 0.07,
            Data,
            "{name} makes {} of the model's steps, of which there are {per_year} a year; it must make a whole number, 1 or more",
            show((steps * 1e3).round() / 1e3)
        );
        limits::POLICY_STEPS.check(steps.round() as usize)
    }

    fn interval(&self, name: &str) -> Result<Option<usize>> {
        self.unless_zero(name)?.map(|years| self.steps(name, years)).transpose()
    }

    fn benefits(&self) -> Result<[bool; 4]> {
        let (text, mut chosen) = (self.word("benefit").ok_or_else(|| error!(Data, "it has no benefit"))?, [false; 4]);
        for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !["", "and"].contains(word)) {
            let unknown = || error!(Data, "unknown benefit {}; {}", quoted(word), suggest(word, BENEFITS));
            chosen[BENEFITS.iter().position(|known| *known == word).ok_or_else(unknown)?] = true;
        }
        ensure!(chosen.contains(&true), Data, "it has no benefit");
        Ok(chosen)
    }

    fn mix(&mut self) -> Result<Box<[(usize, f64)]>> {
        let mut shares: Vec<(String, f64)> = Vec::new();
        for &(column, fund) in &self.weights {
            shares.extend(self.listing.number(self.row, column)?.map(|share| (fund.to_owned(), share)));
        }
        if let Some(text) = self.word("mix") {
            ensure!(shares.is_empty(), Data, "it has both a mix and weights; keep one");
            for holding in text.split([',', ' ', '+', ';']).filter(|holding| !holding.is_empty()) {
                let (fund, share) = holding.split_once(':').unwrap_or((holding, "1"));
                shares.push((
                    fund.into(),
                    share
                        .parse()
                        .map_err(|_| error!(Data, "mix must be like shares:0.6 bonds:0.4, not {}", quoted(&text)))?,
                ));
            }
        }
        if shares.is_empty() {
            let fund = (self.default_fund)().map_err(|error| error.within("it names no fund in a column mix"))?;
            shares.push((fund, 1.0));
        }
        let total: f64 = shares.iter().map(|share| share.1).sum();
        ensure!((total - 1.0).abs() < 1e-4, Data, "its weights add up to {}, not 1", show((total * 1e9).round() / 1e9));
        ensure!(shares.iter().all(|share| share.1 >= 0.0), Data, "its weights must be 0 or more");
        shares
            .iter()
            .filter(|share| share.1 > 0.0)
            .map(|(fund, share)| Ok((self.place_of(fund)?, share / total)))
            .collect()
    }

    /// A fund's place among those that the book holds.
    fn place_of(&mut self, fund: &str) -> Result<usize> {
        // A header's dots may have become underscores.
        let is_named = |known: &String| {
            known.len() == fund.len() && known.chars().zip(fund.chars()).all(|(a, b)| a == b || (a, b) == ('.', '_'))
        };
        if let Some(place) = self.held.iter().position(is_named) {
            return Ok(place);
        }
        let unknown = || error!(Data, "the model has no fund {}; use {}", quoted(fund), list(self.offered, "or"));
        self.held.push(self.offered.iter().find(|known| is_named(known)).ok_or_else(unknown)?.clone());
        Ok(self.held.len() - 1)
    }

    fn life(&self) -> Result<Life> {
        let in_steps = |name: &str| {
            let years = self.number(name)?;
            ensure!(
                years.is_none_or(|years| years <= LONGEST_TERM),
                Data,
                "its {name} of {} years is beyond any table",
                show(years.unwrap_or_default())
            );
            Ok(years.map(|years| (years * self.decrements.per_year as f64).round() as usize))
        };
        let table = self.decrements.mortality.table_named(self.word("table").or(self.word("sex")).as_deref())?;
        Ok(Life { table, age: in_steps("age")?, duration: in_steps("duration")?.unwrap_or(0) })
    }

    fn withdrawal(&self, guarantee: f64, steps: usize) -> Result<(usize, f64)> {
        let frequency = self.unless_zero("withdrawals_per_year")?.unwrap_or(1.0);
        let interval = self.steps("the time between withdrawals", 1.0 / frequency)?;
        Ok((
            interval,
            self.unless_zero("withdrawal")?
                .map_or(guarantee / steps.div_ceil(interval) as f64, |yearly| yearly / frequency),
        ))
    }

    fn annuity(&mut self, life: Life, steps: usize) -> Result<Box<Annuity>> {
        let rate = self.unless_zero("annuity_rate")?.ok_or_else(|| {
            error!(Data, "an annuity needs the column annuity_rate: the yearly payment for each unit, such as 0.111")
        })?;
        let years = self.unless_zero("annuity_years")?.map(|years| check::whole("annuity_years", years)).transpose()?;
        let refund = self.number("annuity_refund")?.unwrap_or(0.0);
        ensure!(
            years.is_none_or(|years| years <= LONGEST_TERM as usize),
            Data,
            "annuity_years may be at most {LONGEST_TERM}"
        );
        ensure!(
            rate < 2.0 && refund <= 1.0,
            Data,
            "annuity_rate and annuity_refund are for each unit of the proceeds; give 0.111 for 11.1%"
        );
        ensure!(refund == 0.0 || years.is_some(), Data, "annuity_refund needs the column annuity_years");
        Ok(Box::new(Annuity { rate, survival: self.decrements.survival(life, steps, years)?, refund }))
    }

    fn policy(&mut self, id: Cell) -> Result<Policy> {
        let [on_maturity, on_death, has_withdrawals, has_annuity] = self.benefits()?;
        let needed = |name: &str| self.number(name)?.ok_or_else(|| error!(Data, "it has no {name}"));
        let (fund, steps) = (needed("fund")?, self.steps("years", needed("years")?)?);
        let guarantee = if on_maturity || on_death || has_withdrawals { needed("guarantee")? } else { 0.0 };
        let (life, has_mortality) = (self.life()?, !matches!(self.decrements.mortality, Mortality::None));
        ensure!(has_mortality || !on_death, Data, "a death benefit needs the argument mortality");
        let (rollup, every) = (
            self.unless_zero("rollup")?.map(|rate| check::rate("rollup", rate)).transpose()?,
            self.interval("rollup_years")?.unwrap_or(1),
        );
        let policy = Policy {
            id,
            count: self.number("count")?.unwrap_or(1.0),
            fund,
            guarantee,
            steps,
            fee: check::rate("fee", self.number("fee")?.unwrap_or(0.0))?,
            mix: self.mix()?,
            on_maturity,
            on_death,
            withdrawal: has_withdrawals.then(|| self.withdrawal(guarantee, steps)).transpose()?,
            annuity: has_annuity.then(|| self.annuity(life, steps)).transpose()?,
            rollup: rollup.map(|rate| (every, libm::pow(1.0 + rate, every as f64 / self.decrements.per_year as f64))),
            ratchet: self.interval("ratchet_years")?,
            renewal: self.interval("renewal_years")?,
            deaths: self.decrements.deaths(life, steps)?,
            lapses: self.decrements.lapses(self.number("lapse")?, life, steps)?,
            lapse_sensitivity: self.number("lapse_sensitivity")?.unwrap_or(0.0),
        };
        ensure!(
            policy.renewal.is_none() || on_maturity,
            Data,
            "a renewal tops the fund up to its guarantee, so it needs the benefit maturity"
        );
        self.doubt(self.is_gap("fee")?, "a fee is blank or missing, and was taken as 0; write 0 if that is meant");
        self.doubt(self.is_gap("count")?, "a count is blank or missing, and was taken as 1; write 1 if that is meant");
        self.doubt(
            self.is_gap("lapse")? && policy.lapses.scale == 0.0,
            "a lapse is blank or missing, and was taken as 0; write 0 if that is meant",
        );
        self.doubt(policy.fee > 0.1, "a fee is above 10% a year; it is a decimal, so 0.015 is 1.5%");
        self.doubt(
            rollup.is_some_and(|rate| rate > 0.2),
            "a roll-up is above 20% a year; it is a decimal, so 0.05 is 5%",
        );
        self.doubt(
            guarantee > 0.0 && guarantee < 0.03 * fund,
            "a guarantee is under 3% of its fund; it is an amount, not a share",
        );
        self.doubt(
            life.age.is_some() && !has_mortality,
            "a policy has an age, but no mortality was given, so nobody dies",
        );
        self.doubt(
            !has_annuity && self.unless_zero("annuity_rate")?.is_some(),
            "an annuity_rate has no effect, as the benefit is not annuity",
        );
        self.doubt(
            !has_withdrawals && self.unless_zero("withdrawal")?.is_some(),
            "a withdrawal has no effect, as the benefit is not withdrawal",
        );
        self.doubt(
            policy.lapse_sensitivity > 0.0 && policy.lapses.scale == 0.0,
            "a lapse_sensitivity has no effect, as there are no lapses",
        );
        Ok(policy)
    }
}
