//! Makes one name for each column from the rows of a header, and tells apart names that would be the same.

use esgkit_table::names::{compact_name, has_word, tidy_name};
use esgkit_table::records::Heading;
use std::collections::{HashMap, HashSet};

/// Names that functions look for, and that mean something else under "Real" or "Consumer Price".
const BARE_NAMES: [&str; 5] = ["index", "price", "level", "dividend", "return"];
/// The symbols that tell one name from another, such as a rating's or a currency's, and the words for them.
const SYMBOLS: [(char, &str); 9] = [
    ('*', "star"),
    ('+', "plus"),
    ('-', "minus"),
    ('#', "hash"),
    ('†', "dagger"),
    ('$', "dollar"),
    ('€', "euro"),
    ('£', "pound"),
    ('¥', "yen"),
];

/// Repeats each merged cell, such as `Close` over `AAA` and `BBB`, across the blanks that it covers.
pub fn unmerged(mut tiers: Vec<Vec<String>>, columns: &[usize], key: usize) -> Vec<Vec<String>> {
    // Tables side by side each have their own column of ages or terms.
    let names = tiers.last().cloned().unwrap_or_default();
    let is_repeated = |at: usize| !names[at].is_empty() && names[at + 1..].contains(&names[at]);
    let series: Vec<usize> = (0..columns.len()).filter(|&at| columns[at] != key || is_repeated(at)).collect();
    for upper in (0..tiers.len().saturating_sub(1)).rev() {
        let lower = &tiers[upper + 1];
        let starts: Vec<usize> = series.iter().copied().filter(|&at| !tiers[upper][at].is_empty()).collect();
        let groups_start_alike =
            starts.len() > 1 && starts.iter().all(|&at| !lower[at].is_empty() && lower[at] == lower[starts[0]]);
        let names: HashSet<&String> = series.iter().map(|&at| &lower[at]).collect();
        // Shiller's blanks are no merged cells: his words stack, and the next row does not repeat itself under them.
        if groups_start_alike || tiers.len() == 2 && names.len() < series.len() {
            for pair in series.windows(2) {
                if tiers[upper][pair[1]].is_empty() && !tiers[upper + 1][pair[1]].is_empty() {
                    tiers[upper][pair[1]] = tiers[upper][pair[0]].chars().take(200).collect();
                }
            }
        }
    }
    tiers
}

/// The heading of each column. It keeps the name in its `own` tier, unless that is blank or might as well mean another
/// column, or the tiers are `always` to be joined.
pub fn joined(tiers: &[Vec<String>], own: usize, always: bool) -> Vec<Heading> {
    let texts_of =
        |at: usize| tiers.iter().map(|tier| tier[at].clone()).filter(|text| !text.is_empty()).collect::<Vec<_>>();
    let stacks: Vec<Vec<String>> = (0..tiers[own].len()).map(texts_of).collect();
    let mut uses = HashMap::<String, usize>::new();
    for stack in &stacks {
        let names: HashSet<String> = stack.iter().map(|text| compact_name(text)).collect();
        names.into_iter().for_each(|name| *uses.entry(name).or_default() += 1);
    }
    let heading = |(text, stack): (&String, &Vec<String>)| {
        let whole = Heading::joined(stack);
        // One word of a stack, such as Shiller's "Index", is too little to go by.
        let mut aliases: Vec<String> = whole.parts.iter().filter(|part| part.contains('_')).cloned().collect();
        let is_qualified = stack.len() > 2 || has_word(&whole.name, &["consumer", "real"]);
        let misleads =
            uses.get(&compact_name(text)) != Some(&1) || is_qualified && BARE_NAMES.contains(&&*tidy_name(text));
        if stack.len() > 1 && (always || misleads) || text.is_empty() {
            aliases.push(tidy_name(text));
            return Heading { aliases, ..whole };
        }
        aliases.push(whole.name);
        // Two tiers are a name and its group, such as the one ticker of a download.
        let parts = if stack.len() == 2 { whole.parts } else { Vec::new() };
        Heading { aliases, parts, unit: whole.unit, ..Heading::new(text) }
    };
    tiers[own].iter().zip(&stacks).map(heading).collect()
}

/// Names the two sides of an option chain. Cboe lists calls to the left of the strike and puts to its right, under the
/// same names.
pub fn name_call_and_put_sides(headings: &mut [(usize, Heading)]) {
    let position = |name: &str| headings.iter().position(|(_, heading)| heading.name == name);
    let Some(((calls, strike), puts)) = position("calls").zip(position("strike")).zip(position("puts")) else { return };
    for (at, (_, heading)) in headings.iter_mut().enumerate() {
        if calls < strike && strike < puts && (calls < at && at < strike || at > puts) {
            let side = if at < strike { "call" } else { "put" };
            *heading = Heading { unit: heading.unit, ..Heading::new(&format!("{side} {}", heading.text)) };
        }
    }
}

/// Spells out the symbols in names that would otherwise be the same. It tells `Gold*` from `Gold` as `gold_star`.
pub fn spell_symbols(headings: &mut [(usize, Heading)]) {
    let mut spellings = HashMap::<String, HashSet<String>>::new();
    for (_, heading) in headings.iter() {
        spellings.entry(heading.name.clone()).or_default().insert(compact_name(&heading.text));
    }
    for (_, heading) in headings.iter_mut().filter(|(_, heading)| spellings[&heading.name].len() > 1) {
        heading.aliases.push(compact_name(&heading.text));
        let spell = |text: String, &(symbol, word): &(char, &str)| text.replace(symbol, &format!(" {word} "));
        heading.text = SYMBOLS.iter().fold(heading.text.replace(['(', ')', '[', ']'], " "), spell);
        heading.name = tidy_name(&heading.text);
    }
}
