//! Names of columns, and what the usual ones mean.

/// The usual names of a column of prices, in order of preference.
pub const PRICE_NAMES: &[&str] = &[
    "adj_close",
    "adjusted_close",
    "close",
    "price",
    "share_price",
    "index",
    "level",
    "close_last",
    "closing_price",
    "close_price",
    "last_price",
    "px_last",
    "last",
    "prices",
    "total_return_index",
];
pub const RETURN_NAMES: &[&str] = &["log_returns", "simple_return", "simple_returns", "return", "returns"];
pub(crate) const LOG_PRICE_NAMES: &[&str] =
    &["log_price", "log_prices", "ln_price", "log_close", "ln_close", "log_index", "ln_index", "log_level"];

/// A heading as a name: `Change %` is `change_pct`.
pub fn tidy_name(heading: &str) -> String {
    let heading: String = heading.chars().take(200).collect();
    if heading.trim().parse::<f64>().is_ok() {
        return heading.trim().to_lowercase();
    }
    let heading = heading.to_lowercase().replace(['%', '％'], " pct ").replace("per cent", "pct");
    let words = heading
        .split(|character: char| !character.is_alphanumeric() && character != '.')
        .map(|word| word.trim_matches('.'));
    let words = words.filter(|word| !word.is_empty()).map(|word| if word == "percent" { "pct" } else { word });
    words.collect::<Vec<_>>().join("_")
}

/// A heading with its punctuation, but without its case and spacing.
pub fn compact_name(heading: &str) -> String {
    heading.chars().take(200).filter(|character| !character.is_whitespace()).flat_map(char::to_lowercase).collect()
}

/// What Nasdaq, Bloomberg and the exchanges call the parts of a day's bar.
pub(crate) fn synonyms(name: &str) -> &'static [&'static str] {
    match name {
        "close" => &["close_last", "closing_price", "close_price", "last_price", "px_last", "last"],
        "open" => &["open_price", "opening_price", "px_open"],
        "high" => &["high_price", "px_high"],
        "low" => &["low_price", "px_low"],
        _ => &[],
    }
}

/// Whether a word is in a list whose words are separated by spaces.
pub fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// Whether a name has one of these words between its underscores.
pub fn has_word(name: &str, words: &[&str]) -> bool {
    name.split('_').any(|word| words.contains(&word))
}

/// Whether a name is that of a term, such as `10y`, or of another place along a curve.
pub fn is_term(name: &str) -> bool {
    name.starts_with(|character: char| character.is_ascii_digit())
}

/// Whether a name is that of an interest rate or a yield. FRED's Treasury yields are `DGS10` and the like.
pub fn is_yield(name: &str) -> bool {
    let is_fred = name.trim_start_matches('d').strip_prefix("gs").is_some_and(is_term);
    (is_fred || has_word(name, &["rate", "rates", "yield", "yields", "tbill", "interest", "repo"]))
        && !has_word(name, &["exchange", "fx", "return", "returns", "index", "price", "fund", "open"])
}

/// Whether a name is that of something that may be given in per cent.
pub fn is_ratio(name: &str) -> bool {
    is_yield(name) || has_word(name, &["inflation", "return", "returns"]) && !has_word(name, &["index", "price"])
}

/// Whether a name is that of dividends in money.
pub(crate) fn is_dividend(name: &str) -> bool {
    has_word(name, &["dividend", "dividends"]) && !has_word(name, &["yield", "growth", "pct"])
}
