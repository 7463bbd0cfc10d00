//! The arguments and options that every function of a book of policies takes.

use crate::functions::call::Call;
use crate::functions::scenarios::simulation::scenario_number;
use crate::functions::{Argument, Kind, without};
use esgkit_core::market::Curve;
use esgkit_core::model::series::SeriesKey;
use esgkit_core::model::{Extent, Model};
use esgkit_core::scenarios::sampling::{self, one_index};
use esgkit_core::scenarios::{self, Plan, Simulation};
use esgkit_import::decode::{self, society};
use esgkit_models::economy::{Valuation, revaluation};
use esgkit_numerics::{ErrorKind, Result};
use esgkit_policies::flows::{LineItem, NAMED};
use esgkit_policies::improvement::{self, Improvement, Scales};
use esgkit_policies::{Book, Columns, Decrements, Mortality, Pages, Reader, Sampling};
use esgkit_table::{Cell, Key, Page, Source, keys, quoted, suggest};

pub const POLICIES: Argument = Argument::new(
    "policies",
    Kind::Data,
    "A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such as fee, premium, age and mix. Or the full path of such a file.",
    "sample:policies",
).of(&esgkit_policies::POLICIES);
pub const MORTALITY: Argument = Argument::new(
    "mortality",
    Kind::Data,
    "The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the parameters a, b and c of Makeham's law a + b c^age.",
    "sample:mortality",
)
.of(&esgkit_policies::MORTALITY)
.or("");

pub const IMPROVEMENT: Argument = Argument::new(
    "improvement",
    Kind::Data,
    "Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or for each. It needs the options base_year and valuation_date.",
    "",
)
.of(&improvement::KIND)
.or("");

pub const FLOWS: Key = Key::new("flows", "");
pub const DISCOUNT_RATE: Key = Key::new("discount_rate", "");
const EXPENSE_INDEX: Key = Key::new("expense_index", "");
const COUNT: Key = Key::new("count", "10000");
const SCENARIOS: Key = Key { default: "", topic: "book", ..scenarios::SCENARIOS };
const SERIES: Key = Key::new("series", "").about("policies inputs");

/// The options of a function of a book, with its own. Only a risk-neutral one has `rate`.
pub fn options(own: &[&'static Key], is_risk_neutral: bool) -> Vec<&'static Key> {
    let mut of_sampling = without(sampling::options(), &["dividend_yield", SERIES.name]);
    of_sampling.retain(|key| is_risk_neutral || key.name != "rate");
    [own, &[&COUNT, &SCENARIOS, &SERIES, &EXPENSE_INDEX], esgkit_policies::OPTIONS, &of_sampling].concat()
}

/// Reads a mortality basis in any layout, including the Society of Actuaries' export.
pub fn read_mortality(source: Source) -> Result<Mortality> {
    let restated =
        society::from_export(source.cells).transpose().map_err(|error| source.options.notes.placed(error))?;
    Mortality::read(&Source { cells: restated.as_ref().unwrap_or(source.cells), ..source })
}

/// The named flows that the option `flows` asks for.
pub fn flows(call: &Call) -> Result<Vec<&'static LineItem>> {
    let words = call.options.words(&FLOWS).unwrap_or_default();
    let is_named = |word: &String| word == "all" || NAMED.iter().any(|item| item.name == word);
    if let Some(unknown) = words.iter().find(|word| !is_named(word)) {
        let known = NAMED.iter().map(|item| item.name).chain(["all"]);
        fail!(Argument, "option flows has no flow {}; {}", quoted(unknown), suggest(unknown, known));
    }
    Ok(NAMED.iter().filter(|item| words.iter().any(|word| word == "all" || word == item.name)).collect())
}

/// The argument `policies`: a table, or the path of a file, which is streamed if it is long.
fn pages<'a>(call: &'a Call) -> Result<Pages<'a>> {
    let source = call.source("policies")?;
    let Some(path) = source.cells.as_text() else {
        return Ok(Box::new(move |visit| {
            visit(Page { source: source.clone(), own_rows: 0..usize::MAX, is_last: true })
        }));
    };
    let of_whole_file = [&keys::CELLS, &keys::TABLE_NUMBER, &keys::ORIENTATION, &keys::WHERE];
    let file = decode::Pages::open(path.trim().as_ref(), !of_whole_file.iter().any(|key| source.options.has(key)))?;
    Ok(Box::new(move |visit| {
        file.each(|cells, own_rows, is_last| {
            visit(Page { source: Source { cells, ..source.clone() }, own_rows, is_last })
        })
    }))
}

fn decrements(call: &Call, model: &Model) -> Result<Decrements> {
    let mortality = call.optional_source("mortality").map_or(Ok(Mortality::None), read_mortality)?;
    let improvement = call.optional_source("improvement").map(|source| {
        let today = keys::valuation_date(&call.source("policies")?.options)?;
        Improvement::from_options(Scales::read(&source)?, today.map(|date| date.in_years()), &call.options)
    });
    Decrements::from_options(mortality, improvement.transpose()?, model.periods_per_year()?, &call.options)
}

/// The model, the book and the choice of scenarios that a function of policies works on.
pub struct Inputs<'a> {
    pub model: Model,
    pub book: Book<'a>,
    pub sampling: Sampling,
    /// Whether the scenarios have a deflator, or rates of their own that give one.
    pub has_discount: bool,
    pub extent: Extent,
}

/// A count with its noun, such as "1 policy" or "2 policies".
pub fn counted(count: usize, singular: &str, plural: &str) -> String {
    format!("{count} {}", if count == 1 { singular } else { plural })
}

impl<'a> Inputs<'a> {
    /// Reads the inputs and notes their size, or fails with every open question about the call and its tables.
    /// `prepare` tells the reader what the result needs.
    pub fn read(call: &'a Call, model: Model, prepare: impl FnOnce(&mut Reader)) -> Result<Self> {
        let inputs = Self::read_without_note(call, model, prepare)?;
        let Self { book, sampling, .. } = &inputs;
        call.notes.add(format!(
            "read {}, and took {} of {}",
            counted(book.count, "policy", "policies"),
            counted(sampling.count, "scenario", "scenarios"),
            counted(book.needs.steps, "step", "steps")
        ));
        Ok(inputs)
    }

    /// Reads the inputs without a note of their size, for a function that chooses its own number of scenarios.
    pub fn read_without_note(call: &'a Call, model: Model, prepare: impl FnOnce(&mut Reader)) -> Result<Self> {
        let simulation = Simulation { nesting: None.into(), ..call.simulation()? };
        let options = &call.options;
        let count = options.count(if options.has(&SCENARIOS) && !options.has(&COUNT) { &SCENARIOS } else { &COUNT })?;
        let plan = Plan::keeping(&model, *simulation.seed.get(), 1, 1, Some(&["all".into()]), &simulation)?;
        let is_fund = |name: &&str| plan.funds().contains(name) || SeriesKey::of(name).can_be_held();
        let funds: Vec<String> = plan.series().into_iter().filter(is_fund).map(String::from).collect();
        ensure!(!funds.is_empty(), Unsupported, "{} has no fund for a policy to hold", model.title());
        if model.stored().is_some() {
            plan.extent.check(0, count)?;
        }
        let pages = pages(call)?;
        let decrements = match decrements(call, &model) {
            // The policies' columns may have questions of their own.
            Err(error) if error.kind() == ErrorKind::Data => {
                call.notes.ask(&error);
                pages(&mut |page| {
                    page.source.read(&esgkit_policies::POLICIES, |it| Columns::new(it, &funds).map(drop))
                })?;
                return Err(error);
            }
            read => read?,
        };
        let own_model = model.clone();
        let own_simulation = simulation.clone();
        let mut reader = Reader::new(funds, Box::new(move || one_index(&own_model, &own_simulation)), decrements);
        prepare(&mut reader);
        let mut book = Book::read(pages, reader, &call.notes)?;
        book.revalue(book.funds.iter().map(|fund| revaluation(model.underlying(), fund)).collect::<Result<_>>()?);
        if let Some(valuation) = Valuation::if_any(model.underlying())? {
            valuation.require_curve_to(book.needs.years_of_flows)?;
        } else if let Some(market) = simulation.market.get() {
            market.curve.require_typed_to("rate", book.needs.years_of_flows)?;
        }
        let without_spread = Simulation { discount_spread: None.into(), ..simulation.clone() };
        let discount = Plan::keeping(&model, 0, 1, 1, Some(&[SeriesKey::Discount.to_string()]), &without_spread);
        let expense_index = book.needs.has_fixed_expenses.then(|| options.text(&EXPENSE_INDEX)).flatten();
        let sampling =
            Sampling { simulation, count, subset: None, expense_index: expense_index.map(str::to_lowercase) };
        Ok(Self { has_discount: discount.is_ok(), extent: plan.extent, model, book, sampling })
    }

    /// The number of the scenario at a position.
    pub fn scenario(&self, position: usize) -> Cell {
        scenario_number(self.extent.number_at(self.sampling.place(position)))
    }

    /// The option `discount_rate`, which only a model with its own cash may go without.
    pub fn discounting(&self, call: &Call) -> Result<Option<Curve>> {
        let curve =
            call.options.text(&DISCOUNT_RATE).map(|text| Curve::parse("option discount_rate", text)).transpose()?;
        ensure!(
            curve.is_some() || self.has_discount,
            Argument,
            "{} has no deflator, cash or short yield; give the option discount_rate, such as 0.04",
            self.model.title()
        );
        curve.iter().try_for_each(|curve| curve.require_typed_to("discount_rate", self.book.needs.years_of_terms))?;
        Ok(curve)
    }
}

/// What a result has a row for: the option `by` names one of the function's own layouts, or else a column of the book.
pub struct Grouping {
    pub name: String,
    pub is_column: bool,
}

impl Grouping {
    pub fn from_options(call: &Call, key: &Key, layouts: &[&str]) -> Self {
        let name = call.options.text(key).unwrap_or_default().to_lowercase();
        Self { is_column: !layouts.contains(&name.as_str()), name }
    }

    pub fn column(&self) -> Option<String> {
        self.is_column.then(|| self.name.clone())
    }
}
