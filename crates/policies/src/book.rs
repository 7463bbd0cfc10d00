//! A table of policies as a book. One refusal names every row and column that cannot mean what it says.
//!
//! A large book is not held. It is read once to be checked, and then again, a block at a time, for each projection.

use super::mortality::Mortality;
use super::policy::{Base, MAX_MIXES, Mix, Policy};
use super::reading::{Columns, Field, KIND, Reader, Row};
use esgkit_core::model::Model;
use esgkit_models::economy::revaluation;
use esgkit_numerics::{ErrorKind, Result, limits, progress};
use esgkit_table::{BadRows, Cell, Listing, Notes, Page, Source, list, quoted};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{BuildHasher, RandomState};

/// The number of policies that are held at once.
const BLOCK: usize = 1 << 14;

/// Shows each page of the table, in order, to the function that it is given.
pub type Pages<'a> = Box<dyn Fn(&mut dyn FnMut(Page) -> Result<()>) -> Result<()> + 'a>;

/// Something unusual in a policy, which is still valued as it stands.
struct Unusual {
    applies: fn(&Policy) -> bool,
    warning: &'static str,
}

const UNUSUAL: [Unusual; 3] = [
    Unusual {
        applies: |Policy { charges, .. }| charges.fee.max(charges.fund_cost).max(charges.rider_fee) > 0.1,
        warning: "a fee is above 10% a year, which is unusual (0.015 is 1.5%)",
    },
    Unusual {
        applies: |Policy { bases, timing, .. }| {
            let steps = |base: &Base| base.rollups.interval.max(1.0);
            bases.iter().any(|base| {
                base.rollup_factor > 1.0 && libm::pow(base.rollup_factor, timing.per_year / steps(base)) > 1.2 + 1e-9
            })
        },
        warning: "a roll-up is above 20% a year, which is unusual (0.05 is 5%)",
    },
    Unusual {
        applies: |policy| policy.bases.iter().any(|base| base.initial() > 0.0 && base.initial() < 0.03 * policy.fund),
        warning: "a guarantee is under 3% of its fund, which is unusual (both are amounts)",
    },
];

/// What the scenarios must hold for a book.
#[derive(Default)]
pub struct Needs {
    pub steps: usize,
    /// The years to the last cash flow that matters before any annuity.
    pub years_of_terms: f64,
    /// The years to the last cash flow that matters.
    pub years_of_flows: f64,
    /// Each step at which an annuity may start, and the years of the longest one.
    pub annuities: BTreeMap<usize, usize>,
    /// The id of an annuity whose lapses depend on today's forward rates.
    pub dynamic_annuity: Option<Cell>,
    /// The id of a policy whose guarantees are no sum of puts.
    pub unlike_puts: Option<Cell>,
    /// The steps, from 0, within which a policy matures.
    pub short_steps: BTreeSet<usize>,
    pub has_fixed_expenses: bool,
    /// Each mix that has a number, and how many plain policies hold it.
    pub mixes: Vec<(Mix, usize)>,
}

impl Needs {
    fn add(&mut self, policy: &Policy) {
        let steps = policy.timing.steps;
        self.steps = self.steps.max(steps);
        if policy.annuity.is_some() || policy.timing.years() > self.years_of_terms {
            let years = policy.years_of_flows();
            self.years_of_flows = self.years_of_flows.max(years);
            self.years_of_terms = self.years_of_terms.max(years.min(policy.timing.years()));
        }
        if let Some(annuity) = &policy.annuity {
            let years = self.annuities.entry(steps).or_default();
            *years = annuity.survival.len().max(*years);
            self.dynamic_annuity = self.dynamic_annuity.take().or(policy.dynamic_lapse.map(|_| policy.id.clone()));
        }
        let resets = policy.renewals.count + policy.bases.iter().map(|base| base.ratchets.count).sum::<usize>();
        if resets > 0 || policy.withdrawal.is_some() || policy.annuity.is_some() || policy.dynamic_lapse.is_some() {
            self.unlike_puts.get_or_insert_with(|| policy.id.clone());
        }
        if policy.mix_number < MAX_MIXES {
            self.mixes.resize(self.mixes.len().max(policy.mix_number + 1), (policy.mix.clone(), 0));
            let (_, holders) = &mut self.mixes[policy.mix_number];
            *holders += usize::from(policy.is_plain());
        }
        self.short_steps.extend((policy.timing.last_step < 1.0).then_some(steps - 1));
        self.has_fixed_expenses |= policy.expenses.is_some_and(|expenses| expenses.fixed > 0.0);
    }
}

pub struct Book<'a> {
    pages: Pages<'a>,
    reader: RefCell<Reader<'a>>,
    /// The policies, if one block holds them all.
    held: Vec<Policy>,
    /// What each of the funds has been multiplied by since the table was made.
    revaluation: Option<Vec<f64>>,
    pub count: usize,
    /// The series that any policy holds.
    pub funds: Vec<String>,
    /// The label of each group, if the results are by a column.
    pub groups: Vec<Cell>,
    pub per_year: usize,
    pub needs: Needs,
}

/// A run of a book's policies.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub policies: &'a [Policy],
    pub is_last: bool,
}

/// Sets aside the columns on a policy's life that this mortality would not read.
fn match_mortality(columns: &mut Columns, reader: &Reader) {
    use Field::{BirthDate, FirstAge, SecondAge, SecondBirthDate, SecondSex, Sex, Table};
    let decrements = &reader.decrements;
    let notes = columns.listing.notes();
    let mortality = &decrements.mortality;
    if matches!(mortality, Mortality::None) {
        let given =
            [FirstAge, BirthDate, Sex, Table, SecondAge, SecondBirthDate].into_iter().find(|&it| columns.is_filled(it));
        match given.filter(|_| !decrements.says_nobody_dies) {
            Some(field) => notes.ask(format!(
                "there is a column {}, but no mortality was given; give the argument mortality, or deaths=none if \
                 nobody is to die",
                KIND.roles[field as usize].name
            )),
            None => notes.add("no mortality was given, so nobody dies".into()),
        }
        return;
    }
    if mortality.is_select() && !columns.has(Field::Duration) && !columns.has(Field::IssueDate) {
        notes.add("there is no duration, so every life starts its select period today".into());
    }
    let mut set_aside = |fields: &[Field], reason| fields.iter().for_each(|&field| columns.set_aside(field, reason));
    if !mortality.is_by_age() {
        set_aside(&[FirstAge, BirthDate, SecondAge, SecondBirthDate], "the mortality is by month since issue");
    }
    if !matches!(mortality, Mortality::Tables(_)) {
        set_aside(&[Table], "the mortality is the same for everyone");
    }
    if !mortality.depends_on_sex() && !decrements.improvement.as_ref().is_some_and(|it| it.depends_on_sex()) {
        set_aside(&[Sex, SecondSex], "the mortality is the same for everyone");
    }
}

/// One reading of a book's table, from its first page to its last.
struct Pass<'r, 'a> {
    reader: &'r mut Reader<'a>,
    rows: usize,
    bad_rows: BadRows,
    /// Two independent hashes of each id so far, if ids are being checked.
    ids: Option<(HashSet<[u64; 2]>, [RandomState; 2])>,
}

impl Pass<'_, '_> {
    /// Gives `take` each policy that can be read.
    fn page(&mut self, listing: &Listing, page: &Page, take: &mut dyn FnMut(Policy) -> Result<()>) -> Result<()> {
        let mut columns = Columns::new(listing, &self.reader.offered)?;
        match_mortality(&mut columns, self.reader);
        let grouping =
            self.reader.group_by.as_ref().map(|name| listing.bound(name).map_or_else(|| listing.chosen(name), Ok));
        let grouping = grouping.transpose().map_err(|error| error.within("option by"))?;
        let is_own = |&row: &usize| columns.are_readable && page.own_rows.contains(&listing.frame.source_rows[row]);
        limits::headroom((size_of::<Policy>() + 400) * listing.rows().min(BLOCK))?;
        let mut values = Vec::new();
        for row in (0..listing.rows()).filter(is_own) {
            progress::report(0.0)?;
            self.rows = limits::POLICIES.check(self.rows + 1)?;
            let id = columns.cell(row, Field::Id).map_or(self.rows.into(), Clone::clone);
            let mut faults = columns.read_row(row, &mut values);
            if columns.has(Field::Id) && self.repeats(&id)? {
                faults.push("it repeats an earlier id; give each its own, or use the column count".into());
            }
            let group = |column| self.reader.group_of(listing.word(row, column), listing.cell(row, column));
            let group = grouping.map_or(Ok(0), group)?;
            match faults
                .is_empty()
                .then(|| Row { reader: self.reader, columns: &columns, row, values: &values }.policy(id, group))
            {
                Some(Ok(policy)) => take(policy)?,
                Some(Err(error)) if matches!(error.kind(), ErrorKind::Data | ErrorKind::Argument) => {
                    faults.push(error.to_string())
                }
                Some(Err(error)) => return Err(error.within(listing.place(row))),
                None => {}
            }
            faults.into_iter().for_each(|fault| self.bad_rows.add(listing, row, fault));
        }
        if page.is_last {
            if columns.are_readable && self.bad_rows.is_empty() {
                self.ask_about_unused_inputs(&mut columns);
            }
            std::mem::take(&mut self.bad_rows).ask(listing.notes());
        }
        grouping.into_iter().for_each(|column| listing.mark(column));
        Ok(())
    }

    /// Notes an id, and says whether an earlier row had it.
    fn repeats(&mut self, id: &Cell) -> Result<bool> {
        let Some((ids, hashers)) = self.ids.as_mut().filter(|_| !id.is_blank()) else { return Ok(false) };
        ids.try_reserve(1).map_err(|_| error!(Memory, "there is not enough memory to check the ids"))?;
        let text = id.to_string();
        Ok(!ids.insert(hashers.each_ref().map(|hasher| hasher.hash_one(text.trim()))))
    }

    /// Asks about what no policy of the book has a use for.
    fn ask_about_unused_inputs(&self, columns: &mut Columns) {
        let reader = &self.reader;
        let notes = columns.listing.notes();
        if let Some(source) = reader.decrements.source_of_lapses().filter(|_| !reader.uses_common_lapses) {
            notes.ask(format!(
                "the {source} can have no effect, as every policy has its own lapse rate; leave one of the two out"
            ));
        }
        if reader.has_durations
            && !reader.uses_durations
            && !columns.has(Field::RollupAge)
            && !columns.has(Field::RollupCap)
        {
            columns.set_aside(
                Field::Duration,
                "no policy has anniversaries or decrements by policy year, and years is the term left",
            );
        }
        if let Mortality::Tables(all) = &reader.decrements.mortality {
            let used = reader.tables.iter().map(|(&table, count)| format!("{} for {count}", quoted(&all[table].name)));
            notes.add(format!("took the mortality table {} of the lives", list(used, "and")));
        }
    }
}

impl<'a> Book<'a> {
    /// Checks the whole table, and fails with every question about the call so far.
    pub fn read(pages: Pages<'a>, mut reader: Reader<'a>, notes: &Notes) -> Result<Self> {
        let mut needs = Needs::default();
        let mut held = Vec::new();
        let mut unusual_ids = [const { None }; UNUSUAL.len()];
        let mut pass =
            Pass { reader: &mut reader, rows: 0, bad_rows: BadRows::default(), ids: Some(Default::default()) };
        let mut take = |policy: Policy| {
            needs.add(&policy);
            for (first_id, Unusual { applies, .. }) in unusual_ids.iter_mut().zip(UNUSUAL) {
                if first_id.is_none() && applies(&policy) {
                    *first_id = Some(policy.id.to_string());
                }
            }
            held.extend((held.len() < BLOCK).then_some(policy));
            Ok(())
        };
        pages(&mut |page| page.source.read(&KIND, |listing| pass.page(listing, &page, &mut take)))?;
        let count = pass.rows;
        notes.settled()?;
        for (id, Unusual { warning, .. }) in unusual_ids.iter().zip(UNUSUAL) {
            id.iter().for_each(|id| notes.warn(format!("policies: {warning}, first in the policy with id {id:.60}")));
        }
        let funds = reader.funds.clone();
        let groups = reader.groups.clone();
        let per_year = reader.decrements.per_year;
        let held = if count <= BLOCK { held } else { Vec::new() };
        Ok(Self { pages, reader: reader.into(), held, revaluation: None, count, funds, groups, per_year, needs })
    }

    /// Multiplies what the policies hold of each fund by its factor.
    pub fn revalue(&mut self, factors: Vec<f64>) {
        self.revaluation = Some(factors).filter(|factors| factors.iter().any(|&factor| factor != 1.0));
        self.held = std::mem::take(&mut self.held).into_iter().map(|policy| self.revalued(policy)).collect();
    }

    /// What a move from one model to another multiplies each of the book's funds by.
    pub(crate) fn revaluations(&self, from: &Model, to: &Model) -> Result<Vec<f64>> {
        let factor = |fund: &String| Ok(revaluation(to, fund)? / revaluation(from, fund)?.max(f64::MIN_POSITIVE));
        self.funds.iter().map(factor).collect()
    }

    fn revalued(&self, policy: Policy) -> Policy {
        let Some(factors) = &self.revaluation else { return policy };
        let (fund, mix) = policy.revalued(factors);
        Policy { fund, mix, ..policy }
    }

    /// Shows `visit` every policy, in order. Every block but the last has the same size, however the table was given.
    pub(crate) fn each_block(&self, mut visit: impl FnMut(Block) -> Result<()>) -> Result<()> {
        if !self.held.is_empty() {
            return visit(Block { policies: &self.held, is_last: true });
        }
        let mut reader = self.reader.borrow_mut();
        let mut block = limits::reserved(BLOCK)?;
        let mut done = 0;
        let mut pass = Pass { reader: &mut reader, rows: 0, bad_rows: BadRows::default(), ids: None };
        // A failure of the work is not one of reading the table, under whose name it would be given.
        let mut failure = None;
        let mut take = |policy: Policy| {
            block.push(self.revalued(policy));
            let is_last = done + block.len() == self.count;
            let all = self.count as f64;
            if block.len() == BLOCK || is_last {
                let visited = progress::span(done as f64 / all, block.len() as f64 / all, || {
                    visit(Block { policies: &block, is_last })
                });
                visited.inspect_err(|error| failure = Some(error.clone()))?;
                done += block.len();
                block.clear();
            }
            Ok(())
        };
        let outcome = (self.pages)(&mut |page| {
            // All that there is to say of the table has been said.
            let quiet = Source { options: page.source.options.clone().noting(&Notes::default()), ..page.source };
            quiet.read(&KIND, |listing| pass.page(listing, &page, &mut take))
        });
        failure.map_or(outcome, Err)
    }

    /// The whole years that cover every term.
    pub fn years(&self) -> usize {
        self.needs.steps.div_ceil(self.per_year)
    }
}
