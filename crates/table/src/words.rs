//! Wording for messages about names.

/// The user's text in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// Lists items as `a, b or c`, with `or` or another last word.
pub fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>, last_word: &str) -> String {
    let items: Vec<T> = items.into_iter().collect();
    let words: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {last_word} {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// Lists the first `max` items as [`list`] does, and counts the rest: `a, b and 3 more`.
pub fn list_at_most(max: usize, items: impl ExactSizeIterator<Item = String>, last_word: &str) -> String {
    let more = (items.len() > max).then(|| format!("{} more", items.len() - max));
    list(items.take(max).chain(more).collect::<Vec<_>>(), last_word)
}

/// The end of a sentence about an unknown name: the nearest known one, or else all of them.
pub fn suggest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let unknown: String = unknown.chars().take(60).collect();
    let distances = known.iter().map(|name| (strsim::damerau_levenshtein(&unknown, name), *name));
    match distances.min_by_key(|(distance, _)| *distance) {
        Some((distance, name)) if distance <= 1 + name.len() / 3 => format!("did you mean {name}?"),
        Some(_) => format!("use {}", list(known, "or")),
        None => "none is accepted here".into(),
    }
}
