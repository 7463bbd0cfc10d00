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

use esgkit_core::model::process::{Measure, Position, Process, Setup};
use esgkit_core::model::{Abilities, Extent, Family, Observed, Preset, PublishedSets, ShortRate, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_table::Frame;
use generator::Generator;
use parameters::{Airg, BOUNDS, LONG, PAR_YIELDS, STREAM};
use published::{Published, Set};
use std::sync::Arc;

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
    state: &["spread", "months"],
    build,
    fit: Some(history::fit),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Airg::new(spec)?);
    Ok(Abilities {
        published: Some(model.clone()),
        observed,
        measure: Some(Measure::RealWorld),
        main_series: Some("us".into()),
        ranking_yield: Some(PAR_YIELDS[LONG].into()),
        short_rate: Some(ShortRate { series: PAR_YIELDS[0].into(), compounding: Some(2.0) }),
        ..Abilities::simulating(model)
    })
}

fn observed(data: &Frame) -> Result<Vec<Observed>> {
    let yields = PAR_YIELDS.into_iter().zip(history::yields(data)?);
    Ok(yields.map(|(name, series)| Observed { name, series, is_index: false }).collect())
}

impl Simulated for Airg {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        Ok(Box::new(Generator::new(self, false, setup)?))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        generator::restart(self, spec, position);
        Ok(())
    }
}

impl PublishedSets for Airg {
    fn published(&self, stream: Option<&str>, setup: &Setup) -> Result<Option<(Box<dyn Process>, Extent)>> {
        let set = match stream.unwrap_or(self.stream) {
            "academy" => Set::Stochastic,
            "exclusion_tests" => Set::ExclusionTests,
            _ => return Ok(None),
        };
        let generator = Generator::new(self, set == Set::ExclusionTests, setup)?;
        Ok(Some((Box::new(Published::new(generator, set)), set.extent())))
    }
}
