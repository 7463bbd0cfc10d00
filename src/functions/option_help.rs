//! The help of every option. It is kept apart from the keys, which lie among the kernels, so that rewording it
//! recompiles none of those.

use esgkit_table::Key;

/// Each line is `name: help`, or `name (topic): help` for one of several options with that name.
const HELP: &str = include_str!("option_help.txt");

fn lines() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    HELP.lines().filter_map(|line| line.split_once(": ")).map(|(key, help)| {
        let (name, topic) = key.trim_end_matches(')').split_once(" (").unwrap_or((key, ""));
        (name, topic, help)
    })
}

/// The description of an option that users see.
pub fn option_help(key: &Key) -> &'static str {
    static SORTED: once_cell::race::OnceBox<Vec<(&str, &str, &str)>> = once_cell::race::OnceBox::new();
    let sorted = SORTED.get_or_init(|| Box::new(lines().collect()));
    sorted.binary_search_by_key(&(key.name, key.topic), |line| (line.0, line.1)).map_or("", |place| sorted[place].2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn the_lines_are_in_order_and_one_for_each_option() {
        let keys = crate::functions::catalogue().iter().flat_map(|function| function.keys());
        let keys: BTreeSet<_> = keys.chain(esgkit_sets::export::options()).map(|key| (key.name, key.topic)).collect();
        let listed: Vec<_> = lines().map(|(name, topic, _)| (name, topic)).collect();
        assert_eq!(keys.symmetric_difference(&listed.iter().copied().collect()).collect::<Vec<_>>(), [&("", ""); 0]);
        assert_eq!(listed, Vec::from_iter(keys));
    }
}
