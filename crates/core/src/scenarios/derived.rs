//! Series that follow from others, for any model or set that lacks them: bond prices, yearly inflation, income yields,
//! and a deflator from the scenarios' own rates.

use super::source::Grid;
use crate::model::series::{Description, Quote, SeriesKey};
use crate::model::stored::{Grouping, Paths};
use crate::model::{Model, ShortRate};
use esgkit_numerics::{Result, limits};
use libm::{exp, log, log1p};

/// About how many values of the series behind these are held at a time.
const VALUES_AT_ONCE: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Formula {
    Same,
    Reciprocal,
    /// The price of a bond of this term, from its zero yield.
    BondPrice(f64),
    /// The zero yield of this term, from the bond's price.
    ZeroYield(f64),
    /// Each step is discounted at the yield at its start, which compounds so often in a year, or else continuously.
    Discounting(Option<f64>),
    /// The growth of a price index over the last year. Within the first year it is the annual rate since the start.
    YearlyInflation,
    /// What a fund gained over its price since the last kept step, as a continuously compounded annual rate.
    IncomeYield,
}

/// How one series is made from those of a source.
pub struct Rule {
    formula: Formula,
    /// The names of those series.
    pub inputs: Vec<String>,
}

impl Rule {
    /// The ways in which a series could be made, best first. A source that has it needs none.
    pub fn candidates(name: &str, model: &Model) -> Vec<Self> {
        let (part, key) = SeriesKey::within_currency(name);
        let from = |formula, inputs: &[SeriesKey]| Self {
            formula,
            inputs: inputs.iter().map(|input| format!("{part}{input}")).collect(),
        };
        match key {
            SeriesKey::Curve(quote, term) => {
                let (formula, input) = match quote {
                    Quote::Bond => (Formula::BondPrice(term), Quote::Zero),
                    Quote::RealBond => (Formula::BondPrice(term), Quote::RealZero),
                    Quote::Zero => (Formula::ZeroYield(term), Quote::Bond),
                    Quote::RealZero => (Formula::ZeroYield(term), Quote::RealBond),
                    Quote::Par | Quote::RealPar => return Vec::new(),
                };
                vec![from(formula, &[SeriesKey::Curve(input, term)])]
            }
            SeriesKey::Discount => {
                let of_cash =
                    [SeriesKey::Cash, SeriesKey::TotalReturn("cash")].map(|it| from(Formula::Reciprocal, &[it]));
                let of_yield = |ShortRate { series, compounding }: &ShortRate| {
                    from(Formula::Discounting(*compounding), &[SeriesKey::Other(series)])
                };
                let short_rate = model.abilities().short_rate.as_ref().filter(|_| part.is_empty());
                of_cash.into_iter().chain(short_rate.map(of_yield)).collect()
            }
            SeriesKey::YearlyInflation => vec![from(Formula::YearlyInflation, &[SeriesKey::Cpi])],
            SeriesKey::IncomeYield(fund) => {
                vec![from(Formula::IncomeYield, &[SeriesKey::Other(fund), SeriesKey::Price(fund)])]
            }
            SeriesKey::Other("income_yield") => {
                vec![from(Formula::IncomeYield, &["index", "price"].map(SeriesKey::Other))]
            }
            _ => Vec::new(),
        }
    }

    /// The rule for a series that the source has.
    pub fn same(name: &str) -> Self {
        Self { formula: Formula::Same, inputs: vec![name.into()] }
    }

    /// Whether it reads steps between those that are kept.
    pub fn needs_every_step(&self) -> bool {
        matches!(self.formula, Formula::Discounting(_) | Formula::YearlyInflation)
    }

    /// Describes the series, given its first input.
    pub fn describe(&self, name: &str, input: &Description) -> Description {
        let start = match self.formula {
            Formula::Same => return Description { name: name.to_owned().into(), ..input.clone() },
            Formula::Reciprocal | Formula::Discounting(_) => Some(1.0),
            Formula::BondPrice(term) => input.start.map(|rate| exp(-rate * term)),
            Formula::ZeroYield(term) => input.start.map(|price| -log(price) / term),
            Formula::YearlyInflation | Formula::IncomeYield => None,
        };
        Description::plain(name.to_owned(), start)
    }
}

/// A rule, with the places of its inputs among the source's kept series.
pub struct Column {
    pub rule: Rule,
    pub inputs: Vec<usize>,
    /// What is added to the continuously compounded rate at which a deflator discounts.
    pub spread: f64,
}

pub struct Derived {
    source: Box<dyn Paths>,
    /// The source's kept series, and the numbers of its kept steps.
    inputs: Vec<Description>,
    input_steps: Vec<usize>,
    /// The place among those steps of each that is kept here.
    rows: Vec<usize>,
    /// For each kept step, this has the place of the step a year before, unless that is the start or earlier.
    year_before: Vec<Option<usize>>,
    columns: Vec<Column>,
    periods_per_year: f64,
}

impl Derived {
    pub fn new(
        source: Box<dyn Paths>,
        inputs: Vec<Description>,
        input_grid: &Grid,
        grid: &Grid,
        columns: Vec<Column>,
        periods_per_year: f64,
    ) -> Result<Self> {
        let input_steps: Vec<usize> = input_grid.kept().collect();
        let row = |step: usize, what: &str| {
            input_steps
                .binary_search(&step)
                .map_err(|_| error!(Argument, "the set has no step {step}, which {what} needs"))
        };
        let mut year_before = Vec::new();
        if columns.iter().any(|column| column.rule.formula == Formula::YearlyInflation) {
            ensure!(
                periods_per_year.fract() == 0.0,
                Argument,
                "yearly_inflation needs a whole number of steps in a year"
            );
            let earlier = |step: usize| step.checked_sub(periods_per_year as usize).filter(|&step| step > 0);
            let place = |step| earlier(step).map(|step| row(step, "yearly_inflation")).transpose();
            year_before = grid.kept().map(place).collect::<Result<_>>()?;
        }
        let rows = grid.kept().map(|step| row(step, "this result")).collect::<Result<_>>()?;
        Ok(Self { source, inputs, input_steps, rows, year_before, columns, periods_per_year })
    }

    fn years(&self, row: usize) -> f64 {
        self.input_steps[row] as f64 / self.periods_per_year
    }

    /// One column of one scenario, from the source's path.
    fn derive(&self, column: &Column, path: &[f64], out: &mut dyn Iterator<Item = &mut f64>) {
        let input = |which: usize, row: usize| path[row * self.inputs.len() + column.inputs[which]];
        let start = |which: usize| self.inputs[column.inputs[which]].start.unwrap_or(f64::NAN);
        // What `Formula::Discounting` has summed: the steps so far, their interest, and the yield at their end.
        let mut summed = 0;
        let mut interest = 0.0;
        let mut rate = start(0);
        let mut previous: Option<usize> = None;
        for (kept, (&row, out)) in self.rows.iter().zip(out).enumerate() {
            *out = match column.rule.formula {
                Formula::Same => input(0, row),
                Formula::Reciprocal => 1.0 / input(0, row),
                Formula::BondPrice(term) => exp(-input(0, row) * term),
                Formula::ZeroYield(term) => -log(input(0, row)) / term,
                Formula::Discounting(compounding) => {
                    for step in summed..=row {
                        let length = self.years(step) - step.checked_sub(1).map_or(0.0, |before| self.years(before));
                        interest += length * compounding.map_or(rate, |times| times * log1p(rate / times));
                        rate = input(0, step);
                    }
                    summed = row + 1;
                    exp(-interest)
                }
                Formula::YearlyInflation => match self.year_before[kept] {
                    Some(before) => input(0, row) / input(0, before) - 1.0,
                    None => libm::expm1(log(input(0, row) / start(0)) / self.years(row)),
                },
                Formula::IncomeYield => {
                    let (reinvested, since) = match previous {
                        Some(before) => (input(0, before) / input(1, before), self.years(before)),
                        None => (start(0) / start(1), 0.0),
                    };
                    log(input(0, row) / input(1, row) / reinvested) / (self.years(row) - since)
                }
            };
            if column.spread != 0.0 {
                *out *= exp(-column.spread * self.years(row));
            }
            previous = Some(row);
        }
    }
}

impl Paths for Derived {
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<()> {
        let width = self.columns.len();
        let path_len = self.rows.len() * width;
        let input_len = self.input_steps.len() * self.inputs.len();
        let batch = (VALUES_AT_ONCE / input_len).max(1).min(out.len() / path_len);
        let mut paths = limits::filled(0.0, batch * input_len)?;
        for (index, out) in out.chunks_mut(batch * path_len).enumerate() {
            let paths = &mut paths[..out.len() / path_len * input_len];
            self.source.fill(first + (index * batch) as u64, paths)?;
            for (path, out) in paths.chunks(input_len).zip(out.chunks_mut(path_len)) {
                for (place, column) in self.columns.iter().enumerate() {
                    self.derive(column, path, &mut out[place..].iter_mut().step_by(width));
                }
            }
            let is_sound = |(place, value): (usize, &f64)| {
                value.is_finite() || self.columns[place % width].rule.formula == Formula::Same
            };
            if let Some(place) = out.iter().enumerate().position(|value| !is_sound(value)) {
                let inputs = self.columns[place % width].rule.inputs.join(" and ");
                let step = self.input_steps[self.rows[place % path_len / width]];
                fail!(NoSolution, "a series that follows from {inputs} has no finite value at step {step}");
            }
        }
        Ok(())
    }

    fn grouping(&self, count: usize) -> Grouping {
        self.source.grouping(count)
    }
}
