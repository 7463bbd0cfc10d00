//! The entries of a model that is made of parts: `shares` names a part's model, and `shares.sigma` is that model's entry.

use super::Family;
use super::denomination::BASE;
use super::entries::{self, Entries};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Cell, quoted, suggest};

const LONGEST_NAME: usize = 40;

/// Whether an entry with this first word belongs to the whole, and not to a part.
fn is_own(family: &Family, head: &str) -> bool {
    ["model", "format", "periods_per_year", "correlation", "warning"].contains(&head)
        || family.settings.iter().any(|key| key.name == head)
}

/// A part's name goes into the names of series, columns and files.
pub fn check_name(name: &str) -> Result<()> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
    ensure!(
        is_plain && name.len() <= LONGEST_NAME,
        Model,
        "{} cannot name a part; use a letter and then letters, digits or _, up to {LONGEST_NAME} in all",
        quoted(name)
    );
    Ok(())
}

/// A part, while the entries are being shared out.
struct PartEntries {
    name: String,
    entries: Entries,
    /// The position at which the part was given a new model, or 0. Entries before it describe the model that it had.
    since: usize,
}

/// The whole's own entries, and each part's. Giving a part a second model starts it afresh in the same place.
pub fn split(family: &Family, all: &Entries) -> Result<(Entries, Vec<(String, Entries)>)> {
    // `base` names a currency, unless it is a part: one with entries of its own, or with a model that is no plain word.
    let is_of_base_part = |(name, value): &(String, Cell)| match name.strip_prefix(BASE) {
        Some("") => value.to_string().contains(['-', ';', '{']),
        rest => rest.is_some_and(|rest| rest.starts_with('.')),
    };
    let has_base_part = all.iter().any(is_of_base_part);
    let is_own = |head: &str| is_own(family, head) || head == BASE && !has_base_part;
    let mut parts: Vec<PartEntries> = Vec::new();
    for (position, (name, model)) in
        all.iter().enumerate().filter(|(_, (name, _))| !name.contains('.') && !is_own(name))
    {
        ensure!(
            model.number().is_none() && !model.is_blank(),
            Model,
            "{} must be given a model, as a part is; a part's own entries follow its name, as in shares.sigma",
            quoted(name)
        );
        check_name(name)?;
        let entries = entries::read(&model.clone().into()).map_err(|error| error.within(format!("part {name}")))?;
        match parts.iter_mut().find(|part| part.name == *name) {
            Some(part) => {
                part.entries = entries;
                part.since = position;
            }
            None => parts.push(PartEntries { name: name.clone(), entries, since: 0 }),
        }
        limits::PARTS.check(parts.len())?;
    }
    let mut own = Entries::new();
    for (position, (name, value)) in all.iter().enumerate() {
        let (head, rest) = name.split_once('.').unwrap_or((name, ""));
        if is_own(head) {
            own.push((name.clone(), value.clone()));
            // The format of the whole is also that of each part that was stored in it.
            for PartEntries { entries, .. } in parts.iter_mut().filter(|part| name == "format" && part.since < position)
            {
                entries.push((name.clone(), value.clone()));
            }
            continue;
        }
        let Some(PartEntries { entries, since, .. }) = parts.iter_mut().find(|part| part.name == head) else {
            let hint = suggest(head, parts.iter().map(|part| part.name.as_str()).chain(["correlation"]));
            fail!(Model, "the entry {} names no part of the {}; {hint}", quoted(name), family.name)
        };
        if !rest.is_empty() && position >= *since {
            entries.push((rest.into(), value.clone()));
        }
    }
    limits::ECONOMY_ENTRIES.check(parts.iter().map(|part| part.entries.len()).sum())?;
    Ok((own, parts.into_iter().map(|part| (part.name, part.entries)).collect()))
}
