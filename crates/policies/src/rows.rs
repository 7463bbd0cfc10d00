//! Reads one row of a book as a policy, and refuses any value in it that could have no effect.

use super::columns::Columns;
use super::decrements::{Decrements, Life};
use super::mortality::Mortality;
use super::policy::{Annuity, Policy, Rollup, Schedule, Withdrawal};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::numerals::{Mark, Numeral};
use esgkit_table::{Cell, list, quoted};
use std::collections::BTreeMap;

/// The id of a result's row for the whole book.
pub const TOTAL: &str = "total";
/// Each benefit, with the abbreviations that the industry has for it.
const BENEFITS: [&[&str]; 4] =
    [&["maturity", "gmab", "gmmb"], &["death", "gmdb"], &["withdrawal", "gmwb"], &["annuity", "gmib", "gao"]];
const LONGEST_TERM: f64 = 150.0;
/// From here on a double cannot hold every whole number.
const LARGEST_NUMERIC_ID: f64 = 9_007_199_254_740_992.0;

struct Benefits {
    maturity: bool,
    death: bool,
    withdrawal: bool,
    annuity: bool,
}

/// A policy's time, in steps.
#[derive(Clone, Copy)]
struct Term {
    left: usize,
    since_issue: Option<usize>,
}

pub struct Reader<'a> {
    columns: &'a Columns<'a>,
    offered: &'a [String],
    default_fund: &'a dyn Fn() -> Result<String>,
    /// The funds that the policies so far hold.
    pub held: Vec<String>,
    pub decrements: Decrements,
    /// `Some(false)` once a policy can use a duration, and until then `Some(true)` if any has one above 0.
    pub has_idle_durations: Option<bool>,
    /// How many lives have each table of the mortality.
    pub tables: BTreeMap<usize, usize>,
    row: usize,
}

fn check_id(id: &Cell) -> Result<()> {
    let is_total = id.text().is_some_and(|text| text.trim().eq_ignore_ascii_case(TOTAL));
    ensure!(!id.is_blank() && *id != Cell::Missing && !is_total, Data, "it needs an id, other than {TOTAL}");
    let is_exact = !matches!(id, Cell::Number(value) if value.abs() >= LARGEST_NUMERIC_ID || value.is_nan());
    ensure!(is_exact, Data, "a number cannot hold all the digits of its id; give the ids as text");
    Ok(())
}

impl<'a> Reader<'a> {
    pub fn new(
        columns: &'a Columns<'a>,
        offered: &'a [String],
        default_fund: &'a dyn Fn() -> Result<String>,
        decrements: Decrements,
    ) -> Self {
        Self {
            columns,
            offered,
            default_fund,
            held: Vec::new(),
            decrements,
            has_idle_durations: None,
            tables: BTreeMap::new(),
            row: 0,
        }
    }

    pub fn policy(&mut self, row: usize, id: Cell) -> Result<Policy> {
        self.row = row;
        check_id(&id)?;
        let benefits = self.benefits()?;
        let steps = self.steps("years", self.needed("years")?)?;
        let term = Term { left: steps, since_issue: self.elapsed("duration")? };
        let guarantee = match benefits.maturity || benefits.death || benefits.withdrawal {
            true => self.needed("guarantee")?,
            false => self.number("guarantee")?.unwrap_or(0.0),
        };
        let life = self.life(term, &benefits)?;
        let policy = Policy {
            id,
            count: self.stated("count", 1.0)?,
            fund: self.needed("fund")?,
            guarantee,
            steps,
            fee: check::rate("fee", self.stated("fee", 0.0)?)?,
            mix: self.mix()?,
            on_maturity: benefits.maturity,
            on_death: benefits.death,
            withdrawal: benefits.withdrawal.then(|| self.withdrawal(guarantee, term)).transpose()?,
            annuity: benefits.annuity.then(|| self.annuity(life, steps)).transpose()?,
            rollup: self.rollup(term)?,
            ratchet: self.schedule("ratchet_years", term)?,
            renewal: self.schedule("renewal_years", term)?,
            deaths: self.decrements.deaths(life, steps)?,
            lapses: self.decrements.lapses(self.own_lapse()?, life, steps)?,
            lapse_sensitivity: self.number("lapse_sensitivity")?.unwrap_or(0.0),
        };
        self.refuse_idle_values(&policy)?;
        *self.tables.entry(life.table).or_default() += 1;
        if policy.has_anniversaries() || self.decrements.depend_on_duration(&policy) {
            self.has_idle_durations = Some(false);
        } else if life.duration > 0 {
            self.has_idle_durations.get_or_insert(true);
        }
        Ok(policy)
    }

    fn refuse_idle_values(&self, policy: &Policy) -> Result<()> {
        let needs: [(&[&str], bool, &str); 6] = [
            (&["annuity_rate", "annuity_years", "annuity_refund"], policy.annuity.is_some(), "the benefit annuity"),
            (&["withdrawal", "withdrawals_per_year"], policy.withdrawal.is_some(), "the benefit withdrawal"),
            (&["renewal_years"], policy.on_maturity, "the benefit maturity"),
            (&["rollup_years"], policy.rollup.is_some(), "a rollup"),
            (&["rollup"], policy.guarantee > 0.0 || policy.renewal.is_some(), "a guarantee"),
            (&["lapse_sensitivity"], policy.lapses.scale > 0.0, "a lapse rate"),
        ];
        for (names, _, needed) in needs.into_iter().filter(|(_, is_met, _)| !is_met) {
            for name in names {
                let is_absent = self.unless_zero(name)?.is_none();
                ensure!(
                    is_absent,
                    Data,
                    "its {name} has no effect without {needed}; add that, or leave the cell blank"
                );
            }
        }
        Ok(())
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        self.columns.number(self.row, name)
    }

    fn needed(&self, name: &str) -> Result<f64> {
        self.number(name)?.ok_or_else(|| error!(Data, "it has no {name}"))
    }

    /// A figure that has a default only if the table lacks its column, as a blank among such figures is a gap.
    fn stated(&self, name: &str, default: f64) -> Result<f64> {
        let value = if self.columns.has(name) { self.number(name)? } else { Some(default) };
        value.ok_or_else(|| error!(Data, "its {name} is blank; write {default} if that is meant"))
    }

    /// A figure for which 0 and a blank both mean none.
    fn unless_zero(&self, name: &str) -> Result<Option<f64>> {
        Ok(self.number(name)?.filter(|&value| value > 0.0))
    }

    /// A span of years as a whole number of steps.
    fn steps(&self, name: &str, years: f64) -> Result<usize> {
        let per_year = self.decrements.per_year;
        let steps = years * per_year as f64;
        ensure!(years <= LONGEST_TERM, Data, "{name} may be at most {LONGEST_TERM} years, not {}", show(years));
        ensure!(
            steps > 0.5 && (steps - steps.round()).abs() < 0.07,
            Data,
            "{name} makes {} of the model's steps, of which there are {per_year} a year; it must make a whole number, 1 or more",
            show((steps * 1e3).round() / 1e3)
        );
        limits::POLICY_STEPS.check(steps.round() as usize)
    }

    /// An age or a duration, to the nearest step.
    fn elapsed(&self, name: &str) -> Result<Option<usize>> {
        let Some(years) = self.number(name)? else { return Ok(None) };
        ensure!(years <= LONGEST_TERM, Data, "its {name} of {} years is beyond any table", show(years));
        Ok(Some((years * self.decrements.per_year as f64).round() as usize))
    }

    fn schedule(&self, name: &str, term: Term) -> Result<Option<Schedule>> {
        let Some(years) = self.unless_zero(name)? else { return Ok(None) };
        let interval = self.steps(name, years)?;
        ensure!(
            term.since_issue.is_none_or(|past| interval <= past + term.left),
            Data,
            "its {name} has no effect, as it is longer than the whole term from issue; leave the cell blank"
        );
        Ok(Some(Schedule::new(interval, term.left, term.since_issue)))
    }

    fn benefits(&self) -> Result<Benefits> {
        let text = self.columns.word(self.row, "benefit").unwrap_or_default();
        let words = || text.split(|c: char| !c.is_alphanumeric()).filter(|word| !["", "and"].contains(word));
        ensure!(words().next().is_some(), Data, "it has no benefit");
        ensure!(
            words().all(|word| BENEFITS.iter().any(|names| names.contains(&word))),
            Data,
            "the benefit {} is not {}; say which it is, as with code.benefit.{}=maturity",
            quoted(&text),
            list(BENEFITS.map(|names| names[0]), "or"),
            text.replace(' ', "")
        );
        let [maturity, death, withdrawal, annuity] = BENEFITS.map(|names| words().any(|word| names.contains(&word)));
        Ok(Benefits { maturity, death, withdrawal, annuity })
    }

    fn mix(&mut self) -> Result<Box<[(usize, f64)]>> {
        let mut shares: Vec<(String, f64)> = Vec::new();
        for (weights, fund) in &self.columns.weights {
            shares.extend(weights.at(self.row)?.map(|share| (fund.clone(), share)));
        }
        if let Some(text) = self.columns.word(self.row, "mix") {
            ensure!(shares.is_empty(), Data, "it has both a mix and weights; keep one");
            let unreadable = || error!(Data, "mix must be like shares:0.6 bonds:0.4, not {}", quoted(&text));
            let tight = text.replace(": ", ":").replace(" %", "%");
            for holding in tight.split([',', ' ', '+', ';']).filter(|holding| !holding.is_empty()) {
                let (fund, share) = holding.split_once(':').unwrap_or((holding, "1"));
                shares.push((
                    fund.into(),
                    Numeral::parse(share).and_then(|it| it.value(Some(Mark::Point))).ok_or_else(unreadable)?,
                ));
            }
        }
        if shares.is_empty() {
            let fund = (self.default_fund)().map_err(|error| error.within("it names no fund in a column mix"))?;
            shares.push((fund, 1.0));
        }
        let total: f64 = shares.iter().map(|share| share.1).sum();
        // Weights that were each rounded to a tenth of a per cent need not add up exactly.
        ensure!(
            (total - 1.0).abs() < 1.5e-3,
            Data,
            "its weights add up to {}, not 1",
            show((total * 1e9).round() / 1e9)
        );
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

    fn life(&self, term: Term, benefits: &Benefits) -> Result<Life> {
        let Decrements { mortality, says_nobody_dies, .. } = &self.decrements;
        let age = self.elapsed("age")?;
        // An age without mortality has been asked about for the whole book.
        ensure!(
            !benefits.death || !matches!(mortality, Mortality::None) || *says_nobody_dies || age.is_some(),
            Data,
            "a death benefit needs the argument mortality"
        );
        let [table, sex] = ["table", "sex"].map(|name| self.columns.word(self.row, name));
        let table = mortality.table_for(table.as_deref(), sex.as_deref())?;
        Ok(Life { table, age, duration: term.since_issue.unwrap_or(0) })
    }

    /// A blank leaves the lapses to the option or the monthly table, if there is one.
    fn own_lapse(&self) -> Result<Option<f64>> {
        if self.decrements.has_lapses() { self.number("lapse") } else { self.stated("lapse", 0.0).map(Some) }
    }

    fn rollup(&self, term: Term) -> Result<Option<Rollup>> {
        let Some(rate) = self.unless_zero("rollup")? else { return Ok(None) };
        let dates = self.schedule("rollup_years", term)?.unwrap_or(Schedule::EVERY_STEP);
        let years = dates.interval as f64 / self.decrements.per_year as f64;
        Ok(Some(Rollup { dates, factor: libm::pow(1.0 + check::rate("rollup", rate)?, years) }))
    }

    fn withdrawal(&self, guarantee: f64, term: Term) -> Result<Withdrawal> {
        let above_zero = |name: &str| {
            let value = self.number(name)?;
            ensure!(value != Some(0.0), Data, "its {name} is 0; give one above 0, or leave it blank for the default");
            Ok(value)
        };
        ensure!(guarantee > 0.0, Data, "withdrawals stop when the guarantee is spent, and it has none left");
        let frequency = above_zero("withdrawals_per_year")?.unwrap_or(1.0);
        let interval = self.steps("the time between withdrawals", 1.0 / frequency)?;
        let dates = Schedule::new(interval, term.left, term.since_issue);
        let payments = dates.count(term.left);
        ensure!(payments > 0, Data, "no withdrawal falls due in the term that is left");
        let amount = above_zero("withdrawal")?.map_or(guarantee / payments as f64, |yearly| yearly / frequency);
        Ok(Withdrawal { dates, amount })
    }

    fn annuity(&mut self, life: Life, steps: usize) -> Result<Box<Annuity>> {
        let rate = self.unless_zero("annuity_rate")?.ok_or_else(|| {
            error!(Data, "an annuity needs the column annuity_rate: the yearly payment for each unit, such as 0.111")
        })?;
        // Months that make whole years may not do so to the last digit.
        let whole = |years: f64| check::whole("annuity_years", (years * 1e9).round() / 1e9);
        let years = self.unless_zero("annuity_years")?.map(whole).transpose()?;
        let refund = self.number("annuity_refund")?.unwrap_or(0.0);
        ensure!(
            years.is_none_or(|years| (1..=LONGEST_TERM as usize).contains(&years)),
            Data,
            "annuity_years must be from 1 to {LONGEST_TERM}"
        );
        ensure!(
            rate < 2.0 && refund <= 1.0,
            Data,
            "annuity_rate and annuity_refund are for each unit of the proceeds; give 0.111 for 11.1%"
        );
        ensure!(refund == 0.0 || years.is_some(), Data, "annuity_refund needs the column annuity_years");
        Ok(Box::new(Annuity { rate, survival: self.decrements.survival(life, steps, years)?, refund }))
    }
}
