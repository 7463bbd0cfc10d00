//! What every function of a book takes.

use crate::functions::call::Call;
use crate::functions::scenarios::simulation::scenario_number;
use crate::functions::{Argument, Kind};
use esgkit_core::model::Extent;
use esgkit_core::model::Model;
use esgkit_core::model::series::SeriesKey;
use esgkit_core::scenarios::sampling::one_index;
use esgkit_core::scenarios::{self, sampling};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_import::decode::society;
use esgkit_models::economy::{Valuation, revaluation};
use esgkit_numerics::Result;
use esgkit_policies::{Book, Columns, Decrements, Mortality, Sampling};
use esgkit_table::{Cell, Key, Source};

pub const POLICIES: Argument = Argument::new(
    "policies",
    Kind::Data,
    "A row for each, with id, benefit, fund, guarantee, years and fee, and optional columns such as count, age, mix and ratchet_years.",
    "sample:policies",
).of(&esgkit_policies::POLICIES);
pub const MORTALITY: Argument = Argument::new(
    "mortality",
    Kind::Data,
    "Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a + b c^age.",
    "sample:mortality",
)
.of(&esgkit_policies::MORTALITY)
.or("");

const COUNT: Key = Key::new("count", "10000");
const SCENARIOS: Key = Key { default: "", topic: "book", ..scenarios::SCENARIOS };
const SERIES: Key = Key::new("series", "").about("policies inputs");

/// The options of a function of a book, with its own. Only a risk-neutral one has `rate`.
pub fn options(own: &[&'static Key], is_risk_neutral: bool) -> Vec<&'static Key> {
    let is_kept =
        |key: &&Key| !["dividend_yield", SERIES.name].contains(&key.name) && (is_risk_neutral || key.name != "rate");
    [own, &[&COUNT, &SCENARIOS, &SERIES], esgkit_policies::OPTIONS]
        .concat()
        .into_iter()
        .chain(sampling::options().into_iter().filter(is_kept))
        .collect()
}

/// A basis in any layout, among which is the Society of Actuaries' export.
pub fn read_mortality(source: Source) -> Result<Mortality> {
    let restated =
        society::from_export(source.cells).transpose().map_err(|error| source.options.notes.placed(error))?;
    Mortality::read(&Source { cells: restated.as_ref().unwrap_or(source.cells), ..source })
}

pub struct Inputs {
    pub model: Model,
    pub book: Book,
    pub sampling: Sampling,
    /// Whether the scenarios have a deflator, or rates of their own that give one.
    pub has_discount: bool,
    extent: Extent,
}

impl Inputs {
    /// Fails with every question about the call so far, and about its tables.
    pub fn of(call: &Call, model: Model) -> Result<Self> {
        let simulation = call.simulation()?;
        let options = &call.options;
        let count = if options.has(&SCENARIOS) && !options.has(&COUNT) {
            options.count(&SCENARIOS)
        } else {
            options.count(&COUNT)
        }?;
        let plan = Plan::keeping(&model, *simulation.seed.get(), 1, 1, Some(&["all".into()]), &simulation)?;
        let is_fund = |name: &&str| plan.funds().contains(name) || SeriesKey::of(name).can_be_held();
        let funds: Vec<String> = plan.series().into_iter().filter(is_fund).map(String::from).collect();
        ensure!(!funds.is_empty(), Unsupported, "{} has no fund for a policy to hold", model.title());
        if model.stored().is_some() {
            plan.extent.check(0, count)?;
        }
        let policies = call.source("policies")?;
        let mortality = match call.optional_source("mortality").map_or(Ok(Mortality::None), read_mortality) {
            Err(error) if !error.is_fatal() => {
                call.notes.ask(&error);
                policies.read(&esgkit_policies::POLICIES, |listing| Ok(Columns::new(listing).are_readable))?;
                return Err(error);
            }
            read => read?,
        };
        let decrements = Decrements::from_options(mortality, model.periods_per_year()?, options)?;
        let mut book = Book::read(&policies, &funds, || one_index(&model, &simulation), decrements)?;
        book.revalue(&book.funds.iter().map(|fund| revaluation(model.underlying(), fund)).collect::<Result<Vec<_>>>()?);
        if let Some(valuation) = Valuation::if_any(model.underlying())? {
            valuation.require_curve_to(book.years_of_flows())?;
        } else if let Some(market) = simulation.market.get() {
            market.curve.require_typed_to("rate", book.years_of_flows())?;
        }
        call.notes.add(format!(
            "read {} policies, and took {count} scenarios of {} steps",
            book.policies.len(),
            book.steps()
        ));
        let unspread = Simulation { discount_spread: None.into(), ..simulation.clone() };
        let discount = Plan::keeping(&model, 0, 1, 1, Some(&[SeriesKey::Discount.to_string()]), &unspread);
        Ok(Self {
            has_discount: discount.is_ok(),
            extent: plan.extent,
            model,
            book,
            sampling: Sampling { simulation, count },
        })
    }

    /// The number of the scenario at a place.
    pub fn scenario(&self, place: usize) -> Cell {
        scenario_number(self.extent.number_at(place as u64))
    }

    pub fn ids(&self) -> impl Iterator<Item = Cell> {
        self.book.policies.iter().map(|policy| policy.id.clone())
    }
}
