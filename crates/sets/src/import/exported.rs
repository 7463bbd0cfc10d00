//! Imports the files of a set that esgkit itself exported, whose manifest says all that options would.

use super::{Source, keys};
use crate::manifest::facts::Facts;
use crate::manifest::{self, Manifest};
use crate::stored;
use esgkit_core::model::stored::Contents;
use esgkit_core::model::{Model, Registry};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::Result;
use esgkit_table::{Options, Table};

/// The set whose files these are, if they are all of one that esgkit wrote and are unchanged.
pub fn find(sources: &[Source], registry: Registry) -> Result<Option<Model>> {
    let Some(folder) = sources[0].path().and_then(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned()))
    else {
        return Ok(None);
    };
    let Ok(manifest) = Manifest::read(&folder.join(manifest::FILE_NAME), registry) else { return Ok(None) };
    let is_given = |(name, _): &(String, String)| sources.iter().any(|source| source.name() == *name);
    let is_whole = manifest.files.len() == sources.len() && manifest.files.iter().all(is_given);
    match is_whole.then(|| stored::check_files(&folder, &manifest)) {
        Some(Err(error)) if error.is_fatal() => Err(error),
        Some(Ok(())) => {
            let entries = ["model", stored::FAMILY.name, stored::FOLDER, &folder.to_string_lossy()].map(Into::into);
            registry.read(&Table::new(2, entries.into())).map(Some)
        }
        _ => Ok(None),
    }
}

/// Writes a set's own values again. An option may repeat what its manifest says, but not contradict it.
pub fn copy(set: &Model, options: &Options, write: &mut dyn FnMut(&[f64]) -> Result<()>) -> Result<Facts> {
    let Some(Contents { numbers, steps, .. }) = set.stored().map(|set| set.contents()) else {
        fail!(Internal, "a set has no scenarios")
    };
    let simulation = Simulation::from_options(&Options::default())?;
    let plan = Plan::new(set, 0, steps[steps.len() - 1], &simulation)?;
    let mut facts = Facts::of(set, &plan, &simulation, 0, numbers.clone());
    facts.is_antithetic = plan.grouping(numbers.count())?.size == 2;
    options.optional_choice(&keys::LAYOUT)?;
    let frequency = options.optional_number(&keys::PERIODS_PER_YEAR)?;
    ensure!(
        keys::stated_measure(options)?.is_none_or(|given| given == facts.measure)
            && frequency.is_none_or(|given| given == facts.contents.periods_per_year),
        Argument,
        "the manifest beside these files gives another measure or periods_per_year; leave the option out"
    );
    let width = plan.series().len();
    let mut by_series = Vec::new();
    plan.stream(0, numbers.count(), |_, paths| {
        paths.chunks(plan.path_len()).try_for_each(|path| {
            by_series.clear();
            (0..width).for_each(|series| by_series.extend(path[series..].iter().step_by(width)));
            write(&by_series)
        })
    })?;
    Ok(facts)
}
