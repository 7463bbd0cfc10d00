//! Options as flags, and the option text that given flags amount to.

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
pub use esgkit::internal::report::commands::dashed;
use esgkit::internal::report::commands::{flag_name, is_switch};
use esgkit::internal::{Key, OptionGroup, grouped, option_help, pairs};
use std::ffi::OsStr;
use std::path::PathBuf;

/// An argument whose value is a path.
pub fn path_argument(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).help(help).value_parser(value_parser!(PathBuf))
}

/// The value of a [`path_argument`], which is empty if it was left out.
pub fn path(matches: &ArgMatches, name: &str) -> PathBuf {
    matches.get_one::<PathBuf>(name).cloned().unwrap_or_default()
}

/// The text of an argument, which is empty if it was left out.
pub fn text<'a>(matches: &'a ArgMatches, name: &str) -> &'a str {
    matches.get_one::<String>(name).map_or("", String::as_str)
}

/// Shows choices in help and completions, and lets any text through: the library knows their other spellings.
#[derive(Clone)]
struct Suggested(&'static [&'static str]);

impl TypedValueParser for Suggested {
    type Value = String;

    fn parse_ref(&self, command: &Command, flag: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

/// The other key that shares this one's flag, as `column` does with `column.<name>`.
fn twin(keys: &[&'static Key], key: &Key) -> Option<&'static Key> {
    keys.iter().copied().find(|other| other.name != key.name && flag_name(other) == flag_name(key))
}

/// Whether a flag stands for every option with its prefix, as `--fix mu=0` does for `fix.mu=0`.
pub fn takes_names(flag: &Arg) -> bool {
    matches!(flag.get_action(), ArgAction::Append) && flag.get_id() != "options"
}

/// Whether the key has a flag of its own, and does not share that of its twin.
fn has_own_flag(keys: &[&'static Key], key: &Key) -> bool {
    key.prefix().is_none() || twin(keys, key).is_none()
}

fn flag(keys: &[&'static Key], key: &Key) -> Arg {
    let mut help = option_help(key).to_owned();
    if let Some(prefixed) = twin(keys, key) {
        let in_flags = option_help(prefixed).replace(&format!("{}.", key.name), &format!("--{} ", key.name));
        help += &format!(" As NAME=VALUE: {in_flags}");
    }
    if !key.default.is_empty() && key.default != "false" {
        help += &format!(" [default: {}]", key.default);
    }
    let flag = Arg::new(flag_name(key)).long(dashed(flag_name(key))).help(help).value_name("VALUE");
    if is_switch(key) {
        return flag.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true");
    }
    let flag = if key.choices.is_empty() { flag } else { flag.value_parser(Suggested(key.choices)) };
    match key.prefix() {
        Some(_) => flag.value_name("NAME=VALUE").action(ArgAction::Append),
        None if twin(keys, key).is_some() => flag.action(ArgAction::Append),
        None => flag.allow_negative_numbers(true),
    }
}

/// A flag for each option. Help shows those that are `listed`, under the heading of their group, the command's own first.
pub fn of_options(keys: &[&'static Key], listed: &[&'static Key]) -> Vec<Arg> {
    let unlisted = keys.iter().filter(|key| !listed.contains(key) && has_own_flag(keys, key));
    let mut flags: Vec<Arg> = unlisted.map(|key| flag(keys, key).hide(true)).collect();
    for OptionGroup { heading, keys: members } in grouped(listed) {
        let with_own_flag = members.into_iter().filter(|key| has_own_flag(keys, key));
        flags.extend(with_own_flag.map(|key| flag(keys, key).help_heading(heading)));
    }
    let all = Arg::new("options").long("options").value_name("TEXT").action(ArgAction::Append);
    let help = "Any of these options as in a cell: 'key=value;key=value'. A word key=value may also stand alone.";
    flags.push(all.help(help).help_heading("General"));
    flags
}

/// The option text that those flags amount to.
pub fn option_text(keys: &[&'static Key], matches: &ArgMatches) -> String {
    let mut parts: Vec<String> = matches.get_many::<String>("options").into_iter().flatten().cloned().collect();
    for key in keys {
        let lead = key.prefix().map_or(format!("{}=", key.name), String::from);
        let is_own = |value: &&String| twin(keys, key).is_none() || value.contains('=') == key.prefix().is_some();
        let values = matches.get_many::<String>(flag_name(key)).into_iter().flatten();
        parts.extend(values.filter(is_own).map(|value| format!("{lead}{value}")));
    }
    parts.join(";")
}

/// The files that the option `mapping` names in this option text, for any table.
pub fn mapping_files(options: &str) -> Vec<PathBuf> {
    // Text that cannot be read is refused by the call itself.
    let options = pairs(&options.into()).unwrap_or_default();
    let mappings = options.iter().filter(|(name, _)| name.rsplit('.').next() == Some("mapping"));
    mappings.map(|(_, path)| path.to_string().into()).collect()
}
