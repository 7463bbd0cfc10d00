//! Models as values: how they are stored, and their defaults.

mod blocks;
mod defaults;
mod stored;
