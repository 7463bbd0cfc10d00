//! Where a projection starts.

use esgkit_numerics::Result;
use esgkit_table::{Key, Options, Tracked};

pub const START: Key = Key::open_choice("start", &["long_run", "data"]);
pub const REGIME: Key = Key::new("regime", "");

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    LongRun,
    Data,
}

/// What the user asks of the start. Each model has its own default.
#[derive(Clone, Default)]
pub struct InitialState {
    start: Tracked<Option<Start>>,
    regime: Tracked<Option<usize>>,
}

impl InitialState {
    pub fn keys() -> Vec<&'static Key> {
        vec![&START, &REGIME]
    }

    pub fn from_options(options: &Options) -> Result<Self> {
        let start = |choice| if choice == "data" { Start::Data } else { Start::LongRun };
        Ok(Self {
            start: options.tracked(|options| Ok(options.optional_choice(&START)?.map(start)))?,
            regime: options.tracked(|options| options.optional_count(&REGIME))?,
        })
    }

    /// Makes the end of the data the start, unless the user chose another.
    pub fn or_from_data(&self) -> Self {
        Self { start: self.start().or(Some(Start::Data)).into(), ..self.clone() }
    }

    pub fn start(&self) -> Option<Start> {
        *self.start.get()
    }

    /// Whether to start from the end of the data: as the user asks, or else as `by_default` says.
    pub fn is_from_data(&self, by_default: bool) -> bool {
        self.start().map_or(by_default, |start| start == Start::Data)
    }

    /// Whether a model with regimes starts from its own state, which gives way to the option `regime`.
    pub fn is_from_regime_state(&self, starts_from_state: bool) -> bool {
        self.start().map_or_else(|| starts_from_state && self.regime().is_none(), |start| start == Start::Data)
    }

    /// The regime of the first period, from 1.
    pub fn regime(&self) -> Option<usize> {
        *self.regime.get()
    }
}
