//! Ordinary inputs that could give a believable wrong answer: each gets the right one, or a refusal that can be acted on.

mod blocks;
mod defaults;
mod hosts;
mod market;
mod policies;
mod verdicts;
