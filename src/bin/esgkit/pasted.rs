//! Options as messages and the manual spell them, such as `input=prices` or `--curve.instrument annual`, turned into flags.

use crate::flags::{self, dashed};
use clap::{Arg, Command};
use esgkit::internal::data_options;
use std::ffi::OsString;
use std::path::Path;

/// The words of a command line, with each option spelt as its subcommand's flag.
pub fn as_flags(whole: &Command, mut words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut spelt: Vec<OsString> = words.by_ref().take(2).collect();
    if let Some(command) = spelt.get(1).and_then(|name| whole.find_subcommand(name)) {
        while let Some(word) = words.next() {
            let text = word.to_str().unwrap_or_default();
            if text == "--" {
                spelt.push(word);
                break;
            }
            match of_flag(command, text, &mut words).or_else(|| of_settings(command, text)) {
                Some(flags) => spelt.extend(flags),
                None => spelt.push(word),
            }
        }
    }
    spelt.extend(words);
    spelt
}

/// The flag for a name, and what must go before the value: `column.date` is `--column` with `date=`.
fn find<'a>(command: &'a Command, name: &str) -> Option<(&'a Arg, String)> {
    let named = |name: &str| command.get_arguments().find(|flag| flag.get_long() == Some(&dashed(name).to_lowercase()));
    let with_rest = |(dot, _): (usize, _)| {
        let flag = named(&name[..dot]).filter(|flag| flags::takes_names(flag))?;
        Some((flag, format!("{}=", &name[dot + 1..])))
    };
    // An option of one table, such as `curve.cells`, has no flag of its own.
    let of_table = || {
        let (table, option) = name.split_once('.')?;
        let option = option.split('.').next()?.to_lowercase().replace('-', "_");
        data_options().iter().find(|key| key.name.split('.').next() == Some(&option))?;
        let mut arguments = command.get_arguments().filter(|it| it.get_help_heading() == Some("Arguments"));
        let is_table = arguments.any(|it| dashed(it.get_id().as_str()) == dashed(table).to_lowercase());
        Some((named("options").filter(|_| is_table)?, format!("{name}=")))
    };
    named(name)
        .map(|flag| (flag, String::new()))
        .or_else(|| name.rmatch_indices('.').find_map(with_rest))
        .or_else(of_table)
}

fn joined(flag: &Arg, lead: &str, value: impl Into<OsString>) -> OsString {
    let value = value.into();
    // As `--where year=2021` does, `--mortality.where year=2021` goes on with the name.
    let stem = lead.strip_suffix('=').filter(|stem| {
        flag.get_id() == "options" && value.to_string_lossy().contains('=') && stem.matches('.').count() == 1
    });
    let lead = stem.map_or(lead.into(), |stem| format!("{stem}."));
    let mut word = OsString::from(format!("--{}={lead}", flag.get_long().unwrap_or_default()));
    word.push(value);
    word
}

/// A flag in its own spelling, with its value if that is the next word.
fn of_flag(command: &Command, word: &str, rest: &mut impl Iterator<Item = OsString>) -> Option<Vec<OsString>> {
    if word == "-o" {
        return Some([word.into()].into_iter().chain(rest.next()).collect());
    }
    let long = word.strip_prefix("--")?;
    if let Some((name, value)) = long.split_once('=') {
        return find(command, name).map(|(flag, lead)| vec![joined(flag, &lead, value)]);
    }
    let (flag, lead) = find(command, long)?;
    let own = OsString::from(format!("--{}", flag.get_long()?));
    let takes_next = flag.get_action().takes_values() && !flag.is_require_equals_set();
    Some(match takes_next.then(|| rest.next()).flatten() {
        Some(value) if !lead.is_empty() => vec![joined(flag, &lead, value)],
        value => [own].into_iter().chain(value).collect(),
    })
}

/// The flags for a word such as `input=prices` or `input=prices;from=1990`, unless it is a file's name.
fn of_settings(command: &Command, word: &str) -> Option<Vec<OsString>> {
    // The parts of an economy are named freely, and one may well be called curve.
    let has_parts = command.get_positionals().any(|it| it.get_num_args().is_some_and(|count| count.max_values() > 1));
    let of_one = |setting: &str| {
        let (name, value) = setting.split_once('=')?;
        let (flag, lead) = find(command, name.trim())?;
        let is_option = !matches!(flag.get_help_heading(), Some("Arguments" | "Output"));
        (is_option || !has_parts).then(|| joined(flag, &lead, value))
    };
    let first = of_one(word).filter(|_| !Path::new(word).exists())?;
    // A semicolon may also lie within one value, such as a small table.
    let each: Option<Vec<OsString>> = word.split_terminator(';').map(of_one).collect();
    Some(each.unwrap_or(vec![first]))
}
