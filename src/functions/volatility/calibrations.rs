//! One model calibrated to the quotes of many dates.

use super::arguments::{TERMS, terms};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::registry;
use esgkit_core::estimate::FIX;
use esgkit_core::market::quotes::{self, Quotes};
use esgkit_core::model::{Family, InitialState, Model};
use esgkit_models::equity::deterministic::{barrie_hibbert, safex};
use esgkit_models::equity::{heston, local};
use esgkit_numerics::check::show;
use esgkit_numerics::limits::Limit;
use esgkit_numerics::{Result, progress};
use esgkit_table::{Cell, Date, Key, Table, keys, list};

const DATES: Limit = Limit { most: 20_000, of: "dates in one history of calibrations" };
const LAYOUT: Key = Key::choice("layout", &["wide", "long"]).about("volatility calibrations");
static MODELS: [&Family; 5] =
    [&heston::HESTON, &heston::BATES, &local::SSVI, &barrie_hibbert::BARRIE_HIBBERT, &safex::SAFEX];

pub static FUNCTIONS: &[Function] = &[Function {
    name: "calibration_history",
    category: category::VOLATILITY,
    help: "Calibrates a model to the option quotes of each date, to show how stable its parameters are. Gives a row for each date, with the parameters, the calibration error and the at-the-money volatility at each term.",
    arguments: &[
        Argument::new(
            "quotes",
            Kind::Data,
            "Option quotes as fit takes them, with a header and an extra column named date.",
            "{date,years,implied_vol;2012-12,0.5,0.16;2012-12,1,0.18;2012-12,2,0.2;2013-03,0.5,0.21;2013-03,1,0.22;2013-03,2,0.23}",
        ).of(&quotes::KIND),
        Argument::new("model", Kind::Text, "The model to calibrate: heston, bates, ssvi, barrie-hibbert or safex.", "barrie-hibbert"),
        TERMS.shown_as("").or("1,5,10,30"),
        Argument::options("calibration=standard;long_run_volatility=0.26"),
    ],
    options: || {
        let common = [&LAYOUT, &FIX];
        let own = MODELS.iter().flat_map(|family| registry::options_of(family));
        common.into_iter().chain(own).chain(keys::HARDWARE.iter().copied()).collect()
    },
    has_chart: true,
    run: calibration_history,
}];

/// Each date's quotes, oldest first.
fn by_date(call: &Call) -> Result<Vec<(Cell, Quotes)>> {
    let days = Quotes::by_date(&call.source("quotes")?)?;
    call.notes.settled()?;
    DATES.check(days.len())?;
    let label = |date: Date| if date.month == 0 { f64::from(date.year).into() } else { date.to_string().into() };
    Ok(days.into_iter().map(|(date, quotes)| (label(date), quotes)).collect())
}

/// The model of each date, or `None` with a note where its quotes give none.
fn calibrate(call: &Call, family: &'static Family, dated: &[(Cell, Quotes)]) -> Result<Vec<Option<Model>>> {
    let mut models = Vec::new();
    let mut first_failure = None;
    for (index, (date, quotes)) in dated.iter().enumerate() {
        let fit = || registry::fit_quotes(family, quotes, &call.options.clone().noting(&call.notes.aside()));
        match progress::part(index, dated.len(), fit).map_err(|error| error.within(format!("the quotes of {date}"))) {
            Ok(model) => {
                model.spec().warnings().iter().for_each(|warning| call.notes.warn(format!("{date}: {warning}")));
                models.push(Some(model));
            }
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) => {
                call.notes.settled()?;
                call.notes.add(error.to_string());
                first_failure.get_or_insert(error);
                models.push(None);
            }
        }
    }
    first_failure.filter(|_| models.iter().all(Option::is_none)).map_or(Ok(models), Err)
}

fn calibration_history(call: &Call) -> Result<Table> {
    let (family, _) = registry::lookup(&call.text("model")?)?;
    let names = MODELS.map(|family| family.name);
    ensure!(
        names.contains(&family.name),
        Argument,
        "model {} is not fitted to option quotes; use {}",
        family.name,
        list(names, "or")
    );
    let has_steps = call.options.has(&keys::PERIODS_PER_YEAR);
    ensure!(!has_steps, Argument, "option periods_per_year has no effect on these volatilities; leave it out");
    let terms = terms(call)?;
    let dated = by_date(call)?;
    let is_wide = call.options.choice(&LAYOUT)? == "wide";
    call.check_result_size(dated.len() + 1, 1)?;
    let models = calibrate(call, family, &dated)?;
    let volatility = |model: &Option<Model>, term: f64| -> Result<Cell> {
        progress::report(1.0)?;
        match model.as_ref().map(|model| model.implied_volatility([1.0, 1.0, term, 0.0, 0.0], &InitialState::default()))
        {
            Some(Err(error)) if error.is_fatal() => Err(error),
            found => Ok(found.and_then(Result::ok).into()),
        }
    };
    if !is_wide {
        let mut table = call.result(["date", "term", "volatility"], dated.len() * terms.len())?;
        for ((date, _), model) in dated.iter().zip(&models) {
            for &term in &terms {
                table.push([date.clone(), term.into(), volatility(model, term)?]);
            }
        }
        let chart = Chart::lines(&format!("Term structures of {}", family.name), "volatility", [2]);
        call.chart(Chart { x: 1, group: Some(0), ..chart });
        return Ok(table);
    }
    let parameters = models.iter().flatten().next().map_or(Vec::new(), |model| family.required(&model.spec().settings));
    let entries = [parameters.as_slice(), &["rmse", "n", "converged"]].concat();
    let header = ["date"].iter().chain(&entries).map(|&name| name.to_owned());
    let mut table =
        call.result(header.chain(terms.iter().map(|&term| format!("volatility_{}", show(term)))), dated.len())?;
    for ((date, _), model) in dated.iter().zip(&models) {
        let entry = |name: &&str| model.as_ref().and_then(|model| model.entry(name).ok()).unwrap_or(Cell::Missing);
        let volatilities = terms.iter().map(|&term| volatility(model, term)).collect::<Result<Vec<_>>>()?;
        table.push([date.clone()].into_iter().chain(entries.iter().map(entry)).chain(volatilities));
    }
    call.chart(Chart::lines(&format!("Parameters of {}", family.name), "value", 1..=parameters.len()));
    Ok(table)
}
