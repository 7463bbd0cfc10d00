//! The American Academy of Actuaries' generator, version 7.1: ten Treasury yields and nine funds, by months.
//!
//! `rates.rs` and `funds.rs` give the equations. The shocks come from our stream, or from one of the two in `published.rs`.

mod exclusion;
mod funds;
mod generator;
mod history;
mod parameters;
mod published;
mod rates;
mod stream;

use esgkit_core::model::process::{Measure, Process, Setup};
use esgkit_core::model::{Dynamics, Family, Observed, Preset};
use esgkit_numerics::Result;
use esgkit_table::Frame;
use generator::Generator;
use parameters::{Airg, BOUNDS, PAR_YIELDS, STREAM};
use published::{Published, Set};

pub static AIRG: Family = Family {
    name: "airg",
    summary: "The American Academy of Actuaries' real-world generator of Treasury yields and nine funds",
    settings: &[&BOUNDS, &STREAM],
    has_free_settings: true,
    parameters: |_| parameters::declared(),
    presets: &[Preset {
        name: "airg-2019-12",
        source: "The Academy's generator from the US Treasury's curve of December 2019, reverting to 3.5%",
        settings: &[],
        values: |_| {
            let curve = [0.0155, 0.016, 0.0159, 0.0158, 0.0162, 0.0169, 0.0183, 0.0192, 0.0225, 0.0239];
            PAR_YIELDS.into_iter().zip(curve).chain([("mean_reversion_point", 0.035)]).collect()
        },
    }],
    build: |spec| Ok(Box::new(Airg::new(spec)?)),
    fit: Some(history::fit),
    ..Family::PLAIN
};

impl Dynamics for Airg {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let set = match setup.stream.and_then(|stream| *stream.get()).unwrap_or(self.stream) {
            "academy" => Set::Stochastic,
            "exclusion_tests" => Set::ExclusionTests,
            _ => return Ok(Box::new(Generator::new(self, false, setup)?)),
        };
        Ok(Box::new(Published::new(Generator::new(self, set == Set::ExclusionTests, setup)?, set, setup)?))
    }

    fn measure(&self) -> Option<Measure> {
        Some(Measure::RealWorld)
    }

    fn main_series(&self) -> Option<&str> {
        Some("us")
    }

    fn observed(&self, data: &Frame) -> Result<Vec<Observed>> {
        let yields = PAR_YIELDS.into_iter().zip(history::yields(data)?);
        Ok(yields.map(|(name, series)| Observed { name, series, is_index: false }).collect())
    }
}
