//! Reads a manifest of format 1 or 2 as a request that gives the same scenarios today.
//!
//! The model's own format already brings back the defaults of its time. What is left here is input that a new set
//! would be refused for: each case is restated as the plain entries or options that it stood for.

use esgkit_core::model::{Model, Registry, Spec};
use esgkit_models::cascade;
use esgkit_models::equity::index;
use esgkit_numerics::Result;
use serde_json::Value;

pub fn model(stored: &Value, registry: Registry) -> Result<Model> {
    let mut stored = stored.clone();
    drop_reports(&mut stored);
    let mut spec = registry.read(&stored.to_string().into())?.spec().clone();
    let has_interest = spec.parts.iter().any(|(_, part)| has_curve(part));
    spec.parts.iter_mut().for_each(|(_, part)| index::state_stored_growth(part, has_interest));
    index::state_stored_growth(&mut spec, false);
    cascade::drop_idle_state(&mut spec);
    Model::new(spec)
}

fn has_curve(part: &Spec) -> bool {
    part.under("curve.").next().is_some()
}

/// The report of a fit decides no scenario, but one that says that the fit failed would stop them. Without it the
/// parameters stand as if they had been typed.
fn drop_reports(model: &mut Value) {
    let Some(fields) = model.as_object_mut() else { return };
    fields.retain(|name, _| name != "fit");
    if let Some(Value::Object(parts)) = fields.get_mut("parts") {
        parts.values_mut().for_each(drop_reports);
    }
}

/// The options, with the series named that were then the default, or that `all` then stood for.
pub fn options(stored: &str, series: &str) -> String {
    let others = stored.split(';').filter(|option| !option.starts_with("series="));
    others.chain([format!("series={series}").as_str()]).collect::<Vec<_>>().join(";")
}
