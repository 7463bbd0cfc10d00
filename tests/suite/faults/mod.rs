//! Ordinary inputs that could give a believable wrong answer: each gets the right one, or a refusal that can be acted on.

mod blocks;
mod defaults;
mod hosts;
mod market;
mod policies;
mod verdicts;

/// The word of a message that starts so, as a user would paste it.
#[track_caller]
fn remedy(message: &str, start: &str) -> String {
    let word = message.split(' ').find(|word| word.starts_with(start));
    word.unwrap_or_else(|| panic!("{message:?} offers no {start}")).trim_end_matches([',', ';', '.']).into()
}
