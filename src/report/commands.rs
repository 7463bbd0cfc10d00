//! Calls as the shell spells them.

use crate::functions::{Argument, Function, Kind};
use esgkit_table::Key;

/// A name as a command or a flag has it.
pub fn dashed(name: &str) -> String {
    name.replace('_', "-")
}

/// Whether the shell takes an argument by position. Required models, data and names are positional, and numbers are
/// flags.
pub fn is_positional(argument: &Argument) -> bool {
    let is_number_like = matches!(argument.name, "rate" | "cutoff");
    argument.default.is_none()
        && matches!(argument.kind, Kind::Model | Kind::Data | Kind::Text | Kind::Parts)
        && !is_number_like
}

/// The name of an option's flag.
pub fn flag_name(key: &Key) -> &'static str {
    key.prefix().map_or(key.name, |prefix| prefix.trim_end_matches('.'))
}

/// An option as the words of a command line: its flag and its value, if it needs one.
fn words(keys: &[&'static Key], name: &str, value: &str) -> (String, Option<String>) {
    let own = keys.iter().find(|key| key.name == name);
    let prefixed = keys.iter().find_map(|key| Some((flag_name(key), name.strip_prefix(key.prefix()?)?)));
    match (own, prefixed) {
        (Some(key), _) if is_switch(key) && value == "true" => (format!("--{}", dashed(name)), None),
        (Some(key), _) if is_switch(key) => (format!("--{}={value}", dashed(name)), None),
        (None, Some((flag, rest))) => (format!("--{}", dashed(flag)), Some(format!("{rest}={value}"))),
        _ => (format!("--{}", dashed(name)), Some(value.into())),
    }
}

/// Whether an option's flag needs no value.
pub fn is_switch(key: &Key) -> bool {
    key.choices == ["false", "true"]
}

/// The command for a function's worked example.
pub fn example_line(function: &Function) -> String {
    command_line(function, &function.arguments.iter().map(|argument| argument.example).collect::<Vec<_>>())
}

/// The command that calls a function with these arguments, of which "" is one left out.
pub fn command_line(function: &Function, values: &[&str]) -> String {
    let is_plain = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "_-.,:=/+".contains(c));
    let quote =
        |word: &str| if is_plain(word) { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) };
    let given = || function.arguments.iter().zip(values).filter(|(_, value)| !value.is_empty());
    let mut words = vec![format!("esgkit {}", dashed(function.name))];
    for (argument, value) in given().filter(|(argument, _)| is_positional(argument)) {
        words.extend(value.split(|c| c == ';' && argument.kind == Kind::Parts).map(quote));
    }
    for (argument, value) in given().filter(|(argument, _)| !is_positional(argument)) {
        if argument.name != "options" {
            words.push(format!("--{} {}", dashed(argument.name), quote(value)));
            continue;
        }
        for (key, value) in value.split(';').filter_map(|option| option.trim().split_once('=')) {
            let (flag, value) = self::words(&function.keys(), key, value);
            words.extend([flag].into_iter().chain(value).map(|word| quote(&word)));
        }
    }
    words.join(" ")
}
