//! The generator's entries: a starting curve, a mean reversion point, and any of the Academy's values that a user replaces.

use esgkit_core::model::{Parameter, Spec, Unit};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::{Key, list, quoted, suggest};

pub const BOUNDS: Key = Key::choice("bounds", &["2016", "2014"]);
pub const STREAM: Key = Key::choice("stream", &["esgkit", "academy", "exclusion_tests"]);

pub const TERMS: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];
pub const PAR_YIELDS: [&str; 10] =
    ["par.0.25", "par.0.5", "par.1", "par.2", "par.3", "par.5", "par.7", "par.10", "par.20", "par.30"];
/// The places in [`TERMS`] of the two yields that are modelled.
pub const SHORT: usize = 2;
pub const LONG: usize = 8;

pub const FUNDS: [&str; 9] = ["us", "int", "small", "aggr", "money", "intgov", "ltcorp", "fixed", "balanced"];
const FUND_ENTRIES: [&str; 7] = [
    "us.<parameter>",
    "int.<parameter>",
    "small.<parameter>",
    "aggr.<parameter>",
    "money.<parameter>",
    "intgov.<parameter>",
    "ltcorp.<parameter>",
];

/// One parameter of `N` funds or models.
struct Published<const N: usize> {
    name: &'static str,
    values: [f64; N],
    /// The range in which a user's own value must lie.
    low: f64,
    high: f64,
}

const fn row<const N: usize>(name: &'static str, values: [f64; N], low: f64, high: f64) -> Published<N> {
    Published { name, values, low, high }
}

/// The rates' parameters are monthly, as in the Academy's workbook.
const RATES: [Published<1>; 14] = [
    row("beta1", [0.00509], 0.0, 1.0),
    row("psi", [0.25164], -5.0, 5.0),
    row("long_min", [0.0115], 1e-4, 1.0),
    row("long_max", [0.18], 1e-4, 1.0),
    row("tau2", [0.01], -0.1, 0.1),
    row("beta2", [0.02685], 0.0, 1.0),
    row("phi", [0.0002], -0.1, 0.1),
    row("sigma2", [0.04148], 0.0, 1.0),
    row("tau3", [0.0287], 1e-6, 1.0),
    row("beta3", [0.04001], 0.0, 1.0),
    row("sigma3", [0.11489], 0.0, 1.0),
    row("vol_0", [0.0287], 1e-6, 1.0),
    row("rho12", [-0.19197], -1.0, 1.0),
    row("short_min", [0.0001], 0.0, 0.05),
];

const EQUITIES: [Published<4>; 12] = [
    row("tau", [0.12515, 0.14506, 0.16341, 0.20201], 1e-6, 2.0),
    row("phi", [0.35229, 0.41676, 0.3632, 0.35277], 0.0, 1.0),
    row("sigma_v", [0.32645, 0.32634, 0.35789, 0.34302], 0.0, 2.0),
    row("a", [0.055; 4], -1.0, 1.0),
    row("b", [0.56, 0.466, 0.67, 0.715], -5.0, 5.0),
    row("c", [-0.9, -0.9, -0.95, -1.0], -5.0, 5.0),
    row("sigma_0", [0.1476, 0.1688, 0.2049, 0.2496], 1e-6, 2.0),
    row("sigma_min", [0.0305, 0.0354, 0.0403, 0.0492], 1e-6, 2.0),
    row("sigma_soft_max", [0.3, 0.3, 0.4, 0.55], 1e-6, 2.0),
    row("sigma_max", [0.7988, 0.4519, 0.9463, 1.1387], 1e-6, 2.0),
    row("test_median_return", [0.0754, 0.0774, 0.0792, 0.0818], -0.5, 1.0),
    row("test_volatility", [0.151, 0.1703, 0.2044, 0.2508], 0.0, 1.0),
];

const BONDS: [Published<3>; 3] = [
    row("spread", [-0.00445, -0.00153, 0.00704], -0.1, 0.1),
    row("duration", [-0.07148, 3.65043, 5.81293], -1.0, 30.0),
    row("sigma", [0.0037, 0.05239, 0.08282], 0.0, 1.0),
];

/// The funds' correlations as a lower triangle, in the order of drawing:
/// each equity fund's volatility and return, and then the bond funds.
#[allow(clippy::approx_constant)]
pub const CORRELATIONS: [&[f64]; 11] = [
    &[1.0],
    &[-0.249, 1.0],
    &[0.318, -0.046, 1.0],
    &[-0.082, 0.63, -0.157, 1.0],
    &[0.625, -0.123, 0.259, -0.063, 1.0],
    &[-0.169, 0.829, -0.05, 0.515, -0.276, 1.0],
    &[0.309, -0.136, 0.236, -0.098, 0.377, -0.142, 1.0],
    &[-0.183, 0.665, -0.074, 0.558, -0.18, 0.649, -0.284, 1.0],
    &[0.023, -0.12, -0.066, -0.105, 0.034, -0.106, 0.026, 0.034, 1.0],
    &[0.075, 0.192, 0.034, 0.13, 0.028, 0.067, 0.006, -0.091, 0.047, 1.0],
    &[0.08, 0.393, 0.044, 0.234, 0.054, 0.267, 0.045, -0.002, -0.028, 0.697, 1.0],
];

pub fn declared() -> Vec<Parameter> {
    let required = [
        Parameter::new("par.<term>", Unit::Decimal, 0.0, 0.2),
        Parameter::new("mean_reversion_point", Unit::Decimal, 0.01, 0.15),
    ];
    let optional = RATES.iter().map(|row| row.name).chain(FUND_ENTRIES).map(|name| Parameter::any(name).optional());
    required.into_iter().chain(optional).collect()
}

fn within(spec: &Spec, name: &str, low: f64, high: f64) -> Result<f64> {
    let must = format!("lie from {} to {}, as a decimal", show(low), show(high));
    spec.checked(name, &must, |value| (low..=high).contains(&value))
}

/// The months since the starting curve was observed, which a restart adds to.
fn months(spec: &Spec) -> Result<usize> {
    const MAX_MONTHS: f64 = 1e9;
    let months = spec.state("months").unwrap_or(0.0);
    ensure!(months <= MAX_MONTHS, Model, "state.months must be at most {}, not {}", show(MAX_MONTHS), show(months));
    check::whole("state.months", months)
}

/// A column of a table, with the user's entries that start with `prefix` in place of its values.
fn column<const N: usize, const M: usize>(
    spec: &Spec,
    prefix: &str,
    table: &[Published<N>; M],
    at: usize,
) -> Result<[f64; M]> {
    let is_unknown = |(name, _): &(&str, f64)| !prefix.is_empty() && table.iter().all(|row| row.name != *name);
    if let Some((name, _)) = spec.under(prefix).find(is_unknown) {
        let hint = suggest(name, table.iter().map(|row| row.name));
        fail!(Model, "model airg has no parameter {}; {hint}", quoted(&format!("{prefix}{name}")));
    }
    let mut values = [0.0; M];
    for (value, &Published { name, values: published, low, high }) in values.iter_mut().zip(table) {
        let name = format!("{prefix}{name}");
        *value = spec.optional(&name).map_or(Ok(published[at]), |_| within(spec, &name, low, high))?;
    }
    Ok(values)
}

/// Declares a struct with a field for each row of a table, in order.
macro_rules! from_column {
    ($Name:ident: $($field:ident)+) => {
        #[derive(Clone, Copy)]
        pub struct $Name {
            $(pub $field: f64),+
        }

        impl $Name {
            fn new([$($field),+]: [f64; [$(stringify!($field)),+].len()]) -> Self {
                Self { $($field),+ }
            }
        }
    };
}
from_column!(Rates: beta1 psi long_min long_max tau2 beta2 phi sigma2 tau3 beta3 sigma3 vol_0 rho12 short_min);
from_column!(Equity: tau phi sigma_v a b c sigma_0 sigma_min sigma_soft_max sigma_max test_median_return test_volatility);
from_column!(Bond: spread duration sigma);

#[derive(Clone)]
pub struct Airg {
    /// Par yields with half-yearly coupons, at the [`TERMS`].
    pub curve: [f64; 10],
    /// The excess of the 20-year yield over the 1-year, before any floor, where that is not the curve's.
    pub spread: Option<f64>,
    /// The months since the curve was observed in the market.
    pub months: usize,
    pub mean_reversion_point: f64,
    /// Whether the long rate is held within its bounds before its drift, by the rule of 2014.
    pub bounds_come_first: bool,
    pub stream: &'static str,
    pub rates: Rates,
    pub equities: Vec<Equity>,
    pub bonds: Vec<Bond>,
}

impl Airg {
    pub fn new(spec: &Spec) -> Result<Self> {
        ensure!(spec.periods_per_year == 12.0, Model, "model airg is monthly; for longer steps give the option every");
        let missing: Vec<&str> = PAR_YIELDS.into_iter().filter(|name| spec.optional(name).is_none()).collect();
        ensure!(missing.is_empty(), Model, "model airg needs a value for {}", list(missing, "and"));
        if let Some((term, _)) = spec.by_term("par.").into_iter().find(|(term, _)| !TERMS.contains(term)) {
            fail!(
                Model,
                "model airg starts from the terms {}; leave out par.{}",
                list(TERMS.map(show), "and"),
                show(term)
            );
        }
        let mut curve = [0.0; 10];
        for (place, name) in PAR_YIELDS.into_iter().enumerate() {
            curve[place] = within(spec, name, if place == LONG { 1e-4 } else { 0.0 }, 0.5)?;
        }
        let rates = Rates::new(column(spec, "", &RATES, 0)?);
        ensure!(rates.long_min <= rates.long_max, Model, "long_min must not be above long_max");
        let equity = |(at, fund): (usize, &&str)| {
            let equity = Equity::new(column(spec, &format!("{fund}."), &EQUITIES, at)?);
            ensure!(equity.sigma_min <= equity.sigma_max, Model, "{fund}.sigma_min must not be above {fund}.sigma_max");
            Ok(equity)
        };
        let bond = |(at, fund): (usize, &&str)| column(spec, &format!("{fund}."), &BONDS, at).map(Bond::new);
        Ok(Self {
            curve,
            spread: spec.state("spread").map(|spread| check::rate("state.spread", spread)).transpose()?,
            months: months(spec)?,
            mean_reversion_point: within(spec, "mean_reversion_point", 1e-4, 0.5)?,
            bounds_come_first: spec.settings.get(&BOUNDS) == "2014",
            stream: spec.settings.get(&STREAM),
            rates,
            equities: FUNDS[..4].iter().enumerate().map(equity).collect::<Result<_>>()?,
            bonds: FUNDS[4..7].iter().enumerate().map(bond).collect::<Result<_>>()?,
        })
    }
}
