//! The generator on the Academy's own shocks. It draws them itself, into series that have no name.

use super::generator::{CHANNELS, Generator};
use super::{exclusion, rates, stream};
use esgkit_core::model::process::Process;
use esgkit_core::model::tile::{Strip, Tile};
use esgkit_core::model::{Extent, Name};
use esgkit_numerics::lanes::{Row, WIDTH, dispatch};
use esgkit_numerics::random::Shock;
use std::ops::Range;

/// One of the workbook's two streams of random numbers.
struct Stream {
    /// The seed is the scenario's number plus this.
    seed_offset: u64,
    channels: Range<usize>,
}

/// The rates' stream is first, and the funds' second.
const STREAMS: [Stream; 2] = [
    Stream { seed_offset: 199, channels: 0..rates::CHANNELS },
    Stream { seed_offset: 10_199, channels: rates::CHANNELS..CHANNELS },
];
/// The channels of the four equity funds' returns.
const EQUITY_CHANNELS: [usize; 4] = [4, 6, 8, 10];

#[derive(Clone, Copy, PartialEq)]
pub enum Set {
    Stochastic,
    ExclusionTests,
}

impl Set {
    /// Past 10,000, the seeds of the rates would repeat those of the funds.
    fn size(self) -> u64 {
        if self == Self::Stochastic { 10_000 } else { 16 }
    }

    pub fn extent(self) -> Extent {
        let option = if self == Self::Stochastic { "stream=academy" } else { "stream=exclusion_tests" };
        Extent::Published { option, count: self.size() }
    }
}

pub struct Published {
    generator: Generator,
    set: Set,
    /// The numbers of the generator's own series and slots.
    series: usize,
    slots: usize,
}

impl Published {
    pub fn new(generator: Generator, set: Set) -> Self {
        Self { series: generator.series().len(), slots: generator.start().len(), generator, set }
    }

    /// The Academy's number of the scenario in a lane.
    fn number(&self, tile: &Tile, lane: usize) -> u64 {
        let size = self.set.size();
        (tile.first_scenario % size + lane as u64 + size - 1) % size + 1
    }

    fn draw(&self, states: &mut [Row], tile: &mut Tile) {
        let needs = [self.generator.needs_rates(tile.wanted), self.generator.needs_funds(tile.wanted)];
        for ((source, state), is_needed) in STREAMS.into_iter().zip(states.chunks_mut(stream::SLOTS)).zip(needs) {
            if !is_needed {
                continue;
            }
            if tile.first_step == 0 {
                let seeds = Row(std::array::from_fn(|lane| (self.number(tile, lane) + source.seed_offset) as f64));
                dispatch!(tile.isa, simd => stream::seed(simd, &seeds, state));
            }
            let channels = &mut tile.shocks[source.channels];
            dispatch!(tile.isa, simd => stream::draw(simd, state, channels, tile.steps));
        }
    }

    fn prescribe(&self, tile: &mut Tile) {
        tile.shocks.fill(Strip::default());
        for step in 0..tile.steps {
            for lane in 0..WIDTH {
                let exclusion::Shocks { long, spread, equity } =
                    exclusion::shocks(self.number(tile, lane), tile.first_step + step + 1);
                tile.shocks[0][step][lane] = long;
                tile.shocks[1][step][lane] = spread;
                EQUITY_CHANNELS.into_iter().for_each(|channel| tile.shocks[channel][step][lane] = equity);
            }
        }
    }
}

impl Process for Published {
    fn series(&self) -> Vec<Name> {
        [self.generator.series(), vec![Name::default(); CHANNELS]].concat()
    }

    fn funds(&self) -> Vec<usize> {
        self.generator.funds()
    }

    fn require(&self, wanted: &mut [bool]) {
        self.generator.require(wanted);
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        self.generator.starting_value(series)
    }

    fn shocks(&self) -> Vec<Shock> {
        Vec::new()
    }

    fn start(&self) -> Vec<f64> {
        let streams = if self.set == Set::Stochastic { STREAMS.len() } else { 0 };
        [self.generator.start(), vec![0.0; streams * stream::SLOTS]].concat()
    }

    fn advance(&self, tile: &mut Tile) {
        let (values, shocks) = tile.values.split_at_mut(self.series);
        let (state, streams) = tile.state.split_at_mut(self.slots);
        let inner = &mut Tile { shocks, state, values, ..*tile };
        match self.set {
            Set::Stochastic => self.draw(streams, inner),
            Set::ExclusionTests => self.prescribe(inner),
        }
        self.generator.advance(inner);
    }
}
