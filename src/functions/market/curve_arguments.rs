//! Reads a curve that is given as an argument, and puts it into a model.

use crate::functions::call::Call;
use crate::functions::{Argument, Kind};
use crate::registry;
use esgkit_core::market::curves::{self, ArgumentKeys, COUPONS, Quoting};
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::{Curve, coupons_per_year, terms};
use esgkit_core::model::Settings;
use esgkit_core::model::entries::{self, Entries};
use esgkit_numerics::{Error, Result};
use esgkit_table::{Cell, Frame, Key, Options, Table, keys};

pub const CURVE: Argument = Argument::new(
    "curve",
    Kind::Data,
    "The starting curve: the columns term and discount, or term and rate with the option instrument to say what the rates are.",
    "",
)
.or("");

/// The options of a function that takes [`CURVE`].
pub fn options() -> Vec<&'static Key> {
    [curves::OPTIONS, &[&EXTRAPOLATE_FROM], &curves::CURVE.all()].concat()
}

pub struct GivenCurve {
    pub curve: Curve,
    /// The frequency of the swaps that it was made from, if that is known.
    pub coupons_per_year: Option<f64>,
}

impl GivenCurve {
    /// The last curve of a frame.
    pub fn read(data: &Frame, quoting: &Quoting) -> Result<Self> {
        let quotes = quoting.latest(data)?;
        Ok(Self { curve: quotes.curve()?, coupons_per_year: quotes.coupons_per_year() })
    }

    /// The frequency of swaps on this curve: the option's, or else the curve's own, or else annual.
    pub fn swap_coupons(&self, options: &Options) -> Result<f64> {
        coupons_per_year(
            "option coupons_per_year",
            options.optional_number(&COUPONS)?.or(self.coupons_per_year).unwrap_or(1.0),
        )
    }
}

/// The table with numbers in place of the text that a table by term may hold: labels such as `6M`, and an instrument.
pub fn in_numbers(table: &Table) -> Table {
    let mut table = table.clone();
    terms::replace_labels(&mut table);
    curves::name_instrument_column(&mut table);
    table
}

/// The function's main data as a frame, for a table by term.
pub fn by_term(call: &Call, name: &str) -> Result<Frame> {
    esgkit_import::frame(&in_numbers(call.table(name)?), &call.options, &call.notes)
}

/// A curve that is not the function's main data, if it was given.
pub fn curve_argument(call: &Call, keys: &ArgumentKeys) -> Result<Option<GivenCurve>> {
    let Some(table) = call.optional(keys.argument) else { return Ok(None) };
    let quoting = Quoting::from_options(Some(keys), &call.options)?;
    let reading = keys.reading_from_options(&call.options)?;
    let read = esgkit_import::frame(&in_numbers(table), &reading, &call.notes)
        .and_then(|data| GivenCurve::read(&data, &quoting));
    read.map(Some).map_err(|error| through_tidy(error).within(keys.argument))
}

/// The general options on reading belong to the main data, so advice to use one needs a word on how.
fn through_tidy(error: Error) -> Error {
    let message = error.to_string();
    let advises =
        |key: &&Key| message.contains(&format!(" {}=", key.name)) || message.contains(&format!("option {}", key.name));
    if keys::DATA.iter().filter(|key| **key != &keys::IGNORE).any(advises) {
        return Error::new(
            error.kind(),
            format!("{message} (in the function tidy, whose result can then be the curve)"),
        );
    }
    error
}

/// The argument `curve` as overrides of the model of rates among these entries.
pub fn curve_entries(call: &Call, entries: &Entries) -> Result<Entries> {
    let Some(given) = curve_argument(call, &curves::CURVE)? else { return Ok(Entries::new()) };
    let with_curve = |model: &Cell| {
        let own = entries::read(&model.clone().into()).ok()?;
        let (family, _) = registry::lookup(&own.iter().find(|entry| entry.0 == "model")?.1.to_string()).ok()?;
        family.required(&Settings::defaults(family)).contains(&"curve.<term>").then_some(own)
    };
    let mut models = entries.iter().rev().filter(|(name, _)| !name.contains('.'));
    let owner = models.find_map(|(name, model)| Some((name, with_curve(model)?)));
    let (owner, own) =
        owner.ok_or_else(|| error!(Argument, "curve is for hull-white and g2, and this model has neither"))?;
    let named = |entry: &str| if owner == "model" { entry.into() } else { format!("{owner}.{entry}") };
    let points: Vec<String> = given.curve.points().map(|(term, rate)| format!("{term}:{rate}")).collect();
    let mut overrides = vec![(named("curve"), points.join(",").into())];
    let states_coupons =
        own.iter().any(|entry| entry.0 == COUPONS.name) || entries.iter().any(|entry| entry.0 == named(COUPONS.name));
    if !states_coupons {
        let coupons = given.swap_coupons(&call.options)?;
        overrides.extend((coupons != 1.0).then(|| (named(COUPONS.name), coupons.into())));
    }
    let extrapolate_from = given.curve.extrapolation_from_options(&call.options)?;
    overrides.extend(extrapolate_from.map(|term| (named(EXTRAPOLATE_FROM.name), term.into())));
    Ok(overrides)
}
