//! Reads a curve that is given as an argument, and puts it into a model.

use crate::functions::call::Call;
use crate::functions::{Argument, Kind};
use crate::registry;
use esgkit_core::market::curves::{self, COUPONS, CurveQuotes};
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::{Curve, coupons_per_year};
use esgkit_core::model::Settings;
use esgkit_core::model::entries::{self, Entries};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Key, Options};

pub const CURVE: Argument = Argument::new(
    "curve",
    Kind::Data,
    "The initial yield curve: the columns term and discount, or the columns term and rate with the option instrument to say what kind of rates they are.",
    "",
)
.of(&curves::KIND)
.or("");

/// The options of a function that takes [`CURVE`].
pub fn options() -> Vec<&'static Key> {
    [curves::OPTIONS, &[&EXTRAPOLATE_FROM]].concat()
}

/// A curve that was read from an argument.
pub struct GivenCurve {
    pub curve: Curve,
    /// The frequency of the swaps that it was made from, if that is known.
    pub coupons_per_year: Option<f64>,
}

/// The number of coupons a year on swaps: that of the option `key`, or else that of a curve or a model, or else 1.
pub fn swap_coupons(options: &Options, key: &Key, fallback: Option<f64>) -> Result<f64> {
    coupons_per_year("option coupons_per_year", options.optional_number(key)?.or(fallback).unwrap_or(1.0))
}

/// The curve in an argument, if it was given. `has_swaps` says whether the call has swaps with coupons of their own.
pub fn curve_argument(call: &Call, name: &'static str, has_swaps: bool) -> Result<Option<GivenCurve>> {
    let Some(source) = call.optional_source(name) else { return Ok(None) };
    let quotes = CurveQuotes::read(&source, has_swaps)?;
    let curve = quotes.curve().map_err(|error| source.options.notes.placed(error))?;
    Ok(Some(GivenCurve { curve, coupons_per_year: quotes.coupons_per_year }))
}

/// The overrides that give the argument `curve` to the interest rate model among these entries.
pub fn curve_entries(call: &Call, entries: &Entries) -> Result<Entries> {
    let Some(given) = curve_argument(call, "curve", true)? else { return Ok(Entries::new()) };
    let with_curve = |model: &Cell| {
        let own = entries::read(&model.clone().into()).ok()?;
        let (family, _) = registry::lookup(&own.iter().find(|entry| entry.0 == "model")?.1.to_string()).ok()?;
        family.required(&Settings::defaults(family)).contains(&"curve.<term>").then_some(own)
    };
    let models = entries.iter().rev().filter(|(name, _)| !name.contains('.'));
    let mut owners = models.filter_map(|(name, model)| Some((name, with_curve(model)?)));
    let (owner, own) = owners
        .next()
        .ok_or_else(|| error!(Argument, "curve is for hull-white, g2 and lmm, and this model has none of them"))?;
    if let Some((other, _)) = owners.find(|(name, _)| *name != owner) {
        fail!(
            Argument,
            "the curve could be for {other} or for {owner}; give each its own with the function model or fit, before they join the economy"
        );
    }
    let named = |entry: &str| if owner == "model" { entry.into() } else { format!("{owner}.{entry}") };
    let points: Vec<String> = given.curve.points().map(|(term, rate)| format!("{term}:{rate}")).collect();
    let mut overrides = vec![(named("curve"), points.join(",").into())];
    let states_coupons =
        own.iter().any(|entry| entry.0 == COUPONS.name) || entries.iter().any(|entry| entry.0 == named(COUPONS.name));
    if !states_coupons {
        let coupons = swap_coupons(&call.options, &COUPONS, given.coupons_per_year)?;
        overrides.extend((coupons != 1.0).then(|| (named(COUPONS.name), coupons.into())));
    }
    let extrapolate_from = given.curve.extrapolation_from_options(&call.options)?;
    overrides.extend(extrapolate_from.map(|term| (named(EXTRAPOLATE_FROM.name), term.into())));
    Ok(overrides)
}
