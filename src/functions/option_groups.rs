//! The sets of options that many functions take, which help and the reference list apart from a function's own.

use crate::registry;
use esgkit_core::scenarios;
use esgkit_table::{Key, STRICT, keys};

/// Options that go together.
pub struct OptionGroup {
    /// The heading under which they are listed.
    pub heading: &'static str,
    /// The options, without repeats.
    pub keys: Vec<&'static Key>,
}

/// Every group, from the most particular to the most general. No option is in two.
pub fn option_groups() -> [OptionGroup; 4] {
    let general = [keys::HARDWARE, &[&STRICT]].concat();
    let simulation = [vec![&scenarios::SCENARIOS, &keys::SEED], scenarios::options()].concat();
    let mut taken: Vec<&Key> = Vec::new();
    let mut groups = [
        ("General", general),
        ("Data", keys::DATA.to_vec()),
        ("Simulation", simulation),
        ("Fitting", registry::fit_options()),
    ]
    .map(|(heading, mut keys)| {
        keys.retain(|&key| {
            let is_new = !taken.contains(&key);
            taken.push(key);
            is_new
        });
        OptionGroup { heading, keys }
    });
    groups.reverse();
    groups
}

/// Sorts a function's options under headings, its own first. A group's heading is used only if the function has at
/// least a third of that group's options.
pub fn grouped(keys: &[&'static Key]) -> Vec<OptionGroup> {
    let mut groups = Vec::from(option_groups());
    groups.retain_mut(|group| {
        let whole = group.keys.len();
        group.keys.retain(|key| keys.contains(key));
        3 * group.keys.len() >= whole
    });
    let own = keys.iter().copied().filter(|key| groups.iter().all(|group| !group.keys.contains(key))).collect();
    groups.insert(0, OptionGroup { heading: "Options", keys: own });
    groups
}

/// A list of options without those that have these names.
pub(super) fn without(mut keys: Vec<&'static Key>, names: &[&str]) -> Vec<&'static Key> {
    keys.retain(|key| !names.contains(&key.name));
    keys
}
