//! Reads a transition matrix that is given as an argument, and puts it into a model.

use crate::functions::call::Call;
use crate::functions::{Argument, Kind};
use crate::registry;
use esgkit_core::market::credit;
use esgkit_core::model::entries::{self, Entries};
use esgkit_core::model::{Name, Preset, Settings, named};
use esgkit_models::credit::{JLT, TRANSITION, entries_of};
use esgkit_numerics::Result;

pub const TRANSITIONS: Argument = Argument::new(
    "transitions",
    Kind::Data,
    "For jlt: the one-year transition matrix, with a row for each rating, and a column for each rating, for default (D) and for any withdrawn ratings (NR).",
    "",
)
.of(&credit::TRANSITIONS)
.or("");

fn matrix(call: &Call) -> Result<Option<Vec<(Name, f64)>>> {
    let Some(source) = call.optional_source(TRANSITIONS.name) else { return Ok(None) };
    let transitions = credit::transitions(&source)?;
    call.notes.settled()?;
    Ok(Some(entries_of(transitions)))
}

/// The parameters that a fit is given: any preset's, with the argument's matrix in place of the preset's.
pub fn given(call: &Call, preset: Option<&Preset>) -> Result<Vec<(Name, f64)>> {
    let mut given = named(preset.map_or(Vec::new(), |preset| (preset.values)(&Settings::defaults(&JLT))));
    if let Some(matrix) = matrix(call)? {
        given.retain(|(name, _)| !TRANSITION.covers(name));
        given.extend(matrix);
    }
    Ok(given)
}

/// A model's entries, with the argument's matrix in place of its own.
pub fn put_in(call: &Call, mut entries: Entries) -> Result<Entries> {
    let Some(matrix) = matrix(call)? else { return Ok(entries) };
    let name = entries.iter().find(|(name, _)| name == "model").map(|(_, name)| name.to_string()).unwrap_or_default();
    let (family, preset) = registry::lookup(&name)?;
    ensure!(
        family.name == JLT.name,
        Argument,
        "transitions are for jlt, not {}; give them to it before it joins an economy",
        family.name
    );
    if preset.is_some() || entries.iter().any(|(name, _)| TRANSITION.covers(name)) {
        let mut spec = registry::overridden(entries, Entries::new())?;
        spec.params.retain(|(name, _)| !TRANSITION.covers(name));
        spec.void_report();
        entries = entries::from_spec(&spec);
    }
    entries.extend(matrix.into_iter().map(|(name, value)| (name.into(), value.into())));
    Ok(entries)
}
